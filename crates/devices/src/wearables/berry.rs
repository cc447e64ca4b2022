//! BerryMed and other oximeters of the BCI protocol: a hundred 5-byte records a second. Nothing is ever written.

use super::oximetry::{self, Display, Oximetry, simulated_display};
use super::{Marks, Wearable, bluetooth};
use crate::bytes::bit;
use crate::driver::{Driver, Output};
use crate::sim::{Board, Firmware, Timer};
use crate::{Characteristic, Request, Uuid, gatt};
use tactus_record::{Reason, Site};

const SERVICE: Uuid = Uuid(0x49535343_fe7d_4ae5_8fa9_9fafd205e455);
const NOTIFY: Uuid = Uuid(0x49535343_1e4d_4bd9_ba61_23c647249616);
const RATE_HZ: f64 = 100.0;
/// Set in a record's first byte, and in no other.
const FIRST: u8 = 0x80;
/// Records have no checksum, and other products use the same radio module. So none is believed until this many in a row
/// have had the right shape.
const RECORDS_TO_TRUST: u32 = 8;

pub(super) static BERRY: Wearable = Wearable {
    id: "berrymed",
    name: "BerryMed oximeter",
    gives: "SpO2, pulse and pulse wave. The BM1000, and others of the BCI protocol",
    site: Site::Finger,
    fields: &[],
    channel_fields: &[],
    name_prefix: None,
    services: &[SERVICE],
    marks: Marks { names: &["BerryMed"], own_service: Some(SERVICE), ..Marks::NONE },
    signals: oximetry::GIVES,
    transport: bluetooth,
    driver: |_| Box::new(Berry { record: Vec::new(), well_formed: 0, oximetry: Oximetry::new(RATE_HZ, 1.0, 0.5) }),
    twin: |_| Box::new(BerryTwin::default()),
};

struct Berry {
    /// The bytes since the last first byte. A record is known to be whole only when the next begins.
    record: Vec<u8>,
    well_formed: u32,
    oximetry: Oximetry,
}

/// A record's display and its sample of the wave.
fn decode(record: &[u8]) -> Option<(Display, u8)> {
    let &[status @ FIRST..=0xFF, wave @ ..=100, more, pulse_low, spo2 @ (..=100 | 127)] = record else { return None };
    let display = match () {
        _ if bit(status, 5) => Display::blank(Reason::SensorFault),
        _ if bit(more, 4) => Display::blank(Reason::NotWorn),
        _ if bit(more, 5) => Display::blank(Reason::Settling),
        _ if bit(status, 4) => Display::blank(Reason::WeakSignal),
        _ => Display::new(spo2, u16::from((more & 0x40) << 1 | pulse_low), Reason::Settling),
    };
    Some((display, wave))
}

impl Driver for Berry {
    fn connected(&mut self, found: &[Characteristic], out: &mut Output) -> Result<(), String> {
        gatt::find(found, NOTIFY).ok_or("This oximeter speaks a protocol that Tactus does not know.")?;
        (self.record, self.well_formed) = (Vec::new(), 0);
        self.oximetry.connected(out);
        out.request(Request::Subscribe(NOTIFY));
        Ok(())
    }

    fn notified(&mut self, _: Uuid, bytes: &[u8], out: &mut Output) {
        let (mut wave, mut is_garbled) = (Vec::new(), false);
        for &byte in bytes {
            if byte >= FIRST && !self.record.is_empty() || self.record.len() > 5 {
                let decoded = decode(&std::mem::take(&mut self.record));
                self.well_formed = decoded.map_or(0, |_| self.well_formed.saturating_add(1));
                is_garbled |= decoded.is_none();
                if let Some((display, sample)) = decoded.filter(|_| self.well_formed >= RECORDS_TO_TRUST) {
                    self.oximetry.show(display, out);
                    wave.push(sample.into());
                }
            }
            self.record.push(byte);
        }
        self.oximetry.wave(wave, out);
        if is_garbled {
            out.garbled();
        }
    }
}

#[derive(Default)]
struct BerryTwin {
    sampler: Timer,
}

impl Firmware for BerryTwin {
    fn characteristics(&self) -> Vec<Characteristic> {
        vec![Characteristic::new(SERVICE, NOTIFY, "n")]
    }

    fn accept(&mut self, board: &mut Board) -> bool {
        self.sampler = board.timer(RATE_HZ);
        true
    }

    fn run(&mut self, board: &mut Board) {
        while let Some(times_s) = self.sampler.take(4, board.now_s) {
            let record = |&t_s: &f64| match simulated_display(t_s, board) {
                Some([spo2, pulse]) => {
                    let wave = (42.0 + 60.0 * board.wearer.pulse(t_s)).clamp(1.0, 100.0) as u8;
                    [FIRST | 5, wave, ((pulse & 0x80) >> 1) | (wave / 7), pulse & 0x7F, spo2]
                }
                None => [FIRST | 0x1F, 0, 0x50, 0x7F, 0x7F],
            };
            let packet = times_s.iter().flat_map(record).collect();
            board.notify(NOTIFY, packet);
        }
    }

    fn step_s(&self) -> f64 {
        0.04
    }
}
