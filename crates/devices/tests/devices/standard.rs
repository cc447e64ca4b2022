//! The Bluetooth SIG services, against the vectors in Nordic's and Polar's own unit tests.

use crate::rig::*;
use tactus_devices::{Characteristic, Input, LinkState};
use tactus_record::{Reason, Signal, Site};

fn after(id: &str, service: &str, from: &str, packets: &[&str]) -> Rig {
    let mut rig = Rig::new(&profile(id, ""), &[Characteristic { read: false, ..characteristic(service, from) }], &[]);
    for packet in packets {
        rig.wait(0.5).send_hex(from, packet);
    }
    // The vectors' dates are long past, so someone has to say that they were taken just now.
    let now = rig.wait(1.3).now;
    rig.link.answer(now, true);
    rig.wait(0.1);
    rig
}

fn strap(packets: &[&str]) -> Rig {
    after("heart-rate", "180d", "2a37", packets)
}

#[test]
fn heart_rate_vectors() {
    assert_eq!(strap(&["00 55"]).seen.values(Signal::HeartRate), [85.0]);
    assert_eq!(strap(&["16 48 55 03"]).seen.values(Signal::BeatInterval), [833.008]);
    for (packet, reason) in [
        ("04 FF", Reason::NoContact),
        ("02 00", Reason::Settling),
        ("01 80 80", Reason::OutOfRange),
        ("11 00 00 FF FF 7F 80", Reason::Settling),
    ] {
        let seen = strap(&[packet]).seen;
        assert_eq!((seen.values(Signal::HeartRate), seen.reasons(Signal::HeartRate)), (vec![], vec![reason]));
    }
    assert_eq!(strap(&["08 00 7F 80"]).fact("Energy used"), "32895 kJ");
    for (packet, bpm, energy) in
        [("1E 55 32 00 21 00", 85.0, "50 kJ"), ("1F 01 01 32 01 01 00 02 01 FF FF", 257.0, "306 kJ")]
    {
        let rig = strap(&[packet]);
        assert_eq!((rig.seen.values(Signal::HeartRate), rig.fact("Energy used")), (vec![bpm], energy));
        assert_eq!(rig.seen.reasons(Signal::BeatInterval), [Reason::OutOfRange]);
    }
}

#[test]
fn truncated_heart_rate_packets_are_counted_and_skipped() {
    let rig = strap(&["17 01", "", "16 48 55", "00 50"]);
    assert_eq!((rig.link.counters().garbled, rig.seen.values(Signal::HeartRate)), (3, vec![80.0]));
}

#[test]
fn a_lost_beat_is_a_gap_and_a_delayed_one_is_not() {
    for (waits_s, reasons) in [
        ([1.0, 1.0, 2.0, 1.0, 1.0], vec![Reason::PacketsLost]),
        ([1.0, 1.0, 1.9, 0.1, 1.0], vec![]),
        ([1.0, 1.0, 2.0, 2.0, 1.0], vec![Reason::PacketsLost; 2]),
        ([1.0, 1.0, 2.8, 0.2, 1.0], vec![Reason::PacketsLost]),
    ] {
        let mut rig = strap(&[]);
        for (wait_s, low) in waits_s.into_iter().zip(0..) {
            rig.wait(wait_s).send("2a37", &[0x16, 60, low, 4]);
        }
        rig.wait(0.3);
        assert_eq!((rig.seen.reasons(Signal::BeatInterval), rig.seen.raw(Signal::BeatInterval).len()), (reasons, 5));
    }
}

#[test]
fn a_strap_that_sends_every_three_seconds_loses_nothing_and_stays_in_the_past() {
    let mut rig = strap(&[]);
    for packet in 0..200 {
        // Eleven beats of 1,117/1,024 s in each 12 s.
        let beats = if packet % 4 == 0 { 2 } else { 3 };
        rig.wait(3.0).send_hex("2a37", &format!("16 37 {}", "5D 04 ".repeat(beats)));
    }
    let late_s = rig.now.s - rig.seen.times_s(Signal::BeatInterval).last().unwrap();
    assert!((0.0..1.5).contains(&late_s), "{late_s}");
    assert!(rig.seen.recording.gaps.iter().all(|gap| gap.span.end_s < START.s + 10.0), "only until its pace is known");
}

#[test]
fn intervals_from_a_wrist_are_marked_as_optical() {
    let found = [characteristic("180d", "2a37"), characteristic("180d", "2a38"), characteristic("180f", "2a19")];
    let mut rig = Rig::new(&profile("heart-rate", ""), &found, &["02", "5A"]);
    rig.send_hex("2a37", "16 48 55 03").wait(1.3);
    assert_eq!((rig.link.device().site, rig.seen.values(Signal::Battery)), (Site::Wrist, vec![90.0]));
    assert_eq!(rig.seen.raw(Signal::PulseInterval), [853.0]);
}

#[test]
fn oximeter_vectors() {
    let rig = after("oximeter", "1822", "2a5f", &["00 62 00 48 00", "1C CF F3 48 00 20 00 00 00 00 19 F0"]);
    assert_eq!((rig.seen.values(Signal::Spo2), rig.seen.values(Signal::HeartRate)), (vec![98.0, 97.5], vec![72.0; 2]));
    assert_eq!(rig.fact("Pulse amplitude"), "2.5 %");
    let spot = after("oximeter", "1822", "2a5e", &["01 61 00 3C 00 E8 07 03 0F 0A 1E 00"]).seen;
    assert_eq!((spot.values(Signal::Spo2), spot.values(Signal::HeartRate)), (vec![97.0], vec![60.0]));
}

#[test]
fn an_oximeters_special_values_and_status_bits_become_reasons() {
    for (packet, reason) in [
        ("00 FF 07 FF 07", Reason::Unsure),
        ("00 01 08 48 00", Reason::Unsure),
        ("00 00 08 48 00", Reason::OutOfRange),
        ("00 FE 07 48 00", Reason::OutOfRange),
        ("00 02 08 48 00", Reason::OutOfRange),
        ("00 7F 00 48 00", Reason::OutOfRange),
        ("08 62 00 48 00 00 08 00", Reason::NotWorn),
        ("08 62 00 48 00 20 00 00", Reason::WeakSignal),
        ("09 62 00 48 00 62 00 48 00 00 40 00", Reason::SensorFault),
        ("04 62 00 48 00 00 80", Reason::Unsure),
        ("04 62 00 48 00 00 04", Reason::NoData),
    ] {
        let seen = after("oximeter", "1822", "2a5f", &[packet]).seen;
        assert_eq!((seen.values(Signal::Spo2), seen.reasons(Signal::Spo2)), (vec![], vec![reason]), "{packet}");
    }
}

#[test]
fn thermometer_vectors() {
    let at_finger = "06 B0 0E 00 FE DC 07 0C 05 0B 32 1B 04";
    let packets = ["00 A0 0A 00 FE", "01 DA 03 00 FF", &at_finger[..35], "00 FF FF 7F 00", at_finger];
    let rig = after("thermometer", "1809", "2a1c", &packets);
    assert_eq!(rig.seen.values(Signal::BodyTemperature), [27.2, 37.0]);
    assert_eq!(rig.seen.reasons(Signal::BodyTemperature), [Reason::Unsure]);
    assert_eq!((rig.seen.values(Signal::SkinTemperature), rig.link.counters().garbled), (vec![37.6], 1));
}

#[test]
fn a_spot_device_declares_its_channel_before_its_first_reading() {
    assert!(after("blood-pressure", "1810", "2a35", &[]).seen.recording.first_channel(Signal::BloodPressure).is_some());
}

#[test]
fn of_a_memory_dump_only_the_newest_reading_counts_and_only_once() {
    let dump = ["02 86 01 00 FF E8 07 03 0E 0A 1E 00", "02 72 01 00 FF E8 07 03 0F 0A 1E 00"];
    let mut rig = after("thermometer", "1809", "2a1c", &dump);
    assert_eq!(rig.give(Input::Disconnected).link.state(), LinkState::Resting);
    rig.wait(3.0).send_hex("2a1c", dump[0]).send_hex("2a1c", dump[1]).wait(2.0);
    assert_eq!(rig.seen.values(Signal::BodyTemperature), [37.0]);
}

#[test]
fn blood_pressure_vectors() {
    let cuff = |packet: &str| after("blood-pressure", "1810", "2a35", &[packet]);
    let shaken = cuff("1E 8A 00 58 00 78 00 00 00 04 11 14 29 3B 3C 00 01 27 00");
    assert_eq!(shaken.fact("Cuff reports"), "movement, a loose cuff, an irregular pulse, a wrong position");
    assert_eq!(shaken.seen.reasons(Signal::BloodPressure), [Reason::Motion]);
    let loose = cuff("15 BD F0 0B 00 9F F0 3C 00 12 00");
    assert_eq!(loose.fact("Cuff reports"), "a loose cuff, a pulse below its range");
    assert!(loose.seen.values(Signal::BloodPressure).is_empty());

    // The same two with their status cleared.
    let still = cuff("1E 8A 00 58 00 78 00 00 00 04 11 14 29 3B 3C 00 01 00 00").seen;
    assert_eq!(
        (still.values(Signal::BloodPressure), still.values(Signal::HeartRate)),
        (vec![138.0, 88.0, 120.0], vec![60.0])
    );
    assert_eq!(cuff("15 BD F0 0B 00 9F F0 3C 00 00 00").seen.values(Signal::BloodPressure), [141.762, 82.507, 119.26]);
}

#[test]
fn running_vectors() {
    let packets = ["00 0A 00 14", "07 34 12 56 89 07 04 03 02 01", "07 00 03 12 56 00 01 00 00 F0"];
    let rig = after("foot-pod", "1814", "2a53", &packets);
    assert_eq!(rig.seen.values(Signal::Speed), [0.039, 18.203, 3.0]);
    assert_eq!(rig.seen.values(Signal::Cadence), [20.0, 86.0, 18.0]);
    assert_eq!((rig.fact("Stride"), rig.fact("Gait")), ("86 cm", "running"));
}

#[test]
fn a_distance_counter_may_wrap_or_reset() {
    let packets =
        ["02 00 03 50 F6 FF FF FF", "02 00 03 50 14 00 00 00", "02 00 03 50 00 00 00 00", "02 00 03 50 0A 00 00 00"];
    assert_eq!(after("foot-pod", "1814", "2a53", &packets).seen.values(Signal::Distance), [0.0, 3.0, 0.0, 1.0]);
}
