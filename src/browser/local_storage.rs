//! Settings that are kept in the browser's local storage.

use super::listen;
use leptos::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// The start of every key in local storage.
pub(crate) const PREFIX: &str = "tactus.";

pub(crate) fn open() -> Option<web_sys::Storage> {
    window().local_storage().ok().flatten()
}

fn read_stored(key: &str) -> Option<String> {
    open()?.get_item(&format!("{PREFIX}{key}")).ok()?
}

fn write_stored(key: &str, json: Option<String>) {
    if let (Some(storage), Some(json)) = (open(), json) {
        // With storage off or full, a setting still holds until the page closes.
        let _ = storage.set_item(&format!("{PREFIX}{key}"), &json);
    }
}

/// Takes in a setting from a backup, by its whole key, unless this browser has its own.
pub(crate) fn store_if_absent(key: &str, json: &str) {
    let Some(storage) = open().filter(|storage| storage.get_item(key) == Ok(None)) else { return };
    // Signals follow the event that another tab's change would raise.
    if let (Ok(()), Ok(event)) = (storage.set_item(key, json), web_sys::Event::new("storage")) {
        tactus_store::set_field(&event, "key", &key.into());
        let _ = window().dispatch_event(&event);
    }
}

fn on_stored_change(key: &'static str, changed: Box<dyn Fn()>) {
    let listener = listen(&window(), "storage", move |event| {
        if tactus_store::field(&event, "key") == format!("{PREFIX}{key}") {
            changed();
        }
    });
    listener.forget();
}

/// A setting kept in local storage, so that it is there at once, even when IndexedDB is not. Other tabs follow it.
/// Use it inside `global!`. A key that starts with `local.` stays out of backups.
pub(crate) fn stored<T: Serialize + DeserializeOwned + Default + Send + Sync + 'static>(
    key: &'static str,
) -> RwSignal<T> {
    let read = move || read_stored(key).and_then(|json| serde_json::from_str(&json).ok()).unwrap_or_default();
    let signal = RwSignal::new(read());
    let is_following = StoredValue::new(true);
    let effect = ImmediateEffect::new(move || {
        signal.track();
        if !is_following.get_value() {
            write_stored(key, signal.with_untracked(|value| serde_json::to_string(value).ok()));
        }
    });
    std::mem::forget(effect);
    is_following.set_value(false);
    let follow = move || {
        is_following.set_value(true);
        signal.set(read());
        is_following.set_value(false);
    };
    on_stored_change(key, Box::new(follow));
    signal
}
