//! The first screen, and the live view of a session.

mod figures;
mod trace;

use crate::format;
use crate::panels::{connect, felt_it};
use crate::router::{self, route};
use crate::services::session::{self, Feed, Session};
use crate::services::{library, wearables};
use crate::ui::{self, Icon};
use leptos::prelude::*;
use tactus_record::Signal;
use tactus_ward::Wearer;
use web_sys::File;

const LOW_BATTERY_PERCENT: f32 = 15.0;

/// What this screen uses from the second download. Each view shows once that has arrived.
#[derive(Clone, Copy)]
pub(crate) struct Extras {
    pub(crate) open_files: fn(Vec<File>),
    pub(crate) connect: fn(Wearer),
    pub(crate) use_camera: fn(Wearer),
    pub(crate) worn_by: fn(Wearer) -> AnyView,
    /// Whether that download has failed.
    pub(crate) is_missing: fn() -> bool,
    pub(crate) today: fn() -> AnyView,
    pub(crate) workout: fn(Session) -> AnyView,
    pub(crate) cards: fn(Session) -> AnyView,
}

/// `#/live` shows the newest session, and `#/live/ID` one of several. Without one it is Today, or at first the welcome.
pub(crate) fn screen(wanted: Option<String>, extras: Extras) -> AnyView {
    let shown = Memo::new(move |_| {
        let sessions = session::sessions().get();
        sessions.iter().find(|session| Some(session.id().0) == wanted).or(sessions.last()).copied()
    });
    let has_today = Memo::new(move |_| library::has_history().get() && !(extras.is_missing)());
    let home =
        move || ui::keyed(has_today, move |has_today| if has_today { (extras.today)() } else { welcome(extras) });
    ui::keyed(shown, move |shown| shown.map_or_else(home, |session| watching(session, extras)))
}

fn welcome(extras: Extras) -> AnyView {
    view! {
        <div class="page welcome">
            <div class="mark">{ui::icon(Icon::LIVE)}</div>
            <h1>"Tactus"</h1>
            <p class="lead">"Your heart, sleep and movement, live from your wearable. Everything stays on this device."</p>
            {ui::button("primary large", "Connect", move || (extras.connect)(Wearer::Owner))}
            <p class="muted">"It records as yours. For a patient, use Check."<br />{connect::guide_link()}</p>
            <div class="row centre">{connect::camera_button(move || (extras.use_camera)(Wearer::Owner))}{ui::button("", "Try the demo", || wearables::start_demo(Wearer::Owner))}{connect::open_button(extras.open_files)}</div>
            {connect::pending(extras.worn_by)}
            {connect::advice()}
            <p class="muted">"Tactus is not a medical device, and gives no diagnosis. "<a href="#/about">"About"</a></p>
        </div>
    }
    .into_any()
}

fn watching(session: Session, extras: Extras) -> AnyView {
    let waves = Memo::new(move |_| {
        let recording = session.recording.read();
        let is_drawn = |signal| matches!(signal, Signal::Ecg | Signal::Ppg | Signal::Infrared | Signal::Other);
        let mut waves: Vec<_> = recording.channels.iter().filter(|channel| is_drawn(channel.signal)).cloned().collect();
        waves.sort_by_key(|channel| channel.signal);
        waves
    });
    let activity = move || match session.wearer() {
        Wearer::Owner if session::save_problem().read().is_some() => "Not being saved",
        Wearer::Owner => "Recording",
        Wearer::Patient(_) => "Not recorded",
        Wearer::Playback(_) => "Replay, not live",
    };
    view! {
        <div class="page">
            <header class="page-head">
                <h1>"Live"</h1>
                {session.is_demo().then(ui::demo_badge)}
                <span class="grow"></span>
                {ui::live(|| library::has_history().get().then(|| ui::link("#/today", "Today")))}
                {ui::button("", "Stop", move || session.stop())}
            </header>
            {ui::live(move || others(session))}
            <div class="row">
                {ui::live(move || session.feeds.get().into_iter().map(connect::chip).collect_view())}
                <div>
                    {(extras.worn_by)(session.wearer())}
                    <p class="muted">{activity}" · "{move || format::elapsed(session.elapsed_s.get())}</p>
                </div>
                {(session.wearer() == Wearer::Owner).then(|| felt_it::button(session))}
            </div>
            <div class="live">
                {figures::heart_rate(session)}
                {(extras.workout)(session)}
                {ui::live(move || trace::card(session, waves.get()))}
                {figures::others(session)}
                {figures::trend(session)}
                {(extras.cards)(session)}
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
pub(crate) fn overlay(extras: Extras) -> AnyView {
    let warning = move |feed: Feed| {
        ui::live(move || {
            let (name, link) = (feed.name.get(), feed.link.get());
            let low = feed.battery_percent.get().filter(|&percent| percent <= LOW_BATTERY_PERCENT);
            let lost = link.is_lost().then(|| format!("{name}: {}. Check that it is worn and in range.", link.text()));
            let low =
                low.map(|percent| format!("{name}: low battery ({percent:.0}%). Charge it before a long recording."));
            let patient = || Some(feed.wearer()).filter(Wearer::is_patient).map(extras.worn_by).into_any();
            lost.or(low).map(|text| ui::notice("warning", vec![ui::paragraph(text), patient()]))
        })
    };
    let running = Memo::new(|_| {
        let is_elsewhere = matches!(
            route().read().section(),
            "today" | "history" | "more" | "settings" | "storage" | "about" | "manual"
        );
        session::sessions().get().into_iter().rfind(|session| is_elsewhere && session.wearer() == Wearer::Owner)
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
