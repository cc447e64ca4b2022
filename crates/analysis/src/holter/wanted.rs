//! Stepping from beat to beat of one sort.

use super::{BeatType, Label};
use crate::Beat;
use crate::hrv::SAME_BEAT_S;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wanted {
    Early,
    Type(BeatType),
    Group(u8),
    Any,
}

impl Wanted {
    pub fn includes(self, label: &Label) -> bool {
        match self {
            Self::Early => label.beat_type.is_early(),
            Self::Type(beat_type) => label.beat_type == beat_type,
            Self::Group(group) => label.group == Some(group),
            Self::Any => true,
        }
    }

    /// The place of the nearest such beat after `t_s`, or before it. A beat at `t_s` is neither.
    pub fn step(self, beats: &[Beat], labels: &[Label], t_s: f64, forward: bool) -> Option<usize> {
        let place = |t_s: f64| beats.partition_point(|beat| beat.t_s < t_s);
        let is_wanted = |at: &usize| labels.get(*at).is_some_and(|label| self.includes(label));
        match forward {
            true => (place(t_s + SAME_BEAT_S)..beats.len()).find(is_wanted),
            false => (0..place(t_s - SAME_BEAT_S)).rfind(is_wanted),
        }
    }
}
