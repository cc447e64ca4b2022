//! The life of stored recordings: analysis, deletion, and recovery after a crash.

use crate::browser::{listen, painted};
use crate::state::spawn;
use crate::{jobs, preferences, ui};
use futures::StreamExt;
use futures::future::{Either, select};
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use tactus_record::{Origin, RecordingId};
use tactus_store::entries::{self, Entry, State};
use tactus_store::jobs::history::Analyse;
use tactus_store::{locks, zone};
use web_sys::BroadcastChannel;

/// A recording cut off longer ago than this is not offered for resuming.
const RESUMABLE_S: f64 = 12.0 * 3600.0;
/// An ended worker can take this long to let go of its locks.
const RELEASE_S: u32 = 60;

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
                if entry.origin == Origin::Wearable && zone::now().since_s(entry.end()) < RESUMABLE_S {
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
            for _ in 0..RELEASE_S {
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
    let settings = preferences::analysis_settings(entries::entry(id).await?.person.as_ref());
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
    set_state(&id, State::Deleted).await?;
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
