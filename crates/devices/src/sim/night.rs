//! A scripted night's sleep, for demos.

use super::{Gait, Posture, WearerState};

#[derive(Clone, Copy, PartialEq)]
enum Depth {
    Wake,
    Light,
    Deep,
    Rem,
}
use Depth::{Deep, Light, Rem, Wake};

/// Stages with their minutes. Seven and a half hours in, where an alarm's window would open, the sleeper is in REM.
#[rustfmt::skip]
const SCRIPT: [(Depth, f64); 18] = [
    (Wake, 14.0), (Light, 16.0), (Deep, 45.0), (Light, 20.0), (Rem, 12.0),
    (Light, 30.0), (Deep, 32.0), (Light, 22.0), (Rem, 24.0), (Wake, 6.0),
    (Light, 44.0), (Deep, 14.0), (Light, 25.0), (Rem, 30.0), (Wake, 3.0),
    (Light, 85.0), (Rem, 34.0), (Light, 60.0),
];

impl WearerState {
    /// A healthy sleeper `t_s` after going to bed, who wakes after eight and a half hours.
    pub fn night(seed: u64, t_s: f64) -> Self {
        let (mut stage, mut into_s) = (Wake, t_s);
        for (scripted, length_min) in SCRIPT {
            if into_s < 60.0 * length_min {
                stage = scripted;
                break;
            }
            into_s -= 60.0 * length_min;
        }
        // The last figure is the chance of moving in any 20 s.
        let (bpm, wander_bpm, variability_ms, restlessness) = match stage {
            Wake => (66.0, 9.0, 32.0, 0.5),
            Light => (55.0, 2.5, 50.0, 0.012),
            Deep => (55.0, 0.6, 58.0, 0.0),
            Rem => (61.0, 10.0, 38.0, 0.002),
        };
        let mut rng = fastrand::Rng::with_seed((seed << 32) ^ (t_s / 20.0) as u64);
        let moves = rng.f64() < restlessness || (stage == Light && into_s < 15.0);
        Self {
            heart_rate_bpm: bpm + wander_bpm * (rng.f64() - 0.5) + if moves { 12.0 } else { 0.0 },
            variability_ms,
            posture: Posture::Lying,
            gait: if moves { Gait::Fidgeting } else { Gait::Still },
            ..Self::default()
        }
    }
}
