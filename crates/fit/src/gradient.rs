//! Back-propagation through the network that the app runs.

use tactus_analysis::model::Network;

pub struct Gradient {
    /// The loss's derivative by each weight, summed over examples.
    pub sums: Vec<f32>,
    units: Vec<f32>,
    /// The derivative by each unit.
    slopes: Vec<f32>,
}

impl Gradient {
    pub fn new(network: &Network) -> Self {
        Self { sums: vec![0.0; network.weights().len()], units: Vec::new(), slopes: Vec::new() }
    }

    /// Adds one example. `slope` gives the loss's derivative by each output.
    pub fn add<const OUTPUTS: usize>(
        &mut self,
        network: &Network,
        inputs: &[f32],
        slope: impl FnOnce([f32; OUTPUTS]) -> [f32; OUTPUTS],
    ) {
        let outputs = network.run(inputs, &mut self.units).try_into().expect("a slope for each output");
        let mut end = self.units.len() - OUTPUTS;
        self.slopes.clear();
        self.slopes.resize(end, 0.0);
        self.slopes.extend(slope(outputs));
        for (layer, pair) in network.widths().windows(2).enumerate().rev() {
            let (start, width) = (end - pair[0], pair[1]);
            let (earlier, later) = self.slopes.split_at_mut(end);
            let (later, place) = (&later[..width], network.layer(layer));
            let (biases, rows) = self.sums[place.clone()].split_at_mut(width);
            biases.iter_mut().zip(later).for_each(|(sum, slope)| *sum += slope);
            let weights = network.weights()[place].chunks_exact(width).skip(1);
            for ((sums, weights), at) in rows.chunks_exact_mut(width).zip(weights).zip(start..) {
                let unit = self.units[at];
                if unit != 0.0 {
                    sums.iter_mut().zip(later).for_each(|(sum, slope)| *sum += unit * slope);
                    if layer > 0 {
                        earlier[at] = weights.iter().zip(later).map(|(weight, slope)| weight * slope).sum();
                    }
                }
            }
            end = start;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_is_what_nudging_each_weight_shows() {
        let (mut network, mut rng) = (Network::zeros(&[3, 5, 4, 2]), fastrand::Rng::with_seed(3));
        network.weights_mut().fill_with(|| rng.f32() - 0.4);
        let inputs = [0.7, -1.2, 0.9];
        let mut gradient = Gradient::new(&network);
        gradient.add(&network, &inputs, |_| [1.0, -2.0]);
        let loss = |network: &Network| {
            let mut units = Vec::new();
            let outputs = network.run(&inputs, &mut units);
            outputs[0] - 2.0 * outputs[1]
        };
        assert!(gradient.sums[network.layer(0)].iter().any(|slope| slope.abs() > 0.05));
        for (at, slope) in gradient.sums.iter().enumerate() {
            let mut nudged = network.clone();
            nudged.weights_mut()[at] += 1e-3;
            assert!(((loss(&nudged) - loss(&network)) / 1e-3 - slope).abs() < 2e-3, "weight {at}");
        }
    }
}
