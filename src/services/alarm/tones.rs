//! The alarm's sound.
//!
//! The ring for the latest time is always queued ahead on the audio clock. That clock has its own thread, so the
//! ring starts even if this page's timers stall or its code has crashed.

use crate::browser::sound::{self, RATE_HZ};
use crate::browser::voice::Voice;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use std::f32::consts::TAU;
use wasm_bindgen::JsValue;
use web_sys::{AudioContext, AudioContextState};

const FIRST_GAIN: f32 = 0.08;
const RISE_S: f64 = 40.0;
const TEST_S: f64 = 5.0;
/// The queued ring leaves this long for the page to start one itself, and is queued again when it is this far off.
const GRACE_S: f64 = 2.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Tone {
    #[default]
    Chimes,
    Marimba,
    Birds,
    Beeps,
}

impl Tone {
    pub(crate) const NAMED: [(Self, &str); 4] =
        [(Self::Chimes, "Chimes"), (Self::Marimba, "Marimba"), (Self::Birds, "Birds"), (Self::Beeps, "Beeps")];

    /// One turn of the tune.
    fn samples(self) -> Vec<f32> {
        // Pitches in Hz with 0 for a rest, a note's length, its fade time, and how far it slides up.
        let (pitches_hz, note_s, fade_s, slide): (&[f32], f32, f32, f32) = match self {
            Self::Chimes => (&[659.0, 784.0, 988.0, 1319.0, 988.0, 0.0], 0.45, 0.35, 0.0),
            Self::Marimba => (&[523.0, 659.0, 784.0, 659.0, 880.0, 784.0, 1047.0, 0.0, 0.0], 0.2, 0.12, 0.0),
            Self::Birds => (&[2200.0, 2200.0, 2600.0, 0.0, 1900.0, 2400.0, 2400.0, 0.0, 0.0, 0.0], 0.15, 0.09, 0.3),
            Self::Beeps => (&[880.0, 0.0, 880.0, 0.0, 880.0, 0.0, 880.0, 0.0, 0.0, 0.0], 0.11, 9.0, 0.0),
        };
        let sample = |pitch_hz: f32, t_s: f32| {
            let phase = TAU * pitch_hz * t_s * (1.0 + slide * t_s / note_s / 2.0);
            let edges = (t_s.min(note_s - t_s) / 0.008).min(1.0);
            edges * (-t_s / fade_s).exp() * (0.8 * phase.sin() + 0.25 * (3.0 * phase).sin())
        };
        let note =
            |&pitch_hz: &f32| (0..(note_s * RATE_HZ) as u32).map(move |at| sample(pitch_hz, at as f32 / RATE_HZ));
        pitches_hz.iter().flat_map(note).collect()
    }
}

fn rising(context: &AudioContext, tone: Tone, after_s: f64, rise_s: f64) -> Result<Voice, JsValue> {
    let voice = Voice::new(context, &tone.samples(), after_s)?;
    voice
        .volume
        .gain()
        .set_value_at_time(FIRST_GAIN, voice.start_s)?
        .exponential_ramp_to_value_at_time(1.0, voice.start_s + rise_s)?;
    Ok(voice)
}

#[derive(Default)]
struct Player {
    /// The ring that is sounding or queued.
    ring: Option<(Voice, Tone)>,
    was_ringing: bool,
    test: Option<Voice>,
}

global!(fn player() -> StoredValue<Player, LocalStorage> = StoredValue::new_local(Player::default()));

/// Keeps the sound in step with the alarm, and tells whether a ring has just begun.
pub(crate) fn follow(tone: Tone, is_ringing: bool, due_in_s: Option<f64>) -> bool {
    let mut player = player().write_value();
    let has_begun = is_ringing && !player.was_ringing;
    player.was_ringing = is_ringing;
    let after_s = if is_ringing { Some(0.0) } else { due_in_s.map(|due_in_s| due_in_s.max(0.0) + GRACE_S) };
    let Some((after_s, context)) = after_s.and_then(|after_s| Some((after_s, sound::context()?))) else {
        player.ring = None;
        return has_begun;
    };
    let is_running = context.state() == AudioContextState::Running;
    let is_right = player.ring.as_ref().is_some_and(|(voice, queued)| {
        let starts_in_s = voice.start_s - context.current_time();
        if is_ringing { starts_in_s <= 0.0 } else { *queued == tone && (starts_in_s - after_s).abs() < GRACE_S }
    });
    if !is_right {
        // A stopped audio clock cannot keep a queued time.
        let voice = (is_ringing || is_running).then(|| rising(&context, tone, after_s, RISE_S).ok());
        player.ring = voice.flatten().map(|voice| (voice, tone));
    }
    if is_ringing && !is_running {
        sound::unlock();
    }
    has_begun
}

/// Plays a few seconds, rising to the alarm's full volume.
pub(crate) fn test(tone: Tone) {
    sound::unlock();
    let voice = sound::context().and_then(|context| rising(&context, tone, 0.0, TEST_S / 2.0).ok());
    player().write_value().test = voice.filter(|voice| voice.stop_after(TEST_S).is_ok());
}
