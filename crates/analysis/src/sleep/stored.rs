//! A recording's sleep as it is stored, and as it reads once the user's corrections are applied.

use super::breathing::oxygen::{Row, Tally};
use super::epoch::Epoch;
use super::{Breathing, EPOCH_S, Oxygen, Period, Stage, minutes};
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
    /// The best staging of rests that did not look like sleep, in case the user says that they were in bed.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    if_in_bed: String,
    /// The epochs in which an irregular rhythm kept the heart from telling stages.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    irregular: Vec<Range<usize>>,
    /// A letter for each minute: `d` for disturbed breathing, `n` for none, `-` where the beats cannot tell.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    disturbed: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    oxygen: Vec<Row>,
}

/// What the morning made of each epoch.
pub(super) struct Staging {
    pub(super) stages: Vec<Option<Stage>>,
    pub(super) if_in_bed: Vec<Option<Stage>>,
    pub(super) found: Vec<Found>,
}

/// A period of sleep as the analysis found it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Found {
    pub(super) epochs: Range<usize>,
    pub(super) doubtful: bool,
}

impl Found {
    fn span(&self) -> Span {
        Span::new(start_s(self.epochs.start), start_s(self.epochs.end))
    }
}

/// What the user says of a span. Corrections are kept apart from findings, and applied in order.
pub type Correction = (Span, Mark);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    /// This is one period, in place of any that it overlaps. It is staged even if it did not look like sleep.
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
    /// The rhythm was irregular, so any stage is from motion alone.
    pub is_irregular: bool,
    /// Whether the beats of its minute show disturbed breathing.
    pub disturbed: Option<bool>,
    pub(super) oxygen: Tally,
}

impl StagedEpoch {
    /// An oximeter's lowest sound reading.
    pub fn lowest_spo2_percent(&self) -> Option<f32> {
        self.oxygen.lowest_percent()
    }
}

impl Sleep {
    pub(super) fn new(epochs: &[Epoch], for_staging: &[Epoch], staging: Staging, live: &[Option<Stage>]) -> Self {
        let letter = |&stage| LETTERS.iter().find(|known| Some(known.1) == stage).map_or('-', |known| known.0.into());
        let column = |epochs: &[Epoch], value: fn(&Epoch) -> Option<f32>| {
            let mut column: Vec<_> =
                epochs.iter().map(|epoch| value(epoch).map_or(0, |it| (it + 1.5) as u32)).collect();
            column.truncate(column.iter().rposition(|&stored| stored > 0).map_or(0, |last| last + 1));
            column
        };
        let mut irregular = Vec::<Range<usize>>::new();
        for at in (0..for_staging.len()).filter(|&at| for_staging[at].is_irregular) {
            match irregular.last_mut().filter(|last| last.end == at) {
                Some(last) => last.end += 1,
                None => irregular.push(at..at + 1),
            }
        }
        Self {
            stages: staging.stages.iter().map(letter).collect(),
            live: live.iter().map(letter).collect(),
            heart_bpm: column(epochs, |epoch| epoch.heart_bpm),
            rmssd_ms: column(for_staging, |epoch| epoch.rmssd_ms),
            counts: column(epochs, |epoch| epoch.counts),
            found: staging.found,
            if_in_bed: staging.if_in_bed.iter().map(letter).collect(),
            irregular,
            disturbed: String::new(),
            oxygen: Vec::new(),
        }
    }

    /// Takes a verdict for each minute from second zero.
    #[doc(hidden)]
    pub fn with_disturbed(self, minutes: &[Option<bool>]) -> Self {
        let letter = |minute: &Option<bool>| minute.map_or('-', |is_disturbed| if is_disturbed { 'd' } else { 'n' });
        Self { disturbed: minutes.iter().map(letter).collect(), ..self }
    }

    pub(super) fn with_oxygen(self, oxygen: Vec<Row>) -> Self {
        Self { oxygen, ..self }
    }

    #[doc(hidden)]
    pub fn is_irregular(&self, at: usize) -> bool {
        let next = self.irregular.partition_point(|epochs| epochs.end <= at);
        self.irregular.get(next).is_some_and(|epochs| epochs.contains(&at))
    }

    /// For how long an irregular rhythm kept the heart from telling stages.
    pub fn irregular_s(&self) -> f64 {
        self.irregular.iter().map(|epochs| start_s(epochs.len())).sum()
    }

    fn is_disturbed(&self, minute: usize) -> Option<bool> {
        self.disturbed.as_bytes().get(minute).filter(|&&letter| letter != b'-').map(|&letter| letter == b'd')
    }

    /// The start of each minute whose beats could be judged, and whether they show disturbed breathing.
    pub fn breathing_minutes(&self) -> impl Iterator<Item = (f64, bool)> {
        (0..self.disturbed.len()).filter_map(|minute| Some((start_s(minutes(minute)), self.is_disturbed(minute)?)))
    }

    /// Over all the recording's nights and naps or, with too little sleep found, over half an hour or more of any beats.
    pub fn breathing(&self) -> Option<Breathing> {
        Breathing::in_sleep(&self.in_bed()).or_else(|| Breathing::of(self.whole().iter(), minutes(30)))
    }

    /// Over all the recording's nights and naps or, with too little of those, over all of it.
    pub fn oxygen(&self) -> Option<Oxygen> {
        Oxygen::of(&self.in_bed()).or_else(|| Oxygen::of(&self.whole()))
    }

    fn in_bed(&self) -> Vec<StagedEpoch> {
        self.found.iter().flat_map(|found| self.epochs(found.span(), &[])).collect()
    }

    fn whole(&self) -> Vec<StagedEpoch> {
        self.epochs(Span::new(0.0, start_s(self.stages.len())), &[])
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
            let is_in_bed = marks.clone().any(|&(_, mark)| mark == Mark::InBed);
            let stage = stage_at(&self.if_in_bed, at).filter(|_| is_in_bed).or(stage_at(&self.stages, at));
            StagedEpoch {
                t_s: start_s(at),
                stage: stage.map(|stage| marks.fold(stage, correct)),
                heart_bpm: value(&self.heart_bpm),
                rmssd_ms: value(&self.rmssd_ms),
                counts: value(&self.counts),
                is_irregular: self.is_irregular(at),
                disturbed: self.is_disturbed(at / minutes(1)),
                oxygen: self.oxygen.get(at).copied().map(Tally::from_row).unwrap_or_default(),
            }
        };
        (first..end).map(epoch).collect()
    }

    /// Every night and nap, in order.
    pub fn periods(&self) -> Vec<Period> {
        self.corrected_periods(&[])
    }

    pub fn corrected_periods(&self, corrections: &[Correction]) -> Vec<Period> {
        let mut spans: Vec<_> = self.found.iter().map(|found| (found.span(), found.doubtful)).collect();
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
