//! What the beat tools do at the trace's cursor: adding and removing beats, and marking noise.

use super::beats_in;
use super::editor::Editor;
use crate::charts::{Ink, Layer};
use crate::screens::recording::Opened;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::hrv;
use tactus_record::{Edits, Item, Signal, Span};
use tactus_store::samples::Reader;

/// Single beats are told apart only in a window shorter than this.
pub(super) const CLOSE_S: f64 = 40.0;
/// How far from the cursor a beat to remove, and the peak for a beat to add, may be.
const REMOVE_REACH_S: f64 = 0.3;
const PEAK_REACH_S: f64 = 0.1;
/// Beats on each side that the rule for excluding an interval looks at.
const CONTEXT_S: f64 = 20.0;
pub(super) const HINT: &str = "Tap the trace or step to a beat to place the cursor.";

/// What was done, or what to do instead.
pub(super) type Outcome = Result<String, &'static str>;

#[derive(Clone, Copy)]
pub(super) struct Tools {
    pub(super) opened: Opened,
    pub(super) editor: Editor,
    /// Where a stretch of noise that is being marked begins.
    pub(super) noise_from_s: RwSignal<Option<f64>>,
}

impl Tools {
    fn cursor_s(self) -> Result<f64, &'static str> {
        let window = self.opened.zoom.window.get();
        self.opened.zoom.picked_s.get().filter(|t_s| (window.start_s..=window.end_s).contains(t_s)).ok_or(HINT)
    }

    fn close_cursor_s(self) -> Result<f64, &'static str> {
        let is_close = self.opened.zoom.window.get().duration_s() <= CLOSE_S;
        if is_close { self.cursor_s() } else { Err("Zoom in until single beats show.") }
    }

    /// The beats' times, with the edits that are still being analysed.
    fn beats_s(self) -> Vec<f64> {
        let edits = self.editor.edits.get().unwrap_or_default();
        let beats = self.opened.findings.get().map(|found| hrv::apply_edits(&found.beats, &edits));
        beats.iter().flatten().map(|beat| beat.t_s).collect()
    }

    pub(super) fn step(self, forwards: bool) -> Outcome {
        let (window, beats_s) = (self.opened.zoom.window.get(), self.beats_s());
        let from_s = self.cursor_s().unwrap_or(if forwards { window.start_s } else { window.end_s });
        let t_s = match forwards {
            true => beats_s.into_iter().find(|&t_s| t_s > from_s + 0.01).ok_or("There is no later beat.")?,
            false => beats_s.into_iter().rfind(|&t_s| t_s < from_s - 0.01).ok_or("There is no earlier beat.")?,
        };
        self.move_cursor(t_s);
        Ok(format!("At the beat at {}.", moment(t_s)))
    }

    /// Steps this small bring every missed peak within reach.
    pub(super) fn nudge(self, forwards: bool) -> Outcome {
        let t_s = self.cursor_s()? + if forwards { PEAK_REACH_S } else { -PEAK_REACH_S };
        let t_s = t_s.min(self.opened.zoom.whole.get().end_s).max(0.0);
        self.move_cursor(t_s);
        Ok(format!("At {}.", moment(t_s)))
    }

    fn move_cursor(self, t_s: f64) {
        let (zoom, window) = (self.opened.zoom, self.opened.zoom.window.get());
        zoom.picked_s.set(Some(t_s));
        if !window.contains(t_s) {
            zoom.show(Span::new(t_s - window.duration_s() / 2.0, t_s + window.duration_s() / 2.0));
        }
    }

    pub(super) fn undo(self) -> Outcome {
        self.editor.undo().then(|| "Undone.".into()).ok_or("There is nothing to undo.")
    }

    pub(super) fn add(self) -> Outcome {
        let cursor_s = self.close_cursor_s()?;
        if self.editor.edits.get().is_some_and(|edits| edits.noise.iter().any(|span| span.contains(cursor_s))) {
            return Err("This is marked as noise. Unmark it first.");
        }
        ui::attempt(async move {
            let t_s = peak_near(self.opened, cursor_s).await?.unwrap_or(cursor_s);
            if !self.editor.edits.is_disposed() {
                self.opened.zoom.picked_s.set(Some(t_s));
                self.editor.change(&|edits| {
                    for times_s in [&mut edits.removed_beats_s, &mut edits.added_beats_s] {
                        times_s.retain(|other_s| (other_s - t_s).abs() > hrv::SAME_BEAT_S);
                    }
                    edits.added_beats_s.push(t_s);
                });
            }
            Ok(())
        });
        Ok(format!("Added a beat near {}.", moment(cursor_s)))
    }

    pub(super) fn remove(self) -> Outcome {
        let cursor_s = self.close_cursor_s()?;
        let distance_s = |t_s: &f64| (t_s - cursor_s).abs();
        let near = self.beats_s().into_iter().filter(|t_s| distance_s(t_s) <= REMOVE_REACH_S);
        let t_s =
            near.min_by(|a, b| distance_s(a).total_cmp(&distance_s(b))).ok_or("There is no beat at the cursor.")?;
        self.editor.change(
            &|edits| match edits.added_beats_s.iter().position(|added_s| (added_s - t_s).abs() < 0.01) {
                Some(index) => _ = edits.added_beats_s.remove(index),
                None => edits.removed_beats_s.push(t_s),
            },
        );
        Ok(format!("Removed the beat at {}.", moment(t_s)))
    }

    pub(super) fn begin_noise(self) -> Outcome {
        self.noise_from_s.set(Some(self.cursor_s()?));
        Ok("Now place the cursor at the other end, and choose “To here”.".into())
    }

    pub(super) fn end_noise(self) -> Outcome {
        let from_s = self.noise_from_s.get().ok_or("Choose “From here” first.")?;
        let to_s =
            Some(self.cursor_s()?).filter(|&to_s| to_s != from_s).ok_or("Move the cursor to the other end first.")?;
        let marked = Span::new(from_s.min(to_s), from_s.max(to_s));
        self.noise_from_s.set(None);
        self.editor.change(&|edits| {
            let touched = edits.noise.extract_if(.., |span| span.overlaps(marked));
            let joined = touched.fold(marked, |a, b| Span::new(a.start_s.min(b.start_s), a.end_s.max(b.end_s)));
            edits.noise.push(joined);
        });
        Ok(format!("Marked {} to {} as noise.", moment(marked.start_s), moment(marked.end_s)))
    }

    pub(super) fn unmark_noise(self) -> Outcome {
        let cursor_s = self.cursor_s()?;
        let is_here = |span: &Span| (span.start_s..=span.end_s).contains(&cursor_s);
        self.editor
            .edits
            .get()
            .filter(|edits| edits.noise.iter().any(is_here))
            .ok_or("No noise is marked at the cursor.")?;
        self.editor.change(&|edits| edits.noise.retain(|span| !is_here(span)));
        Ok("Unmarked the noise.".into())
    }

    pub(super) fn discard(self) -> Outcome {
        self.editor.edits.get().filter(|edits| *edits != Edits::default()).ok_or("There are no edits.")?;
        self.editor.change(&|edits| *edits = Edits::default());
        Ok("Discarded all edits. Undo brings them back.".into())
    }

    pub(super) fn marks(self) -> Vec<Layer> {
        let (edits, window) = (self.editor.edits.get().unwrap_or_default(), self.opened.zoom.window.get());
        let mut marks: Vec<_> =
            edits.noise.iter().map(|&span| Layer::Shade(span, "Noise".into(), Ink::MUTED.faded(0.25))).collect();
        marks.extend(self.noise_from_s.get().map(|t_s| Layer::Moment(t_s, "Noise from here".into(), Ink::WARNING)));
        let Some(found) = self.opened.findings.get().filter(|_| window.duration_s() <= CLOSE_S) else { return marks };
        let intervals =
            hrv::intervals(beats_in(&found.beats, Span::new(window.start_s - CONTEXT_S, window.end_s + CONTEXT_S)));
        let is_shaded = self.opened.shows_exclusions.get();
        for run in intervals.chunk_by(|a, b| a.normal == b.normal && b.joined).filter(|run| is_shaded && !run[0].normal)
        {
            let span = Span::new(run[0].t_s - run[0].ms / 1000.0, run[run.len() - 1].t_s);
            marks.push(Layer::Shade(span, "Not in HRV".into(), Ink::WARNING.faded(0.14)));
        }
        for (times_s, caption) in [(edits.added_beats_s, "Added"), (edits.removed_beats_s, "Removed")] {
            marks.extend(times_s.into_iter().map(|t_s| Layer::Moment(t_s, caption.into(), Ink::HRV)));
        }
        marks
    }
}

/// `1:05.3`.
fn moment(t_s: f64) -> String {
    format!("{}.{}", format::elapsed(t_s), (t_s.fract() * 10.0) as u8)
}

/// The ECG's largest swing near `t_s`, since a finger cannot place a beat to the milliseconds that HRV needs.
async fn peak_near(opened: Opened, t_s: f64) -> Result<Option<f64>, String> {
    let (recording, found) = (opened.recording.try_get_untracked(), opened.findings.try_get_untracked().flatten());
    let Some((recording, id)) = recording.zip(found.and_then(|found| found.beat_channel)) else { return Ok(None) };
    if recording.channel(id).is_none_or(|channel| channel.signal != Signal::Ecg) {
        return Ok(None);
    }
    let span = Span::new(t_s - PEAK_REACH_S, t_s + PEAK_REACH_S);
    let (mut reader, mut samples) = (Reader::new(&recording, Some(span)).only(id), Vec::new());
    while let Some(item) = reader.next_item().await? {
        if let Item::Samples(chunk) = item {
            samples.extend(chunk.within(span).samples().map(|(t_s, raw)| (t_s, raw[0])));
        }
    }
    let level = samples.iter().map(|(_, raw)| raw).sum::<f64>() / samples.len() as f64;
    Ok(samples.into_iter().max_by(|a, b| (a.1 - level).abs().total_cmp(&(b.1 - level).abs())).map(|(t_s, _)| t_s))
}
