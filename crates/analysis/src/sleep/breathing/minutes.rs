//! Marks the minutes in which the beats show the cycles of disturbed breathing.

use super::cycles::{CYCLE_FEATURES, Meter};
use crate::dsp::{median_of, moving_mean};
use crate::model::{Model, Spec, probability};
use crate::sleep::around::{both_ways, near};
use crate::{Beat, hrv};

/// A minute's own features, then their means over the minutes near it, then their departures from the night's.
pub const DISTURBED: Spec = Spec {
    file: "sleep/models/breathing.model",
    data: "apnoea",
    inputs: "band*12 power ripple_band*4 balance*2 breath repetition*6 ripple_lag*5 swing*2 ripple_swing level*3 \
        near*37 over_night*37",
    outputs: "disturbed",
};
const OWN_FEATURES: usize = CYCLE_FEATURES + 3;
pub type Features = [f32; 3 * OWN_FEATURES];
const _: () = assert!(DISTURBED.input_count() == 3 * OWN_FEATURES);

const NEAR_MIN: f32 = 3.0;
/// The night is taken to reach this far on either side of a minute.
const NIGHT_REACH_MIN: usize = 240;
const STEADYING_MIN: f32 = 1.3;

pub(in crate::sleep) fn shipped() -> Model {
    Model::shipped(&DISTURBED, include_bytes!("../models/breathing.model"))
}

/// The features of each minute that can be judged, after its number. `is_wanted` takes that number too.
pub fn describe(beats: &[Beat], minute_count: usize, is_wanted: &dyn Fn(usize) -> bool) -> Vec<(usize, Features)> {
    let mut meter = Meter::new(&hrv::intervals_outside(beats, &[]));
    let (mut rows, mut levels) = (Vec::<(usize, Features)>::new(), Vec::new());
    for minute in (0..minute_count).filter(|&minute| is_wanted(minute)) {
        if let Some((level, cycles)) = meter.minute(60.0 * minute as f64) {
            rows.push((minute, std::array::from_fn(|at| cycles.get(at).copied().unwrap_or(0.0))));
            levels.push(level);
        }
    }
    for (at, (_, row)) in rows.iter_mut().enumerate() {
        let above = |reach| levels[at] - median_of(near(&levels, at, reach).iter().copied()).unwrap_or(0.0);
        let level = [above(NIGHT_REACH_MIN), above(15), (above(3).abs() + 0.005).ln()];
        row[CYCLE_FEATURES..OWN_FEATURES].copy_from_slice(&level);
    }
    let weights = vec![1.0; rows.len()];
    for feature in 0..OWN_FEATURES {
        let own: Vec<f32> = rows.iter().map(|(_, row)| row[feature]).collect();
        let (nearby, night) = (both_ways(&own, &weights, NEAR_MIN), moving_mean(&own, NIGHT_REACH_MIN));
        for (at, (_, row)) in rows.iter_mut().enumerate() {
            row[OWN_FEATURES + feature] = nearby[at];
            row[2 * OWN_FEATURES + feature] = own[at] - night[at];
        }
    }
    rows
}

/// Whether each minute was disturbed, as far as the last that can be judged.
pub fn judge(described: &[(usize, Features)], model: &Model) -> Vec<Option<bool>> {
    let chances: Vec<f32> = described.iter().map(|(_, features)| probability(model.run::<1>(features)[0])).collect();
    let mut minutes = Vec::new();
    for ((minute, _), chance) in described.iter().zip(both_ways(&chances, &vec![1.0; chances.len()], STEADYING_MIN)) {
        minutes.resize(*minute, None);
        minutes.push(Some(chance > 0.45));
    }
    minutes
}
