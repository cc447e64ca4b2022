//! History: the list of recordings, and trends over days.

mod chart;
mod day;
mod demo;
mod exported;
mod list;
mod period;
mod trends;

use crate::services::backup;
use crate::{format, ui};
use leptos::prelude::*;
use period::unit_named;
use tactus_daily::{Period, Unit};
use tactus_record::Date;

/// Whether `#/history/SEGMENT` is one of these views, and not a recording.
pub(crate) fn is_view(segment: &str) -> bool {
    unit_named(segment).is_some()
}

/// `#/history`, `#/history/7-days` or `#/history/week/2026-12-20`.
pub(crate) fn screen(path: &[&str]) -> AnyView {
    let unit = path.first().and_then(|segment| unit_named(segment));
    let Some(date) = path.get(1).map_or(Some(format::today()), |text| Date::parse(text)) else {
        return ui::not_found();
    };
    // With the same `id` on the next screen, a tab keeps the focus.
    let tab = |name: &'static str, link: String, is_current: bool| view! { <a id=name.replace(' ', "-") href=link aria-current=is_current.then_some("page")>{name}</a> };
    let tabs_of = |units: &[Unit]| -> Vec<_> {
        let date = date.min(format::today());
        units.iter().map(|&own| tab(period::name(own), period::link(own, date), unit == Some(own))).collect()
    };
    let list = tab("List", "#/history".into(), unit.is_none());
    let recent = tabs_of(&[Unit::Day, Unit::Last7Days, Unit::Last30Days, Unit::Last12Months]);
    let tabs = view! { <nav class="tabs" aria-label="Views">{list}{recent}</nav> }.into_any();
    let by_calendar = tabs_of(&[Unit::Week, Unit::Month, Unit::Year]);
    let by_calendar = view! {
        <div class="row centre"><span class="muted">"By the calendar"</span><nav class="tabs" aria-label="Calendar views">{by_calendar}</nav></div>
    };
    let foot = vec![by_calendar.into_any(), exported::controls(), demo::controls()].into_any();
    let body = match (unit, path) {
        (Some(unit), [_] | [_, _]) => vec![trends::view(Period::around(unit, date), tabs), foot].into_any(),
        (None, []) => ui::group("page narrow", vec![tabs, trends::last_seven_days(), list::recent(), foot]),
        _ => return ui::not_found(),
    };
    ui::page("History", vec![ui::live(backup_reminder), body])
}

fn nothing_recorded(text: &str) -> AnyView {
    ui::empty(text, view! { <a class="button primary" href="#/">"Connect a wearable"</a> })
}

/// Shown here, where it interrupts nothing.
fn backup_reminder() -> Option<AnyView> {
    let text = "Some recordings exist only in this browser. A backup keeps them if it is cleared or lost.";
    let parts =
        || vec![ui::paragraph(text), ui::link("#/storage", "Back up"), ui::button("quiet", "Later", backup::put_off)];
    backup::is_overdue().then(|| ui::notice("info", parts()))
}
