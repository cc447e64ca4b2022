//! Jobs that import and export files.

use crate::exported::Merged;
use serde::{Deserialize, Serialize};
use tactus_analysis::pipeline::Settings;
use tactus_formats::{Answers, Question};
use tactus_record::{Date, RecordingId};

/// Stores and analyses the recordings in the files that are sent along.
#[derive(Serialize, Deserialize)]
pub struct Import {
    pub settings: Settings,
    /// The recordings to read again, each with the answers so far. When empty, all are read.
    pub answered: Vec<(usize, Answers)>,
}
job!(Import, "files.import", Vec<Imported>);

#[derive(Clone, Serialize, Deserialize)]
pub struct Imported {
    /// Its place among the recordings in the files.
    pub index: usize,
    pub title: String,
    pub answers: Answers,
    pub fate: Fate,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Fate {
    /// With a sentence for each thing that the user should know.
    Stored(RecordingId, Vec<String>),
    /// History holds it already.
    Known(RecordingId),
    /// A health export, with its last day and a sentence for each thing that the user should know.
    Days(Merged, Date, Vec<String>),
    Unclear(Question),
    Refused(String),
}

/// Attaches one file, in the format that the ending of `name` chooses. The answer says what that could not hold.
#[derive(Serialize, Deserialize)]
pub struct Export {
    pub id: RecordingId,
    pub name: String,
}
job!(Export, "files.export", Vec<String>);
