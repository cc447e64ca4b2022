//! Each twin, through its driver and the analysis, gives back what the wearer was doing.

use crate::rig::*;
use tactus_analysis::pipeline::{Analysis, Findings, Settings};
use tactus_devices::*;
use tactus_record::{Edits, Signal, Span};

fn analyse(id: &str, duration_s: f64, script: impl Fn(f64) -> WearerState + 'static) -> Findings {
    let mut analysis = Analysis::new(Settings::default());
    for mut item in simulate(&profile(id, ""), script).items_until(START.plus_s(duration_s)) {
        item.shift(-START.s);
        analysis.push(&item);
    }
    analysis.finish(&Edits::default())
}

#[test]
fn every_twin_and_every_control_runs_without_an_error() {
    for wearable in WEARABLES {
        let mut simulation = simulate(&Profile::new(wearable), WearerState::demo);
        let mut now = START.plus_s(25.0);
        let mut seen = Seen::of(simulation.items_until(now));
        assert!(seen.recording.gaps.is_empty() && seen.recording.duration_s > START.s, "{}", wearable.id);
        for control in simulation.link.controls() {
            for option in (0..control.options.len()).rev() {
                simulation.link.handle(now, Input::Control(control.key.into(), option));
                now = now.plus_s(if wearable.id == "wocket" { 65.0 } else { 9.0 });
                seen.add(simulation.items_until(now));
                let selected = simulation.link.controls().iter().find(|it| it.key == control.key).unwrap().selected;
                assert!(selected == Some(option) || control.options.len() == 1, "{} {}", wearable.id, control.key);
            }
        }
        seen.assert_sound();
        let Counters { garbled, timeouts, disconnections, .. } = simulation.link.counters();
        assert_eq!((garbled, timeouts, disconnections), (0, 0, 0), "{}", wearable.id);
    }
}

#[test]
fn the_list_of_abilities_matches_what_each_driver_gives() {
    for wearable in WEARABLES {
        let walking = |_| WearerState { gait: Gait::Walking, ..WearerState::default() };
        let mut simulation = simulate(&Profile::new(wearable), walking);
        if wearable.id == "wham" {
            simulation.link.handle(START, Input::Control("mode".into(), 1));
        }
        let seen = Seen::of(simulation.items_until(START.plus_s(25.0)));
        let gives = |signals: &[Signal]| signals.iter().any(|&signal| !seen.raw(signal).is_empty());
        for signal in seen.recording.channels.iter().map(|it| it.signal).filter(|&it| it != Signal::Battery) {
            assert!(wearable.signals().any(|listed| listed == signal), "{} gives {signal:?}", wearable.id);
        }
        for (ability, signals) in [
            (Ability::Ecg, &[Signal::Ecg][..]),
            (Ability::Hrv, &[Signal::Ecg, Signal::BeatInterval, Signal::Ppg]),
            (Ability::Spo2, &[Signal::Spo2]),
            (Ability::Steps, &[Signal::Acceleration, Signal::Steps]),
        ] {
            let support = wearable.support(ability);
            let is_right = support == Support::Partial("some models") || (support != Support::None) == gives(signals);
            assert!(is_right, "{} {ability:?}", wearable.id);
        }
    }
    let sleep = |id: &str| profile(id, "").wearable().support(Ability::Sleep);
    assert_eq!(
        ["polar-h10", "heart-rate", "wocket", "blood-pressure"].map(sleep),
        [Support::Full, Support::Partial("heart only"), Support::Partial("motion only"), Support::None]
    );
}

#[test]
fn every_heart_sensor_reads_the_wearers_rate() {
    for id in [
        "polar-h10",
        "polar-verity-sense",
        "polar-oh1",
        "heart-rate",
        "ppg-wristband",
        "wham",
        "glasses",
        "oximeter",
        "polar",
        "movesense",
        "wellue-ring",
        "wellue-pc60",
        "berrymed",
        "wellue-er1",
        "wellue-er2",
        "pinetime",
    ] {
        let findings = analyse(id, 62.0, |_| WearerState { heart_rate_bpm: 84.0, ..WearerState::default() });
        let bpm = findings.heart_bpm.median_in(Span::new(20.0, 60.0));
        assert!(bpm.is_some_and(|bpm| (bpm - 84.0).abs() < 2.5), "{id} reads {bpm:?}");
    }
}

#[test]
fn every_oximeter_follows_a_fall_in_spo2_and_shows_nothing_off_the_finger() {
    for id in ["oximeter", "wellue-ring", "wellue-pc60", "berrymed"] {
        let findings = analyse(id, 90.0, |t_s| WearerState {
            spo2_percent: if t_s < 30.0 { 97.0 } else { 88.0 },
            contact: t_s < 60.0,
            ..WearerState::default()
        });
        let spo2 = |from_s, to_s| findings.spo2_percent.median_in(Span::new(from_s, to_s));
        assert_eq!([spo2(5.0, 30.0), spo2(35.0, 60.0), spo2(65.0, 90.0)], [Some(97.0), Some(88.0), None], "{id}");
        assert_eq!(findings.heart_bpm.median_in(Span::new(67.0, 90.0)), None, "{id}");
    }
}

#[test]
fn lifting_a_whams_electrodes_for_ten_seconds_does_not_disturb_the_rate() {
    let findings =
        analyse("wham", 70.0, |t_s| WearerState { contact: !(30.0..40.0).contains(&t_s), ..WearerState::default() });
    assert!(findings.heart_bpm.values_in(Span::new(15.0, 70.0)).all(|bpm| (bpm - 68.0).abs() < 6.0));
    assert!(findings.heart_bpm.values_in(Span::new(50.0, 68.0)).count() > 15);
}

#[test]
fn a_whams_steps_add_up_across_the_wrap_of_its_counter() {
    let walking = |_| WearerState { gait: Gait::Walking, ..WearerState::default() };
    let seen = Seen::of(simulate(&profile("wham", ""), walking).items_until(START.plus_s(61.5)));
    assert!((seen.values(Signal::Steps).iter().sum::<f64>() - 110.0).abs() <= 2.0);
}

#[test]
fn every_oximeters_dips_reach_the_night() {
    for id in ["wellue-ring", "wellue-pc60", "berrymed"] {
        let findings = analyse(id, 4500.0, |t_s| {
            let dip_percent = (6.0 - (t_s % 300.0 - 200.0).abs() / 4.0).max(0.0);
            WearerState { spo2_percent: 97.0 - dip_percent, ..WearerState::night(0, t_s) }
        });
        let oxygen = findings.sleep.and_then(|sleep| sleep.oxygen()).unwrap_or_else(|| panic!("{id} has none"));
        assert!((oxygen.dips_4_per_hour - 12.0).abs() < 1.0 && oxygen.lowest_percent == 91.0, "{id} {oxygen:?}");
    }
}
