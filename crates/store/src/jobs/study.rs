//! Jobs for studies.

use serde::{Deserialize, Serialize};
use tactus_record::Date;
use tactus_study::{Code, Day, Grid, Inbox, Invitation, Settings};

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

/// Gives the invitations from `first` to `last`.
#[derive(Serialize, Deserialize)]
pub struct Invite {
    pub study: String,
    pub first: Code,
    pub last: Code,
    pub link_prefix: String,
}
job!(Invite, "study.invite", Vec<Invited>);

#[derive(Clone, Serialize, Deserialize)]
pub struct Invited {
    pub code: Code,
    pub link: String,
    /// Its width and SVG path. Absent when the link is too long for one.
    pub qr: Option<(i32, String)>,
}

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
