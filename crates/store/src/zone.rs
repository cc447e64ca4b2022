//! The wall clock and time zones, from the browser, so that no zone database is downloaded.

use crate::{construct, field, invoke, object};
use js_sys::Date;
use js_sys::Intl::DateTimeFormat;
use std::cell::RefCell;
use tactus_record::WallTime;
use wasm_bindgen::JsValue;

pub fn now() -> WallTime {
    WallTime { unix_ms: Date::now() as i64 }
}

pub fn js_date(time: WallTime) -> Date {
    // Beyond this a Date is invalid, and formatting it throws.
    Date::new(&(time.unix_ms as f64).clamp(-8e15, 8e15).into())
}

/// The device's UTC offset at any instant, in its current zone.
pub fn local_offset_min(time: WallTime) -> i32 {
    -js_date(time).get_timezone_offset() as i32
}

/// The device's IANA zone.
pub fn local_name() -> String {
    let resolved = date_format(None, &[]).map(|format| format.resolved_options());
    resolved.and_then(|options| field(&options, "timeZone").as_string()).unwrap_or_default()
}

/// Absent if the browser rejects an option, such as a zone that it does not know.
pub fn date_format(locale: Option<&str>, options: &[(&str, JsValue)]) -> Option<DateTimeFormat> {
    construct(&field(&js_sys::global(), "Intl"), "DateTimeFormat", &[locale.into(), object(options).into()])
}

pub fn format_with(format: &DateTimeFormat, time: WallTime) -> String {
    invoke(format, "format", &[js_date(time).into()]).ok().and_then(|text| text.as_string()).unwrap_or_default()
}

/// The UTC offset at any instant in the zone where a recording was made; `fallback_min` if that is unknown.
pub fn offsets_in(zone: &str, fallback_min: i32) -> impl Fn(WallTime) -> i32 + use<> {
    thread_local! {
        /// Making a formatter takes far longer than using one, and charts ask for the same zone again and again.
        static LAST: RefCell<(String, Option<DateTimeFormat>)> = RefCell::default();
    }
    let format = LAST.with_borrow_mut(|last| {
        if last.0 != zone {
            let options = [("timeZone", zone.into()), ("timeZoneName", "longOffset".into())];
            *last = (zone.into(), date_format(Some("en-US"), &options));
        }
        last.1.clone()
    });
    move |time| format.as_ref().and_then(|format| parse_offset_min(&format_with(format, time))).unwrap_or(fallback_min)
}

/// Reads the end of `1/1/2026, GMT+05:30`.
fn parse_offset_min(text: &str) -> Option<i32> {
    let offset = text.rsplit_once("GMT")?.1;
    let Some((hours, rest)) = offset.get(1..).and_then(|digits| digits.split_once(':')) else { return Some(0) };
    let minutes = hours.parse::<i32>().ok()? * 60 + rest.get(..2)?.parse::<i32>().ok()?;
    Some(if offset.starts_with('+') { minutes } else { -minutes })
}

#[test]
fn offsets_are_read_with_their_sign_and_minutes() {
    let offsets = ["1/1/2026, GMT+05:30", "1/1/2026, GMT-03:30", "1/1/2026, GMT", "1/1/2026"].map(parse_offset_min);
    assert_eq!(offsets, [Some(330), Some(-210), Some(0), None]);
}
