//! A recording's headline figures.

use super::Opened;
use crate::charts::Ink;
use crate::panels::naming::{reading_text, spo2_label};
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::pipeline::{Findings, Series};
use tactus_analysis::rhythm::EventKind;
use tactus_record::{Signal, Span};

/// The same slowest and fastest as the findings and the report give.
fn rate_range(findings: &Findings) -> String {
    let slowest =
        findings.events.iter().find_map(|it| if let EventKind::Slowest { bpm } = it.kind { Some(bpm) } else { None });
    let fastest =
        findings.events.iter().find_map(|it| if let EventKind::Fastest { bpm } = it.kind { Some(bpm) } else { None });
    match slowest.zip(fastest) {
        Some((slowest, fastest)) => format!("Mean. Slowest {slowest:.0}, fastest {fastest:.0}"),
        None if findings.rhythm.is_none() && findings.rate_bpm().is_ok() => "Mean".into(),
        None => String::new(),
    }
}

/// Nothing, unless a value was shown at some time.
fn median(label: &str, series: &Series, unit: &str, detail: &str) -> Option<AnyView> {
    let value = series.median_in(Span::new(0.0, f64::INFINITY))?;
    Some(ui::stat(label, Ok(format::whole(value)), unit, detail, Ink::OXYGEN))
}

pub(super) fn summary(opened: Opened) -> Option<AnyView> {
    let findings = opened.findings.get()?;
    let rate = (!findings.heart_bpm.0.is_empty()).then(|| {
        ui::stat("Heart rate", findings.rate_bpm().map(format::whole), "bpm", &rate_range(&findings), Ink::HEART)
    });
    let mut stats = Vec::from_iter(rate);
    // A night has one HRV, which is that of its sleep.
    if findings.beat_channel.is_some() && !opened.has_night() {
        let rmssd_ms = findings.hrv.as_ref().map(|hrv| format::whole(hrv.rmssd_ms as f32)).map_err(|reason| *reason);
        let beats = format!("{} beats", format::count(findings.beats.len() as f64));
        stats.push(ui::stat("HRV (RMSSD)", rmssd_ms, "ms", &beats, Ink::HRV));
    }
    stats.extend(median("Breathing", &findings.breaths_per_min, "/min", "Estimated. Median"));
    stats.extend(median(spo2_label(findings.spo2_uncalibrated), &findings.spo2_percent, "%", "Median"));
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
