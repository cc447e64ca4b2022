//! Samsung Health's export: a table for each measure, whose first line names it. Times are in UTC, beside an offset.

use super::{Fact, Kind, Maker, Moment, Row, Sink, each_row};
use crate::calendar::{DateOrder, parse_offset_min};
use crate::error::Result;
use crate::read::files::Files;
use crate::read::text::Lines;
use tactus_record::Signal;

pub(super) const MAKER: Maker = Maker {
    name: "Samsung Health",
    is_one_file: false,
    is_beside: |path| path.contains("com.samsung."),
    may_hold: |name| name.ends_with(".csv") && name.contains("samsung"),
    recognises: |probe| !columns_of(probe.files, probe.name).is_empty(),
    read,
};

/// How a table's name ends, one of its columns, and what that holds.
const COLUMNS: [(&str, &str, Kind); 9] = [
    ("heart_rate", "heart_rate", Kind::Reading(Signal::HeartRate)),
    ("pedometer_step_count", "count", Kind::Reading(Signal::Steps)),
    ("step_daily_trend", "count", Kind::DaySteps),
    ("pedometer_day_summary", "step_count", Kind::DaySteps),
    ("oxygen_saturation", "spo2", Kind::Reading(Signal::Spo2)),
    ("skin_temperature", "temperature", Kind::Reading(Signal::SkinTemperature)),
    ("blood_pressure", "systolic", Kind::Systolic),
    ("blood_pressure", "diastolic", Kind::Diastolic),
    ("sleep_stage", "stage", Kind::Asleep),
];
/// Light, deep and REM.
const ASLEEP_STAGES: [f64; 3] = [40_002.0, 40_003.0, 40_004.0];

fn columns_of(files: &Files, name: &str) -> Vec<(&'static str, Kind)> {
    let head = files.stream(name).and_then(Lines::new).and_then(|lines| lines.head(256)).unwrap_or_default();
    let first_cell =
        |line: &String| line.split([',', ';', '\t']).next().unwrap_or("").trim_matches(['"', ' ']).to_lowercase();
    let title = head.iter().map(first_cell).find(|cell| cell.starts_with("com.samsung.")).unwrap_or_default();
    let known = COLUMNS.into_iter().filter(|known| title.rsplit('.').next() == Some(known.0));
    known.map(|(_, column, kind)| (column, kind)).collect()
}

fn read(files: &Files, name: &str, sink: &mut Sink) -> Result<()> {
    let columns = columns_of(files, name);
    each_row(files, name, |line| line.contains("start_time") || line.contains("day_time"), sink, &|row, sink| {
        let mut filled = columns.iter().filter(|(column, _)| !row.text(column).is_empty());
        filled.try_for_each(|&(column, kind)| sink.push(fact(row, column, kind)))
    })
}

fn fact(row: &Row, column: &str, kind: Kind) -> Option<Fact> {
    let moment = |name: &str| {
        let in_ms = row.number(name).map(|ms| Moment { unix_s: ms / 1000.0, utc_offset_min: None });
        in_ms.or_else(|| Moment::parse(row.text(name), DateOrder::Ymd, true))
    };
    let value = row.number(column)?;
    if kind == Kind::DaySteps {
        // The local date, written as its midnight in UTC.
        return Some(Fact::new(kind, Moment { utc_offset_min: Some(0), ..moment("day_time")? }, value));
    }
    let offset = Some(row.text("time_offset")).filter(|offset| !offset.is_empty());
    let at = Moment { utc_offset_min: offset.and_then(parse_offset_min), ..moment("start_time")? };
    let length_s = moment("end_time").map_or(0.0, |end| (end.unix_s - at.unix_s).max(0.0));
    let value = match kind {
        Kind::Asleep if ASLEEP_STAGES.contains(&value) => length_s,
        Kind::Asleep => 0.0,
        _ => value,
    };
    let source = row.text("deviceuuid").bytes().fold(0u8, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte));
    Some(Fact { kind, at, length_s, value, source })
}
