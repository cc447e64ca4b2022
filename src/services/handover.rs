//! Making a PDF or a FHIR bundle in the worker, and handing it to the user.

use crate::browser::{call, files};
use crate::{jobs, ui};
use leptos::prelude::*;
use tactus_formats::handover::{NightPage, Paper};
use tactus_record::{Date, RecordingId, WallTime};
use tactus_store::jobs::check::{Form, HandOver, NightPdf};
use tactus_store::{describe, field, object};
use web_sys::{File, FilePropertyBag};

/// It holds no name: a shared tablet's downloads are there for anyone to see.
pub(crate) fn file_stem(start: WallTime, utc_offset_min: i32, simulated: bool) -> String {
    let second = (start.unix_ms / 1000 + i64::from(utc_offset_min) * 60).rem_euclid(86_400);
    let (demo, date) = (if simulated { "demo-" } else { "" }, Date::of(start, utc_offset_min));
    format!("{demo}tactus-check-{date}-{:02}{:02}{:02}", second / 3600, second / 60 % 60, second % 60)
}

pub(crate) fn send(id: RecordingId, form: Form, stem: String, by_sharing: bool) {
    let (extension, media_type) = match form {
        Form::Pdf { .. } | Form::Report { .. } => ("pdf", "application/pdf"),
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

pub(crate) fn send_night(id: RecordingId, night: NightPage, paper: Paper, name: String) {
    ui::attempt(async move {
        let ((), made) = jobs::run(&NightPdf { id, night, paper }, &[], &|_| {}).await?;
        let pdf = made.first().ok_or("The PDF could not be made.")?;
        files::download(
            &pdf.slice_with_f64_and_f64_and_content_type(0.0, pdf.size(), "application/pdf")
                .map_err(|error| describe(&error))?,
            &name,
        )
    });
}

/// Tells whether the user saw the share sheet, even if they then closed it.
async fn share(file: &File) -> bool {
    let data = object(&[("files", js_sys::Array::of1(file).into())]);
    let shared = call(&window().navigator(), "share", &[data.into()]).await;
    shared.err().is_none_or(|error| field(&error, "name") == "AbortError")
}
