//! What EDF and WFDB share: signals at fixed rates, in which NaN stands for a missing sample.

use super::layout::{Column, Track, apply_answers, arrange};
use super::names::Role;
use crate::Answers;
use crate::error::{Result, excerpt, refuse};
use crate::limits::is_sane;
use tactus_record::{Chunk, Gap, Item, Reason, Signal, Span, Timing};

/// How much signal to read in one step.
pub(super) const STEP_S: f64 = 10.0;

/// A little-endian number of up to four bytes.
pub(super) fn unsigned(bytes: &[u8]) -> u32 {
    bytes.iter().rfold(0, |value, byte| value << 8 | u32::from(*byte))
}

/// The two's-complement number in the low `bits`.
pub(super) fn signed(value: u32, bits: u32) -> i32 {
    (value << (32 - bits)) as i32 >> (32 - bits)
}

pub(super) struct Signals {
    /// Each column's samples that have been decoded but not yet given out.
    pub(super) pending: Vec<Vec<f64>>,
    /// Each track, and how many samples it has given since `origin_s`.
    tracks: Vec<(Track, u64)>,
    origin_s: f64,
}

impl Signals {
    /// Also gives the items that declare the signals.
    pub(super) fn new(mut columns: Vec<Column>, model: &str, answers: &Answers) -> Result<(Self, Vec<Item>)> {
        let is_unusable =
            |column: &Column| !is_sane(column.scale) || !is_sane(1.0 / column.scale) || !is_sane(column.offset);
        if let Some(column) = columns.first().filter(|_| columns.iter().all(is_unusable)) {
            refuse!("The header gives signal \"{}\" an impossible scale.", excerpt(&column.label));
        }
        find_unnamed_axes(&mut columns);
        apply_answers(&mut columns, answers)?;
        let mut warnings = Vec::new();
        for column in columns.iter_mut().filter(|column| is_unusable(column) && column.signal().is_some()) {
            column.name.role = Role::Ignored;
            let label = excerpt(&column.label);
            warnings
                .push(Item::Warning(format!("\"{label}\" is left out, since the header gives it no usable scale.")));
        }
        let (tracks, mut items) = arrange(&columns, model);
        items.append(&mut warnings);
        if !tracks.is_empty() && tracks.iter().all(|track| track.channel.signal == Signal::Other) {
            items
                .push(Item::Warning("No signal is labelled as ECG, pulse wave or motion, so none is analysed.".into()));
        }
        let tracks = tracks.into_iter().map(|track| (track, 0)).collect();
        Ok((Self { pending: vec![Vec::new(); columns.len()], tracks, origin_s: 0.0 }, items))
    }

    /// Gives out what is pending.
    pub(super) fn flush(&mut self, items: &mut Vec<Item>) {
        let mut taken = vec![usize::MAX; self.pending.len()];
        for (track, given) in &mut self.tracks {
            let (channel, period_s) = (track.channel.id, period_s(track));
            let series: Vec<&[f64]> = track.columns.iter().map(|&column| &self.pending[column][..]).collect();
            let count = series.iter().map(|values| values.len()).min().unwrap_or(0);
            let is_missing = |index: usize| series.iter().any(|values| !is_sane(values[index]));
            let time_s = |index: usize| self.origin_s + (*given + index as u64) as f64 * period_s;
            // Without a branch for each sample, so that the compiler can take several at once.
            let has_gaps = series.iter().any(|values| values.iter().fold(false, |any, &value| any | !is_sane(value)));
            let mut from = 0;
            while from < count {
                let change = has_gaps.then(|| (from..count).find(|&index| is_missing(index) != is_missing(from)));
                let to = change.flatten().unwrap_or(count);
                items.push(if is_missing(from) {
                    Item::Gap(Gap { channel, span: Span::new(time_s(from), time_s(to)), reason: Reason::NoData })
                } else {
                    let raw = match series[..] {
                        [values] if track.calibrations.is_none() => values[from..to].to_vec(),
                        _ => {
                            let sample = |index: usize| series.iter().map(move |values| values[index]).enumerate();
                            (from..to).flat_map(sample).map(|(axis, value)| track.raw(axis, value)).collect()
                        }
                    };
                    let timing = Timing::Even { start_s: time_s(from), period_s };
                    Item::Samples(Chunk { channel, timing, width: series.len(), raw })
                });
                from = to;
            }
            *given += count as u64;
            track.columns.iter().for_each(|&column| taken[column] = count);
        }
        for (values, count) in self.pending.iter_mut().zip(taken) {
            values.drain(..count.min(values.len()));
        }
    }

    /// Makes the next samples fall at `t_s`, which is no earlier than they would have, and leaves a gap up to there.
    pub(super) fn resume_at(&mut self, t_s: f64, items: &mut Vec<Item>) {
        self.flush(items);
        self.pending.iter_mut().for_each(Vec::clear);
        for (track, given) in &mut self.tracks {
            let span = Span::new(self.origin_s + std::mem::take(given) as f64 * period_s(track), t_s);
            if span.duration_s() > period_s(track) / 2.0 {
                items.push(Item::Gap(Gap { channel: track.channel.id, span, reason: Reason::NoData }));
            }
        }
        self.origin_s = t_s;
    }
}

fn period_s(track: &Track) -> f64 {
    1.0 / track.channel.rate_hz.unwrap_or(1.0)
}

/// Short labels lose their axis letters. Three neighbours in a unit of acceleration are x, y and z.
fn find_unnamed_axes(columns: &mut [Column]) {
    for first in 0..columns.len().saturating_sub(2) {
        let three = &mut columns[first..first + 3];
        let is_axis = |column: &Column| {
            column.signal() == Some(Signal::Other) && matches!(column.name.unit, Some("g" | "mg" | "mps2"))
        };
        if three.iter().all(is_axis) {
            for (axis, column) in three.iter_mut().enumerate() {
                column.name.role = Role::Value { signal: Signal::Acceleration, axis };
            }
        }
    }
}
