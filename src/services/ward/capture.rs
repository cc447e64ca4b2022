//! Cuts a check out of a live session, as a recording of its own.

use crate::services::library;
use crate::services::session::Session;
use leptos::prelude::*;
use tactus_analysis::check::{Bedside, Taken};
use tactus_record::report::Person;
use tactus_record::{Chunk, Gap, Item, Purpose, Recording, RecordingId, Signal, Span};
use tactus_store::entries::State;
use tactus_store::samples::Writer;
use tactus_store::{documents, random_id};

/// The last of these samples, if they are a cuff's, a thermometer's or an oximeter's.
pub(super) fn reading(session: Session, chunk: &Chunk) -> Option<Taken> {
    let recording = session.recording.read_untracked();
    let channel = recording.channel(chunk.channel).filter(|channel| !channel.signal.is_wave())?;
    let (t_s, raw) = chunk.samples().last()?;
    let values: Vec<f64> = raw.iter().map(|&raw| channel.value(raw)).collect();
    Taken::from_device(channel.signal, &values, recording.start.plus_s(t_s), &recording.device(channel.device)?.name)
}

/// A copy of the check's samples. The session keeps only its last minutes, and storing may have to wait longer.
pub(super) struct Capture {
    recording: Recording,
    items: Vec<Item>,
    readings: Vec<Taken>,
}

impl Capture {
    pub(super) fn new(session: Session, span: Span, readings: Vec<Taken>) -> Self {
        let live = session.recording.get_untracked();
        let gaps = live.gaps.iter().filter(|gap| gap.span.overlaps(span)).map(|gap| {
            Item::Gap(Gap {
                span: Span::new(gap.span.start_s.max(span.start_s), gap.span.end_s.min(span.end_s)),
                ..*gap
            })
        });
        // Steps and counts belong to the day's totals, and would be counted twice.
        let is_kept =
            |signal| !matches!(signal, Signal::Steps | Signal::Distance | Signal::Counts | Signal::WocketCounts);
        let channels = live.channels.iter().filter(|channel| is_kept(channel.signal));
        let samples = channels.flat_map(|channel| session.samples(channel.id, span)).map(Item::Samples);
        let mut items: Vec<_> = samples.chain(gaps).collect();
        items.iter_mut().for_each(|item| item.shift(-span.start_s));
        let is_reading = live.person.is_none() && span.duration_s() >= super::READING_S.into();
        let recording = Recording {
            id: RecordingId(random_id()),
            name: if is_reading { "Morning reading" } else { "Check" }.into(),
            purpose: Purpose::Check,
            start: live.start.plus_s(span.start_s),
            duration_s: span.duration_s(),
            gaps: Vec::new(),
            notes: Vec::new(),
            clock_marks: Vec::new(),
            ..live
        };
        Self { recording, items, readings }
    }

    /// After a failure it can be called again, and still stores one check.
    pub(super) async fn save(&self) -> Result<RecordingId, String> {
        let (mut writer, mut bedside) = (Writer::new(self.recording.clone()), Bedside::default());
        self.items.iter().for_each(|item| writer.push(item));
        self.readings.iter().for_each(|taken| bedside.add(taken.clone()));
        if let Some(person) = &self.recording.person
            && documents::get::<Person>(&person.0).await?.is_none()
        {
            documents::put(&person.0, &Person::default()).await?;
        }
        writer.save(State::Unanalysed).await?;
        documents::put(&self.recording.id.0, &bedside).await?;
        library::changed();
        Ok(self.recording.id.clone())
    }
}
