//! The jobs that hand a check or a night over.

use serde::{Deserialize, Serialize};
use tactus_analysis::check::Filter;
use tactus_formats::handover::{NightPage, Paper};
use tactus_record::report::Scale;
use tactus_record::{ChannelId, RecordingId, Span};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Form {
    /// With `excerpt`, the page judges that ECG within `span` alone, in place of the whole recording.
    Pdf {
        paper: Paper,
        scale: Scale,
        filter: Filter,
        span: Span,
        excerpt: Option<ChannelId>,
    },
    Fhir,
    /// The report of a long ECG.
    Report {
        paper: Paper,
    },
}

/// Attaches one file.
#[derive(Serialize, Deserialize)]
pub struct HandOver {
    pub id: RecordingId,
    pub form: Form,
}
job!(HandOver, "check.hand_over", ());

/// Attaches a night's page, headed with the details of whoever wore the recording.
#[derive(Serialize, Deserialize)]
pub struct NightPdf {
    pub id: RecordingId,
    pub night: NightPage,
    pub paper: Paper,
}
job!(NightPdf, "check.night_pdf", ());
