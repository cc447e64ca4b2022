//! Sensor swaps and answers to prompts, and when each is due.

use crate::Settings;
use serde::{Deserialize, Serialize};
use tactus_record::{Date, WallTime};

/// An answer given later than this would describe something else.
const PROMPT_OPEN_S: f64 = 30.0 * 60.0;
const DAY_S: f64 = 86_400.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct LocalTime {
    pub time: WallTime,
    pub utc_offset_min: i32,
}

impl LocalTime {
    pub fn date(self) -> Date {
        Date::of(self.time, self.utc_offset_min)
    }

    /// Seconds since local midnight, as the clock on the wall shows them.
    pub(crate) fn clock_s(self) -> f64 {
        (self.time.unix_ms as f64 / 1000.0 + f64::from(self.utc_offset_min) * 60.0).rem_euclid(DAY_S)
    }

    /// The instant that is so many minutes after this day's midnight.
    pub(crate) fn at_minute(self, minute: i32) -> WallTime {
        self.time.plus_s(f64::from(minute) * 60.0 - self.clock_s())
    }

    /// Whether it lies in this century or the next, in a zone that could exist.
    pub(crate) fn is_sane(self) -> bool {
        is_sane_date(self.date()) && (-18 * 60..=18 * 60).contains(&self.utc_offset_min)
    }
}

pub(crate) fn is_sane_date(date: Date) -> bool {
    (Date::new(2000, 1, 1)..Date::new(2200, 1, 1)).contains(&date)
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    /// The entry's own time is when the fresh sensors were on.
    Swap {
        started: WallTime,
    },
    Label {
        activity: String,
        prompted: Option<WallTime>,
    },
    Skipped {
        prompted: WallTime,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub at: LocalTime,
    pub event: Event,
}

impl Settings {
    /// The time of the prompt that is waiting for an answer.
    pub fn open_prompt(&self, now: LocalTime, seed: u32, diary: &[Entry]) -> Option<WallTime> {
        let of_day = |days: i32| {
            let minutes = self.prompt_minutes(now.date().plus_days(days), seed);
            minutes.into_iter().map(move |minute| now.at_minute(minute + days * 24 * 60))
        };
        let latest = of_day(-1).chain(of_day(0)).filter(|&time| time <= now.time).max()?;
        let is_answered =
            diary.iter().any(|entry| !matches!(entry.event, Event::Swap { .. }) && entry.at.time >= latest);
        (now.time.since_s(latest) < PROMPT_OPEN_S && !is_answered).then_some(latest)
    }

    /// From the set time until a swap is logged that day.
    pub fn is_swap_due(&self, now: LocalTime, diary: &[Entry]) -> bool {
        let is_done =
            diary.iter().any(|entry| matches!(entry.event, Event::Swap { .. }) && entry.at.date() == now.date());
        !is_done && self.swap_min.is_some_and(|minute| now.at_minute(minute.into()) <= now.time)
    }
}
