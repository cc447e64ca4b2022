//! Fits the network by Adam.

use fastrand::Rng;
use std::array::from_fn;
use tactus_analysis::model::{Model, Network};
use tactus_analysis::motion::fitting::{CLASSES, FEATURES, MOVEMENT, opinion};
use tactus_fit::Gradient;

const HIDDEN: usize = 32;
const BATCHES: usize = 20_000;
const BATCH: usize = 64;
const RATE: f32 = 0.006;
const DECAY: f32 = 0.06;
/// Noise on the standardised features, which keeps the network from leaning on any one.
const JITTER: f32 = 0.5;

pub(crate) struct Example {
    pub(crate) features: [f32; FEATURES],
    /// Any of these is right.
    pub(crate) classes: &'static [usize],
    /// Which factor puts the step rate right, if that is known.
    pub(crate) factor: Option<usize>,
    pub(crate) fold: usize,
}

pub(crate) fn train(examples: &[&Example]) -> Model {
    let average = |value: &dyn Fn(&Example) -> f32| {
        (examples.iter().map(|example| f64::from(value(example))).sum::<f64>() / examples.len() as f64) as f32
    };
    let means: [f32; FEATURES] = from_fn(|at| average(&|example| example.features[at]));
    let scales: [f32; FEATURES] = from_fn(|at| average(&|example| (example.features[at] - means[at]).powi(2)).sqrt());

    let mut rng = Rng::with_seed(1);
    let mut network = Network::zeros(&[FEATURES, HIDDEN, MOVEMENT.output_count()]);
    network.weights_mut().fill_with(|| (rng.f32() - 0.5) * 0.4);
    let (mut gradient, mut moments) = (Gradient::new(&network), vec![(0.0f32, 0.0f32); network.weights().len()]);
    for batch in 0..BATCHES {
        for _ in 0..BATCH {
            let example = examples[rng.usize(..examples.len())];
            let inputs: [f32; FEATURES] =
                from_fn(|at| (example.features[at] - means[at]) / scales[at] + JITTER * (rng.f32() - 0.5));
            gradient.add(&network, &inputs, |scores| {
                let (classes, factors) = opinion(scores);
                let (classes, factors) =
                    (slopes(classes, example.classes), example.factor.map(|right| slopes(factors, &[right])));
                from_fn(
                    |at| if at < CLASSES { classes[at] } else { factors.map_or(0.0, |slopes| slopes[at - CLASSES]) },
                )
            });
        }
        let rate = RATE * (batch as f32 / 300.0).min(1.0 - batch as f32 / BATCHES as f32);
        for ((weight, slope), (speed, size)) in
            network.weights_mut().iter_mut().zip(&mut gradient.sums).zip(&mut moments)
        {
            let slope = std::mem::take(slope);
            *speed += 0.1 * (slope + 1e-12 - *speed);
            *size += 0.01 * (slope * slope + 1e-12 - *size);
            *weight -= rate * (*speed / size.sqrt() + DECAY * *weight);
        }
    }
    // The app gives raw features, so standardising moves into the first layer.
    let (biases, rows) = network.weights_mut().split_at_mut(HIDDEN);
    for (row, at) in rows.chunks_mut(HIDDEN).zip(0..FEATURES) {
        for (weight, bias) in row.iter_mut().zip(&mut *biases) {
            *weight /= scales[at];
            *bias -= *weight * means[at];
        }
    }
    network.into()
}

/// The derivative, by each class's score, of minus the log of the right classes' summed probability.
fn slopes<const N: usize>(chances: [f32; N], right: &[usize]) -> [f32; N] {
    let right_chance = right.iter().map(|&class| chances[class]).sum::<f32>().max(1e-30);
    from_fn(|class| chances[class] - if right.contains(&class) { chances[class] / right_chance } else { 0.0 })
}
