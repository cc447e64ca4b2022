//! What every source of heartbeats reports.

use std::ops::RangeInclusive;
use tactus_record::Reading;

/// A reported rate outside this is taken for an error code, such as 255.
pub(crate) const POSSIBLE_BPM: RangeInclusive<f32> = 20.0..=250.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beat {
    pub t_s: f64,
    /// The beat before it in the list is truly the one before it: no gap or unreadable stretch lies between.
    pub joined: bool,
    /// Its shape is like that of the source's usual beat. True where shape is unknown.
    pub typical: bool,
    /// Its size, on a scale of the source's own, which breathing modulates. Zero where unknown.
    pub amplitude: f32,
}

impl Beat {
    /// A beat of which only the time is known.
    pub fn at(t_s: f64) -> Self {
        Self { t_s, joined: true, typical: true, amplitude: 0.0 }
    }
}

/// One source's report at the end of a second.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeartSecond {
    /// The beats that became final in this second, in order.
    pub beats: Vec<Beat>,
    pub rate_bpm: Reading<f32>,
    pub quality: Reading<()>,
}
