//! Everyone who is connected, at once.

use super::{limit_form, limits, monitor, moving, person, visit};
use crate::browser::sound;
use crate::session::{self, Event, Feed, Session, Wearer};
use crate::state::load;
use crate::{ui, wearables};
use leptos::prelude::*;
use std::sync::Arc;
use tactus_analysis::check::Limits;
use tactus_record::{Origin, PersonId};

global!(
    /// Whom the next device that is connected from the board goes on.
    pub(super) fn newcomer() -> RwSignal<Wearer> = RwSignal::new(visit::new_patient())
);
global!(
    /// The patients who were put on the board, and so keep their devices when the next check begins.
    fn members() -> RwSignal<Vec<Wearer>> = {
        session::observe(|session, event| {
            if matches!(event, Event::Ended) && visit::session_of(&session.wearer()).is_none() {
                forget(&session.wearer());
            }
        });
        RwSignal::default()
    }
);

pub(super) fn has(wearer: &Wearer) -> bool {
    members().read().contains(wearer)
}

pub(super) fn forget(wearer: &Wearer) {
    if wearer.person.is_some() {
        members().write().retain(|member| member != wearer);
        limits::set(wearer, None);
    }
}

fn admit(wearer: &Wearer, limits: Option<Limits>) {
    if wearer.person.is_some() && !untrack(|| has(wearer)) {
        members().write().push(wearer.clone());
        limits::set(wearer, limits);
    }
}

fn connect(wearer: Wearer, start: fn()) {
    sound::unlock();
    newcomer().set(wearer.clone());
    session::next_wearer().set(wearer);
    start();
}

fn add_person(start: fn()) {
    let wearer = visit::new_patient();
    admit(&wearer, Some(Limits::default()));
    connect(wearer, start);
}

pub(crate) fn screen(_path: &[&str]) -> AnyView {
    let shown = Memo::new(|_| {
        session::sessions().get().into_iter().filter(|session| session.origin() != Origin::File).collect::<Vec<_>>()
    });
    let tiles = move || match shown.get() {
        sessions if sessions.is_empty() => ui::empty(
            "Nobody is connected. Add a person for each wearable, to see them all at once and hear when one passes a limit.",
            (),
        ),
        sessions => {
            let note = ui::muted("Patients here are watched, not recorded. Take a check to keep a result.");
            vec![untrack(|| ui::group("board", sessions.into_iter().map(tile).collect())), note].into_any()
        }
    };
    let actions = vec![
        ui::button("primary", "Add a person", || add_person(wearables::connect)),
        ui::button("", "Add a demo", || add_person(wearables::start_demo)),
    ];
    ui::page("Board", vec![ui::row(actions), wearables::advice(), ui::live(tiles)])
}

fn tile(session: Session) -> AnyView {
    let name = limits::name(session);
    let state = move || match limits::alerts(session).as_slice() {
        [] => limit_form::summary(limits::of(&session.wearer())),
        alerts => alerts.iter().map(|alert| alert.text()).collect::<Vec<_>>().join(". "),
    };
    let class = move || match limits::alerts(session).first() {
        Some(alert) if alert.is_lost_signal() => "card tile lost",
        Some(_) => "card tile passed",
        None => "card tile",
    };
    let actions = vec![
        ui::button("", "Check", move || visit::begin(session.wearer())),
        ui::button("", "Disconnect", move || session.stop()),
    ];
    let devices = vec![
        ui::live(move || session.feeds.get().into_iter().map(|feed| untrack(|| device(session, feed))).collect_view()),
        ui::row(vec![ui::button("", "Add a device", move || connect(session.wearer(), wearables::connect))]),
    ];
    view! {
        <section class=class aria-label=move || name.get()>
            <div class="row"><h2 class="grow">{move || name.get()}</h2>{session.is_demo().then(ui::demo_badge)}</div>
            <div class="stats">{monitor::heart_rate(session)}{monitor::spo2(session)}</div>
            {monitor::wave(session)}
            <p class="tile-state">{state}</p>
            {ui::row(actions)}
            <div class="tile-settings">
                {session.wearer().person.map(|id| ui::method("Person", details(id)))}
                {ui::method("Limits", limit_form::form(session.wearer()))}
                {ui::method("Devices", ui::group("stack", devices))}
            </div>
        </section>
    }
    .into_any()
}

fn details(id: PersonId) -> AnyView {
    let stored = id.clone();
    let loading = load(move || person::stored(stored.clone()));
    ui::loaded(loading, move |person| person::fields(id.clone(), RwSignal::new(person)))
}

/// One device can be moved to the owner, a new patient or someone already known, who takes over its limits.
fn device(session: Session, feed: Feed) -> AnyView {
    let put_on = move |to: Option<PersonId>| {
        let wearer = to.map_or_else(Wearer::default, visit::patient);
        admit(&wearer, untrack(|| limits::of(&session.wearer())).or(Some(Limits::default())));
        feed.move_to(wearer);
    };
    let picker = moving::picker(session.wearer().person, Arc::new(put_on));
    view! { <div class="row"><p class="grow">{move || feed.name.get()}</p>{picker}</div> }.into_any()
}
