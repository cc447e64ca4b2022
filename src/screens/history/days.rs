//! Joins recordings' summaries into one set of figures for each day.

use std::collections::BTreeMap;
use tactus_analysis::motion::{Body, Totals, merged_minutes};
use tactus_analysis::pipeline::DayFigures;
use tactus_record::{Date, Span};
use tactus_store::entries::Entry;
use tactus_store::{findings, zone};

/// A baseline looks back this far, and needs this many days with a value.
pub(super) const BASELINE_DAYS: i32 = 28;
const LEAST_BASELINE_DAYS: usize = 7;
/// A recording with less than this share of the longest one's time, such as a night's minutes before midnight, does
/// not give the day's HRV.
const LEAST_HRV_SHARE: f64 = 0.25;

pub(super) type Days = BTreeMap<Date, DayFigures>;

fn parts(entry: &Entry) -> &[DayFigures] {
    entry.summary.as_ref().map_or(&[], |summary| &summary.days)
}

/// `entries` come oldest first.
pub(super) async fn of(entries: &[Entry]) -> Days {
    let mut by_date: BTreeMap<Date, Vec<&DayFigures>> = BTreeMap::new();
    entries.iter().flat_map(parts).for_each(|part| by_date.entry(part.date).or_default().push(part));
    let mut days = Days::new();
    days.extend(by_date.into_iter().map(|(date, parts)| (date, readings(&parts))));
    for group in overlapping_step_counts(entries) {
        match group[..] {
            [alone] => {
                parts(alone).iter().for_each(|part| add_steps(&mut days, part.date, part.steps, part.motion_worn_s))
            }
            _ => add_merged_steps(&mut days, &group).await,
        }
    }
    days
}

/// Everything but steps. `parts` come oldest first.
fn readings(parts: &[&DayFigures]) -> DayFigures {
    let with_hrv = || parts.iter().filter(|part| part.rmssd_ms.is_some());
    let least_s = LEAST_HRV_SHARE * f64::from(with_hrv().map(|part| part.heart_s).max().unwrap_or(0));
    // The calmest heart, so that days are compared at rest.
    let bpm = |part: &DayFigures| part.resting_bpm.unwrap_or(f32::MAX);
    let calmest = with_hrv().filter(|part| f64::from(part.heart_s) >= least_s).min_by(|a, b| bpm(a).total_cmp(&bpm(b)));
    let newest_first = || parts.iter().rev();
    DayFigures {
        resting_bpm: parts.iter().filter_map(|part| part.resting_bpm).reduce(f32::min),
        rmssd_ms: calmest.and_then(|part| part.rmssd_ms),
        rmssd_optical: calmest.is_some_and(|part| part.rmssd_optical),
        spo2_percent: newest_first().find_map(|part| part.spo2_percent),
        body_temperature_c: newest_first().find_map(|part| part.body_temperature_c),
        skin_temperature_c: newest_first().find_map(|part| part.skin_temperature_c),
        pressure_mmhg: newest_first().find_map(|part| part.pressure_mmhg),
        ..DayFigures::default()
    }
}

fn add_steps(days: &mut Days, date: Date, steps: Option<u32>, worn_s: u32) {
    if let (Some(steps), Some(day)) = (steps, days.get_mut(&date)) {
        day.steps = Some(steps.saturating_add(day.steps.unwrap_or(0)));
        day.motion_worn_s = day.motion_worn_s.saturating_add(worn_s);
    }
}

/// The recordings that count steps, in groups that share no time with one another.
fn overlapping_step_counts(entries: &[Entry]) -> Vec<Vec<&Entry>> {
    let mut groups: Vec<Vec<&Entry>> = Vec::new();
    for entry in entries.iter().filter(|entry| entry.summary.as_ref().is_some_and(|summary| summary.steps.is_some())) {
        match groups.last_mut().filter(|group| group.iter().any(|earlier| entry.start < earlier.end())) {
            Some(group) => group.push(entry),
            None => groups.push(vec![entry]),
        }
    }
    groups
}

/// Counts each minute once, as Activity does. That takes more than their summaries hold.
async fn add_merged_steps(days: &mut Days, group: &[&Entry]) {
    let (mut logs, mut dates) = (Vec::new(), BTreeMap::new());
    for &entry in group {
        // Damaged findings are made again when their recording is opened.
        logs.extend(findings::load_brief(&entry.id).await.ok().flatten().map(|found| (entry.start, found.activity)));
        dates.extend(parts(entry).iter().map(|part| (part.date, entry)));
    }
    for (date, entry) in dates {
        let offsets = zone::offsets_in(&entry.zone, entry.utc_offset_min);
        let [start, end] = [date, date.plus_days(1)].map(|date| date.start(&offsets));
        let placed: Vec<_> = logs.iter().map(|(began, log)| (began.since_s(start), log)).collect();
        let mut totals = Totals::default();
        for (_, minute) in merged_minutes(&placed, Span::new(0.0, end.since_s(start))) {
            totals.add(&minute, &Body::default());
        }
        add_steps(days, date, totals.steps, totals.counted_s);
    }
}

/// The person's usual RMSSD before `date`: one standard deviation either side of the mean, in logarithms. It rests on
/// the kind of sensor that was last used, since an optical pulse reads higher than an ECG.
pub(super) fn usual_rmssd_ms(days: &Days, date: Date) -> Option<[f64; 2]> {
    let (_, latest) = days.range(..=date).rfind(|(_, day)| day.rmssd_ms.is_some())?;
    let earlier = days.range(date.plus_days(-BASELINE_DAYS)..date).map(|(_, day)| day);
    let alike = earlier.filter(|day| day.rmssd_optical == latest.rmssd_optical).filter_map(|day| day.rmssd_ms);
    let logs: Vec<f64> = alike.filter(|&ms| ms > 0.0).map(|ms| f64::from(ms).ln()).collect();
    let count = Some(logs.len()).filter(|&count| count >= LEAST_BASELINE_DAYS)? as f64;
    let mean = logs.iter().sum::<f64>() / count;
    let deviation = (logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt();
    Some([(mean - deviation).exp(), (mean + deviation).exp()])
}

#[cfg(test)]
mod tests {
    use super::*;
    use tactus_analysis::pipeline::Summary;
    use tactus_record::WallTime;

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
        assert_eq!(overlapping_step_counts(&walks).iter().map(Vec::len).collect::<Vec<_>>(), [3, 1]);
    }

    #[test]
    fn a_baseline_needs_a_week_and_leaves_out_the_day_itself() {
        let day = |index: i32| {
            (Date(index), DayFigures { rmssd_ms: Some(if index < 7 { 40.0 } else { 10.0 }), ..DayFigures::default() })
        };
        let days: Days = (0..8).map(day).collect();
        assert_eq!(usual_rmssd_ms(&days, Date(6)), None);
        assert_eq!(usual_rmssd_ms(&days, Date(7)).unwrap().map(f64::round), [40.0; 2]);
    }

    #[test]
    fn a_days_hrv_is_from_its_calmest_recording_that_is_not_a_scrap() {
        let part = |minutes: u32, resting_bpm, rmssd_ms| DayFigures {
            heart_s: 60 * minutes,
            resting_bpm: Some(resting_bpm),
            rmssd_ms,
            ..DayFigures::default()
        };
        let [night, daytime, bedtime, watch] = [
            part(400, 55.0, Some(52.0)),
            part(700, 64.0, Some(30.0)),
            part(25, 54.0, Some(37.0)),
            part(1440, 56.0, None),
        ];
        let day = readings(&[&night, &daytime, &bedtime]);
        assert_eq!((day.resting_bpm, day.rmssd_ms), (Some(54.0), Some(52.0)));
        assert_eq!(readings(&[&watch, &bedtime]).rmssd_ms, Some(37.0));
    }

    #[test]
    fn a_baseline_does_not_mix_optical_days_with_electrical_ones() {
        let day = |index: i32| {
            let rmssd_optical = (7..15).contains(&index);
            let rmssd_ms = Some(if rmssd_optical { 70.0 } else { 40.0 });
            (Date(index), DayFigures { rmssd_ms, rmssd_optical, ..DayFigures::default() })
        };
        let days: Days = (0..16).map(day).collect();
        let usual = [7, 14, 15].map(|index| usual_rmssd_ms(&days, Date(index)).map(|band| band.map(f64::round)));
        assert_eq!(usual, [None, Some([70.0; 2]), Some([40.0; 2])]);
    }
}
