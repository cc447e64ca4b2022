//! The screen-off test: whether this device keeps the page running and receiving while it is locked.

use serde::{Deserialize, Serialize};
use tactus_record::WallTime;

pub(crate) const LENGTH_S: f64 = 600.0;
/// The page looks each second, so a wait this long means that it was frozen or its timers were held back.
const STOPPED_S: f64 = 15.0;
/// Enough for a link to drop once and come back.
const MOST_UNHEARD_S: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Outcome {
    Passed,
    /// The page ran, but no wearable was connected.
    NoWearable,
    TooShort {
        locked_s: f64,
    },
    Stopped {
        after_s: f64,
    },
    Unheard {
        for_s: f64,
    },
    /// The page was closed before the test ended.
    Closed,
    /// It passed once, and has been stopped while hidden since.
    StoppedLater,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Trial {
    /// When the page was hidden, and when it last ran.
    hidden: Option<(WallTime, WallTime)>,
    has_wearable: bool,
    unheard_s: f64,
}

impl Trial {
    /// Call each second. `is_heard` is absent with no real wearable. Gives the outcome as soon as it is known.
    pub(super) fn look(&mut self, now: WallTime, is_hidden: bool, is_heard: Option<bool>) -> Option<Outcome> {
        let Some((since, last)) = self.hidden else {
            (self.hidden, self.has_wearable) = (is_hidden.then_some((now, now)), is_heard.is_some());
            return None;
        };
        let (waited_s, locked_s) = (now.since_s(last), now.since_s(since));
        self.hidden = Some((since, now));
        if self.has_wearable && is_heard != Some(true) {
            self.unheard_s += waited_s;
        }
        if waited_s > STOPPED_S {
            Some(Outcome::Stopped { after_s: last.since_s(since) })
        } else if is_hidden && locked_s < LENGTH_S {
            None
        } else if self.unheard_s > MOST_UNHEARD_S {
            Some(Outcome::Unheard { for_s: self.unheard_s })
        } else if locked_s < LENGTH_S {
            Some(Outcome::TooShort { locked_s })
        } else {
            Some(if self.has_wearable { Outcome::Passed } else { Outcome::NoWearable })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Locked from second 10 until `unlock_s`. The page runs at the seconds that `runs` picks.
    fn outcome(unlock_s: u32, runs: fn(u32) -> bool, is_heard: fn(u32) -> Option<bool>) -> Option<Outcome> {
        let mut trial = Trial::default();
        let look =
            |t_s: u32| trial.look(WallTime::default().plus_s(t_s.into()), (10..unlock_s).contains(&t_s), is_heard(t_s));
        (0..=unlock_s).filter(|&t_s| runs(t_s) || t_s == unlock_s).find_map(look)
    }

    #[test]
    fn passes_only_after_ten_minutes_of_running_and_receiving() {
        assert_eq!(outcome(610, |_| true, |_| Some(true)), Some(Outcome::Passed));
        assert_eq!(outcome(700, |_| true, |t_s| Some(!(100..120).contains(&t_s))), Some(Outcome::Passed));
        assert_eq!(outcome(609, |_| true, |_| Some(true)), Some(Outcome::TooShort { locked_s: 599.0 }));
        assert_eq!(outcome(700, |_| true, |_| None), Some(Outcome::NoWearable));
        assert_eq!(outcome(0, |_| true, |_| Some(true)), None);
    }

    #[test]
    fn fails_for_a_freeze_for_slow_timers_and_for_a_wearable_that_goes() {
        assert_eq!(outcome(700, |t_s| t_s <= 70, |_| Some(true)), Some(Outcome::Stopped { after_s: 60.0 }));
        assert_eq!(outcome(700, |t_s| t_s < 300 || t_s % 60 == 0, |_| None), Some(Outcome::Stopped { after_s: 290.0 }));
        assert_eq!(outcome(700, |_| true, |t_s| Some(t_s <= 500)), Some(Outcome::Unheard { for_s: 110.0 }));
        assert_eq!(outcome(300, |_| true, |t_s| (t_s <= 200).then_some(true)), Some(Outcome::Unheard { for_s: 100.0 }));
    }
}
