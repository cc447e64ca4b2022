//! One stored recording: what happened in it, then its trace, then a card for each other thing that it holds.

mod activity;
mod beats;
mod details;
mod export;
mod figures;
mod findings;
mod heart;
mod menu;
mod picture;
mod printing;
mod report;
mod sleep;
mod timeline;
mod trace;
mod warnings;
mod workouts;

use crate::browser::{is_narrow, painted};
use crate::charts::{Layer, Zoom};
use crate::router::{result_link, route};
use crate::services::library;
use crate::state::{load, spawn, watch};
use crate::{format, ui};
use leptos::prelude::*;
use std::sync::Arc;
use tactus_analysis::holter::Wanted;
use tactus_analysis::pipeline::Findings;
use tactus_record::{Origin, Purpose, Recording, RecordingId, Span};
use tactus_store::Error;
use tactus_store::entries::{self, Entry, State};

/// As many seconds as the screen can show beat by beat.
fn close_up_s() -> f64 {
    if is_narrow().get_untracked() { 3.0 } else { 6.0 }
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
    /// Whether the intervals that HRV leaves out are shaded on the trace.
    shows_exclusions: RwSignal<bool>,
    /// The beats that Next and Previous go to.
    wanted: RwSignal<Wanted>,
    /// Whether the trace has had its first data, or has none to wait for.
    is_traced: RwSignal<bool>,
}

impl Opened {
    pub(crate) fn id(self) -> RecordingId {
        self.entry.read_untracked().id.clone()
    }

    pub(crate) fn has_night(self) -> bool {
        self.entry.read().summary.iter().flat_map(|summary| &summary.sleep).any(|period| period.is_night())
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
    let findings = tactus_store::findings::load(&id).await.ok().flatten();
    Ok((entry, entries::recording(&id).await?.into(), findings.map(Arc::new)))
}

/// `#/history/ID`, or `#/history/ID?t=12.5` to open at a moment, or `#/history/ID?view=report`.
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
        shows_exclusions: RwSignal::new(false),
        wanted: RwSignal::new(Wanted::Early),
        is_traced: RwSignal::new(recording.read_untracked().channels.is_empty()),
    };
    opened.zoom.show(timeline::first_window(opened));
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
    let is_stale = entry.state == State::Recording || opened.findings.read().as_ref().is_none_or(|it| it.is_outdated());
    let is_busy = library::analysing().read().as_ref().is_some_and(|(id, _)| *id == entry.id);
    if is_stale && !is_busy && !entry.samples_dropped {
        let id = opened.id();
        ui::attempt(async move { library::analyse(&id).await });
    }
    let is_report = Memo::new(move |_| route().read().parameter("view").is_some_and(|view| view == "report"));
    ui::keyed(is_report, move |is_report| if is_report { report_page(opened) } else { recording_page(opened) })
}

/// When it was made, and how far its analysis has got.
fn about(opened: Opened) -> AnyView {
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
            format::duration(entry.duration_s).replace(' ', "\u{a0}")
        )
    };
    view! { <p class="grow muted">{when}</p>{ui::live(progress)} }.into_any()
}

fn report_page(opened: Opened) -> AnyView {
    let entry = opened.entry.get();
    let name = view! { <b>{entry.name}</b> }.into_any();
    report::page(
        opened,
        ui::row(vec![name, (entry.origin == Origin::Demo).then(ui::demo_badge).into_any(), about(opened)]),
    )
}

fn recording_page(opened: Opened) -> AnyView {
    let entry = opened.entry.get();
    let is_frozen = entry.samples_dropped && opened.findings.read().as_ref().is_some_and(|it| it.is_outdated());
    let frozen = "An earlier version analysed this recording, and its samples were dropped. It keeps what was found \
        then, and was not searched for warnings, beat types or anything else that is newer.";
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
    let (is_menu_open, is_active) = (RwSignal::new(false), workouts::is_active(opened));
    let result = (entry.purpose == Purpose::Check).then(|| ui::link(result_link(&entry.id), "Check result"));
    view! {
        <div class="page recording">
            <header class="page-head">
                <a class="button quiet square" href="#/history" aria-label="Back">{ui::icon(ui::Icon::BACK)}</a>
                <h1>{move || opened.entry.read().name.clone()}</h1>
                {ui::switch("Menu", is_menu_open)}
            </header>
            {menu::view(opened, is_menu_open)}
            <div class="row">{about(opened)}{(entry.origin == Origin::Demo).then(ui::demo_badge)}{result}</div>
            {warnings::cards(opened)}
            {is_frozen.then(|| ui::notice("info", frozen))}
            {sleep::cards(opened)}
            {ui::keyed(is_active, move |is_active| is_active.then(|| movement(opened)))}
            {findings::card(opened)}
            {ui::live(move || figures::summary(opened))}
            {timeline::card(opened)}
            {ui::live(move || is_painted.get().then(|| untrack(|| panels(opened, is_active))))}
        </div>
    }
    .into_any()
}

fn movement(opened: Opened) -> AnyView {
    vec![workouts::cards(opened), activity::card(opened)].into_any()
}

fn panels(opened: Opened, is_active: Memo<bool>) -> AnyView {
    view! {
        <div class="columns flow">
            {beats::cards(opened)}
            {heart::cards(opened)}
            {ui::keyed(is_active, move |is_active| (!is_active).then(|| movement(opened)))}
            {ui::live(move || details::cards(opened))}
            {export::card(opened)}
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
