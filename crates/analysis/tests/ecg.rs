//! The ECG analyser on simulated signals whose beats are known exactly.

use fastrand::Rng;
use std::f64::consts::TAU;
use tactus_analysis::ecg::{Detector, EcgAnalyser};
use tactus_analysis::{Beat, HeartSecond, Run};
use tactus_record::Reason;

/// Each wave's delay from the R peak, width and height.
type Shape = [(f64, f64, f64)];
const NORMAL: &Shape =
    &[(-0.16, 0.025, 0.12), (-0.03, 0.009, -0.1), (0.0, 0.011, 1.0), (0.03, 0.01, -0.25), (0.25, 0.045, 0.3)];
const TALL_T: &Shape = &[(-0.16, 0.025, 0.12), (0.0, 0.011, 1.0), (0.03, 0.01, -0.25), (0.26, 0.04, 1.5)];
const PACED: &Shape = &[(-0.05, 0.002, 2.0), (0.0, 0.024, 1.0), (0.07, 0.025, -0.7), (0.3, 0.06, 0.45)];
const VENTRICULAR: &Shape = &[(0.0, 0.028, -1.6), (0.22, 0.06, 0.6)];

#[derive(Clone)]
struct Ecg {
    rate_hz: f64,
    samples: Vec<f32>,
    beats_s: Vec<f64>,
}

impl Ecg {
    fn steady(rate_hz: f64, bpm: f64, shape: &Shape) -> Self {
        Self::of(rate_hz, |index| (60.0 / bpm * (1.0 + 0.02 * (index as f64 * 1.3).sin()), shape))
    }

    /// A minute in which `beat` gives each beat's interval to the next, and its shape.
    fn of<'a>(rate_hz: f64, beat: impl Fn(usize) -> (f64, &'a Shape)) -> Self {
        let mut ecg = Self { rate_hz, samples: vec![0.0; (60.0 * rate_hz) as usize], beats_s: Vec::new() };
        let mut beat_s = 0.4;
        while beat_s < 59.8 {
            let (interval_s, shape) = beat(ecg.beats_s.len());
            for &(delay_s, width_s, height) in shape {
                // P and T waves close in on the QRS complex as the rate rises.
                let squeeze = if delay_s.abs() > 0.1 { interval_s.sqrt().min(1.2) } else { 1.0 };
                let wave = |t_s: f64| height * (-0.5 * ((t_s - beat_s - delay_s * squeeze) / width_s).powi(2)).exp();
                ecg.change(beat_s - 0.4, beat_s + 0.7, |t_s, value| value + wave(t_s));
            }
            ecg.beats_s.push(beat_s);
            beat_s += interval_s;
        }
        let mut rng = Rng::with_seed(1);
        ecg.change(0.0, 60.0, |t_s, value| value + 0.1 * (1.5 * t_s).sin() + 0.02 * rng.f64());
        ecg
    }

    fn change(&mut self, from_s: f64, to_s: f64, mut value: impl FnMut(f64, f64) -> f64) {
        let range = self.samples.iter_mut().enumerate().take((to_s * self.rate_hz) as usize);
        for (index, sample) in range.skip((from_s * self.rate_hz) as usize) {
            *sample = value(index as f64 / self.rate_hz, f64::from(*sample)) as f32;
        }
    }

    fn changed(&self, from_s: f64, to_s: f64, value: impl FnMut(f64, f64) -> f64) -> Self {
        let mut copy = self.clone();
        copy.change(from_s, to_s, value);
        copy
    }

    fn analyse(&self) -> Outcome {
        self.analyse_with(EcgAnalyser::new(self.rate_hz, None, Detector::Tactus), || usize::MAX)
    }

    fn analyse_with(&self, mut analyser: EcgAnalyser, mut chunk: impl FnMut() -> usize) -> Outcome {
        let (mut seconds, mut next) = (Vec::new(), 0);
        while next < self.samples.len() {
            let t_s = seconds.len() as f64 + 1.0;
            let end = ((t_s * self.rate_hz - 1e-6).ceil() as usize).min(self.samples.len());
            while next < end {
                let values = &self.samples[next..end.min(next.saturating_add(chunk()))];
                analyser.push(Run { start_s: next as f64 / self.rate_hz, period_s: 1.0 / self.rate_hz, values });
                next += values.len();
            }
            seconds.push(analyser.second(t_s));
        }
        let beats = seconds.iter().flat_map(|second| second.beats.clone()).chain(analyser.finish()).collect();
        Outcome { seconds, beats }
    }
}

struct Outcome {
    seconds: Vec<HeartSecond>,
    beats: Vec<Beat>,
}

impl Outcome {
    fn times_s(&self) -> Vec<f64> {
        self.beats.iter().map(|beat| beat.t_s).collect()
    }

    fn beats_within(&self, from_s: f64, to_s: f64) -> Vec<Beat> {
        self.beats.iter().copied().filter(|beat| (from_s..to_s).contains(&beat.t_s)).collect()
    }

    #[track_caller]
    fn assert_beats(&self, expected_s: &[f64], tolerance_s: f64, case: &str) {
        let found_s = self.times_s();
        let alone = |these: &[f64], those: &[f64]| -> Vec<f64> {
            these.iter().copied().filter(|this| those.iter().all(|that| (this - that).abs() > tolerance_s)).collect()
        };
        let (missed, invented) = (alone(expected_s, &found_s), alone(&found_s, expected_s));
        assert!(missed.is_empty() && invented.is_empty(), "{case}: missed {missed:.3?}, invented {invented:.3?}");
    }

    #[track_caller]
    fn assert_rate(&self, from_second: usize, bpm: f64, case: &str) {
        for (index, second) in self.seconds.iter().enumerate().skip(from_second) {
            let near = second.rate_bpm.is_ok_and(|shown| (f64::from(shown) / bpm - 1.0).abs() < 0.02);
            assert!(near, "{case}: {:?} at {} s", second.rate_bpm, index + 1);
        }
    }
}

#[test]
fn finds_every_beat_at_any_sample_rate_and_heart_rate() {
    for rate_hz in [50.0, 1.0 / 0.018, 130.0, 256.0, 360.0, 512.0, 1000.0] {
        for bpm in [30.0, 45.0, 72.0, 120.0, 180.0, 220.0] {
            let (ecg, case) = (Ecg::steady(rate_hz, bpm, NORMAL), format!("{bpm} bpm at {rate_hz} Hz"));
            let outcome = ecg.analyse();
            outcome.assert_beats(&ecg.beats_s, 0.008, &case);
            outcome.assert_rate(6, bpm, &case);
        }
    }
}

#[test]
fn intervals_are_far_finer_than_the_samples() {
    let ecg = Ecg::steady(130.0, 66.0, NORMAL);
    let errors_s: Vec<f64> =
        ecg.analyse().times_s().iter().zip(&ecg.beats_s).map(|(found, real)| found - real).collect();
    let worst_s = errors_s.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
    assert!(errors_s.len() == ecg.beats_s.len() && worst_s < 0.001, "{worst_s}");
}

#[test]
fn tall_t_waves_and_pacing_do_not_double_the_rate() {
    for (name, shape) in [("tall T", TALL_T), ("paced", PACED)] {
        for (rate_hz, bpm) in [(130.0, 45.0), (360.0, 70.0), (500.0, 110.0), (1.0 / 0.018, 60.0)] {
            let ecg = Ecg::steady(rate_hz, bpm, shape);
            let (outcome, case) = (ecg.analyse(), format!("{name}, {bpm} bpm at {rate_hz} Hz"));
            // A wide beat may be missed before there is a template for it.
            let is_forgiven = |t_s: f64| t_s < 1.0 && outcome.beats_within(t_s - 0.1, t_s + 0.1).is_empty();
            let expected_s: Vec<f64> = ecg.beats_s.iter().copied().filter(|&t_s| !is_forgiven(t_s)).collect();
            outcome.assert_beats(&expected_s, 0.075, &case);
            outcome.assert_rate(10, bpm, &case);
        }
    }
}

#[test]
fn pacing_spikes_are_not_beats_whether_or_not_the_heart_follows_them() {
    let spike = |since_s: f64| 3.0 * (-0.5 * (since_s / 0.002).powi(2)).exp();
    for rate_hz in [250.0, 360.0, 500.0] {
        let ecg = Ecg::steady(rate_hz, 70.0, NORMAL);
        let ahead = |t_s: f64| ecg.beats_s.iter().map(|beat_s| spike(t_s - beat_s + 0.25)).sum::<f64>();
        ecg.changed(0.0, 60.0, |t_s, value| value + ahead(t_s)).analyse().assert_rate(6, 70.0, "atrial pacing");

        let ignored = |t_s: f64, value: f64| value + spike(t_s % 0.95 - 0.5);
        let racing = Ecg::steady(rate_hz, 150.0, VENTRICULAR).changed(0.0, 60.0, ignored).analyse();
        let rates_bpm: Vec<f32> = racing.seconds.iter().filter_map(|second| second.rate_bpm.ok()).collect();
        assert!(rates_bpm.len() > 30 && rates_bpm.iter().all(|bpm| (125.0..165.0).contains(bpm)), "{rates_bpm:?}");

        let stopped = ecg.changed(20.0, 60.0, |t_s, _| ignored(t_s, 0.02 * (t_s * t_s).sin())).analyse();
        assert_eq!(stopped.beats_within(20.5, 60.0), [], "spikes alone at {rate_hz} Hz");
    }
}

#[test]
fn a_jolt_that_passes_for_the_first_beat_does_not_hide_the_real_ones() {
    let mut rng = Rng::with_seed(2);
    let ecg = Ecg::steady(250.0, 70.0, &[(0.0, 0.035, 0.5), (0.25, 0.06, -0.1)]);
    let jolt = |t_s: f64| 8.0 * (-0.5 * ((t_s - 0.8) / 0.015).powi(2)).exp();
    let outcome = ecg.changed(0.0, 60.0, |t_s, value| value + jolt(t_s) + 0.25 * (rng.f64() - 0.5)).analyse();
    assert!(outcome.beats_within(5.0, 60.0).len() >= 55, "{:?}", outcome.times_s());
}

#[test]
fn mains_hum_larger_than_the_beats_changes_nothing() {
    for (rate_hz, mains_hz) in [(130.0, 50.0), (130.0, 60.0), (250.0, 50.0), (360.0, 60.0), (1000.0, 49.8)] {
        let ecg = Ecg::steady(rate_hz, 70.0, NORMAL)
            .changed(0.0, 60.0, |t_s, value| value + 2.0 * (TAU * mains_hz * t_s).sin());
        let (outcome, case) = (ecg.analyse(), format!("{mains_hz} Hz at {rate_hz} Hz"));
        outcome.assert_beats(&ecg.beats_s, 0.005, &case);
        outcome.assert_rate(5, 70.0, &case);
    }
}

#[test]
fn ectopic_beats_are_found_and_are_not_typical() {
    for every in [2, 3, 9] {
        let ecg = Ecg::of(250.0, |index| match every - 1 - index % every {
            0 => (1.1, VENTRICULAR),
            1 => (0.5, NORMAL),
            _ => (0.8, NORMAL),
        });
        let outcome = ecg.analyse();
        outcome.assert_beats(&ecg.beats_s, 0.03, "ectopics");
        for (index, beat) in outcome.beats.iter().enumerate().skip(3) {
            assert_eq!((beat.typical, beat.joined), (index % every != every - 1, true), "{beat:?} of every {every}");
        }
    }
}

#[test]
fn amplitude_follows_breathing() {
    let breath = |t_s: f64| 1.0 + 0.15 * (TAU * 0.25 * t_s).sin();
    let beats = Ecg::steady(130.0, 70.0, NORMAL).changed(0.0, 60.0, |t_s, value| value * breath(t_s)).analyse().beats;
    let level = |beat: &Beat| f64::from(beat.amplitude) / breath(beat.t_s);
    assert!(beats.iter().all(|beat| (level(beat) / level(&beats[9]) - 1.0).abs() < 0.05));
}

#[test]
fn chunking_polarity_gain_and_offset_do_not_change_the_beats() {
    let mut rng = Rng::with_seed(2);
    let ecg = Ecg::steady(360.0, 80.0, NORMAL).changed(0.0, 60.0, |_, value| value + 0.2 * rng.f64());
    for detector in [Detector::Tactus, Detector::Threshold, Detector::Clustering] {
        let analyser = || EcgAnalyser::new(360.0, None, detector);
        let whole = ecg.analyse_with(analyser(), || usize::MAX);
        whole.assert_beats(&ecg.beats_s, 0.01, &format!("{detector:?}"));
        for longest in [1, 7, 300] {
            assert_eq!(ecg.analyse_with(analyser(), || rng.usize(1..=longest)).seconds, whole.seconds);
        }
        for (gain, offset) in [(-1.0, 0.0), (1e-6, 0.0), (200.0, 512.0), (-3e4, 8e6)] {
            let scaled = ecg.changed(0.0, 60.0, |_, value| value * gain + offset);
            scaled.analyse_with(analyser(), || usize::MAX).assert_beats(
                &whole.times_s(),
                1e-4,
                &format!("gain {gain}"),
            );
        }
    }
}

#[test]
fn beats_are_final_within_two_seconds_and_never_depend_on_later_samples() {
    let mut ecg = Ecg::steady(130.0, 67.0, NORMAL);
    let whole = ecg.analyse();
    for (index, second) in whole.seconds.iter().enumerate() {
        assert!(second.beats.iter().all(|beat| index as f64 + 1.0 - beat.t_s <= 2.0), "{second:?}");
    }
    ecg.samples.truncate(130 * 31 + 40);
    assert_eq!(ecg.analyse().seconds[..31], whole.seconds[..31]);
}

/// What an amplifier may give with nothing on its electrodes.
fn nothing(kind: usize, seed: u64) -> impl FnMut(f64, f64) -> f64 {
    let (mut rng, mut drift) = (Rng::with_seed(seed), 0.0);
    move |t_s, _| {
        let white = (0..4).map(|_| rng.f64() - 0.5).sum::<f64>();
        drift = 0.97 * drift + white;
        [0.0, 5.0, 3.0 * (TAU * 50.0 * t_s).sin(), 0.005 * white, white, 0.3 * drift, (0.55 * white).round() * 0.01]
            [kind]
    }
}
const KINDS_OF_NOTHING: usize = 7;
/// Wandering noise larger than the beats, in which a lone swing can pass for a ventricular beat.
const LIKE_MOTION: usize = 5;

#[test]
fn flat_lines_and_pure_noise_give_no_rate() {
    for rate_hz in [1.0 / 0.018, 130.0, 360.0] {
        for kind in 0..KINDS_OF_NOTHING {
            let outcome = Ecg::steady(rate_hz, 60.0, &[]).changed(0.0, 61.0, nothing(kind, 3)).analyse();
            assert!(outcome.seconds.iter().all(|second| second.rate_bpm.is_err()), "kind {kind} at {rate_hz} Hz");
            assert!(outcome.seconds[5..].iter().all(|second| second.quality.is_err()), "kind {kind} at {rate_hz} Hz");
            assert!(outcome.beats.len() <= 1, "kind {kind} at {rate_hz} Hz: {:?}", outcome.beats);
        }
    }
}

#[test]
fn lifted_electrodes_invent_no_beats_and_leave_the_rate_alone() {
    for rate_hz in [1.0 / 0.018, 130.0, 360.0] {
        for kind in 0..KINDS_OF_NOTHING {
            let case = format!("kind {kind} at {rate_hz} Hz");
            let outcome = Ecg::steady(rate_hz, 72.0, NORMAL).changed(20.0, 30.0, nothing(kind, 4)).analyse();
            let strays = outcome.beats_within(19.8, 30.2);
            assert!(strays.len() <= if kind == LIKE_MOTION { 2 } else { 0 }, "{case}: {strays:?}");
            assert!(strays.iter().all(|beat| !beat.typical), "{case}: {strays:?}");
            assert!(!outcome.beats_within(30.2, 60.0)[0].joined, "{case}");
            assert!(outcome.seconds[24..30].iter().all(|second| second.quality.is_err()), "{case}");
            let mut shown = outcome.seconds.iter().filter_map(|second| second.rate_bpm.ok());
            assert!(shown.all(|bpm| (bpm - 72.0).abs() < 1.5), "{case}");
            outcome.assert_rate(35, 72.0, &case);
        }
    }
}

#[test]
fn quality_names_the_fault() {
    let ecg = Ecg::steady(130.0, 72.0, NORMAL);
    let quality =
        |ecg: Ecg, rails| ecg.analyse_with(EcgAnalyser::new(130.0, rails, Detector::Tactus), || 73).seconds[27].quality;
    let overdriven = || ecg.changed(20.0, 30.0, |t_s, value| (value + 8.0 * (TAU * t_s).sin()).clamp(-5.0, 5.0));
    assert_eq!(quality(ecg.clone(), Some([-5.0, 5.0])), Ok(()));
    assert_eq!(quality(overdriven(), Some([-5.0, 5.0])), Err(Reason::Clipping));
    assert_eq!(quality(overdriven(), None), Err(Reason::Clipping));
    for (kind, reason) in [(0, Reason::NoContact), (1, Reason::NoContact), (2, Reason::NoContact), (4, Reason::Noise)] {
        assert_eq!(quality(ecg.changed(20.0, 30.0, nothing(kind, 5)), Some([-5.0, 5.0])), Err(reason), "kind {kind}");
    }
    assert_eq!(quality(ecg.changed(20.0, 30.0, |_, _| f64::NAN), None), Err(Reason::NoData));
}

#[test]
fn a_gap_breaks_the_chain_of_beats_and_a_pause_does_not() {
    let ecg = Ecg::steady(130.0, 60.0, NORMAL);
    for end_s in [20.9, 22.0, 31.0] {
        let outcome = ecg.changed(20.7, end_s, |_, _| f64::NAN).changed(end_s, 60.0, |_, value| value + 3.0).analyse();
        let outside: Vec<f64> = ecg.beats_s.iter().copied().filter(|t_s| !(20.7..end_s).contains(t_s)).collect();
        outcome.assert_beats(&outside, 0.005, "gap");
        let broken: Vec<Beat> = outcome.beats[1..].iter().copied().filter(|beat| !beat.joined).collect();
        assert_eq!(broken, outcome.beats_within(end_s, 60.0)[..1]);
    }
    let paused = Ecg::of(130.0, |index| (if index == 20 { 5.0 } else { 1.0 }, NORMAL));
    let outcome = paused.analyse();
    outcome.assert_beats(&paused.beats_s, 0.005, "pause");
    assert!(outcome.beats[1..].iter().all(|beat| beat.joined));
}

#[test]
fn recovers_from_a_change_of_gain() {
    for gain in [0.05, 20.0] {
        let outcome = Ecg::steady(200.0, 72.0, NORMAL).changed(20.0, 60.0, |_, value| value * gain).analyse();
        outcome.assert_rate(36, 72.0, &format!("gain {gain}"));
    }
}

#[test]
fn follows_the_measured_rate_when_the_nominal_one_is_wrong() {
    let ecg = Ecg::steady(128.0, 72.0, NORMAL);
    for nominal_hz in [130.0, 500.0, 0.0, f64::NAN] {
        let outcome = ecg.analyse_with(EcgAnalyser::new(nominal_hz, None, Detector::Tactus), || 73);
        outcome.assert_beats(&ecg.beats_s, 0.003, &format!("nominal {nominal_hz}"));
    }
    assert_eq!(Ecg::steady(20.0, 72.0, NORMAL).analyse().seconds[9].rate_bpm, Err(Reason::OutOfRange));
}

#[test]
fn hostile_input_gives_only_finite_increasing_beats() {
    let odd = [0.0, -1.0, 1e-40, 1e-9, 9e11, -9e11, 1e300, f64::NAN, f64::INFINITY];
    let ecg = Ecg::steady(250.0, 90.0, NORMAL);
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let mut spoil =
            |value: f64, one_in: u32| if rng.u32(..one_in) == 0 { odd[rng.usize(..odd.len())] } else { value };
        let detector = [Detector::Tactus, Detector::Threshold, Detector::Clustering][seed as usize % 3];
        let rails = Some([spoil(-5.0, 3) as f32, spoil(5.0, 3) as f32]);
        let mut analyser = EcgAnalyser::new(spoil(250.0, 4), rails, detector);
        let mut beats = Vec::new();
        for (second, values) in ecg.samples.chunks(250).take(25).enumerate() {
            let values: Vec<f32> =
                values.iter().map(|&value| spoil(value.into(), 2 + 9 * seed as u32) as f32).collect();
            analyser.push(Run { start_s: spoil(second as f64, 20), period_s: spoil(0.004, 20), values: &values });
            let report = analyser.second(second as f64 + 1.0);
            assert!(report.rate_bpm.ok().is_none_or(|bpm| (20.0..=280.0).contains(&bpm)));
            beats.extend(report.beats);
        }
        beats.extend(analyser.finish());
        assert!(beats.iter().all(|beat| beat.t_s.is_finite() && beat.amplitude.is_finite()), "seed {seed}");
        assert!(beats.is_sorted_by(|a, b| a.t_s < b.t_s), "seed {seed}");
    }
}
