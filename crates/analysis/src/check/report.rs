//! A check's result in plain words.

use super::observations::{Sources, source_name};
use super::{Bedside, news2};
use crate::pipeline::Findings;
use crate::rhythm::Verdict;
use tactus_record::report::{Observation, Person, Report, Rhythm, Vital};
use tactus_record::{Date, Origin, Purpose, Reading, Reason, Recording, Signal};

const SLOW_UNDER_BPM: f64 = 50.0;
const FAST_OVER_BPM: f64 = 100.0;
const NEWS2_FROM_AGE: i32 = 16;

/// `findings` are those of this recording alone, so nothing measured before it can reach the report.
pub fn report(recording: &Recording, findings: &Findings, bedside: &Bedside, person: Person) -> Report {
    let sources = Sources { recording, findings, bedside };
    let observations: Vec<Observation> =
        Vital::ALL.into_iter().filter_map(|vital| sources.observation(vital)).collect();
    let (year, month, day) = Date::of(recording.start, recording.utc_offset_min).parts();
    let is_child = person.birth_date.is_some_and(|born| born.parts() > (year - NEWS2_FROM_AGE, month, day));
    Report {
        id: recording.id.clone(),
        person,
        name: if recording.purpose == Purpose::Check { String::new() } else { recording.name.clone() },
        start: (!recording.undated).then_some(recording.start),
        utc_offset_min: recording.utc_offset_min,
        has_zone: true,
        duration_s: recording.duration_s,
        simulated: recording.origin == Origin::Demo,
        rhythm: rhythm(&Sources { bedside: &Bedside::default(), ..sources }),
        news2: if is_child {
            Err(format!("No total. It is not for people under {NEWS2_FROM_AGE}."))
        } else {
            news2::score(&observations, bedside)
        },
        observations,
    }
}

fn rhythm(sources: &Sources) -> Reading<Rhythm> {
    let has_beats = |signal| {
        matches!(signal, Signal::Ecg | Signal::BeatInterval | Signal::Ppg | Signal::Infrared | Signal::PulseInterval)
    };
    let able = || sources.recording.channels.iter().find(|channel| has_beats(channel.signal));
    let channel = sources.beat_channel().or_else(able).ok_or(Reason::NoSensor)?;
    let (word, meaning) = match sources.findings.rhythm.unwrap_or(Verdict::Unreadable) {
        Verdict::Regular => ("Regular", "The beats are evenly spaced, allowing for breathing and a few early beats."),
        Verdict::Irregular => ("Irregular", "The beats are unevenly spaced. A clinician should read the strip."),
        Verdict::Inconclusive => {
            ("Inconclusive", "The beats are neither clearly regular nor clearly irregular. Read the strip, or repeat.")
        }
        Verdict::Unreadable => ("Unreadable", "The signal is too poor to judge. Adjust the sensor and repeat."),
    };
    let rate = match sources.observation(Vital::HeartRate).and_then(|rate| rate.amount.ok()) {
        Some(amount) if amount.value < SLOW_UNDER_BPM => ", slow",
        Some(amount) if amount.value > FAST_OVER_BPM => ", fast",
        _ => "",
    };
    let caveat = match channel.signal {
        Signal::Ecg => "",
        Signal::BeatInterval => " It rests on the device's beat intervals, with no ECG to confirm them.",
        _ => " A verdict from an optical pulse (PPG) is unvalidated.",
    };
    Ok(Rhythm {
        words: format!("{word}{rate}"),
        explanation: format!("{meaning}{caveat}"),
        source: source_name(sources.recording, channel),
    })
}
