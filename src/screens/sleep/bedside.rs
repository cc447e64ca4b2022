//! The running alarm. Its timer reads the clock and needs no sensor, database or screen.

use super::settings::preferences;
use super::{ambient, demo, nights, rings, tones};
use crate::browser::{listen, sound, wake_lock};
use crate::session::{self, Event};
use crate::state::{stored, watch};
use crate::{library, router, ui};
use gloo_timers::callback::Interval;
use leptos::prelude::*;
use tactus_analysis::sleep::alarm::{Alarm, Ring};
use tactus_analysis::sleep::{EPOCH_S, LiveEpoch, Mark};
use tactus_record::WallTime;
use tactus_store::entries;
use tactus_store::zone::{self, local_offset_min};

pub(super) const ALARM_KEY: &str = "local.alarm";
/// An alarm further off than this does not yet keep the screen on, unless night mode does.
const NEAR_S: f64 = 12.0 * 3600.0;

/// An alarm with the clock and the sleeper that it follows. The demo has one of its own.
#[derive(Clone, Copy, Default)]
pub(super) struct Bedside {
    pub(super) alarm: RwSignal<Option<Alarm>>,
    now: StoredValue<WallTime>,
    /// `now` without its seconds. Screens follow this, so that the night costs them work only once a minute.
    pub(super) minute: RwSignal<WallTime>,
    /// With when it ended.
    pub(super) newest: RwSignal<Option<(LiveEpoch, WallTime)>>,
}

impl Bedside {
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

    fn change(self, change: &dyn Fn(&mut Alarm)) {
        let before = self.alarm.get_untracked();
        let mut after = before;
        after.iter_mut().for_each(change);
        if after != before {
            self.alarm.set(after);
        }
    }

    pub(super) fn is_ringing(self) -> bool {
        self.alarm.get().is_some_and(|alarm| alarm.is_ringing())
    }

    pub(super) fn ring(self) -> Option<Ring> {
        self.alarm.get()?.ring()
    }

    pub(super) fn due(self) -> Option<WallTime> {
        // The zone may have changed since the last minute.
        self.minute.track();
        self.alarm.get()?.due(&local_offset_min)
    }

    fn due_in_s(self) -> Option<f64> {
        Some(self.due()?.since_s(self.now.get_value()))
    }
}

global!(pub(super) fn bedside() -> Bedside = Bedside { alarm: stored(ALARM_KEY), ..Bedside::default() });
global!(pub(super) fn is_night_mode() -> RwSignal<bool> = stored("local.night_mode"));

pub(crate) fn start() {
    Interval::new(1000, tick).forget();
    for thaw in ["visibilitychange", "resume"] {
        listen(&document(), thaw, |_| tick()).forget();
    }
    let unlock_if_armed = || bedside().alarm.get_untracked().into_iter().for_each(|_| sound::unlock());
    for tap in ["click", "keydown"] {
        listen(&document(), tap, move |_| unlock_if_armed()).forget();
    }
    unlock_if_armed();
    session::observe(|session, event| {
        let Event::Second(second) = event else { return };
        let Some(epoch) = &second.epoch else { return };
        let age_s = session.now_s() - epoch.t_s - EPOCH_S;
        match demo::bedside_of(session) {
            Some(demo) => {
                demo.newest.set(Some((epoch.clone(), session.recording.read().start.plus_s(epoch.t_s + EPOCH_S))))
            }
            None if sleeper() == Some(session) => {
                bedside().newest.set(Some((epoch.clone(), zone::now().plus_s(-age_s))))
            }
            None => {}
        }
    });
    tick();
    watch(|| wake_lock::want("alarm", is_night_mode().get() || is_near()));
}

/// The session that the alarm follows. Simulated data never moves a real alarm.
pub(super) fn sleeper() -> Option<session::Session> {
    session::owners().filter(|session| !session.is_demo())
}

pub(super) fn is_near() -> bool {
    bedside().alarm.read().is_some() && bedside().due_in_s().is_none_or(|left_s| left_s < NEAR_S)
}

/// Sound is started from here and not from an effect, so that it depends on as little as can be.
pub(super) fn tick() {
    untrack(|| {
        let bedside = bedside();
        bedside.advance(zone::now());
        let is_ringing = bedside.is_ringing() || demo::playing().is_some_and(Bedside::is_ringing);
        let preferences = preferences().get();
        let has_begun = tones::follow(preferences.tone, is_ringing, bedside.due_in_s());
        if is_ringing && preferences.vibrates {
            window().navigator().vibrate_with_duration(600);
        }
        if has_begun {
            ambient::stop();
        }
        if let Some(ring) = bedside.ring()
            && (rings::keep(ring) || has_begun)
        {
            rings::notify(ring);
        }
    });
}

pub(super) fn arm() {
    sound::unlock();
    bedside().alarm.set(Some(Alarm::arm(preferences().read_untracked().plan, zone::now(), &local_offset_min)));
    tick();
}

pub(super) fn disarm() {
    bedside().alarm.set(None);
    tick();
}

pub(super) fn snooze(bedside: Bedside) {
    tick();
    bedside.change(&|alarm| alarm.snooze(bedside.now.get_value()));
    tick();
}

/// Ends this morning's alarm and shows the night.
pub(super) fn dismiss() {
    let next = bedside().alarm.get_untracked().and_then(|alarm| alarm.dismiss(zone::now(), &local_offset_min));
    bedside().alarm.set(next);
    tick();
    rings::close_notification();
    ui::focus::arrive();
    get_up(true);
}

/// Leaves night mode, and stages what has been recorded so far. After a ring, it opens that night.
pub(super) fn get_up(has_rung: bool) {
    is_night_mode().set(false);
    router::go("#/sleep");
    let Some(session) = untrack(sleeper) else { return };
    ui::attempt(async move {
        let (id, now_s) = (session.id(), session.now_s());
        if !session.saved().await {
            return Ok(());
        }
        library::analyse(&id).await?;
        let last = entries::entry(&id).await?.summary.and_then(|mut summary| summary.sleep.pop());
        let Some(night) = last.filter(|night| has_rung && now_s - night.span.end_s < rings::REACH_S) else {
            return Ok(());
        };
        if router::route().read_untracked().segments == ["sleep"] {
            router::go(&nights::link(&id, now_s));
        }
        // Being woken by the alarm is as good as saying "I did sleep".
        if night.doubtful {
            nights::change(id, move |notes| notes.corrections.insert(0, (night.span, Mark::InBed))).await?;
        }
        Ok(())
    });
}
