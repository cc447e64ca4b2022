//! The folder of Parquet tables that a pull fills, and its record of what is already there.

use crate::parquet::{Samples, Table, Value};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry::{Occupied, Vacant};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;
use tactus_record::{Date, Gap, Item, Span, Start};
use tactus_study::{Code, Day, Event, Problem, RawPart, Upload, UploadFile};

const HOURS: [&str; 10] = [
    "int64 time (TIMESTAMP(MICROS,true))",
    "int64 utc_offset_min",
    "int64 recorded_s",
    "int64 worn_s",
    "int64 steps",
    "int64 battery_percent",
    "int64 heart_measured_s",
    "double heart_mean_bpm",
    "double heart_lowest_bpm",
    "double heart_highest_bpm",
];
const EVENTS: [&str; 5] = [
    "int64 time (TIMESTAMP(MICROS,true))",
    "int64 utc_offset_min",
    "binary kind (STRING)",
    "int64 started (TIMESTAMP(MICROS,true))",
    "binary activity (STRING)",
];

pub(super) struct Dataset {
    folder: PathBuf,
    /// Locked while a pull runs.
    _owner: File,
}

fn storage(error: io::Error) -> Problem {
    Problem::Storage(format!("The output cannot be written: {error}."))
}

impl Dataset {
    /// Refuses a folder that holds another study, whose codes would collide with this one's.
    pub(super) fn open(folder: PathBuf, study_id: &str) -> Result<Self, Problem> {
        fs::create_dir_all(folder.join("_pulled")).map_err(storage)?;
        let path = folder.join("_pulled/study");
        let mut owner = File::options().read(true).append(true).create(true).open(path).map_err(storage)?;
        if matches!(owner.try_lock(), Err(fs::TryLockError::WouldBlock)) {
            return Err(Problem::Storage("Another pull is writing to the output folder.".into()));
        }
        match io::read_to_string(&owner).map_err(storage)?.as_str() {
            "" => owner.write_all(study_id.as_bytes()).map_err(storage)?,
            known if known == study_id => {}
            _ => return Err(Problem::Storage("The output folder holds another study.".into())),
        }
        Ok(Self { folder, _owner: owner })
    }

    fn journal(&self, code: Code) -> PathBuf {
        self.folder.join(format!("_pulled/{code}"))
    }

    /// Those of a participant's files that have not been pulled in this version.
    pub(super) fn missing(&self, code: Code, mut files: Vec<UploadFile>) -> Vec<UploadFile> {
        let journal = fs::read_to_string(self.journal(code)).unwrap_or_default();
        let pulled: BTreeMap<_, _> = journal.lines().filter_map(|line| line.split_once(' ')).collect();
        let version_of = |file: &UploadFile| pulled.get(file.path.as_str())?.parse().ok();
        files.retain(|file| file.version.is_none() || file.version != version_of(file));
        files
    }

    pub(super) fn add(&self, file: &UploadFile, upload: &Upload) -> Result<(), Problem> {
        let tables = match upload {
            Upload::Day(day) => day_tables(day).map_err(storage)?,
            Upload::Raw(part) => sample_tables(part)?,
        };
        let save = || {
            // A part that holds nothing has been withdrawn.
            if tables.is_empty() {
                let days = fs::read_dir(self.folder.join(format!("samples/participant={}", file.code)));
                let paths =
                    days.into_iter().flatten().flatten().map(|day| day.path().join(format!("{}.parquet", file.stem())));
                paths.filter(|path| path.exists()).try_for_each(fs::remove_file)?;
            }
            for (table, date, bytes) in tables {
                let folder = self.folder.join(format!("{table}/participant={}/day={date}", file.code));
                // Renamed into place when whole, so that a query never meets half a file.
                let unfinished = folder.join(format!(".{}.tmp", file.stem()));
                fs::create_dir_all(&folder)?;
                let mut output = File::create(&unfinished)?;
                output.write_all(&bytes)?;
                output.sync_data()?;
                fs::rename(unfinished, folder.join(format!("{}.parquet", file.stem())))?;
            }
            let line = format!("{} {}\n", file.path, file.version.unwrap_or_default());
            File::options().append(true).create(true).open(self.journal(file.code))?.write_all(line.as_bytes())
        };
        save().map_err(storage)
    }
}

/// Each table's name, the day, and the file's bytes.
type Tables = Vec<(&'static str, Date, Vec<u8>)>;

fn day_tables(day: &Day) -> io::Result<Tables> {
    let mut hours = Table::new(Vec::new(), &HOURS)?;
    for hour in &day.hours {
        let counts = [Some(hour.recorded_s), Some(hour.worn_s), hour.steps, hour.battery_percent.map(u32::from)];
        let mut row = vec![Value::time(hour.start.time), Value::Int(hour.start.utc_offset_min.into())];
        row.extend(counts.map(Value::int));
        if let Some(heart) = hour.heart {
            row.push(Value::Int(heart.measured_s.into()));
            row.extend([heart.mean_bpm, heart.lowest_bpm, heart.highest_bpm].map(|bpm| Value::Float(bpm.into())));
        }
        hours.push(1, row)?;
    }
    let mut events = Table::new(Vec::new(), &EVENTS)?;
    for entry in &day.diary {
        let (kind, started, activity) = match &entry.event {
            Event::Swap { started } => ("swap", Some(*started), Value::Null),
            Event::Label { activity, prompted } => ("label", *prompted, Value::Text(activity)),
            Event::Skipped { prompted } => ("skipped", Some(*prompted), Value::Null),
        };
        let (time, offset) = (Value::time(entry.at.time), Value::Int(entry.at.utc_offset_min.into()));
        events.push(1, [time, offset, Value::Text(kind), started.map_or(Value::Null, Value::time), activity])?;
    }
    Ok(vec![("hours", day.date, hours.finish()?), ("events", day.date, events.finish()?)])
}

/// A part that crosses the wearer's midnight goes into both days.
fn sample_tables(part: &RawPart) -> Result<Tables, Problem> {
    let start = part.start();
    let days_of = |span: Span| {
        let date = |t_s| Date::of(start.time.plus_s(t_s), start.utc_offset_min).0;
        let midnight_s = move |day| Date(day).start(&|_| start.utc_offset_min).since_s(start.time);
        let days = date(span.start_s - 1.0)..=date(span.end_s + 1.0);
        days.map(move |day| (Date(day), Span::new(midnight_s(day), midnight_s(day + 1))))
    };
    let mut by_date = BTreeMap::new();
    let mut push = |date, item: Item| -> io::Result<()> {
        let samples = match by_date.entry(date) {
            Occupied(entry) => entry.into_mut(),
            Vacant(entry) => {
                let samples = entry.insert(Samples::new(Vec::new(), part.recording())?);
                let opening =
                    Start { time: Some(start.time), utc_offset_min: Some(start.utc_offset_min), simulated: false };
                [Item::Start(opening)]
                    .into_iter()
                    .chain(part.declarations())
                    .try_for_each(|item| samples.push(&item))?;
                samples
            }
        };
        samples.push(&item)
    };
    for page in part.pages() {
        for chunk in page? {
            let pieces = chunk.span().into_iter().flat_map(days_of).map(|(date, day)| (date, chunk.within(day)));
            for (date, piece) in pieces.filter(|(_, piece)| !piece.is_empty()) {
                push(date, Item::Samples(piece)).map_err(storage)?;
            }
        }
    }
    for gap in part.gaps() {
        for (date, day) in days_of(gap.span).filter(|(_, day)| day.overlaps(gap.span)) {
            let span = Span::new(gap.span.start_s.max(day.start_s), gap.span.end_s.min(day.end_s));
            push(date, Item::Gap(Gap { span, ..*gap })).map_err(storage)?;
        }
    }
    by_date.into_iter().map(|(date, samples)| Ok(("samples", date, samples.finish().map_err(storage)?))).collect()
}
