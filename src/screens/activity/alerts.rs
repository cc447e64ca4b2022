//! The three alerts: their settings, and the banner and sound.

use super::HOME;
use super::tracking::with_owners;
use crate::browser::{call, sound};
use crate::state::{spawn, stored, watch};
use crate::{format, ui};
use gloo_timers::callback::Interval;
use leptos::prelude::*;
use tactus_analysis::motion::{ActivitySecond, Alert, AlertLimits};
use tactus_store::zone;

const URGENT_REPEAT_MS: u32 = 3000;

global!(pub(super) fn limits() -> RwSignal<AlertLimits> = stored("activity_alerts"));
global!(
    /// The alert on screen, and what it says.
    fn raised() -> RwSignal<Option<(Alert, String)>> = RwSignal::new(None)
);

fn is_urgent(alert: Alert) -> bool {
    matches!(alert, Alert::Motionless | Alert::Unwatched)
}

fn ring(alert: Alert) {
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

pub(crate) fn overlay() -> AnyView {
    ui::live(|| {
        let (alert, text) = raised().get()?;
        let (kind, answer) = if is_urgent(alert) { ("error", "Stop the alert") } else { ("warning", "Dismiss") };
        let notice = ui::notice(kind, vec![ui::paragraph(text), ui::button("", answer, || raised().set(None))]);
        Some(ui::group("activity-alert", vec![notice]))
    })
}

/// `can_see` says whether a second has what the alert needs, and `needs` names that for the user.
fn setting(
    label: &str,
    choices_min: &[u32],
    limit: fn(&mut AlertLimits) -> &mut Option<u32>,
    can_see: fn(&ActivitySecond) -> bool,
    needs: &'static str,
) -> AnyView {
    let choices = choices_min.iter().map(|&minutes| (Some(minutes), format!("After {minutes} min")));
    let get = move || *limit(&mut limits().get());
    let set = move |minutes| {
        sound::unlock();
        *limit(&mut limits().write()) = minutes;
    };
    let is_watching = Memo::new(move |_| with_owners(|tracked| can_see(&tracked.newest)) == Some(true));
    let status = move || match (get(), is_watching.get()) {
        (Some(_), false) => ui::notice("warning", format!("Not watching. It needs {needs}.")),
        (Some(_), true) => ui::muted("Watching now."),
        (None, false) => ui::muted(format!("It needs {needs}.")),
        (None, true) => ().into_any(),
    };
    let choices: Vec<_> = [(None, "Off".to_owned())].into_iter().chain(choices).collect();
    view! { {ui::select(label, choices, ui::bind(get, set))}{ui::live(status)} }.into_any()
}

pub(super) fn screen() -> AnyView {
    let (torso, motion) = ("a calibrated sensor on the chest or hip", "a connected wearable that measures motion");
    let sees_steps = |now: &ActivitySecond| now.steps.is_some();
    let reminders = view! {
        {setting("Slouching", &[1, 2, 5, 10], |limits| &mut limits.slouching_min, |now| now.posture.is_ok(), torso)}
        {setting("Sitting too long", &[20, 30, 45, 60, 90], |limits| &mut limits.sitting_min, sees_steps, motion)}
        <p class="muted">"Standing still counts as sitting. Half a minute of walking starts the count again."</p>
    };
    let sees_movement = |now: &ActivitySecond| now.inert_s.or(now.steps).is_some();
    let alone = view! {
        {setting("No movement", &[1, 2, 5, 10, 20, 30], |limits| &mut limits.motionless_min, sees_movement, motion)}
        <p>
            "This device rings until someone stops it, and also rings if the motion data stops. It calls nobody, works \
            only while this page stays open, and may miss a collapse in a moving vehicle. Do not rely on it alone."
        </p>
        <div class="row">{ui::button("", "Test sound", || ring(Alert::Motionless))}</div>
    };
    let cards =
        view! { <div class="columns">{ui::card("Reminders", reminders)}{ui::card("Working alone", alone)}</div> };
    ui::sub_page(HOME, "Alerts", cards)
}
