//! Wearable drivers, the link that runs them, and their simulated twins.
//!
//! Nothing here does I/O or reads a clock. A [`Link`] takes [`Input`]s with the time, and gives out [`Request`]s for a
//! transport to carry out and [`tactus_record::Item`]s timed in host seconds. A [`Simulation`] is a link whose transport
//! is a twin, worn by a [`SimulatedPerson`]. A [`Camera`] needs no link: it takes frames, and gives the same items.

mod bytes;
mod camera;
mod driver;
mod gatt;
mod link;
mod profile;
mod sim;
mod timing;
mod wearables;

pub use camera::{Camera, Coaching, Glimpse};
pub use driver::{Control, Counters};
pub use gatt::{Characteristic, Uuid};
pub use link::{Account, Input, Link, LinkState, Need, PacketLog, Replay, Request};
pub use profile::{Field, FieldKind, Profile, Settings};
/// The name that [`SimulatedPerson`] was released under.
pub use sim::SimulatedPerson as Wearer;
pub use sim::{DemoPatient, Faults, Gait, Posture, SimulatedPerson, Simulation, Twin, WearerState};
pub use wearables::{Ability, Support, Transport, WEARABLES, Wearable};
