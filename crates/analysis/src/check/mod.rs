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
/// The name that [`CountdownStage`] was released under.
pub use countdown::CountdownStage as Stage;
pub use countdown::{Countdown, CountdownStage, coaching};
pub use excerpt::{excerpt, printed_span};
pub use limits::{Alert, Limits, Watch};
#[doc(hidden)]
pub use news2::{News2Chart, News2Input};
pub(crate) use observations::strip_bpm;
pub use report::report;
#[doc(hidden)]
pub use report::{is_too_young_for_news2, rate_remark};
pub use trace::{Filter, strip_channel, trace};
