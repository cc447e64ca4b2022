//! Getting a result out: the PDF, the FHIR bundle and the text summary.

use super::strip::Look;
use crate::browser::{call, files};
use crate::state::stored;
use crate::{format, jobs, ui};
use leptos::prelude::*;
use tactus_formats::handover::{self, Paper};
use tactus_record::report::Report;
use tactus_record::{ChannelId, Date, RecordingId, Span, WallTime};
use tactus_store::jobs::check::{Form, HandOver};
use tactus_store::{describe, field, object};
use web_sys::{File, FilePropertyBag};

/// A page always has room for this much, at either speed.
const PART_S: f64 = 30.0;

global!(
    /// Absent to follow the locale.
    fn chosen_paper() -> RwSignal<Option<Paper>> = stored("paper")
);

fn paper() -> Paper {
    let language = window().navigator().language().unwrap_or_default();
    let is_letter = ["-US", "-CA", "-MX", "-PH"].iter().any(|region| language.ends_with(region));
    chosen_paper().get().unwrap_or(if is_letter { Paper::Letter } else { Paper::A4 })
}

pub(super) fn paper_choice() -> AnyView {
    ui::choice(
        "Paper",
        [(Paper::A4, "A4"), (Paper::Letter, "Letter")],
        ui::bind(paper, |paper| chosen_paper().set(Some(paper))),
    )
}

pub(super) fn pdf_form(look: Look, span: Span, excerpt: Option<ChannelId>) -> Form {
    untrack(|| Form::Pdf { paper: paper(), scale: look.scale.get(), filter: look.filter.get(), span, excerpt })
}

/// It holds no name: a shared tablet's downloads are there for anyone to see.
pub(super) fn file_stem(start: WallTime, utc_offset_min: i32, simulated: bool) -> String {
    let second = (start.unix_ms / 1000 + i64::from(utc_offset_min) * 60).rem_euclid(86_400);
    let (demo, date) = (if simulated { "demo-" } else { "" }, Date::of(start, utc_offset_min));
    format!("{demo}tactus-check-{date}-{:02}{:02}{:02}", second / 3600, second / 60 % 60, second % 60)
}

pub(super) fn send(id: RecordingId, form: Form, stem: String, by_sharing: bool) {
    let (extension, media_type) = match form {
        Form::Pdf { .. } => ("pdf", "application/pdf"),
        Form::Fhir => ("fhir.json", "application/fhir+json"),
    };
    ui::attempt(async move {
        let ((), made) = jobs::run(&HandOver { id, form }, &[], &|_| {}).await?;
        let (name, options) = (format!("{stem}.{extension}"), FilePropertyBag::new());
        options.set_type(media_type);
        let parts: js_sys::Array = made.iter().collect();
        let file =
            File::new_with_blob_sequence_and_options(&parts, &name, &options).map_err(|error| describe(&error))?;
        if by_sharing && share(&file).await {
            return Ok(());
        }
        files::download(&file, &name)
    });
}

/// Tells whether the user saw the share sheet, even if they then closed it.
async fn share(file: &File) -> bool {
    let data = object(&[("files", js_sys::Array::of1(file).into())]);
    let shared = call(&window().navigator(), "share", &[data.into()]).await;
    shared.err().is_none_or(|error| field(&error, "name") == "AbortError")
}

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
