//! What to tell someone whose browser or device will not connect.

use crate::ui;
use leptos::prelude::*;
use tactus_store::field;

const STILL_WORKS: &str = "The camera, the demo, files and history work here as they are.";

global!(
    /// What came of the last try to connect: a kind of notice, and its text.
    fn outcome() -> RwSignal<Option<(&'static str, String)>> = RwSignal::new(None)
);
global!(fn views_on_screen() -> StoredValue<u32> = StoredValue::new(0));

pub(super) fn report(kind: &'static str, text: String) {
    match (views_on_screen().get_value(), kind) {
        (1.., _) => outcome().set(Some((kind, text))),
        (_, "error") => ui::attempt(async { Err(text) }),
        _ => ui::toast(text),
    }
}

pub(super) fn clear() {
    outcome().set(None);
}

/// What to do about a browser that has no Web Bluetooth.
pub(super) fn for_missing_bluetooth() -> Option<String> {
    let navigator = window().navigator();
    if field(&navigator, "bluetooth").is_truthy() {
        return None;
    }
    let agent = navigator.user_agent().unwrap_or_default();
    // An iPad calls itself a Mac.
    let is_ios = agent.contains("iPhone")
        || agent.contains("iPad")
        || agent.contains("Macintosh") && navigator.max_touch_points() > 1;
    let remedy = if !window().is_secure_context() {
        "Browsers allow Bluetooth only on secure pages. Open this app at an https:// address, or at http://localhost."
    } else if is_ios {
        "Safari and Chrome on iPhone and iPad have no Web Bluetooth. Install the Bluefy browser from the App Store, and open this page in it."
    } else if !agent.contains("Chrome/") || agent.contains("; wv)") {
        "This browser has no Web Bluetooth. Open this page in Chrome or Edge, on Android, Windows, macOS or ChromeOS."
    } else if agent.contains("Linux") && !agent.contains("Android") {
        "Chrome on Linux keeps Bluetooth behind a flag. Paste chrome://flags/#enable-experimental-web-platform-features into the address bar, choose Enabled, and relaunch."
    } else {
        "Web Bluetooth is switched off in this browser. Allow it in the browser's settings, or open this page in Chrome."
    };
    Some(if window().is_secure_context() { format!("{remedy} {STILL_WORKS}") } else { remedy.into() })
}

/// Has outcomes kept for [`current`], and not shown as toasts, for as long as the calling view lasts.
pub(crate) fn show_in_view() {
    *views_on_screen().write_value() += 1;
    on_cleanup(|| {
        *views_on_screen().write_value() -= 1;
        clear();
    });
}

/// What came of the last try to connect, or else what to do in a browser without Web Bluetooth.
pub(crate) fn current() -> Option<(&'static str, String)> {
    outcome().get().or_else(|| Some(("info", for_missing_bluetooth()?)))
}
