//! The last minute of one signal on an even grid, as it came and band-passed.

use crate::Run;
use crate::dsp::{Biquad, tail};
use tactus_record::{Reading, Reason};

pub(super) const GRID_HZ: f64 = 25.0;
/// How late the low-pass makes a pulse's upstroke.
pub(super) const DELAY_S: f64 = 0.08;
/// Slower sampling would fold a pulse's harmonics onto its rate.
pub(super) const MIN_RATE_HZ: f64 = 10.0;

const KEPT: usize = cells(52.0);
const BAND_HZ: [f64; 2] = [0.5, 5.0];
/// A silence longer than this could hide a pulse.
const HOLE_S: f64 = 0.2;
/// A hole up to this long is bridged, as a spectrum can bear it.
const MAX_BRIDGE_S: f64 = 1.0;
const FLAT_S: f64 = 2.0;
const MAX_TIME_S: f64 = 1e10;

pub(super) const fn cells(seconds: f64) -> usize {
    (seconds * GRID_HZ) as usize
}

/// Each cell is the mean of the line through the samples. A gap or a flat stretch empties it.
#[derive(Default)]
pub(super) struct Wave {
    /// The newest sample's time and value.
    last: Option<(f64, f64)>,
    changed_s: f64,
    hole_end_s: f64,
    /// The number of the cell being filled, counted from second zero.
    end: i64,
    area: f64,
    /// Subtracted before filtering, so that a large offset does not ring.
    origin: f64,
    low_pass: [Biquad; 2],
    high_pass: Biquad,
    raw: Vec<f64>,
    smooth: Vec<f64>,
    band: Vec<f64>,
}

impl Wave {
    pub(super) fn extend(&mut self, run: Run<f32>) {
        run.samples().for_each(|(t_s, value)| self.push(t_s, value));
    }

    pub(super) fn push(&mut self, t_s: f64, value: f32) {
        let in_order = self.last.is_none_or(|(last_s, _)| t_s > last_s);
        if !(in_order && value.is_finite() && t_s.abs() < MAX_TIME_S) {
            return;
        }
        let value = f64::from(value);
        let continued =
            self.last.filter(|&(last_s, last)| t_s - last_s <= MAX_BRIDGE_S && (value == last || !self.is_flat()));
        let Some((mut from_s, mut from)) = continued else {
            return self.restart(t_s, value);
        };
        self.last = Some((t_s, value));
        if value != from {
            self.changed_s = t_s;
        }
        if t_s - from_s > HOLE_S {
            self.hole_end_s = t_s;
        }
        let slope = (value - from) / (t_s - from_s);
        // The margin keeps rounding from deciding which sample completes a cell.
        while (self.end + 1) as f64 / GRID_HZ <= t_s + 1e-6 {
            let edge_s = t_s.min((self.end + 1) as f64 / GRID_HZ);
            let edge = from + slope * (edge_s - from_s);
            self.area += (edge_s - from_s) * ((from + edge) / 2.0 - self.origin);
            self.finish_cell();
            (from_s, from) = (edge_s, edge);
        }
        self.area += (t_s - from_s) * ((from + value) / 2.0 - self.origin);
    }

    fn restart(&mut self, t_s: f64, value: f64) {
        let [low, high] = BAND_HZ.map(|hz| hz / GRID_HZ);
        *self = Self {
            last: Some((t_s, value)),
            changed_s: t_s,
            hole_end_s: t_s,
            end: (t_s * GRID_HZ + 1e-4).floor() as i64,
            origin: value,
            // Butterworth, of second order below and fourth order above.
            high_pass: Biquad::high_pass(low, 0.707),
            low_pass: [0.541, 1.307].map(|quality| Biquad::low_pass(high, quality)),
            ..Self::default()
        };
    }

    fn finish_cell(&mut self) {
        if self.raw.len() == 2 * KEPT {
            for cells in [&mut self.raw, &mut self.smooth, &mut self.band] {
                cells.drain(..KEPT);
            }
        }
        let level = std::mem::take(&mut self.area) * GRID_HZ;
        self.raw.push(level + self.origin);
        let smooth = self.low_pass.iter_mut().fold(level, |value, filter| filter.step(value));
        self.smooth.push(smooth);
        self.band.push(self.high_pass.step(smooth));
        self.end += 1;
    }

    /// Whether its last `seconds`, up to `t_s`, can be analysed.
    pub(super) fn readable(&self, t_s: f64, seconds: f64) -> Reading<()> {
        if !self.reaches(t_s) {
            Err(Reason::NoData)
        } else if self.is_flat() {
            Err(Reason::WeakSignal)
        } else if self.raw.len() + 1 < cells(seconds) {
            Err(Reason::Settling)
        } else {
            Ok(())
        }
    }

    fn is_flat(&self) -> bool {
        self.last.is_some_and(|(last_s, _)| last_s - self.changed_s >= FLAT_S)
    }

    /// Whether it had samples in the second that ends at `t_s`.
    pub(super) fn reaches(&self, t_s: f64) -> bool {
        self.last.is_some_and(|(last_s, _)| t_s - last_s <= 1.0)
    }

    /// Since when no pulse can have been lost.
    pub(super) fn whole_since_s(&self) -> f64 {
        self.hole_end_s
    }

    /// The number of the cell after the newest.
    pub(super) fn end(&self) -> i64 {
        self.end
    }

    /// The newest cells, as far back as `seconds` or as there are any.
    pub(super) fn raw(&self, seconds: f64) -> &[f64] {
        tail(&self.raw, cells(seconds))
    }

    /// The same, low-passed, from an arbitrary zero.
    pub(super) fn smooth(&self, seconds: f64) -> &[f64] {
        tail(&self.smooth, cells(seconds))
    }

    /// The same, band-passed.
    pub(super) fn band(&self, seconds: f64) -> &[f64] {
        tail(&self.band, cells(seconds))
    }

    /// A band-passed cell by its number, or zero if it is not held.
    pub(super) fn band_at(&self, cell: i64) -> f64 {
        let index = usize::try_from(cell - self.end + self.band.len() as i64);
        index.ok().and_then(|index| self.band.get(index)).copied().unwrap_or(0.0)
    }
}
