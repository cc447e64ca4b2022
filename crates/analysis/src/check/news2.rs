//! The National Early Warning Score 2, of the Royal College of Physicians (2017).

use super::{Bedside, Consciousness, Spo2Scale};
use tactus_record::report::{News2, Observation, Standing, Vital};

/// The highest value of each band with its points, rising. Values are rounded as shown, so none falls between bands.
type Bands = &'static [(f64, u8)];

const URGENT: u8 = 5;
const EMERGENCY: u8 = 7;
const LOW: &str = "Low";
const ABOVE: f64 = f64::INFINITY;
const BREATHING: Bands = &[(8.0, 3), (11.0, 1), (20.0, 0), (24.0, 2), (ABOVE, 3)];
const SPO2_SCALE_1: Bands = &[(91.0, 3), (93.0, 2), (95.0, 1), (ABOVE, 0)];
const SPO2_SCALE_2_AIR: Bands = &[(83.0, 3), (85.0, 2), (87.0, 1), (ABOVE, 0)];
const SPO2_SCALE_2_OXYGEN: Bands = &[(83.0, 3), (85.0, 2), (87.0, 1), (92.0, 0), (94.0, 1), (96.0, 2), (ABOVE, 3)];
const SYSTOLIC: Bands = &[(90.0, 3), (100.0, 2), (110.0, 1), (219.0, 0), (ABOVE, 3)];
const PULSE: Bands = &[(40.0, 3), (50.0, 1), (90.0, 0), (110.0, 1), (130.0, 2), (ABOVE, 3)];
const TEMPERATURE: Bands = &[(35.0, 3), (36.0, 1), (38.0, 0), (39.0, 1), (ABOVE, 2)];

/// One of the seven things that are scored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum News2Input {
    Vital(Vital),
    AirOrOxygen,
    Consciousness,
}

/// The chart as far as it can be filled in.
#[derive(Clone, Debug, PartialEq)]
#[doc(hidden)]
pub struct News2Chart {
    /// Each input's points, or what it needs.
    pub inputs: Vec<(News2Input, Result<u8, &'static str>)>,
    /// Of the inputs that are known.
    pub known: News2,
}

impl News2Chart {
    pub fn of(observations: &[Observation], bedside: &Bedside) -> Self {
        let parts = parts(observations, bedside);
        let inputs = parts.iter().map(|(input, part)| (*input, part.clone().map(|(_, points)| points))).collect();
        let parts: Vec<(String, u8)> = parts.into_iter().flat_map(|(_, part)| part).collect();
        let total = parts.iter().map(|(_, points)| points).sum();
        let response = match total {
            EMERGENCY.. => "High: emergency response",
            URGENT.. => "Medium: urgent review",
            _ if parts.iter().any(|(_, points)| *points == 3) => "A single score of 3: urgent review",
            _ => LOW,
        };
        Self { inputs, known: News2 { total, response, parts } }
    }

    pub fn missing(&self) -> Vec<&'static str> {
        self.inputs.iter().filter_map(|(_, points)| points.err()).collect()
    }

    /// What is missing can only add points, so a response that is already due stays due. "Low" needs every input.
    pub fn is_response_due(&self) -> bool {
        self.known.response != LOW
    }

    pub fn is_emergency(&self) -> bool {
        self.known.total >= EMERGENCY
    }
}

/// The score, or a sentence that names everything it still needs and gives all that is known.
pub(super) fn score(observations: &[Observation], bedside: &Bedside) -> Result<News2, String> {
    let chart = News2Chart::of(observations, bedside);
    let (missing, is_due, score) = (chart.missing().join(", "), chart.is_response_due(), chart.known);
    if missing.is_empty() {
        return Ok(score);
    }
    let due = if is_due { format!(" Already at least: {}.", score.response) } else { String::new() };
    let known = if score.parts.is_empty() { String::new() } else { format!(" So far: {}.", score.parts_text()) };
    Err(format!("No total. It needs: {missing}.{due}{known}"))
}

/// An input in words with its points, or what it needs.
type Part = Result<(String, u8), &'static str>;

fn parts(observations: &[Observation], bedside: &Bedside) -> [(News2Input, Part); 7] {
    let part = |vital: Vital, name: &str, bands: Bands, needed: &'static str, unsound: &'static str| {
        let observation = observations.iter().find(|observation| observation.vital == vital).ok_or(needed)?;
        let amount = observation.amount.or(Err(needed))?;
        if observation.standing != Standing::Measured {
            return Err(unsound);
        }
        let (_, points) = bands.iter().find(|(highest, _)| amount.value <= *highest).ok_or(needed)?;
        Ok((format!("{name} {:.*} {}", vital.decimals(), amount.value, vital.unit()), *points))
    };
    let scored =
        |vital, name, bands, needed, unsound| (News2Input::Vital(vital), part(vital, name, bands, needed, unsound));
    let plain = |vital, name, bands, needed| scored(vital, name, bands, needed, needed);
    let (spo2_name, spo2_bands) = match (bedside.spo2_scale, bedside.on_oxygen) {
        (Spo2Scale::One, _) => ("SpO2 (scale 1)", SPO2_SCALE_1),
        (Spo2Scale::Two, Some(true)) => ("SpO2 (scale 2)", SPO2_SCALE_2_OXYGEN),
        (Spo2Scale::Two, _) => ("SpO2 (scale 2)", SPO2_SCALE_2_AIR),
    };
    let oxygen = |on_oxygen| (oxygen_text(on_oxygen).into(), if on_oxygen { 2 } else { 0 });
    let response = |level: Consciousness| (level.name().into(), if level == Consciousness::Alert { 0 } else { 3 });
    [
        scored(Vital::BreathingRate, "Breathing", BREATHING, "breathing rate", "a confirmed breathing rate"),
        scored(Vital::Spo2, spo2_name, spo2_bands, "SpO2", "SpO2 from a calibrated oximeter"),
        (News2Input::AirOrOxygen, bedside.on_oxygen.map(oxygen).ok_or("air or oxygen")),
        plain(Vital::BloodPressure, "Systolic", SYSTOLIC, "blood pressure"),
        plain(Vital::HeartRate, "Pulse", PULSE, "heart rate"),
        (News2Input::Consciousness, bedside.consciousness.map(response).ok_or("consciousness")),
        plain(Vital::BodyTemperature, "Temperature", TEMPERATURE, "body temperature"),
    ]
}

/// The answers to the score's two questions, for someone who gets no score.
pub(super) fn entered(bedside: &Bedside) -> String {
    let answers = bedside.on_oxygen.map(oxygen_text).into_iter().chain(bedside.consciousness.map(Consciousness::name));
    answers.map(|answer| format!(" {answer}.")).collect()
}

fn oxygen_text(on_oxygen: bool) -> &'static str {
    if on_oxygen { "On oxygen" } else { "On air" }
}
