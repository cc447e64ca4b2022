//! SpO2 from the ratio of the pulse's depth in red and in infrared light.

use super::wave::{MIN_RATE_HZ, Wave, cells};
use crate::Run;
use crate::dsp::{correlation, deviation, mean};
use tactus_record::{Reading, Reason, Spo2Calibration};

const TEXTBOOK: Spo2Calibration = Spo2Calibration { a: 110.0, b: -25.0 };
const WINDOW_S: f64 = 6.0;
/// The filters ring for about this long after a start.
const SETTLE_S: f64 = 2.0;
/// Both lights pass through the same arteries, so their pulses must have one shape.
const MIN_CORRELATION: f64 = 0.9;
const MIN_PERIODICITY: f64 = 0.5;
/// A larger swing means that the sensor has removed the steady light, which the ratio needs.
const MAX_DEPTH: f64 = 0.2;

/// SpO2 in percent. Without a calibration it uses a textbook line, and must be labelled uncalibrated.
pub struct Oximeter {
    too_slow: bool,
    red: Wave,
    infrared: Wave,
}

impl Oximeter {
    pub fn new(rate_hz: f64) -> Self {
        Self { too_slow: rate_hz < MIN_RATE_HZ, red: Wave::default(), infrared: Wave::default() }
    }

    pub fn push_red(&mut self, run: Run<f32>) {
        self.red.extend(run);
    }

    pub fn push_infrared(&mut self, run: Run<f32>) {
        self.infrared.extend(run);
    }

    /// Never clamped: a value above 100 is how a wrong calibration shows.
    pub fn second(&self, t_s: f64, calibration: Option<Spo2Calibration>) -> Reading<f32> {
        if self.too_slow {
            return Err(Reason::OutOfRange);
        }
        self.red.readable(t_s, WINDOW_S + SETTLE_S)?;
        self.infrared.readable(t_s, WINDOW_S + SETTLE_S)?;
        let end = self.red.end().min(self.infrared.end());
        let both =
            (end - cells(WINDOW_S) as i64..end).map(|cell| [self.red.band_at(cell), self.infrared.band_at(cell)]);
        if correlation(both).is_none_or(|r| r.abs() < MIN_CORRELATION) || !repeats(self.infrared.band(WINDOW_S)) {
            return Err(Reason::Noise);
        }
        let Spo2Calibration { a, b } = calibration.unwrap_or(TEXTBOOK);
        let percent = (a + b * depth(&self.red)? / depth(&self.infrared)?) as f32;
        if percent.is_finite() { Ok(percent) } else { Err(Reason::OutOfRange) }
    }
}

/// The pulse as a share of the steady light.
fn depth(wave: &Wave) -> Reading<f64> {
    let depth = deviation(wave.band(WINDOW_S).iter().copied()) / mean(wave.raw(WINDOW_S).iter().copied()).abs();
    if depth <= MAX_DEPTH { Ok(depth) } else { Err(Reason::OutOfRange) }
}

/// Whether the slope comes back after one heartbeat. A knock moves both lights alike, but only once.
fn repeats(band: &[f64]) -> bool {
    let slopes: Vec<f64> = band.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let product = |lag: usize| mean(slopes.iter().zip(&slopes[lag..]).map(|(a, b)| a * b));
    let needed = MIN_PERIODICITY * product(0);
    (cells(0.25)..=cells(2.0)).any(|lag| product(lag) > needed)
}
