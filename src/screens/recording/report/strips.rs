//! The report's strips, each with its beats' letters.

use super::super::{Opened, beats};
use crate::panels::ecg_paper::{MM_PER_S, Patch};
use crate::state::load;
use crate::{router, ui};
use leptos::prelude::*;
use std::sync::Arc;
use tactus_analysis::check::{self, Filter};
use tactus_analysis::holter::BeatType;
use tactus_record::Span;
use tactus_record::long_report::{LongReport, Strip};
use tactus_record::report::Trace;
use tactus_store::check::samples_around;

const AT_A_TIME: usize = 20;
const HEIGHT_MM: f64 = 30.0;

pub(super) fn list(opened: Opened, report: Arc<LongReport>) -> AnyView {
    let most = RwSignal::new(AT_A_TIME);
    ui::live(move || {
        let strips: Vec<_> =
            report.strips.iter().take(most.get()).map(|strip| untrack(|| figure(opened, strip.clone()))).collect();
        let more =
            (report.strips.len() > most.get()).then(|| ui::button("", "Show more", move || *most.write() += AT_A_TIME));
        let none = report.strips.is_empty().then(|| ui::muted("No beats were found, so there is nothing to show."));
        vec![ui::group("stack", strips), more.into_any(), none.into_any()]
    })
}

fn figure(opened: Opened, strip: Strip) -> AnyView {
    let (span, link) = (strip.span, format!("{}?t={:.2}", router::recording_link(&opened.id()), strip.t_s));
    let trace = load(move || {
        let (recording, findings) = (opened.recording.get_untracked(), opened.findings.get_untracked());
        async move {
            let channel =
                findings.and_then(|found| recording.channel(found.beat_channel?)).ok_or("The ECG is missing.")?;
            let chunks = samples_around(&recording, channel.id, span).await?;
            Ok(Arc::new(check::trace(&recording, channel, &chunks, &[], span, Filter::default())))
        }
    });
    view! {
        <figure class="report-strip">
            <figcaption><b>{strip.title.clone()}</b><a class="button quiet" href=link>{format!("At {} ›", strip.when)}</a></figcaption>
            {ui::loaded(trace, move |trace| rows(&strip, &trace))}
        </figure>
    }
    .into_any()
}

fn rows(strip: &Strip, trace: &Trace) -> AnyView {
    if trace.runs.is_empty() {
        return ui::muted("There are no samples for this moment.");
    }
    // Halves of a row, which stand side by side where there is room.
    let row_s = Strip::ROW_S / 2.0;
    let patch =
        Patch::fitting(trace.runs.iter().flat_map(|run| run.raw.iter().copied()), [row_s * MM_PER_S, HEIGHT_MM], 10.0);
    let row = |from_s: f64| {
        let span = Span::new(from_s, from_s + row_s);
        let left = |t_s: f64| format!("left: {:.2}%", 100.0 * (t_s - from_s) / row_s);
        let run_path =
            |run: tactus_record::Chunk| patch.path(run.samples().map(|(t_s, value)| [t_s - from_s, value[0]]));
        let letter = |&(t_s, letter): &(f64, char)| {
            let ink =
                beats::ink(BeatType::ALL.into_iter().find(|it| it.letter() == letter).unwrap_or(BeatType::Unsure));
            view! { <span style=format!("{}; color: var({})", left(t_s), ink.0)>{letter.to_string()}</span> }
        };
        let is_marked = strip.is_marked && span.contains((strip.t_s - 1e-3).max(0.0));
        view! {
            <div class="lettered">
                {strip.beats.iter().filter(|beat| span.contains(beat.0)).map(letter).collect_view()}
                {patch.view(format!("ECG: {}", strip.title), trace.runs.iter().map(|run| run_path(run.within(span))).collect())}
                {is_marked.then(|| view! { <div class="pressed" style=left(strip.t_s)><small>"Pressed"</small></div> })}
            </div>
        }
        .into_any()
    };
    let starts_s =
        (0..).map(|row| strip.span.start_s + row_s * f64::from(row)).take_while(|&t_s| t_s < strip.span.end_s - 0.01);
    let height = if trace.calibrated { format!(" and {} mV", 5.0 / patch.mm_per_unit) } else { String::new() };
    let scale = view! { <small class="muted">{format!("A large square is 0.2 s{height}.")}</small> }.into_any();
    vec![ui::group("halves", starts_s.map(row).collect()), scale].into_any()
}
