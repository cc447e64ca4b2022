//! Movement that the labelled sets lack: slower and gentler gaits, slow sensors, plain rhythms, and vehicles.

use crate::recordings::Samples;
use fastrand::Rng;
use std::array::from_fn;
use std::f32::consts::TAU;
use tactus_fit::{between, unit_noise};

const RATE_HZ: f32 = 50.0;

/// With its step rate.
type Walk = (Samples, f32);

/// The same movement at another pace and strength, sampled at `rate_hz`. Strength is given along gravity and across it.
pub(crate) fn replayed(samples: &Samples, pace: f32, [strength, across]: [f32; 2], rate_hz: f32) -> Samples {
    let mut gravity_mg = samples[0].1;
    let mut replay = Vec::new();
    for pair in samples.windows(2) {
        let ((from_s, from_mg), (to_s, to_mg)) = (pair[0], pair[1]);
        gravity_mg = from_fn(|axis| gravity_mg[axis] + (from_mg[axis] - gravity_mg[axis]) * (to_s - from_s) as f32);
        // A gentler swing also flings the sensor outwards less.
        let size_mg = gravity_mg.iter().map(|mg| mg * mg).sum::<f32>().sqrt();
        let rest = (1000.0 + (size_mg - 1000.0) * strength) / size_mg;
        loop {
            let t_s = replay.len() as f64 / f64::from(rate_hz);
            let share = ((t_s * f64::from(pace) - from_s) / (to_s - from_s)) as f32;
            if share >= 1.0 {
                break;
            }
            let moved = |axis: usize| from_mg[axis] + (to_mg[axis] - from_mg[axis]) * share - gravity_mg[axis];
            let lift = (0..3).map(|axis| moved(axis) * gravity_mg[axis]).sum::<f32>() / (size_mg * size_mg);
            let upward = rest + lift * (strength - across);
            replay.push((t_s, from_fn(|axis| gravity_mg[axis] * upward + moved(axis) * across)));
        }
    }
    replay
}

/// Noise that rings at one frequency, as a sprung body does.
struct Resonance {
    feedback: [f32; 2],
    gain: f32,
    last: [f32; 2],
}

impl Resonance {
    fn new(hz: f32, sharpness: f32, rms_mg: f32) -> Self {
        let turn = TAU * hz / RATE_HZ;
        let radius = (-turn / (2.0 * sharpness)).exp();
        let [a, b] = [2.0 * radius * turn.cos(), -radius * radius];
        let variance = (1.0 - b) / ((1.0 + b) * ((1.0 - b).powi(2) - a * a));
        Self { feedback: [a, b], gain: rms_mg / variance.sqrt(), last: [0.0; 2] }
    }

    fn next(&mut self, push: f32) -> f32 {
        self.last = [self.feedback[0] * self.last[0] + self.feedback[1] * self.last[1] + push, self.last[0]];
        self.last[0] * self.gain
    }
}

/// A recording made on the spot, as if in a car or a train: suspension, sway, wheel hop, bumps, bends and rail joints.
pub(crate) fn driven(samples: &Samples, rng: &mut Rng) -> Samples {
    let roughness = if rng.u8(..4) == 0 { between(rng, 0.0, 0.4) } else { 1.0 };
    let mut ring = |hz: [f32; 2], sharpness: f32, rms_mg: [f32; 2]| {
        let (hz, sharpness) = (between(rng, hz[0], hz[1]), between(rng, 1.0, sharpness));
        Resonance::new(hz, sharpness, roughness * between(rng, rms_mg[0], rms_mg[1]))
    };
    let mut up = [ring([1.0, 2.4], 4.0, [15.0, 85.0]), ring([3.0, 13.0], 3.0, [10.0, 90.0])];
    let mut across = [(); 2].map(|()| [ring([0.4, 3.0], 5.0, [5.0, 50.0]), ring([0.05, 0.2], 1.1, [10.0, 90.0])]);
    let (joint_hz, joint_push) = (between(rng, 0.6, 2.4), if rng.u8(..3) == 0 { between(rng, 2.0, 8.0) } else { 0.0 });
    let (hum_hz, hum_mg) = (between(rng, 0.7, 3.0), between(rng, -40.0 * roughness, 42.0).max(0.0));
    let rock_mg = hum_mg * between(rng, -1.0, 3.0).max(0.0);
    let mut ride = replayed(samples, 1.0, [roughness * between(rng, 0.0, 1.2); 2], RATE_HZ);
    let mut gravity = ride[0].1.map(|mg| mg / 1000.0);
    for (t_s, mg) in &mut ride {
        gravity = from_fn(|axis| gravity[axis] + (mg[axis] / 1000.0 - gravity[axis]) * 0.05);
        let joint = if (*t_s as f32 * joint_hz).fract() < joint_hz / RATE_HZ { joint_push } else { 0.0 };
        let bump = if rng.u16(..400) == 0 { 12.0 * unit_noise(rng) } else { 0.0 };
        let lift_mg = up[0].next(unit_noise(rng) + bump + joint / 3.0) + up[1].next(unit_noise(rng) + bump + joint);
        let lift_mg = lift_mg + hum_mg * (TAU * hum_hz * *t_s as f32).sin();
        let [sway_mg, surge_mg] =
            across.each_mut().map(|[quick, slow]| quick.next(unit_noise(rng)) + slow.next(unit_noise(rng)));
        let sway_mg = sway_mg + rock_mg * (TAU * hum_hz / 2.0 * *t_s as f32).sin();
        let [x, y, z] = gravity;
        let shove_mg = [sway_mg * y + surge_mg * z, -sway_mg * x + surge_mg * z, -surge_mg * (x + y)];
        *mg = from_fn(|axis| mg[axis] + lift_mg * gravity[axis] + shove_mg[axis]);
    }
    ride
}

/// Half a minute of a trunk that bounces with each step and sways with each stride. No set has a chest or hip sensor.
pub(crate) fn trunk_gait(running: bool, rng: &mut Rng) -> Walk {
    let (step_hz, bounce_mg) = if running {
        (between(rng, 2.4, 3.4), between(rng, 550.0, 1300.0))
    } else {
        (between(rng, 0.95, 2.3), between(rng, 90.0, 520.0))
    };
    let plainness = if rng.u8(..3) == 0 { 12.0 } else { 1.0 };
    // The axis, the harmonic of the stride, and the most that it may be beside the bounce.
    let parts =
        [(2, 4.0, 0.5), (2, 6.0, 0.2), (2, 1.0, 0.2), (0, 2.0, 0.7), (0, 1.0, 0.8), (1, 1.0, 0.5), (1, 3.0, 0.3)];
    let drawn = |(axis, harmonic, most): (usize, f32, f32)| {
        (axis, harmonic, bounce_mg * between(rng, -most * plainness, most).max(0.0), TAU * rng.f32())
    };
    let parts: Vec<_> = parts.into_iter().map(drawn).chain([(2, 2.0, bounce_mg, 0.0)]).collect();
    gait(step_hz, 1000.0, &parts, between(rng, -20.0, 40.0).max(0.0), rng)
}

/// Half a minute of a walker's widely swinging arm, whose outward pull can all but cancel the bounce of the steps.
pub(crate) fn swinging_arm(rng: &mut Rng) -> Walk {
    let (step_hz, swing_mg) = (between(rng, 1.4, 2.15), between(rng, 200.0, 550.0) * between(rng, 0.0, 2.0).max(1.0));
    // The axis, the harmonic of the stride, and its least and greatest size.
    let parts =
        [(2, 1.0, 0.0, 0.5 * swing_mg), (2, 2.0, 40.0, 0.6 * swing_mg), (2, 3.0, 0.0, 60.0), (2, 4.0, 20.0, 140.0)];
    let parts = parts.into_iter().chain([(0, 1.0, swing_mg, swing_mg), (1, 1.0, 0.0, swing_mg), (0, 2.0, 0.0, 120.0)]);
    let parts: Vec<_> =
        parts.map(|(axis, harmonic, low, high)| (axis, harmonic, between(rng, low, high), TAU * rng.f32())).collect();
    gait(step_hz, 1000.0 + swing_mg * between(rng, 0.2, 0.7), &parts, between(rng, 0.0, 80.0), rng)
}

/// Each part is an axis, a harmonic of the stride, an amplitude and a phase.
fn gait(step_hz: f32, pull_mg: f32, parts: &[(usize, f32, f32, f32)], noise_mg: f32, rng: &mut Rng) -> Walk {
    let (mut wander, mut stride) = (Resonance::new(0.2, 1.0, between(rng, 0.0, 0.03) * (1.8 / step_hz).max(1.0)), 0.0);
    let sample = |index| {
        stride += TAU * step_hz / 2.0 / RATE_HZ * (1.0 + wander.next(unit_noise(rng)));
        let mut mg = [0.0, 0.0, pull_mg];
        for &(axis, harmonic, amplitude_mg, phase) in parts {
            mg[axis] += amplitude_mg * (harmonic * stride + phase).sin();
        }
        (f64::from(index) / f64::from(RATE_HZ), mg.map(|mg| mg + noise_mg * unit_noise(rng)))
    };
    ((0..30 * RATE_HZ as u32).map(sample).collect(), step_hz)
}
