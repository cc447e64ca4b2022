//! The WHAM, the wristband and the glasses, against bytes written out from their published descriptions.

use crate::rig::*;
use tactus_analysis::pipeline::{Analysis, Settings};
use tactus_devices::{Input, Request};
use tactus_record::{Edits, Reason, Signal};

fn fill_wristband(rig: &mut Rig, samples: &[u8]) {
    rig.reads = samples.chunks(20).map(<[u8]>::to_vec).collect();
    rig.wait(10.0).send(PIPE, b"FULL");
}

#[test]
fn sines_through_the_wristband_read_within_half_a_beat() {
    for tenths in 7..=35 {
        let mut rig = Rig::pipe(&profile("ppg-wristband", ""));
        let hz = f64::from(tenths) / 10.0;
        let sine =
            (0..3000).map(|index| (128.0 + 100.0 * (std::f64::consts::TAU * hz * f64::from(index) / 50.0).sin()) as u8);
        sine.collect::<Vec<_>>().chunks(500).for_each(|block| fill_wristband(&mut rig, block));
        let mut analysis = Analysis::new(Settings::default());
        for mut item in rig.seen.items {
            item.shift(-START.s);
            analysis.push(&item);
        }
        for reading in &analysis.finish(&Edits::default()).heart_bpm.0[30..59] {
            assert!(reading.is_ok_and(|bpm| (f64::from(bpm) - 60.0 * hz).abs() <= 0.5), "{hz} Hz reads {reading:?}");
        }
    }
}

#[test]
fn the_wristband_is_started_and_read_25_times_whatever_its_samples_spell() {
    let mut rig = Rig::pipe(&profile("ppg-wristband", ""));
    assert_eq!(rig.writes(), [b"R"]);
    let samples = b"FULL".repeat(125);
    fill_wristband(&mut rig, &samples);
    rig.send(PIPE, &samples[..20]);
    assert_eq!(rig.requests, vec![Request::Read(uuid(PIPE)); 25]);
    assert_eq!(rig.seen.raw(Signal::Ppg), samples.iter().map(|&byte| f64::from(byte)).collect::<Vec<_>>());
}

#[test]
fn a_block_cut_short_keeps_what_was_read() {
    let mut rig = Rig::pipe(&profile("ppg-wristband", ""));
    [500, 207, 500].into_iter().for_each(|length| fill_wristband(&mut rig, &vec![9; length]));
    assert_eq!((rig.seen.raw(Signal::Ppg).len(), rig.link.counters().garbled), (1200, 1));
    assert!((rig.seen.gaps(Signal::Ppg)[0].span.duration_s() - 6.0).abs() < 0.01);
}

#[test]
fn a_wham_is_written_to_only_after_a_packet() {
    let mut rig = Rig::pipe(&profile("wham", ""));
    assert!(rig.control("mode", 3).wait(4.0).writes().is_empty());
    let pedometer = hex("07 01 07 02 07 03 07 04 08 05 07 06 07 0C 08 0D 09 38");
    assert_eq!(rig.send_hex(PIPE, "").writes(), std::slice::from_ref(&pedometer));
    assert_eq!(rig.wait(4.7).writes(), [pedometer], "a silent board is written to anyway");
}

#[test]
fn every_wham_id_is_read() {
    let mut rig = Rig::pipe(&profile("wham", ""));
    rig.control("mode", 3).send_hex(PIPE, "01 02 02 07 03 55 04 FB 06 FE FF 0C 10 27 00 00");
    rig.wait(1.0).send_hex(PIPE, "06 01 00 0C D8 27 00 00").send_hex(PIPE, "06 01").send_hex(PIPE, "44 01");
    assert_eq!((rig.fact("Hardware version"), rig.fact("Firmware version")), ("2", "7"));
    assert_eq!((rig.seen.values(Signal::Battery), rig.fact("Chip temperature")), (vec![85.0], "about -5 °C"));
    assert_eq!((rig.seen.values(Signal::Steps), rig.seen.values(Signal::Distance)), (vec![0.0, 3.0], vec![0.0, 2.0]));
    assert_eq!(rig.link.counters().garbled, 2);

    rig.control("mode", 1).send_hex(PIPE, "").send_hex(PIPE, "05 18 FC 0A 00 00 01 0D 58 02").wait(1.1);
    assert_eq!(rig.seen.values(Signal::Acceleration), [-1000.0, 10.0, 256.0]);
    assert_eq!(rig.seen.values(Signal::Ecg), [-88.0], "a high reading is a low voltage");
    assert!(!rig.seen.recording.first_channel(Signal::Ecg).unwrap().is_calibrated());

    rig.control("adc-input", 1).send_hex(PIPE, "").send_hex(PIPE, "0D 58 02").wait(1.1);
    assert_eq!(rig.seen.recording.first_channel(Signal::Other).unwrap().label, "EMG");
    assert_eq!(rig.seen.values(Signal::Other), [600.0]);
}

#[test]
fn a_whams_assumptions_can_be_changed() {
    let mut rig = Rig::pipe(&profile("wham", r#""settings": {"id_format": "u16", "byte_order": "big-endian"}"#));
    rig.send_hex(PIPE, "00 03 40").send_hex(PIPE, "").send_hex(PIPE, "00 0D 02 58").wait(1.1);
    let writes = rig.writes();
    assert!(writes.iter().all(|write| write.len() <= 20) && writes[1].ends_with(&hex("00 07 00 0D 00 09 00 01")));
    assert_eq!((rig.seen.values(Signal::Battery), rig.seen.raw(Signal::Ecg)), (vec![64.0], vec![600.0]));
}

/// Its samples hold both delimiters and every reading's letter.
const BLOCK: &[u8] = b"#xy\x01\x00#\n\n!BO\x00P\x02\x01\x02\x02\x02\x03\x02\x04\x02\x05\n";
const BLOCK_VALUES: [f64; 10] = [256.0, 8970.0, 2593.0, 16975.0, 80.0, 513.0, 514.0, 515.0, 516.0, 517.0];

fn glasses(settings: &str) -> Rig {
    Rig::pipe(&profile("glasses", &format!(r#""settings": {{"rate_hz": 100 {settings}}}"#)))
}

#[test]
fn the_glasses_frames_survive_any_split() {
    let stream = [BLOCK, b"B072\n", b"O\x00\x09\x07\n", BLOCK, b"P998\n", b"P003\n"].concat();
    for size in 1..=stream.len() {
        let mut rig = glasses("");
        stream.chunks(size).for_each(|packet| _ = rig.send(PIPE, packet));
        let seen = &rig.wait(1.5).seen;
        assert_eq!(seen.raw(Signal::Ecg), BLOCK_VALUES.repeat(2));
        assert_eq!(
            [Signal::HeartRate, Signal::Spo2, Signal::Steps].map(|signal| seen.values(signal)),
            [vec![72.0], vec![97.0], vec![0.0, 5.0]]
        );
    }
}

#[test]
fn the_glasses_resynchronise_after_any_lost_packet() {
    for lost in 20..26 {
        let mut rig = glasses("");
        for (index, packet) in BLOCK.repeat(40).chunks(20).enumerate() {
            rig.wait(0.1 * 20.0 / 24.0);
            if index != lost {
                rig.send(PIPE, packet);
            }
        }
        let raw = rig.give(Input::Close).seen.raw(Signal::Ecg);
        assert!(raw.len() >= 380 && raw == BLOCK_VALUES.repeat(raw.len() / 10), "packet {lost}");
        assert_eq!(rig.seen.reasons(Signal::Ecg), [Reason::PacketsLost]);
    }
}

#[test]
fn the_glasses_rate_is_measured_even_from_bunched_arrivals() {
    for seed in 0..20 {
        let (mut rig, mut rng) = (Rig::pipe(&profile("glasses", "")), fastrand::Rng::with_seed(seed));
        let mut sent = 0;
        rig.wait(2.0 * rng.f64());
        while rig.now.since_s(START) < 30.0 {
            // A busy page: it takes packets in bunches, and each bunch is already a little old.
            let due = (10.0 * (rig.wait(0.6 * rng.f64()).now.since_s(START) - 0.15 * rng.f64())) as usize;
            (sent..due).for_each(|_| _ = rig.send(PIPE, BLOCK));
            sent = sent.max(due);
        }
        let rate_hz = rig.seen.recording.first_channel(Signal::Ecg).unwrap().rate_hz.unwrap();
        assert!((rate_hz - 100.0).abs() < 1.5 && rig.seen.recording.gaps.is_empty(), "seed {seed}: {rate_hz}");
    }
}

#[test]
fn the_glasses_controls_appear_once_the_profile_gives_their_bytes() {
    assert!(glasses("").link.controls().is_empty());
    let mut rig = glasses(r#", "gain_commands": "Low = 47 01; High = 47 02", "adc_on": "41", "adc_off": "61""#);
    assert_eq!(rig.control("gain", 1).control("adc", 0).writes(), [hex("41"), hex("47 02"), hex("61")]);
    assert_eq!(rig.give(Input::Disconnected).wait(2.0).writes(), [hex("47 02"), hex("61")]);
}
