//! A recording's workouts.

use super::Opened;
use crate::panels::workout;
use crate::{format, preferences, ui};
use leptos::prelude::*;
use tactus_analysis::motion::Body;
use tactus_analysis::rhythm::EventKind;
use tactus_daily::Workout;

/// In a long recording, a shorter effort is only a flight of stairs.
const SHORTEST_S: f64 = 300.0;
const MOST_SHOWN: usize = 5;
/// With this share of it in a workout, or this many steps a minute throughout, a recording is about its movement.
const ACTIVE_SHARE: f64 = 0.25;
const ACTIVE_STEPS_PER_MIN: f64 = 20.0;

/// The owner's height and age say nothing about anyone else.
pub(super) fn body(opened: Opened) -> Body {
    if opened.entry.read().person.is_none() { preferences::body().get() } else { Body::default() }
}

/// The longest few, in order of time. A fast rate is not taken for exercise in a heart that gave cause for concern.
pub(super) fn found(opened: Opened) -> Vec<Workout> {
    let Some(findings) = opened.findings.get() else { return Vec::new() };
    let is_irregular = findings.events.iter().any(|event| event.kind == EventKind::Irregular);
    let is_doubtful = is_irregular || !findings.dangers.is_empty() || findings.rhythm.is_some();
    let shortest_s = SHORTEST_S.min(ACTIVE_SHARE * findings.duration_s);
    let mut workouts = Workout::all_in(findings.activity.minutes(), &body(opened));
    workouts.retain(|it| it.span.duration_s() >= shortest_s && (!is_doubtful || it.totals.steps > Some(0)));
    workouts.sort_by(|a, b| b.span.duration_s().total_cmp(&a.span.duration_s()));
    workouts.truncate(MOST_SHOWN);
    workouts.sort_by(|a, b| a.span.start_s.total_cmp(&b.span.start_s));
    workouts
}

/// Whether its movement goes first. An ECG without steps opens with its findings, however fast it is.
pub(super) fn is_active(opened: Opened) -> Memo<bool> {
    Memo::new(move |_| {
        let Some(findings) = opened.findings.get() else { return false };
        let (steps, duration_s) = (findings.activity.steps().unwrap_or(0), findings.duration_s);
        let effort_s: f64 = found(opened).iter().map(|workout| workout.span.duration_s()).sum();
        let is_effort = effort_s >= ACTIVE_SHARE * duration_s && (findings.holter.is_none() || steps > 0);
        is_effort || f64::from(steps) >= ACTIVE_STEPS_PER_MIN * (duration_s / 60.0).max(0.5)
    })
}

pub(super) fn cards(opened: Opened) -> AnyView {
    let workouts = Memo::new(move |_| found(opened));
    let each = move || {
        let (findings, workouts) = (opened.findings.get()?, workouts.get());
        let rates: Vec<_> = findings.heart_bpm.timed().filter_map(|(t_s, bpm)| Some((t_s, bpm.ok()?))).collect();
        let part = |it: &Workout| {
            let from = (workouts.len() > 1)
                .then(|| view! { <h3>"From "{format::clock_in(&opened.entry.read(), it.span.start_s)}</h3> });
            (from, workout::figures(it, it.recovery(&rates), &body(opened), None))
        };
        Some(workouts.iter().map(part).collect_view())
    };
    ui::keyed(Memo::new(move |_| !workouts.read().is_empty()), move |has_any| {
        let ask = opened.entry.read().person.is_none().then(workout::missing_measures);
        has_any.then(|| view! {
            <section class="card wide" aria-label="Workout"><h2>"Workout"</h2>{ui::live(each)}{ask}{workout::method()}</section>
        })
    })
}
