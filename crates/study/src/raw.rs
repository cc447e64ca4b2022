//! Raw data travels an hour at a time, in the pages in which it is stored.

use crate::crypto::{fingerprint, from_json, split_line, to_json};
use crate::layout::raw_path;
use crate::{LocalTime, Problem};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;
use tactus_record::{Channel, Chunk, Device, Gap, Item, PAGE_S, PageKey, Recording, RecordingId, Span, decode_page};

pub(crate) const PART_MINUTES: i32 = 60;

/// Lists what is sent, so that a field added to recordings stays private until it is added here.
#[derive(Serialize, Deserialize)]
struct Header {
    recording: String,
    /// Second zero of the recording, with the offset that held during this part.
    start: LocalTime,
    minutes: Range<i32>,
    devices: Vec<Device>,
    channels: Vec<Channel>,
    gaps: Vec<Gap>,
}

fn span_of(minutes: &Range<i32>) -> Span {
    Span::new(f64::from(minutes.start) * PAGE_S, f64::from(minutes.end) * PAGE_S)
}

pub(crate) fn public_id(id: &RecordingId) -> String {
    format!("{:016x}", fingerprint(id.0.as_bytes()))
}

/// What takes the place of a part that is withdrawn.
pub(crate) fn pack_nothing(id: &RecordingId, start: LocalTime, minute: i32) -> Vec<u8> {
    let (devices, channels, gaps) = Default::default();
    let mut bytes =
        to_json(&Header { recording: public_id(id), start, minutes: minute..minute, devices, channels, gaps });
    bytes.push(b'\n');
    bytes
}

/// A line of JSON, then each page after its length. Absent when these minutes hold nothing.
pub(crate) fn pack(
    recording: &Recording,
    utc_offset_min: i32,
    minutes: Range<i32>,
    mut pages: BTreeMap<PageKey, Vec<u8>>,
) -> Option<Vec<u8>> {
    // One damaged page would otherwise cost the coordinator the whole hour.
    pages.retain(|key, page| recording.channel(key.channel).is_some() && decode_page(page).is_ok());
    let span = span_of(&minutes);
    let clipped =
        |gap: &Gap| Gap { span: Span::new(gap.span.start_s.max(span.start_s), gap.span.end_s.min(span.end_s)), ..*gap };
    let gaps: Vec<_> = recording.gaps.iter().filter(|gap| gap.span.overlaps(span)).map(clipped).collect();
    // Only what this part uses, so that a sensor added later does not change parts that were sent.
    let is_used = |id| pages.keys().any(|key| key.channel == id) || gaps.iter().any(|gap| gap.channel == id);
    let channels: Vec<_> = recording.channels.iter().filter(|channel| is_used(channel.id)).cloned().collect();
    channels.first()?;
    let devices = recording.devices.iter().filter(|device| channels.iter().any(|channel| channel.device == device.id));
    // A device's name often holds its serial number or its owner's name.
    let devices = devices.map(|device| Device { name: String::new(), ..device.clone() }).collect();

    let start = LocalTime { time: recording.start, utc_offset_min };
    let mut bytes = to_json(&Header { recording: public_id(&recording.id), start, minutes, devices, channels, gaps });
    bytes.push(b'\n');
    for page in pages.values() {
        bytes.extend((page.len() as u32).to_le_bytes());
        bytes.extend(page);
    }
    Some(bytes)
}

/// Up to an hour of one recording, as the coordinator receives it.
pub struct RawPart {
    header: Header,
    pages: Vec<u8>,
}

impl RawPart {
    pub(crate) fn unpack(path: &str, bytes: &[u8]) -> Result<Self, Problem> {
        let (header, pages) = split_line(bytes)?;
        let part = Self { header: from_json(header)?, pages: pages.to_vec() };
        let Header { recording, start, minutes, gaps, .. } = &part.header;
        let span = span_of(minutes);
        let is_sane = raw_path(recording, minutes.start) == path
            && (0.0..=f64::from(PART_MINUTES) * PAGE_S).contains(&span.duration_s())
            && LocalTime { time: start.time.plus_s(span.start_s), ..*start }.is_sane()
            && gaps.iter().all(|gap| part.holds(gap.span.start_s) && part.holds(gap.span.end_s));
        is_sane.then_some(part).ok_or(Problem::Unreadable)
    }

    fn holds(&self, t_s: f64) -> bool {
        let span = span_of(&self.header.minutes);
        (span.start_s - 1.0..span.end_s + 1.0).contains(&t_s)
    }

    /// The same for every part of a recording.
    pub fn recording(&self) -> &str {
        &self.header.recording
    }

    /// Second zero of the recording's timeline.
    pub fn start(&self) -> LocalTime {
        self.header.start
    }

    /// The part's devices and channels.
    pub fn declarations(&self) -> impl Iterator<Item = Item> {
        let devices = self.header.devices.iter().cloned().map(Item::Device);
        devices.chain(self.header.channels.iter().cloned().map(Item::Channel))
    }

    pub fn gaps(&self) -> &[Gap] {
        &self.header.gaps
    }

    /// Each page's samples, decoded one page at a time.
    pub fn pages(&self) -> impl Iterator<Item = Result<Vec<Chunk>, Problem>> {
        let mut rest = self.pages.as_slice();
        std::iter::from_fn(move || {
            let unread = Some(std::mem::take(&mut rest)).filter(|unread| !unread.is_empty())?;
            let chunks = unread.split_first_chunk().and_then(|(length, after)| {
                let page;
                (page, rest) = after.split_at_checked(u32::from_le_bytes(*length) as usize)?;
                decode_page(page).ok().filter(|chunks| chunks.iter().all(|chunk| self.fits(chunk)))
            });
            Some(chunks.ok_or(Problem::Unreadable))
        })
    }

    fn fits(&self, chunk: &Chunk) -> bool {
        let channel = self.header.channels.iter().find(|channel| channel.id == chunk.channel);
        channel.is_some_and(|channel| channel.signal.width() == chunk.width)
            && chunk.samples().all(|(t_s, _)| self.holds(t_s))
    }
}
