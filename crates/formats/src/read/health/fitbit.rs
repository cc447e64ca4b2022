//! Fitbit's export, as Google Takeout gives it: a JSON file for each measure and each day, month or year.

use super::{Fact, Kind, Maker, Moment, Sink, stem};
use crate::calendar::DateOrder;
use crate::error::{Result, refuse};
use crate::limits::MAX_RECORD_BYTES;
use crate::read::files::Files;
use crate::read::formats::Probe;
use crate::read::text::Lines;
use serde_json::Value;
use tactus_record::Signal;

pub(super) const MAKER: Maker = Maker {
    name: "Fitbit",
    is_one_file: false,
    is_beside: |path| path.contains("fitbit/") || path.contains("user-site-export"),
    may_hold: |name| name.ends_with(".json") && (kind_by_name(name).is_some() || name.contains("fitbit")),
    recognises,
    read,
};

/// Steps look like calories and distance, so only their file's name tells them apart.
fn kind_by_name(name: &str) -> Option<Kind> {
    match stem(name).split('-').next()? {
        "heart_rate" => Some(Kind::Reading(Signal::HeartRate)),
        "steps" => Some(Kind::Reading(Signal::Steps)),
        "resting_heart_rate" => Some(Kind::RestingBpm),
        "sleep" => Some(Kind::Asleep),
        _ => None,
    }
}

fn recognises(probe: &Probe) -> bool {
    let is_dated = probe.mentions("\"dateTime\"") || probe.mentions("\"dateOfSleep\"");
    is_dated && (probe.mentions("\"bpm\"") || kind_by_name(probe.name).is_some())
}

fn read(files: &Files, name: &str, sink: &mut Sink) -> Result<()> {
    let kind = kind_by_name(name).unwrap_or(Kind::Reading(Signal::HeartRate));
    if kind == Kind::Reading(Signal::HeartRate) && !sink.wants_heart_rate {
        return Ok(());
    }
    let text = Lines::new(files.stream(name)?)?.whole(MAX_RECORD_BYTES)?;
    let records: Vec<Value> = match serde_json::from_str(&text) {
        Ok(records) => records,
        Err(error) if error.is_eof() => refuse!("The file is cut off."),
        Err(error) => refuse!("The JSON is damaged at line {}.", error.line()),
    };
    records.iter().try_for_each(|record| sink.push(fact(record, kind)))
}

fn fact(record: &Value, kind: Kind) -> Option<Fact> {
    let number = |value: &Value| value.as_f64().or_else(|| value.as_str()?.parse().ok());
    // Readings are timed in UTC, and days and nights by the wearer's clock.
    let moment = |key: &str| Moment::parse(record[key].as_str()?, DateOrder::Mdy, matches!(kind, Kind::Reading(_)));
    let value = &record["value"];
    Some(match kind {
        Kind::Asleep => {
            let (at, end) = (moment("startTime")?, moment("endTime")?);
            Fact { length_s: end.unix_s - at.unix_s, ..Fact::new(kind, at, 60.0 * number(&record["minutesAsleep"])?) }
        }
        Kind::RestingBpm => Fact::new(kind, moment("dateTime")?, number(&value["value"])?),
        Kind::Reading(Signal::Steps) => Fact { length_s: 60.0, ..Fact::new(kind, moment("dateTime")?, number(value)?) },
        _ => Fact::new(kind, moment("dateTime")?, number(&value["bpm"])?),
    })
}
