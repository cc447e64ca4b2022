//! The morning as one page to take to a doctor.

use super::breathing::{FROM_BEATS, FROM_OXIMETER};
use crate::panels::nights::figures::{self, BREATHING_CAVEAT, Figure, OXYGEN_CAVEAT};
use crate::panels::nights::hypnogram::stretches;
use crate::panels::paper::{paper, paper_choice};
use crate::services::handover;
use crate::services::nights::Night;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::sleep::{Stage, StagedEpoch};
use tactus_formats::handover::{NightPage, NightSection};
use tactus_record::{Origin, Span};

pub(super) fn card(night: &Night, page: NightPage) -> AnyView {
    let demo = if page.simulated { "demo-" } else { "" };
    let date = if night.entry.undated { String::new() } else { format!("-{}", night.date()) };
    let (id, name) = (night.entry.id.clone(), format!("{demo}tactus-night{date}.pdf"));
    let download = move || handover::send_night(id.clone(), page.clone(), untrack(paper), name.clone());
    let parts = vec![
        ui::muted("One page with this night's figures and charts, and the nights before it."),
        paper_choice(),
        ui::row(vec![ui::button("", "Download PDF", download)]),
    ];
    ui::card("Take it to a doctor", parts)
}

/// `recent` ends with `night`.
pub(super) fn page(night: &Night, of_sleep: &[Figure], epochs: &[StagedEpoch], recent: &[Night]) -> NightPage {
    let Night { entry, period } = night;
    let mut sections = vec![section("Sleep", of_sleep, figures::sum(period).unwrap_or_default())];
    if let Some(breathing) = &period.breathing {
        let note = format!("{} {BREATHING_CAVEAT}", figures::breathing_meaning(breathing));
        sections.push(section("Breathing", &figures::of_breathing(breathing), note));
    }
    sections.extend(period.oxygen.map(|oxygen| section("Oxygen", &figures::of_oxygen(&oxygen), OXYGEN_CAVEAT.into())));

    let place = |t_s: f64| ((t_s - period.span.start_s) / period.span.duration_s()) as f32;
    let mut bands = Vec::new();
    let mut band = |name: &str, holds: &dyn Fn(&StagedEpoch) -> bool| {
        let places: Vec<_> =
            stretches(epochs, holds).iter().map(|&Span { start_s, end_s }| [place(start_s), place(end_s)]).collect();
        bands.extend((!places.is_empty()).then(|| (name.to_owned(), places)));
    };
    for stage in [Stage::Wake, Stage::Asleep, Stage::Rem, Stage::Light, Stage::Deep] {
        band(stage.name(), &|epoch| epoch.stage == Some(stage));
    }
    band("No stage", &|epoch| epoch.stage.is_none());
    band("Irregular rhythm", &|epoch| epoch.is_irregular);
    band("Disturbed breathing", &|epoch| epoch.disturbed == Some(true));
    let mut curves: Vec<(String, Vec<_>)> = vec![
        ("Lowest SpO2, %".into(), epochs.iter().map(StagedEpoch::lowest_spo2_percent).collect()),
        ("Heart rate, bpm".into(), epochs.iter().map(|epoch| epoch.heart_bpm).collect()),
    ];
    curves.retain(|(_, values)| values.iter().any(Option::is_some));

    let (start, offset_min) = entry.moment(period.span.start_s);
    let on_wall_s =
        if entry.undated { period.span.start_s } else { start.unix_ms as f64 / 1000.0 + 60.0 * f64::from(offset_min) };
    let hours_s = (0..).map(|hour| period.span.start_s + (-on_wall_s).rem_euclid(3600.0) + 3600.0 * f64::from(hour));
    let hours =
        hours_s.take_while(|&t_s| t_s <= period.span.end_s).map(|t_s| (place(t_s), format::clock_in(entry, t_s)));
    let doubt = period.doubtful.then(|| "This may have been quiet rest rather than sleep.".to_owned());
    let year = if entry.undated { String::new() } else { format::date(night.date(), &[("year", "numeric")]) };
    NightPage {
        when: plain(format!("{} {year}", night.when())),
        simulated: entry.origin == Origin::Demo,
        caution: figures::caution(period).or(doubt).unwrap_or_default(),
        sections,
        bands,
        curves,
        hours: hours.map(|(place, label)| (place, plain(label))).collect(),
        table: table(recent),
        ..NightPage::default()
    }
}

/// Browsers put a narrow space before "AM", which a PDF's own fonts lack.
fn plain(text: String) -> String {
    text.replace('\u{202f}', " ")
}

fn section(heading: &str, figures: &[Figure], note: String) -> NightSection {
    let cells = |figure: &Figure| {
        let value =
            figure.value.as_ref().map_or_else(|why| why.text().into(), |value| format!("{value} {}", figure.unit));
        [figure.label.into(), value, plain(figure.detail.clone())]
    };
    NightSection { heading: heading.into(), figures: figures.iter().map(cells).collect(), note }
}

fn table(recent: &[Night]) -> Vec<[String; 4]> {
    let heading = ["Earlier nights", "Asleep", "Disturbances an hour", "Dips of 3% an hour"].map(String::from);
    let row = |night: &Night| {
        let (beats, dips) =
            (FROM_BEATS(&night.period).map(format::whole), FROM_OXIMETER(&night.period).map(|it| format!("{it:.1}")));
        let [beats, dips] = [beats, dips].map(|text| text.unwrap_or_else(|| "Not measured".into()));
        [format::date(night.date(), format::DATE), format::duration(night.period.asleep_s), beats, dips]
    };
    (recent.len() > 1).then_some(heading).into_iter().chain(recent.iter().rev().skip(1).map(row)).collect()
}
