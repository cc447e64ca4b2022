//! What a link says that it has and has not received.

use crate::rig::*;
use tactus_devices::*;

fn strap() -> Rig {
    let found = [Characteristic { read: false, ..characteristic("180d", "2a37") }];
    Rig::new(&profile("heart-rate", ""), &found, &[])
}

#[test]
fn no_healthy_twin_is_troubled_whether_worn_or_not() {
    for wearable in WEARABLES {
        let script = |t_s: f64| WearerState { contact: !(30.0..60.0).contains(&t_s), ..WearerState::default() };
        let mut simulation = simulate(&Profile::new(wearable), script);
        for t_s in 1..80 {
            simulation.items_until(START.plus_s(t_s.into()));
            let account = simulation.link.account();
            assert!(!account.is_troubled, "{} at {t_s}: {account:?}", wearable.id);
        }
    }
}

#[test]
fn a_device_that_connects_and_never_sends_is_said_to() {
    let mut rig = strap();
    assert!(!rig.wait(5.0).link.account().is_troubled);
    for _ in 0..20 {
        assert!(rig.wait(8.0).link.account().is_troubled, "through every reconnection");
    }
    let sentences = rig.link.account().sentences();
    assert_eq!(sentences[..2], ["No measurement has been received.", "Not received: Heart rate."]);
    assert!(sentences[2].starts_with("The link has dropped"));
}

#[test]
fn a_signal_that_stops_is_named_with_its_silence() {
    let mut rig = strap();
    (0..15).for_each(|_| _ = rig.wait(1.0).send_hex("2a37", "00 48"));
    let account = rig.wait(9.0).link.account();
    assert!(account.is_troubled);
    assert_eq!(account.sentences(), ["Received: Heart rate, earlier.", "Not received: Heart rate, for the last 9 s."]);
    let account = rig.send_hex("2a37", "04 00").link.account();
    assert!(!account.is_troubled && account.received == ["Heart rate, with no value (no skin contact)"]);
}

#[test]
fn a_report_names_the_browser_and_replays_as_a_log() {
    let mut rig = strap();
    (0..6).for_each(|_| _ = rig.wait(0.3).send_hex("2a37", "01"));
    assert!(rig.link.account().is_troubled);
    let report = rig.link.report("Chrome/156.0\nTactus packet log 1");
    assert!(report.contains("Browser: Chrome/156.0") && report.contains("6 faults in 6 packets"), "{report}");
    let mut replay = Replay::new(PacketLog::from_text(&report).unwrap(), "Replay", START);
    replay.advance(START.plus_s(10.0));
    assert_eq!(replay.link.counters().garbled, 6);
}
