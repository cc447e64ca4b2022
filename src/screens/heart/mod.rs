//! HRV, beat editing and comparing devices, on the recording page.

mod compare;
mod editing;
mod editor;
mod plots;
mod toolbar;
mod variability;

use super::recording::Opened;
use crate::screens::naming::source_name;
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::Beat;
use tactus_record::Span;

pub(crate) use toolbar::beat_tools;

/// The HRV and comparison cards.
pub(crate) fn panel(opened: Opened) -> AnyView {
    let has_beats = has_beats(opened);
    let sources = Memo::new(move |_| {
        let findings = opened.findings.get();
        let rates = findings.iter().flat_map(|found| &found.source_rates);
        rates.filter(|rate| rate.bpm.0.iter().any(Result::is_ok)).map(|rate| rate.channel).collect::<Vec<_>>()
    });
    view! {
        {ui::live(move || has_beats.get().then(|| untrack(|| variability::card(opened))))}
        {ui::live(move || Some(sources.get()).filter(|sources| sources.len() > 1).map(|sources| untrack(|| compare::card(opened, sources))))}
    }
    .into_any()
}

fn has_beats(opened: Opened) -> Memo<bool> {
    Memo::new(move |_| opened.findings.read().as_ref().is_some_and(|found| found.beat_channel.is_some()))
}

fn beats_in(beats: &[Beat], span: Span) -> &[Beat] {
    let later = &beats[beats.partition_point(|beat| beat.t_s < span.start_s)..];
    &later[..later.partition_point(|beat| beat.t_s <= span.end_s)]
}

/// A control that chooses between the whole recording and what the trace shows, and the stretch that it chooses.
fn stretch(opened: Opened) -> (AnyView, Memo<Span>) {
    let is_visible_only = RwSignal::new(false);
    let span =
        Memo::new(move |_| if is_visible_only.get() { opened.zoom.window.get() } else { opened.zoom.whole.get() });
    (ui::choice("Stretch", [(false, "Whole"), (true, "As in the trace")], is_visible_only.into()), span)
}
