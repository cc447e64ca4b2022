//! Fits the network through the tracker, so that what is scored is the belief after many seconds of evidence.

use crate::random::between;
use crate::recordings::{Label, Recording};
use fastrand::Rng;
use std::array::from_fn;
use tactus_analysis::model::Network;
use tactus_analysis::ppg::fitting::*;
use tactus_fit::Descent;

/// The slope of the loss is followed back for this long.
const STRETCH_S: usize = 24;
const STRETCHES_IN_A_STEP: usize = 4;
/// Clues are kept as whole numbers of this, which fits hours of them in memory.
const CLUE_STEP: f32 = 1.0 / 32.0;
/// A belief is scored on the bins this near the truth, and again on those that would not be far off.
const NEAR_BINS: f32 = 0.8;
const RIGHT_BINS: f32 = 4.0;

struct Second {
    of_rate: [[i8; RATES]; RATE_CLUES],
    shared: [f32; SHARED_CLUES],
    label: Label,
}

pub(crate) struct Lesson(Vec<Second>);

impl Lesson {
    /// The clues do not depend on `any`.
    pub(crate) fn of(recording: &Recording, any: &'static Network) -> Self {
        let second = |(clues, &label): (Option<Clues>, _)| {
            let Clues { of_rate, shared } = clues?;
            Some(Second { of_rate: of_rate.map(|row| row.map(|clue| (clue / CLUE_STEP).round() as i8)), shared, label })
        };
        let clues = recording.play(any, |analyser, t_s| analyser.clues(t_s));
        Self(clues.into_iter().zip(&recording.labels).filter_map(second).collect())
    }

    /// Mostly from ignorance at the start. Otherwise from counted pulses, or from a wrong track that must be left.
    fn begin(&self, rng: &mut Rng) -> (usize, Belief) {
        let later = rng.usize(..self.0.len());
        match (rng.u8(..20), self.0[later].label) {
            (0..4, Label::Bpm(bpm)) => (later, Belief::near(bpm)),
            (4, _) => (later, Belief::near(between(rng, 40.0, 190.0))),
            _ => (0, Belief::IGNORANT),
        }
    }
}

/// What the forward pass leaves for the backward one.
struct Trace {
    clues: Clues,
    units: Vec<Row>,
    offsets: Row,
    odds: Odds,
    before: Belief,
    drifted: Belief,
    after: Belief,
}

pub(crate) fn start(rng: &mut Rng) -> Descent {
    let mut descent = Descent::new(&TRACKER, &[32, 16], 0.02, rng);
    let last = descent.network.layer(2);
    let weights = &mut descent.network.weights_mut()[last];
    weights.iter_mut().for_each(|weight| *weight *= 0.2);
    weights[..ANSWERS].copy_from_slice(&[0.0, -2.0, -2.0, 0.0]);
    descent
}

/// Takes `steps` steps at a pace that falls from `pace` to nothing.
pub(crate) fn train(descent: &mut Descent, lessons: &[&Lesson], steps: usize, pace: f32, rng: &mut Rng) {
    let mut places: Vec<_> = lessons.iter().map(|lesson| lesson.begin(rng)).collect();
    let mut sums = vec![[0.0; 8]; descent.network.weights().len()];
    for step in 0..steps {
        for _ in 0..STRETCHES_IN_A_STEP {
            let index = rng.usize(..lessons.len());
            let (at, belief) = &mut places[index];
            let stretch = &lessons[index].0[*at..lessons[index].0.len().min(*at + STRETCH_S)];
            let traces: Vec<_> = stretch.iter().map(|second| forward(&descent.network, second, belief)).collect();
            let mut later = Belief { rates: [0.0; RATES], no_pulse: 0.0 };
            for (trace, second) in traces.iter().zip(stretch).rev() {
                let slopes = backward(trace, second.label, &mut later);
                add_gradient(&descent.network, trace, slopes, &mut sums);
            }
            *at += STRETCH_S;
            if *at >= lessons[index].0.len() {
                places[index] = lessons[index].begin(rng);
            }
        }
        let gradient: Vec<f32> = sums.iter_mut().map(|lanes| std::mem::take(lanes).iter().sum()).collect();
        // One stretch on a wrong track has a slope that would undo many others.
        let size = gradient.iter().map(|slope| slope * slope).sum::<f32>().sqrt();
        let scale = (300.0 / size).min(1.0);
        let pace = pace * (step as f32 / 100.0).min(1.0 - step as f32 / steps as f32);
        descent.follow(gradient.iter().map(|slope| scale * slope), pace);
    }
}

fn forward(network: &Network, second: &Second, belief: &mut Belief) -> Trace {
    let mut clues = Clues { of_rate: [[0.0; RATES]; RATE_CLUES], shared: second.shared };
    let kept = second.of_rate.as_flattened();
    clues.of_rate.as_flattened_mut().iter_mut().zip(kept).for_each(|(clue, &kept)| *clue = f32::from(kept) * CLUE_STEP);
    let mut units = Vec::with_capacity(network.widths().iter().sum());
    let answers = answers(network, &clues, &mut units);
    let (odds, before) = (Odds::new(&answers), *belief);
    let drifted = before.drifted(&odds);
    *belief = drifted.weighed(&odds);
    Trace { clues, units, offsets: answers[ANSWERS - 1], odds, before, drifted, after: *belief }
}

/// The loss's slope by each answer. `later` holds its slope by this second's belief, and is left with that by the last's.
fn backward(trace: &Trace, label: Label, later: &mut Belief) -> [Row; ANSWERS] {
    let Trace { odds, before, drifted, after, offsets, .. } = trace;
    let dot = |a: &Row, b: &Row| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let mut by_offset = [0.0; RATES];
    match label {
        Label::Unknown => {}
        Label::NoPulse => later.no_pulse -= 1.0 / (after.no_pulse + 1e-4),
        Label::Bpm(bpm) => {
            let truth = place(bpm);
            for (reach, sharpness) in [(NEAR_BINS, 2), (RIGHT_BINS, 4)] {
                let credit: Row = from_fn(|rate| 1.0 / (1.0 + ((rate as f32 - truth) / reach).powi(2)).powi(sharpness));
                let earned = dot(&credit, &after.rates) + 1e-6;
                later.rates.iter_mut().zip(credit).for_each(|(slope, credit)| *slope -= credit / earned);
            }
            let (near, error) = (after.likeliest(), place(after.estimate(offsets).bpm) - truth);
            if error.abs() < RIGHT_BINS {
                near.for_each(|rate| by_offset[rate] = 2.0 * after.rates[rate] * (error / 0.1).clamp(-1.0, 1.0));
            }
        }
    }
    let mean = dot(&later.rates, &after.rates) + later.no_pulse * after.no_pulse;
    let by_evidence: Row = from_fn(|rate| after.rates[rate] * (later.rates[rate] - mean));
    let by_drifted: Row = from_fn(|rate| by_evidence[rate] / drifted.rates[rate]);
    let by_loss = after.no_pulse * (later.no_pulse - mean) / drifted.no_pulse;
    let by_any = by_drifted.iter().sum::<f32>() / RATES as f32;
    let (mut by_up, mut by_down, kept) = ([0.0; RATES], [0.0; RATES], 1.0 - LEAP_CHANCE - LOSS_CHANCE);
    for rate in 0..RATES {
        let gain = |way: isize| {
            (1.0 - STRIDE_SHARE) * by_drifted[moved(rate, way)] + STRIDE_SHARE * by_drifted[moved(rate, 2 * way)]
                - by_drifted[rate]
        };
        let (up, down) = (gain(1), gain(-1));
        let usual = odds.up[rate] * up + odds.down[rate] * down;
        by_up[rate] = kept * before.rates[rate] * odds.up[rate] * (up - usual);
        by_down[rate] = kept * before.rates[rate] * odds.down[rate] * (down - usual);
        later.rates[rate] = kept * (by_drifted[rate] + usual) + LEAP_CHANCE * by_any + LOSS_CHANCE * by_loss;
    }
    later.no_pulse = FIND_CHANCE * by_any + (1.0 - FIND_CHANCE) * by_loss;
    // Slopes that have faded to nothing would be slow subnormal numbers.
    [by_evidence, by_up, by_down, by_offset]
        .map(|row| from_fn(|rate| if row[rate].abs() > 1e-9 { row[rate] } else { 0.0 }))
}

/// Back-propagates for all rates at once. Each sum is kept in eight parts, which become vector instructions.
fn add_gradient(network: &Network, trace: &Trace, answers: [Row; ANSWERS], sums: &mut [[f32; 8]]) {
    let (mut slopes, mut end) = (answers.to_vec(), trace.units.len() - ANSWERS);
    for (layer, pair) in network.widths().windows(2).enumerate().rev() {
        let (width, place) = (pair[1], network.layer(layer));
        let inputs = if layer == 0 { &trace.clues.of_rate[..] } else { &trace.units[end - pair[0]..end] };
        let sums = &mut sums[place.clone()];
        for (unit, slope) in slopes.iter().enumerate() {
            let total: f32 = products(slope, &[1.0; RATES], [0.0; 8]).iter().sum();
            sums[unit][0] += total;
            for (at, input) in inputs.iter().enumerate() {
                sums[(1 + at) * width + unit] = products(slope, input, sums[(1 + at) * width + unit]);
            }
            for (at, clue) in trace.clues.shared.iter().enumerate().filter(|_| layer == 0) {
                sums[(1 + RATE_CLUES + at) * width + unit][0] += total * clue;
            }
        }
        if layer > 0 {
            let weights = &network.weights()[place];
            let through = |(at, input): (usize, &Row)| {
                let sums = weighed(&slopes, |unit| weights[(1 + at) * width + unit], 0.0, f32::MIN);
                from_fn(|rate| if input[rate] > 0.0 { sums[rate] } else { 0.0 })
            };
            (slopes, end) = (inputs.iter().enumerate().map(through).collect(), end - pair[0]);
        }
    }
}

fn products(first: &Row, second: &Row, mut sums: [f32; 8]) -> [f32; 8] {
    for (first, second) in first.as_chunks::<8>().0.iter().zip(second.as_chunks::<8>().0) {
        for lane in 0..8 {
            sums[lane] += first[lane] * second[lane];
        }
    }
    sums
}
