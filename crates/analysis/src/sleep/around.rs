//! Features that only the morning has: the heart on both sides of an epoch at once, and earlier and later in its cycle.

use super::epoch::Epoch;
use super::features::{Fading, LEVEL, SPREAD};
use crate::dsp::median_of;

/// Epochs to the neighbours that are looked at: about a sixth and a third of a sleep cycle.
const NEIGHBOURS: [isize; 4] = [-70, -30, 30, 70];

/// For each epoch, values with their floors; none without a heart rate.
pub(super) fn around(epochs: &[Epoch]) -> Vec<Vec<(f32, f32)>> {
    let places: Vec<usize> = (0..epochs.len()).filter(|&at| epochs[at].heart_bpm.is_some()).collect();
    let rates: Vec<f32> = epochs.iter().filter_map(|epoch| epoch.heart_bpm).map(f32::ln).collect();
    let each = |value: &dyn Fn(usize) -> f32| (0..rates.len()).map(value).collect::<Vec<_>>();
    // Movement stirs the heart in any stage, so those epochs count for little.
    let is_still = |at: usize| near(epochs, at, 1).iter().all(|epoch| epoch.counts.is_none_or(|counts| counts == 0.0));
    let weights = each(&|at| if is_still(places[at]) { 1.0 } else { 0.05 });
    let levels = each(&|at| median_of(near(&rates, at, 4).iter().copied()).unwrap_or(0.0));
    let steps = each(&|at| ((rates[at] - rates[at.saturating_sub(1)]).abs() + 0.005).ln());
    let departures = each(&|at| ((rates[at] - levels[at]).abs() + 0.004).ln());

    let smooth = |values: &[f32], memory_epochs: f32| both_ways(values, &weights, memory_epochs);
    let mut columns = Vec::new();
    for values in [&steps, &departures] {
        columns.extend([3.0, 8.0, 20.0].map(|memory| (smooth(values, memory), 0.7 * SPREAD)));
    }
    for memories in [[2.0, 25.0], [6.0, 50.0], [15.0, 80.0]] {
        let [short, long] = memories.map(|memory| smooth(&levels, memory));
        columns.push((each(&|at| short[at] - long[at]), LEVEL));
    }
    for column in [1, 7] {
        for away in NEIGHBOURS {
            let (values, floor) = &columns[column];
            columns.push((each(&|at| values[at.saturating_add_signed(away).min(values.len() - 1)]), *floor));
        }
    }
    let mut rows = vec![Vec::new(); epochs.len()];
    for (at, &place) in places.iter().enumerate() {
        rows[place] = columns.iter().map(|(values, floor)| (values[at], *floor)).collect();
    }
    rows
}

/// The values within `reach` of one.
pub(super) fn near<T>(values: &[T], at: usize, reach: usize) -> &[T] {
    &values[at.saturating_sub(reach)..values.len().min(at + reach + 1)]
}

/// Weighted means that forget in both directions.
pub(super) fn both_ways(values: &[f32], weights: &[f32], memory: f32) -> Vec<f32> {
    let (mut past, mut future) = (Fading::default(), Fading::default());
    let mut means: Vec<f32> = (0..values.len()).map(|at| past.push(values[at], weights[at], memory)).collect();
    for at in (0..values.len()).rev() {
        means[at] = means[at].midpoint(future.push(values[at], weights[at], memory));
    }
    means
}
