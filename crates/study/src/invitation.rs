//! What a link or QR code carries.

use crate::crypto::{password, to_json};
use crate::settings::fits;
use crate::{Address, Code, Settings};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde::{Deserialize, Serialize};

const VERSION: &str = "1";

/// What the wearer agrees to. Nothing from the server can change it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Terms {
    pub title: String,
    /// Whom to ask about the study.
    pub contact: String,
    pub server: Address,
    pub collects_raw: bool,
}

impl Terms {
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        if !fits(&self.title, 80) {
            return Err("The study needs a title of up to 80 characters.");
        }
        fits(&self.contact, 120).then_some(()).ok_or("The study needs a contact of up to 120 characters.")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Invitation {
    pub terms: Terms,
    pub code: Code,
    pub settings: Settings,
    /// The fingerprint of the coordinator's public key.
    pub study_id: String,
    pub(crate) secret: String,
}

impl Invitation {
    /// Text for the fragment of a link.
    pub fn token(&self) -> String {
        format!("{VERSION}.{}", BASE64_URL_SAFE_NO_PAD.encode(to_json(self)))
    }

    /// Reads a token, or a whole link that ends in one.
    pub fn parse(text: &str) -> Result<Self, String> {
        const DAMAGED: &str = "This invitation is incomplete or damaged. Ask for the link again.";
        let token = text.trim().rsplit('/').next().unwrap_or_default();
        let (version, encoded) = token.split_once('.').ok_or(DAMAGED)?;
        if version != VERSION {
            let is_newer = version.parse::<u8>().is_ok();
            return Err(if is_newer { "This invitation needs a newer Tactus. Reload the app." } else { DAMAGED }.into());
        }
        let json = BASE64_URL_SAFE_NO_PAD.decode(encoded).map_err(|_| DAMAGED)?;
        // Read apart first, so that an unsafe address is refused in its own words.
        let fields: serde_json::Value = serde_json::from_slice(&json).map_err(|_| DAMAGED)?;
        Address::parse(fields["terms"]["server"].as_str().ok_or(DAMAGED)?)?;
        let invitation: Self = serde_json::from_slice(&json).map_err(|_| DAMAGED)?;
        invitation.terms.check()?;
        invitation.settings.check()?;
        let is_whole = invitation.study_id.len() == 24 && Code::parse(&invitation.code.to_string()).is_some();
        is_whole.then_some(invitation).ok_or_else(|| DAMAGED.into())
    }

    pub(crate) fn password(&self) -> String {
        password(&self.secret)
    }
}
