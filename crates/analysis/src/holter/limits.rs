//! Finds where the waves of an averaged beat start and end.
//!
//! A small network scores every place that a limit could be. How tightly the scores gather says how sure it is.

use super::average::{Average, CENTRE, LENGTH, STEP_MS};
use super::shape::TINY;
use crate::dsp::moving_mean;
use crate::ecg::log_ratio;
use crate::model::{FixedPoint, Model, Spec, probability};
use std::ops::Range;

pub const QRS_LIMITS: Spec = Spec {
    file: "holter/qrs.model",
    data: "ecg-waves",
    inputs: "slope*26 mean_slope*11 rise*6 side level*2 distance*2 interval*2 travel*2 steepest_beyond setting*3",
    outputs: "onset end",
};
pub const SLOW_LIMITS: Spec = Spec { file: "holter/slow.model", ..QRS_LIMITS };
pub const LIMIT_INPUTS: usize = QRS_LIMITS.input_count();
const SLOPES: usize = 26;
/// The networks scale each wave to its own size, so they would find the end of one that is not there. A P or T wave
/// must be at least this share of the QRS complex.
const FAINTEST_WAVE: f32 = 0.02;
/// Gives the logit that an onset lies at a place, and the logit that an end does.
pub type LimitNet = FixedPoint<LIMIT_INPUTS, 32, 16>;

#[derive(Clone)]
pub struct LimitNets {
    pub qrs: LimitNet,
    /// For the P and T waves.
    pub slow: LimitNet,
}

impl Default for LimitNets {
    fn default() -> Self {
        Self {
            qrs: LimitNet::new(&Model::shipped(&QRS_LIMITS, include_bytes!("qrs.model"))),
            slow: LimitNet::new(&Model::shipped(&SLOW_LIMITS, include_bytes!("slow.model"))),
        }
    }
}

/// In steps of the averaged beat.
#[derive(Clone, Copy)]
pub struct Limit {
    pub place: f32,
    /// The mean distance of the scores from that place.
    pub doubt: f32,
    /// The best score, which is low when there is no such wave.
    pub presence: f32,
}

impl LimitNets {
    /// P onset, QRS onset, QRS end and T end.
    pub fn find(&self, average: &Average) -> [Limit; 4] {
        let [onset, end] = [false, true].map(|is_end| Search::of_qrs(average, is_end).run(&self.qrs));
        let qrs = [onset.place, end.place];
        let [p, t] = [false, true].map(|is_end| Search::beside_qrs(average, qrs, is_end).run(&self.slow));
        let swing = |from: f32, to: f32| swing(&average.wave[from as usize..=to.max(from) as usize]);
        let least = (FAINTEST_WAVE * swing(onset.place, end.place)).max(4.0 * average.noise);
        let unless_flat =
            |limit: Limit, swing: f32| if swing < least { Limit { presence: 0.0, ..limit } } else { limit };
        [unless_flat(p, swing(p.place, onset.place - 3.0)), onset, end, unless_flat(t, swing(end.place + 8.0, t.place))]
    }
}

/// How far a stretch bows away from the straight line between its ends.
fn swing(wave: &[f32]) -> f32 {
    let (first, rise) = (wave[0], (wave[wave.len() - 1] - wave[0]) / wave.len() as f32);
    wave.iter().enumerate().map(|(at, value)| (value - first - rise * at as f32).abs()).fold(0.0, f32::max)
}

/// The look for one limit. An onset is looked for as an end would be, with time running backwards.
pub struct Search {
    pub places: Range<usize>,
    is_end: bool,
    /// Steps between the slopes that the network is shown.
    stride: isize,
    /// Both over the steepest slope of the wave in question. Slopes of other waves are zero.
    slopes: Vec<f32>,
    levels: Vec<f32>,
    /// The sum of the slopes' sizes before each place.
    travel: Vec<f32>,
    /// A slope of this share of the steepest is where a wave is seen to begin.
    faint: f32,
    /// The place from which the interval that ends at this limit is counted.
    origin: f32,
    interval: f32,
    /// The same at every place: the noise, the wave's size against the QRS complex, and the other's width.
    setting: [f32; 3],
}

fn slopes_of(wave: &[f32]) -> Vec<f32> {
    (0..LENGTH).map(|at| 0.5 * (wave[(at + 1).min(LENGTH - 1)] - wave[at.saturating_sub(1)])).collect()
}

fn steepest(slopes: &[f32]) -> f32 {
    slopes.iter().fold(TINY, |most, slope| slope.abs().max(most))
}

impl Search {
    pub fn of_qrs(average: &Average, is_end: bool) -> Self {
        let wave = moving_mean(&average.wave, 1);
        let slopes = slopes_of(&wave);
        let near = CENTRE - 25..CENTRE + 25;
        let (scale, energy) = (steepest(&slopes[near.clone()]), |at: usize| slopes[at].powi(2));
        let total = near.clone().map(energy).sum::<f32>() + TINY;
        let middle =
            near.clone().map(|at| energy(at) * (at as f32 - CENTRE as f32)).sum::<f32>() / total + CENTRE as f32;
        let width = (near.map(|at| energy(at) * (at as f32 - middle).powi(2)).sum::<f32>() / total).sqrt();
        let level = wave[CENTRE - 30..CENTRE - 14].iter().sum::<f32>() / 16.0;
        let search = Self {
            places: if is_end { middle as usize + 2..CENTRE + 46 } else { CENTRE - 42..middle as usize },
            stride: 1,
            faint: 0.04,
            origin: middle,
            setting: [log_ratio(average.noise, 0.03 * scale), 0.0, 2.0 * log_ratio(width, 4.0)],
            ..Self::blank(average, is_end)
        };
        search.with(&wave, &slopes, level, scale)
    }

    /// For the P wave's onset or the T wave's end, given the limits of the QRS complex.
    pub fn beside_qrs(average: &Average, [onset, end]: [f32; 2], is_end: bool) -> Self {
        let blank = Self::blank(average, is_end);
        let (first, last) = (onset as usize, end as usize + 1);
        let beat = blank.interval as usize;
        let within = match is_end {
            true => last..(first + beat).saturating_sub(4).clamp(last + 30, LENGTH),
            false => (last + 20).saturating_sub(beat).min(first - 30)..first,
        };
        // The QRS complexes are cut out before smoothing, or they would spill over the small waves.
        let held: Vec<f32> = (0..LENGTH).map(|at| average.wave[at.clamp(within.start, within.end - 1)]).collect();
        let wave = moving_mean(&moving_mean(&held, if is_end { 3 } else { 2 }), if is_end { 2 } else { 1 });
        let slopes = slopes_of(&wave);
        let (places, own) = match is_end {
            true => (
                last + 20..within.end,
                last + 15..within.end.min(first + (13.0 * blank.interval.powf(0.42)) as usize).max(last + 25),
            ),
            false => (within.start.max(first.saturating_sub(100))..first - 12, within.start.max(first - 60)..first - 3),
        };
        let (scale, qrs_scale) = (steepest(&slopes[own]), steepest(&slopes_of(&average.wave)[first..last]));
        let level = average.wave[first - 4..first].iter().sum::<f32>() / 4.0;
        let setting = [log_ratio(average.noise, scale), log_ratio(scale, 0.07 * qrs_scale), (end - onset - 24.0) / 8.0];
        let stride = if is_end { 3 } else { 2 };
        Self { places, stride, faint: 0.3, origin: onset, setting, ..blank }.with(&wave, &slopes, level, scale)
    }

    fn blank(average: &Average, is_end: bool) -> Self {
        let (slopes, levels, travel, setting) = Default::default();
        let interval = average.interval_ms.clamp(250.0, 2500.0) / STEP_MS;
        Self { places: 0..0, is_end, stride: 1, slopes, levels, travel, faint: 1.0, origin: 0.0, interval, setting }
    }

    fn with(mut self, wave: &[f32], slopes: &[f32], level: f32, scale: f32) -> Self {
        self.slopes = slopes.iter().map(|slope| slope / scale).collect();
        self.levels = wave.iter().map(|value| (value - level) / scale).collect();
        let mut sum = 0.0;
        let travel = self.slopes.iter().map(|slope| {
            sum += slope.abs();
            sum
        });
        self.travel = travel.collect();
        self
    }

    pub fn inputs(&self, place: usize) -> [f32; LIMIT_INPUTS] {
        let side = if self.is_end { 1 } else { -1 };
        let at = |outward: isize| place.saturating_add_signed(side * self.stride * outward).min(LENGTH - 1);
        let squashed = |value: f32| 2.5 * value / (value.abs() + 2.0 * self.faint);
        // Waves of either polarity look alike once the slope just inside the limit is made to fall.
        let sign = (-5..0).map(|outward| self.slopes[at(outward)]).sum::<f32>().signum();
        let mean_slope = |from: isize, to: isize| {
            squashed((self.travel[at(to)] - self.travel[at(from)]).abs() / (self.stride * (to - from)) as f32)
        };
        let rise = |value: f32| squashed(sign * side as f32 * value / (6 * self.stride) as f32);
        let away = (place as f32 - self.origin).abs();
        let spans = [
            (-36, -26),
            (-26, -18),
            (-18, -12),
            (-12, -7),
            (-7, -3),
            (-3, 0),
            (0, 3),
            (3, 7),
            (7, 12),
            (12, 18),
            (18, 28),
        ];
        let travelled = |from: usize, to: usize| (self.travel[to] - self.travel[from]).abs();
        let (inner, outer) = (self.origin as usize, if self.is_end { self.places.end - 1 } else { self.places.start });
        let slopes = (0..SLOPES as isize).map(|step| squashed(sign * self.slopes[at(step - 15)]));
        let rises = [-22, -12, -6, 6, 12, 22].map(|outward| rise(self.levels[at(outward)] - self.levels[place]));
        let usual_away = [[40.0, 100.0], [11.0, 13.0]][usize::from(self.stride == 1)][usize::from(self.is_end)];
        let rest = [
            side as f32,
            rise(self.levels[place]),
            rise(self.levels[place]).abs(),
            3.0 * (away / usual_away - 1.0),
            if self.stride == 3 { 6.0 * (away / (16.2 * self.interval.cbrt()) - 1.0) } else { 0.0 },
            if self.stride == 1 { 0.0 } else { 2.0 * log_ratio(self.interval, 220.0) },
            if self.stride == 1 { 0.0 } else { ((self.interval - away) / 40.0).min(3.0) - 2.0 },
            3.0 * travelled(place, outer) / (travelled(inner, outer) + TINY) - 1.0,
            log_ratio(travelled(inner, place), 15.0),
            squashed(steepest(&self.slopes[place.min(at(20))..=place.max(at(20))])),
        ];
        let mut values =
            slopes.chain(spans.map(|(from, to)| mean_slope(from, to))).chain(rises).chain(rest).chain(self.setting);
        std::array::from_fn(|_| {
            values.next().filter(|value| value.is_finite()).map_or(0.0, |value| value.clamp(-6.0, 6.0))
        })
    }

    fn run(&self, net: &LimitNet) -> Limit {
        let score = |place| probability(net.run(&self.inputs(place))[usize::from(self.is_end)]);
        // Squared, so that a long low tail does not draw the limit off its peak.
        let weights: Vec<(f32, f32)> = self.places.clone().map(|place| (place as f32, score(place).powi(2))).collect();
        let total = weights.iter().map(|&(_, weight)| weight).sum::<f32>() + TINY;
        let (mut place, mut left) = (self.places.start as f32, total / 2.0);
        for &(at, weight) in &weights {
            if weight >= left {
                place = at - 0.5 + left / weight;
                break;
            }
            left -= weight;
        }
        let doubt = weights.iter().map(|&(at, weight)| (at - place).abs() * weight).sum::<f32>() / total;
        Limit { place, doubt, presence: weights.iter().fold(0.0f32, |best, &(_, weight)| weight.max(best)).sqrt() }
    }
}
