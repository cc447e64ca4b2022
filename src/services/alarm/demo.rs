//! A simulated night played fast, through the real driver, pipeline and alarm.

use super::{AlarmClock, settings};
use crate::browser::sound;
use crate::services::nights;
use crate::services::session::{Feed, FeedOptions, LinkStatus, Session};
use crate::state::lasting;
use crate::{format, router, ui};
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use tactus_analysis::sleep::alarm::{Alarm, Plan};
use tactus_devices::{Profile, SimulatedPerson, Simulation, WearerState};
use tactus_record::{ChannelId, HostTime, Item, Origin, Signal};
use tactus_store::zone::{self, local_offset_min};
use tactus_ward::Wearer;

const NAME: &str = "Demo night";
const STEP_MS: u32 = 20;
const STEP_S: f64 = 30.0;
/// After the alarm the sleeper lies awake for a while, as they did at bedtime.
const GETTING_UP_STEPS: u32 = 20;

global!(fn demo() -> RwSignal<Option<(AlarmClock, Feed)>> = RwSignal::new(None));
global!(
    /// With the channel of its ECG.
    fn strap() -> StoredValue<Option<(Simulation, Option<ChannelId>)>, LocalStorage> = StoredValue::new_local(None)
);
global!(fn woke_s() -> StoredValue<f64> = StoredValue::new(f64::MAX));

pub(crate) fn playing() -> Option<AlarmClock> {
    demo().get().map(|(clock, _)| clock)
}

pub(crate) fn clock_of(session: Session) -> Option<AlarmClock> {
    demo().get().filter(|(_, feed)| feed.session.get() == Some(session)).map(|(clock, _)| clock)
}

pub(crate) fn play() {
    let Some(profile) = Profile::of("polar-h10").filter(|_| demo().read_untracked().is_none()) else { return };
    sound::unlock();
    let bedtime = |days| format::today().plus_days(days).start(&local_offset_min).plus_s(-3600.0);
    let start = if zone::now().since_s(bedtime(0)) > 9.0 * 3600.0 { bedtime(0) } else { bedtime(-1) };
    let options = FeedOptions { name: NAME.into(), origin: Origin::Demo, driven_from: Some(start) };
    let (clock, feed) = (lasting(AlarmClock::default), Feed::reserve(Wearer::Owner).start(options));
    let plan = Plan { snooze_s: settings::current().read_untracked().plan.snooze_s, ..Plan::default() };
    clock.alarm.set(Some(Alarm::arm(plan, start, &local_offset_min)));
    clock.advance(start);
    feed.set_link(LinkStatus::Connected);
    demo().set(Some((clock, feed)));

    let (zero, woke_s) = (HostTime::default(), woke_s());
    woke_s.set_value(f64::MAX);
    let script =
        move |t_s: f64| WearerState::night(0, if t_s < woke_s.get_value() { t_s } else { t_s - woke_s.get_value() });
    strap().set_value(Some((Simulation::new(&profile, NAME, SimulatedPerson::new(7, zero, script), zero), None)));
    crate::state::spawn(async move {
        while demo().get_untracked().is_some_and(|(_, playing)| playing == feed) {
            if !untrack(|| clock.is_ringing()) {
                wear_for(STEP_S, feed);
                clock.advance(start.plus_s(feed.now().s));
            }
            TimeoutFuture::new(STEP_MS).await;
        }
    });
}

fn wear_for(length_s: f64, feed: Feed) {
    let Some((mut simulation, mut ecg)) = strap().write_value().take() else { return };
    let now = feed.now().plus_s(length_s);
    // Eight hours of ECG would only slow the demo: the strap's own beat intervals serve.
    for item in simulation.items_until(now) {
        match &item {
            Item::Channel(channel) if channel.signal == Signal::Ecg => ecg = Some(channel.id),
            Item::Samples(chunk) if Some(chunk.channel) == ecg => {}
            _ => feed.send(item),
        }
    }
    feed.drive_to(now);
    strap().set_value(Some((simulation, ecg)));
}

/// Ends the demo, and opens its morning view if the alarm rang.
pub(crate) fn finish() {
    let Some((clock, feed)) = demo().get_untracked() else { return };
    demo().set(None);
    super::tick();
    let rung = untrack(|| feed.session.get().map(Session::id).zip(clock.ring()));
    if rung.is_some() {
        woke_s().set_value(feed.now().s);
        (0..GETTING_UP_STEPS).for_each(|_| wear_for(STEP_S, feed));
    }
    strap().set_value(None);
    feed.close();
    if let Some((id, ring)) = rung {
        router::go(&nights::link(&id, 0.0));
        ui::attempt(nights::change(id, move |notes| notes.demo_ring = Some(ring)));
    }
}
