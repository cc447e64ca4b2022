//! The PC-60FW and its kin: fingertip oximeters that send as soon as they are listened to. Nothing is ever written.

use super::{Format, Framer};
use crate::driver::{Driver, Output};
use crate::sim::{Board, Firmware, Timer};
use crate::wearables::oximetry::{self, Display, Oximetry, simulated_display};
use crate::wearables::pipe::{NORDIC_NOTIFY, NORDIC_UART, Pipe};
use crate::wearables::{Marks, Wearable, bluetooth};
use crate::{Characteristic, Request, Uuid, gatt};
use tactus_record::{Reason, Site};

/// The PC-60NW and PC-66B have these in place of Nordic UART.
const OTHER_SERVICE: Uuid = Uuid::short(0xFFF0);
const OTHER_NOTIFY: Uuid = Uuid::short(0xFFF1);

const MEASUREMENT: u8 = 0x0F;
const VALUES: u8 = 0x01;
const WAVE: u8 = 0x02;
const DEVICE: u8 = 0xF0;
const BATTERY: u8 = 0x03;
const RATE_HZ: f64 = 50.0;
const BEAT: u8 = 0x80;

const FORMAT: Format = Format {
    header_bytes: 4,
    length: |header| if let [0xAA, 0x55, _, length @ 2..=64] = *header { Some(4 + usize::from(length)) } else { None },
    crc: crc8_maxim,
};

pub(in crate::wearables) static PC_60: Wearable = Wearable {
    id: "wellue-pc60",
    name: "Wellue PC-60FW",
    gives: "SpO2, pulse and pulse wave. Also the OxySmart, POD-1, PF-10 and PF-20",
    site: Site::Finger,
    fields: &[],
    channel_fields: &[],
    name_prefix: None,
    services: &[NORDIC_UART],
    marks: Marks {
        names: &["PC-60", "PC-66", "OxySmart", "POD-1", "PF-10", "PF-20", "AP-20"],
        also_uses: &[OTHER_SERVICE],
        ..Marks::NONE
    },
    signals: oximetry::GIVES,
    transport: bluetooth,
    driver: |_| Box::new(Fingertip { framer: Framer::default(), oximetry: Oximetry::new(RATE_HZ, 1.0, 0.5) }),
    twin: |_| Box::new(FingertipTwin::default()),
};

fn crc8_maxim(bytes: &[u8]) -> u8 {
    let shifted = |crc: u8, _| if crc & 1 == 0 { crc >> 1 } else { crc >> 1 ^ 0x8C };
    bytes.iter().fold(0, |crc, byte| (0..8).fold(crc ^ byte, shifted))
}

struct Fingertip {
    framer: Framer,
    oximetry: Oximetry,
}

impl Driver for Fingertip {
    fn connected(&mut self, found: &[Characteristic], out: &mut Output) -> Result<(), String> {
        let data = gatt::find(found, NORDIC_NOTIFY).or(gatt::find(found, OTHER_NOTIFY));
        out.request(Request::Subscribe(data.ok_or("This oximeter speaks a protocol that Tactus does not know.")?.uuid));
        self.framer = Framer::default();
        self.oximetry.connected(out);
        Ok(())
    }

    fn notified(&mut self, _: Uuid, bytes: &[u8], out: &mut Output) {
        for frame in self.framer.push(&FORMAT, bytes, out) {
            match frame[2..] {
                // Where its flags for "no finger" and "searching" lie is not known, so a zero can be either.
                [MEASUREMENT, _, VALUES, spo2, low, high, perfusion, ..] => {
                    self.oximetry.show(Display::new(spo2, u16::from_le_bytes([low, high]), Reason::Unsure), out);
                    let percent = f64::from(perfusion) / 10.0;
                    out.fact("Perfusion", if perfusion == 0 { "none".into() } else { format!("{percent:.1} %") });
                }
                [MEASUREMENT, _, WAVE, ref samples @ ..] => {
                    self.oximetry.wave(samples.iter().map(|sample| (sample & !BEAT).into()).collect(), out);
                }
                [DEVICE, _, BATTERY, level @ 0..=3] => {
                    out.fact("Battery", ["nearly empty", "low", "good", "full"][usize::from(level)].into());
                }
                _ => {}
            }
        }
    }
}

#[derive(Default)]
struct FingertipTwin {
    sampler: Timer,
    each_second: Timer,
    unsent: Vec<u8>,
}

const TWIN_PIPE: Pipe = Pipe { service: NORDIC_UART, notify: NORDIC_NOTIFY, write: None };

impl FingertipTwin {
    fn queue(&mut self, group: u8, kind: u8, data: &[u8]) {
        let frame = [&[0xAA, 0x55, group, data.len() as u8 + 2, kind], data].concat();
        self.unsent.extend(frame.iter().chain(&[crc8_maxim(&frame)]));
    }
}

impl Firmware for FingertipTwin {
    fn characteristics(&self) -> Vec<Characteristic> {
        vec![Characteristic::new(NORDIC_UART, NORDIC_NOTIFY, "n")]
    }

    fn accept(&mut self, board: &mut Board) -> bool {
        *self = Self { sampler: board.timer(RATE_HZ), each_second: board.timer(1.0), unsent: Vec::new() };
        true
    }

    fn run(&mut self, board: &mut Board) {
        while let Some(times_s) = self.sampler.take(5, board.now_s) {
            let sample = |&t_s: &f64| {
                let is_beat = !board.wearer.beats_s(t_s - 1.0 / RATE_HZ, t_s).is_empty();
                (55.0 + 70.0 * board.wearer.pulse(t_s)).clamp(0.0, 127.0) as u8 | if is_beat { BEAT } else { 0 }
            };
            self.queue(MEASUREMENT, WAVE, &times_s.iter().map(sample).collect::<Vec<_>>());
        }
        while let Some(t_s) = self.each_second.tick(board.now_s) {
            let [spo2, pulse] = simulated_display(t_s, board).unwrap_or_default();
            self.queue(MEASUREMENT, VALUES, &[spo2, pulse, 0, if spo2 == 0 { 0 } else { 64 }, 0, 0xC0]);
            self.queue(DEVICE, BATTERY, &[3]);
        }
        TWIN_PIPE.trickle(&mut self.unsent, board);
    }

    fn step_s(&self) -> f64 {
        0.05
    }
}
