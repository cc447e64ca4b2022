//! A Wocket twin in either dialect. It goes on sampling and counting while its radio is off.

use super::scales::DEFAULT_BATTERY_LEVELS;
use super::wire::*;
use super::{LISTENS_S, SAMPLES_KEPT, TWIN_FIRMWARE};
use crate::sim::{Board, Firmware, Timer};
use crate::{Characteristic, Profile, Uuid};
use std::collections::VecDeque;

/// Readings at +1 g and −1 g for each axis.
const CALIBRATION: [u32; 6] = [610, 406, 622, 420, 598, 400];
const RADIO_OFF_S: f64 = 45.0;
const READ_BYTES: usize = 255;
/// A byte that comes sooner than this after the last overruns its input, and is lost.
const POLL_S: f64 = 0.015;

pub(super) struct WocketTwin {
    dialect: Dialect,
    bursts: bool,
    rate_hz: u8,
    sampler: Option<Timer>,
    samples: VecDeque<[i32; 3]>,
    /// The last second, for the moving mean.
    recent: VecDeque<[i32; 3]>,
    minute_sum: f64,
    minute_samples: u32,
    produced: u16,
    counts: VecDeque<(u16, u32)>,
    next_batch_s: f64,
    radio_off_s: Option<f64>,
    radio_on_s: f64,
    unsent: Vec<u8>,
    command: Vec<u8>,
    byte_came_s: f64,
}

fn full(sample: [i32; 3]) -> Vec<u8> {
    let bits = pack(0, &[(0, 5), (sample[0] as u32, 10), (sample[1] as u32, 10), (sample[2] as u32, 10)]);
    [&[FULL_SAMPLE | bits[1]], &bits[2..]].concat()
}

fn compressed(sample: [i32; 3], last: [i32; 3]) -> Option<Vec<u8>> {
    let change = [0, 1, 2].map(|axis| sample[axis] - last[axis]);
    let [x, y, z] = change.map(|change| (u32::from(change >= 0) << 5 | change.unsigned_abs(), 6));
    let bits = pack(0, &[(0, 2), x, y, z]);
    change.iter().all(|change| change.abs() < 32).then(|| [&[COMPRESSED_SAMPLE | bits[1]], &bits[2..]].concat())
}

impl WocketTwin {
    pub(super) fn new(profile: &Profile) -> Self {
        Self {
            dialect: if profile.settings.is_default(&TWIN_FIRMWARE) { Dialect::New } else { Dialect::Old },
            bursts: false,
            rate_hz: 40,
            sampler: None,
            samples: VecDeque::new(),
            recent: VecDeque::new(),
            minute_sum: 0.0,
            minute_samples: 0,
            produced: 0,
            counts: VecDeque::new(),
            next_batch_s: 0.0,
            radio_off_s: None,
            radio_on_s: f64::MIN,
            unsent: Vec::new(),
            command: Vec::new(),
            byte_came_s: f64::MIN,
        }
    }

    fn sample(&mut self, board: &mut Board) {
        while let Some(t_s) = self.sampler.get_or_insert_with(|| board.timer(self.rate_hz.into())).tick(board.now_s) {
            let mg = board.wearer.acceleration_mg(t_s, board.site);
            let sample = [0, 1, 2].map(|axis| {
                let [up, down] = [CALIBRATION[2 * axis], CALIBRATION[2 * axis + 1]].map(f64::from);
                ((up + down) / 2.0 + mg[axis] / 1000.0 * (up - down) / 2.0).round().clamp(0.0, 1023.0) as i32
            });
            for (queue, limit) in [(&mut self.samples, SAMPLES_KEPT as usize), (&mut self.recent, self.rate_hz.into())]
            {
                queue.push_back(sample);
                queue.drain(..queue.len().saturating_sub(limit));
            }
            for (axis, value) in sample.into_iter().enumerate() {
                let mean =
                    f64::from(self.recent.iter().map(|sample| sample[axis]).sum::<i32>()) / self.recent.len() as f64;
                self.minute_sum += (f64::from(value) - mean).abs();
            }
            self.minute_samples += 1;
            if self.minute_samples >= 60 * u32::from(self.rate_hz) {
                self.counts.push_back((self.produced, (self.minute_sum / 24.0).min(65535.0) as u32));
                self.counts.drain(..self.counts.len().saturating_sub(960));
                (self.produced, self.minute_sum, self.minute_samples) = (self.produced.wrapping_add(1), 0.0, 0);
            }
        }
    }

    fn response(&self, command: u8, board: &Board) -> Vec<u8> {
        match command {
            GET_BATTERY => pack(0xC0, &[(520 + 2 * u32::from(board.battery_percent()), 10)]),
            GET_SENSITIVITY => pack(0xC3, &[(2, 3)]),
            GET_CALIBRATION => pack(0xC4, &CALIBRATION.map(|reading| (reading, 10))),
            GET_RATE => vec![0xC5, self.rate_hz],
            GET_MODE => vec![0xC8, if self.bursts { BURST_EACH_MINUTE << 4 } else { 0 }],
            GET_BATTERY_LEVELS => pack(0xC9, &DEFAULT_BATTERY_LEVELS.map(|level| (level, 10))),
            GET_FIRMWARE => vec![0xCB, if self.dialect == Dialect::Old { 14 } else { 6 }],
            _ => Vec::new(),
        }
    }

    /// Takes one byte of a command, and gives the command once it is whole.
    fn gather(&mut self, byte: u8, now_s: f64) -> Option<Vec<u8>> {
        if now_s - std::mem::replace(&mut self.byte_came_s, now_s) < POLL_S {
            return None;
        }
        if byte >= 0x80 {
            self.command.clear();
        }
        self.command.push(byte);
        let length = match self.command[0] {
            ACKNOWLEDGE if self.dialect == Dialect::New => 4,
            SET_MODE | SET_RATE | BLINK => 2,
            _ => 1,
        };
        (self.command.len() == length).then(|| std::mem::take(&mut self.command))
    }

    fn batch(&mut self, board: &Board) -> Vec<u8> {
        let mut counts = [pack(0xD0, &[(self.minute_samples, 14)]), pack(0xCF, &[(self.produced.into(), 14)])].concat();
        for &(sequence, count) in &self.counts {
            counts.extend(pack(0xCD, &[(sequence.into(), 16), (count >> 4, 12), (count & 15, 5)]));
        }
        let (announced, mut last) = (self.samples.len() as u32, None);
        let encode =
            |sample| last.replace(sample).and_then(|last| compressed(sample, last)).unwrap_or_else(|| full(sample));
        let samples = self.samples.drain(..).flat_map(encode).collect();
        let [rate, mode, battery] = [GET_RATE, GET_MODE, GET_BATTERY].map(|command| self.response(command, board));
        match self.dialect {
            Dialect::Old => {
                [vec![PADDING; 20], rate, mode, battery, pack(0xCC, &[(announced, 14)]), counts, samples].concat()
            }
            Dialect::New => {
                [vec![PADDING; 100], battery, counts, pack(0xCC, &[(announced, 16)]), samples, vec![0xD2]].concat()
            }
        }
    }
}

impl Firmware for WocketTwin {
    fn characteristics(&self) -> Vec<Characteristic> {
        vec![Characteristic::SERIAL_PORT]
    }

    fn accept(&mut self, board: &mut Board) -> bool {
        self.sample(board);
        self.unsent.clear();
        if let Some(off_s) = self.radio_off_s.take() {
            self.radio_on_s = off_s + RADIO_OFF_S;
        }
        if !self.bursts {
            self.samples.clear();
            self.unsent = self.response(GET_MODE, board);
        }
        board.now_s >= self.radio_on_s
    }

    fn write(&mut self, _: Uuid, bytes: &[u8], board: &mut Board) {
        if self.bursts && self.radio_off_s.is_none() {
            return;
        }
        for &byte in bytes {
            let Some(command) = self.gather(byte, board.now_s) else { continue };
            match (command[0], &command[1..]) {
                (SET_MODE, payload) if self.bursts != (field(payload, 0, 3) != 0) => {
                    self.bursts = !self.bursts;
                    (self.next_batch_s, self.radio_off_s) =
                        (board.now_s + 60.0, self.bursts.then_some(board.now_s + LISTENS_S));
                }
                (SET_RATE, &[rate_hz @ 5..=126]) => (self.rate_hz, self.sampler) = (rate_hz, None),
                (ACKNOWLEDGE, []) if self.dialect == Dialect::Old => {
                    drop(self.counts.drain(..self.counts.len().min(10)))
                }
                (ACKNOWLEDGE, payload @ [_, _, _]) if self.dialect == Dialect::New => {
                    self.counts.retain(|count| count.0.wrapping_sub(field(payload, 0, 16) as u16) as i16 > 0);
                }
                (command, _) => self.unsent.extend(self.response(command, board)),
            }
        }
    }

    fn run(&mut self, board: &mut Board) {
        self.sample(board);
        if !board.is_subscribed(Uuid::SERIAL_PORT) {
            return;
        }
        if !self.bursts {
            self.unsent.extend(self.samples.drain(..).flat_map(full));
        } else if board.now_s >= self.next_batch_s {
            self.unsent = self.batch(board);
            (self.next_batch_s, self.radio_off_s) = (board.now_s + 60.0, Some(board.now_s + LISTENS_S));
        }
        std::mem::take(&mut self.unsent)
            .chunks(READ_BYTES)
            .for_each(|bytes| board.notify(Uuid::SERIAL_PORT, bytes.to_vec()));
        if self.radio_off_s.is_some_and(|off_s| board.now_s > off_s) {
            board.hang_up();
        }
    }

    fn step_s(&self) -> f64 {
        0.1
    }
}
