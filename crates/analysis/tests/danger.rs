//! The warnings and what they do to the other figures, on simulated ECGs played through the whole pipeline.

use fastrand::Rng;
use std::f64::consts::TAU;
use tactus_analysis::check::{Bedside, printed_span, report};
use tactus_analysis::danger::WarningKind::{self, FastWide, NoBeats};
use tactus_analysis::pipeline::{Analysis, Findings, Output, Pipeline, Settings};
use tactus_analysis::rhythm::{EventKind, Verdict};
use tactus_record::report::{Person, Report, Vital};
use tactus_record::{Channel, ChannelId, Chunk, DeviceId, Edits, Gap, Item, Reason, Recording, Signal, Span, Timing};

const RATES_HZ: [f64; 3] = [130.0, 250.0, 500.0];
const ONSET_S: f64 = 20.0;

/// Each wave's delay from the R peak, width and height.
type Shape = [(f64, f64, f64)];
const NORMAL: &Shape = &[(-0.16, 0.025, 0.12), (0.0, 0.011, 1.0), (0.03, 0.01, -0.25), (0.22, 0.045, 0.3)];
const P_WAVE: &Shape = &[(-0.16, 0.025, 0.12)];
const WIDE: &Shape = &[(0.0, 0.035, -1.5), (0.16, 0.055, 0.7)];

fn beating(shape: &Shape, bpm: f64, t_s: f64) -> f64 {
    let period_s = 60.0 / bpm;
    let of_beat = |beat: f64| {
        let from_s = (t_s + period_s / 2.0) % period_s - period_s * (0.5 + beat);
        shape
            .iter()
            .map(move |(delay_s, width_s, height)| height * (-0.5 * ((from_s - delay_s) / width_s).powi(2)).exp())
    };
    [-1.0, 0.0, 1.0].into_iter().flat_map(of_beat).sum()
}

fn sinus(t_s: f64) -> f64 {
    beating(NORMAL, 72.0, t_s + 0.4)
}

fn fibrillation(t_s: f64) -> f64 {
    let phase = TAU * 4.8 * t_s + 1.6 * (2.1 * t_s).sin() + 1.1 * (4.7 * t_s).sin();
    (0.45 + 0.15 * (1.3 * t_s).sin()) * phase.sin() + 0.1 * (TAU * 7.3 * t_s).sin()
}

/// Sinus rhythm, but for the time from the onset until `end_s`.
fn episode(end_s: f64, during: impl Fn(f64) -> f64) -> impl Fn(f64) -> f64 {
    move |t_s| if (ONSET_S..end_s).contains(&t_s) { during(t_s) } else { sinus(t_s) }
}

struct Played(Vec<Item>);

impl Played {
    /// With a little wander and noise, as skin gives.
    fn ecg(rate_hz: f64, duration_s: u32, wave: impl Fn(f64) -> f64) -> Self {
        let mut rng = Rng::with_seed(1);
        let on_skin = |t_s: f64| vec![wave(t_s) + 0.05 * (1.5 * t_s).sin() + 0.02 * rng.f64()];
        Self(Vec::new()).with(Signal::Ecg, rate_hz, duration_s, on_skin)
    }

    /// Another channel of the same device.
    fn with(mut self, signal: Signal, rate_hz: f64, duration_s: u32, mut values: impl FnMut(f64) -> Vec<f64>) -> Self {
        let channel = ChannelId(self.0.iter().filter(|item| matches!(item, Item::Channel(_))).count() as _);
        self.0.push(Item::Channel(Channel { rate_hz: Some(rate_hz), ..Channel::new(channel, DeviceId(0), signal) }));
        for start_s in (0..duration_s).map(f64::from) {
            let raw = (0..rate_hz as u32).flat_map(|at| values(start_s + f64::from(at) / rate_hz)).collect();
            let timing = Timing::Even { start_s, period_s: 1.0 / rate_hz };
            self.0.push(Item::Samples(Chunk { channel, timing, width: signal.width(), raw }));
        }
        let start_s = |item: &Item| if let Item::Samples(chunk) = item { chunk.time_s(0) } else { -1.0 };
        self.0.sort_by(|a, b| start_s(a).total_cmp(&start_s(b)));
        self
    }

    fn analysed(&self, edits: &Edits) -> (Recording, Findings) {
        let mut analysis = Analysis::new(Settings::default());
        self.0.iter().for_each(|item| analysis.push(item));
        (analysis.recording().clone(), analysis.finish(edits))
    }

    fn findings(&self) -> Findings {
        self.analysed(&Edits::default()).1
    }

    fn report(&self) -> Report {
        let (recording, findings) = self.analysed(&Edits::default());
        report(&recording, &findings, &Bedside::default(), Person::default())
    }

    /// Each warning's kind, and when it was raised.
    fn warnings(&self) -> Vec<(WarningKind, f64)> {
        self.findings().dangers.iter().map(|warning| (warning.kind, warning.raised_s)).collect()
    }
}

#[track_caller]
fn assert_warned(findings: &Findings, kind: WarningKind, by_s: f64, until_s: f64, case: &str) {
    let [warning] = findings.dangers[..] else { panic!("{case}: {:?}", findings.dangers) };
    assert!(warning.kind == kind && (ONSET_S + 3.0..=by_s).contains(&warning.raised_s), "{case}: {warning:?}");
    assert!((warning.span.start_s - ONSET_S).abs() <= 3.0, "{case}: {warning:?}");
    assert!((until_s..=until_s + 13.0).contains(&warning.span.end_s), "{case}: {warning:?}");
}

fn rates(findings: &Findings, from_s: f64, to_s: f64) -> Vec<f32> {
    findings.heart_bpm.values_in(Span::new(from_s, to_s)).collect()
}

#[test]
fn fibrillation_is_warned_of_at_any_rate_gain_and_polarity_and_shows_no_calm_rate() {
    for (rate_hz, gain) in RATES_HZ.into_iter().zip([1.0, -0.2, 900.0]) {
        let wave = episode(50.0, fibrillation);
        let noisy = Played::ecg(rate_hz, 80, wave).0.into_iter().map(|item| match item {
            Item::Samples(chunk) => {
                Item::Samples(Chunk { raw: chunk.raw.iter().map(|mv| gain * mv).collect(), ..chunk })
            }
            other => other,
        });
        let findings = Played(noisy.collect()).findings();
        assert_warned(&findings, FastWide, ONSET_S + 9.0, 50.0, &format!("{rate_hz} Hz"));
        assert!(rates(&findings, ONSET_S + 4.0, 50.0).iter().all(|&bpm| bpm > 150.0), "{rate_hz} Hz");
        assert_eq!(findings.rhythm, Some(Verdict::Inconclusive));
    }
}

#[test]
fn a_wide_tachycardia_is_warned_of_and_gets_its_rate() {
    for (rate_hz, bpm) in RATES_HZ.into_iter().flat_map(|rate_hz| [150.0, 190.0, 250.0].map(|bpm| (rate_hz, bpm))) {
        let findings = Played::ecg(rate_hz, 50, episode(50.0, |t_s| beating(WIDE, bpm, t_s))).findings();
        let (case, shown) = (format!("{bpm} bpm at {rate_hz} Hz"), rates(&findings, ONSET_S + 7.0, 50.0));
        assert_warned(&findings, FastWide, ONSET_S + 9.0, 50.0, &case);
        assert!(
            shown.len() == 23 && shown.iter().all(|&it| (f64::from(it) / bpm - 1.0).abs() < 0.05),
            "{case}: {shown:?}"
        );
    }
}

#[test]
fn narrow_fast_beats_slow_wide_ones_and_a_short_run_are_not_warned_of() {
    for rate_hz in RATES_HZ {
        for (shape, bpm, end_s) in
            [(NORMAL, 190.0, 50.0), (NORMAL, 30.0, 50.0), (WIDE, 80.0, 50.0), (WIDE, 180.0, 23.0)]
        {
            let played = Played::ecg(rate_hz, 50, episode(end_s, |t_s| beating(shape, bpm, t_s)));
            assert_eq!(played.warnings(), [], "{bpm} bpm at {rate_hz} Hz");
        }
    }
}

#[test]
fn no_beats_is_warned_of_even_with_p_waves_and_the_rate_does_not_outlive_the_beats() {
    for (rate_hz, shape) in RATES_HZ.into_iter().flat_map(|rate_hz| [(rate_hz, &[][..]), (rate_hz, P_WAVE)]) {
        let findings = Played::ecg(rate_hz, 90, episode(60.0, |t_s| beating(shape, 72.0, t_s + 0.4))).findings();
        let case = format!("{shape:?} at {rate_hz} Hz");
        assert_warned(&findings, NoBeats, ONSET_S + 5.0, 60.0, &case);
        assert_eq!(rates(&findings, ONSET_S + 2.0, 60.0), [], "{case}");
    }
}

#[test]
fn a_pause_is_warned_of_from_four_seconds_wherever_it_falls_in_the_second() {
    for shift_s in [0.0, 0.25, 0.5, 0.75] {
        for (pause_s, expected) in [(3.6, 0), (4.2, 1)] {
            let wave = |t_s: f64| match t_s + shift_s {
                t_s @ ..20.0 => sinus(t_s),
                t_s => sinus((t_s - (pause_s - 60.0 / 72.0)).max(20.0)),
            };
            assert_eq!(Played::ecg(130.0, 40, wave).warnings().len(), expected, "{pause_s} s, shifted {shift_s}");
        }
    }
}

#[test]
fn a_sensor_that_is_off_knocked_or_turned_down_gives_no_warning_and_no_pause() {
    let knocked = |t_s: f64| 2.0 * (1.0 - (-(t_s - ONSET_S) * 8.0).exp()) * (-(t_s - ONSET_S) / 1.5).exp();
    let hum = |t_s: f64| 3.0 * (TAU * 50.0 * t_s).sin();
    let turned_down: &dyn Fn(f64) -> f64 = &|t_s| 0.2 * sinus(t_s);
    let cases = [("turned down", 130.0, turned_down), ("knocked", 26.0, &knocked), ("hum", 40.0, &hum)];
    for (case, end_s, wave) in cases {
        let findings = Played::ecg(250.0, 130, episode(end_s, wave)).findings();
        assert_eq!(findings.dangers, [], "{case}");
        assert!(findings.events.iter().all(|event| event.kind != EventKind::Pause), "{case}");
    }
    let flat = Played(Vec::new()).with(Signal::Ecg, 250.0, 40, |t_s| vec![episode(40.0, |_| 0.0)(t_s)]);
    assert_eq!(flat.warnings(), []);
    assert_eq!(Played::ecg(250.0, 40, |_| 0.0).warnings(), [], "it has not been put on yet");
}

#[test]
fn movement_in_step_with_the_waves_refuses_the_warning_and_other_movement_does_not() {
    let shaken = |hz: f64, mg: f64| {
        let played = Played::ecg(130.0, 50, episode(50.0, |t_s| (TAU * 4.0 * t_s).sin()));
        played
            .with(Signal::Acceleration, 50.0, 50, |t_s| vec![mg * (TAU * hz * t_s).sin(), 0.0, 1000.0])
            .warnings()
            .len()
    };
    assert_eq!([shaken(4.0, 300.0), shaken(2.0, 300.0), shaken(0.7, 300.0), shaken(4.0, 10.0)], [0, 0, 1, 1]);
}

#[test]
fn a_device_that_says_it_is_off_the_skin_is_believed() {
    for wave in [fibrillation, |_| 0.0] {
        let mut played = Played::ecg(130.0, 40, episode(40.0, wave)).with(Signal::HeartRate, 1.0, 20, |_| vec![72.0]);
        assert_eq!(played.warnings().len(), 1);
        let span = Span::new(ONSET_S + 1.0, 40.0);
        played.0.insert(2, Item::Gap(Gap { channel: ChannelId(1), span, reason: Reason::NoContact }));
        assert_eq!(played.warnings(), []);
    }
}

#[test]
fn a_straps_own_steady_rate_does_not_stand_in_during_a_warning() {
    let played = Played::ecg(130.0, 40, episode(40.0, |_| 0.0)).with(Signal::HeartRate, 1.0, 40, |_| vec![72.0]);
    assert_eq!(rates(&played.findings(), ONSET_S + 3.0, 40.0), []);
}

#[test]
fn live_data_gets_the_warning_in_the_second_that_a_file_says() {
    let played = Played::ecg(130.0, 40, episode(40.0, fibrillation));
    let (mut pipeline, mut first_s) = (Pipeline::new(Settings::default()), None);
    for item in &played.0 {
        pipeline.push(item, &mut |_: Output| {});
        let Item::Samples(chunk) = item else { continue };
        pipeline.catch_up(chunk.time_s(0) + 1.0, &mut |_| {});
        first_s = first_s.or(pipeline.vitals().warning.map(|warning| (warning.kind, chunk.time_s(0) + 1.0)));
    }
    assert_eq!([first_s.unwrap()], played.warnings()[..]);
}

#[test]
fn a_check_that_ends_in_a_warning_says_so_and_gives_no_calm_figure() {
    let ended = Played::ecg(250.0, 30, episode(30.0, |t_s| beating(WIDE, 180.0, t_s))).report();
    assert_eq!(ended.warning().unwrap().words, "Check the person now: fast, wide waves");
    assert!((ended.observation(Vital::HeartRate).unwrap().amount.unwrap().value - 180.0).abs() <= 2.0);
    let stopped = Played::ecg(250.0, 30, episode(30.0, |_| 0.0)).report();
    assert_eq!(stopped.warning().unwrap().words, "Check the person now: no beats");
    for vital in [Vital::HeartRate, Vital::Rmssd, Vital::BreathingRate] {
        assert_eq!(stopped.observation(vital).unwrap().text(), "No clear beats");
    }
}

#[test]
fn regular_speaks_for_the_whole_strip() {
    let words = |wave: &dyn Fn(f64) -> f64| Played::ecg(250.0, 26, wave).report().rhythm.unwrap();
    assert_eq!(words(&sinus).words, "Regular");
    assert_ne!(words(&episode(26.0, fibrillation)).words, "Regular", "too short for a warning");
    let lost = Played::ecg(250.0, 45, episode(29.0, |_| f64::NAN)).report().rhythm.unwrap();
    assert!(lost.words == "Inconclusive" && lost.explanation.contains("read in 10 s of the 45"), "{lost:?}");
}

#[test]
fn a_fast_sinus_rhythm_is_regular_and_bigeminy_or_a_slowing_rate_is_not_irregular() {
    let words = |wave: &dyn Fn(f64) -> f64| Played::ecg(130.0, 30, wave).report().rhythm.unwrap().words;
    for bpm in [105.0, 125.0] {
        assert_eq!(words(&|t_s| beating(NORMAL, bpm, t_s + 0.02 * (1.7 * t_s).sin())), "Regular, fast", "{bpm} bpm");
    }
    for (early, delay_s) in [(WIDE, 0.5), (NORMAL, 0.55)] {
        assert_eq!(
            words(&|t_s| beating(NORMAL, 38.0, t_s) + beating(early, 38.0, t_s + 9.0 * 60.0 / 38.0 - delay_s)),
            "Inconclusive"
        );
    }
    let no_p_wave = &NORMAL[1..];
    let slowing = |t_s: f64| t_s + 4.0 * (1.0 - (-t_s / 8.0).exp()) + 0.03 * (1.5 * t_s).sin();
    assert_ne!(words(&|t_s| beating(no_p_wave, 75.0, slowing(t_s))), "Irregular");
}

#[test]
fn a_page_prints_the_part_with_the_warning_and_marking_it_as_noise_withdraws_it() {
    let played =
        Played::ecg(130.0, 120, |t_s| if (80.0..100.0).contains(&t_s) { fibrillation(t_s) } else { sinus(t_s) });
    let printed = printed_span(&played.findings(), Span::new(0.0, 120.0));
    assert!((65.0..=72.0).contains(&printed.start_s), "{printed:?}");
    let edits = Edits { noise: vec![Span::new(79.0, 101.0)], ..Edits::default() };
    assert_eq!(played.analysed(&edits).1.dangers, []);
}

#[test]
fn hostile_samples_and_motion_give_only_finite_warnings() {
    let odd = [0.0, 1e-40, 9e11, -9e11, 1e300, f64::NAN, f64::INFINITY];
    for seed in 0..25 {
        let mut rng = Rng::with_seed(seed);
        let mut spoil = |value: f64| if rng.u64(..2 + 40 * seed) == 0 { odd[rng.usize(..odd.len())] } else { value };
        let wave = episode(40.0, fibrillation);
        let played = Played(Vec::new()).with(Signal::Ecg, 130.0, 40, |t_s| vec![spoil(wave(t_s))]);
        let findings = played.with(Signal::Acceleration, 25.0, 40, |_| vec![spoil(0.0), 0.0, spoil(1000.0)]).findings();
        assert!(findings.dangers.iter().all(|it| it.span.start_s < it.raised_s && it.raised_s <= it.span.end_s));
        assert!(rates(&findings, 0.0, 40.0).iter().all(|bpm| (20.0..=300.0).contains(bpm)), "seed {seed}");
    }
}
