//! Keeps the screen on while anything needs the page to stay awake.

use super::{Listener, call, is_visible, listen};
use crate::state::{spawn, watch};
use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use tactus_store::field;
use wasm_bindgen::{JsCast, JsValue};

/// A lock that is refused or taken away while the page shows, as by a battery saver, is asked for again after this long.
const RETRY_MS: u32 = 10_000;

global!(fn reasons() -> RwSignal<Vec<&'static str>> = {
    watch(|| {
        is_visible().track();
        reasons().track();
        spawn(follow());
    });
    RwSignal::new(Vec::new())
});
global!(pub(crate) fn is_held() -> RwSignal<bool> = RwSignal::new(false));
global!(fn sentinel() -> std::rc::Rc<futures::lock::Mutex<Option<(JsValue, Listener)>>> = Default::default());
global!(fn next_try() -> StoredValue<Option<Timeout>, LocalStorage> = StoredValue::new_local(None));

/// Adds or removes one reason to stay awake. While there is any, the app will not reload itself for an update.
pub(crate) fn want(reason: &'static str, is_wanted: bool) {
    if reasons().with_untracked(|reasons| reasons.contains(&reason)) != is_wanted {
        reasons().update(|reasons| if is_wanted { reasons.push(reason) } else { reasons.retain(|&r| r != reason) });
    }
}

pub(crate) fn is_wanted() -> bool {
    reasons().with(|reasons| !reasons.is_empty())
}

async fn follow() {
    let sentinel = sentinel();
    let mut held = sentinel.lock().await;
    let is_wanted = untrack(|| is_wanted() && is_visible().get());
    if let Some((lock, _)) = held.take_if(|(lock, _)| !is_wanted || field(lock, "released").is_truthy()) {
        let _ = call(&lock, "release", &[]).await;
    }
    if is_wanted && held.is_none() {
        let granted = call(&field(&window().navigator(), "wakeLock"), "request", &["screen".into()]).await;
        *held = granted.ok().map(|lock| (lock.clone(), listen(lock.unchecked_ref(), "release", |_| retry())));
        if held.is_none() {
            retry();
        }
    }
    is_held().set(held.is_some());
}

fn retry() {
    is_held().set(false);
    next_try().set_value(Some(Timeout::new(RETRY_MS, || reasons().notify())));
}
