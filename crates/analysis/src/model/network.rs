//! A dense network whose hidden units are rectified.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    widths: Vec<usize>,
    weights: Vec<f32>,
}

impl Network {
    /// `widths` counts the inputs, the units of each hidden layer if there are any, and the outputs.
    pub fn zeros(widths: &[usize]) -> Self {
        let count = widths.windows(2).map(|pair| (pair[0] + 1) * pair[1]).sum();
        Self { widths: widths.to_vec(), weights: vec![0.0; count] }
    }

    pub fn widths(&self) -> &[usize] {
        &self.widths
    }

    /// For each layer, a row of biases and then a row for each of its inputs.
    pub fn weights(&self) -> &[f32] {
        &self.weights
    }

    pub fn weights_mut(&mut self) -> &mut [f32] {
        &mut self.weights
    }

    /// Where a layer lies among the weights. The first is 0.
    pub fn layer(&self, index: usize) -> Range<usize> {
        let size = |at: usize| (self.widths[at] + 1) * self.widths[at + 1];
        let start = (0..index).map(size).sum();
        start..start + size(index)
    }

    /// The outputs. `units` is left holding the inputs and then every layer's units, which fitting needs.
    pub fn run<'a>(&self, inputs: &[f32], units: &'a mut Vec<f32>) -> &'a [f32] {
        assert!(inputs.len() == self.widths[0], "the model has another number of inputs");
        units.clear();
        units.reserve(self.widths.iter().sum());
        units.extend_from_slice(inputs);
        let (mut weights, mut start) = (&self.weights[..], 0);
        for &width in &self.widths[1..] {
            let end = units.len();
            units.extend_from_slice(&weights[..width]);
            weights = &weights[width..];
            let (known, sums) = units.split_at_mut(end);
            for input in &mut known[start..] {
                let row;
                (row, weights) = weights.split_at(width);
                if start > 0 {
                    *input = input.max(0.0);
                }
                if *input != 0.0 {
                    sums.iter_mut().zip(row).for_each(|(sum, weight)| *sum += weight * *input);
                }
            }
            start = end;
        }
        &units[start..]
    }
}
