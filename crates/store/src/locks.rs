//! Web Locks, which say whether a recording's writer is still alive in some tab or worker.

use crate::{field, object};
use futures::channel::oneshot;
use js_sys::{Function, Promise};
use tactus_record::RecordingId;
use wasm_bindgen::prelude::*;

/// Released when dropped, or when its page or worker dies.
pub struct Lock {
    release: Option<Function>,
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some(release) = &self.release {
            let _ = release.call0(&JsValue::UNDEFINED);
        }
    }
}

/// Takes the named lock unless someone holds it. Plain http has no locks, so there it is always given.
pub async fn try_hold(name: &str) -> Option<Lock> {
    let manager = field(&field(&js_sys::global(), "navigator"), "locks");
    let Ok(request) = field(&manager, "request").dyn_into::<Function>() else { return Some(Lock { release: None }) };
    let (answer, answered) = oneshot::channel();
    let granted = Closure::once_into_js(move |lock: JsValue| {
        let mut release = None;
        let held = Promise::new(&mut |resolve, _| release = Some(resolve.unchecked_into()));
        let _ = answer.send(Some(Lock { release }).filter(|_| !lock.is_null()));
        held
    });
    request.call3(&manager, &name.into(), &object(&[("ifAvailable", true.into())]), &granted).ok()?;
    answered.await.ok()?
}

/// Whoever writes a recording's samples holds this from before the first save, or start-up will tidy it away.
pub async fn try_hold_recording(id: &RecordingId) -> Option<Lock> {
    try_hold(&format!("recording {}", id.0)).await
}
