//! Puts gravity back into acceleration from which a phone has taken it.

use super::vector::{Vector, direction, dot, length, mean, minus, plus, scaled};

const ONE_G_MG: f32 = 1000.0;
/// Numbers in the wrong unit are all small. Gravity is taken to be missing only once there is this much movement.
const MOVED_MG: f32 = 25.0;
/// Jolts are measured across this many samples on either side.
const JOLT_REACH: usize = 2;

/// Whether a window lacks gravity, given whether the last one did.
pub(super) fn lacks_gravity(window_mg: &[Vector], lacked: bool) -> bool {
    let steady_mg = length(mean(window_mg));
    if lacked {
        return steady_mg < 0.6 * ONE_G_MG;
    }
    let size_mg = || window_mg.iter().map(|&mg| length(mg)).sum::<f32>() / window_mg.len().max(1) as f32;
    steady_mg < 0.15 * ONE_G_MG && size_mg() > MOVED_MG.max(2.5 * steady_mg)
}

/// What gravity would have added. A foot's landing jolts the body upwards, and more sharply than it falls back.
pub(super) fn likely_gravity_mg(window_mg: &[Vector]) -> Vector {
    let jolt = |near: &[Vector]| minus(scaled(near[JOLT_REACH], 2.0), plus(near[0], near[2 * JOLT_REACH]));
    let jolts = || window_mg.windows(2 * JOLT_REACH + 1).map(jolt);
    let mut up = direction(jolts().max_by(|&a, &b| dot(a, a).total_cmp(&dot(b, b))).unwrap_or_default());
    for _ in 0..6 {
        up = direction(jolts().fold([0.0; 3], |sum, jolt| plus(sum, scaled(jolt, dot(jolt, up)))));
    }
    let skew: f32 = window_mg.iter().map(|&mg| dot(mg, up).powi(3)).sum();
    if up == [0.0; 3] { [0.0, 0.0, ONE_G_MG] } else { scaled(up, ONE_G_MG.copysign(skew)) }
}
