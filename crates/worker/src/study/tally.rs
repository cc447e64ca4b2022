//! From a recording to the seconds that a study summarises.

use std::collections::BTreeMap;
use tactus_analysis::motion::Minute;
use tactus_analysis::pipeline::{Analysis, Findings, Settings};
use tactus_record::{Chunk, DeviceId, Edits, Item, PageKey, Reason, Recording, Signal, Span};
use tactus_store::entries::{self, State};
use tactus_store::samples::Reader;
use tactus_store::{Result, findings, zone};
use tactus_study::{LocalTime, Second, Tally};

/// Long enough for the analysis to know that a sensor is lying on a table.
const RUN_UP_S: f64 = 2.0 * 3600.0;
/// A sensor that has been silent for this long was swapped out, and its battery no longer matters.
const IN_USE_MIN: i32 = 5;

/// Uses the stored findings where they are current, and otherwise analyses only what is wanted.
pub(super) async fn push_seconds(recording: &Recording, tally: &mut Tally) -> Result<()> {
    let first_minute = PageKey::minute_of((tally.from().since_s(recording.start) - RUN_UP_S).max(0.0));
    let span = Span::new(f64::from(first_minute) * 60.0, recording.duration_s + 1.0);
    let is_ready = entries::entry(&recording.id).await?.state == State::Ready;
    let stored = if is_ready { findings::load(&recording.id).await.ok().flatten() } else { None };

    let (mut analysis, mut batteries) = (Analysis::new(Settings::default()), Batteries::default());
    let mut reader = Reader::new(recording, Some(span));
    while let Some(mut item) = reader.next_item().await? {
        if let Item::Samples(chunk) = &item {
            batteries.push(recording, chunk);
        }
        if stored.is_none() {
            item.shift(-span.start_s);
            analysis.push(&item);
        }
    }
    let skipped_minutes = if stored.is_some() { 0 } else { first_minute };
    let found = stored.unwrap_or_else(|| analysis.finish(&Edits::default()));

    let offsets = zone::offsets_in(&recording.zone, recording.utc_offset_min);
    for minute in found.activity.minutes() {
        let place = minute.index as i32 + skipped_minutes;
        if place >= first_minute {
            let start = recording.start.plus_s(f64::from(place) * 60.0);
            let utc_offset_min = offsets(start);
            let battery_percent = batteries.lowest.range(..=place).next_back().map(|(_, &percent)| percent);
            for (offset_s, second) in seconds(&found, minute) {
                let at = LocalTime { time: start.plus_s(offset_s as f64), utc_offset_min };
                tally.push(at, Second { battery_percent, ..second });
            }
        }
    }
    Ok(())
}

/// Wear and steps are known by the minute. The seconds with a heart rate are worn ones, and the rest fill in order.
fn seconds(found: &Findings, minute: &Minute) -> Vec<(usize, Second)> {
    let heart =
        |offset_s| *found.heart_bpm.0.get(minute.index as usize * 60 + offset_s).unwrap_or(&Err(Reason::NoData));
    let mut order: Vec<usize> = (0..60).collect();
    order.sort_by_key(|&offset_s| heart(offset_s).is_err());
    let steps = (minute.counted_s > 0).then_some(minute.steps);
    let second = |(rank, offset_s)| {
        let (is_worn, steps) = (rank < usize::from(minute.worn_s), steps.filter(|_| rank == 0));
        (offset_s, Second { is_worn, heart_bpm: heart(offset_s).ok(), steps, battery_percent: None })
    };
    order.into_iter().take(usize::from(minute.worn_s) + usize::from(minute.unworn_s)).enumerate().map(second).collect()
}

#[derive(Default)]
struct Batteries {
    /// Each device's last minute with samples, and its last reading.
    devices: BTreeMap<DeviceId, (i32, Option<u8>)>,
    /// By minute, among the devices in use.
    lowest: BTreeMap<i32, u8>,
}

impl Batteries {
    fn push(&mut self, recording: &Recording, chunk: &Chunk) {
        let Some((channel, (t_s, raw))) = recording.channel(chunk.channel).zip(chunk.samples().last()) else { return };
        let minute = PageKey::minute_of(t_s);
        let device = self.devices.entry(channel.device).or_default();
        *device = (minute, (channel.signal == Signal::Battery).then(|| channel.value(raw[0]) as u8).or(device.1));
        let in_use = self.devices.values().filter(|(heard, _)| minute - heard <= IN_USE_MIN);
        self.lowest.extend(in_use.filter_map(|(_, percent)| *percent).min().map(|percent| (minute, percent)));
    }
}
