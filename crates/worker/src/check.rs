//! Jobs for the clinician's hand-over.

use crate::request::{Outcome, Request};
use tactus_analysis::check::{Consciousness, excerpt, printed_span};
use tactus_formats::handover::{self, Issue, Lettering, Page};
use tactus_record::WallTime;
use tactus_store::check::{Check, person_of, samples_around, subject_of};
use tactus_store::jobs::Job;
use tactus_store::jobs::check::{Form, HandOver, NightPdf};
use tactus_store::{Error, describe, entries};
use wasm_bindgen::JsCast;
use web_sys::{Blob, OffscreenCanvas, OffscreenCanvasRenderingContext2d};

pub(crate) async fn run(request: &Request) -> Outcome {
    match request.name.as_str() {
        HandOver::NAME => request.serve(hand_over).await,
        NightPdf::NAME => request.serve(night_pdf).await,
        _ => request.unknown(),
    }
}

async fn hand_over(HandOver { id, form }: HandOver, request: &Request) -> Result<(), String> {
    let whole = async || Check::load(&id).await?.ok_or_else(|| String::from("This recording is still being analysed."));
    let bytes = match form {
        Form::Fhir => fhir(&whole().await?).await.into_bytes(),
        Form::Report { paper } => {
            let check = whole().await?;
            let report = check.long_report().ok_or("A report needs beats from an ECG.")?;
            let mut traces = Vec::new();
            for strip in &report.strips {
                traces.extend(check.trace(strip.span, Default::default()).await?);
            }
            handover::long_pdf(&report, &traces, &Page { paper, scale: Default::default(), letterer: &letter })
        }
        Form::Pdf { paper, scale, filter, span, excerpt: lead } => {
            let (report, trace) = if let Some(lead) = lead {
                let recording = entries::recording(&id).await?;
                let (chunks, person) = (samples_around(&recording, lead, span).await?, person_of(&recording).await?);
                let channel = recording.channel(lead).ok_or(Error::Missing)?;
                let (report, trace) = excerpt(&recording, channel, &chunks, span, filter, person);
                (report, Some(trace))
            } else {
                let check = whole().await?;
                (check.report(), check.trace(printed_span(&check.findings, span), filter).await?)
            };
            handover::pdf(&report, trace.as_ref(), &Page { paper, scale, letterer: &letter })
        }
    };
    attach(&bytes, request)
}

async fn night_pdf(NightPdf { id, mut night, paper }: NightPdf, request: &Request) -> Result<(), String> {
    let person = person_of(&entries::recording(&id).await?).await?;
    night.details = person.details();
    night.name = if person.name.is_empty() { "A night's sleep and breathing".into() } else { person.name };
    attach(&handover::night_pdf(&night, &Page { paper, scale: Default::default(), letterer: &letter }), request)
}

fn attach(bytes: &[u8], request: &Request) -> Result<(), String> {
    let parts = js_sys::Array::of1(&js_sys::Uint8Array::from(bytes));
    request.attach(&Blob::new_with_u8_array_sequence(&parts).map_err(|error| describe(&error))?);
    Ok(())
}

async fn fhir(check: &Check) -> String {
    let mut issue = Issue::default();
    issue.time = Some(WallTime { unix_ms: js_sys::Date::now() as i64 });
    // With storage full the owner's id cannot be kept, which must not stop a hand-over.
    issue.person = subject_of(&check.recording).await.unwrap_or(None);
    issue.on_oxygen = check.bedside.on_oxygen;
    issue.consciousness = check.bedside.consciousness.map(Consciousness::name);
    handover::fhir_issued(&check.report(), &issue)
}

/// Draws text with the browser's own fonts, which know every script that could be typed here.
fn letter(text: &str, bold: bool) -> Option<Lettering> {
    // At the size of a name on the page, this is about 600 dots to the inch.
    const SIZE_PX: u32 = 120;
    let (height_px, baseline_px) = (SIZE_PX * 8 / 5, SIZE_PX * 6 / 5);
    let font = format!("{}{SIZE_PX}px Helvetica, Arial, sans-serif", if bold { "bold " } else { "" });
    let canvas = OffscreenCanvas::new(1, height_px).ok()?;
    let context: OffscreenCanvasRenderingContext2d = canvas.get_context("2d").ok()??.unchecked_into();
    context.set_font(&font);
    let width_px = context.measure_text(text).ok()?.width().ceil() as u32 + SIZE_PX / 8;
    // Resizing resets the font.
    canvas.set_width(width_px);
    context.set_font(&font);
    context.fill_text(text, 0.0, baseline_px.into()).ok()?;
    let pixels = context.get_image_data(0, 0, width_px as i32, height_px as i32).ok()?.data();
    let ink: Vec<bool> = pixels.chunks(4).map(|rgba| rgba[3] >= 128).collect();
    let (size_px, baseline_px, width_px) = (SIZE_PX as f32, baseline_px as f32, width_px as usize);
    ink.contains(&true).then_some(Lettering { size_px, baseline_px, width_px, ink })
}
