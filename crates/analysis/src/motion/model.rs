//! A small neural network that says what a movement is.

use super::features::FEATURES;
use crate::dsp::{dot, softmax};
use std::array::from_fn;

pub const HIDDEN: usize = 24;
pub const CLASSES: usize = 4;
/// The classes. On the spot takes in sitting, gestures and being driven.
pub const ON_THE_SPOT: usize = 0;
pub const WALKING: usize = 1;
pub const RUNNING: usize = 2;
pub const CYCLING: usize = 3;

/// One row for each unit: its weights, then its bias.
#[derive(Clone)]
pub struct Model {
    pub hidden: [[f32; FEATURES + 1]; HIDDEN],
    pub output: [[f32; HIDDEN + 1]; CLASSES],
}

impl Model {
    pub fn activations(&self, features: &[f32; FEATURES]) -> [f32; HIDDEN] {
        from_fn(|unit| weigh(&self.hidden[unit], features).max(0.0))
    }

    /// Each class's probability.
    pub fn chances(&self, activations: &[f32; HIDDEN]) -> [f32; CLASSES] {
        softmax(from_fn(|class| weigh(&self.output[class], activations)))
    }
}

fn weigh(row: &[f32], inputs: &[f32]) -> f32 {
    dot(row, inputs) + row[inputs.len()]
}
