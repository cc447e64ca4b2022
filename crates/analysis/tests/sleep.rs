//! Staging on scripted days. Its accuracy on real nights is tested in `tests/python/test_sleep.py`.

use fastrand::Rng;
use tactus_analysis::motion::SensorSecond;
use tactus_analysis::sleep::{LiveEpoch, Mark, Period, Sleep, SleepLog, Stage, Stager, regularity};
use tactus_analysis::{Beat, Tick};
use tactus_record::{DeviceId, Note, Reason, Site, Span};

const HOUR_S: f64 = 3600.0;

#[derive(Clone, Copy, PartialEq)]
enum Doing {
    Sleeping,
    About,
    OnTable,
    OutOfRange,
    /// Asleep, with a rate that leaps from one epoch to the next as a poor sensor's or severe apnoea's does.
    Tossing,
    AfterSport,
    /// Asleep in an irregular rhythm.
    Fibrillating,
}
use Doing::*;

#[derive(Clone, Copy, PartialEq)]
enum Sensor {
    Watch,
    Rate,
    Beats,
    Motion,
}
const SENSORS: [Sensor; 4] = [Sensor::Watch, Sensor::Rate, Sensor::Beats, Sensor::Motion];

/// What the wearer does, and for how many hours.
fn ticks(script: &[(Doing, f64)], sensor: Sensor) -> Vec<Tick> {
    let mut rng = Rng::with_seed(3);
    let (mut ticks, mut beat_s) = (Vec::new(), 0.0);
    for &(doing, hours) in script {
        for epoch in 0..(hours * 120.0) as u32 {
            let (bpm, moves) = match doing {
                Sleeping if epoch % 50 == 49 => (68.0, true),
                Sleeping if epoch % 180 > 140 => (58.0 + 6.0 * rng.f32(), false),
                Sleeping => (55.0 + rng.f32(), false),
                About => (70.0 + 16.0 * rng.f32(), rng.f32() < 0.8),
                Tossing => (62.0 + 18.0 * rng.f32(), epoch % 12 == 0),
                AfterSport => (108.0 + 2.0 * rng.f32(), false),
                Fibrillating => (66.0 + 10.0 * rng.f32(), epoch % 50 == 49),
                OnTable | OutOfRange => (0.0, false),
            };
            for second in 0..30 {
                let has_heart = bpm > 0.0 && sensor != Sensor::Motion;
                let mut tick = Tick::empty(ticks.len() as f64 + 1.0, has_heart.then_some(bpm).ok_or(Reason::NoData));
                tick.irregular = has_heart && doing == Fibrillating;
                while has_heart && sensor == Sensor::Beats && beat_s < tick.t_s {
                    tick.beats.push(Beat::at(beat_s));
                    beat_s = beat_s.max(tick.t_s - 1.0) + 60.0 / f64::from(bpm) + 0.03 * (1.5 * beat_s).sin();
                }
                if doing != OutOfRange && matches!(sensor, Sensor::Watch | Sensor::Motion) {
                    let inert_s = if doing == OnTable { 30 * epoch + second } else { 0 };
                    let mut motion = SensorSecond::default();
                    (motion.site, motion.counts) = (Site::Wrist, [10 * u32::from(moves); 3]);
                    (motion.inert_s, motion.worn) = (inert_s, inert_s < 3600);
                    tick.motion.push((DeviceId(0), motion));
                }
                ticks.push(tick);
            }
        }
    }
    ticks
}

fn live(ticks: &[Tick]) -> Vec<LiveEpoch> {
    let mut stager = Stager::default();
    ticks.iter().filter_map(|tick| stager.second(tick)).collect()
}

fn morning(ticks: &[Tick]) -> Option<Sleep> {
    let mut log = SleepLog::default();
    live(ticks).iter().for_each(|epoch| log.push(epoch));
    log.finish()
}

fn periods(script: &[(Doing, f64)], sensor: Sensor) -> Vec<Period> {
    morning(&ticks(script, sensor)).map_or(Vec::new(), |sleep| sleep.periods())
}

#[track_caller]
fn assert_hours(period: &Period, from_h: f64, to_h: f64) {
    let sleep = period.sleep.expect("there is sleep");
    assert!((sleep.start_s / HOUR_S - from_h).abs() < 0.75 && (sleep.end_s / HOUR_S - to_h).abs() < 0.5, "{period:?}");
}

#[test]
fn a_night_and_a_nap_are_found_within_a_day_by_every_sensor() {
    for sensor in SENSORS {
        let found = periods(&[(About, 5.0), (Sleeping, 7.0), (About, 6.0), (Sleeping, 1.5), (About, 4.5)], sensor);
        assert_eq!(found.len(), 2, "{found:?}");
        assert_hours(&found[0], 5.0, 12.0);
        assert_hours(&found[1], 18.0, 19.5);
        assert!(!found[0].doubtful && found[0].efficiency() > Some(0.8), "{found:?}");
    }
}

#[test]
fn a_day_awake_is_not_sleep() {
    for sensor in SENSORS {
        let ticks = ticks(&[(About, 12.0)], sensor);
        assert_eq!(morning(&ticks).unwrap().periods(), []);
        let live_asleep = live(&ticks).iter().filter(|epoch| epoch.stage != Some(Stage::Wake)).count();
        assert!(live_asleep <= 120, "{live_asleep} epochs");
    }
}

#[test]
fn a_short_rest_seen_by_the_heart_alone_is_doubtful() {
    assert!(periods(&[(Sleeping, 1.5)], Sensor::Rate)[0].doubtful);
    assert!(!periods(&[(Sleeping, 1.5)], Sensor::Watch)[0].doubtful);
}

#[test]
fn a_restless_night_loses_certainty_and_not_its_sleep() {
    for sensor in [Sensor::Rate, Sensor::Beats] {
        let [night] = &periods(&[(Tossing, 7.0)], sensor)[..] else { panic!("one night") };
        assert!(night.doubtful && night.asleep_s > 3.0 * HOUR_S, "{night:?}");
    }
}

#[test]
fn certainty_falls_by_steps_as_the_heart_gets_faster() {
    let certainty = |more_bpm: f32| {
        let mut ticks = ticks(&[(Sleeping, 5.0)], Sensor::Rate);
        ticks.iter_mut().for_each(|tick| tick.heart_bpm = tick.heart_bpm.map(|bpm| bpm + more_bpm));
        morning(&ticks).unwrap().periods().first().map(|night| !night.doubtful)
    };
    assert_eq!([0.0, 28.0, 40.0, 50.0, 62.0].map(certainty), [Some(true), Some(true), Some(false), Some(false), None]);
}

#[test]
fn neither_hours_after_sport_nor_half_an_hour_of_heart_are_sleep() {
    for sensor in [Sensor::Rate, Sensor::Beats] {
        let ticks = ticks(&[(AfterSport, 3.0)], sensor);
        assert!(
            morning(&ticks).unwrap().stages().all(|(_, stage, live)| (stage, live) == (Stage::Wake, Some(Stage::Wake)))
        );
        assert_eq!(periods(&[(Sleeping, 0.51)], sensor), []);
    }
}

#[test]
fn being_known_to_be_in_bed_makes_a_restless_night_count_and_gives_live_stages() {
    let ticks = ticks(&[(Tossing, 7.0)], Sensor::Rate);
    let with_notes = |notes: &[(f64, &str)]| {
        let (mut stager, mut log) = (Stager::default(), SleepLog::default());
        notes.iter().for_each(|&(t_s, text)| stager.note(&Note { t_s, text: text.into() }));
        ticks.iter().filter_map(|tick| stager.second(tick)).for_each(|epoch| log.push(&epoch));
        let sleep = log.finish().unwrap();
        let live_asleep = sleep.stages().filter(|(.., live)| live.is_some_and(Stage::is_sleep)).count();
        (sleep.periods()[0].doubtful, live_asleep > 600)
    };
    assert_eq!(with_notes(&[(5.0, Note::IN_BED)]), (false, true));
    assert_eq!(with_notes(&[(600.0, Note::OUT_OF_BED), (5.0, Note::IN_BED)]), (true, false));
    assert_eq!(with_notes(&[(5.0, "Coffee")]), (true, false));
}

#[test]
fn saying_that_one_was_in_bed_shows_the_staging_of_a_rest_that_was_set_aside() {
    let sleep = morning(&ticks(&[(Tossing, 1.5)], Sensor::Rate)).unwrap();
    assert_eq!(sleep.periods(), []);
    let night = &sleep.corrected_periods(&[(Span::new(0.0, 1.5 * HOUR_S), Mark::InBed)])[0];
    assert!(night.asleep_s > 0.5 * HOUR_S, "{night:?}");
}

#[test]
fn an_irregular_rhythm_gives_no_stages_from_the_heart() {
    let script = [(Sleeping, 3.0), (Fibrillating, 4.0)];
    for (sensor, allowed) in [(Sensor::Beats, &[][..]), (Sensor::Watch, &[Stage::Wake, Stage::Asleep])] {
        let ticks = ticks(&script, sensor);
        let sleep = morning(&ticks).unwrap();
        let late = sleep.stages().filter(|(t_s, ..)| *t_s > 3.1 * HOUR_S).map(|(_, stage, _)| stage);
        let live_late = live(&ticks).into_iter().skip(375).filter_map(|epoch| epoch.stage);
        assert!(late.chain(live_late).all(|stage| allowed.contains(&stage)));
        let [night] = &sleep.periods()[..] else { panic!("one night") };
        assert!((night.irregular_s - 4.0 * HOUR_S).abs() < 120.0 && night.span.end_s == 7.0 * HOUR_S, "{night:?}");
        assert_eq!(night.doubtful, sensor == Sensor::Beats);
    }
    let [night] = &periods(&[(Fibrillating, 7.0)], Sensor::Beats)[..] else { panic!("one night") };
    assert!(!night.counts() && night.rmssd_ms.is_none() && night.unmeasured_s == 7.0 * HOUR_S, "{night:?}");
}

#[test]
fn the_minutes_of_any_time_in_bed_add_up() {
    let sleep = morning(&ticks(&[(Sleeping, 3.0), (OutOfRange, 0.41), (Sleeping, 3.0)], Sensor::Watch)).unwrap();
    let mut rng = Rng::with_seed(4);
    for _ in 0..200 {
        let span = Span::new(30.0 * f64::from(rng.u32(..300)), 30.0 * f64::from(rng.u32(310..760)));
        let night = &sleep.corrected_periods(&[(span, Mark::InBed)])[0];
        let shown = night.minutes();
        assert_eq!(shown.asleep + shown.awake + shown.unmeasured, shown.in_bed);
        assert_eq!(shown.stages.iter().map(|(_, minutes)| minutes).sum::<u32>(), shown.asleep);
        assert_eq!(
            [shown.in_bed, shown.asleep],
            [span.duration_s(), night.asleep_s].map(|s| (s / 60.0).round() as u32)
        );
    }
}

#[test]
fn a_band_on_a_table_is_not_asleep() {
    for sensor in SENSORS {
        assert_eq!(periods(&[(About, 2.0), (OnTable, 9.0), (About, 2.0)], sensor), []);
    }
}

#[test]
fn motion_alone_gives_no_depth() {
    let sleep = morning(&ticks(&[(Sleeping, 6.0)], Sensor::Motion)).unwrap();
    let stages: Vec<_> = sleep.stages().flat_map(|(_, stage, live)| [Some(stage), live]).flatten().collect();
    assert!(stages.contains(&Stage::Asleep) && stages.iter().all(|stage| matches!(stage, Stage::Asleep | Stage::Wake)));
}

#[test]
fn a_gap_stays_a_gap_within_one_night() {
    for sensor in SENSORS {
        let sleep = morning(&ticks(&[(Sleeping, 3.0), (OutOfRange, 2.0), (Sleeping, 3.0)], sensor)).unwrap();
        assert!(sleep.stages().all(|(t_s, ..)| !(3.0 * HOUR_S..5.0 * HOUR_S).contains(&t_s)));
        let [night] = &sleep.periods()[..] else { panic!("{:?}", sleep.periods()) };
        assert_eq!((night.unmeasured_s, night.asleep_s + night.awake_s), (2.0 * HOUR_S, 6.0 * HOUR_S));
    }
}

#[test]
fn cutting_a_night_short_never_changes_earlier_live_stages() {
    let stored_live = |ticks: &[Tick]| morning(ticks).unwrap().stages().map(|(.., live)| live).collect::<Vec<_>>();
    for sensor in SENSORS {
        let ticks = ticks(&[(About, 0.5), (Sleeping, 5.0), (OnTable, 2.0)], sensor);
        let whole = stored_live(&ticks);
        assert!(whole.iter().flatten().any(|stage| stage.is_sleep()));
        for end in [3601, 9999, 19_000] {
            assert_eq!(stored_live(&ticks[..end]), whole[..end / 30]);
        }
    }
}

#[test]
fn there_is_no_ease_before_there_has_been_sleep() {
    let epochs = live(&ticks(&[(Sleeping, 2.0)], Sensor::Watch));
    assert!(epochs[..20].iter().all(|epoch| epoch.ease.is_none()) && epochs[200].ease.is_some());
}

#[test]
fn corrections_change_the_figures_and_survive_storage() {
    let sleep = morning(&ticks(&[(Sleeping, 8.0)], Sensor::Watch)).unwrap();
    let sleep: Sleep = serde_json::from_str(&serde_json::to_string(&sleep).unwrap()).unwrap();
    let hours = |from: f64, to: f64| Span::new(from * HOUR_S, to * HOUR_S);
    let mut corrections = vec![(hours(1.0, 7.0), Mark::InBed), (hours(0.0, 8.0), Mark::Asleep)];
    corrections.extend([hours(1.0, 1.5), hours(3.0, 3.5), hours(5.0, 5.5)].map(|span| (span, Mark::Awake)));
    let [night] = &sleep.corrected_periods(&corrections)[..] else { panic!("one night") };
    assert_eq!((night.span, night.sleep), (hours(1.0, 7.0), Some(hours(1.5, 7.0))));
    assert_eq!((night.asleep_s, night.latency_s(), night.awakenings), (4.5 * HOUR_S, Some(1800.0), 2));
    assert_eq!(night.efficiency(), Some(0.75));
    assert!((55.0..56.0).contains(&night.resting_bpm.unwrap()));
    corrections.push((night.span, Mark::Removed));
    assert_eq!(sleep.corrected_periods(&corrections), []);
}

#[test]
fn corrections_hold_when_the_night_is_analysed_again() {
    let first = periods(&[(Sleeping, 6.0)], Sensor::Rate)[0].span;
    let again = morning(&ticks(&[(Sleeping, 7.0), (About, 5.0), (Sleeping, 1.5)], Sensor::Watch)).unwrap();
    let spans = |mark| again.corrected_periods(&[(first, mark)]).iter().map(|period| period.span).collect::<Vec<_>>();
    let nap = again.periods()[1].span;
    assert_eq!([spans(Mark::InBed), spans(Mark::Removed)], [vec![first, nap], vec![nap]]);
}

#[test]
fn the_morning_is_judged_against_the_whole_night() {
    let last_half_hour = |early_scale: f32| {
        let mut ticks = ticks(&[(Sleeping, 7.0)], Sensor::Watch);
        ticks[..3 * 3600].iter_mut().for_each(|tick| tick.heart_bpm = tick.heart_bpm.map(|bpm| early_scale * bpm));
        live(&ticks).into_iter().rev().take(60).map(|epoch| epoch.ease.unwrap())
    };
    let most = last_half_hour(1.0).zip(last_half_hour(1.15)).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
    assert!(most > 0.01, "the first three hours moved the ease by only {most}");
}

#[test]
fn regularity_wraps_around_midnight() {
    assert_eq!(regularity(&[1410.0, 0.0, 30.0]), Some((0.0, 30.0)));
    assert_eq!(regularity(&[1410.0, 0.0]), None);
}

#[test]
fn absurd_input_gives_no_stage_or_a_real_one() {
    let mut rng = Rng::with_seed(9);
    let mut ticks = ticks(&[(Sleeping, 3.0)], Sensor::Watch);
    for tick in &mut ticks {
        if rng.u8(..100) == 0 {
            tick.heart_bpm = Ok([f32::NAN, f32::INFINITY, -1.0, 0.0, 1e30][rng.usize(..5)]);
            tick.motion[0].1.counts = [u32::MAX; 3];
            tick.beats.push(Beat::at([f64::NAN, -5.0, tick.t_s, 1e300][rng.usize(..4)]));
        }
    }
    assert!(live(&ticks).iter().flat_map(|epoch| epoch.ease).all(|ease| (0.0..1.001).contains(&ease)));
    let text = serde_json::to_string(&morning(&ticks).unwrap()).unwrap();
    assert!(serde_json::from_str::<Sleep>(&text).is_ok());
}
