//! From items to bytes.
//!
//! Headers need to know what follows, so a recording is gone over twice: once for a [`Survey`], and once to write it.

mod csv;
mod edf;
mod grid;
mod intervals;
mod output;
mod queue;
mod survey;
mod wfdb;

pub use output::Create;
pub use survey::Survey;

use crate::error::{Error, Result, refuse};
use crate::read::split_extension;
use output::{Output, Packing};
use queue::Queues;
use tactus_record::{Chunk, Item, Recording};

/// Everything that is written except the samples.
#[derive(Default)]
pub struct Contents {
    pub recording: Recording,
    /// Without a zone, times are written as the clock readings that they are.
    pub has_zone: bool,
    pub survey: Survey,
    /// Each beat's time, and whether it directly follows the one before.
    pub beats: Vec<(f64, bool)>,
    /// The user has corrected the beats, so a device's own intervals no longer speak for them.
    pub is_edited: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Table(char),
    Edf { sample_bytes: usize },
    Wfdb,
    Intervals,
}

/// A file to write. Its name's ending chooses the format, and a further `.gz` or `.zip` the packing.
pub struct Target {
    /// Without the packing's ending.
    name: String,
    stem: String,
    format: Format,
    packing: Packing,
}

impl Target {
    pub fn named(name: &str) -> std::result::Result<Self, Error> {
        let (inner, packing) = match name.rsplit_once('.') {
            Some((inner, ending)) if ending.eq_ignore_ascii_case("gz") => (inner, Packing::Gzip(name.into())),
            Some((inner, ending)) if ending.eq_ignore_ascii_case("zip") => (inner, Packing::Zip(name.into())),
            _ => (name, Packing::None),
        };
        let (stem, extension) = split_extension(inner);
        let (format, name) = match (&*extension, &packing) {
            ("csv", _) => (Format::Table(','), inner.into()),
            ("tsv", _) => (Format::Table('\t'), inner.into()),
            ("edf", _) => (Format::Edf { sample_bytes: 2 }, inner.into()),
            ("bdf", _) => (Format::Edf { sample_bytes: 3 }, inner.into()),
            ("txt" | "rr", _) => (Format::Intervals, inner.into()),
            ("hea" | "dat", Packing::Gzip(_)) => {
                refuse!("A WFDB record is several files. Pack it as .hea.zip instead.")
            }
            ("hea" | "dat", _) => (Format::Wfdb, format!("{stem}.dat")),
            ("", Packing::Zip(_)) => (Format::Table(','), format!("{stem}.csv")),
            _ => refuse!("The name must end in .csv, .tsv, .edf, .bdf, .hea (WFDB) or .txt (beat intervals)."),
        };
        Ok(Self { name, stem: stem.into(), format, packing })
    }

    /// Whether the format holds beats, and so needs the recording to be analysed.
    pub fn needs_beats(&self) -> bool {
        !matches!(self.format, Format::Table(_))
    }
}

/// One format's writer.
trait Encode {
    /// Writes what comes before `until_s`, all of which is in the queues.
    fn advance(&mut self, queues: &mut Queues, until_s: f64, output: &mut Output) -> Result<()>;

    fn finish(&mut self, _output: &mut Output) -> Result<()> {
        Ok(())
    }
}

pub struct Writer {
    encoder: Box<dyn Encode>,
    queues: Queues,
    output: Output,
    warnings: Vec<String>,
}

impl Writer {
    /// `create` makes a file by name. If the format cannot hold the recording, it is never called.
    pub fn new(target: Target, contents: Contents, create: Create) -> std::result::Result<Self, Error> {
        Self::with_beat_types(target, contents, &[], create)
    }

    /// `types` has a letter for each of the beats: `N`, `S`, `V` or `Q`. EDF and WFDB hold them.
    pub fn with_beat_types(
        target: Target,
        contents: Contents,
        types: &[char],
        create: Create,
    ) -> std::result::Result<Self, Error> {
        let mut warnings = Vec::new();
        let queues = Queues::new(&contents.recording);
        let encoder: Box<dyn Encode> = match target.format {
            Format::Table(separator) => Box::new(csv::Csv::new(contents, separator)),
            Format::Edf { sample_bytes } => Box::new(edf::Edf::new(&contents, types, sample_bytes, &mut warnings)?),
            Format::Wfdb => Box::new(wfdb::Wfdb::new(contents, types, &target.stem, &mut warnings)?),
            Format::Intervals => Box::new(intervals::Intervals::new(&contents, &mut warnings)?),
        };
        let name = if target.format == Format::Wfdb { wfdb::file_name(&target.stem, "dat") } else { target.name };
        Ok(Self { encoder, queues, output: Output::new(&name, target.packing, create)?, warnings })
    }

    /// Takes the chunks that the survey saw, in the order of an [`Item`] stream.
    pub fn push(&mut self, chunk: Chunk) -> std::result::Result<(), Error> {
        let Some(span) = chunk.span() else { return Ok(()) };
        self.queues.push(chunk);
        self.encoder.advance(&mut self.queues, span.start_s - 2.0 * Item::MAX_SKEW_S, &mut self.output)
    }

    /// Gives a sentence for each thing that the format could not hold.
    pub fn finish(mut self) -> std::result::Result<Vec<String>, Error> {
        self.encoder.advance(&mut self.queues, f64::INFINITY, &mut self.output)?;
        self.encoder.finish(&mut self.output)?;
        self.output.finish()?;
        Ok(self.warnings)
    }
}

/// People's text on one line, without the control characters that formats give meanings to.
fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'), " ").trim().into()
}

/// A number with at most `decimals`, and no zeros after them.
fn trimmed(value: f64, decimals: i32) -> f64 {
    let power = 10f64.powi(decimals);
    (value * power).round() / power + 0.0
}
