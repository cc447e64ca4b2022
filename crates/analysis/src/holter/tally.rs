//! Counts of the beats' types, and the patterns that early beats make.

use super::{BeatType, Label};
use crate::Beat;
use std::ops::Range;
use tactus_record::Span;

/// This many early beats in a row are a run, and this many that alternate with usual ones are a bigeminy.
const FEWEST: usize = 3;

/// Consecutive beats that make a pattern.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Episode {
    /// From its first early beat to its last.
    pub span: Span,
    /// Its early beats.
    pub beats: usize,
}

impl Episode {
    /// The rate within a pair or a run.
    pub fn bpm(&self) -> f32 {
        (60.0 * (self.beats - 1) as f64 / self.span.duration_s()) as f32
    }
}

/// The beats of one early type. Each is a single, or in a pair, or in a run.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Early {
    pub beats: usize,
    /// Of all beats.
    pub percent: f32,
    pub singles: Vec<Episode>,
    pub pairs: Vec<Episode>,
    pub runs: Vec<Episode>,
    /// Singles that take turns with one usual beat.
    pub bigeminy: Vec<Episode>,
}

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    pub beats: usize,
    pub usual: usize,
    pub narrow: Early,
    pub ventricular: Early,
    pub unsure: usize,
}

impl Tally {
    /// `labels` has one for each beat. No pattern spans a gap or an unreadable stretch.
    pub fn of(beats: &[Beat], labels: &[Label]) -> Self {
        let labels = &labels[..labels.len().min(beats.len())];
        let count = |wanted| labels.iter().filter(|label| label.beat_type == wanted).count();
        Self {
            beats: labels.len(),
            usual: count(BeatType::Usual),
            narrow: Early::of(beats, labels, BeatType::EarlyNarrow),
            ventricular: Early::of(beats, labels, BeatType::Ventricular),
            unsure: count(BeatType::Unsure),
        }
    }

    pub fn early_beats(&self) -> usize {
        self.narrow.beats + self.ventricular.beats
    }
}

impl Early {
    fn of(beats: &[Beat], labels: &[Label], wanted: BeatType) -> Self {
        let mut streaks: Vec<Range<usize>> = Vec::new();
        for at in (0..labels.len()).filter(|&at| labels[at].beat_type == wanted) {
            match streaks.last_mut().filter(|streak| streak.end == at && beats[at].joined) {
                Some(streak) => streak.end += 1,
                None => streaks.push(at..at + 1),
            }
        }
        let episode = |first: usize, last: usize, count| Episode {
            span: Span::new(beats[first].t_s, beats[last].t_s),
            beats: count,
        };
        let of_length = |lengths: Range<usize>| {
            let streaks = streaks.iter().filter(|streak| lengths.contains(&streak.len()));
            streaks.map(|streak| episode(streak.start, streak.end - 1, streak.len())).collect()
        };
        let take_turns = |one: &Range<usize>, next: &Range<usize>| {
            (one.len(), next.len(), next.start) == (1, 1, one.end + 1)
                && labels[one.end].beat_type == BeatType::Usual
                && beats[one.end..=next.start].iter().all(|beat| beat.joined)
        };
        let turns = streaks.chunk_by(take_turns).filter(|turns| turns.len() >= FEWEST);
        let count: usize = streaks.iter().map(Range::len).sum();
        Self {
            beats: count,
            percent: 100.0 * count as f32 / labels.len().max(1) as f32,
            singles: of_length(1..2),
            pairs: of_length(2..FEWEST),
            runs: of_length(FEWEST..usize::MAX),
            bigeminy: turns.map(|turns| episode(turns[0].start, turns[turns.len() - 1].start, turns.len())).collect(),
        }
    }

    pub fn longest_run(&self) -> Option<&Episode> {
        self.runs.iter().rev().max_by_key(|run| run.beats)
    }
}
