//! Breathing at night: an estimate from the beats, and an oximeter's dips. Neither is a diagnosis.

mod cycles;
pub(super) mod minutes;
pub(super) mod oxygen;

use super::{Stage, StagedEpoch, minutes};
use serde::{Deserialize, Serialize};

/// Disturbances that a disturbed minute stands for.
const IN_A_MINUTE: f32 = 1.15;
/// A rate an hour needs an hour to go on.
const SHORTEST: usize = minutes(60);

/// Disturbed breathing as the beats show it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Breathing {
    /// Estimated disturbances in an hour of sleep.
    pub per_hour: f32,
    pub disturbed_s: f64,
    /// The sleep in which the beats could be judged.
    pub judged_s: f64,
}

impl Breathing {
    /// Sleep clinics commonly look further from this many an hour.
    pub const NOTABLE_PER_HOUR: f32 = 15.0;

    /// Disturbed minutes count as sleep whatever their stage, since their arousals are easily taken for waking.
    pub(super) fn in_sleep(epochs: &[StagedEpoch]) -> Option<Self> {
        let counts = |epoch: &&StagedEpoch| epoch.disturbed == Some(true) || epoch.stage.is_some_and(Stage::is_sleep);
        Self::of(epochs.iter().filter(counts), SHORTEST)
    }

    pub(super) fn of<'a>(epochs: impl Iterator<Item = &'a StagedEpoch>, fewest: usize) -> Option<Self> {
        let (mut judged, mut disturbed) = (0, 0);
        for is_disturbed in epochs.filter_map(|epoch| epoch.disturbed) {
            (judged, disturbed) = (judged + 1, disturbed + usize::from(is_disturbed));
        }
        (judged >= fewest).then(|| Self {
            per_hour: IN_A_MINUTE * 60.0 * disturbed as f32 / judged as f32,
            disturbed_s: super::EPOCH_S * disturbed as f64,
            judged_s: super::EPOCH_S * judged as f64,
        })
    }

    /// Decided on the figure as it is shown, so that the words never contradict it.
    pub fn is_notable(&self) -> bool {
        self.per_hour.round() >= Self::NOTABLE_PER_HOUR
    }
}
