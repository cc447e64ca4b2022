//! Which files make up which recording.

use super::files::{Files, base_name};
use super::health::{self, Days, Maker};
use super::table::{empatica, polar};
use super::{Part, Reader, formats, join, wfdb};
use crate::error::{Error, Result};
use crate::{Answers, Topic};
use tactus_record::{Item, WallTime};

/// One recording, found but not yet read.
#[derive(Clone)]
pub struct Import {
    files: Files,
    /// The files to join, or why the recording cannot be reached.
    names: Result<Vec<String>>,
    name: String,
    bond: Bond,
    title: Option<String>,
    /// About the files beside it.
    warnings: Vec<String>,
}

/// Why several files are one recording.
#[derive(Clone, Copy)]
enum Bond {
    /// The user said so, and so each of them must open.
    Chosen,
    /// One app wrote them together. A file that cannot be read is left out with a warning.
    Session,
    /// A WFDB header, and then its annotation files.
    Annotated,
    Export(&'static Maker),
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
    /// The recording in one file that is not an archive of files.
    pub fn import(&self, name: &str) -> Import {
        self.joined(&[name.into()])
    }

    /// The files as one recording, each placed by its own date and time.
    pub fn joined(&self, names: &[String]) -> Import {
        self.bonded(names.into(), Bond::Chosen, None)
    }

    fn bonded(&self, names: Vec<String>, bond: Bond, title: Option<String>) -> Import {
        let name = names.first().cloned().unwrap_or_default();
        Import { files: self.afresh(), name, names: Ok(names), bond, title, warnings: Vec::new() }
    }

    /// The recordings among files that the user chose. Archives are opened, a WFDB header takes its signal files, and
    /// the files of one session or one health export are joined.
    pub fn find(&self, names: &[String]) -> Vec<Import> {
        let (mut loose, mut unpacked) = (Vec::new(), Vec::new());
        for name in names {
            let refused = |error| Import { names: Err(error), ..self.import(name) };
            match self.unzip(name) {
                Ok(Some((files, members))) if !formats::is_container(self, name) => {
                    let imports = files.group(&files.likely(&members));
                    let nothing = || Error::Refused("The archive holds no file of a kind that Tactus reads.".into());
                    unpacked.extend(imports.is_empty().then(|| refused(nothing())).into_iter().chain(imports));
                }
                Ok(_) => loose.push(name.clone()),
                Err(error) => unpacked.push(refused(error)),
            }
        }
        self.group(&loose).into_iter().chain(unpacked).collect()
    }

    /// The same among everything in a folder, where files of other kinds are passed over.
    pub fn find_in_folder(&self, names: &[String]) -> Vec<Import> {
        let archives = names.iter().filter(|name| split_extension(name).1 == "zip").cloned();
        self.find(&self.likely(names).into_iter().chain(archives).collect::<Vec<_>>())
    }

    /// A health export comes with hundreds of other tables, of which only ECGs are recordings.
    fn likely(&self, names: &[String]) -> Vec<String> {
        let makers: Vec<_> = names.iter().map(|name| health::maker_of(self, name)).collect();
        let mut present: Vec<_> = makers.iter().flatten().collect();
        present.sort_by_key(|maker| maker.name);
        present.dedup_by_key(|maker| maker.name);
        let is_beside = |name: &str| present.iter().any(|maker| (maker.is_beside)(&name.to_lowercase()));
        let is_export = names.iter().any(|name| health::marks_an_export(name) && is_beside(name));
        let is_likely = |name: &str| formats::is_likely(name) && !(is_export && is_beside(name));
        let kept = names.iter().zip(&makers).filter(|(name, maker)| maker.is_some() || is_likely(name));
        kept.map(|(name, _)| name.clone()).collect()
    }

    fn group(&self, names: &[String]) -> Vec<Import> {
        let (records, free) = wfdb::records(self, names);
        let (exports, free) = health::exports(self, free);
        let (wristbands, free) = empatica::sessions(self, free);
        let records = records.into_iter().map(|names| self.bonded(names, Bond::Annotated, None));
        let exports = exports.into_iter().map(|(maker, names)| {
            let title = (names.len() > 1 || maker.is_one_file).then(|| maker.name.into());
            self.bonded(names, Bond::Export(maker), title)
        });
        let wristbands = wristbands.into_iter().map(|(title, names)| self.bonded(names, Bond::Session, Some(title)));
        let others = polar::sessions(self, &free).into_iter().map(|names| self.bonded(names, Bond::Session, None));
        let mut imports: Vec<_> = records.chain(exports).chain(wristbands).chain(others).collect();
        imports.sort_by_cached_key(|import| names.iter().position(|name| *name == import.name));
        imports
    }
}

impl Import {
    /// Among several that were found together, the only one that opens. It warns of the others.
    pub fn only_readable(found: &[Self], answers: &Answers) -> Option<Self> {
        let (mut readable, mut warnings) = (None, Vec::new());
        for import in found.iter().filter(|_| found.len() > 1) {
            match (Self { files: import.files.afresh(), ..import.clone() }).read(answers) {
                // Columns that name no signal are some other table. Any other question is about a recording.
                Err(cause) if !matches!(&cause, Error::Unclear(question) if question.topic != Topic::Columns) => {
                    warnings.push(format!("{} is left out. {cause}", base_name(&import.name)))
                }
                _ if readable.is_some() => return None,
                _ => readable = Some(import),
            }
        }
        Some(Self { warnings, ..readable?.clone() })
    }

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
        let device = || is_joined.then(|| polar::device_in_name(stem)).flatten();
        self.title.clone().or_else(device).unwrap_or_else(|| stem.into())
    }

    /// Reads the header, which is when any question arises. It may be called again.
    pub fn read(&self, answers: &Answers) -> std::result::Result<Reader, Error> {
        let files = self.files.clone();
        let mut part = match (&self.names.clone()?[..], self.bond) {
            (names, Bond::Export(maker)) => health::open(&files, maker, names)?,
            ([name], _) => formats::open(&files, name, answers)?,
            ([header, annotations @ ..], Bond::Annotated) => {
                wfdb::open_annotated(&files, header, annotations, answers)?
            }
            (names, bond) => open_together(&files, names, answers, matches!(bond, Bond::Session))?,
        };
        part.opening.extend(self.warnings.iter().cloned().map(Item::Warning));
        Reader::new(files, part)
    }

    /// The figures of each day, if this is a health export that has any. It takes little memory however long it is.
    ///
    /// `utc_offset_min` gives the wearer's offset at an instant, for exports that do not. `progress` goes from 0 to 1.
    pub fn days(
        &self,
        utc_offset_min: &dyn Fn(WallTime) -> i32,
        progress: &dyn Fn(f64),
    ) -> std::result::Result<Option<Days>, Error> {
        let Bond::Export(maker) = self.bond else { return Ok(None) };
        let days = health::days(&self.files, maker, &self.names.clone()?, utc_offset_min, progress)?;
        Ok(Some(days).filter(|days| !days.days.is_empty()))
    }
}

fn open_together(files: &Files, names: &[String], answers: &Answers, may_leave_out: bool) -> Result<Part> {
    let (mut parts, mut causes) = (Vec::new(), Vec::new());
    for name in names {
        match formats::open(files, name, answers) {
            Ok(part) => parts.push(part),
            Err(Error::Refused(cause)) => causes.push((base_name(name), cause)),
            Err(question) => return Err(question),
        }
    }
    if let Some((name, cause)) = causes.first().filter(|_| parts.is_empty() || !may_leave_out) {
        return Err(Error::Refused(format!("{name}: {cause}")));
    }
    let mut part = join::join(parts)?;
    part.opening.extend(causes.iter().map(|(name, cause)| Item::Warning(format!("{name} is left out. {cause}"))));
    Ok(part)
}
