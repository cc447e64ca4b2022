//! Setting the three alerts.

use crate::browser::sound;
use crate::panels::activity::HOME;
use crate::services::activity::alerts::{limits, ring};
use crate::services::activity::with_owners;
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::motion::{ActivitySecond, Alert, AlertLimits};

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
