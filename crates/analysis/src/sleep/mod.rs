//! Sleep stages, and the alarm that uses them.
//!
//! Seconds are gathered into 30 s epochs. The time that the wearer is up is set aside first; in each stretch of
//! rest that remains, small networks stage every epoch against that stretch's own usual values.

pub mod alarm;
mod around;
mod beat_shape;
mod breathing;
mod epoch;
mod features;
mod live;
mod model;
mod morning;
mod period;
mod rest;
mod stored;

pub use breathing::{Breathing, oxygen::Oxygen};
pub use live::LiveEpoch;
pub use period::{Minutes, Period, regularity};
pub use stored::{Correction, Mark, Sleep, StagedEpoch};
#[doc(hidden)]
pub use {live::Stager, morning::SleepLog};

/// What the fitting program shares with the app. No promise is made that it stays the same.
#[doc(hidden)]
pub mod fitting {
    pub use super::breathing::minutes::{DISTURBED, Features, describe, judge};
    pub use super::epoch::Epoch;
    pub use super::features::Example;
    pub use super::live::{examples as live_examples, stage as stage_live};
    pub use super::model::{Inputs, Models, Pass};
    pub use super::morning::{examples as morning_examples, stage as stage_morning};
}

use serde::{Deserialize, Serialize};

pub const EPOCH_S: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    Wake,
    Light,
    Deep,
    Rem,
    /// Asleep at an unknown depth, which is all that motion alone can tell.
    Asleep,
}

impl Stage {
    pub fn name(self) -> &'static str {
        match self {
            Self::Wake => "Awake",
            Self::Light => "Light",
            Self::Deep => "Deep",
            Self::Rem => "REM",
            Self::Asleep => "Asleep",
        }
    }

    pub fn is_sleep(self) -> bool {
        self != Self::Wake
    }
}

const fn minutes(count: usize) -> usize {
    2 * count
}

/// Absent when there are no values.
fn mean(values: impl Iterator<Item = f32>) -> Option<f32> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

fn deviation(values: impl Iterator<Item = f32> + Clone) -> f32 {
    let centre = mean(values.clone()).unwrap_or(0.0);
    mean(values.map(|value| (value - centre).powi(2))).unwrap_or(0.0).sqrt()
}
