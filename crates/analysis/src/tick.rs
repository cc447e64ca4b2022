//! One second of a recording across all its devices: the input of the analysers that combine them.

use crate::motion::SensorSecond;
use crate::{Beat, HeartSecond};
use tactus_record::{ChannelId, DeviceId, Reading, Signal, Site};

/// Ticks come for every whole second of the timeline, gaps included.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tick {
    /// The end of the second. Nothing here depends on a sample timed at or after it.
    pub t_s: f64,
    /// From the best current source. A device's own rate is held until its next one is overdue.
    pub heart_bpm: Reading<f32>,
    /// Beats that became final in this second, from the best current source of beats. They always increase.
    pub beats: Vec<Beat>,
    pub sources: Vec<HeartSource>,
    /// One for each accelerometer that had samples in this second.
    pub motion: Vec<(DeviceId, SensorSecond)>,
    /// The separate readings timed within this second.
    pub spots: Vec<Spot>,
}

impl Tick {
    /// A second with a heart rate, or a reason for none, and nothing else.
    #[doc(hidden)]
    pub fn empty(t_s: f64, heart_bpm: Reading<f32>) -> Self {
        Self { t_s, heart_bpm, beats: Vec::new(), sources: Vec::new(), motion: Vec::new(), spots: Vec::new() }
    }
}

/// One channel that gives a heart rate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HeartSource {
    pub device: DeviceId,
    pub channel: ChannelId,
    pub signal: Signal,
    pub second: HeartSecond,
}

/// One reading of a signal that is not a wave, in the signal's unit.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Spot {
    pub device: DeviceId,
    pub site: Site,
    pub signal: Signal,
    pub t_s: f64,
    /// Only blood pressure uses more than the first.
    pub values: [f32; 3],
}
