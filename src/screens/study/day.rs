//! One participant's day: hours, swaps and labels.

use super::run::Coordinated;
use crate::services::study::ask;
use crate::services::study::diary::describe;
use crate::state::load;
use crate::{format, router, ui};
use leptos::prelude::*;
use std::collections::BTreeMap;
use tactus_record::Date;
use tactus_store::jobs::study::ReadDay;
use tactus_study::{Code, Day, Hour, LocalTime};

pub(super) fn card(study: Coordinated, code: Code) -> AnyView {
    let asked = || router::route().read().parameter("day").and_then(|text| Date::parse(&text));
    let date = Memo::new(move |_| asked().unwrap_or_else(format::today));
    let step =
        move |days| router::replace(&study.link(&format!("/{code}?day={}", date.get_untracked().plus_days(days))));
    let hours = move || {
        let date = date.get();
        ui::loaded(load(move || ask(ReadDay { study: study.id(), code, date })), table)
    };
    ui::group("card", vec![ui::stepper("day", move || format::date(date.get(), format::DAY), step), ui::live(hours)])
}

fn clock(at: LocalTime) -> String {
    format::styled(at.time, at.utc_offset_min, format::MINUTES)
}

fn table(day: Day) -> AnyView {
    if day.hours.is_empty() && day.diary.is_empty() {
        return ui::empty("Nothing has been sent for this day.", ());
    }
    let hours = day.hours.iter().map(|hour| (hour.start.time, hour_line(hour)));
    let entries = day.diary.iter().map(|entry| {
        let line =
            view! { <tr class="entry"><td>{clock(entry.at)}</td><td colspan="3">{describe(&entry.event)}</td></tr> };
        (entry.at.time, line.into_any())
    });
    let mut lines = BTreeMap::new();
    for (index, (time, line)) in hours.chain(entries).enumerate() {
        lines.insert((time, index), line);
    }
    let headings = ["Time", "Worn, min", "Steps", "Heart, bpm"].map(|name| view! { <th scope="col">{name}</th> });
    view! {
        <table class="study-hours"><thead><tr>{headings}</tr></thead><tbody>{lines.into_values().collect_view()}</tbody></table>
        <small>"Times are the wearer's own. Heart rate is the mean, then the range. A dash means not measured."</small>
    }
    .into_any()
}

fn hour_line(hour: &Hour) -> AnyView {
    let worn_min = hour.worn_s.div_ceil(60);
    let steps = hour.steps.map_or("–".into(), |steps| format::count(steps.into()));
    let heart = hour.heart.map_or("–".into(), |heart| {
        format!("{:.0} ({:.0}–{:.0})", heart.mean_bpm, heart.lowest_bpm, heart.highest_bpm)
    });
    view! {
        <tr>
            <th scope="row">{clock(hour.start)}</th>
            <td><progress max="60" value=worn_min.to_string() aria-hidden="true"></progress>{worn_min.to_string()}</td>
            <td>{steps}</td><td>{heart}</td>
        </tr>
    }
    .into_any()
}
