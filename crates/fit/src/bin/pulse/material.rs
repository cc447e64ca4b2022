//! What the simulator is made from: real people's single pulses, and real movements of the wrist.

use crate::recordings::{Recording, load};
use std::f32::consts::TAU;
use tactus_analysis::model::Network;
use tactus_fit::{Result, folds_by_person};

const SHAPE_POINTS: usize = 32;
/// One person in this many is kept for testing.
const TESTED_ONE_IN: usize = 4;

/// From one steepest rise to the next, starting and ending at zero.
pub(crate) type Shape = [f32; SHAPE_POINTS + 1];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Doing {
    Resting,
    Fidgeting,
    Walking,
    Running,
    Cycling,
}

pub(crate) struct Movement {
    pub(crate) doing: Doing,
    /// Steps a minute, if it is a gait.
    pub(crate) cadence: f32,
    recording: Recording,
}

#[derive(Default)]
pub(crate) struct Material {
    /// Each person's pulses in order, with a deviation of about 1.
    pub(crate) pulses: Vec<Vec<Shape>>,
    pub(crate) movements: Vec<Movement>,
}

/// For fitting, and from other people for testing. Finding the pulses takes a tracker, though they are plain to any.
pub(crate) fn gather(network: &'static Network) -> Result<[Material; 2]> {
    let rests = [load("ppg-rest", |_| true)?, load("ppg-camera", |_| true)?].concat();
    let mut halves = [Material::default(), Material::default()];
    let half = |person: usize| usize::from(person % TESTED_ONE_IN == TESTED_ONE_IN - 1);
    for (recording, person) in rests.iter().zip(folds_by_person(rests.iter().map(Recording::person), usize::MAX)) {
        halves[half(person)].pulses.extend(Some(shapes(recording, network)).filter(|shapes| shapes.len() > 50));
    }
    for set in ["activity-wrist", "activity-pair"] {
        let recordings = load(set, |file| doing(file).is_some())?;
        let people = folds_by_person(recordings.iter().map(|one| one.person().to_owned()), usize::MAX);
        for (recording, person) in recordings.into_iter().zip(people) {
            let Some(doing) = doing(&recording.name) else { continue };
            let mut movement = Movement { doing, cadence: 0.0, recording };
            movement.cadence = match doing {
                Doing::Walking => movement.strongest_rate(85..135),
                Doing::Running => movement.strongest_rate(130..200),
                _ => 0.0,
            };
            halves[half(person)].movements.push(movement);
        }
    }
    Ok(halves)
}

fn doing(file: &str) -> Option<Doing> {
    Some(match file.split(['-', '.']).nth(1)? {
        "D" | "E" => Doing::Resting,
        "F" | "H" | "Q" => Doing::Fidgeting,
        "A" | "a09" | "a10" => Doing::Walking,
        "B" | "a12" => Doing::Running,
        "a15" | "a16" => Doing::Cycling,
        _ => return None,
    })
}

/// The line between the samples on either side of `t_s`.
fn between_samples(times_s: &[f64], t_s: f64, value: impl Fn(usize) -> f32) -> f32 {
    let next = times_s.partition_point(|&at_s| at_s <= t_s).clamp(1, times_s.len() - 1);
    let share = ((t_s - times_s[next - 1]) / (times_s[next] - times_s[next - 1])).clamp(0.0, 1.0) as f32;
    value(next - 1) + share * (value(next) - value(next - 1))
}

fn shapes(recording: &Recording, network: &'static Network) -> Vec<Shape> {
    let beats = recording.play(network, |analyser, t_s| analyser.second(t_s).beats).concat();
    let light = |t_s: f64| between_samples(&recording.times_s, t_s, |index| recording.lights[0][index]);
    let whole = beats.windows(2).filter(|pair| pair[1].joined && pair[0].typical && pair[1].typical);
    let cut = |pair: &[tactus_analysis::Beat]| -> Shape {
        let (from_s, to_s) = (pair[0].t_s, pair[1].t_s);
        std::array::from_fn(|point| {
            let share = point as f32 / SHAPE_POINTS as f32;
            light(from_s + f64::from(share) * (to_s - from_s)) - (1.0 - share) * light(from_s) - share * light(to_s)
        })
    };
    let mut shapes: Vec<Shape> = whole.map(cut).collect();
    let values = shapes.as_flattened_mut();
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    let deviation = (values.iter().map(|value| (value - mean).powi(2)).sum::<f32>() / values.len() as f32).sqrt();
    values.iter_mut().for_each(|value| *value /= deviation);
    shapes
}

/// `share` runs from 0 to 1.
pub(crate) fn height(shape: &Shape, share: f32) -> f32 {
    let place = share.clamp(0.0, 0.9999) * SHAPE_POINTS as f32;
    shape[place as usize] + place.fract() * (shape[place as usize + 1] - shape[place as usize])
}

impl Movement {
    /// Played forwards, then backwards, and so on, without the first and last seconds.
    pub(crate) fn mg_at(&self, t_s: f64) -> [f32; 3] {
        let Recording { times_s, mg, .. } = &self.recording;
        let length_s = times_s[times_s.len() - 1] - 12.0;
        let at_s = 6.0 + length_s - (t_s % (2.0 * length_s) - length_s).abs();
        std::array::from_fn(|axis| between_samples(times_s, at_s, |index| mg[index][axis]))
    }

    fn strongest_rate(&self, per_min: std::ops::Range<u16>) -> f32 {
        let size = |index: u16| self.mg_at(f64::from(index) / 10.0).iter().map(|mg| mg * mg).sum::<f32>().sqrt();
        let sizes: Vec<f32> = (0..800).map(size).collect();
        let power = |per_min: &u16| -> f32 {
            let turn = 2.0 * (TAU * f32::from(*per_min) / 600.0).cos();
            let ring = |piece: &[f32]| {
                let step = |(last, older): (f32, f32), pair: &[f32]| (pair[1] - pair[0] + turn * last - older, last);
                let (last, older) = piece.windows(2).fold((0.0, 0.0), step);
                last * last + older * older - turn * last * older
            };
            sizes.chunks(100).map(ring).sum()
        };
        per_min.max_by(|a, b| power(a).total_cmp(&power(b))).map_or(0.0, f32::from)
    }
}
