//! Workouts from a strap's heart rate alone, through the real analysis.

use tactus_analysis::motion::Body;
use tactus_analysis::pipeline::{Analysis, Settings};
use tactus_daily::{Recovery, Workout, zone_of};
use tactus_record::{Channel, ChannelId, Chunk, Device, DeviceId, Edits, Item, Signal, Timing};

fn body() -> Body {
    Body { age_years: Some(30.0), weight_kg: Some(70.0), ..Body::default() }
}

fn found(body: &Body, duration_s: u32, bpm_at: impl Fn(f64) -> f64) -> Vec<(Workout, Option<Recovery>)> {
    let mut analysis = Analysis::new(Settings::default());
    analysis.push(&Item::Device(Device::default()));
    analysis.push(&Item::Channel(Channel::new(ChannelId(0), DeviceId(0), Signal::HeartRate)));
    for t_s in (0..duration_s).map(f64::from) {
        let (timing, raw) = (Timing::Each(vec![t_s]), vec![(bpm_at(t_s) + (t_s * 0.7).sin()).round()]);
        analysis.push(&Item::Samples(Chunk { channel: ChannelId(0), timing, width: 1, raw }));
    }
    let findings = analysis.finish(&Edits::default());
    let rates: Vec<_> = findings.heart_bpm.timed().filter_map(|(t_s, bpm)| Some((t_s, bpm.ok()?))).collect();
    let workouts = Workout::all_in(findings.activity.minutes(), body);
    workouts.into_iter().map(|workout| (workout.clone(), workout.recovery(&rates))).collect()
}

/// Five minutes at rest, a sprint to 182 in the middle of fifteen at 160, and then a fall of 30 in the first minute.
fn run(t_s: f64) -> f64 {
    match t_s {
        ..300.0 => 70.0,
        600.0..660.0 => 182.0,
        ..1200.0 => 160.0,
        _ => 85.0 + 75.0 * 0.6_f64.powf((t_s - 1200.0) / 60.0),
    }
}

#[test]
fn a_run_has_its_zones_and_energy_and_the_recovery_after_its_last_effort() {
    let [(workout, Some(recovery))] = &found(&body(), 1800, run)[..] else { panic!() };
    assert!(workout.is_over && workout.span.start_s == 300.0 && (1200.0..=1380.0).contains(&workout.span.end_s));
    let [.., zone_4_s, zone_5_s] = workout.totals.zones_s;
    assert!(zone_4_s.abs_diff(850) <= 20 && zone_5_s.abs_diff(60) <= 10, "{:?}", workout.totals);
    assert!((180.0..260.0).contains(&workout.totals.energy_kcal.unwrap()));
    assert!((recovery.t_s - 1200.0).abs() < 6.0 && (recovery.fall_bpm() - 30.0).abs() <= 2.0, "{recovery:?}");
}

#[test]
fn there_is_no_recovery_until_a_minute_after_the_effort() {
    for duration_s in [340, 590, 1000, 1199, 1250] {
        let [(workout, recovery)] = &found(&body(), duration_s, run)[..] else { panic!("{duration_s}") };
        assert_eq!((workout.is_over, *recovery), (false, None), "{duration_s}");
    }
    assert!(found(&body(), 1270, run)[0].1.is_some());
}

#[test]
fn rest_and_a_moment_of_effort_are_no_workout_and_a_long_pause_makes_two() {
    assert_eq!(found(&body(), 900, |_| 88.0), []);
    assert_eq!(found(&body(), 315, run), []);
    let paused =
        |pause_s: f64| found(&body(), 1500, |t_s| if (600.0..600.0 + pause_s).contains(&t_s) { 80.0 } else { 150.0 });
    assert_eq!([paused(120.0).len(), paused(360.0).len()], [1, 2]);
}

#[test]
fn without_an_age_a_workout_is_found_but_has_no_zones() {
    let [(workout, _)] = &found(&Body::default(), 1800, run)[..] else { panic!() };
    assert_eq!((workout.totals.zones_s, zone_of(&Body::default(), 160.0)), ([0; 6], None));
    assert_eq!([94.4, 94.6, 170.0, 171.0].map(|bpm| zone_of(&body(), bpm)), [0, 1, 4, 5].map(Some));
}
