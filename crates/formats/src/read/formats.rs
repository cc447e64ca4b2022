//! The list of formats, and which of them a file is in.

use super::files::{Files, base_name};
use super::import::split_extension;
use super::makers::{atc, cwa, fit, geneactiv, gt3x, workout};
use super::text::{self, Lines};
use super::{Part, edf, health, table, wfdb, xlsx};
use crate::Answers;
use crate::error::{Result, refuse};

pub(super) struct Format {
    /// The endings that are worth trying in a folder or an archive.
    pub(super) extensions: &'static [&'static str],
    pub(super) recognises: fn(&Probe) -> bool,
    pub(super) open: fn(&Files, &str, &Answers) -> Result<Part>,
}

/// The first that recognises a file reads it.
const FORMATS: &[Format] = &[
    wfdb::FORMAT,
    edf::FORMAT,
    fit::FORMAT,
    cwa::FORMAT,
    atc::FORMAT,
    gt3x::FORMAT,
    xlsx::FORMAT,
    geneactiv::FORMAT,
    workout::FORMAT,
    health::FORMAT,
    table::FORMAT,
];

/// The first bytes of files that people try by mistake, and what to tell them.
const NOT_READ: [(&[u8], &str); 12] = [
    (b"PK\x03\x04", "an archive inside an archive. Unpack it first"),
    (b"\x1f\x8b", "an archive inside an archive. Unpack it first"),
    (b"\xfd7zXZ", "an xz archive. Unpack it first"),
    (b"7z\xbc\xaf", "a 7z archive. Unpack it first"),
    (b"BZh", "a bzip2 archive. Unpack it first"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet in Excel's old format. Save it as .xlsx or CSV and open that"),
    (b"%PDF", "a PDF, which holds no samples. Export the recording as CSV or EDF"),
    (b"<?xml", "XML, but not TCX, GPX or Apple Health's export, which are the kinds that Tactus reads"),
    (b"age-encryption", "an encrypted backup. Restore it in the app instead"),
    (b"SQLite format 3", "an SQLite database. Export the recording from it as CSV"),
    (b"MATLAB", "a MATLAB file, which is read only as part of a WFDB record, together with its .hea"),
    (b"version https://git-lfs", "a Git LFS pointer, which stands in for the file. Download the file itself"),
];
const HEAD_BYTES: usize = 2048;

/// What a format may look at to recognise a file.
pub(super) struct Probe<'a> {
    pub(super) files: &'a Files,
    pub(super) name: &'a str,
    /// In lower case.
    pub(super) extension: String,
    pub(super) head: Vec<u8>,
    /// The names inside it, if it is a zip archive.
    pub(super) members: Vec<String>,
}

impl<'a> Probe<'a> {
    pub(super) fn new(files: &'a Files, name: &'a str) -> Result<Self> {
        let mut stream = files.stream(name)?;
        let mut head = stream.peek(HEAD_BYTES)?;
        if head.is_empty() {
            refuse!("The file is {}.", if stream.is_cut { "cut off before its first sample" } else { "empty" });
        }
        let members = if head.starts_with(b"PK") { files.afresh().unzip(name)? } else { None };
        let members = members.map(|(_, names)| names).unwrap_or_default();
        if !members.is_empty() {
            // A member that is stored unpacked must not be taken for the archive itself.
            head.truncate(4);
        } else if text::is_wide(&head) && head.len() > 256 {
            let beginning = Lines::new(stream)?.beginning()?;
            head = if beginning.trim_start().starts_with(['<', '[', '{']) { beginning.into() } else { head };
        }
        Ok(Self { files, name, extension: split_extension(name).1, head, members })
    }

    pub(super) fn mentions(&self, text: &str) -> bool {
        self.head.windows(text.len()).any(|bytes| bytes == text.as_bytes())
    }

    pub(super) fn holds(&self, member: &str) -> bool {
        self.members.iter().any(|name| name == member)
    }

    /// What the file is, if it is of a kind that is not read.
    pub(super) fn foreign(&self) -> Option<&'static str> {
        let head = self.head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.head);
        let tidy: Vec<_> = head.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).take(3).collect();
        match () {
            () if self.holds("content.xml") => Some("an OpenDocument file. Save it as .xlsx or CSV and open that"),
            () if self.holds("manifest.json") && self.holds("documents.json") => Some("a backup. Restore it instead"),
            () if tidy.starts_with(b"{\"") || tidy.starts_with(b"[{\"") => {
                Some("JSON, but not a Fitbit's heart rate or steps, which is the kind that Tactus reads")
            }
            () => NOT_READ.iter().find(|(magic, _)| head.starts_with(magic)).map(|(_, what)| *what),
        }
    }
}

/// Whether a zip archive is one file of some format, as a workbook is, and not a folder of files.
pub(super) fn is_container(files: &Files, name: &str) -> bool {
    let is_one = |probe: Probe| probe.holds("content.xml") || FORMATS.iter().any(|format| (format.recognises)(&probe));
    Probe::new(&files.afresh(), name).is_ok_and(is_one)
}

/// Whether a file in a folder or an archive is worth trying.
pub(super) fn is_likely(name: &str) -> bool {
    let (stem, extension) = split_extension(base_name(name));
    let is_prose = stem.starts_with(['.', '~']) || ["readme", "license", "licence"].contains(&&*stem.to_lowercase());
    !is_prose && FORMATS.iter().any(|format| format.extensions.contains(&&*extension))
}

pub(super) fn open(files: &Files, name: &str, answers: &Answers) -> Result<Part> {
    let probe = Probe::new(files, name)?;
    match FORMATS.iter().find(|format| (format.recognises)(&probe)) {
        Some(format) => (format.open)(files, name, answers),
        None => refuse!("This is {}.", probe.foreign().unwrap_or("not a format that Tactus reads")),
    }
}
