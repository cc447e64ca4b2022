//! Describes an ECG around its beats: whether a P wave precedes them, and how much else is going on.

use super::Strip;
use super::timing::{intervals_s, share};
use crate::dsp::{dot, mean, moving_mean, quantiles};
use crate::ecg::{WORKING_HZ, at_working_rate};
use std::ops::Range;

pub(super) const WAVE_INPUTS: usize = 28;
/// Samples taken before a beat, and in all.
const BEFORE: usize = 32;
const LENGTH: usize = 64;
const P_WAVE: Range<usize> = BEFORE - 27..BEFORE - 6;
/// At a fast rate the last T wave reaches into the rest of that stretch.
const LATE_P_WAVE: Range<usize> = BEFORE - 19..BEFORE - 6;
const QRS: Range<usize> = BEFORE - 7..BEFORE + 8;
const T_WAVE: Range<usize> = BEFORE + 9..LENGTH;

/// Each is roughly within ±2, and the first is always 1.
pub(super) fn inputs(strip: &Strip) -> Option<[f64; WAVE_INPUTS]> {
    let (rate_hz, samples) = strip.wave?;
    let wave = at_working_rate(samples, rate_hz)?;
    let beats = around_beats(&wave, strip);
    if beats.len() < 4 {
        return None;
    }
    let [p, late_p, qrs, t] = [P_WAVE, LATE_P_WAVE, QRS, T_WAVE].map(|part| Likeness::of(&beats, part));
    // This band holds P waves and fibrillation waves, and little of the T wave or of muscle noise.
    let atrial: Vec<f32> = wave
        .windows(9)
        .map(|nine| (nine[3] + nine[4] + nine[5]) / 3.0 - (nine[0] + nine[1] + nine[7] + nine[8]) / 4.0)
        .collect();
    let atrial =
        Likeness::of(&around_beats(&[&[0.0; 4], &atrial[..], &[0.0; 4]].concat(), strip), BEFORE - 29..BEFORE - 10);
    let relative = |size: f64, usual: f64| ((size / qrs.size.max(1e-30) + 1e-3) / usual).ln();

    let fast: Vec<f32> = wave.iter().zip(moving_mean(&wave, 10)).map(|(value, slow)| (value - slow).abs()).collect();
    let floors =
        fast.chunks(WORKING_HZ as usize).map(|second| quantiles(second.iter().map(|&size| size.into()), [0.5])[0]);
    let [quiet_floor, floor, loud_floor] = quantiles(floors, [0.2, 0.5, 0.85]);
    let [small, large] = quantiles(strip.beats.iter().map(|beat| beat.amplitude.into()), [0.15, 0.85]);
    let joined_s: f64 = intervals_s(strip.beats).iter().filter(|&&length_s| length_s < 2.2).sum();
    let distance = |correlation: f64| ((1.01 - correlation) / 0.1).ln();
    let [p_coherence, late_p_coherence] = [P_WAVE, LATE_P_WAVE].map(|part| coherence(&beats, part));
    let beyond_chance = |coherence: f64| (coherence.max(0.0) * beats.len() as f64 + 0.5).ln() - 1.5;
    let [any_bump, upright_bump] = p.bumps(qrs.usual[BEFORE - QRS.start].signum());
    let inputs = [
        1.0,
        4.0 * p.correlations[1] - 2.0,
        4.0 * p.correlations[2] - 3.0,
        p.clarity(),
        relative(p.size, 0.08),
        4.0 * late_p.correlations[1] - 2.0,
        relative(late_p.size, 0.05),
        relative(p.scatter, 0.08),
        4.0 * atrial.correlations[0] - 2.0,
        4.0 * atrial.correlations[1] - 2.0,
        atrial.clarity(),
        relative(atrial.scatter, 0.05),
        distance(qrs.correlations[0]),
        distance(qrs.correlations[1]),
        distance(t.correlations[1]),
        relative(quiet_floor, 0.1),
        relative(floor, 0.1),
        relative(loud_floor, 0.2),
        2.0 * ((large + 1e-30) / (small + 1e-30)).ln() - 1.0,
        4.0 * share(strip.beats.iter().map(|beat| !beat.typical)),
        4.0 * share(strip.quality.iter().map(Result::is_err)),
        4.0 * (1.0 - joined_s * WORKING_HZ / wave.len() as f64),
        5.0 * p_coherence - 1.5,
        beyond_chance(p_coherence),
        5.0 * late_p_coherence - 1.5,
        beyond_chance(late_p_coherence),
        relative(any_bump + 0.015 * qrs.size, 0.3),
        relative(upright_bump + 0.03 * qrs.size, 0.3),
    ];
    Some(inputs)
}

fn around_beats(wave: &[f32], strip: &Strip) -> Vec<Vec<f32>> {
    let cut = |t_s: f64| {
        let place = t_s * WORKING_HZ;
        let around = wave.get((place as usize).checked_sub(BEFORE)?..)?.get(..=LENGTH)?;
        Some(around.windows(2).map(|pair| pair[0] + (pair[1] - pair[0]) * place.fract() as f32).collect())
    };
    strip.beats.iter().filter_map(|beat| cut(beat.t_s)).collect()
}

/// The mean correlation between the slopes of any two beats in one part of the cycle. Noise adds nothing to it.
fn coherence(beats: &[Vec<f32>], part: Range<usize>) -> f64 {
    let mut total = vec![0.0; part.len() - 2];
    for beat in beats {
        let slopes: Vec<f32> = without_trend(&beat[part.clone()]).windows(3).map(|three| three[2] - three[0]).collect();
        let size = dot(&slopes, &slopes).sqrt().max(f32::MIN_POSITIVE);
        total.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += slope / size);
    }
    let count = beats.len() as f64;
    (f64::from(dot(&total, &total)) - count) / (count * (count - 1.0))
}

/// How one part of the cycle repeats from beat to beat.
struct Likeness {
    /// The median beat.
    usual: Vec<f32>,
    /// Its root mean square.
    size: f64,
    /// That of a typical beat's departure from it.
    scatter: f64,
    /// The quartiles of the beats' correlations with it.
    correlations: [f64; 3],
}

impl Likeness {
    fn clarity(&self) -> f64 {
        1.5 * ((self.size + 1e-30) / (self.scatter + 0.1 * self.size + 1e-30)).ln()
    }

    /// The height of the tallest bump as wide as a P wave, and of the tallest that points the way of `sign`.
    fn bumps(&self, sign: f32) -> [f64; 2] {
        let bumps = self.usual.windows(9).map(|nine| f64::from(sign * (2.0 * nine[4] - nine[0] - nine[8])));
        bumps.fold([0.0; 2], |[any, upright], bump| [bump.abs().max(any), bump.max(upright)])
    }

    fn of(beats: &[Vec<f32>], part: Range<usize>) -> Self {
        let parts: Vec<Vec<f32>> = beats.iter().map(|beat| without_trend(&beat[part.clone()])).collect();
        let median = |at: usize| quantiles(parts.iter().map(|part| part[at].into()), [0.5])[0] as f32;
        let usual: Vec<f32> = (0..part.len()).map(median).collect();
        let product = |a: &[f32], b: &[f32]| f64::from(dot(a, b)) / part.len() as f64;
        let power = product(&usual, &usual);
        let departure = |own: &Vec<f32>| (product(own, own) - 2.0 * product(own, &usual) + power).max(0.0).sqrt();
        let correlation = |own: &Vec<f32>| product(own, &usual) / (product(own, own) * power).sqrt().max(1e-60);
        Self {
            size: power.sqrt(),
            scatter: quantiles(parts.iter().map(departure), [0.4])[0],
            correlations: quantiles(parts.iter().map(correlation), [0.25, 0.5, 0.75]),
            usual,
        }
    }
}

/// What is left of the values beside their best straight line.
fn without_trend(values: &[f32]) -> Vec<f32> {
    let level = mean(values.iter().map(|&value| value.into())) as f32;
    let centred: Vec<f32> = values.iter().map(|value| value - level).collect();
    let ramp: Vec<f32> = (0..values.len()).map(|at| at as f32 - (values.len() - 1) as f32 / 2.0).collect();
    let slope = dot(&centred, &ramp) / dot(&ramp, &ramp);
    centred.iter().zip(ramp).map(|(value, ramp)| value - slope * ramp).collect()
}
