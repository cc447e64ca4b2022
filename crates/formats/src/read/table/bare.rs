//! What numbers without a name plainly are: beat intervals, beat times, or samples that stand side by side.

use super::cells::is_number;
use crate::read::quantile;
use std::ops::Range;

pub(super) const USUAL_INTERVAL_MS: Range<f64> = 250.0..2500.0;

/// Intervals lie in their range and jump from one to the next. A sampled wave in the same range moves smoothly, or
/// rests on a baseline.
pub(super) fn are_intervals(values: &[f64]) -> bool {
    let [Some(low), Some(median), Some(high)] = [0.05, 0.5, 0.95].map(|fraction| quantile(values, fraction)) else {
        return false;
    };
    let to_ms = if median < 10.0 { 1000.0 } else { 1.0 };
    let is_rising = values.len() > 20 && values.is_sorted() && low < high;
    let is_usual = [low, high].iter().all(|value| USUAL_INTERVAL_MS.contains(&(value * to_ms)));
    is_usual && !is_rising && !looks_sampled(values) && !has_regular_spikes(values)
}

/// The usual step from each value to the next, if they rise unevenly as the times of beats do.
pub(super) fn beat_spacing(values: &[f64]) -> Option<f64> {
    let steps: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let (low, median, high) = (quantile(&steps, 0.1)?, quantile(&steps, 0.5)?, quantile(&steps, 0.9)?);
    // A clock's steps differ by no more than its rounding.
    let is_uneven = high - low > 0.005 * median && high < 4.0 * low;
    (steps.len() >= 8 && is_uneven && steps.iter().all(|step| *step > 0.0)).then_some(median)
}

/// If all the samples are on one line: how many lines come before it, and the marks between them.
pub(super) fn side_by_side(beginning: &str) -> Option<(u64, &'static [u8])> {
    const FEWEST_SAMPLES: usize = 30;
    let text = beginning.replace("\r\n", "\n");
    let lines: Vec<_> = text.trim_end().split(['\n', '\r']).collect();
    let (last, titles) = lines.split_last()?;
    let has_decimal_commas = last.trim().contains([';', '\t', ' ']) && !last.contains(", ") && !last.contains('.');
    let marks: &[u8] = if has_decimal_commas { b" \t;[]" } else { b" \t;[]," };
    let cells = |line: &'_ str| -> Vec<bool> {
        let cells = line.split(|c: char| c.is_ascii() && marks.contains(&(c as u8))).filter(|cell| !cell.is_empty());
        cells.map(|cell| is_number(cell.trim_matches('"'))).collect()
    };
    let numbers = cells(last).into_iter().filter(|is_number| *is_number).count();
    let is_title = |line: &&str| cells(line).len() < numbers / 2 && cells(line).first() != Some(&true);
    let is_samples = numbers >= FEWEST_SAMPLES && 10 * numbers >= 9 * cells(last).len();
    (is_samples && titles.iter().all(is_title)).then_some((titles.len() as u64, marks))
}

/// Whether values bend as seldom as a wave's samples, or leave a baseline in spikes as an ECG's do.
fn looks_sampled(values: &[f64]) -> bool {
    const FEWEST_SAMPLES: usize = 1000;
    let steps: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).filter(|step| *step != 0.0).collect();
    let sizes: Vec<_> = steps.iter().map(|step| step.abs()).collect();
    let (Some(usual), Some(large)) = (quantile(&sizes, 0.5), quantile(&sizes, 0.98)) else { return false };
    // The heart speeds up and slows down again within each breath.
    let is_smooth = steps.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count() * 8 < steps.len();
    // An ECG's large steps come in runs, up one side of a spike and down the other. An early beat's come alone.
    let around_large = || steps.windows(3).filter(|three| three[1].abs() >= large);
    let in_runs = around_large().filter(|three| (three[0] / three[1]).max(three[2] / three[1]) > 0.3).count();
    values.len() >= FEWEST_SAMPLES && (is_smooth || large > 3.5 * usual && in_runs * 5 > around_large().count() * 4)
}

/// Under about 100 Hz a QRS complex is too few samples to show its sides. It is still a sharp bend that comes at a
/// steady pace, which early beats in a list of intervals do not.
fn has_regular_spikes(values: &[f64]) -> bool {
    /// A beat at 250 bpm and 50 Hz.
    const SHORTEST_SPACING: f64 = 12.0;
    const FEWEST_SPACINGS: usize = 8;
    const STEADY: Range<f64> = 0.8..1.25;
    let bends: Vec<_> = values.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs()).collect();
    let (Some(usual), Some(sharp)) = (quantile(&bends, 0.5), quantile(&bends, 0.995)) else { return false };
    let spikes: Vec<_> = (0..bends.len()).filter(|&at| bends[at] > (7.0 * usual).max(sharp / 4.0)).collect();
    let spacings = spikes.windows(2).map(|pair| (pair[1] - pair[0]) as f64);
    let spacings: Vec<_> = spacings.filter(|&spacing| spacing >= SHORTEST_SPACING).collect();
    let Some(median) = quantile(&spacings, 0.5).filter(|_| spacings.len() >= FEWEST_SPACINGS) else { return false };
    spacings.iter().filter(|&spacing| STEADY.contains(&(spacing / median))).sum::<f64>() >= 0.6 * bends.len() as f64
}
