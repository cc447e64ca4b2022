//! One filter that brings any sample rate to the working rate and removes mains hum on the way.

use super::lanes::{extremes, four_dots};
use std::f64::consts::PI;
use std::ops::RangeInclusive;
use wide::f32x4;

pub(crate) const WORKING_HZ: f64 = 100.0;
/// The sample rates that can be analysed.
pub(super) const RATES_HZ: RangeInclusive<f64> = 40.0..=20_000.0;
/// With a window this long, the filter passes 20 Hz whole and leaves under 1% of 50 Hz.
const CUTOFF_HZ: f64 = 34.0;
const WINDOW_S: f64 = 0.12;
/// Output times are exact to one step of this rate.
const PHASE_HZ: f64 = 4000.0;
const FRACTION_BITS: u32 = 32;
/// A peak is looked at within this time of its last sample.
const KEPT_S: f64 = 1.0;
const NEIGHBOUR_S: f64 = 0.004;

/// A polyphase windowed-sinc filter without delay: output `k` stands for the time `k / WORKING_HZ`.
pub(super) struct Resampler {
    /// One row of `width` taps for each phase.
    taps: Vec<f32>,
    width: usize,
    phases: u64,
    waiting: Vec<f32>,
    /// Where in `waiting` the next output's window starts. Fixed point, so that chunking cannot move it.
    position: u64,
    step: u64,
    /// Source samples dropped from the front of `waiting`.
    dropped: u64,
    rate_hz: f64,
}

impl Resampler {
    pub(super) fn new(rate_hz: f64) -> Self {
        let width = ((WINDOW_S * rate_hz / 4.0).ceil() as usize * 4).max(12);
        let phases = (PHASE_HZ / rate_hz).ceil() as u64;
        let cutoff = (CUTOFF_HZ / rate_hz).min(0.5);
        let mut taps = Vec::new();
        for phase in 0..phases {
            let centre = (width / 2 - 1) as f64 + (phase as f64 + 0.5) / phases as f64;
            let tap = |index| {
                let from_centre = index as f64 - centre;
                (2.0 * PI * cutoff * from_centre).sin() / from_centre * (PI * from_centre / width as f64).cos().powi(2)
            };
            let gain: f64 = (0..width).map(tap).sum();
            taps.extend((0..width).map(|index| (tap(index) / gain) as f32));
        }
        let step = (rate_hz / WORKING_HZ * (1u64 << FRACTION_BITS) as f64).round() as u64;
        Self { taps, width, phases, waiting: Vec::new(), position: 0, step, dropped: 0, rate_hz }
    }

    pub(super) fn push(&mut self, values: &[f32]) {
        if let (true, Some(&first)) = (self.waiting.is_empty(), values.first()) {
            self.waiting.resize(self.width / 2 - 1, first);
        }
        self.waiting.extend_from_slice(values);
    }

    /// Appends every output whose window is complete.
    pub(super) fn drain_into(&mut self, output: &mut Vec<f32>) {
        let end = ((self.waiting.len() + 1).saturating_sub(self.width) as u64) << FRACTION_BITS;
        let count = end.saturating_sub(self.position).div_ceil(self.step);
        let mut position = self.position;
        let length = output.len() + count as usize;
        while output.len() < length {
            // Four outputs at once. Any beyond the last repeat it, and are cut off below.
            let pairs = std::array::from_fn(|_| {
                let at = position.min(end - 1);
                position += self.step;
                let phase = ((u64::from(at as u32) * self.phases) >> FRACTION_BITS) as usize;
                (&self.waiting[(at >> FRACTION_BITS) as usize..], &self.taps[phase * self.width..])
            });
            output.extend_from_slice(&four_dots(pairs, self.width));
        }
        output.truncate(length);
        self.position += count * self.step;
    }

    /// Drops source samples that are long past. It waits until they are many, since that moves the rest.
    pub(super) fn forget(&mut self) {
        let kept = (KEPT_S * self.rate_hz) as u64;
        let spare = (self.position >> FRACTION_BITS).saturating_sub(kept);
        if spare > 8 * kept {
            self.waiting.drain(..spare as usize);
            self.position -= spare << FRACTION_BITS;
            self.dropped += spare;
        }
    }

    /// The most that a source sample within 30 ms of `clock_s` stands out from its neighbours. The filter leaves a
    /// pacing spike looking much like a narrow beat, but here it is far more abrupt.
    pub(super) fn abruptness(&self, clock_s: f64) -> f32 {
        let apart = ((NEIGHBOUR_S * self.rate_hz + 0.5) as usize).max(1);
        let count = ((0.06 * self.rate_hz) as usize).next_multiple_of(4);
        let centre = (clock_s * self.rate_hz + 0.5) as i64 + self.width as i64 / 2 - 1 - self.dropped as i64;
        let from = usize::try_from(centre - (count / 2 + apart) as i64).unwrap_or(0);
        let Some(samples) = self.waiting.get(from..from + count + 2 * apart) else { return 0.0 };
        let fours =
            |start: usize| samples[start..start + count].as_chunks::<4>().0.iter().map(|&four| f32x4::from(four));
        let bends = fours(0)
            .zip(fours(apart))
            .zip(fours(2 * apart))
            .map(|((before, here), after)| here - 0.5 * (before + after));
        extremes(&bends.fold(f32x4::ZERO, |most, bend| most.fast_max(bend.abs())).to_array())[1]
    }

    /// How far apart, in units of about 4 ms, the samples are that [`Self::abruptness`] compares.
    pub(super) fn coarseness(&self) -> f32 {
        let apart = ((NEIGHBOUR_S * self.rate_hz + 0.5) as usize).max(1);
        (apart as f64 / self.rate_hz / NEIGHBOUR_S) as f32
    }
}

/// A whole signal at once, but for its last few samples.
pub(crate) fn at_working_rate(samples: &[f32], rate_hz: f64) -> Option<Vec<f32>> {
    let (mut resampler, mut output) = (RATES_HZ.contains(&rate_hz).then(|| Resampler::new(rate_hz))?, Vec::new());
    resampler.push(samples);
    resampler.drain_into(&mut output);
    Some(output)
}
