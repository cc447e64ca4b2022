//! Timing for frames that carry the sensor's own time.

use super::Placement;
use super::clock::ClockFit;
use std::collections::VecDeque;
use tactus_record::SensorTime;

const REMEMBERED_STAMPS: usize = 32;
/// A frame this far from where the fit expects it says nothing of the clock's drift.
const OUTLIER_S: f64 = 0.5;
/// Frames that stay equally late for this long are not queued: one of the two clocks has jumped.
const LATE_FOR_S: f64 = 10.0;
/// A sensor that was away this long without its clock running has been switched off.
const SWITCHED_OFF_S: f64 = 30.0;
const RATE_TOLERANCE: f64 = 0.1;

pub(super) struct Stamped {
    fit: ClockFit,
    /// Stamps exceed the precision of an `f64`, so the fit counts from here.
    zero: SensorTime,
    recent: VecDeque<SensorTime>,
    period_s: f64,
    periods_measured: u32,
    /// Since when frames have been equally late, and by how much.
    late: Option<(f64, f64)>,
    reconnected: bool,
    /// The share of the last frame that its stamp put inside the one before.
    overlap: f64,
}

pub(super) struct Frame {
    pub(super) placement: Placement,
    pub(super) clock_jumped: bool,
    pub(super) overlaps: bool,
}

fn between_s(earlier: SensorTime, later: SensorTime) -> f64 {
    later.ns.wrapping_sub(earlier.ns) as i64 as f64 / 1e9
}

impl Stamped {
    pub(super) fn new(period_s: f64) -> Self {
        Self {
            fit: ClockFit::new(8.0, 500e-6),
            zero: SensorTime::default(),
            recent: VecDeque::new(),
            period_s,
            periods_measured: 0,
            late: None,
            reconnected: false,
            overlap: 0.0,
        }
    }

    pub(super) fn interrupt(&mut self) {
        self.reconnected = true;
    }

    /// Places `count` samples, the last of them taken at `stamp`. `None` for a frame seen before.
    pub(super) fn frame(&mut self, stamp: SensorTime, count: usize, now_s: f64) -> Option<Frame> {
        let reconnected = std::mem::take(&mut self.reconnected);
        if !reconnected && self.recent.contains(&stamp) {
            return None;
        }
        let step_s = self.recent.back().map(|&previous| between_s(previous, stamp));
        let late_s = self.fit.host_s(between_s(self.zero, stamp)).map_or(0.0, |due_s| now_s - due_s);
        let still_late = self.late.filter(|late| !reconnected && (late.1 - late_s).abs() < OUTLIER_S);
        self.late = (late_s > OUTLIER_S).then(|| still_late.unwrap_or((now_s, late_s)));
        let clock_jumped = step_s.is_some_and(|step_s| step_s <= 0.0)
            || late_s < -OUTLIER_S
            || (reconnected && late_s > SWITCHED_OFF_S)
            || self.late.is_some_and(|late| now_s - late.0 > LATE_FOR_S);
        if clock_jumped || step_s.is_none() {
            self.fit.restart();
            self.recent.clear();
            (self.zero, self.late) = (stamp, None);
        }
        let sensor_s = between_s(self.zero, stamp);
        if self.late.is_none() {
            self.fit.add(sensor_s, now_s);
        }
        self.recent.push_back(stamp);
        if self.recent.len() > REMEMBERED_STAMPS {
            self.recent.pop_front();
        }

        let stretch = step_s.map(|step_s| step_s / (count as f64 * self.period_s));
        if let Some(stretch) = stretch.filter(|stretch| (stretch - 1.0).abs() <= RATE_TOLERANCE) {
            self.periods_measured = (self.periods_measured + 1).min(16);
            self.period_s *= 1.0 + (stretch - 1.0) / f64::from(self.periods_measured);
        }
        // After one stamp that is too early the next seems late, though nothing was lost.
        let excess = stretch.filter(|_| !clock_jumped).map_or(0.0, |stretch| stretch - 1.0);
        let overlaps = excess < -RATE_TOLERANCE;
        let overlap_before = std::mem::replace(&mut self.overlap, if overlaps { -excess } else { 0.0 });
        let placement = Placement {
            last_s: self.fit.host_s(sensor_s).unwrap_or(now_s),
            period_s: self.period_s * self.fit.slope,
            after_loss: excess - overlap_before > RATE_TOLERANCE,
        };
        Some(Frame { placement, clock_jumped, overlaps })
    }
}
