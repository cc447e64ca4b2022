//! What the analysis of a whole recording gives.

use crate::danger::Warning;
use crate::dsp::median_of;
use crate::holter::Holter;
use crate::hrv::Hrv;
use crate::motion::{ActivityLog, Body, Kind, Totals};
use crate::rhythm::{Event, Verdict};
use crate::sleep::Sleep;
use crate::{Beat, Spot};
use serde::{Deserialize, Serialize};
use tactus_record::{ChannelId, Reading, Reason, Span};

/// The longest recording that gets a verdict as a whole, with a second to spare for a late last packet.
pub(super) const STRIP_S: f64 = 121.0;
/// A morning reading lasts a minute, of which the analyser needs the first seconds to settle.
const READING_S: f64 = 59.5;
const READING_BEATS_S: f64 = 40.0;
/// Without a motion sensor, a rate above this is the only sign that the wearer was not at rest.
const MOST_RESTING_BPM: f32 = 110.0;
const MOST_MOVING_SHARE: f64 = 0.2;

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

    #[doc(hidden)]
    pub fn mean_in(&self, span: Span) -> Option<f32> {
        let (sum, count) = self.values_in(span).fold((0.0, 0u32), |(sum, n), value| (sum + f64::from(value), n + 1));
        (count > 0).then(|| (sum / f64::from(count)) as f32)
    }

    /// Why there is so seldom a value.
    #[doc(hidden)]
    pub fn commonest_reason(&self) -> Reason {
        let count = |reason: Reason| self.0.iter().filter(|reading| **reading == Err(reason)).count();
        let reasons = Reason::ALL.into_iter().filter(|&reason| reason != Reason::Settling && count(reason) > 0);
        let unexplained = if self.0.is_empty() { Reason::NoData } else { Reason::TooShort };
        reasons.max_by_key(|&reason| count(reason)).unwrap_or(unexplained)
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
    /// The [`Self::VERSION`] that they were computed with.
    #[serde(default = "first_version")]
    pub version: u32,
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
    /// Each time that the live screen would have said "Check the person now".
    #[serde(default)]
    pub dangers: Vec<Warning>,
    /// The irregular stretches' share of the time in which the rhythm could be judged, for a recording with `events`.
    #[serde(default)]
    pub irregular_percent: Option<f64>,
    /// For a recording with a `rhythm`, how much of it had no beats to judge.
    #[serde(default)]
    pub unread_s: f64,
    /// When the wearer breathed to a pacer. No daily figure rests on these.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub paced: Vec<Span>,
    /// When the beats came from an ECG. See [`Holter::correct`] for the user's corrections.
    #[serde(default)]
    pub holter: Option<Holter>,
    /// What the wearer was doing at the end of each second. It is not stored; `activity` is.
    #[serde(skip)]
    pub kinds: Vec<Option<Kind>>,
    pub activity: ActivityLog,
    pub sleep: Option<Sleep>,
    pub warnings: Vec<String>,
}

fn first_version() -> u32 {
    1
}

impl Findings {
    /// It rises when the analysis finds something new. Fields that older findings lack read as empty.
    pub const VERSION: u32 = 2;

    /// Whether analysing the samples again would find more. An empty field of such findings means "not looked for".
    pub fn is_outdated(&self) -> bool {
        self.version < Self::VERSION
    }

    /// The recording's one heart rate, in every list, page and report: a check's, or for a longer one the mean.
    pub fn rate_bpm(&self) -> Reading<f32> {
        if self.duration_s <= STRIP_S {
            return crate::check::strip_bpm(self).map(|bpm| bpm as f32);
        }
        self.heart_bpm.mean_in(Span::new(0.0, self.duration_s)).ok_or_else(|| self.heart_bpm.commonest_reason())
    }

    /// The RMSSD, if the whole recording is a minute or more of stillness and natural breathing.
    pub fn still_rmssd_ms(&self) -> Reading<f32> {
        let (bpm, hrv) = (self.rate_bpm()?, self.hrv.as_ref().map_err(|reason| *reason)?);
        let motion = Totals::of(self.activity.minutes(), &Body::default());
        let moving_s = motion.kinds_s.iter().sum::<u32>() - motion.kinds_s[Kind::Still as usize] - motion.unworn_s;
        if self.duration_s < READING_S || (hrv.intervals as f64) * hrv.mean_nn_ms / 1000.0 < READING_BEATS_S {
            Err(Reason::TooShort)
        } else if motion.steps.unwrap_or(0) > 0 || f64::from(moving_s) > MOST_MOVING_SHARE * self.duration_s {
            Err(Reason::Motion)
        } else if bpm > MOST_RESTING_BPM || !self.paced.is_empty() {
            Err(Reason::NotAtRest)
        } else {
            Ok(hrv.rmssd_ms as f32)
        }
    }
}
