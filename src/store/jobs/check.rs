//! The job that hands a check over.

use serde::{Deserialize, Serialize};
use tactus_analysis::check::Filter;
use tactus_formats::handover::Paper;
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
}

/// Attaches one file.
#[derive(Serialize, Deserialize)]
pub struct HandOver {
    pub id: RecordingId,
    pub form: Form,
}
job!(HandOver, "check.hand_over", ());
