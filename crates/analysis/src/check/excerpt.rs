//! Reports on a stretch of any recording as if it had been a check.

use super::{Bedside, Filter, report, trace};
use crate::pipeline::{Analysis, Findings, Settings};
use tactus_record::report::{Person, Report, Trace};
use tactus_record::{Channel, Chunk, Edits, Item, Recording, Span};

/// Even under the longest report, a page has room for this much of a strip.
const SURELY_PRINTED_S: f64 = 30.0;

/// Where to print a strip from. A page shows only the start of a long one, which must hold the first warning.
pub fn printed_span(findings: &Findings, span: Span) -> Span {
    match findings.dangers.iter().find(|warning| warning.span.overlaps(span)) {
        Some(warning) if warning.raised_s > span.start_s + SURELY_PRINTED_S => {
            let start_s = (warning.span.start_s - 10.0).min(span.end_s - SURELY_PRINTED_S).floor();
            Span::new(start_s.max(span.start_s), span.end_s)
        }
        _ => span,
    }
}

/// Judges `channel` within `span`, from the recording's own `chunks`, which may reach beyond it.
pub fn excerpt(
    recording: &Recording,
    channel: &Channel,
    chunks: &[Chunk],
    span: Span,
    filter: Filter,
    person: Person,
) -> (Report, Trace) {
    let mut analysis = Analysis::new(Settings { ecg_channel: Some(channel.id), ..Settings::default() });
    recording.declarations().for_each(|item| analysis.push(&item));
    let within = chunks.iter().map(|chunk| chunk.within(span)).filter(|chunk| !chunk.is_empty());
    for mut item in within.map(Item::Samples) {
        item.shift(-span.start_s);
        analysis.push(&item);
    }
    let findings = analysis.finish(&Edits::default());
    let part =
        Recording { start: recording.start.plus_s(span.start_s), duration_s: span.duration_s(), ..recording.clone() };
    let printed = printed_span(&findings, Span::new(0.0, span.duration_s()));
    let printed = Span::new(span.start_s + printed.start_s, span.end_s);
    let news2 = Err("Not scored: it needs a check at the bedside.".into());
    (
        Report { news2, ..report(&part, &findings, &Bedside::default(), person) },
        trace(recording, channel, chunks, &[], printed, filter),
    )
}
