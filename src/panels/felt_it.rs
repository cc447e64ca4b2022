//! The button that marks a symptom, so that a report can show the strip at that moment.

use crate::services::session::Session;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_record::Note;

/// For a session that is being recorded.
pub(crate) fn button(session: Session) -> AnyView {
    let last = Memo::new(move |_| {
        let recording = session.recording.read();
        recording.notes.iter().rfind(|note| note.text == Note::FELT_IT).map(|note| recording.start.plus_s(note.t_s))
    });
    let marked = move || last.get().map(|time| format!("Marked at {}", format::clock(time)));
    let mark = move || session.add_note(session.now_s(), Note::FELT_IT.into());
    view! { <div class="felt-it">{ui::button("", Note::FELT_IT, mark)}<small role="status">{marked}</small></div> }
        .into_any()
}
