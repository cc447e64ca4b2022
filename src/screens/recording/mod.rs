//! One stored recording: its summary, its trace, and each feature's panel.

mod details;
mod figures;
mod picture;
mod timeline;
mod trace;

use crate::browser::painted;
use crate::charts::{Layer, Zoom};
use crate::router::{self, route};
use crate::state::{load, spawn, watch};
use crate::{format, library, session, ui};
use leptos::prelude::*;
use std::sync::Arc;
use tactus_analysis::pipeline::Findings;
use tactus_record::{Origin, Recording, RecordingId, Span};
use tactus_store::entries::{self, Entry, State};
use tactus_store::{Error, findings};

/// As many seconds as the screen can show beat by beat.
fn close_up_s() -> f64 {
    if window().inner_width().ok().and_then(|width| width.as_f64()) < Some(700.0) { 3.0 } else { 6.0 }
}

/// The open recording. Its signals follow the database: after an edit, store it and call `library::analyse`.
#[derive(Clone, Copy)]
pub(crate) struct Opened {
    pub(crate) entry: Memo<Entry>,
    pub(crate) recording: Memo<Arc<Recording>>,
    /// Absent until it has been analysed.
    pub(crate) findings: Memo<Option<Arc<Findings>>>,
    /// Shared by every chart over the recording's time.
    pub(crate) zoom: Zoom,
    /// Drawn over the trace by the beat tools.
    pub(crate) marks: RwSignal<Vec<Layer>>,
    /// Whether the trace has had its first data, or has none to wait for.
    is_traced: RwSignal<bool>,
}

impl Opened {
    pub(crate) fn id(self) -> RecordingId {
        self.entry.read_untracked().id.clone()
    }

    /// Brings a stretch into the trace, and the trace into view.
    pub(crate) fn show(self, span: Span) {
        let margin_s = ((close_up_s() - span.duration_s()) / 2.0).max(1.0);
        self.zoom.show(Span::new(span.start_s - margin_s, span.end_s + margin_s));
        if let Some(timeline) = document().get_element_by_id("timeline") {
            timeline.scroll_into_view();
        }
    }
}

type Contents = (Entry, Arc<Recording>, Option<Arc<Findings>>);

async fn contents(id: RecordingId) -> Result<Contents, String> {
    let entry = Some(entries::entry(&id).await?).filter(Entry::is_listed).ok_or(Error::Missing)?;
    // Damaged findings are as good as none: they are computed again.
    let findings = findings::load(&id).await.ok().flatten();
    Ok((entry, entries::recording(&id).await?.into(), findings.map(Arc::new)))
}

/// `#/history/ID`, or `#/history/ID?t=12.5` to open at a moment.
pub(crate) fn screen(id: RecordingId) -> AnyView {
    let loading = load(move || {
        library::track();
        contents(id.clone())
    });
    let state =
        Memo::new(move |_| loading.read().as_ref().map(|result| result.as_ref().map(drop).map_err(Clone::clone)));
    ui::live(move || match (state.get(), loading.get_untracked()) {
        (_, Some(Ok(first))) => untrack(|| {
            let latest = RwSignal::new(first);
            watch(move || loading.get().and_then(Result::ok).into_iter().for_each(|contents| latest.set(contents)));
            page(open(latest))
        }),
        _ => ui::sub_page("#/history", "Recording", ui::loaded(loading, |_| ().into_any())),
    })
}

fn open(contents: RwSignal<Contents>) -> Opened {
    let recording = Memo::new(move |_| contents.read().1.clone());
    let whole = move || Span::new(0.0, recording.read().duration_s.max(1.0));
    let opened = Opened {
        entry: Memo::new(move |_| contents.read().0.clone()),
        recording,
        findings: Memo::new(move |_| contents.read().2.clone()),
        zoom: Zoom::new(whole()),
        marks: RwSignal::default(),
        is_traced: RwSignal::new(recording.read_untracked().channels.is_empty()),
    };
    watch(move || opened.zoom.whole.set(whole()));
    watch(move || {
        if let Some(t_s) =
            route().read().parameter("t").and_then(|text| text.parse().ok()).filter(|t_s: &f64| t_s.is_finite())
        {
            opened.show(Span::new(t_s, t_s));
        }
    });
    opened
}

fn page(opened: Opened) -> AnyView {
    let entry = opened.entry.get();
    let is_stale = entry.state == State::Recording || opened.findings.read().is_none();
    let is_busy = library::analysing().read().as_ref().is_some_and(|(id, _)| *id == entry.id);
    if is_stale && !is_busy && !entry.samples_dropped {
        let id = opened.id();
        ui::attempt(async move { library::analyse(&id).await });
    }
    let progress = move || {
        let done = library::analysing().get().filter(|(id, _)| *id == opened.id()).map(|(_, done)| done);
        done.map(|done| view! { <label class="analysing"><span>"Analysing"</span><progress max="1" value=done.to_string()></progress></label> })
    };
    let when = move || {
        let entry = opened.entry.read();
        let date = format::date_time(entry.start, entry.utc_offset_min);
        let growing = if entry.state == State::Recording { ", still recording" } else { "" };
        format!(
            "{}{date} · {}{growing}",
            if entry.undated { "Undated, imported " } else { "" },
            format::duration(entry.duration_s)
        )
    };
    // A long recording's panels take a while to build, and are further down, so the trace goes first.
    let is_painted = RwSignal::new(false);
    watch(move || {
        if opened.is_traced.get() {
            spawn(async move {
                painted().await;
                painted().await;
                is_painted.set(true);
            });
        }
    });
    view! {
        <div class="page">
            <header class="page-head">
                <a class="button quiet square" href="#/history" aria-label="Back">{ui::icon(ui::Icon::BACK)}</a>
                <h1>{move || opened.entry.read().name.clone()}</h1>
                {(entry.origin == Origin::Demo).then(ui::demo_badge)}
            </header>
            <div class="row"><p class="grow muted">{when}</p>{ui::live(progress)}{actions(opened)}</div>
            {ui::live(move || figures::summary(opened))}
            {timeline::card(opened)}
            {ui::live(move || is_painted.get().then(|| untrack(|| panels(opened))))}
        </div>
    }
    .into_any()
}

fn panels(opened: Opened) -> AnyView {
    view! {
        <div class="columns flow">
            {super::sleep::panel(opened)}
            {super::check::panel(opened)}
            {super::heart::panel(opened)}
            {super::activity::panel(opened)}
            {ui::live(move || details::card(opened))}
            {super::check::person_panel(opened)}
            {super::files::panel(opened)}
        </div>
    }
    .into_any()
}

/// Changes the stored recording, and lets every screen know.
fn change(id: RecordingId, edit: impl Fn(&mut Recording) + 'static) {
    ui::attempt(async move {
        Ok(entries::update(&id, &|recording, _| edit(recording)).await.map(|()| library::changed())?)
    });
}

fn actions(opened: Opened) -> AnyView {
    let (is_renaming, name) = (RwSignal::new(false), RwSignal::new(String::new()));
    let begin = move || {
        name.set(opened.entry.read_untracked().name.clone());
        is_renaming.set(true);
    };
    let save = move || {
        let name = name.get_untracked();
        if !name.trim().is_empty() {
            change(opened.id(), move |recording| recording.name.clone_from(&name));
        }
        is_renaming.set(false);
    };
    let rename = move || {
        let cancel = move || is_renaming.set(false);
        let buttons = ui::group("row end", vec![ui::button("", "Cancel", cancel), ui::submit("Save")]);
        let form = ui::form("stack", save, vec![ui::text_field("Name", "text", name.into()), buttons]);
        ui::dialog("Rename recording", cancel, form)
    };
    let replay = move || {
        session::replay(
            Recording::clone(&opened.recording.get_untracked()),
            opened.zoom.window.get_untracked().start_s,
        );
        router::go("#/live");
    };
    let delete = move || {
        ui::attempt(library::delete(opened.id()));
        router::go("#/history");
    };
    view! {
        <div class="row">
            {(!opened.entry.read().samples_dropped).then(|| ui::button("", "Replay", replay))}
            {ui::button("", "Rename", begin)}
            {ui::button("danger", "Delete", delete)}
        </div>
        {ui::live(move || is_renaming.get().then(rename))}
    }
    .into_any()
}
