//! Polar Measurement Data, against the exchanges and frames in Polar's specification and unit tests.

use crate::rig::*;
use tactus_devices::{Input, Link, LinkState, PacketLog, Replay, Request};
use tactus_record::{Item, Reason, Signal};

const SERVICE: &str = "fb005c80-02e7-f387-1cad-8acd2d8df0c8";
const CONTROL: &str = "fb005c81-02e7-f387-1cad-8acd2d8df0c8";
const DATA: &str = "fb005c82-02e7-f387-1cad-8acd2d8df0c8";
const ECG_SETTINGS: &str = "F0 01 00 00 00 00 01 82 00 01 01 0E 00";
const ECG_START: &str = "02 00 00 01 82 00 01 01 0E 00";

/// Connects, and checks that each request is the only one made until its reply has come.
fn converse(id: &str, features: &str, exchanges: &[(&str, &str)]) -> Rig {
    let found = [characteristic(SERVICE, CONTROL), characteristic(SERVICE, DATA)];
    let mut rig = Rig::new(&profile(id, ""), &found, &[features]);
    for (request, reply) in exchanges {
        assert_eq!(rig.wait(0.3).writes(), [hex(request)]);
        rig.send_hex(CONTROL, reply);
    }
    rig
}

fn h10() -> Rig {
    converse(
        "polar-h10",
        "0F 05 00 00",
        &[
            ("01 00", ECG_SETTINGS),
            (ECG_START, "F0 02 00 00 00 00"),
            ("01 02", "F0 01 02 00 00 00 04 19 00 32 00 64 00 C8 00 01 01 10 00 02 03 02 00 04 00 08 00"),
            ("02 02 00 01 32 00 01 01 10 00 02 01 08 00", "F0 02 02 00 00 01"),
        ],
    )
}

fn verity() -> Rig {
    let mut rig = converse(
        "polar-verity-sense",
        "0F 6E 00",
        &[
            ("01 01", "F0 01 01 00 00 00 01 87 00 01 01 16 00 04 01 04"),
            ("02 01 00 01 87 00 01 01 16 00 04 01 04", "F0 02 01 00 00"),
            ("01 02", "F0 01 02 00 00 00 01 34 00 01 01 10 00 02 01 08 00 04 01 03"),
            ("02 02 00 01 34 00 01 01 10 00 02 01 08 00 04 01 03", "F0 02 02 00 00 05 01 40 DA 7F 39"),
        ],
    );
    assert!(rig.wait(1.0).writes().is_empty(), "pulse intervals are off until asked for");
    assert_eq!(rig.control("ppi", 1).writes(), [hex("02 03")]);
    rig.send_hex(CONTROL, "F0 02 03 00 00 00");
    rig
}

fn raw(mut rig: Rig, frame: &str, signal: Signal) -> Vec<i64> {
    rig.send_hex(DATA, frame).wait(1.3).seen.raw(signal).iter().map(|&raw| raw as i64).collect()
}

#[test]
fn ecg_frames() {
    let mut rig = h10();
    rig.send_hex(
        DATA,
        "00 EA 1C AC CC 99 43 52 08 00 68 00 00 58 00 00 46 00 00 3D 00 00 32 00 00 26 00 00 16 00 00 04 00 00",
    );
    assert_eq!(rig.seen.values(Signal::Ecg), [0.104, 0.088, 0.070, 0.061, 0.050, 0.038, 0.022, 0.004]);
    assert_eq!(rig.seen.recording.clock_marks[0].sensor.ns, 599_616_028_236_586_218);
    assert!((rig.seen.times_s(Signal::Ecg)[7] - rig.now.s).abs() < 1e-9);
    assert_eq!(raw(h10(), "00 00 94 35 77 00 00 00 00 00 02 80 FF 02 80 00", Signal::Ecg), [-32766, 32770]);
}

#[test]
fn acceleration_frames() {
    let plain = "02 EA 54 A2 42 8B 45 52 08 01 45 FF E4 FF B5 03 45 FF E4 FF B8 03";
    assert_eq!(raw(h10(), plain, Signal::Acceleration), [-187, -28, 949, -187, -28, 952]);
    let spare_bits = "02 65 00 00 00 00 00 00 00 81 F1 FF 14 00 F0 03 06 01 7B 0F 08";
    assert_eq!(raw(h10(), spare_bits, Signal::Acceleration), [-15, 20, 1008, -20, 17, 1008]);
    let two_blocks = "02 65 00 00 00 00 00 00 00 81 0A 00 F6 FF E8 03 03 02 F9 08 01 09 01 FF 00 FE 07";
    assert_eq!(
        raw(h10(), two_blocks, Signal::Acceleration),
        [10, -10, 1000, 11, -11, 1003, 7, -11, 1005, 262, -267, 1004]
    );

    let mut rig = verity();
    rig.send_hex(DATA, "02 64 6C 76 C4 3C C6 7F 07 80 D0 FF 65 01 E4 0F 08 04 FC 07 FF 0C 13 F2 11 F1 1A F9 EE F8");
    assert_eq!(rig.seen.values(Signal::Acceleration)[..3], [-11.712, 87.108, 992.592]);
    assert_eq!(rig.seen.raw(Signal::Acceleration)[12..], [-30.0, 350.0, 4071.0]);
}

#[test]
fn optical_frames() {
    let oh1 = "01 00 E0 A4 40 E1 09 61 08 00 75 26 FF AD C9 FE 8A CD FD 20 46 F8 AD 1A FF 17 BF FE B1 C1 FD 77 43 F8";
    assert_eq!(raw(verity(), oh1, Signal::Ppg), [-55691, -58707]);
    assert_eq!(raw(verity(), oh1, Signal::Other), [-79443, -82153]);
    let extremes =
        "01 00 94 35 77 00 00 00 00 00 01 02 03 04 05 06 FF FF 7F 00 00 00 FF FF FF 0F EF EF 00 00 80 0F EF EF";
    assert_eq!(raw(verity(), extremes, Signal::Ppg), [197121, -1]);
    let pulses =
        "03 00 E0 A4 40 E1 09 61 08 00 00 27 03 1E 00 06 00 C3 03 1E 00 06 00 66 04 1E 00 06 00 DB 04 1E 00 06";
    assert_eq!(raw(verity(), pulses, Signal::PulseInterval), [807, 963, 1126, 1243]);
    assert_eq!(verity().seen.recording.first_channel(Signal::Ppg).unwrap().rate_hz, Some(55.0));
}

#[test]
fn a_pulse_flagged_for_movement_is_a_gap() {
    let mut rig = verity();
    rig.send_hex(DATA, "03 00 00 00 00 00 00 00 00 00 00 27 03 1E 00 06 00 C3 03 1E 00 07 00 66 04 1E 00 06");
    assert_eq!(rig.seen.raw(Signal::PulseInterval), [807.0, 1126.0]);
    assert!(rig.seen.reasons(Signal::PulseInterval).contains(&Reason::Motion));
}

#[test]
fn a_pulse_with_a_large_error_is_a_gap() {
    let mut rig = verity();
    rig.send_hex(DATA, "03 00 00 00 00 00 00 00 00 00 00 27 03 1E 00 06 00 C3 03 1F 00 06 00 66 04 1E 00 06");
    assert_eq!(rig.seen.raw(Signal::PulseInterval), [807.0, 1126.0]);
}

#[test]
fn a_log_in_which_pulse_intervals_began_unasked_replays_them() {
    let log = format!(
        r#"Tactus packet log 1
        {{ "tactus_profile": 1, "wearable": "polar-verity-sense" }}
        0.0 connect
        0.1 connected {SERVICE}/{CONTROL}/rwn {SERVICE}/{DATA}/n
        0.1 read {CONTROL}
        0.2 done 0F 08
        0.4 write {CONTROL} 02 03
        0.5 done
        0.6 packet {CONTROL} F0 02 03 00 00
        5.0 packet {DATA} 03 00 00 00 00 00 00 00 00 00 00 27 03 1E 00 06 00 C3 03 1E 00 06"#
    );
    let mut replay = Replay::new(PacketLog::from_text(&log).unwrap(), "Replay", START);
    replay.advance(START.plus_s(10.0));
    assert_eq!(Seen::of(replay.link.take_items()).raw(Signal::PulseInterval), [807.0, 963.0]);
}

#[test]
fn a_reply_is_awaited_for_half_a_minute() {
    let mut rig = converse("polar-h10", "0F 01", &[]);
    assert_eq!(rig.wait(28.0).writes(), [hex("01 00")]);
    assert_eq!(rig.send_hex(CONTROL, ECG_SETTINGS).writes(), [hex(ECG_START)]);
    assert_eq!(rig.link.counters().timeouts, 0);
}

fn with_heart_rate(id: &str, features: &str) -> Rig {
    let found = [characteristic("180d", "2a37"), characteristic(SERVICE, CONTROL), characteristic(SERVICE, DATA)];
    Rig::new(&profile(id, ""), &found, &[features])
}

#[test]
fn the_rate_that_an_oh1_repeats_on_its_charger_is_not_used() {
    let mut rig = with_heart_rate("polar-oh1", "0F 02");
    rig.send_hex(CONTROL, "F0 01 01 00 00 00 01 82 00").send_hex(CONTROL, "F0 02 01 0D 00");
    (0..15).for_each(|_| _ = rig.wait(1.0).send_hex("2a37", "00 48"));
    assert!(rig.seen.values(Signal::HeartRate).is_empty() && rig.fact("Its own rate").contains("charger"));
}

#[test]
fn a_refusal_of_the_raw_streams_leaves_the_heart_rate_and_is_accounted_for() {
    let found = vec![characteristic("180d", "2a37"), characteristic(SERVICE, CONTROL), characteristic(SERVICE, DATA)];
    let mut link = Link::new(&profile("polar-h10", ""), "Polar H10 1A2B", START);
    for now in (0..40).map(|t_s| START.plus_s(t_s.into())) {
        while let Some(request) = link.poll(now) {
            let answer = match request {
                Request::Connect => Input::Connected(found.clone()),
                Request::Subscribe(to) if to == uuid("2a37") => Input::Done(Vec::new()),
                _ => Input::Failed("GATT operation not permitted.".into()),
            };
            link.handle(now, answer);
        }
        link.handle(now, Input::Notified(uuid("2a37"), hex("16 3C 00 04")));
    }
    assert_eq!((link.state(), link.counters().disconnections), (LinkState::Connected, 0));
    let account = link.account();
    assert!(account.is_troubled);
    assert_eq!(account.sentences()[..2], ["Received: Heart rate; Beat intervals.", "Not received: ECG."]);
    assert!(account.remarks[0].contains("Pairing it"));
}

#[test]
fn another_polars_unknown_frames_stop_that_stream_alone() {
    let mut simulation = simulate(&profile("polar", ""), tactus_devices::WearerState::demo);
    let seen = Seen::of(simulation.items_until(START.plus_s(30.0)));
    assert!(seen.recording.warnings[0].contains("cannot read") && seen.raw(Signal::Ppg).is_empty());
    assert!(seen.raw(Signal::Acceleration).len() > 4000 && seen.raw(Signal::HeartRate).len() > 15);
    assert_eq!((simulation.link.counters().garbled, simulation.link.device().site), (0, tactus_record::Site::Unknown));
}

#[test]
fn full_size_delta_frames() {
    let read =
        |name: &str| std::fs::read_to_string(format!("{}/../../../shared/data/{name}", env!("CARGO_MANIFEST_DIR")));
    let (Ok(ppg), Ok(acceleration)) = (read("polar-delta-ppg.hex"), read("polar-delta-acc.hex")) else {
        use std::io::Write;
        return writeln!(std::io::stderr(), "skipped: Polar's full-size frames need ../shared/data").unwrap();
    };
    let ppg = raw(verity(), &ppg, Signal::Ppg);
    assert_eq!((ppg.len(), ppg[0], ppg[1], ppg[41]), (42, 11564, 11742, 18480));
    let xyz = raw(verity(), &acceleration, Signal::Acceleration);
    assert_eq!([&xyz[..6], &xyz[168..]].concat(), [1905, 27376, -29282, 2095, 27271, -29367, 12274, 20173, -32449]);
}

#[test]
fn streams_are_stopped_before_disconnecting() {
    let mut rig = verity();
    rig.give(Input::Close);
    for kind in ["01", "02", "03"] {
        assert_eq!(rig.wait(0.5).writes(), [hex(&format!("03 {kind}"))]);
        rig.send_hex(CONTROL, &format!("F0 03 {kind} 00 00"));
    }
    assert_eq!((rig.requests.last(), rig.link.state()), (Some(&Request::Disconnect), LinkState::Closed));
    assert_eq!(verity().give(Input::Close).wait(10.0).link.state(), LinkState::Closed, "even if it never replies");
}

#[test]
fn a_stream_found_running_is_restarted_and_a_refusal_is_explained() {
    let exchanges = [
        ("01 00", ECG_SETTINGS),
        (ECG_START, "F0 02 00 06"),
        ("03 00", "F0 03 00 00 00"),
        ("01 00", ECG_SETTINGS),
        (ECG_START, "F0 02 00 0D 00"),
    ];
    let mut rig = converse("polar-h10", "0F 01", &exchanges);
    assert!(rig.seen.recording.warnings[0].contains("on its charger"));
    assert_eq!(rig.wait(21.0).writes(), [hex("01 00")]);
}

#[test]
fn settings_may_come_in_parts() {
    let mut rig = converse("polar-h10", "0F 01", &[("01 00", "F0 01 00 00 01 00 01 82 00")]);
    assert_eq!(rig.send_hex(CONTROL, "F0 01 00 00 00 01 01 0E 00").writes(), [hex(ECG_START)]);
}

/// Sends a frame of 65 samples every half second, with these stamps.
fn stamped(stamps_s: impl IntoIterator<Item = Option<f64>>) -> Rig {
    let mut rig = converse("polar-h10", "0F 01", &[("01 00", ECG_SETTINGS), (ECG_START, "F0 02 00 00")]);
    for stamp_s in stamps_s {
        rig.wait(0.5);
        if let Some(stamp_s) = stamp_s {
            rig.send(DATA, &[&[0][..], &((stamp_s * 1e9) as u64).to_le_bytes(), &[0; 196]].concat());
        }
    }
    rig.seen.assert_sound();
    rig
}

#[test]
fn a_lost_frame_is_a_gap_and_not_stretched_time() {
    let rig = stamped([Some(1.0), Some(1.5), None, Some(2.5)]);
    let [gap] = rig.seen.gaps(Signal::Ecg)[..] else { panic!("expected one gap") };
    assert!(gap.reason == Reason::PacketsLost && (gap.span.duration_s() - 0.5).abs() < 1e-3);
}

#[test]
fn a_frame_that_overlaps_the_last_is_counted_and_follows_it_with_no_gap() {
    let rig = stamped([1.0, 1.5, 1.8, 2.5, 3.0].map(Some));
    let times_s = rig.seen.times_s(Signal::Ecg);
    assert_eq!((times_s.len(), rig.link.counters().clock_jumps, rig.seen.gaps(Signal::Ecg)), (325, 1, vec![]));
    assert!((times_s[324] - rig.now.s).abs() < 0.01);
}

#[test]
fn a_backlog_that_builds_up_and_clears_is_neither_a_gap_nor_a_jump() {
    let mut rig = stamped([]);
    for (wait_s, frame) in [[0.5; 20], [0.6; 20], [0.6; 20], [0.3; 20]].concat().into_iter().zip(0u64..) {
        rig.wait(wait_s).send(DATA, &[&[0][..], &(frame * 500_000_000).to_le_bytes(), &[0; 196]].concat());
    }
    assert_eq!((rig.link.counters().clock_jumps, rig.seen.gaps(Signal::Ecg)), (0, vec![]));
}

#[test]
fn a_clock_that_resets_or_jumps_leaves_the_timeline_whole() {
    for jump_s in [-4000.0, -3.3, 2.0, 86_400.0] {
        let rig =
            stamped((0..20).map(|frame| Some(5000.0 + 0.5 * f64::from(frame) + if frame < 10 { 0.0 } else { jump_s })));
        let times_s = rig.seen.times_s(Signal::Ecg);
        assert_eq!((times_s.len(), rig.link.counters().clock_jumps, rig.seen.gaps(Signal::Ecg)), (1300, 1, vec![]));
        assert!((times_s[1299] - rig.now.s).abs() < 0.01);
        assert_eq!(rig.seen.items.iter().filter(|item| matches!(item, Item::Clock(_))).count(), 2);
    }
}

#[test]
fn the_true_rate_is_measured_from_the_stamps() {
    let mut rig = converse("polar-h10", "0F 01", &[("01 00", ECG_SETTINGS), (ECG_START, "F0 02 00 00")]);
    for frame in 0..10u64 {
        rig.wait(0.5).send(DATA, &[&[0][..], &(frame * 500_000_000).to_le_bytes(), &[0; 193]].concat());
    }
    let rate_hz = rig.link.channels().find_map(|channel| channel.1).unwrap();
    assert!((rate_hz - 128.0).abs() < 0.01, "{rate_hz}");
}
