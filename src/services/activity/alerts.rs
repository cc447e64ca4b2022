//! Raises the alerts for slouching, sitting and no movement, and rings them.

use crate::browser::local_storage::stored;
use crate::browser::{call, sound};
use crate::format;
use crate::state::{spawn, watch};
use gloo_timers::callback::Interval;
use leptos::prelude::*;
use tactus_analysis::motion::{Alert, AlertLimits};
use tactus_store::zone;

const URGENT_REPEAT_MS: u32 = 3000;

global!(pub(crate) fn limits() -> RwSignal<AlertLimits> = stored("activity_alerts"));
global!(
    /// The alert on screen, and what it says.
    pub(crate) fn raised() -> RwSignal<Option<(Alert, String)>> = RwSignal::new(None)
);

pub(crate) fn is_urgent(alert: Alert) -> bool {
    matches!(alert, Alert::Motionless | Alert::Unwatched)
}

pub(crate) fn ring(alert: Alert) {
    let gentle: &[(f32, f64)] = &[(523.0, 0.2), (659.0, 0.4)];
    sound::play(if is_urgent(alert) { &[(988.0, 0.35), (740.0, 0.35), (988.0, 0.35), (740.0, 0.35)] } else { gentle });
    // Not every device can vibrate.
    spawn(async { _ = call(&window().navigator(), "vibrate", &[600.into()]).await });
}

/// An urgent alert rings until it is stopped.
pub(super) fn start() {
    let mut repeating = None;
    watch(move || {
        repeating.take();
        if let Some((alert, _)) = raised().get().filter(|(alert, _)| is_urgent(*alert)) {
            repeating = Some(Interval::new(URGENT_REPEAT_MS, move || ring(alert)));
        }
    });
}

pub(super) fn raise(alert: Alert, is_demo: bool) {
    if !is_urgent(alert) && raised().read_untracked().as_ref().is_some_and(|(shown, _)| is_urgent(*shown)) {
        return;
    }
    let text = match alert {
        Alert::Slouching => "You have been leaning for a while. Sit up if you can.",
        Alert::Sitting => "You have been sitting for a long time. Move about if you can.",
        Alert::Motionless => "No movement has been seen. Is the wearer all right?",
        Alert::Unwatched => {
            "No motion data is arriving, so movement cannot be watched. Check the wearer and the sensor."
        }
    };
    let demo = if is_demo { "Demo: " } else { "" };
    raised().set(Some((alert, format!("{demo}{text} ({})", format::clock(zone::now())))));
    ring(alert);
}
