//! A stored check, as the screens and the hand-over job read it.

use crate::documents::{self, Document};
use crate::entries::{self, Entry};
use crate::samples::Reader;
use crate::{Error, Result, findings, zone};
use serde::{Deserialize, Serialize};
use tactus_analysis::check::{self, Bedside, Filter};
use tactus_analysis::holter;
use tactus_analysis::pipeline::Findings;
use tactus_record::long_report::LongReport;
use tactus_record::report::{Person, Report, Trace};
use tactus_record::{ChannelId, Chunk, Item, Origin, PersonId, Recording, RecordingId, Span};

/// Under the person's id.
impl Document for Person {
    const KIND: &'static str = "person";
}

/// Under the recording's id.
impl Document for Bedside {
    const KIND: &'static str = "bedside";
}

#[derive(Clone, PartialEq)]
pub struct Check {
    pub recording: Recording,
    pub findings: Findings,
    pub bedside: Bedside,
    pub person: Person,
}

impl Check {
    /// Absent until the recording has been analysed.
    pub async fn load(id: &RecordingId) -> Result<Option<Self>> {
        Some(entries::entry(id).await?).filter(Entry::is_listed).ok_or(Error::Missing)?;
        let Some(findings) = findings::load(id).await? else { return Ok(None) };
        let (recording, bedside) = (entries::recording(id).await?, documents::get(&id.0).await?.unwrap_or_default());
        Ok(Some(Self { person: person_of(&recording).await?, recording, findings, bedside }))
    }

    pub fn report(&self) -> Report {
        check::report(&self.recording, &self.findings, &self.bedside, self.person.clone())
    }

    /// Absent unless the beats came from an ECG.
    pub fn long_report(&self) -> Option<LongReport> {
        long_report(&self.recording, &self.findings, self.person.clone())
    }

    /// Absent when there is neither a wave nor beats to draw.
    pub async fn trace(&self, span: Span, filter: Filter) -> Result<Option<Trace>> {
        let Some(channel) = check::strip_channel(&self.recording, self.findings.beat_channel) else { return Ok(None) };
        let chunks = samples_around(&self.recording, channel.id, span).await?;
        Ok(Some(check::trace(&self.recording, channel, &chunks, &self.findings.beats, span, filter)))
    }
}

/// With times as the clock read where the recording was made.
pub fn long_report(recording: &Recording, findings: &Findings, person: Person) -> Option<LongReport> {
    holter::long_report(recording, findings, person, &zone::offsets_in(&recording.zone, recording.utc_offset_min))
}

/// What the owner is known by in exports. It is made when first needed, and travels in backups.
#[derive(Serialize, Deserialize)]
struct Owner {
    id: PersonId,
}

impl Document for Owner {
    const KIND: &'static str = "owner";
}

/// The same for all of one person's checks. Absent for a file or a demo of the owner's, which may be of anyone.
pub async fn subject_of(recording: &Recording) -> Result<Option<PersonId>> {
    if recording.person.is_some() || recording.origin != Origin::Wearable {
        return Ok(recording.person.clone());
    }
    if let Some(Owner { id }) = documents::get(Owner::KIND).await? {
        return Ok(Some(id));
    }
    let owner = Owner { id: PersonId(crate::random_id()) };
    documents::put(Owner::KIND, &owner).await.map(|()| Some(owner.id))
}

/// The owner has no details.
pub async fn person_of(recording: &Recording) -> Result<Person> {
    let Some(id) = &recording.person else { return Ok(Person::default()) };
    Ok(documents::get(&id.0).await?.unwrap_or_default())
}

/// One channel's samples in `span`, and enough on each side for the strip's filters to settle.
pub async fn samples_around(recording: &Recording, channel: ChannelId, span: Span) -> Result<Vec<Chunk>> {
    const MARGIN_S: f64 = 4.0;
    let wider = Span::new(span.start_s - MARGIN_S, span.end_s + MARGIN_S);
    let (mut reader, mut chunks) = (Reader::new(recording, Some(wider)).only(channel), Vec::new());
    while let Some(item) = reader.next_item().await? {
        if let Item::Samples(chunk) = item {
            chunks.push(chunk);
        }
    }
    Ok(chunks)
}
