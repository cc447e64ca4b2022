//! What real devices and browsers do that a tidy twin would not.

use crate::rig::*;
use tactus_devices::*;
use tactus_record::{Reason, Signal, Site};

/// Serves a strap whose subscription takes `wait_s`, and gives the link after a minute and a half.
fn after_slow_subscription(wait_s: f64) -> Link {
    let mut link = Link::new(&profile("heart-rate", ""), "Strap", START);
    let (mut answer_at_s, mut subscribed) = (None, false);
    for t_s in (0..90).map(f64::from) {
        let now = START.plus_s(t_s);
        if subscribed {
            link.handle(now, Input::Notified(uuid("2a37"), hex("16 3C 00 04")));
        }
        if answer_at_s.take_if(|at_s| t_s >= *at_s).is_some() {
            subscribed = true;
            link.handle(now, Input::Done(Vec::new()));
        }
        while let Some(request) = link.poll(now) {
            match request {
                Request::Connect => link.handle(now, Input::Connected(vec![characteristic("180d", "2a37")])),
                Request::Subscribe(_) => answer_at_s = Some(t_s + wait_s),
                Request::Read(_) => link.handle(now, Input::Done(Vec::new())),
                _ => {
                    (answer_at_s, subscribed) = (None, false);
                    link.handle(now, Input::Done(Vec::new()));
                }
            }
        }
    }
    link
}

#[test]
fn a_subscription_may_wait_for_a_pairing_prompt() {
    for wait_s in [20.0, 55.0] {
        let mut link = after_slow_subscription(wait_s);
        assert_eq!((link.state(), link.counters().disconnections), (LinkState::Connected, 0));
        assert!(Seen::of(link.take_items()).values(Signal::HeartRate).len() > 30);
    }
}

#[test]
fn a_rate_sent_only_on_change_keeps_its_link_and_is_not_shown_for_ever() {
    let found = [Characteristic { read: false, ..characteristic("180d", "2a37") }, characteristic("180f", "2a19")];
    let mut rig = Rig::new(&profile("heart-rate", ""), &found, &["40"; 100]);
    rig.send_hex("2a37", "00 48").wait(25.0);
    assert_eq!((rig.link.state(), rig.link.counters().disconnections), (LinkState::Connected, 0));
    let times_s = rig.seen.times_s(Signal::HeartRate);
    assert!(times_s.windows(2).all(|pair| pair[1] - pair[0] < 3.0) && rig.now.s - times_s[times_s.len() - 1] < 3.0);
    assert_eq!(rig.seen.gaps(Signal::HeartRate), []);

    rig.wait(100.0);
    assert!(rig.seen.times_s(Signal::HeartRate).iter().all(|t_s| t_s - START.s <= 30.0));
    assert_eq!((rig.seen.reasons(Signal::HeartRate), rig.link.counters().disconnections), (vec![Reason::Unsure], 0));
    assert_eq!(rig.seen.values(Signal::Battery).len(), 3, "the reads that test the link are not all kept");
    assert_eq!(rig.send_hex("2a37", "00 49").seen.values(Signal::HeartRate).last(), Some(&73.0));
}

#[test]
fn a_packet_may_flag_intervals_and_hold_none() {
    let mut rig = Rig::new(&profile("heart-rate", ""), &[characteristic("180d", "2a37")], &[]);
    assert_eq!(rig.send_hex("2a37", "10 48").seen.values(Signal::HeartRate), [72.0]);
}

#[test]
fn intervals_from_some_other_place_are_not_taken_as_electrical() {
    let found = [characteristic("180d", "2a37"), characteristic("180d", "2a38")];
    let mut rig = Rig::new(&profile("heart-rate", ""), &found, &["00"]);
    assert_eq!(rig.send_hex("2a37", "16 48 55 03").wait(1.3).seen.raw(Signal::PulseInterval), [853.0]);
}

#[test]
fn a_thermometer_may_give_its_site_once() {
    let found = [characteristic("1809", "2a1c"), characteristic("1809", "2a1d")];
    let mut rig = Rig::new(&profile("thermometer", ""), &found, &["04"]);
    rig.wait(0.5).send_hex("2a1c", "00 A0 0A 00 FE");
    assert_eq!((rig.seen.values(Signal::SkinTemperature), rig.fact("Measured at")), (vec![27.2], "finger"));
}

#[test]
fn a_stored_reading_of_unknown_age_is_not_filed() {
    let mut rig = Rig::new(&profile("blood-pressure", ""), &[characteristic("1810", "2a35")], &[]);
    rig.wait(0.5).send_hex("2a35", "0A B4 00 6E 00 85 00 E8 07 03 0F 0A 1E 00 02").wait(2.0);
    assert!(rig.seen.values(Signal::BloodPressure).is_empty());
}

#[test]
fn any_other_polar_is_not_taken_for_a_chest_strap() {
    let pmd = |number: u8| format!("fb005c{number}-02e7-f387-1cad-8acd2d8df0c8");
    let found =
        [characteristic("180d", "2a37"), characteristic(&pmd(80), &pmd(81)), characteristic(&pmd(80), &pmd(82))];
    for name in ["Polar 360 1A2B", "Polar Loop 1A2B", "Polar Vantage V3 1A2B", ""] {
        let wearable = Wearable::recognise(name, &found).unwrap();
        assert_eq!((wearable.id, wearable.site), ("polar", Site::Unknown), "{name}");
        let mut rig = Rig::new(&Profile::new(wearable), &found, &["0F 00"]);
        assert_eq!(rig.send_hex("2a37", "16 48 55 03").wait(1.3).seen.raw(Signal::PulseInterval), [853.0]);
    }
}

#[test]
fn a_verity_senses_rate_follows_a_run_or_is_withheld() {
    let running = |t_s: f64| match t_s {
        ..40.0 => WearerState::default(),
        _ => WearerState { gait: Gait::Running, heart_rate_bpm: 150.0, variability_ms: 4.0, ..WearerState::default() },
    };
    for wants_intervals in [false, true] {
        let mut simulation = simulate(&profile("polar-verity-sense", ""), running);
        let mut seen = Seen::of(simulation.items_until(START.plus_s(2.0)));
        assert!(simulation.link.controls().iter().any(|it| it.key == "ppi" && it.selected == Some(0)));
        if wants_intervals {
            simulation.link.handle(START.plus_s(2.0), Input::Control("ppi".into(), 1));
        }
        seen.add(simulation.items_until(START.plus_s(90.0)));
        let rates = seen.times_s(Signal::HeartRate).into_iter().zip(seen.values(Signal::HeartRate));
        let in_the_run: Vec<f64> = rates.filter(|rate| rate.0 > START.s + 50.0).map(|rate| rate.1).collect();
        assert!(in_the_run.iter().all(|bpm| (bpm - 150.0).abs() < 5.0), "{in_the_run:?}");
        assert_eq!(in_the_run.len() > 35, !wants_intervals);
        assert_eq!(seen.raw(Signal::PulseInterval).is_empty(), !wants_intervals);
    }
}

#[test]
fn an_optical_polar_on_a_table_gives_no_rate() {
    for id in ["polar-verity-sense", "polar-oh1"] {
        let off_the_arm = |_| WearerState { contact: false, ..WearerState::default() };
        let seen = Seen::of(simulate(&profile(id, ""), off_the_arm).items_until(START.plus_s(60.0)));
        assert!(seen.values(Signal::HeartRate).is_empty(), "{id}");
    }
}

#[test]
fn a_wocket_is_written_one_byte_at_a_time() {
    let mut rig = Rig::new(&profile("wocket", ""), &[Characteristic::SERIAL_PORT], &[]);
    assert_eq!(rig.writes(), [[0xA8]]);
    assert!(rig.wait(0.019).writes().is_empty());
    assert_eq!(rig.wait(0.002).writes(), [[0xA6]]);
}

#[test]
fn a_whams_chip_temperature_is_not_the_skins() {
    let mut simulation = simulate(&profile("wham", ""), WearerState::demo);
    let seen = Seen::of(simulation.items_until(START.plus_s(10.0)));
    assert!(seen.recording.first_channel(Signal::SkinTemperature).is_none());
    assert!(simulation.link.facts().iter().any(|fact| fact.0 == "Chip temperature"));
}

#[test]
fn every_wearable_outlasts_a_slow_pairing_and_says_what_it_waits_for() {
    for wearable in WEARABLES.iter().filter(|it| Profile::new(it).transport() == Transport::Bluetooth) {
        let faults = Faults { pairing_s: 40.0, ..Faults::default() };
        let mut simulation = simulate(&Profile::new(wearable), WearerState::demo).with_faults(faults);
        for (t_s, need) in [(2.5, None), (4.0, Some(Need::Pairing)), (39.0, Some(Need::Pairing)), (42.0, None)] {
            simulation.items_until(START.plus_s(t_s));
            assert_eq!(simulation.link.need(), need, "{} at {t_s}", wearable.id);
            assert!(simulation.link.state() != LinkState::Stalled, "{} at {t_s}", wearable.id);
        }
        let items = simulation.items_until(START.plus_s(75.0));
        assert!(items.iter().any(|item| matches!(item, tactus_record::Item::Samples(_))), "{}", wearable.id);
        assert_eq!(simulation.link.counters().disconnections, 0, "{}", wearable.id);
    }
}

#[test]
fn stopping_does_not_wait_for_a_pairing_prompt() {
    let faults = Faults { pairing_s: 50.0, ..Faults::default() };
    let mut simulation = simulate(&profile("polar-h10", ""), WearerState::demo).with_faults(faults);
    simulation.items_until(START.plus_s(10.0));
    simulation.link.handle(START.plus_s(10.0), Input::Close);
    simulation.items_until(START.plus_s(11.0));
    assert_eq!(simulation.link.state(), LinkState::Closed);
}

/// Polls each second, and fails every attempt to connect with `why`.
fn fail_until(link: &mut Link, seconds: std::ops::Range<u32>, why: &str) {
    for now in seconds.map(|t_s| START.plus_s(t_s.into())) {
        while let Some(request) = link.poll(now) {
            link.handle(now, if request == Request::Connect { Input::Failed(why.into()) } else { Input::Done(vec![]) });
        }
    }
}

#[test]
fn a_device_that_the_browser_may_have_forgotten_asks_for_the_chooser() {
    for (why, by_s) in [("Connection attempt failed.", 31), ("Bluetooth Device is no longer in range.", 3)] {
        let mut rig = Rig::new(&profile("heart-rate", ""), &[characteristic("180d", "2a37")], &[]);
        let link = &mut rig.give(Input::Disconnected).link;
        assert_eq!(link.need(), None);
        fail_until(link, 0..by_s, why);
        assert_eq!(link.need(), Some(Need::Chooser));
        fail_until(link, by_s..200, why);

        link.retry(START.plus_s(200.0));
        assert_eq!((link.poll(START.plus_s(200.0)), link.need()), (Some(Request::Connect), None));
        link.handle(START.plus_s(200.0), Input::Connected(vec![characteristic("180d", "2a37")]));
        assert_eq!(link.state(), LinkState::Connected);
    }
}

#[test]
fn a_first_connection_is_tried_three_times() {
    let mut link = Link::new(&profile("heart-rate", ""), "Strap", START);
    fail_until(&mut link, 0..3, "Status 133.");
    assert!(link.counters().failures == 2 && !link.is_hopeless());
    fail_until(&mut link, 3..4, "Status 133.");
    assert!(link.is_hopeless() && !link.is_unsuitable());
}

#[test]
fn a_wocket_twin_loses_bytes_that_come_together() {
    let mut twin = Twin::new(&profile("wocket", ""), SimulatedPerson::new(1, START, WearerState::demo), START);
    for request in
        [Request::Connect, Request::Subscribe(Uuid::SERIAL_PORT), Request::Write(Uuid::SERIAL_PORT, hex("A8 B7"))]
    {
        twin.answer(&request);
    }
    assert_eq!(twin.run(START), [Input::Notified(Uuid::SERIAL_PORT, hex("C8 00 C5 28"))]);
}

/// Chrome announces a read's answer as it does a notification, just before it gives it.
#[test]
fn a_rate_left_over_from_before_the_connection_is_not_shown() {
    let mut link = Link::new(&profile("heart-rate", ""), "Watch", START);
    for now in (0..80).map(|step| START.plus_s(f64::from(step) / 2.0)) {
        while let Some(request) = link.poll(now) {
            match request {
                Request::Connect => link.handle(now, Input::Connected(vec![characteristic("180d", "2a37")])),
                Request::Read(from) => {
                    link.handle(now, Input::Notified(from, hex("00 48")));
                    link.handle(now, Input::Done(hex("00 48")));
                }
                _ => link.handle(now, Input::Done(Vec::new())),
            }
        }
    }
    let seen = Seen::of(link.take_items());
    assert!(seen.values(Signal::HeartRate).is_empty() && link.counters().disconnections == 0);
    assert_eq!(seen.reasons(Signal::HeartRate), [Reason::Settling]);
}
