//! The stream of one recording, with the checks that hold for every format.

use super::files::Files;
use super::{Decode, Part, quantile};
use crate::error::{Error, Result, refuse};
use crate::limits::{self, MAX_GAPS, MAX_NOTES};
use std::collections::VecDeque;
use tactus_record::{Channel, Chunk, Item, Signal};

const MAX_WARNINGS: usize = 100;
/// No heart gives this; an ECG that spans more is in another unit than it claims.
const IMPOSSIBLE_ECG_MV: f64 = 50.0;

/// A recording's items, read as they are asked for. After an error there are no more.
pub struct Reader {
    files: Files,
    decoder: Option<Box<dyn Decode>>,
    queue: VecDeque<Item>,
    /// Calibrated ECG channels whose first samples are still to come.
    unchecked: Vec<Channel>,
    warnings: Vec<String>,
    has_samples: bool,
    notes: usize,
    gaps: usize,
}

impl Reader {
    pub(super) fn new(files: Files, part: Part) -> Result<Self> {
        let mut reader = Self {
            files,
            decoder: Some(part.decoder),
            queue: [Item::Start(part.start)].into(),
            unchecked: Vec::new(),
            warnings: Vec::new(),
            has_samples: false,
            notes: 0,
            gaps: 0,
        };
        reader.admit(part.opening)?;
        Ok(reader)
    }

    /// How much of the file has been read, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.files.progress()
    }

    fn admit(&mut self, items: Vec<Item>) -> Result<()> {
        for mut item in super::join::in_order(items) {
            match &mut item {
                Item::Channel(channel) if channel.signal == Signal::Ecg && channel.is_calibrated() => {
                    self.unchecked.push(channel.clone());
                }
                Item::Samples(chunk) => {
                    limits::check_duration(chunk.span().map_or(0.0, |span| span.end_s))?;
                    self.check_unit(chunk);
                    self.has_samples = true;
                }
                Item::Gap(gap) => {
                    limits::check_duration(gap.span.end_s)?;
                    self.gaps += 1;
                }
                Item::Note(note) => {
                    limits::check_duration(note.t_s.abs())?;
                    note.t_s = note.t_s.max(0.0);
                    self.notes += 1;
                    if self.notes > MAX_NOTES {
                        item = Item::Warning(format!("Only the first {MAX_NOTES} notes are kept."));
                    }
                }
                _ => {}
            }
            match item {
                Item::Warning(text) => self.warn(text),
                _ => self.queue.push_back(item),
            }
        }
        if self.gaps > MAX_GAPS {
            refuse!("The recording has over {MAX_GAPS} gaps, which is the limit.");
        }
        Ok(())
    }

    fn warn(&mut self, text: String) {
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&text) {
            self.warnings.push(text.clone());
            self.queue.push_back(Item::Warning(text));
        }
    }

    /// Samples on the converter's rails say nothing about the unit, and nor does one leap from them.
    fn check_unit(&mut self, chunk: &Chunk) {
        const PIECES: usize = 5;
        let Some(index) = self.unchecked.iter().position(|channel| channel.id == chunk.channel) else { return };
        let [lowest, highest] = self.unchecked[index].rails.unwrap_or([f64::NAN; 2]);
        let free: Vec<_> = chunk.raw.iter().copied().filter(|raw| *raw != lowest && *raw != highest).collect();
        if 2 * free.len() < chunk.raw.len() {
            return;
        }
        let mut channel = self.unchecked.swap_remove(index);
        let spread = |piece: &[f64]| Some(quantile(piece, 0.98)? - quantile(piece, 0.02)?);
        let spreads: Vec<_> = free.chunks(free.len().div_ceil(PIECES).max(100)).filter_map(spread).collect();
        let spread_mv = quantile(&spreads, 0.4).unwrap_or(0.0) * channel.scale.abs();
        if spread_mv > IMPOSSIBLE_ECG_MV {
            let label = crate::error::excerpt(&channel.label);
            self.warn(format!(
                "\"{label}\" spans {spread_mv:.0} mV, so its unit is wrong. It is read as not calibrated."
            ));
            channel.unit.clear();
            self.queue.push_back(Item::Channel(channel));
        }
    }

    fn refill(&mut self, mut decoder: Box<dyn Decode>) -> Result<()> {
        let mut items = Vec::new();
        let has_more = decoder.step(&mut items)?;
        self.admit(items)?;
        if has_more {
            self.decoder = Some(decoder);
        } else if !self.has_samples && self.notes == 0 {
            let is_cut = self.warnings.iter().any(|warning| warning == super::CUT_OFF);
            refuse!("The file {}.", if is_cut { "is cut off before its first sample" } else { "holds no samples" });
        }
        Ok(())
    }
}

impl Iterator for Reader {
    type Item = std::result::Result<Item, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.queue.is_empty() {
            let decoder = self.decoder.take()?;
            if let Err(error) = self.refill(decoder) {
                self.queue.clear();
                return Some(Err(error));
            }
        }
        self.queue.pop_front().map(Ok)
    }
}
