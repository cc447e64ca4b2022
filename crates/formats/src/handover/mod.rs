//! A check's hand-over: a one-page PDF, a FHIR bundle and a summary in plain text. Also a long ECG's PDF.

mod clock;
mod fhir;
mod pdf;
mod text;

pub use fhir::{Issue, fhir, fhir_issued};
pub use pdf::{Lettering, Page, Paper, long_pdf, pdf};
#[doc(hidden)]
pub use pdf::{NightPage, NightSection, night_pdf};
pub use text::text;
