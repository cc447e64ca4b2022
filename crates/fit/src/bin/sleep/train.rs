//! Gradient descent with momentum. Noise on the inputs keeps a network from learning the people instead of the stages.

use crate::nights::{Lesson, Night};
use fastrand::Rng;
use tactus_analysis::sleep::fitting::{HIDDEN, Inputs, Models, Network};
use tactus_fit::unit_noise;

const STEPS: usize = 900;
const BATCH: usize = 128;
const RATE: f32 = 0.08;
const MOMENTUM: f32 = 0.9;
const DECAY: f32 = 0.002;

/// All the networks, encoded as [`Models::decode`] reads them.
pub(crate) fn fit(nights: &[&Night]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (kind, (pass, inputs)) in Models::kinds().enumerate() {
        let lessons: Vec<_> = nights.iter().flat_map(|night| &night.lessons[kind]).collect();
        let noise = if inputs == Inputs::Beats { 1.0 } else { 0.7 };
        for weights in train(&lessons, inputs.feature_count(pass), noise).layers() {
            let step = weights.iter().fold(0.0, |most, weight| weight.abs().max(most)) / 127.0;
            bytes.extend(f32::to_le_bytes(step));
            bytes.extend(weights.iter().map(|weight| (weight / step).round() as i8 as u8));
        }
    }
    bytes
}

fn train(lessons: &[&Lesson], feature_count: usize, noise: f32) -> Network {
    let mut rng = Rng::with_seed(1);
    let noises: Vec<f32> = (0..1 << 14).map(|_| noise * unit_noise(&mut rng)).collect();
    let mut network = Network::empty(feature_count);
    let mut velocity = network.clone();
    for (weights, size) in network.layers().into_iter().zip([0.5 / (feature_count as f32).sqrt(), 0.1]) {
        weights.fill_with(|| size * unit_noise(&mut rng));
    }
    let mut features = Vec::new();
    for step in 0..STEPS {
        for _ in 0..BATCH {
            let (lesson, noise) = (lessons[rng.usize(..lessons.len())], rng.usize(..noises.len() - feature_count));
            features.clear();
            features.extend(lesson.features.iter().zip(&noises[noise..]).map(|(feature, noise)| feature + noise));
            add_gradient(&mut velocity, &network, &features, lesson.stage as usize);
        }
        let rate = RATE * (1.0 - step as f32 / STEPS as f32);
        for (weights, speeds) in network.layers().into_iter().zip(velocity.layers()) {
            for (weight, speed) in weights.iter_mut().zip(speeds) {
                *speed += DECAY * *weight;
                *weight -= rate * *speed;
                *speed *= MOMENTUM;
            }
        }
    }
    network
}

/// The gradient of the cross-entropy, as one lesson's share of a batch.
fn add_gradient(sum: &mut Network, network: &Network, features: &[f32], stage: usize) {
    let (hidden, mut errors) = network.run(features);
    errors[stage] -= 1.0;
    let errors = errors.map(|error| error / BATCH as f32);
    let blame = |unit: usize| network.second[unit].iter().zip(errors).map(|(weight, error)| weight * error).sum();
    let hidden_errors: [f32; HIDDEN] = std::array::from_fn(|unit| if hidden[unit] > 0.0 { blame(unit) } else { 0.0 });
    add_products(&mut sum.second, &hidden, errors);
    add_products(&mut sum.first, features, hidden_errors);
}

fn add_products<const N: usize>(rows: &mut [[f32; N]], inputs: &[f32], errors: [f32; N]) {
    for (row, input) in rows.iter_mut().zip(inputs.iter().chain(&[1.0])) {
        row.iter_mut().zip(errors).for_each(|(sum, error)| *sum += input * error);
    }
}
