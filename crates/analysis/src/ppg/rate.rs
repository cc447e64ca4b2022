//! The heart rate from sliding spectra of the pulse wave, and whether it can be shown.

use super::clean::{last_seconds, mean_square};
use super::clues::{ClueFinder, Clues, RATES};
use super::effort::Effort;
use super::lights::Lights;
use super::model::answers;
use super::tracker::{Belief, Estimate, Odds, place};
use crate::model::Network;

/// After this long without a spectrum or a count, the rate that was being followed is forgotten.
const FORGET_S: f64 = 20.0;
/// What it takes to show a first rate, to show one again, and to go on showing one. Any noise has a line in it now and then,
/// and exercise makes steady lines that are no pulse.
const FIRST_AT_REST: Needed = Needed { chance: 0.995, sight: 0.55 };
const FIRST_IN_EXERCISE: Needed = Needed { chance: 0.995, sight: 0.3 };
const AGAIN_AT_REST: Needed = Needed { chance: 0.8, sight: -0.05 };
const AGAIN_IN_EXERCISE: Needed = Needed { chance: 0.95, sight: 0.3 };
const TO_GO_ON: Needed = Needed { chance: 0.6, sight: -0.05 };
/// A rate that has not been shown for this long is a first one again.
const LAPSE_S: f64 = 90.0;
const SIGHT_MEMORY_S: u32 = 12;
/// Newest seconds with less than this share of a window's power are the filters ringing after a wild sample.
const RINGING_SHARE: f32 = 1e-6;

struct Needed {
    /// That the tracker's rate is right.
    chance: f32,
    /// The tracker can be sure from the effort alone, or of a pulse that hides under the steps. So a peak of this height must
    /// also have been in sight lately, once the movement is removed.
    sight: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Rate {
    pub(super) bpm: f32,
    pub(super) is_sure: bool,
}

pub(super) struct RateFinder {
    network: &'static Network,
    finder: ClueFinder,
    belief: Belief,
    /// A rate from counted pulses, which is newer than the belief.
    counted_bpm: Option<f32>,
    followed_s: u32,
    last_s: f64,
    sure_s: f64,
    /// The recent height of the spectrum at the tracked rate.
    sight: f32,
    /// What the last spectra were taken of; empty while pulses are counted.
    pub(super) cleaned: Vec<f32>,
}

impl RateFinder {
    pub(super) fn new(network: &'static Network) -> Self {
        Self {
            network,
            finder: ClueFinder::new(),
            belief: Belief::IGNORANT,
            counted_bpm: None,
            followed_s: 0,
            last_s: 0.0,
            sure_s: f64::MIN,
            sight: 0.0,
            cleaned: Vec::new(),
        }
    }

    /// Call for a second whose pulses were so clear that no spectrum was needed.
    pub(super) fn rest(&mut self, t_s: f64, bpm: f32) {
        (self.counted_bpm, self.followed_s) = (Some(bpm), self.followed_s.saturating_add(1));
        (self.last_s, self.sure_s, self.sight) = (t_s, t_s, 1.0);
        self.cleaned.clear();
    }

    pub(super) fn clues(&mut self, t_s: f64, lights: &mut Lights, effort: &Effort) -> Clues {
        let counted_bpm = self.counted_bpm.take();
        if t_s - std::mem::replace(&mut self.last_s, t_s) > FORGET_S {
            self.forget();
        } else if let Some(bpm) = counted_bpm {
            self.belief = Belief::near(bpm);
            self.finder.forget();
        }
        let window = lights.window(t_s, effort.motion());
        let clues = self.finder.find(&window, lights.lead().end(), effort, self.followed_s);
        (self.cleaned, self.followed_s) = (window.cleaned, self.followed_s.saturating_add(1));
        clues
    }

    pub(super) fn second(&mut self, t_s: f64, lights: &mut Lights, effort: &Effort) -> Rate {
        let clues = self.clues(t_s, lights, effort);
        let answers = answers(self.network, &clues, &mut Vec::with_capacity(self.network.widths().iter().sum()));
        let (odds, [.., offsets]) = (Odds::new(&answers), &answers);
        self.belief = self.belief.drifted(&odds).weighed(&odds);
        let Estimate { bpm, chance } = self.belief.estimate(offsets);
        let is_ringing = mean_square(last_seconds(&self.cleaned, 2.0)) < RINGING_SHARE * mean_square(&self.cleaned);
        if is_ringing || !bpm.is_finite() {
            self.forget();
            return Rate { bpm: self.belief.estimate(&[0.0; RATES]).bpm, is_sure: false };
        }
        lights.weigh(bpm);
        let height = clues.heights()[(place(bpm).round() as usize).min(RATES - 1)];
        self.sight += (height - self.sight) / self.followed_s.min(SIGHT_MEMORY_S) as f32;
        let needed = match (t_s - self.sure_s, effort.is_exercising()) {
            (..=1.5, _) => TO_GO_ON,
            (..=LAPSE_S, true) => AGAIN_IN_EXERCISE,
            (..=LAPSE_S, false) => AGAIN_AT_REST,
            (_, true) => FIRST_IN_EXERCISE,
            (_, false) => FIRST_AT_REST,
        };
        let is_sure = chance >= needed.chance && self.sight >= needed.sight;
        if is_sure {
            self.sure_s = t_s;
        }
        Rate { bpm, is_sure }
    }

    fn forget(&mut self) {
        (self.belief, self.followed_s, self.sure_s) = (Belief::IGNORANT, 0, f64::MIN);
        self.finder.forget();
    }
}
