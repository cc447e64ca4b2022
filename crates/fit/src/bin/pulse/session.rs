//! A simulated wearer: what they do, and how their heart answers.

use crate::material::{Doing, Material};
use crate::random::{Wander, between, log_between};
use fastrand::Rng;

pub(crate) const RATE_HZ: f32 = 25.0;

/// The ways in which a tracker is known to fail, and the ordinary ones beside them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Situation {
    /// Rest, and then a walk or a run.
    Start,
    /// Walks, runs and rests in turn.
    Intervals,
    /// The heart beats as fast as the feet fall.
    InStep,
    /// A fast heart, under a larger wave from breathing at a quarter of its rate.
    Panting,
    /// A line that no accelerometer shows hides the pulse at first.
    Decoy,
    Cycling,
    /// Sitting and fidgeting, often with no accelerometer.
    Desk,
    /// The rate has nothing to do with the effort, as in heart block or a tachycardia, and may jump or be uneven.
    Unwell,
    /// The sensor has no pulse under it, from the start or from some moment.
    NoPulse,
}

impl Situation {
    /// Each with how often it is simulated.
    pub(crate) const ALL: [(Self, usize); 9] = [
        (Self::Start, 5),
        (Self::Intervals, 6),
        (Self::InStep, 2),
        (Self::Panting, 2),
        (Self::Decoy, 1),
        (Self::Cycling, 1),
        (Self::Desk, 4),
        (Self::Unwell, 3),
        (Self::NoPulse, 4),
    ];
}

#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub(crate) mg: [f32; 3],
    pub(crate) bpm: f32,
    pub(crate) breaths_per_min: f32,
}

/// What is done in turn, and for how many seconds.
fn plan(situation: Situation, rng: &mut Rng) -> Vec<(Doing, f32)> {
    use Doing::*;
    let any = |choices: &[Doing], count: usize, [least_s, most_s]: [f32; 2], rng: &mut Rng| -> Vec<_> {
        (0..count).map(|_| (choices[rng.usize(..choices.len())], between(rng, least_s, most_s))).collect()
    };
    match situation {
        Situation::Start => {
            [any(&[Resting, Resting, Fidgeting], 1, [5.0, 50.0], rng), any(&[Walking, Running], 2, [50.0, 90.0], rng)]
                .concat()
        }
        Situation::Intervals => {
            any(&[Resting, Fidgeting, Walking, Walking, Running, Running, Running], 4, [30.0, 100.0], rng)
        }
        Situation::InStep => any(&[Walking, Running, Running], 1, [180.0, 240.0], rng),
        Situation::Panting => any(&[Running, Running, Running, Cycling], 1, [120.0, 180.0], rng),
        Situation::Decoy => any(&[Walking, Running], 1, [120.0, 180.0], rng),
        Situation::Cycling => any(&[Cycling], 2, [60.0, 120.0], rng),
        Situation::Desk => any(&[Resting, Fidgeting], 4, [20.0, 60.0], rng),
        Situation::Unwell | Situation::NoPulse => {
            any(&[Resting, Resting, Fidgeting, Walking, Running], 2, [50.0, 100.0], rng)
        }
    }
}

/// Some treadmill gaits are far more even than any in the recordings.
fn even_gait([swing_mg, sway_mg, bounce_mg]: [f32; 3], steps: f32) -> [f32; 3] {
    let turn = std::f32::consts::PI * steps;
    [swing_mg * turn.sin(), 0.3 * sway_mg * (3.0 * turn).cos(), 1000.0 + bounce_mg * (2.0 * turn).sin()]
}

pub(crate) fn session(situation: Situation, material: &Material, rng: &mut Rng) -> Vec<Moment> {
    let (resting_bpm, most_bpm) = (between(rng, 45.0, 75.0) + between(rng, 0.0, 30.0), between(rng, 165.0, 200.0));
    let (rise_s, fall_s, unfitness) = (log_between(rng, 14.0, 60.0), log_between(rng, 25.0, 100.0), rng.f32());
    let mut wanders = [Wander::new(4.0, rng), Wander::new(20.0, rng)];
    let (restlessness_bpm, mut bpm) = (log_between(rng, 1.0, 6.0), None);
    let (mut moments, mut last_mg) = (Vec::new(), None);
    for (doing, seconds) in plan(situation, rng) {
        let choices: Vec<_> = material.movements.iter().filter(|movement| movement.doing == doing).collect();
        let movement = choices[rng.usize(..choices.len())];
        let (from_s, pace) = (300.0 * rng.f64(), between(rng, 0.88, 1.12));
        let [least, most] = match doing {
            Doing::Resting => [0.0, 0.08],
            Doing::Fidgeting => [0.0, 0.2],
            Doing::Walking => [0.08, 0.6],
            Doing::Running => [0.4, 1.0],
            Doing::Cycling => [0.15, 0.9],
        };
        let load = least + (most - least) * (0.45 * unfitness + 0.35 * rng.f32() + 0.2 * (pace - 0.88) / 0.24);
        let target_bpm = match situation {
            Situation::InStep => pace * movement.cadence + between(rng, -4.0, 6.0),
            Situation::Panting => between(rng, 155.0, 190.0),
            // Nobody keeps running on a resting rate.
            Situation::Unwell if doing == Doing::Running => between(rng, 85.0, 225.0),
            Situation::Unwell => log_between(rng, 32.0, 215.0),
            _ => resting_bpm + load * (most_bpm - resting_bpm),
        };
        // A recording may begin at any point of the climb.
        let climbed = if situation == Situation::Panting { 1.0 } else { between(rng, 0.0, 1.5).min(1.0) };
        let bpm = bpm.get_or_insert(resting_bpm + climbed * (target_bpm - resting_bpm));
        if situation == Situation::Unwell && (moments.is_empty() || doing == Doing::Running || rng.bool()) {
            *bpm = target_bpm;
        }
        let sizes_mg = [(); 3].map(|()| between(rng, 0.1, 1.0) * if doing == Doing::Running { 1000.0 } else { 350.0 });
        let even_mg = (movement.cadence > 0.0 && rng.u8(..8) == 0).then_some(sizes_mg);
        let ramp_s = between(rng, 1.0, 6.0);
        let start_mg = last_mg.unwrap_or_else(|| movement.mg_at(from_s));
        for index in 0..(seconds * RATE_HZ) as u32 {
            let t_s = index as f32 / RATE_HZ;
            *bpm += (target_bpm - *bpm) / RATE_HZ / if target_bpm > *bpm { rise_s } else { fall_s };
            let share = if moments.len() == index as usize { 1.0 } else { (t_s / ramp_s).min(1.0) };
            let own_mg = match even_mg {
                Some(mg) => even_gait(mg, pace * movement.cadence / 60.0 * (t_s + 0.1 * (0.4 * t_s).sin())),
                None => movement.mg_at(from_s + f64::from(pace * t_s)),
            };
            let mg = std::array::from_fn(|axis| start_mg[axis] + share * (own_mg[axis] - start_mg[axis]));
            // A heart that works hard beats evenly.
            let worked = ((*bpm - resting_bpm) / (most_bpm - resting_bpm)).clamp(0.0, 1.0);
            let wander: f32 = wanders.iter_mut().map(|wander| wander.next(rng)).sum();
            let bpm = (*bpm + restlessness_bpm * (1.0 - 0.85 * worked) * wander * (*bpm / 70.0).min(1.0)).max(30.0);
            let breaths_per_min = if situation == Situation::Panting { bpm / 4.0 } else { 15.0 + 27.0 * worked };
            moments.push(Moment { mg, bpm, breaths_per_min });
            last_mg = Some(mg);
        }
    }
    moments
}
