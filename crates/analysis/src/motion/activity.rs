//! Joins the sensors into one account of the wearer.

use super::body::step_heights;
use super::bout::{Bout, Evidence};
use super::kind::KindFilter;
use super::meters::{Meters, Watch};
use super::model::{CLASSES, FITTED, ON_THE_SPOT, RATE_FACTORS, RUNNING, WALKING, opinion};
use super::{Body, Kind, Posture, PostureCalibration, SensorSecond, is_worn, posture};
use crate::Tick;
use crate::model::Model;
use tactus_record::{DeviceId, Reading, Reason, Signal, Site};

/// A device's own cadence is shown for this long.
const CADENCE_HELD_S: f64 = 4.0;
/// Assumed of the steps from a counter, whose timing is not known.
const USUAL_CADENCE_PER_MIN: f32 = 110.0;

/// What the wearer is doing now.
#[derive(Clone, Debug, PartialEq)]
pub struct ActivitySecond {
    pub kind: Option<Kind>,
    /// Steps credited in this second, among them the first of a bout that has just been confirmed.
    /// Absent when nothing worn could count them.
    pub steps: Option<u32>,
    /// The distance of those steps, in body heights: see [`Body::distance_m`].
    pub heights: f32,
    /// A device's own distance, where no accelerometer followed the wearer.
    #[doc(hidden)]
    pub device_distance_m: f32,
    /// Zero when not stepping.
    pub cadence_per_min: Reading<f32>,
    pub posture: Reading<Posture>,
    /// Absent when no device says either way.
    pub worn: Option<bool>,
    /// For how long no accelerometer has moved; absent without one.
    pub inert_s: Option<u32>,
    /// From the worn accelerometer that best shows effort.
    #[doc(hidden)]
    pub effort: Option<Effort>,
    /// Counts that a device or file gave for an epoch starting in this second.
    #[doc(hidden)]
    pub epoch_counts: Option<u32>,
    pub wocket_counts: Option<u32>,
    pub heart_bpm: Option<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effort {
    pub site: Site,
    pub enmo_mg: f32,
    pub counts: [u32; 3],
}

pub struct Activity {
    model: &'static Model,
    posture: Option<PostureCalibration>,
    kind: KindFilter,
    bout: Bout,
    /// The sensor whose rhythm is being counted.
    leader: Option<DeviceId>,
    step_fraction: f32,
    step_meters: Meters,
    distance_meters: Meters,
    /// When a device last gave its own cadence, and what it was.
    device_cadence: Option<(f64, f32)>,
}

/// The sensors' joint view of the last seconds.
struct View {
    chances: Option<[f32; CLASSES]>,
    evidence: Evidence,
    spread_mg: f32,
}

impl Activity {
    pub fn new(body: &Body) -> Self {
        Self::with_model(body, &FITTED)
    }

    /// For cross-validation.
    pub fn with_model(body: &Body, model: &'static Model) -> Self {
        Self {
            model,
            posture: body.posture,
            kind: KindFilter::default(),
            bout: Bout::default(),
            leader: None,
            step_fraction: 0.5,
            step_meters: Meters::new(Signal::Steps),
            distance_meters: Meters::new(Signal::Distance),
            device_cadence: None,
        }
    }

    pub fn second(&mut self, tick: &Tick) -> ActivitySecond {
        let worn = || tick.motion.iter().filter(|(device, _)| is_worn(tick, *device) == Some(true));
        let is_usable = |sensor: &SensorSecond| matches!(sensor.gait.movement, Ok(_) | Err(Reason::Settling));
        let usable: Vec<_> = worn().filter(|(_, sensor)| is_usable(sensor)).collect();
        let why_none = match worn().next() {
            Some((_, sensor)) => sensor.gait.movement.as_ref().err().copied().unwrap_or(Reason::NoData),
            None if tick.motion.is_empty() => Reason::NoSensor,
            None => Reason::NotWorn,
        };

        let view = self.view(&usable);
        let kind = view.chances.map(|chances| self.kind.second(chances, view.spread_mg));
        if kind.is_none() {
            self.kind = KindFilter::default();
        }
        let counted = self.bout.second(view.evidence, matches!(kind, Some(Kind::Walking | Kind::Running)));
        let watch = Watch { usable: !usable.is_empty(), moving: usable.iter().any(|(_, sensor)| sensor.inert_s < 5) };
        let metered = self.step_meters.second(tick, watch, counted);
        self.step_fraction += counted + metered.unwrap_or(0.0);
        let steps = self.step_fraction as u32;
        self.step_fraction = self.step_fraction.fract();

        let cadence_per_min = self.cadence_per_min(tick, kind, why_none);
        let pace_per_min = cadence_per_min.ok().filter(|&per_min| per_min > 0.0).unwrap_or(USUAL_CADENCE_PER_MIN);
        let distance_m = self.distance_meters.second(tick, watch, 0.0);
        let on_body = worn().next().is_some() || tick.heart_bpm.is_ok() || metered.is_some_and(|steps| steps > 0.0);
        let reporting = metered.or(distance_m).is_some();
        let worn_now = if on_body || !tick.motion.is_empty() { Some(on_body) } else { reporting.then_some(true) };
        let effort = usable.iter().map(|(_, sensor)| sensor).max_by_key(|sensor| effort_rank(sensor));
        ActivitySecond {
            kind: if worn_now == Some(false) { Some(Kind::NotWorn) } else { kind },
            steps: (!usable.is_empty() || metered.is_some() && worn_now == Some(true)).then_some(steps),
            heights: steps as f32 * step_heights(pace_per_min, self.kind.is_running()),
            device_distance_m: distance_m.unwrap_or(0.0),
            cadence_per_min,
            posture: posture(tick, self.posture),
            worn: worn_now,
            inert_s: tick.motion.iter().map(|(_, sensor)| sensor.inert_s).min(),
            effort: effort.map(|sensor| Effort { site: sensor.site, enmo_mg: sensor.enmo_mg, counts: sensor.counts }),
            epoch_counts: largest(tick, Signal::Counts).map(|counts| counts as u32),
            wocket_counts: largest(tick, Signal::WocketCounts).map(|counts| counts as u32),
            heart_bpm: tick.heart_bpm.ok(),
        }
    }

    /// Averages the sensors' opinions, and takes the rhythm from one of them, so that two never count twice.
    fn view(&mut self, sensors: &[&(DeviceId, SensorSecond)]) -> View {
        let (mut sums, mut weights, mut spread_mg) = ([0.0; CLASSES], 0.0, 0.0_f32);
        let (mut evidence, mut best_claim, mut leader) = (Evidence::default(), f32::MIN, None);
        for (device, sensor) in sensors {
            let gait = &sensor.gait;
            let mut chances = [0.0; CLASSES];
            let mut step_hz = 0.0;
            match &gait.movement {
                Ok(Some(movement)) => {
                    let factors;
                    (chances, factors) = opinion(self.model.run(&movement.features));
                    let likeliest = factors.into_iter().zip(RATE_FACTORS).max_by(|a, b| a.0.total_cmp(&b.0));
                    step_hz = movement.step_hz * likeliest.map_or(1.0, |(_, factor)| factor);
                }
                Ok(None) => chances[ON_THE_SPOT] = 1.0,
                Err(_) => {}
            }
            let weight = if gait.movement.is_ok() { say(sensor) } else { 0.0 };
            sums.iter_mut().zip(chances).for_each(|(sum, chance)| *sum += weight * chance);
            weights += weight;
            spread_mg = spread_mg.max(gait.spread_mg);
            let loyalty = if self.leader == Some(*device) { 1.3 } else { 1.0 };
            let claim = loyalty * say(sensor) * (chances[WALKING] + chances[RUNNING] + 0.05);
            if claim > best_claim {
                (best_claim, leader) = (claim, Some(*device));
                evidence = Evidence { chance: None, step_hz, bounce_mg: gait.bounce_mg, covered_s: gait.covered_s };
            }
        }
        self.leader = leader;
        let chances = (weights > 0.0).then(|| sums.map(|sum| sum / weights));
        evidence.chance = match chances {
            Some(chances) if evidence.step_hz > 0.0 => Some(chances[WALKING] + chances[RUNNING]),
            // While the window fills there is no evidence either way, and its seconds are held.
            None if !sensors.is_empty() => None,
            _ => Some(0.0),
        };
        View { chances, evidence, spread_mg }
    }

    fn cadence_per_min(&mut self, tick: &Tick, kind: Option<Kind>, why_none: Reason) -> Reading<f32> {
        if let Some(per_min) = largest(tick, Signal::Cadence).filter(|&per_min| per_min <= 300.0) {
            self.device_cadence = Some((tick.t_s, per_min));
        }
        let from_device = self.device_cadence.filter(|(t_s, _)| tick.t_s - t_s < CADENCE_HELD_S);
        match (self.bout.step_hz, from_device, kind) {
            (Some(step_hz), ..) => Ok(60.0 * step_hz),
            (_, Some((_, per_min)), _) => Ok(per_min),
            (.., Some(Kind::Walking | Kind::Running)) => Err(Reason::Settling),
            (.., Some(_)) => Ok(0.0),
            (.., None) => Err(why_none),
        }
    }
}

/// How much a sensor's opinion weighs. Legs know best what legs do, and a sensor left lying knows nothing.
fn say(sensor: &SensorSecond) -> f32 {
    let site = match sensor.site {
        Site::Leg | Site::Ankle | Site::Pocket => 3.0,
        Site::Chest | Site::Hip | Site::Head => 2.0,
        Site::Wrist | Site::Arm | Site::Finger | Site::Unknown => 1.0,
    };
    if sensor.inert_s > 4 { site * 0.001 } else { site }
}

/// Prefers a sensor that moves at times, and then the sites that have published cut-points.
fn effort_rank(sensor: &SensorSecond) -> (bool, u8) {
    let site = match sensor.site {
        Site::Hip => 4,
        Site::Wrist => 3,
        Site::Chest | Site::Head => 2,
        Site::Arm | Site::Finger => 1,
        Site::Leg | Site::Ankle | Site::Pocket | Site::Unknown => 0,
    };
    (sensor.inert_s < 60, site)
}

/// The largest of several devices' readings: they describe the same movement, so they are never added.
fn largest(tick: &Tick, signal: Signal) -> Option<f32> {
    let values = tick.spots.iter().filter(|spot| spot.signal == signal).map(|spot| spot.values[0]);
    values.filter(|value| value.is_finite() && *value >= 0.0).reduce(f32::max)
}
