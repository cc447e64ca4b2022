//! Reactive state that outlives any screen, and values that arrive later.

use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Serialize;
use serde::de::DeserializeOwned;

thread_local! {
    static APP_OWNER: Owner = Owner::new_root(None);
}

/// Makes signals and effects that are never disposed, whichever screen is showing when they are made.
pub(crate) fn lasting<T>(make: impl FnOnce() -> T) -> T {
    let current = Owner::current();
    let owner = APP_OWNER.with(Clone::clone);
    // Making the root also makes it current, which must not outlast this call.
    if let Some(current) = current {
        current.set();
    }
    owner.with(|| untrack(make))
}

/// Declares a function that gives one lasting value, made on first use: `global!(fn muted() -> RwSignal<bool> = RwSignal::new(false));`
macro_rules! global {
    ($(#[$meta:meta])* $visibility:vis fn $name:ident() -> $kind:ty = $make:expr) => {
        $(#[$meta])*
        $visibility fn $name() -> $kind {
            thread_local! {
                static VALUE: $kind = $crate::state::lasting(|| $make);
            }
            VALUE.with(Clone::clone)
        }
    };
}

/// The start of every key in local storage.
pub(crate) const STORED_PREFIX: &str = "tactus.";

pub(crate) fn local_storage() -> Option<web_sys::Storage> {
    window().local_storage().ok().flatten()
}

fn read_stored(key: &str) -> Option<String> {
    local_storage()?.get_item(&format!("{STORED_PREFIX}{key}")).ok()?
}

fn write_stored(key: &str, json: Option<String>) {
    if let (Some(storage), Some(json)) = (local_storage(), json) {
        // With storage off or full, a setting still holds until the page closes.
        let _ = storage.set_item(&format!("{STORED_PREFIX}{key}"), &json);
    }
}

/// Takes in a setting from a backup, by its whole key, unless this browser has its own.
pub(crate) fn store_if_absent(key: &str, json: &str) {
    let Some(storage) = local_storage().filter(|storage| storage.get_item(key) == Ok(None)) else { return };
    // Signals follow the event that another tab's change would raise.
    if let (Ok(()), Ok(event)) = (storage.set_item(key, json), web_sys::Event::new("storage")) {
        tactus_store::set_field(&event, "key", &key.into());
        let _ = window().dispatch_event(&event);
    }
}

fn on_stored_change(key: &'static str, changed: Box<dyn Fn()>) {
    let listener = crate::browser::listen(&window(), "storage", move |event| {
        if tactus_store::field(&event, "key") == format!("{STORED_PREFIX}{key}") {
            changed();
        }
    });
    listener.forget();
}

/// A setting kept in local storage, so that it is there at once, even when IndexedDB is not. Other tabs follow it.
/// Use it inside [`global!`]. A key that starts with `local.` stays out of backups.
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

/// Nothing yet, a value, or a sentence about what failed.
pub(crate) type Loading<T> = Option<Result<T, String>>;

/// Runs `start`, and again whenever a signal that it read changes. The last value stays until the next arrives.
pub(crate) fn load<T: Send + Sync + 'static, F: Future<Output = Result<T, String>> + 'static>(
    start: impl Fn() -> F + 'static,
) -> RwSignal<Loading<T>> {
    let (loading, latest) = (RwSignal::new(None), StoredValue::new(0u32));
    watch(move || {
        latest.update_value(|run| *run += 1);
        let (run, future) = (latest.get_value(), start());
        spawn(async move {
            let result = future.await;
            if latest.try_get_value() == Some(run) {
                loading.set(Some(result));
            }
        });
    });
    loading
}

/// An effect. Boxing it, like the future in [`spawn`], keeps one copy of the machinery in the download.
pub(crate) fn watch(effect: impl FnMut() + 'static) {
    fn run(effect: Box<dyn FnMut()>) {
        Effect::new(effect);
    }
    run(Box::new(effect));
}

/// The screen may be gone by the time the future goes on: `set` is then harmless, but use `try_get` to read.
pub(crate) fn spawn(future: impl Future<Output = ()> + 'static) {
    spawn_local(Box::pin(future) as std::pin::Pin<Box<dyn Future<Output = ()>>>);
}
