//! Runs imports, and shows how each went.

use super::question;
use crate::router::{self, route};
use crate::ui::{self, Task};
use crate::{format, jobs, library, preferences};
use leptos::prelude::*;
use tactus_formats::Answers;
use tactus_store::jobs::files::{Fate, Import, Imported};
use web_sys::{Blob, File};

global!(fn task() -> Task = Task::default());
global!(
    /// The files last opened, kept so that they can be read again with answers.
    fn files() -> StoredValue<Vec<Blob>, LocalStorage> = StoredValue::new_local(Vec::new())
);
global!(pub(super) fn outcomes() -> RwSignal<Vec<Imported>> = RwSignal::default());
global!(
    /// The screen that was showing when the import ended. Its report stays there, and Back returns to it.
    fn reported_at() -> RwSignal<Vec<String>> = RwSignal::default()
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

pub(super) fn run(label: String, answered: Vec<(usize, Answers)>) {
    let job = Import { settings: preferences::analysis_settings(None), answered };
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

pub(super) fn status() -> AnyView {
    let body = || {
        let all = outcomes().get();
        let unclear = all.iter().find_map(|outcome| match &outcome.fate {
            Fate::Unclear(question) => Some((outcome, question)),
            _ => None,
        });
        match unclear {
            _ if all.is_empty() || task().is_running() => ().into_any(),
            Some((outcome, asked)) => untrack(|| question::dialog(outcome, asked, &all)),
            None => (route().read().segments == reported_at().get()).then(|| report(all)).into_any(),
        }
    };
    view! { {task().view()}{ui::live(body)} }.into_any()
}

fn report(all: Vec<Imported>) -> AnyView {
    let refused = all.iter().filter(|outcome| matches!(outcome.fate, Fate::Refused(_))).count();
    let title = match (all.len() - refused, refused) {
        (0, _) => "Not opened".into(),
        (opened, 0) => format!("Opened {}", format::plural(opened, "recording")),
        (opened, _) => format!("Opened {opened} of {}", format::plural(all.len(), "recording")),
    };
    let row = |Imported { title, fate, .. }| {
        let (id, remark) = match fate {
            Fate::Stored(id, warnings) if warnings.is_empty() => (Some(id), "Added to History.".into()),
            Fate::Stored(id, warnings) => (Some(id), warnings.join(" ")),
            Fate::Known(id) => (Some(id), "This was in History already, so nothing was added.".into()),
            Fate::Refused(cause) => (None, cause),
            Fate::Unclear(question) => (None, question.text),
        };
        let role = id.is_none().then_some("alert");
        let text = view! { <span class="grow" role=role><b>{title}</b><small>{remark}</small></span> };
        match id {
            Some(id) => view! { <li><a href=router::recording_link(&id)>{text}</a></li> }.into_any(),
            None => view! { <li>{text}<span class="badge danger">"Not opened"</span></li> }.into_any(),
        }
    };
    view! {
        <section class="card imported" aria-label="Opened files">
            <div class="row" role="status"><h2 class="grow">{title}</h2>{ui::button("", "Close", || outcomes().set(Vec::new()))}</div>
            <ul class="list">{all.into_iter().map(row).collect_view()}</ul>
        </section>
    }
    .into_any()
}
