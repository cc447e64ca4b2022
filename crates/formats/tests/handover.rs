//! The hand-over's three forms. The Python and browser tests render the PDF and validate the FHIR.

use serde_json::Value;
use tactus_formats::handover::{Issue, Page, Paper, fhir, fhir_issued, pdf, text};
use tactus_record::report::{
    Amount, CHECK_THE_PERSON, Observation, Person, Report, Rhythm, Scale, Standing, Trace, Vital,
};
use tactus_record::{ChannelId, Chunk, Date, PersonId, Reason, RecordingId, Signal, Span, Timing, WallTime};

/// 2026-03-01 03:30:00 UTC.
const START: WallTime = WallTime { unix_ms: 1_772_335_800_000 };

fn report() -> Report {
    let observation = |vital, amount, standing| Observation {
        vital,
        amount,
        standing,
        source: "Cuff".into(),
        time: START.plus_s(90.0),
        quality: String::new(),
    };
    let amount = |value| Ok(Amount { value, diastolic: None });
    Report {
        id: RecordingId("a1".into()),
        person: Person { name: "=1+1\n王芳".into(), identifier: "X 9".into(), birth_date: Date::parse("1980-02-29") },
        name: String::new(),
        start: Some(START),
        utc_offset_min: -210 - 60,
        has_zone: true,
        duration_s: 30.0,
        simulated: true,
        rhythm: Err(Reason::NoSensor),
        observations: vec![
            observation(Vital::HeartRate, Err(Reason::Noise), Standing::Measured),
            observation(Vital::Spo2, amount(97.0), Standing::Uncalibrated),
            observation(Vital::BloodPressure, amount(120.0), Standing::Measured),
        ],
        news2: Err("No total.".into()),
    }
}

fn resources(report: &Report) -> Vec<Value> {
    let bundle: Value = serde_json::from_str(&fhir(report)).unwrap();
    bundle["entry"].as_array().unwrap().iter().map(|entry| entry["resource"].clone()).collect()
}

#[test]
fn the_summary_is_in_local_time_and_no_line_starts_with_the_users_text() {
    let expected = "Tactus check, 2026-02-28 23:00:00 (UTC-04:30), 30 s
DEMO: simulated data, not from a person.
Person: =1+1 王芳; ID X 9, born 1980-02-29
Rhythm: No sensor for this
Heart rate: Too noisy (Cuff; 23:01)
SpO2: 97 % (Cuff; 23:01)
Blood pressure: 120 mmHg (Cuff; 23:01)
NEWS2: No total.
Tactus is not a medical device, and nothing here is a diagnosis.
";
    assert_eq!(text(&report()), expected);
}

#[test]
fn no_zone_is_invented() {
    let report = Report { utc_offset_min: 0, has_zone: false, ..report() };
    assert!(text(&report).starts_with("Tactus check, 2026-03-01 03:30:00 (zone not given), 30 s\n"));
    assert_eq!(resources(&report)[1]["effectiveDateTime"], "2026-03-01");
}

#[test]
fn fhir_gives_a_reason_for_what_is_missing_and_no_code_to_uncalibrated_spo2() {
    let [_, rate, spo2, pressure, _] = resources(&report()).try_into().unwrap();
    assert_eq!(rate["dataAbsentReason"]["text"], "Too noisy");
    assert_eq!(rate["effectiveDateTime"], "2026-02-28T23:01:30-04:30");
    assert!(rate["valueQuantity"].is_null());
    assert_eq!(spo2["code"], serde_json::json!({ "text": "SpO2, not calibrated" }));
    assert_eq!(pressure["component"][0]["valueQuantity"]["value"], 120);
    assert_eq!(pressure["component"][1]["dataAbsentReason"]["text"], "Not given");
}

#[test]
fn fhir_marks_every_demo_resource_and_no_real_one() {
    assert!(resources(&report()).iter().all(|resource| resource["meta"]["security"][0]["code"] == "HTEST"));
    let real = fhir(&Report { simulated: false, ..report() });
    assert!(!real.contains("HTEST") && !real.contains("DEMO"));
}

#[test]
fn fhir_ids_differ_within_and_between_checks() {
    let bundles = ["a1", "a2", "b1"].map(|id| fhir(&Report { id: RecordingId(id.into()), ..report() })).concat();
    let urls: std::collections::BTreeSet<_> = bundles.lines().filter(|line| line.contains("fullUrl")).collect();
    assert_eq!(urls.len(), 13, "one Patient, and four Observations for each check");
}

fn issued(report: &Report, person: &str, after_s: f64) -> Value {
    let mut issue = Issue::default();
    (issue.time, issue.person) = (Some(START.plus_s(after_s)), Some(PersonId(person.into())));
    (issue.on_oxygen, issue.consciousness) = (Some(true), Some("New confusion"));
    serde_json::from_str(&fhir_issued(report, &issue)).unwrap()
}

#[test]
fn a_corrected_or_moved_check_gets_new_fhir_ids_and_a_repeat_keeps_them() {
    let urls = |bundle: &Value| [0, 1, 3].map(|at| bundle["entry"][at]["fullUrl"].clone());
    let same = |a: &Value, b: &Value| urls(a).iter().zip(&urls(b)).map(|(a, b)| a == b).collect::<Vec<_>>();
    let (first, mut changed) = (issued(&report(), "ann", 60.25), report());
    changed.observations[2].amount = Ok(Amount { value: 90.0, diastolic: None });
    let [repeat, corrected, moved] =
        [issued(&report(), "ann", 99.0), issued(&changed, "ann", 99.0), issued(&report(), "bo", 99.0)];
    assert_eq!(same(&first, &repeat), [true; 3]);
    assert_eq!(same(&first, &corrected), [true, true, false]);
    assert_eq!(same(&first, &moved), [false; 3]);
    assert!(first["identifier"] == repeat["identifier"] && first["identifier"] != corrected["identifier"]);
    let pressure = |bundle: &Value| bundle["entry"][3]["resource"].clone();
    assert!([&corrected, &moved].iter().all(|later| pressure(later)["identifier"] == pressure(&first)["identifier"]));
    assert_eq!([&first["timestamp"], &pressure(&first)["issued"]], ["2026-03-01T03:31:00.250Z"; 2]);
}

#[test]
fn one_persons_checks_name_one_patient_and_namesakes_do_not() {
    let named = |id: &str| {
        let person = Person { name: "Ann".into(), ..Person::default() };
        Report { id: RecordingId(id.into()), person, ..report() }
    };
    let patient = |id, person| issued(&named(id), person, 0.0)["entry"][0]["fullUrl"].clone();
    assert!(patient("a1", "ann") == patient("a2", "ann") && patient("a1", "ann") != patient("a2", "other ann"));
    assert_ne!(resources(&named("a1"))[1]["subject"], resources(&named("a2"))[1]["subject"]);
}

#[test]
fn what_was_entered_is_in_fhir_without_a_total() {
    let report = Report { news2: Err("No total. So far: Pulse 135 bpm: 3.".into()), ..report() };
    let bundle = issued(&report, "ann", 0.0);
    let [oxygen, consciousness, score] = [4, 5, 6].map(|at| &bundle["entry"][at]["resource"]);
    assert_eq!([oxygen, consciousness].map(|it| &it["valueCodeableConcept"]["text"]), ["On oxygen", "New confusion"]);
    assert!(score["valueInteger"].is_null() && score["note"].to_string().contains("Pulse 135 bpm: 3"));
}

#[test]
fn a_warning_comes_first_in_the_summary_and_in_fhir() {
    let words = format!("{CHECK_THE_PERSON}: no beats");
    let report = Report { rhythm: Ok(Rhythm { words, explanation: "Why.".into(), source: "ECG".into() }), ..report() };
    assert_eq!(text(&report).lines().nth(1), Some("WARNING. Check the person now: no beats."));
    let first = &resources(&report)[1];
    assert_eq!(first["valueCodeableConcept"]["text"], "Check the person now: no beats");
    assert_eq!(first["interpretation"][0]["coding"][0]["code"], "AA");
}

#[test]
fn any_text_and_any_trace_give_a_whole_pdf() {
    let mut random = fastrand::Rng::with_seed(6);
    let odd = [0.0, -1.0, 30.0, 1e-9, 1e300, -1e300, f64::NAN, f64::INFINITY];
    for _ in 0..30 {
        let mut report = report();
        let last = if random.bool() { 'ž' } else { char::MAX };
        report.person.name = (0..random.usize(..400)).map(|_| random.char('\0'..=last)).collect();
        report.news2 = Err(report.person.name.clone());
        let mut number = || odd[random.usize(..odd.len())];
        let timing = Timing::Even { start_s: 0.0, period_s: 0.01 };
        let trace = Trace {
            signal: Signal::Ecg,
            source: report.person.name.clone(),
            calibrated: true,
            rate_hz: number(),
            filters: "none",
            span: Span::new(0.0, number()),
            runs: vec![Chunk { channel: ChannelId(0), timing, width: 1, raw: (0..50).map(|_| number()).collect() }],
            beats_s: Vec::new(),
        };
        let scale = Scale { mm_per_s: random.u8(..), mm_per_mv: random.u8(..), flipped: random.bool() };
        let bytes = pdf(&report, Some(&trace), &Page { paper: Paper::Letter, scale, letterer: &|_, _| None });
        assert!(bytes.starts_with(b"%PDF-") && bytes.ends_with(b"%%EOF"));
    }
}
