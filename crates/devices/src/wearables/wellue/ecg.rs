//! The ER1, ER2 and DuoEK: single-lead ECG recorders that answer one request a second.
//!
//! The only command here asks for live values. E2, E3, EA and EB reset or rewrite the device, and must never be sent.

use super::*;
use crate::bytes::{Reader, put};
use crate::driver::{Driver, channel};
use crate::sim::{Firmware, Timer};
use crate::timing::Stream;
use crate::wearables::{Gives, Marks, Wearable, bluetooth};
use tactus_record::{Channel, ChannelId, Reason, Signal, Site};

const ECG: ChannelId = ChannelId(0);
const RATE: ChannelId = ChannelId(1);
const BATTERY: ChannelId = ChannelId(2);

const MARKER: u8 = 0xA5;
const LIVE_VALUES: u8 = 0x03;
const RATE_HZ: u8 = 125;
const MV_PER_COUNT: f64 = 0.002467;
const NO_SAMPLE: f64 = 32767.0;
const IDLE: u8 = 0;
const MEASURING: u8 = 2;
const LEAD_OFF: u8 = 7;

const FORMAT: Format =
    Format { header_bytes: HEADER_BYTES, length: |header| envelope_length(MARKER, header), crc: crc8 };

pub(in crate::wearables) static ER1: Wearable = CHEST;
pub(in crate::wearables) static ER2: Wearable = Wearable {
    id: "wellue-er2",
    name: "Wellue ER2",
    gives: "ECG, held between the hands. Also the DuoEK",
    site: Site::Unknown,
    marks: Marks { names: &["ER2", "DuoEK"], ..Marks::NONE },
    signals: Gives::held(&[Signal::Ecg, Signal::HeartRate]),
    ..CHEST
};
const CHEST: Wearable = Wearable {
    id: "wellue-er1",
    name: "Wellue ER1",
    gives: "ECG, worn on the chest",
    site: Site::Chest,
    fields: &[],
    channel_fields: &[],
    name_prefix: None,
    services: &[SERVICE],
    marks: Marks { names: &["ER1"], ..Marks::NONE },
    signals: Gives::worn(&[Signal::Ecg, Signal::HeartRate]),
    transport: bluetooth,
    driver: |_| Box::new(Recorder::default()),
    twin: |_| Box::new(RecorderTwin::default()),
};

#[derive(Default)]
struct Recorder {
    polling: Polling,
    sequence: u8,
    /// The first reply's samples were gathered before the connection, and have no known time.
    has_replied: bool,
}

impl Recorder {
    fn reply(&mut self, payload: &[u8], out: &mut Output) -> Option<()> {
        let (head, rest) = payload.split_first_chunk::<20>()?;
        let mut reader = Reader(rest);
        let count = reader.unsigned(2)?;
        let samples: Vec<f64> = (0..count).map(|_| Some(reader.signed(2)? as f64)).collect::<Option<_>>()?;
        let (bpm, battery_percent, state) = (u16::from_le_bytes([head[0], head[1]]), head[3], head[8] & 7);
        if battery_percent <= 100 {
            out.slow_reading(BATTERY, Signal::Battery, |_| battery_percent.into());
        }
        let is_first = !std::mem::replace(&mut self.has_replied, true);
        let is_blank = samples.iter().all(|&sample| sample == NO_SAMPLE);
        let objection = match state {
            IDLE | LEAD_OFF => Some(Reason::NoContact),
            _ => (is_blank && (state != MEASURING || count > 0)).then_some(Reason::NoData),
        };
        if let Some(reason) = objection {
            [ECG, RATE].into_iter().for_each(|id| out.streams.missing(id, reason));
            return Some(());
        }
        let rate = [bpm.into()];
        out.streams.reading(RATE, if (15..=300).contains(&bpm) { Ok(&rate) } else { Err(Reason::Settling) });
        let mut later = samples.len();
        for run in samples.chunk_by(|a, b| (*a == NO_SAMPLE) == (*b == NO_SAMPLE)).filter(|_| !is_first) {
            later -= run.len();
            let taken_s = out.now_s() - later as f64 / f64::from(RATE_HZ);
            let (raw, missing) = if run[0] == NO_SAMPLE { (Vec::new(), run.len()) } else { (run.to_vec(), 0) };
            out.streams.counted_block(ECG, taken_s, raw, missing);
        }
        Some(())
    }
}

impl Driver for Recorder {
    fn connected(&mut self, found: &[Characteristic], out: &mut Output) -> Result<(), String> {
        (self.polling, self.has_replied) = (Polling::begin(found, out)?, false);
        let ecg = Channel { scale: MV_PER_COUNT, rate_hz: Some(RATE_HZ.into()), ..channel(ECG, Signal::Ecg) };
        out.streams.declare(Stream::counted(ecg).every(POLL_EVERY_S));
        out.streams.declare(Stream::new(channel(RATE, Signal::HeartRate)).every(1.5 * POLL_EVERY_S));
        Ok(())
    }

    fn notified(&mut self, _: Uuid, bytes: &[u8], out: &mut Output) {
        for frame in self.polling.framer.push(&FORMAT, bytes, out) {
            if frame[1] == LIVE_VALUES && self.reply(&frame[HEADER_BYTES..], out).is_none() {
                out.garbled();
            }
        }
    }

    fn tick(&mut self, out: &mut Output) {
        if self.polling.is_due(out) {
            out.request(Request::Write(WRITE, envelope(MARKER, LIVE_VALUES, [0, self.sequence], &[RATE_HZ])));
            self.sequence = self.sequence.wrapping_add(1);
        }
    }
}

#[derive(Default)]
struct RecorderTwin {
    sampler: Timer,
    samples: Vec<i64>,
}

impl Firmware for RecorderTwin {
    fn characteristics(&self) -> Vec<Characteristic> {
        polled_characteristics()
    }

    fn accept(&mut self, board: &mut Board) -> bool {
        // It has been sampling all along.
        (self.sampler, self.samples) = (board.timer(RATE_HZ.into()), vec![0; 200]);
        true
    }

    fn write(&mut self, _: Uuid, bytes: &[u8], board: &mut Board) {
        if requested(MARKER, bytes) != Some(LIVE_VALUES) {
            return;
        }
        let has_contact = board.wearer.state(board.now_s).contact;
        let mut payload = vec![0; 20];
        payload[0] = if has_contact { board.wearer.heart_rate_bpm(board.now_s).round() as u8 } else { 0 };
        (payload[3], payload[8]) = (board.battery_percent(), if has_contact { MEASURING } else { LEAD_OFF });
        put(&mut payload, self.samples.len() as i64, 2);
        self.samples.drain(..).for_each(|sample| put(&mut payload, sample, 2));
        send_in_packets(&envelope(MARKER, LIVE_VALUES, [1, bytes[4]], &payload), board);
    }

    fn run(&mut self, board: &mut Board) {
        while let Some(t_s) = self.sampler.tick(board.now_s) {
            let has_contact = board.wearer.state(t_s).contact;
            let sample = if has_contact { board.wearer.ecg_mv(t_s) / MV_PER_COUNT } else { NO_SAMPLE };
            self.samples.push(sample.round() as i64);
        }
        self.samples.drain(..self.samples.len().saturating_sub(3 * usize::from(RATE_HZ)));
    }

    fn step_s(&self) -> f64 {
        0.1
    }
}
