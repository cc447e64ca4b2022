//! A twin for each Polar sensor, with its quirks.

use super::frame::{self, DELTA};
use super::*;
use crate::sim::{Board, Firmware, Timer};
use crate::wearables::standard::{RateHabit, StandardTwin};

/// 2019-01-01 in nanoseconds since 2000, where an H10's clock starts.
const POWER_ON_NS: i64 = 599_616_000_000_000_000;
const VERITY_G_PER_UNIT: f32 = 0.000244;
const UNSUPPORTED: u8 = 3;
/// The frame type that a 360 probably uses for its pulse wave, whose layout is not known.
const TWO_CHANNELS: u8 = 13;

pub(super) struct PolarTwin {
    model: Model,
    standard: StandardTwin,
    /// Indexed by kind.
    samplers: [Option<Timer>; 4],
    pulses_sent_until_s: f64,
}

impl PolarTwin {
    pub(super) fn new(model: Model) -> Self {
        let habit = if model == Model::H10 { RateHabit::Strap } else { RateHabit::Optical };
        let standard = StandardTwin::new(HEART_RATE_SERVICE, habit);
        Self { model, standard, samplers: [None; 4], pulses_sent_until_s: 0.0 }
    }

    /// The settings that it offers, as it sends them.
    fn offer(&self, kind: u8) -> Option<&'static [u8]> {
        Some(match (self.model, kind) {
            (Model::H10, ECG) => &[0, 1, 130, 0, 1, 1, 14, 0],
            (Model::H10, ACC) => &[0, 4, 25, 0, 50, 0, 100, 0, 200, 0, 1, 1, 16, 0, 2, 3, 2, 0, 4, 0, 8, 0],
            (Model::VeritySense, PPG) => &[0, 1, 55, 0, 1, 1, 22, 0, 4, 1, 4],
            (Model::VeritySense, ACC) => &[0, 1, 52, 0, 1, 1, 16, 0, 2, 1, 8, 0, 4, 1, 3],
            (Model::Oh1, PPG) => &[0, 1, 130, 0, 1, 1, 22, 0],
            (Model::Oh1 | Model::Other, ACC) => &[0, 1, 50, 0, 1, 1, 16, 0, 2, 1, 8, 0],
            (Model::Other, PPG) => &[0, 1, 22, 0, 1, 1, 24, 0, 4, 1, 2],
            (Model::VeritySense | Model::Oh1 | Model::Other, PPI) => &[],
            _ => return None,
        })
    }

    /// The status and parameters of the reply.
    fn obey(&mut self, opcode: u8, kind: u8, settings: &[u8], board: &Board) -> (u8, Vec<u8>) {
        let Some(offer) = self.offer(kind) else { return (UNSUPPORTED, Vec::new()) };
        let sampler = &mut self.samplers[usize::from(kind)];
        match opcode {
            GET_SETTINGS => (0, offer.to_vec()),
            START if sampler.is_none() => {
                let asked = frame::settings(settings).into_iter().find(|setting| setting.0 == RATE);
                let rate_hz = match (self.model, kind, asked.and_then(|setting| setting.1.first().copied())) {
                    (_, PPI, _) => 0.2,
                    (Model::Oh1, PPG, _) => 135.0,
                    (_, _, Some(rate_hz @ 1..=200)) => rate_hz as f64,
                    _ => return (8, Vec::new()),
                };
                *sampler = Some(board.timer(rate_hz));
                self.pulses_sent_until_s = board.now_s;
                let scaled = self.model == Model::VeritySense && kind == ACC;
                (0, if scaled { [&[FACTOR, 1][..], &VERITY_G_PER_UNIT.to_le_bytes()].concat() } else { Vec::new() })
            }
            STOP if sampler.take().is_some() => (0, Vec::new()),
            _ => (ALREADY_SO, Vec::new()),
        }
    }

    /// The frame's format and payload.
    fn payload(&mut self, kind: u8, times_s: &[f64], board: &mut Board) -> (u8, Vec<u8>) {
        if (self.model, kind) == (Model::Other, PPG) {
            return (DELTA | TWO_CHANNELS, vec![0; 12]);
        }
        let compressed = self.model == Model::VeritySense;
        let mg_per_unit = if compressed { 1000.0 * f64::from(VERITY_G_PER_UNIT) } else { 1.0 };
        let wearer = &mut board.wearer;
        let mut values = Vec::new();
        for &t_s in times_s {
            match kind {
                ECG => values.push(1000.0 * wearer.ecg_mv(t_s)),
                ACC => values.extend(wearer.acceleration_mg(t_s, board.site).map(|mg| mg / mg_per_unit)),
                _ => values.extend([3000.0, 2600.0, 2800.0, 0.0].map(|gain| 200_000.0 + gain * wearer.pulse(t_s))),
            }
        }
        let values: Vec<i64> = values.iter().map(|value| value.round() as i64).collect();
        let (channels, width) = (values.len() / times_s.len(), if kind == ACC { 2 } else { 3 });
        let mut payload = Vec::new();
        values[..if compressed { channels } else { values.len() }]
            .iter()
            .for_each(|&value| put(&mut payload, value, width));
        if !compressed {
            return (u8::from(kind == ACC), payload);
        }
        let differences: Vec<i64> = values[channels..].iter().zip(&values).map(|(next, last)| next - last).collect();
        for block in differences.chunks(channels * 12) {
            let bits = block.iter().map(|difference| 65 - difference.abs().leading_zeros()).max().unwrap_or(1);
            payload.extend([bits as u8, (block.len() / channels) as u8]);
            let stream: Vec<u8> =
                block.iter().flat_map(|value| (0..bits).map(move |at| (value >> at & 1) as u8)).collect();
            payload.extend(stream.chunks(8).map(|byte| byte.iter().rev().fold(0, |byte, bit| byte << 1 | bit)));
        }
        (DELTA, payload)
    }

    fn pulses(&mut self, t_s: f64, board: &mut Board) -> Vec<u8> {
        let mut payload = Vec::new();
        for (beat_s, interval_s) in board.wearer.beats_s(std::mem::replace(&mut self.pulses_sent_until_s, t_s), t_s) {
            let state = board.wearer.state(beat_s);
            payload.push((60.0 / interval_s) as u8);
            put(&mut payload, (interval_s * 1000.0).round() as i64, 2);
            payload.extend([10, 0, 4 | u8::from(state.contact) << 1 | u8::from(state.gait != crate::Gait::Still)]);
        }
        payload
    }
}

impl Firmware for PolarTwin {
    fn characteristics(&self) -> Vec<Characteristic> {
        let own = [Characteristic::new(SERVICE, CONTROL_POINT, "rwn"), Characteristic::new(SERVICE, DATA, "n")];
        [&self.standard.characteristics()[..], &own].concat()
    }

    fn accept(&mut self, board: &mut Board) -> bool {
        self.samplers = [None; 4];
        self.standard.accept(board)
    }

    fn read(&mut self, from: Uuid, board: &mut Board) -> Option<Vec<u8>> {
        let mask = (ECG..=PPI).filter(|&kind| self.offer(kind).is_some()).map(|kind| 1 << kind).sum();
        if from == CONTROL_POINT { Some(vec![FEATURES, mask]) } else { self.standard.read(from, board) }
    }

    fn write(&mut self, _: Uuid, bytes: &[u8], board: &mut Board) {
        if let &[opcode, kind, ref settings @ ..] = bytes {
            let (status, parameters) = self.obey(opcode, kind, settings, board);
            board.notify(CONTROL_POINT, [vec![REPLY, opcode, kind, status, 0], parameters].concat());
        }
    }

    fn run(&mut self, board: &mut Board) {
        self.standard.freezes_in_movement = self.samplers[usize::from(PPI)].is_some();
        self.standard.run(board);
        for (kind, count) in [(ECG, 73), (PPG, 18), (ACC, 36), (PPI, 1)] {
            while let Some(times_s) =
                self.samplers[usize::from(kind)].as_mut().and_then(|it| it.take(count, board.now_s))
            {
                let last_s = times_s[count - 1];
                let (format, payload) =
                    if kind == PPI { (0, self.pulses(last_s, board)) } else { self.payload(kind, &times_s, board) };
                let mut packet = vec![kind];
                put(&mut packet, if kind == PPI { 0 } else { POWER_ON_NS + (board.uptime_s(last_s) * 1e9) as i64 }, 8);
                packet.push(format);
                packet.extend(payload);
                board.notify(DATA, packet);
            }
        }
    }

    fn step_s(&self) -> f64 {
        0.05
    }
}
