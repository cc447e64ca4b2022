//! Runs the optional PIN lock. It hides stored records; it does not encrypt them. `tactus_ward::lock` has the rules.

use crate::browser::local_storage::stored;
use crate::browser::{call, listen};
use gloo_timers::callback::Interval;
use js_sys::{Array, Uint8Array};
use leptos::prelude::*;
use tactus_record::{RecordingId, WallTime};
use tactus_store::{Error, describe, entries, field, object, random_id, zone};
use tactus_ward::lock::{Latch, Pin, hides};

const HASH_ROUNDS: u32 = 200_000;
const LOOK_EVERY_MS: u32 = 5000;

global!(fn pin() -> RwSignal<Option<Pin>> = stored("local.lock"));
global!(fn latch() -> StoredValue<Latch> = StoredValue::default());
global!(
    /// Apart from the latch, which changes at every touch.
    fn is_open() -> RwSignal<bool> = RwSignal::new(false)
);

pub(super) fn start() {
    Interval::new(LOOK_EVERY_MS, || change(Latch::at)).forget();
    for name in ["pointerdown", "keydown", "wheel"] {
        listen(&document(), name, |_| change(Latch::touched)).forget();
    }
}

fn change(step: fn(Latch, WallTime) -> Latch) {
    let next = step(latch().get_value(), zone::now());
    latch().set_value(next);
    if is_open().get_untracked() != next.is_open() {
        is_open().set(next.is_open());
    }
}

pub(crate) fn is_set() -> bool {
    pin().read().is_some()
}

pub(crate) fn is_closed() -> bool {
    is_set() && !is_open().get()
}

/// Those of `ids` that are of recordings which a closed lock hides.
pub(crate) async fn hidden_among(ids: Vec<RecordingId>) -> Result<Vec<RecordingId>, String> {
    let mut hidden = Vec::new();
    for id in ids {
        match entries::entry(&id).await {
            Ok(entry) => hidden.extend(hides(entry.person.as_ref(), entry.purpose).then_some(id)),
            Err(Error::Missing) => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(hidden)
}

pub(crate) fn close() {
    change(|_, _| Latch::default());
}

pub(crate) fn remove() {
    pin().set(None);
}

pub(crate) async fn unlock(typed: String) -> Result<(), String> {
    let Some(salt) = pin().get_untracked().map(|known| known.salt) else { return Ok(()) };
    let hash = hash(&typed, &salt).await?;
    pin().write().as_mut().map_or(Ok(()), |known| known.try_hash(&hash, zone::now()))?;
    change(|_, now| Latch::opened(now));
    Ok(())
}

pub(crate) async fn set_pin(typed: String, again: String) -> Result<(), String> {
    Pin::check_new(&typed, &again)?;
    let salt = random_id();
    let hash = hash(&typed, &salt).await?;
    change(|_, now| Latch::opened(now));
    pin().set(Some(Pin::new(salt, hash, zone::now())));
    Ok(())
}

async fn hash(pin: &str, salt: &str) -> Result<Vec<u8>, String> {
    let (subtle, bytes) =
        (field(&field(&window(), "crypto"), "subtle"), |text: &str| Uint8Array::from(text.as_bytes()).into());
    let derive = async {
        let uses = Array::of1(&"deriveBits".into()).into();
        let key = call(&subtle, "importKey", &["raw".into(), bytes(pin), "PBKDF2".into(), false.into(), uses]).await?;
        let method = [
            ("name", "PBKDF2".into()),
            ("hash", "SHA-256".into()),
            ("salt", bytes(salt)),
            ("iterations", HASH_ROUNDS.into()),
        ];
        call(&subtle, "deriveBits", &[object(&method).into(), key, 256.into()]).await
    };
    derive.await.map(|bits| Uint8Array::new(&bits).to_vec()).map_err(|error| describe(&error))
}
