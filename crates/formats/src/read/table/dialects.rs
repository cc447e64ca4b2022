//! Tables from known makers, whose first lines say what the rows leave out.

use super::cells::{Decimal, Separator, is_number};
use super::preamble::{self, first_number};
use super::sheet::{Known, Sheet, UNREAD_START};
use super::{actigraphy, empatica, laboratory, long, polar};
use crate::Answers;
use crate::calendar::{DateOrder, Stamp, parse_start};
use crate::error::{Result, refuse};
use crate::read::names::parse_unit;
use tactus_record::Site;

/// From a file's name and first lines; nothing if it is not this maker's.
type Dialect = fn(&str, &[String]) -> Option<Result<Sheet>>;

const DIALECTS: [Dialect; 7] = [
    polar_hrm,
    actigraphy::actigraph,
    actigraphy::awd,
    actigraphy::actiware,
    empatica::recognise,
    laboratory::shimmer,
    laboratory::opensignals,
];

pub(super) fn recognise(name: &str, lines: &[String], answers: &Answers) -> Result<Sheet> {
    if let Some((mut sheet, start)) = apple_watch(lines) {
        start.map(|start| preamble::take_start(&mut sheet, &start, answers)).transpose()?;
        return Ok(sheet);
    } else if let Some(sheet) = DIALECTS.iter().find_map(|dialect| dialect(name, lines)) {
        let sheet = sheet?;
        crate::limits::check_signals(sheet.header.len())?;
        return Ok(sheet);
    }
    let mut sheet = Sheet::detect(lines, answers)?;
    polar::recognise(name, &mut sheet);
    wellue(&mut sheet);
    let titles = &lines[..sheet.preamble_lines.min(lines.len())];
    preamble::apply(&mut sheet, name, titles, answers)?;
    if !answers.contains_key(&crate::Topic::Columns) {
        long::widen(&mut sheet);
    }
    Ok(sheet)
}

/// Wellue's and Viatom's oximeters, whose tables have a column for each of their two alarms.
fn wellue(sheet: &mut Sheet) {
    let is_alarm = |name: &String| name.to_lowercase().ends_with(" reminder");
    if sheet.header.iter().filter(|name| is_alarm(name)).count() == 2 {
        (sheet.known.model, sheet.known.site) = (Some("Wellue oximeter".into()), Site::Finger);
        for name in &mut sheet.header {
            if is_alarm(name) {
                *name = "-".into();
            } else if name.eq_ignore_ascii_case("motion") {
                *name = "other motion".into();
            }
        }
    }
}

/// Labelled lines in the phone's language, then one sample a line. Only their values are relied on.
/// Also gives the start as it is spelled.
fn apple_watch(lines: &[String]) -> Option<(Sheet, Option<String>)> {
    let bare = |line: &str| line.trim_matches(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"')).to_owned();
    let first = lines.iter().take(40).position(|line| is_number(&bare(line)))?;
    let values = || lines[..first].iter().filter_map(|line| Some(bare(line.split_once([',', ';', '\t'])?.1)));
    let is_microvolts = |value: String| parse_unit(&value) == Some("uv") || ["мкВ", "微伏"].contains(&&*value);
    let is_watch = values().any(|value| value.to_lowercase().starts_with("watch"));
    let is_commented = lines[..first].iter().any(|line| super::sheet::is_comment(line));
    if is_commented || !values().next_back().is_some_and(|unit| is_watch || is_microvolts(unit)) {
        return None;
    }
    let is_rate = |value: &String| {
        let has_word = value.ends_with(|c: char| !c.is_ascii_digit()) || value.starts_with(char::is_alphabetic);
        has_word && first_number(value).is_some_and(|rate| (100.0..2000.0).contains(&rate))
    };
    let rate = values().rfind(is_rate)?;
    let tail = lines[first].trim_end().chars().next_back().filter(|c| matches!(c, ',' | ';'));
    let mut sheet = Sheet::new(lines, first, tail.map_or(Separator::NONE, Separator::Mark), vec!["Lead I (µV)".into()]);
    let stamp = values().find(|value| Stamp::parse(value).is_some());
    sheet.known = Known {
        model: Some("Apple Watch".into()),
        site: Site::Wrist,
        rate_hz: first_number(&rate),
        decimal: Some(if rate.contains(',') { Decimal::Comma } else { Decimal::Point }),
        ..Known::default()
    };
    Some((sheet, stamp))
}

/// Polar's older format: settings, then beat intervals or evenly timed heart rates.
fn polar_hrm(_: &str, lines: &[String]) -> Option<Result<Sheet>> {
    lines.iter().take(5).any(|line| line.trim().eq_ignore_ascii_case("[params]")).then(|| read_hrm(lines))
}

fn read_hrm(lines: &[String]) -> Result<Sheet> {
    const BEAT_TO_BEAT: f64 = 238.0;
    const LAPS_ONLY: f64 = 204.0;
    let setting = |key: &str| {
        let mut settings = lines.iter().filter_map(|line| line.split_once('='));
        settings.find(|(name, _)| name.trim().eq_ignore_ascii_case(key)).map_or("", |(_, value)| value.trim())
    };
    let Some(heading) = lines.iter().position(|line| line.trim().eq_ignore_ascii_case("[hrdata]")) else {
        refuse!("The .hrm file has no [HRData] section. It may be cut off.");
    };
    let Some(interval_s) = first_number(setting("Interval")).filter(|interval| *interval != LAPS_ONLY) else {
        refuse!("The .hrm file does not say how often it sampled.");
    };
    let mut sheet = Sheet::new(lines, heading + 1, Separator::Spaces, Vec::new());
    sheet.header.resize(sheet.header.len().max(1), String::new());
    sheet.header[0] = if interval_s == BEAT_TO_BEAT { "rr_ms" } else { "hr_bpm" }.into();
    sheet.known = Known {
        model: Some("Polar monitor".into()),
        site: Site::Chest,
        rate_hz: (interval_s != BEAT_TO_BEAT).then(|| 1.0 / interval_s),
        start: parse_start(&format!("{} {}", setting("Date"), setting("StartTime")), DateOrder::Ymd),
        unread_start: (!setting("Date").is_empty()).then(|| UNREAD_START.into()),
        ..Known::default()
    };
    Ok(sheet)
}
