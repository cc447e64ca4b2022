//! Jobs on what is already stored.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use tactus_analysis::pipeline::Settings;
use tactus_record::{Recording, RecordingId};

/// Computes a recording's findings afresh from its samples and the user's edits.
#[derive(Serialize, Deserialize)]
pub struct Analyse {
    pub id: RecordingId,
    pub settings: Settings,
}
job!(Analyse, "history.analyse", ());

/// Attaches one archive. docs/storage.md describes it. The answer names what could not be read.
#[derive(Serialize, Deserialize)]
pub struct BackUp {
    /// Empty for no encryption.
    pub passphrase: String,
    /// Local storage's keys and values.
    pub settings: BTreeMap<String, String>,
    /// Recordings that storage has refused, each with a file of its unsaved pages. If any, they are all it holds.
    pub unsaved: Vec<Recording>,
}
job!(BackUp, "history.back_up", Vec<String>);

/// Merges the archive that is sent along.
#[derive(Serialize, Deserialize)]
pub struct Restore {
    pub passphrase: String,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Restored {
    /// The archive is encrypted and no passphrase was given, so nothing was done.
    pub needs_passphrase: bool,
    pub added: usize,
    /// Known recordings that gained or regained samples.
    pub completed: usize,
    pub unchanged: usize,
    /// Known recordings whose samples were dropped, and of which the archive has only a part. Their findings are kept.
    pub partial: usize,
    /// The archive's, for the page to merge.
    pub settings: BTreeMap<String, String>,
}
job!(Restore, "history.restore", Restored);

/// Stores a simulated wearer's last three months.
#[derive(Serialize, Deserialize)]
pub struct SimulateMonths {}

impl SimulateMonths {
    /// The start of the ids that it gives.
    pub const ID_PREFIX: &str = "demo-months-";
}
job!(SimulateMonths, "history.simulate_months", ());
