//! The person being checked now. A patient has a session of their own, which is not stored: only checks are.

use super::capture::{self, Capture};
use super::{board, result_link};
use crate::browser::sound;
use crate::router::{self, route};
use crate::session::{self, Event, Feed, Session, Wearer};
use crate::state::{spawn, watch};
use crate::{library, ui};
use leptos::prelude::*;
use std::sync::Arc;
use tactus_analysis::HeartSource;
use tactus_analysis::check::{Countdown, Stage, Taken};
use tactus_record::report::Vital;
use tactus_record::{Item, PersonId, Reading, Reason, RecordingId, Span};

/// A check ends this long before its countdown does, so that its last samples have arrived.
const DELIVERY_S: f64 = 2.0;
/// With no signal for this long, the sensor has been taken off.
const OFF_S: u32 = 3;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Phase {
    /// Until the Check screen is opened, or after a check was cancelled.
    Idle,
    /// The sensor may still be on the last patient.
    Changing,
    Measuring(Stage),
    Saving,
    Unsaved(Arc<Capture>, String),
    Done(RecordingId),
}

struct Progress {
    countdown: Countdown,
    /// On the session's timeline.
    since_s: f64,
    counted_s: f64,
    off_s: u32,
}

global!(pub(super) fn wearer() -> RwSignal<Wearer> = RwSignal::new(new_patient()));
global!(pub(super) fn phase() -> RwSignal<Phase> = RwSignal::new(Phase::Idle));
global!(pub(super) fn length_s() -> RwSignal<u32> = RwSignal::new(Countdown::LENGTHS_S[0]));
global!(
    /// The newest reading of each vital that a device has sent for this check, and that it has not yet taken.
    pub(super) fn readings() -> RwSignal<Vec<Taken>> = RwSignal::default()
);
global!(fn progress() -> StoredValue<Option<Progress>> = StoredValue::new(None));

pub(super) fn patient(id: PersonId) -> Wearer {
    Wearer { person: Some(id), is_saved: false }
}

pub(super) fn new_patient() -> Wearer {
    patient(PersonId(tactus_store::random_id()))
}

/// A real session before a demo.
pub(super) fn session_of(wearer: &Wearer) -> Option<Session> {
    let worn = session::sessions().get().into_iter().filter(|session| session.wearer() == *wearer);
    worn.min_by_key(|session| session.is_demo())
}

pub(super) fn current_session() -> Option<Session> {
    session_of(&wearer().get())
}

/// The source that the heart rate comes from.
pub(super) fn source(session: Session) -> Option<HeartSource> {
    let channel = session.vitals.read().heart_bpm.channel;
    session.sources.read().iter().find(|source| Some(source.channel) == channel).cloned()
}

pub(super) fn quality(session: Session) -> Reading<()> {
    let second = source(session).ok_or(Reason::NoSensor)?.second;
    second.quality.and(second.rate_bpm.map(drop))
}

pub(super) fn start() {
    session::observe(|session, event| match event {
        Event::Item(Item::Samples(chunk)) if Some(session) == current_session() => {
            if let Some(taken) = capture::reading(session, chunk) {
                readings().update(|readings| {
                    readings.retain(|known| known.vital != taken.vital);
                    readings.push(taken);
                });
            }
        }
        Event::Ended if session.wearer() == wearer().get() => {
            readings().write().clear();
            abandon();
        }
        _ => {}
    });
    // A device goes on whoever the screen is about, and on the owner only when no patient is wearing one.
    watch(|| {
        if route().read().section() != "check" && untrack(|| devices_of(&wearer().get())).is_empty() {
            abandon();
        }
        session::next_wearer().set(match route().read().section() {
            "board" => board::newcomer().get(),
            section if section == "check" || current_session().is_some() => wearer().get(),
            _ => Wearer::default(),
        });
    });
}

/// Stops waiting for a check that nobody is there to take.
fn abandon() {
    if untrack(is_running) {
        enter(Phase::Idle);
    }
}

fn is_running() -> bool {
    matches!(phase().get(), Phase::Changing | Phase::Measuring(_))
}

pub(super) fn devices_of(wearer: &Wearer) -> Vec<Feed> {
    session::feeds().get().into_iter().filter(|feed| feed.wearer() == *wearer).collect()
}

/// Starts the countdown afresh.
pub(super) fn measure() {
    enter(Phase::Measuring(Stage::Waiting));
}

pub(super) fn enter(next: Phase) {
    progress().set_value(None);
    phase().set(next);
}

pub(super) fn force() {
    progress().write_value().iter_mut().for_each(|progress| progress.countdown.force());
}

/// Turns to another person, or the same one again. The devices of `from` stay connected and go to them.
pub(super) fn turn_to(next: Wearer, from: &Wearer, then: Phase) {
    wearer().set(next.clone());
    move_devices(from, &next);
    readings().write().clear();
    enter(then);
}

pub(super) fn move_devices(from: &Wearer, to: &Wearer) {
    untrack(|| devices_of(from)).into_iter().for_each(|feed| feed.move_to(to.clone()));
}

/// Opens the Check screen for someone. The last patient's devices go to them, unless that patient is on the board.
pub(super) fn begin(next: Wearer) {
    let last = wearer().get_untracked();
    let is_wearing = untrack(|| session_of(&next)).is_some();
    let from = if is_wearing || last.person.is_none() || board::has(&last) { next.clone() } else { last };
    let is_passed_on = from != next && untrack(|| session_of(&from)).is_some();
    turn_to(next, &from, if is_passed_on { Phase::Changing } else { Phase::Measuring(Stage::Waiting) });
    router::go("#/check");
}

pub(super) fn tick() {
    let Some(session) = current_session().filter(|_| is_running()) else { return };
    let (now_s, quality) = (session.elapsed_s.get(), quality(session));
    let fresh = || Progress { countdown: Countdown::new(length_s().get()), since_s: now_s, counted_s: now_s, off_s: 0 };
    let mut run = progress().write_value().take().unwrap_or_else(fresh);
    let since_s = run.since_s;
    if phase().get() == Phase::Changing {
        let is_off = matches!(quality, Err(Reason::NoContact | Reason::NotWorn));
        run.off_s = if is_off { run.off_s + 1 } else { 0 };
        return if run.off_s >= OFF_S { measure() } else { progress().set_value(Some(run)) };
    }
    // Timers are late in a busy page, so the session's clock does the counting.
    while run.counted_s < now_s && run.countdown.stage() != Stage::Done {
        run.counted_s += 1.0;
        run.countdown.second(quality);
    }
    let (stage, end_s) = (run.countdown.stage(), run.counted_s - DELIVERY_S);
    progress().set_value(Some(run));
    if stage == Stage::Done {
        sound::play(&[(660.0, 0.12), (880.0, 0.2)]);
        finish(session, Span::new((end_s - f64::from(length_s().get())).max(since_s), end_s));
    } else {
        phase().set(Phase::Measuring(stage));
    }
}

fn finish(session: Session, span: Span) {
    // A clip that sends all the time may have been on someone else before the countdown; the check has its own share.
    readings().write().retain(|taken| matches!(taken.vital, Vital::BloodPressure | Vital::BodyTemperature));
    save(Capture::new(session, span, readings().get_untracked()).into());
}

pub(super) fn save(capture: Arc<Capture>) {
    enter(Phase::Saving);
    let owner = wearer().get_untracked();
    spawn(async move {
        let saved = capture.save().await;
        if let Ok(id) = &saved {
            // The result's own page says why, if this fails.
            let _ = library::analyse(id).await;
        }
        let is_current = wearer().get_untracked() == owner && phase().get_untracked() == Phase::Saving;
        match saved {
            Ok(id) if is_current => {
                readings().write().retain(|reading| !capture.readings.contains(reading));
                enter(Phase::Done(id.clone()));
                if route().read_untracked().segments == ["check"] {
                    router::replace(&result_link(&id));
                }
            }
            Err(error) if is_current => enter(Phase::Unsaved(capture, error)),
            other => ui::attempt(async { other.map(drop) }),
        }
    });
}
