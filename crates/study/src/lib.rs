//! Studies over WebDAV: invitations, uploads and the coordinator's view. docs/studies.md gives the server's layout.
//!
//! The caller supplies the network ([`Transport`]), the wearer's storage ([`Phone`]) and the time.
#![allow(async_fn_in_trait, reason = "the browser's futures are not `Send`")]

mod address;
mod cohort;
mod coordinator;
mod crypto;
mod dav;
mod diary;
mod grid;
mod inbox;
mod invitation;
mod layout;
mod ledger;
mod listing;
mod problem;
mod qr;
mod raw;
mod settings;
mod study;
mod summary;
mod sync;

pub use address::Address;
pub use cohort::Cohort;
pub use coordinator::{Coordinator, Upload, UploadFile};
pub use dav::{Request, Response, Transport};
pub use diary::{Entry, Event, LocalTime};
pub use grid::{Flag, FlagKind, Grid, LOW_BATTERY_PERCENT, Row};
pub use inbox::{Inbox, Message};
pub use invitation::{Invitation, Terms};
pub use layout::Code;
pub use ledger::{Ledger, Membership, Progress};
pub use problem::Problem;
pub use qr::qr_code;
pub use raw::RawPart;
pub use settings::{Prompts, RawSchedule, Settings};
pub use study::Study;
pub use summary::{Day, Heart, Hour, Second, Tally};
/// The name that [`Uploader`] was released under.
pub use sync::Uploader as Wearer;
pub use sync::{Phone, Uploader};
