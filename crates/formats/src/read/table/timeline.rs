//! From the times that rows carry to places on the recording's timeline, which starts at zero and never goes back.

use super::cells::{Decimal, any_number, is_missing};
use super::clock::Clock;
use super::sheet::Sheet;
use crate::calendar::DAY_S;
use crate::error::{Result, refuse};
use crate::read::layout::Column;
use crate::read::names::Role;
use crate::{Answers, limits};
use tactus_record::{ClockMark, DeviceId, Item, SensorTime, Start};

/// A time may go back by this much, as those of late packets do. It is then taken as the time before it.
pub(super) const JITTER_S: f64 = 2.0;
/// The same for beat intervals, which arrive in bursts.
pub(super) const BEAT_JITTER_S: f64 = 30.0;
/// A sensor's clock that moves this far from the phone's has been reset.
const RESET_S: f64 = 30.0;
const MARK_EVERY_S: f64 = 60.0;

/// Whether a local clock that goes back this far has left summer time.
pub(super) fn is_end_of_summer_time(back_s: f64) -> bool {
    (3300.0..=3600.0 + JITTER_S).contains(&back_s)
}

#[derive(Clone)]
pub(super) struct Timeline {
    pub(super) clock: Clock,
    pub(super) start: Start,
    /// About how the times were read.
    pub(super) warnings: Vec<String>,
    rows: u64,
    /// What the written times read at second zero.
    zero_s: Option<f64>,
    pub(super) now_s: f64,
    /// The most that a time has gone back since this was last cleared.
    pub(super) overlap_s: f64,
    sensor_column: Option<usize>,
    follows_sensor: bool,
    /// The rows hold nothing but beat intervals.
    pub(super) times_beats: bool,
    mark: Option<ClockMark>,
}

/// The times of the first rows, as far as they can be told.
pub(super) struct Rehearsal {
    pub(super) times_s: Vec<Option<f64>>,
    pub(super) overlap_s: f64,
}

impl Timeline {
    pub(super) fn new(sheet: &Sheet, columns: &[Column], decimal: Decimal, answers: &Answers) -> Result<Self> {
        let mut warnings = Vec::new();
        let (clock, start) = Clock::choose(sheet, columns, decimal, answers, &mut warnings)?;
        let is_sensors = |column: &Column| column.name.role == Role::SensorTime && column.name.unit == Some("ns");
        Ok(Self {
            clock,
            start,
            warnings,
            rows: 0,
            zero_s: sheet.known.counts_from_start.then_some(0.0),
            now_s: 0.0,
            overlap_s: 0.0,
            sensor_column: columns.iter().position(is_sensors),
            follows_sensor: sheet.known.follows_sensor,
            times_beats: false,
            mark: None,
        })
    }

    pub(super) fn counts_beats(&self) -> bool {
        matches!(self.clock, Clock::Beats)
    }

    pub(super) fn rehearse(&self, sheet: &Sheet) -> Rehearsal {
        let mut timeline = self.clone();
        let times_s = sheet.rows.iter().map(|row| timeline.place(row, 0, &mut Vec::new()).ok().flatten()).collect();
        Rehearsal { times_s, overlap_s: timeline.overlap_s }
    }

    /// The time of the next row; nothing if it has none that can be read.
    pub(super) fn place(&mut self, cells: &[impl AsRef<str>], line: u64, items: &mut Vec<Item>) -> Result<Option<f64>> {
        let written = match &mut self.clock {
            Clock::Beats => return Ok(Some(self.now_s)),
            Clock::Rate(rate_hz) => {
                self.now_s = self.rows as f64 / *rate_hz;
                self.rows += 1;
                return Ok(Some(self.now_s));
            }
            Clock::Written(written) => written,
        };
        let Some(reading_s) = written.read(cells) else {
            let is_blank = cells.get(written.column).is_none_or(|cell| is_missing(cell.as_ref()));
            return Ok(self.zero_s.filter(|_| written.is_sparse && is_blank).map(|_| self.now_s));
        };
        let zero_s = self.zero_s.get_or_insert(reading_s);
        let back_s = self.now_s - (reading_s - *zero_s);
        if written.is_time_of_day() && back_s > DAY_S / 2.0 {
            *zero_s -= DAY_S;
        } else if written.is_time_of_day() && reading_s < 60.0 && is_end_of_summer_time(back_s) {
            // A spreadsheet that shows only minutes and seconds starts again each hour.
            *zero_s -= 3600.0;
        } else if written.is_local(&self.start) && is_end_of_summer_time(back_s) {
            *zero_s -= 3600.0;
            items.push(Item::Warning(format!("The clock goes back an hour at line {line}, as when summer time ends.")));
        }
        let mut t_s = ((reading_s - *zero_s) * 1e6).round() / 1e6;
        let sensor = self.sensor_column.and_then(|column| sensor_time(cells.get(column)?.as_ref()));
        if let Some(sensor) = sensor {
            t_s = self.heed_sensor(sensor, t_s, items);
        }
        if t_s < self.now_s - if self.times_beats { BEAT_JITTER_S } else { JITTER_S } {
            refuse!("Time goes back by {:.1} s at line {line}. Sort the rows by time, oldest first.", self.now_s - t_s);
        }
        limits::check_duration(t_s).map_err(|error| crate::Error::Refused(format!("Line {line}: {error}")))?;
        self.overlap_s = self.overlap_s.max(self.now_s - t_s);
        self.now_s = self.now_s.max(t_s);
        Ok(Some(self.now_s))
    }

    /// Notes the sensor's clock now and then, and gives the row's time by whichever clock leads.
    fn heed_sensor(&mut self, sensor: SensorTime, written_s: f64, items: &mut Vec<Item>) -> f64 {
        let by_sensor_s =
            self.mark.map(|mark| mark.t_s + (i128::from(sensor.ns) - i128::from(mark.sensor.ns)) as f64 / 1e9);
        let by_sensor_s = by_sensor_s.filter(|t_s| (t_s - written_s).abs() < RESET_S);
        let t_s = by_sensor_s.filter(|_| self.follows_sensor).unwrap_or(written_s);
        if by_sensor_s.is_none() || self.mark.is_some_and(|mark| t_s - mark.t_s >= MARK_EVERY_S) {
            let is_due = self.mark.is_none_or(|mark| t_s - mark.t_s >= 1.0);
            self.mark = Some(ClockMark { device: DeviceId(0), t_s, sensor });
            items.extend(self.mark.filter(|_| is_due).map(Item::Clock));
        }
        t_s
    }
}

/// Exact where the cell is plain digits. A spreadsheet's spelling has lost the last few.
fn sensor_time(cell: &str) -> Option<SensorTime> {
    let ns = cell.parse().ok().or_else(|| any_number(cell).filter(|ns| *ns >= 0.0).map(|ns| ns as u64))?;
    Some(SensorTime { ns })
}

/// What the time beside a beat interval is the time of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stamped {
    End,
    Beginning,
    /// When it arrived, or to the nearest second: the intervals themselves time the beats better.
    Roughly,
}

impl Stamped {
    /// From the first times and intervals, both in seconds.
    pub(super) fn detect(beats: &[(f64, f64)]) -> Self {
        let matches =
            |side: usize| beats.windows(2).filter(|pair| (pair[1].0 - pair[0].0 - pair[side].1).abs() < 0.0025).count();
        match (matches(1), matches(0)) {
            (ends, beginnings) if 2 * ends.max(beginnings) + 1 < beats.len() => Self::Roughly,
            (ends, beginnings) if ends >= beginnings => Self::End,
            _ => Self::Beginning,
        }
    }

    /// When the beat that ends an interval fell, given the one before it.
    pub(super) fn beat_s(self, row_s: f64, interval_s: f64, previous_s: Option<f64>) -> f64 {
        const ROUGHNESS_S: f64 = 2.5;
        let follows_s = previous_s.map(|previous_s| previous_s + interval_s);
        let beat_s = match self {
            Self::End => row_s,
            Self::Beginning => row_s + interval_s,
            Self::Roughly => follows_s.filter(|follows_s| (follows_s - row_s).abs() < ROUGHNESS_S).unwrap_or(row_s),
        };
        // A time that went back leaves no room for the interval, which then follows on as far as it may.
        let is_crowded = |follows_s: &f64| beat_s < follows_s - interval_s / 2.0;
        let beat_s = follows_s.filter(is_crowded).map_or(beat_s, |follows_s| follows_s.min(row_s + BEAT_JITTER_S));
        previous_s.map_or(beat_s, |previous_s| beat_s.max(previous_s + 1e-3))
    }
}
