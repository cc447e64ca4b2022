//! CSV as people save it.

use crate::samples::*;
use tactus_formats::{Error, Topic};
use tactus_record::{Origin, Signal, Site, Timing};

fn stamped(header: &str, stamp: impl Fn(f64) -> String) -> String {
    table(header, 600, |index| format!("{},{}", stamp(index as f64 / 125.0), wave_uv(index)))
}

#[test]
fn untidy_files_read_as_the_clean_one() {
    let clean = ecg_csv(600);
    let expected = read("a.csv", &clean).unwrap().series(Signal::Ecg);
    assert_eq!(expected[2], (0.016, 1.2));
    let european = clean.replace(',', ";").replace('.', ",");
    let micro = stamped("Time (s),ECG (µV)", |t_s| t_s.to_string());
    let variants: Vec<(&str, Vec<u8>)> = vec![
        ("mark", format!("\u{feff}{clean}").into()),
        ("UTF-16", format!("\u{feff}{micro}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16 unmarked", micro.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Windows-1252", micro.chars().map(|c| c as u8).collect()),
        ("returns", clean.replace('\n', "\r").into()),
        ("Windows lines", clean.replace('\n', "\r\n").into()),
        ("semicolons", european.clone().into()),
        ("tabs and commas", european.replace(';', "\t").into()),
        ("spaces", clean.replace(',', "   ").into()),
        (
            "quoted commas",
            european.lines().map(|l| format!("\"{}\"\n", l.replace(';', "\",\""))).collect::<String>().into(),
        ),
        ("upper case", clean.to_uppercase().into()),
        ("titles", format!("ECG\nExported 2024-01-01, by ward 7\n\n{clean}").into()),
        ("blank rows", clean.replace('\n', "\n\n,\n").into()),
        ("trailing separators", clean.replace('\n', ",,\n").into()),
        ("no last line end", clean.trim_end().into()),
        ("units row", clean.replace("t_s,ecg_mv", "time,ecg\ns,mV").into()),
        ("no units", clean.replace("t_s,ecg_mv", "time,ecg").into()),
        ("repeated header", clean.replace("\n2.000,", "\nt_s,ecg_mv\n2.000,").into()),
        ("elapsed ms", stamped("time,ecg_uv", |t_s| format!("{:.0}", 5000.0 + t_s * 1e3)).into()),
        ("Unix s", stamped("timestamp,ecg_uv", |t_s| format!("{:.3}", 1.7e9 + t_s)).into()),
        ("Unix ns", stamped("timestamp,ecg_uv", |t_s| format!("{:.0}000000", 1.7e12 + t_s * 1e3)).into()),
        ("ISO", stamped("time,ecg_uv", |t_s| format!("2024-03-01T10:00:{t_s:06.3}+01:00")).into()),
        ("date apart", stamped("date,time,ecg_uv", |t_s| format!("25/03/2024,10:00:{t_s:06.3}")).into()),
        ("minutes", stamped("elapsed,ecg_uv", |t_s| format!("0:{t_s:06.3}")).into()),
        ("rate in title", table("Sampling rate: 125 Hz\necg_uv", 600, |index| wave_uv(index).to_string()).into()),
    ];
    for (name, bytes) in variants {
        let loaded = read("a.csv", bytes).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_same(&loaded.series(Signal::Ecg), &expected, 2e-6, name);
        assert_eq!(loaded.recording.warnings, [""; 0], "{name}");
    }
}

#[test]
fn interval_lists_read_alike_in_any_unit_and_notation() {
    for text in [
        "812\n1023\n990\n",
        "0.812\n1.023\n0.99",
        "0,812\n1,023\n0,99\n",
        "RR\n812\n1,023\n990\n",
        "rr_ms;\n812;\n1.023;\n990;\n",
    ] {
        let loaded = read("a.txt", text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_same(
            &loaded.series(Signal::BeatInterval),
            &[(0.812, 812.0), (1.835, 1023.0), (2.825, 990.0)],
            1e-9,
            text,
        );
    }
}

#[test]
fn a_comma_between_two_columns_is_not_a_decimal_mark() {
    for text in ["t_s,rr_ms\n0.0,860\n0.892,892\n1.812,920\n", "rr_ms,hr_bpm\n860,70\n892,67\n920,65\n"] {
        assert_eq!(read("a.csv", text).unwrap().values(Signal::BeatInterval), [860.0, 892.0, 920.0]);
    }
    let Err(Error::Unclear(question)) = read("a.csv", "0,512\n4,515\n8,520\n") else { panic!("nothing was asked") };
    assert_eq!(question.preview[1], ["0", "512"]);
}

#[test]
fn columns_that_go_unused_are_named() {
    let loaded = read("a.csv", "t_s,ppg,hr_bpm,x_mg,lux\n0,1,,5,7\n0.02,2,,5,7\n").unwrap();
    assert_eq!(
        loaded.recording.warnings,
        ["These columns are kept but not analysed: x_mg, lux.", "\"Heart rate\" has no values."]
    );
}

#[test]
fn what_is_unclear_is_asked_and_the_answer_is_used() {
    let values = |header| table(header, 600, |index| wave_uv(index).to_string());
    let cases = [
        (values("ecg_uv"), Topic::Rate, "125"),
        (stamped("a,b", |t_s| t_s.to_string()), Topic::Columns, "t_s,ecg_uv"),
        (stamped("t_s,ecg", |t_s| t_s.to_string()), Topic::EcgUnit, "uv"),
        (stamped("t_s,ecg_uv", |t_s| format!("{:.0}", t_s * 1e3)), Topic::TimeUnit, "ms"),
        (stamped("time,ecg_uv", |t_s| format!("01/02/2024 10:00:{t_s:06.3}")), Topic::DateOrder, "dmy"),
    ];
    let expected = read("a.csv", ecg_csv(600)).unwrap().series(Signal::Ecg);
    for (text, topic, given) in cases {
        let Err(Error::Unclear(question)) = read("a.csv", &text) else { panic!("{topic:?} was not asked") };
        assert_eq!((question.topic, question.preview.len()), (topic, 7));
        assert_same(&answer(&text, &[(topic, given)]).unwrap().series(Signal::Ecg), &expected, 2e-6, given);
    }
    for (text, topic) in [
        ("t_s,x,y,z\n0,10,20,250\n0.02,10,20,251\n", Topic::AccelerationUnit),
        ("rr_ms\n0.8\n0.9\n", Topic::IntervalUnit),
        ("t_s\tppg\n0\t1,234\n1\t1,250\n", Topic::Decimal),
        ("time,ecg_mv\n0,0.1\n1,0.2\n2,0.1\n", Topic::TimeUnit),
    ] {
        assert!(matches!(read("a.csv", text), Err(Error::Unclear(question)) if question.topic == topic), "{topic:?}");
    }
}

#[test]
fn a_bare_wave_is_not_taken_for_beat_intervals() {
    let spike = |index: usize| 600 - 150 * (index % 100).abs_diff(50).min(4);
    let ecg = table("", 3000, |index| (1000 + spike(index) + index % 3).to_string());
    let pulse = table("", 3000, |index| format!("{:.0}", 600.0 + 150.0 * (index as f64 / 8.0).sin()));
    // At 55 Hz each R wave is one sample.
    let slow = table("", 800, |index| (if index % 47 == 5 { 850 } else { 600 + index * 37 % 11 }).to_string());
    let with_rate = answer("812\n790\n805\n", &[(Topic::Rate, "50")]);
    for outcome in [ecg, pulse, slow].map(|text| read("a.txt", text)).into_iter().chain([with_rate]) {
        assert!(matches!(outcome, Err(Error::Unclear(question)) if question.topic == Topic::Columns));
    }
}

#[test]
fn intervals_with_early_beats_are_not_taken_for_a_wave() {
    let mut rng = fastrand::Rng::with_seed(5);
    let beat = |_| if rng.u8(..40) == 0 { "520\n1080\n".into() } else { format!("{}\n", rng.u16(785..815)) };
    let text: String = (0..3000).map(beat).collect();
    assert_eq!(read("a.txt", &text).unwrap().values(Signal::BeatInterval).len(), text.lines().count());
}

#[test]
fn a_table_is_demo_data_only_if_its_mark_is_true() {
    for (mark, origin) in
        [("1", Origin::Demo), ("True", Origin::Demo), ("0.0", Origin::Wearable), ("False", Origin::Wearable)]
    {
        assert_eq!(read("a.csv", format!("t_s,hr_bpm,simulated\n0,60,{mark}\n")).unwrap().recording.origin, origin);
    }
}

#[test]
fn rounded_times_give_the_true_rate() {
    for (rate_hz, decimals) in [(360.0, 3), (360.0, 2), (130.62, 3), (256.0, 3), (130.0, 0), (55.5556, 2)] {
        let text = table("t_s,ecg_uv", (rate_hz * 70.0) as usize, |i| {
            format!("{:.decimals$},{}", i as f64 / rate_hz, wave_uv(i))
        });
        let loaded = read("a.csv", text).unwrap();
        assert!(
            loaded.chunks.iter().all(|chunk| matches!(chunk.timing, Timing::Even { .. })),
            "{rate_hz} to {decimals}"
        );
        assert_eq!(loaded.gaps_s(), [[0.0; 2]; 0]);
        let series = loaded.series(Signal::Ecg);
        let worst_s =
            series.iter().enumerate().map(|(i, (t_s, _))| (t_s - i as f64 / rate_hz).abs()).fold(0.0, f64::max);
        assert!(worst_s < 0.6 * 0.1f64.powi(decimals as i32), "{rate_hz} Hz to {decimals} decimals is {worst_s} s out");
    }
}

#[test]
fn uneven_times_are_kept() {
    let time_s = |index: usize| (index * 20 + index * 7 % 13) as f64 / 1000.0;
    let loaded = read("a.csv", table("t_s,ppg", 500, |index| format!("{},{index}", time_s(index)))).unwrap();
    let expected: Vec<_> = (0..500).map(|index| (time_s(index), index as f64)).collect();
    assert_same(&loaded.series(Signal::Ppg), &expected, 1e-9, "uneven");
    assert!(loaded.gaps_s().is_empty());
}

#[test]
fn missing_rows_and_cells_are_gaps() {
    let row = |index: usize| match index {
        100..150 => String::new(),
        300 => "6,NaN".into(),
        400 => "8,oops".into(),
        _ => format!("{},{index}", index as f64 / 50.0),
    };
    let loaded = read("a.csv", table("t_s,ppg", 500, row)).unwrap();
    assert_eq!(loaded.gaps_s(), [[2.0, 3.0], [6.0, 6.02], [8.0, 8.02]]);
    assert_eq!(loaded.recording.warnings, ["Line 402 cannot be read and is left out: \"oops\"."]);
}

#[test]
fn sites_are_devices_and_units_are_scales() {
    let header = "t_s,wrist_x_g,wrist_y_g,wrist_z_g,leg_x,leg_y,leg_z";
    let loaded = read("a.csv", table(header, 50, |index| format!("{},0.5,0,1,0,9.8,0", index as f64 / 25.0))).unwrap();
    let recording = &loaded.recording;
    assert_eq!(recording.devices.iter().map(|device| device.site).collect::<Vec<_>>(), [Site::Wrist, Site::Leg]);
    assert_eq!(recording.channels.iter().map(|channel| channel.scale.round()).collect::<Vec<_>>(), [1000.0, 102.0]);
    assert_eq!(loaded.chunks[0].raw[..3], [0.5, 0.0, 1.0]);
}

#[test]
fn clocks_pass_midnight_and_the_end_of_summer_time() {
    for rows in [
        "23:59:59,60\n00:00:00,61\n00:00:01,62",
        "2024-10-27 02:59:59,60\n2024-10-27 02:00:00,61\n2024-10-27 02:00:01,62",
    ] {
        let loaded = read("a.csv", format!("time,hr\n{rows}\n")).unwrap();
        assert_eq!(loaded.series(Signal::HeartRate), [(0.0, 60.0), (1.0, 61.0), (2.0, 62.0)]);
    }
}

#[test]
fn a_row_cut_in_two_is_left_out() {
    let whole = ecg_csv(600);
    for cut in 2..11 {
        let loaded = read("a.csv", &whole[..whole.len() - cut]).unwrap();
        assert!(loaded.is_cut_off() && loaded.series(Signal::Ecg).len() == 599, "{cut} bytes short");
    }
}

#[test]
fn refusals_name_their_cause() {
    for (text, cause) in [
        ("", "empty"),
        ("t_s,ecg_mv\n", "No rows"),
        ("Dear diary,\nnothing happened.\n", "No rows of numbers"),
        ("t_s,hr_bpm\n100,60\n50,61\n", "goes back by 50.0 s at line 3"),
        ("t_s,hr_bpm\n0,60\n1e12,61\n", "over 62 days"),
        ("t_s,ecg_mv\n0,000,0,15\n0,004,0,17\n", "semicolons"),
        (&"1".repeat(100_000), "longer than the limit"),
        (&table("t_s,ppg", 50, |index| format!("{index},{}", if index < 9 { "1" } else { "x" })), "41 of 50 rows"),
    ] {
        let refusal = refusal(read("a.csv", text));
        assert!(refusal.contains(cause), "{refusal}");
    }
}
