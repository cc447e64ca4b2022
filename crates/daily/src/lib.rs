//! The owner's days. Today, History, Activity and a morning reading all take their figures from here.
//!
//! This crate is a part of the app, and its items may change in any release.

mod day;
mod pacer;
mod period;
mod trend;
mod usual;
mod workout;

pub use day::{Day, Days, Part, PartKind, Rmssd, Setting};
pub use pacer::{Breath, Pacer};
pub use period::{Period, Unit};
pub use trend::{Change, Trend};
pub use usual::{BASELINE_DAYS, LEAST_BASELINE_DAYS, Place, Usual};
pub use workout::{Recovery, Workout, zone_of};
