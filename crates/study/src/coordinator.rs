//! The coordinator's requests. Everything read here is checked before it is handed on.

use crate::crypto::{from_json, inbox_key, open, password, seal, to_json};
use crate::dav::{Dav, LARGE_FILE_BYTES, SMALL_FILE_BYTES};
use crate::layout::{COORDINATOR_LOGIN, DAYS, EXTENSION, INBOX, PUBLIC_KEY, RAW};
use crate::summary::add_hour;
use crate::{Code, Day, Inbox, Problem, RawPart, Study, Transport};
use tactus_record::{Date, WallTime};

/// A day's summary or a part of raw data on the server.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UploadFile {
    pub code: Code,
    /// Within the participant's folder.
    pub path: String,
    /// It changes with the file. Absent when the server gives nothing to tell by.
    pub version: Option<u64>,
}

impl UploadFile {
    /// Letters, digits, hyphens and dots, so it is safe in a file name.
    pub fn stem(&self) -> &str {
        let name = self.path.rsplit('/').next().unwrap_or_default();
        name.strip_suffix(EXTENSION).unwrap_or(name)
    }
}

pub enum Upload {
    Day(Day),
    Raw(RawPart),
}

pub struct Coordinator<'a, T> {
    study: &'a Study,
    pub(crate) dav: Dav<'a, T>,
}

impl<'a, T: Transport> Coordinator<'a, T> {
    pub fn new(study: &'a Study, transport: &'a T) -> Self {
        let password = password(&study.secret_of(COORDINATOR_LOGIN));
        Self { study, dav: Dav::new(transport, &study.terms.server, COORDINATOR_LOGIN, &password) }
    }

    /// Puts the public key where wearers fetch it, unless it is there already.
    #[doc(hidden)]
    pub async fn publish_key(&self) -> Result<(), Problem> {
        let key = self.study.recipient.as_bytes();
        match self.dav.get(PUBLIC_KEY, SMALL_FILE_BYTES).await {
            Ok(known) if known == key => Ok(()),
            Ok(_) | Err(Problem::NotFound | Problem::TooLarge) => self.dav.put(PUBLIC_KEY, key).await,
            Err(problem) => Err(problem),
        }
    }

    /// Those who have a folder, each with a version that changes whenever they sync.
    pub async fn participants(&self) -> Result<Vec<(Code, Option<u64>)>, Problem> {
        let listing = self.dav.list("").await?;
        Ok(listing.iter().filter_map(|entry| Some((Code::parse(&entry.name)?, entry.version))).collect())
    }

    pub async fn uploads(&self, code: Code) -> Result<Vec<UploadFile>, Problem> {
        Ok([self.files_in(code, DAYS).await?, self.files_in(code, RAW).await?].concat())
    }

    pub(crate) async fn files_in(&self, code: Code, folder: &str) -> Result<Vec<UploadFile>, Problem> {
        let listing = match self.dav.list(&format!("{code}/{folder}")).await {
            Err(Problem::NotFound) => Vec::new(),
            other => other?,
        };
        let files = listing.into_iter().filter(|entry| entry.name.ends_with(EXTENSION));
        Ok(files
            .map(|entry| UploadFile { code, path: format!("{folder}{}", entry.name), version: entry.version })
            .collect())
    }

    pub(crate) async fn decrypted(&self, file: &UploadFile) -> Result<Vec<u8>, Problem> {
        let most_bytes = if file.path.starts_with(RAW) { LARGE_FILE_BYTES } else { SMALL_FILE_BYTES };
        let sealed = self.dav.get(&format!("{}/{}", file.code, file.path), most_bytes).await?;
        open(&self.study.key, &self.study.secret_of(&file.code.to_string()), &file.path, &sealed)
    }

    pub async fn read(&self, file: &UploadFile) -> Result<Upload, Problem> {
        let bytes = self.decrypted(file).await?;
        if file.path.starts_with(RAW) {
            return RawPart::unpack(&file.path, &bytes).map(Upload::Raw);
        }
        let day = from_json::<Day>(&bytes)?.checked()?;
        file.stem().starts_with(&day.date.to_string()).then_some(Upload::Day(day)).ok_or(Problem::Unreadable)
    }

    /// One day, joined across the participant's phones.
    pub async fn day(&self, code: Code, date: Date) -> Result<Day, Problem> {
        let mut whole = Day { date, ..Day::default() };
        let prefix = date.to_string();
        for file in self.files_in(code, DAYS).await?.iter().filter(|file| file.stem().starts_with(&prefix)) {
            if let Upload::Day(day) = self.read(file).await? {
                day.hours.iter().for_each(|hour| add_hour(&mut whole.hours, hour));
                whole.diary.extend(day.diary);
            }
        }
        whole.diary.sort_by_key(|entry| entry.at.time);
        Ok(whole)
    }

    /// A damaged inbox counts as empty, so that writing again repairs it.
    pub async fn inbox(&self, code: Code) -> Result<Inbox, Problem> {
        match Inbox::fetch(&self.dav, code, &self.study.secret_of(&code.to_string())).await {
            Err(Problem::Unreadable | Problem::TooLarge) => Ok(Inbox::default()),
            other => other,
        }
    }

    /// Changes what the participant will receive at their next sync.
    pub async fn write(&self, code: Code, now: WallTime, change: impl FnOnce(&mut Inbox)) -> Result<Inbox, String> {
        let mut inbox = self.inbox(code).await?;
        inbox.changed = now.max(inbox.changed.plus_s(0.001));
        change(&mut inbox);
        inbox.check()?;
        let secret = self.study.secret_of(&code.to_string());
        let sealed = seal(&inbox_key(&secret).to_public(), &secret, INBOX, &to_json(&inbox));
        self.make_folder(code).await?;
        self.dav.put(&format!("{code}/{INBOX}"), &sealed).await?;
        Ok(inbox)
    }

    pub async fn make_folder(&self, code: Code) -> Result<(), Problem> {
        self.dav.make_folder(&format!("{code}/")).await
    }
}
