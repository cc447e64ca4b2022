//! The demo: one simulated person, and the twins that they wear.

use super::running::{Running, running, unused_name};
use crate::browser::clock;
use crate::session::FeedOptions;
use leptos::prelude::*;
use tactus_devices::{Profile, Wearer, WearerState};
use tactus_record::{HostTime, Origin};

const DEMO_WEARABLE: &str = "polar-h10";
/// How long `WearerState::demo` rests before it walks.
const DEMO_REST_S: f64 = 240.0;

global!(
    /// The person whom every twin of the demo is on.
    fn demo_wearer() -> StoredValue<Option<Wearer>, LocalStorage> = StoredValue::new_local(None)
);
global!(fn demo_began() -> StoredValue<HostTime> = StoredValue::default());
global!(fn demo_walks_at_s() -> StoredValue<f64> = StoredValue::new(DEMO_REST_S));

pub(crate) fn start_demo() {
    Profile::of(DEMO_WEARABLE).iter().for_each(add_twin);
}

/// Adds a simulated wearable to the demo, and starts the demo if need be.
pub(crate) fn add_twin(profile: &Profile) {
    let is_under_way = running().read_untracked().iter().any(|running| running.is_twin());
    let wearer = demo_wearer().get_value().filter(|_| is_under_way);
    let wearer = wearer.unwrap_or_else(new_demo_wearer);
    demo_wearer().set_value(Some(wearer.clone()));
    let name = unused_name(&format!("{} (demo)", profile.name));
    Running::twin(profile, wearer, FeedOptions { name, origin: Origin::Demo, ..FeedOptions::default() });
}

fn new_demo_wearer() -> Wearer {
    demo_began().set_value(clock::now());
    demo_walks_at_s().set_value(DEMO_REST_S);
    Wearer::new(1, demo_began().get_value(), |t_s| {
        let walks_at_s = demo_walks_at_s().get_value();
        WearerState::demo(if t_s < walks_at_s { t_s } else { t_s - walks_at_s + DEMO_REST_S })
    })
}

/// Cuts short the rest that the demo's wearer is taking.
pub(crate) fn make_demo_walk() {
    demo_walks_at_s().set_value(clock::now().since_s(demo_began().get_value()));
}
