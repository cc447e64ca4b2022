//! Noise to fall asleep to.

use crate::browser::sound::{self, RATE_HZ};
use crate::browser::voice::Voice;
use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use std::f32::consts::PI;

const LOOP_S: f32 = 11.0;
const FADE_S: f64 = 60.0;
/// Well below the alarm, since both share the device's one volume.
const LOUDNESS: f32 = 0.05;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Noise {
    #[default]
    Waves,
    Rumble,
    Hiss,
}

impl Noise {
    pub(crate) const NAMED: [(Self, &str); 3] =
        [(Self::Waves, "Waves"), (Self::Rumble, "Low rumble"), (Self::Hiss, "Soft hiss")];

    fn samples(self) -> Vec<f32> {
        let (kept, swell) = match self {
            Self::Waves => (0.9_f32, 0.8),
            Self::Rumble => (0.97, 0.0),
            Self::Hiss => (0.4, 0.0),
        };
        let (count, mut level) = ((LOOP_S * RATE_HZ) as u32, 0.0);
        let size = LOUDNESS * (12.0 * (1.0 - kept * kept)).sqrt();
        let mut turn = || -> Vec<f32> {
            let mut rng = fastrand::Rng::with_seed(1);
            let sample = |at: u32| {
                level = kept * level + size * (rng.f32() - 0.5);
                level * (1.0 - swell * (PI * at as f32 / count as f32).cos().powi(2))
            };
            (0..count).map(sample).collect()
        };
        // The second turn starts from the level that it ends on, so the loop has no click.
        turn();
        turn()
    }
}

global!(fn playing() -> RwSignal<Option<(Voice, Timeout)>, LocalStorage> = RwSignal::new_local(None));

pub(crate) fn is_playing() -> bool {
    playing().with(Option::is_some)
}

pub(crate) fn play(noise: Noise, length_min: u32) {
    sound::unlock();
    let length_s = 60.0 * f64::from(length_min);
    let voice = sound::context().and_then(|context| {
        let voice = Voice::new(&context, &noise.samples(), 0.0).ok()?;
        let end_s = voice.start_s + length_s;
        voice
            .volume
            .gain()
            .set_value_at_time(1.0, end_s - FADE_S)
            .ok()?
            .linear_ramp_to_value_at_time(0.0, end_s)
            .ok()?;
        Some(voice)
    });
    // Dropping the timer from within its own call is avoided by stopping a moment later.
    let timer = || Timeout::new(length_min.saturating_mul(60_000), || crate::state::spawn(async { stop() }));
    playing().set(voice.map(|voice| (voice, timer())));
}

pub(crate) fn stop() {
    playing().set(None);
}
