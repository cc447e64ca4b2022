//! How hard the wearer has been moving, by the pulse sensor's own accelerometer.

use super::wave::{Wave, cells};
use crate::Run;

/// Acceleration in the pulse's band above which the wearer counts as moving.
const MOVING_MG: f64 = 20.0;
const MOVING_WINDOW_S: f64 = 8.0;
/// About 40 mg, which the hands of a gentle cyclist reach.
const EXERCISE_LEVEL: f32 = 0.25;
/// A heart takes about the second of these to answer a change of pace, and the last to settle.
const MEMORIES_S: [f32; 3] = [3.0, 20.0, 90.0];

#[derive(Default)]
pub(super) struct Effort {
    /// x, y, z, and the size of all three, which has harmonics that they lack.
    axes: [Wave; 4],
    is_moving: bool,
    pub(super) is_known: bool,
    /// For each of [`MEMORIES_S`]: about 0 at rest, 1 for a walk and 2 for a run.
    pub(super) levels: [f32; 3],
}

impl Effort {
    pub(super) fn push(&mut self, run: Run<[f32; 3]>) {
        for (t_s, mg) in run.samples() {
            let size_mg = mg.iter().map(|mg| mg * mg).sum::<f32>().sqrt();
            self.axes.iter_mut().zip([mg[0], mg[1], mg[2], size_mg]).for_each(|(axis, mg)| axis.push(t_s, mg));
        }
    }

    pub(super) fn second(&mut self, t_s: f64) {
        let live = || self.axes[..3].iter().filter(|axis| axis.reaches(t_s));
        let rms_mg = |seconds: f64| {
            (live().flat_map(|axis| axis.band(seconds)).map(|mg| mg * mg).sum::<f64>() / cells(seconds) as f64).sqrt()
        };
        (self.is_known, self.is_moving) = (live().next().is_some(), rms_mg(MOVING_WINDOW_S) > MOVING_MG);
        let level = (rms_mg(1.0).min(2000.0) as f32 / 130.0).ln_1p();
        for (usual, memory_s) in self.levels.iter_mut().zip(MEMORIES_S) {
            *usual += (level + 1e-6 - *usual) / memory_s;
        }
    }

    pub(super) fn is_exercising(&self) -> bool {
        self.levels[0] >= EXERCISE_LEVEL
    }

    /// The acceleration, while the wearer is moving.
    pub(super) fn motion(&self) -> Option<&[Wave]> {
        self.is_moving.then_some(&self.axes)
    }
}
