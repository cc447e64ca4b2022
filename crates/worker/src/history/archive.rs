//! The names and manifest of a backup, which writing and restoring share.

use serde::{Deserialize, Serialize};
use tactus_record::WallTime;

pub(super) const FORMAT: &str = "tactus-backup";
pub(super) const VERSION: u32 = 1;

pub(super) const MANIFEST: &str = "manifest.json";
pub(super) const SETTINGS: &str = "settings.json";
pub(super) const DOCUMENTS: &str = "documents.json";
pub(super) const RECORDING: &str = "recording.json";
pub(super) const ENTRY: &str = "entry.json";
pub(super) const PAGES: &str = "pages.bin";
pub(super) const FINDINGS: &str = "findings/";

#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    pub(super) format: String,
    pub(super) version: u32,
    #[serde(default)]
    pub(super) created_unix_ms: WallTime,
    #[serde(default)]
    pub(super) recordings: usize,
}

/// For what is left of a recording that has no description. A restore passes it over.
pub(super) fn damaged_path(recording: usize, file: &str) -> String {
    format!("damaged/{recording}/{file}")
}

/// Folders are numbered, since an id could be anything.
pub(super) fn path(recording: usize, file: &str) -> String {
    format!("recordings/{recording}/{file}")
}
