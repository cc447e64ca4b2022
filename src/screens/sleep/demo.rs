//! A simulated night played fast, through the real driver, pipeline and alarm.

use super::bedside::{self, Bedside};
use super::nights;
use super::settings::preferences;
use crate::browser::sound;
use crate::session::{Feed, FeedOptions, LinkStatus, Session, Wearer};
use crate::state::lasting;
use crate::{format, router, ui};
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use tactus_analysis::sleep::alarm::{Alarm, Plan};
use tactus_devices::{Profile, Simulation, WearerState};
use tactus_record::{HostTime, Item, Origin, Signal};
use tactus_store::zone::{self, local_offset_min};

const NAME: &str = "Demo night";
const STEP_MS: u32 = 20;
const STEP_S: f64 = 30.0;

global!(fn demo() -> RwSignal<Option<(Bedside, Feed)>> = RwSignal::new(None));

pub(super) fn playing() -> Option<Bedside> {
    demo().get().map(|(bedside, _)| bedside)
}

pub(super) fn bedside_of(session: Session) -> Option<Bedside> {
    demo().get().filter(|(_, feed)| feed.session.get() == Some(session)).map(|(bedside, _)| bedside)
}

pub(super) fn play() {
    let Some(profile) = Profile::of("polar-h10").filter(|_| demo().read_untracked().is_none()) else { return };
    sound::unlock();
    let bedtime = |days| format::today().plus_days(days).start(&local_offset_min).plus_s(-3600.0);
    let start = if zone::now().since_s(bedtime(0)) > 9.0 * 3600.0 { bedtime(0) } else { bedtime(-1) };
    let options = FeedOptions {
        name: NAME.into(),
        origin: Origin::Demo,
        wearer: Some(Wearer::default()),
        driven_from: Some(start),
    };
    let (bedside, feed) = (lasting(Bedside::default), Feed::open(options));
    let plan = Plan { snooze_s: preferences().read_untracked().plan.snooze_s, ..Plan::default() };
    bedside.alarm.set(Some(Alarm::arm(plan, start, &local_offset_min)));
    bedside.advance(start);
    feed.set_link(LinkStatus::Connected);
    demo().set(Some((bedside, feed)));

    let zero = HostTime::default();
    let mut simulation =
        Simulation::new(&profile, NAME, tactus_devices::Wearer::new(7, zero, |t_s| WearerState::night(0, t_s)), zero);
    crate::state::spawn(async move {
        let mut ecg = None;
        while demo().get_untracked().is_some_and(|(_, playing)| playing == feed) {
            if !untrack(|| bedside.is_ringing()) {
                let now = feed.now().plus_s(STEP_S);
                // Eight hours of ECG would only slow the demo: the strap's own beat intervals serve.
                for item in simulation.items_until(now) {
                    match &item {
                        Item::Channel(channel) if channel.signal == Signal::Ecg => ecg = Some(channel.id),
                        Item::Samples(chunk) if Some(chunk.channel) == ecg => {}
                        _ => feed.send(item),
                    }
                }
                feed.drive_to(now);
                bedside.advance(start.plus_s(now.s));
            }
            TimeoutFuture::new(STEP_MS).await;
        }
    });
}

/// Ends the demo, and opens its morning view if the alarm rang.
pub(super) fn finish() {
    let Some((bedside, feed)) = demo().get_untracked() else { return };
    demo().set(None);
    bedside::tick();
    let rung = untrack(|| feed.session.get().map(Session::id).zip(bedside.ring()));
    feed.close();
    if let Some((id, ring)) = rung {
        router::go(&nights::link(&id, 0.0));
        ui::attempt(nights::change(id, move |notes| notes.demo_ring = Some(ring)));
    }
}
