//! When an optical Polar sensor's own heart rate can be believed.
//!
//! It reports one while it lies on a table or a charger, with no flag to say so, and holds it through any movement while
//! pulse intervals are on. At rest the pulse wave gives a rate that can be checked, so its own is used only in movement.

use super::frame::{ACC, Body, Frame, PPG, PPI};

/// A frame whose readings on one axis span this much was not taken on a table.
const MOVING_MG: f64 = 150.0;
/// How long a frame speaks for. Pulse intervals come every 5 s.
const LATELY_S: f64 = 8.0;

#[derive(Default)]
pub(super) struct OwnRate {
    pub(super) is_charging: bool,
    wave_s: Option<f64>,
    acceleration_s: Option<f64>,
    moved_s: Option<f64>,
    intervals_s: Option<f64>,
}

impl OwnRate {
    /// Raw streams that may be about to start count as having begun.
    pub(super) fn new(now_s: f64, has_raw_streams: bool) -> Self {
        let starting_s = has_raw_streams.then_some(now_s);
        Self { wave_s: starting_s, acceleration_s: starting_s, ..Self::default() }
    }

    pub(super) fn follow(&mut self, frame: &Frame, mg_per_unit: f64, now_s: f64) {
        match (frame.kind, &frame.body) {
            (PPG, Body::Samples(_)) => self.wave_s = Some(now_s),
            (PPI, _) => self.intervals_s = Some(now_s),
            (ACC, Body::Samples(values)) => {
                let span_mg = |axis: usize| {
                    let readings = || values.iter().skip(axis).step_by(3);
                    readings().max().zip(readings().min()).map_or(0.0, |(high, low)| (high - low) as f64 * mg_per_unit)
                };
                self.acceleration_s = Some(now_s);
                self.moved_s = (0..3).any(|axis| span_mg(axis) >= MOVING_MG).then_some(now_s).or(self.moved_s);
            }
            _ => {}
        }
    }

    /// Why its rate is not used just now.
    pub(super) fn objection(&self, intervals_are_on: bool, now_s: f64) -> Option<&'static str> {
        let lately = |at_s: Option<f64>| at_s.is_some_and(|at_s| now_s - at_s <= LATELY_S);
        if self.is_charging {
            Some("not used on the charger")
        } else if intervals_are_on || lately(self.intervals_s) {
            Some("not used: pulse intervals freeze it in movement")
        } else if lately(self.wave_s) && lately(self.acceleration_s) && !lately(self.moved_s) {
            Some("not used at rest, when the pulse wave gives one")
        } else {
            None
        }
    }
}
