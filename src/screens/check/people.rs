//! The list of people, and searching it.

use super::{lock, person_link};
use crate::state::load;
use crate::{format, library, router, ui};
use leptos::prelude::*;
use std::collections::BTreeMap;
use tactus_record::report::Person;
use tactus_record::{PersonId, WallTime};
use tactus_store::{documents, entries, random_id};

const PAGE_LENGTH: usize = 50;

#[derive(Clone, PartialEq)]
pub(super) struct Listed {
    pub(super) id: PersonId,
    pub(super) person: Person,
    pub(super) recordings: usize,
    last_seen: Option<WallTime>,
}

impl Listed {
    pub(super) fn matches(&self, search: &str) -> bool {
        has_words(&format!("{} {}", self.person.title(), self.person.details()), search)
    }

    /// Enough to tell two people of one name apart.
    fn about(&self) -> String {
        let seen = self.last_seen.map(|time| format!("last seen {}", format::local_date_time(time)));
        let details = Some(self.person.details()).filter(|details| !details.is_empty());
        details.into_iter().chain(seen).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn line(&self) -> String {
        format!("{} ({})", self.person.title(), self.about()).replace(" ()", "")
    }
}

/// Ignores case, accents and the kind of apostrophe, so that `lukasz` finds Łukasz.
pub(super) fn has_words(text: &str, words: &str) -> bool {
    let plain = |text: &str| -> String {
        let apart = String::from(js_sys::JsString::from(text).normalize("NFKD").to_lower_case());
        let letters = apart.chars().filter(|letter| !matches!(letter, '\u{300}'..='\u{36f}' | '\'' | '’'));
        let unstroked = [('ł', 'l'), ('ø', 'o'), ('đ', 'd'), ('ı', 'i')];
        letters.map(|letter| unstroked.iter().find(|pair| pair.0 == letter).map_or(letter, |pair| pair.1)).collect()
    };
    let text = plain(text);
    plain(words).split_whitespace().all(|word| text.contains(word))
}

/// Those with recordings first, the most recently seen at the top.
async fn list() -> Result<Vec<Listed>, String> {
    let mut details: BTreeMap<String, Person> = BTreeMap::new();
    documents::all().await?.into_iter().for_each(|(id, person)| drop(details.insert(id, person)));
    let (mut listed, mut places) = (Vec::new(), BTreeMap::new());
    for entry in entries::all().await?.into_iter().rev() {
        let Some(id) = entry.person else { continue };
        let place = *places.entry(id.0.clone()).or_insert(listed.len());
        if place == listed.len() {
            let person = details.remove(&id.0).unwrap_or_default();
            listed.push(Listed { id, person, recordings: 0, last_seen: Some(entry.start) });
        }
        listed[place].recordings += 1;
    }
    let unseen = details.into_iter().filter(|(_, person)| *person != Person::default());
    listed.extend(unseen.map(|(id, person)| Listed { id: PersonId(id), person, recordings: 0, last_seen: None }));
    Ok(listed)
}

/// Empty until it has loaded, or if it cannot.
pub(super) fn everyone() -> Memo<Vec<Listed>> {
    let loading = load(list);
    Memo::new(move |_| loading.get().and_then(Result::ok).unwrap_or_default())
}

pub(super) fn screen() -> AnyView {
    let (search, length) = (RwSignal::new(String::new()), RwSignal::new(PAGE_LENGTH));
    let loading = load(|| {
        library::track();
        list()
    });
    let row = |listed: &Listed| {
        let about = format!("{}, {}", format::plural(listed.recordings, "recording"), listed.about());
        let about = about.trim_end_matches(", ").to_owned();
        view! {
            <li><a href=person_link(&listed.id)>
                <span class="grow"><b>{listed.person.title().to_owned()}</b><small>{about}</small></span>
            </a></li>
        }
    };
    let found = move |everyone: &[Listed]| {
        let found: Vec<_> = everyone.iter().filter(|listed| listed.matches(&search.read())).collect();
        if everyone.is_empty() {
            return ui::empty(
                "Nobody yet. A person appears here after their first check.",
                ui::link("#/check", "Start a check"),
            );
        }
        if found.is_empty() {
            return ui::empty(
                "Nobody has that name, identifier or birth date.",
                ui::button("", "Clear the search", move || search.write().clear()),
            );
        }
        let more =
            (found.len() > length.get()).then(|| ui::button("", "Show more", move || *length.write() += PAGE_LENGTH));
        view! { <ul class="list card" aria-label="People">{found.into_iter().take(length.get()).map(row).collect_view()}</ul>{more} }.into_any()
    };
    let add = || router::go(&person_link(&PersonId(random_id())));
    let body = vec![
        ui::group(
            "row fields",
            vec![ui::text_field("Search people", "search", search.into()), ui::button("", "Add a person", add)],
        ),
        ui::loaded(loading, move |everyone| ui::live(move || found(&everyone))),
        lock::card(),
    ];
    ui::page("People", ui::group("stack", body))
}
