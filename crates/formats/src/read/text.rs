//! Lines of text, whatever their encoding and line ends.

use super::files::Stream;
use crate::error::{Result, refuse};
use crate::limits::MAX_LINE_BYTES;
use std::borrow::Cow;

const BLOCK_BYTES: usize = 1 << 16;
/// What Windows-1252 has from 0x80 to 0x9f. Its other bytes are their own code points.
const WINDOWS_1252: &str = "€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";

/// UTF-8 where it is valid, and Windows-1252 elsewhere.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let legacy = |&byte: &u8| match byte {
        0x80..0xa0 => WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).unwrap_or('?'),
        _ => char::from(byte),
    };
    let mixed = || bytes.utf8_chunks().flat_map(|part| part.valid().chars().chain(part.invalid().iter().map(legacy)));
    std::str::from_utf8(bytes).map_or_else(|_| Cow::Owned(mixed().collect()), Cow::Borrowed)
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Wide {
    unit_bytes: usize,
    big_endian: bool,
}

impl Wide {
    /// From a byte-order mark, or from the zero bytes that accompany ASCII.
    fn detect(head: &[u8]) -> Option<Self> {
        let (unit_bytes, big_endian) = match head {
            [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, 0, 0, 0] => (4, false),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, 0, 0, 0, 1..=255] => (4, true),
            [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => (2, true),
            _ => return None,
        };
        Some(Self { unit_bytes, big_endian })
    }

    fn to_utf8(self, bytes: &[u8]) -> String {
        let join = |value: u32, byte: &u8| value << 8 | u32::from(*byte);
        let units = bytes
            .chunks_exact(self.unit_bytes)
            .map(|unit| if self.big_endian { unit.iter().fold(0, join) } else { unit.iter().rfold(0, join) });
        let characters: Box<dyn Iterator<Item = Option<char>>> = match self.unit_bytes {
            2 => Box::new(char::decode_utf16(units.map(|unit| unit as u16)).map(|unit| unit.ok())),
            _ => Box::new(units.map(char::from_u32)),
        };
        characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    }
}

pub(super) struct Line<'a> {
    pub(super) text: Cow<'a, str>,
    /// From one.
    pub(super) number: u64,
    /// The file stops without ending this line.
    pub(super) is_open: bool,
}

pub(super) fn is_wide(head: &[u8]) -> bool {
    Wide::detect(&head[..head.len().min(8)]).is_some()
}

/// Where lines come from: a file, or something that has been turned into text.
pub(super) trait Blocks {
    /// Empty at the end.
    fn next_block(&mut self) -> Result<Vec<u8>>;

    /// Whether the data stopped early.
    fn is_cut(&self) -> bool;
}

impl Blocks for Stream {
    fn next_block(&mut self) -> Result<Vec<u8>> {
        self.take(BLOCK_BYTES)
    }

    fn is_cut(&self) -> bool {
        self.is_cut
    }
}

struct Encoded(Stream, Option<Wide>);

/// A file's text, with UTF-16 and UTF-32 turned into UTF-8.
pub(super) fn blocks(mut stream: Stream) -> Result<impl Blocks> {
    let wide = Wide::detect(&stream.peek(8)?);
    Ok(Encoded(stream, wide))
}

impl Blocks for Encoded {
    fn next_block(&mut self) -> Result<Vec<u8>> {
        let bytes = self.0.next_block()?;
        Ok(self.1.map(|wide| wide.to_utf8(&bytes).into_bytes()).unwrap_or(bytes))
    }

    fn is_cut(&self) -> bool {
        self.0.is_cut
    }
}

pub(super) struct Lines {
    blocks: Box<dyn Blocks>,
    buffer: Vec<u8>,
    at: usize,
    count: u64,
    after_return: bool,
    /// After this many lines, these bytes end a line too.
    breaks: (u64, &'static [u8]),
}

impl Lines {
    pub(super) fn new(stream: Stream) -> Result<Self> {
        blocks(stream).map(Self::of)
    }

    pub(super) fn of(blocks: impl Blocks + 'static) -> Self {
        let blocks = Box::new(blocks);
        Self { blocks, buffer: Vec::new(), at: 0, count: 0, after_return: false, breaks: (u64::MAX, &[]) }
    }

    /// For samples that stand side by side: below the first `titles` lines, each of `marks` ends a line.
    pub(super) fn broken_at(self, titles: u64, marks: &'static [u8]) -> Self {
        Self { breaks: (titles, marks), ..self }
    }

    /// Whether the compressed data stopped early. The line that it stopped in is withheld.
    pub(super) fn is_cut(&self) -> bool {
        self.blocks.is_cut()
    }

    /// The text's beginning, however long its lines are.
    pub(super) fn beginning(mut self) -> Result<String> {
        self.refill()?;
        Ok(decode(&self.buffer).trim_start_matches('\u{feff}').into())
    }

    /// All of the text, however long its lines are.
    pub(super) fn whole(mut self, most_bytes: usize) -> Result<String> {
        while self.refill()? {
            if self.buffer.len() > most_bytes {
                refuse!("The file is over {} MB, which is the limit for its kind.", most_bytes >> 20);
            }
        }
        self.beginning()
    }

    pub(super) fn next(&mut self) -> Result<Option<Line<'_>>> {
        let (length, is_open) = loop {
            if self.at < self.buffer.len() && std::mem::take(&mut self.after_return) && self.buffer[self.at] == b'\n' {
                self.at += 1;
            }
            let rest = &self.buffer[self.at..];
            let end = match self.breaks {
                (titles, marks) if self.count >= titles => {
                    rest.iter().position(|byte| matches!(byte, b'\n' | b'\r') || marks.contains(byte))
                }
                _ => rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')),
            };
            let length = end.unwrap_or(rest.len());
            if length > MAX_LINE_BYTES {
                refuse!(
                    "Line {} is longer than the limit of {MAX_LINE_BYTES} bytes, so this is no table.",
                    self.count + 1
                );
            }
            match end {
                Some(_) => break (length, false),
                None if self.refill()? => {}
                None if length == 0 || self.is_cut() => return Ok(None),
                None => break (length, true),
            }
        };
        let bytes = &self.buffer[self.at..][..length];
        self.after_return = self.buffer.get(self.at + length) == Some(&b'\r');
        self.at += length + usize::from(!is_open);
        self.count += 1;
        // A mark may start any line of files that were joined end to end, and DOS ends a file with a control character.
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let bytes = bytes.strip_suffix(b"\x1a").unwrap_or(bytes);
        Ok(Some(Line { text: decode(bytes), number: self.count, is_open }))
    }

    fn refill(&mut self) -> Result<bool> {
        let bytes = self.blocks.next_block()?;
        self.buffer.drain(..std::mem::take(&mut self.at));
        self.buffer.extend(&bytes);
        Ok(!bytes.is_empty())
    }

    /// The lines in about the first `bytes`.
    pub(super) fn head(mut self, bytes: usize) -> Result<Vec<String>> {
        let (mut lines, mut taken) = (Vec::new(), 0);
        while let Some(line) = self.next()?.filter(|_| taken < bytes) {
            taken += line.text.len() + 1;
            lines.push(line.text.into_owned());
        }
        Ok(lines)
    }
}
