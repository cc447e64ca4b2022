//! The beat tools' buttons.

use super::editing::{CLOSE_S, HINT, Outcome, Tools};
use super::editor::Editor;
use super::has_beats;
use crate::screens::recording::Opened;
use crate::state::watch;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_record::{Edits, Span};

/// A button's text, its name away from its group, and what it does.
type Tool = (&'static str, &'static str, fn(Tools) -> Outcome);

const GROUPS: [(&str, &[Tool]); 4] = [
    (
        "Cursor",
        &[
            ("‹ Beat", "Previous beat", |tools| tools.step(false)),
            ("‹ 0.1 s", "Back 0.1 s", |tools| tools.nudge(false)),
            ("0.1 s ›", "Forward 0.1 s", |tools| tools.nudge(true)),
            ("Beat ›", "Next beat", |tools| tools.step(true)),
        ],
    ),
    ("Beat", &[("Add", "Add beat", Tools::add), ("Remove", "Remove beat", Tools::remove)]),
    (
        "Noise",
        &[
            ("From here", "Noise from here", Tools::begin_noise),
            ("To here", "Noise to here", Tools::end_noise),
            ("Unmark", "Unmark noise", Tools::unmark_noise),
        ],
    ),
    ("Edits", &[("Undo", "Undo", Tools::undo), ("Discard all", "Discard all edits", Tools::discard)]),
];
const EFFECT: &str = "Adding or removing a beat changes HRV and the rhythm. The heart-rate chart stays as it was \
    measured, except that marked noise is blanked.";

/// Controls directly beneath the trace.
pub(crate) fn beat_tools(opened: Opened) -> AnyView {
    let (editor, problem) = Editor::new(opened);
    let tools = Tools { opened, editor, noise_from_s: RwSignal::new(None) };
    watch(move || opened.marks.set(tools.marks()));
    let (has_beats, is_open) = (has_beats(opened), RwSignal::new(false));
    let can_edit =
        Memo::new(move |_| has_beats.get() && !opened.entry.read().samples_dropped && editor.edits.read().is_some());
    let toggle = move |_| {
        is_open.update(|is_open| *is_open = !*is_open);
        opened.shows_exclusions.set(is_open.get_untracked());
        tools.noise_from_s.set(None);
        let window = opened.zoom.window.get_untracked();
        if is_open.get_untracked() && window.duration_s() > CLOSE_S {
            let t_s = opened.zoom.picked_s.get_untracked().unwrap_or(window.start_s);
            opened.show(Span::new(t_s, t_s));
        }
    };
    let controls = move || {
        view! {
            <div class="row">
                <button type="button" aria-expanded=move || is_open.get().to_string() on:click=toggle>"Edit beats"</button>
                <p class="muted">{move || editor.edits.read().as_ref().map(tally)}</p>
            </div>
            {ui::live(move || is_open.get().then(|| buttons(tools)))}
        }
    };
    view! { {problem}{ui::live(move || can_edit.get().then(controls))} }.into_any()
}

fn tally(edits: &Edits) -> String {
    let noise_s: f64 = edits.noise.iter().map(|span| span.duration_s()).sum();
    let parts = [
        (edits.added_beats_s.len(), format!("{} added", format::plural(edits.added_beats_s.len(), "beat"))),
        (edits.removed_beats_s.len(), format!("{} removed", format::plural(edits.removed_beats_s.len(), "beat"))),
        (edits.noise.len(), format!("{} marked as noise", format::duration(noise_s.max(1.0)))),
    ];
    parts.into_iter().filter(|(count, _)| *count > 0).map(|(_, text)| text).collect::<Vec<_>>().join(", ")
}

fn buttons(tools: Tools) -> AnyView {
    let status = RwSignal::new(HINT.to_owned());
    let button = move |&(text, name, action): &Tool| {
        let run = move |_| status.set(untrack(|| action(tools)).unwrap_or_else(String::from));
        view! { <button type="button" aria-label=name on:click=run>{text}</button> }
    };
    let group = |(label, members): (&'static str, &[Tool])| {
        let buttons = members.iter().map(button).collect_view();
        view! { <div class="field"><span aria-hidden="true">{label}</span><div>{buttons}</div></div> }
    };
    view! {
        <div class="stack" role="group" aria-label="Beat tools">
            <p class="beat-status" role="status">{move || status.get()}</p>
            <div class="beat-tools">{Vec::from(GROUPS.map(group))}</div>
            {ui::muted(EFFECT)}
        </div>
    }
    .into_any()
}
