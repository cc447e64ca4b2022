//! ActiGraph's `.gt3x`: a zip archive of settings, and either a log of one-second records or one run of samples.

use super::DAMAGED;
use crate::Answers;
use crate::calendar::{parse_offset_min, set_zone, start_at};
use crate::error::{Result, refuse};
use crate::read::files::{Files, Stream};
use crate::read::formats::{Format, Probe};
use crate::read::names::site_in;
use crate::read::packets::Packets;
use crate::read::sampled::{signed, unsigned};
use crate::read::text::Lines;
use crate::read::{CUT_OFF, Decode, Part};
use tactus_record::Item;

pub(in crate::read) const FORMAT: Format = Format { extensions: &["gt3x"], recognises, open };

const LOG: &str = "log.bin";
/// What firmware before the log wrote.
const RUN: &str = "activity.bin";
const CALIBRATION: &str = "calibration.json";
const RECORD_MARK: u8 = 0x1e;
/// The settings count tenths of a microsecond from the year 1, which is this long before 1970.
const TICKS_EPOCH_S: f64 = 62_135_596_800.0;
const PACKED_YXZ: u8 = 0;
const WIDE_XYZ: u8 = 26;
const PACKED_XYZ: u8 = 27;

fn recognises(probe: &Probe) -> bool {
    probe.holds("info.txt") && (probe.holds(LOG) || probe.holds(RUN))
}

fn open(files: &Files, name: &str, _: &Answers) -> Result<Part> {
    let (files, members) = files.container(name)?;
    let holds = |name: &str| members.iter().any(|member| member == name);
    let settings = Lines::new(files.stream("info.txt")?)?.head(1 << 16)?;
    let text =
        |key: &str| settings.iter().find_map(|line| line.strip_prefix(key)?.strip_prefix(':')).unwrap_or("").trim();
    let number = |key: &str| text(key).replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite());
    let (Some(rate_hz), Some(ticks)) = (number("Sample Rate"), number("Start Date")) else {
        refuse!("The ActiGraph file does not give its sample rate and start.");
    };
    if holds(CALIBRATION) {
        let calibration = serde_json::from_slice::<serde_json::Value>(&files.stream(CALIBRATION)?.take(1 << 16)?);
        if calibration.is_ok_and(|calibration| calibration["isCalibrated"] == false) {
            refuse!("This ActiGraph file's samples are not calibrated yet. Export it from ActiLife as raw CSV.");
        }
    }
    let by_model = match text("Serial Number").get(..3) {
        Some("NEO" | "CLE" | "MRA") => 341.0,
        _ => 256.0,
    };
    let units_per_g = number("Acceleration Scale").filter(|scale| (1.0..1e6).contains(scale)).unwrap_or(by_model);
    let (packets, opening) = Packets::new("ActiGraph", site_in(text("Limb")), rate_hz, 1000.0 / units_per_g)?;
    let zero_s = (ticks / 1e7 - TICKS_EPOCH_S).round();
    let mut start = start_at(zero_s, None);
    if let Some((zone, _seconds)) = text("TimeZone").rsplit_once(':')
        && let Some(offset_min) = parse_offset_min(zone).or_else(|| parse_offset_min(&format!("+{zone}")))
    {
        set_zone(&mut start, offset_min);
    }
    let stream = files.stream(if holds(LOG) { LOG } else { RUN })?;
    let log = Log { stream, packets, zero_s, now_s: 0.0, run_rate_hz: (!holds(LOG)).then_some(rate_hz) };
    Ok(Part { start, opening, decoder: Box::new(log) })
}

struct Log {
    stream: Stream,
    packets: Packets,
    /// The start by the device's clock.
    zero_s: f64,
    now_s: f64,
    /// Present when the samples are one run, without records.
    run_rate_hz: Option<f64>,
}

/// Numbers of twelve bits, highest bit first.
fn unpack(bytes: &[u8], is_y_first: bool) -> Vec<f64> {
    let number = |index: usize| {
        let pair = u32::from(bytes[index * 3 / 2]) << 8 | u32::from(bytes[index * 3 / 2 + 1]);
        f64::from(signed(if index.is_multiple_of(2) { pair >> 4 } else { pair }, 12))
    };
    let order = if is_y_first { [1, 0, 2] } else { [0, 1, 2] };
    (0..bytes.len() * 2 / 9).flat_map(|sample| order.map(|axis| number(3 * sample + axis))).collect()
}

impl Log {
    /// Says whether more may follow.
    fn read_record(&mut self, items: &mut Vec<Item>) -> Result<bool> {
        match self.stream.take(1)?[..] {
            [] => return Ok(false),
            [RECORD_MARK] => {}
            // Zeros pad the log.
            [byte] if byte != 0 => {
                items.push(Item::Warning(DAMAGED.into()));
                return Ok(true);
            }
            _ => return Ok(true),
        }
        let head = self.stream.take(7)?;
        let size = head.get(5..7).map_or(0, unsigned) as usize;
        let body = self.stream.take(size + 1)?;
        if body.len() <= size {
            items.push(Item::Warning(CUT_OFF.into()));
            return Ok(false);
        } else if head.iter().chain(&body).fold(RECORD_MARK, |sum, byte| sum ^ byte) != 0xff {
            items.push(Item::Warning(DAMAGED.into()));
            return Ok(true);
        }
        let (t_s, body) = (f64::from(unsigned(&head[1..5])) - self.zero_s, &body[..size]);
        let raw = match head[0] {
            PACKED_YXZ | PACKED_XYZ => unpack(body, head[0] == PACKED_YXZ),
            WIDE_XYZ => body.chunks_exact(2).map(|pair| signed(unsigned(pair), 16).into()).collect(),
            _ => return Ok(true),
        };
        self.packets.push(t_s, &raw, items);
        Ok(true)
    }

    fn read_run(&mut self, rate_hz: f64, items: &mut Vec<Item>) -> Result<bool> {
        // Two samples fill nine bytes.
        let raw = unpack(&self.stream.take(9 * 100)?, true);
        self.packets.push(self.now_s, &raw, items);
        self.now_s += (raw.len() / 3) as f64 / rate_hz;
        Ok(!raw.is_empty())
    }
}

impl Decode for Log {
    fn step(&mut self, items: &mut Vec<Item>) -> Result<bool> {
        let has_more = match self.run_rate_hz {
            Some(rate_hz) => self.read_run(rate_hz, items)?,
            None => self.read_record(items)?,
        };
        if !has_more {
            items.extend(self.stream.is_cut.then(|| Item::Warning(CUT_OFF.into())));
            self.packets.end_at(0.0, items);
        }
        Ok(has_more)
    }
}
