//! Simulated signals, and a way to play them.

use std::f64::consts::TAU;
use tactus_analysis::ppg::PulseAnalyser;
use tactus_analysis::{HeartSecond, Run};
use tactus_record::Reading;

pub(crate) fn sine(hz: f64, t_s: f64) -> f64 {
    (TAU * hz * t_s).sin()
}

/// Roughly normal, with a deviation of 1.
pub(crate) fn noise(seed: u64) -> impl FnMut() -> f64 {
    let mut random = fastrand::Rng::with_seed(seed);
    move || 2.0 * (random.f64() + random.f64() + random.f64() - 1.5)
}

/// Beat times from before zero until after `seconds`.
pub(crate) fn beat_times(seconds: usize, mut interval_s: impl FnMut(f64) -> f64) -> Vec<f64> {
    std::iter::successors(Some(-2.0), |&t_s| (t_s < seconds as f64).then(|| t_s + interval_s(t_s))).collect()
}

/// The mean rate of the 8 s before `t_s`, which is what the labelled recordings give.
pub(crate) fn mean_bpm(beats_s: &[f64], t_s: f64) -> f64 {
    let [first, end] = [t_s - 8.0, t_s].map(|t_s| beats_s.partition_point(|&beat_s| beat_s <= t_s));
    60.0 * (end - first - 1) as f64 / (beats_s[end - 1] - beats_s[first])
}

/// A young person's pulse wave: a fast rise, a slow fall, and a marked second wave.
pub(crate) fn pulse_wave(beats_s: &[f64], t_s: f64) -> f64 {
    let shape = |age_s: f64| {
        (age_s / 0.15).powi(2) * (2.0 - age_s / 0.075).exp() + 0.35 * (-((age_s - 0.45) / 0.1).powi(2)).exp()
    };
    beats_s[..beats_s.partition_point(|&beat_s| beat_s <= t_s)].iter().rev().take(3).map(|at_s| shape(t_s - at_s)).sum()
}

pub(crate) fn sample(rate_hz: usize, seconds: usize, mut signal: impl FnMut(f64) -> f64) -> Vec<f32> {
    (0..rate_hz * seconds).map(|index| signal(index as f64 / rate_hz as f64) as f32).collect()
}

/// The samples of one second, cut into runs of at most `length`.
pub(crate) fn runs<T>(values: &[T], rate_hz: usize, second: usize, length: usize) -> impl Iterator<Item = Run<'_, T>> {
    let period_s = 1.0 / rate_hz as f64;
    let pieces = values.chunks(rate_hz).nth(second).unwrap_or_default().chunks(length).enumerate();
    pieces.map(move |(index, values)| Run {
        start_s: second as f64 + (index * length) as f64 * period_s,
        period_s,
        values,
    })
}

#[derive(Debug, PartialEq)]
pub(crate) struct Second {
    pub(crate) heart: HeartSecond,
    pub(crate) breaths_per_min: Reading<f32>,
    pub(crate) window_s: Option<f32>,
}

/// Entry `n` is the report at `n + 1` seconds.
pub(crate) fn play_cut(rate_hz: usize, light: &[f32], mg: &[[f32; 3]], length: usize) -> Vec<Second> {
    let mut analyser = PulseAnalyser::new(rate_hz as f64, Some([0.0, 255.0]));
    let report = |second: usize| {
        runs(light, rate_hz, second, length).for_each(|run| analyser.push_pulse(run));
        runs(mg, rate_hz, second, length).for_each(|run| analyser.push_motion(run));
        let heart = analyser.second(second as f64 + 1.0);
        let window_s = analyser.spectrum().map(|spectrum| spectrum.window_s);
        Second { heart, breaths_per_min: analyser.breaths_per_min(), window_s }
    };
    (0..light.len() / rate_hz).map(report).collect()
}

pub(crate) fn play(rate_hz: usize, light: &[f32]) -> Vec<Second> {
    play_cut(rate_hz, light, &[], rate_hz)
}

#[track_caller]
pub(crate) fn assert_rate(seconds: &[Second], bpm: f64, tolerance_bpm: f64) {
    assert!(!seconds.is_empty());
    for (index, second) in seconds.iter().enumerate() {
        let rate = second.heart.rate_bpm;
        assert!(rate.is_ok_and(|rate| (f64::from(rate) - bpm).abs() <= tolerance_bpm), "{rate:?} for {bpm} at {index}");
    }
}

/// A walker's arm at 1.8 steps a second, and the light that it disturbs.
pub(crate) fn walking(seconds: usize, mut pulse: impl FnMut(f64) -> f64) -> (Vec<f32>, Vec<[f32; 3]>) {
    let swing = |t_s: f64| sine(0.9, t_s + 0.1 * sine(0.07, t_s));
    let step = |t_s: f64| sine(1.8, t_s + 0.1 * sine(0.07, t_s));
    let light = sample(50, seconds, |t_s| pulse(t_s) + 4.0 * swing(t_s - 0.1) + 5.0 * step(t_s - 0.15));
    let [x, z] = [sample(50, seconds, |t_s| 200.0 * swing(t_s)), sample(50, seconds, |t_s| 1e3 + 300.0 * step(t_s))];
    (light, x.into_iter().zip(z).map(|(x, z)| [x, 0.0, z]).collect())
}
