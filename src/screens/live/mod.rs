//! The first screen, and the live view of a session.

mod figures;
mod sweep;
mod trace;

pub(crate) use sweep::{View, sweep};
pub(crate) use trace::clean_choice;

use crate::router::{self, route};
use crate::session::{self, Feed, Session};
use crate::ui::{self, Icon};
use crate::{format, wearables};
use leptos::prelude::*;
use tactus_record::Signal;

const LOW_BATTERY_PERCENT: f32 = 15.0;

/// `#/live` shows the newest session, and `#/live/ID` one of several.
pub(crate) fn screen(wanted: Option<String>) -> AnyView {
    let shown = Memo::new(move |_| {
        let sessions = session::sessions().get();
        sessions.iter().find(|session| Some(session.id().0) == wanted).or(sessions.last()).copied()
    });
    ui::live(move || shown.get().map_or_else(welcome, |session| untrack(|| watching(session))))
}

fn welcome() -> AnyView {
    view! {
        <div class="page welcome">
            <div class="mark">{ui::icon(Icon::LIVE)}</div>
            <h1>"Tactus"</h1>
            <p class="lead">"Your heart, sleep and movement, live from your wearable. Everything stays on this device."</p>
            {ui::button("primary large", "Connect", wearables::connect)}
            <div class="row centre">{ui::button("", "Try the demo", wearables::start_demo)}{super::later::open_button()}</div>
            {ui::live(|| session::feeds().get().into_iter().map(feed_chip).collect_view())}
            {wearables::advice()}
            <p class="muted">"Tactus is not a medical device, and gives no diagnosis. "<a href="#/about">"About"</a></p>
        </div>
    }
    .into_any()
}

fn watching(session: Session) -> AnyView {
    let waves = Memo::new(move |_| {
        let recording = session.recording.read();
        let is_drawn = |signal| matches!(signal, Signal::Ecg | Signal::Ppg | Signal::Infrared | Signal::Other);
        let mut waves: Vec<_> = recording.channels.iter().filter(|channel| is_drawn(channel.signal)).cloned().collect();
        waves.sort_by_key(|channel| channel.signal);
        waves
    });
    let activity = move || match (session::is_replay(session), session.wearer().is_saved) {
        (_, true) if session::save_problem().read().is_some() => "Not being saved",
        (_, true) => "Recording",
        (true, false) => "Replay, not live",
        (_, false) => "Not recorded",
    };
    view! {
        <div class="page">
            <header class="page-head">
                <h1>"Live"</h1>
                {session.is_demo().then(ui::demo_badge)}
                <span class="grow"></span>
                {ui::button("", "Stop", move || session.stop())}
            </header>
            {ui::live(move || others(session))}
            <div class="row">
                {ui::live(move || session.feeds.get().into_iter().map(feed_chip).collect_view())}
                <p class="muted">{activity}" · "{move || format::elapsed(session.elapsed_s.get())}</p>
            </div>
            <div class="live">
                {figures::heart_rate(session)}
                {ui::live(move || trace::card(session, waves.get()))}
                {figures::others(session)}
                {figures::trend(session)}
                {super::later::live_cards(session)}
                {notes(session)}
            </div>
        </div>
    }
    .into_any()
}

/// Links to the other sessions, when there are several.
fn others(shown: Session) -> Option<AnyView> {
    let sessions = session::sessions().get();
    let link = |session: &Session| {
        let (name, current) = (session.recording.read_untracked().name.clone(), (*session == shown).then_some("page"));
        view! { <a class="button" href=format!("#/live/{}", session.id().0) aria-current=current>{name}</a> }
    };
    (sessions.len() > 1).then(|| {
        view! { <nav class="row" aria-label="Sessions">{sessions.iter().map(link).collect_view()}</nav> }.into_any()
    })
}

fn feed_chip(feed: Feed) -> AnyView {
    view! {
        <a class="chip" class:lost=move || feed.link.get().is_lost() href="#/devices">
            <b>{move || feed.name.get()}</b><span>{move || feed.status()}</span>
        </a>
    }
    .into_any()
}

fn notes(session: Session) -> AnyView {
    let text = RwSignal::new(String::new());
    // A note is about the moment at which the user began to type it.
    let began_s = StoredValue::new(0.0);
    let write = move |typed: String| {
        if text.read_untracked().is_empty() {
            began_s.set_value(session.now_s());
        }
        text.set(typed);
    };
    let add = move || {
        let note = std::mem::take(&mut *text.write());
        if !note.trim().is_empty() {
            session.add_note(began_s.get_value(), note);
        }
    };
    let written = Memo::new(move |_| session.recording.read().notes.clone());
    let line = |note: tactus_record::Note| view! { <li><small>{format::elapsed(note.t_s)}</small><span class="grow">{note.text}</span></li> };
    let field = ui::text_field("Note", "text", ui::bind(move || text.get(), write));
    ui::card(
        "Notes",
        view! {
            {ui::form("row fields", add, vec![field, ui::submit("Add note")])}
            <ul class="list">{ui::live(move || written.get().into_iter().rev().map(line).collect_view())}</ul>
        },
    )
}

/// On every route: what is wrong with a link or battery, and a way back to what is running.
pub(crate) fn overlay() -> AnyView {
    let warning = |feed: Feed| {
        ui::live(move || {
            let (name, link) = (feed.name.get(), feed.link.get());
            let low = feed.battery_percent.get().filter(|&percent| percent <= LOW_BATTERY_PERCENT);
            let lost = link.is_lost().then(|| format!("{name}: {}. Check that it is worn and in range.", link.text()));
            let low =
                low.map(|percent| format!("{name}: low battery ({percent:.0}%). Charge it before a long recording."));
            lost.or(low).map(|text| ui::notice("warning", text))
        })
    };
    let running = Memo::new(|_| {
        let is_elsewhere = matches!(route().read().section(), "history" | "more" | "settings" | "storage" | "about");
        session::sessions().get().into_iter().rfind(|session| is_elsewhere && session.wearer().is_saved)
    });
    let way_back = |session: Session| {
        let label = if session.is_demo() { "Demo running " } else { "Recording " };
        view! { <a class="chip" href=format!("#/live/{}", router::escape(&session.id().0))><b>{label}{move || format::elapsed(session.elapsed_s.get())}</b><span>"Back to Live"</span></a> }
    };
    view! {
        {ui::live(move || session::feeds().get().into_iter().map(warning).collect_view())}
        {ui::live(move || running.get().map(way_back))}
    }
    .into_any()
}
