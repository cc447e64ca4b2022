//! A live session's figures as text.

use crate::charts::Ink;
use crate::services::session::Session;
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::pipeline::Measure;
use tactus_record::{Reading, Reason};

const GATHERING_S: f64 = 30.0;

pub(crate) fn rounded(session: Session, measure: Measure) -> Reading<String> {
    session.current(measure).map(|value| format!("{value:.0}"))
}

/// For a figure that needs some history, which a new session cannot have yet.
pub(crate) fn gathered(session: Session, measure: Measure) -> Reading<String> {
    match rounded(session, measure) {
        Err(Reason::NoData | Reason::TooShort) if session.elapsed_s.get_untracked() < GATHERING_S => {
            Err(Reason::Settling)
        }
        reading => reading,
    }
}

/// Nothing, unless a device gives single beats.
pub(crate) fn rmssd(session: Session) -> Option<AnyView> {
    let measure = session.rmssd_ms()?;
    let signal = session.recording.read().channel(measure.channel?)?.signal.name();
    Some(ui::stat("HRV (RMSSD)", gathered(session, measure), "ms", &format!("{signal}, last minute"), Ink::HRV))
}
