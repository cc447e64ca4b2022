//! A small neural network that says what a movement is.

use super::features::FEATURES;
use crate::model::{Model, Spec, softmax};
use std::array::from_fn;
use std::sync::LazyLock;

pub const CLASSES: usize = 4;
/// The classes. On the spot takes in sitting, gestures and being driven.
pub const ON_THE_SPOT: usize = 0;
pub const WALKING: usize = 1;
pub const RUNNING: usize = 2;
pub const CYCLING: usize = 3;
/// What the strongest rhythm may have to be multiplied by to give the step rate. A slow step has a strong second harmonic,
/// and at the wrist a stride or its third harmonic can outweigh the step.
pub const RATE_FACTORS: [f32; 4] = [1.0, 0.5, 2.0, 2.0 / 3.0];

pub const MOVEMENT: Spec = Spec {
    file: "motion/movement.model",
    data: "activity-wrist activity-pair steps ppg-exercise simulated",
    inputs: "step_rate bounce bounce_band*5 bounce_harmonic*4 sway sway_band*5 sway_harmonic*4 likeness*6 skew \
        flatness lowest excess mean least_bounce least_spread drift turn pendulum tilt_with_bounce straightness restored rate_change*2",
    outputs: "on_the_spot walking running cycling rate_factor*4",
};
const _: () = assert!(MOVEMENT.input_count() == FEATURES && MOVEMENT.output_count() == CLASSES + RATE_FACTORS.len());

pub(super) static FITTED: LazyLock<Model> =
    LazyLock::new(|| Model::shipped(&MOVEMENT, include_bytes!("movement.model")));

/// The network's scores as the probability of each class, and of each of [`RATE_FACTORS`].
pub fn opinion(scores: [f32; MOVEMENT.output_count()]) -> ([f32; CLASSES], [f32; RATE_FACTORS.len()]) {
    (softmax(from_fn(|class| scores[class])), softmax(from_fn(|factor| scores[CLASSES + factor])))
}
