//! The first look at a peak: does the wave around it have the shape of a beat, and where is that beat?

use super::echo::Outline;
use super::input::Input;
use super::lanes::{extremes, log_ratio};
use super::resample::WORKING_HZ;
use super::templates::{Fits, SNIPPET_REACH, Snippet, Templates};
use super::trace::{AFTER, BEFORE, Trace, vertex};
use crate::model::{FixedPoint, Spec};

const FINE_REACH: usize = 16;
const FINE: usize = 2 * FINE_REACH;
const COARSE_STEP: usize = 4;
const COARSE: usize = (BEFORE + AFTER) / COARSE_STEP - 1;
const BIN: usize = 8;
/// Bins of strength, leaving out the one that holds the peak.
const BINS_BEFORE: usize = (BEFORE - BIN / 2) / BIN;
const BINS: usize = BINS_BEFORE + (AFTER - BIN / 2) / BIN;
/// The inputs that are the wave itself.
const WAVE_INPUTS: usize = FINE + COARSE + BINS;
pub const SHAPE_INPUTS: usize = WAVE_INPUTS + 8;
/// Gives the logit that the peak is a beat, and the time from the peak to the beat in [`OFFSET_UNIT_S`].
pub const SHAPE: Spec = Spec {
    file: "ecg/shape.model",
    data: "ecg-arrhythmia ecg-noisy ecg-exercise ecg-other ecg-danger simulated",
    inputs: "fine_slope*32 coarse_slope*18 strength*8 over_level over_background vertex is_slow_rate \
        abruptness*3 coarseness",
    outputs: "beat offset",
};
const _: () = assert!(SHAPE.input_count() == SHAPE_INPUTS);
pub type ShapeNet = FixedPoint<SHAPE_INPUTS, 64, 24>;
pub const OFFSET_UNIT_S: f32 = 0.04;

#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) peak_s: f64,
    /// This, `abruptness` and `logit` are its [`Look`].
    pub(super) mark: f32,
    pub(super) strength: f32,
    /// Logarithms of its strength over the trace's level and over its background.
    pub(super) standing: [f32; 2],
    pub(super) abruptness: f32,
    pub(super) logit: f32,
    pub(super) is_copy: bool,
    pub(super) snippet: Snippet,
    pub(super) outline: Outline,
    pub(super) fits: Fits,
}

/// What the shape network made of a peak.
#[derive(Clone, Copy)]
pub(super) struct Look {
    pub(super) logit: f32,
    /// Samples from the peak to where the beat would be.
    pub(super) mark: f32,
    /// The logarithm of how abrupt the source's samples are there, for the peak's strength.
    pub(super) abruptness: f32,
}

impl Look {
    pub(super) fn new(trace: &Trace, peak: usize, inputs: &[f32; SHAPE_INPUTS], net: &ShapeNet) -> Self {
        let [logit, offset, ..] = net.run(inputs);
        let mark = nearest_tip(trace, peak, (offset * OFFSET_UNIT_S).clamp(-0.09, 0.09) * WORKING_HZ as f32);
        Self { logit, mark, abruptness: inputs[WAVE_INPUTS + 4] }
    }
}

impl Candidate {
    /// `look` gives the peak's look, and whether that was taken over from an earlier beat.
    pub(super) fn new(
        trace: &Trace,
        peak: usize,
        templates: &Templates,
        look: impl FnOnce(&Fits) -> (Look, bool),
    ) -> Self {
        let snippet = std::array::from_fn(|at| trace.sharp[peak - SNIPPET_REACH + at]);
        let fits = templates.fit(&snippet);
        let (Look { logit, mark, abruptness }, is_copy) = look(&fits);
        Self {
            peak_s: trace.clock_s(peak),
            mark,
            outline: Outline::new(trace, (peak as f32 + mark.clamp(-9.0, 9.0) + 0.5) as usize),
            strength: trace.strength[peak],
            standing: standing(trace, peak),
            abruptness,
            logit,
            is_copy,
            fits,
            snippet,
        }
    }

    pub(super) fn clock_s(&self) -> f64 {
        self.peak_s + f64::from(self.mark) / WORKING_HZ
    }
}

fn standing(trace: &Trace, peak: usize) -> [f32; 2] {
    [trace.level, 5.0 * trace.background].map(|usual| log_ratio(trace.strength[peak], usual))
}

/// The wave around a peak, turned and scaled so that the peak is +1. That removes polarity, gain and offset.
pub(super) fn shape_inputs(trace: &Trace, peak: usize, input: &Input) -> [f32; SHAPE_INPUTS] {
    let wave = &trace.wave[peak - BEFORE..peak + AFTER];
    let strength = &trace.strength[peak - BEFORE..peak + AFTER];
    let scale = 1.0 / trace.sharp[peak];
    let mut inputs = [0.0; SHAPE_INPUTS];
    let (fine, rest) = inputs.split_at_mut(FINE);
    let (coarse, rest) = rest.split_at_mut(COARSE);
    for (input, pair) in fine.iter_mut().zip(wave[BEFORE - FINE_REACH..].windows(2)) {
        *input = 3.0 * scale * (pair[1] - pair[0]);
    }
    for (input, span) in coarse.iter_mut().zip(wave.windows(2 * COARSE_STEP).step_by(COARSE_STEP)) {
        *input = 0.3 * scale * (0..COARSE_STEP).map(|at| span[at + COARSE_STEP] - span[at]).sum::<f32>();
    }
    for (bin, input) in rest[..BINS].iter_mut().enumerate() {
        let start = BEFORE - BIN / 2 - BINS_BEFORE * BIN + BIN * (bin + usize::from(bin >= BINS_BEFORE));
        *input = 2.0 * scale.abs() * extremes(&strength[start..start + BIN])[1];
    }
    inputs.iter_mut().for_each(|input| *input /= 1.0 + 0.25 * input.abs());
    let abruptness =
        |after_s| log_ratio(input.resampler.abruptness(trace.clock_s(peak) + after_s) * scale.abs() + 0.03, 0.3);
    let [over_level, over_background] = standing(trace, peak);
    inputs[WAVE_INPUTS..].copy_from_slice(&[
        over_level,
        over_background,
        vertex([strength[BEFORE - 1], strength[BEFORE], strength[BEFORE + 1]]).0,
        f32::from(input.rate_hz < 80.0),
        abruptness(0.0),
        abruptness(-0.11),
        abruptness(0.11),
        log_ratio(input.resampler.coarseness(), 1.3),
    ]);
    inputs
}

/// Moves a guess, in samples from `peak`, onto the tip of a wave if one is close, between samples.
fn nearest_tip(trace: &Trace, peak: usize, guess: f32) -> f32 {
    let nearest = (peak as f32 + guess + 0.5) as usize;
    let strongest = |best: usize, at: usize| if trace.strength[at] > trace.strength[best] { at } else { best };
    let sign = trace.sharp[(nearest - 1..=nearest + 1).fold(nearest, strongest)].signum();
    let around = |at: usize| [at - 1, at, at + 1].map(|at| sign * (trace.wave[at] - trace.wave[peak]));
    let mut tips = [nearest, nearest - 1, nearest + 1].into_iter().map(|at| (at, around(at)));
    tips.find(|(_, [before, middle, after])| middle > before && middle >= after)
        .map_or(guess, |(at, values)| at as f32 - peak as f32 + vertex(values).0)
}
