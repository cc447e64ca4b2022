//! Made-up hearts, for what the recordings lack: extreme rates, tall T waves, heart block and long pauses.

use crate::chance::Chance;
use crate::clip::Clip;
use fastrand::Rng;

/// A bell curve, timed from the beat.
#[derive(Clone, Copy)]
struct Wave {
    delay_s: f64,
    width_s: f64,
    height: f64,
}

struct Shape {
    qrs: Vec<Wave>,
    /// At 60 bpm.
    t: Wave,
}

impl Shape {
    fn random(wide: bool, rng: &mut Rng) -> Self {
        let width_s = if wide { rng.between(0.016, 0.034) } else { rng.between(0.007, 0.015) };
        let height = if wide { rng.sign() * rng.scale(0.35, 2.2) } else { 1.0 };
        let mut qrs = vec![Wave { delay_s: 0.0, width_s, height }];
        for (side, deepest) in [(-1.0, 0.3), (1.0, 0.95)] {
            let (delay_s, width_s) = (side * width_s * rng.between(2.0, 3.2), width_s * rng.between(0.7, 1.3));
            qrs.push(Wave { delay_s, width_s, height: -height * deepest * rng.f64().powi(2) });
        }
        if wide && rng.chance(0.25) {
            qrs.push(Wave {
                delay_s: -rng.between(0.04, 0.07),
                width_s: 0.002,
                height: rng.sign() * rng.scale(0.5, 4.0),
            });
        }
        let size =
            if rng.chance(0.35) { rng.between(0.6, if wide { 1.3 } else { 2.0 }) } else { rng.between(0.05, 0.6) };
        let side = if rng.chance(if wide { 0.2 } else { 0.8 }) { 1.0 } else { -1.0 };
        let (delay_s, width_s) = (rng.between(0.19, 0.32) + width_s, rng.between(0.03, 0.06) + 0.4 * width_s);
        Self { qrs, t: Wave { delay_s, width_s, height: side * size * height } }
    }
}

pub(crate) fn simulated(rate_hz: f64, duration_s: f64, rng: &mut Rng) -> Clip {
    let mut clip = Clip::silent(rate_hz, duration_s);
    let usual_s = 60.0 / rng.scale(27.0, 235.0);
    let usual = Shape::random(usual_s > 0.4 && rng.chance(0.3), rng);
    let ectopic = Shape::random(true, rng);
    let fibrillating = usual_s > 0.35 && rng.chance(0.2);
    let p_height = if fibrillating { 0.0 } else { rng.sign() * rng.scale(0.05, 0.8) * usual.qrs[0].height };
    let p = Wave { delay_s: -rng.between(0.12, 0.24), width_s: rng.between(0.018, 0.032), height: p_height };
    let mut sometimes = |most: f64| if rng.chance(0.3) && usual_s > 0.45 { rng.between(0.0, most) } else { 0.0 };
    let (ectopic_share, early_share, blocked_share, pause_share) =
        (sometimes(0.5), sometimes(0.2), sometimes(0.4), sometimes(0.1));
    let unevenness = if fibrillating { rng.between(0.15, 0.35) } else { rng.scale(0.005, 0.05) };

    let (mut due_s, mut last_s) = (-rng.between(0.5, 2.5), -4.0);
    while due_s < duration_s + 1.0 {
        let is_ectopic = rng.chance(ectopic_share);
        let mut t_s = due_s;
        if is_ectopic || rng.chance(early_share) {
            t_s = (last_s + usual_s * rng.between(0.45, 0.85)).max(last_s + 0.28).max(due_s - usual_s);
        }
        let squeeze = (t_s - last_s).min(usual_s).sqrt().min(1.2);
        let squeezed =
            |wave: Wave| Wave { delay_s: wave.delay_s * squeeze, width_s: wave.width_s * squeeze.max(0.75), ..wave };
        if !is_ectopic {
            draw(&mut clip, t_s, squeezed(p));
        }
        if is_ectopic || (p.height / usual.qrs[0].height).abs() > 0.4 || !rng.chance(blocked_share) {
            let shape = if is_ectopic { &ectopic } else { &usual };
            let gain = if is_ectopic { rng.scale(0.6, 1.4) } else { (0.5 * unevenness * rng.bell()).exp() };
            for &wave in shape.qrs.iter().chain([&squeezed(shape.t)]) {
                draw(&mut clip, t_s, Wave { height: gain * wave.height, ..wave });
            }
            clip.beats_s.push(t_s);
        }
        let pause_s = if rng.chance(pause_share) { rng.between(0.5, 5.0) } else { 0.0 };
        due_s = if is_ectopic { due_s } else { t_s } + (usual_s * (unevenness * rng.bell()).exp()).max(0.25) + pause_s;
        last_s = t_s;
    }
    let hiss = rng.scale(0.001, 0.04);
    clip.samples.iter_mut().for_each(|sample| *sample += hiss * rng.bell());
    clip
}

/// A pacemaker's spikes: ahead of each beat, or at a steady rate that the heart ignores.
pub(crate) fn add_pacing(clip: &mut Clip, size: f64, rng: &mut Rng) {
    let times_s: Vec<f64> = if rng.chance(0.4) {
        let (first_s, every_s) = (rng.f64(), rng.between(0.6, 1.2));
        (0..(clip.duration_s() / every_s) as usize).map(|count| first_s + every_s * count as f64).collect()
    } else {
        let (ahead_s, share) = (rng.between(0.14, 0.32), if rng.bool() { 1.0 } else { rng.f64() });
        let paced = clip.beats_s.windows(2).filter(|pair| pair[1] - pair[0] > ahead_s + 0.35);
        paced.map(|pair| pair[1] - ahead_s).filter(|_| rng.chance(share)).collect()
    };
    let spike = Spike::random(size * rng.scale(0.4, 5.0), clip.rate_hz, rng);
    times_s.into_iter().for_each(|t_s| spike.draw(clip, t_s, rng));
}

/// A pulse as an amplifier passes it: widened, perhaps with a swing the other way, and with a slow recovery.
pub(crate) struct Spike([Wave; 3]);

impl Spike {
    pub(crate) fn random(height: f64, rate_hz: f64, rng: &mut Rng) -> Self {
        let (height, width_s) = (height * rng.sign(), rng.scale(0.001, 0.005).max(0.4 / rate_hz));
        let swing = if rng.chance(0.4) { -height * rng.f64() } else { 0.0 };
        let recovery_s = rng.scale(0.008, 0.03);
        Self([
            Wave { delay_s: 0.0, width_s, height },
            Wave { delay_s: 2.5 * width_s, width_s: 1.2 * width_s, height: swing },
            Wave { delay_s: 1.5 * recovery_s, width_s: recovery_s, height: -height * rng.between(-0.05, 0.2) },
        ])
    }

    pub(crate) fn draw(&self, clip: &mut Clip, t_s: f64, rng: &mut Rng) {
        let gain = rng.scale(0.8, 1.25);
        self.0.iter().for_each(|&wave| draw(clip, t_s, Wave { height: gain * wave.height, ..wave }));
    }
}

fn draw(clip: &mut Clip, beat_s: f64, wave: Wave) {
    let centre_s = beat_s + wave.delay_s;
    for index in clip.indices(centre_s - 4.0 * wave.width_s, centre_s + 4.0 * wave.width_s) {
        clip.samples[index] +=
            wave.height * (-0.5 * ((index as f64 / clip.rate_hz - centre_s) / wave.width_s).powi(2)).exp();
    }
}
