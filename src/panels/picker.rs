//! Giving a recording, or a device, to the right person.

use crate::services::lock;
use crate::services::people::{self, Listed};
use crate::ui;
use leptos::prelude::*;
use std::sync::Arc;
use tactus_record::{PersonId, Recording, RecordingId};
use tactus_store::random_id;

const TITLE: &str = "Move to another person";
const MOST_TO_PICK: usize = 8;

/// Takes the person who was picked, or nobody for the owner.
type OnPick = Arc<dyn Fn(Option<PersonId>) + Send + Sync>;

/// A button, and the dialog that it opens. While the app is locked it names nobody.
pub(crate) fn picker(from: Option<PersonId>, on_pick: OnPick) -> AnyView {
    let (is_open, kept) = (RwSignal::new(false), StoredValue::new((from, on_pick)));
    let close = move || is_open.set(false);
    let target = move |label: String, to: Option<PersonId>| {
        ui::button("", label, move || {
            close();
            kept.get_value().1(to.clone());
        })
    };
    let dialog = move || {
        let (search, everyone, (from, _)) = (RwSignal::new(String::new()), people::everyone(), kept.get_value());
        let mut others = vec![target("A new person".into(), Some(PersonId(random_id())))];
        others.extend(from.is_some().then(|| target("Myself".into(), None)));
        let found = move || {
            let is_wanted = |listed: &Listed| Some(&listed.id) != from.as_ref() && listed.matches(&search.read());
            let found = everyone.get().into_iter().filter(is_wanted).take(MOST_TO_PICK);
            let found: Vec<_> = found.map(|listed| target(listed.line(), Some(listed.id))).collect();
            if found.is_empty() { ui::muted("Nobody else was found.") } else { ui::group("stack pick", found) }
        };
        let known = move || vec![ui::text_field("Search people", "search", search.into()), ui::live(found.clone())];
        let body = view! {
            {ui::live(move || (!lock::is_closed()).then(&known))}
            {ui::row(others)}
            <div class="row end">{ui::button("", "Cancel", close)}</div>
        };
        ui::dialog(TITLE, close, body)
    };
    view! { {ui::button("", TITLE, move || is_open.set(true))}{ui::live(move || is_open.get().then(|| untrack(dialog)))} }
        .into_any()
}

/// `moved` is called once the recording has gone to the person who was picked.
pub(crate) fn mover(recording: &Recording, moved: Trigger) -> AnyView {
    let id = recording.id.clone();
    picker(recording.person.clone(), Arc::new(move |to| move_recording(id.clone(), to, moved)))
}

pub(crate) fn move_recording(id: RecordingId, to: Option<PersonId>, moved: Trigger) {
    ui::attempt(async move { people::move_recording(id, to).await.map(|()| moved.notify()) });
}
