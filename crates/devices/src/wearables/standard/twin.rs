//! A twin for any one of the standard services.

use super::decode::{clock_bytes, clock_s};
use super::memory::DATE_TIME;
use super::*;
use crate::Gait;
use crate::bytes::put;
use crate::sim::{Board, Firmware, Timer, battery_characteristic};

const SFLOAT_NAN: i64 = 0x07FF;
const NOT_ON_USER: i64 = 1 << 11;
/// Thermometers and cuffs take one reading soon after connecting, and then one this often.
const SPOT_EVERY_S: u32 = 30;

/// 2026-01-01 08:00, where a cuff's clock starts.
const FACTORY_CLOCK_S: f64 = 820_569_600.0;
/// A cuff subscribed to sooner than this after connecting stays silent.
const DEAF_S: f64 = 0.1;
/// What an optical sensor reports when it lies on a table.
const PHANTOM_BPM: i64 = 83;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RateHabit {
    /// Each second, with intervals and contact.
    Strap,
    /// Each second, with neither, and even when it is not worn.
    Optical,
    /// Only when the rate changes.
    OnChange,
}

pub(crate) struct StandardTwin {
    service: Uuid,
    habit: RateHabit,
    /// While set, it holds its rate at the last one that it found at rest.
    pub(crate) freezes_in_movement: bool,
    bpm: i64,
    each_second: Timer,
    seconds: u32,
    sent_until_s: f64,
    connected_s: f64,
    is_deaf: bool,
    clock_lead_s: f64,
}

impl StandardTwin {
    pub(crate) fn new(service: Uuid, habit: RateHabit) -> Self {
        Self {
            service,
            habit,
            freezes_in_movement: false,
            bpm: 0,
            each_second: Timer::default(),
            seconds: 0,
            sent_until_s: 0.0,
            connected_s: 0.0,
            is_deaf: false,
            clock_lead_s: FACTORY_CLOCK_S,
        }
    }

    fn date(&self, t_s: f64, board: &Board) -> impl Iterator<Item = (i64, usize)> + use<> {
        clock_bytes(self.clock_lead_s + board.uptime_s(t_s), false).into_iter().map(|byte| (byte.into(), 1))
    }

    /// What a cuff's second user measured the day before. It is sent again on every connection.
    fn stored_reading() -> Vec<u8> {
        [&[0x0A, 172, 0, 104, 0, 127, 0][..], &clock_bytes(FACTORY_CLOCK_S - 86_400.0, false), &[2]].concat()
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
        let date = self.date(t_s, board);
        let wearer = &mut board.wearer;
        let state = wearer.state(t_s);
        let whole = |value: f64| value.round() as i64;
        let bpm = match self.habit {
            _ if self.freezes_in_movement && state.gait != Gait::Still => self.bpm,
            RateHabit::Optical if !state.contact => PHANTOM_BPM,
            RateHabit::OnChange if !state.contact => 0,
            _ => whole(wearer.heart_rate_bpm(t_s)),
        };
        let has_changed = std::mem::replace(&mut self.bpm, bpm) != bpm;
        let beats = wearer.beats_s(std::mem::replace(&mut self.sent_until_s, t_s), t_s);
        Some(match self.measurement() {
            HEART_RATE if self.habit == RateHabit::OnChange && !has_changed => return None,
            HEART_RATE if self.habit != RateHabit::Strap => vec![(0, 1), (bpm, 1)],
            HEART_RATE if !state.contact => vec![(0x04, 1), (0, 1)],
            HEART_RATE if beats.is_empty() => vec![(0x16, 1), (bpm, 1)],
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
            _ if self.seconds % SPOT_EVERY_S != 2 || self.is_deaf => return None,
            TEMPERATURE => vec![(0x00, 1), (whole(state.temperature_c * 10.0), 3), (-1, 1)],
            _ => {
                let [high, low] = state.pressure_mmhg;
                let status = i64::from(state.gait != Gait::Still) | i64::from(state.irregular) << 2;
                let head = [(0x1E, 1), (whole(high), 2), (whole(low), 2), (whole((high + 2.0 * low) / 3.0), 2)];
                head.into_iter().chain(date).chain([(bpm, 2), (1, 1), (status, 2)]).collect()
            }
        })
    }
}

impl Firmware for StandardTwin {
    fn characteristics(&self) -> Vec<Characteristic> {
        let other = match self.service {
            HEART_RATE_SERVICE if self.habit != RateHabit::OnChange => Some((BODY_LOCATION, "r")),
            THERMOMETER_SERVICE => Some((TEMPERATURE_SITE, "r")),
            PRESSURE_SERVICE => Some((DATE_TIME, "rw")),
            _ => None,
        };
        let measurement = (self.measurement(), if self.habit == RateHabit::OnChange { "rn" } else { "n" });
        let own = [measurement].into_iter().chain(other);
        own.map(|(uuid, access)| Characteristic::new(self.service, uuid, access))
            .chain([battery_characteristic()])
            .collect()
    }

    fn accept(&mut self, board: &mut Board) -> bool {
        (self.each_second, self.seconds, self.sent_until_s) = (board.timer(1.0), 0, board.now_s);
        self.connected_s = board.now_s;
        true
    }

    fn read(&mut self, from: Uuid, board: &mut Board) -> Option<Vec<u8>> {
        Some(match from {
            HEART_RATE => vec![0, self.bpm as u8],
            TEMPERATURE_SITE => vec![3],
            DATE_TIME => self.date(board.now_s, board).map(|field| field.0 as u8).collect(),
            _ => vec![(self.habit == RateHabit::Strap).into()],
        })
    }

    fn write(&mut self, _: Uuid, bytes: &[u8], board: &mut Board) {
        if let Some(set_s) = clock_s(bytes) {
            self.clock_lead_s = set_s - board.uptime_s(board.now_s);
        }
    }

    fn subscribed(&mut self, to: Uuid, board: &mut Board) {
        self.is_deaf = to == PRESSURE && board.now_s - self.connected_s <= DEAF_S;
    }

    fn run(&mut self, board: &mut Board) {
        while let Some(t_s) = self.each_second.tick(board.now_s) {
            self.seconds += 1;
            if let Some(fields) = self.fields(t_s, board) {
                let mut packet = Vec::new();
                fields.into_iter().for_each(|(value, width)| put(&mut packet, value, width));
                board.notify(self.measurement(), packet);
                if self.service == PRESSURE_SERVICE && self.seconds < SPOT_EVERY_S {
                    board.notify(PRESSURE, Self::stored_reading());
                }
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
