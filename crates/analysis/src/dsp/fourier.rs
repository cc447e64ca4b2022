//! The spectrum of a window of samples.

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection};

/// Samples are real, so they are taken in pairs as complex numbers, and a transform of half the size will do.
pub(crate) struct Fourier {
    fft: Radix4<f32>,
    pairs: Vec<Complex32>,
    /// What each bin of the odd samples is multiplied by.
    turns: Vec<Complex32>,
    bins: Vec<Complex32>,
    spectrum: Vec<Complex32>,
}

impl Fourier {
    /// `size` is a power of two.
    pub(crate) fn new(size: usize) -> Self {
        let turn = |bin: usize| {
            let (sin, cos) = (std::f64::consts::TAU * bin as f64 / size as f64).sin_cos();
            Complex32::new(-0.5 * sin as f32, -0.5 * cos as f32)
        };
        let [pairs, bins, spectrum] = [(); 3].map(|()| vec![Complex32::ZERO; size / 2]);
        let turns = (0..size / 2).map(turn).collect();
        Self { fft: Radix4::new(size / 2, FftDirection::Forward), pairs, turns, bins, spectrum }
    }

    /// The bins below half the sampling rate, after removing the mean, tapering and padding with zeros.
    pub(crate) fn transform(&mut self, samples: &[f32], taper: &[f32]) -> &[Complex32] {
        let mean = samples.iter().sum::<f32>() / samples.len() as f32;
        self.pairs.fill(Complex32::ZERO);
        let slots = self.pairs.iter_mut().flat_map(|pair| [&mut pair.re, &mut pair.im]);
        for ((slot, sample), weight) in slots.zip(samples).zip(taper) {
            *slot = (sample - mean) * weight;
        }
        self.fft.process_outofplace_with_scratch(&mut self.pairs, &mut self.bins, &mut []);
        self.spectrum[0] = Complex32::new(self.bins[0].re + self.bins[0].im, 0.0);
        let mirrored = self.bins[1..].iter().zip(self.bins[1..].iter().rev().map(Complex32::conj));
        for ((bin, (own, mirror)), turn) in self.spectrum[1..].iter_mut().zip(mirrored).zip(&self.turns[1..]) {
            *bin = 0.5 * (own + mirror) + turn * (own - mirror);
        }
        &self.spectrum
    }
}

pub(crate) fn hann(length: usize) -> Vec<f32> {
    tukey(length, 1.0)
}

/// A taper that is flat but for `tapered_share` of its length.
pub(crate) fn tukey(length: usize, tapered_share: f32) -> Vec<f32> {
    let mut taper = vec![1.0; length];
    let tapered = tapered_share * length as f32;
    for index in 0..(tapered / 2.0) as usize {
        taper[index] = (std::f32::consts::PI * (index as f32 + 0.5) / tapered).sin().powi(2);
        taper[length - 1 - index] = taper[index];
    }
    taper
}

/// How far the top of the parabola through three evenly spaced values lies from the middle one, in steps.
pub(crate) fn vertex_offset(before: f32, top: f32, after: f32) -> f32 {
    let curvature = before - 2.0 * top + after;
    if curvature < 0.0 { (0.5 * (before - after) / curvature).clamp(-0.5, 0.5) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_bin_is_the_sum_that_defines_it() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (size, length) in [(8, 8), (64, 37), (256, 63), (512, 400), (2048, 2048)] {
            let samples: Vec<f32> = (0..length).map(|_| rng.f32()).collect();
            let (mean, taper) = (samples.iter().sum::<f32>() / length as f32, hann(length));
            let bins = Fourier::new(size).transform(&samples, &taper).to_vec();
            assert_eq!(bins.len(), size / 2);
            for (bin, got) in bins.iter().enumerate() {
                let angle = |at: usize| -std::f32::consts::TAU * (bin * at % size) as f32 / size as f32;
                let term = |at: usize| Complex32::from_polar((samples[at] - mean) * taper[at], angle(at));
                assert!((got - (0..length).map(term).sum::<Complex32>()).norm() < 1e-3, "bin {bin} of {size}");
            }
        }
    }
}
