//! Zip archives. Members are unpacked here, not by the `zip` crate, so that several can be read side by side.

use super::files::{Source, base_name};
use crate::error::{Result, refuse};
use crate::limits::MAX_MEMBERS;
use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use std::collections::BTreeMap;
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom};
use zip::{CompressionMethod, ZipArchive};

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const EMPTY_ARCHIVE: &[u8] = b"PK\x05\x06";

pub(super) struct Archive {
    pub(super) name: String,
    members: BTreeMap<String, Member>,
}

pub(super) struct Member {
    pub(super) start: u64,
    pub(super) packed_bytes: u64,
    packing: Packing,
    /// Absent when the archive is cut off inside this member.
    checksum: Option<u32>,
}

enum Packing {
    Stored,
    Deflated,
    Encrypted,
    Unknown,
}

impl Archive {
    /// Nothing if `source` is not a zip archive.
    pub(super) fn list(name: &str, source: Box<dyn Source>) -> Result<Option<Self>> {
        let mut source = BufReader::new(source);
        let mut magic = [0; 4];
        if source.read_exact(&mut magic).is_err() || ![LOCAL_HEADER, EMPTY_ARCHIVE].contains(&&magic[..]) {
            return Ok(None);
        }
        let size_bytes = source.seek(SeekFrom::End(0)).unwrap_or(0);
        let members = from_directory(&mut source).unwrap_or_else(|_| from_local_headers(&mut source, size_bytes));
        if members.len() > MAX_MEMBERS {
            refuse!("The archive holds over {MAX_MEMBERS} files, which is the limit.");
        }
        if members.values().fold(0, |sum, member| member.packed_bytes.saturating_add(sum)) > size_bytes {
            refuse!("The archive is damaged: its files claim more bytes than it has.");
        }
        Ok(Some(Self { name: name.into(), members }))
    }

    /// Without folders, and without the hidden files that macOS adds.
    pub(super) fn names(&self) -> Vec<String> {
        let is_shown = |name: &&String| !base_name(name).is_empty() && !base_name(name).starts_with('.');
        self.members.keys().filter(is_shown).cloned().collect()
    }

    pub(super) fn member(&self, name: &str) -> io::Result<&Member> {
        self.members.get(name).ok_or(ErrorKind::NotFound.into())
    }
}

fn from_directory(source: &mut impl Source) -> zip::result::ZipResult<BTreeMap<String, Member>> {
    let mut archive = ZipArchive::new(source)?;
    let mut members = BTreeMap::new();
    for index in 0..archive.len().min(MAX_MEMBERS + 1) {
        let file = archive.by_index_raw(index)?;
        let packing = match file.compression() {
            _ if file.encrypted() => Packing::Encrypted,
            CompressionMethod::STORE => Packing::Stored,
            CompressionMethod::DEFLATE => Packing::Deflated,
            _ => Packing::Unknown,
        };
        let start = file.data_start().ok_or(zip::result::ZipError::FileNotFound)?;
        let member = Member { start, packed_bytes: file.compressed_size(), packing, checksum: Some(file.crc32()) };
        members.insert(super::text::decode(file.name_raw()).into_owned(), member);
    }
    Ok(members)
}

/// A cut-off archive has lost its directory, but each member still has a header of its own.
fn from_local_headers(source: &mut impl Source, size_bytes: u64) -> BTreeMap<String, Member> {
    let mut next = |at: u64| {
        let mut header = [0; 30];
        source.seek(SeekFrom::Start(at)).and_then(|_| source.read_exact(&mut header)).ok()?;
        let field = |at: usize, bytes: usize| super::sampled::unsigned(&header[at..at + bytes]);
        let mut name = vec![0; field(26, 2) as usize];
        source.read_exact(&mut name).ok().filter(|()| header.starts_with(LOCAL_HEADER))?;
        let start = at + 30 + u64::from(field(26, 2) + field(28, 2));
        let left_bytes = size_bytes.checked_sub(start)?;
        let is_whole = field(6, 2) & 8 == 0 && u64::from(field(18, 4)) <= left_bytes;
        let packing = match field(8, 2) {
            _ if field(6, 2) & 1 == 1 => Packing::Encrypted,
            0 => Packing::Stored,
            8 => Packing::Deflated,
            _ => Packing::Unknown,
        };
        let packed_bytes = if is_whole { field(18, 4).into() } else { left_bytes };
        let member = Member { start, packed_bytes, packing, checksum: is_whole.then(|| field(14, 4)) };
        Some((super::text::decode(&name).into_owned(), member))
    };
    std::iter::successors(next(0), |(_, member)| next(member.start + member.packed_bytes))
        .take(MAX_MEMBERS + 1)
        .collect()
}

impl Member {
    pub(super) fn unpack(&self, packed: Box<dyn Read>) -> io::Result<Box<dyn Read>> {
        let unpacked: Box<dyn Read> = match self.packing {
            Packing::Stored => packed,
            Packing::Deflated => Box::new(DeflateDecoder::new(packed)),
            Packing::Encrypted => return Err(io::Error::other("it has a password, so unpack the archive first")),
            Packing::Unknown => {
                return Err(io::Error::other("it is not packed with Deflate, so unpack the archive first"));
            }
        };
        Ok(Box::new(Checked(CrcReader::new(unpacked), self.checksum)))
    }
}

struct Checked(CrcReader<Box<dyn Read>>, Option<u32>);

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match (self.0.read(buffer)?, self.1) {
            (0, None) if !buffer.is_empty() => Err(ErrorKind::UnexpectedEof.into()),
            (0, Some(checksum)) if !buffer.is_empty() && checksum != self.0.crc().sum() => {
                Err(io::Error::new(ErrorKind::InvalidData, "its checksum does not match"))
            }
            (count, _) => Ok(count),
        }
    }
}
