//! An alarm with the time and the sleeper that it follows. The demo has one of its own.

use crate::format;
use leptos::prelude::*;
use tactus_analysis::sleep::LiveEpoch;
use tactus_analysis::sleep::alarm::{Alarm, Ring};
use tactus_record::WallTime;
use tactus_store::zone::local_offset_min;

#[derive(Clone, Copy, Default)]
pub(crate) struct AlarmClock {
    pub(crate) alarm: RwSignal<Option<Alarm>>,
    now: StoredValue<WallTime>,
    /// `now` without its seconds. Screens follow this, so that the night costs them work only once a minute.
    pub(crate) minute: RwSignal<WallTime>,
    /// With when it ended.
    pub(crate) newest: RwSignal<Option<(LiveEpoch, WallTime)>>,
}

impl AlarmClock {
    pub(super) fn with(alarm: RwSignal<Option<Alarm>>) -> Self {
        Self { alarm, ..Self::default() }
    }

    pub(super) fn advance(self, now: WallTime) {
        self.now.set_value(now);
        let minute = WallTime { unix_ms: now.unix_ms - now.unix_ms.rem_euclid(60_000) };
        if self.minute.get_untracked() != minute {
            self.minute.set(minute);
        }
        let newest = self.newest.get_untracked();
        let newest = newest.as_ref().map(|(epoch, ended)| (epoch, *ended));
        self.change(&|alarm| alarm.advance(now, &local_offset_min, newest));
    }

    pub(super) fn snooze(self) {
        self.change(&|alarm| alarm.snooze(self.now.get_value()));
    }

    fn change(self, change: &dyn Fn(&mut Alarm)) {
        let before = self.alarm.get_untracked();
        let mut after = before;
        after.iter_mut().for_each(change);
        if after != before {
            self.alarm.set(after);
        }
    }

    pub(crate) fn is_ringing(self) -> bool {
        self.alarm.get().is_some_and(|alarm| alarm.is_ringing())
    }

    pub(crate) fn ring(self) -> Option<Ring> {
        self.alarm.get()?.ring()
    }

    pub(crate) fn due(self) -> Option<WallTime> {
        // The zone may have changed since the last minute.
        self.minute.track();
        self.alarm.get()?.due(&local_offset_min)
    }

    /// What the alarm is doing, in a few words.
    pub(crate) fn status(self) -> String {
        match (self.due().map(format::clock), self.ring()) {
            (Some(due), Some(_)) => format!("Snoozing until {due}"),
            (Some(due), None) => format!("Alarm by {due}"),
            (None, Some(_)) => "Time to wake up".into(),
            (None, None) => "No alarm is set".into(),
        }
    }

    pub(super) fn due_in_s(self) -> Option<f64> {
        Some(self.due()?.since_s(self.now.get_value()))
    }
}
