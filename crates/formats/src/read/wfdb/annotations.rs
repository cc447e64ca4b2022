//! Annotation files in the MIT format: beats, changes of rhythm and comments, each at a sample's number.

use crate::error::{Result, refuse};
use crate::limits::{self, MAX_HELD_BYTES, MAX_NOTES};
use crate::read::CUT_OFF;
use crate::read::files::Stream;
use crate::read::readings::Readings;
use crate::read::sampled::unsigned;
use crate::read::text::decode;
use tactus_record::{Item, Note, Signal};

pub(super) const EXTENSIONS: [&str; 12] =
    ["atr", "qrs", "qrsc", "ecg", "ann", "ari", "apn", "st", "wqrs", "xqrs", "gqrs", "man"];

const SKIP: u32 = 59;
const TEXT: u32 = 63;
const RESOLUTION: &str = "## time resolution: ";

fn is_beat(code: u32) -> bool {
    matches!(code, 1..=13 | 25 | 30 | 34 | 35 | 38 | 41)
}

/// Text has no zero bytes, and an annotation file ends in two.
pub(super) fn could_be(head: &[u8]) -> bool {
    head.iter().any(|byte| *byte < b'\t')
}

#[derive(Default)]
pub(super) struct Annotations {
    /// Ticks in a second, where the file has its own.
    pub(super) rate_hz: Option<f64>,
    beats: Vec<i64>,
    texts: Vec<(i64, String)>,
    is_cut: bool,
}

impl Annotations {
    pub(super) fn read(mut stream: Stream) -> Result<Self> {
        let bytes = stream.take_all(MAX_HELD_BYTES)?;
        let (mut rest, mut tick, mut found) = (&bytes[..], 0i64, Self { is_cut: true, ..Self::default() });
        while let Some(word) = rest.split_off(..2).map(unsigned) {
            match (word >> 10, word & 0x3ff) {
                (0, 0) => {
                    found.is_cut = false;
                    break;
                }
                (SKIP, _) => {
                    let Some(long) = rest.split_off(..4) else { break };
                    tick += i64::from(unsigned(long).rotate_left(16) as i32);
                }
                (TEXT, length) => {
                    let Some(text) = rest.split_off(..length.next_multiple_of(2) as usize) else { break };
                    found.take_text(tick, decode(&text[..length as usize]).trim_matches(['\0', ' ']))?;
                }
                // These qualify the annotation before them.
                (60..=62, _) => {}
                (code, step) => {
                    tick += i64::from(step);
                    found.beats.extend(is_beat(code).then_some(tick));
                }
            }
            if found.beats.len() > limits::MAX_READINGS {
                refuse!("The file marks over {} beats, which is the limit.", limits::MAX_READINGS);
            }
        }
        Ok(found)
    }

    fn take_text(&mut self, tick: i64, text: &str) -> Result<()> {
        if let Some(rate_hz) = text.strip_prefix(RESOLUTION).and_then(|rate| rate.parse().ok()) {
            self.rate_hz = Some(limits::check_rate(rate_hz)?);
        } else if !text.is_empty() && !text.starts_with("## ") && self.texts.len() <= MAX_NOTES {
            self.texts.push((tick, text.strip_prefix('(').map_or(text.into(), |rhythm| format!("Rhythm: {rhythm}"))));
        }
        Ok(())
    }

    /// `rate_hz` is the record's.
    pub(super) fn notes(&self, rate_hz: f64) -> impl Iterator<Item = Item> {
        let rate_hz = self.rate_hz.unwrap_or(rate_hz);
        let notes = self.texts.iter().map(move |(tick, text)| Note { t_s: *tick as f64 / rate_hz, text: text.clone() });
        notes.map(Item::Note).chain(self.is_cut.then(|| Item::Warning(CUT_OFF.into())))
    }

    /// The intervals between the beats, timed from the record's start.
    pub(super) fn intervals(&self, rate_hz: f64) -> Result<Readings> {
        /// Beats further apart than this have unmarked ones between them.
        const LONGEST_S: f64 = 30.0;
        let (rate_hz, mut readings) = (self.rate_hz.unwrap_or(rate_hz), Readings::counted_from_zero());
        for pair in self.beats.windows(2).filter(|pair| pair[0] >= 0) {
            let interval_s = (pair[1] - pair[0]) as f64 / rate_hz;
            if interval_s < LONGEST_S {
                readings.push(Signal::BeatInterval, pair[1] as f64 / rate_hz, (interval_s * 1e6).round() / 1e3)?;
            }
        }
        Ok(readings)
    }
}
