//! Withings' export. Its `raw_` tables have a start, then a list of durations and a list of values in each row.

use super::{Fact, Kind, Maker, Moment, Row, Sink, each_row, stem};
use crate::calendar::DateOrder;
use crate::error::{Result, refuse};
use crate::read::files::{Files, base_name};
use crate::read::formats::Probe;
use crate::read::table::Separator;
use crate::read::text::Lines;
use tactus_record::Signal;

pub(super) const MAKER: Maker = Maker {
    name: "Withings",
    is_one_file: false,
    is_beside: |path| path.ends_with(".csv") || base_name(path) == "readme.txt",
    may_hold: |name| name.ends_with(".csv") && (listed_kind(name).is_some() || ["sleep", "bp"].contains(&&*stem(name))),
    recognises,
    read,
};

/// Only its name says what a table of lists holds.
fn listed_kind(name: &str) -> Option<Kind> {
    let stem = stem(name);
    let signal = stem.split(|c: char| !c.is_alphanumeric()).find_map(|word| match word {
        "hr" => Some(Signal::HeartRate),
        "steps" => Some(Signal::Steps),
        "spo2" => Some(Signal::Spo2),
        _ => None,
    });
    signal.filter(|_| !stem.contains("quality")).map(Kind::Reading)
}

fn is_header(line: &str) -> bool {
    let cells = Separator::first_in(line).cells(line);
    cells.len() > 1 && cells.iter().any(|cell| ["start", "date", "from"].contains(&cell.as_str()))
}

fn recognises(probe: &Probe) -> bool {
    let head = probe.files.stream(probe.name).and_then(Lines::new).and_then(|lines| lines.head(512));
    let header = head.unwrap_or_default().iter().map(|line| line.to_lowercase()).find(|line| is_header(line));
    let cells = header.map(|line| Separator::first_in(&line).cells(&line)).unwrap_or_default();
    let has = |name: &str| cells.iter().any(|cell| cell == name);
    match &*stem(probe.name) {
        "aggregates_steps" => has("value"),
        "sleep" => has("light (s)"),
        "bp" => has("systolic") && has("heart rate") && has("comments"),
        _ => ["start", "duration", "value"].into_iter().all(has) && probe.mentions("["),
    }
}

fn read(files: &Files, name: &str, sink: &mut Sink) -> Result<()> {
    let moment = |row: &Row, name| Moment::parse(row.text(name), DateOrder::Ymd, false);
    let dated = |row: &Row, kind, name| Some(Fact::new(kind, moment(row, "date")?, row.number(name)?));
    let night = |row: &Row| {
        let (at, end) = (moment(row, "from")?, moment(row, "to")?);
        let asleep_s = ["light (s)", "deep (s)", "rem (s)"].iter().filter_map(|stage| row.number(stage)).sum();
        Some(Fact { length_s: end.unix_s - at.unix_s, ..Fact::new(Kind::Asleep, at, asleep_s) })
    };
    let (table, listed) = (stem(name), listed_kind(name));
    each_row(files, name, is_header, sink, &|row, sink| match (&*table, listed) {
        ("aggregates_steps", _) => sink.push(dated(row, Kind::DaySteps, "value")),
        ("sleep", _) => sink.push(night(row)),
        ("bp", _) if row.text("systolic").is_empty() => Ok(()),
        ("bp", _) => {
            sink.push(dated(row, Kind::Systolic, "systolic"))?;
            sink.push(dated(row, Kind::Diastolic, "diastolic"))
        }
        (_, Some(kind)) => {
            let Some(mut at) = moment(row, "start") else { return sink.push(None) };
            let list = |name| row.text(name).trim_matches(['[', ']']).split(',').map(|cell| cell.trim().parse().ok());
            for (length_s, value) in list("duration").zip(list("value")) {
                let Some(length_s) = length_s else { return sink.push(None) };
                sink.push(value.map(|value| Fact { length_s, ..Fact::new(kind, at, value) }))?;
                at.unix_s += length_s;
            }
            Ok(())
        }
        _ => refuse!("Only its name says what a Withings table holds, and this one's has none of hr, steps and spo2."),
    })
}
