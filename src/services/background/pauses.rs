//! The times that the page was stopped while something depended on it.

use serde::{Deserialize, Serialize};
use tactus_record::WallTime;

/// A hidden page that is still running may get only one timer a minute.
const SILENT_S: f64 = 90.0;
/// The browser says when it freezes a page, so a shorter stop is known too.
const FROZEN_S: f64 = 5.0;
/// How often the time is noted, so that a page that is killed is missed when it next opens.
const NOTE_EVERY_S: f64 = 20.0;
const MOST_KEPT: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pause {
    pub(crate) from: WallTime,
    pub(crate) until: WallTime,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Pauses {
    /// Oldest first.
    past: Vec<Pause>,
    /// Absent while nothing depends on the page.
    last_seen: Option<WallTime>,
    is_frozen: bool,
}

impl Pauses {
    /// Call whenever the page runs. Gives the pause that this ends.
    pub(super) fn running(&mut self, now: WallTime, is_needed: bool) -> Option<Pause> {
        let least_s = if std::mem::take(&mut self.is_frozen) { FROZEN_S } else { SILENT_S };
        let pause = self.last_seen.filter(|&from| now.since_s(from) > least_s).map(|from| Pause { from, until: now });
        let is_fresh = |seen: &WallTime| pause.is_none() && (0.0..NOTE_EVERY_S).contains(&now.since_s(*seen));
        self.last_seen = is_needed.then(|| self.last_seen.filter(is_fresh).unwrap_or(now));
        self.past.extend(pause);
        self.past.drain(..self.past.len().saturating_sub(MOST_KEPT));
        pause
    }

    pub(super) fn freezing(&mut self, now: WallTime) {
        (self.last_seen, self.is_frozen) = (self.last_seen.and(Some(now)), true);
    }

    /// Those that touch the stretch. One that ends it keeps its whole length, since it is why the stretch ended.
    pub(super) fn between(&self, from: WallTime, until: WallTime) -> Vec<Pause> {
        let touching = self.past.iter().filter(|pause| pause.until > from && pause.from < until);
        touching.map(|&pause| Pause { from: pause.from.max(from), ..pause }).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(seconds: u32) -> WallTime {
        WallTime::default().plus_s(seconds.into())
    }

    fn pause(from_s: u32, until_s: u32) -> Pause {
        Pause { from: at(from_s), until: at(until_s) }
    }

    #[test]
    fn slow_timers_and_time_that_nothing_depended_on_are_no_pause() {
        let mut pauses = Pauses::default();
        for (t_s, is_needed) in
            [(0, true), (19, true), (79, true), (139, true), (140, false), (9000, true), (100, true)]
        {
            assert_eq!(pauses.running(at(t_s), is_needed), None);
        }
    }

    #[test]
    fn a_freeze_is_timed_exactly_and_a_killed_page_from_its_last_note() {
        let mut pauses = Pauses::default();
        pauses.running(at(0), true);
        pauses.freezing(at(7));
        assert_eq!(pauses.running(at(15), true), Some(pause(7, 15)));
        assert_eq!(pauses.running(at(25), true), None);
        let mut reopened: Pauses = serde_json::from_str(&serde_json::to_string(&pauses).unwrap()).unwrap();
        assert_eq!(reopened.running(at(4000), false), Some(pause(15, 4000)));
        assert_eq!(reopened.between(at(10), at(3600)), [pause(10, 15), pause(15, 4000)]);
        assert_eq!(reopened.between(at(4000), at(5000)), []);
    }
}
