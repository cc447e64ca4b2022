//! The running alarm. Its timer reads the clock and needs no sensor, database or screen.

pub(crate) mod ambient;
mod clock;
pub(crate) mod demo;
mod in_bed;
mod lock_screen;
pub(crate) mod readiness;
pub(crate) mod rings;
pub(crate) mod settings;
pub(crate) mod tones;

pub(crate) use clock::AlarmClock;

use super::session::{self, Event};
use super::{background, library, nights};
use crate::browser::local_storage::stored;
use crate::browser::{listen, sound, wake_lock};
use crate::state::watch;
use crate::{router, ui};
use gloo_timers::callback::Interval;
use leptos::prelude::*;
use tactus_analysis::sleep::alarm::Alarm;
use tactus_analysis::sleep::{EPOCH_S, Mark};
use tactus_store::entries;
use tactus_store::zone::{self, local_offset_min};

const ALARM_KEY: &str = "local.alarm";
/// An alarm further off than this does not yet keep the screen on, unless night mode does.
const NEAR_S: f64 = 12.0 * 3600.0;

global!(pub(crate) fn real_clock() -> AlarmClock = AlarmClock::with(stored(ALARM_KEY)));
global!(pub(crate) fn is_night_mode() -> RwSignal<bool> = stored("local.night_mode"));

pub(super) fn start() {
    Interval::new(1000, tick).forget();
    for thaw in ["visibilitychange", "resume"] {
        listen(&document(), thaw, |_| tick()).forget();
    }
    let unlock_if_armed = || real_clock().alarm.get_untracked().into_iter().for_each(|_| sound::unlock());
    for tap in ["click", "keydown"] {
        listen(&document(), tap, move |_| unlock_if_armed()).forget();
    }
    unlock_if_armed();
    session::observe(|session, event| {
        let Event::Second(second) = event else { return };
        let Some(epoch) = &second.epoch else { return };
        let age_s = session.now_s() - epoch.t_s - EPOCH_S;
        match demo::clock_of(session) {
            Some(demo) => {
                demo.newest.set(Some((epoch.clone(), session.recording.read().start.plus_s(epoch.t_s + EPOCH_S))))
            }
            None if sleeper() == Some(session) => {
                real_clock().newest.set(Some((epoch.clone(), zone::now().plus_s(-age_s))))
            }
            None => {}
        }
    });
    tick();
    watch(|| wake_lock::want("alarm", is_night_mode().get() || is_near()));
    watch(|| background::is_keeping_time().set(is_night_mode().get() || real_clock().alarm.read().is_some()));
    lock_screen::start();
}

/// The session that the alarm follows. Simulated data never moves a real alarm.
pub(crate) fn sleeper() -> Option<session::Session> {
    session::owners().filter(|session| !session.is_demo())
}

pub(crate) fn is_near() -> bool {
    real_clock().alarm.read().is_some() && real_clock().due_in_s().is_none_or(|left_s| left_s < NEAR_S)
}

/// Sound is started from here and not from an effect, so that it depends on as little as can be.
fn tick() {
    untrack(|| {
        let clock = real_clock();
        clock.advance(zone::now());
        let is_ringing = clock.is_ringing() || demo::playing().is_some_and(AlarmClock::is_ringing);
        let preferences = settings::current().get();
        let has_begun = tones::follow(preferences.tone, is_ringing, clock.due_in_s());
        if is_ringing && preferences.vibrates {
            window().navigator().vibrate_with_duration(600);
        }
        if has_begun {
            ambient::stop();
        }
        if let Some(ring) = clock.ring()
            && (rings::keep(ring) || has_begun)
        {
            rings::notify(ring);
        }
        in_bed::follow();
    });
}

pub(crate) fn arm() {
    sound::unlock();
    real_clock().alarm.set(Some(Alarm::arm(settings::current().read_untracked().plan, zone::now(), &local_offset_min)));
    tick();
}

pub(crate) fn disarm() {
    real_clock().alarm.set(None);
    tick();
}

pub(crate) fn snooze(clock: AlarmClock) {
    tick();
    clock.snooze();
    tick();
}

/// Ends this morning's alarm and shows the night.
pub(crate) fn dismiss() {
    let next = real_clock().alarm.get_untracked().and_then(|alarm| alarm.dismiss(zone::now(), &local_offset_min));
    real_clock().alarm.set(next);
    tick();
    rings::close_notification();
    ui::focus::arrive();
    get_up(true);
}

/// Leaves night mode, and stages what has been recorded so far. After a ring, it opens that night.
pub(crate) fn get_up(has_rung: bool) {
    is_night_mode().set(false);
    untrack(in_bed::follow);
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

pub(crate) fn start_night_mode() {
    // The Sleep screen draws nothing while it is covered, unlike a live trace.
    router::go("#/sleep");
    is_night_mode().set(true);
}
