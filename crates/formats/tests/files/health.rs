//! Exports of a whole health record, as days and as a recording.

use crate::samples::*;
use crate::support::{Disk, find};
use tactus_formats::{Day, Days};
use tactus_record::{Date, Signal};

pub(crate) const WITHINGS_HEART: &str =
    "start,duration,value\n2024-03-01T11:02:00+01:00,[60],[62]\n2024-03-01T11:00:00+01:00,\"[60,60]\",\"[60,61]\"\n";
pub(crate) const SAMSUNG_HEART: &str = "com.samsung.shealth.tracker.heart_rate,1,3\n\
    source,com.samsung.health.heart_rate.start_time,com.samsung.health.heart_rate.time_offset,com.samsung.health.heart_rate.heart_rate\n\
    ,2024-03-01 10:02:00.000,UTC+0100,62.0,\n,2024-03-01 10:00:00.000,UTC+0100,60.0,\n,2024-03-01 10:01:00.000,UTC+0100,61.0,\n";

fn record(kind: &str, source: &str, from: &str, to: &str, rest: &str) -> String {
    format!(
        "<Record type=\"HK{kind}\" sourceName=\"{source}\" startDate=\"{from}:00 +0100\" endDate=\"{to}:00 +0100\" {rest}/>\n"
    )
}

fn quantity(kind: &str, source: &str, at: &str, unit: &str, value: f64) -> String {
    record(&format!("QuantityTypeIdentifier{kind}"), source, at, at, &format!("unit=\"{unit}\" value=\"{value}\""))
}

fn export(records: &[String]) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<!DOCTYPE HealthData [\n<!ATTLIST Record\n<!ELEMENT Me EMPTY>]>\n<HealthData>\n{}</HealthData>",
        records.concat()
    )
}

pub(crate) fn apple() -> String {
    let sleep = |source, from, to, stage| {
        record(
            "CategoryTypeIdentifierSleepAnalysis",
            source,
            from,
            to,
            &format!("value=\"HKCategoryValueSleepAnalysis{stage}\""),
        )
    };
    let pressure = [("Systolic", 120.0), ("Diastolic", 80.0)]
        .map(|(kind, mmhg)| quantity(&format!("BloodPressure{kind}"), "Cuff", "2024-03-01 08:00", "mmHg", mmhg));
    let mut records: Vec<_> = (0..3)
        .map(|at| quantity("HeartRate", "Watch", &format!("2024-03-01 11:0{at}"), "count/min", f64::from(60 + at)))
        .collect();
    records.extend([
        quantity("StepCount", "Watch", "2024-03-01 11:10", "count", 500.0),
        quantity("StepCount", "Phone", "2024-03-01 11:12", "count", 450.0),
        quantity("StepCount", "Phone", "2024-03-01 23:30", "count", 100.0),
        quantity("RestingHeartRate", "Watch", "2024-03-01 11:00", "count/min", 55.0),
        quantity("OxygenSaturation", "Watch", "2024-03-01 11:00", "%", 0.97),
        quantity("BodyTemperature", "Probe", "2024-03-01 11:00", "degF", 98.6),
        quantity("BodyMass", "Scale", "2024-03-05 11:00", "kg", 70.0),
        sleep("Phone", "2024-02-29 22:00", "2024-03-01 08:00", "InBed"),
        sleep("Watch", "2024-02-29 23:00", "2024-02-29 23:45", "AsleepCore"),
        sleep("Watch", "2024-02-29 23:30", "2024-03-01 06:00", "AsleepDeep"),
        sleep("Ring", "2024-03-01 00:00", "2024-03-01 05:00", "AsleepUnspecified"),
        format!("<Correlation>{}</Correlation>{}", pressure.concat(), pressure.concat()),
    ]);
    export(&records)
}

/// For a wearer an hour ahead of UTC.
fn days(disk: &Disk) -> Days {
    let [import] = &find(disk)[..] else { panic!("expected one export") };
    import.days(&|_| 60, &|_| ()).unwrap().unwrap()
}

fn figures(day: &Day) -> (Date, Option<u32>, Option<f32>, Option<u32>) {
    (day.date, day.steps, day.resting_bpm, day.asleep_s)
}

#[test]
fn each_makers_heart_rates_are_a_recording() {
    let reading =
        |at| format!("{{\"dateTime\": \"03/01/24 10:0{at}:00\", \"value\": {{\"bpm\": 6{at}, \"confidence\": 2}}}}");
    for (name, text) in [
        ("export.xml", apple()),
        ("heart_rate-2024-03-01.json", format!("[{}]", [0, 1, 2].map(reading).join(","))),
        ("renamed.csv", SAMSUNG_HEART.into()),
        ("raw_hr_hr.csv", WITHINGS_HEART.into()),
    ] {
        let loaded = read(name, text).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(loaded.series(Signal::HeartRate), [(0.0, 60.0), (60.0, 61.0), (120.0, 62.0)], "{name}");
        assert_eq!((loaded.recording.start.unix_ms, loaded.has_zone), (TEN_O_CLOCK_MS, true), "{name}");
    }
    assert_eq!(read("export.xml", apple()).unwrap().values(Signal::Steps), [500.0, 100.0]);
}

#[test]
fn apples_days_count_nothing_twice() {
    let [day] = &days(&disk(&[("export.xml", apple().as_bytes())])).days[..] else { panic!("expected one day") };
    assert_eq!(figures(day), (Date::new(2024, 3, 1), Some(600), Some(55.0), Some(7 * 3600)));
    assert_eq!(
        (day.spo2_percent, day.body_temperature_c, day.pressure_mmhg),
        (Some(97.0), Some(37.0), Some([120.0, 80.0]))
    );
    let cut = days(&disk(&[("export.xml", &apple().as_bytes()[..1250])]));
    assert!(cut.days[0].steps.is_some() && cut.warnings[0].contains("cut off"), "{cut:?}");
}

#[test]
fn apples_archive_holds_the_export_and_its_ecgs() {
    let ecg = table("Recorded Date,2024-03-01 11:00:00 +0100\nSample Rate,512 hertz\nUnit,µV", 9, |_| "1.5".into());
    let archive = zip(&[
        ("apple_health_export/Exportar.xml", apple().as_bytes()),
        ("apple_health_export/export_cda.xml", b"<?xml version=\"1.0\"?><ClinicalDocument/>"),
        ("apple_health_export/electrocardiograms/ecg_1.csv", ecg.as_bytes()),
        ("apple_health_export/workout-routes/route.gpx", b"<gpx/>"),
    ]);
    let titles: Vec<_> = find(&disk(&[("export.zip", &archive)])).iter().map(|import| import.title()).collect();
    assert_eq!(titles, ["Apple Health", "ecg_1"]);
}

#[test]
fn years_are_days_and_their_last_weeks_a_recording() {
    let dates = (0..1000).map(|day| Date::new(2021, 1, 1).plus_days(day));
    let text = export(
        &dates.map(|date| quantity("StepCount", "Watch", &format!("{date} 12:00"), "count", 9.0)).collect::<Vec<_>>(),
    );
    assert_eq!(days(&disk(&[("export.xml", text.as_bytes())])).days.len(), 1000);
    let loaded = read("export.xml", text).unwrap();
    assert!(loaded.values(Signal::Steps).len() == 61 && loaded.warns("spans 999 days"));
}

#[test]
fn fitbit_samsung_and_withings_give_days() {
    let night = r#"[{"dateOfSleep": "2024-03-01", "startTime": "2024-02-29T23:00:00.000", "endTime": "2024-03-01T07:00:00.000", "minutesAsleep": 420}]"#;
    let fitbit = zip(&[
        ("Takeout/Fitbit/G/steps-2024-02-29.json", br#"[{"dateTime": "02/29/24 23:30:00", "value": "100"}, {"dateTime": "03/01/24 09:00:00", "value": "500"}]"#),
        ("Takeout/Fitbit/G/calories-2024-02-29.json", br#"[{"dateTime": "03/01/24 09:00:00", "value": "1.5"}]"#),
        ("Takeout/Fitbit/G/resting_heart_rate-2024-01-01.json", br#"[{"dateTime": "03/01/24 00:00:00", "value": {"value": 55.0}}, {"dateTime": "03/02/24 00:00:00", "value": {"value": 0.0}}]"#),
        ("Takeout/Fitbit/G/sleep-2024-02-29.json", night.as_bytes()),
        ("Takeout/Fitbit/G/sleep-2024-03-30.json", &night.as_bytes()[..40]),
        ("Takeout/Fitbit/Social/friends.csv", b"name,since\nA,1\n"),
    ]);
    let samsung = zip(&[
        ("com.samsung.shealth.step_daily_trend.1.csv", b"com.samsung.shealth.step_daily_trend,1,1\ncount,day_time\n450,1709251200000,\n600,1709251200000,\n"),
        ("com.samsung.health.sleep_stage.1.csv", b"com.samsung.health.sleep_stage,1,1\nstart_time,stage,time_offset,end_time\n2024-02-29 22:00:00.000,40002,UTC+0100,2024-03-01 05:00:00.000,\n2024-03-01 05:00:00.000,40001,UTC+0100,2024-03-01 06:00:00.000,\n"),
        ("com.samsung.shealth.badge.1.csv", b"com.samsung.shealth.badge,1,1\nkey,start_time\na,1\n"),
    ]);
    let withings = zip(&[
        ("aggregates_steps.csv", b"date,value\n2024-03-01,600\n"),
        ("sleep.csv", b"from,to,\"light (s)\",\"deep (s)\",\"rem (s)\",\"awake (s)\"\n2024-02-29T23:00:00+01:00,2024-03-01T07:00:00+01:00,18000,3600,3600,3600\n"),
        ("raw_hr_hr.csv", WITHINGS_HEART.as_bytes()),
        ("weight.csv", b"Date,Weight\n2024-03-01 08:00:00,70\n"),
    ]);
    for (archive, resting_bpm, warnings) in [(fitbit, Some(55.0), 1), (samsung, None, 0), (withings, None, 0)] {
        let found = days(&disk(&[("a.zip", &archive)]));
        let expected = (Date::new(2024, 3, 1), Some(600), resting_bpm, Some(7 * 3600));
        assert_eq!(
            (found.days.iter().map(figures).collect::<Vec<_>>(), found.warnings.len()),
            (vec![expected], warnings),
            "{found:?}"
        );
    }
}

#[test]
fn an_export_may_be_in_utf_16_or_stored_unpacked_in_its_archive() {
    let expected = days(&disk(&[("export.xml", apple().as_bytes())]));
    let wide: Vec<_> = format!("\u{feff}{}", apple()).encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(days(&disk(&[("export.xml", &wide)])), expected);
    let mut writer = ::zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let options = ::zip::write::SimpleFileOptions::default().compression_method(::zip::CompressionMethod::Stored);
    writer.start_file("export.xml", options).unwrap();
    std::io::Write::write_all(&mut writer, apple().as_bytes()).unwrap();
    assert_eq!(days(&disk(&[("export.zip", &writer.finish().unwrap().into_inner())])), expected);
}

#[test]
fn an_older_export_takes_nothing_from_a_day() {
    let of = |text: &[u8]| days(&disk(&[("export.xml", text)])).days.remove(0);
    let (whole, earlier) = (of(apple().as_bytes()), of(&apple().as_bytes()[..1000]));
    let (mut known, mut partial) = (whole.clone(), earlier.clone());
    assert!(!known.take_in(&earlier) && partial.take_in(&whole));
    assert_eq!([known, partial], [whole.clone(), whole]);
}
