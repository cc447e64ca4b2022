//! Fitting a wearable's clock to the host's.

use std::collections::VecDeque;

const MAX_POINTS: usize = 120;
const POINTS_FOR_DRIFT: usize = 9;
const POINTS_FOR_OFFSET: usize = 4;

#[derive(Clone, Copy)]
struct Point {
    sensor_s: f64,
    host_s: f64,
}

/// Host time as a line in sensor time. Packets can be late but never early, so the line follows the earliest arrivals.
pub(crate) struct ClockFit {
    bucket_s: f64,
    max_drift: f64,
    /// The earliest arrival of each bucket of sensor time.
    points: VecDeque<Point>,
    /// Host seconds in one sensor second.
    pub(super) slope: f64,
    /// The slope has been fitted at least once.
    pub(super) has_drift: bool,
}

impl ClockFit {
    pub(crate) fn new(bucket_s: f64, max_drift: f64) -> Self {
        Self { bucket_s, max_drift, points: VecDeque::new(), slope: 1.0, has_drift: false }
    }

    /// Forgets the offset. The drift belongs to the crystal, so it stays.
    pub(crate) fn restart(&mut self) {
        self.points.clear();
    }

    pub(crate) fn host_s(&self, sensor_s: f64) -> Option<f64> {
        let anchor = self.earliest(self.points.len().saturating_sub(POINTS_FOR_OFFSET)..self.points.len())?;
        Some(anchor.host_s + (sensor_s - anchor.sensor_s) * self.slope)
    }

    pub(crate) fn add(&mut self, sensor_s: f64, host_s: f64) {
        let point = Point { sensor_s, host_s };
        let bucket = |point: Point| (point.sensor_s / self.bucket_s).floor();
        match self.points.back().copied() {
            Some(last) if bucket(last) == bucket(point) => {
                if self.offset_s(point) < self.offset_s(last) {
                    self.points.pop_back();
                    self.points.push_back(point);
                }
            }
            _ => {
                self.fit_drift();
                self.points.push_back(point);
                if self.points.len() > MAX_POINTS {
                    self.points.pop_front();
                }
            }
        }
    }

    fn fit_drift(&mut self) {
        let count = self.points.len();
        if count >= POINTS_FOR_DRIFT
            && let (Some(old), Some(new)) = (self.earliest(0..count / 3), self.earliest(count - count / 3..count))
        {
            let slope = (new.host_s - old.host_s) / (new.sensor_s - old.sensor_s);
            if (slope - 1.0).abs() <= self.max_drift {
                (self.slope, self.has_drift) = (slope, true);
            }
        }
    }

    fn offset_s(&self, point: Point) -> f64 {
        point.host_s - point.sensor_s * self.slope
    }

    fn earliest(&self, range: std::ops::Range<usize>) -> Option<Point> {
        self.points.range(range).copied().min_by(|a, b| self.offset_s(*a).total_cmp(&self.offset_s(*b)))
    }
}
