//! Tells being up from resting, and weighs whether a rest was sleep. The networks have only seen people in bed.
//!
//! Each sign gives log-odds in proportion to its strength, and they are added. An unusual sleeper therefore loses
//! certainty before losing a night.

use super::epoch::Epoch;
use super::{mean, minutes};
use crate::dsp::{median_of, quantile};

pub(super) const SHORT: usize = minutes(10);
const HOUR: usize = minutes(60);
pub(super) const LONG: usize = minutes(120);
pub(super) const BLOCK: usize = minutes(20);
pub(super) const BLOCKS_A_DAY: usize = 72;

/// The log-odds that night mode or a set alarm gives to resting, and to sleep.
const KNOWN_IN_BED: f32 = 5.0;
/// Counts at which an epoch is half taken for movement, so that a twitch or a noisy sensor weighs little.
const HALF_MOVING_COUNTS: f32 = 50.0;

/// The heart over 20 min.
#[derive(Clone, Copy)]
pub(super) struct Block {
    bpm: f32,
    /// The usual change from one epoch to the next, as a share of the rate. An irregular rhythm has none.
    step: Option<f32>,
}

impl Block {
    pub(super) fn of(epochs: &[Epoch]) -> Option<Self> {
        let rates: Vec<f32> = epochs.iter().filter_map(|epoch| epoch.heart_bpm).collect();
        let step = median_of(rates.windows(2).map(|pair| (pair[1] / pair[0]).ln().abs()));
        let step = step.filter(|_| share(epochs, |epoch| epoch.is_irregular) < 0.5);
        Some(Self { bpm: median_of(rates.iter().copied())?, step }).filter(|_| rates.len() >= BLOCK / 2)
    }
}

/// The heart's low in the day around a moment.
#[derive(Clone, Copy)]
pub(super) struct Low {
    /// The lowest rate kept up for a twelfth of the time.
    bpm: f32,
    /// How far above it, as a logarithm, being up becomes as likely as resting.
    raised: f32,
}

impl Low {
    pub(super) fn of(blocks: &[Option<Block>]) -> Option<Self> {
        let mut rates: Vec<f64> = blocks.iter().flatten().map(|block| block.bpm.into()).collect();
        // A recording no longer than a night may be all night. One much longer must hold some day.
        let hours = (rates.len() * BLOCK) as f32 / HOUR as f32;
        let raised = 0.38 - 0.18 * ((hours - 9.0) / 5.0).clamp(0.0, 1.0);
        Some(Self { bpm: quantile(&mut rates, 1.0 / 12.0)? as f32, raised })
    }
}

/// `around(count)` gives up to that many epochs at the moment in question.
pub(super) fn is_up<'a>(around: &dyn Fn(usize) -> &'a [Epoch], low: Option<Low>) -> bool {
    let (now, hour) = (around(SHORT), around(HOUR));
    let now_bpm = rate_bpm(now, 0.5);
    let keeps_moving = movement(hour).filter(|_| hour.len() >= BLOCK).map(|movement| 15.0 * (movement - 0.43));
    let races = now_bpm.map(|bpm| (bpm - 112.0) / 4.0);
    let stays_raised = || {
        let (low, bpm) = (low?, now_bpm?.min(rate_bpm(around(LONG), 0.4)?));
        Some(((bpm / low.bpm).ln() - low.raised) / 0.04)
    };
    let odds: f32 = [keeps_moving, races, stays_raised()].into_iter().flatten().map(f32::exp).sum();
    let stillness = movement(now).map_or(0.0, |movement| 12.0 * (1.0 - movement / 0.2).max(0.0));
    odds.ln() > stillness + KNOWN_IN_BED * share(now, |epoch| epoch.is_in_bed)
}

pub(super) fn share(epochs: &[Epoch], holds: fn(&Epoch) -> bool) -> f32 {
    mean(epochs.iter().map(|epoch| f32::from(holds(epoch)))).unwrap_or(0.0)
}

/// From 0 for lying still to 1 for moving all the time.
fn movement(epochs: &[Epoch]) -> Option<f32> {
    mean(epochs.iter().filter_map(|epoch| epoch.counts).map(|counts| counts / (counts + HALF_MOVING_COUNTS)))
}

fn rate_bpm(epochs: &[Epoch], at_share: f64) -> Option<f32> {
    let mut rates: Vec<f64> = epochs.iter().filter_map(|epoch| epoch.heart_bpm).map(f64::from).collect();
    quantile(&mut rates, at_share).map(|bpm| bpm as f32)
}

/// How much a whole stretch looks like sleep.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    Against,
    /// It may as well be sitting quietly.
    Weak,
    Good,
}

impl Evidence {
    /// For a rest that has ended.
    pub(super) fn of(epochs: &[Epoch]) -> Self {
        Self::from_log_odds(from_length(epochs) + from_signs(epochs))
    }

    /// For a rest that may yet go on, so that its length says nothing.
    pub(super) fn so_far(epochs: &[Epoch]) -> Self {
        Self::from_log_odds(from_signs(epochs))
    }

    fn from_log_odds(log_odds: f32) -> Self {
        match log_odds {
            1.0.. => Self::Good,
            -3.0.. => Self::Weak,
            _ => Self::Against,
        }
    }
}

pub(super) fn has_motion(epochs: &[Epoch]) -> bool {
    share(epochs, |epoch| epoch.counts.is_some()) > 0.5 * share(epochs, Epoch::is_measured)
}

/// Few people keep still for an hour while awake, but many keep a low heart rate for two.
fn from_length(epochs: &[Epoch]) -> f32 {
    let hours = share(epochs, Epoch::is_measured) * epochs.len() as f32 / HOUR as f32;
    if has_motion(epochs) {
        return (1.0 + 3.0 * hours.ln()).min(3.5);
    }
    let too_long = (1.2 * (hours - 9.5)).clamp(0.0, 3.0);
    (2.5 * (hours / 2.0).ln()).min(3.0) - too_long
}

fn from_signs(epochs: &[Epoch]) -> f32 {
    let fast = rate_bpm(epochs, 0.5).map_or(0.0, |bpm| ((bpm - 82.0) / 5.5).max(0.0));
    let restless = match movement(epochs).filter(|_| has_motion(epochs)) {
        Some(movement) => (15.0 * (movement - 0.15)).max(0.0),
        None => unsettled(epochs),
    };
    KNOWN_IN_BED * share(epochs, |epoch| epoch.is_in_bed) - fast - restless
}

/// A waking heart wanders, stays above its low, and is seldom calm. Apnoea or a poor sensor can give any of these
/// signs, so together they can make a whole night doubtful, but no more.
fn unsettled(epochs: &[Epoch]) -> f32 {
    let starts = (0..epochs.len()).step_by(SHORT);
    let blocks: Vec<_> = starts.map(|at| Block::of(&epochs[at..epochs.len().min(at + BLOCK)])).collect();
    let mut steps: Vec<f64> = blocks.iter().flatten().filter_map(|block| block.step).map(f64::from).collect();
    let calm_step = quantile(&mut steps, 1.0 / 6.0);
    let wander = median_of(blocks.windows(3).filter_map(|three| Some((three[2]?.bpm / three[0]?.bpm).ln().abs())));
    let raised = Low::of(&blocks).zip(rate_bpm(epochs, 0.5)).map(|(low, bpm)| (bpm / low.bpm).ln());
    let signs = [
        calm_step.map(|step| (4.5 * (step as f32 / 0.019).ln()).max(0.0)),
        wander.map(|wander| ((wander - 0.04) / 0.008).clamp(0.0, 1.8)),
        raised.map(|raised| ((raised - 0.085) / 0.03).clamp(0.0, 1.0)),
    ];
    signs.into_iter().flatten().sum::<f32>().min(4.5)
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
