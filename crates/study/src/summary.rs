//! What is sent each hour.

use crate::diary::is_sane_date;
use crate::{Entry, Event, LocalTime, Problem};
use serde::{Deserialize, Serialize};
use tactus_record::{Date, WallTime};

const HOUR_S: u32 = 3600;
const PLAUSIBLE_MEAN_BPM: std::ops::RangeInclusive<u16> = 30..=200;
const MOST_PLAUSIBLE_STEPS_AN_HOUR: u32 = 14_000;
/// The day on which clocks go back.
const LONGEST_DAY_MIN: u32 = 25 * 60;

/// What was measured in a second that had data.
#[derive(Clone, Copy, Debug, Default)]
pub struct Second {
    pub is_worn: bool,
    pub heart_bpm: Option<f32>,
    pub steps: Option<u32>,
    pub battery_percent: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Heart {
    pub measured_s: u32,
    pub mean_bpm: f32,
    pub lowest_bpm: f32,
    pub highest_bpm: f32,
}

impl Heart {
    fn joined(self, other: Self) -> Self {
        let measured_s = self.measured_s.saturating_add(other.measured_s);
        let share = other.measured_s as f32 / measured_s.max(1) as f32;
        Self {
            measured_s,
            mean_bpm: self.mean_bpm + share * (other.mean_bpm - self.mean_bpm),
            lowest_bpm: self.lowest_bpm.min(other.lowest_bpm),
            highest_bpm: self.highest_bpm.max(other.highest_bpm),
        }
    }
}

/// One hour of the wearer's clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hour {
    pub start: LocalTime,
    pub recorded_s: u32,
    pub worn_s: u32,
    pub steps: Option<u32>,
    pub heart: Option<Heart>,
    /// The last reading of the emptiest sensor.
    pub battery_percent: Option<u8>,
}

fn either_or_both<T: Copy>(a: Option<T>, b: Option<T>, join: impl Fn(T, T) -> T) -> Option<T> {
    a.zip(b).map(|(a, b)| join(a, b)).or(a).or(b)
}

impl Hour {
    /// Adds a later part of the same hour.
    fn absorb(&mut self, later: &Self) {
        self.recorded_s = self.recorded_s.saturating_add(later.recorded_s).min(HOUR_S);
        self.worn_s = self.worn_s.saturating_add(later.worn_s).min(HOUR_S);
        self.steps = either_or_both(self.steps, later.steps, u32::saturating_add);
        self.heart = either_or_both(self.heart, later.heart, Heart::joined);
        self.battery_percent = later.battery_percent.or(self.battery_percent);
    }
}

/// Adds to hours that are kept in order.
pub(crate) fn add_hour(hours: &mut Vec<Hour>, hour: &Hour) {
    match hours.binary_search_by_key(&hour.start.time, |known| known.start.time) {
        Ok(index) => hours[index].absorb(hour),
        Err(index) => hours.insert(index, *hour),
    }
}

/// Gathers seconds into hours.
pub struct Tally {
    pub(crate) from: WallTime,
    pub(crate) hours: Vec<Hour>,
}

impl Tally {
    /// Seconds before this are not wanted, and are ignored.
    pub fn from(&self) -> WallTime {
        self.from
    }

    pub fn push(&mut self, start: LocalTime, second: Second) {
        if start.time < self.from {
            return;
        }
        let heart = |bpm| Heart { measured_s: 1, mean_bpm: bpm, lowest_bpm: bpm, highest_bpm: bpm };
        let hour = Hour {
            start: LocalTime { time: hour_start(start), ..start },
            recorded_s: 1,
            worn_s: second.is_worn.into(),
            steps: second.steps,
            heart: second.heart_bpm.filter(|bpm| bpm.is_finite()).map(heart),
            battery_percent: second.battery_percent,
        };
        add_hour(&mut self.hours, &hour);
    }
}

fn hour_start(at: LocalTime) -> WallTime {
    at.at_minute((at.clock_s() / 3600.0) as i32 * 60)
}

/// One local day. It is sent again, whole, whenever it has changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Day {
    pub date: Date,
    pub hours: Vec<Hour>,
    pub diary: Vec<Entry>,
}

impl Day {
    pub(crate) fn checked(self) -> Result<Self, Problem> {
        let mut times = self.hours.iter().map(|hour| hour.start).chain(self.diary.iter().map(|entry| entry.at));
        let is_wordy = |entry: &Entry| matches!(&entry.event, Event::Label { activity, .. } if activity.len() > 160);
        let is_sane = is_sane_date(self.date)
            && times.all(|at| at.is_sane() && at.date() == self.date)
            && self.hours.len() <= 100
            && self.diary.len() <= 2000
            && !self.diary.iter().any(is_wordy);
        is_sane.then_some(self).ok_or(Problem::Unreadable)
    }

    pub(crate) fn digest(&self) -> Digest {
        // A mean of a few seconds says little.
        let hearts = || self.hours.iter().filter_map(|hour| hour.heart).filter(|heart| heart.measured_s >= 60);
        let means = || hearts().map(|heart| heart.mean_bpm.round() as u16);
        let worn_s: u32 = self.hours.iter().map(|hour| hour.worn_s).sum();
        let most_steps = self.hours.iter().filter_map(|hour| hour.steps).max().unwrap_or(0);
        Digest(self.date, worn_s.div_ceil(60), most_steps, means().min().zip(means().max()))
    }
}

/// A day as the grid needs it: minutes worn, the most steps in an hour, and the lowest and highest hourly heart rate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Digest(pub(crate) Date, pub(crate) u32, u32, Option<(u16, u16)>);

impl Digest {
    pub(crate) fn implausibility(self, today: Date) -> Option<String> {
        let Self(date, worn_min, steps, means_bpm) = self;
        let odd_bpm = means_bpm.into_iter().flat_map(<[u16; 2]>::from).find(|bpm| !PLAUSIBLE_MEAN_BPM.contains(bpm));
        Some(if let Some(bpm) = odd_bpm {
            format!("An hour's mean heart rate of {bpm} bpm on {date}")
        } else if steps > MOST_PLAUSIBLE_STEPS_AN_HOUR {
            format!("{steps} steps in one hour on {date}")
        } else if worn_min > LONGEST_DAY_MIN {
            format!("{} hours of wear on {date}", worn_min / 60)
        } else if date > today.plus_days(2) {
            format!("Data dated in the future, {date}")
        } else {
            return None;
        })
    }
}

/// All that the grid needs from one phone, so that a participant costs one download however long the study.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Status {
    pub(crate) sent: LocalTime,
    pub(crate) joined: LocalTime,
    pub(crate) has_left: bool,
    pub(crate) battery_percent: Option<u8>,
    pub(crate) wear_goal_h: u8,
    /// The `changed` of the inbox that the phone holds.
    pub(crate) inbox_seen: WallTime,
    pub(crate) days: Vec<Digest>,
}

impl Status {
    pub(crate) fn checked(self) -> Result<Self, Problem> {
        let is_sane = self.sent.is_sane() && self.joined.is_sane() && self.days.iter().all(|day| is_sane_date(day.0));
        is_sane.then_some(self).ok_or(Problem::Unreadable)
    }
}
