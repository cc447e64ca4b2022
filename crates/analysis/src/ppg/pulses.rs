//! Single pulses, timed at their steepest rise.

use super::wave::{DELAY_S, GRID_HZ, Wave, cells};
use crate::Beat;
use crate::dsp::{mean, tail, vertex_offset};

const LOOK_BACK_S: f64 = 10.0;
/// More than the cells that a pulse is compared over at the slowest rate.
const LONGEST_MEMORY: usize = cells(3.0);
/// Once the slopes' skew has this size, which way up the wave is need be checked only this often, in cells.
const SETTLED_SKEW: f64 = 0.15;
const ORIENT_EVERY: i64 = cells(4.0) as i64;
/// A pulse is final once this much of the wave follows it.
const LOOK_AHEAD: usize = cells(0.5);
/// The cells before and after the steepest rise whose slope is a pulse's shape.
const SHAPE_REACH: [usize; 2] = [5, 8];
const TYPICAL_LIKENESS: f64 = 0.85;
/// A pulse rises at least this steeply, as a share of its neighbours.
const LEAST_SHARE: f64 = 0.2;
/// The wave after the dicrotic notch comes within this. So may an early beat, which is told from it by being rare.
const DICROTIC_CELLS: usize = cells(0.45);
const SHAPE_CELLS: usize = SHAPE_REACH[0] + SHAPE_REACH[1] + 1;

#[derive(Clone, Copy)]
pub(super) struct Pulse {
    pub(super) beat: Beat,
    /// The unfiltered light just before it, which breathing raises and lowers.
    pub(super) level: f64,
    /// Its shape's correlation with the usual one.
    pub(super) likeness: f64,
}

#[derive(Default)]
pub(super) struct PulseFinder {
    /// The first cell that has not been searched.
    next_cell: i64,
    last_s: Option<f64>,
    /// A pulse rises faster than it falls, so the sign of this tells which way up the sensor is.
    slope_skew: f64,
    oriented_cell: i64,
    inverted: bool,
    usual_shape: [f64; SHAPE_CELLS],
    /// The usual steepness of the second rise that follows a pulse, as a share of the first.
    echo: Option<f64>,
}

impl PulseFinder {
    /// The pulses since the last call, given about how fast they come.
    pub(super) fn find(&mut self, wave: &Wave, bpm: f32) -> Vec<Pulse> {
        // A high-pass would steepen the fall and the dicrotic wave, which are told from the rise by being less steep.
        self.orient(wave);
        let unsearched = usize::try_from(wave.end() - self.next_cell).unwrap_or(0).saturating_add(LONGEST_MEMORY);
        let (smooth, raw) = (tail(wave.smooth(LOOK_BACK_S), unsearched), tail(wave.raw(LOOK_BACK_S), unsearched));
        let first_cell = wave.end() - smooth.len() as i64;
        let sign = if self.inverted { -1.0 } else { 1.0 };
        let slopes: Vec<f64> = smooth.iter().zip(&smooth[1..]).map(|(from, to)| sign * (to - from)).collect();
        let period = GRID_HZ * 60.0 / f64::from(bpm);
        let reach = ((0.45 * period) as usize).clamp(2, cells(0.25));
        let memory = (1.2 * period) as usize;

        let first = usize::try_from(self.next_cell - first_cell).unwrap_or(0).max(LOOK_AHEAD);
        let end = slopes.len().saturating_sub(LOOK_AHEAD);
        self.next_cell = first_cell + end as i64;
        let mut pulses = Vec::new();
        for index in first..end {
            let slope = slopes[index];
            if slope <= slopes[index - 1] || slope < slopes[index + 1] {
                continue;
            }
            let steepest = slopes[index - reach..index].iter().all(|&other| other < slope)
                && slopes[index..=index + reach].iter().all(|&other| other <= slope);
            let dwarfed = |rivals: &[f64], share: f64| rivals.iter().any(|&other| share * other >= slope);
            if !steepest
                || dwarfed(
                    &slopes[index - DICROTIC_CELLS..index],
                    (LEAST_SHARE + 1.5 * self.echo.unwrap_or(1.0)).min(0.6),
                )
                || dwarfed(&slopes[index.saturating_sub(memory)..=index + LOOK_AHEAD], LEAST_SHARE)
            {
                continue;
            }
            let offset = vertex_offset((slopes[index - 1] / slope) as f32, 1.0, (slopes[index + 1] / slope) as f32);
            let t_s = ((first_cell + index as i64 + 1) as f64 + f64::from(offset)) / GRID_HZ - DELAY_S;
            // The filter needs a moment after a hole.
            let whole_s = wave.whole_since_s() + 0.3;
            if t_s < whole_s {
                continue;
            }
            let echo =
                slopes[index + 4..=index + DICROTIC_CELLS].iter().fold(0.0, |most, other| (other / slope).max(most));
            self.echo = Some(self.echo.map_or(echo, |usual| usual + (echo - usual).clamp(-0.01, 0.01)).min(0.4));
            let likeness = self.compare(&slopes[index - SHAPE_REACH[0]..=index + SHAPE_REACH[1]]);
            let joined = self.last_s.replace(t_s).is_some_and(|last_s| last_s >= whole_s && t_s - last_s < 3.0);
            let amplitude = rise(&slopes[index - 3..=index + 3], offset.into()) as f32;
            let level = mean(raw[index.saturating_sub(period.round() as usize)..index].iter().copied());
            pulses.push(Pulse {
                beat: Beat { t_s, joined, typical: likeness >= TYPICAL_LIKENESS, amplitude },
                level,
                likeness,
            });
        }
        pulses
    }

    /// Call in place of [`Self::find`] for a second in which pulses cannot be trusted.
    pub(super) fn skip(&mut self, wave: &Wave) {
        (self.next_cell, self.last_s) = (wave.end(), None);
    }

    fn orient(&mut self, wave: &Wave) {
        if (0..ORIENT_EVERY).contains(&(wave.end() - self.oriented_cell)) && self.slope_skew.abs() > SETTLED_SKEW {
            return;
        }
        self.oriented_cell = wave.end();
        let smooth = wave.smooth(LOOK_BACK_S);
        let steps = (smooth.len() - 1) as f64;
        let drift = (smooth[smooth.len() - 1] - smooth[0]) / steps;
        let slopes = smooth.windows(2).map(|pair| pair[1] - pair[0] - drift);
        let (squares, cubes) =
            slopes.fold((0.0, 0.0), |(squares, cubes), slope| (squares + slope.powi(2), cubes + slope.powi(3)));
        let skew = cubes / squares * (steps / squares).sqrt();
        if skew.is_finite() {
            self.slope_skew += 0.05 * (skew.clamp(-1.0, 1.0) - self.slope_skew);
        }
        // A wave that is as steep down as up must not keep turning over.
        if self.slope_skew.abs() > 0.005 && self.inverted != (self.slope_skew < 0.0) {
            (self.inverted, self.last_s) = (!self.inverted, None);
        }
    }

    /// Gives a pulse's likeness to the usual shape, and moves that towards it.
    fn compare(&mut self, shape: &[f64]) -> f64 {
        let (scale, mut sums) = (shape[SHAPE_REACH[0]].recip(), [0.0; 5]);
        for (usual, slope) in self.usual_shape.iter_mut().zip(shape) {
            let (new, old) = (scale * slope, *usual);
            sums.iter_mut().zip([new, old, new * new, old * old, new * old]).for_each(|(sum, term)| *sum += term);
            *usual += 0.1 * (new - old);
        }
        // Pearson's r, in the one pass that a night of pulses can afford.
        let [new, old, news, olds, both] = sums.map(|sum| sum / SHAPE_CELLS as f64);
        let likeness = (both - new * old) / ((news - new * new) * (olds - old * old)).sqrt();
        if likeness.is_finite() { likeness } else { 1.0 }
    }
}

/// How far the wave rises in the five cells around a point `offset` from the middle of these seven slopes.
fn rise(slopes: &[f64], offset: f64) -> f64 {
    let [early, middle, late] = [0, 1, 2].map(|start| slopes[start..start + 5].iter().sum::<f64>());
    middle + offset * (late - early) / 2.0 + offset * offset * (early - 2.0 * middle + late) / 2.0
}
