//! The report of an ECG recording, as its PDF has it.

mod strips;

use super::{Opened, beats};
use crate::charts::{Axis, Figure, Ink, Layer, Ticks, chart};
use crate::panels::paper;
use crate::services::handover;
use crate::{router, ui};
use leptos::prelude::*;
use std::sync::Arc;
use tactus_analysis::holter::BeatType;
use tactus_record::long_report::{LongReport, Period};
use tactus_record::report::{DISCLAIMER, Person};
use tactus_record::{Origin, Span};
use tactus_store::check::long_report;

pub(super) fn link(opened: Opened) -> AnyView {
    let has_report = Memo::new(move |_| opened.findings.read().as_ref().is_some_and(|found| found.holter.is_some()));
    ui::live(move || {
        has_report.get().then(|| ui::link(format!("{}?view=report", router::recording_link(&opened.id())), "Report"))
    })
}

/// `head` says which recording it is.
pub(super) fn page(opened: Opened, head: AnyView) -> AnyView {
    let report = Memo::new(move |_| {
        let findings = opened.findings.get()?;
        long_report(&opened.recording.read(), &findings, Person::default()).map(Arc::new)
    });
    let back = router::recording_link(&opened.id());
    let body = move || match report.get() {
        Some(report) => untrack(|| contents(opened, report)),
        None if opened.findings.read().as_ref().is_none_or(|found| found.is_outdated())
            && !opened.entry.read().samples_dropped =>
        {
            ui::waiting("Analysing…")
        }
        None => ui::empty(
            "A report needs beats from an ECG.",
            ui::link(router::recording_link(&opened.id()), "Open the recording"),
        ),
    };
    ui::sub_page(&back, "ECG report", vec![head, ui::live(body)])
}

fn contents(opened: Opened, report: Arc<LongReport>) -> AnyView {
    let download = move || {
        let recording = opened.recording.get_untracked();
        let stem = handover::file_stem(recording.start, recording.utc_offset_min, recording.origin == Origin::Demo);
        handover::send(opened.id(), paper::report_form(), stem.replace("check", "report"), false);
    };
    let totals = report.totals.iter().map(|section| ui::card(section.title, ui::facts(section.rows.clone())));
    let parts = vec![
        report.alert.clone().map(|alert| ui::notice("error", alert)).into_any(),
        ui::group("row fields", vec![ui::button("primary", "Download PDF", download), paper::paper_choice()]),
        ui::group("report-totals", totals.collect()),
        ui::card("Over time", charts(opened, &report)),
        ui::card(
            if report.table.iter().all(|it| it.span.duration_s() < 3601.0) { "Hour by hour" } else { "Day by day" },
            table(&report.table),
        ),
        ui::card("Strips", strips::list(opened, report)),
        ui::muted(format!("Found by software from one lead, and not read by a person. {DISCLAIMER}")),
    ];
    ui::group("stack", parts)
}

fn charts(opened: Opened, report: &LongReport) -> Vec<AnyView> {
    let (periods, x) =
        (&report.trend, Axis::timeline(&opened.recording.read(), Span::new(0.0, report.duration_s.max(1.0))));
    let bar = |period: &Period, low: f32, high: f32| [period.span.start_s, period.span.end_s, low.into(), high.into()];
    let ranges: Vec<_> =
        periods.iter().filter_map(|period| period.bpm.map(|[low, _, high]| bar(period, low, high))).collect();
    let mean = |period: &Period| {
        [period.span.start_s, period.span.end_s].map(|t_s| [t_s, period.bpm.map_or(f64::NAN, |bpm| bpm[1].into())])
    };
    let y = Axis::fitting(ranges.iter().flat_map(|bar| [bar[2], bar[3]]), 20.0, "Heart rate, bpm");
    let layers = vec![
        Layer::Boxes(ranges, Ink::HEART.faded(0.25)),
        Layer::Line(periods.iter().flat_map(mean).collect(), Ink::HEART),
    ];
    let rate = Figure { x: x.clone(), y, layers };
    let early = |beat_type: BeatType, count: fn(&Period) -> usize| {
        let bars: Vec<_> = periods.iter().filter(|it| count(it) > 0).map(|it| bar(it, 0.0, count(it) as f32)).collect();
        let most = bars.iter().map(|bar| bar[3]).reduce(f64::max)?;
        let title = format!("{} beats in each {}", beat_type.letter(), report.trend_step_text());
        let y = Axis::new([0.0, most.max(4.0)], Ticks::Numbers, &title);
        let figure = Figure { x: x.clone(), y, layers: vec![Layer::Boxes(bars, beats::ink(beat_type))] };
        Some(chart(title, 120, move || figure.clone()))
    };
    let rate = chart("The mean heart rate, within that of the slowest and fastest minute", 190, move || rate.clone());
    let early = [early(BeatType::Ventricular, |it| it.ventricular), early(BeatType::EarlyNarrow, |it| it.narrow)];
    [rate].into_iter().chain(early.into_iter().flatten()).collect()
}

fn table(periods: &[Period]) -> AnyView {
    let row = |period: &Period| {
        let [label, cells @ ..] = period.cells();
        view! { <tr><th scope="row">{label}</th>{cells.into_iter().map(|cell| view! { <td>{cell}</td> }).collect_view()}</tr> }
    };
    view! {
        <div class="report-table" tabindex="0" role="group" aria-label="Table of periods">
            <table>
                <thead><tr>{Period::COLUMNS.into_iter().map(|name| view! { <th scope="col">{name}</th> }).collect_view()}</tr></thead>
                <tbody>{periods.iter().map(row).collect_view()}</tbody>
            </table>
        </div>
        {ui::muted(Period::LEGEND)}
    }
    .into_any()
}
