//! The spectrum of a few seconds of movement, and the step rate that best explains it.

use super::grid::GRID_HZ;
use super::vector::{Vector, direction, mean};
use crate::dsp::{Fourier, hann, vertex_offset};
use rustfft::num_complex::Complex32;
use std::array::from_fn;

pub(super) const WINDOW_S: usize = 5;
pub(super) const WINDOW: usize = WINDOW_S * GRID_HZ;
const FFT_SIZE: usize = 256;
const BIN_HZ: f32 = GRID_HZ as f32 / FFT_SIZE as f32;
/// Up to 5.6 Hz, which even the slowest sensor can carry.
const BINS: usize = 48;
const SLOWEST_STEP_HZ: f32 = 0.8;
/// Candidates are 2% apart, and reach 3.8 Hz.
const CANDIDATES: usize = 79;
/// A multiple of the step rate, and what bounce and sway there add to the rate's score. The body bounces with every
/// step, but an arm or a leg swings once in two. Movement between the stride's harmonics speaks for a slower rate.
const HARMONICS: [(f32, f32, f32); 7] = [
    (0.25, -0.25, -0.25),
    (0.5, 0.05, 0.5),
    (0.75, -0.25, -0.2),
    (1.0, 1.0, 0.2),
    (1.5, 0.25, 0.25),
    (2.0, 0.4, 0.05),
    (3.0, 0.1, 0.0),
];

/// Amplitudes in mg, by frequency.
pub(super) struct Amplitudes([f32; BINS]);

impl Amplitudes {
    pub(super) fn at(&self, hz: f32) -> f32 {
        let place = hz / BIN_HZ;
        match self.0.get(place as usize..place as usize + 2) {
            Some([below, above]) => below + (above - below) * place.fract(),
            _ => 0.0,
        }
    }

    /// The amplitude of one sine with the power of the band.
    pub(super) fn within(&self, low_hz: f32, high_hz: f32) -> f32 {
        const TAPER_WIDTH_BINS: f32 = 1.5 * FFT_SIZE as f32 / WINDOW as f32;
        let band = self.0.iter().take((high_hz / BIN_HZ) as usize).skip((low_hz / BIN_HZ) as usize);
        (band.map(|mg| mg * mg).sum::<f32>() / TAPER_WIDTH_BINS).sqrt()
    }

    pub(super) fn total(&self) -> f32 {
        self.within(0.5, f32::INFINITY)
    }
}

/// Neither part depends on how the sensor is turned.
pub(super) struct Rhythm {
    /// Of the acceleration's magnitude.
    pub(super) bounce: Amplitudes,
    /// Of the acceleration across gravity.
    pub(super) sway: Amplitudes,
}

pub(super) struct RhythmMeter {
    fourier: Fourier,
    taper: Vec<f32>,
}

impl RhythmMeter {
    pub(super) fn new() -> Self {
        let taper = hann(WINDOW).iter().map(|weight| weight * 4.0 / WINDOW as f32).collect();
        Self { fourier: Fourier::new(FFT_SIZE), taper }
    }

    pub(super) fn measure(&mut self, window_mg: &[Vector; WINDOW], magnitudes_mg: &[f32; WINDOW]) -> Rhythm {
        let up = direction(mean(window_mg));
        let (mut vertical, mut power) = ([Complex32::ZERO; BINS], [0.0; BINS]);
        for (axis, share) in up.into_iter().enumerate() {
            let bins = self.fourier.transform(&window_mg.map(|mg| mg[axis]), &self.taper);
            for ((vertical, power), bin) in vertical.iter_mut().zip(&mut power).zip(bins) {
                *vertical += bin * share;
                *power += bin.norm_sqr();
            }
        }
        let bins = self.fourier.transform(magnitudes_mg, &self.taper);
        Rhythm {
            bounce: Amplitudes(from_fn(|bin| bins[bin].norm_sqr().sqrt())),
            sway: Amplitudes(from_fn(|bin| (power[bin] - vertical[bin].norm_sqr()).max(0.0).sqrt())),
        }
    }
}

impl Rhythm {
    /// The step rate, supposing that these are steps.
    pub(super) fn step_hz(&self) -> f32 {
        // A harder bounce makes a quicker step likelier, which settles most doubts between a rate and its double.
        let ramp = |from_mg: f32, to_mg: f32| ((self.bounce.total() - from_mg) / (to_mg - from_mg)).clamp(0.0, 1.0);
        let likely = ((1.45 + 0.35 * ramp(70.0, 220.0) + 0.9 * ramp(400.0, 800.0)) / SLOWEST_STEP_HZ).ln();
        let mut best = (0.0, SLOWEST_STEP_HZ);
        for candidate in 0..CANDIDATES {
            let log_ratio = 0.02 * candidate as f32;
            let step_hz = SLOWEST_STEP_HZ * log_ratio.exp();
            let score = self.score(step_hz) * (-0.5 * ((log_ratio - likely) / 0.43).powi(2)).exp();
            if score > best.0 {
                best = (score, step_hz);
            }
        }
        self.refine(best.1)
    }

    fn score(&self, step_hz: f32) -> f32 {
        let weighed = |(multiple, bounce, sway): (f32, f32, f32)| {
            bounce * self.bounce.at(multiple * step_hz) + sway * self.sway.at(multiple * step_hz)
        };
        HARMONICS.into_iter().map(weighed).sum()
    }

    /// Averages the rates given by the exact peaks of the first harmonics.
    fn refine(&self, step_hz: f32) -> f32 {
        let power = |bin: usize| self.bounce.0[bin].powi(2) + 0.3 * self.sway.0[bin].powi(2) + 1e-3;
        let (mut sum_hz, mut weights) = (step_hz, 1.0);
        for multiple in [0.5, 1.0, 1.5] {
            let near = ((multiple * step_hz / BIN_HZ).round() as usize).clamp(2, BINS - 3);
            let is_peak = |&bin: &usize| power(bin) >= power(bin - 1).max(power(bin + 1));
            let Some(peak) = (near - 1..=near + 1).find(is_peak) else { continue };
            let offset = vertex_offset(power(peak - 1).ln(), power(peak).ln(), power(peak + 1).ln());
            let weight = power(peak) * multiple * multiple;
            sum_hz += weight * (peak as f32 + offset) * BIN_HZ / multiple;
            weights += weight;
        }
        sum_hz / weights
    }
}
