//! What the coordinator sends to one participant.

use crate::crypto::{from_json, inbox_key, open};
use crate::dav::{Dav, SMALL_FILE_BYTES};
use crate::layout::INBOX;
use crate::settings::fits;
use crate::{Code, Problem, Settings, Transport};
use serde::{Deserialize, Serialize};
use tactus_record::WallTime;

const MOST_MESSAGES: usize = 50;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Message {
    pub sent: WallTime,
    pub text: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Inbox {
    /// It only moves forward, so that the server cannot bring an older inbox back.
    pub changed: WallTime,
    pub messages: Vec<Message>,
    pub settings: Option<Settings>,
    pub raw_requested: Option<WallTime>,
}

impl Inbox {
    /// Drops the oldest message when there are too many.
    pub fn add_message(&mut self, text: &str) {
        self.messages.push(Message { sent: self.changed, text: text.trim().into() });
        self.messages.drain(..self.messages.len().saturating_sub(MOST_MESSAGES));
    }

    pub fn check(&self) -> Result<(), &'static str> {
        if self.messages.len() > MOST_MESSAGES || !self.messages.iter().all(|message| fits(&message.text, 1000)) {
            return Err("A message needs 1 to 1,000 characters.");
        }
        self.settings.as_ref().map_or(Ok(()), Settings::check)
    }

    /// Empty until the coordinator has written.
    pub(crate) async fn fetch(dav: &Dav<'_, impl Transport>, code: Code, secret: &str) -> Result<Self, Problem> {
        let sealed = match dav.get(&format!("{code}/{INBOX}"), SMALL_FILE_BYTES).await {
            Err(Problem::NotFound) => return Ok(Self::default()),
            other => other?,
        };
        let inbox: Self = from_json(&open(&inbox_key(secret), secret, INBOX, &sealed)?)?;
        inbox.check().map_err(|_| Problem::Unreadable)?;
        Ok(inbox)
    }
}
