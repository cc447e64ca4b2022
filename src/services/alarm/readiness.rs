//! What could keep the alarm from ringing well, checked for as long as it is armed.

use super::{ALARM_KEY, is_near, is_night_mode, real_clock, sleeper};
use crate::browser::local_storage::{self, PREFIX};
use crate::browser::{call, listen, sound, wake_lock};
use crate::services::{background, session};
use crate::state::spawn;
use leptos::prelude::*;
use tactus_store::field;
use wasm_bindgen::{JsCast, JsValue};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Check {
    pub(crate) name: &'static str,
    pub(crate) is_well: bool,
    pub(crate) text: &'static str,
}

global!(
    /// Absent where the browser does not say.
    fn is_charging() -> RwSignal<Option<bool>> = {
        spawn(async {
            let Ok(battery) = call(&window().navigator(), "getBattery", &[]).await else { return };
            let read = |battery: &JsValue| is_charging().set(field(battery, "charging").as_bool());
            read(&battery);
            listen(battery.unchecked_ref(), "chargingchange", move |event| read(&field(&event, "target"))).forget();
        });
        RwSignal::new(None)
    }
);

fn well(name: &'static str, text: &'static str) -> Check {
    Check { name, is_well: true, text }
}

fn wrong(name: &'static str, text: &'static str) -> Check {
    Check { name, is_well: false, text }
}

global!(pub(crate) fn checks() -> Memo<Vec<Check>> = {
    // The sensor is asked every second, and must not make the others run as often.
    let sensor = Memo::new(|_| sensor());
    Memo::new(move |_| [sound(), screen(), power(), sensor.get()].into_iter().chain(storage()).collect())
});

fn sound() -> Check {
    match sound::is_running().get() {
        true => well("Sound", "Allowed. Test it at tonight's volume."),
        false => wrong("Sound", "Blocked. Tap anywhere to allow it."),
    }
}

fn screen() -> Check {
    if background::is_proven() {
        return well("Screen", "It may be off: this device passed the screen-off test.");
    }
    match (is_night_mode().get() || is_near(), wake_lock::is_held().get()) {
        (false, _) => wrong("Screen", "It may still turn off. Start night mode at bedtime."),
        (true, false) => {
            wrong("Screen", "It may turn off and pause this page. Switch off battery saver or the screen timeout.")
        }
        (true, true) => well("Screen", "It will stay on."),
    }
}

fn power() -> Check {
    match is_charging().get() {
        Some(true) => well("Power", "Charging."),
        Some(false) if background::is_proven() => wrong("Power", "Not charging. Plug in: Tactus runs all night."),
        Some(false) => wrong("Power", "Not charging. Plug in: the screen stays on all night."),
        None => wrong("Power", "This browser does not say. Make sure that it is plugged in."),
    }
}

fn sensor() -> Check {
    let Some(session) = sleeper() else {
        return match session::owners() {
            Some(_) => wrong("Sensor", "The demo never moves a real alarm, so it will ring at the latest time."),
            None => wrong("Sensor", "None is connected, so it will ring at the latest time."),
        };
    };
    match session.second.read().as_ref().map(|second| &second.tick) {
        Some(tick) if tick.heart_bpm.is_ok() => well("Sensor", "Following your heart."),
        Some(tick) if tick.motion.iter().any(|(_, motion)| motion.worn) => {
            well("Sensor", "Movement only: it can ring early only if you stir.")
        }
        _ => wrong("Sensor", "No signal. Without one it will ring at the latest time."),
    }
}

/// Listed only when it has failed.
fn storage() -> Option<Check> {
    let stored = local_storage::open().and_then(|storage| storage.get_item(&format!("{PREFIX}{ALARM_KEY}")).ok()?);
    let is_stored = stored == serde_json::to_string(&real_clock().alarm.get()).ok();
    (!is_stored).then(|| wrong("Storage", "The alarm could not be saved. It will ring, but not after a reload."))
}

/// For night mode. With no alarm set, only the screen matters: a page that is paused records nothing.
pub(crate) fn failing() -> Vec<String> {
    let checks = if real_clock().alarm.read().is_some() { checks().get() } else { vec![screen()] };
    checks.iter().filter(|check| !check.is_well).map(|check| format!("{}: {}", check.name, check.text)).collect()
}
