//! Each day's steps, by the same rule as in Activity.

use super::figures_of;
use crate::services::activity::{Tracked, days as activity};
use tactus_analysis::motion::{Body, Totals};
use tactus_daily::Days;
use tactus_record::{Date, WallTime};
use tactus_store::entries::Entry;
use tactus_store::zone;

/// `entries` come oldest first.
pub(super) async fn add(days: &mut Days, entries: &[Entry]) {
    let running_until = |entry: &Entry| activity::is_running(entry).then(zone::now);
    for group in overlapping_step_counts(entries, &running_until) {
        match group[..] {
            // The summary of a recording by itself was made by the same rule.
            [alone] if running_until(alone).is_none() => {
                figures_of(alone).iter().for_each(|part| add_steps(days, part.date, part.steps, part.motion_worn_s))
            }
            _ => add_merged_steps(days, &group).await,
        }
    }
}

fn add_steps(days: &mut Days, date: Date, steps: Option<u32>, worn_s: u32) {
    if let Some(steps) = steps {
        days.entry(date).or_default().add_steps(steps, worn_s);
    }
}

/// The recordings that count steps, in groups that share no time with one another.
fn overlapping_step_counts<'a>(
    entries: &'a [Entry],
    running_until: &dyn Fn(&Entry) -> Option<WallTime>,
) -> Vec<Vec<&'a Entry>> {
    let has_steps = |entry: &Entry| entry.summary.as_ref().is_some_and(|summary| summary.steps.is_some());
    let end = |entry: &Entry| running_until(entry).unwrap_or(entry.end());
    let mut groups: Vec<Vec<&Entry>> = Vec::new();
    for entry in entries.iter().filter(|entry| has_steps(entry) || running_until(entry).is_some()) {
        match groups.last_mut().filter(|group| group.iter().any(|earlier| entry.start < end(earlier))) {
            Some(group) => group.push(entry),
            None => groups.push(vec![entry]),
        }
    }
    groups
}

/// Overlapping and running recordings need more than a summary holds.
async fn add_merged_steps(days: &mut Days, group: &[&Entry]) {
    let last = group.iter().map(|entry| entry.end()).fold(zone::now(), WallTime::max);
    let dates = Date::of(group[0].start, 0).plus_days(-1)..Date::of(last, 0).plus_days(2);
    let counts = |live: &Tracked| group.iter().any(|entry| entry.id == live.session.id());
    for (date, minutes) in activity::minutes(&activity::stored(group).await, counts, dates) {
        let mut totals = Totals::default();
        minutes.iter().for_each(|(_, minute)| totals.add(minute, &Body::default()));
        add_steps(days, date, totals.steps, totals.counted_s);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use tactus_analysis::pipeline::Summary;

    fn walk(start_h: i64, hours: f64) -> Entry {
        let summary = Some(Summary { steps: Some(1), ..Summary::default() });
        Entry {
            start: WallTime { unix_ms: start_h * 3_600_000 },
            duration_s: hours * 3600.0,
            summary,
            ..Entry::default()
        }
    }

    #[test]
    fn walks_inside_a_long_one_join_it_and_one_that_follows_does_not() {
        let walks = [walk(8, 6.0), walk(9, 1.0), walk(12, 1.0), walk(14, 1.0)];
        assert_eq!(overlapping_step_counts(&walks, &|_| None).iter().map(Vec::len).collect::<Vec<_>>(), [3, 1]);
    }
}
