//! Wockets, against vectors worked out from their firmware.

use crate::rig::*;
use tactus_devices::{Characteristic, Faults, Input, LinkState};
use tactus_record::Signal;

const PORT: &str = "1101";
const SAMPLE: &str = "82 00 20 04 00 ";

/// With this scale, a value in mg is the raw reading.
fn wocket() -> Rig {
    let profile = profile("wocket", r#""settings": {"zero_reading": 0, "reading_per_g": 500}"#);
    Rig::new(&profile, &[Characteristic::SERIAL_PORT], &[])
}

fn readings(rig: &Rig) -> Vec<i32> {
    rig.seen.values(Signal::Acceleration).iter().map(|mg| (mg / 2.0) as i32).collect()
}

fn acknowledgements(rig: &mut Rig) -> Vec<Vec<u8>> {
    (0..40).for_each(|_| _ = rig.wait(0.021));
    let written = rig.writes().concat();
    written.chunk_by(|_, next| *next < 0x80).filter(|command| command[0] == 0xBB).map(<[u8]>::to_vec).collect()
}

fn store(rig: &mut Rig) {
    let receipt = rig.link.take_receipt().unwrap();
    rig.give(Input::Stored { receipt, ago_s: 0.0 });
}

/// Counts with these sequence numbers, each of which is also its value, and the number produced.
fn counts(sequences: impl IntoIterator<Item = u8>, produced: u8) -> String {
    let count = |n: u8| format!("CD 00 {:02X} {:02X} {:02X} {:02X} ", n >> 2, (n & 3) << 5, n >> 4, (n & 15) << 2);
    format!("D0 00 00 CF 00 {produced:02X} {}", sequences.into_iter().map(count).collect::<String>())
}

fn new_burst(counts: &str) -> String {
    format!("FF FF {counts} CC 00 00 20 {SAMPLE} D2")
}

#[test]
fn full_and_compressed_samples_across_any_split() {
    let stream = hex("C8 00 FF FF 83 7F 7F 7F 7F 82 02 52 66 02 82 00 20 04 00 F2 43 00 EF 7F 42 FF FF 00 00");
    for size in 1..=stream.len() {
        let mut rig = wocket();
        stream.chunks(size).for_each(|bytes| _ = rig.send(PORT, bytes));
        let expected = [1023, 1023, 1023, 517, 300, 770, 512, 512, 512, 517, 509, 512, 486, 540, 513, 516, 540, 513];
        assert_eq!((readings(rig.wait(3.0)), rig.link.counters().garbled), (expected.to_vec(), 0));
    }
}

#[test]
fn changes_after_a_broken_sample_wait_for_a_full_one() {
    let mut rig = wocket();
    rig.send_hex(PORT, "82 00 20 04 00 F2 43 F2 43 00 82 02 52 66 02").wait(3.0);
    assert_eq!((readings(&rig), rig.seen.gaps(Signal::Acceleration).len()), (vec![512, 512, 512, 517, 300, 770], 1));
}

#[test]
fn responses() {
    let mut rig = wocket();
    rig.send_hex(PORT, "C0 57 40 C1 21 C2 00 00 30 6A 00 C3 20 C5 28 CB 0E C4 3E 47 6A 7D 4F 5D 7C 1F 48");
    assert_eq!(rig.seen.values(Signal::Battery), [89.0, 33.0]);
    assert_eq!([rig.fact("Range"), rig.fact("Firmware version"), rig.fact("Calibration")], ["4 g", "4", "assumed"]);
    assert!(rig.seen.recording.warnings[0].contains("not calibrated"));

    // 612 at +1 g and 412 at −1 g, on every axis.
    rig.send_hex(PORT, "C4 4C 46 39 19 0C 72 32 19 60").send_hex(PORT, "82 02 52 66 02").wait(3.0);
    assert_eq!(rig.seen.values(Signal::Acceleration), [50.0, -2120.0, 2580.0]);
}

#[test]
fn bursts_are_spread_back_to_the_last_one_or_after_an_overflow_at_the_nominal_rate() {
    for (announcement, end) in [("CC 12 60", ""), ("CC 04 58 00", "D2")] {
        let burst = format!("{announcement} {} {end}", SAMPLE.repeat(2400));
        let mut rig = wocket();
        assert_eq!(rig.send_hex(PORT, &burst).wait(10.0).link.state(), LinkState::Resting);
        let second_s = rig.wait(51.0).now.s;
        let third_s = rig.send_hex(PORT, &burst).wait(100.0).now.s;
        let times_s = rig.send_hex(PORT, &burst).wait(3.0).seen.times_s(Signal::Acceleration);
        for (index, expected_s) in
            [(0, START.s - 59.975), (2399, START.s), (4799, second_s), (4800, third_s - 59.975), (7199, third_s)]
        {
            assert!((times_s[index] - expected_s).abs() < 0.01, "sample {index} is at {}", times_s[index]);
        }
        assert_eq!(rig.seen.gaps(Signal::Acceleration).len(), 1);
        rig.seen.assert_sound();
    }
}

#[test]
fn a_count_is_acknowledged_only_once_it_is_stored() {
    let mut rig = wocket();
    rig.send_hex(PORT, &new_burst("D0 09 30 CF 09 53 CD 02 34 42 62 38")).wait(1.0);
    assert_eq!(rig.seen.values(Signal::WocketCounts), [5678.0]);
    assert_eq!(rig.seen.times_s(Signal::WocketCounts), [START.s - 90.0]);
    assert!(acknowledgements(&mut rig).is_empty());
    store(&mut rig);
    assert_eq!(acknowledgements(&mut rig), [hex("BB 02 34 40")]);
}

#[test]
fn counts_sent_again_are_not_counted_again_even_by_a_new_link() {
    let mut rig = wocket();
    rig.send_hex(PORT, &new_burst(&counts(0..3, 3))).wait(60.0).send_hex(PORT, &new_burst(&counts(0..4, 4)));
    assert_eq!(rig.seen.values(Signal::WocketCounts), [0.0, 1.0, 2.0, 3.0]);

    let mut resumed = wocket();
    resumed
        .give(Input::Stored { receipt: rig.link.take_receipt().unwrap(), ago_s: 120.0 })
        .send_hex(PORT, &new_burst(&counts(0..6, 6)));
    assert_eq!(resumed.seen.values(Signal::WocketCounts), [4.0, 5.0]);
}

#[test]
fn a_count_lost_on_the_way_is_not_released() {
    let mut rig = wocket();
    store(rig.send_hex(PORT, &new_burst(&counts([0, 1, 3], 4))));
    assert_eq!(acknowledgements(&mut rig), [hex("BB 00 00 20")]);
    rig.wait(60.0).send_hex(PORT, &new_burst(&counts(3..5, 5))).wait(60.0).send_hex(PORT, &new_burst(&counts(2..6, 6)));
    assert_eq!(rig.seen.values(Signal::WocketCounts), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
}

#[test]
fn charging_restarts_the_numbering() {
    let mut rig = wocket();
    store(rig.send_hex(PORT, &new_burst(&counts(40..42, 42))));
    rig.wait(200.0).send_hex(PORT, &new_burst(&counts(0..2, 2)));
    assert_eq!(rig.seen.values(Signal::WocketCounts), [40.0, 41.0, 0.0, 1.0]);
}

#[test]
fn the_old_dialect_is_acknowledged_only_when_ten_counts_are_stored() {
    let old_burst = |produced: u8| format!("FF C5 28 C8 20 CC 00 01 {} {SAMPLE}", counts(0..produced, produced));
    let mut rig = wocket();
    store(rig.send_hex(PORT, &old_burst(9)));
    assert!(acknowledgements(rig.wait(60.0)).is_empty());
    store(rig.send_hex(PORT, &old_burst(10)));
    assert_eq!(acknowledgements(rig.wait(10.0)), [[0xBB]]);
}

#[test]
fn counts_fill_the_minutes_that_a_bad_link_lost_in_either_dialect() {
    for firmware in [4, 6] {
        let profile = profile("wocket", &format!(r#""settings": {{"demo_firmware": {firmware}}}"#));
        let faults =
            Faults { seed: 3, split: 0.3, drop: 0.01, hang: 0.02, disconnect_every_s: 170.0, ..Faults::default() };
        let mut simulation = simulate(&profile, tactus_devices::WearerState::demo).with_faults(faults);
        simulation.link.handle(START, Input::Control("mode".into(), 1));
        let seen = Seen::of(simulation.items_until(START.plus_s(1800.0)));
        seen.assert_sound();
        let minutes_s = seen.times_s(Signal::WocketCounts);
        assert!(minutes_s.len() >= 27 && !seen.gaps(Signal::Acceleration).is_empty(), "{minutes_s:?}");
        assert!(minutes_s.windows(2).all(|pair| (pair[1] - pair[0] - 60.0).abs() < 1.0), "{minutes_s:?}");
    }
}
