//! Denoising with the db6 wavelet, as the ECG glasses do it (Toral et al. 2019).

use serde::{Deserialize, Serialize};

/// The scaling filter of Daubechies' wavelet with six vanishing moments.
const SCALING: [f64; TAPS] = [
    0.11154074335010947,
    0.49462389039845306,
    0.7511339080210954,
    0.31525035170919763,
    -0.22626469396543983,
    -0.12976686756726194,
    0.09750160558732304,
    0.027522865530305727,
    -0.03158203931748603,
    0.0005538422011614961,
    0.004777257510945511,
    -0.0010773010853084796,
];
const TAPS: usize = 12;
/// Only the finest details are thresholded; the coarser ones hold the P and T waves.
const SHRUNK_LEVELS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Denoising {
    /// From 1 to 10. Whatever is slower than the rate over 2^(levels + 1) is removed as baseline wander.
    pub levels: u8,
    pub shrink: Shrink,
    pub threshold: Threshold,
}

/// What happens to details above the threshold. Those below it become zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shrink {
    /// They move towards zero by the threshold.
    #[default]
    Soft,
    /// They stay as they are.
    Hard,
}

/// The first two are multiples of the noise σ, estimated from the median of the finest details, for n samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Threshold {
    /// σ √(2 ln n).
    #[default]
    Universal,
    /// σ (0.3936 + 0.1829 log₂ n), which is gentler.
    Minimax,
    /// In the samples' unit.
    Fixed(f32),
}

impl Default for Denoising {
    fn default() -> Self {
        Self { levels: 6, shrink: Shrink::default(), threshold: Threshold::default() }
    }
}

impl Denoising {
    /// The default settings, with as many levels as remove wander below about 1 Hz.
    pub fn for_rate(rate_hz: f64) -> Self {
        Self { levels: ((rate_hz / 2.0).log2().round() as u8).clamp(1, 10), ..Self::default() }
    }
}

/// The samples without baseline wander and fine noise. Ends are mirrored; a value that is not finite counts as the one before.
pub fn denoise(samples: &[f32], settings: Denoising) -> Vec<f32> {
    let Some(mut held) = samples.iter().copied().find(|value| value.is_finite()) else {
        return vec![0.0; samples.len()];
    };
    let mut hold = |&value: &f32| {
        held = if value.is_finite() { value } else { held };
        f64::from(held)
    };
    let mut smooth: Vec<f64> = samples.iter().map(&mut hold).collect();
    let mut details = Vec::new();
    for _ in 0..settings.levels.clamp(1, 10) {
        let (coarser, detail) = split(&smooth);
        details.push((detail, smooth.len()));
        smooth = coarser;
    }
    let threshold = threshold(settings.threshold, &details[0].0, samples.len());
    for value in details.iter_mut().take(SHRUNK_LEVELS).flat_map(|(detail, _)| detail) {
        *value = match settings.shrink {
            _ if value.abs() < threshold => 0.0,
            Shrink::Soft => *value - threshold.copysign(*value),
            Shrink::Hard => *value,
        };
    }
    smooth.fill(0.0);
    let whole = details.iter().rev().fold(smooth, |smooth, (detail, length)| join(&smooth, detail, *length));
    whole.into_iter().map(|value| value as f32).collect()
}

fn threshold(rule: Threshold, finest: &[f64], count: usize) -> f64 {
    let mut sizes: Vec<f64> = finest.iter().map(|value| value.abs()).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    // The median as PyWavelets' users take it: between the two middle values.
    let noise = (sizes[(sizes.len() - 1) / 2] + sizes[sizes.len() / 2]) / 2.0 / 0.6745;
    match rule {
        Threshold::Universal => noise * (2.0 * (count as f64).ln()).sqrt(),
        Threshold::Minimax => noise * (0.3936 + 0.1829 * (count as f64).log2()),
        Threshold::Fixed(value) => f64::from(value.max(0.0)),
    }
}

fn wavelet_tap(tap: usize) -> f64 {
    SCALING[TAPS - 1 - tap] * if tap.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// One level of the transform: the approximation and the detail.
fn split(values: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let length = values.len() as isize;
    let mirrored = |index: isize| {
        let index = index.rem_euclid(2 * length);
        values[index.min(2 * length - 1 - index) as usize]
    };
    let padded: Vec<f64> = (2 - TAPS as isize..length + TAPS as isize - 1).map(mirrored).collect();
    let add = |(smooth, detail), (tap, value): (usize, &f64)| {
        (smooth + SCALING[tap] * value, detail + wavelet_tap(tap) * value)
    };
    padded.windows(TAPS).step_by(2).map(|window| window.iter().enumerate().fold((0.0, 0.0), add)).unzip()
}

/// The inverse of [`split`] for `length` values.
fn join(smooth: &[f64], detail: &[f64], length: usize) -> Vec<f64> {
    let mut padded = vec![0.0; 2 * smooth.len() + TAPS];
    for (index, (smooth, detail)) in smooth.iter().zip(detail).enumerate() {
        for (tap, value) in padded[2 * index..][..TAPS].iter_mut().enumerate() {
            *value += smooth * SCALING[tap] + detail * wavelet_tap(tap);
        }
    }
    padded[TAPS - 2..][..length].to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_samples_and_settings_give_as_many_finite_values() {
        let odd = [f32::NAN, 1.0, f32::INFINITY, -3e9, 0.0, 2.0];
        for length in 0..30 {
            let samples: Vec<f32> = odd.into_iter().cycle().take(length).collect();
            for (levels, threshold) in
                [(0, Threshold::Universal), (6, Threshold::Fixed(f32::NAN)), (255, Threshold::Minimax)]
            {
                let clean = denoise(&samples, Denoising { levels, threshold, shrink: Shrink::Soft });
                assert!(clean.len() == length && clean.iter().all(|value| value.is_finite()));
            }
        }
    }
}
