//! The study that this browser has joined, and the timer that syncs it.

pub(crate) mod diary;

use super::library;
use super::session::{self, Session};
use crate::browser::listen;
use crate::browser::local_storage::stored;
use crate::state::{spawn, watch};
use crate::{jobs, router, ui};
use gloo_timers::callback::Interval;
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use tactus_record::WallTime;
use tactus_store::jobs::Job;
use tactus_store::jobs::study::Wear;
use tactus_store::study::OWN;
use tactus_store::{documents, locks, zone};
use tactus_study::{Entry, LocalTime, Membership, Progress, Settings};

pub(crate) const JOIN: &str = "#/study/join";
const TICK_MS: u32 = 10_000;
const LOCK_POLL_MS: u32 = 250;
/// For a sync that ended without noting when to try again: it was cancelled, or this device's storage failed.
const HOLD_OFF_S: f64 = 600.0;

global!(pub(crate) fn membership() -> RwSignal<Option<Membership>> = RwSignal::new(None));
global!(pub(crate) fn progress() -> RwSignal<Progress> = RwSignal::default());
global!(pub(crate) fn entries() -> RwSignal<Vec<Entry>> = RwSignal::default());
global!(
    /// Moves on every few seconds while a study is joined.
    fn ticks() -> RwSignal<u32> = RwSignal::new(0)
);
global!(pub(crate) fn task() -> ui::Task = ui::Task::default());
global!(pub(crate) fn read_until() -> RwSignal<WallTime> = stored("local.study.read_until"));
global!(fn unfinished_since() -> StoredValue<Option<WallTime>> = StoredValue::new(None));
global!(
    /// The invitation being considered. It is only in memory until it is accepted.
    pub(crate) fn offered() -> RwSignal<String> = RwSignal::default()
);

pub(crate) fn now() -> LocalTime {
    let time = zone::now();
    LocalTime { time, utc_offset_min: zone::local_offset_min(time) }
}

pub(crate) fn settings() -> Option<Settings> {
    membership().read().as_ref().map(|membership| progress().read().settings(membership).clone())
}

/// The running session that a study would get.
pub(crate) fn recording() -> Option<Session> {
    session::owners().filter(|session| !session.is_demo())
}

pub(super) fn start() {
    take_invitations();
    diary::start();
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

pub(crate) async fn reload() -> Result<(), String> {
    let joined = documents::get::<Membership>(OWN).await?;
    let latest = documents::get::<Progress>(OWN).await?.filter(|_| joined.is_some()).unwrap_or_default();
    if *progress().read_untracked() != latest {
        progress().set(latest);
    }
    entries().set(documents::all::<Entry>().await?.into_iter().map(|(_, entry)| entry).collect());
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
pub(crate) fn run(job: Wear) {
    task().run("Sending", async {
        unfinished_since().set_value(Some(zone::now()));
        exclusively(job).await?;
        unfinished_since().set_value(None);
        Ok(())
    });
}

/// One job at a time may change the ledger, in any tab.
pub(crate) async fn exclusively(job: Wear) -> Result<(), String> {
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

/// Takes the secret out of the address as soon as it appears, even behind a lock screen.
fn take_invitations() {
    watch(|| {
        let route = router::route().get();
        if let ["study", "join", token] = route.segments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            offered().set(token.into());
            router::replace(JOIN);
        }
    });
}

/// Runs a job that has no files and no progress to show.
pub(crate) async fn ask<J: Job>(job: J) -> Result<J::Answer, String> {
    Ok(jobs::run(&job, &[], &|_| {}).await?.0)
}
