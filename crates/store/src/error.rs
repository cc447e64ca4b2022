//! What can go wrong with storage, in words for the user.

use crate::{describe, field};
use wasm_bindgen::JsValue;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    Full,
    /// The database was written by a later release.
    Newer,
    Missing,
    Damaged(String),
    Browser(String),
}

impl std::fmt::Display for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Full => formatter.write_str("Storage is full."),
            Self::Newer => formatter.write_str(
                "Your data was saved by a newer version of Tactus, and has been left untouched. \
                 Go online and reload to update.",
            ),
            Self::Missing => formatter.write_str("This recording is not on this device. It may have been deleted."),
            Self::Damaged(cause) => write!(formatter, "Stored data is damaged: {cause}."),
            Self::Browser(cause) => write!(formatter, "The browser refused storage: {cause}"),
        }
    }
}

impl std::error::Error for Error {}

impl From<JsValue> for Error {
    fn from(error: JsValue) -> Self {
        match field(&error, "name").as_string().as_deref() {
            Some("QuotaExceededError") => Self::Full,
            Some("VersionError") => Self::Newer,
            _ => Self::Browser(describe(&error)),
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}

/// So that `?` works where a failure is just a sentence.
impl From<Error> for String {
    fn from(error: Error) -> Self {
        error.to_string()
    }
}
