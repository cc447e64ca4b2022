//! The tools that are seldom needed.

use super::{Opened, change, sleep};
use crate::services::{library, session};
use crate::{router, ui};
use leptos::prelude::*;
use tactus_record::{Note, Recording};
use tactus_store::entries::State;

pub(super) fn view(opened: Opened, is_open: RwSignal<bool>) -> AnyView {
    let rename = move |name: String| change(opened.id(), move |recording| recording.name.clone_from(&name));
    let name = move || opened.entry.read_untracked().name.clone();
    let note = move |text: String| {
        let t_s = opened.zoom.picked_s.get_untracked().unwrap_or(opened.zoom.window.get_untracked().start_s);
        change(opened.id(), move |recording| recording.notes.push(Note { t_s, text: text.clone() }));
    };
    let replay = move || {
        let from_s = opened.zoom.window.get_untracked().start_s;
        session::replay(Recording::clone(&opened.recording.get_untracked()), from_s);
        router::go("#/live");
    };
    let analyse = move || {
        let id = opened.id();
        ui::attempt(async move { library::analyse(&id).await });
    };
    let delete = move || {
        ui::attempt(library::delete(opened.id()));
        router::go("#/history");
    };
    let tools = move || {
        let entry = opened.entry.get();
        let note_label = "Note, at the cursor or the trace's left edge";
        let tools = vec![
            asking("Rename", "Name", name, rename),
            (entry.state != State::Recording).then(|| asking("Add a note", note_label, String::new, note)).into_any(),
            sleep::tools(opened),
            (!entry.samples_dropped)
                .then(|| vec![ui::button("", "Replay", replay), ui::button("", "Analyse again", analyse)])
                .into_any(),
            ui::button("danger", "Delete", delete),
        ];
        view! { <div class="card menu" role="group" aria-label="Tools">{tools}</div> }
    };
    ui::live(move || is_open.get().then(|| untrack(tools)))
}

/// A button that asks for one line of text, which starts as `first`. Blank text is not saved.
fn asking(
    title: &'static str,
    label: &'static str,
    first: impl Fn() -> String + 'static,
    save: impl Fn(String) + Copy + Send + Sync + 'static,
) -> AnyView {
    let (is_asking, text) = (RwSignal::new(false), RwSignal::new(String::new()));
    let close = move || is_asking.set(false);
    let begin = move || {
        text.set(first());
        is_asking.set(true);
    };
    let submit = move || {
        Some(text.get_untracked()).into_iter().filter(|text| !text.trim().is_empty()).for_each(save);
        close();
    };
    let dialog = move || {
        let buttons = ui::group("row end", vec![ui::button("", "Cancel", close), ui::submit("Save")]);
        ui::dialog(title, close, ui::form("stack", submit, vec![ui::text_field(label, "text", text.into()), buttons]))
    };
    vec![ui::button("", title, begin), ui::live(move || is_asking.get().then(dialog))].into_any()
}
