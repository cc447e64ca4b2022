//! Describes how beats are spaced, in ways that tell disorder from breathing and from early beats.

use super::disorder;
use crate::Beat;
use crate::dsp::{correlation, mean, median, quantiles};
use tactus_record::Span;

pub const TIMING_INPUTS: usize = 18 + disorder::INPUTS;
/// Fewer intervals say nothing about rhythm.
pub(super) const FEWEST_INTERVALS: usize = 7;
/// Two minutes at 220 bpm. It bounds the pairwise comparisons.
const MOST_INTERVALS: usize = 440;

/// The lengths of the intervals that are truly from one beat to the next.
pub fn intervals_s(beats: &[Beat]) -> Vec<f64> {
    let lengths_s = beats.windows(2).filter(|pair| pair[1].joined).map(|pair| pair[1].t_s - pair[0].t_s);
    lengths_s.filter(|length_s| (0.15..10.0).contains(length_s)).take(MOST_INTERVALS).collect()
}

/// The stretches of a strip, a second long or more, that lie within no interval. A strip starts and ends within one.
pub(crate) fn unread(beats: &[Beat], duration_s: f64) -> Vec<Span> {
    let usual_s = median(&mut intervals_s(beats)).unwrap_or(0.0);
    let (mut spans, mut read_s) = (Vec::new(), 0.0);
    for pair in beats.windows(2).filter(|pair| pair[1].joined) {
        spans.push(Span::new(read_s, pair[0].t_s - if spans.is_empty() { usual_s } else { 0.0 }));
        read_s = pair[1].t_s;
    }
    spans.push(Span::new(read_s + usual_s, duration_s));
    spans.retain(|span| span.duration_s() >= 1.0);
    spans
}

pub(super) fn share(flags: impl Iterator<Item = bool>) -> f64 {
    mean(flags.map(f64::from))
}

/// The share of intervals that differ by a fifth from the median of the five around them.
pub(super) fn out_of_step_share(intervals_s: &[f64]) -> f64 {
    let far_ratio = 0.2f64.exp();
    let is_far = |length_s: f64, from_s: f64| length_s > far_ratio * from_s || from_s > far_ratio * length_s;
    share(intervals_s.windows(5).map(|five| {
        let usual_s = median(&mut [0, 1, 2, 3, 4].map(|at| five[at])).unwrap_or(0.0);
        // In bigeminy each interval is the median of its five, but unlike both neighbours.
        is_far(five[2], usual_s) || (is_far(five[2], five[1]) && is_far(five[2], five[3]))
    }))
}

/// Each is roughly within ±2. It takes at least [`FEWEST_INTERVALS`].
pub(super) fn inputs(intervals_s: &[f64]) -> [f64; TIMING_INPUTS] {
    let logs: Vec<f64> = intervals_s.iter().map(|length_s| length_s.ln()).collect();
    let changes = |lag: usize| logs.windows(lag + 1).map(move |span| (span[lag] - span[0]).abs());
    let spread = |relative: f64| ((relative + 0.01) / 0.06).ln();
    let [shortest, low, middle, high, longest] = quantiles(logs.iter().copied(), [0.1, 0.25, 0.5, 0.75, 0.9]);
    let [small_change, change, large_change] = quantiles(changes(1), [0.25, 0.5, 0.75]);
    let [[second_change], [third_change]] = [2, 3].map(|lag| quantiles(changes(lag), [0.4]));
    let [bend] = quantiles(logs.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs()), [0.4]);
    let unrest = logs.windows(5).map(|five| mean(five.windows(2).map(|pair| (pair[1] - pair[0]).abs())));
    let [calmest] = quantiles(unrest, [0.1]);
    let clipped = |value: f64| value.clamp(shortest, longest);
    let memory =
        |lag: usize| correlation(logs.windows(lag + 1).map(|span| [span[0], span[lag]].map(clipped))).unwrap_or(0.0);
    let [alike_ones, alike_twos, alike_threes] = recurrence(&logs);
    let own = [
        2.0 * (middle + 0.25),
        (logs.len().min(60) as f64 / 30.0).ln(),
        spread(high - low),
        spread(0.5 * (longest - shortest)),
        (longest + shortest - 2.0 * middle) / (longest - shortest + 0.05) * 2.0,
        spread(small_change),
        spread(change),
        spread(large_change),
        spread(second_change),
        spread(third_change),
        spread(bend),
        spread(calmest),
        2.0 * memory(1),
        2.0 * memory(2),
        4.0 * out_of_step_share(intervals_s),
        (alike_ones / 0.4).ln(),
        2.0 * (alike_twos / alike_ones).ln() + 1.0,
        2.0 * (alike_threes / alike_twos).ln() + 1.0,
    ];
    let shared = disorder::of_strip(intervals_s);
    std::array::from_fn(|at| own.get(at).copied().unwrap_or_else(|| shared[at - own.len()].into()))
}

/// How often runs of one, two and three intervals come again within 5%: the counts behind sample entropy.
fn recurrence(logs: &[f64]) -> [f64; 3] {
    let (mut pairs, mut alike) = (1.0, [1.0, 0.5, 0.25]);
    for (index, these) in logs.windows(3).enumerate() {
        for those in logs[index + 1..].windows(3).take(30) {
            let run = these.iter().zip(those).take_while(|&(this, that)| (this - that).abs() < 0.05).count();
            alike[..run].iter_mut().for_each(|count| *count += 1.0);
            pairs += 1.0;
        }
    }
    alike.map(|count| count / pairs)
}
