//! From an export's facts to the figures of each day.

use super::{Fact, Kind};
use crate::calendar::DAY_S;
use crate::error::{Result, refuse};
use crate::limits::MAX_READINGS;
use crate::read::names::is_reading;
use crate::read::quantile;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use tactus_record::{Date, Signal, WallTime};

/// Sleep that ends after this hour belongs to the night of the next morning.
const EVENING_S: f64 = 20.0 * 3600.0;

/// What a health export says of each day.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Days {
    /// Such as "Apple Health".
    pub source: &'static str,
    /// Oldest first.
    pub days: Vec<Day>,
    pub warnings: Vec<String>,
}

/// One local day, as the maker's own software measured it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Day {
    pub date: Date,
    /// The maker's total, or else each hour's count from the device that counted most in it.
    pub steps: Option<u32>,
    pub resting_bpm: Option<f32>,
    /// The sleep that ended on this day before 20:00 or on the evening before, from the device that saw most.
    pub asleep_s: Option<u32>,
    /// This and the rest are medians.
    pub spo2_percent: Option<f32>,
    pub body_temperature_c: Option<f32>,
    pub skin_temperature_c: Option<f32>,
    /// Systolic and diastolic.
    pub pressure_mmhg: Option<[f32; 2]>,
}

impl Day {
    /// Takes in the same day from another export, and tells whether that changed anything. Totals never fall, since
    /// an export that was made during the day holds only part of it.
    pub fn take_in(&mut self, other: &Self) -> bool {
        let joined = Self {
            date: self.date,
            steps: other.steps.max(self.steps),
            asleep_s: other.asleep_s.max(self.asleep_s),
            resting_bpm: other.resting_bpm.or(self.resting_bpm),
            spo2_percent: other.spo2_percent.or(self.spo2_percent),
            body_temperature_c: other.body_temperature_c.or(self.body_temperature_c),
            skin_temperature_c: other.skin_temperature_c.or(self.skin_temperature_c),
            pressure_mmhg: other.pressure_mmhg.or(self.pressure_mmhg),
        };
        std::mem::replace(self, joined) != *self
    }
}

#[derive(Default)]
pub(super) struct Tally {
    days: BTreeMap<Date, Gathered>,
    /// How many numbers are held.
    count: usize,
}

#[derive(Default)]
struct Gathered {
    values: BTreeMap<Kind, Vec<f64>>,
    /// By hour and source.
    steps: BTreeMap<(u8, u8), f64>,
    /// By source: when each stretch began and ended, and the seconds asleep in it.
    sleep: BTreeMap<u8, Vec<[f64; 3]>>,
}

impl Tally {
    pub(super) fn take(&mut self, fact: Fact, utc_offset_min: &dyn Fn(WallTime) -> i32) -> Result<()> {
        let Fact { kind, at, length_s, value, source } = fact;
        let is_figure = match kind {
            Kind::Reading(Signal::HeartRate) => false,
            Kind::Reading(signal) => is_reading(signal, value),
            _ => value > 0.0,
        };
        if !is_figure {
            return Ok(());
        }
        let offset_min = at.utc_offset_min.unwrap_or_else(|| utc_offset_min(WallTime::default().plus_s(at.unix_s)));
        let shift_s = if kind == Kind::Asleep { length_s + DAY_S - EVENING_S } else { 0.0 };
        let local_s = at.unix_s + f64::from(offset_min) * 60.0 + shift_s;
        let day = self.days.entry(Date((local_s / DAY_S).floor() as i32)).or_default();
        match kind {
            Kind::Reading(Signal::Steps) => {
                let hour = (local_s.rem_euclid(DAY_S) / 3600.0) as u8;
                self.count += usize::from(!day.steps.contains_key(&(hour, source)));
                *day.steps.entry((hour, source)).or_default() += value;
            }
            Kind::Asleep => day.sleep.entry(source).or_default().push([at.unix_s, at.unix_s + length_s, value]),
            _ => day.values.entry(kind).or_default().push(value),
        }
        self.count += usize::from(kind != Kind::Reading(Signal::Steps));
        if self.count > MAX_READINGS {
            refuse!("The export holds over {MAX_READINGS} readings besides heart rate, which is the limit.");
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Vec<Day> {
        let days = self.days.into_iter().map(|(date, gathered)| gathered.day(date));
        days.filter(|day| *day != Day { date: day.date, ..Day::default() }).collect()
    }
}

impl Gathered {
    fn day(self, date: Date) -> Day {
        let at = |kind, fraction| quantile(self.values.get(&kind)?, fraction);
        let median = |kind| at(kind, 0.5).map(|value| (value * 100.0).round() as f32 / 100.0);
        let mut hours = [0.0f64; 24];
        self.steps
            .iter()
            .for_each(|(&(hour, _), steps)| hours[usize::from(hour % 24)] = steps.max(hours[usize::from(hour % 24)]));
        // A day of zeros is a day on which nothing was worn.
        let steps = at(Kind::DaySteps, 1.0).or(Some(hours.iter().sum())).filter(|steps| *steps >= 1.0);
        let asleep_s = self.sleep.values().map(|stretches| asleep_s(stretches.clone())).reduce(f64::max);
        Day {
            date,
            steps: steps.map(|steps| steps.round() as u32),
            resting_bpm: median(Kind::RestingBpm).filter(|bpm| is_reading(Signal::HeartRate, f64::from(*bpm))),
            asleep_s: asleep_s.map(|seconds| seconds.round() as u32),
            spo2_percent: median(Kind::Reading(Signal::Spo2)),
            body_temperature_c: median(Kind::Reading(Signal::BodyTemperature)),
            skin_temperature_c: median(Kind::Reading(Signal::SkinTemperature)),
            pressure_mmhg: median(Kind::Systolic).zip(median(Kind::Diastolic)).map(Into::into),
        }
    }
}

/// Time that two stretches share counts once.
fn asleep_s(mut stretches: Vec<[f64; 3]>) -> f64 {
    stretches.sort_by(|one, other| one[0].total_cmp(&other[0]));
    let (mut sum_s, mut reached_s) = (0.0, f64::MIN);
    for [start_s, end_s, asleep_s] in stretches {
        let new_s = (end_s - start_s.max(reached_s)).max(0.0);
        sum_s += new_s * (asleep_s / (end_s - start_s).max(1.0)).min(1.0);
        reached_s = reached_s.max(end_s);
    }
    sum_s
}
