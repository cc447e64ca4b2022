//! Sums and extremes four values at a time, which the compiler may not reorder into vectors by itself.

use wide::f32x4;

/// The dot products of four pairs over their first `length` values, a multiple of four.
#[inline(always)]
pub(super) fn four_dots(pairs: [(&[f32], &[f32]); 4], length: usize) -> [f32; 4] {
    let fours = length / 4;
    let pair = |lane: usize| (&pairs[lane].0.as_chunks::<4>().0[..fours], &pairs[lane].1.as_chunks::<4>().0[..fours]);
    let pairs = [pair(0), pair(1), pair(2), pair(3)];
    let mut sums = [f32x4::ZERO; 4];
    for at in 0..fours {
        for (sum, (left, right)) in sums.iter_mut().zip(pairs) {
            *sum += f32x4::from(left[at]) * f32x4::from(right[at]);
        }
    }
    let [a, b, c, d] = f32x4::transpose(sums);
    ((a + b) + (c + d)).to_array()
}

#[inline]
pub(super) fn sum(values: &[f32]) -> f32 {
    let (fours, rest) = values.as_chunks::<4>();
    fours.iter().fold(f32x4::ZERO, |sum, &four| sum + f32x4::from(four)).reduce_add() + rest.iter().sum::<f32>()
}

/// The lowest and highest of values that hold no NaN; infinities, the wrong way round, of none.
#[inline]
pub(crate) fn extremes(values: &[f32]) -> [f32; 2] {
    let (fours, rest) = values.as_chunks::<4>();
    let (mut low, mut high) = (f32x4::splat(f32::INFINITY), f32x4::splat(f32::NEG_INFINITY));
    for four in fours.iter().map(|&four| f32x4::from(four)).chain(rest.iter().map(|&one| f32x4::splat(one))) {
        (low, high) = (low.fast_min(four), high.fast_max(four));
    }
    let lower = |a: f32, b: f32| if b < a { b } else { a };
    let higher = |a: f32, b: f32| if b > a { b } else { a };
    [low.to_array().into_iter().fold(f32::INFINITY, lower), high.to_array().into_iter().fold(f32::NEG_INFINITY, higher)]
}

/// About the natural logarithm of a ratio, within ±4 whatever it is given. It is cheap, and alike on every machine.
#[inline]
pub(crate) fn log_ratio(above: f32, below: f32) -> f32 {
    let steps = ((above / below).max(1e-9).to_bits() as i32 - 1f32.to_bits() as i32) as f32;
    (steps * (std::f32::consts::LN_2 / (1 << 23) as f32)).clamp(-4.0, 4.0)
}

/// [`crate::dsp::median`] for a few positive values at every beat. Counting has no branch to mispredict.
#[inline]
pub(super) fn median(values: &[f32]) -> f32 {
    let is_low_enough = |value: f32| values.iter().filter(|&&other| other < value).count() <= values.len() / 2;
    values.iter().fold(0.0, |highest, &value| if is_low_enough(value) & (value > highest) { value } else { highest })
}
