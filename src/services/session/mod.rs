//! What is being recorded now. Each wearable is a [`Feed`]; the feeds on one wearer make a [`Session`], which is one
//! recording and one pipeline.

mod feed;
mod live;
mod recent;
mod replay;
mod saving;

pub(crate) use feed::{Feed, FeedOptions, LinkStatus, observe_feeds};
pub(crate) use live::Session;
pub(crate) use recent::RECENT_S;
pub(crate) use replay::{playback, replay};
pub(crate) use saving::{save_problem, unsaved_batches};

use crate::browser::{clock, listen, wake_lock};
use crate::state::watch;
use gloo_timers::callback::Interval;
use leptos::prelude::*;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use tactus_analysis::pipeline::Second;
use tactus_record::{Chunk, Item, RecordingId};
use tactus_ward::Wearer;

const TICK_MS: u32 = 1000;
/// After a pause this long the page was frozen or throttled, and queued packets deserve their turn first.
const FROZEN_S: f64 = 3.0;

global!(pub(crate) fn sessions() -> RwSignal<Vec<Session>> = RwSignal::new(Vec::new()));
global!(
    /// Those that have been started.
    pub(crate) fn feeds() -> RwSignal<Vec<Feed>> = RwSignal::new(Vec::new())
);

/// A real session before a demo.
pub(crate) fn of(wearer: &Wearer) -> Option<Session> {
    let worn = sessions().get().into_iter().filter(|session| session.wearer() == *wearer);
    worn.min_by_key(|session| session.is_demo())
}

pub(crate) fn with_id(id: &RecordingId) -> Option<Session> {
    sessions().get().into_iter().find(|session| session.id() == *id)
}

pub(crate) fn owners() -> Option<Session> {
    of(&Wearer::Owner)
}

pub(crate) fn feeds_of(wearer: &Wearer) -> Vec<Feed> {
    feeds().get().into_iter().filter(|feed| feed.wearer() == *wearer).collect()
}

/// What a session tells its observers, after it has taken it in. Ids and times are the recording's.
#[derive(Clone, Copy)]
pub(crate) enum Event<'a> {
    Item(&'a Item),
    /// A cuff's or thermometer's reading that was kept out of the session, since it may be the last wearer's.
    Held(&'a Chunk),
    /// A second that every device has reported.
    Second(&'a Second),
    /// The session's clock has passed a whole second, or several, whether or not anything arrived.
    Advanced,
    Ended,
}

type Observer = Rc<dyn Fn(Session, Event)>;

thread_local! {
    static OBSERVERS: RefCell<Vec<Observer>> = const { RefCell::new(Vec::new()) };
}

/// Calls `observer` with every event of every session, for the life of the page. Call it from a service's `start`.
pub(crate) fn observe(observer: impl Fn(Session, Event) + 'static) {
    OBSERVERS.with_borrow_mut(|observers| observers.push(Rc::new(observer)));
}

fn announce(session: Session, event: Event) {
    untrack(|| OBSERVERS.with_borrow(Clone::clone).iter().for_each(|observer| observer(session, event)));
}

pub(crate) fn start() {
    let last_tick = Cell::new(clock::now());
    let tick = move || {
        let was_frozen = clock::now().since_s(last_tick.replace(clock::now())) > FROZEN_S;
        for session in sessions().get_untracked() {
            // One session's second may end another, by moving its devices.
            if sessions().read_untracked().contains(&session) && (!was_frozen || session.skip_tick()) {
                session.advance();
            }
        }
        saving::retry_ended();
    };
    Interval::new(TICK_MS, tick).forget();
    // The last chance to save: a hidden page may be frozen or killed without another word.
    listen(&document(), "visibilitychange", |_| sessions().get_untracked().into_iter().for_each(Session::save))
        .forget();
    watch(|| wake_lock::want("recording", feeds().with(|feeds| !feeds.is_empty())));
}
