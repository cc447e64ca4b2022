//! A recording's headline figures.

use super::Opened;
use crate::charts::Ink;
use crate::screens::naming::{reading_text, spo2_label};
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::pipeline::Series;
use tactus_record::{Reading, Reason, Signal, Span};

/// The median of what was shown, or failing that the commonest reason.
fn typical(series: &Series, whole: Span) -> Reading<String> {
    let count = |reason: &Reason| series.0.iter().filter(|&&reading| reading == Err(*reason)).count();
    let commonest =
        || Reason::ALL.into_iter().filter(|reason| count(reason) > 0).max_by_key(count).unwrap_or(Reason::TooShort);
    let median = series.median_in(whole).map(|value| format!("{value:.0}"));
    median.ok_or_else(|| Some(commonest()).filter(|&reason| reason != Reason::Settling).unwrap_or(Reason::TooShort))
}

fn range(series: &Series, whole: Span) -> String {
    let extremes = [f32::min, f32::max].map(|pick| series.values_in(whole).reduce(pick));
    match extremes.map(|extreme| extreme.map(f32::round)) {
        [Some(low), Some(high)] if low < high => format!("Median; {low} to {high}"),
        [Some(_), _] => "Median".into(),
        _ => String::new(),
    }
}

pub(super) fn summary(opened: Opened) -> Option<AnyView> {
    let findings = opened.findings.get()?;
    let whole = Span::new(0.0, findings.duration_s);
    let spo2 = spo2_label(findings.spo2_uncalibrated);
    let series = [
        ("Heart rate", &findings.heart_bpm, "bpm", "", Ink::HEART),
        ("Breathing", &findings.breaths_per_min, "/min", "Estimated. ", Ink::OXYGEN),
        (spo2, &findings.spo2_percent, "%", "", Ink::OXYGEN),
    ];
    let measured = series.into_iter().filter(|(_, series, ..)| !series.0.is_empty());
    let mut stats: Vec<_> = measured
        .map(|(label, series, unit, caveat, ink)| {
            let detail = format!("{caveat}{}", range(series, whole));
            ui::stat(label, typical(series, whole), unit, detail.trim_end_matches(". "), ink)
        })
        .collect();
    if findings.beat_channel.is_some() {
        let rmssd_ms = findings.hrv.as_ref().map(|hrv| format!("{:.0}", hrv.rmssd_ms)).map_err(|reason| *reason);
        let beats = format!("{} beats", format::count(findings.beats.len() as f64));
        stats.push(ui::stat("HRV (RMSSD)", rmssd_ms, "ms", &beats, Ink::HRV));
    }
    for signal in [Signal::BloodPressure, Signal::BodyTemperature, Signal::SkinTemperature] {
        if let Some(spot) = findings.spots.iter().rfind(|spot| spot.signal == signal) {
            let value = reading_text(signal, &spot.values.map(f64::from));
            let taken = format!("Last, at {}", format::clock_in(&opened.entry.read(), spot.t_s));
            stats.push(ui::stat(signal.name(), value, signal.unit(), &taken, Ink::of(signal)));
        }
    }
    let warnings =
        findings.warnings.iter().map(|warning| view! { <p class="line">{warning.clone()}</p> }).collect_view();
    Some(
        view! {
            {(!findings.warnings.is_empty()).then(|| ui::notice("warning", warnings))}
            {(!stats.is_empty()).then(|| view! { <section class="card stats" aria-label="Summary">{stats}</section> })}
        }
        .into_any(),
    )
}
