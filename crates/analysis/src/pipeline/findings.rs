//! What the analysis of a whole recording gives.

use crate::dsp::median_of;
use crate::hrv::Hrv;
use crate::motion::{ActivityLog, Kind};
use crate::rhythm::{Event, Verdict};
use crate::sleep::Sleep;
use crate::{Beat, Spot};
use serde::{Deserialize, Serialize};
use tactus_record::{ChannelId, Reading, Span};

/// What the live screen showed at the end of each second. It is empty when no sensor gives the figure.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Series(pub Vec<Reading<f32>>);

impl Series {
    /// Each reading with its time.
    pub fn timed(&self) -> impl Iterator<Item = (f64, Reading<f32>)> {
        self.0.iter().enumerate().map(|(index, reading)| (index as f64 + 1.0, *reading))
    }

    /// The values that were shown within `span`.
    pub fn values_in(&self, span: Span) -> impl Iterator<Item = f32> {
        let index = |t_s: f64| (t_s as usize).min(self.0.len());
        self.0[index(span.start_s)..index(span.end_s.max(span.start_s))].iter().flatten().copied()
    }

    pub fn median_in(&self, span: Span) -> Option<f32> {
        median_of(self.values_in(span))
    }
}

/// One channel's own heart rate, for comparing devices.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceRate {
    pub channel: ChannelId,
    #[serde(skip)]
    pub bpm: Series,
}

/// The fields that serde skips are long, and are stored packed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Findings {
    pub duration_s: f64,
    /// With the user's edits applied.
    #[serde(skip)]
    pub beats: Vec<Beat>,
    /// The channel that gave the most beats.
    pub beat_channel: Option<ChannelId>,
    /// That channel is an optical pulse.
    #[serde(default)]
    pub beats_optical: bool,
    #[serde(skip)]
    pub heart_bpm: Series,
    #[serde(skip)]
    pub breaths_per_min: Series,
    #[serde(skip)]
    pub spo2_percent: Series,
    /// Some of the SpO2 came from a sensor that has no calibration.
    pub spo2_uncalibrated: bool,
    /// Empty unless there were several sources.
    pub source_rates: Vec<SourceRate>,
    /// Blood pressures, body temperatures, and a skin temperature each minute.
    pub spots: Vec<Spot>,
    pub hrv: Reading<Hrv>,
    /// For a recording of up to two minutes that has beats to judge.
    pub rhythm: Option<Verdict>,
    pub events: Vec<Event>,
    /// What the wearer was doing at the end of each second. It is not stored; `activity` is.
    #[serde(skip)]
    pub kinds: Vec<Option<Kind>>,
    pub activity: ActivityLog,
    pub sleep: Option<Sleep>,
    pub warnings: Vec<String>,
}
