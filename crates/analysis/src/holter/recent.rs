//! The ECG that beats may still be cut from, kept as a running sum so that it can be read at any time and rate.

use std::collections::VecDeque;
use tactus_record::{Chunk, Timing};

/// A sample this far from where the stretch before it would put it starts a new stretch.
const DRIFT_S: f64 = 0.001;
/// A shorter delay between stretches is jitter, as it is for the detector.
const SHORTEST_GAP_S: f64 = 0.03;
/// Larger values are no measurement, and would swamp the sum.
const LARGEST_VALUE: f64 = 1e12;

/// Evenly spaced samples, from `first` until the next stretch.
#[derive(Clone, Copy)]
struct Stretch {
    first: usize,
    start_s: f64,
    period_s: f64,
    /// The first sample since the last gap.
    unbroken_from: usize,
}

impl Stretch {
    fn time_s(&self, index: usize) -> f64 {
        self.start_s + self.period_s * (index - self.first) as f64
    }
}

pub(super) struct Recent {
    /// The sum of the raw samples before each one that is kept, and of all.
    sums: Vec<f64>,
    dropped: usize,
    stretches: VecDeque<Stretch>,
}

/// The unbroken signal around one instant. Beyond its ends it holds its last value.
pub(super) struct Around<'a> {
    sums: &'a [f64],
    /// The instant, in samples from the start of the first.
    place: f64,
    pub(super) rate_hz: f64,
}

impl Default for Recent {
    fn default() -> Self {
        Self { sums: vec![0.0], dropped: 0, stretches: VecDeque::new() }
    }
}

impl Recent {
    pub(super) fn push(&mut self, chunk: &Chunk, nominal_hz: Option<f64>) {
        let (count, first) = (chunk.len(), self.count());
        if count == 0 || chunk.width != 1 {
            return;
        }
        match &chunk.timing {
            Timing::Even { start_s, period_s } => self.place(first, *start_s, Some(*period_s)),
            Timing::Each(times_s) => {
                for (at, &t_s) in times_s[..count].iter().enumerate() {
                    self.place(first + at, t_s, nominal_hz.map(f64::recip));
                }
            }
        }
        let known = self.sums.len();
        self.sums.extend_from_slice(&chunk.raw[..count]);
        let mut sum = self.sums[known - 1];
        for slot in &mut self.sums[known..] {
            sum += if slot.abs() < LARGEST_VALUE { *slot } else { 0.0 };
            *slot = sum;
        }
    }

    pub(super) fn forget_before(&mut self, t_s: f64) {
        while self.stretches.get(1).is_some_and(|next| next.start_s <= t_s) {
            self.stretches.pop_front();
        }
        let Some(oldest) = self.stretches.front() else { return };
        let end = self.stretches.get(1).map_or(self.count(), |next| next.first);
        let wanted_from = oldest.first.saturating_add(((t_s - oldest.start_s) / oldest.period_s) as usize).min(end);
        let spare = wanted_from.saturating_sub(self.dropped);
        if spare > self.sums.len() / 2 {
            self.sums.drain(..spare);
            self.dropped += spare;
        }
    }

    pub(super) fn around(&self, t_s: f64) -> Option<Around<'_>> {
        let after = self.stretches.partition_point(|stretch| stretch.start_s <= t_s);
        let stretch = self.stretches.get(after.checked_sub(1)?)?;
        let mut near = self.stretches.range(after..).take_while(|next| next.start_s < t_s + 1.0);
        let gap = near.find(|next| next.unbroken_from != stretch.unbroken_from);
        let from = stretch.unbroken_from.max(self.dropped);
        let to = gap.map_or(self.count(), |next| next.first);
        let place = stretch.first as f64 - from as f64 + (t_s - stretch.start_s) / stretch.period_s + 0.5;
        let sums = self.sums.get(from - self.dropped..=to.checked_sub(self.dropped)?)?;
        let is_within = sums.len() > 1 && (0.0..=sums.len() as f64).contains(&place);
        is_within.then_some(Around { sums, place, rate_hz: 1.0 / stretch.period_s })
    }

    fn count(&self) -> usize {
        self.dropped + self.sums.len() - 1
    }

    /// Notes when sample `index` was taken. Without a period, that of the samples before it is assumed.
    fn place(&mut self, index: usize, start_s: f64, period_s: Option<f64>) {
        let mut stretch = Stretch { first: index, start_s, period_s: period_s.unwrap_or(1.0), unbroken_from: index };
        if let Some(last) = self.stretches.back_mut().filter(|last| last.first < index) {
            let measured_s = (start_s - last.start_s) / (index - last.first) as f64;
            if period_s.is_none() && measured_s < SHORTEST_GAP_S && index - last.first < 32 {
                last.period_s = measured_s;
            }
            stretch.period_s = period_s.unwrap_or(last.period_s);
            let late_s = start_s - last.time_s(index);
            if late_s.abs() < DRIFT_S && (stretch.period_s / last.period_s - 1.0).abs() < 1e-3 {
                return;
            }
            if late_s < SHORTEST_GAP_S {
                stretch.unbroken_from = last.unbroken_from;
            }
        }
        self.stretches.push_back(stretch);
    }
}

impl Around<'_> {
    /// The mean over each of `N` steps, the first of which starts `from_s` after the instant. Its zero is arbitrary.
    pub(super) fn means<const N: usize>(&self, from_s: f64, step_s: f64) -> [f32; N] {
        let (start, step) = (self.place + from_s * self.rate_hz, step_s * self.rate_hz);
        let last = self.sums.len() - 2;
        let sum_at = |place: f64| {
            let index = (place as i32).clamp(0, last as i32) as usize;
            self.sums[index] + (place - index as f64) * (self.sums[index + 1] - self.sums[index])
        };
        let (mut before, level) = (sum_at(start), sum_at(self.place + step) - sum_at(self.place));
        let (per_step, mut means) = (1.0 / step, [0.0; N]);
        for (mean, steps) in means.iter_mut().zip(1..) {
            let after = sum_at(start + step * f64::from(steps));
            *mean = ((after - std::mem::replace(&mut before, after) - level) * per_step) as f32;
        }
        means
    }

    pub(super) fn covers(&self, from_s: f64, to_s: f64) -> bool {
        self.place + from_s * self.rate_hz >= 0.0 && self.place + to_s * self.rate_hz < self.sums.len() as f64
    }

    /// Two measures of the sharpest point between these times: how far a sample stands out from its neighbours about
    /// 4 ms away, and how much of that is more than the tip of a smooth wave would give.
    pub(super) fn sharpest(&self, from_s: f64, to_s: f64) -> [f32; 2] {
        let reach = ((0.004 * self.rate_hz + 0.5) as usize).max(1);
        let index = |after_s: f64| ((self.place + after_s * self.rate_hz) as usize).min(self.sums.len());
        let higher = |a: f32, b: f32| if b > a { b } else { a };
        let mut most = [0.0; 2];
        for sums in self.sums[index(from_s)..index(to_s)].windows(4 * reach + 2) {
            let sample = |step: usize| sums[step * reach + 1] - sums[step * reach];
            let near = (sample(2) - 0.5 * (sample(1) + sample(3))).abs() as f32;
            let far = (sample(2) - 0.5 * (sample(0) + sample(4))).abs() as f32;
            most = [higher(most[0], near), higher(most[1], near - 0.4 * far)];
        }
        most
    }
}
