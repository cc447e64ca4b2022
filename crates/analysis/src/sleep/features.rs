//! Turns epochs into a network's inputs.
//!
//! [`Trends`] describes the way to an epoch. Live staging runs it forwards; the morning runs it backwards too.
//! [`Scale`] then states each trend against its usual value in the same rest, which removes most of what differs
//! between people and between sensors.

use super::beat_shape::{SHAPE_FLOORS, SHAPE_LENGTH};
use super::epoch::Epoch;
use super::model::Inputs;
use super::{deviation, minutes};
use crate::dsp::{median_of, quantiles};

const CLOCK_LENGTH: usize = 4;
/// Where the half hour's median step stands among the heart's trends.
const USUAL_STEP_TREND: usize = 18;
/// Added before taking a spread's logarithm.
const SPREAD_OFFSET: f32 = 0.004;

// For each kind of trend, the least spread that is taken for more than noise.
pub(super) const LEVEL: f32 = 0.01;
pub(super) const SPREAD: f32 = 0.11;
const SINCE: f32 = 0.27;

impl Inputs {
    /// The groups are the trends in heart rate, in heart rate while still, in motion, and in beat shape.
    fn groups(self) -> &'static [usize] {
        match self {
            Self::HeartAndMotion => &[0, 1, 2],
            Self::Beats => &[0, 3],
            Self::Heart => &[0],
            Self::Motion => &[2],
        }
    }
}

/// Values with their floors, by group. A group is empty when the epoch lacks its signal.
#[derive(Clone, Default)]
pub(super) struct Row([Vec<(f32, f32)>; 4]);

impl Row {
    pub(super) fn append(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(group, more)| group.extend(more));
    }

    pub(super) fn append_to_heart(&mut self, more: Vec<(f32, f32)>) {
        self.0[0].extend(more);
    }
}

/// One epoch's scaled features.
#[derive(Clone)]
pub struct Example {
    clock: [f32; CLOCK_LENGTH],
    groups: [Vec<f32>; 4],
    /// The rest's usual change in heart rate from one epoch to the next, as a share of the rate.
    pub(super) usual_step: f32,
}

impl Example {
    /// The best inputs that the epoch has.
    pub fn inputs(&self) -> Option<Inputs> {
        Inputs::ALL.into_iter().find(|inputs| inputs.groups().iter().all(|&group| !self.groups[group].is_empty()))
    }

    /// It is short of any group that the epoch lacks.
    pub fn features(&self, inputs: Inputs) -> Vec<f32> {
        let mut features = self.clock.to_vec();
        inputs.groups().iter().for_each(|&group| features.extend(&self.groups[group]));
        features
    }
}

/// A mean that forgets.
#[derive(Clone, Copy, Default)]
pub(super) struct Fading {
    sum: f32,
    weight: f32,
}

impl Fading {
    pub(super) fn push(&mut self, value: f32, weight: f32, memory_epochs: f32) -> f32 {
        let kept = (-1.0 / memory_epochs).exp();
        *self = Self { sum: kept * self.sum + weight * value, weight: kept * self.weight + weight };
        self.mean()
    }

    pub(super) fn mean(self) -> f32 {
        self.sum / self.weight
    }
}

/// The means of one value over several memories.
fn fade<const N: usize>(means: &mut [Fading; N], value: f32, weight: f32, memories: [f32; N]) -> [f32; N] {
    std::array::from_fn(|index| means[index].push(value, weight, memories[index]))
}

/// The logarithm of the epochs since something last happened.
fn since(epochs: &mut f32, happened: bool) -> f32 {
    *epochs = if happened { 0.0 } else { (*epochs + 1.0).min(minutes(60) as f32) };
    epochs.ln_1p()
}

/// The last half hour of a value, newest first. Its first value stands in for the time before it.
#[derive(Default)]
struct Recent(Vec<f32>);

impl Recent {
    fn push(&mut self, value: f32) {
        self.0.insert(0, value);
        self.0.resize(minutes(30), value);
    }

    fn last(&self, count: usize) -> impl Iterator<Item = f32> + Clone {
        self.0.iter().copied().take(count)
    }

    fn quantiles<const N: usize>(&self, count: usize, shares: [f64; N]) -> [f32; N] {
        quantiles(self.last(count).map(f64::from), shares).map(|value| value as f32)
    }

    fn median(&self, count: usize) -> f32 {
        median_of(self.last(count)).unwrap_or(0.0)
    }
}

#[derive(Default)]
pub(super) struct Trends {
    heart: HeartTrends,
    motion: MotionTrends,
    beats: [[Fading; 2]; SHAPE_LENGTH],
}

impl Trends {
    pub(super) fn push(&mut self, epoch: &Epoch) -> Row {
        let motion = epoch.counts.map(|counts| self.motion.push(counts));
        let is_still = motion.is_none() || self.motion.is_still();
        let heart = epoch.heart_bpm.map(|bpm| self.heart.push(bpm, is_still));
        let still = (heart.is_some() && motion.is_some()).then(|| self.heart.while_still(is_still));
        let mut beats = Vec::new();
        for ((means, &value), floor) in self.beats.iter_mut().zip(epoch.beat_shape.iter().flatten()).zip(SHAPE_FLOORS) {
            beats.extend(fade(means, value, 1.0, [1.0, 6.0]).map(|mean| (mean, floor)));
        }
        let [heart, still, motion] = [heart, still, motion].map(Option::unwrap_or_default);
        Row([heart, still, motion, beats])
    }
}

/// Rates are logarithms, so that a difference is a ratio.
#[derive(Default)]
struct HeartTrends {
    rates: Recent,
    /// Rates with short surges removed.
    levels: Recent,
    steps: Recent,
    level_means: [Fading; 6],
    step_means: [Fading; 4],
    dip_mean: Fading,
    since_surge: [f32; 2],
    calm_rate_mean: Fading,
    calm_means: [Fading; 3],
    /// Changes over 90 s, which a sensor's jitter and averaging alter less than they do steps.
    drifts: Recent,
    still_rate_means: [Fading; 2],
    still_step_means: [Fading; 2],
}

impl HeartTrends {
    fn push(&mut self, bpm: f32, is_still: bool) -> Vec<(f32, f32)> {
        let rate = (bpm / 60.0).ln();
        self.steps.push((rate - self.rates.last(1).next().unwrap_or(rate)).abs());
        self.rates.push(rate);
        let level = self.rates.median(5);
        self.levels.push(level);

        let [now, lately, short, medium, long, longest] =
            fade(&mut self.level_means, level, 1.0, [2.0, 3.0, 10.0, 40.0, 60.0, 160.0]);
        let above_lowest = |count| level - self.levels.last(count).fold(level, f32::min);
        let levels = [rate - level, rate - short, now - short, now - medium, now - longest, short - long, lately];
        let mut row: Vec<_> = levels.into_iter().chain([20, 60].map(above_lowest)).map(|it| (it, LEVEL)).collect();

        let log_step = self.log_step();
        row.extend(fade(&mut self.step_means, log_step, 1.0, [1.0, 4.0, 12.0, 40.0]).map(|mean| (mean, SPREAD)));
        let deviations = [6, 20].map(|count| deviation(self.rates.last(count)));
        let spreads = deviations.into_iter().chain([7, 15, 30].map(|count| self.steps.median(count)));
        row.push((self.dip_mean.push(((level - rate).max(0.0) + 0.005).ln(), 1.0, 8.0), SPREAD / 2.0));
        row.extend(spreads.map(|spread| ((spread + SPREAD_OFFSET).ln(), SPREAD)));

        let surge = rate - self.rates.median(11);
        let sizes = self.since_surge.iter_mut().zip([0.08, 0.18]);
        row.extend(sizes.map(|(epochs, size)| (since(epochs, surge > size), SINCE)));
        row.extend(self.between_surges(is_still));
        let [[short_floor, short_top], [long_floor, long_top]] =
            [12, 30].map(|count| self.rates.quantiles(count, [0.2, 0.75]));
        row.extend([short_floor, long_floor].map(|floor| (floor - longest, LEVEL)));
        row.extend([short_top - short_floor, long_top - long_floor].map(|range| ((range + 0.005).ln(), SPREAD)));
        row
    }

    /// How much the rate varies when nothing stirs it, which is more in REM than in other sleep.
    fn between_surges(&mut self, is_still: bool) -> impl Iterator<Item = (f32, f32)> {
        let rate = self.rates.0[0];
        let weight = if self.steps.0[0] < 0.06 { 1.0 } else { 0.05 } * if is_still { 1.0 } else { 0.02 };
        let departure = ((rate - self.calm_rate_mean.push(rate, weight, 6.0)).abs() + SPREAD_OFFSET).ln();
        self.drifts.push((rate - self.rates.0[3]).abs());
        let calm = fade(&mut self.calm_means, departure, weight, [4.0, 12.0, 30.0]).map(|mean| (mean, 0.7 * SPREAD));
        calm.into_iter().chain([11, 25].map(|count| ((self.drifts.median(count) + SPREAD_OFFSET).ln(), SPREAD)))
    }

    fn log_step(&self) -> f32 {
        (self.steps.0[0] + 0.005).ln()
    }

    /// A heart that is restless in a still body marks REM.
    fn while_still(&mut self, is_still: bool) -> Vec<(f32, f32)> {
        let (weight, log_step) = (if is_still { 1.0 } else { 0.02 }, self.log_step());
        let [short, long] = fade(&mut self.still_step_means, log_step, weight, [5.0, 16.0]);
        let [now, usual] = fade(&mut self.still_rate_means, self.rates.0[0], weight, [4.0, 80.0]);
        vec![(short, SPREAD), (long, SPREAD), (now - usual, LEVEL)]
    }
}

#[derive(Default)]
struct MotionTrends {
    log_counts: Recent,
    means: [Fading; 4],
    since_movement: [f32; 3],
}

impl MotionTrends {
    fn push(&mut self, counts: f32) -> Vec<(f32, f32)> {
        self.log_counts.push(counts.ln_1p());
        let mut row: Vec<_> = self.log_counts.last(3).map(|log_counts| (log_counts, 0.8)).collect();
        row.push((f32::from(counts > 0.0), 0.15));
        row.extend(fade(&mut self.means, counts.ln_1p(), 1.0, [2.0, 6.0, 20.0, 60.0]).map(|mean| (mean.sqrt(), 0.25)));
        let sizes = self.since_movement.iter_mut().zip([0.0, 100.0, 500.0]);
        row.extend(sizes.map(|(epochs, size)| (since(epochs, counts > size), 0.65)));
        row
    }

    fn is_still(&self) -> bool {
        self.log_counts.last(3).all(|log_counts| log_counts == 0.0)
    }
}

/// Each trend's mean and mean square.
#[derive(Default)]
pub(super) struct Scale([Vec<[Fading; 2]>; 4]);

impl Scale {
    pub(super) fn learn(&mut self, row: &Row, memory_epochs: f32) {
        for (moments, group) in self.0.iter_mut().zip(&row.0) {
            moments.resize(moments.len().max(group.len()), Default::default());
            for ([mean, square], &(value, _)) in moments.iter_mut().zip(group) {
                mean.push(value, 1.0, memory_epochs);
                square.push(value * value, 1.0, memory_epochs);
            }
        }
    }

    /// `row` has been learned, and comes `elapsed` epochs into its rest.
    pub(super) fn example(&self, row: &Row, elapsed: usize) -> Example {
        let standard = |([mean, square], &(value, floor)): (&[Fading; 2], &(f32, f32))| {
            let variance = (square.mean() - mean.mean().powi(2)).max(0.0);
            ((value - mean.mean()) / (variance + floor * floor).sqrt()).clamp(-4.0, 4.0)
        };
        let elapsed = elapsed as f32;
        let [first, early, first_cycle] = [20.0, 60.0, 180.0].map(|epochs| (-elapsed / epochs).exp());
        Example {
            clock: [
                4.0 * (elapsed / minutes(480) as f32).min(1.0) - 2.0,
                8.0 * first,
                6.0 * early,
                5.0 * first_cycle - 1.0,
            ],
            groups: std::array::from_fn(|group| self.0[group].iter().zip(&row.0[group]).map(standard).collect()),
            usual_step: self.0[0].get(USUAL_STEP_TREND).map_or(0.0, |[mean, _]| mean.mean().exp() - SPREAD_OFFSET),
        }
    }
}
