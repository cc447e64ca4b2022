//! The last seconds of signal at the working rate, and the peaks in it that might be beats.

use super::lanes::{extremes, median, sum};
use super::resample::{Resampler, WORKING_HZ};
use crate::dsp::vertex_offset;
use wide::f32x4;

/// Samples that are always there before and after a peak.
pub(super) const BEFORE: usize = 48;
pub(super) const AFTER: usize = 28;
/// The longest look back, which the classic detectors take.
pub(super) const HISTORY: usize = 640;
/// How far the sharpening filter reaches to each side.
const REACH: usize = 5;
/// A peak is the strongest sample this far to each side.
const ALONE: usize = 8;
/// Weaker peaks, as a share of the usual beat's strength, are not looked at.
const FAINTEST: f32 = 0.08;
const LEVEL_SECONDS: usize = 8;

#[derive(Default)]
pub(super) struct Trace {
    pub(super) wave: Vec<f32>,
    /// The wave with the QRS band brought out.
    pub(super) sharp: Vec<f32>,
    /// The size of `sharp`.
    pub(super) strength: Vec<f32>,
    /// Samples dropped from the front.
    dropped: u64,
    /// Peaks before this index have been found.
    scanned: usize,
    /// The greatest strength in each of the last seconds.
    tops: Vec<f32>,
    /// The strength of a usual beat, judged by those alone.
    pub(super) level: f32,
    /// The mean strength in the last second or two.
    pub(super) background: f32,
    /// From the lowest to the highest value in the last second.
    pub(super) swing: f32,
}

impl Trace {
    /// Takes in a second of signal, and lists its peaks. `beat_strength` is that of recent beats, if there were any.
    pub(super) fn advance(&mut self, resampler: &mut Resampler, beat_strength: Option<f32>, peaks: &mut Vec<usize>) {
        self.forget();
        resampler.forget();
        let known = self.wave.len();
        resampler.drain_into(&mut self.wave);
        if self.wave.len() == known {
            return;
        }
        let [low, high] = extremes(&self.wave[known..]);
        self.swing = high - low;
        if known == 0 {
            self.wave.splice(..0, [self.wave[0]; HISTORY]);
            self.sharp.resize(HISTORY - REACH, 0.0);
            self.strength.resize(HISTORY - REACH, 0.0);
            self.scanned = HISTORY;
        }
        self.sharpen();
        let usual = beat_strength.map_or(self.level, |strength| strength.min(self.level));
        let rounding = 1e-6 * high.max(-low) + 1e-15;
        self.scan((FAINTEST * usual).max(rounding), peaks);
    }

    fn forget(&mut self) {
        if self.scanned > 4 * HISTORY {
            let count = self.scanned - HISTORY;
            for values in [&mut self.wave, &mut self.sharp, &mut self.strength] {
                values.drain(..count);
            }
            self.scanned -= count;
            self.dropped += count as u64;
        }
    }

    fn sharpen(&mut self) {
        let known = self.sharp.len();
        self.sharp.extend(self.wave[known - REACH..].windows(2 * REACH + 1).map(|around| {
            let rise = |reach: usize| (around[REACH] - around[REACH - reach]) + (around[REACH] - around[REACH + reach]);
            0.5 * rise(2) + 0.2 * rise(REACH)
        }));
        self.strength.extend(self.sharp[known..].iter().map(|value| value.abs()));

        if self.tops.len() == LEVEL_SECONDS {
            self.tops.remove(0);
        }
        self.tops.push(extremes(&self.strength[known..])[1]);
        // Even at 30 bpm, half of the seconds hold a beat.
        self.level = median(&self.tops);
        let recent = 160.min(self.dropped as usize + self.strength.len() + REACH - HISTORY);
        self.background = sum(&self.strength[self.strength.len() - recent..]) / recent as f32;
    }

    fn scan(&mut self, floor: f32, peaks: &mut Vec<usize>) {
        let strength = &self.strength[..];
        let four = |at: usize| f32x4::from(strength[at..at + 4].first_chunk().copied().unwrap_or([0.0; 4]));
        while self.scanned + 4 + AFTER <= strength.len() {
            let (at, here) = (self.scanned, four(self.scanned));
            self.scanned += 4;
            if here.simd_gt(f32x4::splat(floor)).none() {
                continue;
            }
            let (mut before, mut after) = (f32x4::splat(floor), f32x4::ZERO);
            for reach in 1..=ALONE {
                (before, after) = (before.fast_max(four(at - reach)), after.fast_max(four(at + reach)));
            }
            let found = (here.simd_gt(before) & here.simd_ge(after)).to_bitmask();
            if found != 0 {
                peaks.push(at + found.trailing_zeros() as usize);
            }
        }
    }

    pub(super) fn clock_s(&self, index: usize) -> f64 {
        ((self.dropped + index as u64) as f64 - HISTORY as f64) / WORKING_HZ
    }

    /// How far peaks have been looked for.
    pub(super) fn scanned_s(&self) -> f64 {
        self.clock_s(self.scanned)
    }
}

/// The top of the parabola through three values whose middle one is the greatest: its offset and height.
pub(super) fn vertex([before, middle, after]: [f32; 3]) -> (f32, f32) {
    let offset = vertex_offset(before, middle, after);
    (offset, middle + 0.25 * (after - before) * offset)
}
