//! Separate readings that a file gives in any order, as a workout or a health export does.

use super::lane::{Lane, Pace, missed_beats};
use super::layout::{Column, arrange};
use super::names::{Name, Role, is_interval, is_reading};
use super::{Decode, Part};
use crate::calendar::start_at;
use crate::error::{Result, refuse};
use crate::limits::{self, MAX_READINGS};
use std::collections::BTreeMap;
use tactus_record::{Item, Signal, Site};

#[derive(Default)]
pub(super) struct Readings {
    /// Unix seconds, and the value in the signal's own unit.
    series: BTreeMap<Signal, Vec<(f64, f64)>>,
    count: usize,
    /// Where the timeline starts, if not at the first reading.
    zero_s: Option<f64>,
    pub(super) warnings: Vec<String>,
}

impl Readings {
    /// For times that are places on a timeline already.
    pub(super) fn counted_from_zero() -> Self {
        Self { zero_s: Some(0.0), ..Self::default() }
    }

    /// A value that stands for no reading is dropped.
    pub(super) fn push(&mut self, signal: Signal, unix_s: f64, value: f64) -> Result<()> {
        if self.count >= MAX_READINGS {
            refuse!("The file holds over {MAX_READINGS} readings, which is the limit for one recording.");
        }
        if limits::is_sane(unix_s) && limits::is_sane(value) && is_reading(signal, value) {
            self.series.entry(signal).or_default().push((unix_s, value));
            self.count += 1;
        }
        Ok(())
    }

    pub(super) fn drop_before(&mut self, unix_s: f64) {
        self.series.values_mut().for_each(|series| series.retain(|reading| reading.0 >= unix_s));
        self.series.retain(|_, series| !series.is_empty());
        self.count = self.series.values().map(Vec::len).sum();
    }

    /// Turns a signal's running totals into the change since the reading before.
    pub(super) fn take_differences(&mut self, signal: Signal) {
        let Some(series) = self.series.get_mut(&signal) else { return };
        series.sort_by(|one, other| one.0.total_cmp(&other.0));
        series.dedup_by_key(|reading| reading.0);
        let mut before = series[0].1;
        for (_, value) in series {
            let change = *value - std::mem::replace(&mut before, *value);
            *value = (change.max(0.0) * 100.0).round() / 100.0;
        }
    }

    pub(super) fn into_part(mut self, model: &str, site: Site, utc_offset_min: Option<i32>) -> Result<Part> {
        for series in self.series.values_mut() {
            series.sort_by(|one, other| one.0.total_cmp(&other.0));
            series.dedup_by(|later, earlier| later.0 - earlier.0 < 1e-3);
        }
        let Some(first_s) = self.series.values().map(|series| series[0].0).reduce(f64::min) else {
            let why: String = self.warnings.iter().take(1).map(|warning| format!(" {warning}")).collect();
            refuse!("This {model} file gives no heart rate, steps or other reading that Tactus uses.{why}");
        };
        let zero_s = self.zero_s.unwrap_or(first_s);
        let column = |&signal: &Signal| Column::new("", Name::in_own_unit(Role::of(signal), site), "");
        let (tracks, mut opening) = arrange(&self.series.keys().map(column).collect::<Vec<_>>(), model);
        opening.retain(|item| !matches!(item, Item::Channel(_)));
        let mut items = Vec::new();
        for (mut track, (signal, series)) in tracks.into_iter().zip(self.series) {
            let times_s: Vec<_> = series.iter().map(|reading| ((reading.0 - zero_s) * 1e4).round() / 1e4).collect();
            limits::check_duration(times_s[times_s.len() - 1])?;
            let pace = Pace::of(&times_s, false).filter(|_| !is_interval(signal) && times_s.len() > 2);
            track.channel.rate_hz = pace.and_then(|pace| pace.rate_hz(&times_s));
            let mut lane = Lane::new(track.channel.id, signal, pace);
            for (index, (&t_s, &(_, value))) in times_s.iter().zip(&series).enumerate() {
                if is_interval(signal) && index > 0 {
                    items.extend(missed_beats(track.channel.id, times_s[index - 1], t_s - value / 1000.0));
                }
                lane.push(t_s, &[value]);
            }
            lane.flush(0.0, &mut items);
            opening.push(Item::Channel(track.channel));
        }
        opening.extend(self.warnings.into_iter().map(Item::Warning));
        Ok(Part { start: start_at(zero_s, utc_offset_min), opening, decoder: Box::new(Ready(items)) })
    }
}

/// Items that have been read already.
pub(super) struct Ready(pub(super) Vec<Item>);

impl Decode for Ready {
    fn step(&mut self, items: &mut Vec<Item>) -> Result<bool> {
        items.append(&mut self.0);
        Ok(false)
    }
}
