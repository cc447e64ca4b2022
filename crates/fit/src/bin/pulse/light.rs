//! A simulated sensor: real pulses at the session's rate, under what its real movement does to the light.

use crate::material::{Material, height};
use crate::random::{Wander, between, log_between};
use crate::recordings::{Label, Recording};
use crate::session::{Moment, RATE_HZ, Situation, session};
use fastrand::Rng;
use std::array::from_fn;
use std::f32::consts::TAU;
use tactus_fit::unit_noise;

/// The movement of a run, at which the drawn sizes of artefact apply.
const RUN_MG: f32 = 700.0;

pub(crate) fn simulate(situation: Situation, material: &Material, rng: &mut Rng) -> Recording {
    let moments = session(situation, material, rng);
    let unevenness = if situation == Situation::Unwell && rng.u8(..4) == 0 { between(rng, 0.05, 0.2) } else { 0.01 };
    let (pulse, beats_s) = pulse_wave(&moments, unevenness, material, rng);
    let lost_s = match situation {
        Situation::NoPulse => between(rng, -120.0, 80.0),
        _ => f32::MAX,
    };
    // The channels of one sensor share their fit on the skin, and so much of their noise.
    let (looseness, common) = (rng.f32(), rng.u64(..));
    let hidden_s = if situation == Situation::Decoy { between(rng, 20.0, 45.0) } else { 0.0 };
    let decoy_hz = moments[0].bpm / 60.0 * if rng.bool() { between(rng, 0.45, 0.75) } else { between(rng, 1.3, 1.6) };
    let shared = disturbance(&moments, situation, looseness, &mut Rng::with_seed(common));
    let channel = |_| {
        let (own, own_share) = (disturbance(&moments, situation, looseness, rng), rng.f32() * TAU / 4.0);
        let sample = |index: usize| {
            let t_s = index as f32 / RATE_HZ;
            let wanted = match t_s {
                _ if t_s > lost_s => 0.0,
                _ if t_s < hidden_s => 0.3 * pulse[index] + (TAU * decoy_hz * t_s).sin(),
                _ => pulse[index],
            };
            wanted + own_share.sin() * own[index] + own_share.cos() * shared[index]
        };
        (0..moments.len()).map(sample).collect()
    };
    let lights = (0..[1, 1, 2, 3][common as usize % 4]).map(channel).collect();
    let label = |t_s: usize| {
        let before = |t_s: f32| beats_s.partition_point(|&beat_s| beat_s <= t_s);
        match (t_s as f32, &beats_s[before(t_s as f32 - 8.0)..before(t_s as f32)]) {
            (t_s, _) if hidden_s > 0.0 && t_s < hidden_s + 10.0 => Label::Unknown,
            (t_s, _) if t_s > lost_s + 5.0 => Label::NoPulse,
            (t_s, all @ [first, .., last]) if t_s < lost_s => {
                Label::Bpm(60.0 * (all.len() - 1) as f32 / (last - first))
            }
            _ => Label::Unknown,
        }
    };
    let jerks = |pair: &&[Moment]| (0..3).any(|axis| (pair[1].mg[axis] - pair[0].mg[axis]).abs() > 30.0);
    let is_calm = moments.windows(2).filter(jerks).count() < moments.len() / 6;
    let has_motion =
        !is_calm || !matches!(situation, Situation::Desk | Situation::Unwell | Situation::NoPulse) || rng.bool();
    Recording {
        name: format!("{situation:?}"),
        times_s: (0..moments.len()).map(|index| index as f64 / f64::from(RATE_HZ)).collect(),
        lights,
        mg: moments.iter().filter(|_| has_motion).map(|moment| moment.mg).collect(),
        labels: (1..=moments.len() / RATE_HZ as usize).map(label).collect(),
    }
}

/// One person's pulses, each stretched to its beat, with a deviation of 1. Also the times of the heart's beats.
pub(crate) fn pulse_wave(
    moments: &[Moment],
    unevenness: f32,
    material: &Material,
    rng: &mut Rng,
) -> (Vec<f32>, Vec<f32>) {
    let shapes = &material.pulses[rng.usize(..material.pulses.len())];
    let (mut beat, mut phase, mut breath, mut hurry) = (rng.usize(..shapes.len()), rng.f32(), 0.0, 1.0);
    let (swing, breath_pace) = (log_between(rng, 0.01, 0.1), between(rng, 0.5, 1.3));
    let (mut fading, fading_depth) = (Wander::new(log_between(rng, 3.0, 30.0), rng), between(rng, 0.05, 0.5));
    // A wrist's pulse is rounder than a finger's, and some sensors filter it further.
    let (renewal, mut smooth) = (log_between(rng, 0.25, 1.0), [0.0; 2]);
    let squeeze = between(rng, 0.0, 0.3) / RUN_MG;
    let (mut beats_s, mut wave, mut gravity_mg) = (Vec::new(), Vec::new(), moments[0].mg[0]);
    for (index, moment) in moments.iter().enumerate() {
        breath += TAU * breath_pace * moment.breaths_per_min / 60.0 / RATE_HZ;
        let calm = (70.0 / moment.bpm).min(1.0).powi(3);
        let step = hurry * moment.bpm / 60.0 / RATE_HZ * (1.0 + swing * calm * breath.sin());
        phase += step;
        if phase >= 1.0 {
            (phase, beat) = (phase - 1.0, (beat + 1) % shapes.len());
            hurry = (unevenness * unit_noise(rng)).exp();
            // The pulse reaches the wrist a quarter of a second after the beat.
            beats_s.push((index as f32 - phase / step) / RATE_HZ - 0.25);
        }
        gravity_mg += 0.05 * (moment.mg[0] - gravity_mg);
        let size = (fading_depth * fading.next(rng)).exp() * (1.0 + squeeze * (moment.mg[0] - gravity_mg));
        smooth[0] += renewal * (height(&shapes[beat], phase) - smooth[0]);
        smooth[1] += renewal * (smooth[0] - smooth[1]);
        wave.push((size, smooth[1]));
    }
    let mean = wave.iter().map(|(_, value)| value).sum::<f32>() / wave.len() as f32;
    let deviation = (wave.iter().map(|(_, value)| (value - mean).powi(2)).sum::<f32>() / wave.len() as f32).sqrt();
    let sign = if rng.bool() { 1.0 } else { -1.0 };
    (wave.iter().map(|(size, value)| sign * size * (value - mean) / deviation).collect(), beats_s)
}

/// All but the pulse, in multiples of the pulse's size. `looseness` runs from 0 to 1.
fn disturbance(moments: &[Moment], situation: Situation, looseness: f32, rng: &mut Rng) -> Vec<f32> {
    let worse = |rng: &mut Rng, least: f32, most: f32| least * (most / least).powf(0.7 * looseness + 0.3 * rng.f32());
    let (swing, rattle, hiss) = (worse(rng, 0.4, 20.0), worse(rng, 0.15, 4.5), worse(rng, 0.02, 0.7));
    let hiss = if matches!(situation, Situation::Desk | Situation::NoPulse) {
        hiss * log_between(rng, 1.0, 4.0)
    } else {
        hiss
    };
    let (drift, jolts_per_s) = (worse(rng, 0.2, 5.0), worse(rng, 0.003, 0.1));
    let breathing = if situation == Situation::Panting { between(rng, 1.5, 4.0) } else { log_between(rng, 0.1, 1.5) };
    let (growth, breath_pace) =
        (between(rng, 0.35, 1.0), if situation == Situation::Panting { 1.0 } else { between(rng, 0.7, 1.2) });
    // Off the skin nothing breathes or drifts, and what is left may be plain noise of any colour.
    let is_bare = situation == Situation::NoPulse && rng.bool();
    let [drift, breathing, jolts_per_s] = if is_bare { [0.0; 3] } else { [drift, breathing, jolts_per_s] };
    let gustiness = between(rng, 0.0, 0.5);
    let swayed = swayed(moments, rng);
    let mut noises =
        [log_between(rng, 0.08, 0.6), log_between(rng, 0.02, 0.8), 0.3, 2.5, 6.0, 5.0].map(|s| Wander::new(s, rng));
    let (mut gravity_mg, mut power, mut jolt, mut breath) = (moments[0].mg, 0.0, 0.0, TAU * rng.f32());
    let sample = |(index, (moment, swayed)): (usize, (&Moment, f32))| {
        gravity_mg = from_fn(|axis| gravity_mg[axis] + 0.08 * (moment.mg[axis] - gravity_mg[axis]));
        let square: f32 = (0..3).map(|axis| (moment.mg[axis] - gravity_mg[axis]).powi(2)).sum();
        power += (square - power) / (index as f32 + 1.0).min(RATE_HZ);
        let vigour = (power.sqrt() / RUN_MG).powf(growth);
        let [rattling, hissing, jolting, drifting, gusts, breath_wander] =
            noises.each_mut().map(|noise| noise.next(rng));
        jolt = if rng.f32() < jolts_per_s / RATE_HZ { log_between(rng, 1.5, 15.0) } else { 0.95 * jolt + 1e-9 };
        breath += TAU * breath_pace * moment.breaths_per_min / 60.0 / RATE_HZ * (1.0 + 0.08 * breath_wander);
        let noise = (gustiness * gusts).exp() * (vigour * rattle * rattling + hiss * hissing) + jolt * jolting;
        vigour * swing * swayed + noise + drift * (0.4 + vigour) * drifting + breathing * breath.sin()
    };
    moments.iter().zip(swayed).enumerate().map(sample).collect()
}

/// The part that follows the movement, with a deviation of about 1. Blood and sensor lag behind the arm by drifting
/// amounts, and the skin gives way more to one side, which makes harmonics that no accelerometer shows.
fn swayed(moments: &[Moment], rng: &mut Rng) -> Vec<f32> {
    let (looseness, memory_s) = (log_between(rng, 0.03, 0.9), log_between(rng, 3.0, 30.0));
    let kinds = [between(rng, 0.0, 1.0), between(rng, 0.0, 3.0), between(rng, 0.0, 8.0)];
    let mut paths: [_; 9] =
        from_fn(|path| (kinds[path / 3] * unit_noise(rng), rng.usize(..4), Wander::new(memory_s, rng)));
    let (lopsidedness, mut bend) = (between(rng, -0.2, 0.6).max(0.0), Wander::new(memory_s, rng));
    let (mut gravity_mg, mut lagging, mut power) = (moments[0].mg, [0.0; 9], 0.0);
    let mut history = [[0.0; 9]; 4];
    // A loose sensor rings, and takes each stride a little differently.
    let (ringing, radius) = (between(rng, -1.0, 1.5).max(0.0), between(rng, 0.6, 0.85));
    let (feedback, mut rung) = (2.0 * radius * (TAU * between(rng, 2.0, 4.5) / RATE_HZ).cos(), [0.0; 3]);
    let (unsteadiness, mut strides) =
        (log_between(rng, 0.03, 0.6), [(); 2].map(|()| Wander::new(log_between(rng, 0.4, 4.0), rng)));
    let sample = |(index, moment): (usize, &Moment)| {
        for axis in 0..3 {
            gravity_mg[axis] += 0.05 * (moment.mg[axis] - gravity_mg[axis]);
            lagging[axis] = moment.mg[axis] - gravity_mg[axis];
            lagging[axis + 3] += 0.18 * (lagging[axis] - lagging[axis + 3]);
            lagging[axis + 6] += 0.18 * (lagging[axis + 3] - lagging[axis + 6]);
        }
        history.rotate_right(1);
        history[0] = lagging;
        let through = |(path, (gain, delay, wander)): (usize, &mut (f32, usize, Wander))| {
            (*gain + looseness * kinds[path / 3] * wander.next(rng)) * history[*delay][path]
        };
        let sum: f32 = paths.iter_mut().enumerate().map(through).sum();
        power += (sum * sum - power) / (index as f32 + 1.0).min(3.0 * RATE_HZ);
        let value = sum / (power.sqrt() + 1e-3);
        let bent = 2.0 * (1.0 + looseness * bend.next(rng)) * (value.abs() - 0.8);
        let knock = (value - 0.5).max(0.0).powi(2);
        rung = [feedback * rung[0] - radius * radius * rung[1] + knock - rung[2], rung[0], knock];
        let [first, second] = strides.each_mut().map(|wander| 1.0 + unsteadiness * wander.next(rng));
        (first * value + second * (lopsidedness * bent + ringing * rung[0])) / (1.0 + ringing)
    };
    moments.iter().enumerate().map(sample).collect()
}

/// A real recording at another pace, as if both heart and feet were quicker or slower. Often a second pulse is added at
/// the true rate: that is real noise from a real exercise, on someone whose pulse is easier to see.
pub(crate) fn varied(real: &Recording, material: &Material, rng: &mut Rng) -> Recording {
    let pace = f64::from(between(rng, 0.85, if real.mg.is_empty() { 1.5 } else { 1.35 }));
    let length_s = (real.labels.len() as f64 - 1.0).min(240.0);
    let from_s = rng.f64() * (real.labels.len() as f64 - 1.0 - length_s);
    let [first, end] = [from_s, from_s + length_s].map(|t_s| real.times_s.partition_point(|&at_s| at_s < t_s));
    // A label is the mean of the 8 s before it, and so the rate of 4 s earlier.
    let bpm_at = |t_s: f64| real.bpm_at(from_s + pace * t_s + 4.0).map(|bpm| bpm * pace as f32);
    let times_s: Vec<f64> = real.times_s[first..end].iter().map(|t_s| (t_s - from_s) / pace).collect();
    let mut light = real.lights[0][first..end].to_vec();
    if rng.u8(..5) < 2 && !real.mg.is_empty() {
        let mut bpm = (0..20).find_map(|t_s| bpm_at(t_s.into())).unwrap_or(90.0);
        let moment = |index: usize| {
            bpm = bpm_at(index as f64 / f64::from(RATE_HZ)).unwrap_or(bpm);
            Moment { mg: [0.0; 3], bpm, breaths_per_min: 20.0 }
        };
        let moments: Vec<_> = (0..(length_s / pace * f64::from(RATE_HZ)) as usize + 2).map(moment).collect();
        let pulse = pulse_wave(&moments, 0.005, material, rng).0;
        let reach = times_s.partition_point(|&t_s| t_s < 0.2);
        let mut changes: Vec<f32> = light.windows(reach + 1).map(|span| (span[reach] - span[0]).abs()).collect();
        let middle = changes.len() / 2;
        let size = *changes.select_nth_unstable_by(middle, f32::total_cmp).1 * log_between(rng, 0.2, 0.9);
        for (value, t_s) in light.iter_mut().zip(&times_s) {
            *value += size * pulse[(t_s * f64::from(RATE_HZ)).round() as usize];
        }
    }
    let force = (pace * pace) as f32 * between(rng, 0.8, 1.25);
    Recording {
        name: real.name.clone(),
        times_s,
        lights: vec![light],
        mg: real.mg.get(first..end).unwrap_or_default().iter().map(|mg| mg.map(|mg| force * mg)).collect(),
        labels: (1..=(length_s / pace) as u32)
            .map(|t_s| bpm_at(f64::from(t_s) - 4.0).map_or(Label::Unknown, Label::Bpm))
            .collect(),
    }
}
