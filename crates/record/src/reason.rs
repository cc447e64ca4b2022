//! Why a value is missing.

use crate::listed::listed;
use serde::{Deserialize, Serialize};

/// A value, or the reason to show in its place.
pub type Reading<T> = Result<T, Reason>;

listed! {
    /// Stored findings name a reason by its place, so new ones go at the end.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    #[serde(rename_all = "snake_case")]
    #[non_exhaustive]
    pub enum Reason {
        NoSensor,
        NoData,
        Settling,
        LinkLost,
        PacketsLost,
        Interrupted,
        Damaged,
        NoContact,
        NotWorn,
        Clipping,
        Noise,
        Motion,
        WeakSignal,
        Unsure,
        OutOfRange,
        SensorFault,
        TooShort,
        TooManyExcluded,
        Uncalibrated,
        MarkedNoise,
        Averaged,
        Irregular,
        NoClearBeats,
        SlowSampling,
        NotAtRest,
    }
}

impl Reason {
    pub fn text(self) -> &'static str {
        match self {
            Self::NoSensor => "No sensor for this",
            Self::NoData => "No data",
            Self::Settling => "Measuring",
            Self::LinkLost => "Link lost",
            Self::PacketsLost => "Packets lost",
            Self::Interrupted => "The app was closed",
            Self::Damaged => "Stored data is damaged",
            Self::NoContact => "No skin contact",
            Self::NotWorn => "Not worn",
            Self::Clipping => "Signal is clipping",
            Self::Noise => "Too noisy",
            Self::Motion => "Too much movement",
            Self::WeakSignal => "Signal is weak",
            Self::Unsure => "No clear reading",
            Self::OutOfRange => "Outside the measurable range",
            Self::SensorFault => "The sensor reports a fault",
            Self::TooShort => "Too short to measure",
            Self::TooManyExcluded => "Beats are too uneven or unclear",
            Self::Uncalibrated => "Not calibrated",
            Self::MarkedNoise => "Marked as noise",
            Self::Averaged => "Intervals are averaged",
            Self::Irregular => "The rhythm is irregular",
            Self::NoClearBeats => "No clear beats",
            Self::SlowSampling => "Sampled too slowly to tell",
            Self::NotAtRest => "Not at rest",
        }
    }
}

impl std::fmt::Display for Reason {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.text())
    }
}
