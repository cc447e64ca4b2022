//! Breathing on simulated nights with known apnoeas and dips. Real nights are in `tests/python/test_sleep.py`.

use fastrand::Rng;
use std::f64::consts::TAU;

use tactus_analysis::sleep::{Mark, Oxygen, Sleep, SleepLog, Stager};
use tactus_analysis::{Beat, Tick};
use tactus_record::{Reading, Reason, Span};

const HOUR_S: usize = 3600;

/// `apnoea` gives the length of the cycles at a time, if there are any.
fn beats(hours: usize, apnoea: impl Fn(f64) -> Option<f64>) -> Vec<Beat> {
    let (mut rng, mut t_s, mut phase, mut wander) = (Rng::with_seed(1), 0.0, 0.0, 0.0);
    let mut beats = Vec::new();
    while t_s < (hours * HOUR_S) as f64 {
        beats.push(Beat::at(t_s));
        wander = 0.9 * wander + 0.015 * (rng.f64() - 0.5);
        let (swing, depth) = apnoea(t_s).map_or((0.0, 1.0), |cycle_s| {
            phase += TAU / cycle_s;
            (0.12 * f64::sin(phase), 0.7 - 0.6 * f64::sin(phase))
        });
        t_s += 1.0 + wander + swing + 0.025 * depth * (TAU * t_s / 4.0).sin();
    }
    beats
}

fn night(hours: usize, beats: &[Beat], spo2: &[Reading<f32>]) -> Sleep {
    let (mut stager, mut log) = (Stager::default(), SleepLog::default());
    for second in 1..=hours * HOUR_S {
        stager.second(&Tick::empty(second as f64, Ok(58.0))).inspect(|epoch| log.push(epoch));
    }
    log.finish_with(beats, spo2).unwrap()
}

fn oxygen(spo2: &[Reading<f32>]) -> Oxygen {
    night(spo2.len() / HOUR_S, &[], spo2).oxygen().unwrap()
}

/// Four hours at 96%, in whole points, with a dip at the start of every `every_s` that falls for 20 s and recovers in 10.
fn dipping(every_s: usize, depth: impl Fn(usize) -> f32) -> Vec<Reading<f32>> {
    let level = |second: usize| {
        let into_s = (second % every_s) as f32 - 10.0;
        let share = (into_s / 18.0).min((32.0 - into_s) / 10.0).clamp(0.0, 1.0);
        Ok((96.0 - share * depth(second / every_s)).round())
    };
    (0..4 * HOUR_S).map(level).collect()
}

#[test]
fn the_minutes_of_apnoea_are_marked_and_no_others() {
    for cycle_s in [35.0, 50.0, 70.0] {
        let is_apnoeic = |t_s: f64| (7200.0..14_400.0).contains(&t_s);
        let sleep = night(6, &beats(6, |t_s| is_apnoeic(t_s).then_some(cycle_s)), &[]);
        let right = sleep.breathing_minutes().filter(|&(t_s, disturbed)| disturbed == is_apnoeic(t_s)).count();
        assert!(right > 345, "{right} of 360 with cycles of {cycle_s} s");
        assert!((18.0..30.0).contains(&sleep.breathing().unwrap().per_hour), "{:?}", sleep.breathing());
    }
}

#[test]
fn early_and_missed_beats_are_not_disturbed_breathing() {
    let (mut beats, mut rng) = (beats(3, |_| None), Rng::with_seed(2));
    beats.iter_mut().skip(1).step_by(41).for_each(|beat| beat.t_s -= 0.35);
    beats.retain(|_| rng.u8(..100) > 0);
    let breathing = night(3, &beats, &[]).breathing().unwrap();
    assert!(breathing.per_hour < 2.0 && breathing.judged_s > 2.0 * HOUR_S as f64, "{breathing:?}");
}

#[test]
fn a_gap_is_not_judged_and_does_not_lower_the_rate() {
    let mut beats = beats(5, |_| Some(50.0));
    beats.retain(|beat| !(3600.0..10_800.0).contains(&beat.t_s));
    let sleep = night(5, &beats, &[]);
    assert!(sleep.breathing_minutes().all(|(t_s, _)| !(3600.0..10_800.0).contains(&t_s)));
    assert!(sleep.breathing().unwrap().per_hour > 50.0, "{:?}", sleep.breathing());
    assert_eq!(night(5, &[], &[]).breathing(), None);
}

#[test]
fn dips_are_counted_by_depth() {
    let found = oxygen(&dipping(120, |index| [2.0, 3.0, 4.0, 9.0][index % 4]));
    assert_eq!((found.dips_3_per_hour, found.dips_4_per_hour, found.lowest_percent), (22.5, 15.0, 87.0));
}

#[test]
fn dips_that_follow_each_other_closely_are_all_counted_through_noise() {
    let mut rng = Rng::with_seed(3);
    let mut spo2 = dipping(45, |index| 6.0 + (index % 5) as f32);
    spo2.iter_mut().flatten().for_each(|percent| *percent += f32::from(rng.i8(-10..=10) / 8));
    let found = oxygen(&spo2);
    assert!((found.dips_4_per_hour - 80.0).abs() <= 1.0 && found.dips_3_per_hour <= 81.0, "{found:?}");
}

#[test]
fn a_device_that_reports_every_four_seconds_gives_the_same_dips() {
    let spo2 = dipping(90, |_| 14.0);
    let held: Vec<_> = (0..spo2.len()).map(|second| spo2[second - second % 4]).collect();
    assert_eq!(oxygen(&held).dips_4_per_hour, 40.0);
}

#[test]
fn flicker_and_drift_are_not_dips() {
    let mut rng = Rng::with_seed(4);
    let level = |second: usize| Ok((94.0 + 3.0 * (second as f32 / 400.0).sin() + 1.4 * (rng.f32() - 0.5)).round());
    assert_eq!(oxygen(&(0..4 * HOUR_S).map(level).collect::<Vec<_>>()).dips_3_per_hour, 0.0);
}

#[test]
fn time_under_90_and_the_mean_are_those_of_the_readings() {
    let level = |second: usize| Ok(if (5000..6800).contains(&second) { 88.0 } else { 92.0 });
    let found = oxygen(&(0..4 * HOUR_S).map(level).collect::<Vec<_>>());
    assert_eq!((found.under_90_s, found.lowest_percent, found.mean_percent), (1800.0, 88.0, 91.5));
}

#[test]
fn dropouts_give_no_dips_and_no_low_values_and_leave_the_rate_as_it_was() {
    let mut spo2 = dipping(120, |_| 5.0);
    let faults = [Ok(0.0), Ok(127.0), Err(Reason::NoContact), Ok(72.0), Ok(f32::NAN)];
    for (index, cycle) in spo2.chunks_mut(120).enumerate().step_by(6) {
        cycle[70..85].fill(faults[index / 6 % faults.len()]);
    }
    spo2[2 * HOUR_S..3 * HOUR_S].fill(Err(Reason::LinkLost));
    let found = oxygen(&spo2);
    assert_eq!((found.lowest_percent, found.under_90_s), (91.0, 0.0));
    assert!((30.0..31.5).contains(&found.dips_4_per_hour) && found.measured_s < 3.0 * HOUR_S as f64, "{found:?}");
}

#[test]
fn moving_a_nights_ends_moves_its_breathing_and_all_survives_storage() {
    let spo2 = dipping(120, |index| if index < 60 { 5.0 } else { 0.0 });
    let sleep = night(4, &beats(4, |t_s| (t_s < 7000.0).then_some(50.0)), &spo2);
    let sleep: Sleep = serde_json::from_str(&serde_json::to_string(&sleep).unwrap()).unwrap();
    let rates = |start_s: f64| {
        let span = Span::new(start_s, start_s + 7200.0);
        let periods = sleep.corrected_periods(&[(span, Mark::InBed), (span, Mark::Asleep)]);
        (periods[0].breathing.unwrap().is_notable(), periods[0].oxygen.unwrap().dips_4_per_hour)
    };
    assert_eq!([0.0, 7200.0].map(rates), [(true, 30.0), (false, 0.0)]);
}

#[test]
fn absurd_input_gives_finite_figures_or_none() {
    let mut rng = Rng::with_seed(5);
    let (mut beats, mut spo2) = (beats(4, |_| None), dipping(60, |_| 8.0));
    for _ in 0..300 {
        let [beat, second] = [beats.len(), spo2.len()].map(|count| rng.usize(..count));
        beats[beat].t_s = [f64::NAN, -5.0, 0.0, beats[beat].t_s + 1.0][rng.usize(..4)];
        spo2[second] = Ok([f32::NAN, f32::INFINITY, -1.0, 1e30, 50.0][rng.usize(..5)]);
    }
    let text = serde_json::to_string(&night(4, &beats, &spo2).periods()).unwrap();
    assert!(serde_json::from_str::<Vec<tactus_analysis::sleep::Period>>(&text).is_ok());
}
