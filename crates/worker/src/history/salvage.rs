//! What can still be read of a recording whose catalogue entry or description cannot.

use tactus_record::{Recording, RecordingId};
use tactus_store::entries::{self, Entry, State};
use tactus_store::{Result, findings, samples};

/// The description, unless it cannot be read or no real recording could have it.
pub(super) async fn description(id: &RecordingId) -> Option<Recording> {
    entries::recording(id).await.ok().filter(|recording| recording.check().is_ok())
}

/// An entry for the samples or findings that are stored under an id; nothing if there are neither.
pub(super) async fn entry_for(id: &RecordingId) -> Result<Option<Entry>> {
    let entry = |state, samples_dropped| Entry { id: id.clone(), state, samples_dropped, ..Entry::default() };
    if samples::has_any(id).await? {
        return Ok(Some(entry(State::Unanalysed, false)));
    }
    Ok(findings::load_brief(id).await.ok().flatten().map(|_| entry(State::Ready, true)))
}
