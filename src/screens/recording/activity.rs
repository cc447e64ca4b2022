//! A recording's steps and kinds of activity.

use super::{Opened, workouts};
use crate::charts::{Axis, Zoom};
use crate::panels::activity::{summary, timeline};
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::motion::Totals;

/// A minute with no more counts than this was spent sitting.
const STIRRING_COUNTS: u32 = 100;

/// Nothing, unless the wearer moved.
pub(super) fn card(opened: Opened) -> AnyView {
    ui::live(move || {
        let findings = opened.findings.get()?;
        let (minutes, body) = (findings.activity.minutes(), workouts::body(opened));
        let totals = Totals::of(minutes, &body);
        if totals.steps.unwrap_or(0) == 0
            && totals.distance_m.unwrap_or(0.0) == 0.0
            && !minutes.iter().any(|it| it.counts.max(it.wocket_counts) > Some(STIRRING_COUNTS))
        {
            return None;
        }
        let placed: Vec<_> = minutes.iter().map(|minute| (minute.start_s(), *minute)).collect();
        let axis = move |window| Axis::timeline(&opened.recording.read(), window);
        // The trace may be close up, and this is the whole.
        let zoom = Zoom::new(opened.zoom.whole.get());
        let body = view! {
            {summary::figures(&totals, &body, opened.entry.read().person.is_none())}
            {timeline::has_motion(&placed).then(|| untrack(|| timeline::chart(Memo::new(move |_| placed.clone()), zoom, axis)))}
            {summary::breakdown(&totals, None)}
            {summary::method()}
        };
        Some(view! { <section class="card wide" aria-label="Activity"><h2>"Activity"</h2>{body}</section> })
    })
}
