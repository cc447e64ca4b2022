//! The demo shows what it says it does, through the real drivers and analysis.

use crate::rig::*;
use tactus_analysis::holter::Tally;
use tactus_analysis::pipeline::{Analysis, Findings, Output, Pipeline, Settings, Summary};
use tactus_analysis::rhythm::Verdict;
use tactus_analysis::sleep::Stage;
use tactus_analysis::sleep::alarm::{Alarm, Cause, Plan};
use tactus_devices::*;
use tactus_record::{Edits, HostTime, Item, Note, Reason, Signal, Span, WallTime};

fn items(wearable: &str, person: SimulatedPerson, duration_s: f64) -> Vec<Item> {
    let zero = HostTime::default();
    Simulation::new(&profile(wearable, ""), "Twin", person, zero).items_until(zero.plus_s(duration_s))
}

fn findings(items: &[Item]) -> Findings {
    let mut analysis = Analysis::new(Settings::default());
    items.iter().for_each(|item| analysis.push(item));
    analysis.finish(&Edits::default())
}

fn check(patient: DemoPatient) -> Findings {
    findings(&items(patient.wearables().last().unwrap(), patient.person(HostTime::default()), 31.0))
}

#[test]
fn each_patient_is_found_to_have_what_they_are_named_for() {
    let early_beats =
        |found: &Findings| Tally::of(&found.beats, &found.holter.as_ref().unwrap().labels).ventricular.beats;
    let [healthy, early, irregular, breathless] = DemoPatient::NAMED.map(|(patient, _)| check(patient));
    assert_eq!((healthy.rhythm, early_beats(&healthy)), (Some(Verdict::Regular), 0));
    assert_eq!(early.rhythm, Some(Verdict::Regular));
    assert!((3..=5).contains(&early_beats(&early)), "{} early beats", early_beats(&early));
    assert_eq!(irregular.rhythm, Some(Verdict::Irregular));
    assert_eq!(breathless.spo2_percent.median_in(Span::new(0.0, 31.0)), Some(88.0));
    assert!([healthy, early, irregular].iter().all(|found| found.dangers.is_empty()));
}

fn sitting(gait: Gait, duration_s: f64) -> Vec<Item> {
    let person = SimulatedPerson::new(3, HostTime::default(), move |_| WearerState { gait, ..WearerState::default() });
    items("polar-h10", person, duration_s)
}

fn days_rmssd_ms(items: &[Item]) -> Option<f32> {
    Summary::new(&findings(items), WallTime::default(), &|_| 0).days[0].rmssd_ms
}

#[test]
fn a_still_minute_gives_the_day_its_hrv_and_a_shorter_or_walked_one_does_not() {
    let minute = sitting(Gait::Still, 62.0);
    let rmssd_ms = findings(&minute).hrv.unwrap().rmssd_ms as f32;
    assert_eq!(days_rmssd_ms(&minute), Some(rmssd_ms));
    assert_eq!(findings(&sitting(Gait::Still, 45.0)).still_rmssd_ms(), Err(Reason::TooShort));
    assert_eq!(findings(&sitting(Gait::Walking, 90.0)).still_rmssd_ms(), Err(Reason::Motion));
    assert_eq!(days_rmssd_ms(&sitting(Gait::Walking, 90.0)), None);
}

#[test]
fn paced_breathing_gives_no_day_its_hrv_even_if_its_end_was_never_noted() {
    let with_notes = |duration_s, notes: &[(f64, &str)]| {
        let notes = notes.iter().map(|&(t_s, text)| Item::Note(Note { t_s, text: text.into() }));
        days_rmssd_ms(&sitting(Gait::Still, duration_s).into_iter().chain(notes).collect::<Vec<_>>()).is_some()
    };
    assert!(!with_notes(120.0, &[(20.0, Note::PACED), (100.0, Note::PACED_ENDED)]));
    assert!(!with_notes(610.0, &[(20.0, Note::PACED)]));
    assert!(with_notes(610.0, &[(20.0, Note::PACED), (250.0, Note::PACED_ENDED)]));
}

/// The demo's night without its ECG. From `woke_s` the sleeper lies awake, as they did at bedtime.
fn night(woke_s: f64, duration_s: f64) -> Vec<Item> {
    let script = move |t_s| WearerState::night(0, if t_s < woke_s { t_s } else { t_s - woke_s });
    let mut night = items("polar-h10", SimulatedPerson::new(7, HostTime::default(), script), duration_s);
    let mut ecg = None;
    night.retain(|item| match item {
        Item::Channel(channel) if channel.signal == Signal::Ecg => {
            ecg = Some(channel.id);
            false
        }
        Item::Samples(chunk) => Some(chunk.channel) != ecg,
        _ => true,
    });
    night
}

#[test]
fn the_demo_night_rings_early_at_a_moment_that_the_morning_also_calls_light_sleep() {
    let bedtime = WallTime::default().plus_s(23.0 * 3600.0);
    let (mut alarm, mut pipeline) = (Alarm::arm(Plan::default(), bedtime, &|_| 0), Pipeline::new(Settings::default()));
    for item in night(f64::MAX, 8.0 * 3600.0) {
        pipeline.push(&item, &mut |output| {
            if let Output::Second(second) = output
                && let Some(epoch) = &second.epoch
            {
                let now = bedtime.plus_s(second.tick.t_s);
                alarm.advance(now, &|_| 0, Some((epoch, now)));
            }
        });
    }
    let ring = alarm.ring().unwrap();
    let rang_s = ring.at.since_s(bedtime);
    // The script's last REM ends 456 min after bedtime.
    assert!(ring.cause == Cause::LightSleep && (456.0..475.0).contains(&(rang_s / 60.0)), "{ring:?}");
    let morning = findings(&night(rang_s, rang_s + 600.0)).sleep.unwrap();
    let stages =
        |from_s, to_s| morning.epochs(Span::new(from_s, to_s), &[]).iter().map(|it| it.stage).collect::<Vec<_>>();
    assert_eq!(
        stages(rang_s - 150.0, rang_s - 30.0),
        [Some(Stage::Light); 4],
        "{:?}",
        stages(rang_s - 900.0, rang_s + 600.0)
    );
}
