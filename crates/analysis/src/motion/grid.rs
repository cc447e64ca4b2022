//! Moves samples of any rate, even or not, onto one 30 Hz grid.

use super::vector::{Vector, minus, plus, scaled};

pub(super) const GRID_HZ: usize = 30;
const CELL_S: f64 = 1.0 / GRID_HZ as f64;
/// A longer silence is a gap, and is not bridged.
const MAX_BRIDGE_S: f64 = 0.6;
/// But a quick sensor that drops a second now and then would otherwise never fill a window.
const MAX_DROPOUT_S: f64 = 1.2;
const SPARSE_PERIOD_S: f32 = 0.11;
const AVERAGED_PERIODS: f32 = 20.0;
/// Beyond the range of any wearable.
const MAX_MG: f32 = 32_000.0;
/// Far beyond any recording, and far below where a cell would be lost to rounding.
const MAX_TIME_S: f64 = 1e10;

/// Averages the line through the samples over each cell. That cancels vibration near 30 Hz and its multiples, which
/// would otherwise pass for slow movement.
#[derive(Default)]
pub(super) struct Grid {
    last: Option<(f64, Vector)>,
    /// The typical time between samples.
    period_s: f32,
    /// How many such times it has seen, up to the number that it averages.
    periods: f32,
    cell_end_s: f64,
    cell_sum: Vector,
    /// The two newest finished cells, oldest first.
    cells: [Vector; 2],
}

impl Grid {
    pub(super) fn new(rate_hz: Option<f64>) -> Self {
        let period_s = rate_hz.filter(|rate_hz| *rate_hz > 0.0).map_or(CELL_S, f64::recip).min(MAX_BRIDGE_S);
        Self { period_s: period_s as f32, periods: f32::from(rate_hz.is_some()), ..Self::default() }
    }

    /// Whether samples come often enough to follow steps.
    pub(super) fn is_dense(&self) -> bool {
        self.period_s < SPARSE_PERIOD_S
    }

    /// Appends the grid samples that this one completes. Returns whether it starts a new unbroken stretch.
    pub(super) fn push(&mut self, t_s: f64, mg: Vector, grid_mg: &mut Vec<Vector>) -> bool {
        let usable = t_s.abs() < MAX_TIME_S && mg.iter().all(|value| value.abs() < MAX_MG);
        if !usable || self.last.is_some_and(|(last_s, _)| t_s <= last_s) {
            return false;
        }
        let bridge_s = if self.is_dense() && self.periods >= AVERAGED_PERIODS { MAX_DROPOUT_S } else { MAX_BRIDGE_S };
        let previous = self.last.replace((t_s, mg)).filter(|(last_s, _)| t_s - last_s <= bridge_s);
        let Some((mut from_s, mut from_mg)) = previous else {
            (self.cell_end_s, self.cell_sum, self.cells) = (t_s + CELL_S / 2.0, scaled(mg, 0.5), [mg; 2]);
            return true;
        };
        let step_s = (t_s - from_s) as f32;
        self.periods = (self.periods + 1.0).min(AVERAGED_PERIODS);
        self.period_s += (step_s.min(MAX_BRIDGE_S as f32) - self.period_s) / self.periods;
        let slope = scaled(minus(mg, from_mg), 1.0 / step_s.max(1e-6));
        while self.cell_end_s <= t_s {
            let edge_mg = plus(from_mg, scaled(slope, (self.cell_end_s - from_s) as f32));
            self.integrate(from_mg, edge_mg, self.cell_end_s - from_s);
            (from_s, from_mg) = (self.cell_end_s, edge_mg);
            grid_mg.push(self.finish_cell());
        }
        self.integrate(from_mg, mg, t_s - from_s);
        false
    }

    fn integrate(&mut self, from_mg: Vector, to_mg: Vector, duration_s: f64) {
        self.cell_sum = plus(self.cell_sum, scaled(plus(from_mg, to_mg), (duration_s / CELL_S / 2.0) as f32));
    }

    /// Gives the cell before, sharpened by as much as joining and averaging the samples blurred it.
    fn finish_cell(&mut self) -> Vector {
        let ([before, middle], after) = (self.cells, std::mem::take(&mut self.cell_sum));
        self.cells = [middle, after];
        self.cell_end_s += CELL_S;
        let blur = (0.5 + (self.period_s.min(SPARSE_PERIOD_S) * GRID_HZ as f32).powi(2)) / 12.0;
        plus(middle, scaled(minus(scaled(middle, 2.0), plus(before, after)), blur))
    }
}
