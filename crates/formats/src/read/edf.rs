//! EDF, EDF+, BDF and BDF+, continuous or not.

use super::files::{Files, Stream};
use super::formats::Format;
use super::layout::Column;
use super::names::Name;
use super::sampled::{STEP_S, Signals, signed, unsigned};
use super::text::decode;
use super::{CUT_OFF, Decode, Part};
use crate::calendar::{DateOrder, parse_offset_min, parse_start, set_zone, unread_start};
use crate::error::{Error, Result, excerpt, refuse};
use crate::{Answers, limits, marks};
use std::str::FromStr;
use tactus_record::{Item, Note, Start};

/// The size of the fixed header, and of each signal's share of the rest.
const BLOCK_BYTES: usize = 256;
const BDF: &[u8] = b"\xffBIOSEMI";
/// What a file without a date has in its place.
const NO_DATE: &str = "01.01.85";

pub(super) const FORMAT: Format = Format {
    extensions: &["edf", "bdf", "rec"],
    recognises: |probe| {
        is_edf(&probe.head[..probe.head.len().min(BLOCK_BYTES)])
            || matches!(&*probe.extension, "edf" | "bdf") && probe.foreign().is_none()
    },
    open,
};

fn is_edf(head: &[u8]) -> bool {
    head.starts_with(BDF) || head.starts_with(b"0       ") && !head.contains(&b'\n')
}

fn text(bytes: &[u8]) -> String {
    decode(bytes).trim_matches([' ', '\0']).into()
}

fn number<T: FromStr>(bytes: &[u8], what: &str) -> Result<T> {
    let text = text(bytes).replace(',', ".");
    text.parse().map_err(|_| Error::Refused(format!("The EDF header has \"{}\" as {what}.", excerpt(&text))))
}

fn header_bytes(stream: &mut Stream, count: usize) -> Result<Vec<u8>> {
    let bytes = stream.take(count)?;
    if bytes.len() < count {
        refuse!("The file is cut off inside its EDF header.");
    }
    Ok(bytes)
}

fn open(files: &Files, name: &str, answers: &Answers) -> Result<Part> {
    let mut stream = files.stream(name)?;
    if !is_edf(&stream.peek(BLOCK_BYTES)?) {
        refuse!("The file does not begin with an EDF or BDF header.");
    }
    let fixed = header_bytes(&mut stream, BLOCK_BYTES)?;
    let sample_bytes = if fixed.starts_with(BDF) { 3 } else { 2 };
    let records =
        u64::try_from(number::<i64>(&fixed[236..244], "its number of records")?).ok().filter(|count| *count > 0);
    let record_s: f64 = number(&fixed[244..252], "the length of a record")?;
    let count: usize = number(&fixed[252..256], "its number of signals")?;
    limits::check_signals(count)?;
    limits::check_duration(record_s.abs() * records.unwrap_or(1) as f64)?;
    let recording = text(&fixed[88..168]);
    let is_ours = recording.split(' ').any(|word| word == marks::MAKER);
    let (columns, slots) = read_signals(&header_bytes(&mut stream, count * BLOCK_BYTES)?, record_s, is_ours)?;
    let record_bytes = slots.iter().map(|slot| slot.samples as u64 * sample_bytes as u64).sum::<u64>();
    if record_bytes == 0 || record_bytes > limits::MAX_RECORD_BYTES as u64 {
        refuse!("The EDF header claims records of {record_bytes} bytes; the limit is {}.", limits::MAX_RECORD_BYTES);
    }
    let has_signals = !columns.is_empty();
    let (signals, mut opening) =
        Signals::new(columns, if sample_bytes == 3 { "BDF file" } else { "EDF file" }, answers)?;
    if !has_signals {
        opening.push(Item::Warning("The file holds annotations but no signals.".into()));
    }
    let mut edf = Edf {
        stream,
        signals,
        slots,
        sample_bytes,
        record_bytes: record_bytes as usize,
        record_s,
        left_records: records,
        is_ours,
        has_breaks: has_signals && &fixed[193..197] == b"DF+D",
        first_onset_s: None,
        next_s: 0.0,
    };
    // The first record holds the fraction of a second at which the file starts.
    edf.read_record(&mut opening)?;
    let mut start = read_start(&fixed, &recording);
    if !text(&fixed[168..176]).starts_with(NO_DATE) {
        opening.extend(unread_start(&start, &format!("{} {}", text(&fixed[168..176]), text(&fixed[176..184]))));
    }
    start.time = start.time.map(|time| time.plus_s(edf.first_onset_s.unwrap_or(0.0)));
    Ok(Part { start, opening, decoder: Box::new(edf) })
}

fn read_start(fixed: &[u8], recording: &str) -> Start {
    let (date, time) = (text(&fixed[168..176]), text(&fixed[176..184]));
    // Some recorders pad with spaces, or use other marks than dots.
    let (date, time) = (date.replace(' ', "0").replace(':', "."), time.replace(' ', "0").replace(['.', '-'], ":"));
    let long_date = recording.strip_prefix("Startdate ").and_then(|rest| rest.split(' ').next());
    let at =
        |date: &str| Some(parse_start(&format!("{date} {time}"), DateOrder::Dmy)).filter(|start| start.time.is_some());
    let mut start = long_date.and_then(at).or_else(|| at(&date).filter(|_| date != NO_DATE)).unwrap_or_default();
    if let Some(offset_min) = recording.split(' ').find_map(|word| parse_offset_min(word.strip_prefix(marks::ZONE)?)) {
        set_zone(&mut start, offset_min);
    }
    start.simulated = recording.contains(marks::SIMULATED);
    start
}

/// One signal's share of a record.
struct Slot {
    samples: usize,
    /// Absent for annotations.
    column: Option<usize>,
    /// The number with which Tactus fills a gap.
    missing: Option<i32>,
}

fn read_signals(bytes: &[u8], record_s: f64, is_ours: bool) -> Result<(Vec<Column>, Vec<Slot>)> {
    let count = bytes.len() / BLOCK_BYTES;
    let (mut columns, mut slots) = (Vec::new(), Vec::new());
    for index in 0..count {
        // Each field is stored for all signals before the next one begins.
        let field = |before: usize, width: usize| &bytes[before * count + index * width..][..width];
        let (label, unit) = (text(field(0, 16)), text(field(96, 8)));
        let samples = number(field(216, 8), "a number of samples")?;
        if label.ends_with("DF Annotations") || samples == 0 {
            slots.push(Slot { samples, column: None, missing: None });
            continue;
        }
        // A signal whose limits are not numbers gets no scale, and is left out later.
        let [low, high, lowest, highest] =
            [104, 112, 120, 128].map(|before| number(field(before, 8), "a limit").unwrap_or(f64::NAN));
        let rails = [lowest, highest];
        let scale = (high - low) / (rails[1] - rails[0]);
        slots.push(Slot { samples, column: Some(columns.len()), missing: is_ours.then_some(rails[0] as i32) });
        columns.push(Column {
            scale,
            offset: low - rails[0] * scale,
            rate_hz: Some(limits::check_rate(samples as f64 / record_s)?),
            rails: (!is_ours).then_some(rails),
            ..Column::new(&label, Name::of_signal(&label, &unit), &unit)
        });
    }
    Ok((columns, slots))
}

struct Edf {
    stream: Stream,
    signals: Signals,
    slots: Vec<Slot>,
    sample_bytes: usize,
    record_bytes: usize,
    record_s: f64,
    /// Absent when the recorder never filled in the count.
    left_records: Option<u64>,
    is_ours: bool,
    has_breaks: bool,
    first_onset_s: Option<f64>,
    /// Where the next record falls unless there is a break.
    next_s: f64,
}

impl Edf {
    fn read_record(&mut self, items: &mut Vec<Item>) -> Result<()> {
        let record = self.stream.take(self.record_bytes)?;
        if record.len() < self.record_bytes {
            if self.left_records.is_some() || !record.is_empty() || self.stream.is_cut {
                items.push(Item::Warning(CUT_OFF.into()));
            }
            self.left_records = Some(0);
            return Ok(());
        }
        self.left_records = self.left_records.map(|left| left - 1);
        if self.left_records == Some(0) && self.stream.take(self.record_bytes)?.len() == self.record_bytes {
            items.push(Item::Warning("The file holds more records than its header says. They are left out.".into()));
        }
        let mut rest = &record[..];
        let mut share = |slot: &Slot| rest.split_off(..slot.samples * self.sample_bytes).unwrap_or_default();
        let shares: Vec<_> = self.slots.iter().map(&mut share).collect();
        let annotations = self.slots.iter().zip(&shares).filter(|(slot, _)| slot.column.is_none());
        let lists: Vec<_> =
            annotations.flat_map(|(_, bytes)| bytes.split(|byte| *byte == 0)).filter_map(parse_list).collect();
        self.take_annotations(&lists, items)?;
        for (slot, bytes) in self.slots.iter().zip(shares) {
            let Some(column) = slot.column else { continue };
            let numbers = bytes.chunks_exact(self.sample_bytes).map(|b| signed(unsigned(b), 8 * b.len() as u32));
            self.signals.pending[column]
                .extend(numbers.map(|n| if Some(n) == slot.missing { f64::NAN } else { n.into() }));
        }
        self.next_s += self.record_s;
        Ok(())
    }

    /// The first list of a record says when that record starts.
    fn take_annotations(&mut self, lists: &[(f64, String)], items: &mut Vec<Item>) -> Result<()> {
        let Some((onset_s, texts)) = lists.first() else { return Ok(()) };
        let zero_s = *self.first_onset_s.get_or_insert(if texts.starts_with('\x14') { *onset_s } else { 0.0 });
        let late_s = onset_s - zero_s - self.next_s;
        if self.has_breaks && late_s < -1e-3 {
            refuse!("The EDF records are out of order at {:.0} s.", self.next_s);
        } else if self.has_breaks && late_s > 1e-3 {
            self.next_s = onset_s - zero_s;
            self.signals.resume_at(self.next_s, items);
        }
        let is_derived = |text: &str| {
            [marks::BEAT, marks::SIMULATED].contains(&text)
                || text.starts_with(marks::BEAT_TYPE)
                || text.starts_with(marks::GAP)
                || text.starts_with(marks::SENSOR_TIME)
        };
        for (onset_s, texts) in lists {
            let texts = texts.split('\x14').filter(|text| !(text.is_empty() || self.is_ours && is_derived(text)));
            items.extend(texts.map(|text| Item::Note(Note { t_s: onset_s - zero_s, text: text.into() })));
        }
        Ok(())
    }
}

/// A time-stamped annotation list: its onset, and its texts with their separators.
fn parse_list(bytes: &[u8]) -> Option<(f64, String)> {
    let list = decode(bytes);
    let (timing, texts) = list.split_once('\x14')?;
    let onset_s = timing.split('\x15').next()?.parse().ok().filter(|onset_s| limits::is_sane(*onset_s))?;
    Some((onset_s, texts.into()))
}

impl Decode for Edf {
    fn step(&mut self, items: &mut Vec<Item>) -> Result<bool> {
        let records = ((STEP_S / self.record_s) as usize).min(limits::MAX_RECORD_BYTES / 8 / self.record_bytes);
        let until_s = self.next_s + STEP_S;
        for _ in 0..records.clamp(1, 1000) {
            if self.left_records != Some(0) && self.next_s <= until_s {
                self.read_record(items)?;
            }
        }
        self.signals.flush(items);
        Ok(self.left_records != Some(0))
    }
}
