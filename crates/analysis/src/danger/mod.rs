//! The two warnings: a sustained fast wide rhythm, and no beats. `docs/accuracy/warnings.md` gives the method.

mod movement;
mod shape;
mod silence;
mod watch;

pub(crate) use watch::{DangerWatch, Sight};

use serde::{Deserialize, Serialize};
use tactus_record::Span;
use tactus_record::report::elapsed_text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    FastWide,
    NoBeats,
}

impl WarningKind {
    /// It describes the signal, and is no diagnosis.
    pub fn title(self) -> &'static str {
        match self {
            Self::FastWide => "Fast, wide waves",
            Self::NoBeats => "No beats",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::FastWide => "The ECG shows sustained fast, wide waves in place of ordinary beats.",
            Self::NoBeats => "The ECG shows no beat for 4 s or more, though the electrodes seem to be on.",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    pub kind: WarningKind,
    /// From about where the signal changed to the last second in which the warning stood.
    pub span: Span,
    /// When the live screen first showed it.
    pub raised_s: f64,
}

impl Warning {
    #[doc(hidden)]
    pub fn new(kind: WarningKind, span: Span, raised_s: f64) -> Self {
        Self { kind, span, raised_s }
    }

    /// Such as `No beats from 0:12 to 0:25.`
    pub fn text(&self) -> String {
        format!("{} from {} to {}.", self.kind.title(), elapsed_text(self.span.start_s), elapsed_text(self.span.end_s))
    }
}

/// Adds the warning that stands in this second to those of the seconds before.
pub(crate) fn note(warnings: &mut Vec<Warning>, now: Warning) {
    match warnings.iter_mut().rev().take(4).find(|old| (old.kind, old.raised_s) == (now.kind, now.raised_s)) {
        Some(old) => *old = now,
        None => warnings.push(now),
    }
}

/// The watch's insides, for the program that fits it. They may change with any release.
#[doc(hidden)]
pub mod fitting {
    pub use super::shape::{FAST_WIDE, INPUTS, Looker, WINDOW, is_restless};
    pub use super::watch::{DangerWatch, Sight};

    /// The wave as the watch sees it, at 100 Hz.
    pub fn working_wave(samples: &[f32], rate_hz: f64) -> Vec<f32> {
        crate::ecg::at_working_rate(samples, rate_hz).unwrap_or_default()
    }

    pub fn note(warnings: &mut Vec<super::Warning>, now: super::Warning) {
        super::note(warnings, now);
    }
}
