//! The view of one day or a run of days, and the last seven in brief.

use super::{chart, day, exported, nothing_recorded, period};
use crate::panels::entries::entry_list;
use crate::panels::{demo_choice, measures};
use crate::services::days::{self, Found};
use crate::{format, router, ui};
use leptos::prelude::*;
use tactus_daily::{Period, Unit};
use tactus_record::Date;

pub(super) fn view(period: Period, tabs: AnyView) -> AnyView {
    let found = days::follow(move || period);
    let step =
        move |by| router::go(&period::link(period.unit, if by < 0 { period.previous() } else { period.next() }.last()));
    let stepper = ui::stepper(&period::name(period.unit).to_lowercase(), move || period::title(period), step);
    let head = ui::group("row history-head", vec![tabs, stepper, demo_choice::days(found)]);
    vec![head, ui::loaded(found, move |found| show(period, &found))].into_any()
}

/// Nothing, unless those days have a figure.
pub(super) fn last_seven_days() -> AnyView {
    let period = Period::around(Unit::Last7Days, format::today());
    let found = days::follow(move || period);
    ui::live(move || {
        let found = found.get()?.ok()?;
        let usual_four = measures::all(&found.days, period).into_iter().take(4);
        let stats: Vec<_> = usual_four.filter_map(|measure| measure.brief(&found.days, period)).collect();
        (!stats.is_empty()).then(|| view! {
            <section class="card" aria-label="The last 7 days">
                <div class="row"><h2 class="grow">"Means of the last 7 days"</h2>{found.is_demo.then(ui::demo_badge)}</div>
                <div class="stats day-figures">{stats}</div>
            </section>
        })
    })
}

fn show(period: Period, found: &Found) -> AnyView {
    let (days, all) = (&found.days, measures::all(&found.days, period).into_iter());
    let calendar = (period.unit == Unit::Month).then(|| calendar(period, found));
    if found.entries.is_empty() && found.sources.is_empty() {
        let when = match period.unit {
            Unit::Day => "on this day".into(),
            Unit::Week | Unit::Month | Unit::Year => format!("in this {}", period::name(period.unit).to_lowercase()),
            counted => format!("in these {}", period::name(counted)),
        };
        return ui::group(
            "columns",
            vec![calendar.into_any(), nothing_recorded(&format!("Nothing was recorded {when}."))],
        );
    }
    let mut cards = Vec::from_iter(calendar);
    let layout = if period.unit == Unit::Day {
        let stats: Vec<_> = all.filter_map(|measure| measure.on_day(days, period)).collect();
        let figures =
            view! { <section class="card stats wide day-figures" aria-label="The day's figures">{stats}</section> };
        cards.extend([figures.into_any(), day::heart_rate(period.first, &found.entries)]);
        cards.extend((!found.entries.is_empty()).then(|| entry_list(found.entries.clone())));
        "columns"
    } else {
        let charts: Vec<_> = all.filter_map(|measure| chart::card(measure, days, period)).collect();
        let explanation =
            "These recordings give no daily figure yet. Wear a sensor for a night, or take a morning reading.";
        cards.extend(if charts.is_empty() { vec![ui::empty(explanation, ())] } else { charts });
        "columns even"
    };
    let method = ui::method("How days are counted", ui::muted(METHOD));
    view! { {ui::group(layout, cards)}{exported::credit(&found.sources)}{method} }.into_any()
}

const METHOD: &str = "Each moment belongs to the date on the clock where it was recorded, and a sleep to the date on which it \
    ended. The resting rate and HRV are the night's. Without a night they are the morning reading's, or those of the day's \
    calmest five-minute stretches. The shaded band is your own range of HRV over the 28 days before. SpO2, temperature and \
    pressure are the medians of the day's last recording that has them. Days without a value are left out of means, never \
    counted as zero. Patients, paced breathing, undated files and uncalibrated SpO2 are left out. A health export fills in \
    the figures that no recording gives, and its steps count where they are more.";

fn calendar(month: Period, found: &Found) -> AnyView {
    let (week, today) = (Period::around(Unit::Week, month.first), format::today());
    let names =
        week.dates().map(|date| view! { <small aria-hidden="true">{format::date(date, format::WEEKDAY)}</small> });
    let cell = |date: Date| {
        let count = found.entries.iter().filter(|entry| days::dates_of(entry).contains(&date)).count();
        let is_exported = found.exported_dates.contains(&date);
        let besides = if is_exported { ", and figures from an export" } else { "" };
        let label = format!("{}: {}{besides}", format::date(date, format::DAY), format::plural(count, "recording"));
        view! {
            <a href=period::link(Unit::Day, date) class:recorded={count > 0 || is_exported} aria-label=label aria-current=(date == today).then_some("date")
                style=format!("grid-column: {}", date.weekday() + 1)>{date.parts().2}</a>
        }
    };
    view! { <nav class="card calendar" aria-label="Calendar">{names.collect_view()}{month.dates().map(cell).collect_view()}</nav> }.into_any()
}
