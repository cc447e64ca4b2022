//! The check's report, NEWS2 and strip.

use std::f64::consts::TAU;
use tactus_analysis::check::{Bedside, Consciousness, Filter, Spo2Scale, Taken, report, trace};
use tactus_analysis::pipeline::{Analysis, Findings, Series};
use tactus_analysis::rhythm::Verdict;
use tactus_analysis::{Beat, Spot};
use tactus_record::report::{Amount, News2, Person, Report, Trace, Vital};
use tactus_record::{
    Channel, ChannelId, Chunk, Date, DeviceId, Reason, Recording, Signal, Site, Span, Timing, WallTime,
};

/// A 30 s check, in which every NEWS2 input starts with no points.
struct Case {
    recording: Recording,
    findings: Findings,
    bedside: Bedside,
    person: Person,
}

impl Case {
    fn new(signal: Signal, bpm: f32) -> Self {
        let channels = vec![Channel::new(ChannelId(0), DeviceId(0), signal)];
        let start = Date::new(2026, 6, 15).start(&|_| 0);
        let mut findings = Analysis::new(Default::default()).finish(&Default::default());
        findings.duration_s = 30.0;
        findings.beats = (0..bpm as u32 / 2).map(|index| Beat::at(f64::from(index) * 60.0 / f64::from(bpm))).collect();
        (findings.beat_channel, findings.rhythm) = (Some(ChannelId(0)), Some(Verdict::Regular));
        findings.heart_bpm = Series(vec![Ok(bpm); 30]);
        let mut bedside = Bedside::default();
        (bedside.on_oxygen, bedside.consciousness) = (Some(false), Some(Consciousness::Alert));
        let recording = Recording { channels, start, duration_s: 30.0, ..Recording::default() };
        (Self { recording, findings, bedside, person: Person::default() })
            .typed(Vital::BreathingRate, 16.0)
            .typed(Vital::Spo2, 98.0)
            .typed(Vital::BloodPressure, 120.0)
            .typed(Vital::BodyTemperature, 37.0)
    }

    fn usual() -> Self {
        Self::new(Signal::Ecg, 70.0)
    }

    fn typed(mut self, vital: Vital, value: f64) -> Self {
        self.bedside.add(Taken {
            vital,
            amount: Amount { value, diastolic: None },
            time: WallTime::default(),
            device: None,
        });
        self
    }

    fn without(mut self, vital: Vital) -> Self {
        self.bedside.remove_typed(vital);
        self
    }

    fn report(&self) -> Report {
        report(&self.recording, &self.findings, &self.bedside, self.person.clone())
    }

    fn news2(&self) -> Result<News2, String> {
        self.report().news2
    }

    /// Why there is no total.
    fn needs(&self) -> String {
        self.news2().unwrap_err().split(" So far").next().unwrap().into()
    }

    fn shown(&self, vital: Vital) -> String {
        self.report().observation(vital).unwrap().text()
    }
}

/// `table` is `value:points`, for both sides of each boundary.
fn assert_points(case: impl Fn() -> Case, vital: Vital, other_points: u8, table: &str) {
    for (value, points) in table.split(' ').map(|cell| cell.split_once(':').unwrap()) {
        let total = case().typed(vital, value.parse().unwrap()).news2().unwrap().total;
        assert_eq!(total - other_points, points.parse::<u8>().unwrap(), "{vital:?} {value}");
    }
}

#[test]
fn news2_scores_both_sides_of_every_boundary() {
    for (vital, table) in [
        (Vital::BreathingRate, "0:3 8:3 9:1 11:1 12:0 20:0 21:2 24:2 25:3"),
        (Vital::Spo2, "91:3 92:2 93:2 94:1 95:1 96:0 100:0"),
        (Vital::BloodPressure, "90:3 91:2 100:2 101:1 110:1 111:0 219:0 220:3"),
        (Vital::HeartRate, "40:3 41:1 50:1 51:0 90:0 91:1 110:1 111:2 130:2 131:3"),
        (Vital::BodyTemperature, "35.0:3 35.1:1 36.0:1 36.1:0 38.0:0 38.1:1 39.0:1 39.1:2"),
        (Vital::HeartRate, "40.4:3 40.5:1"),
        (Vital::BodyTemperature, "35.04:3 35.05:1 38.04:0 38.05:1"),
    ] {
        assert_points(Case::usual, vital, 0, table);
    }
}

#[test]
fn news2_scores_both_spo2_scales_on_air_and_on_oxygen() {
    for (scale, on_oxygen, table) in [
        (Spo2Scale::One, true, "91:3 92:2 93:2 94:1 95:1 96:0 100:0"),
        (Spo2Scale::Two, false, "83:3 84:2 85:2 86:1 87:1 88:0 92:0 93:0 100:0"),
        (Spo2Scale::Two, true, "83:3 84:2 85:2 86:1 87:1 88:0 92:0 93:1 94:1 95:2 96:2 97:3"),
    ] {
        let case = || {
            let mut case = Case::usual();
            (case.bedside.spo2_scale, case.bedside.on_oxygen) = (scale, Some(on_oxygen));
            case
        };
        assert_points(case, Vital::Spo2, if on_oxygen { 2 } else { 0 }, table);
    }
}

#[test]
fn news2_gives_the_response_for_each_total_and_for_a_single_three() {
    let response = |case: Case| case.news2().map(|score| (score.total, score.response)).unwrap();
    let four = || Case::usual().typed(Vital::HeartRate, 120.0).typed(Vital::Spo2, 93.0);
    assert_eq!(response(four()), (4, "Low"));
    assert_eq!(response(four().typed(Vital::BloodPressure, 105.0)), (5, "Medium: urgent review"));
    assert_eq!(response(four().typed(Vital::BloodPressure, 95.0)), (6, "Medium: urgent review"));
    assert_eq!(response(four().typed(Vital::BloodPressure, 85.0)), (7, "High: emergency response"));
    for level in &Consciousness::ALL[1..] {
        let mut case = Case::usual();
        case.bedside.consciousness = Some(*level);
        assert_eq!(response(case), (3, "A single score of 3: urgent review"));
    }
}

#[test]
fn news2_has_no_total_while_anything_is_missing() {
    let needs = |what: &str| format!("No total. It needs: {what}.");
    assert_eq!(Case::usual().without(Vital::BreathingRate).needs(), needs("breathing rate"));
    assert_eq!(Case::usual().without(Vital::Spo2).without(Vital::BloodPressure).needs(), needs("SpO2, blood pressure"));
    let mut case = Case::usual();
    (case.bedside.on_oxygen, case.bedside.consciousness, case.findings.rhythm) =
        (None, None, Some(Verdict::Unreadable));
    assert_eq!(case.needs(), needs("air or oxygen, heart rate, consciousness"));
}

#[test]
fn without_a_total_all_that_is_known_is_still_handed_over() {
    let mut case = Case::usual().without(Vital::BloodPressure).without(Vital::BodyTemperature);
    (case.bedside.on_oxygen, case.bedside.consciousness) = (Some(true), Some(Consciousness::Confused));
    let expected = "No total. It needs: blood pressure, body temperature. Already at least: Medium: urgent review. \
        So far: Breathing 16 /min: 0; SpO2 (scale 1) 98 %: 0; On oxygen: 2; Pulse 70 bpm: 0; New confusion: 3.";
    assert_eq!(case.news2().unwrap_err(), expected);
    let fast = Case::new(Signal::Ecg, 140.0).without(Vital::Spo2).news2().unwrap_err();
    assert!(fast.contains("A single score of 3: urgent review") && fast.contains("Pulse 140 bpm: 3"), "{fast}");
    assert!(!Case::usual().without(Vital::Spo2).news2().unwrap_err().contains("Low"));
}

#[test]
fn an_irregular_check_has_no_breathing_estimate() {
    let mut case = Case::usual().without(Vital::BreathingRate);
    (case.findings.breaths_per_min, case.findings.rhythm) = (Series(vec![Ok(34.0)]), Some(Verdict::Irregular));
    assert_eq!(case.shown(Vital::BreathingRate), "The rhythm is irregular");
}

#[test]
fn skin_temperature_and_uncalibrated_spo2_are_shown_but_never_scored() {
    let mut case = Case::usual().without(Vital::BodyTemperature).without(Vital::Spo2);
    let (device, signal) = (DeviceId(0), Signal::SkinTemperature);
    case.findings.spots.push(Spot { device, site: Site::Wrist, signal, t_s: 3.0, values: [36.5, 0.0, 0.0] });
    case.recording.channels.push(Channel::new(ChannelId(1), device, Signal::Red));
    (case.findings.spo2_percent, case.findings.spo2_uncalibrated) = (Series(vec![Ok(97.0); 30]), true);
    assert_eq!([case.shown(Vital::SkinTemperature), case.shown(Vital::Spo2)], ["36.5 °C", "97 %"]);
    assert!(case.report().observations.iter().any(|found| found.quality.contains("can miss a low value")));
    assert_eq!(case.needs(), "No total. It needs: SpO2 from a calibrated oximeter, body temperature.");

    for (signal, value) in [(Signal::Spo2, 94.0), (Signal::BodyTemperature, 37.0)] {
        case.bedside.add(Taken::from_device(signal, &[value], case.recording.start, "Spot").unwrap());
    }
    assert_eq!(case.news2().unwrap().total, 1);
}

#[test]
fn an_estimated_breathing_rate_counts_only_while_that_very_value_is_confirmed() {
    let mut case = Case::usual().without(Vital::BreathingRate);
    case.findings.breaths_per_min = Series(vec![Err(Reason::Settling), Ok(21.8)]);
    assert_eq!(case.needs(), "No total. It needs: a confirmed breathing rate.");
    case.bedside.confirmed_breaths_per_min = Some(22.0);
    assert_eq!(case.news2().unwrap().total, 2);
    case.findings.breaths_per_min = Series(vec![Ok(14.0)]);
    assert!(case.news2().is_err());
}

#[test]
fn news2_starts_on_the_sixteenth_birthday() {
    let mut case = Case::usual();
    case.person.birth_date = Some(Date::new(2010, 6, 16));
    assert_eq!(case.news2().unwrap_err(), "No total. It is not for people under 16. On air. Alert.");
    case.person.birth_date = Some(Date::new(2010, 6, 15));
    assert_eq!(case.news2().unwrap().total, 0);
}

#[test]
fn the_rhythm_notes_slow_and_fast_by_the_measured_rate_and_says_when_it_is_optical() {
    for (bpm, words) in [(49.0, "Regular, slow"), (50.0, "Regular"), (100.0, "Regular"), (101.0, "Regular, fast")] {
        let rhythm = Case::new(Signal::Ecg, bpm).typed(Vital::HeartRate, 70.0).report().rhythm.unwrap();
        assert_eq!(rhythm.words, words);
        assert!(!rhythm.explanation.contains("unvalidated"));
    }
    assert!(Case::new(Signal::Ppg, 70.0).report().rhythm.unwrap().explanation.contains("unvalidated"));
}

#[test]
fn a_mostly_noisy_check_gives_a_reason_in_place_of_a_rate() {
    let mut case = Case::usual();
    case.findings.heart_bpm.0[5..].fill(Err(Reason::Motion));
    assert_eq!(case.shown(Vital::HeartRate), "Too much movement");
}

/// Twenty seconds of a sine of 1 from trough to crest, on a large offset, with the tenth second missing.
fn sine_trace(hz: f64, unit: &str, filter: Filter) -> Trace {
    let channel = Channel { unit: unit.into(), ..Channel::new(ChannelId(0), DeviceId(0), Signal::Ecg) };
    let raw = (0..20_000).map(|index| 300.0 + 0.5 * (TAU * hz * f64::from(index) / 1000.0).sin()).collect();
    let whole = Chunk { channel: channel.id, timing: Timing::Even { start_s: 0.0, period_s: 0.001 }, width: 1, raw };
    let chunks = [whole.slice(0..9000), whole.slice(10_000..20_000)];
    trace(&Recording::default(), &channel, &chunks, &[], Span::new(0.0, 20.0), filter)
}

#[test]
fn the_strip_has_the_band_that_its_caption_states_and_breaks_at_a_gap() {
    for (hz, filter, height) in [
        (10.0, Filter::Baseline, 1.0),
        (0.5, Filter::Baseline, 0.707),
        (40.0, Filter::Monitor, 0.707),
        (0.5, Filter::None, 1.0),
    ] {
        let trace = sine_trace(hz, "mV", filter);
        assert_eq!((trace.runs.len(), trace.rate_hz.round()), (2, 1000.0));
        let crest = trace.runs[1].raw[4000..6000].iter().copied().fold(0.0, f64::max);
        let trough = trace.runs[1].raw[4000..6000].iter().copied().fold(0.0, f64::min);
        assert!((crest - trough - height).abs() < 0.01, "{hz} Hz, {filter:?}: {}", crest - trough);
    }
}

#[test]
fn an_uncalibrated_ecg_is_never_labelled_in_millivolts() {
    assert!(sine_trace(10.0, "mV", Filter::Baseline).caption(Default::default()).contains("10 mm/mV"));
    assert!(!sine_trace(10.0, "", Filter::Baseline).caption(Default::default()).contains("mV"));
}
