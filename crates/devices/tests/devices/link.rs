//! The link's own behaviour: deadlines, stalls, reconnection, and its log.

use crate::rig::*;
use tactus_devices::*;
use tactus_record::{Gap, Reason, Signal};

fn strap() -> Rig {
    Rig::new(&profile("heart-rate", ""), &[characteristic("180d", "2a37")], &[])
}

/// Each request and its time, from a link whose transport answers with `answer`.
fn requests(seconds: u32, answer: impl Fn(&Request) -> Option<Input>) -> Vec<(f64, Request)> {
    let mut link = Link::new(&profile("heart-rate", ""), "Strap", START);
    let mut made = Vec::new();
    for t_s in (0..4 * seconds).map(|step| f64::from(step) / 4.0) {
        while let Some(request) = link.poll(START.plus_s(t_s)) {
            answer(&request).into_iter().for_each(|answer| link.handle(START.plus_s(t_s), answer));
            made.push((t_s, request));
        }
    }
    made
}

#[test]
fn reconnection_backs_off_and_never_gives_up() {
    let made = requests(3600, |_| Some(Input::Failed("No.".into())));
    let attempts_s: Vec<f64> = made.iter().filter(|made| made.1 == Request::Connect).map(|made| made.0).collect();
    assert_eq!(attempts_s[..7], [0.0, 1.0, 3.0, 7.0, 15.0, 30.0, 45.0]);
    assert_eq!(attempts_s.last(), Some(&3585.0));
}

#[test]
fn every_stream_starts_again_after_two_hours_out_of_reach() {
    let (away, end_s) = (30.0..7230.0, 7290.0);
    for wearable in WEARABLES {
        let profile = Profile::new(wearable);
        let mut twin = Twin::new(&profile, SimulatedPerson::new(7, START, |_| WearerState::default()), START);
        let (mut link, mut t_s) = (Link::new(&profile, "Away", START), 0.0);
        while t_s < end_s {
            let (now, is_away) = (START.plus_s(t_s), away.contains(&t_s));
            if is_away {
                twin.answer(&Request::Disconnect);
                link.handle(now, Input::Disconnected);
            }
            twin.run(now).into_iter().for_each(|input| link.handle(now, input));
            while let Some(request) = link.poll(now) {
                link.handle(now, if is_away { Input::Failed("Out of reach.".into()) } else { twin.answer(&request) });
            }
            t_s += if is_away { 1.0 } else { 0.125 };
        }
        let seen = Seen::of(link.take_items());
        seen.assert_sound();
        assert!(!seen.recording.channels.is_empty());
        for signal in seen.recording.channels.iter().map(|channel| channel.signal) {
            // An optical Polar's own rate is not used at rest.
            if signal == Signal::HeartRate && ["polar-verity-sense", "polar-oh1"].contains(&wearable.id) {
                continue;
            }
            assert!(seen.times_s(signal).last() >= Some(&(START.s + away.end)), "{} {signal:?}", wearable.id);
            let is_the_absence = |gap: &Gap| gap.reason == Reason::LinkLost && gap.span.duration_s() >= 7200.0;
            assert!(!signal.is_wave() || seen.gaps(signal).iter().any(is_the_absence), "{} {signal:?}", wearable.id);
        }
    }
}

#[test]
fn nothing_overlaps_a_hung_operation_until_the_connection_is_dropped() {
    let found = vec![characteristic("180d", "2a37"), characteristic("180f", "2a19")];
    let made = requests(62, |request| match request {
        Request::Connect => Some(Input::Connected(found.clone())),
        Request::Disconnect => Some(Input::Done(Vec::new())),
        _ => None,
    });
    let subscribe = Request::Subscribe(uuid("2a37"));
    let expected = [
        (0.0, Request::Connect),
        (0.0, subscribe.clone()),
        (60.25, Request::Disconnect),
        (61.25, Request::Connect),
        (61.25, subscribe),
    ];
    assert_eq!(made, expected);
}

#[test]
fn a_stall_is_announced_within_five_seconds_and_cured_by_reconnecting() {
    let mut rig = strap();
    assert_eq!(
        rig.send_hex("2a37", "00 50").wait(1.0).send_hex("2a37", "00 50").wait(3.0).link.state(),
        LinkState::Connected
    );
    assert_eq!(rig.wait(1.5).link.state(), LinkState::Stalled);
    assert_eq!(rig.wait(12.0).link.state(), LinkState::Reconnecting);
    assert_eq!(rig.seen.reasons(Signal::HeartRate), [Reason::LinkLost], "the gap is given out while it lasts");
    assert_eq!(rig.wait(1.5).send_hex("2a37", "00 51").link.state(), LinkState::Connected);
    let [gap] = rig.seen.gaps(Signal::HeartRate)[..] else { panic!("expected one gap") };
    assert!((gap.span.duration_s() - 18.0).abs() < 0.01);
}

#[test]
fn a_device_with_nothing_to_offer_says_so() {
    let rig = Rig::new(&profile("wham", ""), &[characteristic("180f", "2a19")], &[]);
    assert_eq!(rig.link.state(), LinkState::Connecting);
    assert!(rig.link.problem().unwrap().contains("no data characteristic"));
    assert!(rig.link.is_hopeless() && rig.link.is_unsuitable());
}

#[test]
fn devices_are_recognised_only_when_there_is_no_doubt() {
    let id = |name: &str, service: &str| Wearable::recognise(name, &[characteristic(service, "2a37")]).map(|it| it.id);
    assert_eq!(id("Polar Sense 1A2B", "180d"), Some("polar-verity-sense"));
    assert_eq!(id("Polar H9 1A2B", "180d"), Some("heart-rate"));
    assert_eq!(id("", "1822"), Some("oximeter"));
    assert_eq!(id("HMSoft", "ffe0"), None);
}

fn replayed(log: &PacketLog) -> (Seen, Replay) {
    let mut replay = Replay::new(PacketLog::from_text(&log.to_text()).unwrap(), "Replay", START);
    (1..6000).for_each(|step| replay.advance(START.plus_s(f64::from(step) / 4.0)));
    assert_eq!(replay.link.state(), LinkState::Closed);
    (Seen::of(replay.link.take_items()), replay)
}

#[test]
fn a_saved_log_replays_to_the_same_samples_and_errors() {
    let faults =
        Faults { seed: 5, drop: 0.01, repeat: 0.01, hang: 0.02, disconnect_every_s: 50.0, ..Faults::default() };
    for wearable in WEARABLES {
        let mut simulation = simulate(&Profile::new(wearable), WearerState::demo).with_faults(faults);
        let mut seen = Seen::of(simulation.items_until(START.plus_s(70.0)));
        simulation.link.handle(START.plus_s(70.0), Input::Close);
        seen.add(simulation.link.take_items());
        let (again, replay) = replayed(simulation.link.log());
        for channel in &seen.recording.channels {
            assert!(seen.raw(channel.signal) == again.raw(channel.signal), "{} {}", wearable.id, channel.label);
        }
        let errors =
            |counters: Counters| (counters.packets, counters.garbled, counters.repeats, counters.disconnections);
        assert_eq!(errors(simulation.link.counters()), errors(replay.link.counters()), "{}", wearable.id);
    }
}

#[test]
fn a_long_log_keeps_its_opening_and_its_end() {
    let mut simulation = simulate(&profile("polar-verity-sense", ""), WearerState::demo);
    let seen = Seen::of(simulation.items_until(START.plus_s(1800.0)));
    assert!(simulation.link.log().last_lines(usize::MAX).len() <= 8192);
    let (raw, again) = (seen.raw(Signal::Acceleration), replayed(simulation.link.log()).0.raw(Signal::Acceleration));
    assert!(again.len() > 100_000 && raw.ends_with(&again[again.len() - 100_000..]));
}

#[test]
fn a_twins_log_says_that_it_is_simulated_and_so_does_its_replay() {
    let simulation = simulate(&profile("heart-rate", ""), WearerState::demo);
    for (link, is_simulated) in [(&simulation.link, true), (&strap().link, false)] {
        assert_eq!(link.log().to_text().contains("DEMO"), is_simulated);
        assert_eq!(replayed(link.log()).1.link.log().is_simulated(), is_simulated);
    }
}

#[test]
fn a_damaged_log_is_refused_with_its_line() {
    let text = strap().link.log().to_text();
    assert!(PacketLog::from_text("hello").unwrap_err().contains("not a packet log"));
    assert!(PacketLog::from_text("T\0a\0").unwrap_err().contains("UTF-8"));
    for line in ["1.0 packet 2a37 5", "NaN close", "-1 close", "1.0 explode"] {
        assert_eq!(PacketLog::from_text(&format!("{text}{line}")).unwrap_err(), "Line 7 of the packet log is damaged.");
    }
}
