//! A card on the lock screen, through Media Session. It needs a playing media element, which stops the user's music.

use super::{call, files};
use crate::state::spawn;
use leptos::prelude::*;
use tactus_store::{construct, field, invoke, object, set_field};
use wasm_bindgen::prelude::*;
use web_sys::Url;

/// Chrome shows no card for a sound under 5 s.
const LENGTH_S: u32 = 10;
const RATE_HZ: u32 = 8000;

/// Shows from [`Self::show`] until it is dropped.
pub(crate) struct LockScreen {
    audio: JsValue,
    url: String,
    _on_pause: Closure<dyn Fn()>,
}

fn media_session() -> JsValue {
    field(&window().navigator(), "mediaSession")
}

impl LockScreen {
    /// Make it while the page shows: Chrome loads no media in a hidden page that has played none.
    /// It will loop `sample` of the time in seconds. The card's Pause button calls `on_pause`, and pauses nothing.
    pub(crate) fn new(sample: fn(f32) -> f32, on_pause: fn()) -> Option<Self> {
        let on_pause = Closure::<dyn Fn()>::new(on_pause);
        invoke(&media_session(), "setActionHandler", &["pause".into(), on_pause.as_ref().clone()]).ok()?;
        let url = Url::create_object_url_with_blob(&files::blob(&wave_file(sample), "audio/wav").ok()?).ok()?;
        let audio: JsValue = construct(&window(), "Audio", &[url.as_str().into()])?;
        set_field(&audio, "loop", &true.into());
        Some(Self { audio, url, _on_pause: on_pause })
    }

    /// Shows these words, and takes the card back if another app has played since.
    pub(crate) fn show(&self, title: &str, detail: &str) {
        let artwork = js_sys::Array::of1(&object(&[("src", "icons/icon-512.png".into())]));
        let parts = object(&[("title", title.into()), ("artist", detail.into()), ("artwork", artwork.into())]);
        set_field(
            &media_session(),
            "metadata",
            &construct(&window(), "MediaMetadata", &[parts.into()]).unwrap_or(JsValue::NULL),
        );
        let audio = self.audio.clone();
        spawn(async move { _ = call(&audio, "play", &[]).await });
    }
}

impl Drop for LockScreen {
    fn drop(&mut self) {
        let _ = invoke(&media_session(), "setActionHandler", &["pause".into(), JsValue::NULL]);
        set_field(&media_session(), "metadata", &JsValue::NULL);
        // Only an element with nothing loaded gives up its card.
        let _ = (invoke(&self.audio, "removeAttribute", &["src".into()]), invoke(&self.audio, "load", &[]));
        let _ = Url::revoke_object_url(&self.url);
    }
}

/// One channel of 16 bits.
fn wave_file(sample: fn(f32) -> f32) -> Vec<u8> {
    let count = LENGTH_S * RATE_HZ;
    let (pcm_in_mono, two_bytes_of_sixteen_bits) = (0x0001_0001, 0x0010_0002);
    let format = [16, pcm_in_mono, RATE_HZ, 2 * RATE_HZ, two_bytes_of_sixteen_bits].map(u32::to_le_bytes).concat();
    let header =
        [b"RIFF", &(36 + 2 * count).to_le_bytes()[..], b"WAVEfmt ", &format, b"data", &(2 * count).to_le_bytes()];
    let samples = (0..count).flat_map(|at| ((sample(at as f32 / RATE_HZ as f32) * 32767.0) as i16).to_le_bytes());
    header.concat().into_iter().chain(samples).collect()
}
