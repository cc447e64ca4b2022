//! The quick check, people, the board and the lock.

mod bedside;
mod board;
mod calipers;
mod capture;
mod compare;
mod connecting;
mod handover;
mod limit_form;
mod limits;
mod lock;
mod measuring;
mod monitor;
mod moving;
mod panel;
mod people;
mod person;
mod person_page;
mod result;
mod strip;
mod visit;

pub(crate) use board::screen as board_screen;
pub(crate) use limit_form::card as limits_card;
pub(crate) use limits::banners as limit_banners;
pub(crate) use lock::{is_locked, screen as lock_screen};
pub(crate) use moving::panel as person_panel;
pub(crate) use panel::panel;

use crate::router::escape;
use crate::state::watch;
use crate::{library, ui};
use gloo_timers::callback::Interval;
use leptos::prelude::*;
use tactus_record::{PersonId, RecordingId};
use tactus_store::documents::{self, Document};

pub(crate) fn start() {
    visit::start();
    lock::start();
    let each_second = || {
        visit::tick();
        limits::tick();
    };
    Interval::new(1000, move || untrack(each_second)).forget();
}

pub(crate) fn overlay() -> AnyView {
    view! { {limits::banners()}{connecting::reminder()} }.into_any()
}

/// `#/check` takes a check, and `#/check/ID` is its result.
pub(crate) fn screen(path: &[&str]) -> AnyView {
    path.first().map_or_else(measuring::screen, |&id| result::screen(RecordingId(id.into())))
}

/// `#/people` lists them, and `#/people/ID` is one person.
pub(crate) fn people_screen(path: &[&str]) -> AnyView {
    path.first().map_or_else(people::screen, |&id| person_page::screen(PersonId(id.into())))
}

fn result_link(id: &RecordingId) -> String {
    format!("#/check/{}", escape(&id.0))
}

fn person_link(id: &PersonId) -> String {
    format!("#/people/{}", escape(&id.0))
}

/// Writes a document whenever its signal takes a new value.
fn store_changes<T: Document + Clone + PartialEq + Send + Sync + 'static>(id: String, document: RwSignal<T>) {
    let mut stored = document.get_untracked();
    watch(move || {
        let (id, changed) = (id.clone(), document.get());
        if std::mem::replace(&mut stored, changed.clone()) != changed {
            ui::attempt(async move { Ok(documents::put(&id, &changed).await.map(|()| library::changed())?) });
        }
    });
}
