//! What is in an ECG: each beat's type, groups of beats by shape, the typical beat's intervals, and the report.
//!
//! [`crate::pipeline::Analysis`] works these out as the recording streams past. `docs/accuracy/beat-types.md`
//! describes the method.

mod average;
mod corrections;
mod evidence;
mod groups;
mod kinds;
mod limits;
mod periods;
mod reader;
mod recent;
mod report;
mod shape;
mod strips;
mod tally;
mod typer;
mod wanted;
mod waves;

pub use corrections::Corrections;
pub use groups::Group;
pub(crate) use reader::Reader;
pub(crate) use report::check_text;
pub use report::long_report;
pub use tally::{Early, Episode, Tally};
pub use wanted::Wanted;
pub use waves::{AveragedBeat, Mark, Waves};

use serde::{Deserialize, Serialize};
use tactus_record::Reading;

/// Describes a beat's shape and timing. It is not a diagnosis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BeatType {
    #[serde(rename = "N")]
    Usual,
    #[serde(rename = "S")]
    EarlyNarrow,
    #[serde(rename = "V")]
    Ventricular,
    /// Or paced.
    #[serde(rename = "Q")]
    Unsure,
}

impl BeatType {
    pub const ALL: [Self; 4] = [Self::Usual, Self::EarlyNarrow, Self::Ventricular, Self::Unsure];

    /// As in ANSI/AAMI EC57.
    pub fn letter(self) -> char {
        ['N', 'S', 'V', 'Q'][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["Usual", "Early and narrow", "Ventricular in shape", "Paced or unsure"][self as usize]
    }

    /// Whether it counts among the early beats, as the few ventricular ones that come late also do.
    pub fn is_early(self) -> bool {
        matches!(self, Self::EarlyNarrow | Self::Ventricular)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    pub beat_type: BeatType,
    /// Its place in [`Holter::groups`]. Beats of a rare shape, and those that the user added, are in none.
    pub group: Option<u8>,
}

impl Label {
    pub fn new(beat_type: BeatType, group: Option<u8>) -> Self {
        Self { beat_type, group }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Holter {
    /// One for each of the findings' beats. They are long, and are stored packed.
    #[serde(skip)]
    pub labels: Vec<Label>,
    /// Largest first.
    pub groups: Vec<Group>,
    pub average: Reading<AveragedBeat>,
}

impl Holter {
    /// Each beat's [`BeatType::letter`].
    pub fn letters(&self) -> impl Iterator<Item = char> {
        self.labels.iter().map(|label| label.beat_type.letter())
    }

    pub fn waves(&self) -> Waves {
        Waves::of(&self.average)
    }
}

/// What is not finite could not be stored.
fn storable(value: f32) -> f32 {
    if value.is_finite() { value } else { 0.0 }
}

/// The insides, for the program that fits the networks. They may change with any release.
#[doc(hidden)]
pub mod fitting {
    pub use super::average::{Average, CENTRE, LENGTH, STEP_MS};
    pub use super::evidence::{TYPE_INPUTS, TYPES};
    pub use super::limits::{LIMIT_INPUTS, Limit, LimitNet, LimitNets, QRS_LIMITS, SLOW_LIMITS, Search};
    pub use super::reader::{Reader, Workings};
    pub use super::typer::TypeNet;

    /// The beat as it would be shown, had these limits been found on it.
    pub fn averaged_beat(average: &Average, limits: [Limit; 4]) -> super::AveragedBeat {
        super::AveragedBeat::new(average, limits, 1.0)
    }
}
