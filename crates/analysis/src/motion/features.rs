//! Describes five seconds of movement in numbers that do not depend on how the sensor is turned.

use super::grid::GRID_HZ;
use super::rhythm::{RhythmMeter, WINDOW, WINDOW_S};
use super::upright::{lacks_gravity, likely_gravity_mg};
use super::vector::{Vector, angle_degrees, direction, dot, length, mean, minus, plus, scaled, spread};
use crate::dsp;
use std::array::from_fn;

pub const FEATURES: usize = 42;
const BAND_EDGES_HZ: [f32; 6] = [0.2, 0.7, 1.3, 2.3, 3.5, 5.6];
/// Less movement than this is rest, and needs no spectrum. That keeps a night cheap.
const REST_MG: f32 = 30.0;

/// Five seconds in which the sensor moved.
#[derive(Clone, Debug)]
pub struct Movement {
    /// The step rate, supposing that these are steps.
    pub step_hz: f32,
    pub features: [f32; FEATURES],
}

pub(super) struct Window {
    /// Smoothed, so that fast and slow sensors look alike.
    window_mg: Vec<Vector>,
    unsmoothed_mg: Option<[Vector; 2]>,
    meter: RhythmMeter,
    /// The gravity that is added to every sample, if they came without.
    pub(super) restored_mg: Option<Vector>,
    /// The rates found in the last seconds, newest first.
    earlier_step_hz: [f32; 3],
}

impl Default for Window {
    fn default() -> Self {
        Self {
            window_mg: Vec::new(),
            unsmoothed_mg: None,
            meter: RhythmMeter::new(),
            restored_mg: None,
            earlier_step_hz: [0.0; 3],
        }
    }
}

impl Window {
    pub(super) fn restart(&mut self) {
        self.window_mg.clear();
        (self.unsmoothed_mg, self.earlier_step_hz) = (None, [0.0; 3]);
    }

    pub(super) fn extend(&mut self, grid_mg: &[Vector]) {
        for &mg in grid_mg {
            let [before, middle] = self.unsmoothed_mg.unwrap_or([mg; 2]);
            self.window_mg.push(plus(scaled(middle, 0.5), scaled(plus(before, mg), 0.25)));
            self.unsmoothed_mg = Some([middle, mg]);
        }
        self.window_mg.drain(..self.window_mg.len().saturating_sub(WINDOW));
        self.restored_mg = lacks_gravity(&self.window_mg, self.restored_mg.is_some()).then(|| match self.restored_mg {
            Some(mg) if spread(&self.window_mg) < REST_MG => mg,
            _ => likely_gravity_mg(&self.window_mg),
        });
    }

    pub(super) fn with_gravity(&self, mg: Vector) -> Vector {
        plus(mg, self.restored_mg.unwrap_or_default())
    }

    /// Allows for the few samples that the grid holds back.
    pub(super) fn is_full(&self) -> bool {
        self.window_mg.len() + GRID_HZ / 4 >= WINDOW
    }

    /// How much the magnitude varied in the newest second.
    pub(super) fn bounce_mg(&self) -> f32 {
        let newest = dsp::tail(&self.window_mg, GRID_HZ);
        let mut magnitudes_mg = [0.0; GRID_HZ];
        magnitudes_mg
            .iter_mut()
            .zip(newest)
            .for_each(|(magnitude_mg, &mg)| *magnitude_mg = length(self.with_gravity(mg)));
        deviation(&magnitudes_mg[..newest.len()])
    }

    /// Absent at rest.
    pub(super) fn movement(&mut self) -> Option<Movement> {
        if !self.is_full() || spread(&self.window_mg) < REST_MG {
            self.earlier_step_hz = [0.0; 3];
            return None;
        }
        let missing = WINDOW - self.window_mg.len();
        let window_mg: [Vector; WINDOW] =
            from_fn(|index| self.with_gravity(self.window_mg[index.saturating_sub(missing)]));
        let magnitudes_mg = window_mg.map(length);
        let rhythm = self.meter.measure(&window_mg, &magnitudes_mg);
        let step_hz = rhythm.step_hz();

        let mut features = Vec::with_capacity(FEATURES);
        features.push(step_hz.ln());
        for part in [&rhythm.bounce, &rhythm.sway] {
            let total_mg = part.total() + 5.0;
            features.push(total_mg.ln());
            features.extend(BAND_EDGES_HZ.windows(2).map(|band| (part.within(band[0], band[1]) / total_mg).min(2.0)));
            features.extend([0.5, 1.0, 1.5, 2.0].map(|multiple| part.at(multiple * step_hz) / total_mg));
        }
        let step_lag = GRID_HZ as f32 / step_hz;
        features.extend([0.5, 1.0, 2.0].into_iter().flat_map(|steps| likeness(&window_mg, steps * step_lag)));
        features.extend(shape(&window_mg, &magnitudes_mg));
        features.extend(swing(&window_mg, &magnitudes_mg));
        features.push(f32::from(self.restored_mg.is_some()));
        let [last_hz, _, older_hz] = self.earlier_step_hz;
        features.extend([last_hz, older_hz].map(|hz| ((hz / step_hz - 1.0).abs() + 0.03).min(0.4).ln()));
        self.earlier_step_hz.rotate_right(1);
        self.earlier_step_hz[0] = step_hz;
        Some(Movement { step_hz, features: from_fn(|index| features[index]) })
    }
}

fn average(values: &[f32]) -> f32 {
    dsp::mean(values.iter().copied().map(f64::from)) as f32
}

/// Zero for fewer than two values.
fn deviation(values: &[f32]) -> f32 {
    if values.len() < 2 { 0.0 } else { dsp::deviation(values.iter().copied().map(f64::from)) as f32 }
}

/// The window's correlation with itself `lag` samples later: along gravity, and across it.
fn likeness(window_mg: &[Vector; WINDOW], lag: f32) -> [f32; 2] {
    let centre_mg = mean(window_mg);
    let up = direction(centre_mg);
    let (mut products, mut squares) = ([0.0; 2], [100.0; 2]);
    for (&early, late) in window_mg.iter().zip(window_mg[(lag as usize).min(WINDOW)..].windows(2)) {
        let late = plus(late[0], scaled(minus(late[1], late[0]), lag.fract()));
        let (early, late) = (minus(early, centre_mg), minus(late, centre_mg));
        let (early_up, late_up) = (dot(early, up), dot(late, up));
        let (product_up, square_up) = (early_up * late_up, (early_up * early_up + late_up * late_up) / 2.0);
        products[0] += product_up;
        squares[0] += square_up;
        products[1] += dot(early, late) - product_up;
        squares[1] += (dot(early, early) + dot(late, late)) / 2.0 - square_up;
    }
    from_fn(|part| (products[part] / squares[part].max(1.0)).clamp(-1.0, 1.0))
}

/// What tells an arm that works from one that is carried along. A hanging arm pulls hardest in the middle of its swing and
/// a raised one least; an arm that makes its own bounce tilts in time with it; and its path is nearly straight.
fn swing(window_mg: &[Vector; WINDOW], magnitudes_mg: &[f32; WINDOW]) -> [f32; 3] {
    let centre_mg = mean(window_mg);
    let (up, usual_mg) = (direction(centre_mg), average(magnitudes_mg));
    let moved_mg = window_mg.map(|mg| minus(mg, centre_mg));
    let (mut pendulum, mut tilt, mut sways, mut axes) = (0.0, [0.0; 3], 0.0, [[0.0; 3]; 3]);
    for (&moved_mg, magnitude_mg) in moved_mg.iter().zip(magnitudes_mg) {
        let (sway_mg, bounce_mg) = (minus(moved_mg, scaled(up, dot(moved_mg, up))), magnitude_mg - usual_mg);
        pendulum += bounce_mg * dot(sway_mg, sway_mg);
        tilt = plus(tilt, scaled(sway_mg, bounce_mg));
        sways += dot(sway_mg, sway_mg);
        axes = from_fn(|axis| plus(axes[axis], scaled(moved_mg, moved_mg[axis])));
    }
    let (bounce_mg, sways) = (deviation(magnitudes_mg) + 5.0, sways + 25.0 * WINDOW as f32);
    let total = axes[0][0] + axes[1][1] + axes[2][2] + 1.0;
    [
        (pendulum / bounce_mg / sways).clamp(-1.5, 1.5),
        length(tilt) / bounce_mg / (sways * WINDOW as f32).sqrt(),
        axes.iter().map(|&row| (length(row) / total).powi(2)).sum(),
    ]
}

/// How the magnitude is distributed, how steady the movement is, and how far the sensor turns.
fn shape(window_mg: &[Vector; WINDOW], magnitudes_mg: &[f32; WINDOW]) -> [f32; 9] {
    let (centre_mg, deviation_mg) = (average(magnitudes_mg), deviation(magnitudes_mg) + 5.0);
    let standard = magnitudes_mg.map(|mg| (mg - centre_mg) / deviation_mg);
    let seconds: [&[Vector]; WINDOW_S] = from_fn(|second| &window_mg[second * GRID_HZ..][..GRID_HZ]);
    let bounces_mg: [f32; WINDOW_S] = from_fn(|second| deviation(&magnitudes_mg[second * GRID_HZ..][..GRID_HZ]));
    let least = |values: &[f32]| values.iter().copied().fold(f32::MAX, f32::min);
    let (gravity_mg, spread_mg) = (mean(window_mg), spread(window_mg) + 5.0);
    let turn = angle_degrees(mean(&window_mg[..WINDOW / 2]), mean(&window_mg[WINDOW / 2..]));
    [
        average(&standard.map(|value| value.powi(3))).clamp(-2.0, 3.0),
        average(&standard.map(f32::abs)),
        least(magnitudes_mg) / centre_mg.max(1.0),
        ((centre_mg - length(gravity_mg)).max(0.0) + 2.0).ln(),
        ((centre_mg - 1000.0) / 1000.0).clamp(0.05, 0.6),
        least(&bounces_mg) / deviation_mg,
        least(&seconds.map(spread)) / spread_mg,
        spread(&seconds.map(mean)) / spread_mg,
        (turn + 2.0).ln(),
    ]
}
