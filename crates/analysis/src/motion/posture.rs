//! The trunk's posture, from where gravity points.

use super::is_worn;
use super::vector::{Vector, angle_degrees, cross, direction, dot, mean, minus, scaled};
use crate::Tick;
use serde::{Deserialize, Serialize};
use tactus_record::{Reading, Reason, Site};

const LEANING_DEGREES: f32 = 20.0;
const STEADY_DEGREES: f32 = 6.0;
const LYING_DEGREES: f32 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Posture {
    Upright,
    LeaningForward,
    LeaningBack,
    LeaningSideways,
    OnBack,
    OnFront,
    OnLeft,
    OnRight,
}

impl Posture {
    pub const ALL: [Self; 8] = {
        use Posture::*;
        [Upright, LeaningForward, LeaningBack, LeaningSideways, OnBack, OnFront, OnLeft, OnRight]
    };

    pub fn name(self) -> &'static str {
        match self {
            Self::Upright => "Upright",
            Self::LeaningForward => "Leaning forward",
            Self::LeaningBack => "Leaning back",
            Self::LeaningSideways => "Leaning sideways",
            Self::OnBack => "Lying on the back",
            Self::OnFront => "Lying on the front",
            Self::OnLeft => "Lying on the left side",
            Self::OnRight => "Lying on the right side",
        }
    }

    pub(super) fn is_lying(self) -> bool {
        matches!(self, Self::OnBack | Self::OnFront | Self::OnLeft | Self::OnRight)
    }

    /// Whether a sensor there turns with the trunk.
    pub fn is_seen_from(site: Site) -> bool {
        matches!(site, Site::Chest | Site::Hip)
    }
}

/// The body's axes in those of a torso sensor, which are taken to be right-handed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PostureCalibration {
    pub site: Site,
    up: Vector,
    forward: Vector,
}

impl PostureCalibration {
    /// From the mean acceleration while upright, and while leaning forward.
    pub fn new(site: Site, upright_mg: [f32; 3], leaning_mg: [f32; 3]) -> Result<Self, &'static str> {
        if !(15.0..=100.0).contains(&angle_degrees(upright_mg, leaning_mg)) {
            return Err("The two positions were too alike, or the sensor slipped. Lean well forward for the second.");
        }
        let up = direction(upright_mg);
        // Leaning forward turns the back towards the sky.
        let forward = direction(minus(scaled(up, dot(leaning_mg, up)), leaning_mg));
        Ok(Self { site, up, forward })
    }

    fn posture(&self, gravity_mg: Vector) -> Posture {
        let tilt_degrees = angle_degrees(self.up, gravity_mg);
        let (front_up, left_up) = (dot(self.forward, gravity_mg), dot(cross(self.up, self.forward), gravity_mg));
        let sideways = left_up.abs() > front_up.abs();
        match (tilt_degrees >= LYING_DEGREES, sideways) {
            _ if tilt_degrees < LEANING_DEGREES => Posture::Upright,
            (false, true) => Posture::LeaningSideways,
            (false, false) if front_up > 0.0 => Posture::LeaningBack,
            (false, false) => Posture::LeaningForward,
            (true, true) if left_up > 0.0 => Posture::OnRight,
            (true, true) => Posture::OnLeft,
            (true, false) if front_up > 0.0 => Posture::OnBack,
            (true, false) => Posture::OnFront,
        }
    }
}

/// The posture that a calibrated torso sensor shows in this second.
pub fn posture(tick: &Tick, calibration: Option<PostureCalibration>) -> Reading<Posture> {
    let mut torso = tick.motion.iter().filter(|(_, sensor)| Posture::is_seen_from(sensor.site)).peekable();
    torso.peek().ok_or(Reason::NoSensor)?;
    let calibration = calibration.ok_or(Reason::Uncalibrated)?;
    let (device, sensor) = torso.find(|(_, sensor)| sensor.site == calibration.site).ok_or(Reason::Uncalibrated)?;
    match sensor.gait.movement {
        _ if is_worn(tick, *device) != Some(true) => Err(Reason::NotWorn),
        Err(Reason::Uncalibrated) => Err(Reason::OutOfRange),
        _ if !sensor.gait.has_gravity => Err(Reason::OutOfRange),
        _ => Ok(calibration.posture(sensor.gravity_mg)),
    }
}

/// The mean of several seconds' gravity, if the wearer held still through them.
pub fn steady_gravity(seconds_mg: &[[f32; 3]]) -> Option<[f32; 3]> {
    let mean_mg = mean(seconds_mg);
    (seconds_mg.len() > 1 && seconds_mg.iter().all(|&mg| angle_degrees(mg, mean_mg) < STEADY_DEGREES))
        .then_some(mean_mg)
}
