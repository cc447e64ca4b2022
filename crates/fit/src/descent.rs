//! Gradient descent (Adam, with weight decay) for the small networks.

use crate::Gradient;
use fastrand::Rng;
use tactus_analysis::model::{Model, Network, Spec};

const BATCH: usize = 64;

pub struct Descent {
    pub network: Network,
    gradient: Gradient,
    /// The running mean and mean square of each weight's gradient.
    moments: Vec<(f32, f32)>,
    steps: i32,
    decay: f32,
}

impl Descent {
    /// Starts from random weights, with hidden layers of these widths.
    pub fn new(spec: &Spec, hidden: &[usize], decay: f32, rng: &mut Rng) -> Self {
        let mut network = Network::zeros(&[&[spec.input_count()], hidden, &[spec.output_count()]].concat());
        let reach = (3.0 / spec.input_count() as f32).sqrt();
        network.weights_mut().fill_with(|| reach * (2.0 * rng.f32() - 1.0));
        let (gradient, moments) = (Gradient::new(&network), vec![(0.0, 0.0); network.weights().len()]);
        Self { network, gradient, moments, steps: 0, decay }
    }

    /// One pass in random order. `slope` gives the loss's derivative by each output.
    pub fn pass<Inputs: AsRef<[f32]>, Label, const OUTPUTS: usize>(
        &mut self,
        examples: &mut [(Inputs, Label)],
        pace: f32,
        rng: &mut Rng,
        slope: impl Fn([f32; OUTPUTS], &Label) -> [f32; OUTPUTS],
    ) {
        rng.shuffle(examples);
        for batch in examples.chunks(BATCH) {
            for (inputs, label) in batch {
                self.gradient.add(&self.network, inputs.as_ref(), |outputs| slope(outputs, label));
            }
            self.step(pace);
        }
    }

    /// One step down a gradient that the caller worked out.
    pub fn follow(&mut self, gradient: impl Iterator<Item = f32>, pace: f32) {
        self.gradient.sums.iter_mut().zip(gradient).for_each(|(sum, slope)| *sum = slope);
        self.step(pace);
    }

    pub fn model(&self) -> Model {
        self.network.clone().into()
    }

    fn step(&mut self, pace: f32) {
        self.steps += 1;
        let (unbias, keep) = ((1.0 - 0.995f32.powi(self.steps)).sqrt(), 1.0 - pace * self.decay);
        for ((weight, gradient), (mean, square)) in
            self.network.weights_mut().iter_mut().zip(&mut self.gradient.sums).zip(&mut self.moments)
        {
            // The offset keeps the moments of unused weights from sinking into slow subnormal numbers.
            let gradient = std::mem::take(gradient) + 1e-12;
            *mean += 0.1 * (gradient - *mean);
            *square += 0.005 * (gradient * gradient - *square);
            *weight = *weight * keep - pace * unbias * *mean / (square.sqrt() + 1e-6);
        }
    }
}

/// A pace that falls from `first` to almost nothing over `count` passes.
pub fn pace(first: f32, pass: usize, count: usize) -> f32 {
    first * (1.0 - (pass as f32 + 0.7) / count as f32)
}
