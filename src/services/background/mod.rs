//! Keeps the page running while it is hidden, and notes when it was stopped all the same.
//!
//! Chrome freezes a hidden page unless it makes a sound. Web Audio does so without stopping the user's music.

mod pauses;
mod trial;

pub(crate) use pauses::Pause;
pub(crate) use trial::{LENGTH_S as TRIAL_S, Outcome};

use super::session;
use crate::browser::local_storage::stored;
use crate::browser::sound::{self, RATE_HZ};
use crate::browser::voice::Voice;
use crate::browser::{is_visible, listen};
use crate::state::watch;
use gloo_timers::callback::Interval;
use leptos::prelude::*;
use pauses::Pauses;
use tactus_record::{Origin, WallTime};
use tactus_store::zone;
use trial::Trial;

/// Below what a phone's speaker can play, and 15 dB above the level that Chrome takes for silence.
const HUM_HZ: f32 = 40.0;
const HUM_GAIN: f32 = 0.002;

global!(
    /// The setting that turns the sound off.
    pub(crate) fn may_freeze() -> RwSignal<bool> = stored("local.may_freeze")
);
global!(
    /// Of the last screen-off test on this device.
    pub(crate) fn outcome() -> RwSignal<Option<Outcome>> = stored("local.screen_off_test")
);
global!(fn pauses() -> RwSignal<Pauses> = stored("local.pauses"));
global!(fn trial() -> RwSignal<Option<Trial>> = RwSignal::new(None));
global!(
    /// Whether an alarm is set or night mode is on.
    pub(super) fn is_keeping_time() -> RwSignal<bool> = RwSignal::new(false)
);

pub(super) fn hum(t_s: f32) -> f32 {
    HUM_GAIN * (std::f32::consts::TAU * HUM_HZ * t_s).sin()
}

fn is_needed() -> bool {
    is_keeping_time().get()
        || trial().read().is_some()
        || session::feeds().read().iter().any(|feed| !feed.wearer().is_playback())
}

/// Whether this device has shown that it keeps the page running and receiving with the screen off.
pub(crate) fn is_proven() -> bool {
    !may_freeze().get() && outcome().get() == Some(Outcome::Passed)
}

pub(crate) fn pauses_between(from: WallTime, until: WallTime) -> Vec<Pause> {
    pauses().read().between(from, until)
}

pub(crate) fn is_on_trial() -> bool {
    trial().read().is_some()
}

pub(crate) fn begin_trial() {
    sound::unlock();
    trial().set(Some(Trial::default()));
}

pub(crate) fn cancel_trial() {
    trial().set(None);
}

pub(super) fn start() {
    Interval::new(1000, || look(false)).forget();
    listen(&document(), "visibilitychange", |_| look(false)).forget();
    listen(&document(), "resume", |_| look(true)).forget();
    listen(&document(), "freeze", |_| pauses().write().freezing(zone::now())).forget();
    look(false);
    let is_humming = Memo::new(|_| !is_visible().get() && !may_freeze().get() && is_needed());
    let mut voice = None;
    watch(move || {
        voice.take();
        if is_humming.get() {
            sound::unlock();
            let turn: Vec<f32> = (0..RATE_HZ as u32).map(|at| hum(at as f32 / RATE_HZ)).collect();
            voice = sound::context().and_then(|context| Voice::new(&context, &turn, 0.0).ok());
        }
    });
}

fn look(is_thawing: bool) {
    untrack(|| {
        let (now, mut seen) = (zone::now(), pauses().get());
        let pause = seen.running(now, is_needed());
        if *pauses().read() != seen {
            pauses().set(seen);
        }
        if pause.is_some() && (is_thawing || document().hidden()) && is_proven() {
            outcome().set(Some(Outcome::StoppedLater));
        }
        trial().get().into_iter().for_each(|running| follow_trial(now, running));
    });
}

fn follow_trial(now: WallTime, mut running: Trial) {
    let real = session::sessions().get().into_iter().filter(|session| session.origin() == Origin::Wearable);
    let is_heard =
        real.flat_map(|session| session.feeds.get()).map(|feed| !feed.link.get().is_lost()).reduce(|a, b| a && b);
    let ended = running.look(now, document().hidden(), is_heard);
    trial().set(ended.is_none().then_some(running));
    // What stands if the page is killed now.
    let standing = ended.or(document().hidden().then_some(Outcome::Closed));
    if standing.is_some() && standing != outcome().get() {
        outcome().set(standing);
    }
    if ended.is_some() && document().hidden() {
        sound::play(&[(660.0, 0.12), (880.0, 0.2)]);
    }
}
