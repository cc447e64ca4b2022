//! A small neural network that weighs the clues. The same one is asked about every rate.

use super::clues::{Clues, RATE_CLUES, RATES, Row, SHARED_CLUES};
use crate::model::{Model, Network, Spec};
use std::sync::LazyLock;

/// For each rate it gives the log of the evidence, the log-odds that a heart there is speeding up and that it is slowing
/// down, and how many bins away the exact rate lies.
pub const TRACKER: Spec = Spec {
    file: "ppg/tracker.model",
    data: "ppg-exercise ppg-watch ppg-phone ppg-rest ppg-camera activity-wrist activity-pair simulated",
    inputs: "short*5 long*6 uncleaned*4 motion*5 stride wiener vocoder*3 lasting*2 rate \
        effort*3 has_motion newness*2 tallest fading removed muted",
    outputs: "evidence up down offset",
};
pub const ANSWERS: usize = TRACKER.output_count();
const _: () = assert!(TRACKER.input_count() == RATE_CLUES + SHARED_CLUES);

pub(super) static FITTED: LazyLock<Model> = LazyLock::new(|| Model::shipped(&TRACKER, include_bytes!("tracker.model")));

/// What [`Network::run`] gives for each rate, computed for all of them at once and so several times faster.
/// `units` is left holding every layer's units, which fitting needs.
pub fn answers(network: &Network, clues: &Clues, units: &mut Vec<Row>) -> [Row; ANSWERS] {
    units.clear();
    for (layer, pair) in network.widths().windows(2).enumerate() {
        let (end, weights) = (units.len(), &network.weights()[network.layer(layer)]);
        for unit in 0..pair[1] {
            let weight = |row: usize| weights[row * pair[1] + unit];
            let (rows, shared) = if layer == 0 {
                (&clues.of_rate[..], &clues.shared[..])
            } else {
                (&units[end - pair[0]..end], &[][..])
            };
            let bias = shared.iter().enumerate().map(|(at, clue)| clue * weight(1 + RATE_CLUES + at)).sum::<f32>();
            let least = if layer + 2 < network.widths().len() { 0.0 } else { f32::MIN };
            let sums = weighed(rows, |at| weight(1 + at), weight(0) + bias, least);
            units.push(sums);
        }
    }
    std::array::from_fn(|answer| units[units.len() - ANSWERS + answer])
}

/// The weighted sum of `rows`, but no less than `least`.
#[inline]
pub fn weighed(rows: &[Row], weight: impl Fn(usize) -> f32, bias: f32, least: f32) -> Row {
    let mut sums = [bias; RATES];
    for (at, row) in rows.iter().enumerate() {
        let weight = weight(at);
        for rate in 0..RATES {
            sums[rate] += weight * row[rate];
        }
    }
    for sum in &mut sums {
        *sum = if *sum > least { *sum } else { least };
    }
    sums
}
