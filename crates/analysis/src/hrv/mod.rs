//! Heart-rate variability.

mod agreement;
mod averaged;
mod dfa;
mod edits;
mod frequency;
mod normal;
mod reported;

pub use agreement::{Agreement, agreement};
pub(crate) use averaged::are_averaged;
pub use edits::{SAME_BEAT_S, apply_edits};
pub use frequency::{HF_HZ, LF_HZ, Spectrum, spectrum};
pub(crate) use normal::intervals_outside;
pub use normal::{Interval, adjacent_pairs_ms, excluded_percent, intervals};
#[doc(hidden)]
pub use reported::IntervalAnalyser;

use crate::Beat;
use crate::dsp::{deviation, mean};
use crate::rhythm::Unevenness;
use serde::{Deserialize, Serialize};
use std::f64::consts::SQRT_2;
use tactus_record::{Reading, Reason, Span};

/// With more of the intervals excluded than this, what is left no longer stands for the whole.
pub const MAX_EXCLUDED_PERCENT: f64 = 20.0;
const MIN_PAIRS: usize = 10;

/// Serialised as the command line's `hrv` field. A measure is absent when the stretch is too short for it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hrv {
    pub rmssd_ms: f64,
    pub sdnn_ms: f64,
    pub pnn50_percent: f64,
    pub mean_nn_ms: f64,
    pub sd1_ms: f64,
    pub sd2_ms: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lf_ms2: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hf_ms2: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lf_hf: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dfa_alpha1: Option<f64>,
    /// All intervals, excluded ones too.
    pub intervals: usize,
    pub excluded_percent: f64,
}

pub fn analyse(beats: &[Beat]) -> Reading<Hrv> {
    analyse_outside(beats, &Unevenness::of(beats).withheld())
}

/// `irregular` are the stretches to leave out, in order.
pub(crate) fn analyse_outside(beats: &[Beat], irregular: &[Span]) -> Reading<Hrv> {
    let intervals = intervals_outside(beats, irregular);
    let pairs = usable_pairs_ms(&intervals).map_err(|reason| explained(reason, &intervals, irregular))?;
    Ok(measured(&intervals, &pairs, spectrum(&intervals).as_ref()))
}

/// [`analyse`] for a caller that has the intervals and their spectrum already.
pub fn measure(intervals: &[Interval], spectrum: Option<&Spectrum>) -> Reading<Hrv> {
    Ok(measured(intervals, &explained_pairs_ms(intervals)?, spectrum))
}

fn measured(intervals: &[Interval], pairs: &[[f64; 2]], spectrum: Option<&Spectrum>) -> Hrv {
    let normal_ms = || intervals.iter().filter(|interval| interval.normal).map(|interval| interval.ms);
    // Beat times are rounded in seconds, which must not push a step of exactly 50 ms over the line.
    let large_steps = pairs.iter().filter(|[first, next]| (next - first).abs() > 50.001).count();
    let [lf_ms2, hf_ms2] = [LF_HZ, HF_HZ].map(|band| spectrum.and_then(|spectrum| spectrum.power_ms2(band)));
    Hrv {
        rmssd_ms: root_mean_square_step(pairs),
        sdnn_ms: deviation(normal_ms()),
        pnn50_percent: 100.0 * large_steps as f64 / (pairs.len() + 1) as f64,
        mean_nn_ms: mean(normal_ms()),
        sd1_ms: deviation(pairs.iter().map(|[first, next]| next - first)) / SQRT_2,
        sd2_ms: deviation(pairs.iter().map(|[first, next]| next + first)) / SQRT_2,
        lf_ms2,
        hf_ms2,
        lf_hf: lf_ms2.zip(hf_ms2).filter(|&(_, hf)| hf > 1e-6).map(|(lf, hf)| lf / hf),
        dfa_alpha1: dfa::alpha1(intervals),
        intervals: intervals.len(),
        excluded_percent: excluded_percent(intervals),
    }
}

/// The time-domain RMSSD alone, which is cheap enough for every minute of a recording.
pub fn rmssd_ms(beats: &[Beat]) -> Reading<f64> {
    explained_pairs_ms(&intervals(beats)).map(|pairs| root_mean_square_step(&pairs))
}

pub(crate) fn rmssd_of_intervals_ms(intervals: &[Interval]) -> Reading<f64> {
    usable_pairs_ms(intervals).map(|pairs| root_mean_square_step(&pairs))
}

fn explained_pairs_ms(intervals: &[Interval]) -> Reading<Vec<[f64; 2]>> {
    usable_pairs_ms(intervals).map_err(|reason| {
        let ends = |it: &Interval| [Beat { joined: false, ..Beat::at(it.t_s - it.ms / 1000.0) }, Beat::at(it.t_s)];
        let beats: Vec<Beat> = intervals.iter().flat_map(|it| ends(it).into_iter().skip(it.joined.into())).collect();
        explained(reason, intervals, &Unevenness::of(&beats).withheld())
    })
}

/// Names the rhythm when that alone excludes too much.
fn explained(reason: Reason, intervals: &[Interval], irregular: &[Span]) -> Reason {
    let irregular_s: f64 = irregular.iter().map(|span| span.duration_s()).sum();
    let all_s: f64 = intervals.iter().map(|interval| interval.ms / 1000.0).sum();
    if 100.0 * irregular_s > MAX_EXCLUDED_PERCENT * all_s { Reason::Irregular } else { reason }
}

fn usable_pairs_ms(intervals: &[Interval]) -> Reading<Vec<[f64; 2]>> {
    if intervals.len() > MIN_PAIRS && excluded_percent(intervals) > MAX_EXCLUDED_PERCENT {
        return Err(Reason::TooManyExcluded);
    }
    if are_averaged(intervals.iter().map(|interval| interval.ms)) {
        return Err(Reason::Averaged);
    }
    let pairs: Vec<_> = adjacent_pairs_ms(intervals).collect();
    if pairs.len() < MIN_PAIRS { Err(Reason::TooShort) } else { Ok(pairs) }
}

fn root_mean_square_step(pairs: &[[f64; 2]]) -> f64 {
    mean(pairs.iter().map(|[first, next]| (next - first).powi(2))).sqrt()
}
