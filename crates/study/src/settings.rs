//! What the coordinator may change while a study runs. Times of day are minutes after local midnight.

use serde::{Deserialize, Serialize};
use tactus_record::Date;

const DAY_MIN: u16 = 1440;
const MOST_PROMPTS: usize = 24;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Prompts {
    At(Vec<u16>),
    /// So many a day, within waking hours.
    Random(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RawSchedule {
    Nightly,
    OnDemand,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub wake_min: u16,
    /// Earlier than `wake_min` for someone who is up past midnight.
    pub bed_min: u16,
    pub swap_min: Option<u16>,
    pub prompts: Prompts,
    /// The answers on offer. There is no free text, which could name someone.
    pub activities: Vec<String>,
    /// It has no effect unless the wearer agreed to send raw data.
    pub raw: RawSchedule,
    pub wear_goal_h: u8,
}

impl Default for Settings {
    fn default() -> Self {
        let activities = ["Sitting", "Standing", "Walking", "Running", "Cycling", "Lying down", "Housework", "Other"];
        Self {
            wake_min: 8 * 60,
            bed_min: 21 * 60,
            swap_min: Some(8 * 60),
            prompts: Prompts::Random(4),
            activities: activities.map(String::from).into(),
            raw: RawSchedule::Nightly,
            wear_goal_h: 10,
        }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), &'static str> {
        let (times, count) = match &self.prompts {
            Prompts::At(times) => (&times[..], times.len()),
            Prompts::Random(count) => (&[][..], usize::from(*count)),
        };
        if [self.wake_min, self.bed_min].iter().chain(&self.swap_min).chain(times).any(|&minute| minute >= DAY_MIN) {
            Err("A time of day must be from 00:00 to 23:59.")
        } else if self.after_waking(self.bed_min) < 60 {
            Err("Waking hours must last an hour or more.")
        } else if count > MOST_PROMPTS {
            Err("There can be at most 24 prompts a day.")
        } else if times.iter().any(|&minute| self.after_waking(minute) >= self.after_waking(self.bed_min)) {
            Err("Every prompt must fall within waking hours.")
        } else if !(1..=16).contains(&self.activities.len()) || !self.activities.iter().all(|text| fits(text, 40)) {
            Err("Give 1 to 16 answers, each of up to 40 characters.")
        } else if !(1..=24).contains(&self.wear_goal_h) {
            Err("The wear goal must be from 1 to 24 hours.")
        } else {
            Ok(())
        }
    }

    fn after_waking(&self, minute: u16) -> i32 {
        (i32::from(minute) - i32::from(self.wake_min)).rem_euclid(DAY_MIN.into())
    }

    /// The prompts of the waking day that starts on `date`, in minutes from its midnight. A seed always gives the same.
    #[doc(hidden)]
    pub fn prompt_minutes(&self, date: Date, seed: u32) -> Vec<i32> {
        let wake_min = i32::from(self.wake_min);
        match &self.prompts {
            Prompts::At(times) => times.iter().map(|&minute| wake_min + self.after_waking(minute)).collect(),
            Prompts::Random(count) => {
                // One in the middle of each equal stretch, so that they cover the day and never bunch.
                let mut random = fastrand::Rng::with_seed(u64::from(seed) << 32 | u64::from(date.0 as u32));
                let stretch_min = self.after_waking(self.bed_min) as f32 / f32::from(*count);
                let place = |index| wake_min + (stretch_min * (f32::from(index) + 0.1 + 0.8 * random.f32())) as i32;
                (0..*count).map(place).collect()
            }
        }
    }
}

/// Whether a text is neither blank nor too long.
pub(crate) fn fits(text: &str, most_characters: usize) -> bool {
    !text.trim().is_empty() && text.chars().count() <= most_characters
}
