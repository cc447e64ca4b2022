//! Which intervals lie between two normal beats, and which of those may be differenced.

use crate::Beat;
use crate::dsp::SortedWindow;
use crate::rhythm::Unevenness;
use std::ops::RangeInclusive;
use tactus_record::Span;

/// From 250 down to 25 beats a minute.
pub(super) const POSSIBLE_MS: RangeInclusive<f64> = 240.0..=2400.0;
/// Outside these multiples of the local median, a beat was missed or invented.
pub(super) const PLAUSIBLE_RATIO: RangeInclusive<f64> = 0.6..=1.6;
/// Intervals on each side that set the local median and the tolerance.
const REACH: usize = 7;
type Window = SortedWindow<{ 2 * REACH + 2 }>;
/// The tolerance is this many usual steps, so that deep breathing is not taken for ectopy.
const TOLERATED_STEPS: f64 = 4.0;
/// Its limits, as shares of the local median. The upper one keeps an irregular rhythm from excusing itself.
const TOLERANCE_SHARE: [f64; 2] = [0.13, 0.25];

/// One point of the tachogram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The beat that ends it.
    pub t_s: f64,
    pub ms: f64,
    /// It starts at the beat that ends the interval before it in the list.
    pub joined: bool,
    pub normal: bool,
}

/// Every interval between joined beats, each marked as normal or excluded. None in an irregular rhythm is normal.
pub fn intervals(beats: &[Beat]) -> Vec<Interval> {
    intervals_outside(beats, &Unevenness::of(beats).withheld())
}

/// `irregular` are the stretches to exclude, in order.
pub(crate) fn intervals_outside(beats: &[Beat], irregular: &[Span]) -> Vec<Interval> {
    let mut intervals = Vec::with_capacity(beats.len());
    let (mut joined, mut reached_s) = (false, f64::NEG_INFINITY);
    for pair in beats.windows(2) {
        let ms = (pair[1].t_s - pair[0].t_s) * 1000.0;
        let exists = pair[1].joined && ms.is_finite() && ms > 0.0 && pair[0].t_s >= reached_s;
        if exists {
            let normal = pair[0].typical && pair[1].typical && POSSIBLE_MS.contains(&ms);
            intervals.push(Interval { t_s: pair[1].t_s, ms, joined, normal });
            reached_s = pair[1].t_s;
        }
        joined = exists;
    }
    exclude_mistimed(&mut intervals);
    for span in irregular {
        let first = intervals.partition_point(|interval| interval.t_s <= span.start_s);
        let within = intervals[first..].iter_mut().take_while(|interval| interval.t_s <= span.end_s);
        within.for_each(|interval| interval.normal = false);
    }
    intervals
}

fn exclude_mistimed(intervals: &mut [Interval]) {
    let (mut lengths_ms, mut steps_ms) = (Window::new(), Window::new());
    let mut after_early_beat = false;
    for newest in 0..intervals.len() + REACH {
        let step_after_ms = |at: usize| (intervals[at + 1].ms - intervals[at].ms).abs();
        if let Some(oldest) = newest.checked_sub(2 * REACH + 1) {
            lengths_ms.remove(intervals[oldest].ms);
            steps_ms.remove(step_after_ms(oldest));
        }
        if let Some(interval) = intervals.get(newest) {
            lengths_ms.insert(interval.ms);
            newest.checked_sub(1).into_iter().for_each(|before| steps_ms.insert(step_after_ms(before)));
        }
        let Some(index) = newest.checked_sub(REACH) else { continue };
        let Interval { ms, joined, .. } = intervals[index];
        let usual_ms = lengths_ms.median().unwrap_or(ms);
        let [least_ms, most_ms] = TOLERANCE_SHARE.map(|share| share * usual_ms);
        let tolerance_ms = (TOLERATED_STEPS * steps_ms.median().unwrap_or(0.0)).max(least_ms).min(most_ms);

        let neighbours = &intervals[index.saturating_sub(1)..intervals.len().min(index + 2)];
        let jumps = neighbours.iter().filter(|other| (other.ms - ms).abs() > tolerance_ms).count();
        // A healthy heart can slow at once as it breathes out, but it speeds up gradually.
        let abrupt = jumps >= if ms > usual_ms { neighbours.len() - 1 } else { 1 };
        let mistimed = !PLAUSIBLE_RATIO.contains(&(ms / usual_ms)) || (abrupt && (ms - usual_ms).abs() > tolerance_ms);
        // An early beat spoils the interval that it starts as well as the one that it ends.
        intervals[index].normal &= !(mistimed || (after_early_beat && joined));
        after_early_beat = mistimed && ms < usual_ms;
    }
}

/// Each normal interval with the next, where that is normal too and follows at once: the points of the Poincaré
/// plot, and the only intervals that are ever differenced.
pub fn adjacent_pairs_ms(intervals: &[Interval]) -> impl Iterator<Item = [f64; 2]> {
    intervals.windows(2).filter(|pair| are_adjacent(&pair[0], &pair[1])).map(|pair| [pair[0].ms, pair[1].ms])
}

pub(super) fn are_adjacent(first: &Interval, next: &Interval) -> bool {
    first.normal && next.normal && next.joined
}

pub fn excluded_percent(intervals: &[Interval]) -> f64 {
    100.0 * intervals.iter().filter(|interval| !interval.normal).count() as f64 / intervals.len().max(1) as f64
}
