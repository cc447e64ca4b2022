//! Averages and spreads.

use wide::f32x4;

/// NaN when there are no values.
pub(crate) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// The sample covariance.
pub(crate) fn covariance(pairs: impl Iterator<Item = [f64; 2]> + Clone) -> f64 {
    let [mean_x, mean_y] = [0, 1].map(|side| mean(pairs.clone().map(|pair| pair[side])));
    let (sum, count) = pairs.fold((0.0, 0.0), |(sum, count), [x, y]| (sum + (x - mean_x) * (y - mean_y), count + 1.0));
    sum / (count - 1.0)
}

/// The sample standard deviation.
pub(crate) fn deviation(values: impl Iterator<Item = f64> + Clone) -> f64 {
    covariance(values.map(|value| [value, value])).sqrt()
}

/// The value at this share of the way from lowest to highest, if there are any. Reorders them.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    let place = ((share * values.len() as f64) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(place, f64::total_cmp).1)
}

/// Zeros when there are no values.
pub(crate) fn quantiles<const N: usize>(values: impl Iterator<Item = f64>, shares: [f64; N]) -> [f64; N] {
    let mut values: Vec<f64> = values.collect();
    shares.map(|share| quantile(&mut values, share).unwrap_or(0.0))
}

/// Of an even count it is the upper middle value, and so always one that was measured. Reorders them.
pub(crate) fn median(values: &mut [f64]) -> Option<f64> {
    quantile(values, 0.5)
}

pub(crate) fn median_of(values: impl Iterator<Item = f32>) -> Option<f32> {
    median(&mut values.map(f64::from).collect::<Vec<_>>()).map(|middle| middle as f32)
}

/// The last `count` values, or all that there are.
pub(crate) fn tail<T>(values: &[T], count: usize) -> &[T] {
    &values[values.len().saturating_sub(count)..]
}

/// Pearson's r, unless one side never varies.
pub(crate) fn correlation(pairs: impl Iterator<Item = [f64; 2]> + Clone) -> Option<f64> {
    let varies = |side: usize| pairs.clone().zip(pairs.clone().skip(1)).any(|(pair, next)| pair[side] != next[side]);
    let [spread_x, spread_y] = [0, 1].map(|side| deviation(pairs.clone().map(|pair| pair[side])));
    (varies(0) && varies(1)).then(|| covariance(pairs.clone()) / (spread_x * spread_y)).filter(|r| r.is_finite())
}

/// Over the length of the shorter.
pub(crate) fn dot(first: &[f32], second: &[f32]) -> f32 {
    let length = first.len().min(second.len());
    let ((first, first_rest), (second, second_rest)) = (first[..length].as_chunks(), second[..length].as_chunks());
    let lanes = first.iter().zip(second).fold(f32x4::ZERO, |sum, (&a, &b)| sum + f32x4::from(a) * f32x4::from(b));
    lanes.to_array().iter().sum::<f32>() + first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum::<f32>()
}

/// Each value's mean with up to `reach` neighbours on either side.
pub(crate) fn moving_mean(values: &[f32], reach: usize) -> Vec<f32> {
    let (mut sums, mut total) = (vec![0.0; values.len() + 1], 0.0);
    for (sum, &value) in sums[1..].iter_mut().zip(values) {
        total += f64::from(value);
        *sum = total;
    }
    let near_an_end = |index: usize| {
        let (start, end) = (index.saturating_sub(reach), values.len().min(index + reach + 1));
        (sums[end] - sums[start]) as f32 / (end - start) as f32
    };
    let (mut means, width) = (Vec::with_capacity(values.len()), 2 * reach + 1);
    means.extend((0..reach.min(values.len())).map(near_an_end));
    // Whole windows are taken apart from the ends, so that this loop becomes vector instructions.
    let whole = sums.iter().zip(sums.get(width..).unwrap_or_default());
    means.extend(whole.map(|(before, after)| (after - before) as f32 / width as f32));
    means.extend((means.len()..values.len()).map(near_an_end));
    means
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_of_an_even_count_is_the_upper_middle_value() {
        assert_eq!(median_of([4.0, 1.0, 3.0, 2.0].into_iter()), Some(3.0));
        assert_eq!(median(&mut []), None);
        assert_eq!(quantiles([4.0, 1.0, 3.0].into_iter(), [0.0, 0.5, 1.0]), [1.0, 3.0, 4.0]);
    }

    #[test]
    fn a_moving_mean_narrows_at_the_ends() {
        assert_eq!(moving_mean(&[3.0, 6.0, 0.0, 0.0, 9.0], 1), [4.5, 3.0, 2.0, 3.0, 4.5]);
        assert_eq!(moving_mean(&[3.0, 6.0, 0.0], 2), [3.0; 3]);
        assert_eq!(moving_mean(&[3.0], 5), [3.0]);
    }
}
