//! A recording's edits: changed at once on screen, then stored and analysed.

use crate::screens::recording::Opened;
use crate::services::library;
use crate::state::{load, watch};
use crate::ui;
use futures::lock::Mutex;
use leptos::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use tactus_record::{Edits, RecordingId};
use tactus_store::documents;
use tactus_store::entries::{self, State};

/// Outlives the page, so that an edit made just before leaving is still analysed.
#[derive(Default)]
struct Queue {
    unfinished: AtomicU32,
    turn: Mutex<()>,
}

#[derive(Clone, Copy)]
pub(super) struct Editor {
    opened: Opened,
    /// Absent until the stored ones have been read, so that they cannot be overwritten unseen.
    pub(super) edits: RwSignal<Option<Edits>>,
    earlier: StoredValue<Vec<Edits>>,
    queue: StoredValue<Arc<Queue>>,
}

impl Editor {
    /// Also gives a view of the error, should the stored edits be unreadable.
    pub(super) fn new(opened: Opened) -> (Self, AnyView) {
        let editor =
            Self { opened, edits: RwSignal::new(None), earlier: StoredValue::default(), queue: StoredValue::default() };
        let stored = load(move || {
            library::track();
            let id = opened.id();
            async move { Ok(documents::get::<Edits>(&id.0).await?.unwrap_or_default()) }
        });
        watch(move || {
            let is_idle = editor.queue.read_value().unfinished.load(Ordering::Relaxed) == 0;
            if let Some(Ok(edits)) = stored.get().filter(|_| is_idle) {
                editor.edits.set(Some(edits));
            }
        });
        (editor, ui::live(move || stored.get().and_then(Result::err).map(|error| ui::notice("error", error))))
    }

    pub(super) fn change(self, change: &dyn Fn(&mut Edits)) {
        let Some(before) = self.edits.get_untracked() else { return };
        let mut after = before.clone();
        change(&mut after);
        if after != before {
            self.earlier.write_value().push(before);
            self.set(after);
        }
    }

    /// Whether there was anything to undo.
    pub(super) fn undo(self) -> bool {
        let earlier = self.earlier.write_value().pop();
        earlier.map(|edits| self.set(edits)).is_some()
    }

    fn set(self, edits: Edits) {
        let (id, queue) = (self.opened.id(), self.queue.get_value());
        self.edits.set(Some(edits.clone()));
        queue.unfinished.fetch_add(1, Ordering::Relaxed);
        ui::attempt(async move {
            let mut outcome = store(&id, &edits).await;
            let _turn = queue.turn.lock().await;
            // A run of quick edits needs only the last one's analysis.
            if outcome.is_ok() && queue.unfinished.load(Ordering::Relaxed) == 1 {
                outcome = library::analyse(&id).await;
            }
            queue.unfinished.fetch_sub(1, Ordering::Relaxed);
            if outcome.is_err() {
                library::changed();
            }
            outcome
        });
    }
}

/// Also marks the findings as stale, so that they are made good even if the page closes now.
async fn store(id: &RecordingId, edits: &Edits) -> Result<(), String> {
    documents::put(&id.0, edits).await?;
    let stale = |state| if state == State::Ready { State::Unanalysed } else { state };
    Ok(entries::update(id, &|_, entry| entry.state = stale(entry.state)).await?)
}
