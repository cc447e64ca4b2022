//! Everyone who is connected, at once.

use crate::browser::sound;
use crate::panels::{alerts, connect, demo_choice, limits, monitor, person, picker, warnings, wearer};
use crate::services::session::{self, Feed, Session};
use crate::services::{people, ward, wearables};
use crate::state::load;
use crate::ui;
use leptos::prelude::*;
use std::sync::Arc;
use tactus_record::PersonId;
use tactus_record::report::CHECK_THE_PERSON;
use tactus_ward::{Event, Wearer};

fn add_person(connect: impl Fn(Wearer)) {
    let wearer = ward::new_patient();
    ward::send(Event::Admit(wearer.clone()));
    add_device(connect, wearer);
}

fn add_device(connect: impl Fn(Wearer), wearer: Wearer) {
    sound::unlock();
    connect(wearer);
}

pub(crate) fn screen() -> AnyView {
    let shown = || session::sessions().get().into_iter().filter(|it| !it.wearer().is_playback()).collect::<Vec<_>>();
    let nobody = || {
        ui::empty(
            "Nobody is connected. Add a person for each wearable, to see them all at once and hear when one passes a limit.",
            (),
        )
    };
    let tiles = view! {
        <Show when=move || !shown().is_empty() fallback=nobody>
            <div class="ward"><For each=shown key=|session| session.id() children=tile /></div>
            {ui::muted("Patients here are watched, not recorded. Take a check to keep a result.")}
        </Show>
    };
    let actions = vec![
        ui::button("primary", "Add a person", || add_person(wearables::connect)),
        demo_choice::patient("Add a demo", |patient| {
            add_person(|wearer| wearables::start_demo_patient(wearer, patient))
        }),
    ];
    ui::page("Ward", vec![ui::group("row fields", actions), connect::advice(), tiles.into_any()])
}

fn tile(session: Session) -> AnyView {
    let (name, alerts, limits) = (wearer::name(session.wearer()), alerts::of(session), limits::of(session.wearer()));
    let warning = warnings::of(session);
    let state = move || match alerts.read().as_slice() {
        [] => limits::summary(limits.get()),
        alerts => alerts.iter().map(|alert| alert.text()).collect::<Vec<_>>().join(". "),
    };
    let class = move || match alerts.read().first() {
        _ if warning.get().is_some() => "card tile passed",
        Some(alert) if alert.is_lost_signal() => "card tile lost",
        Some(_) => "card tile passed",
        None => "card tile",
    };
    let actions = vec![
        ui::button("", "Check", move || ward::begin(session.wearer())),
        ui::button("", "Disconnect", move || session.stop()),
    ];
    let devices = vec![
        ui::live(move || session.feeds.get().into_iter().map(|feed| untrack(|| device(session, feed))).collect_view()),
        ui::row(vec![ui::button("", "Add a device", move || add_device(wearables::connect, session.wearer()))]),
    ];
    view! {
        <section class=class aria-label=move || name.get()>
            <div class="row"><h2 class="grow">{move || name.get()}</h2>{session.is_demo().then(ui::demo_badge)}</div>
            {ui::live(move || warning.get().map(|kind| view! { <h3 class="tile-warning">{format!("{CHECK_THE_PERSON}. {}.", kind.title())}</h3> }))}
            <div class="stats">{monitor::heart_rate(session)}{monitor::spo2(session)}</div>
            {monitor::wave(session)}
            <p class="tile-state">{state}</p>
            {ui::row(actions)}
            <div class="tile-settings">
                {session.wearer().person().cloned().map(|id| ui::method("Person", details(id)))}
                {ui::method("Limits", limits::form(session.wearer()))}
                {ui::method("Devices", ui::group("stack", devices))}
            </div>
        </section>
    }
    .into_any()
}

fn details(id: PersonId) -> AnyView {
    let stored = id.clone();
    let loading = load(move || people::stored(stored.clone()));
    ui::loaded(loading, move |person| person::fields(id.clone(), RwSignal::new(person)))
}

/// One device can be moved to the owner, a new patient or someone already known, who takes over its limits.
fn device(session: Session, feed: Feed) -> AnyView {
    let put_on = move |to| ward::send(Event::Reassign { device: feed.key, to: Wearer::of(to) });
    let picker = picker::picker(session.wearer().person().cloned(), Arc::new(put_on));
    view! { <div class="row"><p class="grow">{move || feed.name.get()}</p>{picker}</div> }.into_any()
}
