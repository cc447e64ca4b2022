//! Dates and times of day as files spell them.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};
use std::borrow::Cow;
use tactus_record::{Item, Recording, Start, WallTime};

pub(crate) const DAY_S: f64 = 86_400.0;
pub(crate) const MONTHS: [&str; 12] =
    ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];
/// A spreadsheet counts days from this long before 1970.
pub(crate) const SPREADSHEET_EPOCH_S: f64 = 25_569.0 * DAY_S;
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
/// The names that mean one offset, in hours.
const ZONES: [(&str, i32); 15] = [
    ("WET", 0),
    ("CET MEZ WEST", 1),
    ("CEST MESZ EET SAST", 2),
    ("EEST MSK", 3),
    ("AWST HKT SGT", 8),
    ("JST KST", 9),
    ("AEST", 10),
    ("AEDT", 11),
    ("NZST", 12),
    ("NZDT", 13),
    ("EDT", -4),
    ("EST CDT", -5),
    ("MDT", -6),
    ("MST PDT", -7),
    ("PST", -8),
];
const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);

/// How to take a date such as 01/02/03. A four-digit year in front, or a month's name, needs none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

/// Seconds from 1970 to the midnight that starts a date.
pub(crate) fn parse_date(text: &str, order: DateOrder) -> Option<f64> {
    let text = text.trim_end_matches(" at ").trim_end_matches(['T', 't', ' ', ',', '_']);
    let is_weekday = |part: &str| WEEKDAYS.iter().any(|day| part.get(..3).is_some_and(|p| p.eq_ignore_ascii_case(day)));
    let is_part = |part: &&str| !part.is_empty() && !is_weekday(part);
    let mut parts: Vec<&str> = text.split(|c: char| c.is_whitespace() || "-/.,".contains(c)).filter(is_part).collect();
    if let [digits] = parts[..] {
        parts = vec![digits.get(..4)?, digits.get(4..6)?, digits.get(6..).filter(|day| day.len() == 2)?];
    }
    let [first, second, third] = parts[..] else { return None };
    let named = |part: &str| MONTHS.iter().position(|name| part.get(..3).is_some_and(|p| p.eq_ignore_ascii_case(name)));
    let (year, month, day) = match order {
        _ if first.len() == 4 && named(first).is_none() => (first, second, third),
        _ if named(first).is_some() => (third, first, second),
        _ if named(second).is_some() => (third, second, first),
        DateOrder::Dmy => (third, second, first),
        DateOrder::Mdy => (third, first, second),
        DateOrder::Ymd => (first, second, third),
    };
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (2, year @ 85..) => 1900 + year,
        (2, year) => 2000 + year,
        (4, year) => year,
        _ => return None,
    };
    let month = named(month).map(|index| index as i8 + 1).or_else(|| month.parse().ok())?;
    let date = Date::new(year, month, day.parse().ok()?).ok()?;
    Some(date.at(0, 0, 0, 0).duration_since(EPOCH).as_secs_f64())
}

/// Seconds from 1970 to a year's month, day, hour, minute and second.
pub(crate) fn civil_s(year: i16, [month, day, hour, minute, second]: [i8; 5]) -> Option<f64> {
    Some(DateTime::new(year, month, day, hour, minute, second, 0).ok()?.duration_since(EPOCH).as_secs_f64())
}

/// The only order in which all the dates can be read, or any if they all give the same.
pub(crate) fn evident_order(dates: &[&str]) -> Option<DateOrder> {
    let read = |order| dates.iter().filter_map(|date| parse_date(date, order)).collect::<Vec<_>>();
    let (day_first, month_first) = (read(DateOrder::Dmy), read(DateOrder::Mdy));
    let is_unbroken = |days: &[f64]| days.len() > 1 && days.windows(2).all(|pair| (pair[1] - pair[0]).abs() == DAY_S);
    // Nobody who writes the month first uses dots.
    let is_dotted = dates.first().is_some_and(|date| date.contains('.'));
    if month_first.len() > day_first.len() || is_unbroken(&month_first) {
        return Some(DateOrder::Mdy);
    }
    (day_first.len() > month_first.len() || day_first == month_first || is_dotted || is_unbroken(&day_first))
        .then_some(DateOrder::Dmy)
}

/// A time of day or an elapsed time, perhaps with a date before or after it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stamp<'a> {
    /// Empty when there is none.
    pub(crate) date: Cow<'a, str>,
    pub(crate) seconds: f64,
    pub(crate) utc_offset_min: Option<i32>,
    /// Two whole numbers and nothing else, as in 12:30. They were taken as minutes and seconds.
    pub(crate) is_bare_pair: bool,
}

impl<'a> Stamp<'a> {
    pub(crate) fn parse(text: &'a str) -> Option<Self> {
        let Some(colon) = text.find(':') else { return Self::parse_without_colons(text) };
        let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let rest = &text[before.len()..];
        let (clock, suffix) =
            rest.split_at(rest.find(|c| !matches!(c, '0'..='9' | ':' | '.' | ',')).unwrap_or(rest.len()));
        let mut fields = clock.trim_end_matches(',').splitn(3, ':');
        let (first, second) = (fields.next()?.parse::<u32>().ok()?, fields.next()?);
        let (suffix, afternoon) = split_half_of_day(suffix.trim());
        let (utc_offset_min, after) = split_zone(suffix)?;
        let date = if after.is_empty() { before.into() } else { Cow::Owned(format!("{before}{after}")) };
        let sixtieths = |field: &str| {
            let value = field.parse().or_else(|_| field.replace([',', ':'], ".").parse::<f64>());
            value.ok().filter(|value| *value < 61.0)
        };
        let hours = afternoon.map_or(f64::from(first), |afternoon| f64::from(first % 12 + 12 * u32::from(afternoon)));
        let (seconds, is_bare_pair) = match fields.next() {
            Some(third) => (hours * 3600.0 + sixtieths(second)? * 60.0 + sixtieths(third)?, false),
            None if !date.is_empty() || afternoon.is_some() => (hours * 3600.0 + sixtieths(second)? * 60.0, false),
            None => (f64::from(first) * 60.0 + sixtieths(second)?, second.len() <= 2),
        };
        let is_whole = after.is_empty() || is_date(&date);
        is_whole.then_some(Self { date, seconds, utc_offset_min, is_bare_pair })
    }

    /// As in 20240315T100000 and 2024-03-15 10.00.00, which suit a file's name.
    fn parse_without_colons(text: &'a str) -> Option<Self> {
        let (date, time) = text.split_once(['T', ' ', '_']).filter(|(date, _)| date.len() >= 8 && is_date(date))?;
        let step = if time.get(2..3)?.contains(['.', '-', '_']) { 3 } else { 2 };
        let [hours, minutes, seconds] = [time.get(..2)?, time.get(step..step + 2)?, time.get(2 * step..)?];
        let spelled = format!("{hours}:{minutes}:{seconds}");
        let Stamp { date: rest, seconds, utc_offset_min, .. } = Stamp::parse(&spelled)?;
        rest.is_empty().then_some(Self { date: date.into(), seconds, utc_offset_min, is_bare_pair: false })
    }

    /// Seconds from 1970, given the start of the stamp's day.
    pub(crate) fn after(&self, midnight_s: f64) -> f64 {
        midnight_s + self.seconds - f64::from(self.utc_offset_min.unwrap_or(0)) * 60.0
    }
}

pub(crate) fn is_date(text: &str) -> bool {
    [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].iter().any(|order| parse_date(text, *order).is_some())
}

fn split_half_of_day(suffix: &str) -> (&str, Option<bool>) {
    let halves = [("am", false), ("pm", true), ("a.m.", false), ("p.m.", true)];
    let half = |&(name, is_afternoon): &(&str, bool)| {
        let (half, rest) = suffix.split_at_checked(name.len())?;
        let is_half = half.eq_ignore_ascii_case(name) && !rest.starts_with(char::is_alphabetic);
        is_half.then(|| (rest.trim(), Some(is_afternoon)))
    };
    halves.iter().find_map(half).unwrap_or((suffix, None))
}

/// From what follows a time: its zone's offset, and any part of the date. A zone whose offset takes rules to find,
/// such as Europe/Berlin, or whose name several share, such as CST, leaves the time a bare clock reading.
fn split_zone(suffix: &str) -> Option<(Option<i32>, &str)> {
    let suffix = suffix.split(['[', '(']).next().unwrap_or(suffix).trim();
    if suffix.is_empty() {
        return Some((None, ""));
    } else if let Some(offset_min) = parse_offset_min(suffix) {
        return Some((Some(offset_min), ""));
    }
    let (word, rest) = suffix.split_once(char::is_whitespace).unwrap_or((suffix, ""));
    let is_abbreviation = (2..=5).contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_uppercase());
    let is_name = is_abbreviation && word.ends_with('T') && word != "OCT" || word.contains('/') && !is_date(word);
    match parse_offset_min(word) {
        None if !is_name => suffix.contains(|c: char| c.is_ascii_digit()).then_some((None, suffix)),
        // A name after the offset only repeats it.
        offset_min => Some((offset_min, if rest.contains(|c: char| c.is_ascii_digit()) { rest } else { "" })),
    }
}

pub(crate) fn parse_offset_min(zone: &str) -> Option<i32> {
    if let Some((_, hours)) = ZONES.iter().find(|(names, _)| names.split(' ').any(|name| name == zone)) {
        return Some(hours * 60);
    }
    let zone = ["UTC", "GMT", "Z", "utc", "gmt", "z"].iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    let zone = zone.trim_start();
    let Some((sign, digits)) = zone.split_at_checked(1) else { return zone.is_empty().then_some(0) };
    let (hours, minutes) = digits.split_once(':').or(digits.split_at_checked(2)).unwrap_or((digits, ""));
    let minutes = if minutes.is_empty() { 0 } else { minutes.parse::<u8>().ok()? };
    let size = i32::from(hours.parse::<u8>().ok().filter(|hours| *hours <= 18)?) * 60 + i32::from(minutes);
    match sign {
        "+" => Some(size),
        "-" => Some(-size),
        _ => None,
    }
}

pub(crate) fn start_at(unix_s: f64, utc_offset_min: Option<i32>) -> Start {
    Start { time: Some(WallTime::default().plus_s(unix_s)), utc_offset_min, simulated: false }
}

/// Gives a zone to a start that was read as a bare clock reading.
pub(crate) fn set_zone(start: &mut Start, utc_offset_min: i32) {
    if start.utc_offset_min.is_none() {
        start.time = start.time.map(|time| time.plus_s(f64::from(utc_offset_min) * -60.0));
        start.utc_offset_min = Some(utc_offset_min);
    }
}

/// The start that a date and time give; undated if they are not one.
pub(crate) fn parse_start(text: &str, order: DateOrder) -> Start {
    let parse = || {
        let stamp = Stamp::parse(text.trim())?;
        Some(start_at(stamp.after(parse_date(&stamp.date, order)?), stamp.utc_offset_min))
    };
    parse().unwrap_or_default()
}

/// The warning that a file has a start, spelled `text`, which did not give a date.
pub(crate) fn unread_start(start: &Start, text: &str) -> Option<Item> {
    (start.time.is_none() && !text.trim().is_empty()).then(|| {
        let text = crate::error::excerpt(text.trim());
        Item::Warning(format!(
            "The file's start, \"{text}\", is not a whole date and time, so the recording is undated."
        ))
    })
}

/// A clock reading in ISO 8601, to the millisecond.
pub(crate) fn clock_text(seconds: f64) -> Option<String> {
    let since = SignedDuration::from_millis((seconds * 1e3).round() as i64);
    Some(format!("{:.3}", EPOCH.checked_add(since).ok()?))
}

/// What a clock in the recording's zone read at `t_s`; nothing if it is undated.
pub(crate) fn local_time(recording: &Recording, t_s: f64) -> Option<DateTime> {
    let local = recording.start.plus_s(t_s + f64::from(recording.utc_offset_min) * 60.0);
    EPOCH.checked_add(SignedDuration::from_millis(local.unix_ms)).ok().filter(|_| !recording.undated)
}

/// As in +01:00.
pub(crate) fn offset_text(utc_offset_min: i32) -> String {
    let minutes = utc_offset_min.unsigned_abs();
    format!("{}{:02}:{:02}", if utc_offset_min < 0 { '-' } else { '+' }, minutes / 60, minutes % 60)
}

/// The recording's start in ISO 8601, with its offset only if the zone is known.
pub fn start_text(recording: &Recording, has_zone: bool) -> Option<String> {
    let zone = if has_zone { offset_text(recording.utc_offset_min) } else { String::new() };
    Some(format!("{:.3}{zone}", local_time(recording, 0.0)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_moment_in_many_spellings() {
        for text in [
            "2024-02-01T13:05:09.5Z",
            "2024-02-01 14:05:09,500 +0100",
            "2024/02/01 07:35:09.5-05:30",
            "01.02.2024 13:05:09:500",
            "1/2/24 1:05:09.5 PM",
            "Feb 1, 2024, 13:05:09.5 UTC",
            "01-FEB-2024 13:05:09.5",
            "20240201 13:05:09.5",
            "20240201T130509.5Z",
            "2024-02-01 13.05.09.5",
            "2024-02-01 14:05:09.500+0100 [Europe/Berlin]",
            "2024-02-01 14:05:09.5 +0100 CET",
            "2024-02-01 13:05:09.5 Europe/London",
            "2024-02-01 08:05:09.5 EST",
            "Thu Feb 01 14:05:09.5 CET 2024",
            "Thu, 01 Feb 2024 13:05:09.5 GMT",
            "Thu Feb 01 2024 14:05:09.5 GMT+0100 (Central European Standard Time)",
            "13:05:09.5 Feb 1 2024",
            "01:05:09.5PM Feb 01, 2024",
            "13:05:09.5 01/02/2024",
            "1\u{a0}Feb\u{a0}2024\u{a0}1:05:09.5\u{202f}PM",
            "February 1, 2024 at 1:05:09.5 p.m.",
        ] {
            assert_eq!(parse_start(text, DateOrder::Dmy).time, Some(WallTime { unix_ms: 1_706_792_709_500 }), "{text}");
        }
    }

    #[test]
    fn impossible_moments_are_undated() {
        for text in ["2023-02-29 10:00:00", "2024-01-01 10:75:00", "2024-01-01 10:00:00 +9900", "é:é", ":", ""] {
            assert_eq!(parse_start(text, DateOrder::Dmy).time, None, "{text}");
        }
    }
}
