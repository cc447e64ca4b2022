//! The catalogue of recordings. Lists and trends read only its small entries.

use crate::database::{DOCUMENTS, ENTRIES, FINDINGS, PAGES, RECORDINGS, reading, writing};
use crate::idb::{self, Transaction};
use crate::{Error, Result, field, object, zone};
use serde::{Deserialize, Serialize};
use tactus_analysis::pipeline::Summary;
use tactus_record::{Origin, PersonId, Purpose, Recording, RecordingId, Signal, WallTime};
use wasm_bindgen::JsValue;
use web_sys::IdbKeyRange;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    /// Still growing. If its writer is gone, what is there is kept.
    #[default]
    Recording,
    /// Being imported or restored. If its writer is gone, it is removed, since its source still exists.
    Importing,
    /// Whole, but its findings are missing or out of date.
    Unanalysed,
    Ready,
    /// Hidden, and removed once the chance to undo has passed.
    Deleted,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub id: RecordingId,
    pub state: State,
    pub name: String,
    pub person: Option<PersonId>,
    pub origin: Origin,
    pub purpose: Purpose,
    pub start: WallTime,
    pub undated: bool,
    pub zone: String,
    pub utc_offset_min: i32,
    pub duration_s: f64,
    pub signals: Vec<Signal>,
    /// Device names and notes, for searching.
    pub text: String,
    /// The samples were dropped to free space; the findings remain.
    pub samples_dropped: bool,
    pub summary: Option<Summary>,
}

impl Entry {
    /// Copies the fields that repeat the recording's.
    fn describe(&mut self, recording: &Recording) {
        let Recording { origin, purpose, start, undated, utc_offset_min, duration_s, .. } = *recording;
        let mut signals = Vec::new();
        for channel in &recording.channels {
            if !signals.contains(&channel.signal) {
                signals.push(channel.signal);
            }
        }
        let devices = recording.devices.iter().map(|device| device.name.as_str());
        let text = devices.chain(recording.notes.iter().map(|note| note.text.as_str())).collect::<Vec<_>>().join("\n");
        let (id, name) = (recording.id.clone(), recording.name.clone());
        let (person, zone) = (recording.person.clone(), recording.zone.clone());
        let kept = std::mem::take(self);
        *self = Self {
            id,
            name,
            person,
            origin,
            purpose,
            start,
            undated,
            zone,
            utc_offset_min,
            duration_s,
            signals,
            text,
            ..kept
        };
    }

    pub fn end(&self) -> WallTime {
        self.start.plus_s(self.duration_s)
    }

    /// An instant of the recording, and the UTC offset then and there.
    pub fn moment(&self, t_s: f64) -> (WallTime, i32) {
        let time = self.start.plus_s(t_s);
        (time, zone::offsets_in(&self.zone, self.utc_offset_min)(time))
    }

    /// Whether it counts towards the owner's daily figures. A check is a copy of part of a session.
    pub fn is_in_owners_days(&self) -> bool {
        self.person.is_none() && !self.undated && self.purpose != Purpose::Check
    }

    pub fn is_listed(&self) -> bool {
        !matches!(self.state, State::Importing | State::Deleted)
    }

    fn from_js(value: &JsValue) -> Option<Self> {
        serde_json::from_str(&field(value, "json").as_string()?).ok()
    }
}

pub(crate) async fn entry_in(transaction: &Transaction, id: &RecordingId) -> Result<Option<Entry>> {
    Ok(Entry::from_js(&idb::result(transaction.store(ENTRIES)?.get(&id.0.as_str().into())).await?))
}

pub(crate) fn put_in(transaction: &Transaction, recording: &Recording, entry: &mut Entry) -> Result<()> {
    entry.describe(recording);
    let id = JsValue::from(&recording.id.0);
    // A property that is undefined leaves the entry out of that index.
    let value = object(&[
        ("start", (entry.start.unix_ms as f64).into()),
        ("person", entry.person.as_ref().map(|person| person.0.as_str()).into()),
        ("unfinished", (entry.state != State::Ready).then_some(1).into()),
        ("json", serde_json::to_string(entry)?.into()),
    ]);
    transaction.store(ENTRIES)?.put_with_key(&value, &id)?;
    transaction.store(RECORDINGS)?.put_with_key(&serde_json::to_string(recording)?.into(), &id)?;
    Ok(())
}

fn parse_recording(value: &JsValue) -> Result<Recording> {
    Ok(serde_json::from_str(&value.as_string().ok_or(Error::Missing)?)?)
}

pub async fn recording(id: &RecordingId) -> Result<Recording> {
    parse_recording(&idb::result(reading(RECORDINGS).await?.get(&id.0.as_str().into())).await?)
}

pub async fn entry(id: &RecordingId) -> Result<Entry> {
    Entry::from_js(&idb::result(reading(ENTRIES).await?.get(&id.0.as_str().into())).await?).ok_or(Error::Missing)
}

/// Stores a recording's description with the given state and summary.
pub async fn put(recording: &Recording, mut entry: Entry) -> Result<()> {
    let transaction = writing(&[ENTRIES, RECORDINGS]).await?;
    put_in(&transaction, recording, &mut entry)?;
    transaction.commit().await
}

/// Changes a recording in one transaction, so that another tab's or the worker's change is not lost.
pub async fn update(id: &RecordingId, change: &dyn Fn(&mut Recording, &mut Entry)) -> Result<()> {
    let transaction = writing(&[ENTRIES, RECORDINGS]).await?;
    update_in(&transaction, id, change).await?;
    transaction.commit().await
}

pub(crate) async fn update_in(
    transaction: &Transaction,
    id: &RecordingId,
    change: &dyn Fn(&mut Recording, &mut Entry),
) -> Result<()> {
    let mut recording =
        parse_recording(&idb::result(transaction.store(RECORDINGS)?.get(&id.0.as_str().into())).await?)?;
    let mut entry = entry_in(transaction, id).await?.ok_or(Error::Missing)?;
    change(&mut recording, &mut entry);
    put_in(transaction, &recording, &mut entry)
}

async fn by_index(index: &str, range: JsValue) -> Result<Vec<Entry>> {
    let values = idb::results(reading(ENTRIES).await?.index(index)?.get_all_with_key(&range)).await?;
    Ok(values.iter().filter_map(Entry::from_js).collect())
}

/// The listed recordings that started from `from` until before `to`, oldest first.
pub async fn started_between(from: WallTime, to: WallTime) -> Result<Vec<Entry>> {
    if to <= from {
        return Ok(Vec::new());
    }
    let range = IdbKeyRange::bound(&(from.unix_ms as f64).into(), &(to.unix_ms as f64 - 0.5).into())?;
    Ok(by_index("start", range.into()).await?.into_iter().filter(Entry::is_listed).collect())
}

/// The listed recordings that have any part between the two times, oldest first.
pub async fn overlapping(from: WallTime, to: WallTime) -> Result<Vec<Entry>> {
    let found = started_between(from.plus_s(-tactus_analysis::pipeline::LONGEST_S), to).await?;
    Ok(found.into_iter().filter(|entry| entry.end() >= from).collect())
}

/// Every listed recording, oldest first.
pub async fn all() -> Result<Vec<Entry>> {
    Ok(by_index("start", JsValue::UNDEFINED).await?.into_iter().filter(Entry::is_listed).collect())
}

/// The newest listed recordings, newest first. It reads no more than it gives, however long the history.
pub async fn newest(count: usize, wanted: &dyn Fn(&Entry) -> bool) -> Result<Vec<Entry>> {
    use wasm_bindgen::JsCast;
    let index = reading(ENTRIES).await?.index("start")?;
    let request = index.open_cursor_with_range_and_direction(&JsValue::NULL, web_sys::IdbCursorDirection::Prev)?;
    let mut found = Vec::new();
    while found.len() < count {
        let cursor = idb::result(Ok(request.clone())).await?;
        if cursor.is_null() {
            break;
        }
        found.extend(Entry::from_js(&field(&cursor, "value")).filter(|entry| entry.is_listed() && wanted(entry)));
        cursor.unchecked_into::<web_sys::IdbCursor>().continue_()?;
    }
    Ok(found)
}

/// All of one person's recordings, listed or not.
pub async fn of_person(person: &PersonId) -> Result<Vec<Entry>> {
    by_index("person", person.0.as_str().into()).await
}

pub async fn ids_starting(prefix: &str, most: u32) -> Result<Vec<RecordingId>> {
    let range = IdbKeyRange::bound(&prefix.into(), &format!("{prefix}\u{ffff}").into())?;
    let keys = idb::results(reading(ENTRIES).await?.get_all_keys_with_key_and_limit(&range, most)).await?;
    Ok(keys.iter().filter_map(JsValue::as_string).map(RecordingId).collect())
}

/// Of every recording that has an entry or a description, whether or not those can be read.
pub async fn every_id() -> Result<Vec<RecordingId>> {
    let mut ids = std::collections::BTreeSet::new();
    for store in [ENTRIES, RECORDINGS] {
        let keys = idb::results(reading(store).await?.get_all_keys()).await?;
        ids.extend(keys.iter().filter_map(JsValue::as_string).map(RecordingId));
    }
    Ok(ids.into_iter().collect())
}

/// Whether the recording has gone for good, or is about to. One that cannot be read has not.
pub async fn is_deleted(id: &RecordingId) -> Result<bool> {
    let value = idb::result(reading(ENTRIES).await?.get(&id.0.as_str().into())).await?;
    Ok(value.is_undefined() || Entry::from_js(&value).is_some_and(|entry| entry.state == State::Deleted))
}

/// Those in any state but [`State::Ready`].
pub async fn unfinished() -> Result<Vec<Entry>> {
    by_index("unfinished", JsValue::UNDEFINED).await
}

/// Removes a recording with its samples, findings and documents, for good. It only deletes, so it works with storage full.
pub async fn erase(id: &RecordingId) -> Result<()> {
    let transaction = writing(&[ENTRIES, RECORDINGS, PAGES, FINDINGS, DOCUMENTS]).await?;
    let (key, documents) = (JsValue::from(&id.0), transaction.store(DOCUMENTS)?);
    for document in idb::results(documents.index("id")?.get_all_keys_with_key(&key)).await? {
        documents.delete(&document)?;
    }
    let parts = idb::prefix(&id.0)?;
    for (store, range) in [(ENTRIES, &key), (RECORDINGS, &key), (PAGES, &parts), (FINDINGS, &parts)] {
        transaction.store(store)?.delete(range)?;
    }
    transaction.commit().await
}

/// Frees a recording's samples, and keeps its findings and summary. Tells whether it could: those must be up to date,
/// and a study must have what it is owed.
pub async fn drop_samples(id: &RecordingId) -> Result<bool> {
    if crate::study::awaits_upload(id).await? {
        return Ok(false);
    }
    match delete_pages(id, true).await {
        // With storage full only a transaction that does nothing but delete can commit, so the mark comes afterwards.
        // If there is still no room for that, it is made when the samples are next missed.
        Err(Error::Full) if delete_pages(id, false).await? => match mark_dropped(id).await {
            Ok(()) | Err(Error::Full) => Ok(true),
            Err(error) => Err(error),
        },
        Err(Error::Full) => Ok(false),
        outcome => outcome,
    }
}

async fn delete_pages(id: &RecordingId, marks: bool) -> Result<bool> {
    let transaction = writing(&[ENTRIES, RECORDINGS, PAGES]).await?;
    if entry_in(&transaction, id).await?.is_none_or(|entry| entry.state != State::Ready) {
        return Ok(false);
    }
    if marks {
        update_in(&transaction, id, &|_, entry| entry.samples_dropped = true).await?;
    }
    transaction.store(PAGES)?.delete(&idb::prefix(&id.0)?)?;
    transaction.commit().await.map(|()| true)
}

async fn mark_dropped(id: &RecordingId) -> Result<()> {
    let mark = |_: &mut Recording, entry: &mut Entry| {
        entry.samples_dropped = true;
        entry.state = if entry.state == State::Unanalysed { State::Ready } else { entry.state };
    };
    update(id, &mark).await
}

/// Whether its findings are all that is left of a recording, even if storage was too full to mark it so.
pub async fn has_lost_samples(entry: &Entry) -> Result<bool> {
    if entry.samples_dropped {
        return Ok(true);
    }
    let had_samples = entry.summary.is_some() && entry.duration_s > 0.0 && entry.state != State::Recording;
    let is_unmarked = had_samples && !crate::samples::has_any(&entry.id).await?;
    if is_unmarked {
        // It is tried again the next time.
        let _ = mark_dropped(&entry.id).await;
    }
    Ok(is_unmarked)
}
