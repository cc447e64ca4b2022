//! The stretches of a long recording that are worth a look.

use super::judge::{Judge, inputs};
use super::timing::intervals_s;
use super::{Event, EventKind, PAUSE_S};
use crate::Beat;
use crate::dsp::median;
use tactus_record::Span;

/// Irregularity is judged on windows of this many beats, which overlap by half.
const WINDOW_BEATS: usize = 32;
/// A night holds a thousand windows, so a stretch takes several in a row, and more certainty than one strip does.
const FEWEST_WINDOWS: usize = 3;
const SURE_ABOVE: f32 = 0.8;
const DOUBTFUL_ABOVE: f32 = 0.4;
/// The fastest and slowest rates are means over this long.
const EXTREME_S: f64 = 10.0;
/// Of each kind, only the longest are listed.
const MOST_LISTED: usize = 100;

/// Irregular stretches, pauses, and the fastest and slowest ten seconds, in order of time.
pub fn events(beats: &[Beat]) -> Vec<Event> {
    let pauses = beats.windows(2).filter(|pair| pair[1].joined).map(span).filter(|span| span.duration_s() >= PAUSE_S);
    let mut events = extremes(beats);
    for (kind, mut spans) in [(EventKind::Irregular, irregular_stretches(beats)), (EventKind::Pause, pauses.collect())]
    {
        spans.sort_by(|a, b| b.duration_s().total_cmp(&a.duration_s()));
        events.extend(spans.into_iter().take(MOST_LISTED).map(|span| Event { kind, span }));
    }
    events.retain(|event| event.span.duration_s().is_finite());
    events.sort_by(|a, b| a.span.start_s.total_cmp(&b.span.start_s));
    events
}

fn span(beats: &[Beat]) -> Span {
    Span::new(beats[0].t_s, beats[beats.len() - 1].t_s)
}

fn irregular_stretches(beats: &[Beat]) -> Vec<Span> {
    let judge = Judge::default();
    let weigh = |window: &[Beat]| {
        let intervals_s = intervals_s(window);
        // Beats of many shapes are noise or ectopy, and either makes the intervals uneven.
        let odd = window.iter().filter(|beat| !beat.typical || !beat.joined).count();
        let is_legible = odd <= WINDOW_BEATS / 3 && intervals_s.iter().sum::<f64>() > 0.7 * span(window).duration_s();
        is_legible.then(|| inputs(&intervals_s, None)).flatten().map_or(0.0, |inputs| judge.weigh(&inputs)[0])
    };
    let windows = || beats.windows(WINDOW_BEATS).step_by(WINDOW_BEATS / 2);
    // Any run that is long enough holds one of these probes, so the windows between two calm ones need no weighing.
    let probes: Vec<f32> = windows().step_by(FEWEST_WINDOWS).map(weigh).collect();
    let weigh_if_needed = |(at, window): (usize, &[Beat])| {
        let nearest = &probes[at / FEWEST_WINDOWS..];
        let is_needed = nearest.iter().take(2).any(|&fibrillation| fibrillation > DOUBTFUL_ABOVE);
        (span(window), if is_needed && !at.is_multiple_of(FEWEST_WINDOWS) { weigh(window) } else { nearest[0] })
    };
    let windows: Vec<(Span, f32)> = windows().enumerate().map(weigh_if_needed).collect();
    let runs = windows.split(|&(_, fibrillation)| fibrillation <= DOUBTFUL_ABOVE);
    let mut stretches: Vec<Span> = Vec::new();
    for run in
        runs.filter(|run| run.iter().filter(|&&(_, fibrillation)| fibrillation > SURE_ABOVE).count() >= FEWEST_WINDOWS)
    {
        let stretch = Span::new(run[0].0.start_s, run[run.len() - 1].0.end_s);
        match stretches.last_mut() {
            Some(last) if stretch.start_s - last.end_s < EXTREME_S => last.end_s = stretch.end_s,
            _ => stretches.push(stretch),
        }
    }
    stretches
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
