//! The owner's recordings, newest first, with a search in names and notes.

use crate::panels::connect;
use crate::panels::entries::entry_list;
use crate::services::{imports, library};
use crate::state::load;
use crate::ui;
use leptos::prelude::*;
use tactus_store::entries::{self, Entry};

const PAGE_LENGTH: usize = 30;

pub(super) fn recent() -> AnyView {
    let (search, length) = (RwSignal::new(String::new()), RwSignal::new(PAGE_LENGTH));
    let found = load(move || {
        library::track();
        let (words, length) = (search.read().to_lowercase(), length.get());
        async move {
            let is_wanted = |entry: &Entry| {
                let text = format!("{}\n{}", entry.name, entry.text).to_lowercase();
                entry.person.is_none() && words.split_whitespace().all(|word| text.contains(word))
            };
            Ok(entries::newest(length + 1, &is_wanted).await?)
        }
    });
    let show = move |mut entries: Vec<Entry>| {
        if entries.is_empty() && search.read().trim().is_empty() {
            return super::nothing_recorded("No recordings yet. Connect a wearable, or open a file.");
        }
        if entries.is_empty() {
            return ui::empty(
                "No name or note has those words.",
                ui::button("", "Clear the search", move || search.write().clear()),
            );
        }
        let more = (entries.len() > length.get()).then(|| {
            ui::group("row centre", vec![ui::button("", "Show more", move || *length.write() += PAGE_LENGTH)])
        });
        entries.truncate(length.get());
        view! { {entry_list(entries)}{more} }.into_any()
    };
    view! {
        <div class="row fields">{ui::text_field("Search names and notes", "search", search.into())}{connect::open_button(imports::open)}</div>
        {ui::loaded(found, show)}
    }
    .into_any()
}
