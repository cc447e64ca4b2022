//! Participants by days, with what needs the coordinator's attention.

use crate::cohort::Participant;
use crate::summary::Status;
use crate::{Code, Cohort, LocalTime};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use tactus_record::{Date, WallTime};

const SILENT_AFTER_H: f64 = 24.0;
pub const LOW_BATTERY_PERCENT: u8 = 20;
/// How far back missing and implausible data are flagged.
const RECENT_DAYS: i32 = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FlagKind {
    Silent,
    MissingData,
    LowBattery,
    Implausible,
    Unreadable,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Flag {
    pub kind: FlagKind,
    pub detail: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    pub code: Code,
    /// Absent until the participant has joined.
    pub last_heard: Option<WallTime>,
    pub has_left: bool,
    pub wear_goal_h: u8,
    /// Messages sent up to this time have reached the phone.
    pub inbox_seen: WallTime,
    pub flags: Vec<Flag>,
    /// Minutes worn; absent on a day that has no summary.
    pub cells: Vec<Option<u32>>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Grid {
    pub first_date: Date,
    pub refreshed: Option<WallTime>,
    pub rows: Vec<Row>,
}

impl Cohort {
    /// A row for each code up to `invited`. Flags are as of the last refresh, so a stale copy makes nobody silent.
    pub fn grid(&self, invited: u32, dates: RangeInclusive<Date>) -> Grid {
        let nobody = Participant::default();
        let now = self.refreshed.unwrap_or_default();
        let row = |code| row(code, self.participants.get(&code).unwrap_or(&nobody), &dates, now);
        Grid { first_date: *dates.start(), refreshed: self.refreshed, rows: (1..=invited).map(Code).map(row).collect() }
    }
}

fn row(code: Code, participant: &Participant, dates: &RangeInclusive<Date>, now: WallTime) -> Row {
    let mut worn_min = BTreeMap::<Date, u32>::new();
    for day in participant.statuses().flat_map(|status| &status.days) {
        let total = worn_min.entry(day.0).or_default();
        *total = total.saturating_add(day.1);
    }
    let latest = participant.statuses().max_by_key(|status| status.sent.time);
    let active = latest.filter(|status| !status.has_left && now != WallTime::default());
    let mut flags = active.map_or(Vec::new(), |status| flags(participant, status, &worn_min, now));
    flags.extend(
        participant.problem.iter().map(|problem| Flag { kind: FlagKind::Unreadable, detail: problem.to_string() }),
    );
    Row {
        code,
        last_heard: latest.map(|status| status.sent.time),
        has_left: latest.is_some_and(|status| status.has_left),
        wear_goal_h: latest.map_or(0, |status| status.wear_goal_h),
        inbox_seen: latest.map(|status| status.inbox_seen).unwrap_or_default(),
        flags,
        cells: (dates.start().0..=dates.end().0).map(|day| worn_min.get(&Date(day)).copied()).collect(),
    }
}

fn flags(participant: &Participant, latest: &Status, worn_min: &BTreeMap<Date, u32>, now: WallTime) -> Vec<Flag> {
    let today = LocalTime { time: now, ..latest.sent }.date();
    let first_recent = today.plus_days(-RECENT_DAYS);

    let silent_h = now.since_s(latest.sent.time) / 3600.0;
    let silence = (silent_h > SILENT_AFTER_H).then(|| format!("Nothing sent for {} hours", silent_h as u32));

    // Only whole days count: not the day of joining, nor one whose end has not been reported.
    let joined = participant.statuses().map(|status| status.joined.date()).min().unwrap_or(today);
    let whole_days = first_recent.max(joined.plus_days(1)).0..latest.sent.date().min(today).0;
    let goal_h = latest.wear_goal_h;
    let is_short = |day: &i32| worn_min.get(&Date(*day)).is_none_or(|&minutes| minutes < u32::from(goal_h) * 60);
    let short = whole_days.filter(is_short).count();
    let missing = (short > 0).then(|| format!("Under {goal_h} h of wear on {short} of the last {RECENT_DAYS} days"));

    let low = latest.battery_percent.filter(|&percent| percent < LOW_BATTERY_PERCENT);
    let recent = participant.statuses().flat_map(|status| &status.days).filter(|day| day.0 >= first_recent);
    let odd = recent.filter_map(|day| day.implausibility(today)).last();
    let wrong_clock = (silent_h < -SILENT_AFTER_H).then(|| "The phone's clock is more than a day ahead".into());

    let found = [
        (FlagKind::Silent, silence),
        (FlagKind::MissingData, missing),
        (FlagKind::LowBattery, low.map(|percent| format!("A sensor's battery was at {percent}%"))),
        (FlagKind::Implausible, odd.or(wrong_clock)),
    ];
    found.into_iter().filter_map(|(kind, detail)| Some(Flag { kind, detail: detail? })).collect()
}
