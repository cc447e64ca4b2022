//! Jobs for studies, and what they keep. None of it goes into a backup, since it holds keys and passwords.

use crate::documents::{self, Document};
use crate::entries;
use serde::{Deserialize, Serialize};
use tactus_record::{Date, RecordingId};
use tactus_study::{Code, Day, Entry, Grid, Inbox, Invitation, Membership, Progress, Settings, Terms};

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
pub async fn awaits_upload(id: &RecordingId) -> crate::Result<bool> {
    let Some(membership) = documents::get::<Membership>(OWN).await? else { return Ok(false) };
    let recording = entries::recording(id).await?;
    let sent = documents::get::<Progress>(OWN).await?.unwrap_or_default().sent_recordings;
    let is_sent = sent.iter().any(|(sent, duration_s)| sent == id && *duration_s == recording.duration_s);
    Ok(membership.invitation.terms.collects_raw && membership.covers(&recording) && !is_sent)
}

#[derive(Serialize, Deserialize)]
pub struct ReadInvitation(pub String);
job!(ReadInvitation, "study.read_invitation", Invitation);

/// The wearer's jobs. Some answer with a sentence to show.
#[derive(Serialize, Deserialize)]
pub enum Wear {
    Join(String),
    Review,
    Sync,
    SyncWithRaw,
    Free,
    Leave,
}
job!(Wear, "study.wear", Option<String>);

/// The coordinator's jobs whose answer is text.
#[derive(Serialize, Deserialize)]
pub enum Manage {
    /// Gives the new study's id.
    Create {
        title: String,
        contact: String,
        server: String,
        collects_raw: bool,
        settings: Settings,
    },
    /// Takes a key file's text, and gives its study's id.
    Open(String),
    Refresh(String),
    Forget(String),
    Logins(String),
    /// A table of every invitation. A link is `link_prefix` and a token.
    Links {
        study: String,
        link_prefix: String,
    },
    ServerConfiguration,
}
job!(Manage, "study.manage", String);

/// Gives the link, and its QR code as a width and an SVG path.
#[derive(Serialize, Deserialize)]
pub struct Invite {
    pub study: String,
    pub code: Code,
    pub link_prefix: String,
}
job!(Invite, "study.invite", (String, Option<(i32, String)>));

/// From the copy on this device, without the network.
#[derive(Serialize, Deserialize)]
pub struct ReadGrid {
    pub study: String,
    pub first: Date,
    pub last: Date,
}
job!(ReadGrid, "study.read_grid", Grid);

#[derive(Serialize, Deserialize)]
pub struct ReadDay {
    pub study: String,
    pub code: Code,
    pub date: Date,
}
job!(ReadDay, "study.read_day", Day);

#[derive(Clone, Serialize, Deserialize)]
pub enum Change {
    Message(String),
    Settings(Settings),
    RequestRaw,
}

/// Writes to one participant or to all, and gives the last inbox. With no change it only reads.
#[derive(Serialize, Deserialize)]
pub struct Write {
    pub study: String,
    pub to: Option<Code>,
    pub change: Option<Change>,
}
job!(Write, "study.write", Inbox);
