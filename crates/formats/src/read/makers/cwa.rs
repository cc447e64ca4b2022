//! Axivity's `.cwa`, from the AX3 and AX6: a header, then blocks of 512 bytes that each carry their own time.

use super::DAMAGED;
use crate::Answers;
use crate::calendar::{civil_s, start_at};
use crate::error::{Result, refuse};
use crate::read::files::{Files, Stream};
use crate::read::formats::Format;
use crate::read::names::site_in;
use crate::read::packets::Packets;
use crate::read::sampled::{signed, unsigned};
use crate::read::text::decode;
use crate::read::{CUT_OFF, Decode, Part};
use tactus_record::Item;

pub(in crate::read) const FORMAT: Format =
    Format { extensions: &["cwa"], recognises: |probe| probe.head.starts_with(b"MD\xfc\x03"), open };

const HEADER_BYTES: usize = 1024;
const BLOCK_BYTES: usize = 512;

struct Block {
    /// By the device's clock, in seconds from 1970.
    first_s: f64,
    rate_hz: f64,
    units_per_g: f64,
    has_gyroscope: bool,
    raw: Vec<f64>,
}

impl Block {
    /// Nothing if it is damaged.
    fn parse(bytes: &[u8]) -> Option<Self> {
        let field = |at: usize, width: usize| unsigned(&bytes[at..at + width]);
        let sum = bytes.chunks_exact(2).fold(0u16, |sum, pair| sum.wrapping_add(unsigned(pair) as u16));
        // The first firmware has no checksum, and gives its rate where later ones give an offset.
        let is_early = bytes[24] == 0;
        if !bytes.starts_with(b"AX") || sum != 0 && !is_early {
            return None;
        }
        let rate_hz = if is_early { field(26, 2).into() } else { 3200.0 / f64::from(1 << (15 - (bytes[24] & 15))) };
        let bits = |shift: u32, count: u32| (field(14, 4) >> shift & ((1 << count) - 1)) as i8;
        let second_s =
            civil_s(2000 + i16::from(bits(26, 6)), [bits(22, 4), bits(17, 5), bits(12, 5), bits(6, 6), bits(0, 6)])?;
        // The offset names the sample at the whole second. A fraction, if there is one, places it more finely.
        let fraction_s = if field(4, 2) & 0x8000 == 0 { 0.0 } else { f64::from(field(4, 2) & 0x7fff) / 32_768.0 };
        let offset = if is_early { 0.0 } else { f64::from(signed(field(26, 2), 16)) + (fraction_s * rate_hz).floor() };
        let (axes, count, body) = (usize::from(bytes[25] >> 4), field(28, 2) as usize, &bytes[30..510]);
        let raw: Vec<i32> = match (axes, bytes[25] & 15) {
            (3, 0) => {
                let unpack = |word: u32| [0, 10, 20].map(|shift| signed(word >> shift, 10) << (word >> 30));
                body.chunks_exact(4).take(count).map(unsigned).flat_map(unpack).collect()
            }
            (3 | 6 | 9, 2) => {
                // A gyroscope's axes come first.
                let skipped = if axes > 3 { 6 } else { 0 };
                let pairs = body.chunks_exact(2 * axes).take(count).flat_map(|sample| sample[skipped..][..6].chunks(2));
                pairs.map(|pair| signed(unsigned(pair), 16)).collect()
            }
            _ => return None,
        };
        (rate_hz > 0.0).then(|| Self {
            first_s: second_s + fraction_s - offset / rate_hz,
            rate_hz,
            units_per_g: f64::from(256 << (field(18, 2) >> 13)),
            has_gyroscope: axes > 3,
            raw: raw.into_iter().map(f64::from).collect(),
        })
    }
}

/// The next block that is whole.
fn next_block(stream: &mut Stream, items: &mut Vec<Item>) -> Result<Option<Block>> {
    let mut is_damaged = false;
    loop {
        let bytes = stream.take(BLOCK_BYTES)?;
        if bytes.len() < BLOCK_BYTES {
            items.extend((!bytes.is_empty() || stream.is_cut).then(|| Item::Warning(CUT_OFF.into())));
            return Ok(None);
        }
        match Block::parse(&bytes) {
            Some(block) => return Ok(Some(block)),
            None if bytes.starts_with(b"AX") && !std::mem::replace(&mut is_damaged, true) => {
                items.push(Item::Warning(DAMAGED.into()));
            }
            None => {}
        }
    }
}

fn open(files: &Files, name: &str, _: &Answers) -> Result<Part> {
    let mut stream = files.stream(name)?;
    let (header, mut items) = (stream.take(HEADER_BYTES)?, Vec::new());
    let Some(first) = next_block(&mut stream, &mut items)? else {
        refuse!("The Axivity file holds no whole block of samples.");
    };
    let settings = decode(header.get(64..512).unwrap_or_default());
    let site = site_in(settings.split('&').find_map(|setting| setting.strip_prefix("_p=")).unwrap_or_default());
    let (mut packets, mut opening) = Packets::new("Axivity", site, first.rate_hz, 1000.0 / first.units_per_g)?;
    items.extend(first.has_gyroscope.then(|| Item::Warning("The gyroscope's samples are left out.".into())));
    packets.push(0.0, &first.raw, &mut items);
    opening.append(&mut items);
    Ok(Part { start: start_at(first.first_s, None), opening, decoder: Box::new(Cwa { stream, packets, first }) })
}

struct Cwa {
    stream: Stream,
    packets: Packets,
    first: Block,
}

impl Decode for Cwa {
    fn step(&mut self, items: &mut Vec<Item>) -> Result<bool> {
        let Some(block) = next_block(&mut self.stream, items)? else {
            self.packets.end_at(0.0, items);
            return Ok(false);
        };
        if (block.rate_hz, block.units_per_g) == (self.first.rate_hz, self.first.units_per_g) {
            self.packets.push(block.first_s - self.first.first_s, &block.raw, items);
        } else {
            items.push(Item::Warning("Samples at another rate or range than the first are left out.".into()));
        }
        Ok(true)
    }
}
