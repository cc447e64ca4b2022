//! The one way in which a fitted model is stored, loaded and run. `docs/models.md` shows how to add one.

mod file;
mod fixed;
mod network;
mod spec;

pub use file::{Bits, Fault};
pub use fixed::FixedPoint;
pub use network::Network;
pub use spec::Spec;

/// One network, or several of one shape whose outputs are averaged.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub networks: Vec<Network>,
}

impl Model {
    /// Loads a file that is compiled in.
    ///
    /// # Panics
    /// If the file and `spec` disagree, so that every test that reaches the model fails.
    pub fn shipped(spec: &Spec, bytes: &[u8]) -> Self {
        Self::read(spec, bytes).expect(spec.file)
    }

    /// The raw outputs. [`probability`] or [`softmax`] turns them into chances.
    ///
    /// # Panics
    /// If the model has another number of inputs or outputs.
    pub fn run<const OUTPUTS: usize>(&self, inputs: &[f32]) -> [f32; OUTPUTS] {
        let (mut sums, mut units) = ([0.0; OUTPUTS], Vec::new());
        for network in &self.networks {
            let outputs = network.run(inputs, &mut units);
            assert!(outputs.len() == OUTPUTS, "the model has another number of outputs");
            sums.iter_mut().zip(outputs).for_each(|(sum, output)| *sum += output);
        }
        sums.map(|sum| sum / self.networks.len() as f32)
    }
}

impl From<Network> for Model {
    fn from(network: Network) -> Self {
        Self { networks: vec![network] }
    }
}

pub fn probability(logit: f32) -> f32 {
    1.0 / (1.0 + (-logit).exp())
}

/// Turns the scores of classes that exclude each other into probabilities.
pub fn softmax<const N: usize>(scores: [f32; N]) -> [f32; N] {
    let top = scores.into_iter().fold(f32::MIN, f32::max);
    let odds = scores.map(|score| (score - top).exp());
    let total: f32 = odds.iter().sum();
    odds.map(|odds| odds / total)
}
