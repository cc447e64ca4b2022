//! The owner's recordings, newest first, with a search in names and notes.

use crate::state::load;
use crate::{format, library, router, ui};
use leptos::prelude::*;
use tactus_record::Origin;
use tactus_store::entries::{self, Entry, State};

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
        <div class="row fields">{ui::text_field("Search names and notes", "search", search.into())}{crate::screens::later::open_button()}</div>
        {ui::loaded(found, show)}
    }
    .into_any()
}

pub(crate) fn entry_list(entries: Vec<Entry>) -> AnyView {
    view! { <ul class="list card" aria-label="Recordings">{entries.into_iter().map(row).collect_view()}</ul> }
        .into_any()
}

fn row(entry: Entry) -> AnyView {
    let when = format::start(&entry);
    let summary = entry.summary.unwrap_or_default();
    let figure = match (entry.state, summary.mean_bpm, summary.steps) {
        (State::Recording, ..) => "Recording".into(),
        (State::Unanalysed, ..) => "Analysing".into(),
        (_, Some(bpm), _) => format!("{bpm:.0} bpm"),
        (_, _, Some(steps)) => format!("{} steps", format::count(steps.into())),
        _ => String::new(),
    };
    let badge = (entry.origin == Origin::Demo).then(|| view! { " "<span class="badge demo">"Demo"</span> });
    view! {
        <li><a href=router::recording_link(&entry.id)>
            <span class="grow"><b>{entry.name}</b>{badge}<small>{when}</small></span>
            <span class="figure">{figure}<small>{format::duration(entry.duration_s)}</small></span>
        </a></li>
    }
    .into_any()
}
