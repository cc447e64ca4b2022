//! What the wearer is doing, steadied over several seconds.

use super::model::{CLASSES, CYCLING, ON_THE_SPOT, RUNNING, WALKING};
use serde::{Deserialize, Serialize};

/// The newest second's share in the running averages.
const NEWEST_SHARE: f32 = 0.25;
/// A second on the spot with more movement than this is busy.
const BUSY_MG: f32 = 170.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Still,
    Walking,
    Running,
    Cycling,
    Other,
    NotWorn,
}

impl Kind {
    pub const ALL: [Self; 6] = [Self::Still, Self::Walking, Self::Running, Self::Cycling, Self::Other, Self::NotWorn];

    pub fn name(self) -> &'static str {
        match self {
            Self::Still => "Still",
            Self::Walking => "Walking",
            Self::Running => "Running",
            Self::Cycling => "Cycling",
            Self::Other => "Other movement",
            Self::NotWorn => "Not worn",
        }
    }
}

#[derive(Default)]
pub(super) struct KindFilter {
    chances: [f32; CLASSES],
    /// The share of recent seconds that were busy. A fidget is still; only sustained movement is not.
    busy_share: f32,
    was_stepping: bool,
}

impl KindFilter {
    pub(super) fn second(&mut self, chances: [f32; CLASSES], spread_mg: f32) -> Kind {
        for (steady, newest) in self.chances.iter_mut().zip(chances) {
            *steady += (newest.max(1e-6) - *steady) * NEWEST_SHARE;
        }
        self.busy_share += (f32::from(spread_mg > BUSY_MG).max(1e-6) - self.busy_share) * NEWEST_SHARE / 2.0;
        let stepping = self.chances[WALKING] + self.chances[RUNNING];
        // A landing or a turn does not end a walk.
        let loyalty = if self.was_stepping { 2.0 } else { 1.0 };
        self.was_stepping = loyalty * stepping > self.chances[ON_THE_SPOT] && stepping > self.chances[CYCLING];
        if self.was_stepping {
            if self.is_running() { Kind::Running } else { Kind::Walking }
        } else if 1.5 * self.chances[CYCLING] > self.chances[ON_THE_SPOT] {
            // One pedalling leg outvotes one resting arm.
            Kind::Cycling
        } else if self.busy_share > 0.75 {
            Kind::Other
        } else {
            Kind::Still
        }
    }

    pub(super) fn is_running(&self) -> bool {
        self.chances[RUNNING] > self.chances[WALKING]
    }
}
