//! Jobs that import and export files.

use crate::blob_io::{BlobReader, BlobWriter};
use crate::digest::Digest;
use crate::request::{Outcome, Request};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::rc::Rc;
use tactus_analysis::pipeline::{LONGEST_S, Settings};
use tactus_formats::{Answers, Contents, Error, Files, Target};
use tactus_record::{Edits, Item, Origin, Reason, Recording, RecordingId, Span, Start};
use tactus_store::entries::{self, State};
use tactus_store::jobs::Job;
use tactus_store::jobs::files::{Export, Fate, Import, Imported};
use tactus_store::{documents, exported, field, findings, locks, samples, zone};

pub(crate) async fn run(request: &Request) -> Outcome {
    match request.name.as_str() {
        Import::NAME => request.serve(import).await,
        Export::NAME => request.serve(export).await,
        _ => request.unknown(),
    }
}

async fn import(job: Import, request: &Request) -> Result<Vec<Imported>, String> {
    let named = request.files.iter().map(|file| (field(file, "name").as_string().unwrap_or_default(), file.clone()));
    let blobs: BTreeMap<_, _> = named.collect();
    if blobs.len() < request.files.len() {
        return Err("Two of these files have the same name. Open them one after the other.".into());
    }
    let names: Vec<_> = blobs.keys().cloned().collect();
    let files = Files::new(move |name| Ok(Box::new(BlobReader::new(blobs.get(name).ok_or(io::ErrorKind::NotFound)?))));
    let found = files.find(&names);
    let all = || (0..found.len()).map(|index| (index, Answers::new())).collect();
    let wanted = if job.answered.is_empty() { all() } else { job.answered };
    let (mut outcomes, count) = (Vec::new(), wanted.len() as f64);
    for (index, answers) in wanted {
        let source = found.get(index).ok_or("The files have changed. Open them again.")?;
        let (title, done) = (source.title(), outcomes.len() as f64);
        let progress = &|part| request.progress((done + part) / count);
        let fate = open(source, &answers, &job.settings, progress).await;
        outcomes.push(Imported { index, title, answers, fate: fate.unwrap_or_else(Fate::Refused) });
    }
    Ok(outcomes)
}

/// A health export becomes days if it has any, and everything else a recording.
async fn open(
    source: &tactus_formats::Import,
    answers: &Answers,
    settings: &Settings,
    progress: &dyn Fn(f64),
) -> Result<Fate, String> {
    if let Some(found) = source.days(&zone::local_offset_min, progress).map_err(|error| error.to_string())? {
        let last = found.days.last().map(|day| day.date).unwrap_or_default();
        return Ok(Fate::Days(exported::merge(found.source, &found.days).await?, last, found.warnings));
    }
    match source.read(answers) {
        Ok(reader) => store(reader, &source.title(), settings, progress).await,
        Err(Error::Unclear(question)) => Ok(Fate::Unclear(*question)),
        Err(Error::Refused(cause)) => Err(cause),
    }
}

/// Leaves either the whole recording or nothing.
async fn store(
    reader: tactus_formats::Reader,
    title: &str,
    settings: &Settings,
    progress: &dyn Fn(f64),
) -> Result<Fate, String> {
    let recording = tactus_store::new_recording(title, Origin::File, zone::now());
    let id = recording.id.clone();
    let _lock = locks::try_hold_recording(&id).await;
    let fate = fill(reader, samples::Writer::new(recording), Digest::new(settings.clone()), progress).await;
    if !matches!(fate, Ok(Fate::Stored(..))) {
        // If this fails too, the next start tidies it away.
        let _ = entries::erase(&id).await;
    }
    fate
}

async fn fill(
    mut reader: tactus_formats::Reader,
    mut writer: samples::Writer,
    mut digest: Digest,
    progress: &dyn Fn(f64),
) -> Result<Fate, String> {
    while let Some(item) = reader.next() {
        let mut item = item.map_err(|error| error.to_string())?;
        if let Item::Start(start) = &mut item {
            place_in_zone(start, &mut writer.recording);
        }
        writer.push(&item);
        digest.push(&item);
        progress(reader.progress());
        if writer.is_full() {
            writer.save(State::Importing).await?;
        }
    }
    writer.save(State::Importing).await?;
    if let Some(id) = earlier_copy(&writer.recording).await? {
        return Ok(Fate::Known(id));
    }
    digest.save(&writer.recording).await?;
    Ok(Fate::Stored(writer.recording.id, writer.recording.warnings))
}

/// A bare clock reading is taken as this device's. UTC says nothing about where the wearer was, so it is shown here too.
fn place_in_zone(start: &mut Start, recording: &mut Recording) {
    let Some(time) = &mut start.time else { return };
    match start.utc_offset_min {
        None => {
            let at = |offset_min: i32| time.plus_s(f64::from(offset_min) * -60.0);
            *time = at(zone::local_offset_min(at(zone::local_offset_min(*time))));
        }
        Some(0) => {}
        Some(_) => return recording.zone.clear(),
    }
    start.utc_offset_min = Some(zone::local_offset_min(*time));
}

/// Opening a file twice must not count its steps or its night twice.
async fn earlier_copy(new: &Recording) -> Result<Option<RecordingId>, String> {
    for entry in entries::started_between(new.start, new.start.plus_s(0.001)).await? {
        let is_alike = entry.name == new.name && entry.duration_s == new.duration_s && !entry.samples_dropped;
        if is_alike
            && entries::recording(&entry.id).await?.channels == new.channels
            && has_same_pages(&entry.id, &new.id).await?
        {
            return Ok(Some(entry.id));
        }
    }
    Ok(None)
}

async fn has_same_pages(one: &RecordingId, other: &RecordingId) -> Result<bool, String> {
    let [mut one, mut other] = [one, other].map(|id| samples::PageReader::new(id, None));
    loop {
        match (one.next_pages().await?, other.next_pages().await?) {
            (pages, others) if pages != others => return Ok(false),
            (pages, _) if pages.is_empty() => return Ok(true),
            _ => {}
        }
    }
}

/// A file that the writer fills and this job then takes.
#[derive(Clone, Default)]
struct SharedBlob(Rc<RefCell<BlobWriter>>);

impl Write for SharedBlob {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

async fn export(job: Export, request: &Request) -> Result<Vec<String>, String> {
    const SURVEY_SHARE: f64 = 0.25;
    let sentence = |error: Error| error.to_string();
    let target = Target::named(&job.name).map_err(sentence)?;
    let recording = entries::recording(&job.id).await?;
    // A recording that is still growing must be the same in both passes.
    let span = Some(Span::new(-LONGEST_S, recording.duration_s + 1e-5));
    let mut contents = Contents { recording: recording.clone(), has_zone: true, ..Contents::default() };
    let mut types = Vec::new();
    if target.needs_beats() {
        let (beats, holter) =
            findings::load(&job.id).await?.map(|found| (found.beats, found.holter)).unwrap_or_default();
        types.extend(holter.iter().flat_map(|holter| holter.letters()));
        contents.beats = beats.iter().map(|beat| (beat.t_s, beat.joined)).collect();
        contents.is_edited = documents::get::<Edits>(&job.id.0).await?.is_some_and(|edits| edits != Edits::default());
    }
    let (mut reader, mut warnings) = (samples::Reader::new(&recording, span), Vec::new());
    while let Some(item) = reader.next_item().await? {
        match &item {
            Item::Samples(chunk) => contents.survey.push(chunk),
            Item::Gap(gap) if gap.reason == Reason::Damaged => contents.recording.absorb(&item),
            Item::Warning(text) if !recording.warnings.contains(text) && !warnings.contains(text) => {
                warnings.push(text.clone())
            }
            _ => {}
        }
        request.progress(SURVEY_SHARE * reader.progress());
    }
    let file = SharedBlob::default();
    let shared = file.clone();
    let mut writer = tactus_formats::Writer::with_beat_types(
        target,
        contents,
        &types,
        Box::new(move |_| Ok(Box::new(shared.clone()))),
    )
    .map_err(sentence)?;
    let mut reader = samples::Reader::new(&recording, span);
    while let Some(item) = reader.next_item().await? {
        if let Item::Samples(chunk) = item {
            writer.push(chunk).map_err(sentence)?;
        }
        request.progress(SURVEY_SHARE + (1.0 - SURVEY_SHARE) * reader.progress());
    }
    warnings.extend(writer.finish().map_err(sentence)?);
    request.attach(&file.0.take().finish().map_err(|error| error.to_string())?);
    Ok(warnings)
}
