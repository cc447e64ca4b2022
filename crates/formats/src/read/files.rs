//! Named bytes, unpacked as they are read.

use super::archive::Archive;
use crate::error::{Error, Result, refuse};
use crate::limits::{FREE_EXPANSION_BYTES, MAX_EXPANSION, MAX_HELD_BYTES};
use flate2::read::MultiGzDecoder;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::rc::Rc;

pub trait Source: Read + Seek {}
impl<T: Read + Seek> Source for T {}

type Open = dyn Fn(&str) -> io::Result<Box<dyn Source>>;

/// The files that a reader may open. It asks for companions, such as a WFDB header's signal file, by their names.
#[derive(Clone)]
pub struct Files {
    open: Rc<Open>,
    /// When present, names are those of its members.
    archive: Option<Rc<Archive>>,
    meters: Rc<RefCell<BTreeMap<String, Rc<Meter>>>>,
}

/// How much of a file has been read, as it is stored.
struct Meter {
    read_bytes: Cell<u64>,
    size_bytes: u64,
}

impl Files {
    /// `open` may be called more than once for a name, and gives an independent reader each time.
    pub fn new(open: impl Fn(&str) -> io::Result<Box<dyn Source>> + 'static) -> Self {
        Self { open: Rc::new(open), archive: None, meters: Rc::default() }
    }

    /// The members of a zip archive and their names, or nothing if `name` is not one.
    pub(super) fn unzip(&self, name: &str) -> Result<Option<(Self, Vec<String>)>> {
        if self.archive.is_some() {
            let bytes: Rc<[u8]> = self.stream(name)?.take_all(MAX_HELD_BYTES)?.into();
            return Self {
                meters: self.meters.clone(),
                ..Self::new(move |_| Ok(Box::new(Cursor::new(bytes.clone()))))
            }
            .unzip(name);
        }
        let source = (self.open)(name).map_err(|error| cannot_open(name, &error))?;
        Ok(Archive::list(name, source)?.map(|archive| {
            let names = archive.names();
            (Self { archive: Some(Rc::new(archive)), ..self.clone() }, names)
        }))
    }

    /// The members of a file whose format is a zip archive. Progress is theirs from here on.
    pub(super) fn container(&self, name: &str) -> Result<(Self, Vec<String>)> {
        let Some(members) = self.unzip(name)? else { refuse!("The file is not the zip archive that it should be.") };
        self.meters.borrow_mut().insert(name.into(), Rc::new(Meter { read_bytes: Cell::new(0), size_bytes: 0 }));
        Ok(members)
    }

    /// The same files, with nothing read yet.
    pub(super) fn afresh(&self) -> Self {
        Self { meters: Rc::default(), ..self.clone() }
    }

    /// The names given to `open` so far.
    pub(super) fn opened(&self) -> Vec<String> {
        match &self.archive {
            Some(archive) => vec![archive.name.clone()],
            None => self.meters.borrow().keys().cloned().collect(),
        }
    }

    pub(super) fn progress(&self) -> f64 {
        let meters = self.meters.borrow();
        let read_bytes: f64 = meters.values().map(|meter| meter.read_bytes.get() as f64).sum();
        let size_bytes: f64 = meters.values().map(|meter| meter.size_bytes as f64).sum();
        (read_bytes / size_bytes.max(1.0)).min(1.0)
    }

    pub(super) fn stream(&self, name: &str) -> Result<Stream> {
        let (inner, meter) = self.stored(name).map_err(|error| cannot_open(name, &error))?;
        self.meters.borrow_mut().insert(name.into(), meter.clone());
        let mut stream = Stream { inner, meter, given_bytes: 0, is_cut: false };
        if stream.peek(3)? == [0x1f, 0x8b, 8] {
            stream.inner = Box::new(MultiGzDecoder::new(stream.inner));
        }
        Ok(stream)
    }

    /// Opens a file that `beside` names, whether or not it has been compressed or its name's case changed.
    pub(super) fn companion(&self, beside: &str, name: &str) -> Result<Stream> {
        if name.starts_with(['/', '\\']) || name.contains(':') || name.contains("..") && name != base_name(name) {
            refuse!("The header points outside its own folder, to {}.", crate::error::excerpt(name));
        }
        // Some headers name their own folder too.
        let name = base_name(name);
        let folder = &beside[..beside.len() - base_name(beside).len()];
        let others = [format!("{name}.gz"), name.to_lowercase(), name.to_uppercase()];
        self.stream(&format!("{folder}{name}"))
            .or_else(|error| others.iter().find_map(|other| self.stream(&format!("{folder}{other}")).ok()).ok_or(error))
    }

    fn stored(&self, name: &str) -> io::Result<(Box<dyn Read>, Rc<Meter>)> {
        let metered = |mut source: Box<dyn Source>, start: u64, size_bytes: u64| {
            source.seek(SeekFrom::Start(start))?;
            let meter = Rc::new(Meter { read_bytes: Cell::new(0), size_bytes });
            io::Result::Ok((Box::new(Metered(source.take(size_bytes), meter.clone())) as Box<dyn Read>, meter))
        };
        let Some(archive) = &self.archive else {
            let mut source = (self.open)(name)?;
            let size_bytes = source.seek(SeekFrom::End(0))?;
            return metered(source, 0, size_bytes);
        };
        let member = archive.member(name)?;
        let (packed, meter) = metered((self.open)(&archive.name)?, member.start, member.packed_bytes)?;
        Ok((member.unpack(packed)?, meter))
    }
}

fn cannot_open(name: &str, error: &io::Error) -> Error {
    let name = base_name(name);
    Error::Refused(match error.kind() {
        ErrorKind::NotFound => format!("{name} was not found."),
        _ => format!("{name} cannot be opened: {error}."),
    })
}

/// A name without its folders.
pub(crate) fn base_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

struct Metered<R>(R, Rc<Meter>);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.read_bytes.set(self.1.read_bytes.get() + count as u64);
        Ok(count)
    }
}

/// One file's unpacked bytes.
pub(super) struct Stream {
    inner: Box<dyn Read>,
    meter: Rc<Meter>,
    given_bytes: u64,
    /// The compressed data stopped before its end.
    pub(super) is_cut: bool,
}

impl Stream {
    /// The next `count` bytes, or fewer at the end of the file.
    pub(super) fn take(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count.min(1 << 18));
        match self.inner.by_ref().take(count as u64).read_to_end(&mut bytes) {
            Ok(_) => {}
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                self.is_cut = true;
                self.inner = Box::new(io::empty());
            }
            Err(error) if matches!(error.kind(), ErrorKind::InvalidData | ErrorKind::InvalidInput) => {
                refuse!("The compressed data is damaged: {error}.")
            }
            Err(error) => refuse!("The file cannot be read: {error}."),
        }
        self.given_bytes += bytes.len() as u64;
        if self.given_bytes > FREE_EXPANSION_BYTES + MAX_EXPANSION * self.meter.read_bytes.get() {
            refuse!("The file expands to over {MAX_EXPANSION} times its size, which is the limit. Unpack it first.");
        }
        Ok(bytes)
    }

    /// All that is left, for a format that cannot be streamed.
    pub(super) fn take_all(&mut self, most_bytes: usize) -> Result<Vec<u8>> {
        let bytes = self.take(most_bytes + 1)?;
        if bytes.len() > most_bytes {
            refuse!("The file is over {} MB, which is the limit for its kind.", most_bytes >> 20);
        }
        Ok(bytes)
    }

    /// The next bytes, which will be given again.
    pub(super) fn peek(&mut self, count: usize) -> Result<Vec<u8>> {
        let bytes = self.take(count)?;
        self.given_bytes -= bytes.len() as u64;
        let rest = std::mem::replace(&mut self.inner, Box::new(io::empty()));
        self.inner = Box::new(Cursor::new(bytes.clone()).chain(rest));
        Ok(bytes)
    }
}
