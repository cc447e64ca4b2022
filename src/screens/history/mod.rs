//! History: the list of recordings, and trends over days, weeks, months and years.

mod day;
mod days;
mod demo;
mod list;
mod measures;
mod period;
mod trends;

pub(crate) use list::entry_list;

use super::{recording, storage};
use crate::{format, ui};
use leptos::prelude::*;
use period::{Period, Unit};
use tactus_record::{Date, RecordingId};

/// `#/history`, `#/history/week`, `#/history/week/2026-12-20`, or `#/history/ID`.
pub(crate) fn screen(path: &[&str]) -> AnyView {
    let unit =
        Unit::ALL.iter().find(|(_, name)| path.first() == Some(&name.to_lowercase().as_str())).map(|&(unit, _)| unit);
    let Some(date) = path.get(1).map_or(Some(format::today()), |text| Date::parse(text)) else {
        return super::not_found();
    };
    // With the same `id` on the next screen, a tab keeps the focus.
    let tab = |name: &'static str, link: String, is_current: bool| view! { <a id=name href=link aria-current=is_current.then_some("page")>{name}</a> };
    let mut tabs = vec![tab("List", "#/history".into(), unit.is_none())];
    tabs.extend(Unit::ALL.map(|(own, name)| tab(name, own.link(date), unit == Some(own))));
    let tabs = view! { <nav class="tabs" aria-label="Views">{tabs}</nav> }.into_any();
    let body = match (unit, path) {
        (Some(unit), [_] | [_, _]) => vec![trends::view(Period::around(unit, date), tabs), demo::controls()].into_any(),
        (None, []) => ui::group("page narrow", vec![tabs, list::recent(), demo::controls()]),
        (None, [id]) => return recording::screen(RecordingId(id.to_string())),
        _ => return super::not_found(),
    };
    ui::page("History", vec![storage::reminder(), body])
}

fn nothing_recorded(text: &str) -> AnyView {
    ui::empty(text, view! { <a class="button primary" href="#/">"Connect a wearable"</a> })
}
