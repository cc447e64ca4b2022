//! Runs the breathing pacer, and marks its time in the owner's recording so that no trend rests on it.

use super::session::{self, Session};
use super::wearables;
use crate::browser::{clock, wake_lock};
use crate::router::route;
use crate::state::watch;
use leptos::prelude::*;
use tactus_daily::{Breath, Pacer};
use tactus_record::{HostTime, Note};

global!(
    /// With when it began.
    fn running() -> RwSignal<Option<(Pacer, HostTime)>> = RwSignal::new(None)
);

pub(crate) fn begin(pacer: Pacer) {
    running().set(Some((pacer, clock::now())));
}

pub(crate) fn end() {
    running().set(None);
}

pub(crate) fn is_running() -> bool {
    running().read().is_some()
}

/// The breath at this moment, and for how long the pacer has run.
pub(crate) fn now() -> Option<(Breath, f64)> {
    let (pacer, began) = running().get()?;
    let elapsed_s = clock::now().since_s(began);
    Some((pacer.at(elapsed_s), elapsed_s))
}

pub(super) fn start() {
    watch(|| {
        if route().read().section() != "breathe" && untrack(is_running) {
            end();
        }
    });
    watch(|| {
        wake_lock::want("pacer", is_running());
        wearables::make_demo_breathe(running().get().map(|(pacer, _)| pacer.breaths_per_min));
    });
    let mut marked: Option<Session> = None;
    watch(move || {
        let paced = session::owners().filter(|_| is_running());
        let before = std::mem::replace(&mut marked, paced);
        if before != paced {
            let mark = |session: Session, text: &str| untrack(|| session.add_note(session.now_s(), text.into()));
            let is_live = |session: &Session| session::sessions().read_untracked().contains(session);
            before.into_iter().filter(is_live).for_each(|session| mark(session, Note::PACED_ENDED));
            paced.into_iter().for_each(|session| mark(session, Note::PACED));
        }
    });
}
