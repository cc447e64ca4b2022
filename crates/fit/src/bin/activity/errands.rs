//! Life at home, which the labelled sets lack: short walks with turns and pauses, and an arm that works above the elbow.

use crate::recordings::Samples;
use fastrand::Rng;
use std::array::from_fn;
use std::f32::consts::{PI, TAU};
use std::ops::Range;
use tactus_fit::{between, unit_noise};

const RATE_HZ: f32 = 50.0;
const GRAVITY_MPS2: f32 = 9.81;

pub(crate) struct Errands {
    pub(crate) samples: Samples,
    /// When each walk lasted.
    pub(crate) walks_s: Vec<Range<f32>>,
    pub(crate) step_hz: f32,
    pub(crate) steps: f32,
}

impl Errands {
    /// How many of the five seconds before `t_s` were walked.
    pub(crate) fn walked_s(&self, t_s: f32) -> f32 {
        self.walks_s.iter().map(|walk| (walk.end.min(t_s) - walk.start.max(t_s - 5.0)).max(0.0)).sum()
    }
}

/// `count` walks with a number of steps from `steps`, cut from the middle of a real walk of `step_hz`. They are played at
/// `pace`, more gently if slowly, with uneven steps and a slower, softer turn now and then. The wearer stands between them.
pub(crate) fn errands(
    walk: &Samples,
    step_hz: f32,
    pace: f32,
    count: usize,
    steps: Range<u32>,
    rng: &mut Rng,
) -> Errands {
    let at = |t_s: f32| -> [f32; 3] {
        let next = walk.partition_point(|sample| sample.0 <= f64::from(t_s)).clamp(1, walk.len() - 1);
        let ((from_s, from), (to_s, to)) = (walk[next - 1], walk[next]);
        let share = ((f64::from(t_s) - from_s) / (to_s - from_s)).clamp(0.0, 1.0) as f32;
        from_fn(|axis| from[axis] + share * (to[axis] - from[axis]))
    };
    let (strength, unevenness) = (pace.powf(between(rng, 0.7, 1.8)), between(rng, 0.01, 0.05 + 0.12 * (1.1 - pace)));
    let mut errands = Errands { samples: Vec::new(), walks_s: Vec::new(), step_hz: pace * step_hz, steps: 0.0 };
    let (mut gravity_mg, sway_mg) = (None, between(rng, 2.0, 12.0));
    for _ in 0..count {
        let steps = rng.u32(steps.clone()) as f32;
        let from_s = between(rng, 20.0, walk[walk.len() - 1].0 as f32 - 20.0 - steps / step_hz);
        let own_mg: [f32; 3] = from_fn(|axis| (0..200).map(|at_s| at(from_s + 0.05 * at_s as f32)[axis] / 200.0).sum());
        let standing_mg = own_mg.map(|mg| 1000.0 * mg / own_mg.iter().map(|mg| mg * mg).sum::<f32>().sqrt());
        let gravity_mg = gravity_mg.get_or_insert(standing_mg);
        let mut add = |moved_mg: [f32; 3], samples: &mut Samples, rng: &mut Rng| {
            *gravity_mg = from_fn(|axis| gravity_mg[axis] + 0.03 * (standing_mg[axis] - gravity_mg[axis]));
            let mg = from_fn(|axis| gravity_mg[axis] + moved_mg[axis] + sway_mg * unit_noise(rng));
            samples.push((samples.len() as f64 / f64::from(RATE_HZ), mg));
        };
        (0..(RATE_HZ * between(rng, 1.0, 5.0)) as u32).for_each(|_| add([0.0; 3], &mut errands.samples, rng));
        let (start_s, turn) = (errands.samples.len() as f32 / RATE_HZ, between(rng, 0.0, 2.0 * steps));
        let (mut step, mut own) = (0.0_f32, [1.0; 2]);
        while step < steps {
            let turning = 1.0 / (1.0 + ((step - turn) / 1.5).powi(4));
            let size = strength * own[1] * (1.0 - 0.35 * turning) * (0.3 + 0.7 * step.min(steps - step)).min(1.0);
            let mg = at(from_s + step / step_hz);
            add(from_fn(|axis| size * (mg[axis] - standing_mg[axis])), &mut errands.samples, rng);
            let next = step + own[0] * (1.0 - 0.15 * turning) * pace * step_hz / RATE_HZ;
            if next.floor() > step.floor() {
                own = [unevenness, 2.0 * unevenness].map(|spread| (spread * unit_noise(rng)).exp());
            }
            step = next;
        }
        errands.walks_s.push(start_s..errands.samples.len() as f32 / RATE_HZ);
        errands.steps += steps;
        (0..(RATE_HZ * between(rng, 1.0, 6.0)) as u32).for_each(|_| add([0.0; 3], &mut errands.samples, rng));
    }
    errands
}

/// Half a minute of combing, wiping or drying: a raised forearm that swings about the elbow and twists as it goes.
pub(crate) fn raised_forearm(rng: &mut Rng) -> Samples {
    let (stroke_hz, raised) = (between(rng, 0.5, 1.2) * between(rng, 1.0, 1.8), between(rng, 0.5, 1.0) * PI);
    let (swing, forearm_m) = (between(rng, 0.15, 0.6) / stroke_hz.max(1.0), between(rng, 0.15, 0.3));
    let (twist, twist_phase, lopsidedness) = (between(rng, 0.0, 0.6), TAU * rng.f32(), between(rng, -0.2, 0.2));
    let elbow_m = [(); 3].map(|()| between(rng, -0.06, 0.06) / stroke_hz.max(1.0));
    let (elbow_phase, unevenness, noise_mg) =
        (between(rng, -0.8, 0.8), between(rng, 0.0, 0.15), between(rng, 3.0, 45.0));
    let (mut phase, mut aim, mut own) = (0.0_f32, [1.0; 2], [1.0; 2]);
    let sample = |index: u32| {
        own = from_fn(|at| own[at] + 0.08 * (aim[at] - own[at]));
        let (turn, swing) = (TAU * stroke_hz * own[0], swing * own[1]);
        phase += turn / RATE_HZ;
        if phase > TAU {
            (phase, aim) = (phase - TAU, [unevenness, 1.5 * unevenness].map(|spread| (spread * unit_noise(rng)).exp()));
        }
        // From hanging straight down.
        let angle = raised + swing * (phase.sin() + lopsidedness * (2.0 * phase).sin());
        let speed = swing * turn * (phase.cos() + 2.0 * lopsidedness * (2.0 * phase).cos());
        let hastening = -swing * turn * turn * (phase.sin() + 4.0 * lopsidedness * (2.0 * phase).sin());
        let [up, forward, side] = elbow_m.map(|metres| -metres * turn * turn * (phase + elbow_phase).sin());
        let along = (GRAVITY_MPS2 + up) * angle.cos() - forward * angle.sin() + forearm_m * speed * speed;
        let across = (GRAVITY_MPS2 + up) * angle.sin() + forward * angle.cos() + forearm_m * hastening;
        let (sine, cosine) = (twist * (phase + twist_phase).sin()).sin_cos();
        let mps2 = [along, across * cosine + side * sine, side * cosine - across * sine];
        (
            f64::from(index) / f64::from(RATE_HZ),
            mps2.map(|mps2| 1000.0 * mps2 / GRAVITY_MPS2 + noise_mg * unit_noise(rng)),
        )
    };
    (0..30 * RATE_HZ as u32).map(sample).collect()
}

/// As a phone logs it with gravity taken out.
pub(crate) fn without_gravity(samples: &Samples) -> Samples {
    let (mut last_s, mut gravity_mg) = samples[0];
    let sample = |&(t_s, mg): &(f64, [f32; 3])| {
        let share = ((t_s - std::mem::replace(&mut last_s, t_s)) as f32 * 1.5).min(1.0);
        gravity_mg = from_fn(|axis| gravity_mg[axis] + share * (mg[axis] - gravity_mg[axis]));
        (t_s, from_fn(|axis| mg[axis] - gravity_mg[axis]))
    };
    samples.iter().map(sample).collect()
}
