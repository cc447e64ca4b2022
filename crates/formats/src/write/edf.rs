//! EDF+ and BDF+, always continuous, because many readers refuse the other kind. A gap is filled and annotated.

use super::grid::{self, Gridded, ascii};
use super::output::Output;
use super::queue::Queues;
use super::{Contents, Encode, one_line, trimmed};
use crate::calendar::{MONTHS, local_time, offset_text};
use crate::error::{Result, refuse};
use crate::{limits, marks};
use std::collections::VecDeque;
use tactus_record::Origin;

/// EDFlib keeps no more of an annotation.
const MAX_TEXT_BYTES: usize = 512;
/// Room in each record for the annotation that times it.
const TIMEKEEPING_BYTES: usize = 24;
const MAX_RECORDS: f64 = 99_999_999.0;

pub(super) struct Edf {
    header: Vec<u8>,
    signals: Vec<Stored>,
    sample_bytes: usize,
    record_s: f64,
    records: u64,
    written: u64,
    /// The part of a second that the header's start time leaves out.
    fraction_s: f64,
    /// Each with the record that it goes in.
    annotations: VecDeque<(u64, String)>,
    annotation_bytes: usize,
}

struct Stored {
    gridded: Gridded,
    per_record: usize,
    physical: [f64; 2],
    /// The lower one is never a sample: it fills gaps.
    digital: [i32; 2],
}

/// The nearest number that eight characters can hold, going down (-1) or up (1), and those characters.
fn eight_characters(value: f64, direction: f64) -> (f64, String) {
    let mut spellings = (-40..=7).rev().flat_map(|decimals| {
        let power = 10f64.powi(decimals);
        let digits = (value * power * direction - 1e-6).ceil() * direction + 0.0;
        [format!("{}", digits / power), format!("{digits}e{}", -decimals)]
    });
    let text = spellings.find(|text| text.len() <= 8).unwrap_or_else(|| "0".into());
    (text.parse().unwrap_or(0.0), text)
}

impl Stored {
    fn new(gridded: Gridded, record_s: f64, sample_bytes: usize, warnings: &mut Vec<String>) -> Self {
        let Gridded { channel, extent, own_rate_hz, .. } = &gridded;
        let lowest = -(1 << (8 * sample_bytes - 1));
        let most_steps = f64::from(-2 * lowest - 1);
        let raw_range = extent.highest_raw - extent.lowest_raw;
        let exact_step = extent.raw_step().filter(|step| raw_range / step + 1.0 <= most_steps);
        if exact_step.is_none() && sample_bytes == 2 && extent.raw_step() == Some(1.0) {
            warnings
                .push(format!("\"{}\" is rounded to 16 bits. BDF and CSV hold it exactly.", one_line(&channel.label)));
        }
        let raw_step = exact_step.unwrap_or((raw_range / (most_steps - 1.0)).max(1e-9));
        let ends = [extent.lowest_raw, extent.highest_raw].map(|raw| channel.value(raw));
        let low = eight_characters(ends[0].min(ends[1]) - raw_step * channel.scale.abs(), -1.0).0;
        let high = eight_characters(ends[0].max(ends[1]), 1.0).0;
        let high = if high > low { high } else { eight_characters(low + low.abs().max(1.0), 1.0).0 };
        let steps = ((high - low) / (raw_step * channel.scale.abs())).round().clamp(1.0, most_steps) as i32;
        let nearest = (own_rate_hz * record_s).round().max(1.0);
        let keeps_rate = gridded.matches(nearest / record_s) || !channel.signal.is_wave();
        let per_record = if keeps_rate { nearest } else { (own_rate_hz * record_s).ceil() } as usize;
        let first = -(steps + 1) / 2;
        Self { gridded, per_record, physical: [low, high], digital: [first, first + steps] }
    }

    fn digital(&self, raw: Option<f64>) -> i32 {
        let ([low, high], [first, last]) = (self.physical, self.digital);
        let Some(raw) = raw else { return first };
        let steps = (self.gridded.channel.value(raw) - low) / (high - low) * f64::from(last - first);
        first.saturating_add(steps.round() as i32).clamp(first + 1, last)
    }
}

impl Edf {
    pub(super) fn new(
        contents: &Contents,
        types: &[char],
        sample_bytes: usize,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let chosen = grid::choose(contents, if sample_bytes == 2 { "EDF" } else { "BDF" }, warnings)?;
        // A record is as near a second as the first signal's true rate allows.
        let rate_hz = chosen.first().map_or(1.0, |first| first.own_rate_hz);
        let record_s = eight_characters(trimmed(rate_hz.round().max(1.0) / rate_hz, 6), 1.0).0;
        let end_s =
            chosen.iter().map(|gridded| gridded.extent.end_s).reduce(f64::max).unwrap_or(contents.recording.duration_s);
        limits::check_duration(end_s)?;
        let records = (end_s / record_s - 0.25 / rate_hz / record_s).ceil().clamp(1.0, MAX_RECORDS) as u64;
        let signals: Vec<_> =
            chosen.into_iter().map(|gridded| Stored::new(gridded, record_s, sample_bytes, warnings)).collect();
        let samples = signals.iter().map(|stored| stored.per_record as f64 * stored.gridded.labels.len() as f64);
        if samples.sum::<f64>() * sample_bytes as f64 > limits::MAX_RECORD_BYTES as f64 {
            refuse!("The signals' rates are too far apart for EDF. Write CSV instead.");
        }
        if signals.is_empty() && contents.beats.is_empty() && contents.recording.notes.is_empty() {
            refuse!("The recording has nothing that EDF can hold. Write CSV instead.");
        }
        let start = local_time(&contents.recording, 0.0).filter(|start| (1985..=2084).contains(&start.year()));
        let fraction_s = start.map_or(0.0, |start| f64::from(start.millisecond()) / 1000.0);
        let (header, annotations) = (Vec::new(), VecDeque::new());
        let mut edf = Self {
            header,
            signals,
            sample_bytes,
            record_s,
            records,
            written: 0,
            fraction_s,
            annotations,
            annotation_bytes: 0,
        };
        edf.place(edf.annotations_of(contents, types));
        edf.header = edf.header(contents, start);
        Ok(edf)
    }

    fn annotations_of(&self, Contents { recording, beats, .. }: &Contents, types: &[char]) -> Vec<(f64, String)> {
        let unusual = beats.iter().zip(types).filter(|(_, letter)| **letter != 'N');
        let unusual = unusual.map(|(beat, letter)| (beat.0, None, format!("{}{letter}", marks::BEAT_TYPE)));
        let beats = beats.iter().map(|beat| (beat.0, None, marks::BEAT.to_owned())).chain(unusual);
        let notes = recording.notes.iter().map(|note| (note.t_s, None, one_line(&note.text)));
        let end_s = self.records as f64 * self.record_s;
        let early = self
            .signals
            .iter()
            .map(|stored| &stored.gridded)
            .filter(|g| (end_s - g.extent.end_s) * g.own_rate_hz > 0.9);
        let padding = early
            .map(|g| (g.extent.end_s, Some(end_s - g.extent.end_s), format!("{}{}, ended", marks::GAP, g.labels[0])));
        let demo = (recording.origin == Origin::Demo).then(|| (0.0, None, marks::SIMULATED.to_owned()));
        let all = demo.into_iter().chain(notes).chain(grid::remarks(recording)).chain(padding).chain(beats);
        let spell = |(t_s, duration_s, text): (f64, Option<f64>, String)| {
            let duration = duration_s.map(|duration_s| format!("\x15{}", trimmed(duration_s, 4))).unwrap_or_default();
            let end = (0..=text.len().min(MAX_TEXT_BYTES)).rfind(|end| text.is_char_boundary(*end)).unwrap_or(0);
            (t_s, format!("{:+}{duration}\x14{}\x14\0", trimmed(t_s + self.fraction_s, 4), &text[..end]))
        };
        let mut annotations: Vec<_> = all.filter(|annotation| !annotation.2.is_empty()).map(spell).collect();
        annotations.sort_by(|one, other| one.0.total_cmp(&other.0));
        annotations
    }

    /// Puts each annotation in its own record or the next with room, and makes the room as small as that allows.
    fn place(&mut self, annotations: Vec<(f64, String)>) {
        let mut room = annotations.iter().map(|(_, text)| text.len()).max().unwrap_or(0).max(64);
        let records = loop {
            let (mut record, mut used) = (0, 0);
            let records = annotations.iter().map(|(t_s, text)| {
                let own = ((t_s / self.record_s) as u64).min(self.records - 1);
                if own > record || used + text.len() > room {
                    (record, used) = (own.max(record + 1), 0);
                }
                used += text.len();
                record
            });
            match records.collect::<Vec<_>>() {
                records if records.last().is_none_or(|last| *last < self.records) => break records,
                _ => room += room / 2,
            }
        };
        self.annotation_bytes = (room + TIMEKEEPING_BYTES).next_multiple_of(self.sample_bytes);
        self.annotations = records.into_iter().zip(annotations.into_iter().map(|(_, text)| text)).collect();
    }

    fn header(&self, Contents { recording, has_zone, .. }: &Contents, start: Option<jiff::civil::DateTime>) -> Vec<u8> {
        let (version, kind) = if self.sample_bytes == 2 { (b"0       ", "EDF") } else { (b"\xffBIOSEMI", "BDF") };
        let demo = if recording.origin == Origin::Demo { marks::SIMULATED } else { "" };
        let zone =
            start.filter(|_| *has_zone).map(|_| format!("{}{} ", marks::ZONE, offset_text(recording.utc_offset_min)));
        let (long_date, date, time) = start.map_or(("X".into(), "01.01.85".into(), "00.00.00".into()), |at| {
            let long_date = format!("{:02}-{}-{}", at.day(), MONTHS[at.month() as usize - 1], at.year());
            let date = format!("{:02}.{:02}.{:02}", at.day(), at.month(), at.year() % 100);
            (long_date, date, format!("{:02}.{:02}.{:02}", at.hour(), at.minute(), at.second()))
        });
        let mut signals: Vec<[String; 7]> = Vec::new();
        for Stored { gridded, per_record, physical, digital } in &self.signals {
            let ([low, high], [first, last]) =
                (physical.map(|end| eight_characters(end, 1.0).1), digital.map(|end| end.to_string()));
            let unit = ascii(&gridded.channel.unit);
            let fields = |label| [label, &unit, &low, &high, &first, &last, &per_record.to_string()].map(String::clone);
            signals.extend(gridded.labels.iter().map(fields));
        }
        let lowest = -(1 << (8 * self.sample_bytes - 1));
        let [first, last, samples] =
            [lowest, -lowest - 1, (self.annotation_bytes / self.sample_bytes) as i64].map(|n| n.to_string());
        signals.push([format!("{kind} Annotations"), String::new(), "-1".into(), "1".into(), first, last, samples]);

        let mut header = version.to_vec();
        let mut put = |text: &str, width: usize| header.extend(format!("{text:width$.width$}").bytes());
        put(&format!("X X X {}", if demo.is_empty() { "X" } else { demo }), 80);
        put(&format!("Startdate {long_date} X X {} {}{demo}", marks::MAKER, zone.unwrap_or_default()), 80);
        [date, time, (256 * (signals.len() + 1)).to_string()].iter().for_each(|text| put(text, 8));
        put(&format!("{kind}+C"), 44);
        [self.records.to_string(), self.record_s.to_string()].iter().for_each(|text| put(text, 8));
        put(&signals.len().to_string(), 4);
        // The transducer, the filters and the reserved field stay blank.
        let blank = usize::MAX;
        for (field, width) in
            [(0, 16), (blank, 80), (1, 8), (2, 8), (3, 8), (4, 8), (5, 8), (blank, 80), (6, 8), (blank, 32)]
        {
            signals.iter().for_each(|fields| put(fields.get(field).map_or("", |text| text), width));
        }
        header
    }

    fn write_record(&mut self, queues: &mut Queues, output: &mut Output) -> Result<()> {
        let start_s = self.written as f64 * self.record_s;
        for stored in &mut self.signals {
            let rate_hz = stored.per_record as f64 / self.record_s;
            let places = 0..stored.per_record;
            let samples: Vec<_> =
                places.map(|place| stored.gridded.at(queues, start_s + place as f64 / rate_hz, rate_hz)).collect();
            for axis in 0..stored.gridded.labels.len() {
                for sample in &samples {
                    output.write(&stored.digital(sample.map(|raw| raw[axis])).to_le_bytes()[..self.sample_bytes])?;
                }
            }
        }
        let mut lists = format!("+{}\x14\x14\0", trimmed(start_s + self.fraction_s, 7)).into_bytes();
        let due = self.annotations.partition_point(|(record, _)| *record <= self.written);
        self.annotations.drain(..due).for_each(|(_, text)| lists.extend(text.bytes()));
        lists.resize(self.annotation_bytes, 0);
        self.written += 1;
        output.write(&lists)
    }
}

impl Encode for Edf {
    fn advance(&mut self, queues: &mut Queues, until_s: f64, output: &mut Output) -> Result<()> {
        output.write(&std::mem::take(&mut self.header))?;
        while self.written < self.records && (self.written + 1) as f64 * self.record_s <= until_s {
            self.write_record(queues, output)?;
        }
        queues.discard_before((self.written as f64 - 2.0) * self.record_s);
        Ok(())
    }
}
