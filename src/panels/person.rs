//! One person's details: showing them, and typing them in.

use crate::services::{library, people};
use crate::state::watch;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_record::report::Person;
use tactus_record::{Date, PersonId};

/// Says who is being checked, if that is someone with details.
pub(crate) fn known_name(id: Option<PersonId>) -> AnyView {
    let person = untrack(|| people::details(id));
    let named = |person: Person| view! { <p class="check-who"><b>{person.title().to_owned()}</b><small>{person.details()}</small></p> };
    ui::live(move || Some(person.get()).filter(|person| *person != Person::default()).map(named))
}

/// Stores each change as it is typed.
pub(crate) fn fields(id: PersonId, person: RwSignal<Person>) -> AnyView {
    library::store_changes(id.0, person);
    let name = ui::bind(move || person.read().name.clone(), move |name| person.write().name = name);
    let identifier = ui::bind(move || person.read().identifier.clone(), move |text| person.write().identifier = text);
    // A year passes through 0001 and 0019 as it is typed, so the field keeps its own text.
    let born = RwSignal::new(person.read_untracked().birth_date.map(|date| date.to_string()).unwrap_or_default());
    let possible =
        move || Date::parse(&born.read()).filter(|date| (Date::new(1900, 1, 1)..=format::today()).contains(date));
    watch(move || person.write().birth_date = possible());
    let warning = move || {
        (possible().is_none() && !born.read().is_empty()).then(|| ui::muted("A birth date must be from 1900 to today."))
    };
    let fields = vec![
        ui::text_field("Name", "text", name),
        ui::text_field("Identifier", "text", identifier),
        ui::text_field("Birth date", "date", born.into()),
    ];
    ui::group("stack", vec![ui::group("person-fields", fields), ui::live(warning)])
}
