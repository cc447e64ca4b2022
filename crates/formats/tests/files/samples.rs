//! Small files to read, and ways to look at what was read.

use crate::support::{Disk, Loaded, find, load};
use flate2::write::GzEncoder;
use std::io::{Cursor, Write};
use tactus_formats::{Answers, Error, Topic};
use tactus_record::Signal;

/// 2024-03-01 10:00 UTC.
pub(crate) const TEN_O_CLOCK_MS: i64 = 1_709_287_200_000;

pub(crate) fn disk(files: &[(&str, &[u8])]) -> Disk {
    files.iter().map(|(name, bytes)| (name.to_string(), bytes.to_vec())).collect()
}

pub(crate) fn read_all(disk: &Disk) -> Result<Loaded, Error> {
    let [import] = &find(disk)[..] else { panic!("expected one recording among {:?}", disk.keys()) };
    load(import, &Answers::new())
}

pub(crate) fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Loaded, Error> {
    read_all(&disk(&[(name, bytes.as_ref())]))
}

pub(crate) fn answer(text: &str, answers: &[(Topic, &str)]) -> Result<Loaded, Error> {
    let answers = answers.iter().map(|(topic, answer)| (*topic, answer.to_string())).collect();
    load(&find(&disk(&[("a.csv", text.as_bytes())]))[0], &answers)
}

pub(crate) fn refusal(outcome: Result<Loaded, Error>) -> String {
    match outcome.map(|loaded| loaded.recording) {
        Err(Error::Refused(cause)) => cause,
        other => panic!("expected a refusal, got {other:?}"),
    }
}

/// A wave in microvolts with a spike every hundred samples.
pub(crate) fn wave_uv(index: usize) -> i32 {
    [0, 400, 1200, 300, -250].get(index % 100).copied().unwrap_or((index * 37 % 41) as i32 - 20)
}

pub(crate) fn table(header: &str, rows: usize, row: impl Fn(usize) -> String) -> String {
    std::iter::once(header.to_owned()).chain((0..rows).map(row)).map(|line| line + "\n").collect()
}

/// At 125 Hz.
pub(crate) fn ecg_csv(rows: usize) -> String {
    table("t_s,ecg_mv", rows, |index| format!("{:.3},{:.3}", index as f64 / 125.0, f64::from(wave_uv(index)) / 1000.0))
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

impl Loaded {
    /// The times and first values of the first channel of a signal.
    pub(crate) fn series(&self, signal: Signal) -> Vec<(f64, f64)> {
        let channel =
            self.recording.first_channel(signal).unwrap_or_else(|| panic!("no {signal:?}: {:?}", self.recording));
        let chunks = self.chunks.iter().filter(|chunk| chunk.channel == channel.id);
        chunks.flat_map(|chunk| chunk.samples()).map(|(t_s, raw)| (t_s, channel.value(raw[0]))).collect()
    }

    pub(crate) fn values(&self, signal: Signal) -> Vec<f64> {
        self.series(signal).into_iter().map(|(_, value)| (value * 1e6).round() / 1e6).collect()
    }

    pub(crate) fn gaps_s(&self) -> Vec<[f64; 2]> {
        self.recording
            .gaps
            .iter()
            .map(|gap| [gap.span.start_s, gap.span.end_s].map(|t_s| (t_s * 1e3).round() / 1e3))
            .collect()
    }

    pub(crate) fn signals(&self) -> Vec<Signal> {
        self.recording.channels.iter().map(|channel| channel.signal).collect()
    }

    pub(crate) fn warns(&self, text: &str) -> bool {
        self.recording.warnings.iter().any(|warning| warning.contains(text))
    }

    pub(crate) fn is_cut_off(&self) -> bool {
        self.warns("cut off")
    }
}

#[track_caller]
pub(crate) fn assert_same(actual: &[(f64, f64)], expected: &[(f64, f64)], within_s: f64, what: &str) {
    assert_eq!(actual.len(), expected.len(), "{what}");
    for (one, other) in actual.iter().zip(expected) {
        assert!((one.0 - other.0).abs() <= within_s && (one.1 - other.1).abs() < 1e-6, "{what}: {one:?} for {other:?}");
    }
}
