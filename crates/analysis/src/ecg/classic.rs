//! The two R-peak methods of the ECG glasses (Toral et al. 2019), run on the last seconds of denoised signal.
//!
//! The paper gives their outline only. The window, the time limits and the corrections are ours.

use super::finder::{Found, REFRACTORY_S};
use super::resample::WORKING_HZ;
use super::trace::{HISTORY, Trace, vertex};
use super::wavelet::{Denoising, denoise};
use crate::dsp::median_of;

const THRESHOLD_SHARE: f32 = 0.6;
const REFRACTORY: usize = (REFRACTORY_S * WORKING_HZ as f32) as usize;
/// A fall is measured over at most a QRS complex's downstroke, which keeps slow T waves small.
const LONGEST_FALL: usize = 6;

/// Picks the indices of R peaks from an upright wave.
pub(super) type Method = fn(&[f32]) -> Vec<usize>;

pub(super) struct Classic {
    method: Method,
    decided_s: f64,
    /// The running evidence that R waves point up; negative when they point down.
    upright: f32,
}

impl Classic {
    pub(super) fn new(method: Method) -> Self {
        Self { method, decided_s: 0.0, upright: 0.0 }
    }

    /// Adds the beats before `until_s`. One near the last call's limit may come twice, rather than not at all.
    pub(super) fn advance(&mut self, trace: &Trace, until_s: f64, found: &mut Vec<Found>) {
        let Some(start) = trace.wave.len().checked_sub(HISTORY) else { return };
        let mut wave = denoise(&trace.wave[start..], Denoising { levels: 4, ..Denoising::default() });
        let (skew, size) = wave
            .iter()
            .map(|&value| f64::from(value).powi(3))
            .fold((0.0, 0.0), |(skew, size), cube| (skew + cube, size + cube.abs()));
        self.upright = 0.95 * self.upright + (skew / size.max(f64::MIN_POSITIVE)) as f32;
        wave.iter_mut().for_each(|value| *value *= self.upright.signum());
        for peak in (self.method)(&wave) {
            let (offset, amplitude) = vertex([wave[peak - 1], wave[peak], wave[peak + 1]]);
            let clock_s = trace.clock_s(start + peak) + f64::from(offset) / WORKING_HZ;
            if (self.decided_s - 0.03..until_s).contains(&clock_s) {
                found.push(Found { clock_s, typical: true, amplitude, after_disturbance: false });
            }
        }
        self.decided_s = until_s;
    }
}

fn maxima(wave: &[f32]) -> impl Iterator<Item = usize> {
    (1..wave.len() - 1).filter(|&at| wave[at] > wave[at - 1] && wave[at] >= wave[at + 1])
}

/// Of peaks closer than `distance`, keeps the larger.
fn spaced(peaks: impl Iterator<Item = usize>, distance: usize, size: impl Fn(usize) -> f32) -> Vec<usize> {
    let mut kept: Vec<usize> = Vec::new();
    for peak in peaks {
        match kept.last_mut() {
            Some(last) if peak - *last < distance => *last = if size(peak) > size(*last) { peak } else { *last },
            _ => kept.push(peak),
        }
    }
    kept
}

fn median_interval(peaks: &[usize]) -> Option<usize> {
    median_of(peaks.windows(2).map(|pair| (pair[1] - pair[0]) as f32)).map(|samples| samples as usize)
}

/// Maxima above 60% of the highest, no closer than the rate allows.
pub(super) fn threshold(wave: &[f32]) -> Vec<usize> {
    let floor = THRESHOLD_SHARE * wave.iter().copied().fold(0.0, f32::max);
    let peaks = spaced(maxima(wave).filter(|&at| wave[at] > floor), REFRACTORY, |at| wave[at]);
    let distance = median_interval(&peaks).unwrap_or(0) * 2 / 5;
    spaced(peaks.into_iter(), distance, |at| wave[at])
}

/// Maxima split into two clusters by their fall to the next minimum; then false and missed beats are corrected.
pub(super) fn clustering(wave: &[f32]) -> Vec<usize> {
    let fall = |at: usize| {
        let falling = wave[at..].windows(2).take(LONGEST_FALL).take_while(|pair| pair[1] <= pair[0]);
        wave[at] - wave[at + falling.count()]
    };
    let candidates: Vec<usize> = maxima(wave).collect();
    let falls: Vec<f32> = candidates.iter().map(|&at| fall(at)).collect();
    let mut border = falls.iter().sum::<f32>() / falls.len() as f32;
    for _ in 0..10 {
        let centre = |upper: bool| {
            let members = falls.iter().filter(|&&fall| (fall > border) == upper);
            members.clone().sum::<f32>() / members.count().max(1) as f32
        };
        border = (centre(false) + centre(true)) / 2.0;
    }
    let peaks = spaced(candidates.iter().copied().filter(|&at| fall(at) > border), REFRACTORY, fall);
    let Some(usual) = median_interval(&peaks) else { return peaks };
    let mut peaks = spaced(peaks.into_iter(), usual * 2 / 5, fall);
    for index in 1..peaks.len() {
        let (from, to) = (peaks[index - 1], peaks[index]);
        if 2 * (to - from) > 3 * usual {
            let between = candidates.iter().copied().filter(|at| (from + usual / 2..to - usual / 2).contains(at));
            peaks.extend(between.max_by(|&a, &b| fall(a).total_cmp(&fall(b))).filter(|&at| fall(at) > border / 3.0));
        }
    }
    peaks.sort_unstable();
    peaks
}
