//! A result's buttons for the PDF, the FHIR bundle and the text summary.

use crate::panels::paper::{paper_choice, pdf_form};
use crate::panels::strip::Look;
use crate::services::handover::{file_stem, send};
use crate::{format, ui};
use leptos::prelude::*;
use tactus_formats::handover;
use tactus_record::Span;
use tactus_record::report::Report;
use tactus_store::field;
use tactus_store::jobs::check::Form;

/// A page always has room for this much, at either speed.
const PART_S: f64 = 30.0;

fn send_report(report: Memo<Report>, form: Form, by_sharing: bool) {
    let report = report.read_untracked();
    let stem = file_stem(report.start.unwrap_or_default(), report.utc_offset_min, report.simulated);
    send(report.id.clone(), form, stem, by_sharing);
}

fn send_pdf(report: Memo<Report>, look: Look, by_sharing: bool) {
    let span = Span::new(look.print_from_s.get_untracked(), report.read_untracked().duration_s);
    send_report(report, pdf_form(look, span, None), by_sharing);
}

pub(super) fn pdf_button(report: Memo<Report>, look: Look) -> AnyView {
    ui::button("", "Download PDF", move || send_pdf(report, look, false))
}

pub(super) fn card(report: Memo<Report>, look: Look) -> AnyView {
    let summary = Memo::new(move |_| handover::text(&report.read()));
    let copy = move || ui::copy(&summary.read_untracked(), "Summary copied.");
    let parts = (report.read_untracked().duration_s / PART_S).round() as u32;
    let starts = (0..parts).map(|part| f64::from(part) * PART_S).map(|start_s| (start_s, format::elapsed(start_s)));
    let can_share = field(&window().navigator(), "share").is_function();
    let body = vec![
        ui::muted("The PDF has the strip's speed, gain and filter. Print it at 100% for true scale."),
        ui::group(
            "row fields",
            vec![
                paper_choice(),
                (parts > 1).then(|| ui::select("Strip starts at", starts, look.print_from_s.into())).into_any(),
            ],
        ),
        ui::row(vec![
            can_share.then(|| ui::button("", "Share PDF", move || send_pdf(report, look, true))).into_any(),
            pdf_button(report, look),
            ui::button("", "Download FHIR", move || send_report(report, Form::Fhir, false)),
            ui::button("", "Copy summary", copy),
        ]),
        ui::method("Read the summary", view! { <pre class="summary">{move || summary.get()}</pre> }),
    ];
    ui::card("Hand over", body)
}
