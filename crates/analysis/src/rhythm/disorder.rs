//! Weighs, every eight beats, whether the last 24 intervals are uneven without a pattern.

use crate::Beat;
use crate::model::{FixedPoint, Model, Spec};
use std::sync::LazyLock;
use tactus_record::Span;
use wide::f32x4;

/// Gives the logit of atrial fibrillation. Each input is a mean over the intervals.
pub const DISORDER: Spec = Spec {
    file: "rhythm/disorder.model",
    data: "af-long simulated",
    inputs: "log_distance*12 closeness*12 recurrence*3 interval turn*2 rise change",
    outputs: "fibrillation",
};
pub(super) const INPUTS: usize = DISORDER.input_count();
pub type DisorderNet = FixedPoint<INPUTS, 16, 8>;
pub(super) static NET: LazyLock<DisorderNet> =
    LazyLock::new(|| DisorderNet::new(&Model::shipped(&DISORDER, include_bytes!("disorder.model"))));

const BLOCK: usize = 8;
/// Each interval is compared with this many before it, alone and in runs of two and three.
const LAGS: usize = 16;
const PAST: usize = LAGS + 2;
/// Other intervals are a missed beat, an invented one or a pause.
const PLAUSIBLE_S: std::ops::Range<f64> = 0.2..3.0;
/// After this long without an interval, what went before says nothing about what follows.
pub(super) const BREAK_S: f64 = 30.0;

/// The inputs for two or three blocks of intervals.
pub struct Window {
    pub inputs: [f32; INPUTS],
    pub span: Span,
    /// The block that the window speaks for.
    pub middle: Span,
    /// The share of its beats that were odd in shape, or followed a break.
    pub odd_share: f32,
    /// It is the first, or the first after a break.
    pub is_first: bool,
}

#[derive(Clone, Copy, Default)]
struct Block {
    sums: [f32; INPUTS],
    start_s: f64,
    odd: u32,
}

#[derive(Default)]
pub struct Windows {
    last_beat_s: Option<f64>,
    pub(super) last_interval_s: f64,
    /// The lengths in seconds of the intervals before this block and in it, oldest first.
    lengths: [f32; PAST + BLOCK],
    count: usize,
    /// The newest is under way.
    blocks: [Block; 3],
}

impl Windows {
    pub fn push(&mut self, beat: &Beat) -> Option<Window> {
        let last_s = self.last_beat_s.replace(beat.t_s)?;
        self.blocks[2].odd += u32::from(!beat.typical || !beat.joined);
        if !beat.joined || !PLAUSIBLE_S.contains(&(beat.t_s - last_s)) {
            return None;
        }
        let length_s = (beat.t_s - last_s) as f32;
        if self.count == 0 || !(0.0..BREAK_S).contains(&(last_s - self.last_interval_s)) {
            (self.count, self.lengths, self.blocks) = (0, [length_s; PAST + BLOCK], Default::default());
        }
        self.last_interval_s = beat.t_s;
        if self.count.is_multiple_of(BLOCK) {
            self.blocks[2].start_s = last_s;
        }
        self.lengths[PAST + self.count % BLOCK] = length_s;
        self.count += 1;
        self.count.is_multiple_of(BLOCK).then(|| self.close_block(beat.t_s)).flatten()
    }

    /// Whether there has been a window since the last long break.
    pub(super) fn is_judging(&self) -> bool {
        self.count >= 2 * BLOCK
    }

    fn close_block(&mut self, end_s: f64) -> Option<Window> {
        self.blocks[2].sums = sums(&self.lengths);
        self.lengths.copy_within(BLOCK.., 0);
        let [oldest, middle, newest] = self.blocks;
        self.blocks = [middle, newest, Block::default()];
        let is_first = self.count == 2 * BLOCK;
        let count = self.count.min(3 * BLOCK) as f32;
        self.is_judging().then(|| Window {
            inputs: std::array::from_fn(|at| (oldest.sums[at] + middle.sums[at] + newest.sums[at]) / count),
            span: Span::new(if is_first { middle.start_s } else { oldest.start_s }, end_s),
            middle: Span::new(middle.start_s, newest.start_s),
            odd_share: (oldest.odd + middle.odd + newest.odd) as f32 / count,
            is_first,
        })
    }
}

/// The inputs for a whole strip, which has at least one interval.
pub(super) fn of_strip(intervals_s: &[f64]) -> [f32; INPUTS] {
    // The first intervals have nothing to be compared with. The blocks end with the last, and overlap to fit.
    let ends: Vec<usize> = (BLOCK + 2..intervals_s.len()).step_by(BLOCK / 2).chain([intervals_s.len()]).collect();
    let mut means = [0.0; INPUTS];
    for &end in &ends {
        let lengths = std::array::from_fn(|at| intervals_s[(end + at).saturating_sub(PAST + BLOCK)] as f32);
        means.iter_mut().zip(sums(&lengths)).for_each(|(mean, sum)| *mean += sum / (BLOCK * ends.len()) as f32);
    }
    means
}

/// Each input, summed over the block's intervals, four of them at a time.
fn sums(lengths: &[f32; PAST + BLOCK]) -> [f32; INPUTS] {
    let four = |values: &[f32], at: usize| f32x4::from(*values[at..].first_chunk().expect("four values"));
    let splat = f32x4::splat;
    let closeness = |distance: f32x4, reach: f32| (splat(1.0) - distance * splat(1.0 / reach)).fast_max(f32x4::ZERO);
    let mut logs = [0.0; PAST + BLOCK];
    for at in (0..PAST + BLOCK).step_by(4).map(|at| at.min(PAST + BLOCK - 4)) {
        logs[at..at + 4].copy_from_slice(&quick_ln(four(lengths, at)).to_array());
    }
    let mut sums = [f32x4::ZERO; INPUTS];
    for at in [PAST, PAST + 4] {
        let log = |back: usize| four(&logs, at - back);
        let apart = |lag: usize, back: usize| (log(back) - log(back + lag)).abs();
        let (mut nearest, mut recurrence) = ([splat(9.0); 3], [f32x4::ZERO; 3]);
        for lag in 1..=LAGS {
            let two = apart(lag, 0).fast_max(apart(lag, 1));
            for (run, distance) in [apart(lag, 0), two, two.fast_max(apart(lag, 2))].into_iter().enumerate() {
                nearest[run] = nearest[run].fast_min(distance);
                recurrence[run] += closeness(distance, [0.08, 0.08, 0.16][run]);
            }
        }
        let steps = [log(0) - log(1), log(1) - log(2), log(2) - log(3)];
        // An early beat and the wait after it take as long as two usual intervals.
        let pair = quick_ln((four(lengths, at) + four(lengths, at - 1)) * splat(0.5)) - log(2);
        let [one, two, three, four, eight] = [1, 2, 3, 4, 8].map(|lag| apart(lag, 0));
        let distances = [
            [one, two, three, four],
            [one.fast_min(two).fast_min(three), (steps[0] - steps[1]).abs(), pair.abs(), one.fast_max(steps[1].abs())],
            [nearest[0], nearest[1], nearest[2], eight],
        ];
        for (index, &distance) in distances.as_flattened().iter().enumerate() {
            sums[index] += quick_ln(distance.fast_min(splat(0.5)) + splat(0.012)) + splat(2.7);
            sums[12 + index] += splat(3.0) * closeness(distance, 0.05) - splat(1.0);
        }
        let turn = |other: f32x4| splat(3.0) * steps[0] * other / (steps[0] * steps[0] + other * other + splat(1e-3));
        let [ones, twos, threes] = recurrence.map(|sum| sum * splat(4.0 / LAGS as f32) - splat(1.0));
        let rise = splat(3.0) * steps[0] / (one + splat(0.03));
        let change = splat(5.0) * one.fast_min(splat(0.6)) - splat(0.5);
        let rest = [ones, twos, threes, splat(2.0) * log(0) + splat(0.6), turn(steps[1]), turn(steps[2]), rise, change];
        sums[24..].iter_mut().zip(rest).for_each(|(sum, value)| *sum += value);
    }
    sums.map(f32x4::reduce_add)
}

/// The natural logarithm of positive values, to within 0.002.
fn quick_ln(values: f32x4) -> f32x4 {
    use wide::bytemuck::cast;
    use wide::i32x4;
    let bits: i32x4 = cast(values);
    let exponent = ((bits >> 23_i32) - i32x4::splat(127)).round_float();
    let x = cast::<_, f32x4>(bits & i32x4::splat(0x7f_ffff) | i32x4::splat(0x3f80_0000)) - f32x4::ONE;
    let of_mantissa = x * (f32x4::splat(0.986_21) + x * (f32x4::splat(-0.407_59) + x * f32x4::splat(0.114_53)));
    exponent * f32x4::LN_2 + of_mantissa
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_logarithm_is_close() {
        for value in (1..3000).map(|thousandths| thousandths as f32 / 1000.0) {
            assert!((quick_ln(f32x4::splat(value)).to_array()[0] - value.ln()).abs() < 0.002, "{value}");
        }
    }
}
