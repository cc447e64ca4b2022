use crate::wearer::{AT_REST, Mg, Scene, stroll, trunk, wrist};
use std::f64::consts::TAU;
use tactus_analysis::motion::{Kind, PostureCalibration};
use tactus_record::{Reason, Signal, Site};

fn alone(duration_s: f64, motion: impl Fn(f64) -> Mg) -> Scene {
    Scene::default().sensor(Site::Unknown, 50.0, duration_s, motion)
}

#[test]
fn a_walk_is_counted_from_its_first_step_at_every_rate() {
    for rate_hz in [12.5, 20.0, 25.0, 40.0, 51.7, 100.0, 200.0] {
        let outcome = Scene::default().sensor(Site::Unknown, rate_hz, 90.0, stroll).run();
        outcome.assert_steps(108, 3);
        assert_eq!([8, 40, 88].map(|t_s| outcome.kind_at(t_s)), [Kind::Still, Kind::Walking, Kind::Still].map(Some));
        assert!((outcome.seconds[40].cadence_per_min.unwrap() - 108.0).abs() < 1.0);
        assert_eq!(outcome.seconds[88].cadence_per_min, Ok(0.0));
    }
}

#[test]
fn uneven_samples_count_the_same() {
    let mut rng = fastrand::Rng::with_seed(3);
    let times_s = (0..2700).map(|index| (f64::from(index) + 0.95 * rng.f64()) / 30.0);
    Scene::default().sensor_at(Site::Pocket, times_s, stroll).run().assert_steps(108, 3);
}

#[test]
fn orientation_changes_nothing() {
    let upright = alone(90.0, stroll).run().log;
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..8 {
        let angles = [(); 3].map(|()| (rng.f64() * 7.0).sin_cos());
        let turned =
            |t_s| angles.iter().fold(stroll(t_s), |[x, y, z], (sin, cos)| [z, x * cos - y * sin, x * sin + y * cos]);
        alone(90.0, turned).run().assert_steps(upright.steps().unwrap(), 1);
    }
}

#[test]
fn the_cut_of_the_chunks_changes_nothing() {
    let scene = alone(90.0, stroll);
    for piece_s in [0.03, 1.0, 100.0] {
        assert_eq!(scene.run_in_pieces(piece_s).seconds, scene.run().seconds);
    }
}

#[test]
fn slow_walks_brisk_walks_and_runs_are_counted_alike() {
    for (step_hz, bounce_mg, kind) in [
        (1.25, 120.0, Kind::Walking),
        (2.2, 400.0, Kind::Walking),
        (2.7, 800.0, Kind::Running),
        (3.2, 950.0, Kind::Running),
    ] {
        let outcome = alone(100.0, |t_s| trunk(step_hz, bounce_mg, t_s)).run();
        outcome.assert_steps((100.0 * step_hz) as u32, 3);
        assert_eq!(outcome.kind_at(50), Some(kind));
    }
}

#[test]
fn one_swing_of_the_arm_is_two_steps() {
    for step_hz in [1.4, 1.8, 2.1] {
        alone(100.0, |t_s| wrist(step_hz, t_s)).run().assert_steps((100.0 * step_hz) as u32, 3);
    }
}

#[test]
fn short_walks_count_and_their_pauses_do_not() {
    let errands = |t_s: f64| if t_s % 25.0 >= 15.0 { trunk(1.8, 250.0, t_s) } else { AT_REST };
    alone(110.0, errands).run().assert_steps(4 * 18, 6);
}

/// One heavy footfall after another from 2 s on, no two alike, as a phone in the hand feels them.
fn footfalls(count: usize, per_min: f64, seed: u64) -> impl Fn(f64) -> Mg {
    let (mut rng, mut at_s) = (fastrand::Rng::with_seed(seed), 2.0);
    let fall = |_| {
        at_s += 60.0 / per_min * (0.92 + 0.16 * rng.f64());
        (at_s, 140.0 + 120.0 * rng.f64())
    };
    let falls: Vec<_> = (0..count).map(fall).collect();
    move |t_s| {
        let bump = |steps: f64, width: f64| (-(steps / width).powi(2)).exp();
        let lift = |&(at_s, mg): &(f64, f64)| {
            let steps = (t_s - at_s) * per_min / 60.0;
            mg * (bump(steps, 0.15) - 0.55 * bump(steps - 0.33, 0.25))
        };
        let size_mg = 1000.0 + falls.iter().map(lift).sum::<f64>();
        [0.0, 0.45 * size_mg, 0.893 * size_mg]
    }
}

#[test]
fn twenty_slow_uneven_steps_are_counted() {
    for (seed, per_min) in [55.0, 62.0, 68.0, 75.0, 85.0, 100.0].into_iter().enumerate() {
        alone(5.0 + 1200.0 / per_min, footfalls(20, per_min, seed as u64)).run().assert_steps(20, 2);
    }
}

#[test]
fn a_few_steps_at_a_time_are_counted() {
    let errands = |t_s: f64| if t_s % 10.0 >= 4.0 { trunk(1.5, 150.0, t_s) } else { AT_REST };
    alone(104.0, errands).run().assert_steps(10 * 9, 9);
}

#[test]
fn a_wrist_that_is_sampled_slowly_neither_halves_nor_doubles() {
    for (rate_hz, step_hz) in [(10.5, 1.7), (12.0, 1.3), (12.5, 1.5), (12.5, 2.0), (13.0, 1.8)] {
        // One foot lands harder than the other, and both ring above what the sensor can follow.
        let limping = |t_s: f64| {
            let ([x, y, z], turn) = (wrist(step_hz, t_s), TAU * step_hz * t_s);
            [x, y, z + 110.0 * (turn / 2.0).sin() + 90.0 * (2.0 * turn).sin() + 70.0 * (5.0 * turn).sin()]
        };
        Scene::default().sensor(Site::Wrist, rate_hz, 100.0, limping).run().assert_steps((100.0 * step_hz) as u32, 4);
    }
}

#[test]
fn combing_hair_is_no_walk() {
    for (stroke_hz, swing, raised) in [(0.8, 0.5, 2.6), (1.1, 0.4, 2.2), (1.4, 0.3, 2.0), (1.7, 0.25, 1.8)] {
        // A forearm of 25 cm that swings about the elbow; angles are from hanging straight down.
        let combing = |t_s: f64| {
            let (turn, (sine, cosine)) = (TAU * stroke_hz, (TAU * stroke_hz * t_s).sin_cos());
            let (angle, flung_mg): (f64, f64) = (raised + swing * sine, 25.5 * turn * turn * swing);
            [1000.0 * angle.cos() + flung_mg * swing * cosine * cosine, 1000.0 * angle.sin() - flung_mg * sine, 0.0]
        };
        Scene::default().sensor(Site::Wrist, 32.0, 60.0, combing).run().assert_steps(0, 0);
    }
}

#[test]
fn acceleration_without_gravity_counts_steps_and_effort_but_gives_no_posture() {
    let with = alone(90.0, stroll).run();
    for turned in 0..3 {
        let without = |t_s| {
            let [x, y, z] = stroll(t_s);
            std::array::from_fn(|axis| [x, y, z - 1000.0][(axis + turned) % 3])
        };
        let mut scene = Scene::default().sensor(Site::Hip, 50.0, 90.0, without);
        scene.body.posture = PostureCalibration::new(Site::Hip, [0.0, 0.0, 1000.0], [-600.0, 0.0, 800.0]).ok();
        let outcome = scene.run();
        outcome.assert_steps(108, 3);
        assert_eq!([40, 88].map(|t_s| outcome.kind_at(t_s)), [Kind::Walking, Kind::Still].map(Some));
        assert_eq!(outcome.seconds[40].posture, Err(Reason::OutOfRange));
        let [enmo_mg, true_mg] = [&outcome, &with]
            .map(|one| one.seconds[30..50].iter().map(|second| second.effort.unwrap().enmo_mg).sum::<f32>());
        assert!((enmo_mg / true_mg - 1.0).abs() < 0.2, "{enmo_mg} for {true_mg}");
    }
}

#[test]
fn gestures_engines_and_swaying_add_no_steps() {
    let sine = |hz: f64, t_s: f64| (std::f64::consts::TAU * hz * t_s).sin();
    alone(120.0, |t_s| if t_s % 15.0 < 2.0 { trunk(1.8, 300.0, t_s) } else { AT_REST }).run().assert_steps(0, 0);
    alone(120.0, |t_s| [60.0 * sine(0.8, t_s), 0.0, 1000.0 + 30.0 * sine(1.6, t_s)]).run().assert_steps(0, 0);
    let idling = |t_s| [0.0, 0.0, 1000.0 + 400.0 * sine(28.2, t_s)];
    Scene::default().sensor(Site::Hip, 200.0, 60.0, idling).run().assert_steps(0, 0);
    let scrubbing = alone(60.0, |t_s| [500.0 * sine(4.5, t_s), 0.0, 1000.0]).run();
    scrubbing.assert_steps(0, 0);
    assert_eq!(scrubbing.kind_at(50), Some(Kind::Other));
}

#[test]
fn a_sensor_that_drops_one_second_in_five_is_still_judged() {
    let times_s = (0..1500).filter(|index| index % 125 < 100).map(|index| f64::from(index) / 25.0);
    let outcome = Scene::default().sensor_at(Site::Hip, times_s, |t_s| trunk(1.8, 250.0, t_s)).run();
    assert!((25..29).all(|t_s| outcome.kind_at(t_s).is_some()));
}

#[test]
fn a_gap_is_not_walked() {
    let times_s = (0..5000).map(|index| f64::from(index) / 50.0).filter(|t_s| !(30.0..70.0).contains(t_s));
    let outcome = Scene::default().sensor_at(Site::Hip, times_s, |t_s| trunk(1.8, 250.0, t_s)).run();
    outcome.assert_steps(108, 3);
    assert_eq!((outcome.kind_at(50), outcome.seconds[50].steps), (None, None));
}

/// What a device's own counter reports of [`stroll`].
fn stroll_reports(period_s: f64) -> Vec<f64> {
    let total = |report: u32| ((f64::from(report) * period_s - 10.0).clamp(0.0, 60.0) * 1.8).floor();
    (0..(90.0 / period_s) as u32).map(|report| total(report + 1) - total(report)).collect()
}

#[test]
fn nothing_counts_twice() {
    let swinging = |t_s| if stroll(t_s) == AT_REST { AT_REST } else { wrist(1.8, t_s) };
    let pair = || alone(90.0, stroll).sensor(Site::Wrist, 25.0, 90.0, swinging);
    pair().run().assert_steps(108, 3);
    for period_s in [1.0, 5.0, 30.0] {
        pair().spots(7, Signal::Steps, period_s, stroll_reports(period_s)).run().assert_steps(108, 5);
        let counter = Scene::default().spots(0, Signal::Steps, 1.0, stroll_reports(1.0));
        counter.spots(1, Signal::Steps, period_s, stroll_reports(period_s)).run().assert_steps(108, 1);
    }
}

#[test]
fn a_sensor_left_lying_does_not_outvote_a_worn_one() {
    let lying = || Scene::default().sensor(Site::Leg, 25.0, 90.0, |_| AT_REST);
    lying().sensor(Site::Wrist, 25.0, 90.0, stroll).run().assert_steps(108, 3);
    lying().spots(1, Signal::Steps, 1.0, stroll_reports(1.0)).run().assert_steps(108, 0);
}

#[test]
fn an_unusable_signal_gives_a_reason_and_no_count() {
    let in_g = alone(60.0, |t_s| stroll(t_s).map(|mg| mg / 1000.0)).run();
    assert_eq!((in_g.log.steps(), in_g.seconds[40].cadence_per_min), (None, Err(Reason::Uncalibrated)));
    let sparse = Scene::default().sensor(Site::Hip, 4.0, 60.0, stroll).run();
    assert_eq!((sparse.log.steps(), sparse.seconds[40].cadence_per_min), (None, Err(Reason::OutOfRange)));
}

#[test]
fn hostile_samples_are_skipped_and_leave_no_trace() {
    use tactus_analysis::motion::{Activity, Body, MotionSensor};
    use tactus_analysis::{Run, Tick};
    let odd = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300, -1e30, 0.0, 1e-300, 31_999.0, -1.0];
    for seed in 0..40 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut sensor = MotionSensor::new(Site::Wrist, rng.choice(odd));
        let (mut activity, mut late_steps) = (Activity::new(&Body::default()), 0);
        for second in 0..90 {
            for index in 0..25 {
                let t_s = f64::from(second) + f64::from(index) / 25.0;
                let mut spoil =
                    |value| if second < 20 && rng.u8(..8) == 0 { odd[rng.usize(..odd.len())] } else { value };
                let start_s = Some(spoil(t_s)).filter(|&spoilt| spoilt != 31_999.0).unwrap_or(t_s);
                let values = [trunk(2.0, 250.0, t_s).map(|mg| spoil(mg) as f32)];
                sensor.push(Run { start_s, period_s: spoil(0.04), values: &values });
            }
            let mut tick = Tick::empty(f64::from(second + 1), Err(Reason::NoSensor));
            tick.motion.extend(sensor.second().map(|motion| (Default::default(), motion)));
            let now = activity.second(&tick);
            assert!(now.heights.is_finite() && now.effort.is_none_or(|effort| effort.enmo_mg.is_finite()));
            late_steps += if second >= 60 { now.steps.unwrap() } else { 0 };
        }
        assert!(late_steps.abs_diff(60) <= 1, "seed {seed}: {late_steps}");
    }
}
