use crate::wearer::{AT_REST, Mg, Scene, stroll, trunk};
use tactus_analysis::motion::{
    ActivityLog, Alert, AlertLimits, Alerts, Body, DatedLog, Intensity, Kind, Posture, PostureCalibration, Sex, Totals,
    daily_minutes, merged_minutes, steady_gravity,
};
use tactus_record::{Date, Reason, Signal, Site, Span};

fn adult() -> Body {
    Body {
        height_cm: Some(180.0),
        weight_kg: Some(75.0),
        age_years: Some(35.0),
        sex: Some(Sex::Male),
        ..Body::default()
    }
}

fn totals(scene: &Scene) -> Totals {
    Totals::of(scene.run().log.minutes(), &adult())
}

#[test]
fn a_sensor_on_a_table_is_unworn_from_when_it_was_put_down() {
    let scene = Scene::default().sensor(Site::Hip, 12.5, 4200.0, stroll);
    let outcome = scene.run();
    assert_eq!([3000, 4000].map(|t_s| outcome.kind_at(t_s)), [Some(Kind::Still), Some(Kind::NotWorn)]);
    assert_eq!((totals(&scene).worn_s, totals(&scene).unworn_s), (120, 4080));
    let later = Totals::of(outcome.log.within(Span::new(120.0, 4200.0)), &adult());
    assert_eq!((later.steps, later.distance_m, later.energy_kcal, later.active_min()), (None, None, None, None));
}

#[test]
fn a_motionless_sleeper_with_a_pulse_is_worn() {
    let scene = Scene::default().sensor(Site::Chest, 12.5, 1200.0, |_| AT_REST);
    assert_eq!(scene.run().log.steps(), None);
    let asleep = totals(&scene.spots(0, Signal::HeartRate, 1.0, vec![52.0; 1200]));
    assert_eq!((asleep.steps, asleep.unworn_s), (Some(0), 0));
}

#[test]
fn intensity_follows_the_cut_points_of_the_site() {
    // A sine's ENMO is its amplitude over pi.
    let minute = |site, enmo_mg: f64| {
        let bounce = |t_s: f64| [0.0, 0.0, 1000.0 + enmo_mg * std::f64::consts::PI * (11.0 * t_s).sin()];
        Scene::default().sensor(site, 50.0, 60.0, bounce).run().log.minutes()[0]
    };
    assert!(minute(Site::Hip, 85.0).enmo_mg.unwrap().abs_diff(85) <= 1);
    let levels = |site| [5.0, 55.0, 85.0, 300.0].map(|enmo_mg| minute(site, enmo_mg).intensity(&adult()).unwrap());
    use Intensity::*;
    assert_eq!(levels(Site::Hip), [Sedentary, Light, Moderate, Vigorous]);
    assert_eq!(levels(Site::Wrist), [Sedentary, Light, Light, Moderate]);
    assert_eq!(levels(Site::Ankle), [Sedentary, Moderate, Moderate, Moderate], "105 steps a minute");
}

#[test]
fn a_sensor_that_misreads_gravity_still_finds_rest_sedentary() {
    let resting = totals(&Scene::default().sensor(Site::Hip, 25.0, 120.0, |_| [0.0, 0.0, 1080.0]));
    assert_eq!(resting.intensities_s, [120, 0, 0, 0]);
    assert!((resting.energy_kcal.unwrap() - 2.5).abs() < 0.2);
}

#[test]
fn a_heart_rate_alone_gives_zones_active_minutes_and_energy_but_no_steps() {
    let strap = Scene::default().spots(0, Signal::HeartRate, 1.0, vec![150.0; 1800]);
    let run = totals(&strap);
    assert_eq!((run.steps, run.active_min(), run.zones_s), (None, Some(60), [0, 0, 0, 0, 1800, 0]));
    assert!((run.energy_kcal.unwrap() - 441.0).abs() < 1.0, "Keytel's equation for half an hour");
    let unknown = Totals::of(strap.run().log.minutes(), &Body::default());
    assert_eq!((unknown.active_min(), unknown.energy_kcal, unknown.heart_s), (None, None, 1800));
}

#[test]
fn a_calibration_walk_sets_the_distance() {
    let outcome = Scene::default().sensor(Site::Hip, 25.0, 90.0, stroll).run();
    let distance_m = |body: &Body| Totals::of(outcome.log.minutes(), body).distance_m;
    assert_eq!(distance_m(&Body::default()), None);
    assert!((distance_m(&adult()).unwrap() - 79.0).abs() < 3.0);
    let (mut body, heights) = (adult(), outcome.seconds.iter().map(|second| second.heights).sum());
    for (distance_m, steps) in [(70.0, 10), (700.0, 108), (f32::NAN, 108), (0.0, 108)] {
        assert!(body.calibrate_stride(distance_m, steps, heights).is_err());
    }
    body.calibrate_stride(70.0, 108, heights).unwrap();
    assert!((distance_m(&body).unwrap() - 70.0).abs() < 0.1);
}

#[test]
fn devices_own_counts_are_kept_and_never_added_together() {
    let wockets = Scene::default().spots(0, Signal::WocketCounts, 60.0, vec![400.0, 0.0]);
    let log = wockets.spots(1, Signal::WocketCounts, 60.0, vec![300.0, 7.0]).run().log;
    assert_eq!(log.minutes().iter().map(|minute| minute.wocket_counts).collect::<Vec<_>>(), [Some(400), Some(7)]);
    assert_eq!(log.steps(), None);
    let pod =
        Scene::default().spots(0, Signal::Distance, 1.0, vec![2.5; 60]).spots(1, Signal::Distance, 2.0, vec![5.0; 30]);
    assert_eq!(totals(&pod).distance_m, Some(150.0));
}

#[test]
fn the_log_is_stored_in_a_few_numbers_a_minute() {
    let scene =
        Scene::default().sensor(Site::Chest, 25.0, 600.0, stroll).spots(0, Signal::HeartRate, 1.0, vec![80.0; 600]);
    let log = scene.run().log;
    let stored = serde_json::to_string(&log).unwrap();
    assert!(stored.len() < 10 * 70, "{stored}");
    assert_eq!(serde_json::from_str::<ActivityLog>(&stored).unwrap(), log);
    let damaged = format!("{{\"minutes\":[{0:?},[],{0:?}]}}", [u32::MAX; 30]);
    let damaged: ActivityLog = serde_json::from_str(&damaged).unwrap();
    assert_eq!(Totals::of(damaged.minutes(), &adult()).worn_s, 120);
}

#[test]
fn recordings_of_the_same_time_count_once_and_neighbours_both_count() {
    let walk =
        |duration_s| Scene::default().sensor(Site::Hip, 25.0, duration_s, |t_s| trunk(2.0, 250.0, t_s)).run().log;
    let (long, short, strap) =
        (walk(180.0), walk(20.0), Scene::default().spots(0, Signal::HeartRate, 1.0, vec![90.0; 300]).run().log);
    let steps = |logs: &[(f64, &ActivityLog)]| -> u32 {
        merged_minutes(logs, Span::new(0.0, 1000.0)).iter().map(|(_, minute)| minute.steps).sum()
    };
    assert_eq!(Some(steps(&[(0.0, &strap), (7.0, &long), (19.0, &long), (50.0, &short)])), long.steps());
    assert_eq!(steps(&[(0.0, &short), (25.0, &short), (2000.0, &long)]), 2 * short.steps().unwrap());
}

/// A chest sensor whose x axis points forward, y to the left and z up.
fn calibrated(duration_s: f64, motion: impl Fn(f64) -> Mg) -> Scene {
    let mut scene = Scene::default().sensor(Site::Chest, 12.5, duration_s, motion);
    scene.body.posture = PostureCalibration::new(Site::Chest, [0.0, 0.0, 1000.0], [-600.0, 0.0, 800.0]).ok();
    scene
}

#[test]
fn posture_needs_a_calibrated_torso_sensor() {
    let gravities = [
        [100.0, 0.0, 990.0],
        [-500.0, 0.0, 860.0],
        [500.0, 0.0, 860.0],
        [0.0, 500.0, 860.0],
        [1000.0, 0.0, 0.0],
        [-1000.0, 0.0, 0.0],
        [0.0, -1000.0, 0.0],
        [0.0, 1000.0, 0.0],
    ];
    assert_eq!(gravities.map(|mg| calibrated(5.0, |_| mg).run().seconds[3].posture), Posture::ALL.map(Ok));
    let posture = |site| Scene::default().sensor(site, 25.0, 5.0, |_| AT_REST).run().seconds[3].posture;
    assert_eq!([Site::Chest, Site::Wrist].map(posture), [Err(Reason::Uncalibrated), Err(Reason::NoSensor)]);
    assert!(PostureCalibration::new(Site::Chest, [0.0, 0.0, 1000.0], [50.0, 0.0, 1000.0]).is_err());
    assert_eq!(steady_gravity(&[gravities[0], gravities[1]].map(|mg| mg.map(|mg| mg as f32))), None);
    assert!(PostureCalibration::new(Site::Chest, [0.0; 3], [f32::NAN; 3]).is_err());
}

/// Each alert, with the minute nearest to it.
fn alerts(scene: &Scene, limits: AlertLimits) -> Vec<(usize, Alert)> {
    let (mut alerts, seconds) = (Alerts::default(), scene.run().seconds);
    let raised = |(t_s, second)| Some(((t_s + 30) / 60, alerts.second(second, limits)?));
    seconds.iter().enumerate().filter_map(raised).collect()
}

#[test]
fn sitting_up_puts_off_the_slouching_alert() {
    let scene = calibrated(300.0, |t_s| if (100.0..120.0).contains(&t_s) { AT_REST } else { [-500.0, 0.0, 860.0] });
    assert_eq!(alerts(&scene, AlertLimits { slouching_min: Some(2), ..Default::default() }), [(4, Alert::Slouching)]);
    assert_eq!(alerts(&scene, AlertLimits::default()), []);
}

#[test]
fn a_walk_or_lying_down_puts_off_the_sitting_alert() {
    let limits = AlertLimits { sitting_min: Some(5), ..Default::default() };
    let scene = calibrated(660.0, |t_s| if (240.0..300.0).contains(&t_s) { trunk(1.8, 250.0, t_s) } else { AT_REST });
    assert_eq!(alerts(&scene, limits), [(10, Alert::Sitting)]);
    assert_eq!(alerts(&calibrated(400.0, |_| [1000.0, 0.0, 0.0]), limits), []);
}

#[test]
fn the_no_movement_alert_outlasts_wear_detection_and_the_link() {
    let limits = AlertLimits { motionless_min: Some(10), ..Default::default() };
    assert_eq!(alerts(&calibrated(1300.0, |_| AT_REST), limits), [(10, Alert::Motionless), (20, Alert::Motionless)]);
    assert_eq!(alerts(&calibrated(700.0, |t_s| stroll(t_s % 300.0)), limits), []);
    let times_s = (0..17_500).map(|index| f64::from(index) / 25.0).filter(|t_s| !(20.0..690.0).contains(t_s));
    assert_eq!(alerts(&Scene::default().sensor_at(Site::Chest, times_s, stroll), limits), [(10, Alert::Unwatched)]);
}

#[test]
fn a_minute_belongs_to_the_date_where_it_was_recorded_and_counts_once() {
    let log = Scene::default().spots(0, Signal::Steps, 1.0, vec![2.0; 240]).run().log;
    let today = Date(20_000);
    let dated = |from_midnight_utc_s: f64, offset_min: i32| DatedLog {
        start: today.start(&|_| 0).plus_s(from_midnight_utc_s),
        utc_offset_min: Box::new(move |_| offset_min),
        log: &log,
    };
    // Across midnight in Tokyo, on two sensors at once; then on that same evening, but in New York.
    let tokyo_s = 15.0 * 3600.0 - 60.0;
    let logs = [dated(tokyo_s, 540), dated(tokyo_s + 120.0, 540), dated(26.0 * 3600.0, -300)];
    let days = daily_minutes(&logs, today..today.plus_days(2));
    let steps = |date: Date| days[&date].iter().map(|(_, minute)| minute.steps).sum::<u32>();
    assert_eq!([steps(today), steps(today.plus_days(1))], [5 * 120, 5 * 120]);
    let clock_min: Vec<f64> = days[&today].iter().map(|(start_s, _)| start_s / 60.0).collect();
    assert_eq!(clock_min, [1260.0, 1261.0, 1262.0, 1263.0, 1439.0]);
    assert_eq!(daily_minutes(&logs, today..today.plus_days(1)).len(), 1);
}
