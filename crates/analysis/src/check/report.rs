//! A check's result in plain words.

use super::observations::{Sources, source_name};
use super::{Bedside, news2};
use crate::danger::Warning;
use crate::pipeline::Findings;
use crate::rhythm::Verdict;
use tactus_record::report::{CHECK_THE_PERSON, Observation, Person, Report, Rhythm, Vital, elapsed_text};
use tactus_record::{Date, Origin, Purpose, Reading, Reason, Recording, Signal};

const SLOW_UNDER_BPM: f64 = 50.0;
pub(super) const FAST_OVER_BPM: f64 = 100.0;
const NEWS2_FROM_AGE: i32 = 16;

/// `findings` are those of this recording alone, so nothing measured before it can reach the report.
pub fn report(recording: &Recording, findings: &Findings, bedside: &Bedside, person: Person) -> Report {
    let sources = Sources { recording, findings, bedside };
    let observations: Vec<Observation> =
        Vital::ALL.into_iter().filter_map(|vital| sources.observation(vital)).collect();
    let is_child = is_too_young_for_news2(recording, &person);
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
            Err(format!("No total. It is not for people under {NEWS2_FROM_AGE}.{}", news2::entered(bedside)))
        } else {
            news2::score(&observations, bedside)
        },
        observations,
    }
}

#[doc(hidden)]
pub fn is_too_young_for_news2(recording: &Recording, person: &Person) -> bool {
    let (year, month, day) = Date::of(recording.start, recording.utc_offset_min).parts();
    person.birth_date.is_some_and(|born| born.parts() > (year - NEWS2_FROM_AGE, month, day))
}

/// Absent for an ordinary rate.
#[doc(hidden)]
pub fn rate_remark(bpm: f64) -> Option<&'static str> {
    (bpm < SLOW_UNDER_BPM).then_some("slow").or((bpm > FAST_OVER_BPM).then_some("fast"))
}

fn rhythm(sources: &Sources) -> Reading<Rhythm> {
    let has_beats = |signal| {
        matches!(signal, Signal::Ecg | Signal::BeatInterval | Signal::Ppg | Signal::Infrared | Signal::PulseInterval)
    };
    let able = || sources.recording.channels.iter().find(|channel| has_beats(channel.signal));
    let channel = sources.beat_channel().or_else(able).ok_or(Reason::NoSensor)?;
    let (findings, source) = (sources.findings, source_name(sources.recording, channel));
    if let Some((words, explanation)) = warning(&findings.dangers) {
        return Ok(Rhythm { words, explanation, source });
    }
    let (word, meaning) = match findings.rhythm.unwrap_or(Verdict::Unreadable) {
        Verdict::Regular => ("Regular", "The beats are evenly spaced, allowing for breathing and a few early beats."),
        Verdict::Irregular => ("Irregular", "The beats are unevenly spaced. A clinician should read the strip."),
        Verdict::Inconclusive => {
            ("Inconclusive", "The beats are neither clearly regular nor clearly irregular. Read the strip, or repeat.")
        }
        Verdict::Unreadable => (
            "Unreadable",
            "The beats cannot be made out. Poor contact and movement do this, and so can a very abnormal rhythm. \
             See how the person is, then adjust the sensor and repeat.",
        ),
    };
    let rate = sources.observation(Vital::HeartRate).and_then(|rate| rate_remark(rate.amount.ok()?.value));
    let rate = rate.map(|remark| format!(", {remark}")).unwrap_or_default();
    let caveat = match channel.signal {
        Signal::Ecg => "",
        Signal::BeatInterval => " It rests on the device's beat intervals, with no ECG to confirm them.",
        _ => " A verdict from an optical pulse (PPG) is unvalidated.",
    };
    let unread = match findings.unread_s.round() {
        unread_s @ 1.0.. => format!(" No beats could be read in {unread_s} s of the {:.0}.", findings.duration_s),
        _ => String::new(),
    };
    let is_legible = findings.rhythm.is_some_and(|verdict| verdict != Verdict::Unreadable);
    let held = crate::holter::check_text(findings).filter(|_| is_legible).map_or(String::new(), |it| format!(" {it}"));
    Ok(Rhythm { words: format!("{word}{rate}"), explanation: format!("{meaning}{unread}{caveat}{held}"), source })
}

/// The words and their explanation, if there were warnings. Of each kind, the first is placed.
fn warning(warnings: &[Warning]) -> Option<(String, String)> {
    let first = warnings.first()?;
    let kinds = std::iter::once(first).chain(warnings.iter().find(|other| other.kind != first.kind));
    let titles: Vec<_> = kinds.clone().map(|warning| warning.kind.title().to_lowercase()).collect();
    let placed = |it: &Warning| format!("From {}: {} ", elapsed_text(it.span.start_s), it.kind.description());
    let placed: String = kinds.map(placed).collect();
    Some((
        format!("{CHECK_THE_PERSON}: {}", titles.join(", then ")),
        format!("{placed}A loose or moving sensor can look the same, so read the strip."),
    ))
}
