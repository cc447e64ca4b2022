//! One second of a recording across all its devices: the input of the analysers that combine them.

use crate::danger::Warning;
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
    /// The rhythm of that source is irregular now, so its intervals say nothing about breathing, rest or sleep.
    pub irregular: bool,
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
        let (beats, sources, motion, spots) = Default::default();
        Self { t_s, heart_bpm, beats, irregular: false, sources, motion, spots }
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
    /// Its recent beats were uneven without a pattern.
    pub irregular: bool,
    /// Only an ECG gives one.
    pub warning: Option<Warning>,
    /// There is a warning, or the signal looks as if there will be.
    pub(crate) doubtful: bool,
}

impl HeartSource {
    pub(crate) fn new(device: DeviceId, channel: ChannelId, signal: Signal, second: HeartSecond) -> Self {
        Self { device, channel, signal, second, irregular: false, warning: None, doubtful: false }
    }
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
