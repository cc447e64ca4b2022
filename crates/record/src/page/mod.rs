//! How samples are stored: one page for each channel and minute.

mod codec;
mod file;
mod integers;

pub use codec::{DamagedPage, decode_page, encode_page};

use crate::{ChannelId, Chunk, Span, Timing};
use std::collections::BTreeMap;

pub const PAGE_S: f64 = 60.0;
/// A chunk that continues the last one this closely shares its timing, which would otherwise outweigh small packets.
const SAME_TIMING_S: f64 = 50e-6;

/// Sorts in time order. The first sample's time tells apart pages of one minute, as after a resumed recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PageKey {
    pub minute: i32,
    pub channel: ChannelId,
    pub first_ms: u16,
}

impl PageKey {
    pub fn minute_of(t_s: f64) -> i32 {
        ((t_s + 1e-6) / PAGE_S).floor() as i32
    }

    pub fn span(self) -> Span {
        let start_s = f64::from(self.minute) * PAGE_S;
        Span::new(start_s + f64::from(self.first_ms) / 1000.0, start_s + PAGE_S)
    }
}

struct OpenPage {
    key: PageKey,
    chunks: Vec<Chunk>,
    is_changed: bool,
}

/// Gathers chunks into pages. A page that is still filling is given out again, whole, each time it has grown.
#[derive(Default)]
pub struct Pager {
    open: BTreeMap<ChannelId, OpenPage>,
    full: Vec<(PageKey, Vec<u8>)>,
}

impl Pager {
    pub fn push(&mut self, chunk: &Chunk) {
        let mut first = 0;
        while first < chunk.len() {
            let start_s = chunk.time_s(first);
            let minute = PageKey::minute_of(start_s);
            let minute_s = f64::from(minute) * PAGE_S;
            let end = chunk.count_before(minute_s + PAGE_S).max(first + 1);
            let key = PageKey { minute, channel: chunk.channel, first_ms: ((start_s - minute_s) * 1000.0) as u16 };
            let fresh = || OpenPage { key, chunks: Vec::new(), is_changed: false };
            let page = self.open.entry(chunk.channel).or_insert_with(fresh);
            if page.key.minute != minute {
                let closed = std::mem::replace(page, fresh());
                self.full.extend(closed.is_changed.then(|| (closed.key, encode_page(&closed.chunks))));
            }
            append_chunk(&mut page.chunks, chunk.slice(first..end));
            page.is_changed = true;
            first = end;
        }
    }

    /// The size of the finished pages that have not been taken yet.
    pub fn full_bytes(&self) -> usize {
        self.full.iter().map(|(_, bytes)| bytes.len()).sum()
    }

    /// Every page that has changed since it was last taken.
    pub fn take(&mut self) -> Vec<(PageKey, Vec<u8>)> {
        for page in self.open.values_mut().filter(|page| page.is_changed) {
            page.is_changed = false;
            self.full.push((page.key, encode_page(&page.chunks)));
        }
        std::mem::take(&mut self.full)
    }
}

/// Adds a chunk to a channel's list, as part of the last one where its timing continues that one's.
pub(crate) fn append_chunk(chunks: &mut Vec<Chunk>, next: Chunk) {
    let Some(final_index) = next.len().checked_sub(1) else { return };
    if let Some(last) = chunks.last_mut().filter(|last| last.width == next.width) {
        let length = last.len();
        let joins = match (&mut last.timing, &next.timing) {
            (Timing::Each(times_s), Timing::Each(more_s)) => {
                times_s.extend(more_s);
                true
            }
            (Timing::Even { start_s, period_s }, Timing::Even { .. }) => [0, final_index].iter().all(|&index| {
                (*start_s + *period_s * (length + index) as f64 - next.time_s(index)).abs() < SAME_TIMING_S
            }),
            _ => false,
        };
        if joins {
            return last.raw.extend(next.raw);
        }
    }
    chunks.push(next);
}
