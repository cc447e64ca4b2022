//! A column's name is a hint that its values must bear out, and a missing sample is a gap however it is written.

use crate::samples::*;
use tactus_formats::{Error, Topic};
use tactus_record::Signal;

fn pulse(index: usize, middle: f64, size: f64) -> f64 {
    (middle + size * (index as f64 / 100.0 * 1.2 * std::f64::consts::TAU).sin()).round()
}

#[test]
fn a_wave_named_as_a_heart_rate_is_a_pulse_wave() {
    for (time, middle, size) in [("t_ms", 500.0, 200.0), ("time", 500.0, 200.0), ("t_ms", 110.0, 40.0)] {
        let text = table(&format!("{time},hr"), 1000, |index| format!("{},{}", 10 * index, pulse(index, middle, size)));
        let loaded = read("a.csv", text).unwrap();
        assert!(loaded.signals() == [Signal::Ppg] && loaded.warns("wave"), "{time} around {middle}");
        assert!((loaded.recording.duration_s - 10.0).abs() < 0.02);
    }
    let repeated = read("a.csv", table("t_ms,hr", 1000, |index| format!("{},{}", 10 * index, 60 + index / 100 * 3)));
    assert_eq!(repeated.unwrap().signals(), [Signal::HeartRate]);
}

#[test]
fn intervals_that_are_something_else_are_not_analysed() {
    let breaths = table("t_s,hr,rr", 60, |index| format!("{index},70,{}", 14 + index % 3));
    let held = table("t_s,ppg,rr_ms", 900, |index| {
        format!("{},{},{}", index as f64 / 100.0, pulse(index, 0.0, 9.0), 800 + index / 80)
    });
    let counts = table("t_s,hr,NN50,pNN50", 60, |index| format!("{},70,{},12", 300 * index, 500 + index));
    for text in [breaths, held, counts] {
        let loaded = read("a.csv", &text).unwrap();
        assert!(!loaded.signals().contains(&Signal::BeatInterval) && loaded.warns("not analysed"), "{}", &text[..20]);
    }
    let summaries = table("Date time,RMSSD,NN50,HR", 9, |day| format!("2024-03-1{day} 07:00:00,40,59,55"));
    assert!(refusal(read("a.csv", summaries)).contains("summary"));
    assert!(refusal(read("a.csv", "date,steps\n2024-03-01,9000\n2024-03-02,7000\n")).contains("summary"));
}

#[test]
fn three_axes_without_gravity_are_acceleration_only_with_a_unit() {
    let axes = |header: &str, z: f64, size: f64| {
        let swing = |index: usize| size * (index as f64 / 4.0).sin();
        table(header, 400, |index| {
            format!("{},{:.3},0.01,{:.3}", index as f64 / 50.0, swing(index), z + swing(index + 6))
        })
    };
    for text in [axes("t_s,x_g,y_g,z_g", 0.0, 0.2), axes("t_s,x_g,y_g,z_g", 0.02, 0.001)] {
        let loaded = read("a.csv", &text).unwrap();
        assert!(loaded.signals() == [Signal::Acceleration] && loaded.warns("gravity"), "{}", &text[..40]);
    }
    let bare = axes("t_s,x,y,z", 0.0, 9.0);
    assert!(matches!(read("a.csv", &bare), Err(Error::Unclear(question)) if question.fallback.is_some()));
    assert_eq!(answer(&bare, &[(Topic::AccelerationUnit, "raw")]).unwrap().signals(), [Signal::Other; 3]);
    assert_eq!(answer(&bare, &[(Topic::AccelerationUnit, "mps2")]).unwrap().signals(), [Signal::Acceleration]);
    assert_eq!(read("a.csv", axes("t_s,x,y,z", 9.8, 9.0)).unwrap().signals(), [Signal::Acceleration]);
    assert!(read("Magnetometer.csv", axes("t_s,x,y,z", 1.0, 0.1)).is_err());
    let counts = axes("t_s,x_g,y_g,z_g", 256.0, 9.0);
    assert!(matches!(read("a.csv", &counts), Err(Error::Unclear(question)) if question.fallback.is_some()));
    assert_eq!(answer(&counts, &[(Topic::AccelerationUnit, "raw")]).unwrap().signals(), [Signal::Other; 3]);
}

#[test]
fn running_totals_shares_and_bluetooth_ticks_are_converted() {
    let loaded =
        read("a.csv", table("t_s,steps,spo2", 20, |index| format!("{index},{},0.97", 4000 + 2 * index))).unwrap();
    assert_eq!((loaded.values(Signal::Steps).iter().sum::<f64>(), loaded.values(Signal::Spo2)[0]), (38.0, 97.0));
    let daily = read("a.csv", table("t_s,steps", 100, |index| format!("{index},{}", index % 50))).unwrap();
    assert_eq!(daily.values(Signal::Steps).iter().sum::<f64>(), 98.0);
    assert_eq!(read("a.csv", "RR [1/1024 s]\n1024\n768\n").unwrap().values(Signal::BeatInterval), [1000.0, 750.0]);
}

#[test]
fn missing_samples_are_gaps_however_they_are_written() {
    let is_missing = |index: usize| (100..150).contains(&index);
    for none in ["\"\"", "--", "---", "NaN", "null", "<NA>"] {
        let text = table("ppg", 300, |index| if is_missing(index) { none.into() } else { index.to_string() });
        assert_eq!(answer(&text, &[(Topic::Rate, "50")]).unwrap().gaps_s(), [[2.0, 3.0]], "{none}");
    }
    for none in ["0,0,0", ",,", "0.000,-0.000,0.000"] {
        let text = table("x_g,y_g,z_g", 300, |index| if is_missing(index) { none } else { "0,0,1" }.into());
        assert_eq!(answer(&text, &[(Topic::Rate, "50")]).unwrap().gaps_s(), [[2.0, 3.0]], "{none}");
    }
    for (name, none) in [("hr", "255"), ("hr", "0"), ("hr", "511"), ("spo2", "127"), ("spo2", "255"), ("spo2", "-1")] {
        let row = |index| format!("{index},{}", if index < 40 || is_missing(index) { none } else { "95" });
        let loaded = read("a.csv", table(&format!("t_s,{name}"), 300, row)).unwrap();
        assert_eq!(loaded.gaps_s(), [[0.0, 40.0], [100.0, 150.0]], "{name} of {none}");
    }
}
