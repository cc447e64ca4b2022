//! Connecting wearables and running their links.

mod advice;
mod bluetooth;
mod choosing;
pub(crate) mod remembered;
mod running;
mod serial;
mod trail;

pub(crate) use advice::advice;
pub(crate) use choosing::{Wish, answer_kind, choose, preview_port, unknown_device};
pub(crate) use running::{Running, running};

use crate::browser::clock;
use crate::session::{FeedOptions, Wearer};
use leptos::prelude::*;
use std::pin::Pin;
use std::rc::Rc;
use tactus_devices::{Input, PacketLog, Profile, Request, WearerState};
use tactus_record::{HostTime, Origin, PersonId};
use wasm_bindgen::JsValue;

const DEMO_WEARABLE: &str = "polar-h10";
/// How long `WearerState::demo` rests before it walks.
const DEMO_REST_S: f64 = 240.0;

type Answer = Pin<Box<dyn Future<Output = Result<Input, JsValue>>>>;

/// A way to reach one real device.
pub(crate) trait Port {
    /// Where to send what the device does unasked.
    fn attach(&self, sink: Rc<dyn Fn(Input)>);
    fn perform(self: Rc<Self>, request: Request) -> Answer;
    /// The browser's own object for the device.
    fn handle(&self) -> &JsValue;
}

global!(
    /// The person whom every twin of the demo is on.
    fn demo_wearer() -> StoredValue<Option<tactus_devices::Wearer>, LocalStorage> = StoredValue::new_local(None)
);
global!(fn demo_began() -> StoredValue<HostTime> = StoredValue::default());
global!(fn demo_walks_at_s() -> StoredValue<f64> = StoredValue::new(DEMO_REST_S));

/// Opens Chrome's chooser. Call it from a tap.
pub(crate) fn connect() {
    choose(Wish::default());
}

pub(crate) fn start_demo() {
    Profile::of(DEMO_WEARABLE).iter().for_each(add_twin);
}

/// Adds a simulated wearable to the demo, and starts the demo if need be.
pub(crate) fn add_twin(profile: &Profile) {
    let is_under_way = running().read_untracked().iter().any(|running| running.is_twin());
    let wearer = demo_wearer().get_value().filter(|_| is_under_way);
    let wearer = wearer.unwrap_or_else(new_demo_wearer);
    demo_wearer().set_value(Some(wearer.clone()));
    let name = running::unused_name(&format!("{} (demo)", profile.name));
    Running::twin(profile, wearer, FeedOptions { name, origin: Origin::Demo, ..FeedOptions::default() });
}

fn new_demo_wearer() -> tactus_devices::Wearer {
    demo_began().set_value(clock::now());
    demo_walks_at_s().set_value(DEMO_REST_S);
    tactus_devices::Wearer::new(1, demo_began().get_value(), |t_s| {
        let walks_at_s = demo_walks_at_s().get_value();
        WearerState::demo(if t_s < walks_at_s { t_s } else { t_s - walks_at_s + DEMO_REST_S })
    })
}

/// Cuts short the rest that the demo's wearer is taking.
pub(crate) fn make_demo_walk() {
    demo_walks_at_s().set_value(clock::now().since_s(demo_began().get_value()));
}

/// Plays someone's saved packets through the real driver. Nothing is stored.
pub(crate) fn replay_log(log: PacketLog) {
    let name = running::unused_name(&format!("Replay of {}", log.profile().name));
    let wearer = Wearer { person: Some(PersonId(tactus_store::random_id())), is_saved: false };
    Running::replay(log, FeedOptions { name, origin: Origin::File, wearer: Some(wearer), ..FeedOptions::default() });
}
