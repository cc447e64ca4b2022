//! The service worker, which makes the app work offline, and the offer of a new version.

use super::{call, is_visible, listen};
use crate::state::{spawn, watch};
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use tactus_store::field;
use wasm_bindgen::JsCast;
use web_sys::{ServiceWorker, ServiceWorkerRegistration};

/// Filling the cache sooner would slow the download of what is needed now.
const REGISTER_AFTER_MS: u32 = 1000;

global!(
    /// A new version that has been downloaded and is waiting.
    pub(crate) fn waiting() -> RwSignal<Option<ServiceWorker>, LocalStorage> = RwSignal::new_local(None)
);

pub(crate) fn start() {
    spawn(async {
        TimeoutFuture::new(REGISTER_AFTER_MS).await;
        let container = field(&window().navigator(), "serviceWorker");
        let registered = call(&container, "register", &["service-worker.js".into()]).await;
        let Ok(registration) = registered.and_then(JsCast::dyn_into::<ServiceWorkerRegistration>) else { return };
        let watched = registration.clone();
        // The first version installs without waiting, and is no update.
        let check = move || waiting().set(watched.waiting().filter(|_| watched.active().is_some()));
        check();
        let watched = registration.clone();
        let follow_installing = move || {
            let check = check.clone();
            if let Some(worker) = watched.installing() {
                listen(&worker, "statechange", move |_| check()).forget();
            }
        };
        follow_installing();
        listen(&registration, "updatefound", move |_| follow_installing()).forget();
        // An installed app may stay open for weeks.
        crate::state::lasting(|| {
            watch(move || {
                let registration = registration.clone();
                if is_visible().get() {
                    spawn(async move { drop(call(&registration, "update", &[]).await) });
                }
            });
        });
    });
}

/// Switches to the waiting version and reloads this tab, unless a recording or import is running in any tab.
pub(crate) async fn apply() -> Result<(), String> {
    let held = call(&field(&window().navigator(), "locks"), "query", &[]).await.map(|state| field(&state, "held"));
    if held.is_ok_and(|held| field(&held, "length").is_truthy()) {
        return Err("Tactus is still recording or working, here or in another tab. Update when that has ended.".into());
    }
    if let Some(worker) = waiting().get_untracked() {
        listen(&window().navigator().service_worker(), "controllerchange", |_| drop(window().location().reload()))
            .forget();
        worker.post_message(&"activate".into()).map_err(|error| tactus_store::describe(&error))?;
    }
    Ok(())
}
