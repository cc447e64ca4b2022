//! Describes the minutes around one minute of beats.
//!
//! In an apnoea the heart slows, and it surges as breathing returns; breathing's own ripple on the intervals fades and
//! comes back with it. Both repeat every 25 to 90 s.

use crate::dsp::{Fourier, dot, hann, median_of, moving_mean};
use crate::hrv::{Interval, are_averaged};
use crate::sleep::around::near;
use crate::sleep::mean;
use std::ops::Range;

pub(super) const CYCLE_FEATURES: usize = 34;

/// Intervals are resampled at 2 Hz, over 6 min centred on the minute.
const POINTS: usize = 720;
const MINUTE_POINTS: usize = 120;
const CYCLE_POINTS: usize = 600;
const LONG_POINTS: usize = 512;
const SHORT_POINTS: usize = 128;
/// Bins of 1/256 Hz, from slow drift up to fast breathing.
const BAND_EDGES: [usize; 13] = [1, 3, 5, 7, 10, 14, 20, 30, 40, 55, 75, 100, 130];
const RIPPLE_BAND_EDGES: [usize; 5] = [1, 3, 6, 11, 20];
/// A minute is judged when sound intervals cover this share of it, and of the minutes around it.
const LEAST_COVERED: f64 = 0.35;

/// A minute's mean log interval, and its other features.
pub(super) type Cycles = (f32, [f32; CYCLE_FEATURES]);

pub(super) struct Meter {
    /// Without early, missed and invented beats.
    sound: Vec<Interval>,
    long: (Fourier, Vec<f32>),
    short: (Fourier, Vec<f32>),
}

impl Meter {
    pub(super) fn new(intervals: &[Interval]) -> Self {
        // The swings of apnoea are steep enough to be excluded from HRV, so an interval like its neighbours stays.
        let is_sound = |&at: &usize| {
            let Interval { ms, normal, .. } = intervals[at];
            let usual_ms = || median_of(near(intervals, at, 2).iter().map(|it| it.ms as f32)).unwrap_or(0.0);
            (300.0..2200.0).contains(&ms) && (normal || (ms as f32 / usual_ms() - 1.0).abs() < 0.1)
        };
        let [long, short] = [LONG_POINTS, SHORT_POINTS].map(|size| (Fourier::new(size), hann(size)));
        Self { sound: (0..intervals.len()).filter(is_sound).map(|at| intervals[at]).collect(), long, short }
    }

    pub(super) fn minute(&mut self, start_s: f64) -> Option<Cycles> {
        let grid = self.grid(start_s + 30.0)?;
        let less = |values: &[f32], other: &[f32]| values.iter().zip(other).map(|(a, b)| a - b).collect::<Vec<_>>();
        let slow = moving_mean(&moving_mean(&grid, 4), 2);
        let squares: Vec<f32> = less(&grid, &slow).iter().map(|fast| fast * fast).collect();
        let ripple = moving_mean(&moving_mean(&squares, 5), 4);
        let ripple: Vec<f32> = ripple.iter().map(|power| 0.5 * (power.max(0.0) + 1e-5).ln()).collect();
        let (swing, ripple_swing) = (less(&slow, &moving_mean(&grid, 80)), less(&ripple, &moving_mean(&ripple, 80)));
        let (swing, ripple_swing) = (middle(&swing, CYCLE_POINTS), middle(&ripple_swing, CYCLE_POINTS));

        let mut features = Vec::with_capacity(CYCLE_FEATURES);
        let long = power(&mut self.long, &grid);
        let total = log_sum(&long, 1..130);
        features.extend(BAND_EDGES.windows(2).map(|band| log_sum(&long, band[0]..band[1]) - total));
        features.push(total);
        let long = power(&mut self.long, &ripple);
        features.extend(RIPPLE_BAND_EDGES.windows(2).map(|band| log_sum(&long, band[0]..band[1])));
        let short = power(&mut self.short, &grid);
        let [very_low, low, high] = [1..4, 4..10, 10..32].map(|band| log_sum(&short, band));
        features.extend([very_low - high, low - high, high]);
        features.extend(repetition(swing));
        let inner = middle(swing, CYCLE_POINTS - 40);
        features.extend([0, 10, 20, 30, 40].map(|lag| likeness(inner, &ripple_swing[lag..][..inner.len()])));
        features.extend([
            (range(middle(swing, MINUTE_POINTS)) + 0.005).ln(),
            (mean(swing.iter().map(|value| value.abs()))? + 0.002).ln(),
            (range(middle(&ripple, MINUTE_POINTS)) + 0.05).ln(),
        ]);
        Some((mean(middle(&grid, MINUTE_POINTS).iter().copied())?, features.try_into().ok()?))
    }

    /// The logarithm of the interval, bridging gaps with straight lines.
    fn grid(&self, centre_s: f64) -> Option<Vec<f32>> {
        let covered = |reach_s: f64| {
            let place = |t_s: f64| self.sound.partition_point(|interval| interval.t_s < t_s);
            let within = &self.sound[place(centre_s - reach_s)..place(centre_s + reach_s)];
            (within.iter().map(|interval| interval.ms).sum::<f64>() > 2000.0 * LEAST_COVERED * reach_s)
                .then_some(within)
        };
        let reach_s = POINTS as f64 / 4.0;
        let known = covered(30.0).and(covered(reach_s)).filter(|known| !are_averaged(known.iter().map(|it| it.ms)))?;
        let mut next = 0;
        let point = |index: usize| {
            let t_s = centre_s - reach_s + index as f64 / 2.0;
            next += known[next..].iter().take_while(|interval| interval.t_s < t_s).count();
            let (before, after) = (known[next.saturating_sub(1)], known[next.min(known.len() - 1)]);
            let part = if after.t_s > before.t_s { (t_s - before.t_s) / (after.t_s - before.t_s) } else { 0.0 };
            (((before.ms + part * (after.ms - before.ms)) / 1000.0) as f32).ln()
        };
        Some((0..POINTS).map(point).collect())
    }
}

/// How the swing's likeness to itself falls away over 4, 8 and 12 s, and how well it comes back within 90 s.
fn repetition(swing: &[f32]) -> [f32; 6] {
    // Squashing keeps one turn in bed from outweighing a row of cycles.
    let size = (dot(swing, swing) / swing.len() as f32).sqrt() + 1e-6;
    let squashed: Vec<f32> = swing.iter().step_by(2).map(|value| value / value.hypot(size)).collect();
    let alike: [f32; 22] = std::array::from_fn(|at| {
        let lag_s = 4 * (at + 1);
        likeness(&squashed[lag_s..], &squashed[..squashed.len() - lag_s])
    });
    let (mut lowest, mut highest, mut comeback) = (1f32, -1f32, 0f32);
    for (at, &value) in alike.iter().enumerate() {
        lowest = lowest.min(value);
        if at >= 5 {
            (highest, comeback) = (highest.max(value), comeback.max(value - lowest));
        }
    }
    [alike[0], alike[1], alike[2], lowest, highest, comeback]
}

fn likeness(first: &[f32], second: &[f32]) -> f32 {
    dot(first, second) / (dot(first, first) * dot(second, second) + 1e-12).sqrt()
}

fn middle(values: &[f32], count: usize) -> &[f32] {
    &values[(values.len() - count) / 2..][..count]
}

fn range(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MIN, f32::max) - values.iter().copied().fold(f32::MAX, f32::min)
}

fn power((fourier, taper): &mut (Fourier, Vec<f32>), values: &[f32]) -> Vec<f32> {
    let scale = (taper.len() as f32).powi(-2);
    fourier.transform(middle(values, taper.len()), taper).iter().map(|bin| scale * bin.norm_sqr() + 1e-10).collect()
}

fn log_sum(powers: &[f32], bins: Range<usize>) -> f32 {
    powers[bins].iter().sum::<f32>().ln()
}
