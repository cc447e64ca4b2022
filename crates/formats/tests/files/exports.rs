//! What is written, and what comes back.

use crate::makers::polar_ecg;
use crate::samples::*;
use crate::support::{Loaded, export};
use tactus_record::{Note, Origin, Signal};

const SAMPLED: [&str; 7] = ["a.csv", "a.tsv.gz", "a.zip", "a.edf", "a.bdf", "my a.hea", "a.hea.zip"];

fn text_of(loaded: &Loaded, beats: &[(f64, bool)], name: &str) -> (String, Vec<String>) {
    let (disk, warnings) = export(loaded, beats, name).unwrap();
    (String::from_utf8(disk[name].clone()).unwrap(), warnings)
}

/// An ECG at 125 Hz with a hole from 2 s to 3 s.
fn holed() -> Loaded {
    let row = |index: usize| format!("2024-03-01T11:00:{:06.3}+01:00,{}", 0.25 + index as f64 / 125.0, wave_uv(index));
    read(
        "a.csv",
        table("time,ecg_uv", 700, |index| if (250..375).contains(&index) { String::new() } else { row(index) }),
    )
    .unwrap()
}

#[test]
fn samples_times_gaps_notes_and_the_demo_mark_come_back() {
    let mut loaded = holed();
    loaded.recording.origin = Origin::Demo;
    loaded.recording.notes =
        vec![Note { t_s: 1.0, text: "=Größe, \"x\"".into() }, Note { t_s: 2.5, text: "'+1".into() }];
    for name in SAMPLED {
        let back = read_all(&export(&loaded, &[(1.0, false), (1.8, true)], name).unwrap().0).unwrap();
        assert_same(&back.series(Signal::Ecg), &loaded.series(Signal::Ecg), 1e-6, name);
        assert_eq!(back.gaps_s()[0], [2.0, 3.0], "{name}");
        let (recording, original) = (back.recording, &loaded.recording);
        assert_eq!(
            (recording.start, recording.utc_offset_min, recording.origin),
            (original.start, 60, Origin::Demo),
            "{name}"
        );
        assert_eq!((&recording.notes, &recording.warnings), (&original.notes, &vec![]), "{name}");
    }
    let intervals = export(&loaded, &[(1.0, false), (1.8, true)], "a.txt").unwrap().0;
    assert_eq!(read_all(&intervals).unwrap().recording.origin, Origin::Demo);
}

#[test]
fn csv_shows_gaps_and_cannot_hold_a_formula() {
    let mut loaded = holed();
    loaded.recording.notes = vec![Note { t_s: 0.0, text: "\t=cmd()\n@x".into() }];
    let (text, _) = text_of(&loaded, &[], "a.csv");
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(lines[..2], ["t_s,ecg_mv,time,gap,note", "0,0,2024-03-01T11:00:00.250+01:00,,\"'=cmd() @x\""]);
    assert_eq!(lines[251], "2,,2024-03-01T11:00:02.250+01:00,\"ecg_mv for 1 s: No data\",");
}

#[test]
fn csv_carries_sensor_time_and_invents_no_zone() {
    let (text, _) = text_of(&read("Polar_H10_ECG.txt", polar_ecg(10)).unwrap(), &[], "a.csv");
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(
        (lines[0], lines[2]),
        ("t_s,ecg_mv,time,sensor_time_ns", "0.00768,0.4,2024-03-01T10:00:02.008,674467726224484212")
    );
}

#[test]
fn sensor_time_survives_a_spreadsheets_spelling() {
    let loaded = read("a.csv", "t_s,hr_bpm,sensor_time_ns\n0,60,5000000000.0\n1,61,6000000000.0\n").unwrap();
    assert_eq!(text_of(&loaded, &[], "a.csv").0, "t_s,hr_bpm,sensor_time_ns\n0,60,5000000000\n1,61,6000000000\n");
}

#[test]
fn channels_at_different_rates_keep_their_sites_and_times() {
    let row = |index: usize| {
        let motion = if index.is_multiple_of(5) { format!("{index},0,1000") } else { ",,".into() };
        format!("{},{},{motion}", index as f64 / 125.0, wave_uv(index))
    };
    let loaded = read("a.csv", table("t_s,ecg_uv,leg_x_mg,leg_y_mg,leg_z_mg", 500, row)).unwrap();
    for name in ["a.csv", "a.edf"] {
        let back = read_all(&export(&loaded, &[], name).unwrap().0).unwrap();
        assert_same(&back.series(Signal::Acceleration), &loaded.series(Signal::Acceleration), 1e-6, name);
        assert_eq!(back.recording.devices[1].site, tactus_record::Site::Leg);
    }
    let (disk, warnings) = export(&loaded, &[], "a.hea").unwrap();
    assert_eq!(read_all(&disk).unwrap().values(Signal::Acceleration)[..7], [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert!(warnings[0].contains("interpolated"));
}

#[test]
fn intervals_never_span_a_break() {
    let (text, warnings) = text_of(&holed(), &[(0.5, false), (1.3, true), (3.2, false), (4.05, true)], "a.txt");
    assert_eq!(text, "800\n850\n");
    assert!(warnings[0].contains("one place"));
    assert_eq!(text_of(&read("a.txt", "0.812\n1.0235\n").unwrap(), &[], "b.txt").0, "812\n1023.5\n");
}

#[test]
fn a_format_that_cannot_hold_the_recording_says_so() {
    let intervals = read("a.txt", "812\n900\n").unwrap();
    let weeks_apart = read("a.csv", ecg_csv(600) + "3000000,0.001\n").unwrap();
    for (loaded, name, cause) in [
        (&holed(), "a.txt", "No beats"),
        (&intervals, "a.hea", "no signal"),
        (&weeks_apart, "a.edf", "nearly all gaps"),
        (&intervals, "a.xls", "must end in"),
    ] {
        assert!(export(loaded, &[], name).unwrap_err().to_string().contains(cause), "{name}");
    }
}
