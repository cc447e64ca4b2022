//! A report's times, as the clock read where it was made.

use crate::calendar::offset_text;
use tactus_record::report::Report;
use tactus_record::{Date, WallTime};

/// The date, the time to the second, and the offset from UTC.
fn parts(report: &Report, time: WallTime) -> (Date, String, String) {
    parts_at(report.utc_offset_min, time)
}

fn parts_at(offset_min: i32, time: WallTime) -> (Date, String, String) {
    let second = (time.unix_ms.div_euclid(1000) + i64::from(offset_min) * 60).rem_euclid(86_400);
    let clock = format!("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
    (Date::of(time, offset_min), clock, offset_text(offset_min))
}

/// In UTC, to the millisecond, so that two exports can always be put in order.
pub(super) fn instant(time: WallTime) -> String {
    let (date, clock, _) = parts_at(0, time);
    format!("{date}T{clock}.{:03}Z", time.unix_ms.rem_euclid(1000))
}

/// FHIR allows a time of day only with its zone.
pub(super) fn iso(report: &Report, time: WallTime) -> String {
    let (date, clock, offset) = parts(report, time);
    if report.has_zone { format!("{date}T{clock}{offset}") } else { date.to_string() }
}

/// When the recording started, and how long it is.
pub(super) fn heading(report: &Report) -> String {
    let when = match report.start.map(|start| parts(report, start)) {
        Some((date, clock, offset)) if report.has_zone => format!("{date} {clock} (UTC{offset})"),
        Some((date, clock, _)) => format!("{date} {clock} (zone not given)"),
        None => "Date not recorded".into(),
    };
    format!("{when}, {:.0} s", report.duration_s)
}

/// The time to the minute, with its date if that is not the check's. Empty for an undated recording.
pub(super) fn short(report: &Report, time: WallTime) -> String {
    let (date, clock, _) = parts(report, time);
    match report.start {
        None => String::new(),
        Some(start) if Date::of(start, report.utc_offset_min) == date => clock[..5].into(),
        Some(_) => format!("{date} {}", &clock[..5]),
    }
}
