//! Browser files as `Read` and `Write`, without holding one in memory.

use js_sys::{Array, Uint8Array};
use std::io::{self, Read, Seek, SeekFrom, Write};
use wasm_bindgen::JsValue;
use web_sys::{Blob, FileReaderSync};

/// Each trip to the browser is slow, so move a lot at a time.
const BLOCK_BYTES: usize = 1 << 20;

fn io_error(error: JsValue) -> io::Error {
    io::Error::other(tactus_store::describe(&error))
}

pub(crate) struct BlobReader {
    blob: Blob,
    position: u64,
    block_start: u64,
    block: Vec<u8>,
}

impl BlobReader {
    pub(crate) fn new(blob: &Blob) -> Self {
        Self { blob: blob.clone(), position: 0, block_start: 0, block: Vec::new() }
    }

    fn load_block(&mut self) -> Result<(), JsValue> {
        let start = self.position as f64;
        let slice = self.blob.slice_with_f64_and_f64(start, start + BLOCK_BYTES as f64)?;
        self.block = Uint8Array::new(&FileReaderSync::new()?.read_as_array_buffer(&slice)?.into()).to_vec();
        self.block_start = self.position;
        Ok(())
    }
}

impl Read for BlobReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if !(self.block_start..self.block_start + self.block.len() as u64).contains(&self.position) {
            self.load_block().map_err(io_error)?;
        }
        let count = (&self.block[(self.position - self.block_start) as usize..]).read(out)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for BlobReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(by) => self.position.checked_add_signed(by),
            SeekFrom::End(by) => (self.blob.size() as u64).checked_add_signed(by),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// Hands each block to the browser, which may keep it on disk.
#[derive(Default)]
pub(crate) struct BlobWriter {
    blocks: Array,
    block: Vec<u8>,
}

impl BlobWriter {
    fn close_block(&mut self) -> io::Result<()> {
        let bytes = Uint8Array::from(self.block.as_slice());
        self.blocks.push(&Blob::new_with_u8_array_sequence(&Array::of1(&bytes)).map_err(io_error)?.into());
        self.block.clear();
        Ok(())
    }

    pub(crate) fn finish(mut self) -> io::Result<Blob> {
        self.close_block()?;
        Blob::new_with_blob_sequence(&self.blocks).map_err(io_error)
    }
}

impl Write for BlobWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.block.extend_from_slice(bytes);
        if self.block.len() >= BLOCK_BYTES {
            self.close_block()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
