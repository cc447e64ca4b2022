//! What is added to a check at the bedside: typed values, a cuff's or thermometer's readings, and NEWS2's questions.

use serde::{Deserialize, Serialize};
use tactus_record::report::{Amount, Vital};
use tactus_record::{Signal, WallTime};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Consciousness {
    Alert,
    Confused,
    Voice,
    Pain,
    Unresponsive,
}

impl Consciousness {
    pub const ALL: [Self; 5] = [Self::Alert, Self::Confused, Self::Voice, Self::Pain, Self::Unresponsive];

    pub fn name(self) -> &'static str {
        match self {
            Self::Alert => "Alert",
            Self::Confused => "New confusion",
            Self::Voice => "Responds to voice",
            Self::Pain => "Responds to pain",
            Self::Unresponsive => "Unresponsive",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Spo2Scale {
    #[default]
    One,
    /// Only for a prescribed target of 88 to 92%.
    Two,
}

/// One reading from outside the check's own recording.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Taken {
    pub vital: Vital,
    pub amount: Amount,
    pub time: WallTime,
    /// Absent when it was typed in.
    pub device: Option<String>,
}

impl Taken {
    /// Absent for a signal that is not read once at the bedside.
    pub fn from_device(signal: Signal, values: &[f64], time: WallTime, device: &str) -> Option<Self> {
        let vital = Vital::read_from(signal)?;
        Some(Self { vital, amount: vital.amount(values)?, time, device: Some(device.into()) })
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Bedside {
    /// For each vital, at most one that was typed and one from a device.
    taken: Vec<Taken>,
    /// The estimate that was confirmed, so that a different one after an edit is not taken as confirmed.
    pub confirmed_breaths_per_min: Option<f64>,
    pub on_oxygen: Option<bool>,
    pub consciousness: Option<Consciousness>,
    pub spo2_scale: Spo2Scale,
}

impl Bedside {
    pub fn add(&mut self, new: Taken) {
        self.taken.retain(|old| old.vital != new.vital || old.device.is_some() != new.device.is_some());
        self.taken.push(new);
    }

    pub fn remove_typed(&mut self, vital: Vital) {
        self.taken.retain(|old| old.vital != vital || old.device.is_some());
    }

    pub fn typed(&self, vital: Vital) -> Option<&Taken> {
        self.taken.iter().find(|taken| taken.vital == vital && taken.device.is_none())
    }

    pub(super) fn measured(&self, vital: Vital) -> Option<&Taken> {
        self.taken.iter().find(|taken| taken.vital == vital && taken.device.is_some())
    }
}

/// Reads a typed value. A comma serves as the decimal mark, and blood pressure is `120/80`, `120 80` or `120`.
pub fn parse_amount(vital: Vital, text: &str) -> Result<Amount, String> {
    let (name, unit, range) = (vital.name(), vital.unit(), vital.possible());
    let number = |text: &str| text.trim().replace(',', ".").parse::<f64>().ok().map(|value| vital.round(value));
    let text = text.trim().trim_end_matches(unit).trim_end();
    let (first, second) = match text.split_once('/').or_else(|| text.split_once([' ', '-'])) {
        Some((first, second)) if vital == Vital::BloodPressure => (first, Some(second)),
        _ => (text, None),
    };
    let out_of_range = || format!("{name} must be a number from {} to {} {unit}.", range.start(), range.end());
    let value = number(first).filter(|value| range.contains(value)).ok_or_else(out_of_range)?;
    let diastolic = second.map(|text| number(text).filter(|diastolic| (10.0..value).contains(diastolic)));
    if diastolic == Some(None) {
        return Err("Give the systolic pressure and then the lower diastolic, as in 120/80.".into());
    }
    Ok(Amount { value: value.abs(), diastolic: diastolic.flatten() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_values_as_people_type_them() {
        for (vital, typed, shown) in [
            (Vital::BodyTemperature, " 36,8 ", "36.8"),
            (Vital::BodyTemperature, "38.05°C", "38.1"),
            (Vital::Spo2, "97 %", "97"),
            (Vital::BreathingRate, "16/min", "16"),
            (Vital::BreathingRate, "-0", "0"),
            (Vital::BloodPressure, "120 / 80 mmHg", "120/80"),
            (Vital::BloodPressure, "120 80", "120/80"),
            (Vital::BloodPressure, "85", "85"),
        ] {
            assert_eq!(parse_amount(vital, typed).unwrap().text(vital), shown);
        }
    }

    #[test]
    fn refuses_slips_and_wrong_units() {
        assert_eq!(
            parse_amount(Vital::BodyTemperature, "98.6").unwrap_err(),
            "Body temperature must be a number from 15 to 46 °C."
        );
        for typed in ["80/120", "120/", "12/8", "120/80/60", "120/NaN"] {
            assert!(parse_amount(Vital::BloodPressure, typed).is_err(), "{typed}");
        }
        for vital in Vital::ALL {
            for typed in ["", "NaN", "inf", "1e99", "-5", "王", "9 8"] {
                assert!(parse_amount(vital, typed).is_err(), "{vital:?} {typed}");
            }
        }
    }
}
