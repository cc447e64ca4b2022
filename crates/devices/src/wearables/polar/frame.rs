//! Polar Measurement Data frames and settings. Each decoder gives `None` for bytes that do not add up.

use crate::bytes::{Reader, bit, sign_extend};
use tactus_record::SensorTime;

pub(super) const ECG: u8 = 0;
pub(super) const PPG: u8 = 1;
pub(super) const ACC: u8 = 2;
pub(super) const PPI: u8 = 3;
pub(super) const DELTA: u8 = 0x80;

pub(super) const RATE: u8 = 0;
pub(super) const RANGE: u8 = 2;
pub(super) const FACTOR: u8 = 5;

#[derive(Debug, PartialEq)]
pub(super) struct Frame {
    pub(super) kind: u8,
    /// The time of the last sample.
    pub(super) stamp: SensorTime,
    pub(super) format: u8,
    pub(super) body: Body,
}

#[derive(Debug, PartialEq)]
pub(super) enum Body {
    /// Interleaved.
    Samples(Vec<i64>),
    Pulses(Vec<Pulse>),
    /// A format of some other Polar product.
    Unknown,
}

#[derive(Debug, PartialEq)]
pub(super) struct Pulse {
    pub(super) interval_ms: u64,
    pub(super) error_ms: u16,
    pub(super) moving: bool,
    pub(super) contact: Option<bool>,
}

pub(super) fn frame(bytes: &[u8]) -> Option<Frame> {
    let mut reader = Reader(bytes);
    let (kind, ns, format) = (reader.u8()? & 0x3F, reader.unsigned(8)?, reader.u8()?);
    let body = match (kind, format) {
        (ECG, 0) => Body::Samples(plain(reader, 1, 3)?),
        (ACC, 0..=2) => Body::Samples(plain(reader, 3, usize::from(format) + 1)?),
        (PPG, 0) => Body::Samples(plain(reader, 4, 3)?),
        (ACC, 0x80 | 0x81) => Body::Samples(deltas(reader, 3, 2)?),
        (PPG, 0x80) => Body::Samples(deltas(reader, 4, 3)?),
        (PPI, 0) => Body::Pulses(reader.0.chunks(6).map(pulse).collect::<Option<_>>()?),
        _ => Body::Unknown,
    };
    Some(Frame { kind, stamp: SensorTime { ns }, format, body })
}

fn plain(mut reader: Reader, channels: usize, width: usize) -> Option<Vec<i64>> {
    let mut values = Vec::new();
    while values.is_empty() || !reader.is_empty() {
        for _ in 0..channels {
            values.push(reader.signed(width)?);
        }
    }
    Some(values)
}

fn deltas(mut reader: Reader, channels: usize, width: usize) -> Option<Vec<i64>> {
    let mut values = plain(Reader(reader.take(channels * width)?), channels, width)?;
    while !reader.is_empty() {
        let (bits, count) = (usize::from(reader.u8()?), usize::from(reader.u8()?) * channels);
        let block = reader.take((bits * count).div_ceil(8)).filter(|_| bits <= 32)?;
        for start in (0..count).map(|index| index * bits) {
            let field = (0..bits)
                .rev()
                .fold(0, |field, at| field << 1 | u64::from(block[(start + at) / 8] >> ((start + at) % 8) & 1));
            let difference = if bits == 0 { 0 } else { sign_extend(field, bits as u32) };
            values.push(values[values.len() - channels] + difference);
        }
    }
    Some(values)
}

fn pulse(bytes: &[u8]) -> Option<Pulse> {
    let &[_bpm, low, high, error_low, error_high, flags] = bytes else { return None };
    let contact = bit(flags, 2).then_some(bit(flags, 1));
    let error_ms = u16::from_le_bytes([error_low, error_high]);
    Some(Pulse { interval_ms: u16::from_le_bytes([low, high]).into(), error_ms, moving: bit(flags, 0), contact })
}

pub(super) fn setting_width(id: u8) -> Option<usize> {
    [2, 2, 2, 4, 1, 4].get(usize::from(id)).copied()
}

/// Each setting's id and values, as far as they can be understood.
pub(super) fn settings(bytes: &[u8]) -> Vec<(u8, Vec<u64>)> {
    let mut reader = Reader(bytes);
    let next = || {
        let (id, count) = (reader.u8()?, reader.u8()?);
        Some((id, (0..count).map(|_| reader.unsigned(setting_width(id)?)).collect::<Option<_>>()?))
    };
    std::iter::from_fn(next).collect()
}
