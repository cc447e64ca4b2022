//! What a check hands over: plain values and sentences, which the analysis fills in and the writers lay out.

use crate::listed::listed;
use crate::{Chunk, Date, Reading, Reason, RecordingId, Signal, Span, WallTime};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

pub const DEMO_NOTICE: &str = "DEMO: simulated data, not from a person.";
/// How every warning begins.
pub const CHECK_THE_PERSON: &str = "Check the person now";
pub const DISCLAIMER: &str = "Tactus is not a medical device, and nothing here is a diagnosis.";

/// Whom a check is of. Any part may be left out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Person {
    pub name: String,
    pub identifier: String,
    pub birth_date: Option<Date>,
}

impl Person {
    pub fn title(&self) -> &str {
        [&self.name, &self.identifier].into_iter().find(|text| !text.is_empty()).map_or("Unnamed", String::as_str)
    }

    /// The identifier and birth date, as far as they are known.
    pub fn details(&self) -> String {
        let identifier = (!self.identifier.is_empty()).then(|| format!("ID {}", self.identifier));
        let born = self.birth_date.map(|date| format!("born {date}"));
        identifier.into_iter().chain(born).collect::<Vec<_>>().join(", ")
    }
}

listed! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(rename_all = "snake_case")]
    pub enum Vital {
        HeartRate,
        Rmssd,
        BreathingRate,
        Spo2,
        BodyTemperature,
        SkinTemperature,
        BloodPressure,
    }
}

impl Vital {
    /// Absent for a signal that is not read once at the bedside.
    pub fn read_from(signal: Signal) -> Option<Self> {
        match signal {
            Signal::Spo2 => Some(Self::Spo2),
            Signal::BodyTemperature => Some(Self::BodyTemperature),
            Signal::SkinTemperature => Some(Self::SkinTemperature),
            Signal::BloodPressure => Some(Self::BloodPressure),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        self.name_and_unit().0
    }

    pub fn unit(self) -> &'static str {
        self.name_and_unit().1
    }

    fn name_and_unit(self) -> (&'static str, &'static str) {
        let of = |signal: Signal| (signal.name(), signal.unit());
        match self {
            Self::HeartRate => of(Signal::HeartRate),
            Self::Rmssd => ("RMSSD", "ms"),
            Self::BreathingRate => ("Breathing rate", "/min"),
            Self::Spo2 => of(Signal::Spo2),
            Self::BodyTemperature => of(Signal::BodyTemperature),
            Self::SkinTemperature => of(Signal::SkinTemperature),
            Self::BloodPressure => of(Signal::BloodPressure),
        }
    }

    pub fn decimals(self) -> usize {
        usize::from(matches!(self, Self::BodyTemperature | Self::SkinTemperature))
    }

    /// The value as it is shown, exported and scored.
    pub fn round(self, value: f64) -> f64 {
        let steps = if self.decimals() == 1 { 10.0 } else { 1.0 };
        // A sensor's 38.05 arrives as the nearest f32, which may lie just under it.
        (value * steps + 1e-4).round() / steps
    }

    /// What a living person could have. Anything else is a slip of the finger or a device's error code.
    pub fn possible(self) -> RangeInclusive<f64> {
        match self {
            Self::HeartRate => 10.0..=350.0,
            Self::Rmssd => 0.0..=1000.0,
            Self::BreathingRate => 0.0..=120.0,
            Self::Spo2 => 30.0..=100.0,
            Self::BodyTemperature => 15.0..=46.0,
            Self::SkinTemperature => 0.0..=50.0,
            Self::BloodPressure => 30.0..=350.0,
        }
    }

    /// From the values of one sample.
    pub fn amount(self, values: &[f64]) -> Option<Amount> {
        let diastolic = values.get(1).copied().filter(|_| self == Self::BloodPressure);
        Some(Amount { value: *values.first()?, diastolic })
    }

    /// Rounds an amount, and refuses one that is not possible.
    pub fn screen(self, Amount { value, diastolic }: Amount) -> Reading<Amount> {
        let (value, diastolic) = (self.round(value), diastolic.map(|value| self.round(value)));
        let is_possible = self.possible().contains(&value) && diastolic.is_none_or(|low| (0.0..=value).contains(&low));
        if is_possible { Ok(Amount { value, diastolic }) } else { Err(Reason::OutOfRange) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Amount {
    /// For blood pressure, the systolic.
    pub value: f64,
    pub diastolic: Option<f64>,
}

impl Amount {
    /// Without the unit: `36.8` or `120/80`.
    pub fn text(self, vital: Vital) -> String {
        let diastolic = self.diastolic.map(|value| format!("/{value:.0}")).unwrap_or_default();
        format!("{:.*}{diastolic}", vital.decimals(), self.value)
    }
}

/// How far a value can be leaned on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Measured,
    /// Inferred from another signal, and not confirmed by anyone.
    Estimated,
    Uncalibrated,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Observation {
    pub vital: Vital,
    pub amount: Reading<Amount>,
    pub standing: Standing,
    pub source: String,
    pub time: WallTime,
    pub quality: String,
}

impl Observation {
    /// The value with its unit, or the reason for having none.
    pub fn text(&self) -> String {
        let with_unit = |amount: Amount| format!("{} {}", amount.text(self.vital), self.vital.unit());
        self.amount.map_or_else(|reason| reason.text().into(), with_unit)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rhythm {
    /// Such as `Regular, slow`.
    pub words: String,
    pub explanation: String,
    pub source: String,
}

impl Rhythm {
    /// The words are a warning, which goes above everything else.
    pub fn is_warning(&self) -> bool {
        self.words.starts_with(CHECK_THE_PERSON)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct News2 {
    pub total: u8,
    /// What the chart asks for at this score.
    pub response: &'static str,
    /// Each input in words, with its points.
    pub parts: Vec<(String, u8)>,
}

impl News2 {
    pub fn parts_text(&self) -> String {
        self.parts.iter().map(|(input, points)| format!("{input}: {points}")).collect::<Vec<_>>().join("; ")
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub id: RecordingId,
    pub person: Person,
    /// What the recording is called, when it is not a check.
    pub name: String,
    /// Absent when the source gave no date; the observations' times then mean nothing.
    pub start: Option<WallTime>,
    pub utc_offset_min: i32,
    /// Without a zone, times are only what the source's clock read.
    pub has_zone: bool,
    pub duration_s: f64,
    pub simulated: bool,
    pub rhythm: Reading<Rhythm>,
    pub observations: Vec<Observation>,
    /// The score, or a sentence that says why there is no total.
    pub news2: Result<News2, String>,
}

impl Report {
    pub fn warning(&self) -> Option<&Rhythm> {
        self.rhythm.as_ref().ok().filter(|rhythm| rhythm.is_warning())
    }

    pub fn observation(&self, vital: Vital) -> Option<&Observation> {
        self.observations.iter().find(|observation| observation.vital == vital)
    }
}

/// One wave, ready to be drawn on ECG paper.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub signal: Signal,
    /// The device and lead.
    pub source: String,
    /// If so, the values are in mV. If not, they are scaled so that a beat is about 1 high.
    pub calibrated: bool,
    pub rate_hz: f64,
    pub filters: &'static str,
    pub span: Span,
    /// Unbroken runs of filtered values, in order. A gap lies between each two.
    pub runs: Vec<Chunk>,
    pub beats_s: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scale {
    pub mm_per_s: u8,
    pub mm_per_mv: u8,
    pub flipped: bool,
}

impl Default for Scale {
    fn default() -> Self {
        Self { mm_per_s: 25, mm_per_mv: 10, flipped: false }
    }
}

impl Scale {
    /// Millimetres upwards for a value of 1.
    pub fn gain_mm(self) -> f64 {
        f64::from(self.mm_per_mv) * if self.flipped { -1.0 } else { 1.0 }
    }
}

impl Trace {
    /// What a reader must know to measure from the strip.
    pub fn caption(&self, scale: Scale) -> String {
        if !self.signal.is_wave() {
            return format!("{} mm/s. Beat times only: the device sends no wave. {}", scale.mm_per_s, self.source);
        }
        let gain = if self.calibrated { format!("{} mm/mV", scale.mm_per_mv) } else { "height not calibrated".into() };
        let flipped = if scale.flipped { ", flipped" } else { "" };
        let Self { source, rate_hz, filters, .. } = self;
        let rate_hz = (rate_hz * 10.0).round() / 10.0;
        format!("{} mm/s, {gain}{flipped}. Filters: {filters}. Sampled at {rate_hz} Hz. {source}", scale.mm_per_s)
    }
}

/// A place on a timeline, as `1:05` or `7:01:05`.
pub fn elapsed_text(t_s: f64) -> String {
    let seconds = (t_s + 1e-6) as u64;
    match seconds / 3600 {
        0 => format!("{}:{:02}", seconds / 60, seconds % 60),
        hours => format!("{hours}:{:02}:{:02}", seconds / 60 % 60, seconds % 60),
    }
}
