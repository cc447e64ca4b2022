//! The coordinator's study, and the key file that restores it.

use crate::crypto::{derive, key_fingerprint, password, to_json};
use crate::layout::COORDINATOR_LOGIN;
use crate::{Code, Invitation, Settings, Terms};
use age::pq::Identity;
use age::secrecy::ExposeSecret;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use sha1::{Digest, Sha1};

const DETAILS_PREFIX: &str = "# tactus-study-1: ";

#[derive(Clone)]
pub struct Study {
    pub terms: Terms,
    /// What new invitations start with.
    pub settings: Settings,
    pub(crate) key: Identity,
    pub(crate) recipient: String,
}

#[derive(Serialize, Deserialize)]
struct Details {
    terms: Terms,
    settings: Settings,
}

impl Study {
    /// Makes a new random key.
    pub fn create(terms: Terms, settings: Settings) -> Result<Self, &'static str> {
        Self::with_key(Details { terms, settings }, Identity::generate())
    }

    fn with_key(Details { terms, settings }: Details, key: Identity) -> Result<Self, &'static str> {
        terms.check()?;
        settings.check()?;
        Ok(Self { terms, settings, recipient: key.to_public().to_string(), key })
    }

    /// An age identity file whose comments hold the rest of the study.
    pub fn key_file(&self) -> String {
        let details = to_json(&Details { terms: self.terms.clone(), settings: self.settings.clone() });
        format!(
            "# The key to a Tactus study. Keep it secret and keep a copy: nothing else can read the study's data.\n\
             {DETAILS_PREFIX}{}\n{}\n",
            String::from_utf8_lossy(&details),
            self.key.to_string().expose_secret(),
        )
    }

    pub fn from_key_file(text: &str) -> Result<Self, &'static str> {
        if text.contains('\0') {
            return Err("This key file cannot be read. Save it as UTF-8 text.");
        }
        let lines = || text.split(['\n', '\r']).map(|line| line.trim_start_matches('\u{feff}').trim());
        let details = lines().find_map(|line| line.strip_prefix(DETAILS_PREFIX));
        let details = serde_json::from_str(details.ok_or("This is not the key file of a Tactus study.")?);
        let key = lines().find_map(|line| line.parse().ok()).ok_or("The key in this file is missing or damaged.")?;
        Self::with_key(details.map_err(|_| "The study's details in this key file are damaged.")?, key)
    }

    /// The fingerprint of the public key, which tells studies apart.
    pub fn id(&self) -> String {
        key_fingerprint(&self.recipient)
    }

    pub(crate) fn secret_of(&self, login: &str) -> String {
        derive(self.key.to_string().expose_secret(), login)
    }

    pub fn invitation(&self, code: Code) -> Invitation {
        let (terms, settings) = (self.terms.clone(), self.settings.clone());
        Invitation { terms, code, settings, study_id: self.id(), secret: self.secret_of(&code.to_string()) }
    }

    /// Each login with its password: the coordinator's, then those of the first `invited` participants.
    pub fn logins(&self, invited: u32) -> impl Iterator<Item = (String, String)> {
        let names = [COORDINATOR_LOGIN.to_string()].into_iter().chain((1..=invited).map(|n| Code(n).to_string()));
        names.map(|name| (name.clone(), password(&self.secret_of(&name))))
    }

    /// The logins as Apache reads them. A fast hash is enough, because each password is 128 random bits.
    pub fn htpasswd(&self, invited: u32) -> String {
        let line = |(name, password): (String, String)| {
            format!("{name}:{{SHA}}{}\n", BASE64_STANDARD.encode(Sha1::digest(password)))
        };
        self.logins(invited).map(line).collect()
    }
}
