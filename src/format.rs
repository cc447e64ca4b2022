//! Times, dates and sizes as people read them.

use crate::preferences;
use js_sys::Intl::DateTimeFormat;
use leptos::prelude::*;
use std::cell::RefCell;
pub(crate) use tactus_record::report::elapsed_text as elapsed;
use tactus_record::{Date, WallTime};
use tactus_store::entries::Entry;
use tactus_store::zone;
use wasm_bindgen::JsValue;

/// Options of `Intl.DateTimeFormat`.
pub(crate) type Style = &'static [(&'static str, &'static str)];

pub(crate) const MINUTES: Style = &[("hour", "numeric"), ("minute", "2-digit")];
pub(crate) const SECONDS: Style = &[("hour", "numeric"), ("minute", "2-digit"), ("second", "2-digit")];
pub(crate) const WEEKDAY: Style = &[("weekday", "short")];
pub(crate) const WEEKDAY_HOUR: Style = &[("weekday", "short"), ("hour", "numeric"), ("minute", "2-digit")];
pub(crate) const DAY: Style = &[("weekday", "short"), ("day", "numeric"), ("month", "short")];
pub(crate) const DATE: Style = &[("day", "numeric"), ("month", "short"), ("year", "numeric")];

thread_local! {
    /// Making a formatter takes far longer than using one.
    static FORMATS: RefCell<Vec<(Style, Option<bool>, DateTimeFormat)>> = const { RefCell::new(Vec::new()) };
}

/// An instant as the clock read where the UTC offset was `utc_offset_min`, in the user's locale.
pub(crate) fn styled(time: WallTime, utc_offset_min: i32, style: Style) -> String {
    let twelve_hours = preferences::twelve_hours().get();
    let format = FORMATS.with_borrow_mut(|formats| {
        if let Some((.., format)) = formats.iter().find(|known| (known.0, known.1) == (style, twelve_hours)) {
            return Some(format.clone());
        }
        let mut options: Vec<(&str, JsValue)> = style.iter().map(|&(name, value)| (name, value.into())).collect();
        options.push(("timeZone", "UTC".into()));
        options.extend(twelve_hours.map(|twelve| ("hourCycle", if twelve { "h12" } else { "h23" }.into())));
        let format = zone::date_format(None, &options)?;
        formats.push((style, twelve_hours, format.clone()));
        Some(format)
    });
    let shifted = time.plus_s(f64::from(utc_offset_min) * 60.0);
    format.map(|format| zone::format_with(&format, shifted)).unwrap_or_default()
}

/// The time of day in the device's zone.
pub(crate) fn clock(time: WallTime) -> String {
    styled(time, zone::local_offset_min(time), MINUTES)
}

/// The time of day where a recording was made, or the time from its start if it is undated.
pub(crate) fn clock_in(entry: &Entry, t_s: f64) -> String {
    let (time, offset_min) = entry.moment(t_s);
    if entry.undated { elapsed(t_s) } else { styled(time, offset_min, MINUTES) }
}

/// When a recording began. An undated one's start is only when it was imported.
pub(crate) fn start(entry: &Entry) -> String {
    if entry.undated { "Undated".into() } else { date_time(entry.start, entry.utc_offset_min) }
}

pub(crate) fn date_time(time: WallTime, utc_offset_min: i32) -> String {
    format!("{}, {}", styled(time, utc_offset_min, DATE), styled(time, utc_offset_min, MINUTES))
}

/// In the device's zone.
pub(crate) fn local_date_time(time: WallTime) -> String {
    date_time(time, zone::local_offset_min(time))
}

/// `7 Dec to 13 Dec 2026`.
pub(crate) fn dates(first: Date, last: Date) -> String {
    format!("{} to {}", date(first, &[("day", "numeric"), ("month", "short")]), date(last, DATE))
}

pub(crate) fn date(date: Date, style: Style) -> String {
    styled(date.start(&|_| 0), 0, style)
}

pub(crate) fn today() -> Date {
    Date::of(zone::now(), zone::local_offset_min(zone::now()))
}

/// `45 s`, `12 min` or `7 h 05 min`.
pub(crate) fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        seconds @ ..120 => format!("{seconds} s"),
        _ => format!("{} min", minutes(seconds)),
    }
}

/// `45` or `7 h 05`, for a large figure whose unit is `min`.
pub(crate) fn minutes(seconds: f64) -> String {
    match (seconds / 60.0).round() as u64 {
        minutes @ ..60 => minutes.to_string(),
        minutes => format!("{} h {:02}", minutes / 60, minutes % 60),
    }
}

/// Halves go up, as in a check's result and its PDF.
pub(crate) fn whole(value: f32) -> String {
    value.round().to_string()
}

/// With the locale's thousands separator.
pub(crate) fn count(number: f64) -> String {
    js_sys::Number::from(number.round())
        .to_locale_string(&window().navigator().language().unwrap_or("en".into()))
        .into()
}

/// `1 night`, `3 nights`.
pub(crate) fn plural(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(crate) fn bytes(size: f64) -> String {
    match size {
        ..1e6 => format!("{:.0} kB", size / 1e3),
        1e6..1e9 => format!("{:.1} MB", size / 1e6),
        _ => format!("{:.1} GB", size / 1e9),
    }
}

#[test]
fn durations_round_without_showing_sixty_minutes() {
    assert_eq!([45.0, 119.4, 3590.0, 25_500.0].map(duration), ["45 s", "119 s", "1 h 00 min", "7 h 05 min"]);
    assert_eq!([60.0, 3590.0, 25_560.0].map(minutes), ["1", "1 h 00", "7 h 06"]);
}
