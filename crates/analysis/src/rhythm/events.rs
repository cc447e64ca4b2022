//! The stretches of a long recording that are worth a look.

use super::timing::intervals_s;
use super::{Event, EventKind, PAUSE_S, Unevenness};
use crate::Beat;
use crate::dsp::median;
use tactus_record::Span;

/// The fastest and slowest rates are means over this long.
const EXTREME_S: f64 = 10.0;
/// Only the longest are listed.
const MOST_PAUSES: usize = 100;

/// Irregular stretches, pauses, and the fastest and slowest ten seconds, in order of time.
pub fn events(beats: &[Beat]) -> Vec<Event> {
    events_with(beats, &Unevenness::of(beats))
}

pub(crate) fn pauses(beats: &[Beat]) -> Vec<Span> {
    let intervals = beats.windows(2).filter(|pair| pair[1].joined).map(span);
    intervals.filter(|span| span.duration_s() >= PAUSE_S).collect()
}

pub(crate) fn events_with(beats: &[Beat], unevenness: &Unevenness) -> Vec<Event> {
    let mut pauses = pauses(beats);
    pauses.sort_by(|a, b| b.duration_s().total_cmp(&a.duration_s()));
    let mut events = extremes(beats);
    events.extend(pauses.into_iter().take(MOST_PAUSES).map(|span| Event { kind: EventKind::Pause, span }));
    events.extend(unevenness.listed().into_iter().map(|span| Event { kind: EventKind::Irregular, span }));
    events.retain(|event| event.span.duration_s().is_finite());
    events.sort_by(|a, b| a.span.start_s.total_cmp(&b.span.start_s));
    events
}

fn span(beats: &[Beat]) -> Span {
    Span::new(beats[0].t_s, beats[beats.len() - 1].t_s)
}

fn extremes(beats: &[Beat]) -> Vec<Event> {
    let mut found: Option<[(f32, Span); 2]> = None;
    for chain in beats.chunk_by(|before, beat| beat.joined && beat.t_s > before.t_s) {
        let mut start = 0;
        for end in 1..chain.len() {
            while chain[end].t_s - chain[start + 1].t_s >= EXTREME_S {
                start += 1;
            }
            let window = &chain[start..=end];
            let span = span(window);
            let bpm = (60.0 * (end - start) as f64 / span.duration_s()) as f32;
            let is_record = found.is_none_or(|[slowest, fastest]| bpm < slowest.0 || bpm > fastest.0);
            if is_record && span.duration_s() >= EXTREME_S && bpm <= 300.0 && is_believable(window) {
                let [slowest, fastest] = found.get_or_insert([(bpm, span); 2]);
                *(if bpm < slowest.0 { slowest } else { fastest }) = (bpm, span);
            }
        }
    }
    let events = |[slowest, fastest]: [(f32, Span); 2]| {
        vec![
            Event { kind: EventKind::Slowest { bpm: slowest.0 }, span: slowest.1 },
            Event { kind: EventKind::Fastest { bpm: fastest.0 }, span: fastest.1 },
        ]
    };
    found.map(events).unwrap_or_default()
}

/// Missed and extra beats would otherwise set every record. They move the mean interval away from the median.
fn is_believable(window: &[Beat]) -> bool {
    let median_s = median(&mut intervals_s(window)).unwrap_or(0.0);
    let mean_s = span(window).duration_s() / (window.len() - 1) as f64;
    window.len() > 3 && (0.92..1.08).contains(&(mean_s / median_s))
}
