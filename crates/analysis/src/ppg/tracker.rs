//! Follows the heart rate from second to second, as a probability for every rate and for there being no pulse.

use super::clues::{FIRST_BIN, RATES, Row, STEP_BPM};
use super::model::ANSWERS;
use std::array::from_fn;
use std::ops::Range;
use wide::f32x4;

/// The chances, each second, of a leap to any rate at all, of losing the pulse, and of finding it.
pub const LEAP_CHANCE: f32 = 3e-4;
pub const LOSS_CHANCE: f32 = 1e-3;
pub const FIND_CHANCE: f32 = 0.02;
/// The share of a second's moves that go two bins instead of one.
pub const STRIDE_SHARE: f32 = 0.15;
/// No one second's evidence counts for more than this, as a log.
pub const MOST_EVIDENCE: f32 = 12.0;
/// The rate is read from the bins this near the likeliest.
const READ_REACH: usize = 3;
/// A rate is taken for right if the true one is within this many bins, about 13 bpm.
const RIGHT_REACH: usize = 4;

#[derive(Clone, Copy)]
pub struct Belief {
    pub rates: Row,
    pub no_pulse: f32,
}

#[derive(Clone, Copy)]
pub struct Estimate {
    pub bpm: f32,
    /// The probability that it is right.
    pub chance: f32,
}

/// The model's answers for one second, as factors and probabilities.
pub struct Odds {
    pub evidence: Row,
    pub up: Row,
    pub down: Row,
}

impl Odds {
    pub fn new(answers: &[Row; ANSWERS]) -> Self {
        let [evidence, up, down] = from_fn(|answer| {
            let mut odds = answers[answer].map(|log| log.clamp(-MOST_EVIDENCE, MOST_EVIDENCE));
            odds.as_chunks_mut::<4>().0.iter_mut().for_each(|four| *four = f32x4::from(*four).exp().to_array());
            odds
        });
        let chance = |odds: &Row| from_fn(|rate| odds[rate] / (1.0 + up[rate] + down[rate]));
        Self { evidence, up: chance(&up), down: chance(&down) }
    }
}

/// Where `bpm` lies among the rates.
pub fn place(bpm: f32) -> f32 {
    bpm / STEP_BPM - FIRST_BIN as f32
}

/// The rate `bins` from `rate`, or the last one on that side.
pub fn moved(rate: usize, bins: isize) -> usize {
    rate.saturating_add_signed(bins).min(RATES - 1)
}

impl Belief {
    pub const IGNORANT: Self = Self { rates: [0.8 / RATES as f32; RATES], no_pulse: 0.2 };

    pub fn near(bpm: f32) -> Self {
        let rates = from_fn(|rate| (1.0 + (rate as f32 - place(bpm)).powi(2) / 4.0).powi(-3));
        Self { rates, no_pulse: 0.0 }.normalised()
    }

    /// A second later, before its evidence.
    pub fn drifted(&self, odds: &Odds) -> Self {
        let held = 1.0 - self.no_pulse;
        let mut rates = [(LEAP_CHANCE * held + FIND_CHANCE * self.no_pulse) / RATES as f32; RATES];
        for (rate, chance) in self.rates.iter().enumerate() {
            let chance = chance * (1.0 - LEAP_CHANCE - LOSS_CHANCE);
            rates[rate] += chance * (1.0 - odds.up[rate] - odds.down[rate]);
            for (way, moving) in [(1, chance * odds.up[rate]), (-1, chance * odds.down[rate])] {
                rates[moved(rate, way)] += moving * (1.0 - STRIDE_SHARE);
                rates[moved(rate, 2 * way)] += moving * STRIDE_SHARE;
            }
        }
        Self { rates, no_pulse: LOSS_CHANCE * held + (1.0 - FIND_CHANCE) * self.no_pulse }
    }

    pub fn weighed(&self, odds: &Odds) -> Self {
        Self { rates: from_fn(|rate| self.rates[rate] * odds.evidence[rate]), ..*self }.normalised()
    }

    fn normalised(self) -> Self {
        let total = self.rates.iter().sum::<f32>() + self.no_pulse;
        Self { rates: self.rates.map(|chance| chance / total), no_pulse: self.no_pulse / total }
    }

    /// The rates round the likeliest.
    pub fn likeliest(&self) -> Range<usize> {
        let broad = |rate: usize| self.rates[rate] + self.rates[around(rate, 1)].iter().sum::<f32>();
        around((0..RATES).max_by(|&a, &b| broad(a).total_cmp(&broad(b))).unwrap_or(0), READ_REACH)
    }

    /// `offsets` is the model's last answer.
    pub fn estimate(&self, offsets: &Row) -> Estimate {
        let near = self.likeliest();
        let total: f32 = self.rates[near.clone()].iter().sum();
        let place = near.map(|rate| self.rates[rate] * (rate as f32 + offsets[rate])).sum::<f32>() / total;
        let place = place.clamp(-1.0, RATES as f32);
        let chance = self.rates[around((place.round() as usize).min(RATES - 1), RIGHT_REACH)].iter().sum();
        Estimate { bpm: (place + FIRST_BIN as f32) * STEP_BPM, chance }
    }
}

fn around(rate: usize, reach: usize) -> Range<usize> {
    rate.saturating_sub(reach)..RATES.min(rate + reach + 1)
}
