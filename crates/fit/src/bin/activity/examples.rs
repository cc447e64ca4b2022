//! What the network is fitted to: the recordings, variations of them, and simulated movement.

use crate::errands::{errands, raised_forearm, without_gravity};
use crate::recordings::{Labelled, Samples, seconds, usual_step_hz};
use crate::train::Example;
use crate::variants::{driven, replayed, swinging_arm, trunk_gait};
use fastrand::Rng;
use tactus_analysis::motion::fitting::{CYCLING, Movement, ON_THE_SPOT, RATE_FACTORS, RUNNING, WALKING};
use tactus_fit::between;
use tactus_record::Site;

const SIMULATED_GAITS: usize = 900;
/// Simulated movement is nobody's, and so is never left out.
const NO_FOLD: usize = usize::MAX;
/// A window of five seconds is a walk when this many of them were walked.
const WALKED_S: f32 = 3.0;

/// What is true of some samples.
#[derive(Clone, Copy)]
struct Answer {
    classes: &'static [usize],
    step_hz: Option<f32>,
    fold: usize,
}

impl Answer {
    fn at_pace(self, pace: f32) -> Self {
        Self { step_hz: self.step_hz.map(|step_hz| pace * step_hz), ..self }
    }

    fn example(self, movement: Movement) -> Example {
        let is_right =
            |factor: &f32| self.step_hz.is_some_and(|hz| (factor * movement.step_hz / hz - 1.0).abs() < 0.13);
        let factor = RATE_FACTORS.iter().position(is_right);
        Example { features: movement.features, classes: self.classes, factor, fold: self.fold }
    }
}

/// Each second's movement, with the time at which it ends.
fn movements(samples: &Samples) -> impl Iterator<Item = (f32, Movement)> {
    let seconds = seconds(Site::Unknown, samples).into_iter().enumerate();
    seconds.filter_map(|(index, second)| Some((index as f32 + 1.0, second?.gait.movement.ok()??)))
}

fn add(examples: &mut Vec<Example>, samples: &Samples, answer: Answer, margin_s: f32) {
    let inner = margin_s..samples[samples.len() - 1].0 as f32 + 1.0 - margin_s;
    examples.extend(movements(samples).filter(|(t_s, _)| inner.contains(t_s)).map(|(_, one)| answer.example(one)));
}

pub(crate) fn examples(recordings: &[Labelled], folds: &[usize]) -> Vec<Example> {
    let (mut rng, mut examples) = (Rng::with_seed(7), Vec::new());
    for (labelled, &fold) in recordings.iter().zip(folds) {
        for (site, samples) in &labelled.sensors {
            let classes = labelled.classes(*site);
            let answer = Answer { classes, step_hz: usual_step_hz(samples, classes), fold };
            vary(&mut examples, labelled.set, samples, answer, &mut rng);
        }
    }
    for index in 0..SIMULATED_GAITS {
        let running = index % 4 == 0;
        let mut made = vec![(trunk_gait(running, &mut rng), if running { &[RUNNING] } else { &[WALKING] })];
        made.extend((index % 2 == 0).then(|| (swinging_arm(&mut rng), &[WALKING])));
        for ((samples, step_hz), classes) in made {
            let samples = if rng.u8(..6) == 0 { without_gravity(&samples) } else { samples };
            add(&mut examples, &samples, Answer { classes, step_hz: Some(step_hz), fold: NO_FOLD }, 0.0);
        }
        add(
            &mut examples,
            &raised_forearm(&mut rng),
            Answer { classes: &[ON_THE_SPOT], step_hz: None, fold: NO_FOLD },
            0.0,
        );
    }
    examples
}

fn vary(examples: &mut Vec<Example>, set: &str, samples: &Samples, answer: Answer, rng: &mut Rng) {
    // These begin and end with standing about, which their labels leave out.
    let margin_s = match set {
        "steps" => 20.0,
        "ppg-exercise" => 45.0,
        _ => 0.0,
    };
    add(examples, samples, answer, margin_s);
    // At the slowest rate, heel strikes alias into the band of steps.
    let pace = between(rng, 0.9, 1.1);
    add(examples, &replayed(samples, pace, [1.0; 2], 12.5), answer.at_pace(pace), margin_s);
    if set == "steps" || rng.u8(..3) == 0 {
        add(examples, &without_gravity(samples), answer, margin_s);
    }
    let (paces, strengths, copies) = match answer.classes {
        // Few recordings are from a pocket, a bag or a hand.
        [WALKING] if set == "steps" => ([0.55, 1.15], [0.6, 1.3], 4),
        [WALKING] => ([0.6, 1.15], [0.45, 1.2], 2),
        [RUNNING] => ([0.92, 1.15], [0.7, 1.2], 1),
        [CYCLING] => ([0.7, 1.3], [0.5, 1.3], 4),
        _ => ([0.65, 1.25], [0.7, 1.4], 2),
    };
    let any_rate_hz = |rng: &mut Rng| [12.5, 25.0, 50.0, 50.0][rng.usize(..4)];
    for _ in 0..copies {
        let pace = between(rng, paces[0], paces[1]);
        let strength = between(rng, strengths[0], strengths[1]) * if answer.classes == [WALKING] { pace } else { 1.0 };
        let across = strength * between(rng, 0.7, 1.6);
        add(
            examples,
            &replayed(samples, pace, [strength, across], any_rate_hz(rng)),
            answer.at_pace(pace),
            1.5 * margin_s,
        );
    }
    if answer.classes == [ON_THE_SPOT] {
        (0..2).for_each(|_| add(examples, &driven(samples, rng), answer, 0.0));
    }
    let Some(step_hz) = answer.step_hz.filter(|_| answer.classes == [WALKING]) else { return };
    for _ in 0..if set == "steps" { 8 } else { 3 } {
        let errands = errands(samples, step_hz, between(rng, 0.5, 1.05), 4, 8..30, rng);
        let walked = movements(&replayed(&errands.samples, 1.0, [1.0; 2], any_rate_hz(rng)))
            .filter(|&(t_s, _)| errands.walked_s(t_s) >= WALKED_S)
            .map(|(_, movement)| Answer { step_hz: Some(errands.step_hz), ..answer }.example(movement))
            .collect::<Vec<_>>();
        examples.extend(walked);
    }
}
