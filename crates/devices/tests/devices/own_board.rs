//! Boards described by a profile, and the profile's file.

use crate::rig::*;
use tactus_devices::{Characteristic, Input, Profile, WEARABLES, WearerState};
use tactus_record::{Reason, Signal};

fn board(settings: &str, channels: &str) -> Profile {
    profile("own-board", &format!(r#""settings": {{"rate_hz": 10, {settings}}}, "channels": [{channels}]"#))
}

#[test]
fn text_lines_across_any_split() {
    let profile =
        board(r#""start": "53""#, r#"{"signal": "ecg", "scale": 0.01, "offset": -5}, {"signal": "acceleration"}"#);
    let text = b"2,1,2,3\n512,1,2,3\r\nbooting\n\necg:600 x: -1.5\t2e1;3\nNaN,1,2,3\n1,2\n700,7,8,9\n";
    for size in 1..text.len() {
        let mut rig = Rig::pipe(&profile);
        text.chunks(size).for_each(|bytes| _ = rig.send(PIPE, bytes));
        assert_eq!(rig.give(Input::Close).seen.values(Signal::Ecg), [0.12, 1.0, 2.0]);
        assert_eq!(rig.seen.values(Signal::Acceleration), [1.0, 2.0, 3.0, -1.5, 20.0, 3.0, 7.0, 8.0, 9.0]);
        assert_eq!((rig.link.counters().garbled, rig.writes()), (3, vec![hex("53")]));
    }
}

#[test]
fn a_counter_shows_losses_and_repeats_in_packets() {
    let channels = r#"{"signal": "counter", "format": "u8"}, {"signal": "ppg", "format": "i24"}"#;
    let mut rig = Rig::pipe(&board(r#""framing": "packets", "byte_order": "big-endian""#, channels));
    for packet in ["FE FF FF FE FF 00 01 00", "FE FF FF FE FF 00 01 00", "00 00 00 03", "01 00", "02 00 00 05"] {
        rig.wait(0.1).send_hex(PIPE, packet);
    }
    assert_eq!(rig.give(Input::Close).seen.raw(Signal::Ppg), [-2.0, 256.0, 3.0, 5.0]);
    assert_eq!((rig.seen.reasons(Signal::Ppg), rig.link.counters().repeats), (vec![Reason::PacketsLost], 1));
}

#[test]
fn a_serial_stream_finds_its_marker_again() {
    let profile = board(r#""transport": "serial", "framing": "stream", "marker": "AA 55""#, r#"{"format": "f32"}"#);
    let mut rig = Rig::new(&profile, &[Characteristic::SERIAL_PORT], &[]);
    rig.send_hex("1101", "3F AA 55 00 00 80 3F AA 55 00 40 AA 55 00 00 40 40 AA 55 00 00 C0 7F AA 55");
    assert_eq!((rig.give(Input::Close).seen.raw(Signal::Other), rig.link.counters().garbled), (vec![1.0, 3.0], 2));
}

#[test]
fn the_documented_profiles_run_as_twins() {
    let page = include_str!("../../../../docs/own-board.md");
    let run = |rest: &str| {
        let profile = Profile::from_json(rest.split("```").next().unwrap()).unwrap();
        let seen = Seen::of(simulate(&profile, WearerState::demo).items_until(START.plus_s(10.0)));
        assert!(seen.recording.gaps.is_empty(), "{}", profile.name);
        seen.values(Signal::Ecg)
    };
    let [serial, esp32] = &page.split("```json").skip(1).map(run).collect::<Vec<_>>()[..] else { panic!("not two") };
    let peak_mv = esp32.iter().copied().fold(0.0, f64::max);
    assert!(serial.len() > 900 && (1.0..1.4).contains(&peak_mv), "{peak_mv}");
}

#[test]
fn a_board_uses_only_the_fields_of_its_transport_and_framing() {
    let idle = |profile: Profile| {
        let fields = profile.wearable().fields.iter().chain(profile.wearable().channel_fields);
        fields.filter(|field| !profile.uses(field)).map(|field| field.key).collect::<Vec<_>>()
    };
    assert_eq!(idle(board(r#""framing": "text""#, "{}")), ["byte_order", "marker", "baud_rate", "format"]);
    assert_eq!(idle(board(r#""framing": "text""#, r#"{"signal": "counter"}"#)), ["byte_order", "marker", "baud_rate"]);
    assert_eq!(idle(board(r#""transport": "serial", "framing": "stream""#, "{}")), ["service", "notify", "write"]);
    assert_eq!(idle(profile("wham", "")), [""; 0]);
}

#[test]
fn profiles_come_back_from_their_files() {
    let own = board(r#""service": "12345678-1234-5678-1234-56789ABCDEF0""#, r#"{"label": "a \"b\"", "scale": 1e-3}"#);
    for profile in WEARABLES.iter().map(|wearable| Profile::new(wearable)).chain([own]) {
        assert_eq!(Profile::from_json(&format!("\u{feff}{}", profile.to_json().replace('\n', "\r\n"))), Ok(profile));
    }
}

#[test]
fn a_choice_may_be_in_any_case() {
    assert_eq!(
        board(r#""framing": "Packets""#, r#"{"signal": "ECG"}"#),
        board(r#""framing": "packets""#, r#"{"signal": "ecg"}"#)
    );
}

#[test]
fn a_bad_profile_is_refused_with_its_cause() {
    let own = |rest: &str| format!(r#"{{"tactus_profile": 1, "wearable": "own-board", {rest}}}"#);
    for (json, cause) in [
        ("t_s,ecg".into(), "not valid JSON"),
        (own("\"name\": \"Gr\u{fffd}n\""), "UTF-8"),
        ("[]".into(), "no \"tactus_profile\""),
        (r#"{"tactus_profile": 2}"#.into(), "newer Tactus"),
        (r#"{"tactus_profile": 1, "wearable": "toaster"}"#.into(), "toaster"),
        (own(r#""rate_hz": 250, "channels": [{}]"#), "no member \"rate_hz\""),
        (own(r#""channels": []"#), "from 1 to 16 channels"),
        (own(r#""channels": [{}, {"format": "u12"}]"#), "Channel 2: Format must be one of"),
        (own(r#""settings": {"rate_hz": "NaN"}"#), "Samples a second must be a number"),
        (own(r#""settings": {"rate": 5}"#), "no setting \"rate\""),
        (own(r#""settings": {"service": "ffe"}"#), "Service UUID must be"),
    ] {
        let error = Profile::from_json(&json).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}
