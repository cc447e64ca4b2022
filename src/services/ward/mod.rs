//! Runs the ward: tells it of devices and sessions, and carries out its effects. `tactus_ward` has the rules.

mod capture;

use super::library;
use super::session::{self, Feed, Session};
use crate::browser::local_storage::stored;
use crate::browser::{clock, sound};
use crate::router::{self, route};
use crate::state::{spawn, watch};
use crate::ui;
use capture::Capture;
use leptos::prelude::*;
use std::sync::Arc;
use tactus_analysis::check::Limits;
use tactus_record::{Chunk, Item, PersonId, RecordingId};
use tactus_ward::{Effect, Event, Snapshot, Sound, Ward, Wearer};

/// The shortest check that counts as a morning reading.
pub(crate) const READING_S: u32 = 60;

global!(fn ward() -> RwSignal<Ward> = RwSignal::new(Ward::new(new_patient())));
global!(fn owners_limits() -> RwSignal<Option<Limits>> = stored("limits"));
global!(
    /// The newest check, until it has been stored.
    fn unsaved() -> StoredValue<Option<Arc<Capture>>> = StoredValue::new(None)
);

/// One part of the ward, for a view. The ward changes each second, and the memo only when that part does.
pub(crate) fn follow<T: PartialEq + Send + Sync + 'static>(
    part: impl Fn(&Ward) -> T + Send + Sync + 'static,
) -> Memo<T> {
    Memo::new(move |_| part(&ward().read()))
}

/// The person being checked at this moment, for a tap.
pub(crate) fn checked() -> Wearer {
    ward().read_untracked().checked().clone()
}

pub(crate) fn new_patient() -> Wearer {
    Wearer::Patient(PersonId(tactus_store::random_id()))
}

pub(crate) fn send(event: Event) {
    let effects = ward().write().handle(clock::now(), event);
    untrack(|| effects.into_iter().for_each(carry_out));
}

/// Opens the Check screen for someone.
pub(crate) fn begin(wearer: Wearer) {
    send(Event::Begin(wearer));
    router::go("#/check");
}

/// Opens the Check screen for a minute or more of the owner's own heart.
pub(crate) fn begin_morning_reading() {
    sound::unlock();
    send(Event::SetLength { length_s: untrack(|| ward().read().length_s()).max(READING_S) });
    begin(Wearer::Owner);
}

/// The owner's are remembered, and a patient's last while they are connected.
pub(crate) fn set_limits(wearer: Wearer, limits: Option<Limits>) {
    if wearer == Wearer::Owner {
        owners_limits().set(limits);
    }
    send(Event::SetLimits { wearer, limits });
}

/// Quick and high for the person, slow and falling for the equipment, so that they are told apart unseen.
pub(crate) fn play(sound: Sound) {
    sound::play(match sound {
        Sound::CheckDone => &[(660.0, 0.12), (880.0, 0.2)],
        Sound::LimitPassed => &[(988.0, 0.15), (0.0, 0.06), (988.0, 0.15), (0.0, 0.06), (988.0, 0.15)],
        Sound::Warning => &[(1319.0, 0.12), (988.0, 0.12), (1319.0, 0.12), (988.0, 0.12), (1319.0, 0.12), (988.0, 0.3)],
        Sound::SignalLost => &[(440.0, 0.4), (330.0, 0.6)],
    });
}

pub(super) fn start() {
    session::observe_feeds(|feed, is_open| {
        let (device, wearer) = (feed.key, feed.wearer());
        send(if is_open { Event::Connecting { device, wearer } } else { Event::Disconnected(device) });
    });
    session::observe(|session, event| match event {
        session::Event::Item(Item::Samples(chunk)) | session::Event::Held(chunk) => {
            reading(session, chunk).into_iter().for_each(send);
        }
        session::Event::Advanced => send(Event::Second(snapshot(session))),
        session::Event::Ended => send(Event::SessionEnded(session.id())),
        _ => {}
    });
    watch(|| send(Event::SetLimits { wearer: Wearer::Owner, limits: owners_limits().get() }));
    watch(|| {
        if route().read().section() != "check" {
            send(Event::CheckLeft);
        }
    });
}

fn reading(session: Session, chunk: &Chunk) -> Option<Event> {
    let taken = capture::reading(session, chunk)?;
    let feed = session.feeds.get().into_iter().find(|feed| feed.has_channel(chunk.channel))?;
    Some(Event::Reading { device: feed.key, taken })
}

fn snapshot(session: Session) -> Snapshot {
    let (wearer, vitals) = (session.wearer(), session.vitals.get());
    Snapshot {
        session: session.id(),
        is_main: session::of(&wearer) == Some(session),
        wearer,
        elapsed_s: session.elapsed_s.get(),
        heart_bpm: session.current(vitals.heart_bpm),
        spo2_percent: session.current(vitals.spo2_percent),
        quality: session.quality(),
        warning: vitals.warning,
    }
}

fn carry_out(effect: Effect) {
    match effect {
        Effect::Move { device, to, holds_readings } => {
            Feed::with_key(device).into_iter().for_each(|feed| feed.move_to(to.clone(), holds_readings));
        }
        Effect::Save { attempt, session, span, readings } => {
            unsaved().set_value(session::with_id(&session).map(|session| Capture::new(session, span, readings).into()));
            save(attempt);
        }
        Effect::SaveAgain { attempt } => save(attempt),
        Effect::ShowResult(id) => show_result(&id),
        Effect::ShowError(error) => ui::attempt(async { Err(error) }),
        Effect::Play(sound) => play(sound),
    }
}

fn save(attempt: u32) {
    let Some(capture) = unsaved().get_value() else { return };
    spawn(async move {
        let outcome = capture.save().await;
        if let Ok(id) = &outcome {
            unsaved().write_value().take_if(|newest| Arc::ptr_eq(newest, &capture));
            // The result's own page says why, if this fails.
            let _ = library::analyse(id).await;
        }
        send(Event::Saved { attempt, outcome });
    });
}

fn show_result(id: &RecordingId) {
    if route().read_untracked().segments == ["check"] {
        router::replace(&router::result_link(id));
    }
}
