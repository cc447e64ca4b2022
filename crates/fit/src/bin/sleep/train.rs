//! Fits several networks and averages them. Noise on the inputs keeps each from learning the people instead of sleep.

use fastrand::Rng;
use tactus_analysis::model::{Model, Spec};
use tactus_fit::{Descent, pace, unit_noise};

const NETWORKS: u64 = 3;
const HIDDEN: usize = 16;
const ROUNDS: usize = 80;
const LESSONS_IN_A_ROUND: usize = 1024;
const PACE: f32 = 0.007;

pub(crate) struct Restraint {
    pub(crate) noise: f32,
    pub(crate) decay: f32,
}

/// `draw` gives a lesson at random: standardised features, of which any that are missing at the end stand at their
/// usual value, and a label. `slope` gives the loss's derivative by each output.
pub(crate) fn train<'a, Label: Copy + Default, const OUTPUTS: usize>(
    spec: &Spec,
    Restraint { noise, decay }: Restraint,
    seed: u64,
    draw: impl Fn(&mut Rng) -> (&'a [f32], Label),
    slope: impl Fn([f32; OUTPUTS], &Label) -> [f32; OUTPUTS],
) -> Model {
    let network = |index: u64| {
        let rng = &mut Rng::with_seed(NETWORKS * seed + index);
        let noises: Vec<f32> = (0..1 << 14).map(|_| unit_noise(rng)).collect();
        let mut descent = Descent::new(spec, &[HIDDEN], decay, rng);
        descent.network.weights_mut().iter_mut().for_each(|weight| *weight *= 0.5);
        let mut lessons = vec![(Vec::new(), Label::default()); LESSONS_IN_A_ROUND];
        for round in 0..ROUNDS {
            for (inputs, label) in &mut lessons {
                let features;
                (features, *label) = draw(rng);
                let noises = &noises[rng.usize(..noises.len() - spec.input_count())..][..spec.input_count()];
                inputs.clear();
                inputs.extend(features.iter().zip(noises).map(|(feature, unit)| feature + noise * unit));
                // Missing features vary as much as real ones, so that their absence tells nothing.
                inputs.extend(noises[features.len()..].iter().map(|unit| unit * noise.hypot(0.8)));
            }
            descent.pass(&mut lessons, pace(PACE, round, ROUNDS), rng, &slope);
        }
        descent.network
    };
    Model { networks: (0..NETWORKS).map(network).collect() }
}
