//! Exports of a phone's or a maker's whole health record, which may hold years.
//!
//! Each maker's reader gives [`Fact`]s. From those come either the figures of each day, or a recording of the last weeks.

mod apple;
mod days;
mod fitbit;
mod samsung;
mod withings;

pub use days::{Day, Days};

use super::Part;
use super::files::{Files, base_name};
use super::formats::{Format, Probe};
use super::import::split_extension;
use super::readings::Readings;
use super::table::Separator;
use super::text::Lines;
use crate::Answers;
use crate::calendar::{DAY_S, DateOrder, parse_date, parse_start};
use crate::error::{Error, Result, refuse};
use crate::limits::MAX_DAYS;
use std::collections::BTreeMap;
use tactus_record::{Item, Signal, Site, WallTime};

pub(super) const FORMAT: Format =
    Format { extensions: &[], recognises: |probe| recognise(probe).is_some(), open: open_one };

const MAKERS: [&Maker; 4] = [&apple::MAKER, &fitbit::MAKER, &samsung::MAKER, &withings::MAKER];

pub(super) struct Maker {
    pub(super) name: &'static str,
    /// Its whole export is one file, so two files are two exports.
    pub(super) is_one_file: bool,
    /// Whether a path, in lower case, is one of the export's other files, which hold no recording.
    pub(super) is_beside: fn(&str) -> bool,
    /// Whether a name, in lower case and without its folders, could be that of a file that it reads.
    may_hold: fn(&str) -> bool,
    recognises: fn(&Probe) -> bool,
    read: fn(&Files, &str, &mut Sink) -> Result<()>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// In the signal's own unit.
    Reading(Signal),
    /// The maker's own figures for a whole day.
    DaySteps,
    RestingBpm,
    Systolic,
    Diastolic,
    /// The seconds of sleep between the fact's start and its end.
    Asleep,
}

#[derive(Clone, Copy)]
struct Moment {
    unix_s: f64,
    /// The wearer's, if the export says. A bare clock reading is taken as UTC with an offset of zero.
    utc_offset_min: Option<i32>,
}

impl Moment {
    /// A date with or without a time. `is_utc` says what one without a zone is.
    fn parse(text: &str, order: DateOrder, is_utc: bool) -> Option<Self> {
        let start = parse_start(text, order);
        let unix_s = start.time.map(|time| time.since_s(WallTime::default())).or_else(|| parse_date(text, order))?;
        Some(Self { unix_s, utc_offset_min: start.utc_offset_min.or((!is_utc).then_some(0)) })
    }
}

#[derive(Clone, Copy)]
struct Fact {
    kind: Kind,
    at: Moment,
    length_s: f64,
    value: f64,
    /// Tells the devices apart. A phone and a watch count the same steps.
    source: u8,
}

impl Fact {
    fn new(kind: Kind, at: Moment, value: f64) -> Self {
        Self { kind, at, length_s: 0.0, value, source: 0 }
    }
}

/// Where a maker's reader puts what it finds.
struct Sink<'a> {
    take: &'a mut dyn FnMut(Fact) -> Result<()>,
    /// Heart rates are most of an export, and no day's figure rests on them.
    wants_heart_rate: bool,
    progress: &'a dyn Fn(),
    warnings: &'a mut Vec<String>,
}

impl Sink<'_> {
    /// Nothing stands for a record that should have been a fact and could not be read.
    fn push(&mut self, fact: Option<Fact>) -> Result<()> {
        /// From 1971 to 2100.
        const DATED_S: std::ops::Range<f64> = 3.2e7..4.1e9;
        let is_sound = |fact: &Fact| {
            DATED_S.contains(&fact.at.unix_s) && (0.0..1e7).contains(&fact.length_s) && fact.value.abs() < 1e7
        };
        match fact.filter(is_sound) {
            Some(fact) => return (self.take)(fact),
            None => self.warn("Some of the export's records cannot be read, and are left out."),
        }
        Ok(())
    }

    fn warn(&mut self, text: &str) {
        if self.warnings.len() < 20 && !self.warnings.iter().any(|known| known == text) {
            self.warnings.push(text.into());
        }
    }
}

fn recognise(probe: &Probe) -> Option<&'static Maker> {
    MAKERS.into_iter().find(|maker| probe.members.is_empty() && (maker.recognises)(probe))
}

/// The maker whose export a file is part of, if Tactus reads that part.
pub(super) fn maker_of(files: &Files, name: &str) -> Option<&'static Maker> {
    let lower = base_name(name).to_lowercase();
    let is_candidate = MAKERS.iter().any(|maker| (maker.may_hold)(lower.trim_end_matches(".gz")));
    is_candidate.then(|| recognise(&Probe::new(&files.afresh(), name).ok()?)).flatten()
}

/// Whether a name is one that only a whole export has, so that the files around it are not the user's own tables.
pub(super) fn marks_an_export(name: &str) -> bool {
    let marks = ["export_cda.xml", "apple_health_export", "fitbit/", "user-site-export", "com.samsung.", "aggregates_"];
    marks.iter().any(|mark| name.to_lowercase().contains(mark))
}

type Export = (&'static Maker, Vec<String>);

/// The exports among some names, and the names that are left.
pub(super) fn exports(files: &Files, names: Vec<String>) -> (Vec<Export>, Vec<String>) {
    let (mut exports, mut others) = (Vec::<Export>::new(), Vec::new());
    for name in names {
        match maker_of(files, &name) {
            Some(maker) => match exports.iter_mut().find(|known| known.0.name == maker.name && !maker.is_one_file) {
                Some((_, known)) => known.push(name),
                None => exports.push((maker, vec![name])),
            },
            None => others.push(name),
        }
    }
    (exports, others)
}

/// One file of many that cannot be read is left out with a warning.
fn read_one(files: &Files, maker: &Maker, name: &str, is_alone: bool, sink: &mut Sink) -> Result<()> {
    match (maker.read)(files, name, sink) {
        Err(Error::Refused(cause)) if !is_alone => {
            sink.warn(&format!("{} is not read whole. {cause}", base_name(name)))
        }
        outcome => outcome?,
    }
    Ok(())
}

pub(super) fn days(
    files: &Files,
    maker: &'static Maker,
    names: &[String],
    utc_offset_min: &dyn Fn(WallTime) -> i32,
    progress: &dyn Fn(f64),
) -> Result<Days> {
    let (mut tally, mut warnings) = (days::Tally::default(), Vec::new());
    for (index, name) in names.iter().enumerate() {
        let files = files.afresh();
        let progress = &|| progress((index as f64 + files.progress()) / names.len() as f64);
        let take = &mut |fact| tally.take(fact, utc_offset_min);
        let mut sink = Sink { take, wants_heart_rate: false, progress, warnings: &mut warnings };
        read_one(&files, maker, name, names.len() == 1, &mut sink)?;
        progress();
    }
    Ok(Days { source: maker.name, days: tally.finish(), warnings })
}

fn open_one(files: &Files, name: &str, _: &Answers) -> Result<Part> {
    let Some(maker) = recognise(&Probe::new(files, name)?) else { refuse!("This is not a health export.") };
    open(files, maker, &[name.into()])
}

/// The readings of the last weeks, as many as one recording holds.
pub(super) fn open(files: &Files, maker: &Maker, names: &[String]) -> Result<Part> {
    const KEPT_S: f64 = (MAX_DAYS - 2.0) * DAY_S;
    const TIDY_EVERY: usize = 1 << 18;
    let (mut readings, mut warnings, mut steps) = (Readings::default(), Vec::new(), Vec::<Fact>::new());
    let (mut newest, mut oldest_s, mut count) = (None::<Moment>, f64::MAX, 0usize);
    let take = &mut |fact: Fact| {
        let Kind::Reading(signal) = fact.kind else { return Ok(()) };
        let newest = newest.get_or_insert(fact.at);
        *newest = if fact.at.unix_s > newest.unix_s { fact.at } else { *newest };
        let from_s = newest.unix_s - KEPT_S;
        (oldest_s, count) = (oldest_s.min(fact.at.unix_s), count + 1);
        if count.is_multiple_of(TIDY_EVERY) {
            readings.drop_before(from_s);
            steps.retain(|fact| fact.at.unix_s >= from_s);
        }
        match signal {
            _ if fact.at.unix_s < from_s => {}
            Signal::Steps if steps.len() < crate::limits::MAX_READINGS && fact.length_s <= DAY_S => steps.push(fact),
            Signal::Steps => {}
            _ => readings.push(signal, fact.at.unix_s, fact.value)?,
        }
        Ok(())
    };
    let mut sink = Sink { take, wants_heart_rate: true, progress: &|| (), warnings: &mut warnings };
    names.iter().try_for_each(|name| read_one(files, maker, name, names.len() == 1, &mut sink))?;
    for fact in of_busiest_source(steps) {
        readings.push(Signal::Steps, fact.at.unix_s + fact.length_s, fact.value)?;
    }
    let from_s = newest.map_or(0.0, |newest| newest.unix_s - KEPT_S);
    readings.drop_before(from_s);
    readings.warnings = warnings;
    let offset_min = newest.and_then(|newest| newest.utc_offset_min).unwrap_or(0);
    let mut part = readings.into_part(maker.name, Site::Unknown, Some(offset_min))?;
    part.opening.extend((oldest_s < from_s).then(|| {
        let (all, kept) = ((from_s + KEPT_S - oldest_s) / DAY_S, KEPT_S / DAY_S);
        Item::Warning(format!(
            "The export spans {all:.0} days, which is too long for one recording. This is the last {kept}."
        ))
    }));
    Ok(part)
}

/// The steps of each hour from the one device that counted most in it.
fn of_busiest_source(mut steps: Vec<Fact>) -> Vec<Fact> {
    let hour = |fact: &Fact| (fact.at.unix_s / 3600.0) as i64;
    let mut totals = BTreeMap::<_, f64>::new();
    steps.iter().for_each(|fact| *totals.entry((hour(fact), fact.source)).or_default() += fact.value);
    steps.retain(|fact| {
        let rivals = totals.range((hour(fact), 0)..=(hour(fact), u8::MAX));
        rivals.max_by(|one, other| one.1.total_cmp(other.1)).is_some_and(|((_, source), _)| *source == fact.source)
    });
    steps
}

/// A file's name in lower case, without folders or ending.
fn stem(name: &str) -> String {
    split_extension(base_name(name)).0.to_lowercase()
}

/// One row of a maker's table.
struct Row<'a> {
    header: &'a [String],
    cells: Vec<String>,
}

impl Row<'_> {
    /// The cell under a name, or under a dotted name that ends in it.
    fn text(&self, name: &str) -> &str {
        let column = self.header.iter().position(|known| known.rsplit('.').next() == Some(name));
        column.and_then(|column| self.cells.get(column)).map_or("", String::as_str)
    }

    fn number(&self, name: &str) -> Option<f64> {
        self.text(name).replace(',', ".").parse().ok()
    }
}

/// Goes through the rows below the first line that `is_header`.
fn each_row(
    files: &Files,
    name: &str,
    is_header: fn(&str) -> bool,
    sink: &mut Sink,
    take: &dyn Fn(&Row, &mut Sink) -> Result<()>,
) -> Result<()> {
    let (mut lines, mut layout) = (Lines::new(files.stream(name)?)?, None);
    while let Some(line) = lines.next()? {
        match &layout {
            Some((separator, header)) => {
                let row = Row { header: Vec::as_slice(header), cells: Separator::cells(*separator, &line.text) };
                if !row.cells.is_empty() && !is_header(&line.text.to_lowercase()) {
                    take(&row, sink)?;
                }
            }
            None if is_header(&line.text.to_lowercase()) => {
                let separator = Separator::first_in(&line.text);
                layout = Some((separator, separator.cells(&line.text.to_lowercase())));
            }
            None => {}
        }
        if line.number.is_multiple_of(4096) {
            (sink.progress)();
        }
    }
    if lines.is_cut() {
        sink.warn(super::CUT_OFF);
    }
    Ok(())
}
