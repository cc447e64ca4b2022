//! What is printed for people.

use crate::analyse::{Analysed, Outcome};
use tactus_analysis::pipeline::Series;
use tactus_record::report::CHECK_THE_PERSON;
use tactus_record::{Origin, Reason, Span};

pub(crate) fn summary(file: &str, outcome: &Outcome) -> String {
    let rows = match outcome {
        Ok(analysed) => rows(analysed),
        Err(error) => vec![("Not read", error.clone())],
    };
    let rows = rows.iter().map(|(name, text)| format!("  {name:<11}{}\n", printable(text)));
    format!("{}\n{}", printable(file), rows.collect::<String>())
}

fn rows(analysed: &Analysed) -> Vec<(&'static str, String)> {
    let Analysed { recording, findings, has_zone } = analysed;
    let whole = Span::new(0.0, findings.duration_s);
    let median = |series: &Series, unit: &str| {
        let finished = |reason| if reason == Reason::Settling { Reason::TooShort } else { reason };
        let reason = series.0.last()?.err().map(|reason| finished(reason).to_string());
        series.median_in(whole).map(|median| format!("{median:.0} {unit} (median)")).or(reason)
    };
    let labels: Vec<_> = recording.channels.iter().take(8).map(|channel| channel.label.as_str()).collect();
    let more = if recording.channels.len() > labels.len() { ", …" } else { "" };
    let hrv = match &findings.hrv {
        Ok(hrv) => format!("RMSSD {:.1} ms, SDNN {:.1} ms", hrv.rmssd_ms, hrv.sdnn_ms),
        Err(reason) => reason.to_string(),
    };
    let rows = [
        ("Demo", (recording.origin == Origin::Demo).then(|| "Simulated data, not from a person".into())),
        ("Start", tactus_formats::start_text(recording, *has_zone)),
        ("Length", Some(length(findings.duration_s))),
        ("Signals", Some(labels.join(", ") + more).filter(|text| !text.is_empty())),
        ("Gaps", (!recording.gaps.is_empty()).then(|| recording.gaps.len().to_string())),
        ("Beats", (!findings.beats.is_empty()).then(|| findings.beats.len().to_string())),
        ("Heart rate", median(&findings.heart_bpm, "bpm")),
        ("HRV", (!findings.beats.is_empty()).then_some(hrv)),
        ("Breathing", median(&findings.breaths_per_min, "a minute")),
        ("SpO2", median(&findings.spo2_percent, "%")),
        ("Rhythm", analysed.rhythm().map(|verdict| format!("{verdict:?} (not a diagnosis)"))),
        ("Irregular", findings.irregular_percent.map(|percent| format!("{percent:.1}% of the time (not a diagnosis)"))),
        ("Steps", findings.activity.steps().map(|steps| steps.to_string())),
    ];
    let rows = rows.into_iter().chain(crate::holter::rows(findings));
    let dangers = findings.dangers.iter().map(|warning| ("WARNING", format!("{CHECK_THE_PERSON}. {}", warning.text())));
    let nights = findings.sleep.iter().flat_map(|sleep| crate::nights::rows(sleep, length));
    let rows = dangers.chain(rows.chain(nights).filter_map(|(name, text)| Some((name, text?))));
    rows.chain(analysed.warnings().into_iter().map(|warning| ("Warning", warning))).collect()
}

fn length(duration_s: f64) -> String {
    match duration_s.round() as u64 {
        seconds @ ..60 => format!("{seconds} s"),
        seconds @ ..3600 => format!("{} min {} s", seconds / 60, seconds % 60),
        seconds => format!("{} h {} min", seconds / 3600, seconds / 60 % 60),
    }
}

/// Text from a file must not steer the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
