//! Which files make up which recording, and what format each is in.

use super::files::{Files, base_name};
use super::{Part, Reader, edf, join::join, table, wfdb};
use crate::Answers;
use crate::error::{Error, Result, refuse};

/// What an archive or a folder may hold that is worth trying.
const RECORDING_EXTENSIONS: [&str; 9] = ["csv", "tsv", "txt", "hrm", "edf", "bdf", "rec", "hea", "rr"];
const WFDB_EXTENSIONS: [&str; 4] = ["dat", "mat", "atr", "qrs"];
/// The first bytes of files that people try by mistake, and what to tell them.
const OTHER_FORMATS: [(&[u8], &str); 9] = [
    (b"PK\x03\x04", "an archive inside an archive. Unpack it first"),
    (b"\x1f\x8b", "an archive inside an archive. Unpack it first"),
    (b"\xfd7zXZ", "an xz archive. Unpack it first"),
    (b"7z\xbc\xaf", "a 7z archive. Unpack it first"),
    (b"BZh", "a bzip2 archive. Unpack it first"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet. Save it as CSV and open that"),
    (b"%PDF", "a PDF, which holds no samples. Export the recording as CSV or EDF"),
    (b"<?xml", "XML, which Tactus does not read. Export the recording as CSV or EDF"),
    (b"age-encryption", "an encrypted backup. Restore it in the app instead"),
];

/// One recording, found but not yet read.
#[derive(Clone)]
pub struct Import {
    files: Files,
    /// The files to join, or why the recording cannot be reached.
    names: Result<Vec<String>>,
    name: String,
}

/// A name without `.gz`, split before its extension, which is put in lower case.
pub(crate) fn split_extension(name: &str) -> (&str, String) {
    match name.rsplit_once('.').filter(|(_, extension)| base_name(extension) == *extension) {
        Some((stem, extension)) if extension.eq_ignore_ascii_case("gz") => split_extension(stem),
        Some((stem, extension)) => (stem, extension.to_lowercase()),
        None => (name, String::new()),
    }
}

impl Files {
    /// The recording in one file that is not a zip archive.
    pub fn import(&self, name: &str) -> Import {
        self.joined(&[name.into()])
    }

    /// The files as one recording, each placed by its own date and time.
    pub fn joined(&self, names: &[String]) -> Import {
        Import { files: self.afresh(), name: names.first().cloned().unwrap_or_default(), names: Ok(names.into()) }
    }

    /// The recordings among files that the user chose. Archives are opened, a WFDB header takes its signal files, and
    /// the files of a Polar Sensor Logger session are joined.
    pub fn find(&self, names: &[String]) -> Vec<Import> {
        let (mut loose, mut unpacked) = (Vec::new(), Vec::new());
        for name in names {
            let found = self.unzip(name).map(|archive| archive.map(|(files, names)| files.group(&likely(&names))));
            let refused = |error| Import { names: Err(error), ..self.import(name) };
            match found {
                Ok(None) => loose.push(name.clone()),
                Ok(Some(imports)) if imports.is_empty() => {
                    unpacked.push(refused(Error::Refused("The archive holds no CSV, text, EDF or WFDB file.".into())));
                }
                Ok(Some(imports)) => unpacked.extend(imports),
                Err(error) => unpacked.push(refused(error)),
            }
        }
        self.group(&loose).into_iter().chain(unpacked).collect()
    }

    /// The same among everything in a folder, where files of other kinds are passed over.
    pub fn find_in_folder(&self, names: &[String]) -> Vec<Import> {
        let archives = names.iter().filter(|name| split_extension(name).1 == "zip").cloned();
        self.find(&likely(names).into_iter().chain(archives).collect::<Vec<_>>())
    }

    fn group(&self, names: &[String]) -> Vec<Import> {
        let mut claimed = std::collections::HashSet::new();
        for header in names.iter().filter(|name| split_extension(name).1 == "hea") {
            let folder = &header[..header.len() - base_name(header).len()];
            let stem = base_name(split_extension(header).0);
            let own = WFDB_EXTENSIONS.map(|extension| format!("{stem}.{extension}"));
            let companions = wfdb::companions(self, header).into_iter().chain(own);
            let paths = companions.map(|file| format!("{folder}{file}").to_lowercase());
            claimed.extend(paths.filter(|path| *path != header.to_lowercase()));
        }
        let is_free = |name: &&String| !claimed.contains(name.to_lowercase().trim_end_matches(".gz"));
        let free: Vec<_> = names.iter().filter(is_free).cloned().collect();
        table::polar::sessions(self, &free).iter().map(|names| self.joined(names)).collect()
    }
}

fn likely(names: &[String]) -> Vec<String> {
    let is_likely = |name: &&String| {
        let (stem, extension) = split_extension(base_name(name));
        let is_prose = stem.starts_with('.') || ["readme", "license", "licence"].contains(&&*stem.to_lowercase());
        RECORDING_EXTENSIONS.contains(&&*extension) && !is_prose
    };
    names.iter().filter(is_likely).cloned().collect()
}

impl Import {
    /// The name of its first file; inside an archive, the member's.
    pub fn file(&self) -> &str {
        &self.name
    }

    /// The files that reading it has opened, companions included.
    pub fn files_read(&self) -> Vec<String> {
        self.files.opened()
    }

    /// What to call the recording.
    pub fn title(&self) -> String {
        let stem = base_name(split_extension(&self.name).0);
        let is_joined = self.names.as_ref().is_ok_and(|names| names.len() > 1);
        is_joined.then(|| table::polar::device_in_name(stem)).flatten().unwrap_or_else(|| stem.into())
    }

    /// Reads the header, which is when any question arises. It may be called again.
    pub fn read(&self, answers: &Answers) -> std::result::Result<Reader, Error> {
        let files = self.files.clone();
        let part = match &self.names.clone()?[..] {
            [name] => open(&files, name, answers)?,
            names => {
                let parts = names.iter().map(|name| {
                    open(&files, name, answers).map_err(|error| match error {
                        Error::Refused(cause) => Error::Refused(format!("{}: {cause}", base_name(name))),
                        question => question,
                    })
                });
                join(parts.collect::<Result<_>>()?)?
            }
        };
        Reader::new(files, part)
    }
}

fn open(files: &Files, name: &str, answers: &Answers) -> Result<Part> {
    let mut stream = files.stream(name)?;
    let (stem, extension) = split_extension(name);
    if WFDB_EXTENSIONS.contains(&&*extension) {
        let header = format!("{stem}.hea");
        if files.stream(&header).is_ok() {
            return wfdb::open(files, &header, answers);
        }
    }
    let head = stream.peek(256)?;
    if head.is_empty() {
        refuse!("The file is {}.", if stream.is_cut { "cut off before its first sample" } else { "empty" });
    }
    if let Some((_, what)) = OTHER_FORMATS.iter().find(|(magic, _)| head.starts_with(magic)) {
        refuse!("This is {what}.");
    }
    match &*extension {
        "hea" => wfdb::open(files, name, answers),
        _ if edf::is_edf(&head) => edf::open(stream, answers),
        "edf" | "bdf" => refuse!("The file does not begin with an EDF or BDF header."),
        _ if WFDB_EXTENSIONS.contains(&&*extension) && head.iter().any(|byte| *byte < b'\t') => {
            refuse!("This is part of a WFDB record. Open it together with {}.hea.", base_name(stem))
        }
        _ => table::open(files, name, answers),
    }
}
