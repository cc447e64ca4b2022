//! Polar Flow, and Polar Sensor Logger, which writes one file for each stream of a session.

use super::cells::Separator;
use super::sheet::Sheet;
use crate::calendar::{DateOrder, parse_start};
use crate::read::files::{Files, base_name};
use crate::read::text::Lines;
use tactus_record::{Site, WallTime};

const FIRST_COLUMN: &str = "phone timestamp";
/// The streams of one session start within this of one another.
const SESSION_SPREAD_S: f64 = 600.0;

pub(super) fn recognise(name: &str, sheet: &mut Sheet) {
    // Polar Flow's export of a workout.
    if sheet.header.len() > 2 && sheet.header[0].eq_ignore_ascii_case("sample rate") {
        sheet.header[0] = "-".into();
        (sheet.known.model, sheet.known.date_order) = (Some("Polar Flow".into()), Some(DateOrder::Dmy));
    }
    if !sheet.header.first().is_some_and(|first| first.eq_ignore_ascii_case(FIRST_COLUMN)) {
        return;
    }
    let model = device_in_name(name).unwrap_or_else(|| "Polar sensor".into());
    let known = &mut sheet.known;
    for (index, column) in sheet.header.iter_mut().enumerate() {
        let new_name = match &*column.to_lowercase() {
            "sensor timestamp [ns]" => {
                known.follows_sensor = true;
                continue;
            }
            // G is gauss here. Acceleration is in mg.
            "x [g]" | "y [g]" | "z [g]" => &format!("other magnetic field {} (gauss)", &column[..1]),
            "x [dps]" | "y [dps]" | "z [dps]" => &format!("other rotation {} (°/s)", &column[..1]),
            "channel 0" => "PPG",
            "channel 1" => "other PPG 2",
            "channel 2" => "other PPG 3",
            "ambient" => "other ambient light",
            "marker start/stop" => "note",
            "blocker" => {
                known.invalid_when.push((index, "1"));
                "-"
            }
            "timestamp [ms]" | "error estimate [ms]" | "contact" | "hrv [ms]" => "-",
            "hr [bpm]" if index > 1 => "-",
            _ => continue,
        };
        *column = new_name.into();
    }
    known.site = match model.split(' ').nth(1) {
        Some("H10" | "H9" | "H7") => Site::Chest,
        Some("Sense" | "OH1") => Site::Arm,
        _ => Site::Unknown,
    };
    known.model = Some(model);
}

/// "Polar H10 55354125" from "Polar_H10_55354125_20210516_080845_RR.txt".
pub(in crate::read) fn device_in_name(name: &str) -> Option<String> {
    let mut words: Vec<_> = base_name(name).split('_').collect();
    words.pop();
    let is_digits = |word: &str, count: usize| word.len() == count && word.bytes().all(|byte| byte.is_ascii_digit());
    if matches!(words[..], [.., date, time] if is_digits(date, 8) && is_digits(time, 6)) {
        words.truncate(words.len() - 2);
    }
    words.first()?.eq_ignore_ascii_case("polar").then(|| words.join(" "))
}

/// What tells one session's files from another's.
struct Stream {
    start: WallTime,
    /// A session has each of these once: the device and the columns.
    kind: (Option<String>, String),
}

fn stream(files: &Files, name: &str) -> Option<Stream> {
    let lines = files.stream(name).and_then(Lines::new).and_then(|lines| lines.head(1024)).ok()?;
    let mut lines = lines.iter().skip_while(|line| !line.to_lowercase().contains(FIRST_COLUMN));
    let header = lines.next()?;
    let separator = Separator::Mark(header.chars().find(|c| matches!(c, ';' | ',' | '\t'))?);
    let start = lines.find_map(|line| parse_start(separator.cells(line).first()?, DateOrder::Ymd).time)?;
    Some(Stream { start, kind: (device_in_name(name), header.clone()) })
}

/// The names in groups: one for each session, and one for each other file.
pub(in crate::read) fn sessions(files: &Files, names: &[String]) -> Vec<Vec<String>> {
    let (mut streams, mut groups) = (Vec::new(), Vec::new());
    for name in names {
        match stream(files, name).filter(|_| names.len() > 1) {
            Some(stream) => streams.push((stream, name.clone())),
            None => groups.push(vec![name.clone()]),
        }
    }
    streams.sort_by_key(|(stream, _)| stream.start);
    let mut sessions: Vec<Vec<(Stream, String)>> = Vec::new();
    for (stream, name) in streams {
        let has_room = |session: &&mut Vec<(Stream, String)>| {
            // A marker is set at any time during its session.
            let spread_s = if stream.kind.1.to_lowercase().contains("marker") { 86_400.0 } else { SESSION_SPREAD_S };
            stream.start.since_s(session[0].0.start) <= spread_s
                && session.iter().all(|(known, _)| known.kind != stream.kind)
        };
        match sessions.last_mut().filter(has_room) {
            Some(session) => session.push((stream, name)),
            None => sessions.push(vec![(stream, name)]),
        }
    }
    groups.extend(sessions.into_iter().map(|session| session.into_iter().map(|(_, name)| name).collect()));
    groups
}
