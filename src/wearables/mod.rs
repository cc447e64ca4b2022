//! Connecting wearables and running their links.

mod advice;
mod bluetooth;
mod choosing;
mod demo;
pub(crate) mod remembered;
mod running;
mod serial;
mod trail;

pub(crate) use advice::advice;
pub(crate) use choosing::{Wish, answer_kind, choose, preview_port, unknown_device};
pub(crate) use demo::{add_twin, make_demo_walk, start_demo};
pub(crate) use running::{Running, running};

use crate::session::{FeedOptions, Wearer};
use std::pin::Pin;
use std::rc::Rc;
use tactus_devices::{Input, PacketLog, Request};
use tactus_record::{Origin, PersonId};
use wasm_bindgen::JsValue;

type Answer = Pin<Box<dyn Future<Output = Result<Input, JsValue>>>>;

/// A way to reach one real device.
pub(crate) trait Port {
    /// Where to send what the device does unasked.
    fn attach(&self, sink: Rc<dyn Fn(Input)>);
    fn perform(self: Rc<Self>, request: Request) -> Answer;
    /// The browser's own object for the device.
    fn handle(&self) -> &JsValue;
}

/// Opens Chrome's chooser. Call it from a tap.
pub(crate) fn connect() {
    choose(Wish::default());
}

/// Plays someone's saved packets through the real driver. Nothing is stored.
pub(crate) fn replay_log(log: PacketLog) {
    let name = running::unused_name(&format!("Replay of {}", log.profile().name));
    let wearer = Wearer { person: Some(PersonId(tactus_store::random_id())), is_saved: false };
    let origin = if log.is_simulated() { Origin::Demo } else { Origin::File };
    Running::replay(log, FeedOptions { name, origin, wearer: Some(wearer), ..FeedOptions::default() });
}
