//! From the description of a strip to its verdict.

use super::timing::{self, FEWEST_INTERVALS, TIMING_INPUTS, intervals_s, out_of_step_share, share, unread};
use super::waves::{self, WAVE_INPUTS};
use super::{PAUSE_S, Strip, Verdict};
use crate::hrv::are_averaged;
use crate::model::{Model, Spec, probability};

pub const INPUTS: usize = TIMING_INPUTS + WAVE_INPUTS;
/// Gives the logit of atrial fibrillation, and the logit that an expert would find the ECG too noisy to read.
pub const JUDGE: Spec = Spec {
    file: "rhythm/judge.model",
    data: "rhythm af-long simulated",
    inputs: "interval count spread*2 skew change*3 lagged_change*2 bend calmest memory*2 out_of_step recurrence*3 \
        disorder*32 has_wave p_likeness*2 p_clarity p_size late_p_likeness late_p_size p_scatter atrial_likeness*2 \
        atrial_clarity atrial_scatter qrs_distance*2 t_distance noise_floor*3 amplitude_range atypical \
        unreadable uncovered p_coherence*2 late_p_coherence*2 p_bump*2",
    outputs: "fibrillation noise",
};
const _: () = assert!(JUDGE.input_count() == INPUTS);

const IRREGULAR_ABOVE: f32 = 0.3;
/// With the wave, and from intervals alone.
const REGULAR_BELOW: [f32; 2] = [0.06, 0.04];
/// Flutter is fast and even, and is most of what would wrongly be called regular. So a fast ECG must leave less doubt.
const FAST_UNDER_S: f64 = 60.0 / 115.0;
const FAST_REGULAR_BELOW: f32 = 0.004;
const UNREADABLE_ABOVE: f32 = 0.38;
/// With more intervals out of step than this, early beats are no longer occasional.
const MOST_OUT_OF_STEP: f64 = 0.3;
/// A strip is unreadable unless its intervals cover this share of it.
const LEAST_COVERED: f64 = 0.4;
/// A longer stretch without beats to judge could hide what would have raised a warning.
const LONGEST_UNREAD_S: f64 = 5.0;

pub struct Judge(pub Model);

impl Default for Judge {
    fn default() -> Self {
        Self(Model::shipped(&JUDGE, include_bytes!("judge.model")))
    }
}

impl Judge {
    /// The probabilities of fibrillation and of noise.
    pub fn weigh(&self, inputs: &[f32; INPUTS]) -> [f32; 2] {
        self.0.run(inputs).map(probability)
    }

    pub fn verdict(&self, strip: &Strip) -> Verdict {
        let intervals_s = intervals_s(strip.beats);
        let is_covered = intervals_s.iter().sum::<f64>() > LEAST_COVERED * strip.quality.len() as f64;
        if !is_covered || share(strip.quality.iter().map(Result::is_ok)) < LEAST_COVERED {
            return Verdict::Unreadable;
        }
        // An averaged rate is steady whatever the heart does.
        if are_averaged(intervals_s.iter().map(|length_s| 1000.0 * length_s)) {
            return Verdict::Inconclusive;
        }
        let Some(inputs) = inputs(&intervals_s, Some(strip)) else { return Verdict::Inconclusive };
        let [fibrillation, noise] = self.weigh(&inputs);
        let is_steady = out_of_step_share(&intervals_s) <= MOST_OUT_OF_STEP
            && intervals_s.iter().all(|&length_s| length_s < PAUSE_S)
            && unread(strip.beats, strip.quality.len() as f64).iter().all(|span| span.duration_s() < LONGEST_UNREAD_S);
        let has_wave = inputs[TIMING_INPUTS] != 0.0;
        let is_fast = has_wave && intervals_s.iter().sum::<f64>() < FAST_UNDER_S * intervals_s.len() as f64;
        let regular_below = if is_fast { FAST_REGULAR_BELOW } else { REGULAR_BELOW[usize::from(!has_wave)] };
        if has_wave && noise > UNREADABLE_ABOVE {
            Verdict::Unreadable
        } else if fibrillation > IRREGULAR_ABOVE {
            Verdict::Irregular
        } else if fibrillation < regular_below && is_steady {
            Verdict::Regular
        } else {
            Verdict::Inconclusive
        }
    }
}

/// The timing inputs and then the wave inputs, which are zero without an ECG. None with too few intervals.
pub fn inputs(intervals_s: &[f64], strip: Option<&Strip>) -> Option<[f32; INPUTS]> {
    let timing = (intervals_s.len() >= FEWEST_INTERVALS).then(|| timing::inputs(intervals_s))?;
    let values = timing.into_iter().chain(strip.and_then(waves::inputs).into_iter().flatten());
    let mut inputs = [0.0; INPUTS];
    for (input, value) in inputs.iter_mut().zip(values).filter(|(_, value)| !value.is_nan()) {
        *input = value.clamp(-4.0, 4.0) as f32;
    }
    Some(inputs)
}
