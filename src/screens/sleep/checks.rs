//! The list of what could keep the alarm from ringing well, and the remedies.

use crate::browser::call;
use crate::services::alarm::readiness::{Check, checks};
use crate::services::alarm::sleeper;
use crate::services::background;
use crate::state::spawn;
use crate::ui;
use leptos::prelude::*;
use tactus_store::field;
use wasm_bindgen::JsValue;

fn notifications() -> JsValue {
    field(&window(), "Notification")
}

pub(super) fn list() -> AnyView {
    let row = |Check { name, is_well, text }| {
        view! {
            <li class:failing=!is_well>
                <span role="img" aria-label=if is_well { "Fine" } else { "Warning" }>{if is_well { "✓" } else { "!" }}</span>
                <p><b>{name}": "</b>{text}</p>
            </li>
        }
    };
    let permission = || field(&notifications(), "permission").as_string().unwrap_or_default();
    let answer = RwSignal::new(permission());
    let ask = move || {
        spawn(async move {
            let _ = call(&notifications(), "requestPermission", &[]).await;
            answer.set(permission());
        });
    };
    let has_sensor = Memo::new(|_| sleeper().is_some());
    let remedies = move || {
        let connect = (!has_sensor.get()).then(|| ui::link("#/live", "Connect a wearable"));
        let notify = match answer.get().as_str() {
            "granted" => None,
            "default" => Some(ui::button("", "Allow a notification too", ask)),
            _ => Some(ui::muted("Notifications are off for this site.")),
        };
        ui::row(connect.into_iter().chain(notify).collect())
    };
    let caution = || {
        let (kind, first, rest) = match background::is_proven() {
            true => ("info", "Keep this page open. ", "You can lock the phone."),
            false => (
                "warning",
                "Keep this page open and on the screen, ",
                "until this device has passed the test under Screen off. Otherwise the alarm may not ring.",
            ),
        };
        ui::notice(kind, view! { <p><b>{first}</b>{rest}" When it matters, set the phone's own alarm too."</p> })
    };
    view! {
        {ui::live(caution)}
        <ul class="sleep-checks" aria-label="Checks">{ui::live(move || checks().get().into_iter().map(row).collect_view())}</ul>
        {ui::live(remedies)}
    }
    .into_any()
}
