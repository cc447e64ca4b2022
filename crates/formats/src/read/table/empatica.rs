//! Empatica's E4, which writes one file for each stream of a session. Its first rows are the start and the rate.

use super::cells::{Separator, any_number};
use super::clock::unix_unit_s;
use super::sheet::{Derived, Known, Sheet};
use crate::calendar::{DateOrder, parse_start, start_at};
use crate::error::Result;
use crate::read::files::{Files, base_name};
use crate::read::import::split_extension;
use crate::read::text::Lines;
use std::collections::BTreeMap;
use tactus_record::{Site, Start};

const MODEL: &str = "Empatica E4";
const STREAMS: [&str; 8] = ["acc", "bvp", "eda", "hr", "ibi", "temp", "tags", "info"];
const UNITS_PER_G: f64 = 64.0;

/// What comes before a stream's name, and that name.
fn split_stream(name: &str) -> Option<(&str, &'static str)> {
    let stem = split_extension(name).0;
    STREAMS.into_iter().find_map(|stream| {
        let (before, end) = stem.split_at_checked(stem.len().checked_sub(stream.len())?)?;
        (end.eq_ignore_ascii_case(stream) && !before.ends_with(char::is_alphabetic)).then_some((before, stream))
    })
}

/// A Unix time, or in later exports a date and time in UTC.
fn start_in(cell: &str) -> Option<Start> {
    let unix = any_number(cell).filter(|number| unix_unit_s(*number) == Some(1.0));
    let time = unix.map_or_else(|| parse_start(cell, DateOrder::Ymd), |unix_s| start_at(unix_s, None)).time?;
    Some(Start { time: Some(time), utc_offset_min: Some(0), simulated: false })
}

pub(super) fn recognise(name: &str, lines: &[String]) -> Option<Result<Sheet>> {
    let is_numeric = |line: &str| line.trim_start_matches(['"', ' ']).starts_with(|c: char| c.is_ascii_digit());
    let mut filled = lines.iter().enumerate().take(20).filter(|(_, line)| is_numeric(line));
    let ((top, first), second) = (filled.next()?, filled.next());
    let has_decimal_comma =
        first.matches(',').count() == 1 && first.trim().bytes().all(|byte| byte.is_ascii_digit() || byte == b',');
    let separator = if has_decimal_comma { Separator::NONE } else { Separator::first_in(first) };
    let (cells, stream) = (separator.cells(first), split_stream(name).map(|(_, stream)| stream));
    let start = start_in(cells.first()?)?;
    let mut known = Known { model: Some(MODEL.into()), site: Site::Wrist, start, ..Known::default() };
    let sheet = |first_row: usize, names: &[&str], known| Sheet {
        known,
        ..Sheet::new(lines, first_row, separator, names.iter().map(|name| (*name).into()).collect())
    };
    if cells.get(1).is_some_and(|cell| cell.eq_ignore_ascii_case("ibi")) {
        return Some(Ok(sheet(top + 1, &["t_s", "ppi_s"], Known { counts_from_start: true, ..known })));
    } else if stream == Some("tags") && cells.len() == 1 && top == 0 {
        let mut sheet = sheet(top, &["t_s"], Known { utc_offset_min: Some(0), ..known });
        sheet.derive("note", Derived::Text("Button"));
        return Some(Ok(sheet));
    }
    let (below, rates) = second.map(|(at, line)| (at, separator.cells(line)))?;
    let is_alike = |row: &[String]| row.len() == cells.len() && row.iter().all(|cell| *cell == row[0]);
    let rate_hz = any_number(rates.first()?).filter(|rate_hz| (0.1..=2000.0).contains(rate_hz));
    known.rate_hz = Some(rate_hz.filter(|_| is_alike(&cells) && is_alike(&rates))?);
    let names: &[&str] = match (cells.len(), stream, known.rate_hz) {
        (3, ..) => {
            known.calibrations = (0..3).map(|column| (column, 1.0 / UNITS_PER_G, 0.0)).collect();
            &["x_g", "y_g", "z_g"]
        }
        (1, Some("temp"), _) => &["skin_temperature_c"],
        (1, Some("eda"), _) => &["other skin conductance (µS)"],
        (1, Some("bvp"), _) | (1, _, Some(64.0)) => &["ppg"],
        (1, Some("hr"), _) | (1, _, Some(1.0)) => &["hr"],
        (1, ..) => &[""],
        _ => return None,
    };
    Some(Ok(sheet(below + 1, names, known)))
}

/// Each session's title and files, and the names that are left. Empty files and the session's guide are passed over.
pub(in crate::read) fn sessions(files: &Files, names: Vec<String>) -> (Vec<(String, Vec<String>)>, Vec<String>) {
    let head = |name: &str| files.stream(name).and_then(Lines::new).and_then(|lines| lines.head(512));
    let mut sessions = BTreeMap::<_, Vec<String>>::new();
    for name in &names {
        if let Some((before, _)) = split_stream(name)
            && head(name).is_ok_and(|lines| recognise(name, &lines).is_some())
        {
            sessions.entry(before).or_default().push(name.clone());
        }
    }
    sessions
        .retain(|_, session| session.iter().any(|name| split_stream(name).is_some_and(|(_, stream)| stream != "tags")));
    let is_taken = |name: &String| {
        let Some((before, stream)) = split_stream(name) else { return false };
        let is_idle = || stream == "info" || head(name).is_ok_and(|lines| lines.len() <= 1);
        sessions.get(before).is_some_and(|session| session.contains(name) || is_idle())
    };
    let others = names.iter().filter(|name| !is_taken(name)).cloned().collect();
    let titled = sessions.into_iter().map(|(before, session)| {
        let title = format!("{MODEL} {}", base_name(before.trim_end_matches(['/', '\\', '_', '-', ' '])));
        (title.trim().into(), session)
    });
    (titled.collect(), others)
}
