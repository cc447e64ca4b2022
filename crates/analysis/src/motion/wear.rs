//! Tells a sensor on a table from one on a person.

use super::vector::{Vector, length, minus};
use crate::Tick;
use tactus_record::{DeviceId, Reason};

/// Above the noise of a sensor at rest, over its three axes together.
const NOISE_MG: f32 = 22.0;
/// A slow turn of about three degrees is movement too.
const DRIFT_MG: f32 = 50.0;
/// Sleepers seldom lie wholly motionless for longer.
const UNWORN_AFTER_S: u32 = 3600;
const NEVER_MOVED_UNWORN_AFTER_S: u32 = 900;
const NO_CONTACT_UNWORN_AFTER_S: u32 = 60;

#[derive(Default)]
pub(super) struct Stillness {
    /// Where gravity pointed when the sensor came to rest.
    rest_mg: Option<Vector>,
    has_moved: bool,
    pub(super) inert_s: u32,
}

impl Stillness {
    pub(super) fn second(&mut self, centre_mg: Vector, spread_mg: f32) {
        let rest_mg = *self.rest_mg.get_or_insert(centre_mg);
        if spread_mg > NOISE_MG || length(minus(centre_mg, rest_mg)) > DRIFT_MG {
            *self = Self { rest_mg: Some(centre_mg), has_moved: true, inert_s: 0 };
        } else {
            self.inert_s = self.inert_s.saturating_add(1);
        }
    }

    pub(super) fn seems_worn(&self) -> bool {
        self.inert_s < if self.has_moved { UNWORN_AFTER_S } else { NEVER_MOVED_UNWORN_AFTER_S }
    }
}

/// Whether a device is on a person, from its motion and its own heart sensor: one that finds a pulse is worn however
/// still it lies. Absent when it sent no acceleration in this second.
pub(crate) fn is_worn(tick: &Tick, device: DeviceId) -> Option<bool> {
    let (_, motion) = tick.motion.iter().find(|(id, _)| *id == device)?;
    let rates = || tick.sources.iter().filter(|source| source.device == device).map(|source| source.second.rate_bpm);
    let off_skin = rates().any(|rate| matches!(rate, Err(Reason::NoContact | Reason::NotWorn)));
    let put_down = off_skin && motion.inert_s >= NO_CONTACT_UNWORN_AFTER_S;
    Some(rates().any(|rate| rate.is_ok()) || motion.worn && !put_down)
}
