//! The beats' types on the recording page: on the trace, beat by beat, in groups, and the typical beat's intervals.

mod groups;
mod stepper;

use super::Opened;
use crate::charts::{Ink, Layer};
use crate::panels::averaged_beat;
use crate::state::watch;
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::holter::{BeatType, Holter, Wanted};
use tactus_analysis::pipeline::Findings;
use tactus_record::{Reason, Span};

pub(super) use stepper::stepper;

/// Closer than this, letters would touch.
const LETTER_PX: f64 = 11.0;
/// The part of the wave around a beat that takes its type's colour.
const COLOURED_S: [f64; 2] = [-0.09, 0.13];

pub(super) fn ink(beat_type: BeatType) -> Ink {
    match beat_type {
        BeatType::Usual => Ink::MUTED,
        BeatType::EarlyNarrow => Ink::OXYGEN,
        BeatType::Ventricular => Ink::HEART,
        BeatType::Unsure => Ink::WARNING,
    }
}

/// Gives nothing unless the recording's beats have types.
fn read<T>(opened: Opened, read: impl FnOnce(&Findings, &Holter) -> T) -> Option<T> {
    let findings = opened.findings.get()?;
    Some(read(&findings, findings.holter.as_ref().filter(|holter| !holter.labels.is_empty())?))
}

/// Has Next and Previous go through these beats, starting at the first.
pub(super) fn show_first(opened: Opened, wanted: Wanted) {
    opened.wanted.set(wanted);
    untrack(|| stepper::go(opened, f64::MIN, true));
}

fn has_types(opened: Opened) -> Memo<bool> {
    Memo::new(move |_| read(opened, |_, _| ()).is_some())
}

/// What goes over `wave`: letters and colours close up, and from afar a pointer at each early beat.
pub(super) fn layers(
    findings: &Findings,
    holter: &Holter,
    wave: &[[f64; 2]],
    window: Span,
    width_px: f64,
) -> Vec<Layer> {
    let place = |t_s: f64| findings.beats.partition_point(|beat| beat.t_s < t_s);
    let shown = place(window.start_s)..place(window.end_s);
    let is_close = (shown.len() as f64) < width_px / LETTER_PX;
    let mut layers = Vec::new();
    for beat_type in BeatType::ALL.into_iter().filter(|beat_type| is_close || beat_type.is_early()) {
        let is_own = |at: &usize| holter.labels.get(*at).is_some_and(|label| label.beat_type == beat_type);
        let mut times_s: Vec<f64> = shown.clone().filter(is_own).map(|at| findings.beats[at].t_s).collect();
        if !is_close {
            times_s.dedup_by(|later_s, t_s| *later_s - *t_s < 3.0 * window.duration_s() / width_px);
            layers.push(Layer::Marks(times_s, ink(beat_type)));
            continue;
        }
        let part = |t_s: &f64| {
            let [from, to] = COLOURED_S.map(|after_s| wave.partition_point(|point| point[0] < t_s + after_s));
            wave[from..to.max(from)].iter().copied().chain([[*t_s, f64::NAN]])
        };
        if beat_type != BeatType::Usual {
            layers.push(Layer::Line(times_s.iter().flat_map(part).collect(), ink(beat_type)));
        }
        layers.push(Layer::Letters(times_s, beat_type.letter(), ink(beat_type)));
    }
    layers
}

pub(super) fn cards(opened: Opened) -> AnyView {
    let has_types = has_types(opened);
    ui::live(move || has_types.get().then(|| untrack(|| vec![groups::card(opened), intervals(opened)])))
}

fn intervals(opened: Opened) -> AnyView {
    let stored = move || read(opened, |_, holter| holter.average.clone()).unwrap_or(Err(Reason::NoData));
    let beat = RwSignal::new(stored());
    // Only a new average replaces it. Stored marks trail those that are being moved.
    watch(move || {
        let stored = stored();
        if stored.as_ref().map(|it| &it.wave) != beat.read_untracked().as_ref().map(|it| &it.wave) {
            beat.set(stored);
        }
    });
    let channel = read(opened, |findings, _| findings.beat_channel).flatten();
    let is_calibrated = channel.and_then(|id| Some(opened.recording.read().channel(id)?.is_calibrated()));
    averaged_beat::card(opened.id(), beat, is_calibrated == Some(true))
}
