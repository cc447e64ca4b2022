//! The life of stored recordings: analysis, deletion, and recovery after a crash.

use crate::browser::local_storage::stored;
use crate::browser::{clock, listen, painted};
use crate::state::{spawn, watch};
use crate::{jobs, preferences, ui};
use futures::StreamExt;
use futures::future::{Either, select};
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use std::sync::Arc;
use tactus_record::{Origin, RecordingId};
use tactus_store::check::Check;
use tactus_store::documents::{self, Document};
use tactus_store::entries::{self, Entry, State};
use tactus_store::jobs::history::Analyse;
use tactus_store::{locks, zone};
use web_sys::BroadcastChannel;

/// A recording cut off longer ago than this is not offered for resuming.
const RESUMABLE_S: f64 = 12.0 * 3600.0;
/// An ended worker can take this long to let go of its locks.
const RELEASE_S: f64 = 60.0;

global!(fn version() -> RwSignal<u32> = RwSignal::new(0));
global!(fn other_tabs() -> Option<BroadcastChannel> = BroadcastChannel::new("tactus").ok());
global!(
    /// The recording being analysed, and how far that has got.
    pub(crate) fn analysing() -> RwSignal<Option<(RecordingId, f64)>> = RwSignal::new(None)
);
global!(fn analysis_turn() -> std::rc::Rc<futures::lock::Mutex<()>> = Default::default());
global!(
    /// A recording that was cut off when the page last closed, which `Session::resume` can continue.
    pub(crate) fn interrupted() -> RwSignal<Option<Entry>> = RwSignal::new(None)
);
global!(
    /// Why the database cannot be used at all.
    pub(crate) fn problem() -> RwSignal<Option<String>> = RwSignal::new(None)
);

global!(
    /// Whether the owner has any days to show. It is remembered, so that the first screen knows before the database is open.
    pub(crate) fn has_history() -> RwSignal<bool> = stored("local.has_history")
);

/// Call in a `load` or effect that reads the database, to run again whenever [`changed`] is called in any tab.
pub(crate) fn track() {
    version().track();
}

/// Call after writing to the database.
pub(crate) fn changed() {
    version().update(|version| *version += 1);
    if let Some(channel) = other_tabs() {
        let _ = channel.post_message(&true.into());
    }
}

pub(crate) fn start() {
    if let Some(channel) = other_tabs() {
        listen(&channel, "message", |_| version().update(|version| *version += 1)).forget();
    }
    spawn(async {
        painted().await;
        if let Err(error) = tidy().await {
            problem().set(Some(error));
        }
    });
}

/// Finishes or removes what a closed page or a cancelled job left, and analyses what needs it.
pub(crate) async fn tidy() -> Result<(), String> {
    let mut unanalysed = Vec::new();
    for entry in entries::unfinished().await? {
        let Some(_lock) = locks::try_hold_recording(&entry.id).await else { continue };
        // Its writer may have finished it since the list was read.
        let Ok(entry) = entries::entry(&entry.id).await else { continue };
        match entry.state {
            State::Importing | State::Deleted => entries::erase(&entry.id).await?,
            State::Recording => {
                set_state(&entry.id, State::Unanalysed).await?;
                unanalysed.push(entry.id.clone());
                let is_own = entry.origin == Origin::Wearable && entry.person.is_none();
                if is_own && zone::now().since_s(entry.end()) < RESUMABLE_S {
                    interrupted().set(Some(entry));
                }
            }
            State::Unanalysed => unanalysed.push(entry.id),
            State::Ready => {}
        }
        changed();
    }
    spawn(async move {
        for id in unanalysed {
            // Its own page says what is wrong when it is opened.
            let _ = analyse(&id).await;
        }
    });
    Ok(())
}

/// Held across a job that writes recordings, so that however it ends, cancelled too, the lists show what it left.
pub(crate) struct TidyWhenDropped;

impl Drop for TidyWhenDropped {
    fn drop(&mut self) {
        changed();
        ui::attempt(async {
            let began = clock::now();
            while clock::now().since_s(began) < RELEASE_S {
                TimeoutFuture::new(1000).await;
                tidy().await?;
                if entries::unfinished().await?.iter().all(|entry| entry.state != State::Importing) {
                    break;
                }
            }
            Ok(())
        });
    }
}

async fn set_state(id: &RecordingId, state: State) -> Result<(), String> {
    Ok(entries::update(id, &|_, entry| entry.state = state).await?)
}

/// Computes a recording's findings afresh in the worker, one recording at a time. It may still be growing.
pub(crate) async fn analyse(id: &RecordingId) -> Result<(), String> {
    let turn = analysis_turn();
    let _turn = turn.lock().await;
    let settings = preferences::analysis_settings(entries::entry(id).await?.person.is_none());
    let progress = |done| analysing().set(Some((id.clone(), done)));
    progress(0.0);
    let result = jobs::run(&Analyse { id: id.clone(), settings }, &[], &progress).await;
    analysing().set(None);
    changed();
    result.map(drop)
}

/// Hides a recording at once, and erases it when the chance to undo has passed.
pub(crate) async fn delete(id: RecordingId) -> Result<(), String> {
    let _lock = locks::try_hold_recording(&id).await.ok_or("This recording is still running. Stop it first.")?;
    let entry = entries::entry(&id).await?;
    match entries::update(&id, &|_, entry| entry.state = State::Deleted).await {
        Err(tactus_store::Error::Full) => {
            offer_to_erase(entry);
            return Ok(());
        }
        hidden => hidden?,
    }
    changed();
    let (undo, mut undone) = futures::channel::mpsc::unbounded();
    // Kept here too, so that dismissing the message does not end the wait.
    let pressed = undo.clone();
    ui::toast_with(format!("Deleted “{}”.", entry.name), "Undo", move || drop(pressed.unbounded_send(())));
    match select(undone.next(), TimeoutFuture::new(ui::TOAST_MS + 1000)).await {
        Either::Left(_) => set_state(&id, entry.state).await.map(|()| changed()),
        Either::Right(_) => Ok(entries::erase(&id).await?),
    }
}

/// With storage full there is no room even to mark a recording as hidden.
fn offer_to_erase(Entry { id, name, .. }: Entry) {
    ui::confirm(format!("Storage is full, so deleting “{name}” cannot be undone."), "Delete for good", move || {
        let id = id.clone();
        ui::attempt(async move { Ok(entries::erase(&id).await.map(|()| changed())?) });
    });
}

/// Writes a document whenever its signal takes a new value.
pub(crate) fn store_changes<T: Document + Clone + PartialEq + Send + Sync + 'static>(
    id: String,
    document: RwSignal<T>,
) {
    let mut stored = document.get_untracked();
    watch(move || {
        let (id, newest) = (id.clone(), document.get());
        if std::mem::replace(&mut stored, newest.clone()) != newest {
            ui::attempt(async move { Ok(documents::put(&id, &newest).await.map(|()| changed())?) });
        }
    });
}

/// Analyses the recording first if need be.
pub(crate) async fn load_check(id: RecordingId) -> Result<Arc<Check>, String> {
    match Check::load(&id).await? {
        Some(check) if !check.findings.is_outdated() => return Ok(check.into()),
        // If its samples were dropped, it keeps what it has.
        Some(_) => drop(analyse(&id).await),
        None => analyse(&id).await?,
    }
    Ok(Check::load(&id).await?.ok_or("This check could not be analysed.")?.into())
}
