//! Runs imports, and keeps how each went.

mod arrival;

pub(crate) use arrival::is_dragging;
pub(super) use arrival::start;

use super::library;
use crate::router::{self, route};
use crate::ui::{self, Task};
use crate::{jobs, preferences};
use leptos::prelude::*;
use tactus_formats::Answers;
use tactus_store::jobs::files::{Fate, Import, Imported};
use web_sys::{Blob, File};

global!(pub(crate) fn task() -> Task = Task::default());
global!(
    /// The files last opened, kept so that they can be read again with answers.
    fn files() -> StoredValue<Vec<Blob>, LocalStorage> = StoredValue::new_local(Vec::new())
);
global!(pub(crate) fn outcomes() -> RwSignal<Vec<Imported>> = RwSignal::default());
global!(
    /// The screen that was showing when the import ended. Its report stays there, and Back returns to it.
    pub(crate) fn reported_at() -> RwSignal<Vec<String>> = RwSignal::default()
);

pub(crate) fn open(picked: Vec<File>) {
    let label = match &picked[..] {
        [] => return,
        _ if untrack(|| task().is_running()) => {
            return ui::toast("Other files are still being opened. Wait for them, or cancel.");
        }
        [file] => format!("Opening {}", file.name()),
        _ => format!("Opening {} files", picked.len()),
    };
    files().set_value(picked.into_iter().map(Into::into).collect());
    outcomes().set(Vec::new());
    run(label, Vec::new());
}

pub(crate) fn run(label: String, answered: Vec<(usize, Answers)>) {
    let job = Import { settings: preferences::analysis_settings(true), answered };
    let started_at = route().read_untracked().segments.clone();
    window().scroll_to_with_x_and_y(0.0, 0.0);
    task().run(label, async move {
        let _tidy = library::TidyWhenDropped;
        let (new, _) = jobs::run(&job, &files().get_value(), &task().progress()).await?;
        let mut all = outcomes().get_untracked();
        for outcome in new {
            match all.get_mut(outcome.index) {
                Some(earlier) => *earlier = outcome,
                None => all.push(outcome),
            }
        }
        // One recording opens at once, unless the user has moved on meanwhile.
        if let [Imported { fate: fate @ (Fate::Stored(id, _) | Fate::Known(id)), .. }] = &all[..]
            && route().read_untracked().segments == started_at
        {
            router::go(&router::recording_link(id));
            if matches!(fate, Fate::Stored(_, warnings) if warnings.is_empty()) {
                all.clear();
            }
        }
        reported_at().set(route().read_untracked().segments.clone());
        outcomes().set(all);
        Ok(())
    });
}
