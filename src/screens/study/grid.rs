//! Participants by days. Only one page of rows is in the document, however large the study.

use super::HOME;
use super::run::Coordinated;
use crate::browser::is_wide;
use crate::services::memory;
use crate::services::study::ask;
use crate::state::{Loading, load};
use crate::ui::{self, paragraph};
use crate::{format, jobs};
use leptos::prelude::*;
use tactus_record::Date;
use tactus_store::jobs::study::{Manage, ReadGrid};
use tactus_study::{FlagKind, Grid, Row};

const PAGE_ROWS: usize = 25;
/// The days side by side on a desktop, and on a phone.
const MOST_DAYS: i32 = 14;
const FEWEST_DAYS: i32 = 5;
const FLAGS: [(FlagKind, &str); 5] = [
    (FlagKind::Silent, "Silent"),
    (FlagKind::MissingData, "Missing data"),
    (FlagKind::LowBattery, "Low battery"),
    (FlagKind::Implausible, "Implausible"),
    (FlagKind::Unreadable, "Unreadable"),
];

// These outlast the screen, so that the list is as it was after a look at one participant.
fn filter() -> RwSignal<Filter> {
    memory::kept("study grid's filter")
}

fn page() -> RwSignal<usize> {
    memory::kept("study grid's page")
}

fn days() -> i32 {
    if is_wide().get() { MOST_DAYS } else { FEWEST_DAYS }
}

pub(super) fn flag_name(kind: FlagKind) -> &'static str {
    FLAGS.iter().find(|flag| flag.0 == kind).map_or("", |flag| flag.1)
}

#[derive(Clone, Copy, PartialEq, Default)]
enum Filter {
    #[default]
    Everyone,
    Flagged,
    Only(FlagKind),
    NotJoined,
}

impl Filter {
    fn keeps(self, row: &Row) -> bool {
        match self {
            Self::Everyone => true,
            Self::Flagged => !row.flags.is_empty(),
            Self::Only(kind) => row.flags.iter().any(|flag| flag.kind == kind),
            Self::NotJoined => row.last_heard.is_none(),
        }
    }
}

pub(super) fn screen(study: Coordinated) -> AnyView {
    let (last, refreshes, task) = (RwSignal::new(format::today()), RwSignal::new(0u32), ui::Task::default());
    let grid = load(move || {
        refreshes.track();
        ask(ReadGrid { study: study.id(), first: last.get().plus_days(1 - MOST_DAYS), last: last.get() })
    });
    let refresh = move || {
        let job = Manage::Refresh(study.id());
        task.run("Fetching what changed", async move {
            let outcome = jobs::run(&job, &[], &task.progress()).await;
            refreshes.update(|count| *count += 1);
            outcome.map(drop)
        });
    };
    refresh();

    let search = RwSignal::new(String::new());
    let actions = vec![
        ui::button("", "Refresh", refresh),
        ui::link(study.link("/invitations"), "Invitations"),
        ui::link(study.link("/manage"), "Manage"),
    ];
    let table = move || match &*grid.read() {
        None => ui::waiting("Loading…"),
        Some(Err(error)) => ui::notice("error", error.clone()),
        Some(Ok(grid)) => table(study, grid, &search.read().trim().to_ascii_uppercase()),
    };
    let is_empty = Memo::new(move |_| matches!(&*grid.read(), Some(Ok(grid)) if grid.rows.is_empty()));
    let body = move || {
        if is_empty.get() {
            return ui::empty("Nobody is invited yet.", ui::link(study.link("/invitations"), "Invite participants"));
        }
        let title = move || format::dates(last.get().plus_days(1 - days()), last.get());
        let controls = vec![
            ui::live(move || filters(grid)),
            ui::text_field("Find a code", "search", search.into()),
            ui::stepper("days", title, move |by| last.update(|last| *last = last.plus_days(by * untrack(days)))),
        ];
        ui::card("Hours worn", vec![ui::group("row fields study-filters", controls), ui::live(table)])
    };
    ui::sub_page(
        HOME,
        &study.run().terms.title,
        vec![ui::group("row study-actions", actions), task.view(), ui::live(body)],
    )
}

fn filters(grid: RwSignal<Loading<Grid>>) -> AnyView {
    let grid = grid.read();
    let rows = || grid.iter().flatten().flat_map(|grid| &grid.rows);
    let general = [(Filter::Everyone, "Everyone"), (Filter::Flagged, "Any flag"), (Filter::NotJoined, "Not joined")];
    let options = general.into_iter().chain(FLAGS.map(|(kind, name)| (Filter::Only(kind), name)));
    let counted =
        |(filter, name): (Filter, _)| (filter, format!("{name} ({})", rows().filter(|row| filter.keeps(row)).count()));
    let choose = |chosen| {
        filter().set(chosen);
        page().set(0);
    };
    ui::select("Show", options.map(counted), ui::bind(|| filter().get(), choose))
}

fn table(study: Coordinated, grid: &Grid, search: &str) -> AnyView {
    let (filter, page) = (filter().get(), page());
    let rows: Vec<&Row> =
        grid.rows.iter().filter(|row| filter.keeps(row) && row.code.to_string().contains(search)).collect();
    let Some(last_page) = rows.len().checked_sub(1).map(|last| last / PAGE_ROWS) else {
        return ui::empty("Nobody matches. Change the filter or the search.", ());
    };
    let shown = page.get().min(last_page);
    let (first, end) = (shown * PAGE_ROWS, rows.len().min((shown + 1) * PAGE_ROWS));
    let heading = |index: usize| {
        let date = grid.first_date.plus_days(index as i32);
        let (month, day) = (format::date(date, &[("month", "short")]), date.parts().2);
        view! { <th scope="col"><small>{month}</small>{day.to_string()}</th> }
    };
    let hidden_days = (MOST_DAYS - days()) as usize;
    let headings: Vec<_> = (hidden_days..rows[0].cells.len()).map(heading).collect();
    let lines: Vec<_> = rows[first..end].iter().map(|row| line(study, row, grid.first_date, hidden_days)).collect();
    let mut pager = vec![paragraph(format!("{}–{end} of {}", first + 1, rows.len()))];
    pager.extend((shown > 0).then(|| ui::button("", "Previous", move || page.set(shown - 1))));
    pager.extend((shown < last_page).then(|| ui::button("", "Next", move || page.set(shown + 1))));
    let as_of = grid
        .refreshed
        .map_or("Nothing has been fetched yet.".into(), |time| format!("As of {}.", format::local_date_time(time)));
    view! {
        <table class="study-grid"><thead><tr><th scope="col">"Code"</th>{headings}</tr></thead><tbody>{lines}</tbody></table>
        {ui::group("row end", pager)}
        <small>{as_of}" A solid cell meets the wear goal, and a dash means no data. Choose a cell to see its hours."</small>
    }
    .into_any()
}

fn line(study: Coordinated, row: &Row, first_date: Date, hidden_days: usize) -> AnyView {
    let link = study.link(&format!("/{}", row.code));
    let cell = |(index, worn_min): (usize, &Option<u32>)| {
        let date = first_date.plus_days(index as i32);
        let (class, text) = match *worn_min {
            None => ("none", "–".into()),
            Some(minutes) => {
                let class = if minutes >= u32::from(row.wear_goal_h) * 60 { "met" } else { "short" };
                (class, format!("{}.{}", minutes / 60, minutes % 60 / 6))
            }
        };
        // Tab passes over the cells, since the participant's own page steps through the same days.
        view! { <td><a class=class tabindex="-1" href=format!("{link}?day={date}")>{text}</a></td> }
    };
    let state = if row.has_left { Some("Left") } else { row.last_heard.is_none().then_some("Not joined") };
    let flags = row.flags.iter().map(|flag| ("flag", flag_name(flag.kind))).chain(state.map(|state| ("", state)));
    let flags: Vec<_> = flags.map(|(class, name)| view! { <small class=class>{name}</small> }).collect();
    let cells: Vec<_> = row.cells.iter().enumerate().skip(hidden_days).map(cell).collect();
    view! { <tr><th scope="row"><a href=link.clone()><b>{row.code.to_string()}</b>{flags}</a></th>{cells}</tr> }
        .into_any()
}
