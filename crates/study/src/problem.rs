//! What can go wrong between a browser and the server.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Problem {
    Unreachable,
    WrongPassword,
    Forbidden,
    NotFound,
    ServerFull,
    Redirected,
    /// Any other HTTP status.
    Status(u16),
    TooLarge,
    /// What was read back differs from what was sent.
    NotVerified,
    NotWebdav,
    /// It does not decrypt, is not from its folder's owner, or is not what its name says.
    Unreadable,
    NewerFormat,
    /// The study's public key is absent from the server, or is not the one in the invitation.
    NoPublicKey,
    /// This device's own storage failed.
    Storage(String),
}

impl Problem {
    pub(crate) fn of_status(status: u16) -> Self {
        match status {
            // A browser hides a redirect behind status 0.
            0 | 300..=399 => Self::Redirected,
            401 => Self::WrongPassword,
            403 => Self::Forbidden,
            404 | 409 => Self::NotFound,
            413 => Self::TooLarge,
            507 => Self::ServerFull,
            _ => Self::Status(status),
        }
    }

    /// Whether no other file would fare better.
    pub fn stops_everything(&self) -> bool {
        matches!(self, Self::Unreachable | Self::WrongPassword | Self::Storage(_))
    }
}

impl std::fmt::Display for Problem {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Unreachable => {
                "The server cannot be reached. This device may be offline, or the server may be down or not set up for this app."
            }
            Self::WrongPassword => "The server refused the password. The study's logins need to be installed on it.",
            Self::Forbidden => "The server does not let this login use the folder.",
            Self::NotFound => "The server has no such folder or file.",
            Self::ServerFull => "The server's disk is full. Its administrator needs to make room.",
            Self::Redirected => "The server points to another address, which Tactus does not follow.",
            Self::Status(status) => return write!(formatter, "The server answered with error {status}."),
            Self::TooLarge => "A file is too large.",
            Self::NotVerified => "The server's copy differs from what was sent.",
            Self::NotWebdav => "The server's answer is not a WebDAV folder listing.",
            Self::Unreadable => "A file on the server is damaged, or does not belong where it is.",
            Self::NewerFormat => "A file was written by a newer Tactus. Update this one.",
            Self::NoPublicKey => "The server does not hold this study's public key. The coordinator needs to open the study.",
            Self::Storage(cause) => cause,
        })
    }
}

impl From<Problem> for String {
    fn from(problem: Problem) -> Self {
        problem.to_string()
    }
}
