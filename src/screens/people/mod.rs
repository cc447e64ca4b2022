//! The list of people, and searching it.

mod compare;
mod page;
mod pin;

use crate::router::{self, person_link};
use crate::services::library;
use crate::services::people::{self, Listed};
use crate::state::load;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_record::PersonId;
use tactus_store::random_id;

const PAGE_LENGTH: usize = 50;

/// `#/people` lists them, and `#/people/ID` is one person.
pub(crate) fn screen(path: &[&str]) -> AnyView {
    path.first().map_or_else(list, |&id| page::screen(PersonId(id.into())))
}

fn list() -> AnyView {
    let (search, length) = (RwSignal::new(String::new()), RwSignal::new(PAGE_LENGTH));
    let loading = load(|| {
        library::track();
        people::list()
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
        pin::card(),
    ];
    ui::page("People", ui::group("stack", body))
}
