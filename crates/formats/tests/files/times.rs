//! Times as phones, sensors and spreadsheets leave them.

use crate::samples::*;
use crate::support::Loaded;
use tactus_formats::{Error, Topic};
use tactus_record::{Signal, Timing};

const RATE_HZ: f64 = 130.0;
const PACKET: usize = 73;

/// Seventy seconds of ECG. `stamp` gets each sample's number and true time in ms.
fn ecg(is_lost: impl Fn(usize) -> bool, stamp: impl Fn(usize, f64) -> String) -> Loaded {
    let row = |index: usize| match is_lost(index) {
        true => String::new(),
        false => format!("{},{}", stamp(index, TEN_O_CLOCK_MS as f64 + index as f64 * 1e3 / RATE_HZ), wave_uv(index)),
    };
    read("a.csv", table("timestamp,ecg_uv", 70 * RATE_HZ as usize, row)).unwrap()
}

fn first_in_packet(index: usize, ms: f64) -> f64 {
    ms - (index % PACKET) as f64 * 1e3 / RATE_HZ
}

#[test]
fn untidy_stamps_give_even_samples_and_only_true_gaps() {
    type Stamp = fn(usize, f64) -> String;
    let stamps: [(&str, Stamp); 5] = [
        ("overlapping packets", |index, ms| format!("{:.0}", ms - if index / PACKET % 5 == 4 { 40.0 } else { 0.0 })),
        ("first of each packet", |index, ms| if index % PACKET == 0 { format!("{ms:.0}") } else { String::new() }),
        ("a coarse clock", |_, ms| format!("{:.0}", (ms / 15.625).floor() * 15.625)),
        ("a coarse clock that stalls", |index, ms| {
            let stalled = 12usize.saturating_sub(index % 500) * usize::from(index >= 500);
            format!("{:.0}", ((ms + stalled as f64 * 1e3 / RATE_HZ) / 15.625).floor() * 15.625)
        }),
        ("stamped while unpacked", |index, ms| {
            format!("{:.2}", first_in_packet(index, ms) + (index % PACKET) as f64 * 0.02)
        }),
    ];
    for (what, stamp) in stamps {
        let loaded = ecg(|_| false, stamp);
        assert!(loaded.chunks.iter().all(|chunk| matches!(chunk.timing, Timing::Even { .. })), "{what}");
        let expected: Vec<_> =
            (0..9100).map(|index| (index as f64 / RATE_HZ, f64::from(wave_uv(index)) / 1e3)).collect();
        assert_same(&loaded.series(Signal::Ecg), &expected, 0.025, what);
        assert_eq!(loaded.gaps_s(), [[0.0; 2]; 0], "{what}");

        let gaps_s = ecg(|index| (30 * PACKET..34 * PACKET).contains(&index), stamp).gaps_s();
        let is_true = |[from_s, to_s]: [f64; 2]| (from_s - 16.85).abs() < 0.1 && (to_s - 19.09).abs() < 0.1;
        assert!(matches!(gaps_s[..], [gap] if is_true(gap)), "{what}: {gaps_s:?}");
    }
}

#[test]
fn a_polar_sensor_counts_from_2000() {
    let loaded = ecg(|_| false, |_, ms| format!("{:.0}", (ms - 946_684_800e3) * 1e6));
    assert!(loaded.recording.start.unix_ms == TEN_O_CLOCK_MS && loaded.warns("since 2000"));
}

#[test]
fn what_a_spreadsheet_did_to_times_is_undone_or_named() {
    let serial =
        read("a.csv", table("time,hr", 60, |index| format!("{:.8},70", 45_352.0 + (36_000 + index) as f64 / 86_400.0)));
    let serial = serial.unwrap();
    assert!(serial.recording.start.unix_ms == TEN_O_CLOCK_MS && (serial.recording.duration_s - 60.0).abs() < 0.01);
    let hourly = read("a.csv", "time,hr\n59:58.0,70\n59:59.0,71\n00:00.0,72\n").unwrap();
    assert_eq!(hourly.series(Signal::HeartRate)[2], (2.0, 72.0));
    for time in ["1,71E+12", "1.70929E+12", "1709287200000"] {
        let text = table("time;hr", 200, |_| format!("{time};70"));
        let Err(Error::Unclear(question)) = read("a.csv", &text) else { panic!("{time} was accepted") };
        assert!(question.topic == Topic::Rate && question.text.contains(time), "{}", question.text);
        let recording = answer(&text, &[(Topic::Rate, "1")]).unwrap().recording;
        assert_eq!((recording.duration_s, recording.undated), (200.0, true));
    }
}

#[test]
fn rows_may_be_newest_first_and_dated_readings_in_any_order() {
    let row = |minute: usize| format!("2024-03-01 10:{minute:02}:00,{}", 60 + minute);
    let expected = read("a.csv", table("time,hr", 30, row)).unwrap();
    for order in [|index: usize| 29 - index, |index| index * 7 % 30, |index| (index + 20) % 30] {
        assert_eq!(read("a.csv", table("time,hr", 30, |index| row(order(index)))).unwrap(), expected);
    }
    let forwards = ecg_csv(600);
    let backwards: Vec<_> = forwards.lines().take(1).chain(forwards.lines().rev().take(600)).collect();
    assert_eq!(read("a.csv", backwards.join("\n")).unwrap(), read("a.csv", forwards).unwrap());
}

#[test]
fn a_start_above_the_table_is_used_or_owned_up_to() {
    let under = |titles: &str| read("a.csv", format!("{titles}\nt_s,hr\n0,60\n1,61\n")).unwrap();
    for titles in [
        "# Start time: 2024-03-01 10:00:00",
        "% started=2024-03-01T11:00:00+01:00",
        "Date,01.03.2024\nTime,10:00:00",
        "# start: 1709287200",
        "Born: 1990-01-01\nRecorded: Fri Mar 01 05:00:00 EST 2024",
    ] {
        let loaded = under(titles);
        assert!(loaded.recording.start.unix_ms == TEN_O_CLOCK_MS && !loaded.warns("undated"), "{titles}");
    }
    for titles in ["# Start: 01/03/2024 10:00:00", "# Date: 2024-03-01", "# Start time: 10:00"] {
        assert!(under(titles).recording.undated && under(titles).warns("undated"), "{titles}");
    }
    let of_day = "time,hr\n10:00:00,60\n10:00:01,61\n";
    assert!(read("a.csv", of_day).unwrap().warns("undated"));
    assert_eq!(read("a.csv", format!("# Date: 2024-03-01\n{of_day}")).unwrap().recording.start.unix_ms, TEN_O_CLOCK_MS);
}
