//! What a recording's ECG would have warned of, and its irregular stretches. These go above everything else.

use super::Opened;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::pipeline::Findings;
use tactus_analysis::rhythm::EventKind;
use tactus_record::Span;
use tactus_record::report::CHECK_THE_PERSON;

const LISTED: usize = 6;
/// A stretch is shown from a little before it, and for no longer than can be read.
const LEAD_S: f64 = 4.0;
const SHOWN_S: f64 = 16.0;

pub(super) fn cards(opened: Opened) -> AnyView {
    ui::live(move || opened.findings.get().map(|found| vec![warnings(opened, &found), irregular(opened, &found)]))
}

fn show(opened: Opened, span: Span) {
    let start_s = (span.start_s - LEAD_S).max(0.0);
    opened.show(Span::new(start_s, start_s + SHOWN_S));
}

fn warnings(opened: Opened, findings: &Findings) -> AnyView {
    let (all, count) = (findings.dangers.clone(), RwSignal::new(LISTED));
    let Some(first) = all.first() else { return ().into_any() };
    let text = format!(
        "{} A loose or moving sensor can look the same, so look at the trace. This is not a diagnosis.",
        first.kind.description()
    );
    let list = move || {
        let open = |warning: &tactus_analysis::danger::Warning| {
            let (span, title) = (warning.span, warning.kind.title());
            let label = format!("{} · {title}, {}", format::elapsed(span.start_s), format::duration(span.duration_s()));
            ui::button("", label, move || show(opened, span))
        };
        let more = (all.len() > count.get())
            .then(|| ui::button("quiet", format!("{} more", all.len() - count.get()), move || *count.write() *= 4));
        ui::row(all.iter().take(count.get()).map(open).chain(more).collect())
    };
    view! {
        <section class="card warned" aria-label="Warnings"><h2>{CHECK_THE_PERSON}</h2><p>{text}</p>{ui::live(list)}</section>
    }
    .into_any()
}

/// The share, and a bar of the whole recording that shows where.
fn irregular(opened: Opened, findings: &Findings) -> AnyView {
    let stretches = findings.events.iter().filter(|event| event.kind == EventKind::Irregular).map(|event| event.span);
    let longest = stretches.clone().max_by(|a, b| a.duration_s().total_cmp(&b.duration_s()));
    let Some((longest, percent)) = longest.zip(findings.irregular_percent) else { return ().into_any() };
    let share = match percent {
        ..1.0 => "under 1%".into(),
        99.0..100.0 => "over 99%".into(),
        _ => format!("{percent:.0}%"),
    };
    let (count, total_s) = (stretches.clone().count(), stretches.clone().map(Span::duration_s).sum());
    let text = format!(
        "The beats were unevenly spaced, without a pattern, for {} in {count} {}. The share is of the time in which \
         they could be read. {}This is not a diagnosis: a clinician should see an ECG of it.",
        format::duration(total_s),
        if count == 1 { "stretch" } else { "stretches" },
        if findings.beats_optical { "From an optical pulse it is unvalidated. " } else { "" },
    );
    let part = |span: Span| {
        let [left, width] = [span.start_s, span.duration_s()].map(|seconds| 100.0 * seconds / findings.duration_s);
        view! { <i style=format!("left: {left:.2}%; width: {width:.2}%")></i> }
    };
    let label = format!("Show the longest ({})", format::duration(longest.duration_s()));
    view! {
        <section class="card stack" aria-label="Irregular rhythm">
            <h2>{format!("Irregular for {share} of the time")}</h2>
            <div class="stretches" role="img" aria-label="Where the irregular stretches lie in the recording">
                {stretches.map(part).collect_view()}
            </div>
            <p class="stretch-ends muted" aria-hidden="true"><span>"0:00"</span><span>{format::elapsed(findings.duration_s)}</span></p>
            {ui::muted(text)}
            {ui::row(vec![ui::button("", label, move || show(opened, longest))])}
        </section>
    }
    .into_any()
}
