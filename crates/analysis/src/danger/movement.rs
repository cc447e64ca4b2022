//! Whether the movement of the device could account for the waves in its ECG.

use crate::Run;
use std::collections::VecDeque;
use std::f64::consts::TAU;

const KEPT_S: f64 = 4.0;
/// Faster samples add nothing below 12 Hz, and are skipped.
const CLOSEST_S: f64 = 0.015;
/// A heartbeat and breathing move a chest by a few mg; brushing teeth or walking moves it by a hundred or more.
const MOVING_OVER_MG: f32 = 60.0;
/// This share of the movement's power at the wave's frequency is no chance.
const IN_STEP_OVER: f32 = 0.2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Blame {
    /// Still, or not measured.
    None,
    Moving,
    /// It moves at the wave's own frequency, or at half of it as a stride does.
    InStep,
}

#[derive(Default)]
pub(super) struct Movement {
    samples: VecDeque<(f64, [f32; 3])>,
}

impl Movement {
    pub(super) fn push(&mut self, run: Run<[f32; 3]>) {
        for (t_s, mg) in run.samples().filter(|(_, mg)| mg.iter().all(|mg| mg.abs() < 1e6)) {
            if self.samples.back().is_none_or(|(last_s, _)| t_s >= last_s + CLOSEST_S) {
                self.samples.push_back((t_s, mg));
            }
            while self.samples.front().is_some_and(|(first_s, _)| *first_s < t_s - KEPT_S) {
                self.samples.pop_front();
            }
        }
    }

    pub(super) fn blame(&self, t_s: f64, wave_hz: f32) -> Blame {
        let count = self.samples.len() as f32;
        if count < 16.0 || self.samples.back().is_some_and(|(last_s, _)| t_s - last_s > KEPT_S) {
            return Blame::None;
        }
        let (mut power, mut in_step) = (0.0, [0.0; 2]);
        for axis in 0..3 {
            let mean_mg = self.samples.iter().map(|(_, mg)| mg[axis]).sum::<f32>() / count;
            let mut sums = [[0.0; 2]; 2];
            for (at_s, mg) in &self.samples {
                let mg = mg[axis] - mean_mg;
                power += mg * mg / count;
                for (sum, hz) in sums.iter_mut().zip([wave_hz, wave_hz / 2.0]) {
                    let (sine, cosine) = ((TAU * (t_s - at_s)) as f32 * hz).sin_cos();
                    *sum = [sum[0] + mg * sine / count, sum[1] + mg * cosine / count];
                }
            }
            in_step.iter_mut().zip(sums).for_each(|(total, [a, b])| *total += 2.0 * (a * a + b * b));
        }
        match power > MOVING_OVER_MG * MOVING_OVER_MG {
            false => Blame::None,
            true if in_step[0] + in_step[1] > IN_STEP_OVER * power => Blame::InStep,
            true => Blame::Moving,
        }
    }
}
