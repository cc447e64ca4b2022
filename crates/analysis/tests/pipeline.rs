//! Whole recordings of reported values: which source is believed, what is refused, and the figures of a day.

use tactus_analysis::pipeline::{Analysis, Findings, LONGEST_S, Output, Pipeline, Second, Settings, Summary};
use tactus_analysis::rhythm::Verdict;
use tactus_record::{Channel, ChannelId, Chunk, Date, DeviceId, Edits, Item, Reason, Signal, Span, Timing, WallTime};

/// Times and values.
type Readings = Vec<(f64, f64)>;

fn every(period_s: f64, duration_s: f64, value: impl Fn(usize) -> f64) -> Readings {
    (0..(duration_s / period_s) as usize).map(|index| ((index as f64 + 0.5) * period_s, value(index))).collect()
}

fn intervals(duration_s: f64, ms: impl Fn(usize) -> f64) -> Readings {
    let ends = (0..).scan(0.0, |t_s, index| {
        *t_s += ms(index) / 1000.0;
        Some((*t_s, ms(index)))
    });
    ends.take_while(|&(t_s, _)| t_s < duration_s).collect()
}

/// In order of time, with each channel on a device of its own.
fn items(channels: &[(Signal, Readings)]) -> Vec<Item> {
    let (mut items, mut chunks) = (Vec::new(), Vec::new());
    for (id, (signal, readings)) in (0..).zip(channels) {
        let channel = ChannelId(id);
        items.push(Item::Channel(Channel::new(channel, DeviceId(id), *signal)));
        let chunk = |&(t_s, value)| Chunk { channel, timing: Timing::Each(vec![t_s]), width: 1, raw: vec![value] };
        chunks.extend(readings.iter().map(chunk));
    }
    chunks.sort_by(|a, b| a.time_s(0).total_cmp(&b.time_s(0)));
    items.into_iter().chain(chunks.into_iter().map(Item::Samples)).collect()
}

fn analyse(channels: &[(Signal, Readings)]) -> Findings {
    let mut analysis = Analysis::new(Settings::default());
    items(channels).iter().for_each(|item| analysis.push(item));
    analysis.finish(&Edits::default())
}

#[test]
fn beats_only_increase_when_their_source_changes_and_no_interval_spans_the_change() {
    let all = intervals(200.0, |index| [800.0, 820.0][index % 2]);
    let strap = all.iter().copied().filter(|(t_s, _)| !(60.0..100.0).contains(t_s)).collect();
    let band = all.iter().map(|&(t_s, ms)| (t_s + 0.2, ms)).collect();
    let findings = analyse(&[(Signal::PulseInterval, band), (Signal::BeatInterval, strap)]);
    assert!(findings.beats.is_sorted_by(|a, b| a.t_s + 0.3 < b.t_s));
    assert_eq!(findings.beats[1..].iter().filter(|beat| !beat.joined).count(), 2);
    assert_eq!(findings.beat_channel, Some(ChannelId(1)));
    assert!((findings.hrv.unwrap().rmssd_ms - 20.0).abs() < 1e-6);
}

#[test]
fn an_irregular_rhythm_gives_no_hrv_and_no_breathing_rate_live_or_afterwards() {
    // Breathing still shows in it, so only the rhythm can be the reason.
    let scatter = |index: usize| fastrand::Rng::with_seed(index as u64).f64() - 0.5;
    let ms = |index: usize| {
        let breath = (index as f64 * 1.2).sin();
        if (300..600).contains(&index) { 750.0 + 40.0 * breath + 360.0 * scatter(index) } else { 750.0 + 40.0 * breath }
    };
    let channels = [(Signal::BeatInterval, intervals(675.0, ms))];
    let (mut pipeline, mut seconds) = (Pipeline::new(Settings::default()), Vec::new());
    let mut keep =
        |output: Output| seconds.extend(if let Output::Second(second) = output { Some(second) } else { None });
    items(&channels).iter().for_each(|item| pipeline.push(item, &mut keep));
    pipeline.finish(&mut keep);
    let said = |second: &Second| (second.tick.irregular, second.vitals.breaths_per_min.value.err());
    assert!(seconds[262..450].iter().all(|second| said(second) == (true, Some(Reason::Irregular))));
    assert!(seconds[90..225].iter().chain(&seconds[620..]).all(|second| said(second) == (false, None)));

    let findings = analyse(&channels);
    assert_eq!(findings.hrv, Err(Reason::Irregular));
    assert_eq!(findings.breaths_per_min.values_in(Span::new(235.0, 445.0)).count(), 0);
    assert!(findings.irregular_percent.is_some_and(|percent| (percent - 33.3).abs() < 3.0));
    assert_eq!(tactus_analysis::hrv::rmssd_ms(&findings.beats[400..480]), Err(Reason::Irregular));
    assert!(tactus_analysis::hrv::rmssd_ms(&findings.beats[100..180]).is_ok());
}

#[test]
fn an_averaged_rate_gives_no_hrv_and_no_verdict_even_when_it_is_sent_as_intervals() {
    let bpm = |index: usize| (66.0 + 2.0 * (index as f64 / 5.0).sin()).round();
    let rate = analyse(&[(Signal::HeartRate, every(1.0, 60.0, bpm))]);
    assert_eq!((rate.hrv, rate.rhythm, rate.beats.len()), (Err(Reason::NoSensor), None, 0));

    let in_1024ths = |ms: f64| (ms * 1.024).floor() / 1.024;
    let disguised = analyse(&[(Signal::BeatInterval, intervals(60.0, |index| in_1024ths(60_000.0 / bpm(index))))]);
    assert_eq!((disguised.hrv, disguised.rhythm), (Err(Reason::Averaged), Some(Verdict::Inconclusive)));
    assert_eq!(disguised.heart_bpm.median_in(Span::new(0.0, 60.0)).map(f32::round), Some(66.0));

    let calm_ms = |index: usize| in_1024ths(909.0 + 8.0 * (index as f64 / 5.0).sin());
    let calm = analyse(&[(Signal::BeatInterval, intervals(60.0, calm_ms))]);
    assert!(calm.hrv.is_ok() && calm.rhythm == Some(Verdict::Regular), "{:?} {:?}", calm.hrv, calm.rhythm);
}

#[test]
fn error_codes_become_reasons_and_low_values_are_not_clamped() {
    let shown = |signal, value: f64| {
        let findings = analyse(&[(signal, every(1.0, 10.0, |_| value))]);
        if signal == Signal::Spo2 { findings.spo2_percent.0[5] } else { findings.heart_bpm.0[5] }
    };
    for signal in [Signal::Spo2, Signal::HeartRate] {
        assert_eq!(shown(signal, 0.0), Err(Reason::Unsure));
        assert_eq!([-999.0, 255.0, 511.0, f64::NAN].map(|code| shown(signal, code)), [Err(Reason::OutOfRange); 4]);
        assert_eq!([28.0, 100.0].map(|value| shown(signal, value)), [Ok(28.0), Ok(100.0)]);
    }
    assert_eq!(shown(Signal::Spo2, 127.0), Err(Reason::OutOfRange));
}

#[test]
fn error_codes_stay_out_of_a_days_figures_and_a_nights_rates() {
    let coded = |value: f64, code: f64| move |index: usize| if index.is_multiple_of(3) { value } else { code };
    let findings = analyse(&[
        (Signal::BodyTemperature, every(60.0, 3600.0, coded(37.0, -127.0))),
        (Signal::HeartRate, every(1.0, 3600.0, coded(66.0, 0.0))),
    ]);
    assert_eq!(Summary::new(&findings, WallTime::default(), &|_| 0).days[0].body_temperature_c, Some(37.0));
    let epochs = findings.sleep.unwrap().epochs(Span::new(0.0, 3600.0), &[]);
    assert!(epochs.len() == 120 && epochs.iter().all(|epoch| epoch.heart_bpm == Some(66.0)), "{:?}", epochs[0]);
}

#[test]
fn a_day_on_which_the_clocks_change_has_23_or_25_hours() {
    let findings = analyse(&[(Signal::HeartRate, every(2.0, 27.0 * 3600.0, |_| 60.0))]);
    let day = Date::new(2026, 6, 1);
    let start = day.start(&|_| 0).plus_s(-3600.0);
    for (shift_min, hours) in [(60, [1, 23, 3]), (-60, [1, 25, 1])] {
        let zone = |time: WallTime| if time.since_s(start) >= 4.0 * 3600.0 { shift_min } else { 0 };
        let days = Summary::new(&findings, start, &zone).days;
        assert_eq!(days.iter().map(|day| (day.heart_s + 5) / 3600).collect::<Vec<_>>(), hours);
        assert_eq!(days[1].date, day);
    }
}

#[test]
fn a_live_number_does_not_outlast_the_longest_analysis() {
    let mut pipeline = Pipeline::new(Settings::default());
    let last_readings = (1..5).rev().map(|before_s| (LONGEST_S - f64::from(before_s), 60.0)).collect();
    items(&[(Signal::HeartRate, last_readings)]).iter().for_each(|item| pipeline.push(item, &mut |_| {}));
    let shown = [0.0, 10.0].map(|after_s| {
        pipeline.catch_up(LONGEST_S + after_s, &mut |_| {});
        pipeline.vitals().heart_bpm.value.ok()
    });
    assert_eq!(shown, [Some(60.0), None]);
}

#[test]
fn a_sensor_that_has_sent_nothing_yet_is_measuring_and_not_absent() {
    let shown = |signal| {
        let mut pipeline = Pipeline::new(Settings::default());
        items(&[(signal, Vec::new())]).iter().for_each(|item| pipeline.push(item, &mut |_| {}));
        pipeline.catch_up(0.5, &mut |_| {});
        pipeline.vitals().heart_bpm.value
    };
    let hearts = [Signal::Ecg, Signal::Ppg, Signal::BeatInterval, Signal::HeartRate];
    assert_eq!(hearts.map(shown), [Err(Reason::Settling); 4]);
    assert_eq!(shown(Signal::Acceleration), Err(Reason::NoSensor));
}

#[test]
fn a_days_hrv_says_whether_it_is_optical() {
    let day = |signal| {
        let findings = analyse(&[(signal, intervals(600.0, |index| [800.0, 820.0][index % 2]))]);
        let day = Summary::new(&findings, WallTime::default(), &|_| 0).days.remove(0);
        (day.rmssd_ms.map(f32::round), day.rmssd_optical)
    };
    assert_eq!([Signal::BeatInterval, Signal::PulseInterval].map(day), [(Some(20.0), false), (Some(20.0), true)]);
}

#[test]
fn a_night_across_midnight_has_one_hrv_and_one_resting_rate_on_the_day_that_it_ends() {
    let ms = |index: usize| 1000.0 + (10.0 + index as f64 / 600.0) * (index as f64 * 1.4).sin();
    let findings = analyse(&[(Signal::BeatInterval, intervals(5.0 * 3600.0, ms))]);
    let summary = Summary::new(&findings, Date(20_000).start(&|_| 0).plus_s(-3600.0), &|_| 0);
    let [night] = &summary.sleep[..] else { panic!("{:?}", summary.sleep) };
    assert!(night.is_night() && night.rmssd_ms.is_some() && night.resting_bpm.is_some(), "{night:?}");
    let figures: Vec<_> = summary.days.iter().map(|day| (day.rmssd_ms, day.resting_bpm)).collect();
    assert_eq!(figures, [(None, None), (night.rmssd_ms, night.resting_bpm)]);
}
