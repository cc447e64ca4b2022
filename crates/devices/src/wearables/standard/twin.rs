//! A twin for any one of the standard services.

use super::*;
use crate::Gait;
use crate::bytes::put;
use crate::sim::{Board, Firmware, Timer, battery_characteristic};

const SFLOAT_NAN: i64 = 0x07FF;
const NOT_ON_USER: i64 = 1 << 11;
/// Thermometers and cuffs take one reading soon after connecting, and then one this often.
const SPOT_EVERY_S: u32 = 30;

pub(crate) struct StandardTwin {
    service: Uuid,
    sends_intervals: bool,
    each_second: Timer,
    seconds: u32,
    sent_until_s: f64,
}

impl StandardTwin {
    pub(crate) fn new(service: Uuid, sends_intervals: bool) -> Self {
        Self { service, sends_intervals, each_second: Timer::default(), seconds: 0, sent_until_s: 0.0 }
    }

    fn measurement(&self) -> Uuid {
        match self.service {
            OXIMETER_SERVICE => CONTINUOUS_OXIMETRY,
            THERMOMETER_SERVICE => TEMPERATURE,
            PRESSURE_SERVICE => PRESSURE,
            RUNNING_SERVICE => STRIDE,
            _ => HEART_RATE,
        }
    }

    /// The packet's fields, each with its width in bytes.
    fn fields(&mut self, t_s: f64, board: &mut Board) -> Option<Vec<(i64, usize)>> {
        let wearer = &mut board.wearer;
        let state = wearer.state(t_s);
        let whole = |value: f64| value.round() as i64;
        let bpm = whole(wearer.heart_rate_bpm(t_s));
        let beats = wearer.beats_s(std::mem::replace(&mut self.sent_until_s, t_s), t_s);
        Some(match self.measurement() {
            HEART_RATE if !state.contact => vec![(0x04, 1), (0, 1)],
            HEART_RATE if beats.is_empty() || !self.sends_intervals => vec![(0x06, 1), (bpm, 1)],
            HEART_RATE => {
                [(0x16, 1), (bpm, 1)].into_iter().chain(beats.iter().map(|beat| (whole(beat.1 * 1024.0), 2))).collect()
            }
            CONTINUOUS_OXIMETRY if !state.contact => {
                vec![(0x08, 1), (SFLOAT_NAN, 2), (SFLOAT_NAN, 2), (NOT_ON_USER, 3)]
            }
            CONTINUOUS_OXIMETRY => vec![(0x08, 1), (whole(state.spo2_percent), 2), (bpm, 2), (0, 3)],
            STRIDE => {
                let (cadence, step_m) = (state.gait.steps_per_min(), state.gait.step_m());
                let flags = if state.gait == Gait::Running { 0x07 } else { 0x03 };
                let (speed, total_dm) = (whole(cadence * step_m / 60.0 * 256.0), whole(wearer.distance_m(t_s) * 10.0));
                vec![(flags, 1), (speed, 2), (whole(cadence), 1), (whole(step_m * 200.0), 2), (total_dm, 4)]
            }
            _ if self.seconds % SPOT_EVERY_S != 2 => return None,
            TEMPERATURE => vec![(0x04, 1), (whole(state.temperature_c * 10.0), 3), (-1, 1), (3, 1)],
            _ => {
                let [high, low] = state.pressure_mmhg;
                let status = i64::from(state.gait != Gait::Still) | i64::from(state.irregular) << 2;
                vec![
                    (0x14, 1),
                    (whole(high), 2),
                    (whole(low), 2),
                    (whole((high + 2.0 * low) / 3.0), 2),
                    (bpm, 2),
                    (status, 2),
                ]
            }
        })
    }
}

impl Firmware for StandardTwin {
    fn characteristics(&self) -> Vec<Characteristic> {
        let location =
            (self.service == HEART_RATE_SERVICE).then(|| Characteristic::new(self.service, BODY_LOCATION, "r"));
        [Characteristic::new(self.service, self.measurement(), "n"), battery_characteristic()]
            .into_iter()
            .chain(location)
            .collect()
    }

    fn accept(&mut self, board: &mut Board) -> bool {
        (self.each_second, self.seconds, self.sent_until_s) = (board.timer(1.0), 0, board.now_s);
        true
    }

    fn read(&mut self, _: Uuid, _: &mut Board) -> Option<Vec<u8>> {
        Some(vec![self.sends_intervals.into()])
    }

    fn run(&mut self, board: &mut Board) {
        while let Some(t_s) = self.each_second.tick(board.now_s) {
            self.seconds += 1;
            if let Some(fields) = self.fields(t_s, board) {
                let mut packet = Vec::new();
                fields.into_iter().for_each(|(value, width)| put(&mut packet, value, width));
                board.notify(self.measurement(), packet);
            }
        }
    }

    fn step_s(&self) -> f64 {
        0.1
    }

    fn only_timer(&self) -> Option<Timer> {
        Some(self.each_second)
    }
}
