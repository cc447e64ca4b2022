//! What is measured: units, clocks, channels, chunks, gaps, recordings, and their stored encoding.
//!
//! Drivers and file readers both produce a stream of [`Item`]s; the store, the pipeline and the writers consume it.

pub mod long_report;
pub mod report;

mod channel;
mod chunk;
mod date;
mod item;
mod listed;
mod overview;
mod page;
mod reason;
mod recording;
mod time;

pub use channel::{Channel, ChannelId, Device, DeviceId, Signal, Site, Spo2Calibration};
pub use chunk::{Chunk, Timing};
pub use date::Date;
pub use item::{ClockMark, Gap, Item, Note, Start};
pub use overview::Overview;
pub use page::{DamagedPage, PAGE_S, PageKey, Pager, decode_page, encode_page};
pub use reason::{Reading, Reason};
pub use recording::{Edits, Origin, PersonId, Purpose, Recording, RecordingId};
pub use time::{HostTime, SensorTime, Span, WallTime};
