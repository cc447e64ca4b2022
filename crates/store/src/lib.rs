//! The browser database, shared by the app and its worker. docs/storage.md describes what is in it.

pub mod check;
pub mod documents;
pub mod entries;
pub mod exported;
pub mod findings;
pub mod jobs;
pub mod locks;
pub mod samples;
pub mod study;
pub mod zone;

mod database;
mod error;
mod idb;
mod js;

pub use error::{Error, Result};
pub use js::{construct, describe, field, invoke, object, set_field};

use tactus_record::{Origin, Recording, RecordingId, WallTime};

/// An empty recording with a fresh id, in this device's time zone.
pub fn new_recording(name: &str, origin: Origin, start: WallTime) -> Recording {
    let (id, zone, utc_offset_min) = (RecordingId(random_id()), zone::local_name(), zone::local_offset_min(start));
    Recording { id, name: name.into(), origin, start, zone, utc_offset_min, ..Recording::default() }
}

/// 96 random bits as hexadecimal, for recordings, people and anything else that must not collide in a merge.
pub fn random_id() -> String {
    let crypto: web_sys::Crypto = wasm_bindgen::JsCast::unchecked_into(field(&js_sys::global(), "crypto"));
    let mut bytes = [0; 12];
    if crypto.get_random_values_with_u8_array(&mut bytes).is_err() {
        bytes.fill_with(|| (js_sys::Math::random() * 256.0) as u8);
    }
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
