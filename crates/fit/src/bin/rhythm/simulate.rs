//! Rhythms and noise that the recordings have too little of.

use crate::chance::Chance;
use fastrand::Rng;
use std::f64::consts::TAU;
use tactus_analysis::Beat;

/// A sinus rhythm with what must not be called irregular: deep breathing variation, a rate that rises or falls,
/// and early beats, alone or in a pattern such as bigeminy.
pub(crate) fn sinus_intervals_s(count: usize, rng: &mut Rng) -> Vec<f64> {
    let (usual_s, has_early_beats) = (60.0 / rng.scale(38.0, 150.0), rng.chance(0.5));
    let depth = rng.between(0.0, if has_early_beats { 0.07 } else { 0.2 }) * usual_s.min(1.0);
    let (breath_s, early_share) = (rng.scale(3.3, 11.0), if has_early_beats { rng.between(0.02, 0.16) } else { 0.0 });
    let (coupling, is_compensated) = (rng.between(0.55, 0.82), rng.chance(0.5));
    let every = (has_early_beats && rng.chance(0.4)).then(|| rng.usize(2..=4));
    let (drift, drift_beats) = (if rng.chance(0.35) { rng.between(-0.3, 0.5) } else { 0.0 }, rng.scale(6.0, 40.0));
    let (mut intervals_s, mut phase, drift_at) = (Vec::new(), rng.f64(), rng.between(0.0, count as f64));
    while intervals_s.len() < count {
        let trend = (0.5 * drift * ((intervals_s.len() as f64 - drift_at) / drift_beats * 2.0).tanh()).exp();
        let length_s = usual_s * trend * (1.0 + depth * (TAU * phase).sin() + (0.006 + 0.12 * depth) * rng.bell());
        phase += length_s / breath_s * rng.between(0.8, 1.2);
        let share = every.map_or(early_share, |every| if intervals_s.len() % every == 0 { 0.93 } else { 0.0 });
        if rng.chance(share) {
            let early = coupling + 0.025 * rng.bell();
            let after = if is_compensated { 2.0 - early } else { rng.between(1.05, 1.2) };
            intervals_s.extend([early * length_s, after * length_s]);
        } else {
            intervals_s.push(length_s);
        }
    }
    jittered(&intervals_s, rng)
}

/// With the looser timing of a pulse, or of a slow converter.
pub(crate) fn jittered(intervals_s: &[f64], rng: &mut Rng) -> Vec<f64> {
    let (jitter_s, mut late_s) = (rng.scale(0.001, 0.012), 0.0);
    let shift = |length_s: &f64| {
        let before_s = std::mem::replace(&mut late_s, jitter_s * rng.bell());
        length_s + late_s - before_s
    };
    intervals_s.iter().map(shift).collect()
}

pub(crate) fn beats(intervals_s: &[f64]) -> Vec<Beat> {
    let ends_s = intervals_s.iter().scan(0.0, |t_s, length_s| {
        *t_s += length_s;
        Some(*t_s)
    });
    std::iter::once(0.0).chain(ends_s).map(Beat::at).collect()
}

/// White, softened or wandering noise, with a deviation of about one.
pub(crate) fn noise(count: usize, rng: &mut Rng) -> Vec<f32> {
    let (memory, mut value) = ([0.0, 0.55, 0.97][rng.usize(..3)], 0.0);
    let next = |_| {
        value = memory * value + rng.bell();
        (value * (1.0f64 - memory * memory).sqrt()) as f32
    };
    (0..count).map(next).collect()
}
