//! The view of one day, week, month or year.

use super::days::{self, BASELINE_DAYS};
use super::measures::{MEASURES, Trends};
use super::period::{Period, Unit};
use super::{day, entry_list, nothing_recorded};
use crate::state::load;
use crate::{format, library, router, ui};
use leptos::prelude::*;
use std::sync::Arc;
use tactus_record::{Date, Origin};
use tactus_store::entries::{self, Entry};

global!(
    /// Simulated and real days never share a chart. Absent to show the real ones, if the period has any.
    pub(super) fn shows_demo() -> RwSignal<Option<bool>> = RwSignal::new(None)
);

struct Found {
    trends: Trends,
    /// Those that touch the period, oldest first.
    entries: Vec<Entry>,
    is_demo: bool,
    has_both: bool,
}

/// The local days of an entry, where it was recorded.
fn dates(entry: &Entry) -> std::ops::RangeInclusive<Date> {
    let [first, last] = [entry.start, entry.end()].map(|time| Date::of(time, entry.utc_offset_min));
    first..=entry.summary.as_ref().and_then(|summary| summary.days.last()).map_or(last, |day| day.date)
}

async fn find(period: Period, wants_demo: Option<bool>) -> Result<Arc<Found>, String> {
    // A day's margin either side holds any zone's idea of these dates.
    let [from, to] =
        [period.first.plus_days(-BASELINE_DAYS - 1), period.end.plus_days(1)].map(|date| date.start(&|_| 0));
    let mut entries = entries::overlapping(from, to).await?;
    entries.retain(|entry| entry.person.is_none() && !entry.undated);
    let touches = |entry: &Entry| *dates(entry).start() < period.end && *dates(entry).end() >= period.first;
    let [has_real, has_demo] =
        [false, true].map(|demo| entries.iter().any(|entry| touches(entry) && (entry.origin == Origin::Demo) == demo));
    let is_demo = has_demo && (!has_real || wants_demo == Some(true));
    entries.retain(|entry| (entry.origin == Origin::Demo) == is_demo);
    let (mut counted, checks): (Vec<_>, Vec<_>) = entries.into_iter().partition(Entry::is_in_owners_days);
    let days = days::of(&counted).await;
    counted.retain(touches);
    let trends = Trends { days, asleep_s: crate::screens::sleep::asleep_s_by_date(&counted).await };
    let mut entries = counted;
    for check in checks.into_iter().filter(touches) {
        entries.insert(entries.partition_point(|entry| entry.start <= check.start), check);
    }
    Ok(Arc::new(Found { trends, entries, is_demo, has_both: has_real && has_demo }))
}

pub(super) fn view(period: Period, tabs: AnyView) -> AnyView {
    let found = load(move || {
        library::track();
        find(period, shows_demo().get())
    });
    let step = move |by| router::go(&period.unit.link(if by < 0 { period.first.plus_days(-1) } else { period.end }));
    let stepper = ui::stepper(&period.unit.name().to_lowercase(), move || period.title(), step);
    let kind = Memo::new(move |_| found.read().as_ref()?.as_ref().ok().map(|found| (found.has_both, found.is_demo)));
    let source = move || {
        let (has_both, is_demo) = kind.get()?;
        let chosen = ui::bind(move || is_demo, |is_demo| shows_demo().set(Some(is_demo)));
        let choice = has_both.then(|| ui::choice("Show", [(false, "My data"), (true, "Demo")], chosen));
        Some(ui::row(choice.into_iter().chain(is_demo.then(ui::demo_badge)).collect()))
    };
    let head = ui::group("row history-head", vec![tabs, stepper, ui::live(source)]);
    vec![head, ui::loaded(found, move |found| show(period, &found))].into_any()
}

fn show(period: Period, found: &Found) -> AnyView {
    let trends = &found.trends;
    let mut cards = Vec::from_iter((period.unit == Unit::Month).then(|| calendar(period, found)));
    if found.entries.is_empty() {
        cards.push(nothing_recorded(&format!("Nothing was recorded in this {}.", period.unit.name().to_lowercase())));
        return ui::group("columns", cards);
    }
    let layout = if period.unit == Unit::Day {
        let stats: Vec<_> = MEASURES.iter().filter_map(|measure| measure.on_day(trends, period)).collect();
        let figures =
            view! { <section class="card stats wide day-figures" aria-label="The day's figures">{stats}</section> };
        cards.extend([
            figures.into_any(),
            day::heart_rate(period.first, &found.entries),
            entry_list(found.entries.clone()),
        ]);
        "columns"
    } else {
        let charts: Vec<_> = MEASURES.iter().filter_map(|measure| measure.card(trends, period)).collect();
        let explanation = "These recordings give no daily figure yet. A resting rate takes five calm minutes.";
        cards.extend(if charts.is_empty() { vec![ui::empty(explanation, ())] } else { charts });
        "columns even"
    };
    vec![ui::group(layout, cards), ui::method("How days are counted", ui::muted(METHOD))].into_any()
}

const METHOD: &str = "Each moment belongs to the date on the clock where it was recorded, and a sleep to the date on which it \
    ended. The resting rate is the day's lowest five-minute median without steps. HRV is the median over the calmer half of \
    those stretches, and its shaded band is your own range over the 28 days before. SpO2, temperature and pressure are the \
    medians of the day's last recording that has them. Days without a value are left out of means, never counted as zero. \
    Patients, quick checks, undated files and uncalibrated SpO2 are left out.";

fn calendar(month: Period, found: &Found) -> AnyView {
    let (week, today) = (Period::around(Unit::Week, month.first), format::today());
    let names =
        week.dates().map(|date| view! { <small aria-hidden="true">{format::date(date, format::WEEKDAY)}</small> });
    let cell = |date: Date| {
        let count = found.entries.iter().filter(|entry| dates(entry).contains(&date)).count();
        let label = format!("{}: {}", format::date(date, format::DAY), format::plural(count, "recording"));
        view! {
            <a href=Unit::Day.link(date) class:recorded={count > 0} aria-label=label aria-current=(date == today).then_some("date")
                style=format!("grid-column: {}", date.weekday() + 1)>{date.parts().2}</a>
        }
    };
    view! { <nav class="card calendar" aria-label="Calendar">{names.collect_view()}{month.dates().map(cell).collect_view()}</nav> }.into_any()
}
