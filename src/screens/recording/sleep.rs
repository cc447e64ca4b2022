//! A recording's nights, and the tools that add to them.

use super::Opened;
use crate::panels::nights::{self as panel, correct};
use crate::services::library;
use crate::services::nights::{self, Night};
use crate::state::{Loading, load};
use crate::ui;
use leptos::prelude::*;

/// A recording shorter than this was not a night, whatever its rhythm.
const NIGHT_S: f64 = 3.0 * 3600.0;

fn follow(opened: Opened) -> RwSignal<Loading<Vec<Night>>> {
    load(move || {
        library::track();
        let entry = opened.entry.get();
        async move { nights::of(&[entry]).await }
    })
}

/// The longest with its stages, and a list if there are several. Nothing, unless it has sleep.
pub(super) fn cards(opened: Opened) -> AnyView {
    let found = follow(opened);
    ui::live(move || {
        let nights = found.get()?.ok()?;
        let Some(longest) = nights.iter().max_by(|a, b| a.period.asleep_s.total_cmp(&b.period.asleep_s)) else {
            let findings = opened.findings.get().filter(|findings| findings.duration_s >= NIGHT_S)?;
            let text = "No sleep was found. Stages cannot be told from the heart while its rhythm is irregular.";
            return (findings.sleep.as_ref()?.irregular_s() > 0.0).then(|| ui::muted(text));
        };
        let all = (nights.len() > 1).then(|| ui::card("All sleep in this recording", panel::list(nights.iter())));
        Some(untrack(|| (panel::card("Sleep", longest), all).into_any()))
    })
}

/// Nothing, unless it was long enough to stage.
pub(super) fn tools(opened: Opened) -> AnyView {
    let found = follow(opened);
    let notes = load(move || {
        library::track();
        let id = opened.id();
        async move { nights::notes(&id).await }
    });
    let state = Memo::new(move |_| {
        opened.findings.read().as_ref()?.sleep.as_ref()?;
        let spans: Vec<_> = found.get()?.ok()?.iter().map(|night| night.period.span).collect();
        Some((spans, !notes.get()?.ok()?.corrections.is_empty()))
    });
    ui::keyed(state, move |state| {
        let (spans, is_corrected) = state?;
        Some((correct::adder(opened.entry.get(), spans), is_corrected.then(|| correct::undo_button(opened.id()))))
    })
}
