//! Wellue's devices, also sold as Viatom and Lepu. Each has frames of its own inside a stream of small packets.

pub(super) mod ecg;
pub(super) mod fingertip;
pub(super) mod ring;

use crate::driver::Output;
use crate::sim::Board;
use crate::wearables::pipe::PACKET_BYTES;
use crate::{Characteristic, Request, Uuid, gatt};

/// The ring and the ECG recorders share these, and only their names tell them apart.
const SERVICE: Uuid = Uuid(0x14839ac4_7d7e_415c_9a42_167340cf2339);
const WRITE: Uuid = Uuid(0x8b00ace7_eb0b_49b0_bbe9_9aee0a26e1a3);
const NOTIFY: Uuid = Uuid(0x0734594a_a8e7_4b1a_a6b1_cd5243059a57);

const HEADER_BYTES: usize = 7;
const LONGEST_PAYLOAD: usize = 4096;
/// The packets of one frame come closer together than this.
const FRAME_PAUSE_S: f64 = 0.625;
const POLL_EVERY_S: f64 = 1.0;

/// Polynomial 07, unreflected.
fn crc8(bytes: &[u8]) -> u8 {
    let shifted = |crc: u8, _| if crc & 0x80 == 0 { crc << 1 } else { crc << 1 ^ 0x07 };
    bytes.iter().fold(0, |crc, byte| (0..8).fold(crc ^ byte, shifted))
}

/// A marker, a code and its complement, two more bytes, a length, the payload and a CRC.
fn envelope(marker: u8, code: u8, more: [u8; 2], payload: &[u8]) -> Vec<u8> {
    let mut frame = [&[marker, code, !code][..], &more, &(payload.len() as u16).to_le_bytes(), payload].concat();
    frame.push(crc8(&frame));
    frame
}

/// How the frames of one protocol begin and end.
struct Format {
    header_bytes: usize,
    /// The whole length of the frame that a header begins, if it is a header.
    length: fn(&[u8]) -> Option<usize>,
    crc: fn(&[u8]) -> u8,
}

fn envelope_length(marker: u8, header: &[u8]) -> Option<usize> {
    let &[first, code, complement, _, _, low, high] = header else { return None };
    let payload = usize::from(u16::from_le_bytes([low, high]));
    (first == marker && complement == !code && payload <= LONGEST_PAYLOAD).then_some(HEADER_BYTES + payload + 1)
}

#[derive(Default)]
struct Framer {
    held: Vec<u8>,
    heard_s: f64,
    /// Bytes are being skipped, and the fault has been counted.
    is_lost: bool,
}

impl Framer {
    /// The whole frames that these bytes complete, without their CRCs.
    fn push(&mut self, format: &Format, bytes: &[u8], out: &mut Output) -> Vec<Vec<u8>> {
        let pause_s = out.now_s() - std::mem::replace(&mut self.heard_s, out.now_s());
        if pause_s > FRAME_PAUSE_S && !self.held.is_empty() {
            self.held.clear();
            self.lose(out);
        }
        self.is_lost &= pause_s <= FRAME_PAUSE_S;
        self.held.extend(bytes);
        let (mut frames, mut at) = (Vec::new(), 0);
        while let Some(header) = self.held.get(at..at + format.header_bytes) {
            match (format.length)(header).map(|length| self.held.get(at..at + length)) {
                Some(None) => break,
                Some(Some([frame @ .., crc])) if (format.crc)(frame) == *crc => {
                    (at, self.is_lost) = (at + frame.len() + 1, false);
                    frames.push(frame.to_vec());
                }
                _ => {
                    at += 1;
                    self.lose(out);
                }
            }
        }
        self.held.drain(..at);
        frames
    }

    fn lose(&mut self, out: &mut Output) {
        if !std::mem::replace(&mut self.is_lost, true) {
            out.garbled();
        }
    }
}

/// A conversation with a device that speaks only when asked.
#[derive(Default)]
struct Polling {
    framer: Framer,
    next_s: f64,
}

impl Polling {
    fn begin(found: &[Characteristic], out: &mut Output) -> Result<Self, String> {
        gatt::find(found, WRITE)
            .and(gatt::find(found, NOTIFY))
            .ok_or("This Wellue model speaks a protocol that Tactus does not know.")?;
        out.request(Request::Subscribe(NOTIFY));
        Ok(Self { framer: Framer::default(), next_s: out.now_s() })
    }

    fn is_due(&mut self, out: &Output) -> bool {
        let is_due = out.is_idle() && out.now_s() >= self.next_s;
        if is_due {
            self.next_s = (self.next_s + POLL_EVERY_S).max(out.now_s() + 0.9 * POLL_EVERY_S);
        }
        is_due
    }
}

fn polled_characteristics() -> Vec<Characteristic> {
    vec![Characteristic::new(SERVICE, WRITE, "w"), Characteristic::new(SERVICE, NOTIFY, "n")]
}

/// The code of a request that a twin would accept.
fn requested(marker: u8, bytes: &[u8]) -> Option<u8> {
    let (crc, frame) = bytes.split_last()?;
    (envelope_length(marker, bytes.get(..HEADER_BYTES)?)? == bytes.len() && crc8(frame) == *crc).then(|| frame[1])
}

fn send_in_packets(frame: &[u8], board: &mut Board) {
    frame.chunks(PACKET_BYTES).for_each(|packet| board.notify(NOTIFY, packet.to_vec()));
}
