//! Tables as particular apps and devices write them.

use crate::samples::*;
use crate::support::find;
use tactus_record::{Signal, Site};

#[test]
fn apple_watch_in_any_language() {
    for (rate, lead, unit, decimal) in [
        ("Sample Rate,512.5 hertz", "Lead,Lead I", "Unit,µV", "."),
        ("Messrate,512,5\u{a0}Hertz", "Ableitung,Ableitung I", "Einheit,µV", ","),
        ("Fréquence d’échantillonnage;\"512,5 hertz\"", "Dérivation;Dérivation I", "Unité;µV", ","),
        ("サンプルレート,512.5ヘルツ", "リード,リードI", "単位,µV", "."),
    ] {
        let header = format!(
            "Name,A B\nBorn,\"1 Jan 1990\"\nDate,2024-03-01 11:00:00 +0100\nVersion,1.90\nDevice,\"Watch5,1\"\n{rate}\n\n\n{lead}\n{unit}\n"
        );
        let loaded = read("ecg.csv", table(&header, 3, |index| format!("-18{index}{decimal}596"))).unwrap();
        assert_eq!(loaded.values(Signal::Ecg), [-0.180596, -0.181596, -0.182596], "{rate}");
        let recording = loaded.recording;
        assert_eq!(
            (recording.channels[0].rate_hz, recording.start.unix_ms, recording.utc_offset_min),
            (Some(512.5), TEN_O_CLOCK_MS, 60)
        );
    }
}

#[test]
fn actigraph_with_and_without_names_and_times() {
    let settings = "------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.3 Firmware v2.5.0 date format d/MM/yyyy at 30 Hz  Filter Normal -----------\n\
        Serial Number: NEO1\nStart Time 10:00:00\nStart Date 1/03/2024\nEpoch Period (hh:mm:ss) 00:00:00\nDownload Time 12:00:00\n\
        Download Date 2/03/2024\nCurrent Memory Address: 0\nCurrent Battery Voltage: 4.21     Mode = 12\n--------------------------------------------------";
    let names = "Accelerometer X,Accelerometer Y,Accelerometer Z";
    for text in [
        table(settings, 60, |_| "0.25,0,-1".into()),
        table(&format!("{settings}\n{names}"), 60, |_| "\"0,25\",\"0\",\"-1\"".into()),
        table(&format!("{settings}\nTimestamp,{names}"), 60, |i| {
            format!("1/03/2024 10:00:{:06.3},0.25,0,-1", i as f64 / 30.0)
        }),
    ] {
        let loaded = read("raw.csv", &text).unwrap();
        let expected: Vec<_> = (0..60).map(|index| (f64::from(index) / 30.0, 250.0)).collect();
        assert_same(&loaded.series(Signal::Acceleration), &expected, 1e-6, &text[380..]);
        assert_eq!(loaded.recording.start.unix_ms, TEN_O_CLOCK_MS);
    }
    let settings = settings.replace("ss) 00:00:00", "ss) 00:01:00").replace("Mode = 12", "Mode = 61");
    let named = format!("{settings}\nAxis1,Axis2,Axis3,Steps,Lux,Inclinometer Off,Inclinometer Standing");
    for header in [&settings, &named] {
        let epochs = read("epochs.csv", table(header, 9, |_| "20,30,60,7,500,0,60".into())).unwrap();
        assert_eq!((epochs.series(Signal::Counts)[2], epochs.values(Signal::Steps)), ((120.0, 70.0), vec![7.0; 9]));
    }
}

#[test]
fn hrm_holds_intervals_or_rates() {
    let hrm = |interval, rows| {
        format!(
            "[Params]\nDate=20240301\nStartTime=10:00:00.0\nInterval={interval}\n\n[IntTimes]\n1\t2\n\n[HRData]\n{rows}"
        )
    };
    let beats = read("a.hrm", hrm(238, "800\n900\n")).unwrap();
    assert_eq!(
        (beats.values(Signal::BeatInterval), beats.recording.start.unix_ms),
        (vec![800.0, 900.0], TEN_O_CLOCK_MS)
    );
    assert_eq!(
        read("a.hrm", hrm(5, "80\t210\n90\t215\n")).unwrap().series(Signal::HeartRate),
        [(0.0, 80.0), (5.0, 90.0)]
    );
}

pub(crate) fn polar_ecg(hour: u32) -> String {
    table("Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]", 260, |index| {
        let (ms, ns) = (index as f64 * 7.68, 674_467_726_216_804_212 + index as u64 * 7_680_000);
        format!("2024-03-01T{hour}:00:{:06.3};{ns};{ms};{}", 2.0 + ms / 1000.0, wave_uv(index))
    })
}

#[test]
fn a_polar_session_is_one_recording() {
    let (ecg, later) = (polar_ecg(10), polar_ecg(12));
    let rr = "Phone timestamp;RR-interval [ms]\n2024-03-01T10:00:00.000;800\n2024-03-01T10:00:00.800;1750\n2024-03-01T10:00:02.550;812\n";
    let mut files = disk(&[
        ("Polar_H10_55_20240301_100002_ECG.txt", ecg.as_bytes()),
        ("Polar_H10_55_20240301_100000_RR.txt", rr.as_bytes()),
        ("MARKER.txt", b"Phone timestamp;Marker start/stop\n2024-03-01T10:00:03.000;MARKER_START \n"),
    ]);
    let loaded = read_all(&files).unwrap();
    let recording = &loaded.recording;
    assert_eq!(
        (&*recording.devices[0].name, recording.devices[0].site, recording.devices.len()),
        ("Polar H10 55", Site::Chest, 1)
    );
    assert_same(
        &loaded.series(Signal::BeatInterval),
        &[(0.8, 800.0), (2.55, 1750.0), (3.362, 812.0)],
        1e-9,
        "intervals",
    );
    assert_same(&loaded.series(Signal::Ecg)[..2], &[(2.0, 0.0), (2.00768, 0.4)], 1e-6, "ECG");
    assert_eq!((recording.clock_marks[0].t_s, recording.clock_marks[0].sensor.ns), (2.0, 674_467_726_216_804_212));
    assert_eq!((recording.notes[0].t_s, &*recording.notes[0].text), (3.0, "MARKER_START"));

    files.insert("Polar_H10_55_20240301_120002_ECG.txt".into(), later.into());
    assert_eq!(find(&files).len(), 2);
}

#[test]
fn a_polar_sessions_magnetometer_is_not_acceleration_and_a_bad_file_stops_nothing() {
    let stream = |unit: &str| {
        table(&format!("Phone timestamp;sensor timestamp [ns];X [{unit}];Y [{unit}];Z [{unit}]"), 100, |index| {
            let z = if unit == "mg" { 1000.0 } else { 1.1 };
            format!(
                "2024-03-01T10:00:{:06.3};{};0.1;0.2;{z}",
                index as f64 / 50.0,
                700_000_000_000_000_000 + index as u64 * 20_000_000
            )
        })
    };
    let [acceleration, field, rotation] = ["mg", "G", "dps"].map(stream);
    let loaded = read_all(&disk(&[
        ("Polar_Sense_ACC.txt", acceleration.as_bytes()),
        ("Polar_Sense_MAGN.txt", field.as_bytes()),
        ("Polar_Sense_GYRO.txt", rotation.as_bytes()),
        ("Polar_Sense_NEW.txt", b"Phone timestamp;mood\n2024-03-01T10:00:00.000;good\n"),
    ]));
    let loaded = loaded.unwrap();
    assert_eq!(
        loaded.signals().into_iter().filter(|signal| *signal != Signal::Other).collect::<Vec<_>>(),
        [Signal::Acceleration]
    );
    assert!(loaded.warns("Polar_Sense_NEW.txt is left out"));
}

#[test]
fn polar_flow_has_its_start_above_the_table() {
    let header =
        "Name,Sport,Date,Start time,Duration\nA B,RUNNING,01-03-2024,10:00:00,00:00:30\nSample rate,Time,HR (bpm)";
    let loaded =
        read("a.csv", table(header, 30, |index| format!("{},00:00:{index:02},150", if index == 0 { "1" } else { "" })));
    let loaded = loaded.unwrap();
    assert_eq!((loaded.recording.start.unix_ms, loaded.signals()), (TEN_O_CLOCK_MS, vec![Signal::HeartRate]));
}

#[test]
fn an_empatica_session_is_one_recording() {
    let stream = |head: &str, rows, row: &'static str| table(head, rows, |_| row.into()).into_bytes();
    for start in ["1709287200.000000", "2024-03-01 10:00:00"] {
        let loaded = read_all(&disk(&[
            ("s1/ACC.csv", &stream(&format!("{start}, {start}, {start}\n32.0, 32.0, 32.0"), 64, "16,0,64")),
            ("s1/BVP.csv", &stream(&format!("{start}\n64.000000"), 128, "-1.5")),
            ("s1/HR.csv", &stream("1709287210.000000\n1.000000", 5, "71.5")),
            ("s1/TEMP.csv", &stream(&format!("{start}\n4.000000"), 8, "33.1")),
            ("s1/IBI.csv", format!("{start}, IBI\n20.5,0.75\n21.3,0.8\n").as_bytes()),
            ("s1/tags.csv", b"1709287203.25\n"),
            ("s1/EDA.csv", b""),
            ("s1/info.txt", b"The first row is the initial time."),
        ]));
        let loaded = loaded.unwrap();
        assert_eq!((loaded.recording.start.unix_ms, loaded.recording.notes[0].t_s), (TEN_O_CLOCK_MS, 3.25));
        assert_eq!(
            (loaded.values(Signal::Acceleration), loaded.values(Signal::Ppg)),
            (vec![250.0; 64], vec![-1.5; 128])
        );
        assert_eq!(
            (loaded.series(Signal::HeartRate)[0], loaded.values(Signal::SkinTemperature)[0]),
            ((10.0, 71.5), 33.1)
        );
        assert_same(&loaded.series(Signal::PulseInterval), &[(20.5, 750.0), (21.3, 800.0)], 1e-9, "intervals");
    }
}

#[test]
fn wellue_in_both_of_its_spellings() {
    let row = |index: usize, none: &str| {
        if (10..20).contains(&index) || index >= 50 { none.into() } else { "96,70".to_owned() }
    };
    for text in [
        table("Time,Oxygen Level,Pulse Rate,Motion,O2 Reminder,PR Reminder", 60, |index| {
            format!("10:00:{index:02} Mar 01 2024,{},0,0,0", row(index, "--,--"))
        }),
        table("Time,SpO2(%),Pulse Rate(bpm),Motion,SpO2 Reminder,PR Reminder,", 60, |index| {
            format!("\"10:00:{index:02}AM Mar 01, 2024\",{},0,0,0,", row(index, "255,65535"))
        }),
    ] {
        let loaded = read("a.csv", text).unwrap();
        assert_eq!((loaded.values(Signal::Spo2), loaded.values(Signal::HeartRate)), (vec![96.0; 40], vec![70.0; 40]));
        assert_eq!(loaded.gaps_s(), [[10.0, 20.0], [10.0, 20.0], [50.0, 60.0], [50.0, 60.0]]);
        assert_eq!((loaded.recording.start.unix_ms, loaded.recording.warnings.len()), (TEN_O_CLOCK_MS, 0));
    }
}

#[test]
fn shimmer_opensignals_and_movesense() {
    let names =
        ["Timestamp_Unix", "ECG_EMG_Status1", "ECG_LL-RA_24BIT", "Accel_WR_X", "Accel_WR_Y", "Accel_WR_Z", "Battery"];
    let header = format!(
        "\"sep=,\"\n{}\nms,no_units,mV,m/(s^2),m/(s^2),m/(s^2),mV",
        names.map(|name| format!("S_A1_{name}_CAL")).join(",")
    );
    let shimmer = table(&header, 50, |index| format!("{},128,0.5,9.80665,0,0,3900", TEN_O_CLOCK_MS + 8 * index as i64));
    let loaded = read("a.csv", shimmer).unwrap();
    assert_eq!(loaded.signals(), [Signal::Ecg, Signal::Acceleration, Signal::Other]);
    assert_eq!((loaded.series(Signal::Ecg)[1], loaded.values(Signal::Acceleration)[0]), ((0.008, 0.5), 1000.0));

    let json = r#"{"a": {"device": "bitalino", "sensor": ["EDA", "ECG"], "column": ["nSeq", "I1", "A1", "A2"], "resolution": [4, 1, 10, 10], "sampling rate": 100, "date": "2024-3-1", "time": "10:0:0.0"}}"#;
    let loaded = read(
        "a.txt",
        table(&format!("# OpenSignals Text File Format\n# {json}\n# EndOfHeader"), 50, |_| "1\t0\t7\t768\t".into()),
    );
    let loaded = loaded.unwrap();
    assert_eq!((loaded.series(Signal::Ecg)[1], loaded.recording.start.unix_ms), ((0.01, 0.75), TEN_O_CLOCK_MS));

    let movesense = table("   ECG   01.03.2410.00.00125\nTimestamp,Sample", 300, |index| {
        format!("{:.4},{}", 1_709_287_200.0 + index as f64 / 125.0, wave_uv(index))
    });
    let loaded = answer(&movesense, &[(tactus_formats::Topic::EcgUnit, "uv")]).unwrap();
    assert_eq!((loaded.values(Signal::Ecg)[2], loaded.recording.start.unix_ms), (1.2, TEN_O_CLOCK_MS));
}

#[test]
fn actiwatch_in_both_of_its_formats() {
    let awd = table("subject\n01-Mar-2024\n10:00\n 2 \n35\nV1\nM", 9, |index| {
        format!("{}{}", 10 * index, if index == 1 { " M" } else { "" })
    });
    let settings = "\"Actiware-Exportdatei (Version 05.00)\"\n\"Ende:\";\"13/03/2024\"\n\"Zeile\";\"Datum\";\"Zeit\";\"Aktivität\";\"Status\"";
    let export = table(settings, 9, |index| {
        format!("\"{index}\";\"01/03/2024\";\"10:{:02}:{:02}\";\"{}\";\"AKTIV\"", index / 2, index % 2 * 30, 10 * index)
    });
    for (name, text) in [("a.AWD", awd), ("a.csv", export)] {
        let loaded = read(name, text).unwrap();
        assert_eq!(loaded.series(Signal::Counts)[1..3], [(30.0, 10.0), (60.0, 20.0)], "{name}");
        assert!(loaded.recording.start.unix_ms == TEN_O_CLOCK_MS && loaded.warns("another scale"), "{name}");
    }
}
