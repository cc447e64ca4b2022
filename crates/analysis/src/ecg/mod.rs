//! Beats, heart rate and signal quality from one ECG lead. `docs/accuracy/ecg.md` describes the method.

mod analyser;
mod candidate;
mod classic;
mod contact;
mod context;
mod echo;
mod finder;
mod input;
mod lanes;
mod rate;
mod resample;
mod templates;
mod trace;
mod wavelet;

pub use analyser::Detector;
#[doc(hidden)]
pub use analyser::EcgAnalyser;
pub(crate) use lanes::{extremes, log_ratio};
pub(crate) use resample::{WORKING_HZ, at_working_rate};
pub use wavelet::{Denoising, Shrink, Threshold, denoise};

/// The detector's insides, for the program that fits it. They may change with any release.
#[doc(hidden)]
pub mod fitting {
    pub use super::candidate::{OFFSET_UNIT_S, SHAPE, SHAPE_INPUTS, ShapeNet};
    pub use super::context::{CONTEXT, CONTEXT_INPUTS, ContextNet};
    pub use super::finder::{Examples, Nets};
}
