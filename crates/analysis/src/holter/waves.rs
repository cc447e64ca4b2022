//! The averaged beat with its marks, and the intervals between them.

use super::average::{Average, CENTRE, STEP_MS};
use super::limits::Limit;
use serde::{Deserialize, Serialize};
use tactus_record::{Reading, Reason};

/// Slower sampling blurs a QRS complex's limits by more than the errors that are aimed at.
pub(super) const LOWEST_RATE_HZ: f64 = 99.0;
pub(super) const SHORTEST_S: f64 = 9.9;
/// For each of [`Mark::ALL`]: the most doubt, and the least presence, at which it is shown.
const MOST_DOUBT_MS: [f32; 4] = [14.0, 9.0, 11.0, 20.0];
const LEAST_PRESENCE: [f32; 4] = [0.4, 0.1, 0.1, 0.15];
/// Marks keep their order, at least this far apart.
const CLOSEST_MS: f32 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    POnset,
    QrsOnset,
    QrsEnd,
    TEnd,
}

impl Mark {
    pub const ALL: [Self; 4] = [Self::POnset, Self::QrsOnset, Self::QrsEnd, Self::TEnd];

    pub fn name(self) -> &'static str {
        ["P onset", "QRS onset", "QRS end", "T end"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AveragedBeat {
    /// In the channel's unit, one for each [`Self::STEP_MS`] from [`Self::START_MS`].
    pub wave: Vec<f32>,
    /// How many were averaged.
    pub beats: usize,
    /// The median interval before them.
    pub rr_ms: f32,
    /// For each of [`Mark::ALL`], its likeliest time from the beat, and whether that is sure enough to measure from.
    marks_ms: [f32; 4],
    sure: [bool; 4],
    /// Stored with the user's other corrections.
    #[serde(skip)]
    pub(super) moved_ms: [Option<f32>; 4],
}

/// Each is typical of the recording.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Waves {
    pub pr_ms: Reading<f32>,
    pub qrs_ms: Reading<f32>,
    pub qt_ms: Reading<f32>,
    /// By Fridericia's formula: QT over the cube root of the interval in seconds.
    pub qtc_ms: Reading<f32>,
}

impl Waves {
    pub fn of(beat: &Reading<AveragedBeat>) -> Self {
        let between = |from: Mark, to: Mark| {
            let beat = beat.as_ref().map_err(|reason| *reason)?;
            let is_sure = beat.is_sure(from) && beat.is_sure(to);
            is_sure.then(|| beat.mark_ms(to) - beat.mark_ms(from)).ok_or(Reason::Unsure)
        };
        let qt_ms = between(Mark::QrsOnset, Mark::TEnd);
        Self {
            pr_ms: between(Mark::POnset, Mark::QrsOnset),
            qrs_ms: between(Mark::QrsOnset, Mark::QrsEnd),
            qt_ms,
            qtc_ms: qt_ms.map(|qt_ms| qt_ms / beat.as_ref().map_or(1.0, |beat| (beat.rr_ms / 1000.0).cbrt())),
        }
    }

    pub fn named(&self) -> [(&'static str, Reading<f32>); 4] {
        [("PR", self.pr_ms), ("QRS", self.qrs_ms), ("QT", self.qt_ms), ("QTc", self.qtc_ms)]
    }
}

impl AveragedBeat {
    pub const STEP_MS: f32 = STEP_MS;
    pub const START_MS: f32 = -STEP_MS * CENTRE as f32;

    /// `scale` turns raw values into the channel's unit.
    pub(super) fn new(average: &Average, limits: [Limit; 4], scale: f32) -> Self {
        let level = average.wave[limits[Mark::QrsOnset as usize].place as usize];
        let is_sure =
            |at: usize| limits[at].doubt * STEP_MS <= MOST_DOUBT_MS[at] && limits[at].presence >= LEAST_PRESENCE[at];
        Self {
            wave: average.wave.iter().map(|value| super::storable((value - level) * scale)).collect(),
            beats: average.beats,
            rr_ms: average.interval_ms,
            marks_ms: limits.map(|limit| (Self::START_MS + STEP_MS * limit.place).round()),
            sure: std::array::from_fn(is_sure),
            moved_ms: [None; 4],
        }
    }

    /// Each value with its time from the beat.
    pub fn points(&self) -> impl Iterator<Item = [f32; 2]> {
        self.wave.iter().enumerate().map(|(at, &value)| [Self::START_MS + STEP_MS * at as f32, value])
    }

    pub(super) fn doubt(&mut self, mark: Mark) {
        self.sure[mark as usize] = false;
    }

    pub fn end_ms(&self) -> f32 {
        Self::START_MS + STEP_MS * self.wave.len().saturating_sub(1) as f32
    }

    /// From the beat. For a mark that is not sure, it is only where to start looking.
    pub fn mark_ms(&self, mark: Mark) -> f32 {
        self.moved_ms[mark as usize].unwrap_or(self.marks_ms[mark as usize])
    }

    /// A mark that the user has moved is sure.
    pub fn is_sure(&self, mark: Mark) -> bool {
        self.sure[mark as usize] || self.moved_ms[mark as usize].is_some()
    }

    /// The earliest and latest that a mark can be moved to.
    pub fn room_ms(&self, mark: Mark) -> [f32; 2] {
        let before =
            (mark as usize).checked_sub(1).map_or(Self::START_MS, |at| self.mark_ms(Mark::ALL[at]) + CLOSEST_MS);
        [before, Mark::ALL.get(mark as usize + 1).map_or(self.end_ms(), |&next| self.mark_ms(next) - CLOSEST_MS)]
    }

    /// As far towards `to_ms` as its neighbours allow.
    pub fn move_mark(&mut self, mark: Mark, to_ms: f32) {
        let [earliest_ms, latest_ms] = self.room_ms(mark);
        self.moved_ms[mark as usize] = Some(to_ms.round().max(earliest_ms).min(latest_ms));
    }

    pub fn has_moved_marks(&self) -> bool {
        self.moved_ms.iter().any(Option::is_some)
    }

    pub fn reset_marks(&mut self) {
        self.moved_ms = [None; 4];
    }

    /// Puts marks where the user once did, unless a new analysis has left them out of order.
    pub(super) fn restore_marks(&mut self, moved_ms: [Option<f32>; 4]) {
        self.moved_ms = moved_ms;
        let is_within = moved_ms.iter().flatten().all(|ms| (Self::START_MS..=self.end_ms()).contains(ms));
        if !is_within || !Mark::ALL.map(|mark| self.mark_ms(mark)).is_sorted() {
            self.reset_marks();
        }
    }
}
