//! Notices when an ECG that had beats goes quiet. It goes by the wave, since a detector left without beats takes
//! P waves or ripple for them.

use super::Sight;
use super::shape::{SECOND, Slopes, WINDOW};
use crate::Beat;
use crate::dsp::tail;

pub(super) const SILENCE_S: f64 = WINDOW as f64 / SECOND as f64;
/// As shares of a usual beat's slope. P waves stay under the first; electrodes that come off often pass the second.
const QUIET_UNDER: f32 = 0.28;
const JOLT_OVER: f32 = 3.0;
/// Under this share, what is left is the ripple of a still heart, though its shape may be that of fibrillation.
const FAINT_UNDER: f32 = 0.1;
/// The usual slope is known after this many seconds with a rate.
const KNOWN_SECONDS: usize = 3;
/// Silence says something about the heart only if it begins this soon after beats.
const TRUSTED_FOR_S: u32 = 9;

#[derive(Default)]
pub(super) struct Silence {
    usual_slope: f32,
    known_seconds: usize,
    trusted_for_s: u32,
    disturbed_s: f64,
    quiet_seconds: u32,
    small_seconds: u32,
    last_beat_s: Option<f64>,
}

impl Silence {
    /// Gives how long the signal has been, or just was, without a beat, once that is long enough to warn of.
    pub(super) fn second(
        &mut self,
        t_s: f64,
        sight: Sight,
        slopes: Slopes,
        beats: &[Beat],
        is_beating: bool,
    ) -> Option<f64> {
        let is_known = self.known_seconds >= KNOWN_SECONDS;
        let is_quiet = is_known && slopes.steepest < QUIET_UNDER * self.usual_slope;
        let was_quiet_s = self.quiet_seconds;
        self.quiet_seconds = if is_quiet { self.quiet_seconds + 1 } else { 0 };
        let is_silent = f64::from(self.quiet_seconds) >= SILENCE_S;
        let is_small = is_silent && has_small_beats(tail(sight.wave, WINDOW));
        self.small_seconds = if is_small { self.small_seconds + 1 } else { 0 };
        if is_small {
            // One blip stays in the window for four seconds.
            if f64::from(self.small_seconds) > SILENCE_S {
                *self = Self::default();
            }
            return None;
        }
        // A pause that only just reaches the limit fills no four whole seconds, but the beat that ends it tells.
        let mut pause_s = None;
        for beat in beats {
            let last_s = self.last_beat_s.replace(beat.t_s);
            pause_s = pause_s.or(last_s.filter(|last_s| beat.joined && beat.t_s - last_s >= SILENCE_S));
        }
        if sight.lurched || (is_known && slopes.steepest > JOLT_OVER * self.usual_slope) {
            (self.trusted_for_s, self.disturbed_s) = (0, t_s);
        } else if is_beating && was_quiet_s < 3 && self.last_beat_s.is_some_and(|last_s| last_s > self.disturbed_s) {
            self.trusted_for_s = TRUSTED_FOR_S;
        } else if !is_silent {
            self.trusted_for_s = self.trusted_for_s.saturating_sub(1);
        }
        match beats.iter().find(|beat| beat.typical && beat.joined) {
            Some(beat) if is_beating => self.learn(slope_at(sight.wave, t_s - beat.t_s)),
            // Fibrillation from the start has no beats, and may also end in silence.
            None if is_beating && !is_known && beats.is_empty() => self.learn(slopes.steepest),
            _ => {}
        }
        is_silent.then_some(f64::from(self.quiet_seconds)).or(pause_s.map(|from_s| t_s - from_s))
    }

    /// Whether beats went before, and nothing that speaks of the electrodes came between.
    pub(super) fn is_trusted(&self) -> bool {
        self.known_seconds >= KNOWN_SECONDS && self.trusted_for_s > 0
    }

    /// Whether a second is so faint that, if it goes on, it will be warned of as silence.
    pub(super) fn is_faint(&self, slopes: Slopes) -> bool {
        self.is_trusted() && slopes.steepest < FAINT_UNDER * self.usual_slope
    }

    /// For how long there has been nothing as steep as a beat.
    pub(super) fn quiet_seconds(&self) -> u32 {
        self.quiet_seconds
    }

    /// The electrodes are off, so quiet means nothing until there have been beats again.
    pub(super) fn lose_contact(&mut self) {
        *self = Self::default();
    }

    /// The estimate falls readily and rises slowly, so that an artefact does not make the beats after it seem quiet.
    fn learn(&mut self, slope: f32) {
        self.usual_slope = match self.known_seconds {
            0 => slope,
            1..KNOWN_SECONDS => self.usual_slope.min(slope),
            _ if slope < QUIET_UNDER * self.usual_slope => return,
            _ => self.usual_slope + 0.2 * (slope.min(1.3 * self.usual_slope) - self.usual_slope),
        };
        self.known_seconds = KNOWN_SECONDS.min(self.known_seconds + 1);
    }
}

/// The steepest slope in the fifth of a second around a beat. The wave ends a little before the present.
fn slope_at(wave: &[f32], ago_s: f64) -> f32 {
    let back = ((ago_s * SECOND as f64) as usize).saturating_sub(16).min(WINDOW - 22);
    Slopes::of(&wave[..wave.len() - back], 20).steepest
}

/// Whether a faint signal is an ECG whose gain has dropped. Its beats stand out as P waves do, but are sharp.
fn has_small_beats(wave: &[f32]) -> bool {
    let slopes = Slopes::of(wave, WINDOW - 4);
    let bend = wave.windows(5).map(|five| (2.0 * five[2] - five[0] - five[4]).abs()).fold(0.0, f32::max);
    slopes.restlessness() < 0.14 && bend > 1.35 * slopes.steepest
}
