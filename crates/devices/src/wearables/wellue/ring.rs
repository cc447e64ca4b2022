//! The O2Ring and its kin: overnight oximeters that answer one request a second.
//!
//! The only commands here ask for live values. Command 18 resets the ring, and must never be sent.

use super::*;
use crate::driver::Driver;
use crate::sim::{Firmware, Timer};
use crate::wearables::oximetry::{self, Display, Oximetry, simulated_display};
use crate::wearables::{Marks, Wearable, bluetooth};
use tactus_record::{ChannelId, Reason, Signal, Site};

const BATTERY: ChannelId = ChannelId(3);
const REQUEST: u8 = 0xAA;
const REPLY: u8 = 0x55;
const VALUES: u8 = 0x17;
const VALUES_AND_WAVE: u8 = 0x1B;
const RATE_HZ: f64 = 125.0;
/// Stands in the wave in place of a sample.
const MARKER: u8 = 156;
/// After this many requests with no values in reply, the other command is tried.
const TRIES: u32 = 3;

const FORMAT: Format =
    Format { header_bytes: HEADER_BYTES, length: |header| envelope_length(REPLY, header), crc: crc8 };

pub(in crate::wearables) static RING: Wearable = Wearable {
    id: "wellue-ring",
    name: "Wellue O2Ring",
    gives: "SpO2, pulse and pulse wave. Also the SleepU, Checkme O2 and Oxylink",
    site: Site::Finger,
    fields: &[],
    channel_fields: &[],
    name_prefix: None,
    services: &[SERVICE],
    marks: Marks {
        names: &[
            "O2Ring",
            "SleepU",
            "WearO2",
            "Oxylink",
            "Checkme_O2",
            "CheckO2",
            "SleepO2",
            "KidsO2",
            "BabyO2",
            "O2M",
        ],
        ..Marks::NONE
    },
    signals: oximetry::GIVES,
    transport: bluetooth,
    driver: |_| Box::new(Ring::new()),
    twin: |_| Box::new(RingTwin::default()),
};

struct Ring {
    polling: Polling,
    oximetry: Oximetry,
    command: u8,
    unanswered: u32,
    /// The first reply's wave was gathered before the connection, and has no known time.
    has_replied: bool,
    gave_wave: bool,
}

/// Replaces each marker by the mean of its neighbours, as the maker's app does.
fn unmarked(wave: &[u8]) -> Vec<f64> {
    let sample = |at: usize| {
        let neighbours = [at.checked_sub(1), Some(at + 1)].map(|at| wave.get(at?).copied().map(f64::from));
        match neighbours {
            _ if wave[at] != MARKER => wave[at].into(),
            [Some(before), Some(after)] => (before + after) / 2.0,
            [before, after] => before.or(after).unwrap_or(MARKER.into()),
        }
    };
    (0..wave.len()).map(sample).collect()
}

impl Ring {
    fn new() -> Self {
        let oximetry = Oximetry::new(RATE_HZ, -1.0, POLL_EVERY_S);
        let (polling, command) = (Polling::default(), VALUES_AND_WAVE);
        Self { polling, oximetry, command, unanswered: 0, has_replied: false, gave_wave: false }
    }

    /// A reply does not name its command, so its shape has to. Byte 5 of the longer one is disputed, and left out.
    fn reply(&mut self, payload: &[u8], out: &mut Output) -> Option<()> {
        let (head, rest) = payload.split_first_chunk::<12>()?;
        let count = usize::from(u16::from_le_bytes([head[10], head[11]]));
        let is_brief = rest.len() == 1 && (count != 1 || self.command == VALUES);
        let (is_worn, battery_percent, wave) =
            if is_brief { (head[11] != 0, head[7], &[][..]) } else { (head[6] == 1, head[3], rest.get(..count)?) };
        let pulse_bpm = u16::from_le_bytes([head[1], if is_brief { 0 } else { head[2] }]);
        let display = Display::new(head[0], pulse_bpm, Reason::Settling);
        self.oximetry.show(if is_worn { display } else { Display::blank(Reason::NotWorn) }, out);
        if std::mem::replace(&mut self.has_replied, true) {
            self.oximetry.wave(unmarked(wave), out);
        }
        if battery_percent <= 100 {
            out.slow_reading(BATTERY, Signal::Battery, |_| battery_percent.into());
        }
        self.gave_wave |= !is_brief;
        out.fact("Pulse wave", if is_brief { "not sent by this model" } else { "sent" }.into());
        self.unanswered = 0;
        Some(())
    }
}

impl Driver for Ring {
    fn connected(&mut self, found: &[Characteristic], out: &mut Output) -> Result<(), String> {
        (self.polling, self.unanswered, self.has_replied) = (Polling::begin(found, out)?, 0, false);
        self.oximetry.connected(out);
        Ok(())
    }

    fn notified(&mut self, _: Uuid, bytes: &[u8], out: &mut Output) {
        for frame in self.polling.framer.push(&FORMAT, bytes, out) {
            let is_refusal = frame[1] != 0;
            if !is_refusal && self.reply(&frame[HEADER_BYTES..], out).is_none() {
                out.garbled();
            }
        }
    }

    fn tick(&mut self, out: &mut Output) {
        if !self.polling.is_due(out) {
            return;
        }
        if self.unanswered >= TRIES && !self.gave_wave {
            (self.command, self.unanswered) = (if self.command == VALUES { VALUES_AND_WAVE } else { VALUES }, 0);
        }
        self.unanswered = self.unanswered.saturating_add(1);
        let payload: &[u8] = if self.command == VALUES { &[] } else { &[0] };
        out.request(Request::Write(WRITE, envelope(REQUEST, self.command, [0, 0], payload)));
    }
}

#[derive(Default)]
struct RingTwin {
    sampler: Timer,
    wave: Vec<u8>,
}

impl Firmware for RingTwin {
    fn characteristics(&self) -> Vec<Characteristic> {
        polled_characteristics()
    }

    fn accept(&mut self, board: &mut Board) -> bool {
        // It has been sampling all along.
        (self.sampler, self.wave) = (board.timer(RATE_HZ), vec![100; 200]);
        true
    }

    fn write(&mut self, _: Uuid, bytes: &[u8], board: &mut Board) {
        if requested(REQUEST, bytes) != Some(VALUES_AND_WAVE) {
            return;
        }
        let display = simulated_display(board.now_s, board);
        let ([spo2, pulse], high) = display.map_or(([0xFF; 2], 0xFF), |display| (display, 0));
        let head = [spo2, pulse, high, board.battery_percent(), 0, 9, display.is_some().into(), 0, 0, 0];
        let payload = [&head[..], &(self.wave.len() as u16).to_le_bytes(), &self.wave].concat();
        self.wave.clear();
        send_in_packets(&envelope(REPLY, 0, [0, 0], &payload), board);
    }

    fn run(&mut self, board: &mut Board) {
        while let Some(t_s) = self.sampler.tick(board.now_s) {
            let is_beat = !board.wearer.beats_s(t_s - 1.0 / RATE_HZ, t_s).is_empty();
            self.wave.push(if is_beat { MARKER } else { (100.0 - 70.0 * board.wearer.pulse(t_s)).round() as u8 });
        }
        self.wave.drain(..self.wave.len().saturating_sub(3 * RATE_HZ as usize));
    }

    fn step_s(&self) -> f64 {
        0.1
    }
}
