//! Lays several recordings on one timeline, so that time which two of them cover counts once.

use super::{ActivityLog, Minute};
use std::collections::BTreeMap;
use std::ops::Range;
use tactus_record::{Date, Span, WallTime};

/// A recording's activity, with when and where it was made.
pub struct DatedLog<'a> {
    pub start: WallTime,
    /// The offset of the clocks there, at any instant.
    pub utc_offset_min: Box<dyn Fn(WallTime) -> i32>,
    pub log: &'a ActivityLog,
}

/// The one rule for what a day holds. A minute belongs to the date on the clock where it was recorded, and time that two
/// recordings cover counts once. Each day's minutes come in order, timed from its midnight.
pub fn daily_minutes(logs: &[DatedLog], dates: Range<Date>) -> BTreeMap<Date, Vec<(f64, Minute)>> {
    // A day's margin either side holds any zone's idea of these dates.
    let [from, to] = [dates.start.plus_days(-1), dates.end.plus_days(1)].map(|date| date.start(&|_| 0));
    let placed: Vec<_> = logs.iter().map(|dated| (dated.start.since_s(from), dated.log)).collect();
    // The day that each log has reached, since asking a time zone is slow.
    let mut reached = vec![(dates.start, Span::new(0.0, 0.0)); logs.len()];
    let mut days = BTreeMap::<Date, Vec<(f64, Minute)>>::new();
    for (start_s, minute, source) in merged(&placed, Span::new(0.0, to.since_s(from))) {
        let ((date, day), offset_min) = (&mut reached[source], &*logs[source].utc_offset_min);
        if start_s >= day.end_s {
            *date = Date::of(from.plus_s(start_s), offset_min(from.plus_s(start_s)));
            let [start_s, end_s] = [*date, date.plus_days(1)].map(|date| date.start(offset_min).since_s(from));
            *day = Span::new(start_s, end_s);
        }
        if dates.contains(date) {
            let (minutes, clock_s) = (days.entry(*date).or_default(), start_s - day.start_s);
            minutes.insert(minutes.partition_point(|(known_s, _)| *known_s <= clock_s), (clock_s, minute));
        }
    }
    days
}

/// The minutes that start inside `span`, in order, each with its start. Each log comes with its own start on the same
/// timeline. Where logs overlap, a minute with steps is preferred, then one that could count them, then a worn one.
pub fn merged_minutes(logs: &[(f64, &ActivityLog)], span: Span) -> Vec<(f64, Minute)> {
    merged(logs, span).map(|(start_s, minute, _)| (start_s, minute)).collect()
}

/// With the place in `logs` that each minute came from.
fn merged(logs: &[(f64, &ActivityLog)], span: Span) -> impl Iterator<Item = (f64, Minute, usize)> + use<> {
    let rank =
        |minute: &Minute| [minute.steps > 0, minute.counted_s > 0, minute.worn_s > 0, true].iter().position(|&is| is);
    let length_s = |minute: &Minute| match f64::from(minute.worn_s) + f64::from(minute.unworn_s) {
        0.0 => 60.0,
        known_s => known_s,
    };
    let key = |t_s: f64| (t_s * 1000.0) as i64;
    let mut kept = BTreeMap::<i64, (f64, Minute, usize)>::new();
    for wanted in 0..4 {
        for (source, &(zero_s, log)) in logs.iter().enumerate() {
            let minutes = log.within(Span::new(span.start_s - zero_s, span.end_s - zero_s));
            for minute in minutes.iter().filter(|minute| rank(minute) == Some(wanted)) {
                let own = Span::new(zero_s + minute.start_s(), zero_s + minute.start_s() + length_s(minute));
                let shared_s = |(start_s, other, _): &(f64, Minute, usize)| {
                    (own.end_s.min(start_s + length_s(other)) - own.start_s.max(*start_s)).max(0.0)
                };
                let near = kept.range(key(own.start_s - 60.0)..=key(own.end_s));
                if near.map(|(_, other)| shared_s(other)).sum::<f64>() < own.duration_s() / 2.0 {
                    kept.insert(key(own.start_s), (own.start_s, *minute, source));
                }
            }
        }
    }
    kept.into_values()
}
