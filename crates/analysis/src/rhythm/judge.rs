//! From the description of a strip to its verdict.

use super::timing::{self, FEWEST_INTERVALS, TIMING_INPUTS, intervals_s, out_of_step_share, share};
use super::waves::{self, WAVE_INPUTS};
use super::{PAUSE_S, Strip, Verdict};
use crate::ecg::fitting::{Net, probability};
use crate::hrv::are_averaged;

pub const INPUTS: usize = TIMING_INPUTS + WAVE_INPUTS;
/// Gives the logit of atrial fibrillation, and the logit that an expert would find the ECG too noisy to read.
pub type RhythmNet = Net<INPUTS, 16, 8>;

const IRREGULAR_ABOVE: f32 = 0.3;
const REGULAR_BELOW: f32 = 0.04;
const UNREADABLE_ABOVE: f32 = 0.38;
/// With more intervals out of step than this, early beats are no longer occasional.
const MOST_OUT_OF_STEP: f64 = 0.3;
/// A strip is unreadable unless its intervals cover this share of it.
const LEAST_COVERED: f64 = 0.4;

/// Several networks, whose answers are averaged.
pub struct Judge {
    nets: Vec<RhythmNet>,
}

impl Default for Judge {
    fn default() -> Self {
        Self::from_bytes(include_bytes!("judge.weights"))
    }
}

impl Judge {
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self { nets: bytes.chunks(2 * RhythmNet::ENDS[2]).map(Net::from_bytes).collect() }
    }

    /// The probabilities of fibrillation and of noise.
    pub fn weigh(&self, inputs: &[f32; INPUTS]) -> [f32; 2] {
        let outputs: Vec<_> = self.nets.iter().map(|net| net.run(inputs)).collect();
        [0, 1]
            .map(|output| probability(outputs.iter().map(|logits| logits[output]).sum::<f32>() / outputs.len() as f32))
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
            && intervals_s.iter().all(|&length_s| length_s < PAUSE_S);
        if inputs[TIMING_INPUTS] != 0.0 && noise > UNREADABLE_ABOVE {
            Verdict::Unreadable
        } else if fibrillation > IRREGULAR_ABOVE {
            Verdict::Irregular
        } else if fibrillation < REGULAR_BELOW && is_steady {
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
