//! The recording page's rhythm panel: the verdict or the notable stretches, and the strip.

use super::strip::{self, Look};
use super::{handover, result};
use crate::screens::recording::Opened;
use crate::state::load;
use crate::{format, ui};
use leptos::prelude::*;
use std::sync::Arc;
use tactus_analysis::check::{self, Bedside};
use tactus_analysis::pipeline::Findings;
use tactus_analysis::rhythm::{Event, EventKind};
use tactus_record::report::Person;
use tactus_record::{Channel, ChannelId, Origin, Signal, Span};
use tactus_store::check::samples_around;

const STRIP_S: f64 = 30.0;
/// The strip starts this long before a point that was tapped.
const LEAD_S: f64 = 2.0;
const EVENTS_AT_A_TIME: usize = 50;

pub(crate) fn panel(opened: Opened) -> AnyView {
    ui::live(move || opened.findings.get().and_then(|findings| untrack(|| rhythm_card(opened, findings))))
}

fn rhythm_card(opened: Opened, findings: Arc<Findings>) -> Option<AnyView> {
    let recording = opened.recording.get();
    let shown = check::strip_channel(&recording, findings.beat_channel)?.clone();
    let is_whole = findings.rhythm.is_some();
    let leads: Vec<_> = recording
        .channels
        .iter()
        .filter(|channel| channel.signal == Signal::Ecg)
        .map(|lead| (lead.clone(), lead.label.clone()))
        .collect();
    let has_strip = is_whole || !leads.is_empty();
    let summary = if is_whole {
        result::verdict(&check::report(&recording, &findings, &Bedside::default(), Person::default()))
    } else {
        let signal = findings.beat_channel.and_then(|id| recording.channel(id)).map(|channel| channel.signal);
        events(opened, findings.events.clone(), signal)
    };
    let (first, channel) = (shown.id, RwSignal::new(shown));
    let lead_choice = (leads.len() > 1).then(|| ui::select("Lead", leads, channel.into()));
    let strip = has_strip.then(|| strip(opened, findings, channel, first));
    Some(
        view! { <section class="card wide" aria-label="Rhythm and strip">{summary}{lead_choice}{strip}</section> }
            .into_any(),
    )
}

fn strip(opened: Opened, findings: Arc<Findings>, channel: RwSignal<Channel>, judged: ChannelId) -> AnyView {
    let (look, is_whole) = (Look::new(), findings.rhythm.is_some());
    let span = Memo::new(move |_| {
        let (duration_s, window) = (opened.recording.read().duration_s, opened.zoom.window.get());
        let picked_s = opened.zoom.picked_s.get().filter(|&t_s| window.contains(t_s));
        let start_s = picked_s.map_or(window.start_s, |t_s| t_s - LEAD_S).min(duration_s - 5.0).max(0.0).floor();
        if is_whole { Span::new(0.0, duration_s) } else { Span::new(start_s, duration_s.min(start_s + STRIP_S)) }
    });
    let trace = load(move || {
        let (recording, findings) = (opened.recording.get_untracked(), findings.clone());
        let (channel, span, filter) = (channel.get(), span.get(), look.filter.get());
        async move {
            let chunks = samples_around(&recording, channel.id, span).await?;
            Ok(Arc::new(check::trace(&recording, &channel, &chunks, &findings.beats, span, filter)))
        }
    });
    let print = move || {
        let (recording, span, lead) =
            (opened.recording.get_untracked(), span.get_untracked(), channel.read_untracked().id);
        let stem = handover::file_stem(
            recording.start.plus_s(span.start_s),
            recording.utc_offset_min,
            recording.origin == Origin::Demo,
        );
        handover::send(
            opened.id(),
            handover::pdf_form(look, span, (!is_whole || lead != judged).then_some(lead)),
            stem,
            false,
        );
    };
    let parts = vec![
        (!is_whole).then(|| ui::muted("The strip starts where the trace above does, or where you tap it.")).into_any(),
        ui::loaded(trace, move |trace| strip::viewer(trace, look)),
        strip::controls(look),
        ui::group("row fields", vec![handover::paper_choice(), ui::button("", "Download this strip", print)]),
    ];
    ui::group("stack", parts)
}

fn events(opened: Opened, events: Vec<Event>, signal: Option<Signal>) -> AnyView {
    let count = |kind| events.iter().filter(|event| event.kind == kind).count();
    let (irregular, pauses) = (count(EventKind::Irregular), count(EventKind::Pause));
    let has_none = irregular + pauses == 0;
    let found = match has_none {
        true => "No irregular stretch or pause was found.".into(),
        false => format!("Irregular stretches: {irregular}. Pauses: {pauses}."),
    };
    let caveat = match signal {
        Some(Signal::Ecg | Signal::BeatInterval) if has_none => "",
        Some(Signal::Ecg) => " Look at each on the strip: noise can look like either.",
        Some(Signal::BeatInterval) => " There is no ECG to confirm them: a missed beat can look like either.",
        _ => " Findings from an optical pulse (PPG) are unvalidated.",
    };
    let overview = match events.is_empty() {
        true => "There are too few clear beats to say anything about the rhythm.".into(),
        false => format!("{found}{caveat} This is not a diagnosis."),
    };
    let row = move |&Event { kind, span }: &Event| {
        let text = match kind {
            EventKind::Irregular => format!("Irregular for {}", format::duration(span.duration_s())),
            EventKind::Pause => format!("Pause of {:.1} s", span.duration_s()),
            EventKind::Fastest { bpm } => format!("Fastest: {bpm:.0} bpm"),
            EventKind::Slowest { bpm } => format!("Slowest: {bpm:.0} bpm"),
        };
        let show = move || opened.show(Span::new(span.start_s, span.end_s.min(span.start_s + STRIP_S)));
        view! { <li>{ui::button("quiet", format!("{} · {text}", format::elapsed(span.start_s)), show)}</li> }
    };
    let length = RwSignal::new(EVENTS_AT_A_TIME);
    let list = move || {
        let is_extreme = |event: &&Event| matches!(event.kind, EventKind::Fastest { .. } | EventKind::Slowest { .. });
        let ordered = events.iter().filter(is_extreme).chain(events.iter().filter(|event| !is_extreme(event)));
        let more = (events.len() > length.get())
            .then(|| ui::button("", "Show more", move || *length.write() += EVENTS_AT_A_TIME));
        view! { <ul class="events" aria-label="Notable stretches">{ordered.take(length.get()).map(row).collect_view()}</ul>{more} }
    };
    ui::group("stack", vec![view! { <h2>"Rhythm"</h2> }.into_any(), ui::muted(overview), ui::live(list)])
}
