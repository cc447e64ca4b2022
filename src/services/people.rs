//! Stored people: their details, finding them, moving recordings between them, and erasing them.

use super::{library, ward};
use crate::state::load;
use crate::{format, ui};
use leptos::prelude::*;
use std::collections::BTreeMap;
use tactus_record::report::Person;
use tactus_record::{PersonId, RecordingId, WallTime};
use tactus_store::{documents, entries};
use tactus_ward::{Event, Wearer};

/// Someone who has not been stored yet has no details.
pub(crate) async fn stored(id: PersonId) -> Result<Person, String> {
    Ok(documents::get(&id.0).await?.unwrap_or_default())
}

/// A person's stored details, as they change.
pub(crate) fn details(id: Option<PersonId>) -> Memo<Person> {
    let loading = load(move || {
        library::track();
        stored(id.clone().unwrap_or_default())
    });
    Memo::new(move |_| loading.get().and_then(Result::ok).unwrap_or_default())
}

#[derive(Clone, PartialEq)]
pub(crate) struct Listed {
    pub(crate) id: PersonId,
    pub(crate) person: Person,
    pub(crate) recordings: usize,
    last_seen: Option<WallTime>,
}

impl Listed {
    pub(crate) fn matches(&self, search: &str) -> bool {
        has_words(&format!("{} {}", self.person.title(), self.person.details()), search)
    }

    /// Enough to tell two people of one name apart.
    pub(crate) fn about(&self) -> String {
        let seen = self.last_seen.map(|time| format!("last seen {}", format::local_date_time(time)));
        let details = Some(self.person.details()).filter(|details| !details.is_empty());
        details.into_iter().chain(seen).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn line(&self) -> String {
        format!("{} ({})", self.person.title(), self.about()).replace(" ()", "")
    }
}

/// Ignores case, accents and the kind of apostrophe, so that `lukasz` finds Łukasz.
fn has_words(text: &str, words: &str) -> bool {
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
pub(crate) async fn list() -> Result<Vec<Listed>, String> {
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
pub(crate) fn everyone() -> Memo<Vec<Listed>> {
    let loading = load(list);
    Memo::new(move |_| loading.get().and_then(Result::ok).unwrap_or_default())
}

/// A recording goes with its samples, findings and typed values. An unnamed person left with nothing is removed.
pub(crate) async fn move_recording(id: RecordingId, to: Option<PersonId>) -> Result<(), String> {
    let lock = tactus_store::locks::try_hold_recording(&id).await;
    let _lock = lock.ok_or("This recording is still running. Stop it first.")?;
    let from = entries::entry(&id).await?.person;
    let mut person = None;
    if let Some(to) = &to {
        documents::put(&to.0, person.insert(stored(to.clone()).await?)).await?;
    }
    entries::update(&id, &|recording, _| recording.person.clone_from(&to)).await?;
    ward::send(Event::Refiled { check: id, to: Wearer::of(to.clone()) });
    if let Some(from) = from.filter(|from| Some(from) != to.as_ref()) {
        let left = stored(from.clone()).await?;
        let is_stand_in = left == Person::default() || person.as_ref().is_some_and(|person| is_same(&left, person));
        if is_stand_in && entries::of_person(&from).await?.is_empty() {
            documents::delete::<Person>(&from.0).await?;
        }
    }
    library::changed();
    ui::toast(format!("Moved to {}.", person.as_ref().map_or("your own history", Person::title)));
    Ok(())
}

/// Whether what has been typed agrees with a known person, as far as it goes.
pub(crate) fn is_same(typed: &Person, known: &Person) -> bool {
    let agrees = |typed: &str, known: &str| has_words(known, typed);
    let is_telling = typed.name.trim().chars().count() > 1 || !typed.identifier.trim().is_empty();
    let same_birth = typed.birth_date.is_none_or(|date| known.birth_date == Some(date));
    is_telling && same_birth && agrees(&typed.name, &known.name) && agrees(&typed.identifier, &known.identifier)
}

/// The details go last, so that an erasure that is cut short can still be found and finished.
pub(crate) async fn erase(id: PersonId) -> Result<(), String> {
    ward::send(Event::Erased { person: id.clone(), stand_in: ward::new_patient() });
    for entry in entries::of_person(&id).await? {
        entries::erase(&entry.id).await?;
    }
    documents::delete::<Person>(&id.0).await?;
    library::changed();
    Ok(())
}
