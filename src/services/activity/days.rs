//! The minutes of the owner's days, for Activity and History alike.

use super::{Tracked, tracked};
use leptos::prelude::*;
use std::collections::BTreeMap;
use std::ops::Range;
use tactus_analysis::motion::{ActivityLog, DatedLog, Minute, daily_minutes};
use tactus_record::{Date, Origin, WallTime};
use tactus_store::entries::{self, Entry};
use tactus_store::{findings, zone};

/// Each day's minutes, timed from its midnight.
pub(crate) type DailyMinutes = BTreeMap<Date, Vec<(f64, Minute)>>;
/// A recording that is still running has nothing stored yet.
pub(crate) type Stored = Vec<(Entry, ActivityLog)>;

/// The recordings that count towards these dates. Simulated steps are never shown beside real ones.
pub(crate) async fn stored_for(dates: Range<Date>, is_demo: bool) -> Result<Stored, String> {
    // A day's margin either side holds any zone's idea of these dates.
    let [from, to] = [dates.start.plus_days(-1), dates.end.plus_days(1)].map(|date| date.start(&|_| 0));
    let entries = entries::overlapping(from, to).await?;
    let counts = |entry: &&Entry| entry.is_in_owners_days() && (entry.origin == Origin::Demo) == is_demo;
    Ok(stored(&entries.iter().filter(counts).collect::<Vec<_>>()).await)
}

pub(crate) async fn stored(entries: &[&Entry]) -> Stored {
    let mut logs = Vec::new();
    for &entry in entries {
        // Damaged findings are made again when their recording is opened.
        let findings = findings::load_brief(&entry.id).await.ok().flatten();
        logs.extend(findings.map(|findings| (entry.clone(), findings.activity)));
    }
    logs
}

pub(crate) fn is_running(entry: &Entry) -> bool {
    tracked().read_untracked().iter().any(|tracked| tracked.session.id() == entry.id)
}

/// Joins stored logs with those of the running sessions that `counts` accepts.
pub(crate) fn minutes(stored: &Stored, counts: impl Fn(&Tracked) -> bool, dates: Range<Date>) -> DailyMinutes {
    let dated = |start: WallTime, name: &str, fallback_min: i32, log| DatedLog {
        start,
        utc_offset_min: Box::new(zone::offsets_in(name, fallback_min)),
        log,
    };
    let tracked = tracked().read_untracked();
    let mut logs = Vec::new();
    for tracked in tracked.iter().filter(|tracked| counts(tracked)) {
        let recording = tracked.session.recording.read_untracked();
        logs.push(dated(recording.start, &recording.zone, recording.utc_offset_min, &tracked.log));
    }
    logs.extend(stored.iter().map(|(entry, log)| dated(entry.start, &entry.zone, entry.utc_offset_min, log)));
    daily_minutes(&logs, dates)
}
