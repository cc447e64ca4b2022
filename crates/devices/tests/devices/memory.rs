//! Cuffs and thermometers that send what they have stored.

use crate::rig::*;
use tactus_devices::*;
use tactus_record::{Date, Signal, WallTime};

const CUFF: &str = "2a35";
/// Captured from a Beurer BM85 on 11 August 2026, at 18:31, 20:56 and 20:27.
const BM85: [&str; 3] = [
    "56 6A 00 47 00 00 00 EA 07 08 0B 12 1F 00 00 3F 00 00 00",
    "56 71 00 49 00 00 00 EA 07 08 0B 14 38 00 00 41 01 00 00",
    "56 76 00 50 00 00 00 EA 07 08 0B 14 1B 00 00 3C 00 00 04",
];

/// A cuff, connected at this time of that day in a zone two hours ahead of UTC. `clock` is what its own clock reads.
fn cuff_at(hour: u32, minute: u32, clock: Option<&str>) -> Rig {
    let found = [characteristic("1810", CUFF), characteristic("1810", "2a08")];
    let mut rig =
        Rig::new(&profile("blood-pressure", ""), &found[..1 + usize::from(clock.is_some())], clock.as_slice());
    let midnight = WallTime { unix_ms: i64::from(Date::new(2026, 8, 11).0) * 86_400_000 };
    rig.link.set_clock(START, midnight.plus_s(f64::from((hour - 2) * 3600 + minute * 60)), 120);
    rig
}

fn send(rig: &mut Rig, packets: &[&str]) -> Vec<f64> {
    packets.iter().for_each(|packet| _ = rig.wait(0.4).send_hex(CUFF, packet));
    rig.wait(1.5).seen.values(Signal::BloodPressure).chunks(3).map(|mmhg| mmhg[0]).collect()
}

fn answer(rig: &mut Rig, yes: bool) -> Vec<f64> {
    rig.link.answer(rig.now, yes);
    assert_eq!(rig.link.need(), None);
    send(rig, &[])
}

#[test]
fn a_beurer_bm85_is_read_rightly() {
    for (packet, (hour, minute), expected, user, remark) in [
        (BM85[0], (18, 32), [106.0, 71.0, 63.0], "1", "no problem"),
        (BM85[1], (20, 57), [113.0, 73.0, 65.0], "2", "no problem"),
        (BM85[2], (20, 28), [118.0, 80.0, 60.0], "1", "an irregular pulse"),
    ] {
        let mut rig = cuff_at(hour, minute, None);
        send(&mut rig, &[packet]);
        let (mmhg, bpm) = (rig.seen.values(Signal::BloodPressure), rig.seen.values(Signal::HeartRate));
        assert_eq!(
            ([mmhg[0], mmhg[1], bpm[0]], rig.fact("User number"), rig.fact("Cuff reports")),
            (expected, user, remark)
        );
    }
}

#[test]
fn the_clock_is_set_first_and_nothing_is_subscribed_to_in_the_first_tenth_of_a_second() {
    let mut rig = cuff_at(20, 28, Some("D0 07 01 01 00 00 00"));
    assert_eq!(rig.wait(0.15).requests, [Request::Connect, Request::Read(uuid("2a08"))]);
    let set = Request::Write(uuid("2a08"), hex("EA 07 08 0B 14 1C 00"));
    assert_eq!(rig.wait(0.3).requests[2..], [set, Request::Subscribe(uuid(CUFF))]);
}

#[test]
fn of_several_users_memories_only_the_reading_just_taken_is_filed() {
    let mut rig = cuff_at(20, 28, None);
    assert_eq!(send(&mut rig, &BM85), [118.0], "not the one with the latest date");
    assert_eq!((rig.link.need(), rig.fact("Old or others' readings left out")), (None, "2"));
    rig.give(Input::Disconnected).wait(3.0);
    assert_eq!((send(&mut rig, &BM85), rig.link.need()), (vec![118.0], None));
}

#[test]
fn a_reading_that_its_own_clock_shows_to_be_old_is_left_out_unasked() {
    let mut rig = cuff_at(22, 0, Some("EA 07 08 0B 16 00 00"));
    assert!(send(&mut rig, &BM85).is_empty() && rig.link.need().is_none());
    assert!(rig.seen.recording.warnings[0].contains("old or another user's"));
}

#[test]
fn a_wrong_clock_that_can_be_read_still_tells_the_new_reading() {
    assert_eq!(send(&mut cuff_at(9, 0, Some("EA 07 08 0B 12 1F 28")), &BM85), [106.0]);
}

#[test]
fn when_the_age_is_in_doubt_the_person_is_asked() {
    for yes in [false, true] {
        let mut rig = cuff_at(23, 0, None);
        assert!(send(&mut rig, &BM85).is_empty());
        let question = "It sent 113/73 mmHg for user 2, dated 2026-08-11 20:56 by its own clock. \
            Was that taken just now, on the person wearing it?";
        assert_eq!(rig.link.need(), Some(Need::Answer(question.into())));
        assert_eq!(answer(&mut rig, yes).len(), usize::from(yes));
        let ten_minutes_later = "56 78 00 49 00 00 00 EA 07 08 0B 15 06 00 00 41 01 00 00";
        assert_eq!(send(rig.wait(600.0), &[ten_minutes_later]).len(), 2 * usize::from(yes));
    }
}

#[test]
fn a_question_that_has_waited_too_long_is_withdrawn() {
    let mut rig = cuff_at(23, 0, None);
    send(&mut rig, &BM85);
    assert!(rig.wait(301.0).link.need().is_none() && answer(&mut rig, true).is_empty());
}

#[test]
fn another_users_new_reading_is_not_the_wearers() {
    let mut rig = cuff_at(20, 28, None);
    send(&mut rig, &[BM85[2]]);
    assert_eq!(send(rig.wait(28.0 * 60.0), &[BM85[1]]), [118.0]);
    assert!(matches!(rig.link.need(), Some(Need::Answer(question)) if question.contains("user 2")));

    let at_once = "56 71 00 49 00 00 00 EA 07 08 0B 14 1C 00 00 41 01 00 00";
    assert!(send(&mut cuff_at(20, 28, None), &[BM85[2], at_once]).is_empty(), "either could be the wearer");
}

#[test]
fn a_clock_that_was_never_set_vouches_for_nothing() {
    let unset = "D0 07 01 01 00 00 00";
    let mut rig = cuff_at(9, 0, Some(unset));
    assert!(send(&mut rig, &[&format!("02 B4 00 6E 00 85 00 {unset}")]).is_empty() && rig.link.need().is_some());
}

#[test]
fn a_thermometer_whose_dates_keep_pace_is_live_whatever_they_say() {
    let mut rig = Rig::new(&profile("thermometer", ""), &[characteristic("1809", "2a1c")], &[]);
    for second in [0, 10, 20, 30] {
        rig.send_hex("2a1c", &format!("02 72 01 00 FF DC 07 03 0F 0A 1E {second:02X}")).wait(10.0);
    }
    assert_eq!((rig.seen.values(Signal::BodyTemperature), rig.link.need()), (vec![37.0; 3], None));
}

#[test]
fn the_cuffs_twin_keeps_its_other_user_out_and_its_log_replays_the_clock() {
    let seen = Seen::of(simulate(&profile("blood-pressure", ""), WearerState::demo).items_until(START.plus_s(40.0)));
    assert_eq!(seen.values(Signal::BloodPressure), [118.0, 76.0, 90.0].repeat(2));

    let mut rig = cuff_at(20, 28, None);
    send(&mut rig, &BM85);
    let mut replay = Replay::new(PacketLog::from_text(&rig.link.log().to_text()).unwrap(), "Replay", START);
    replay.advance(START.plus_s(10.0));
    assert_eq!(Seen::of(replay.link.take_items()).values(Signal::BloodPressure)[..2], [118.0, 80.0]);
}
