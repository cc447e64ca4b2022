//! A WFDB record: one signal file at one rate, its header, and the beats as a `.qrs` annotation file.

use super::grid::{self, Gridded, ascii};
use super::output::Output;
use super::queue::Queues;
use super::{Contents, Encode, one_line, trimmed};
use crate::calendar::{local_time, offset_text};
use crate::error::{Result, refuse};
use crate::marks;
use crate::read::base_name;
use tactus_record::Origin;

/// Followed by a step too long for an annotation's own ten bits.
const SKIP: u16 = 59 << 10;

pub(super) struct Wfdb {
    contents: Contents,
    types: Vec<char>,
    stem: String,
    signals: Vec<Stored>,
    rate_hz: f64,
    frames: u64,
    written: u64,
    bits: u32,
}

struct Stored {
    gridded: Gridded,
    gain: f64,
    baseline: f64,
    /// For each axis.
    first: [i32; 3],
    checksum: [i16; 3],
}

/// WFDB's own symbols for these are the same letters. A beat without a type is written as normal, as is the custom.
fn beat_code(letter: Option<&char>) -> u16 {
    match letter {
        Some('V') => 5,
        Some('S') => 9,
        Some('Q') => 13,
        _ => 1,
    }
}

/// A header cannot name a file with spaces or signs in it.
fn record_name(stem: &str) -> String {
    base_name(stem).replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_")
}

/// Every file is named after the record, since PhysioNet's library refuses a header that names another.
pub(super) fn file_name(stem: &str, extension: &str) -> String {
    format!("{}{}.{extension}", &stem[..stem.len() - base_name(stem).len()], record_name(stem))
}

impl Stored {
    /// The source's own steps where they fit in 32 bits, and otherwise the finest power of ten that does.
    fn new(gridded: Gridded) -> Self {
        let Gridded { channel, extent, .. } = &gridded;
        let largest = channel.value(extent.lowest_raw).abs().max(channel.value(extent.highest_raw).abs());
        let own = extent.raw_step().map(|step| 1.0 / (step * channel.scale.abs())).filter(|gain| {
            let offset = channel.offset * gain;
            (offset - offset.round()).abs() < 1e-6 && largest * gain + offset.abs() < 2e9
        });
        let gain = own.unwrap_or_else(|| 10f64.powf((2e9 / largest).log10().floor().min(9.0)));
        let gain = format!("{gain:.11e}").parse().unwrap_or(gain);
        let baseline = own.map_or(0.0, |gain| (-channel.offset * gain).round() + 0.0);
        Self { gridded, gain, baseline, first: [0; 3], checksum: [0; 3] }
    }

    fn digital(&self, raw: f64) -> i32 {
        (self.gridded.channel.value(raw) * self.gain + self.baseline).round() as i32
    }
}

impl Wfdb {
    pub(super) fn new(contents: Contents, types: &[char], stem: &str, warnings: &mut Vec<String>) -> Result<Self> {
        if record_name(stem) != base_name(stem) {
            warnings.push(format!("A WFDB name has no spaces or signs, so the header is {}.hea.", record_name(stem)));
        }
        let chosen = grid::choose(&contents, "WFDB", warnings)?;
        let Some(rate_hz) = chosen.iter().map(|gridded| gridded.own_rate_hz).reduce(f64::max) else {
            refuse!("The recording has no signal that WFDB can hold. Write CSV, or .txt for beat intervals.");
        };
        let rate_hz = trimmed(rate_hz, 8);
        if chosen.iter().any(|gridded| !gridded.matches(rate_hz)) {
            warnings.push(format!(
                "Slower signals are interpolated to {} Hz. CSV holds each at its own times.",
                trimmed(rate_hz, 2)
            ));
        }
        let end_s = chosen.iter().map(|gridded| gridded.extent.end_s).fold(0.0, f64::max);
        let signals: Vec<_> = chosen.into_iter().map(Stored::new).collect();
        let fits_16_bits = signals.iter().all(|stored| {
            let extent = stored.gridded.extent;
            [extent.lowest_raw, extent.highest_raw].iter().all(|raw| stored.digital(*raw).unsigned_abs() < 1 << 15)
        });
        let (frames, bits) = ((end_s * rate_hz).round().max(1.0) as u64, if fits_16_bits { 16 } else { 32 });
        Ok(Self { contents, types: types.into(), stem: stem.into(), signals, rate_hz, frames, written: 0, bits })
    }

    fn header(&self) -> String {
        let Contents { recording, has_zone, .. } = &self.contents;
        let (name, bits) = (record_name(&self.stem), self.bits);
        let count: usize = self.signals.iter().map(|stored| stored.gridded.labels.len()).sum();
        let start = local_time(recording, 0.0)
            .map(|at| format!(" {:.3} {:02}/{:02}/{:04}", at.time(), at.day(), at.month(), at.year()));
        let zone = start
            .as_ref()
            .filter(|_| *has_zone)
            .map(|_| format!("{}{}", marks::ZONE, offset_text(recording.utc_offset_min)));
        let mut lines = vec![format!("{name} {count} {} {}{}", self.rate_hz, self.frames, start.unwrap_or_default())];
        for Stored { gridded, gain, baseline, first, checksum } in &self.signals {
            let unit =
                ascii(&gridded.channel.unit).replace(|c: char| !c.is_ascii_alphanumeric() && !"^-%/".contains(c), "_");
            let unit = if unit.is_empty() { "NU" } else { &unit };
            lines.extend(gridded.labels.iter().enumerate().map(|(axis, label)| {
                format!(
                    "{name}.dat {bits} {gain}({baseline})/{unit} {bits} 0 {} {} 0 {label}",
                    first[axis], checksum[axis]
                )
            }));
        }
        let demo = (recording.origin == Origin::Demo).then(|| marks::SIMULATED.to_owned());
        let notes =
            recording.notes.iter().map(|note| format!("{}{:.3} s: {}", marks::NOTE, note.t_s, one_line(&note.text)));
        let remarks = grid::remarks(recording).map(|(t_s, duration_s, text)| match duration_s {
            Some(duration_s) => format!("From {t_s:.3} s for {duration_s:.3} s. {text}"),
            None => format!("At {t_s:.3} s. {text}"),
        });
        lines.extend(demo.into_iter().chain(zone).chain(notes).chain(remarks).map(|comment| format!("# {comment}")));
        lines.join("\n") + "\n"
    }

    fn annotations(&self) -> Vec<u8> {
        let (mut words, mut last) = (Vec::new(), 0u64);
        for (at, (t_s, _)) in self.contents.beats.iter().enumerate() {
            let mut step = ((t_s * self.rate_hz).round() as u64).saturating_sub(last);
            last += step;
            while step >= 1 << 10 {
                let skipped = step.min(i32::MAX as u64);
                words.extend([SKIP, (skipped >> 16) as u16, skipped as u16]);
                step -= skipped;
            }
            words.push(beat_code(self.types.get(at)) << 10 | step as u16);
        }
        words.into_iter().chain([0]).flat_map(u16::to_le_bytes).collect()
    }
}

impl Encode for Wfdb {
    fn advance(&mut self, queues: &mut Queues, until_s: f64, output: &mut Output) -> Result<()> {
        let missing = i32::MIN >> (32 - self.bits);
        while self.written < self.frames && (self.written as f64) < until_s * self.rate_hz {
            for stored in &mut self.signals {
                let sample = stored.gridded.at(queues, self.written as f64 / self.rate_hz, self.rate_hz);
                for axis in 0..stored.gridded.labels.len() {
                    let number = sample.map_or(missing, |raw| stored.digital(raw[axis]));
                    if self.written == 0 {
                        stored.first[axis] = number;
                    }
                    stored.checksum[axis] = stored.checksum[axis].wrapping_add(number as i16);
                    output.write(&number.to_le_bytes()[..self.bits as usize / 8])?;
                }
            }
            self.written += 1;
        }
        queues.discard_before((self.written as f64 - 2.0) / self.rate_hz);
        Ok(())
    }

    fn finish(&mut self, output: &mut Output) -> Result<()> {
        if !self.contents.beats.is_empty() {
            output.begin(&file_name(&self.stem, "qrs"))?;
            output.write(&self.annotations())?;
        }
        output.begin(&file_name(&self.stem, "hea"))?;
        output.write(self.header().as_bytes())
    }
}
