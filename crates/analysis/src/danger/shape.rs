//! Describes four seconds of ECG without finding its beats, since a fast wide rhythm may have none to find.

use crate::dsp::{Fourier, dot, hann, moving_mean, tail, vertex_offset};
use crate::ecg::WORKING_HZ;
use crate::model::Spec;
use wide::f32x4;

/// Samples at the working rate.
pub(super) const SECOND: usize = WORKING_HZ as usize;
pub const WINDOW: usize = 4 * SECOND;

/// Gives the logit that the window is all ventricular tachycardia, flutter or fibrillation.
pub const FAST_WIDE: Spec = Spec {
    file: "danger/fast_wide.model",
    data: "ecg-danger rhythm ecg-exercise ecg-arrhythmia ecg-noisy ecg-other simulated",
    inputs: "slow_evenness*7 slope_evenness*7 fast_evenness*7 band_ratio*3 opposition repetition*4 period is_slow \
        spike_repetition*3 frequency peak_share harmonic_share subharmonic_share concentration band_share*8",
    outputs: "fast_wide",
};
pub const INPUTS: usize = FAST_WIDE.input_count();

/// An ordinary ECG is flat between its beats. Under this, it is not looked at further, which saves nearly all the work.
pub(super) const RESTLESS_ABOVE: f32 = 0.165;
const FFT_SIZE: usize = 512;
/// From 0 to 35 Hz, in bins.
const BAND_EDGES: [usize; 9] = [1, 10, 14, 21, 32, 47, 73, 111, 180];
/// Lags are counted at half the working rate, up to 1.5 s.
const LAGS: usize = 76;

/// How steeply a stretch of the wave moves, over two samples.
#[derive(Clone, Copy, Default)]
pub(super) struct Slopes {
    pub(super) mean: f32,
    pub(super) steepest: f32,
}

impl Slopes {
    /// Of the wave's last `count` samples, a multiple of four.
    pub(super) fn of(wave: &[f32], count: usize) -> Self {
        let wave = tail(wave, count + 2);
        let (mut sum, mut top) = (f32x4::ZERO, f32x4::ZERO);
        for (&before, &after) in wave.as_chunks::<4>().0.iter().zip(tail(wave, count).as_chunks::<4>().0) {
            let slope = (f32x4::from(after) - f32x4::from(before)).abs();
            (sum, top) = (sum + slope, top.fast_max(slope));
        }
        Self { mean: sum.reduce_add() / count as f32, steepest: greatest(&top.to_array()) }
    }

    /// About 0.1 for narrow beats, and 0.6 for a sine.
    pub(super) fn restlessness(self) -> f32 {
        self.mean / self.steepest.max(f32::MIN_POSITIVE)
    }
}

/// Whether the watch would look at a window that ends here.
pub fn is_restless(wave: &[f32]) -> bool {
    let of_second = |back: usize| Slopes::of(&wave[..wave.len() - back * SECOND], SECOND).restlessness();
    (0..3).map(of_second).sum::<f32>() / 3.0 > RESTLESS_ABOVE
}

pub struct Look {
    /// Each is roughly within ±2, whatever the wave's gain and polarity.
    pub inputs: [f32; INPUTS],
    /// The strongest frequency.
    pub(super) frequency_hz: f32,
    /// The rate at which the wave repeats, if it clearly does.
    pub bpm: Option<f32>,
}

pub struct Looker {
    fourier: Fourier,
    taper: Vec<f32>,
}

impl Default for Looker {
    fn default() -> Self {
        Self { fourier: Fourier::new(FFT_SIZE), taper: hann(WINDOW).into_iter().map(f32::sqrt).collect() }
    }
}

impl Looker {
    /// `window` holds [`WINDOW`] samples.
    pub fn look(&mut self, window: &[f32]) -> Look {
        let scale = Slopes::of(window, WINDOW - 4).steepest.max(f32::MIN_POSITIVE);
        let wave: Vec<f32> = window.iter().map(|value| (value - window[0]) / scale).collect();
        let (baseline, smooth) = (moving_mean(&wave, 25), moving_mean(&wave, 2));
        let (level, slow, fast) = (minus(&wave, &baseline), minus(&smooth, &baseline), minus(&wave, &smooth));
        let mut slope = minus(&level[1..], &level);
        slope.push(0.0);

        let mut inputs = Vec::with_capacity(INPUTS);
        for band in [&slow, &slope, &fast] {
            inputs.extend(evenness(band));
        }
        inputs.extend([
            2.0 * f32::ln(size(&slope) / size(&slow) / 0.45),
            2.0 * f32::ln(size(&fast) / size(&slope) / 0.5),
            f32::ln(size(&centred(&baseline, 1)) / size(&slow) + 0.02),
        ]);
        let bpm = repetition(&slow, &mut inputs);
        // Narrow beats that go on through an artefact still repeat in the fast band.
        let spikes = autocorrelation(&moving_mean(&sizes(&fast), 3));
        inputs.extend([10..20, 20..28, 28..LAGS].map(|lags| 3.0 * greatest(&spikes[lags]) - 0.7));
        let frequency_hz = self.spectrum(&level, &mut inputs);
        let bounded = |at: usize| if inputs[at].is_nan() { 0.0 } else { inputs[at].clamp(-4.0, 4.0) };
        Look { inputs: std::array::from_fn(bounded), frequency_hz, bpm }
    }

    /// Adds where the power lies, and gives the strongest frequency.
    fn spectrum(&mut self, level: &[f32], inputs: &mut Vec<f32>) -> f32 {
        let bins = &self.fourier.transform(level, &self.taper)[..BAND_EDGES[8]];
        let power: Vec<f32> = bins.iter().map(|bin| bin.norm_sqr()).collect();
        let total = sum(&power);
        let share = |from: usize, to: usize| sum(&power[from..to]) / total;
        let top = (5..62).fold(5, |top, bin| if power[bin] > power[top] { bin } else { top });
        inputs.extend([
            2.0 * f32::ln(top as f32 / 18.0),
            4.0 * share(top - 2, top + 3) - 2.0,
            f32::ln(share(2 * top - 3, 2 * top + 4) + 0.01) + 2.5,
            f32::ln(share(0, 2 * top / 3 + 1) + 0.01) + 2.5,
            2.0 * f32::ln(12.0 * dot(&power, &power) / (total * total)),
        ]);
        inputs.extend(BAND_EDGES.windows(2).map(|edges| 0.8 * (f32::ln(share(edges[0], edges[1]) + 0.002) + 3.0)));
        top as f32 * WORKING_HZ as f32 / FFT_SIZE as f32
    }
}

/// How evenly a band's size is spread over time. Beats and artefacts come in bursts; fibrillation does not.
#[inline(never)]
fn evenness(band: &[f32]) -> [f32; 7] {
    let (sizes, size) = (sizes(band), size(band));
    let seconds = sorted_parts(&sizes, SECOND, &|part| sum(part) / SECOND as f32 / greatest(part) + 1e-3);
    let (halves, tenths) = (sorted_parts(&sizes, SECOND / 2, &sum), sorted_parts(&sizes, SECOND / 10, &greatest));
    let cubes: f32 = band.iter().map(|value| value * value * value).sum();
    [
        6.0 * f32::ln(sum(&sizes) / WINDOW as f32 / size) + 2.0,
        3.0 * f32::ln(sum(&seconds)),
        2.0 * f32::ln(seconds[0] / 0.2),
        2.0 * f32::ln(halves[0] / halves[4]) + 1.0,
        2.0 * f32::ln(halves[7] / halves[4]) - 1.0,
        2.0 * f32::ln(tenths[10] / tenths[35]) + 2.0,
        (cubes / WINDOW as f32 / size.powi(3)).abs() - 0.5,
    ]
}

/// Adds how well, and how soon, the wave repeats. Gives its rate if that is plain.
fn repetition(slow: &[f32], inputs: &mut Vec<f32>) -> Option<f32> {
    let alike = autocorrelation(slow);
    inputs.push(3.0 * alike[2..16].iter().copied().fold(0.0, f32::min) + 1.5);
    inputs.extend([6..16, 16..23, 23..27, 27..LAGS].map(|lags| 3.0 * greatest(&alike[lags]) - 0.7));
    let peaks = || (4..LAGS - 1).filter(|&lag| alike[lag] >= alike[lag - 1] && alike[lag] > alike[lag + 1]);
    let best = peaks().map(|lag| alike[lag]).fold(-1.0, f32::max);
    // Every multiple of the period is a peak too.
    let lag = peaks().find(|&lag| alike[lag] >= best - 0.15).unwrap_or(4);
    let period = lag as f32 + vertex_offset(alike[lag - 1], alike[lag], alike[lag + 1]);
    inputs.extend([2.0 * f32::ln(period / 20.0), ((period - 24.0) / 3.0).clamp(-1.5, 1.5) * (1.0 + best)]);
    (alike[lag] > 0.7).then(|| 30.0 * WORKING_HZ as f32 / period)
}

#[inline(never)]
fn autocorrelation(band: &[f32]) -> [f32; LAGS] {
    let band = centred(band, 2);
    let covariance = |lag: usize| dot(&band, &band[lag..]) / (band.len() - lag) as f32;
    let variance = covariance(0).max(f32::MIN_POSITIVE);
    std::array::from_fn(|lag| covariance(lag) / variance)
}

// These stay out of line, since a vectorised copy at every use would swell the download.

#[inline(never)]
fn sorted_parts(values: &[f32], length: usize, measure: &dyn Fn(&[f32]) -> f32) -> Vec<f32> {
    let mut parts: Vec<f32> = Vec::with_capacity(values.len() / length);
    for value in values.chunks(length).map(measure) {
        parts.insert(parts.partition_point(|&other| other < value), value);
    }
    parts
}

/// Every `step`th value, less the mean of all.
#[inline(never)]
fn centred(values: &[f32], step: usize) -> Vec<f32> {
    let mean = sum(values) / values.len() as f32;
    values.chunks(step).map(|some| some[0] - mean).collect()
}

#[inline(never)]
fn minus(these: &[f32], those: &[f32]) -> Vec<f32> {
    these.iter().zip(those).map(|(this, that)| this - that).collect()
}

#[inline(never)]
fn sizes(values: &[f32]) -> Vec<f32> {
    values.iter().map(|value| value.abs()).collect()
}

/// The root mean square.
#[inline(never)]
fn size(values: &[f32]) -> f32 {
    (dot(values, values) / values.len() as f32).sqrt()
}

#[inline(never)]
fn sum(values: &[f32]) -> f32 {
    dot(values, &[1.0; WINDOW])
}

fn greatest(values: &[f32]) -> f32 {
    values.iter().fold(f32::MIN, |top, &value| if value > top { value } else { top })
}
