use crate::signals::*;
use tactus_analysis::Beat;
use tactus_analysis::breathing::BeatBreathing;
use tactus_record::{Reading, Reason};

fn readings(beats: &[Beat], seconds: usize) -> Vec<Reading<f32>> {
    let mut breathing = BeatBreathing::default();
    let before = |second: usize| beats.partition_point(|beat| beat.t_s < second as f64);
    (0..seconds)
        .map(|second| breathing.second(second as f64 + 1.0, &beats[before(second)..before(second + 1)]))
        .collect()
}

fn timed(seconds: usize, interval_s: impl FnMut(f64) -> f64) -> Vec<Beat> {
    beat_times(seconds, interval_s).into_iter().map(Beat::at).collect()
}

#[track_caller]
fn assert_from_28_s(readings: impl IntoIterator<Item = Reading<f32>>, per_min: f64) {
    for (second, reading) in readings.into_iter().enumerate().skip(27) {
        assert!(
            reading.is_ok_and(|read| (f64::from(read) - per_min).abs() < 1.0),
            "{reading:?} for {per_min} at {second}"
        );
    }
}

#[test]
fn breathing_is_read_from_intervals() {
    for per_min in [6.0, 10.0, 15.0, 24.0] {
        let mut noise = noise(1);
        let beats = timed(90, |t_s| 0.85 + 0.04 * sine(per_min / 60.0, t_s) + 0.004 * noise());
        assert_from_28_s(readings(&beats, 90), per_min);
    }
}

#[test]
fn breathing_is_read_from_the_size_of_paced_beats() {
    let mut beats = timed(90, |_| 0.75);
    beats.iter_mut().for_each(|beat| beat.amplitude = (1.0 + 0.1 * sine(0.3, beat.t_s)) as f32);
    assert_from_28_s(readings(&beats, 90), 18.0);
}

#[test]
fn a_ripple_in_timing_is_breathing_only_if_the_beats_size_shares_it() {
    let with_size = |per_min: f64, depth: f64| {
        let (mut beats, mut noise) = (timed(300, |t_s| 0.8 + 0.02 * sine(10.0 / 60.0, t_s)), noise(4));
        let mut size = |t_s| 1.0 + depth * sine(per_min / 60.0, t_s) + 0.02 * noise();
        beats.iter_mut().for_each(|beat| beat.amplitude = size(beat.t_s) as f32);
        readings(&beats, 300)
    };
    assert_from_28_s(with_size(10.0, 0.07), 10.0);
    for depth in [0.0, 0.02] {
        let readings = with_size(17.0, depth);
        let misled = readings.iter().flatten().filter(|&per_min| (per_min - 10.0).abs() < 1.0).count();
        assert!(misled < 15, "{misled} of 300 at a depth of {depth}");
    }
}

#[test]
fn breathing_is_read_from_a_pulse_waves_baseline() {
    let beats_s = beat_times(90, |_| 0.75);
    let seconds = play(50, &sample(50, 90, |t_s| pulse_wave(&beats_s, t_s) + 0.15 * sine(0.25, t_s)));
    assert_from_28_s(seconds.iter().map(|second| second.breaths_per_min), 15.0);
}

#[test]
fn slow_breaths_with_long_pauses_are_not_doubled() {
    for (per_min, least_shown) in [(6.0, 25), (7.0, 100), (8.0, 100), (10.0, 100), (12.0, 100)] {
        // A ventilator pushes for two seconds, and then waits.
        let breath = |t_s: f64| (-((t_s.rem_euclid(60.0 / per_min) - 2.5) / 0.9).powi(2)).exp();
        let (beats_s, mut noise) = (beat_times(180, |t_s| 0.75 + 0.006 * breath(t_s)), noise(6));
        let light = |t_s| pulse_wave(&beats_s, t_s) * (1.0 - 0.15 * breath(t_s)) + 0.3 * breath(t_s) + 0.01 * noise();
        let seconds = play(50, &sample(50, 180, light));
        let shown: Vec<f32> = seconds[60..].iter().filter_map(|second| second.breaths_per_min.ok()).collect();
        assert!(
            shown.len() > least_shown && shown.iter().all(|&read| (f64::from(read) - per_min).abs() < 1.0),
            "{per_min}: {shown:?}"
        );
    }
}

#[test]
fn unmodulated_beats_give_no_breathing() {
    let mut beats = timed(90, |_| 0.8);
    assert!(readings(&beats, 90).iter().all(Result::is_err));
    beats.iter_mut().zip([1.0, 0.97, 0.95].into_iter().cycle()).for_each(|(beat, size)| beat.amplitude = size);
    assert!(readings(&beats, 90).iter().all(Result::is_err));
    let seconds = play(50, &sample(50, 90, |t_s| (128.0 + 100.0 * sine(1.1, t_s)).round()));
    assert!(seconds.iter().all(|second| second.breaths_per_min.is_err()));
}

#[test]
fn random_intervals_seldom_give_breathing() {
    for interval_s in [0.5, 0.7, 0.9, 1.1, 1.3] {
        let mut noise = noise(2);
        let readings = readings(&timed(7200, |_| interval_s + 0.03 * noise()), 7200);
        let shown = readings.iter().filter(|reading| reading.is_ok()).count();
        assert!(shown < 720, "{shown} of 7200 at {interval_s} s");
    }
}

#[test]
fn breathing_stops_with_the_beats() {
    let readings = readings(&timed(60, |t_s| 0.85 + 0.04 * sine(0.25, t_s)), 80);
    assert!(readings[59].is_ok());
    assert_eq!(readings[73], Err(Reason::NoData));
}

#[test]
fn slow_waves_of_the_blood_vessels_are_not_breathing() {
    let mut noise = noise(3);
    let beats_s = beat_times(180, |t_s| 1.0 + 0.02 * sine(0.08, t_s) + 0.015 * noise());
    let seconds = play(50, &sample(50, 180, |t_s| pulse_wave(&beats_s, t_s) + 2.0 * sine(0.08, t_s)));
    assert_rate(&seconds[20..], 60.0, 3.0);
    assert!(seconds.iter().all(|second| second.breaths_per_min.is_err()));
}
