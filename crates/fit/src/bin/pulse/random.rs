//! Random numbers for the simulator.

use crate::session::RATE_HZ;
use fastrand::Rng;
pub(crate) use tactus_fit::between;
use tactus_fit::unit_noise;

pub(crate) fn log_between(rng: &mut Rng, low: f32, high: f32) -> f32 {
    between(rng, low.ln(), high.ln()).exp()
}

/// Smooth noise with a deviation of 1, which forgets in about `memory_s`.
pub(crate) struct Wander {
    renewal: f32,
    rough: f32,
    smooth: f32,
}

impl Wander {
    pub(crate) fn new(memory_s: f32, rng: &mut Rng) -> Self {
        let start = unit_noise(rng);
        Self { renewal: 1.0 - (-2.0 / (memory_s * RATE_HZ)).exp(), rough: start, smooth: start }
    }

    pub(crate) fn next(&mut self, rng: &mut Rng) -> f32 {
        self.rough += self.renewal * (2.0 / self.renewal.sqrt() * unit_noise(rng) - self.rough);
        self.smooth += self.renewal * (self.rough - self.smooth);
        self.smooth
    }
}
