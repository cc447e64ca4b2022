//! Prepares a window of the pulse wave for its spectrum: removes what the accelerometer explains, and mutes bursts.

use super::wave::{GRID_HZ, Wave};
use crate::dsp::{dot, median_of, moving_mean, tail};

/// The band ends at 5 Hz, so every other cell is enough.
pub(super) const WINDOW_HZ: f64 = GRID_HZ / 2.0;
/// How long the path from movement to light is taken to stay the same.
pub(super) const FIT_S: f64 = 24.0;
/// Each axis is tried at these delays, in samples. Sensors filter differently, so the light may seem to lead.
const LAGS: std::ops::Range<i64> = -2..5;
const RIDGE: f32 = 0.02;
/// Loudness is averaged over this many samples on each side.
const LOUDNESS_REACH: usize = 9;
/// Keeps a quiet moment from outweighing the rest, as a share of the median loudness.
const LOUDNESS_FLOOR: f32 = 0.3;

/// `count` band-passed samples, of which the last is the cell before `end`.
pub(super) fn samples(wave: &Wave, end: i64, count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count as i64).rev().map(move |back| wave.band_at(end - 1 - 2 * back))
}

/// Each axis at each delay.
pub(super) fn delayed(axes: &[Wave], end: i64, count: usize) -> Vec<Vec<f32>> {
    let column = |axis, lag: i64| samples(axis, end - 2 * lag, count).map(|mg| mg as f32).collect();
    axes.iter().flat_map(|axis| LAGS.map(move |lag| column(axis, lag))).collect()
}

/// The wave less its best fit from `columns`, by least squares that give loud stretches less weight.
pub(super) fn unexplained(wave: &[f32], columns: &[Vec<f32>]) -> Vec<f32> {
    let mut residual = wave.to_vec();
    for _ in 0..2 {
        let gains = fit(columns, wave, &weights(&residual));
        residual.copy_from_slice(wave);
        for (column, gain) in columns.iter().zip(gains) {
            residual.iter_mut().zip(column).for_each(|(value, mg)| *value -= gain * mg);
        }
    }
    residual
}

pub(super) fn last_seconds(window: &[f32], seconds: f64) -> &[f32] {
    tail(window, (seconds * WINDOW_HZ) as usize)
}

pub(super) fn mean_square(wave: &[f32]) -> f32 {
    dot(wave, wave) / wave.len().max(1) as f32 + 1e-20
}

/// What each sample is multiplied by to mute the loud stretches.
pub(super) fn weights(wave: &[f32]) -> Vec<f32> {
    let loudness = moving_mean(&product(wave, wave), LOUDNESS_REACH);
    let usual = median_of(loudness.iter().step_by(LOUDNESS_REACH).copied()).unwrap_or(0.0).max(1e-12);
    loudness.iter().map(|value| 1.0 / (value.max(0.0) / usual + LOUDNESS_FLOOR)).collect()
}

pub(super) fn product(first: &[f32], second: &[f32]) -> Vec<f32> {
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
