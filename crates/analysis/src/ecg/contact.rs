//! What the raw samples of one second say about the electrodes and the converter.

use super::lanes::{extremes, sum};
use super::resample::WORKING_HZ;
use crate::dsp::tail;

/// The share of a second at a rail that counts as clipping. The tip of a tall R wave does not reach it.
const CLIPPING_SHARE: f32 = 0.12;
/// Of a signal that is only hum, less than this share is left after filtering.
const HUM_LEAVES: f32 = 0.03;
const STUCK_SHARE: f32 = 0.9;
/// A beat takes more values than this, whatever the converter.
const FEWEST_VALUES: usize = 4;

/// A baseline lurches when it moves in a second by this share of the beats' height, and this many times its usual move.
const LURCH_SHARE: f32 = 0.35;
const LURCH_MOVES: f32 = 4.0;

#[derive(Clone, Copy)]
pub(super) enum Contact {
    /// No samples came.
    Absent,
    /// At a rail throughout.
    Stuck,
    /// A flat line, a flickering last bit, or nothing but hum.
    Empty,
    Clipping,
    Live,
}

/// Follows the baseline. An amplifier that is knocked off it is blind for a while, which looks just like a pause.
#[derive(Default)]
pub(super) struct Baseline {
    level: Option<f32>,
    usual_move: f32,
    usual_height: f32,
    /// In the last second.
    pub(super) lurched: bool,
    /// It moved little beside the height of the wave, as it does under beats and not under knocks.
    pub(super) is_level: bool,
}

impl Baseline {
    /// `wave` is filtered, and `height` is its range in the last second.
    pub(super) fn second(&mut self, wave: &[f32], height: f32) {
        let level = sum(tail(wave, WORKING_HZ as usize)) / WORKING_HZ as f32;
        let moved = self.level.replace(level).map_or(0.0, |before| (level - before).abs());
        self.is_level = moved < 0.25 * height;
        self.lurched =
            moved > (LURCH_SHARE * self.usual_height).max(LURCH_MOVES * self.usual_move) && self.usual_height > 0.0;
        let follow =
            |usual: f32, now: f32| if usual > 0.0 { usual + 0.1 * (now.min(2.0 * usual) - usual) } else { now };
        (self.usual_move, self.usual_height) = (follow(self.usual_move, moved), follow(self.usual_height, height));
    }
}

pub(super) struct Electrodes {
    rails: Option<[f32; 2]>,
    /// Those of the second under way.
    samples: Vec<f32>,
    /// From the lowest to the highest sample, in each of the last two seconds.
    ranges: [f32; 2],
}

impl Electrodes {
    pub(super) fn new(rails: Option<[f32; 2]>) -> Self {
        let rails =
            rails.map(|[a, b]| [a.min(b), a.max(b)]).filter(|[low, high]| low < high && (high - low).is_finite());
        Self { rails, samples: Vec::new(), ranges: [f32::INFINITY; 2] }
    }

    pub(super) fn push(&mut self, values: &[f32]) {
        self.samples.extend_from_slice(values);
    }

    /// Whether the second under way ends in nothing but loud hum that was not there before. `wave` is filtered.
    pub(super) fn hum_took_over(&self, wave: &[f32]) -> bool {
        let range = |values: &[f32], count: usize| {
            let [low, high] = extremes(tail(values, count));
            high - low
        };
        let raw = range(&self.samples, self.samples.len() / 2);
        raw > 2.0 * self.ranges[0] && range(wave, WORKING_HZ as usize / 2) < HUM_LEAVES * raw
    }

    /// Judges the second, given how far the signal swung once hum was removed and how strong the beats have been.
    pub(super) fn second(&mut self, swing: f32, beat_strength: Option<f32>) -> Contact {
        let [low, high] = extremes(&self.samples);
        self.ranges = [self.ranges[1], (high - low).abs()];
        let verdict = self.judge([low, high], swing, beat_strength.unwrap_or(0.0));
        self.samples.clear();
        verdict
    }

    fn judge(&self, [low, high]: [f32; 2], swing: f32, beat_strength: f32) -> Contact {
        if self.samples.is_empty() {
            return Contact::Absent;
        }
        let share_beyond = |[bottom, top]: [f32; 2]| {
            let beyond = self.samples.iter().map(|&value| u32::from(value <= bottom) + u32::from(value >= top));
            beyond.sum::<u32>() as f32 / self.samples.len() as f32
        };
        let railed = match self.rails {
            Some([bottom, top]) => {
                let margin = 1e-4 * top - 1e-4 * bottom;
                let limits = [bottom + margin, top - margin];
                if low <= limits[0] || high >= limits[1] { share_beyond(limits) } else { 0.0 }
            }
            // Unknown rails show as plateaus at the extremes of a swing that is too wide for a beat.
            None if beat_strength > 0.0 && high - low > 6.0 * beat_strength => share_beyond([low, high]),
            None => 0.0,
        };
        if railed > STUCK_SHARE {
            Contact::Stuck
        } else if swing < HUM_LEAVES * (high - low) || swing < 0.002 * beat_strength || self.takes_few_values() {
            Contact::Empty
        } else if railed > CLIPPING_SHARE {
            Contact::Clipping
        } else {
            Contact::Live
        }
    }

    fn takes_few_values(&self) -> bool {
        let (mut seen, mut count) = ([f32::NAN; FEWEST_VALUES], 0);
        self.samples.iter().all(|value| {
            seen.contains(value) || {
                count += 1;
                seen.get_mut(count - 1).map(|slot| *slot = *value).is_some()
            }
        })
    }
}
