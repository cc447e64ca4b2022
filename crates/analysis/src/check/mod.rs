//! The quick check: its countdown, its report and strip, NEWS2, and live limits.

mod bedside;
mod countdown;
mod excerpt;
mod limits;
mod news2;
mod observations;
mod report;
mod trace;

pub use bedside::{Bedside, Consciousness, Spo2Scale, Taken, parse_amount};
pub use countdown::{Countdown, Stage, coaching};
pub use excerpt::excerpt;
pub use limits::{Alert, Limits, Watch};
pub use report::report;
pub use trace::{Filter, strip_channel, trace};
