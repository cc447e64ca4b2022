//! What the user has said of the beats' types and the averaged beat's marks.

use super::{AveragedBeat, BeatType, Holter};
use crate::Beat;
use crate::hrv::SAME_BEAT_S;
use serde::{Deserialize, Serialize};

/// Kept apart from the findings and laid over them, so that they outlast a new analysis.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Corrections {
    /// In the order in which they were made. A later one overrules an earlier.
    retyped: Vec<Retyping>,
    /// For each of [`super::Mark::ALL`], its time from the beat.
    marks_ms: [Option<f32>; 4],
}

/// A group is named by one of its beats, since its number may change with a new analysis.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Retyping {
    t_s: f64,
    whole_group: bool,
    to: BeatType,
}

impl Corrections {
    pub fn retype_beat(&mut self, t_s: f64, to: BeatType) {
        self.retyped.push(Retyping { t_s, whole_group: false, to });
    }

    /// Retypes every beat that is in the same group as the one at `t_s`.
    pub fn retype_group(&mut self, t_s: f64, to: BeatType) {
        self.retyped.push(Retyping { t_s, whole_group: true, to });
    }

    pub fn retypings(&self) -> usize {
        self.retyped.len()
    }

    pub fn undo_retyping(&mut self) {
        self.retyped.pop();
    }

    /// Remembers which of the beat's marks have been moved, and where to.
    pub fn keep_marks(&mut self, beat: &AveragedBeat) {
        self.marks_ms = beat.moved_ms;
    }
}

impl Holter {
    /// Lays the user's corrections over it. `beats` are those that its labels belong to.
    pub fn correct(&mut self, beats: &[Beat], corrections: &Corrections) {
        for &Retyping { t_s, whole_group, to } in &corrections.retyped {
            let at = beats.partition_point(|beat| beat.t_s < t_s - SAME_BEAT_S);
            let is_there = beats.get(at).is_some_and(|beat| beat.t_s <= t_s + SAME_BEAT_S);
            let Some(label) = self.labels.get_mut(at).filter(|_| is_there) else { continue };
            label.beat_type = to;
            if let Some(group) = label.group.filter(|_| whole_group) {
                self.labels
                    .iter_mut()
                    .filter(|label| label.group == Some(group))
                    .for_each(|label| label.beat_type = to);
            }
        }
        if let Ok(average) = &mut self.average {
            average.restore_marks(corrections.marks_ms);
        }
    }
}
