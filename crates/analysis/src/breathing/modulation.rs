//! One property of the recent beats, as a signal of its own.

use crate::dsp::{Fourier, median, tukey};
use std::collections::VecDeque;
use tactus_record::{Reading, Reason};

pub(super) const RATE_HZ: f64 = 2.0;
const WINDOW_S: f64 = 32.0;
const SHORTEST_S: f64 = 18.0;
/// A longer stretch without beats starts the window afresh.
const MAX_HOLE_S: f64 = 8.0;
const MAX_POINTS: usize = 160;
/// Steps are cut to this many times the median one, so that one odd beat cannot fill the spectrum.
const LARGEST_STEP: f64 = 2.5;

#[derive(Default)]
pub(super) struct Modulation {
    /// Times and values.
    points: VecDeque<(f64, f64)>,
    resolution: f64,
    /// How much it moved at the last spectrum, in multiples of its resolution.
    pub(super) depth: f64,
    taper: Vec<f32>,
}

impl Modulation {
    /// Changes smaller than `resolution` are taken for rounding.
    pub(super) fn push(&mut self, t_s: f64, value: f64, resolution: f64) {
        if !(t_s.is_finite() && value.is_finite()) {
            return;
        }
        if self.points.back().is_some_and(|&(last_s, _)| t_s <= last_s || t_s - last_s > MAX_HOLE_S) {
            self.points.clear();
        }
        while self.points.len() >= MAX_POINTS || self.points.front().is_some_and(|(at_s, _)| t_s - at_s > WINDOW_S) {
            self.points.pop_front();
        }
        self.points.push_back((t_s, value));
        self.resolution = resolution;
    }

    /// The spectrum of its steps. That of its values would be ruled by the slow swings of blood pressure.
    pub(super) fn power(&mut self, t_s: f64, fourier: &mut Fourier) -> Reading<Vec<f32>> {
        let &(last_s, _) = self.points.back().filter(|(last_s, _)| t_s - last_s <= MAX_HOLE_S).ok_or(Reason::NoData)?;
        let span_s = last_s - self.points[0].0;
        if span_s < SHORTEST_S {
            return Err(Reason::Settling);
        }
        let even = self.resampled((span_s * RATE_HZ) as usize);
        let steps = || even.windows(2).map(|pair| pair[1] - pair[0]);
        let usual = median(&mut steps().map(f64::abs).collect::<Vec<_>>()).unwrap_or(0.0);
        self.depth = usual * RATE_HZ / self.resolution;
        if self.depth <= 1.0 {
            return Err(Reason::WeakSignal);
        }
        let steps: Vec<f32> = steps().map(|step| (step / usual).clamp(-LARGEST_STEP, LARGEST_STEP) as f32).collect();
        if self.taper.len() != steps.len() {
            self.taper = tukey(steps.len(), 0.5);
        }
        Ok(fourier.transform(&steps, &self.taper).iter().map(|bin| bin.norm_sqr()).collect())
    }

    fn resampled(&mut self, count: usize) -> Vec<f64> {
        let (points, mut next, mut even) = (&*self.points.make_contiguous(), 1, vec![0.0; count]);
        for (value, index) in even.iter_mut().zip(0..) {
            let t_s = points[0].0 + f64::from(index) / RATE_HZ;
            while next + 1 < points.len() && points[next].0 < t_s {
                next += 1;
            }
            let ((from_s, from), (to_s, to)) = (points[next - 1], points[next]);
            *value = from + (to - from) * (t_s - from_s) / (to_s - from_s);
        }
        even
    }
}
