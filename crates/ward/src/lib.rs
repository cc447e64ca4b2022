//! Who wears what. A [`Ward`] takes [`Event`]s with the time, and gives [`Effect`]s for the page to carry out.
//!
//! A device is on the [`Wearer`] whom it was connected for, until an [`Effect::Move`] says otherwise.
//!
//! ```
//! use tactus_record::{HostTime, PersonId};
//! use tactus_ward::{DeviceKey, Effect, Event, Ward, Wearer};
//!
//! let [ann, bob] = ["ann", "bob"].map(|id| Wearer::Patient(PersonId(id.into())));
//! let (mut ward, strap, now) = (Ward::new(ann.clone()), DeviceKey(1), HostTime::default());
//! ward.handle(now, Event::Connecting { device: strap, wearer: ann });
//! // The strap stays Ann's until it is seen to come off, or until Start says that Bob has it on.
//! assert_eq!(ward.handle(now, Event::Begin(bob.clone())), []);
//! assert_eq!(ward.handle(now, Event::Start), [Effect::Move { device: strap, to: bob, holds_readings: true }]);
//! ```
//!
//! This crate is a part of the app, and its items may change in any release.

mod alerts;
mod event;
pub mod lock;
mod readings;
mod roster;
mod visit;
mod ward;
mod warnings;
mod wearer;

pub use alerts::SessionAlerts;
pub use event::{Effect, Event, Snapshot, Sound};
pub use readings::{Claim, Pending, is_taken_once};
pub use visit::Phase;
pub use ward::Ward;
pub use warnings::Warned;
pub use wearer::{DeviceKey, Wearer};
