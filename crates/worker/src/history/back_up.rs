//! Writes everything into one ZIP archive, encrypted with age if there is a passphrase.

use super::archive::{self, Manifest, path};
use super::salvage;
use crate::blob_io::{BlobReader, BlobWriter};
use crate::request::Request;
use serde::Serialize;
use std::error::Error;
use std::io::Write;
use tactus_record::{Recording, RecordingId};
use tactus_store::entries::{self, Entry, State};
use tactus_store::jobs::history::BackUp;
use tactus_store::samples::PageReader;
use tactus_store::{documents, findings, zone};
use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{CompressionMethod, ZipWriter};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// scrypt then takes 128 MB, which a cheap phone can spare.
const WORK_FACTOR: u8 = 17;
/// The archive explains itself, for whoever opens it without Tactus.
const GUIDE: &str = include_str!("../../../../docs/storage.md");

pub(super) async fn run(job: BackUp, request: &Request) -> std::result::Result<Vec<String>, String> {
    let mut out = BlobWriter::default();
    let written: Result<_> = async {
        let faults = if job.passphrase.is_empty() {
            write(&mut out, &job, request).await?
        } else {
            let mut recipient = age::scrypt::Recipient::new(job.passphrase.clone().into());
            recipient.set_work_factor(WORK_FACTOR);
            let mut sealed = age::Encryptor::with_recipients([&recipient as _].into_iter())?.wrap_output(&mut out)?;
            let faults = write(&mut sealed, &job, request).await?;
            sealed.finish()?;
            faults
        };
        request.attach(&out.finish()?);
        Ok(faults)
    }
    .await;
    written.map_err(|error| format!("The backup could not be made. {error}"))
}

struct Archive<'a>(ZipWriter<StreamWriter<&'a mut dyn Write>>);

impl Archive<'_> {
    fn start(&mut self, name: &str) -> Result<&mut dyn Write> {
        // Pages are packed already.
        let is_text = name.ends_with(".json") || name.ends_with(".md");
        let method = if is_text { CompressionMethod::Deflated } else { CompressionMethod::Stored };
        let options =
            SimpleFileOptions::default().compression_method(method).large_file(name.ends_with(archive::PAGES));
        self.0.start_file(name, options)?;
        Ok(&mut self.0)
    }

    fn json(&mut self, name: &str, value: &impl Serialize) -> Result<()> {
        Ok(self.start(name)?.write_all(&serde_json::to_vec(value)?)?)
    }

    async fn recording(
        &mut self,
        index: usize,
        recording: &Recording,
        entry: &Entry,
        unsaved: Option<BlobReader>,
    ) -> Result<bool> {
        self.json(&path(index, archive::RECORDING), recording)?;
        self.json(&path(index, archive::ENTRY), entry)?;
        let is_whole = self.contents(&recording.id, entry.state == State::Ready, &|file| path(index, file)).await?;
        unsaved.map(|mut pages| std::io::copy(&mut pages, &mut self.0)).transpose()?;
        Ok(is_whole)
    }

    /// The findings and then the pages, as far as they can be read. Tells whether that was all of them.
    async fn contents(&mut self, id: &RecordingId, has_findings: bool, path: &dyn Fn(&str) -> String) -> Result<bool> {
        let parts = if has_findings { findings::parts(id).await } else { Ok(findings::Parts::new()) };
        for (name, bytes) in parts.iter().flatten() {
            self.start(&path(&format!("{}{name}", archive::FINDINGS)))?.write_all(bytes)?;
        }
        let (mut reader, out) = (PageReader::new(id, None), self.start(&path(archive::PAGES))?);
        loop {
            match reader.next_pages().await {
                Ok(pages) if pages.is_empty() => return Ok(parts.is_ok()),
                Ok(pages) => pages.iter().try_for_each(|(key, page)| key.write_page(page, out))?,
                Err(_) => return Ok(false),
            }
        }
    }
}

/// The recordings in the database, by what can be done with each.
#[derive(Default)]
struct Catalogue {
    /// Oldest first. An entry that could not be read has been made again.
    described: Vec<Entry>,
    /// With its name if that can be read.
    undescribed: Vec<(RecordingId, Option<String>)>,
    deleted: Vec<RecordingId>,
}

impl Catalogue {
    async fn read() -> Result<Self> {
        let mut catalogue = Self::default();
        for id in entries::every_id().await? {
            match (entries::entry(&id).await.ok(), salvage::description(&id).await) {
                (Some(entry), _) if !entry.is_listed() => catalogue.deleted.push(id),
                (Some(entry), Some(_)) => catalogue.described.push(entry),
                (None, Some(recording)) => {
                    let entry = salvage::entry_for(&id).await.ok().flatten().unwrap_or_default();
                    catalogue.described.push(Entry { id, name: recording.name, start: recording.start, ..entry });
                }
                (entry, None) => catalogue.undescribed.push((id, entry.map(|entry| entry.name))),
            }
        }
        catalogue.described.sort_by_key(|entry| entry.start);
        Ok(catalogue)
    }
}

/// Gives a sentence for each thing that could not be read.
async fn write(out: &mut dyn Write, job: &BackUp, request: &Request) -> Result<Vec<String>> {
    let mut archive = Archive(ZipWriter::new_stream(out));
    let (mut stored, mut kept, mut faults) = (Catalogue::default(), Vec::new(), Vec::new());
    if job.unsaved.is_empty() {
        stored = Catalogue::read().await?;
        match documents::every_kind().await {
            Ok(documents) => kept = documents,
            Err(_) => faults.push("Edits, people, checks and the days of health exports cannot be read.".into()),
        }
        kept.retain(|document| document.is_portable() && !stored.deleted.iter().any(|id| id.0 == document.id));
    }
    archive.start("README.md")?.write_all(GUIDE.as_bytes())?;
    archive.json(archive::SETTINGS, &job.settings)?;
    archive.json(archive::DOCUMENTS, &kept)?;
    let mut recordings = 0;
    for (done, entry) in stored.described.iter().enumerate() {
        // Another tab may have deleted it meanwhile.
        let Some(recording) = salvage::description(&entry.id).await else { continue };
        if !archive.recording(recordings, &recording, entry, None).await? {
            faults.push(format!("Part of “{}” cannot be read. The rest is in the backup.", entry.name));
        }
        recordings += 1;
        request.progress((done + 1) as f64 / stored.described.len() as f64);
    }
    for (recording, pages) in job.unsaved.iter().zip(&request.files) {
        // Storage that refuses writes may refuse reads too, and what is in memory must still get out.
        archive.recording(recordings, recording, &Entry::default(), Some(BlobReader::new(pages))).await?;
        recordings += 1;
    }
    for (index, (id, name)) in stored.undescribed.iter().enumerate() {
        archive.contents(id, true, &|file| archive::damaged_path(index, file)).await?;
        let name = name.as_ref().map_or_else(|| format!("the recording with id {}", id.0), |name| format!("“{name}”"));
        faults.push(format!("The description of {name} cannot be read, so this backup cannot restore it. Its samples are in the folder damaged/{index}."));
    }
    let (format, created_unix_ms) = (archive::FORMAT.into(), zone::now());
    archive.json(archive::MANIFEST, &Manifest { format, version: archive::VERSION, created_unix_ms, recordings })?;
    archive.0.finish()?;
    Ok(faults)
}
