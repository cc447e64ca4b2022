//! Tables from ActiGraph's ActiLife, and from the Actiwatch.

use super::cells::{Separator, is_number};
use super::preamble::first_number;
use super::sheet::{Derived, Known, Sheet, UNREAD_START};
use crate::calendar::{DateOrder, Stamp, evident_order, is_date, parse_offset_min, parse_start};
use crate::error::{Result, refuse};
use crate::read::import::split_extension;
use crate::read::names::words;
use tactus_record::Site;

const OTHER_SCALE: &str = "An Actiwatch's counts are on another scale than the ActiGraph counts that Tactus knows. Take sleep and effort as rough.";

/// Ten lines of settings, then acceleration in g or counts for each epoch, with or without column names and times.
pub(super) fn actigraph(_: &str, lines: &[String]) -> Option<Result<Sheet>> {
    let is_title = |line: &String| line.to_lowercase().contains("created by actigraph");
    let title = lines.iter().take(5).position(is_title)?;
    let is_rule = |line: &String| line.trim_start_matches('"').starts_with("-----");
    let rule = title + 1 + lines[title + 1..].iter().take(40).position(is_rule)?;
    let after = |label: &str| {
        let rest = lines[..rule].iter().find_map(|line| Some(line.to_lowercase().split_once(label)?.1.to_owned()));
        rest.unwrap_or_default().trim_matches([' ', ',', ';', '"', '\t']).to_owned()
    };
    let is_table = |line: &String| {
        let cells = Separator::first_in(line).cells(line);
        cells.iter().filter(|cell| !cell.is_empty()).count() >= 3 || cells.first().is_some_and(|cell| is_number(cell))
    };
    let top = rule + 1 + lines[rule + 1..].iter().position(is_table)?;
    let separator = Separator::first_in(&lines[top]);
    let has_names = lines[top].trim_start_matches(['"', ' ']).starts_with(char::is_alphabetic);
    let header = if has_names { separator.cells(&lines[top]) } else { Vec::new() };
    let mut sheet = Sheet::new(lines, top + usize::from(has_names), separator, header);
    let order = match after("date format").chars().next() {
        Some('d') => DateOrder::Dmy,
        Some('y') => DateOrder::Ymd,
        _ => DateOrder::Mdy,
    };
    let epoch_s = Stamp::parse(&after("(hh:mm:ss)")).map(|epoch| epoch.seconds).filter(|seconds| *seconds > 0.0);
    let stated = format!("{} {}", after("start date"), after("start time"));
    sheet.known = Known {
        model: Some("ActiGraph".into()),
        rate_hz: epoch_s.map(|seconds| 1.0 / seconds).or_else(|| first_number(&after(" at "))),
        start: parse_start(&stated, order),
        unread_start: Some(UNREAD_START.into()),
        date_order: Some(order),
        ..Known::default()
    };
    let mode = first_number(&after("mode =")).unwrap_or(0.0) as u32;
    if !has_names {
        let times = sheet.rows.first().map_or(0, |row| row.iter().take_while(|cell| !is_number(cell)).count());
        let by_mode = [(0, "axis1"), (4, "axis2"), (8, "axis3"), (1, "steps"), (2, "hr"), (16, "lux")];
        let values: Vec<_> = match epoch_s {
            Some(_) => by_mode.iter().filter(|(bit, _)| mode & bit == *bit).map(|(_, name)| *name).collect(),
            None => vec!["x", "y", "z"],
        };
        let names = ["date", "time"].into_iter().skip(2usize.saturating_sub(times)).chain(values);
        sheet.header.iter_mut().zip(names).for_each(|(column, name)| *column = name.into());
    }
    if epoch_s.is_some() {
        name_epochs(&mut sheet)
    } else {
        name_axes(&mut sheet)
    }
    Some(Ok(sheet))
}

fn name_axes(sheet: &mut Sheet) {
    for name in &mut sheet.header {
        match &*name.to_lowercase() {
            "axis1" => *name = "y_g".into(),
            "axis2" => *name = "x_g".into(),
            "axis3" => *name = "z_g".into(),
            "x" | "y" | "z" | "accelerometer x" | "accelerometer y" | "accelerometer z" => *name += " g",
            _ => {}
        }
    }
}

/// The signal is the length of the three axes' counts.
fn name_epochs(sheet: &mut Sheet) {
    let names: Vec<_> =
        sheet.header.iter().map(|name| words(&name.to_lowercase().replace("axis ", "axis")).concat()).collect();
    let axes: Vec<_> =
        (0..names.len()).filter(|&at| names[at].starts_with("axis") || names[at] == "activity").collect();
    for (name, plain) in sheet.header.iter_mut().zip(&names) {
        match plain.as_str() {
            "date" | "time" | "timestamp" | "steps" | "hr" | "heartrate" => {}
            "vectormagnitude" | "vm" => *name = "counts".into(),
            "lux" => *name = "other light".into(),
            _ => *name = "-".into(),
        }
    }
    if !axes.is_empty() && !sheet.header.iter().any(|name| name == "counts") {
        let fewer = "The file has counts for fewer than three axes, so they are lower than Tactus expects.";
        sheet.known.warnings.extend((axes.len() < 3).then(|| fewer.into()));
        sheet.derive("counts", Derived::Length(axes));
    }
}

/// Seven lines of settings, of which the fourth is a code for the epoch's length, then one count a line.
pub(super) fn awd(name: &str, lines: &[String]) -> Option<Result<Sheet>> {
    const SETTINGS: usize = 7;
    const EPOCHS_S: [(&str, f64); 8] =
        [("1", 15.0), ("2", 30.0), ("4", 60.0), ("8", 120.0), ("20", 300.0), ("81", 2.0), ("C1", 5.0), ("C2", 10.0)];
    let [_, date, time, code, ..] = lines.get(..SETTINGS).filter(|_| split_extension(name).1 == "awd")? else {
        return None;
    };
    let read = || {
        let Some((_, epoch_s)) = EPOCHS_S.iter().find(|(known, _)| known.eq_ignore_ascii_case(code.trim())) else {
            refuse!("The AWD file's fourth line is not a code for the length of an epoch.");
        };
        let has_light = lines.get(SETTINGS).is_some_and(|line| line.contains(','));
        let separator = if has_light { Separator::Mark(',') } else { Separator::Spaces };
        let mut sheet = Sheet::new(lines, SETTINGS, separator, ["counts", "-", "-"].map(String::from).into());
        sheet.known = Known {
            rate_hz: Some(1.0 / epoch_s),
            start: parse_start(&format!("{} {}", date.trim(), time.trim()), DateOrder::Dmy),
            unread_start: Some(UNREAD_START.into()),
            ..actiwatch()
        };
        Ok(sheet)
    };
    Some(read())
}

fn actiwatch() -> Known {
    Known { model: Some("Actiwatch".into()), site: Site::Wrist, warnings: vec![OTHER_SCALE.into()], ..Known::default() }
}

/// Actiware's export, in any language: settings and statistics, and last of all a table of epochs.
pub(super) fn actiware(_: &str, lines: &[String]) -> Option<Result<Sheet>> {
    lines.iter().take(5).find(|line| line.to_lowercase().contains("actiware"))?;
    let separator = Separator::first_in(lines.iter().rfind(|line| line.len() > 20)?);
    let rows: Vec<_> = lines.iter().map(|line| separator.cells(line)).collect();
    let is_activity = |name: &String| {
        ["activi", "aktivi", "attivi", "ativi"].iter().any(|stem| name.to_lowercase().starts_with(stem))
    };
    let row_below =
        |at: usize| rows[at + 1..].iter().filter(|row| !row.is_empty()).take(3).find(|row| is_number(&row[0]));
    let is_header = |at: &usize| rows[*at].len() >= 4 && rows[*at].iter().any(is_activity) && row_below(*at).is_some();
    let Some(at) = (0..rows.len()).rfind(is_header) else {
        return Some(Err(crate::Error::Refused("This Actiware export has no table of epochs near its start.".into())));
    };
    let (first, activity) = (row_below(at)?, rows[at].iter().position(is_activity));
    let name = |column: usize| match first.get(column) {
        _ if Some(column) == activity => "counts",
        Some(cell) if Stamp::parse(cell).is_some() => "time",
        Some(cell) if is_date(cell) && !is_number(cell) => "date",
        _ => "-",
    };
    let mut sheet =
        Sheet::new(lines, at + 1, separator, (0..rows[at].len()).map(|column| name(column).into()).collect());
    let cells = || rows.iter().flatten().map(String::as_str);
    let mut dates: Vec<_> = cells().filter(|cell| !is_number(cell) && is_date(cell)).collect();
    dates.dedup();
    let is_offset = |cell: &&str| cell.len() == 6 && cell.starts_with(['+', '-']) && cell.contains(':');
    let utc_offset_min = cells().find(is_offset).and_then(parse_offset_min);
    sheet.known = Known { date_order: evident_order(&dates), utc_offset_min, ..actiwatch() };
    Some(Ok(sheet))
}
