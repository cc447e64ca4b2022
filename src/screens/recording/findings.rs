//! What a recording's beats hold: the verdict of a short one, and the notable stretches of a long one.

use super::{Opened, beats, report};
use crate::panels::verdict;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::check::{self, Bedside};
use tactus_analysis::holter::{BeatType, Early, Tally, Wanted};
use tactus_analysis::pipeline::Findings;
use tactus_analysis::rhythm::{Event, EventKind};
use tactus_record::Span;
use tactus_record::report::Person;

/// A stretch is shown for no longer than can be read.
const SHOWN_S: f64 = 30.0;
const EVENTS_AT_A_TIME: usize = 50;

/// An ECG always has it. Other beats do when something was found in them.
pub(super) fn card(opened: Opened) -> AnyView {
    ui::live(move || {
        let findings = opened.findings.get()?;
        let report = untrack(|| ui::row(vec![report::link(opened)]));
        if findings.rhythm.is_some() {
            let checked = check::report(&opened.recording.read(), &findings, &Bedside::default(), Person::default());
            return Some(vec![verdict::banner(&checked, findings.rhythm), report].into_any());
        }
        let is_notable = |event: &Event| matches!(event.kind, EventKind::Irregular | EventKind::Pause);
        (findings.holter.is_some() || findings.events.iter().any(is_notable)).then(|| {
            let (early, stretches) = (early_beats(opened, &findings), stretches(opened, findings.events.clone()));
            let text = ui::muted(format!("{}{} This is not a diagnosis.", counts(&findings), caveat(opened, &findings)));
            view! { <section class="card" aria-label="Findings"><h2>"Findings"</h2>{early}{stretches}{text}{report}</section> }.into_any()
        })
    })
}

fn early_beats(opened: Opened, findings: &Findings) -> Option<AnyView> {
    let holter = findings.holter.as_ref().filter(|holter| !holter.labels.is_empty())?;
    let tally = Tally::of(&findings.beats, &holter.labels);
    let line = |(beat_type, early): (BeatType, &Early)| {
        let (count, name) = (format::count(early.beats as f64), beat_type.name().to_lowercase());
        let text =
            format!("{count} {} {name} ({})", if early.beats == 1 { "beat" } else { "beats" }, early.share_text());
        let show = ui::button("", format!("Show {}", beat_type.letter()), move || {
            beats::show_first(opened, Wanted::Type(beat_type))
        });
        view! { <li><span class="grow"><b>{text}</b><small>{early.patterns_text()}</small></span>{show}</li> }
    };
    let kinds = [(BeatType::Ventricular, &tally.ventricular), (BeatType::EarlyNarrow, &tally.narrow)];
    Some(match tally.early_beats() {
        0 => view! { <p class="finding">{format!("No early beat among {}", format::count(tally.beats as f64))}</p> }.into_any(),
        _ => view! { <ul class="list finding">{kinds.into_iter().filter(|it| it.1.beats > 0).map(line).collect_view()}</ul> }.into_any(),
    })
}

fn counts(findings: &Findings) -> String {
    let count = |kind| findings.events.iter().filter(|event| event.kind == kind).count();
    match (count(EventKind::Irregular), count(EventKind::Pause)) {
        _ if findings.events.is_empty() => "There are too few clear beats to say anything about the rhythm.".into(),
        (0, 0) => "No irregular stretch or pause was found.".into(),
        (irregular, pauses) => format!("Irregular stretches: {irregular}. Pauses: {pauses}."),
    }
}

fn caveat(opened: Opened, findings: &Findings) -> &'static str {
    let signal = findings.beat_channel.and_then(|id| Some(opened.recording.read().channel(id)?.signal));
    match signal {
        _ if findings.beats_optical => " Findings from an optical pulse (PPG) are unvalidated.",
        Some(tactus_record::Signal::BeatInterval) => {
            " There is no ECG to confirm them: a missed beat can look like either."
        }
        _ => " Noise can look like a finding, so check each on the trace.",
    }
}

fn stretches(opened: Opened, mut events: Vec<Event>) -> AnyView {
    events.sort_by_key(|event| matches!(event.kind, EventKind::Irregular | EventKind::Pause));
    let row = move |&Event { kind, span }: &Event| {
        let text = match kind {
            EventKind::Irregular => format!("Irregular for {}", format::duration(span.duration_s())),
            EventKind::Pause => format!("Pause of {:.1} s", span.duration_s()),
            EventKind::Fastest { bpm } => format!("Fastest: {bpm:.0} bpm"),
            EventKind::Slowest { bpm } => format!("Slowest: {bpm:.0} bpm"),
        };
        let show = move || opened.show(Span::new(span.start_s, span.end_s.min(span.start_s + SHOWN_S)));
        view! { <li>{ui::button("quiet", format!("{} · {text}", format::elapsed(span.start_s)), show)}</li> }
    };
    let length = RwSignal::new(EVENTS_AT_A_TIME);
    ui::live(move || {
        let more = (events.len() > length.get())
            .then(|| ui::button("", "Show more", move || *length.write() += EVENTS_AT_A_TIME));
        view! { <ul class="events" aria-label="Notable stretches">{events.iter().take(length.get()).map(row).collect_view()}</ul>{more} }
    })
}
