//! Tells being up from resting. The networks have only seen people in bed, so these rules decide where they apply.

use super::epoch::Epoch;
use super::{mean, minutes};
use crate::dsp::{median_of, quantile};

pub(super) const SHORT: usize = minutes(10);
pub(super) const MEDIUM: usize = minutes(60);
pub(super) const LONG: usize = minutes(120);
pub(super) const BLOCK: usize = minutes(20);
pub(super) const BLOCKS_A_DAY: usize = 72;

/// A rate this far above the day's low is seldom kept up for long in sleep.
const RAISED: f32 = 1.22;
/// No labelled night's usual step was as large.
const RESTLESS_STEP: f32 = 0.028;
const RESTLESS_STEP_WITH_APNOEA: f32 = 0.043;
/// Every labelled night of a healthy sleeper had a block calmer than this.
const CALM_STEP: f32 = 0.013;

/// The heart over 20 min.
#[derive(Clone, Copy)]
pub(super) struct Block {
    bpm: f32,
    /// The usual change from one epoch to the next, as a share of the rate.
    step: f32,
}

impl Block {
    pub(super) fn of(epochs: &[Epoch]) -> Option<Self> {
        let rates: Vec<f32> = epochs.iter().filter_map(|epoch| epoch.heart_bpm).collect();
        let step = median_of(rates.windows(2).map(|pair| (pair[1] / pair[0]).ln().abs()))?;
        Some(Self { bpm: median_of(rates.iter().copied())?, step }).filter(|_| rates.len() >= BLOCK / 2)
    }
}

/// The lowest rate kept up for a twelfth of the time.
pub(super) fn low_bpm(blocks: &[Option<Block>]) -> Option<f32> {
    let mut rates: Vec<f64> = blocks.iter().flatten().map(|block| block.bpm.into()).collect();
    quantile(&mut rates, 1.0 / 12.0).map(|bpm| bpm as f32)
}

/// `around(count)` gives up to that many epochs at the moment in question.
pub(super) fn is_up<'a>(around: &dyn Fn(usize) -> &'a [Epoch], low_bpm: Option<f32>) -> bool {
    let raised_bpm = low_bpm.map_or(f32::MAX, |low_bpm| RAISED * low_bpm);
    let moving_now = moving_share(around(SHORT));
    let hour = around(MEDIUM);
    let keeps_moving = hour.len() >= BLOCK && moving_share(hour) >= Some(0.45);
    let stays_raised = share_above(around(LONG), raised_bpm) >= 0.6 && share_above(around(SHORT), raised_bpm) >= 0.5;
    let races = share_above(around(SHORT), 115.0) >= 0.8;
    (keeps_moving || stays_raised || races) && moving_now.is_none_or(|share| share >= 0.15)
}

fn moving_share(epochs: &[Epoch]) -> Option<f32> {
    mean(epochs.iter().filter_map(|epoch| epoch.counts).map(|counts| f32::from(counts > 0.0)))
}

fn share_above(epochs: &[Epoch], limit_bpm: f32) -> f32 {
    mean(epochs.iter().filter_map(|epoch| epoch.heart_bpm).map(|bpm| f32::from(bpm > limit_bpm))).unwrap_or(0.0)
}

/// How much a whole stretch looks like sleep.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    Against,
    /// It may as well be sitting quietly.
    Weak,
    Good,
}

pub(super) fn evidence(epochs: &[Epoch]) -> Evidence {
    let with_motion = epochs.iter().filter(|epoch| epoch.counts.is_some()).count();
    if 2 * with_motion > epochs.len() {
        let is_plain = epochs.len() >= minutes(60) && moving_share(epochs) < Some(0.25);
        return if is_plain { Evidence::Good } else { Evidence::Weak };
    }
    let blocks: Vec<_> =
        (0..epochs.len()).step_by(SHORT).map(|at| Block::of(&epochs[at..epochs.len().min(at + BLOCK)])).collect();
    let calmest = blocks.iter().flatten().map(|block| block.step).fold(f32::MAX, f32::min);
    let often_raised = low_bpm(&blocks).is_some_and(|low_bpm| share_above(epochs, RAISED * low_bpm) > 0.3);
    let is_calm = calmest < CALM_STEP;
    // Apnoea keeps a sleeping heart restless, and only the network that reads beats has seen that.
    let has_beats = 2 * epochs.iter().filter(|epoch| epoch.beat_shape.is_some()).count() > epochs.len();
    let restless_step = if has_beats { RESTLESS_STEP_WITH_APNOEA } else { RESTLESS_STEP };
    let is_restless = median_of(blocks.iter().flatten().map(|block| block.step)) > Some(restless_step);
    let is_unlike_sleep = often_raised || (is_restless && epochs.len() >= MEDIUM) || epochs.len() > minutes(11 * 60);
    if epochs.len() > minutes(16 * 60) || (is_unlike_sleep && !is_calm) {
        Evidence::Against
    } else if is_calm && !often_raised && epochs.len() >= minutes(180) {
        Evidence::Good
    } else {
        Evidence::Weak
    }
}

/// Counts the time away from rest. A rest outlasts a trip to the bathroom, and a link lost for an hour or two.
#[derive(Default)]
pub(super) struct Absence {
    up: usize,
    all: usize,
}

impl Absence {
    /// Whether the epoch is one of rest.
    pub(super) fn push(&mut self, epoch: &Epoch, is_up: bool) -> bool {
        let is_rest = epoch.is_measured() && !is_up;
        let up = self.up + usize::from(is_up && epoch.is_measured());
        *self = if is_rest { Self::default() } else { Self { up, all: self.all + 1 } };
        is_rest
    }

    pub(super) fn ends_rest(&self) -> bool {
        self.up >= minutes(40) || self.all >= minutes(180)
    }
}
