//! The times that the alarm has rung, and telling the user why.

use crate::browser::call;
use crate::browser::local_storage::stored;
use crate::format;
use crate::state::spawn;
use leptos::prelude::*;
use tactus_analysis::sleep::alarm::{Cause, Ring};
use tactus_record::{Span, WallTime};
use tactus_store::{field, object, zone};
use wasm_bindgen::JsValue;

/// A ring this long after a night's end still belongs to it.
pub(crate) const REACH_S: f64 = 3.0 * 3600.0;
/// The Sleep screen mentions a ring for this long.
const RECENT_S: f64 = 8.0 * 3600.0;
const MOST_KEPT: usize = 400;
const NOTIFICATION_TAG: &str = "alarm";

global!(
    /// Oldest first.
    fn rings() -> RwSignal<Vec<Ring>> = stored("alarm_rings")
);

/// Tells whether the ring is new.
pub(crate) fn keep(ring: Ring) -> bool {
    let is_new = !rings().read_untracked().contains(&ring);
    if is_new {
        rings().update(|rings| {
            rings.push(ring);
            rings.drain(..rings.len().saturating_sub(MOST_KEPT));
        });
    }
    is_new
}

/// The ring that ended a night, which is a stretch of a recording that began at `start`.
pub(crate) fn ending(start: WallTime, night: Span) -> Option<Ring> {
    let reach = Span::new(night.start_s, night.end_s + REACH_S);
    rings().read().iter().copied().find(|ring| reach.contains(ring.at.since_s(start)))
}

/// This morning's, if it has rung.
pub(crate) fn latest() -> Option<Ring> {
    rings().read().last().copied().filter(|ring| zone::now().since_s(ring.at) < RECENT_S)
}

/// Says why it rang when it did. `clock` writes a time of day.
pub(crate) fn explain(ring: Ring, clock: &dyn Fn(WallTime) -> String) -> String {
    let (at, latest) = (clock(ring.at), clock(ring.deadline));
    let off_by = format::duration(ring.at.since_s(ring.deadline).abs());
    match ring.cause {
        Cause::LightSleep => {
            format!("It rang at {at}, {off_by} before {latest}, because you seemed to be in light sleep.")
        }
        Cause::Waking => format!("It rang at {at}, {off_by} before {latest}, because you seemed to be waking."),
        Cause::NoGoodMoment => {
            format!("It rang at your latest time, {latest}, because no clear moment of light sleep came first.")
        }
        Cause::NoStage => format!("It rang at your latest time, {latest}, because no sensor was giving sleep stages."),
        Cause::FixedTime => format!("It rang at {latest}, as you set it."),
        Cause::Late => {
            format!("It rang {off_by} late, at {at}: this page was closed or paused at {latest}, or the clock changed.")
        }
    }
}

/// Without permission there is no notification; the arming checks have said so.
pub(crate) fn notify(ring: Ring) {
    let options = object(&[
        ("body", explain(ring, &format::clock).into()),
        ("tag", NOTIFICATION_TAG.into()),
        ("requireInteraction", true.into()),
    ]);
    spawn(async move {
        _ = call(&service_worker().await, "showNotification", &["Time to wake up".into(), options.into()]).await
    });
}

pub(crate) fn close_notification() {
    spawn(async {
        let tagged = object(&[("tag", NOTIFICATION_TAG.into())]);
        let shown = call(&service_worker().await, "getNotifications", &[tagged.into()]).await;
        for notification in shown.iter().flat_map(|list| js_sys::Array::from(list).to_vec()) {
            let _ = call(&notification, "close", &[]).await;
        }
    });
}

/// Android shows a page's notifications only through its service worker.
async fn service_worker() -> JsValue {
    call(&field(&window().navigator(), "serviceWorker"), "getRegistration", &[]).await.unwrap_or_default()
}
