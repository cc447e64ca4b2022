//! The PPG wristband: it fills a buffer, says `FULL`, and is then read 20 bytes at a time.

use super::pipe::{self, Address, PACKET_BYTES, Pipe};
use super::{Gives, Marks, Wearable, bluetooth};
use crate::driver::{Driver, Output, adc_channel};
use crate::sim::{Board, Firmware, Timer};
use crate::timing::Stream;
use crate::{Characteristic, Field, FieldKind, Profile, Request, Uuid};
use std::collections::VecDeque;
use tactus_record::{ChannelId, Signal, Site};

const PPG: ChannelId = ChannelId(0);
const RATE_HZ: f64 = 50.0;
const BLOCK_SAMPLES: usize = 500;
const FULL: &[u8] = b"FULL";

const START: Field =
    Field::new("start", "Start command", FieldKind::Bytes, "52").help("Written on connecting. 52 is the letter R.");
/// The published band has 128-bit UUIDs of its own, which its article does not give.
const SERVICE: Field =
    pipe::SERVICE.help("The published band has one of its own. Leave empty for Nordic UART, HM-10 or Quintic.");
const READ: Field = Field::new("read", "Sample characteristic", FieldKind::Uuid, "")
    .help("Leave empty for a readable one of its own if there is one, or else the one that says FULL.");

pub(super) static WRISTBAND: Wearable = Wearable {
    id: "ppg-wristband",
    name: "PPG wristband",
    gives: "Pulse wave, every 10 s",
    site: Site::Wrist,
    fields: &[SERVICE, pipe::NOTIFY, pipe::WRITE, READ, START],
    channel_fields: &[],
    name_prefix: None,
    services: pipe::SERVICES,
    marks: Marks::NONE,
    signals: Gives::worn(&[Signal::Ppg]),
    transport: bluetooth,
    driver: |profile| Box::new(Wristband::new(profile)),
    twin: |profile| Box::new(WristbandTwin::new(profile)),
};

struct Wristband {
    address: Address,
    start: Vec<u8>,
    wanted_source: Option<Uuid>,
    source: Uuid,
    /// When `FULL` came, and what has been read since.
    block: Option<(f64, Vec<f64>)>,
}

impl Wristband {
    fn new(profile: &Profile) -> Self {
        let settings = &profile.settings;
        let (start, wanted_source) = (settings.bytes(&START), settings.uuid(&READ));
        Self { address: Address::new(settings), start, wanted_source, source: Uuid::SERIAL_PORT, block: None }
    }

    fn finish_block(&mut self, out: &mut Output) {
        if let Some((full_s, raw)) = self.block.take() {
            let missing = BLOCK_SAMPLES - raw.len();
            out.streams.counted_block(PPG, full_s, raw, missing);
        }
    }
}

impl Driver for Wristband {
    fn connected(&mut self, found: &[Characteristic], out: &mut Output) -> Result<(), String> {
        let pipe = self.address.find(found)?;
        let is_separate = |it: &&Characteristic| {
            it.service == pipe.service && it.read && it.uuid != pipe.notify && Some(it.uuid) != pipe.write
        };
        let is_readable = |it: &&Characteristic| it.read && it.uuid == pipe.notify;
        let in_service = |it: &&Characteristic| it.read && it.service == pipe.service;
        let source = [&is_separate as &dyn Fn(&&Characteristic) -> bool, &is_readable, &in_service];
        let source = source.iter().find_map(|suits| found.iter().find(suits)).map(|it| it.uuid);
        self.source = self.wanted_source.or(source).unwrap_or(pipe.notify);
        let channel = adc_channel(PPG, Signal::Ppg, 8, RATE_HZ);
        out.streams.declare(Stream::counted(channel).every(BLOCK_SAMPLES as f64 / RATE_HZ));
        out.request(Request::Subscribe(pipe.notify));
        pipe.send(self.start.clone(), out);
        Ok(())
    }

    fn notified(&mut self, _: Uuid, bytes: &[u8], out: &mut Output) {
        // Chrome reports each read as a notification too. Samples may spell FULL, so the length decides.
        if bytes.len() == PACKET_BYTES {
            return;
        }
        if !bytes.starts_with(FULL) {
            out.garbled();
        } else if self.block.is_some() {
            out.streams.counters.repeats += 1;
        } else {
            self.block = Some((out.now_s(), Vec::new()));
            out.request(Request::Read(self.source));
        }
    }

    fn read(&mut self, _: Uuid, bytes: &[u8], out: &mut Output) {
        let Some((_, raw)) = &mut self.block else { return };
        if bytes.len() != PACKET_BYTES {
            // Where the band's read position now stands is unknown, so the rest of the block cannot be timed.
            out.garbled();
            return self.finish_block(out);
        }
        raw.extend(bytes.iter().map(|&byte| f64::from(byte)));
        if raw.len() < BLOCK_SAMPLES { out.request(Request::Read(self.source)) } else { self.finish_block(out) }
    }

    fn disconnected(&mut self, out: &mut Output) {
        self.finish_block(out);
    }
}

struct WristbandTwin {
    pipe: Pipe,
    start: Vec<u8>,
    source: Option<Uuid>,
    sampler: Timer,
    buffer: VecDeque<u8>,
}

impl WristbandTwin {
    fn new(profile: &Profile) -> Self {
        let settings = &profile.settings;
        let pipe = Address::new(settings).simulated();
        Self {
            pipe,
            start: settings.bytes(&START),
            source: settings.uuid(&READ),
            sampler: Timer::default(),
            buffer: VecDeque::new(),
        }
    }
}

impl Firmware for WristbandTwin {
    fn characteristics(&self) -> Vec<Characteristic> {
        let source = self.source.map(|uuid| Characteristic::new(self.pipe.service, uuid, "r"));
        self.pipe.characteristics().into_iter().chain(source).collect()
    }

    fn accept(&mut self, _: &mut Board) -> bool {
        self.sampler = Timer::default();
        true
    }

    fn read(&mut self, from: Uuid, board: &mut Board) -> Option<Vec<u8>> {
        let bytes: Vec<u8> = self.buffer.drain(..PACKET_BYTES.min(self.buffer.len())).collect();
        board.notify(from, bytes.clone());
        Some(bytes)
    }

    fn write(&mut self, _: Uuid, bytes: &[u8], board: &mut Board) {
        if bytes == self.start {
            self.sampler = board.timer(RATE_HZ);
        }
    }

    fn run(&mut self, board: &mut Board) {
        if let Some(times_s) = self.sampler.take(BLOCK_SAMPLES, board.now_s) {
            self.buffer = times_s.iter().map(|&t_s| (120.0 + 70.0 * board.wearer.pulse(t_s)).round() as u8).collect();
            board.notify(self.pipe.notify, FULL.to_vec());
        }
    }

    fn step_s(&self) -> f64 {
        0.1
    }
}
