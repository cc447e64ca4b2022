//! How regular the beats are: the quick check's verdict, and the notable stretches of a long recording.

mod disorder;
mod events;
mod irregular;
mod judge;
mod timing;
mod waves;

#[doc(hidden)]
pub use events::events;
pub(crate) use events::{events_with, pauses};
pub(crate) use irregular::{IrregularNow, Unevenness};
pub(crate) use timing::unread;

use crate::Beat;
use serde::{Deserialize, Serialize};
use tactus_record::{Reading, Span};

/// An interval this long is a pause.
const PAUSE_S: f64 = 2.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// Steady, allowing for breathing and occasional early beats.
    Regular,
    /// Uneven without a pattern.
    Irregular,
    /// Legible, but neither: too short, borderline, or with a pause or frequent early beats.
    Inconclusive,
    Unreadable,
}

impl Verdict {
    /// A strip with a warning has no rhythm to name, and one that came close to a warning is not regular.
    pub(crate) fn beside(self, is_warned: bool, was_doubtful: bool) -> Self {
        if is_warned || (was_doubtful && self == Self::Regular) { Self::Inconclusive } else { self }
    }
}

/// The whole of a recording of up to two minutes, from one source.
#[doc(hidden)]
pub struct Strip<'a> {
    pub beats: &'a [Beat],
    /// One for each second.
    pub quality: &'a [Reading<()>],
    /// For an ECG, its rate in Hz and its samples from second zero, with any gap filled by the last value.
    pub wave: Option<(f64, &'a [f32])>,
}

/// Not a diagnosis. `docs/accuracy/rhythm.md` gives the method and how often it is right.
#[doc(hidden)]
pub fn verdict(strip: &Strip) -> Verdict {
    judge::Judge::default().verdict(strip)
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EventKind {
    Irregular,
    Pause,
    Fastest { bpm: f32 },
    Slowest { bpm: f32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub kind: EventKind,
    pub span: Span,
}

/// The verdict's insides, for the program that fits it. They may change with any release.
#[doc(hidden)]
pub mod fitting {
    pub use super::disorder::{DISORDER, DisorderNet, Windows};
    pub use super::irregular::Unevenness;
    pub use super::judge::{INPUTS, JUDGE, Judge, inputs};
    pub use super::timing::{TIMING_INPUTS, intervals_s};
}
