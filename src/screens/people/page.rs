//! One person's page: their details, their checks, and erasing them.

use super::compare;
use crate::panels::entries::entry_list;
use crate::panels::person;
use crate::services::{people, ward};
use crate::state::load;
use crate::{format, router, ui};
use leptos::prelude::*;
use tactus_record::report::Person;
use tactus_record::{PersonId, Purpose};
use tactus_store::entries::{self, Entry};
use tactus_ward::Wearer;

pub(super) fn screen(id: PersonId) -> AnyView {
    let id = StoredValue::new(id);
    let loading = load(move || {
        let id = id.get_value();
        async move { Ok((people::stored(id.clone()).await?, entries::of_person(&id).await?)) }
    });
    let show = move |(person, mut found): (Person, Vec<Entry>)| {
        found.retain(Entry::is_listed);
        found.sort_by_key(|entry| std::cmp::Reverse(entry.start));
        let (person, count) = (RwSignal::new(person), found.len());
        let (checks, others): (Vec<_>, Vec<_>) = found.into_iter().partition(|entry| entry.purpose == Purpose::Check);
        let ask = move || {
            let (name, held) = (person.read_untracked().title().to_owned(), format::plural(count, "recording"));
            let text = format!(
                "This erases {name} and {held} from this device for good. Backups and files already handed over are not touched."
            );
            let id = id.get_value();
            ui::confirm(text, "Erase", move || ui::attempt(erase(id.clone())));
        };
        let check = ui::button("primary", "Check this person", move || ward::begin(Wearer::Patient(id.get_value())));
        let details =
            vec![person::fields(id.get_value(), person), ui::muted("Saved as you type."), ui::row(vec![check])];
        let parts = vec![
            ui::group("card", details),
            ui::card("Checks", if checks.is_empty() { ui::muted("None yet.") } else { compare::table(checks) }),
            (!others.is_empty()).then(|| entry_list(others)).into_any(),
            ui::row(vec![ui::button("danger", "Erase this person", ask)]),
        ];
        ui::group("stack", parts)
    };
    ui::sub_page("#/people", "Person", ui::loaded(loading, show))
}

async fn erase(id: PersonId) -> Result<(), String> {
    people::erase(id).await?;
    router::replace("#/people");
    ui::toast("The person and all their recordings have been erased.");
    Ok(())
}
