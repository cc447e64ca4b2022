//! Streaming analysis of heart, motion and sleep.
//!
//! Every analyser is fed timed samples and asked once a second what it knows. It holds bounded memory, uses nothing
//! later than that second, and gives the same answers however its input is cut. [`pipeline`] joins them, and is
//! the way in. The single analysers are hidden items: they are there for tests and fitting, and may change.

#[doc(hidden)]
pub mod breathing;
pub mod check;
pub mod danger;
pub mod ecg;
pub mod holter;
pub mod hrv;
#[doc(hidden)]
pub mod model;
pub mod motion;
pub mod pipeline;
pub mod ppg;
pub mod rhythm;
pub mod sleep;

mod dsp;
mod heart;
mod run;
mod tick;

pub use heart::{Beat, HeartSecond};
#[doc(hidden)]
pub use run::Run;
pub use tick::{HeartSource, Spot, Tick};
