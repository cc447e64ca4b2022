//! Readers and writers of recording files.
//!
//! The crate does no I/O. To read, give [`Files`] a way to open bytes by name, let it find the recordings among some
//! names, and pull each one's items:
//!
//! ```
//! use tactus_formats::{Answers, Files};
//!
//! let files = Files::new(|_name| Ok(Box::new(std::io::Cursor::new("rr_ms\n800\n820\n"))));
//! let mut recording = tactus_record::Recording::default();
//! for item in files.import("beats.csv").read(&Answers::default())? {
//!     recording.absorb(&item?);
//! }
//! assert_eq!(recording.duration_s, 1.62);
//! # Ok::<(), tactus_formats::Error>(())
//! ```

pub mod handover;

mod calendar;
mod error;
mod limits;
mod marks;
mod question;
mod read;
mod spreadsheet;
mod write;

pub use calendar::start_text;
pub use error::Error;
pub use question::{Answers, Choice, Question, Topic};
pub use read::{Day, Days, Files, Import, Reader, Source};
pub use write::{Contents, Create, Survey, Target, Writer};
