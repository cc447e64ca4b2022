//! Activity: steps, kind, posture and their alerts.

mod alerts;
mod calibrate;
mod days;
mod now;
mod settings;
mod summary;
mod timeline;
mod tracking;
mod units;

pub(crate) use alerts::overlay;
pub(crate) use now::live_card;
pub(crate) use tracking::start;

use super::recording::Opened;
use crate::charts::Axis;
use crate::{preferences, ui};
use leptos::prelude::*;
use tactus_analysis::motion::{Body, Totals};

const HOME: &str = "#/activity";

pub(crate) fn screen(path: &[&str]) -> AnyView {
    match path {
        [] => ui::page("Activity", view! { {now::card()}{days::cards(settings::links())} }),
        ["settings"] => settings::screen(),
        ["alerts"] => alerts::screen(),
        ["walk"] => calibrate::walk_screen(),
        ["posture"] => calibrate::posture_screen(),
        _ => super::not_found(),
    }
}

fn hint(link: &'static str, text: &'static str) -> AnyView {
    view! { <a class="activity-hint" href=link>{text}</a> }.into_any()
}

/// The recording page's card, if it has motion or time in a heart-rate zone.
pub(crate) fn panel(opened: Opened) -> AnyView {
    ui::live(move || {
        let findings = opened.findings.get()?;
        let minutes = findings.activity.minutes();
        // The owner's height and age say nothing about anyone else.
        let is_owners = opened.entry.read().person.is_none();
        let body = if is_owners { preferences::body().get() } else { Body::default() };
        let totals = Totals::of(minutes, &body);
        let placed: Vec<_> = minutes.iter().map(|minute| (minute.start_s(), *minute)).collect();
        let has_motion = timeline::has_motion(&placed) || totals.distance_m.is_some();
        if !has_motion && totals.zones_s[1..].iter().all(|&seconds| seconds == 0) {
            return None;
        }
        let axis = move |window| Axis::timeline(&opened.recording.read(), window);
        let body = view! {
            {summary::figures(&totals, &body, is_owners)}
            {has_motion.then(|| untrack(|| timeline::chart(Memo::new(move |_| placed.clone()), opened.zoom, axis)))}
            {summary::breakdown(&totals, &body, is_owners)}
            {summary::method()}
        };
        Some(view! { <section class="card wide"><h2>"Activity"</h2>{body}</section> })
    })
}
