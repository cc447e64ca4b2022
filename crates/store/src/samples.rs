//! Writing a stream of items into the database, and reading it back as one.

use crate::database::{ENTRIES, PAGES, RECORDINGS, reading, writing};
use crate::entries::{self, State};
use crate::{Result, idb};
use std::collections::{BTreeMap, VecDeque};
use tactus_record::{ChannelId, Gap, Item, PageKey, Pager, Reason, Recording, RecordingId, Span, decode_page};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::IdbKeyRange;

pub type Pages = BTreeMap<PageKey, Vec<u8>>;

/// Small enough to bound memory, large enough that a day is read in few round trips.
const PAGES_PER_READ: u32 = 64;

fn js_key(id: &RecordingId, key: PageKey) -> JsValue {
    idb::key(&[id.0.as_str().into(), key.minute.into(), key.channel.0.into(), key.first_ms.into()])
}

fn page_key(key: &JsValue) -> PageKey {
    let part = |index| key.unchecked_ref::<js_sys::Array>().get(index).as_f64().unwrap_or(0.0);
    PageKey { minute: part(1) as i32, channel: ChannelId(part(2) as u16), first_ms: part(3) as u16 }
}

fn put_pages_in(transaction: &idb::Transaction, id: &RecordingId, pages: &Pages) -> Result<()> {
    let store = transaction.store(PAGES)?;
    for (key, bytes) in pages {
        store.put_with_key(&idb::from_bytes(bytes), &js_key(id, *key))?;
    }
    Ok(())
}

pub async fn put_pages(id: &RecordingId, pages: &Pages) -> Result<()> {
    let transaction = writing(&[PAGES]).await?;
    put_pages_in(&transaction, id, pages)?;
    transaction.commit().await
}

pub async fn has_any(id: &RecordingId) -> Result<bool> {
    Ok(!idb::results(reading(PAGES).await?.get_all_keys_with_key_and_limit(&idb::prefix(&id.0)?, 1)).await?.is_empty())
}

/// Gathers a recording's items, to be saved in batches.
pub struct Writer {
    pub recording: Recording,
    pager: Pager,
    unsaved: Pages,
}

/// What one save writes, in one transaction.
#[derive(Clone)]
pub struct Batch {
    pub recording: Recording,
    pub pages: Pages,
}

impl Writer {
    pub fn new(recording: Recording) -> Self {
        Self { recording, pager: Pager::default(), unsaved: Pages::new() }
    }

    pub fn push(&mut self, item: &Item) {
        self.recording.absorb(item);
        if let Item::Samples(chunk) = item {
            self.pager.push(chunk);
        }
    }

    /// Whether enough has gathered that an import should save it.
    pub fn is_full(&self) -> bool {
        self.pager.full_bytes() > 1 << 20
    }

    pub fn take_batch(&mut self) -> Batch {
        self.unsaved.extend(self.pager.take());
        Batch { recording: self.recording.clone(), pages: std::mem::take(&mut self.unsaved) }
    }

    /// Keeps a batch that could not be saved, for the next try.
    pub fn give_back(&mut self, mut batch: Batch) {
        batch.pages.append(&mut self.unsaved);
        self.unsaved = batch.pages;
    }

    pub async fn save(&mut self, state: State) -> Result<()> {
        self.take_batch().save(state).await
    }
}

impl Batch {
    pub async fn save(&mut self, state: State) -> Result<()> {
        let transaction = writing(&[ENTRIES, RECORDINGS, PAGES]).await?;
        let known = entries::entry_in(&transaction, &self.recording.id).await?;
        // The user may have renamed it from History since the last save.
        if let Some(known) = known.as_ref().filter(|known| known.state == State::Recording) {
            self.recording.name.clone_from(&known.name);
        }
        entries::put_in(&transaction, &self.recording, &mut entries::Entry { state, ..known.unwrap_or_default() })?;
        put_pages_in(&transaction, &self.recording.id, &self.pages)?;
        transaction.commit().await
    }
}

/// Reads a recording's pages in time order, a few at a time.
pub struct PageReader {
    /// The last key read, or one that sorts before the first.
    after: JsValue,
    before: JsValue,
}

impl PageReader {
    pub fn new(id: &RecordingId, span: Option<Span>) -> Self {
        let minute_key = |minute: i32| idb::key(&[id.0.as_str().into(), minute.into()]);
        let (first, last) = span.map_or((i32::MIN, i32::MAX), |span| {
            (PageKey::minute_of(span.start_s), PageKey::minute_of(span.end_s.max(span.start_s)))
        });
        Self { after: minute_key(first), before: minute_key(last.saturating_add(1)) }
    }

    /// Gives none at the end.
    pub async fn next_pages(&mut self) -> Result<Pages> {
        let range = IdbKeyRange::bound_with_lower_open(&self.after, &self.before, true)?;
        let store = reading(PAGES).await?;
        let keys = idb::results(store.get_all_keys_with_key_and_limit(&range, PAGES_PER_READ));
        let values = idb::results(store.get_all_with_key_and_limit(&range, PAGES_PER_READ));
        let (keys, values) = futures::try_join!(keys, values)?;
        self.after = keys.last().unwrap_or(&self.after).clone();
        Ok(keys.iter().zip(&values).map(|(key, value)| (page_key(key), idb::bytes(value))).collect())
    }
}

/// A stored recording as the stream that it was. A damaged page becomes a gap.
pub struct Reader {
    pages: PageReader,
    unread: Pages,
    span: Option<Span>,
    only: Option<ChannelId>,
    widths: BTreeMap<ChannelId, usize>,
    duration_s: f64,
    ready: VecDeque<Item>,
    /// Gaps, notes and clock marks still to come, by time.
    events: VecDeque<(f64, Item)>,
    reached_s: f64,
}

impl Reader {
    /// Declarations come first. With a `span`, samples are cut to it, and keep their times.
    pub fn new(recording: &Recording, span: Option<Span>) -> Self {
        let is_wanted = |part: Span| span.is_none_or(|span| part.start_s < span.end_s && span.start_s <= part.end_s);
        let at = |t_s| Span::new(t_s, t_s);
        let gaps = recording.gaps.iter().map(|gap| (gap.span, Item::Gap(*gap)));
        let notes = recording.notes.iter().map(|note| (at(note.t_s), Item::Note(note.clone())));
        let marks = recording.clock_marks.iter().map(|mark| (at(mark.t_s), Item::Clock(*mark)));
        let mut events = VecDeque::new();
        for (part, item) in gaps.chain(notes).chain(marks).filter(|(part, _)| is_wanted(*part)) {
            events.insert(events.partition_point(|(t_s, _)| *t_s <= part.start_s), (part.start_s, item));
        }
        Self {
            pages: PageReader::new(&recording.id, span),
            unread: Pages::new(),
            span,
            only: None,
            widths: recording.channels.iter().map(|channel| (channel.id, channel.signal.width())).collect(),
            duration_s: recording.duration_s,
            ready: recording.declarations().chain(recording.warnings.iter().cloned().map(Item::Warning)).collect(),
            events,
            reached_s: 0.0,
        }
    }

    /// Skips the samples of other channels.
    pub fn only(self, channel: ChannelId) -> Self {
        Self { only: Some(channel), ..self }
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f64 {
        (self.reached_s / self.duration_s.max(1.0)).clamp(0.0, 1.0)
    }

    pub async fn next_item(&mut self) -> Result<Option<Item>> {
        loop {
            if let Some(item) = self.ready.pop_front() {
                return Ok(Some(item));
            }
            if self.unread.is_empty() {
                self.unread = self.pages.next_pages().await?;
            }
            match self.unread.pop_first() {
                Some((key, bytes)) => self.open(key, &bytes),
                None => return Ok(self.events.pop_front().map(|(_, item)| item)),
            }
        }
    }

    fn open(&mut self, key: PageKey, bytes: &[u8]) {
        self.reached_s = key.span().end_s;
        let due = self.events.partition_point(|(t_s, _)| *t_s < self.reached_s);
        self.ready.extend(self.events.drain(..due).map(|(_, item)| item));
        if self.only.is_some_and(|only| only != key.channel) {
            return;
        }
        let fits = |chunk: &tactus_record::Chunk| {
            chunk.channel == key.channel && self.widths.get(&key.channel) == Some(&chunk.width)
        };
        match decode_page(bytes).ok().filter(|chunks| chunks.iter().all(fits)) {
            Some(chunks) => {
                let cut = chunks.into_iter().map(|chunk| self.span.map(|span| chunk.within(span)).unwrap_or(chunk));
                self.ready.extend(cut.filter(|chunk| !chunk.is_empty()).map(Item::Samples));
            }
            None => {
                let span = Span::new(key.span().start_s, self.reached_s.min(self.duration_s));
                self.ready.push_back(Item::Gap(Gap { channel: key.channel, span, reason: Reason::Damaged }));
                self.ready.push_back(Item::Warning("Some stored samples are damaged, and are shown as a gap.".into()));
            }
        }
    }
}
