//! Oximeters, Wellue's ECG recorders, Movesense and PineTime. Packets are captures unless they are said to be worked out.

use crate::rig::*;
use tactus_devices::*;
use tactus_record::{Reason, Signal};

const WELLUE: [&str; 3] = [
    "14839ac4-7d7e-415c-9a42-167340cf2339",
    "8b00ace7-eb0b-49b0-bbe9-9aee0a26e1a3",
    "0734594a-a8e7-4b1a-a6b1-cd5243059a57",
];
const UART: [&str; 3] = [
    "6e400001-b5a3-f393-e0a9-e50e24dcca9e",
    "6e400002-b5a3-f393-e0a9-e50e24dcca9e",
    "6e400003-b5a3-f393-e0a9-e50e24dcca9e",
];
const BERRY: [&str; 3] = [
    "49535343-fe7d-4ae5-8fa9-9fafd205e455",
    "49535343-8841-43f4-a8d4-ecbe34729bb3",
    "49535343-1e4d-4bd9-ba61-23c647249616",
];
const MOVESENSE: [&str; 3] = [
    "34802252-7185-4d5d-b431-630e7050e8f0",
    "34800001-7185-4d5d-b431-630e7050e8f0",
    "34800002-7185-4d5d-b431-630e7050e8f0",
];
const PINETIME: [&str; 3] = [
    "00030000-78fc-48fe-8e23-433b3a1942d0",
    "00030001-78fc-48fe-8e23-433b3a1942d0",
    "00030002-78fc-48fe-8e23-433b3a1942d0",
];

fn found([service, first, second]: [&str; 3]) -> [Characteristic; 2] {
    [characteristic(service, first), characteristic(service, second)]
}

fn rig(id: &str, uuids: [&str; 3]) -> Rig {
    Rig::new(&profile(id, ""), &found(uuids), &[])
}

/// Puts a payload behind its header, with the length and the CRC, and sends it in packets of 20 bytes.
fn reply(rig: &mut Rig, header: &str, payload: &str) {
    let payload = hex(payload);
    let mut frame = [hex(header), (payload.len() as u16).to_le_bytes().into(), payload].concat();
    let bits = frame.iter().chain(&[0]).flat_map(|byte| (0..8).rev().map(move |at| u16::from(byte >> at & 1)));
    frame.push(
        bits.fold(0, |rest, bit| if rest & 0x80 == 0 { rest << 1 | bit } else { (rest << 1 | bit) ^ 0x107 }) as u8
    );
    frame.chunks(20).for_each(|packet| _ = rig.send(WELLUE[2], packet));
}

fn display(rig: &Rig) -> (Vec<f64>, Vec<f64>) {
    (rig.seen.values(Signal::Spo2), rig.seen.values(Signal::HeartRate))
}

#[test]
fn each_is_recognised_unasked_and_can_be_found_by_the_chooser() {
    let heart_rate = ["180d", "2a37", "2a38"];
    for (name, uuids, id) in [
        ("O2Ring 4512", WELLUE, Some("wellue-ring")),
        ("SleepU 0077", WELLUE, Some("wellue-ring")),
        ("Checkme_O2 1234", WELLUE, Some("wellue-ring")),
        ("ER1 0042", WELLUE, Some("wellue-er1")),
        ("DuoEK 0042", WELLUE, Some("wellue-er2")),
        ("PC-60F_SN010175", UART, Some("wellue-pc60")),
        ("PC-60NW-1", ["fff0", "fff1", "fff2"], Some("wellue-pc60")),
        ("BerryMed\0\0", BERRY, Some("berrymed")),
        ("Movesense 213030000123", MOVESENSE, Some("movesense")),
        ("Movesense 174630000192", heart_rate, Some("movesense")),
        ("InfiniTime", PINETIME, Some("pinetime")),
        // Another of the maker's products, to which a ring's commands might mean anything.
        ("BP2 0042", WELLUE, None),
        ("ESP32", UART, None),
        ("RUNNER1", heart_rate, Some("heart-rate")),
    ] {
        let wearable = Wearable::recognise(name, &found(uuids));
        assert_eq!(wearable.map(|it| it.id), id, "{name}");
        let is_listed =
            |it: &Wearable| it.id == "heart-rate" || it.name_prefixes().any(|prefix| name.starts_with(prefix));
        assert!(wearable.is_none_or(is_listed) && Wearable::services_to_use(&[]).contains(&uuid(uuids[0])), "{name}");
    }
}

#[test]
fn whatever_they_are_sent_only_harmless_commands_are_written() {
    let allowed: [(&str, &[&str]); 7] = [
        ("wellue-ring", &["AA 1B", "AA 17"]),
        ("wellue-er1", &["A5 03"]),
        ("wellue-er2", &["A5 03"]),
        ("movesense", &["01", "02"]),
        ("wellue-pc60", &[]),
        ("berrymed", &[]),
        ("pinetime", &[]),
    ];
    for (id, commands) in allowed {
        let faults =
            Faults { seed: 8, drop: 0.3, split: 0.3, repeat: 0.1, disconnect_every_s: 30.0, ..Faults::default() };
        let mut simulation = simulate(&profile(id, ""), WearerState::demo).with_faults(faults);
        simulation.items_until(START.plus_s(100.0));
        simulation.link.handle(START.plus_s(100.0), Input::Close);
        simulation.items_until(START.plus_s(110.0));
        let log = simulation.link.log().to_text();
        let writes: Vec<&str> =
            log.lines().filter_map(|line| Some(line.split_once(" write ")?.1.split_once(' ')?.1)).collect();
        assert!(writes.iter().all(|bytes| commands.iter().any(|command| bytes.starts_with(command))), "{id}");
        assert_eq!(writes.is_empty(), commands.is_empty(), "{id}");
    }
}

#[test]
fn a_ring_that_sends_no_wave_is_asked_for_its_values_alone() {
    let mut rig = rig("wellue-ring", WELLUE);
    let [with_wave, alone] = ["AA 1B E4 00 00 01 00 00 5E", "AA 17 E8 00 00 00 00 1B"].map(hex);
    assert_eq!(rig.wait(3.5).writes(), [with_wave.clone(), with_wave.clone(), with_wave, alone.clone()]);
    reply(&mut rig, "55 00 FF 00 00", "62 42 00 00 00 00 00 61 00 92 0A 01 00");
    assert_eq!((display(&rig), rig.seen.values(Signal::Battery)), ((vec![98.0], vec![66.0]), vec![97.0]));
    reply(rig.wait(1.0), "55 00 FF 00 00", "FF FF FF 00 00 00 00 60 00 05 00 00 00");
    assert_eq!((rig.seen.reasons(Signal::Spo2), rig.writes()), (vec![Reason::NotWorn], vec![alone]));
}

/// Worked out from the maker's app.
#[test]
fn a_rings_wave_loses_its_markers_and_a_bad_crc_loses_the_reply() {
    let mut rig = rig("wellue-ring", WELLUE);
    let payload = "61 48 00 50 00 09 01 00 00 00 05 00 9C 64 9C 6E 9C";
    (0..2).for_each(|_| reply(rig.wait(1.0), "55 00 FF 00 00", payload));
    rig.wait(1.0).send_hex(WELLUE[2], &format!("55 00 FF 00 00 11 00 {payload} 00")).wait(1.0);
    assert_eq!((display(&rig), rig.link.counters().garbled), ((vec![97.0; 2], vec![72.0; 2]), 1));
    assert_eq!(rig.seen.values(Signal::Ppg), [-100.0, -100.0, -105.0, -110.0, -110.0]);
}

#[test]
fn pc_60fw_captures_across_any_split() {
    let seconds = [
        "AA 55 0F 08 01 61 40 00 51 00 C0 5B AA 55 0F 07 02 6E 5F CC 37 22 ED AA 55 F0 03 03 03 F6",
        "AA 55 0F 08 01 63 58 00 5C 00 C0 67",
        // The first of these has a wrong digit.
        "AA 55 0F 08 01 53 58 00 5C 00 C0 67 AA 55 0F 08 01 62 52 00 0F 00 C0 72",
    ];
    for size in 1..=30 {
        let mut rig = rig("wellue-pc60", UART);
        for second in seconds {
            hex(second).chunks(size).for_each(|packet| _ = rig.send(UART[2], packet));
            rig.wait(1.0);
        }
        assert_eq!(display(&rig), (vec![97.0, 99.0, 98.0], vec![64.0, 88.0, 82.0]));
        assert_eq!(rig.seen.raw(Signal::Ppg), [110.0, 95.0, 76.0, 55.0, 34.0]);
        assert_eq!((rig.fact("Perfusion"), rig.fact("Battery"), rig.link.counters().garbled), ("1.5 %", "full", 1));
    }
}

/// Worked out from the maker's table; the first has the values of one line in a user's log.
#[test]
fn berrymed_records() {
    let after = |record: &str| {
        let mut rig = rig("berrymed", BERRY);
        hex(&format!("{record} ").repeat(12)).chunks(7).for_each(|packet| _ = rig.send(BERRY[2], packet));
        rig.wait(1.2);
        rig
    };
    let rig = after("85 31 07 58 5F");
    assert_eq!((display(&rig), rig.seen.raw(Signal::Ppg)), ((vec![95.0], vec![88.0]), vec![49.0; 4]));
    assert_eq!(display(&after("C5 31 47 16 5F")).1, [150.0]);
    for (record, reason) in [
        ("85 31 17 58 5F", Reason::NotWorn),
        ("A5 31 07 58 5F", Reason::SensorFault),
        ("95 31 07 58 5F", Reason::WeakSignal),
        ("85 31 27 58 5F", Reason::Settling),
        ("85 00 47 7F 7F", Reason::Settling),
    ] {
        let rig = after(record);
        assert_eq!((display(&rig), rig.seen.reasons(Signal::Spo2)), ((vec![], vec![]), vec![reason]), "{record}");
        assert!(rig.seen.raw(Signal::Ppg).is_empty());
    }
}

#[test]
fn another_products_bytes_are_not_read_as_a_berrymeds_spo2() {
    let (mut rig, mut rng) = (rig("berrymed", BERRY), fastrand::Rng::with_seed(1));
    (0..5000).for_each(|_| _ = rig.send(BERRY[2], &(0..20).map(|_| rng.u8(..160)).collect::<Vec<_>>()));
    assert!(display(&rig).0.is_empty() && rig.link.account().is_troubled);
}

/// Worked out from the maker's app.
#[test]
fn an_er1_is_polled_and_its_missing_samples_and_lead_off_are_gaps() {
    let mut rig = rig("wellue-er1", WELLUE);
    assert_eq!(rig.wait(0.1).writes(), [hex("A5 03 FC 00 00 01 00 7D 23")]);
    let mut second = |state: &str, samples: String| {
        let payload = format!("48 00 00 5A 09 00 00 00 {state} {} 7D 00 {samples}", "00 ".repeat(11));
        reply(rig.wait(1.0), "A5 03 FC 01 00", &payload);
    };
    second("02", "01 00 ".repeat(125));
    second("02", "95 01 ".repeat(125));
    second("02", ["6B FE ".repeat(50), "FF 7F ".repeat(25), "6B FE ".repeat(50)].concat());
    second("07", "10 27 ".repeat(125));
    assert_eq!(rig.seen.values(Signal::Ecg), [[0.999; 125].as_slice(), &[-0.999; 100]].concat());
    assert_eq!(rig.seen.reasons(Signal::Ecg), [Reason::PacketsLost, Reason::NoContact]);
    assert!((rig.seen.gaps(Signal::Ecg)[0].span.duration_s() - 0.2).abs() < 0.01);
    assert_eq!((rig.seen.values(Signal::HeartRate), rig.seen.values(Signal::Battery)), (vec![72.0; 3], vec![90.0]));
}

/// Checks each subscription in turn, and answers it with its status.
fn movesense(exchanges: &[(u8, &str, &str)]) -> Rig {
    let mut rig = rig("movesense", MOVESENSE);
    for (reference, path, status) in exchanges {
        assert_eq!(rig.wait(0.3).writes(), [[&[1, *reference], path.as_bytes(), &[0]].concat()]);
        rig.send_hex(MOVESENSE[2], &format!("01 0{reference} {status}"));
    }
    rig
}

#[test]
fn movesense_captures() {
    let mut rig =
        movesense(&[(1, "/Meas/ECG/200/mV", "C8 00"), (3, "/Meas/Acc/52", "C8 00"), (4, "/Meas/HR", "C8 00")]);
    rig.send_hex(MOVESENSE[2], "02 01 C3 06 02 00 BA FF C5 FF C9 FF C5 FF C1 FF C2 FF C2 FF");
    rig.send_hex(MOVESENSE[2], "03 01 C2 FF C1 FF C1 FF C1 FF C6 FF CB FF D0 FF CF FF CA FF");
    rig.send_hex(MOVESENSE[2], "02 04 83 C8 13 43 96 01");
    // Worked out: 0, −9.80665 and 1 m/s².
    rig.send_hex(MOVESENSE[2], "02 03 C3 06 02 00 00 00 00 00 0A E8 1C C1 00 00 80 3F").wait(1.3);
    let ecg = rig.seen.values(Signal::Ecg);
    assert_eq!((ecg.len(), &ecg[..3], ecg[15]), (16, &[-0.07, -0.059, -0.055][..], -0.054));
    assert_eq!(rig.seen.recording.clock_marks[0].sensor.ns, 132_803_000_000);
    assert_eq!((rig.seen.values(Signal::HeartRate), rig.seen.values(Signal::BeatInterval)), (vec![147.8], vec![406.0]));
    assert_eq!(rig.seen.values(Signal::Acceleration), [0.0, -1000.0, 101.972]);
    assert_eq!(rig.give(Input::Close).writes(), [[2, 1], [2, 3], [2, 4]]);
}

#[test]
fn a_movesense_without_microvolts_gives_counts_and_one_out_of_slots_says_what_to_do() {
    let mut rig =
        movesense(&[(1, "/Meas/ECG/200/mV", "94 01"), (2, "/Meas/ECG/200", "C8 00"), (3, "/Meas/Acc/52", "AD 01")]);
    rig.send_hex(MOVESENSE[2], &format!("02 02 C3 06 02 00 {}", "3D 0A 00 00 ".repeat(16)));
    assert_eq!(rig.seen.values(Signal::Ecg), [1.0; 16]);
    assert!(rig.seen.recording.warnings[0].contains("battery out"));
}

#[test]
fn a_movesense_that_finds_no_beats_keeps_its_link() {
    let script = |t_s: f64| WearerState { contact: !(10.0..50.0).contains(&t_s), ..WearerState::default() };
    let mut simulation = simulate(&profile("movesense", ""), script);
    let seen = Seen::of(simulation.items_until(START.plus_s(60.0)));
    assert_eq!((simulation.link.counters().disconnections, seen.gaps(Signal::Ecg)), (0, vec![]));
    assert_eq!(seen.reasons(Signal::BeatInterval), [Reason::NoData]);
}

/// Worked out from the firmware.
#[test]
fn a_pinetimes_unchanged_samples_are_filled_in_but_not_for_long() {
    let mut rig = Rig::new(&profile("pinetime", ""), &found(PINETIME), &["E8 03 00 00"]);
    rig.send_hex(PINETIME[2], "00 00 00 FC 00 02").wait(1.05).send_hex(PINETIME[2], "00 04 00 00 00 00");
    let mg = rig.seen.values(Signal::Acceleration);
    assert_eq!(mg, [[0.0, -1000.0, 500.0].repeat(8), vec![1000.0, 0.0, 0.0]].concat());
    // Its count returns to zero each day.
    for total in ["EB 03 00 00", "00 00 00 00", "02 00 00 00"] {
        rig.wait(10.0).send_hex(PINETIME[1], total);
    }
    assert_eq!((rig.seen.values(Signal::Steps), rig.seen.values(Signal::Acceleration)), (vec![0.0, 3.0, 0.0, 2.0], mg));
    assert_eq!((rig.seen.reasons(Signal::Acceleration), rig.link.counters().disconnections), (vec![Reason::NoData], 0));
}

#[test]
fn a_pinetimes_steady_rate_has_no_gaps() {
    let steady = |_| WearerState { variability_ms: 6.0, ..WearerState::default() };
    let mut simulation = simulate(&profile("pinetime", ""), steady);
    let seen = Seen::of(simulation.items_until(START.plus_s(25.0)));
    let packets = simulation.link.log().to_text().matches("packet 2a37").count();
    assert!(packets < 10 && seen.recording.gaps.is_empty(), "{packets} {:?}", seen.recording.gaps);
    assert!(seen.times_s(Signal::HeartRate).windows(2).all(|pair| pair[1] - pair[0] < 3.0));
}
