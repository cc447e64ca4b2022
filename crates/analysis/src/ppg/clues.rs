//! What one second's spectra say for and against each heart rate.

use super::Spectrum;
use super::clean::{WINDOW_HZ, last_seconds, mean_square, product, samples, weights};
use super::effort::Effort;
use super::lights::Window;
use crate::dsp::{Fourier, dot, hann, moving_mean, tukey};
use rustfft::num_complex::Complex32;
use std::array::from_fn;

const FFT_SIZE: usize = 256;
pub(super) const STEP_BPM: f32 = 60.0 * WINDOW_HZ as f32 / FFT_SIZE as f32;
/// The rates that are considered run from 29 to 237 bpm.
pub(super) const FIRST_BIN: usize = 10;
pub const RATES: usize = 72;
pub const RATE_CLUES: usize = 28;
pub const SHARED_CLUES: usize = 10;

const SHORT_S: f64 = 8.0;
const LONG_S: f64 = 16.0;
/// The phase vocoder compares two windows of this length, which together span the short one.
const VOCODER_S: f64 = 6.0;
const VOCODER_HOP: usize = ((SHORT_S - VOCODER_S) * WINDOW_HZ) as usize;
/// The noise floor is smoothed over this many bins on each side.
const FLOOR_REACH: usize = 9;
/// The tallest peak stands at most this far above the floor.
const MAX_HEIGHT: f32 = 100.0;
const LASTING_S: [f32; 2] = [20.0, 70.0];
/// The bins that a stride or a turn of the pedals may have: 35 to 105 a minute.
const STRIDE_BINS: std::ops::Range<u16> = 12..36;

/// A value for each rate.
pub type Row = [f32; RATES];

/// All are about 1 in size.
#[derive(Clone)]
pub struct Clues {
    pub of_rate: [Row; RATE_CLUES],
    pub shared: [f32; SHARED_CLUES],
}

impl Clues {
    /// How far the last eight seconds, less the movement, stand above their noise at each rate.
    pub(super) fn heights(&self) -> &Row {
        &self.of_rate[0]
    }
}

pub(super) struct ClueFinder {
    fourier: Fourier,
    /// The tapers that have been needed, by length.
    tapers: Vec<Vec<f32>>,
    /// Undoes the turn that each bin's own frequency makes in one hop.
    unturn: [Complex32; RATES],
    /// The mean height at each rate, which tells a lasting line from a passing one.
    lasting: [Row; 2],
}

impl ClueFinder {
    pub(super) fn new() -> Self {
        let turn = |rate: usize| std::f32::consts::TAU * ((FIRST_BIN + rate) * VOCODER_HOP) as f32 / FFT_SIZE as f32;
        let unturn = from_fn(|rate| Complex32::cis(-turn(rate)));
        Self { fourier: Fourier::new(FFT_SIZE), tapers: Vec::new(), unturn, lasting: [[0.0; RATES]; 2] }
    }

    pub(super) fn forget(&mut self) {
        self.lasting = [[0.0; RATES]; 2];
    }

    /// `end` is the cell after the window's last. `followed_s` is for how long this wave has been followed.
    pub(super) fn find(&mut self, window: &Window, end: i64, effort: &Effort, followed_s: u32) -> Clues {
        let muting = weights(&window.cleaned);
        let (cleaned, whole) = (product(&window.cleaned, &muting), product(&window.whole, &muting));
        let [short, long] = [SHORT_S, LONG_S].map(|seconds| self.power(last_seconds(&cleaned, seconds)));
        let uncleaned = self.power(last_seconds(&whole, SHORT_S));
        let motion = self.motion_power(effort, end, last_seconds(&whole, SHORT_S).len());
        let floor = noise_floor(&long);
        let [recent, turn_sine, turn_cosine] = self.vocoder(&cleaned, &floor);

        let [short_share, uncleaned_share, motion_share] = [&short, &uncleaned, &motion].map(|power| shares(power));
        // A Wiener filter keeps of each frequency the part that the movement does not account for.
        let wiener = from_fn(|rate| (uncleaned_share[rate] - motion_share[rate]).max(-0.5));
        let [short, long, uncleaned] = [short, long, uncleaned].map(|power| heights(&power, &floor));
        let motion_floor: Vec<f32> = noise_floor(&motion).iter().map(|level| level + 20.0).collect();
        let motion = heights(&motion, &motion_floor);
        let own = multiple(&short, 1);
        for (lasting, memory_s) in self.lasting.iter_mut().zip(LASTING_S) {
            lasting.iter_mut().zip(own).for_each(|(usual, height)| *usual += (height - *usual) / memory_s);
        }

        let log_ratio = |a: &[f32], b: &[f32]| (0.5 * (mean_square(a) / mean_square(b)).ln()).clamp(-3.0, 3.0);
        let [unmuted_short, whole_short] = [&window.cleaned, &window.whole].map(|wave| last_seconds(wave, SHORT_S));
        let [now, lately, earlier] = effort.levels;
        Clues {
            of_rate: [
                own,
                slope(&short),
                peakedness(&short, 2),
                multiple(&short, 2),
                short_share,
                multiple(&long, 1),
                slope(&long),
                peakedness(&long, 1),
                multiple(&long, 2),
                multiple(&long, 3),
                halved(&long),
                multiple(&uncleaned, 1),
                slope(&uncleaned),
                peakedness(&uncleaned, 2),
                multiple(&uncleaned, 2),
                multiple(&motion, 1),
                slope(&motion),
                peakedness(&motion, 2),
                multiple(&motion, 2),
                halved(&motion),
                effort.motion().map_or([0.0; RATES], |_| near_the_stride(&motion)),
                wiener,
                recent,
                turn_sine,
                turn_cosine,
                self.lasting[0].map(|height| 2.0 * height),
                self.lasting[1].map(|height| 4.0 * height),
                from_fn(|rate| (rate as f32 - 28.0) / 16.0),
            ],
            shared: [
                now - 0.7,
                2.0 * (now - lately),
                2.0 * (lately - earlier),
                f32::from(effort.is_known),
                3.0 / (followed_s as f32 + 1.0),
                (-(followed_s as f32) / 20.0).exp(),
                own.into_iter().fold(0.0, f32::max) - 1.0,
                log_ratio(last_seconds(&window.cleaned, 3.0), &window.cleaned),
                log_ratio(whole_short, unmuted_short),
                log_ratio(unmuted_short, last_seconds(&cleaned, SHORT_S)),
            ],
        }
    }

    /// Scaled so that noise has the same level in a window of any length.
    fn transform(&mut self, samples: &[f32]) -> &[Complex32] {
        let place = self.tapers.iter().position(|taper| taper.len() == samples.len()).unwrap_or_else(|| {
            // A window that is still growing has a new length each second.
            self.tapers.truncate(5);
            let taper = tukey(samples.len(), 0.4);
            self.tapers.insert(0, taper.iter().map(|weight| weight / dot(&taper, &taper).sqrt()).collect());
            0
        });
        self.fourier.transform(samples, &self.tapers[place])
    }

    fn power(&mut self, samples: &[f32]) -> Vec<f32> {
        self.transform(samples).iter().map(|bin| bin.norm_sqr() + 1e-25).collect()
    }

    /// In mg², and nothing at rest.
    fn motion_power(&mut self, effort: &Effort, end: i64, count: usize) -> Vec<f32> {
        let mut total = vec![0.0; FFT_SIZE / 2];
        for axis in effort.motion().into_iter().flatten() {
            let mg: Vec<f32> = samples(axis, end, count).map(|mg| mg.clamp(-1e5, 1e5) as f32).collect();
            total.iter_mut().zip(self.power(&mg)).for_each(|(total, power)| *total += power);
        }
        total
    }

    /// The height in the newer of two windows, and the sine and cosine of the phase that each bin gained between them.
    /// That phase says how far from the bin's own frequency a steady tone lies.
    fn vocoder(&mut self, wave: &[f32], floor: &[f32]) -> [Row; 3] {
        let older = last_seconds(&wave[..wave.len().saturating_sub(VOCODER_HOP)], VOCODER_S);
        let [older, newer] = [older, &wave[wave.len() - older.len()..]].map(|samples| {
            let bins = self.transform(samples);
            from_fn::<_, RATES, _>(|rate| bins[FIRST_BIN + rate] / floor[FIRST_BIN + rate].sqrt())
        });
        let turns: [Complex32; RATES] = from_fn(|rate| {
            let turn = newer[rate] * older[rate].conj() * self.unturn[rate];
            turn * (1.5 / (turn.norm_sqr().sqrt() + 2.0))
        });
        [newer.map(|bin| height(bin.norm_sqr())), turns.map(|turn| turn.im), turns.map(|turn| turn.re)]
    }
}

/// A finer spectrum than the clues need, for the eye.
pub(super) fn spectrum(wave: &[f32]) -> Spectrum {
    const FINER: usize = 4;
    let wave = product(wave, &weights(wave));
    let mut fourier = Fourier::new(FINER * FFT_SIZE);
    let bins = &fourier.transform(&wave, &hann(wave.len()))[FINER * FIRST_BIN..][..FINER * RATES];
    let tallest = bins.iter().map(Complex32::norm_sqr).fold(1e-25, f32::max);
    Spectrum {
        first_bpm: FIRST_BIN as f32 * STEP_BPM,
        step_bpm: STEP_BPM / FINER as f32,
        power: bins.iter().map(|bin| bin.norm_sqr() / tallest).collect(),
        window_s: wave.len() as f32 / WINDOW_HZ as f32,
    }
}

/// The level between the peaks. It is held within a fixed ratio of the tallest, or in a clean signal the faintest
/// harmonic would stand as high above it as the pulse itself.
fn noise_floor(power: &[f32]) -> Vec<f32> {
    // Roots are averaged, so that a peak lifts the floor only a little.
    let roots: Vec<f32> = power.iter().map(|power| power.sqrt().sqrt()).collect();
    let least = tallest(power) / MAX_HEIGHT;
    let smoothed = moving_mean(&moving_mean(&roots, FLOOR_REACH), FLOOR_REACH);
    smoothed.iter().map(|root| (1.5 * root.powi(4)).max(least)).collect()
}

fn tallest(power: &[f32]) -> f32 {
    power[FIRST_BIN..][..RATES].iter().copied().fold(1e-25, f32::max)
}

/// Amplitudes as shares of the largest.
fn shares(power: &[f32]) -> Row {
    let tallest = tallest(power);
    from_fn(|rate| (power[FIRST_BIN + rate] / tallest).sqrt())
}

/// Zero at the floor, and growing ever more slowly, since one burst of movement can raise any peak.
fn height(over_floor: f32) -> f32 {
    over_floor.min(5.0 * MAX_HEIGHT).sqrt().sqrt() - 1.0
}

fn heights(power: &[f32], floor: &[f32]) -> Vec<f32> {
    power.iter().zip(floor).map(|(power, floor)| height(power / floor)).collect()
}

/// The height at `times` each rate, and zero beyond the spectrum.
fn multiple(heights: &[f32], times: usize) -> Row {
    let reach = times / 2;
    from_fn(|rate| {
        let bin = times * (FIRST_BIN + rate);
        heights.get(bin - reach..=bin + reach).map_or(0.0, |near| near.iter().copied().fold(-1.0, f32::max))
    })
}

/// How near each rate is to a multiple of the stride. Skin and strap make multiples that the acceleration lacks.
fn near_the_stride(motion: &[f32]) -> Row {
    let at = |bin: f32| match motion.get(bin as usize..bin as usize + 2) {
        Some([below, above]) => below + (above - below) * (bin - f32::from(bin as u16)),
        _ => 0.0,
    };
    let scored = |eighths: u16| {
        let bin = f32::from(eighths) / 8.0;
        (at(bin) + at(2.0 * bin) + 0.7 * at(3.0 * bin) + 0.5 * at(4.0 * bin) - 0.5 * at(1.5 * bin), bin)
    };
    let candidates = (8 * STRIDE_BINS.start..8 * STRIDE_BINS.end).map(scored);
    let (score, stride) = candidates.fold((0.0, 1.0), |best, next| if next.0 > best.0 { next } else { best });
    from_fn(|rate| {
        let bin = (FIRST_BIN + rate) as f32;
        let away = bin - stride * f32::from((bin / stride + 0.5) as u16);
        score.min(3.0) / 2.0 / (1.0 + away * away / 6.0)
    })
}

fn halved(heights: &[f32]) -> Row {
    from_fn(|rate| (heights[(FIRST_BIN + rate) / 2] + heights[(FIRST_BIN + rate).div_ceil(2)]) / 2.0)
}

fn slope(heights: &[f32]) -> Row {
    from_fn(|rate| heights[FIRST_BIN + rate + 1] - heights[FIRST_BIN + rate - 1])
}

fn peakedness(heights: &[f32], reach: usize) -> Row {
    from_fn(|rate| {
        2.0 * heights[FIRST_BIN + rate] - heights[FIRST_BIN + rate - reach] - heights[FIRST_BIN + rate + reach]
    })
}
