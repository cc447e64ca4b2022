//! A stored check, as the screens and the hand-over job read it.

use crate::documents::{self, Document};
use crate::entries::{self, Entry};
use crate::samples::Reader;
use crate::{Error, Result, findings};
use tactus_analysis::check::{self, Bedside, Filter};
use tactus_analysis::pipeline::Findings;
use tactus_record::report::{Person, Report, Trace};
use tactus_record::{ChannelId, Chunk, Item, Recording, RecordingId, Span};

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

    /// Absent when there is neither a wave nor beats to draw.
    pub async fn trace(&self, span: Span, filter: Filter) -> Result<Option<Trace>> {
        let Some(channel) = check::strip_channel(&self.recording, self.findings.beat_channel) else { return Ok(None) };
        let chunks = samples_around(&self.recording, channel.id, span).await?;
        Ok(Some(check::trace(&self.recording, channel, &chunks, &self.findings.beats, span, filter)))
    }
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
