//! Chooses the stretches of a long ECG that its report shows.

use super::periods::Sources;
use super::{BeatType, Early, Episode};
use crate::rhythm::EventKind;
use tactus_record::long_report::Strip;
use tactus_record::{Note, Span};

/// Of each kind of warning, only the first few get a strip. The totals count them all.
const MOST_OF_A_WARNING: usize = 3;
/// People press a little after they feel something.
const BEFORE_A_PRESS_S: f64 = 15.0;
/// How much is shown before a finding that is too long for its strip.
const LEAD_IN_S: f64 = 2.0;

impl Sources<'_> {
    /// Warnings, presses, and then one of each other kind of finding.
    pub(super) fn strips(&self) -> Vec<Strip> {
        let mut strips = Vec::new();
        let warnings = &self.findings.dangers;
        for (at, warning) in warnings.iter().enumerate() {
            if warnings[..at].iter().filter(|earlier| earlier.kind == warning.kind).count() < MOST_OF_A_WARNING {
                let title =
                    format!("Warning: {}, {:.0} s", warning.kind.title().to_lowercase(), warning.span.duration_s());
                strips.push(self.strip(title, warning.span.start_s, warning.span.start_s - 5.0, 2));
            }
        }
        for &t_s in &self.presses_s {
            strips.push(Strip {
                is_marked: true,
                ..self.strip(format!("“{}”", Note::FELT_IT), t_s, t_s - BEFORE_A_PRESS_S, 2)
            });
        }
        let mut show = |title: String, span: Span| {
            let from_s = span.start_s - ((Strip::ROW_S - span.duration_s()) / 2.0).max(LEAD_IN_S);
            let fills_a_row = (span.duration_s() - Strip::ROW_S).abs() < LEAD_IN_S;
            strips.push(self.strip(title, span.start_s, if fills_a_row { span.start_s } else { from_s }, 1));
        };
        let by_length = |a: &Span, b: &Span| a.duration_s().total_cmp(&b.duration_s());
        self.pauses
            .iter()
            .copied()
            .max_by(by_length)
            .into_iter()
            .for_each(|span| show(format!("Longest pause, {:.1} s", span.duration_s()), span));
        if let Some(span) = self.irregular().max_by(by_length) {
            let middle_s = (span.start_s + span.end_s) / 2.0;
            show("In the longest irregular stretch".into(), Span::new(middle_s, middle_s));
        }
        for (letter, early) in [('V', &self.tally.ventricular), ('S', &self.tally.narrow)] {
            self.examples(letter, early).for_each(|(title, span)| show(title, span));
        }
        for event in &self.findings.events {
            match event.kind {
                EventKind::Fastest { bpm } => show(format!("Fastest, {bpm:.0} bpm"), event.span),
                EventKind::Slowest { bpm } => show(format!("Slowest, {bpm:.0} bpm"), event.span),
                EventKind::Irregular | EventKind::Pause => {}
            }
        }
        for (wanted, title) in [(BeatType::Unsure, "Paced or unsure beats"), (BeatType::Usual, "Usual beats")] {
            self.richest_in(wanted).into_iter().for_each(|span| show(title.into(), span));
        }
        strips
    }

    fn examples(&self, letter: char, early: &Early) -> impl Iterator<Item = (String, Span)> {
        let run = early
            .longest_run()
            .map(|run| (format!("Longest {letter} run, {} beats at {:.0} bpm", run.beats, run.bpm()), run.span));
        let turns = early.bigeminy.iter().rev().max_by_key(|turns| turns.beats);
        let turns = turns.map(|turns| (format!("Longest {letter} bigeminy, {} early beats", turns.beats), turns.span));
        let pair = self.clearest(&early.pairs).map(|span| (format!("A pair of {letter} beats"), span));
        let single = self.clearest(&early.singles).map(|span| (format!("A single {letter} beat"), span));
        [run, pair, turns, single].into_iter().flatten()
    }

    /// Of those with the commonest shape and the fewest doubtful beats around them, the first.
    fn clearest(&self, episodes: &[Episode]) -> Option<Span> {
        let doubt = |span: &Span| {
            let around = self.beats_in(Span::new(span.start_s - Strip::ROW_S / 2.0, span.end_s + Strip::ROW_S / 2.0));
            let is_doubtful = |&at: &usize| !self.findings.beats[at].joined || self.labels[at].group.is_none();
            let own = self.labels.get(self.beats_in(*span).start).and_then(|label| label.group);
            (around.filter(is_doubtful).count(), own.unwrap_or(u8::MAX))
        };
        episodes.iter().map(|episode| episode.span).min_by_key(doubt)
    }

    /// The row that holds the largest share of such beats, nearest the middle of the recording.
    fn richest_in(&self, wanted: BeatType) -> Option<Span> {
        let rows = (self.duration_s() / Strip::ROW_S).ceil() as usize;
        let span = |row: usize| Span::new(Strip::ROW_S * row as f64, Strip::ROW_S * (row + 1) as f64);
        let merit = |row: usize| {
            let beats = self.beats_in(span(row));
            let is_wanted = |&at: &usize| {
                self.labels[at].beat_type == wanted && (self.findings.beats[at].joined || wanted != BeatType::Usual)
            };
            (
                100 * beats.clone().filter(is_wanted).count() / beats.len().max(5),
                std::cmp::Reverse(row.abs_diff(rows / 2)),
                row,
            )
        };
        (0..rows).map(merit).max().filter(|best| best.0 > 0).map(|best| span(best.2))
    }

    fn strip(&self, title: String, t_s: f64, from_s: f64, rows: u8) -> Strip {
        let length_s = Strip::ROW_S * f64::from(rows);
        let start_s = from_s.min(self.duration_s() - length_s).max(0.0);
        let span = Span::new(start_s, (start_s + length_s).min(self.duration_s().max(1.0)));
        let beats = self.beats_in(span).map(|at| (self.findings.beats[at].t_s, self.labels[at].beat_type.letter()));
        Strip { title, t_s, when: self.clock.text(t_s), span, beats: beats.collect(), is_marked: false }
    }
}
