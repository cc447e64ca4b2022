//! From paths and flags to a recording's items.

use clap::builder::PossibleValuesParser;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tactus_formats::{Answers, Error, Files, Import, Question, Topic};
use tactus_record::Item;

/// Google's Takeout has its files three folders down.
const MAX_DEPTH: usize = 4;

/// What a file may leave unclear. Each flag overrides what the file says.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Reading {
    /// A name for each column or signal, such as t_s,ecg_uv,-,ppg; "-" leaves one out
    #[arg(long, value_name = "NAMES", allow_hyphen_values = true)]
    columns: Option<String>,
    /// A table's samples a second, in place of its times
    #[arg(long, value_name = "HZ", value_parser = rate)]
    rate: Option<String>,
    /// The unit of a table's times
    #[arg(long, value_name = "UNIT", value_parser = one_of(Topic::TimeUnit), ignore_case = true)]
    time_unit: Option<String>,
    /// The unit of the ECG; raw is not calibrated
    #[arg(long, value_name = "UNIT", value_parser = one_of(Topic::EcgUnit), ignore_case = true)]
    ecg_unit: Option<String>,
    /// The unit of acceleration
    #[arg(long, value_name = "UNIT", value_parser = one_of(Topic::AccelerationUnit), ignore_case = true)]
    acceleration_unit: Option<String>,
    /// The unit of beat intervals
    #[arg(long, value_name = "UNIT", value_parser = one_of(Topic::IntervalUnit), ignore_case = true)]
    rr_unit: Option<String>,
    /// How to read a date such as 01/02/03
    #[arg(long, value_name = "ORDER", value_parser = one_of(Topic::DateOrder), ignore_case = true)]
    date_order: Option<String>,
    /// The decimal mark
    #[arg(long, value_name = "MARK", value_parser = one_of(Topic::Decimal), ignore_case = true)]
    decimal: Option<String>,
    /// Part of the name of the recording to take from an archive or folder that holds several
    #[arg(long, value_name = "NAME")]
    recording: Option<String>,
}

fn one_of(topic: Topic) -> PossibleValuesParser {
    PossibleValuesParser::new(topic.answers())
}

fn rate(text: &str) -> Result<String, &'static str> {
    let is_rate = text.parse().is_ok_and(|rate_hz: f64| rate_hz.is_finite() && rate_hz > 0.0);
    is_rate.then(|| text.into()).ok_or("give a number above zero, such as 250")
}

pub(crate) type Items = Box<dyn Iterator<Item = Result<Item, String>>>;

impl Reading {
    fn flags(&self) -> [(Topic, &'static str, &Option<String>); 8] {
        [
            (Topic::Columns, "--columns", &self.columns),
            (Topic::Rate, "--rate", &self.rate),
            (Topic::TimeUnit, "--time-unit", &self.time_unit),
            (Topic::EcgUnit, "--ecg-unit", &self.ecg_unit),
            (Topic::AccelerationUnit, "--acceleration-unit", &self.acceleration_unit),
            (Topic::IntervalUnit, "--rr-unit", &self.rr_unit),
            (Topic::DateOrder, "--date-order", &self.date_order),
            (Topic::Decimal, "--decimal", &self.decimal),
        ]
    }

    fn answers(&self) -> Answers {
        self.flags().into_iter().filter_map(|(topic, _, answer)| Some((topic, answer.clone()?))).collect()
    }

    /// The one recording that the paths hold. Several files are joined.
    pub(crate) fn find(&self, paths: &[impl AsRef<Path>]) -> Result<Import, String> {
        let names: Vec<_> = paths.iter().map(|path| path.as_ref().to_string_lossy().into_owned()).collect();
        let files = disk(paths)?;
        let mut found = match paths {
            [folder] if folder.as_ref().is_dir() => in_folder(&files, folder.as_ref())?,
            _ => files.find(&names),
        };
        if paths.len() > 1 && found.len() > 1 {
            return Ok(files.joined(&names));
        }
        if let Some(wanted) = &self.recording {
            let is_exact = found.iter().any(|import| import.title() == *wanted);
            found.retain(|import| if is_exact { import.title() == *wanted } else { import.file().contains(wanted) });
        }
        if let Some(import) = Import::only_readable(&found, &self.answers()) {
            return Ok(import);
        }
        match &found[..] {
            [import] => Ok(import.clone()),
            [] if self.recording.is_some() => Err("No recording in it has the name given by --recording.".into()),
            [] => Err("The folder holds no file of a kind that Tactus reads.".into()),
            several => {
                // A folder's own path tells its files no further apart.
                let folder =
                    format!("{}{}", names[0].trim_end_matches(std::path::is_separator), std::path::MAIN_SEPARATOR);
                let names: Vec<_> =
                    several.iter().take(10).map(|import| import.file().trim_start_matches(&folder)).collect();
                Err(format!(
                    "It holds {} recordings ({}). Choose one with --recording.",
                    several.len(),
                    names.join(", ")
                ))
            }
        }
    }

    /// A question becomes an error that names its flag, or a warning where there is a safe way to go on.
    pub(crate) fn items(&self, import: &Import) -> Result<Items, String> {
        let (mut answers, mut warnings) = (self.answers(), Vec::new());
        let mut reader = loop {
            match import.read(&answers) {
                Ok(reader) => break reader.map(|item| item.map_err(|error| error.to_string())),
                Err(Error::Refused(cause)) => return Err(cause),
                Err(Error::Unclear(question)) => {
                    let advice = self.advice(&question);
                    let fallback = question.fallback.filter(|_| !answers.contains_key(&question.topic));
                    let fallback = fallback.ok_or_else(|| advice.clone())?;
                    warnings.push(Ok(Item::Warning(format!("{advice} It is read as {fallback}."))));
                    answers.insert(question.topic, fallback);
                }
            }
        };
        Ok(Box::new(reader.next().into_iter().chain(warnings).chain(reader)))
    }

    fn advice(&self, question: &Question) -> String {
        let flag = self.flags().into_iter().find(|flag| flag.0 == question.topic).map_or("", |flag| flag.1);
        let answers: Vec<_> = question.topic.answers().collect();
        let how = match question.topic {
            Topic::Columns => format!("Name them in order with {flag}, such as {flag} t_s,ecg_mv,-"),
            Topic::Rate => format!("Give it in Hz with {flag}"),
            _ => format!("Give it with {flag} {}", answers.join("|")),
        };
        format!("{} {how}.", question.text)
    }
}

/// The readers go over a file's start twice, so what comes through a pipe is held in memory.
fn disk(paths: &[impl AsRef<Path>]) -> Result<Files, String> {
    let mut given = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        let is_pipe = path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir());
        let piped = is_pipe.then(|| drain(path)).transpose().map_err(|error| format!("It cannot be read: {error}."))?;
        given.push((path.to_owned(), piped));
    }
    Ok(Files::new(move |name| match given.iter().find(|(path, _)| path.to_string_lossy() == name) {
        Some((_, Some(bytes))) => Ok(Box::new(Cursor::new(bytes.clone()))),
        Some((path, None)) => Ok(Box::new(File::open(path)?)),
        None if Path::new(name).metadata()?.is_file() => Ok(Box::new(File::open(name)?)),
        None => Err(io::Error::other("it is not a file")),
    }))
}

fn drain(pipe: &Path) -> io::Result<Arc<[u8]>> {
    const MAX_BYTES: u64 = 256 << 20;
    let mut bytes = Vec::new();
    if File::open(pipe)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(io::Error::other(format!("a pipe may give {} MB at most, so save it as a file", MAX_BYTES >> 20)));
    }
    Ok(bytes.into())
}

/// Everything that the paths hold, however deep.
pub(crate) fn everything_in(paths: &[PathBuf]) -> Result<Vec<Import>, String> {
    let files = disk(paths)?;
    match paths {
        [folder] if folder.is_dir() => Ok(files.find_in_folder(&names_in(folder, MAX_DEPTH)?)),
        _ => Ok(files.find(&paths.iter().map(|path| path.to_string_lossy().into_owned()).collect::<Vec<_>>())),
    }
}

/// The folders inside it are searched only if it has no recording itself.
fn in_folder(files: &Files, folder: &Path) -> Result<Vec<Import>, String> {
    let own = files.find_in_folder(&names_in(folder, 0)?);
    Ok(if own.is_empty() { files.find_in_folder(&names_in(folder, MAX_DEPTH)?) } else { own })
}

fn names_in(folder: &Path, depth: usize) -> Result<Vec<String>, String> {
    let entries = folder.read_dir().map_err(|error| format!("The folder cannot be read: {error}."))?;
    let mut names = Vec::new();
    for entry in entries.flatten() {
        if entry.path().is_file() {
            names.push(entry.path().to_string_lossy().into_owned());
        } else if depth > 0 && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            names.extend(names_in(&entry.path(), depth - 1).unwrap_or_default());
        }
    }
    names.sort();
    Ok(names)
}
