//! Prepares a window of the pulse wave for its spectrum: removes what the accelerometer explains, and mutes bursts.

use super::wave::{GRID_HZ, Wave};
use crate::dsp::{dot, median_of, moving_mean, tail};

/// The band ends at 5 Hz, so every other cell is enough.
pub(super) const WINDOW_HZ: f64 = GRID_HZ / 2.0;
/// How long the path from movement to light is taken to stay the same.
const FIT_S: f64 = 20.0;
/// Each axis is tried at these delays, in samples. Sensors filter differently, so the light may seem to lead.
const LAGS: std::ops::Range<i64> = -3..7;
const RIDGE: f32 = 0.003;
/// Loudness is averaged over this many samples on each side.
const LOUDNESS_REACH: usize = 9;
/// Keeps a quiet moment from outweighing the rest, as a share of the median loudness.
const LOUDNESS_FLOOR: f32 = 0.3;

/// The last `seconds` of the wave, on an arbitrary scale.
pub(super) fn still_window(pulse: &Wave, seconds: f64) -> Vec<f32> {
    evened(&halved(pulse.band(seconds)))
}

/// The wave less its best fit from the acceleration, by least squares that give loud stretches less weight.
pub(super) fn moving_window(pulse: &Wave, axes: &[Wave; 3]) -> Vec<f32> {
    let wave = halved(pulse.band(FIT_S));
    let first_cell = pulse.end() + 1 - 2 * wave.len() as i64;
    let lagged = |axis: &Wave, lag: i64| -> Vec<f32> {
        (0..wave.len() as i64).map(|index| axis.band_at(first_cell + 2 * (index - lag)) as f32).collect()
    };
    let columns: Vec<Vec<f32>> = axes.iter().flat_map(|axis| LAGS.map(move |lag| lagged(axis, lag))).collect();
    let mut residual = wave.clone();
    for _ in 0..2 {
        let gains = fit(&columns, &wave, &weights(&residual));
        residual.copy_from_slice(&wave);
        for (column, gain) in columns.iter().zip(gains) {
            residual.iter_mut().zip(column).for_each(|(value, mg)| *value -= gain * mg);
        }
    }
    evened(&residual)
}

pub(super) fn last_seconds(window: &[f32], seconds: f64) -> &[f32] {
    tail(window, (seconds * WINDOW_HZ) as usize)
}

/// Every other cell, ending with the newest, scaled to at most 1.
fn halved(band: &[f64]) -> Vec<f32> {
    let largest = band.iter().fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
    band.iter().skip((band.len() + 1) % 2).step_by(2).map(|value| (value / largest) as f32).collect()
}

fn weights(wave: &[f32]) -> Vec<f32> {
    let loudness = moving_mean(&wave.iter().map(|value| value * value).collect::<Vec<_>>(), LOUDNESS_REACH);
    let usual = median_of(loudness.iter().step_by(LOUDNESS_REACH).copied()).unwrap_or(0.0).max(1e-12);
    loudness.iter().map(|value| 1.0 / (value / usual + LOUDNESS_FLOOR)).collect()
}

fn evened(wave: &[f32]) -> Vec<f32> {
    product(wave, &weights(wave))
}

fn product(first: &[f32], second: &[f32]) -> Vec<f32> {
    first.iter().zip(second).map(|(a, b)| a * b).collect()
}

/// Solves the weighted, ridged normal equations by Cholesky's method. No gains if they cannot be solved.
fn fit(columns: &[Vec<f32>], target: &[f32], weights: &[f32]) -> Vec<f32> {
    let weighted: Vec<Vec<f32>> = columns.iter().map(|column| product(column, weights)).collect();
    let trace: f32 = weighted.iter().zip(columns).map(|(weighted, column)| dot(weighted, column)).sum();
    let ridge = RIDGE * trace / columns.len() as f32;
    let (mut lower, mut gains) = (Vec::<Vec<f32>>::new(), Vec::new());
    for (weighted, column) in weighted.iter().zip(columns) {
        let mut row = Vec::with_capacity(columns.len());
        for (earlier, other) in lower.iter().zip(columns) {
            row.push((dot(weighted, other) - dot(&row, earlier)) / earlier[row.len()]);
        }
        let diagonal = (dot(weighted, column) + ridge - dot(&row, &row)).sqrt();
        gains.push((dot(weighted, target) - dot(&row, &gains)) / diagonal);
        row.push(diagonal);
        lower.push(row);
    }
    for (index, row) in lower.iter().enumerate().rev() {
        let gain = gains[index] / row[index];
        gains[index] = gain;
        gains[..index].iter_mut().zip(row).for_each(|(earlier, factor)| *earlier -= factor * gain);
    }
    if gains.iter().all(|gain| gain.is_finite()) { gains } else { Vec::new() }
}
