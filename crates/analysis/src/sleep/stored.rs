//! A recording's sleep as it is stored, and as it reads once the user's corrections are applied.

use super::epoch::Epoch;
use super::{EPOCH_S, Period, Stage, minutes};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use tactus_record::Span;

const LETTERS: [(u8, Stage); 5] =
    [(b'w', Stage::Wake), (b'l', Stage::Light), (b'd', Stage::Deep), (b'r', Stage::Rem), (b's', Stage::Asleep)];

/// A whole recording's sleep, with one entry for each epoch from second zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sleep {
    /// One letter each; `-` where there is no stage.
    stages: String,
    live: String,
    /// Each value is stored rounded and raised by one, which leaves zero for none.
    heart_bpm: Vec<u32>,
    rmssd_ms: Vec<u32>,
    counts: Vec<u32>,
    found: Vec<Found>,
}

/// A period of sleep as the analysis found it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Found {
    pub(super) epochs: Range<usize>,
    pub(super) doubtful: bool,
}

/// What the user says of a span. Corrections are kept apart from findings, and applied in order.
pub type Correction = (Span, Mark);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    /// This is one period, in place of any that it overlaps.
    InBed,
    /// The periods that this overlaps are not counted.
    Removed,
    Awake,
    Asleep,
}

/// The 30 s from `t_s`, for charts and summaries.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StagedEpoch {
    pub t_s: f64,
    pub stage: Option<Stage>,
    pub heart_bpm: Option<f32>,
    pub rmssd_ms: Option<f32>,
    pub counts: Option<f32>,
}

impl Sleep {
    pub(super) fn new(epochs: &[Epoch], stages: &[Option<Stage>], live: &[Option<Stage>], found: Vec<Found>) -> Self {
        let letter = |&stage| LETTERS.iter().find(|known| Some(known.1) == stage).map_or('-', |known| known.0.into());
        let column = |value: fn(&Epoch) -> Option<f32>| {
            let mut column: Vec<_> =
                epochs.iter().map(|epoch| value(epoch).map_or(0, |it| (it + 1.5) as u32)).collect();
            column.truncate(column.iter().rposition(|&stored| stored > 0).map_or(0, |last| last + 1));
            column
        };
        Self {
            stages: stages.iter().map(letter).collect(),
            live: live.iter().map(letter).collect(),
            heart_bpm: column(|epoch| epoch.heart_bpm),
            rmssd_ms: column(|epoch| epoch.rmssd_ms),
            counts: column(|epoch| epoch.counts),
            found,
        }
    }

    /// Each staged epoch's start, morning stage and live stage: the command line's `sleep` field, which is empty
    /// for a recording of under an hour.
    pub fn stages(&self) -> impl Iterator<Item = (f64, Stage, Option<Stage>)> {
        let count = if self.stages.len() < minutes(60) { 0 } else { self.stages.len() };
        (0..count).filter_map(|at| Some((start_s(at), stage_at(&self.stages, at)?, stage_at(&self.live, at))))
    }

    /// The epochs in `span`, as corrected. Marking a gap does not fill it.
    pub fn epochs(&self, span: Span, corrections: &[Correction]) -> Vec<StagedEpoch> {
        let [first, end] =
            [span.start_s, span.end_s].map(|t_s| ((t_s / EPOCH_S).round() as usize).min(self.stages.len()));
        let epoch = |at: usize| {
            let value = |column: &[u32]| Some(column.get(at)?.checked_sub(1)? as f32);
            let marks = corrections.iter().filter(|(marked, _)| marked.contains(start_s(at) + EPOCH_S / 2.0));
            let correct = |stage, (_, mark): &(Span, Mark)| match (mark, stage) {
                (Mark::Awake, _) => Stage::Wake,
                (Mark::Asleep, Stage::Wake) => Stage::Asleep,
                _ => stage,
            };
            StagedEpoch {
                t_s: start_s(at),
                stage: stage_at(&self.stages, at).map(|stage| marks.fold(stage, correct)),
                heart_bpm: value(&self.heart_bpm),
                rmssd_ms: value(&self.rmssd_ms),
                counts: value(&self.counts),
            }
        };
        (first..end).map(epoch).collect()
    }

    /// Every night and nap, in order.
    pub fn periods(&self) -> Vec<Period> {
        self.corrected_periods(&[])
    }

    pub fn corrected_periods(&self, corrections: &[Correction]) -> Vec<Period> {
        let span = |found: &Found| Span::new(start_s(found.epochs.start), start_s(found.epochs.end));
        let mut spans: Vec<_> = self.found.iter().map(|found| (span(found), found.doubtful)).collect();
        for &(marked, mark) in corrections {
            if matches!(mark, Mark::InBed | Mark::Removed) {
                spans.retain(|(span, _)| !span.overlaps(marked));
            }
            if mark == Mark::InBed {
                spans.insert(spans.partition_point(|(span, _)| span.start_s < marked.start_s), (marked, false));
            }
        }
        spans.into_iter().filter_map(|(span, doubtful)| Period::of(&self.epochs(span, corrections), doubtful)).collect()
    }
}

fn start_s(at: usize) -> f64 {
    at as f64 * EPOCH_S
}

fn stage_at(letters: &str, at: usize) -> Option<Stage> {
    LETTERS.iter().find(|(letter, _)| Some(letter) == letters.as_bytes().get(at)).map(|&(_, stage)| stage)
}
