//! Giving a recording, or a device, to the right person.

use super::people::{self, Listed};
use super::{lock, person, person_link, result_link};
use crate::screens::recording::Opened;
use crate::{library, ui};
use leptos::prelude::*;
use std::sync::Arc;
use tactus_record::report::Person;
use tactus_record::{PersonId, Purpose, Recording, RecordingId};
use tactus_store::{documents, entries, random_id};

const TITLE: &str = "Move to another person";
const MOST_SUGGESTED: usize = 3;
const MOST_TO_PICK: usize = 8;

/// Takes the person who was picked, or nobody for the owner.
type OnPick = Arc<dyn Fn(Option<PersonId>) + Send + Sync>;

/// A button, and the dialog that it opens. While the app is locked it names nobody.
pub(super) fn picker(from: Option<PersonId>, on_pick: OnPick) -> AnyView {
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
fn mover(recording: &Recording, moved: Trigger) -> AnyView {
    let id = recording.id.clone();
    picker(recording.person.clone(), Arc::new(move |to| ui::attempt(move_recording(id.clone(), to, moved))))
}

/// A recording goes with its samples, findings and typed values. An unnamed person left with nothing is removed.
async fn move_recording(id: RecordingId, to: Option<PersonId>, moved: Trigger) -> Result<(), String> {
    let lock = tactus_store::locks::try_hold_recording(&id).await;
    let _lock = lock.ok_or("This recording is still running. Stop it first.")?;
    let from = entries::entry(&id).await?.person;
    let mut person = None;
    if let Some(to) = &to {
        documents::put(&to.0, person.insert(person::stored(to.clone()).await?)).await?;
    }
    entries::update(&id, &|recording, _| recording.person.clone_from(&to)).await?;
    if let Some(from) = from.filter(|from| Some(from) != to.as_ref()) {
        let left = person::stored(from.clone()).await?;
        let is_stand_in = left == Person::default() || person.as_ref().is_some_and(|person| is_same(&left, person));
        if is_stand_in && entries::of_person(&from).await?.is_empty() {
            documents::delete::<Person>(&from.0).await?;
        }
    }
    library::changed();
    ui::toast(format!("Moved to {}.", person.as_ref().map_or("your own history", Person::title)));
    moved.notify();
    Ok(())
}

/// Whether what has been typed agrees with a known person, as far as it goes.
fn is_same(typed: &Person, known: &Person) -> bool {
    let agrees = |typed: &str, known: &str| people::has_words(known, typed);
    let is_telling = typed.name.trim().chars().count() > 1 || !typed.identifier.trim().is_empty();
    let same_birth = typed.birth_date.is_none_or(|date| known.birth_date == Some(date));
    is_telling && same_birth && agrees(&typed.name, &known.name) && agrees(&typed.identifier, &known.identifier)
}

/// A result's card, which offers known people who match what is typed. While the app is locked it names nobody else.
pub(super) fn card(recording: &Recording, person: RwSignal<Person>, moved: Trigger) -> AnyView {
    let stored = StoredValue::new(recording.clone());
    let Some(own) = recording.person.clone() else {
        let mover = move || (!lock::is_closed()).then(|| ui::row(vec![mover(&stored.read_value(), moved)]));
        return ui::card("Person", vec![ui::muted("This check is in your own history."), ui::live(mover)]);
    };
    let everyone = people::everyone();
    let alike = Memo::new(move |_| {
        let own = stored.read_value().person.clone();
        let is_new = everyone.read().iter().any(|listed| Some(&listed.id) == own.as_ref() && listed.recordings == 1);
        let is_alike =
            |listed: &Listed| is_new && Some(&listed.id) != own.as_ref() && is_same(&person.read(), &listed.person);
        everyone.get().into_iter().filter(is_alike).take(MOST_SUGGESTED).collect::<Vec<_>>()
    });
    let suggest = move |listed: Listed| {
        ui::button("", format!("This is {}", listed.line()), move || {
            ui::attempt(move_recording(stored.read_value().id.clone(), Some(listed.id.clone()), moved))
        })
    };
    let earlier = person_link(&own);
    let actions = move || {
        (!lock::is_closed()).then(|| {
            let suggestions = ui::live(move || ui::group("stack pick", alike.get().into_iter().map(suggest).collect()));
            vec![
                suggestions,
                ui::row(vec![ui::link(earlier.clone(), "Earlier checks"), mover(&stored.read_value(), moved)]),
            ]
        })
    };
    ui::card("Person (optional)", vec![person::fields(own, person), ui::live(actions)])
}

/// The recording page's card, which says whose it is.
pub(crate) fn panel(opened: Opened) -> AnyView {
    ui::live(move || {
        let recording = opened.recording.get();
        let whose = recording.person.clone().map(|id| {
            let (href, details) = (person_link(&id), person::details(Some(id)));
            view! { <p><a href=href>{move || details.read().title().to_owned()}</a>". It is kept out of your own history."</p> }
        });
        let whose = whose.map_or_else(|| ui::muted("This is yours, and is part of your history."), IntoAny::into_any);
        let result =
            (recording.purpose == Purpose::Check).then(|| ui::link(result_link(&recording.id), "Check result"));
        ui::card("Person", vec![whose, ui::row(vec![result.into_any(), mover(&recording, Trigger::new())])])
    })
}
