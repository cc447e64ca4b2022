//! One accelerometer, second by second.

use super::counts::Counter;
use super::features::{Movement, Window};
use super::grid::{GRID_HZ, Grid};
use super::vector::{Vector, length, mean, spread};
use super::wear::Stillness;
use crate::Run;
use tactus_record::{Reading, Reason, Site};

const ONE_G_MG: f32 = 1000.0;
/// The most by which a calibrated sensor misreads gravity.
const GRAVITY_ERROR_MG: f32 = 120.0;

/// One accelerometer's second.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SensorSecond {
    pub site: Site,
    /// ActiGraph counts for each axis. An epoch's vector magnitude is that of the axes' sums.
    #[doc(hidden)]
    pub counts: [u32; 3],
    /// For how long it has lain as motionless as on a table.
    #[doc(hidden)]
    pub inert_s: u32,
    /// Judged from motion alone. `is_worn` also weighs the device's pulse.
    #[doc(hidden)]
    pub worn: bool,
    /// The mean excess of the acceleration's magnitude over gravity.
    #[doc(hidden)]
    pub enmo_mg: f32,
    /// The mean acceleration, which points up.
    pub gravity_mg: [f32; 3],
    #[doc(hidden)]
    pub gait: Gait,
}

impl Default for SensorSecond {
    fn default() -> Self {
        let gait =
            Gait { covered_s: 0.0, spread_mg: 0.0, has_gravity: true, bounce_mg: 0.0, movement: Err(Reason::Settling) };
        Self { site: Site::Unknown, counts: [0; 3], inert_s: 0, worn: false, enmo_mg: 0.0, gravity_mg: [0.0; 3], gait }
    }
}

/// What steps and the kind of activity are judged from.
#[derive(Clone, Debug)]
pub struct Gait {
    /// How much of the second had samples.
    pub(super) covered_s: f32,
    /// How much the acceleration varied in this second.
    pub(super) spread_mg: f32,
    /// How much its magnitude did.
    pub(super) bounce_mg: f32,
    /// Whether it came with gravity in it, and so says which way is up.
    pub(super) has_gravity: bool,
    /// The last five seconds; none at rest.
    pub movement: Reading<Option<Movement>>,
}

pub struct MotionSensor {
    site: Site,
    grid: Grid,
    /// The current second's samples.
    grid_mg: Vec<Vector>,
    counter: Counter,
    stillness: Stillness,
    window: Window,
    /// What this sensor reads at rest.
    one_g_mg: f32,
    /// The mean magnitude of the last few seconds.
    level_mg: Option<f32>,
}

impl MotionSensor {
    /// The nominal rate only serves until the true one has been measured.
    pub fn new(site: Site, rate_hz: Option<f64>) -> Self {
        Self {
            site,
            grid: Grid::new(rate_hz),
            grid_mg: Vec::new(),
            counter: Counter::default(),
            stillness: Stillness::default(),
            window: Window::default(),
            one_g_mg: ONE_G_MG,
            level_mg: None,
        }
    }

    /// Acceleration in mg.
    pub fn push(&mut self, run: Run<[f32; 3]>) {
        for (t_s, mg) in run.samples() {
            if self.grid.push(t_s, mg, &mut self.grid_mg) {
                self.grid_mg.clear();
                self.counter = Counter::default();
                self.window.restart();
            }
        }
    }

    /// Call at each whole second, gaps included. Gives nothing for a second without samples.
    pub fn second(&mut self) -> Option<SensorSecond> {
        if self.grid_mg.is_empty() {
            return None;
        }
        let (gravity_mg, spread_mg) = (mean(&self.grid_mg), spread(&self.grid_mg));
        self.stillness.second(gravity_mg, spread_mg);
        if self.stillness.inert_s > 1 && (length(gravity_mg) - ONE_G_MG).abs() < GRAVITY_ERROR_MG {
            self.one_g_mg += (length(gravity_mg) - self.one_g_mg) * 0.2;
        }
        self.window.extend(&self.grid_mg);
        let second = SensorSecond {
            site: self.site,
            counts: self.counter.count(&self.grid_mg),
            inert_s: self.stillness.inert_s,
            worn: self.stillness.seems_worn(),
            enmo_mg: self.mean_excess_mg(self.one_g_mg),
            gravity_mg,
            gait: self.gait(spread_mg),
        };
        self.grid_mg.clear();
        Some(second)
    }

    fn mean_excess_mg(&self, over_mg: f32) -> f32 {
        self.grid_mg.iter().map(|&mg| (length(self.window.with_gravity(mg)) - over_mg).max(0.0)).sum::<f32>()
            / self.grid_mg.len() as f32
    }

    fn gait(&mut self, spread_mg: f32) -> Gait {
        let magnitude_mg = self.mean_excess_mg(0.0);
        let level_mg = self.level_mg.get_or_insert(magnitude_mg);
        *level_mg += (magnitude_mg - *level_mg) * 0.2;
        let has_gravity = self.window.restored_mg.is_none();
        // Anything else is in the wrong unit.
        let movement = if *level_mg >= 5.0 * ONE_G_MG || has_gravity && *level_mg < 0.6 * ONE_G_MG {
            Err(Reason::Uncalibrated)
        } else if !self.grid.is_dense() {
            Err(Reason::OutOfRange)
        } else if !self.window.is_full() {
            Err(Reason::Settling)
        } else {
            Ok(self.window.movement())
        };
        let covered_s = self.grid_mg.len() as f32 / GRID_HZ as f32;
        Gait { covered_s, spread_mg, has_gravity, bounce_mg: self.window.bounce_mg(), movement }
    }
}
