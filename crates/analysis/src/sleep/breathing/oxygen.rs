//! An oximeter's night: its dips and its levels, without its dropouts.

use crate::dsp::median_of;
use crate::sleep::around::near;
use crate::sleep::{EPOCH_S, StagedEpoch};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;
use tactus_record::Reading;

/// Oximeters report 0, 127 or 255 for no reading, and none is rated for less than this.
const POSSIBLE_PERCENT: RangeInclusive<f32> = 50.0..=100.0;
/// Blood does not lose oxygen faster than this; a probe that slips does.
const STEEPEST_PERCENT_PER_S: f32 = 4.0;
/// A reading that has jumped is believed again once it is back, or has held for this long.
const LONGEST_SLIP_S: usize = 60;
/// Readings are left out for this long on either side of a dropout.
const SETTLING_S: usize = 4;
/// A dip is measured from the highest level of this long before it, and so must be quicker than a drift.
const LOOK_BACK_S: usize = 120;
const SHORTEST_DIP_S: usize = 10;
/// A dip has ended once the level has risen by this much from its lowest.
const RECOVERY_PERCENT: f32 = 2.0;
const LOW_PERCENT: f32 = 90.0;
const SHORTEST_NIGHT_S: f64 = 3600.0;

/// An oximeter's figures for a time in bed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Oxygen {
    /// The time with sound readings, which the rates are divided by.
    pub measured_s: f64,
    /// Dips of at least 3 points, which take in those of 4.
    pub dips_3_per_hour: f32,
    pub dips_4_per_hour: f32,
    pub under_90_s: f64,
    pub lowest_percent: f32,
    pub mean_percent: f32,
}

impl Oxygen {
    pub(in crate::sleep) fn of(epochs: &[StagedEpoch]) -> Option<Self> {
        let tallies = || epochs.iter().map(|epoch| epoch.oxygen).filter(|tally| tally.seconds > 0);
        let sum = |part: fn(Tally) -> u32| tallies().map(part).map(f64::from).sum::<f64>();
        let measured_s = Some(sum(|tally| tally.seconds)).filter(|&measured_s| measured_s >= SHORTEST_NIGHT_S)?;
        Some(Self {
            measured_s,
            dips_3_per_hour: (3600.0 * sum(|tally| tally.dips_3) / measured_s) as f32,
            dips_4_per_hour: (3600.0 * sum(|tally| tally.dips_4) / measured_s) as f32,
            under_90_s: sum(|tally| tally.under_90_s),
            lowest_percent: tallies().map(|tally| tally.lowest_tenths).min()? as f32 / 10.0,
            mean_percent: (sum(|tally| tally.sum_tenths) / measured_s / 10.0) as f32,
        })
    }
}

/// One epoch's readings. It is stored as a row of numbers, in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::sleep) struct Tally {
    seconds: u32,
    sum_tenths: u32,
    lowest_tenths: u32,
    under_90_s: u32,
    /// The dips whose lowest point is here.
    dips_3: u32,
    dips_4: u32,
}

pub(in crate::sleep) type Row = [u32; 6];

impl Tally {
    pub(in crate::sleep) fn from_row([seconds, sum_tenths, lowest_tenths, under_90_s, dips_3, dips_4]: Row) -> Self {
        Self { seconds, sum_tenths, lowest_tenths, under_90_s, dips_3, dips_4 }
    }

    fn row(self) -> Row {
        [self.seconds, self.sum_tenths, self.lowest_tenths, self.under_90_s, self.dips_3, self.dips_4]
    }

    pub(in crate::sleep) fn lowest_percent(self) -> Option<f32> {
        (self.seconds > 0).then(|| self.lowest_tenths as f32 / 10.0)
    }
}

/// A row for each epoch, from a reading for each second.
pub(in crate::sleep) fn tally(readings: &[Reading<f32>]) -> Vec<Row> {
    let levels = without_dropouts(readings);
    let tally = |epoch: &[Option<f32>]| {
        let tenths = || epoch.iter().flatten().map(|percent| (10.0 * percent).round() as u32);
        Tally {
            seconds: tenths().count() as u32,
            sum_tenths: tenths().sum(),
            lowest_tenths: tenths().min().unwrap_or(0),
            under_90_s: epoch.iter().flatten().filter(|&&percent| percent < LOW_PERCENT).count() as u32,
            ..Tally::default()
        }
    };
    let mut tallies: Vec<Tally> = levels.chunks(EPOCH_S as usize).map(tally).collect();
    for (second, depth) in dips(&levels) {
        let tally = &mut tallies[second / EPOCH_S as usize];
        tally.dips_3 += 1;
        tally.dips_4 += u32::from(depth >= 3.95);
    }
    tallies.into_iter().map(Tally::row).collect()
}

/// The median of each five seconds, and nothing in or beside a dropout or a slip.
fn without_dropouts(readings: &[Reading<f32>]) -> Vec<Option<f32>> {
    // The last value believed, the seconds since it was last confirmed, and for how long it had been repeated.
    let mut believed = None::<(f32, usize, usize)>;
    let screen = |reading: &Reading<f32>| {
        let percent = reading.ok().filter(|percent| POSSIBLE_PERCENT.contains(percent));
        let Some((last, since_s, held_s)) = believed.filter(|&(_, since_s, _)| since_s < LONGEST_SLIP_S) else {
            believed = percent.map(|percent| (percent, 0, 0));
            return percent;
        };
        // A device that reports every few seconds moves in larger steps, but one that was steady is no freer to leap.
        let allowed = STEEPEST_PERCENT_PER_S * if (1..8).contains(&held_s) { 1.75 } else { 1.0 };
        let percent = percent.filter(|percent| last - percent <= allowed);
        believed = Some(match percent {
            Some(percent) => (percent, 0, if percent == last { held_s + 1 } else { 0 }),
            None => (last, since_s + 1, held_s),
        });
        percent
    };
    let sound: Vec<Option<f32>> = readings.iter().map(screen).collect();
    let level = |at: usize| {
        let is_settled = near(&sound, at, SETTLING_S).iter().all(Option::is_some);
        is_settled.then(|| median_of(near(&sound, at, 2).iter().flatten().copied())).flatten()
    };
    (0..sound.len()).map(level).collect()
}

/// The second and the depth of the lowest point of each fall of 3 points or more that recovers, all within sound readings.
fn dips(levels: &[Option<f32>]) -> Vec<(usize, f32)> {
    let (mut dips, mut start, mut lowest) = (Vec::new(), 0, None::<(usize, f32)>);
    for (at, &level) in levels.iter().enumerate() {
        let Some(level) = level else {
            (start, lowest) = (at + 1, None);
            continue;
        };
        match lowest {
            Some((bottom, low)) if level - low >= RECOVERY_PERCENT - 0.05 => {
                let before = &levels[start.max(bottom.saturating_sub(LOOK_BACK_S))..=bottom];
                let top = before.iter().flatten().copied().fold(low, f32::max);
                let falling_s = before.iter().rev().take_while(|&&level| level < Some(top - 0.5)).count();
                let rising_s = levels[bottom + 1..].iter().take(SHORTEST_DIP_S);
                let rising_s = rising_s.take_while(|level| level.is_some_and(|level| level < top - 0.5)).count();
                if top - low >= 2.95 && falling_s + rising_s >= SHORTEST_DIP_S {
                    dips.push((bottom, top - low));
                }
                (start, lowest) = (at, Some((at, level)));
            }
            // While the level climbs out of the last dip, the next has not begun.
            Some((bottom, low)) if bottom == start && level > low => (start, lowest) = (at, Some((at, level))),
            Some((_, low)) if level >= low => {}
            _ => lowest = Some((at, level)),
        }
    }
    dips
}
