//! Bytes for a library that reads them itself.

use super::text::Blocks;
use crate::error::{Error, Result};
use std::io::{self, BufRead, Read};

/// Errors are kept here, since the library would reword them.
pub(super) struct Pull {
    blocks: Box<dyn Blocks>,
    block: Vec<u8>,
    at: usize,
    error: Option<Error>,
    /// How many more bytes may be pulled. It bounds what the library holds at once.
    pub(super) allowed_bytes: u64,
    pub(super) has_ended: bool,
}

impl Pull {
    pub(super) fn new(blocks: impl Blocks + 'static) -> Self {
        Self { blocks: Box::new(blocks), block: vec![], at: 0, error: None, allowed_bytes: u64::MAX, has_ended: false }
    }

    pub(super) fn check(&mut self) -> Result<()> {
        self.error.take().map_or(Ok(()), Err)
    }

    /// Skips what comes before `mark`, if that is in the first block.
    pub(super) fn skip_to(&mut self, mark: &[u8]) -> Result<()> {
        let at = self.fill_buf().ok().and_then(|block| block.windows(mark.len()).position(|bytes| bytes == mark));
        self.consume(at.unwrap_or(0));
        self.check()
    }
}

impl BufRead for Pull {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.at == self.block.len() {
            let block = match self.allowed_bytes {
                0 => Err(Error::Refused("One part of the file is absurdly long.".into())),
                _ => self.blocks.next_block(),
            };
            (self.block, self.at) = (block.map_err(|error| io::Error::other(self.error.insert(error).clone()))?, 0);
            self.allowed_bytes = self.allowed_bytes.saturating_sub(self.block.len() as u64);
            self.has_ended = self.block.is_empty();
        }
        Ok(&self.block[self.at..])
    }

    fn consume(&mut self, count: usize) {
        self.at += count;
    }
}

impl Read for Pull {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
