//! Merges a backup. The whole archive is checked before anything is written, and nothing stored is ever replaced by less.

use super::archive::{self, Manifest, path};
use super::salvage;
use crate::blob_io::BlobReader;
use crate::request::Request;
use serde::de::DeserializeOwned;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Read, Seek};
use tactus_record::{PageKey, Recording, RecordingId, Span, decode_page};
use tactus_store::documents::{self, Stored};
use tactus_store::entries::{self, Entry, State};
use tactus_store::jobs::history::{Restore, Restored};
use tactus_store::samples::{self, PageReader, Pages};
use tactus_store::{Error, findings, locks};
use zip::ZipArchive;

/// 1 GB of memory, which is all that a browser can be asked for.
const LARGEST_WORK_FACTOR: u8 = 20;
const LARGEST_PART_BYTES: u64 = 256 << 20;
/// Only the JSON in a real backup shrinks at all.
const LARGEST_EXPANSION: u128 = 100;
const BATCH_BYTES: usize = 1 << 20;

trait Input: Read + Seek {}
impl<T: Read + Seek> Input for T {}

struct Archive(ZipArchive<Box<dyn Input>>);

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("This file is damaged, or is not a Tactus backup ({cause}). Nothing was changed.")
}

pub(super) async fn run(job: Restore, request: &Request) -> Result<Restored, String> {
    let file = request.files.first().ok_or("No file was chosen.")?;
    let mut magic = Vec::new();
    BlobReader::new(file).take(18).read_to_end(&mut magic).map_err(damaged)?;
    let input: Box<dyn Input> = match magic == b"age-encryption.org" {
        true if job.passphrase.is_empty() => return Ok(Restored { needs_passphrase: true, ..Restored::default() }),
        true => decrypt(BlobReader::new(file), job.passphrase)?,
        false => Box::new(BlobReader::new(file)),
    };
    let mut archive = Archive(ZipArchive::new(input).map_err(damaged)?);
    let manifest: Manifest = archive.json(archive::MANIFEST).map_err(damaged)?;
    if manifest.format == archive::FORMAT && manifest.version > archive::VERSION {
        return Err(
            "This backup was made by a newer version of Tactus. Update, and try again. Nothing was changed.".into()
        );
    }
    let (settings, kept) = archive.check(&manifest, file.size(), request).map_err(damaged)?;

    let mut restored = Restored { settings, ..Restored::default() };
    let merged: Result<(), String> = async {
        for index in 0..manifest.recordings {
            archive.merge(index, &kept, &mut restored).await?;
            request.progress(0.3 + 0.7 * (index + 1) as f64 / manifest.recordings as f64);
        }
        Ok(add_missing(kept.iter()).await?)
    }
    .await;
    merged.map_err(|error| {
        format!("{error} What was restored so far is kept, and restoring again goes on from there.")
    })?;
    Ok(restored)
}

fn decrypt(sealed: BlobReader, passphrase: String) -> Result<Box<dyn Input>, String> {
    let mut identity = age::scrypt::Identity::new(passphrase.into());
    identity.set_max_work_factor(LARGEST_WORK_FACTOR);
    match age::Decryptor::new(sealed).and_then(|decryptor| decryptor.decrypt([&identity as _].into_iter())) {
        Ok(plain) => Ok(Box::new(plain)),
        Err(age::DecryptError::DecryptionFailed | age::DecryptError::KeyDecryptionFailed) => {
            Err("That is not this backup's passphrase. Nothing was changed.".into())
        }
        Err(_) => Err(damaged("its encryption cannot be read")),
    }
}

async fn add_missing(offered: impl Iterator<Item = &Stored>) -> Result<(), Error> {
    let mut missing: Vec<Stored> = offered.filter(|document| document.is_portable()).cloned().collect();
    if !missing.is_empty() {
        let known: BTreeSet<_> =
            documents::every_kind().await?.into_iter().map(|known| (known.kind, known.id)).collect();
        missing.retain(|document| !known.contains(&(document.kind.clone(), document.id.clone())));
    }
    documents::put_stored(&missing).await
}

impl Archive {
    /// Reading it to its end checks its CRC.
    fn open(&mut self, name: &str) -> io::Result<impl Read + use<'_>> {
        let file = self.0.by_name(name).map_err(|error| io::Error::other(format!("{name}: {error}")))?;
        let declared_bytes = file.size();
        Ok(file.take(declared_bytes.saturating_add(1)))
    }

    fn bytes(&mut self, name: &str) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let length = self.open(name)?.take(LARGEST_PART_BYTES).read_to_end(&mut bytes)?;
        if length as u64 == LARGEST_PART_BYTES {
            Err(io::Error::other(format!("{name} is too large")))
        } else {
            Ok(bytes)
        }
    }

    fn json<T: DeserializeOwned>(&mut self, name: &str) -> io::Result<T> {
        let text = String::from_utf8(self.bytes(name)?).map_err(io::Error::other)?;
        serde_json::from_str(&text).map_err(|error| io::Error::other(format!("{name}: {error}")))
    }

    fn described(&mut self, index: usize) -> io::Result<(Recording, Entry, findings::Parts)> {
        let recording: Recording = self.json(&path(index, archive::RECORDING))?;
        recording.check().map_err(io::Error::other)?;
        let folder = path(index, archive::FINDINGS);
        let names = self.0.file_names().flatten().filter_map(|name| Some(name.strip_prefix(&folder)?.to_owned()));
        let names: Vec<String> = names.filter(|name| !name.is_empty()).collect();
        let parts = names.into_iter().map(|name| Ok((name.clone(), self.bytes(&format!("{folder}{name}"))?)));
        let parts = parts.collect::<io::Result<_>>()?;
        Ok((recording, self.json(&path(index, archive::ENTRY))?, parts))
    }

    fn check(
        &mut self,
        manifest: &Manifest,
        size_bytes: f64,
        request: &Request,
    ) -> io::Result<(BTreeMap<String, String>, Vec<Stored>)> {
        if manifest.format != archive::FORMAT {
            return Err(io::Error::other("its manifest names another format"));
        }
        let mut expanded_bytes = 0;
        for index in 0..self.0.len() {
            expanded_bytes += u128::from(self.0.by_index_raw(index)?.size());
        }
        if expanded_bytes > LARGEST_EXPANSION * (size_bytes as u128 + (1 << 20)) {
            return Err(io::Error::other("it would expand to an absurd size"));
        }
        for index in 0..manifest.recordings {
            self.described(index)?;
            let mut pages = self.open(&path(index, archive::PAGES))?;
            while PageKey::read_page(&mut pages)?.is_some() {}
            request.progress(0.3 * (index + 1) as f64 / manifest.recordings as f64);
        }
        Ok((self.json(archive::SETTINGS)?, self.json(archive::DOCUMENTS)?))
    }

    async fn merge(&mut self, index: usize, kept: &[Stored], restored: &mut Restored) -> Result<(), String> {
        let (recording, entry, parts) = self.described(index).map_err(|error| error.to_string())?;
        let id = &recording.id;
        let Some(_lock) = locks::try_hold_recording(id).await else {
            // It is being recorded here, so this copy is the older one.
            restored.unchanged += 1;
            return Ok(());
        };
        let is_repaired = repair(&recording, &entry).await?;
        match entries::entry(id).await {
            Ok(known) if known.is_listed() => {
                // Samples that come back are analysed afresh, so a part of them would replace the findings of the whole.
                if entries::has_lost_samples(&known).await? && !self.covers(index, &recording, &known).await? {
                    *if entry.samples_dropped { &mut restored.unchanged } else { &mut restored.partial } += 1;
                    return Ok(());
                }
                let is_completed = self.add_pages(index, id, Some(&recording)).await? || is_repaired;
                *if is_completed { &mut restored.completed } else { &mut restored.unchanged } += 1;
            }
            Ok(_) | Err(Error::Missing) => {
                entries::erase(id).await?;
                let samples_dropped = entry.samples_dropped;
                entries::put(&recording, Entry { state: State::Importing, samples_dropped, ..Entry::default() })
                    .await?;
                add_missing(kept.iter().filter(|document| document.id == id.0)).await?;
                self.add_pages(index, id, None).await?;
                match parts.is_empty() {
                    true => entries::update(id, &|_, entry| entry.state = State::Unanalysed).await?,
                    false => findings::save(id, &parts, entry.summary.as_ref()).await?,
                }
                restored.added += 1;
            }
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }

    /// Whether the archive has samples for all the time that the stored findings speak of.
    async fn covers(&mut self, index: usize, theirs: &Recording, ours: &Entry) -> Result<bool, String> {
        /// A device's last reading is shown for up to this long.
        const HELD_MINUTES: i32 = 2;
        let mut input = self.open(&path(index, archive::PAGES)).map_err(|error| error.to_string())?;
        let mut minutes = BTreeSet::new();
        while let Some((key, page)) = PageKey::read_page(&mut input).map_err(|error| error.to_string())? {
            minutes.extend((samples_in(&page) > 0).then_some(key.minute));
        }
        let Ok(Some(found)) = findings::load(&ours.id).await else { return Ok(!minutes.is_empty()) };
        let with_rate = found.heart_bpm.0.chunks(60).zip(0..).filter(|(seconds, _)| seconds.iter().any(Result::is_ok));
        let with_steps = found.activity.minutes().iter().filter(|minute| minute.steps > 0);
        let mut measured = with_rate.map(|(_, minute)| minute).chain(with_steps.map(|minute| minute.index as i32));
        let is_held = |minute: i32| minutes.range(minute - HELD_MINUTES..=minute + 1).next().is_some();
        Ok(!minutes.is_empty() && theirs.duration_s >= ours.duration_s && measured.all(is_held))
    }

    /// Stores the pages that are missing, damaged or shorter here, and tells whether there were any.
    /// `completing` is the archive's description of a recording that is stored already.
    async fn add_pages(
        &mut self,
        index: usize,
        id: &RecordingId,
        completing: Option<&Recording>,
    ) -> Result<bool, String> {
        let mut input = self.open(&path(index, archive::PAGES)).map_err(|error| error.to_string())?;
        let mut has_added = false;
        loop {
            let mut batch = next_batch(&mut input).map_err(|error| error.to_string())?;
            let (Some(first), Some(last)) = (batch.keys().next(), batch.keys().last()) else { return Ok(has_added) };
            let mut stored = PageReader::new(id, Some(Span::new(first.span().start_s, last.span().start_s)));
            while let Some(pages) = Some(stored.next_pages().await?).filter(|pages| !pages.is_empty()) {
                batch.retain(|key, page| {
                    pages.get(key).is_none_or(|known| known != page && samples_in(page) > samples_in(known))
                });
            }
            if batch.is_empty() {
                continue;
            }
            if let Some(theirs) = completing.filter(|_| !has_added) {
                entries::update(id, &|ours, entry| complete(ours, entry, theirs)).await?;
            }
            samples::put_pages(id, &batch).await?;
            has_added = true;
        }
    }
}

/// Where an entry or a description cannot be read, the archive's takes its place and all else is kept. Tells whether it did.
async fn repair(theirs: &Recording, their_entry: &Entry) -> Result<bool, Error> {
    let id = &theirs.id;
    let (entry, ours) = (entries::entry(id).await.ok(), salvage::description(id).await);
    if entry.as_ref().is_some_and(|entry| ours.is_some() || !entry.is_listed()) {
        return Ok(false);
    }
    let recording = match (ours, &entry) {
        (Some(ours), _) => ours,
        (None, Some(Entry { name, person, duration_s, .. })) => {
            let duration_s = duration_s.max(theirs.duration_s);
            Recording { name: name.clone(), person: person.clone(), duration_s, ..theirs.clone() }
        }
        (None, None) => theirs.clone(),
    };
    let salvaged = salvage::entry_for(id).await?.map(|entry| Entry { summary: their_entry.summary.clone(), ..entry });
    let Some(entry) = entry.or(salvaged) else { return Ok(false) };
    entries::put(&recording, entry).await.map(|()| true)
}

/// Takes the longer description, but keeps what the user has set here.
fn complete(ours: &mut Recording, entry: &mut Entry, theirs: &Recording) {
    if theirs.duration_s > ours.duration_s {
        let mut notes = std::mem::take(&mut ours.notes);
        notes.extend(theirs.notes.iter().filter(|note| !notes.contains(note)).cloned().collect::<Vec<_>>());
        *ours = Recording { name: ours.name.clone(), person: ours.person.clone(), notes, ..theirs.clone() };
    }
    (entry.state, entry.samples_dropped) = (State::Unanalysed, false);
}

fn samples_in(page: &[u8]) -> usize {
    decode_page(page).map_or(0, |chunks| chunks.iter().map(tactus_record::Chunk::len).sum())
}

/// A later page replaces an earlier one of the same key, as it did when they were saved.
fn next_batch(input: &mut dyn Read) -> io::Result<Pages> {
    let (mut batch, mut bytes) = (Pages::new(), 0);
    while bytes < BATCH_BYTES
        && let Some((key, page)) = PageKey::read_page(input)?
    {
        bytes += page.len() + 64;
        batch.insert(key, page);
    }
    Ok(batch)
}
