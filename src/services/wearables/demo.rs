//! The demo: simulated people, and the twins that they wear.

use super::running::{Running, unused_name};
use crate::browser::clock;
use crate::services::session::{self, Feed, FeedOptions};
use leptos::prelude::*;
use tactus_devices::{DemoPatient, Profile, SimulatedPerson, WearerState};
use tactus_record::{HostTime, Origin};
use tactus_ward::Wearer;

/// How long `WearerState::demo` rests before it walks.
const DEMO_REST_S: f64 = 240.0;
/// Slow, deep breaths swing the heart this much more.
const PACED_VARIABILITY: f64 = 2.6;

global!(
    /// The simulated person whom each twin is on, so that one wearer's twins share a heart.
    fn people() -> StoredValue<Vec<(Feed, SimulatedPerson)>, LocalStorage> = StoredValue::new_local(Vec::new())
);
global!(fn demo_began() -> StoredValue<HostTime> = StoredValue::default());
global!(fn demo_walks_at_s() -> StoredValue<f64> = StoredValue::new(DEMO_REST_S));
global!(fn demo_breaths_per_min() -> StoredValue<Option<f64>> = StoredValue::new(None));

/// The first screen calls this, so it must not reach the list of wearables: every other driver loads later.
pub(crate) fn start_demo(wearer: Wearer) {
    let person = person_of(&wearer).unwrap_or_else(new_demo_person);
    put_on(wearer, &Profile::polar_h10(), person);
}

pub(crate) fn start_demo_patient(wearer: Wearer, patient: DemoPatient) {
    let person = patient.person(clock::now());
    for profile in patient.wearables().iter().filter_map(|id| Profile::of(id)) {
        put_on(wearer.clone(), &profile, person.clone());
    }
}

/// Adds a simulated wearable to the wearer's demo, and starts one if need be.
pub(crate) fn add_twin(wearer: Wearer, profile: &Profile) {
    let person = person_of(&wearer).unwrap_or_else(new_demo_person);
    put_on(wearer, profile, person);
}

fn person_of(wearer: &Wearer) -> Option<SimulatedPerson> {
    let worn = untrack(|| session::feeds_of(wearer));
    people().read_value().iter().find(|(feed, _)| worn.contains(feed)).map(|(_, person)| person.clone())
}

fn put_on(wearer: Wearer, profile: &Profile, person: SimulatedPerson) {
    let name = unused_name(&format!("{} (demo)", profile.name));
    let feed = Feed::reserve(wearer).start(FeedOptions { name, origin: Origin::Demo, driven_from: None });
    people().update_value(|people| {
        people.retain(|(feed, _)| session::feeds().read_untracked().contains(feed));
        people.push((feed, person.clone()));
    });
    Running::twin(profile, person, feed);
}

fn new_demo_person() -> SimulatedPerson {
    demo_began().set_value(clock::now());
    demo_walks_at_s().set_value(DEMO_REST_S);
    SimulatedPerson::new(1, demo_began().get_value(), |t_s| {
        let (walks_at_s, rest) = (demo_walks_at_s().get_value(), WearerState::default());
        match demo_breaths_per_min().get_value() {
            Some(breaths_per_min) => {
                WearerState { breaths_per_min, variability_ms: PACED_VARIABILITY * rest.variability_ms, ..rest }
            }
            None => WearerState::demo(if t_s < walks_at_s { t_s } else { t_s - walks_at_s + DEMO_REST_S }),
        }
    })
}

/// Cuts short the rest that the demo's wearer is taking.
pub(crate) fn make_demo_walk() {
    demo_walks_at_s().set_value(clock::now().since_s(demo_began().get_value()));
}

/// Has the demo's wearer sit and follow a pacer, or stop following it.
pub(crate) fn make_demo_breathe(breaths_per_min: Option<f64>) {
    demo_breaths_per_min().set_value(breaths_per_min);
}
