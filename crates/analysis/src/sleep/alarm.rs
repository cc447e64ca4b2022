//! When the alarm rings. Time and the zone's rules are arguments, and the latest time needs nothing else.

use super::{LiveEpoch, Stage};
use serde::{Deserialize, Serialize};
use tactus_record::{Date, WallTime};

/// A zone's UTC offset in minutes at any instant.
pub type Zone<'a> = &'a dyn Fn(WallTime) -> i32;

const SNOOZE_LIMITS_S: [u32; 2] = [20, 15 * 60];
/// A hidden page's timers may run only once a minute; any later than that is worth saying.
const LATE_AFTER_S: f64 = 65.0;
/// An older stage says nothing about the present.
const STALE_AFTER_S: f64 = 90.0;
/// Someone who has only just set the alarm is awake, and does not want it yet.
const QUIET_AFTER_ARMING_S: f64 = 15.0 * 60.0;
const EASE_NEEDED: f32 = 0.78;
const DAY_S: f64 = 86_400.0;

/// What the user asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Plan {
    /// The latest time, in minutes after local midnight.
    pub latest_min: u32,
    pub window_min: u32,
    /// Monday first. With none, the alarm rings once.
    pub repeat_days: [bool; 7],
    pub snooze_s: u32,
}

impl Default for Plan {
    fn default() -> Self {
        Self { latest_min: 7 * 60, window_min: 30, repeat_days: [false; 7], snooze_s: 5 * 60 }
    }
}

impl Plan {
    pub fn repeats(&self) -> bool {
        self.repeat_days.contains(&true)
    }

    /// The first instant from `from` at which the clock on the wall has reached the latest time on `date`.
    fn deadline(&self, date: Date, from: WallTime, zone: Zone) -> WallTime {
        let on_wall = WallTime::default().plus_s(f64::from(date.0) * DAY_S + 60.0 * f64::from(self.latest_min % 1440));
        let reading = |time: WallTime| time.plus_s(60.0 * f64::from(zone(time)));
        let [one, other] =
            [-DAY_S, DAY_S].map(|away_s| on_wall.plus_s(-60.0 * f64::from(zone(on_wall.plus_s(away_s)))));
        let (mut early, mut late) = (one.min(other), one.max(other));
        match (reading(early) == on_wall, reading(late) == on_wall) {
            // When the clocks go back, a time comes twice.
            (true, comes_again) if early > from || !comes_again => early,
            (_, true) => late,
            // When they go forward it may never come, and the alarm rings as they jump past it.
            _ => {
                while late.unix_ms - early.unix_ms > 1 {
                    let middle = WallTime { unix_ms: early.unix_ms.midpoint(late.unix_ms) };
                    *(if reading(middle) < on_wall { &mut early } else { &mut late }) = middle;
                }
                late
            }
        }
    }
}

/// Why it rang when it did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    LightSleep,
    Waking,
    /// The latest time came before any good moment did.
    NoGoodMoment,
    /// The latest time came, and there was no stage to go by.
    NoStage,
    /// The user asked for no window.
    FixedTime,
    /// The page was not running at the latest time.
    Late,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ring {
    pub at: WallTime,
    pub deadline: WallTime,
    pub cause: Cause,
}

/// An armed alarm. It is stored as it is, so that it survives a reload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Alarm {
    plan: Plan,
    /// The local date, not an instant, so that the alarm follows a change of zone.
    date: Date,
    armed_at: WallTime,
    ring: Option<Ring>,
    /// From and until.
    snooze: Option<(WallTime, WallTime)>,
}

impl Alarm {
    /// Arms for the next time that the plan names.
    pub fn arm(plan: Plan, now: WallTime, zone: Zone) -> Self {
        Self::arm_from(Date::of(now, zone(now)), plan, now, zone)
    }

    fn arm_from(first: Date, plan: Plan, now: WallTime, zone: Zone) -> Self {
        let is_wanted = |date: &Date| !plan.repeats() || plan.repeat_days[date.weekday() as usize];
        let mut dates = (0..=8).map(|days| first.plus_days(days)).filter(is_wanted);
        let date = dates.find(|&date| plan.deadline(date, now, zone) > now).unwrap_or(first);
        Self { plan, date, armed_at: now, ring: None, snooze: None }
    }

    pub fn plan(&self) -> Plan {
        self.plan
    }

    pub fn deadline(&self, zone: Zone) -> WallTime {
        self.plan.deadline(self.date, self.armed_at, zone)
    }

    /// The first ring, once there has been one.
    pub fn ring(&self) -> Option<Ring> {
        self.ring
    }

    pub fn is_ringing(&self) -> bool {
        self.ring.is_some() && self.snooze.is_none()
    }

    /// When it will ring at the latest, unless it is ringing now.
    pub fn due(&self, zone: Zone) -> Option<WallTime> {
        let deadline = self.deadline(zone);
        match (self.ring, self.snooze) {
            (None, _) => Some(deadline),
            // Snoozing an early ring must not carry it past the latest time.
            (_, Some((from, until))) if from < deadline => Some(until.min(deadline)),
            (_, snooze) => snooze.map(|(_, until)| until),
        }
    }

    /// Call as often as convenient, with the newest live epoch and when it ended.
    pub fn advance(&mut self, now: WallTime, zone: Zone, newest: Option<(&LiveEpoch, WallTime)>) {
        let Some(due) = self.due(zone) else { return };
        if let Some((from, _)) = self.snooze {
            // A clock that is set back must not lengthen a snooze.
            if now >= due || now < from {
                self.snooze = None;
            }
            return;
        }
        let epoch = newest.filter(|(_, ended)| now.since_s(*ended).abs() <= STALE_AFTER_S).map(|(epoch, _)| epoch);
        let cause = match due.since_s(now) {
            left_s if left_s < -LATE_AFTER_S => Some(Cause::Late),
            left_s if left_s > 0.0 => epoch.and_then(|epoch| self.good_moment(epoch, now, left_s)),
            _ if self.plan.window_min == 0 => Some(Cause::FixedTime),
            _ if epoch.is_some_and(|epoch| epoch.stage.is_some()) => Some(Cause::NoGoodMoment),
            _ => Some(Cause::NoStage),
        };
        self.ring = cause.map(|cause| Ring { at: now, deadline: due, cause });
    }

    fn good_moment(&self, epoch: &LiveEpoch, now: WallTime, left_s: f64) -> Option<Cause> {
        let in_window = left_s <= 60.0 * f64::from(self.plan.window_min);
        let is_good = in_window && now.since_s(self.armed_at) >= QUIET_AFTER_ARMING_S && epoch.ease? >= EASE_NEEDED;
        match epoch.stage.filter(|_| is_good)? {
            Stage::Wake => Some(Cause::Waking),
            Stage::Light | Stage::Asleep => Some(Cause::LightSleep),
            Stage::Deep | Stage::Rem => None,
        }
    }

    pub fn snooze(&mut self, now: WallTime) {
        if self.is_ringing() {
            let length_s = self.plan.snooze_s.clamp(SNOOZE_LIMITS_S[0], SNOOZE_LIMITS_S[1]);
            self.snooze = Some((now, now.plus_s(length_s.into())));
        }
    }

    /// Ends this morning's alarm, and gives the next if the plan repeats.
    pub fn dismiss(self, now: WallTime, zone: Zone) -> Option<Self> {
        let first = self.date.plus_days(1).max(Date::of(now, zone(now)));
        self.plan.repeats().then(|| Self::arm_from(first, self.plan, now, zone))
    }
}
