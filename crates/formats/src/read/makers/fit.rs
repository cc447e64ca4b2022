//! FIT, from Garmin and others: messages whose layouts are defined earlier in the same file.

use crate::Answers;
use crate::error::{Result, refuse};
use crate::limits::{MAX_HELD_BYTES, MAX_READINGS};
use crate::read::files::Files;
use crate::read::formats::Format;
use crate::read::readings::Readings;
use crate::read::sampled::unsigned;
use crate::read::{CUT_OFF, Part};
use tactus_record::{Signal, Site};

pub(in crate::read) const FORMAT: Format =
    Format { extensions: &["fit"], recognises: |probe| is_header(&probe.head), open };

/// FIT counts seconds from the last day of 1989. Smaller times than the second count from switching on.
const EPOCH_S: f64 = 631_065_600.0;
const FIRST_DATE: u32 = 0x1000_0000;
/// Intervals that have fallen this far behind the records have missed some beats.
const MOST_BEHIND_S: f64 = 5.0;

const SPORT: u16 = 12;
const SESSION: u16 = 18;
const RECORD: u16 = 20;
const ACTIVITY: u16 = 34;
const MONITORING: u16 = 55;
const HRV: u16 = 78;
const TIMESTAMP: u8 = 253;
/// Running, walking and hiking, whose cadence counts one foot.
const ON_FOOT: [u32; 3] = [1, 11, 17];

fn is_header(bytes: &[u8]) -> bool {
    bytes.get(8..12) == Some(b".FIT") && bytes[0] >= 12
}

#[derive(Clone)]
struct Layout {
    message: u16,
    is_big_endian: bool,
    /// Each one's number and size.
    fields: Vec<(u8, usize)>,
    /// With the fields that apps add.
    size: usize,
}

struct Message<'a>(&'a Layout, &'a [u8]);

impl Message<'_> {
    /// A field's numbers of `width` bytes, without those that say there is none.
    fn numbers(&self, field: u8, width: usize) -> impl Iterator<Item = u32> {
        let mut rest = self.1;
        let mut fields = self.0.fields.iter().map(|&(number, size)| (number, rest.split_off(..size)));
        let bytes = fields.find(|(number, _)| *number == field).and_then(|(_, bytes)| bytes).unwrap_or_default();
        let unused_bits = 32 - 8 * width as u32;
        let number = move |bytes| match self.0.is_big_endian {
            true => unsigned(bytes).swap_bytes() >> unused_bits,
            false => unsigned(bytes),
        };
        bytes.chunks_exact(width).map(number).filter(move |number| *number != u32::MAX >> unused_bits)
    }

    fn number(&self, field: u8, width: usize) -> Option<u32> {
        self.numbers(field, width).next()
    }
}

#[derive(Default)]
struct Workout {
    readings: Readings,
    now: u32,
    /// When the first and the latest record were made.
    recorded: Option<(u32, u32)>,
    /// Each with the time of the record before it, if there was one.
    intervals_ms: Vec<(Option<u32>, u32)>,
    cadences: Vec<(u32, f64)>,
    sports: Vec<u32>,
    utc_offset_min: Option<i32>,
}

fn open(files: &Files, name: &str, _: &Answers) -> Result<Part> {
    let bytes = files.stream(name)?.take_all(MAX_HELD_BYTES)?;
    let (mut rest, mut workout) = (&bytes[..], Workout::default());
    // Files may be chained end to end.
    while is_header(rest) {
        let (header_bytes, stated_bytes) = (usize::from(rest[0]), unsigned(&rest[4..8]) as usize);
        // A watch that died while recording never filled in the size.
        let end = if stated_bytes == 0 { usize::MAX } else { stated_bytes.saturating_add(header_bytes) };
        let whole = rest.get(..end.saturating_add(2));
        if whole.is_some_and(|whole| crc(whole) != 0 && !whole.ends_with(&[0, 0])) {
            refuse!("The FIT file is damaged: its checksum does not match.");
        }
        let body = rest.get(header_bytes..end.min(rest.len())).unwrap_or_default();
        if !workout.read(body)? || whole.is_none() {
            workout.readings.warnings.push(CUT_OFF.into());
        }
        rest = &rest[whole.map_or(rest.len(), <[u8]>::len)..];
    }
    workout.finish()
}

/// CRC-16/ARC, which is zero over bytes that end in their own.
fn crc(bytes: &[u8]) -> u16 {
    let shift = |crc: u16, _| (crc >> 1) ^ if crc & 1 == 1 { 0xa001 } else { 0 };
    bytes.iter().fold(0, |crc, byte| (0..8).fold(crc ^ u16::from(*byte), shift))
}

fn read_layout(rest: &mut &[u8], has_extras: bool) -> Option<Layout> {
    let head = rest.split_off(..4)?;
    let mut list = || {
        let count = usize::from(*rest.split_off_first()?);
        Some(rest.split_off(..3 * count)?.chunks(3).map(|field| (field[0], usize::from(field[1]))).collect::<Vec<_>>())
    };
    let (fields, extras) = (list()?, if has_extras { list()? } else { Vec::new() });
    let (is_big_endian, number) = (head[1] == 1, [head[2], head[3]]);
    let message = if is_big_endian { u16::from_be_bytes(number) } else { u16::from_le_bytes(number) };
    Some(Layout { message, is_big_endian, size: fields.iter().chain(&extras).map(|field| field.1).sum(), fields })
}

impl Workout {
    /// Tells whether the last message was whole.
    fn read(&mut self, mut rest: &[u8]) -> Result<bool> {
        let mut layouts: [Option<Layout>; 16] = Default::default();
        while let Some(&head) = rest.split_off_first() {
            let is_compressed = head & 0x80 != 0;
            let slot = &mut layouts[usize::from(if is_compressed { head >> 5 & 3 } else { head & 15 })];
            if is_compressed {
                self.advance(head.into(), 0x1f);
            } else if head & 0x40 != 0 {
                *slot = read_layout(&mut rest, head & 0x20 != 0);
                if slot.is_none() {
                    return Ok(false);
                }
                continue;
            }
            let Some((layout, bytes)) = slot.as_ref().and_then(|layout| Some((layout, rest.split_off(..layout.size)?)))
            else {
                return Ok(false);
            };
            self.take(&Message(layout, bytes))?;
        }
        Ok(true)
    }

    /// To the next time that has these low bits.
    fn advance(&mut self, low: u32, mask: u32) {
        self.now = self.now.wrapping_add(low.wrapping_sub(self.now) & mask);
    }

    fn push(&mut self, signal: Signal, value: Option<u32>, scale: f64) -> Result<()> {
        let unix_s = EPOCH_S + f64::from(self.now);
        value.map_or(Ok(()), |value| self.readings.push(signal, unix_s, f64::from(value) / scale))
    }

    fn take(&mut self, message: &Message) -> Result<()> {
        self.now = message.number(TIMESTAMP, 4).unwrap_or(self.now);
        match message.0.message {
            RECORD => {
                self.recorded = Some((self.recorded.map_or(self.now, |(first, _)| first), self.now));
                self.push(Signal::HeartRate, message.number(3, 1), 1.0)?;
                self.push(Signal::Distance, message.number(5, 4), 100.0)?;
                self.push(Signal::Speed, message.number(73, 4).or(message.number(6, 2)), 1000.0)?;
                let fraction = message.number(53, 1).map_or(0.0, |part| f64::from(part) / 128.0);
                self.cadences.extend(message.number(4, 1).map(|whole| (self.now, f64::from(whole) + fraction)));
            }
            MONITORING => {
                message.number(26, 2).into_iter().for_each(|low| self.advance(low, 0xffff));
                self.push(Signal::HeartRate, message.number(27, 1), 1.0)?;
            }
            HRV => {
                let after = self.recorded.map(|(_, latest)| latest);
                self.intervals_ms.extend(message.numbers(0, 2).map(|ms| (after, ms)));
            }
            SPORT => self.sports.extend(message.number(0, 1)),
            SESSION => self.sports.extend(message.number(5, 1)),
            ACTIVITY => {
                let offset_min = message.number(5, 4).map(|local| (f64::from(local) - f64::from(self.now)) / 60.0);
                self.utc_offset_min = offset_min.filter(|min| min.abs() <= 14.0 * 60.0).map(|min| min.round() as i32);
            }
            _ => {}
        }
        if self.intervals_ms.len() + self.cadences.len() + self.sports.len() > MAX_READINGS {
            refuse!("The file holds over {MAX_READINGS} readings, which is the limit for one recording.");
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Part> {
        let is_on_foot = !self.sports.is_empty() && self.sports.iter().all(|sport| ON_FOOT.contains(sport));
        for (time, cadence) in self.cadences {
            let per_min = if is_on_foot { 2.0 * cadence } else { cadence };
            self.readings.push(Signal::Cadence, EPOCH_S + f64::from(time), per_min)?;
        }
        // Intervals have no times. They follow one another, and the records among them show where some are missing.
        let is_among_records =
            self.intervals_ms.first().map(|first| first.0) != self.intervals_ms.last().map(|last| last.0);
        let mut beat_s = f64::from(self.recorded.map_or(self.now, |(first, _)| first));
        for (after, ms) in self.intervals_ms {
            beat_s += f64::from(ms) / 1000.0;
            let after_s = after.filter(|_| is_among_records).map(f64::from);
            beat_s = after_s.filter(|after_s| after_s - beat_s > MOST_BEHIND_S).unwrap_or(beat_s);
            self.readings.push(Signal::BeatInterval, EPOCH_S + beat_s, ms.into())?;
        }
        self.readings.take_differences(Signal::Distance);
        let mut part = self.readings.into_part("FIT", Site::Unknown, self.utc_offset_min.or(Some(0)))?;
        part.start.time = part.start.time.filter(|_| self.now >= FIRST_DATE);
        Ok(part)
    }
}
