//! How WFDB signal files pack their samples.

use crate::error::{Result, refuse};
use crate::read::sampled::{signed, unsigned};

#[derive(Clone, Copy)]
pub(super) struct Packing {
    format: u16,
    bits: u32,
    /// The smallest number of samples that fills whole bytes, and those bytes.
    group: (usize, usize),
}

impl Packing {
    pub(super) fn of(format: u16) -> Result<Self> {
        let (bits, group) = match format {
            8 | 80 | 508 => (8, (1, 1)),
            16 | 61 | 160 | 516 => (16, (1, 2)),
            24 | 524 => (24, (1, 3)),
            32 => (32, (1, 4)),
            212 => (12, (2, 3)),
            310 | 311 => (10, (3, 4)),
            _ => refuse!("{format} is not a WFDB signal format."),
        };
        Ok(Self { format, bits, group })
    }

    pub(super) fn is_flac(self) -> bool {
        self.format > 500
    }

    /// Whole groups that hold at least `samples`.
    pub(super) fn bytes_for(self, samples: usize) -> usize {
        samples.div_ceil(self.group.0) * self.group.1
    }

    /// Whether each number is the change since the signal's previous sample.
    pub(super) fn is_differential(self) -> bool {
        self.format == 8
    }

    /// The lowest number marks a missing sample.
    pub(super) fn missing(self) -> i32 {
        i32::MIN >> (32 - self.bits)
    }

    /// Long ECGs come in these two formats, whose whole groups get a quicker loop. Gives the bytes that are left.
    fn unpack_common<'a>(self, bytes: &'a [u8], samples: &mut Vec<i32>) -> &'a [u8] {
        match self.format {
            16 => {
                let (groups, rest) = bytes.as_chunks();
                samples.extend(groups.iter().map(|&group| i32::from(i16::from_le_bytes(group))));
                rest
            }
            212 => {
                let (groups, rest) = bytes.as_chunks();
                samples.extend(groups.iter().flat_map(|&[first, shared, second]| {
                    [[first, shared], [second, shared >> 4]].map(|pair| signed(u16::from_le_bytes(pair).into(), 12))
                }));
                rest
            }
            _ => bytes,
        }
    }

    /// A last, partial group gives the samples that are whole.
    pub(super) fn unpack(self, bytes: &[u8], samples: &mut Vec<i32>) {
        for group in self.unpack_common(bytes, samples).chunks(self.group.1) {
            let word = unsigned(group);
            let values = match self.format {
                61 => [word.swap_bytes() >> 16, 0, 0],
                80 | 160 => [word ^ 1 << (self.bits - 1), 0, 0],
                212 => [word, word >> 16 | word >> 4 & 0xf00, 0],
                310 => [word >> 1, word >> 17, word >> 11 & 0x1f | word >> 27 << 5],
                311 => [word, word >> 10, word >> 20],
                _ => [word, 0, 0],
            };
            let whole = if self.format == 310 && group.len() == 3 { 1 } else { group.len() * 8 / self.bits as usize };
            samples.extend(values[..whole].iter().map(|&value| signed(value, self.bits)));
        }
    }
}
