//! What a stream of samples means.

use crate::listed::listed;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct DeviceId(pub u16);

/// Unique within one recording, across its devices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ChannelId(pub u16);

listed! {
    /// Where on the body a device is worn.
    /// Stored minutes of motion name a site by its place, so new ones go at the end.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
    #[serde(rename_all = "snake_case")]
    pub enum Site {
        #[default]
        Unknown,
        Chest,
        Wrist,
        Arm,
        Finger,
        Head,
        Hip,
        Pocket,
        Leg,
        Ankle,
    }
}

impl Site {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "not set",
            Self::Chest => "chest",
            Self::Wrist => "wrist",
            Self::Arm => "arm",
            Self::Finger => "finger",
            Self::Head => "head",
            Self::Hip => "hip",
            Self::Pocket => "pocket",
            Self::Leg => "leg",
            Self::Ankle => "ankle",
        }
    }
}

/// One sensor's line from the red to infrared ratio R to saturation: SpO2 = a + b × R.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spo2Calibration {
    pub a: f64,
    pub b: f64,
}

/// One sensor at one place on the body. A file with a wrist and a leg sensor holds two devices.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Device {
    pub id: DeviceId,
    /// What the user calls it.
    pub name: String,
    pub model: String,
    pub site: Site,
    pub spo2_calibration: Option<Spo2Calibration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Signal {
    Ecg,
    Ppg,
    Red,
    Infrared,
    /// x, y and z.
    Acceleration,
    /// A beat-to-beat interval from an electrical sensor, timed at the beat that ends it.
    BeatInterval,
    /// The same from an optical sensor.
    PulseInterval,
    HeartRate,
    /// ActiGraph vector-magnitude counts for the epoch that starts at the sample.
    Counts,
    /// A Wocket's own count for the minute that starts at the sample.
    WocketCounts,
    /// A device's own steps since its previous sample.
    Steps,
    /// A device's own distance since its previous sample.
    Distance,
    Cadence,
    Speed,
    Spo2,
    /// From a clinical thermometer.
    BodyTemperature,
    SkinTemperature,
    /// Systolic, diastolic and mean.
    BloodPressure,
    Battery,
    /// Kept and drawn, such as EMG. Only a pulse sensor's further lights and its ambient light are analysed.
    Other,
}

impl Signal {
    /// Values in one sample.
    pub fn width(self) -> usize {
        match self {
            Self::Acceleration | Self::BloodPressure => 3,
            _ => 1,
        }
    }

    /// Whether it is a continuous wave rather than separate readings.
    pub fn is_wave(self) -> bool {
        matches!(self, Self::Ecg | Self::Ppg | Self::Red | Self::Infrared | Self::Acceleration | Self::Other)
    }

    /// Whether its beats are timed from the heart's own voltage, and so more exactly than a pulse can be.
    pub fn is_electrical(self) -> bool {
        matches!(self, Self::Ecg | Self::BeatInterval)
    }

    pub fn name(self) -> &'static str {
        self.name_and_unit().0
    }

    /// The unit that every calibrated channel of this signal is scaled to; empty where there is none.
    pub fn unit(self) -> &'static str {
        self.name_and_unit().1
    }

    fn name_and_unit(self) -> (&'static str, &'static str) {
        match self {
            Self::Ecg => ("ECG", "mV"),
            Self::Ppg => ("Pulse wave", ""),
            Self::Red => ("Red light", ""),
            Self::Infrared => ("Infrared light", ""),
            Self::Acceleration => ("Acceleration", "mg"),
            Self::BeatInterval => ("Beat intervals", "ms"),
            Self::PulseInterval => ("Pulse intervals", "ms"),
            Self::HeartRate => ("Heart rate", "bpm"),
            Self::Counts => ("Activity counts", "counts"),
            Self::WocketCounts => ("Wocket counts", "counts"),
            Self::Steps => ("Steps", "steps"),
            Self::Distance => ("Distance", "m"),
            Self::Cadence => ("Cadence", "/min"),
            Self::Speed => ("Speed", "m/s"),
            Self::Spo2 => ("SpO2", "%"),
            Self::BodyTemperature => ("Body temperature", "°C"),
            Self::SkinTemperature => ("Skin temperature", "°C"),
            Self::BloodPressure => ("Blood pressure", "mmHg"),
            Self::Battery => ("Battery", "%"),
            Self::Other => ("Other signal", ""),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Channel {
    pub id: ChannelId,
    pub device: DeviceId,
    pub signal: Signal,
    pub label: String,
    /// [`Signal::unit`] when calibrated and empty when not. [`Signal::Other`] keeps its source's unit.
    pub unit: String,
    /// Value = raw × scale + offset. A negative scale turns an inverted signal upright.
    pub scale: f64,
    pub offset: f64,
    /// The nominal rate, if there is one. Chunks carry the measured timing.
    pub rate_hz: Option<f64>,
    /// The lowest and highest raw value that the converter can give, if known.
    pub rails: Option<[f64; 2]>,
    /// The longest that a sample waits in a healthy wearable before it is sent.
    pub delivery_s: f64,
}

impl Channel {
    /// A channel whose raw values are already in the signal's unit.
    pub fn new(id: ChannelId, device: DeviceId, signal: Signal) -> Self {
        Self {
            id,
            device,
            signal,
            label: signal.name().into(),
            unit: signal.unit().into(),
            scale: 1.0,
            offset: 0.0,
            rate_hz: None,
            rails: None,
            delivery_s: 1.0,
        }
    }

    pub fn value(&self, raw: f64) -> f64 {
        raw * self.scale + self.offset
    }

    pub fn is_calibrated(&self) -> bool {
        !self.unit.is_empty()
    }
}
