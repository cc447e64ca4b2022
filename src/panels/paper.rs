//! The paper that a strip is printed on.

use super::strip::Look;
use crate::{preferences, ui};
use leptos::prelude::*;
use tactus_formats::handover::Paper;
use tactus_record::{ChannelId, Span};
use tactus_store::jobs::check::Form;

pub(crate) fn paper() -> Paper {
    let language = window().navigator().language().unwrap_or_default();
    let is_letter = ["-US", "-CA", "-MX", "-PH"].iter().any(|region| language.ends_with(region));
    preferences::paper().get().unwrap_or(if is_letter { Paper::Letter } else { Paper::A4 })
}

pub(crate) fn paper_choice() -> AnyView {
    ui::choice(
        "Paper",
        [(Paper::A4, "A4"), (Paper::Letter, "Letter")],
        ui::bind(paper, |paper| preferences::paper().set(Some(paper))),
    )
}

pub(crate) fn pdf_form(look: Look, span: Span, excerpt: Option<ChannelId>) -> Form {
    untrack(|| Form::Pdf { paper: paper(), scale: look.scale.get(), filter: look.filter.get(), span, excerpt })
}

pub(crate) fn report_form() -> Form {
    Form::Report { paper: untrack(paper) }
}
