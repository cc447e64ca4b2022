//! What a study keeps. None of it goes into a backup, since it holds keys and passwords.

use crate::documents::{self, Document};
use crate::entries;
use serde::{Deserialize, Serialize};
use tactus_record::RecordingId;
use tactus_study::{Entry, Membership, Progress, Settings, Terms};

/// The id of the wearer's documents: a browser is in one study at a time.
pub const OWN: &str = "own";

impl Document for Membership {
    const KIND: &'static str = "local.study.membership";
}

impl Document for Progress {
    const KIND: &'static str = "local.study.progress";
}

impl Document for Entry {
    const KIND: &'static str = "local.study.diary";
}

/// A study that is coordinated from this browser, stored under its id.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Run {
    pub terms: Terms,
    /// What new invitations carry.
    pub settings: Settings,
    pub key_file: String,
    /// The key file has been opened from disk, which shows that it was saved.
    pub is_key_saved: bool,
    pub invited: u32,
}

impl Document for Run {
    const KIND: &'static str = "local.study.run";
}

/// Whether a study still waits for this recording's samples, which must then not be dropped.
pub(crate) async fn awaits_upload(id: &RecordingId) -> crate::Result<bool> {
    let Some(membership) = documents::get::<Membership>(OWN).await? else { return Ok(false) };
    let recording = entries::recording(id).await?;
    let sent = documents::get::<Progress>(OWN).await?.unwrap_or_default().sent_recordings;
    let is_sent = sent.iter().any(|(sent, duration_s)| sent == id && *duration_s == recording.duration_s);
    Ok(membership.invitation.terms.collects_raw && membership.covers(&recording) && !is_sent)
}
