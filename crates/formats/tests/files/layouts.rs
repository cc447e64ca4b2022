//! Tables that are not one plain header above one sample a row.

use crate::samples::*;
use tactus_formats::{Error, Topic};
use tactus_record::Signal;

fn interval_ms(index: usize) -> usize {
    800 + index * 37 % 90
}

fn beat_ms(index: usize) -> usize {
    (0..=index).map(interval_ms).sum()
}

#[test]
fn names_and_settings_in_many_places_read_as_the_clean_table() {
    let expected = read("a.csv", ecg_csv(600)).unwrap().series(Signal::Ecg);
    let timed = |header| table(header, 600, |index| format!("{},{}", 8 * index, wave_uv(index)));
    let bare = |header| table(header, 600, |index| wave_uv(index).to_string());
    let in_line = |mark| (0..600).map(|index| wave_uv(index).to_string()).collect::<Vec<_>>().join(mark);
    for text in [
        timed("dev7_time_ms,dev7_ecg_uv"),
        timed("com.maker.ecg.time,com.maker.ecg.ecg\nms,uV"),
        timed("'Elapsed time','ECG'\n\n'ms','uV'"),
        timed("ECG\nTime (ms),Value (uV)"),
        timed("% Other settings = none\n# Unit: uV\ntime,ecg"),
        bare("# Sampling Rate (Hz):= 125.00\n# Labels:= ECG\n# Units: uV"),
        bare("# sampling interval (ms): 8\necg_uv"),
        format!("# fs=125\necg_uv\n{}", in_line(" ")),
        format!("# fs=125\necg_uv\n[{}]\n", in_line(", ")),
    ] {
        let loaded = read("a.csv", &text).unwrap_or_else(|error| panic!("{}: {error}", &text[..50]));
        assert_same(&loaded.series(Signal::Ecg), &expected, 2e-6, &text[..50]);
    }
    let long_line = answer(&"512 ".repeat(40_000), &[(Topic::Columns, "ppg"), (Topic::Rate, "100")]).unwrap();
    assert_eq!(long_line.recording.duration_s, 400.0);
}

#[test]
fn beat_times_are_the_intervals_between_them() {
    let expected: Vec<_> = (1..40).map(|index| interval_ms(index) as f64).collect();
    let seconds = |header| table(header, 40, |index| format!("{:9.3}", beat_ms(index) as f64 / 1e3));
    let counted = |header, per_ms: f64| table(header, 40, |index| (beat_ms(index) as f64 * per_ms).to_string());
    let beside = table("", 39, |index| format!("{} {}", beat_ms(index + 1) as f64 / 1e3, interval_ms(index + 1)));
    for text in [seconds(""), seconds("R peaks"), seconds("time"), seconds("rr"), counted("beat_ms", 1.0), beside] {
        let loaded = read("a.txt", &text).unwrap_or_else(|error| panic!("{}: {error}", &text[..30]));
        assert_eq!(loaded.values(Signal::BeatInterval), expected, "{}", &text[..30]);
    }
    let numbered = counted("rpeaks", 0.5);
    assert!(read("a.txt", table("", 40, |index| (index as f64 * 0.8).to_string())).is_err(), "a clock is no heart");
    let whole = table("rpeaks", 40, |index| (beat_ms(index) / 2).to_string());
    assert!(matches!(read("a.txt", whole), Err(Error::Unclear(question)) if question.topic == Topic::Rate));
    assert_eq!(answer(&numbered, &[(Topic::Rate, "500")]).unwrap().values(Signal::BeatInterval), expected);
}

#[test]
fn a_long_table_has_a_channel_for_each_kind() {
    let kinds = ["HeartRate,count/min,70", "SpO2,%,96", "Mood,,3"];
    let text =
        table("time,type,unit,value", 30, |index| format!("2024-03-01T10:00:{:02}Z,{}", index % 10, kinds[index / 10]));
    let loaded = read("a.csv", text).unwrap();
    assert_eq!((loaded.values(Signal::HeartRate), loaded.values(Signal::Spo2)), (vec![70.0; 10], vec![96.0; 10]));
    assert_eq!(loaded.recording.warnings, ["The rows of \"Mood\" are left out."]);
}

#[test]
fn times_and_three_axes_need_no_header() {
    let rows = |x: f64| table("", 100, |index| format!("2024-03-01 10:00:{:06.3},{x},0.1,0.95", index as f64 / 50.0));
    let loaded = read("a.csv", rows(0.25)).unwrap();
    assert_eq!(
        (loaded.values(Signal::Acceleration), loaded.recording.start.unix_ms),
        (vec![250.0; 100], TEN_O_CLOCK_MS)
    );
    assert!(matches!(read("a.csv", rows(300.0)), Err(Error::Unclear(question)) if question.topic == Topic::Columns));
}

#[test]
fn what_no_answer_can_mend_is_refused_and_not_asked_about() {
    for (text, cause) in [
        ("when,who\n2024-03-01 10:00,Ann\n2024-03-02 10:00,Bo\n", "holds numbers"),
        ("{\"samples\": [1, 2, 3]}", "JSON"),
        ("<?xml version=\"1.0\"?><a>1</a>", "XML"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n", "Git LFS"),
    ] {
        assert!(refusal(read("a.csv", text)).contains(cause), "{cause}");
    }
}
