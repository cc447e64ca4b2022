//! Connecting wearables and running their links.

pub(crate) mod advice;
mod bluetooth;
pub(crate) mod camera;
mod choosing;
mod demo;
pub(crate) mod remembered;
mod running;
mod serial;
mod trail;

pub(crate) use choosing::{Wish, answer_kind, choose, choose_again, preview_port, unknown_device};
pub(crate) use demo::{add_twin, make_demo_breathe, make_demo_walk, start_demo, start_demo_patient};
pub(crate) use running::{Running, given_up, running};

use super::session::{self, Feed, FeedOptions};
use std::pin::Pin;
use std::rc::Rc;
use tactus_devices::{Input, PacketLog, Request};
use tactus_record::Origin;
use tactus_ward::Wearer;
use wasm_bindgen::JsValue;

type Answer = Pin<Box<dyn Future<Output = Result<Input, JsValue>>>>;

/// A way to reach one real device.
pub(crate) trait Port {
    /// Where to send what the device does unasked.
    fn attach(&self, sink: Rc<dyn Fn(Input)>);
    fn perform(self: Rc<Self>, request: Request) -> Answer;
    /// The browser's own object for the device.
    fn handle(&self) -> &JsValue;
    /// Nothing more will be asked of it.
    fn release(&self) {}
}

/// Opens Chrome's chooser for a device that `wearer` will wear. Call it from a tap.
pub(crate) fn connect(wearer: Wearer) {
    choose(wearer, Wish::default());
}

/// Plays someone's saved packets through the real driver. Nothing is stored.
pub(crate) fn replay_log(log: PacketLog) {
    let name = running::unused_name(&format!("Replay of {}", log.profile().name));
    let origin = if log.is_simulated() { Origin::Demo } else { Origin::File };
    Running::replay(log, Feed::reserve(session::playback()).start(FeedOptions { name, origin, driven_from: None }));
}
