//! The study that this browser has joined, and the timer that syncs it.

use super::ask;
use crate::browser::listen;
use crate::session::{self, Session};
use crate::state::{spawn, watch};
use crate::{library, ui};
use gloo_timers::callback::Interval;
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use tactus_record::WallTime;
use tactus_store::jobs::study::Wear;
use tactus_store::study::OWN;
use tactus_store::{documents, locks, zone};
use tactus_study::{Entry, LocalTime, Membership, Progress, Settings};

const TICK_MS: u32 = 10_000;
const LOCK_POLL_MS: u32 = 250;
/// For a sync that ended without noting when to try again: it was cancelled, or this device's storage failed.
const HOLD_OFF_S: f64 = 600.0;

global!(pub(super) fn membership() -> RwSignal<Option<Membership>> = RwSignal::new(None));
global!(pub(super) fn progress() -> RwSignal<Progress> = RwSignal::default());
global!(pub(super) fn diary() -> RwSignal<Vec<Entry>> = RwSignal::default());
global!(
    /// Moves on every few seconds while a study is joined.
    pub(super) fn ticks() -> RwSignal<u32> = RwSignal::new(0)
);
global!(pub(super) fn task() -> ui::Task = ui::Task::default());
global!(fn unfinished_since() -> StoredValue<Option<WallTime>> = StoredValue::new(None));

pub(super) fn now() -> LocalTime {
    let time = zone::now();
    LocalTime { time, utc_offset_min: zone::local_offset_min(time) }
}

pub(super) fn settings() -> Option<Settings> {
    membership().read().as_ref().map(|membership| progress().read().settings(membership).clone())
}

/// The running session that a study would get.
pub(super) fn recording() -> Option<Session> {
    session::owners().filter(|session| !session.is_demo())
}

pub(super) fn start() {
    watch(|| {
        library::track();
        spawn(async { _ = reload().await });
    });
    Interval::new(TICK_MS, tick).forget();
    let retry = |_| {
        if progress().read_untracked().problem.is_some() {
            run(Wear::Sync);
        }
    };
    listen(&window(), "online", retry).forget();
}

pub(super) async fn reload() -> Result<(), String> {
    let joined = documents::get::<Membership>(OWN).await?;
    let latest = documents::get::<Progress>(OWN).await?.filter(|_| joined.is_some()).unwrap_or_default();
    if *progress().read_untracked() != latest {
        progress().set(latest);
    }
    diary().set(documents::all::<Entry>().await?.into_iter().map(|(_, entry)| entry).collect());
    if *membership().read_untracked() != joined {
        membership().set(joined);
        tick();
    }
    Ok(())
}

fn tick() {
    if membership().read_untracked().is_some() {
        ticks().update(|count| *count += 1);
        let is_held = unfinished_since().get_value().is_some_and(|since| zone::now().since_s(since).abs() < HOLD_OFF_S);
        if !is_held && progress().read_untracked().is_sync_due(zone::now()) {
            run(Wear::Sync);
        }
    }
}

/// Runs a job on the ledger as the visible task.
pub(super) fn run(job: Wear) {
    task().run("Sending", async {
        unfinished_since().set_value(Some(zone::now()));
        exclusively(job).await?;
        unfinished_since().set_value(None);
        Ok(())
    });
}

/// One job at a time may change the ledger, in any tab.
pub(super) async fn exclusively(job: Wear) -> Result<(), String> {
    let _lock = loop {
        match locks::try_hold("study").await {
            Some(lock) => break lock,
            None => TimeoutFuture::new(LOCK_POLL_MS).await,
        }
    };
    let outcome = ask(job).await;
    reload().await?;
    library::changed();
    outcome.map(|news| news.into_iter().for_each(ui::toast))
}
