//! The quick check: taking one, and its result.

mod connecting;
mod handover;
mod measuring;
mod news2;
mod offers;
mod person_card;
mod reading;
mod result;
mod vitals_form;

use leptos::prelude::*;
use tactus_record::RecordingId;

pub(crate) fn overlay() -> AnyView {
    view! { {connecting::reminder()}{offers::reminder()} }.into_any()
}

/// `#/check` takes a check, and `#/check/ID` is its result.
pub(crate) fn screen(path: &[&str]) -> AnyView {
    path.first().map_or_else(measuring::screen, |&id| result::screen(RecordingId(id.into())))
}
