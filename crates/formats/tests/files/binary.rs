//! EDF and WFDB. tests/python/test_files.py compares both with independent readers.

use crate::samples::*;
use crate::support::{export, find};
use tactus_record::Signal;

/// One ECG at 4 Hz, in records of a second that start at `onsets_s`.
pub(crate) fn edf(kind: &str, onsets_s: &[f64]) -> Vec<u8> {
    let records = onsets_s.len();
    let mut text =
        format!("{:8}{:80}{:80}01.03.2410.00.00{:8}{kind:44}{records:<8}{:8}{:4}", "0", "X", "X", "768", "1", "2");
    let fields = [("ECG II", "EDF Annotations", 16), ("", "", 80), ("uV", "", 8), ("-1000", "-1", 8), ("1000", "1", 8)];
    let more = [("-500", "-32768", 8), ("500", "32767", 8), ("", "", 80), ("4", "16", 8), ("", "", 32)];
    text.extend(fields.iter().chain(&more).map(|&(ecg, notes, width)| format!("{ecg:width$}{notes:width$}")));
    let mut bytes = text.into_bytes();
    for onset_s in onsets_s {
        bytes.extend([1i16, -2, 3, 500].map(i16::to_le_bytes).concat());
        bytes.extend(format!("{:\0<32}", format!("+{onset_s}\x14\x14\0+{onset_s}\x14Mark\x14\0")).bytes());
    }
    bytes
}

fn with_field(mut bytes: Vec<u8>, at: usize, text: &str) -> Vec<u8> {
    bytes[at..at + text.len()].copy_from_slice(text.as_bytes());
    bytes
}

#[test]
fn breaks_in_edf_are_gaps() {
    let loaded = read("a.edf", edf("EDF+D", &[0.5, 1.5, 10.5])).unwrap();
    assert_eq!(loaded.values(Signal::Ecg)[..4], [0.002, -0.004, 0.006, 1.0]);
    assert_eq!(loaded.gaps_s(), [[2.0, 10.0]]);
    assert_eq!(loaded.recording.start.unix_ms, 1_709_287_200_500);
    assert_eq!(loaded.recording.notes.iter().map(|note| note.t_s).collect::<Vec<_>>(), [0.0, 1.0, 10.0]);
}

#[test]
fn cut_off_files_give_their_whole_records_and_frames() {
    let whole = edf("EDF+C", &[0.0, 1.0, 2.0]);
    let loaded = read("a.edf", &whole[..whole.len() - 1]).unwrap();
    assert!(loaded.is_cut_off() && loaded.values(Signal::Ecg).len() == 8);
    assert!(refusal(read("a.edf", &whole[..300])).contains("cut off"));

    let header = b"a 2 100 50\na.dat 16 10 16 0 0 0 0 II\na.dat 16 10 16 0 0 0 0 V1\n";
    let loaded = read_all(&disk(&[("a.hea", header), ("a.dat", &[5, 0, 6, 0, 7, 0, 8])])).unwrap();
    assert!(loaded.is_cut_off() && loaded.values(Signal::Ecg) == [0.5]);
}

#[test]
fn absurd_edf_headers_are_refused() {
    for (at, text, cause) in [
        (236, "99999999", "62 days"),
        (244, "0       ", "sample rate"),
        (244, "NaN     ", "62 days"),
        (252, "9999", "9999 signals"),
        (256 + 2 * 128, "-500    ", "impossible scale"),
        (256 + 2 * 216 + 8, "99999999", "records of"),
    ] {
        let refusal = refusal(read("a.edf", with_field(edf("EDF+C", &[0.0]), at, text)));
        assert!(refusal.contains(cause), "{text}: {refusal}");
    }
}

#[test]
fn absurd_wfdb_headers_are_refused() {
    for (header, cause) in [
        ("a 99999 100", "99999 signals"),
        ("a 1 1e30\na.dat 16", "sample rate"),
        ("a 1 100 999999999999\na.dat 16", "62 days"),
        ("a 1 100\na.dat 16 nan", "impossible scale"),
        ("a 1 100\na.dat 17", "not a WFDB signal format"),
        ("a 1 100\n../a.dat 16", "outside its own folder"),
        ("a 1 100\nb.dat 16", "b.dat was not found"),
        ("a 2 100\na.dat 16", "cut off"),
        ("a/1 1 100\na 5", "no signals"),
    ] {
        let refusal = refusal(read_all(&disk(&[("a.hea", header.as_bytes()), ("a.dat", &[0; 8])])));
        assert!(refusal.contains(cause), "{header}: {refusal}");
    }
}

#[test]
fn segments_may_differ_in_gain_and_leave_gaps() {
    let loaded = read_all(&disk(&[
        ("a.hea", b"a/4 1 10 14\nlayout 0\none 2\n~ 10\ntwo 2\n"),
        ("layout.hea", b"layout 1 10 0\n~ 0 100/mV 16 0 0 0 0 II\n"),
        ("one.hea", b"one 1 10 2\none.dat 16 100/mV 16 0 0 0 0 II\n"),
        ("one.dat", &[50, 0, 0, 0x80]),
        ("two.hea", b"two 1 10 2\ntwo.dat 80 10(2)/mV 8 0 0 0 0 II\n"),
        ("two.dat", &[135, 140]),
    ]));
    let loaded = loaded.unwrap();
    assert_same(&loaded.series(Signal::Ecg), &[(0.0, 0.5), (1.2, 0.5), (1.3, 1.0)], 1e-9, "segments");
    assert_eq!(loaded.gaps_s(), [[0.1, 1.2]]);
}

#[test]
fn an_ecg_in_the_wrong_unit_is_not_calibrated() {
    let loaded = read("a.edf", with_field(edf("EDF+C", &[0.0]), 256 + 2 * 96, "V ")).unwrap();
    assert!(!loaded.recording.channels[0].is_calibrated() && loaded.recording.warnings[0].contains("unit is wrong"));
}

/// Signals with a label and a digital maximum, each with these samples in one record of a second.
fn plain_edf(signals: &[(&str, &str)], samples: &[i16]) -> Vec<u8> {
    let (count, length) = (signals.len(), samples.len().to_string());
    let mut text = format!("{:168}01.03.2410.00.00{:<52}{:8}{:8}{count:<4}", "0", 256 * (count + 1), "1", "1");
    text.extend(signals.iter().map(|signal| format!("{:16}", signal.0)));
    for (field, width) in [
        ("", 80),
        ("uV", 8),
        ("-300000", 8),
        ("300000", 8),
        ("-30000", 8),
        ("max", 8),
        ("", 80),
        (&length, 8),
        ("", 32),
    ] {
        text.extend(signals.iter().map(|signal| format!("{:width$}", if field == "max" { signal.1 } else { field })));
    }
    text.bytes().chain(samples.repeat(count).into_iter().flat_map(i16::to_le_bytes)).collect()
}

#[test]
fn one_odd_channel_or_a_spell_on_the_rails_spoils_nothing() {
    let samples: Vec<_> = (0..500).map(|index| if index < 150 { 30_000 } else { wave_uv(index) as i16 / 10 }).collect();
    let signals = [("Dummy", "-30000"), ("ECG2", "30000"), ("Odd", "n/a"), ("PlethWV", "30000")];
    let loaded = read("a.edf", plain_edf(&signals, &samples)).unwrap();
    assert_eq!((loaded.signals(), loaded.values(Signal::Ecg)[202]), (vec![Signal::Ecg, Signal::Ppg], 1.2));
    assert!(loaded.recording.channels[0].is_calibrated() && loaded.warns("\"Dummy\" is left out"));

    let header = b"db/a 2 100\ndb/a.dat 16 10 16 0 0 0 0 II\ndb/b.dat 16 10 16 0 0 0 0 V1\n";
    let loaded = read_all(&disk(&[("a.hea", header), ("a.dat", &[5, 0])])).unwrap();
    assert!(loaded.values(Signal::Ecg) == [0.5] && loaded.warns("b.dat was not found"));
}

#[test]
fn a_start_is_read_in_any_spelling_or_else_owned_up_to() {
    let record = |start: &str| {
        read_all(&disk(&[
            ("a.hea", format!("a 1 100 1 {start}\na.dat 16 10 16 0 0 0 0 II").as_bytes()),
            ("a.dat", &[5, 0]),
        ]))
        .unwrap()
    };
    for (start, later_ms) in [
        ("10:0:0 1/3/2024", 0),
        ("2024-03-01 10:00:00", 0),
        ("01-Mar-2024 10:00:00", 0),
        ("31:25.894 01/03/2024", 1_885_894 - 36_000_000),
        ("25 01/03/2024", 25_000 - 36_000_000),
    ] {
        assert_eq!(record(start).recording.start.unix_ms, TEN_O_CLOCK_MS + later_ms, "{start}");
    }
    assert!(record("10:00:00").warns("undated") && record("10:00:00 45/45/2024").warns("undated"));
    assert!(!record("0:0:0 0/0/0").warns("undated"));
    assert!(read("a.edf", with_field(edf("EDF+C", &[0.0]), 168, "41.13.24")).unwrap().warns("undated"));
}

/// Beats at samples 100, 180 and 2,230, the last reached by a skip, and a change of rhythm at the second.
pub(crate) fn annotations() -> Vec<u8> {
    let words = |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let rhythm = [words(&[1 << 10 | 100, 5 << 10 | 80, 28 << 10, 63 << 10 | 5]), b"(AFIB\0".into()].concat();
    [rhythm, words(&[59 << 10, 0, 2000, 1 << 10 | 50, 0])].concat()
}

#[test]
fn annotations_are_notes_beside_a_signal_and_intervals_without_one() {
    let (header, marks) = (b"a 1 100\na.dat 16 10 16 0 0 0 0 II\n", annotations());
    let whole = read_all(&disk(&[("a.hea", header), ("a.dat", &[0; 600]), ("a.atr", &marks)])).unwrap();
    let note = &whole.recording.notes[0];
    assert_eq!((whole.signals(), note.t_s, &*note.text), (vec![Signal::Ecg], 1.8, "Rhythm: AFIB"));
    let alone = read_all(&disk(&[("a.hea", b"a 0 100\n"), ("a.ecg", &marks)])).unwrap();
    assert_eq!(alone.series(Signal::BeatInterval), [(1.8, 800.0), (22.3, 20_500.0)]);
    assert!(matches!(read("a.atr", marks), Err(tactus_formats::Error::Unclear(_))), "the rate is asked for");
}

#[test]
fn a_records_files_are_named_as_its_header_names_it() {
    let (files, warnings) = export(&read("a.csv", ecg_csv(300)).unwrap(), &[(0.5, false)], "my night (2).hea").unwrap();
    assert_eq!(files.keys().collect::<Vec<_>>(), ["my_night__2_.dat", "my_night__2_.hea", "my_night__2_.qrs"]);
    assert!(files["my_night__2_.hea"].starts_with(b"my_night__2_ 1 ") && warnings[0].contains("my_night__2_.hea"));
    assert_eq!(find(&files).len(), 1);
}
