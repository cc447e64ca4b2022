//! A FHIR R4 collection: one Patient, and an Observation for each finding.

use super::clock;
use serde_json::{Value, json};
use tactus_record::report::{
    Amount, CHECK_THE_PERSON, DEMO_NOTICE, DISCLAIMER, Observation, Person, Report, Standing, Vital,
};
use tactus_record::{PersonId, WallTime};

const LOINC: &str = "http://loinc.org";
const SNOMED: &str = "http://snomed.info/sct";
const TERMINOLOGY: &str = "http://terminology.hl7.org/CodeSystem";

/// What an export knows beyond the report.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Issue {
    /// When it was made. Of two exports of one check, the later stands.
    pub time: Option<WallTime>,
    /// Whose check it is, so that all of their checks name one Patient.
    pub person: Option<PersonId>,
    pub on_oxygen: Option<bool>,
    pub consciousness: Option<&'static str>,
}

/// [`fhir_issued`] from the report alone.
pub fn fhir(report: &Report) -> String {
    fhir_issued(report, &Issue::default())
}

/// An Observation's `identifier` says which part of which check it is, and never changes. Its `fullUrl` follows its
/// content, so a repeat has the same one, and a correction or a move to another person has a new one.
pub fn fhir_issued(report: &Report, issue: &Issue) -> String {
    let subject = patient_urn(report, issue);
    let entry = |url: &str, resource| json!({ "fullUrl": url, "resource": marked(report, resource) });
    let mut entries = vec![entry(&subject, patient(&report.person))];
    let mut content = entries[0].to_string();
    let issued = issue.time.map(clock::instant);
    for (part, mut resource) in observations(report, issue) {
        resource["subject"] = json!({ "reference": subject });
        resource["identifier"] = json!([identifier(urn(&[part, &report.id.0]))]);
        let url = urn(&[&resource.to_string()]);
        issued.iter().for_each(|time| resource["issued"] = time.as_str().into());
        entries.push(entry(&url, resource));
        content += &url;
    }
    let mut bundle = json!({
        "resourceType": "Bundle",
        "identifier": identifier(urn(&[&content, &report.id.0])),
        "type": "collection",
        "entry": entries,
    });
    issued.iter().for_each(|time| bundle["timestamp"] = time.as_str().into());
    format!("{:#}\n", marked(report, bundle))
}

/// Each with the name of its part. A warning comes first.
fn observations(report: &Report, issue: &Issue) -> Vec<(&'static str, Value)> {
    let mut resources: Vec<_> =
        report.observations.iter().map(|found| (found.vital.name(), vital_sign(report, found))).collect();
    let end = report.start.unwrap_or_default().plus_s(report.duration_s);
    if let Ok(rhythm) = &report.rhythm {
        let code = concept(LOINC, &["8884-9"], "Heart rhythm");
        let mut resource = observation(report, "preliminary", "exam", code, end, &rhythm.explanation);
        resource["valueCodeableConcept"] = json!({ "text": rhythm.words });
        resource["device"] = json!({ "display": rhythm.source });
        if rhythm.is_warning() {
            let system = format!("{TERMINOLOGY}/v3-ObservationInterpretation");
            resource["interpretation"] = json!([concept(&system, &["AA"], CHECK_THE_PERSON)]);
        }
        resources.insert(if rhythm.is_warning() { 0 } else { resources.len() }, ("Rhythm", resource));
    }
    let time = report.observations.iter().map(|found| found.time).max().unwrap_or(end);
    let oxygen = issue.on_oxygen.map(|on_oxygen| if on_oxygen { "On oxygen" } else { "On air" });
    for (name, answer) in [("Air or oxygen", oxygen), ("Consciousness (ACVPU)", issue.consciousness)] {
        resources.extend(answer.map(|answer| {
            let mut resource = observation(report, "final", "exam", concept(LOINC, &[], name), time, "As entered");
            resource["valueCodeableConcept"] = json!({ "text": answer });
            (name, resource)
        }));
    }
    let score = |status, note: &str| {
        observation(report, status, "survey", concept(SNOMED, &["1104051000000101"], "NEWS2 total score"), time, note)
    };
    let (mut resource, field, value) = match &report.news2 {
        Ok(it) => (score("final", &format!("{}. {}.", it.response, it.parts_text())), "valueInteger", it.total.into()),
        Err(why) => (score("preliminary", why), "dataAbsentReason", absent("No total")),
    };
    resource[field] = value;
    resources.push(("NEWS2", resource));
    resources
}

/// A name alone is not taken for one person, since two may share it.
fn patient_urn(report: &Report, issue: &Issue) -> String {
    let Person { name, identifier, .. } = &report.person;
    match &issue.person {
        Some(person) => urn(&["Patient", &person.0]),
        None if !identifier.trim().is_empty() => urn(&["Patient", name, &report.person.details()]),
        None => urn(&["Patient", &report.id.0]),
    }
}

fn identifier(urn: String) -> Value {
    json!({ "system": "urn:ietf:rfc:3986", "value": urn })
}

fn absent(why: &str) -> Value {
    concept(&format!("{TERMINOLOGY}/data-absent-reason"), &["unknown"], why)
}

/// Each resource is marked, since a receiver may take the bundle apart.
fn marked(report: &Report, mut resource: Value) -> Value {
    if report.simulated {
        let system = format!("{TERMINOLOGY}/v3-ActReason");
        resource["meta"]["security"] = json!([{ "system": system, "code": "HTEST", "display": "test health data" }]);
    }
    resource
}

/// A UUID of version 8 from the 128-bit FNV-1a hash of the texts.
fn urn(texts: &[&str]) -> String {
    let step = |hash: u128, byte: u8| (hash ^ u128::from(byte)).wrapping_mul((1 << 88) + 0x13b);
    let hash = texts.iter().flat_map(|text| text.bytes()).fold(0x6c62272e07bb014262b821756295c58d, step);
    let hex = format!("{hash:032x}");
    format!("urn:uuid:{}-{}-8{}-8{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..])
}

/// FHIR forbids empty strings and lists, so what is unknown is left out.
fn patient(person: &Person) -> Value {
    let mut patient = json!({ "resourceType": "Patient" });
    if !person.name.trim().is_empty() {
        patient["name"] = json!([{ "text": person.name }]);
    }
    if !person.identifier.trim().is_empty() {
        patient["identifier"] = json!([{ "value": person.identifier }]);
    }
    if let Some(date) = person.birth_date {
        patient["birthDate"] = date.to_string().into();
    }
    patient
}

fn concept(system: &str, codes: &[&str], text: &str) -> Value {
    let mut concept = json!({ "text": text });
    if !codes.is_empty() {
        concept["coding"] = codes.iter().map(|code| json!({ "system": system, "code": code })).collect();
    }
    concept
}

fn observation(report: &Report, status: &str, category: &str, code: Value, time: WallTime, note: &str) -> Value {
    let notes = [if report.simulated { DEMO_NOTICE } else { "" }, note, DISCLAIMER];
    let mut resource = json!({
        "resourceType": "Observation",
        "status": status,
        "category": [{ "coding": [{ "system": format!("{TERMINOLOGY}/observation-category"), "code": category }] }],
        "code": code,
        "note": notes.iter().filter(|text| !text.is_empty()).map(|text| json!({ "text": text })).collect::<Value>(),
    });
    if report.start.is_some() {
        resource["effectiveDateTime"] = clock::iso(report, time).into();
    }
    resource
}

fn vital_sign(report: &Report, found: &Observation) -> Value {
    // An uncalibrated value gets no code, so that no receiver files it, or scores it, as a saturation.
    let is_uncalibrated = found.standing == Standing::Uncalibrated;
    let (category, codes, ucum): (_, &[&str], _) = match found.vital {
        Vital::HeartRate => ("vital-signs", &["8867-4"], "/min"),
        Vital::Rmssd => ("exam", &[], "ms"),
        Vital::BreathingRate => ("vital-signs", &["9279-1"], "/min"),
        Vital::Spo2 if is_uncalibrated => ("exam", &[], "%"),
        Vital::Spo2 => ("vital-signs", &["2708-6", "59408-5"], "%"),
        Vital::BodyTemperature => ("vital-signs", &["8310-5"], "Cel"),
        Vital::SkinTemperature => ("exam", &[], "Cel"),
        Vital::BloodPressure => ("vital-signs", &["85354-9"], "mm[Hg]"),
    };
    let name = format!("{}{}", found.vital.name(), if is_uncalibrated { ", not calibrated" } else { "" });
    let status = if found.standing == Standing::Measured { "final" } else { "preliminary" };
    let mut resource = observation(report, status, category, concept(LOINC, codes, &name), found.time, &found.quality);
    resource["method"] = json!({ "text": found.source });

    let fill = |holder: &mut Value, value: Result<f64, &str>| match value {
        Ok(value) => {
            // A decimal's written digits are its precision, so a whole number has none after the point.
            let value = if found.vital.decimals() == 0 { json!(value as i64) } else { json!(value) };
            holder["valueQuantity"] = json!({ "value": value, "unit": found.vital.unit(), "system": "http://unitsofmeasure.org", "code": ucum });
        }
        Err(why) => holder["dataAbsentReason"] = absent(why),
    };
    let amount = found.amount.map_err(|reason| reason.text());
    let value = amount.map(|Amount { value, .. }| value);
    if found.vital == Vital::BloodPressure {
        let diastolic = amount.and_then(|amount| amount.diastolic.ok_or("Not given"));
        let component = |(code, name, value)| {
            let mut component = json!({ "code": concept(LOINC, &[code], name) });
            fill(&mut component, value);
            component
        };
        let parts = [("8480-6", "Systolic blood pressure", value), ("8462-4", "Diastolic blood pressure", diastolic)];
        resource["component"] = parts.into_iter().map(component).collect();
    } else {
        fill(&mut resource, value);
    }
    resource
}
