//! PhysioNet's WFDB records, in one segment or many.

mod annotations;
mod files;
mod flac;
mod header;
mod packing;

pub(super) use files::{FORMAT, open_annotated, records};

use super::files::{Files, Stream};
use super::layout::Column;
use super::names::Role;
use super::sampled::{STEP_S, Signals};
use super::{CUT_OFF, Decode, Part};
use crate::error::{Error, Result, excerpt, refuse};
use crate::{Answers, limits};
use flac::Flac;
use header::{Header, SignalLine};
use packing::Packing;
use std::collections::VecDeque;
use tactus_record::{Item, Signal};

/// The name of a segment or signal file that holds nothing.
const ABSENT: &str = "~";
const MAX_STEP_SAMPLES: usize = 1 << 20;

fn open(files: &Files, name: &str, answers: &Answers) -> Result<Part> {
    let mut header = Header::read(files.stream(name)?)?;
    let segments: VecDeque<_> = std::mem::take(&mut header.segments).into();
    limits::check_duration(segments.iter().map(|segment| segment.1 as f64).sum::<f64>() / header.frame_rate_hz)?;
    // The first segment lists every signal: either all segments are alike, or it is there to give the layout.
    let layout = segments.iter().find(|segment| segment.0 != ABSENT).map(|first| segment_header(files, name, &first.0));
    let layout = layout.transpose()?;
    let mut columns: Vec<_> =
        layout.as_ref().unwrap_or(&header).signals.iter().map(|line| line.column.clone()).collect();
    if columns.is_empty() {
        refuse!("The WFDB header lists no signals. If it has an annotation file, open the two together.");
    }
    let assumption = assume_ecg(&mut columns).filter(|_| !answers.contains_key(&crate::Topic::Columns));
    let (signals, mut opening) = Signals::new(columns.clone(), "WFDB record", answers)?;
    opening.extend(assumption.into_iter().chain(header.notes.drain(..).map(Item::Note)));
    opening.extend(header.doubt.take());
    let mut record = Record {
        files: files.clone(),
        name: name.into(),
        frame_rate_hz: header.frame_rate_hz,
        columns,
        signals,
        segments,
        passed_frames: 0,
        left_frames: Some(0),
        open: Vec::new(),
    };
    if record.segments.is_empty() {
        record.begin(&header, header.frames, &mut opening)?;
    }
    Ok(Part { start: header.start, opening, decoder: Box::new(record) })
}

/// The format was made for ECG, and old records do not name their signals.
fn assume_ecg(columns: &mut [Column]) -> Option<Item> {
    let is_unnamed = |column: &Column| {
        let label = column.label.to_lowercase();
        label.is_empty() || ["record ", "sig", "col", "ch"].iter().any(|generic| label.starts_with(generic))
    };
    let is_assumed = |column: &Column| !column.is_analysed() && column.name.unit == Some("mv") && is_unnamed(column);
    columns.iter().all(is_assumed).then(|| {
        columns.iter_mut().for_each(|column| column.name.role = Role::of(Signal::Ecg));
        Item::Warning("The header does not say what its signals are. They are in mV, so they are taken as ECG.".into())
    })
}

fn segment_header(files: &Files, name: &str, segment: &str) -> Result<Header> {
    Header::read(companion(files, name, &format!("{segment}.hea"))?)
}

fn companion(files: &Files, name: &str, file: &str) -> Result<Stream> {
    let advice = "A WFDB record is its .hea file together with the files that it names.";
    files.companion(name, file).map_err(|error| Error::Refused(format!("{error} {advice}")))
}

struct Record {
    files: Files,
    name: String,
    frame_rate_hz: f64,
    columns: Vec<Column>,
    signals: Signals,
    /// Those not yet begun.
    segments: VecDeque<(String, u64)>,
    /// Up to the end of the current segment.
    passed_frames: u64,
    /// In the current segment; absent when its files decide.
    left_frames: Option<u64>,
    open: Vec<SignalFile>,
}

impl Record {
    fn begin(&mut self, header: &Header, frames: Option<u64>, items: &mut Vec<Item>) -> Result<()> {
        self.left_frames = frames;
        let is_alike = header.signals.iter().map(|line| &line.column.label).eq(self.columns.iter().map(|c| &c.label));
        let mut lanes = header.signals.iter().enumerate().map(|(index, line)| {
            let by_label = || self.columns.iter().position(|column| column.label == line.column.label);
            let column = if is_alike { Some(index) } else { by_label() };
            let column = column.filter(|&column| self.columns[column].rate_hz == line.column.rate_hz);
            Lane::new(line, column.map(|index| (index, &self.columns[index])))
        });
        let mut missing = Vec::new();
        let mut taken = vec![false; self.columns.len()];
        for lines in header.signals.chunk_by(|one, next| one.file == next.file) {
            let lanes: Vec<_> = lanes.by_ref().take(lines.len()).collect();
            if lanes.iter().filter_map(|lane| lane.column).any(|column| std::mem::replace(&mut taken[column], true)) {
                refuse!("A segment of the WFDB record lists one signal twice.");
            }
            if lines[0].file == ABSENT {
                continue;
            }
            if lines.iter().any(|line| line.format != lines[0].format) {
                refuse!("The WFDB header gives {} more than one format.", excerpt(&lines[0].file));
            }
            let packing = Packing::of(lines[0].format)?;
            let frame_samples = lanes.iter().fold(0, |sum, lane| lane.per_frame.saturating_add(sum));
            if frame_samples > MAX_STEP_SAMPLES || lines[0].byte_offset > limits::MAX_RECORD_BYTES {
                refuse!("The WFDB header claims an absurd frame size or byte offset for {}.", excerpt(&lines[0].file));
            }
            let mut stream = match companion(&self.files, &self.name, &lines[0].file) {
                Ok(stream) => stream,
                Err(cause) => {
                    missing.push(cause);
                    continue;
                }
            };
            let source = if packing.is_flac() {
                let mut flac = Flac::new(stream, &lanes.iter().map(|lane| lane.per_frame).collect::<Vec<_>>())?;
                // Here the offset counts each signal's samples.
                flac.unpack(lines[0].byte_offset / lines[0].per_frame, &mut Vec::new())?;
                Source::Flac(Box::new(flac))
            } else {
                stream.take(lines[0].byte_offset)?;
                Source::Packed(stream)
            };
            self.open.push(SignalFile { source, packing, lanes, frame_samples, unpacked: Vec::new() });
        }
        if let Some(cause) = missing.first().filter(|_| self.open.is_empty()) {
            return Err(cause.clone());
        }
        items.extend(missing.iter().map(|cause| Item::Warning(format!("Some signals are left out. {cause}"))));
        Ok(())
    }

    fn next_segment(&mut self, items: &mut Vec<Item>) -> Result<bool> {
        self.open.clear();
        let Some((segment, frames)) = self.segments.pop_front() else { return Ok(false) };
        self.signals.resume_at(self.passed_frames as f64 / self.frame_rate_hz, items);
        self.passed_frames += frames;
        if segment != ABSENT && frames > 0 {
            self.begin(&segment_header(&self.files, &self.name, &segment)?, Some(frames), items)?;
        }
        Ok(true)
    }
}

impl Decode for Record {
    fn step(&mut self, items: &mut Vec<Item>) -> Result<bool> {
        if self.left_frames == Some(0) || self.open.is_empty() {
            return self.next_segment(items);
        }
        let frame_samples = self.open.iter().map(|file| file.frame_samples).sum::<usize>();
        let frames = ((STEP_S * self.frame_rate_hz) as usize).min(MAX_STEP_SAMPLES / frame_samples).max(1);
        let frames = self.left_frames.map_or(frames, |left| left.min(frames as u64) as usize);
        let mut whole_files = Vec::new();
        for mut file in self.open.drain(..) {
            if file.read(frames, &mut self.signals.pending)? {
                whole_files.push(file);
            } else if self.left_frames.is_some() || file.source.is_cut() {
                items.push(Item::Warning(CUT_OFF.into()));
            }
        }
        self.open = whole_files;
        self.left_frames = self.left_frames.map(|left| left - frames as u64);
        self.signals.flush(items);
        Ok(true)
    }
}

enum Source {
    Packed(Stream),
    Flac(Box<Flac>),
}

impl Source {
    fn is_cut(&self) -> bool {
        match self {
            Self::Packed(stream) => stream.is_cut,
            Self::Flac(flac) => flac.is_cut,
        }
    }
}

struct SignalFile {
    source: Source,
    packing: Packing,
    lanes: Vec<Lane>,
    frame_samples: usize,
    /// Left over when frames and packed groups do not end together.
    unpacked: Vec<i32>,
}

/// One signal's place in a file's frames.
struct Lane {
    column: Option<usize>,
    per_frame: usize,
    /// Samples still to drop: a skewed signal's first belong before the record's start.
    early: usize,
    previous: i32,
    /// From this segment's numbers to those of the record's first, whose gain may differ.
    rescale: (f64, f64),
}

impl Lane {
    fn new(line: &SignalLine, column: Option<(usize, &Column)>) -> Self {
        let own = &line.column;
        Self {
            column: column.map(|(index, _)| index),
            per_frame: line.per_frame,
            early: line.skew_frames.saturating_mul(line.per_frame),
            previous: line.first_value,
            rescale: column
                .map_or((1.0, 0.0), |(_, first)| (own.scale / first.scale, (own.offset - first.offset) / first.scale)),
        }
    }
}

impl Lane {
    fn decode(&mut self, numbers: impl Iterator<Item = i32>, packing: Packing, values: &mut Vec<f64>) {
        let (known, missing, (scale, offset)) = (values.len(), packing.missing(), self.rescale);
        if packing.is_differential() {
            values.extend(numbers.map(|change| {
                self.previous = self.previous.wrapping_add(change);
                f64::from(self.previous) * scale + offset
            }));
        } else {
            values.extend(
                numbers.map(|number| if number == missing { f64::NAN } else { f64::from(number) * scale + offset }),
            );
        }
        let early = self.early.min(values.len() - known);
        values.drain(known..known + early);
        self.early -= early;
    }
}

impl SignalFile {
    /// Whether the file held that many frames.
    fn read(&mut self, frames: usize, pending: &mut [Vec<f64>]) -> Result<bool> {
        let wanted = (frames * self.frame_samples).saturating_sub(self.unpacked.len());
        match &mut self.source {
            Source::Packed(stream) => {
                self.packing.unpack(&stream.take(self.packing.bytes_for(wanted))?, &mut self.unpacked)
            }
            Source::Flac(flac) => flac.unpack(frames, &mut self.unpacked)?,
        }
        let whole = frames.min(self.unpacked.len() / self.frame_samples);
        let (numbers, mut first) = (&self.unpacked[..whole * self.frame_samples], 0);
        for lane in &mut self.lanes {
            let (own, frames) = (first..first + lane.per_frame, numbers.chunks_exact(self.frame_samples));
            first = own.end;
            let Some(column) = lane.column.map(|column| &mut pending[column]) else { continue };
            match own.len() {
                _ if own.len() == self.frame_samples => lane.decode(numbers.iter().copied(), self.packing, column),
                1 => lane.decode(frames.map(|frame| frame[own.start]), self.packing, column),
                _ => lane.decode(frames.flat_map(|frame| &frame[own.clone()]).copied(), self.packing, column),
            }
        }
        self.unpacked.drain(..whole * self.frame_samples);
        Ok(whole == frames)
    }
}
