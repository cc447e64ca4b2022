//! The page's one audio context, and short alert tones.

use super::listen;
use leptos::prelude::*;
use tactus_store::{construct, object};
use wasm_bindgen::JsValue;
use web_sys::{AudioContext, AudioContextState};

/// The context runs all night with the alarm queued on it. At the usual 10 ms it would wake the CPU more than all else.
const BUFFER_S: f64 = 0.15;
/// Plenty for tones.
pub(crate) const RATE_HZ: f32 = 22_050.0;

fn open_context() -> Option<AudioContext> {
    let options = object(&[("latencyHint", BUFFER_S.into()), ("sampleRate", RATE_HZ.into())]);
    construct(&js_sys::global(), "AudioContext", &[options.into()])
}

global!(pub(crate) fn context() -> Option<AudioContext> = open_context().inspect(|context| {
    let watched = context.clone();
    let follow = move || is_running().set(watched.state() == AudioContextState::Running);
    follow();
    listen(context, "statechange", move |_| follow()).forget();
}));
global!(
    /// Whether sound would be heard now, as far as a page can know.
    pub(crate) fn is_running() -> RwSignal<bool> = RwSignal::new(false)
);

/// Call from a tap: Chrome keeps a page silent until it has had one.
pub(crate) fn unlock() {
    if let Some(context) = context() {
        let _ = context.resume();
    }
}

/// Plays notes one after another, each a pitch in Hz (0 for a rest) and a length in seconds.
pub(crate) fn play(notes: &[(f32, f64)]) {
    unlock();
    // A note that fails is only a missing sound; every alert also has a banner.
    let _ = context().map(|context| schedule(&context, notes));
}

fn schedule(context: &AudioContext, notes: &[(f32, f64)]) -> Result<(), JsValue> {
    // The buffer that is being filled now would cut the first note short.
    let mut start_s = context.current_time() + 1.5 * BUFFER_S;
    for &(pitch_hz, length_s) in notes {
        if pitch_hz > 0.0 {
            let (oscillator, gain) = (context.create_oscillator()?, context.create_gain()?);
            oscillator.frequency().set_value(pitch_hz);
            gain.gain().set_value_at_time(0.0, start_s)?;
            gain.gain().linear_ramp_to_value_at_time(0.5, start_s + 0.01)?;
            gain.gain().linear_ramp_to_value_at_time(0.0, start_s + length_s)?;
            oscillator.connect_with_audio_node(&gain)?.connect_with_audio_node(&context.destination())?;
            oscillator.start_with_when(start_s)?;
            oscillator.stop_with_when(start_s + length_s)?;
        }
        start_s += length_s;
    }
    Ok(())
}
