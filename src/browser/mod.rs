//! Thin wrappers around the browser's own services.

pub(crate) mod camera;
pub(crate) mod clock;
pub(crate) mod files;
pub(crate) mod local_storage;
pub(crate) mod lock_screen;
pub(crate) mod sound;
pub(crate) mod update;
pub(crate) mod voice;
pub(crate) mod wake_lock;

use futures::future::select;
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use tactus_store::{field, invoke};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Event, EventTarget};

/// Listens until it is dropped.
#[must_use]
pub(crate) struct Listener {
    target: EventTarget,
    name: &'static str,
    closure: Closure<dyn Fn(Event)>,
}

pub(crate) fn listen(target: &EventTarget, name: &'static str, handler: impl Fn(Event) + 'static) -> Listener {
    Listener::new(target, name, Box::new(handler))
}

impl Listener {
    fn new(target: &EventTarget, name: &'static str, handler: Box<dyn Fn(Event)>) -> Self {
        let closure = Closure::wrap(handler);
        let _ = target.add_event_listener_with_callback(name, closure.as_ref().unchecked_ref());
        Self { target: target.clone(), name, closure }
    }

    /// Listens for as long as the page lives.
    pub(crate) fn forget(self) {
        std::mem::forget(self);
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let _ = self.target.remove_event_listener_with_callback(self.name, self.closure.as_ref().unchecked_ref());
    }
}

/// Keeps a listener or timer until the current view is removed.
pub(crate) fn keep_with_view<T: 'static>(value: T) {
    StoredValue::new_local(Box::new(value) as Box<dyn std::any::Any>);
}

/// Calls a method by name and awaits its result.
pub(crate) async fn call(object: &JsValue, method: &str, arguments: &[JsValue]) -> Result<JsValue, JsValue> {
    JsFuture::from(js_sys::Promise::resolve(&invoke(object, method, arguments)?)).await
}

/// Resolves once what is in the page now has been drawn, or soon in a hidden page, which draws nothing.
pub(crate) async fn painted() {
    if !document().hidden() {
        let frame =
            js_sys::Promise::new(&mut |resolve, _| drop(window().request_animation_frame(resolve.unchecked_ref())));
        // The page may be hidden before its next frame.
        select(JsFuture::from(frame), TimeoutFuture::new(1000)).await;
    }
    TimeoutFuture::new(0).await;
}

global!(pub(crate) fn prefers_calm() -> RwSignal<bool> = media_matches("(prefers-reduced-motion: reduce)"));
global!(pub(crate) fn is_narrow() -> RwSignal<bool> = media_matches("(max-width: 700px)"));
global!(pub(crate) fn is_wide() -> RwSignal<bool> = media_matches("(min-width: 1100px)"));
global!(pub(crate) fn is_visible() -> RwSignal<bool> = {
    listen(&document(), "visibilitychange", |_| is_visible().set(!document().hidden())).forget();
    RwSignal::new(!document().hidden())
});

/// Follows a CSS media query for the life of the page.
pub(crate) fn media_matches(query: &str) -> RwSignal<bool> {
    let list = window().match_media(query).ok().flatten();
    let matches = RwSignal::new(list.as_ref().is_some_and(web_sys::MediaQueryList::matches));
    if let Some(list) = list {
        listen(&list, "change", move |event| matches.set(field(&event, "matches").is_truthy())).forget();
    }
    matches
}

pub(crate) fn remove_splash() {
    if let Some(splash) = document().get_element_by_id("splash") {
        splash.remove();
    }
}

/// After a panic nothing on the page is being updated, so no number may stay on it.
pub(crate) fn report_crash(message: &str) {
    leptos::logging::error!("{message}");
    // An open dialog would cover the notice.
    while let Ok(Some(dialog)) = document().query_selector("dialog[open]") {
        dialog.remove();
    }
    if let Some(crash) = document().get_element_by_id("crash") {
        let _ = crash.remove_attribute("hidden");
    }
}
