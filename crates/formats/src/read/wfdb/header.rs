//! The `.hea` file.

use crate::calendar::{DateOrder, parse_offset_min, parse_start, unread_start};
use crate::error::{Error, Result, excerpt, refuse};
use crate::read::files::Stream;
use crate::read::layout::Column;
use crate::read::names::Name;
use crate::read::text::Lines;
use crate::{limits, marks};
use std::str::FromStr;
use tactus_record::{Item, Note, Start};

const MAX_HEADER_BYTES: usize = 4 << 20;
/// What the format prescribes where a header is silent.
const DEFAULT_RATE_HZ: f64 = 250.0;
const DEFAULT_GAIN: f64 = 200.0;

pub(super) struct Header {
    pub(super) frame_rate_hz: f64,
    /// Absent when the signal files decide.
    pub(super) frames: Option<u64>,
    pub(super) start: Start,
    /// Why the start that the header gives is not used.
    pub(super) doubt: Option<Item>,
    pub(super) signals: Vec<SignalLine>,
    /// Names and lengths in frames, if this record is made of others.
    pub(super) segments: Vec<(String, u64)>,
    pub(super) notes: Vec<Note>,
}

pub(super) struct SignalLine {
    pub(super) file: String,
    pub(super) format: u16,
    pub(super) per_frame: usize,
    pub(super) skew_frames: usize,
    pub(super) byte_offset: usize,
    pub(super) first_value: i32,
    pub(super) column: Column,
}

fn field<T: FromStr>(text: &str, what: &str) -> Result<T> {
    text.parse().map_err(|_| Error::Refused(format!("The WFDB header has \"{}\" as {what}.", excerpt(text))))
}

fn optional<T: FromStr>(text: Option<&str>, what: &str) -> Result<Option<T>> {
    text.map(|text| field(text, what)).transpose()
}

/// The text before `mark`, and the text after it if it is there.
fn split(text: &str, mark: char) -> (&str, Option<&str>) {
    text.split_once(mark).map_or((text, None), |(before, after)| (before, Some(after)))
}

/// The time comes first, and loses its hours when they are zero. Some databases put the date first.
fn read_start(first: &str, second: &str) -> (Start, Option<Item>) {
    let is_date_first = !first.contains(':') && (second.contains(':') || first.contains(['/', '-']));
    let (time, date) = if is_date_first { (second, first) } else { (first, second) };
    let padding = "0:".repeat(2usize.saturating_sub(time.matches(':').count()));
    let text = format!("{date} {padding}{}", if time.is_empty() { "0" } else { time });
    let read = |order| Some(parse_start(&text, order)).filter(|start| start.time.is_some());
    let start = read(DateOrder::Dmy).or_else(|| read(DateOrder::Mdy)).unwrap_or_default();
    // Zeros are how a header says that it does not know.
    let doubt = text.contains(|c| matches!(c, '1'..='9')).then(|| unread_start(&start, &format!("{first} {second}")));
    (start, doubt.flatten())
}

impl Header {
    pub(super) fn read(stream: Stream) -> Result<Self> {
        let lines = Lines::new(stream)?.head(MAX_HEADER_BYTES)?;
        let (comments, lines): (Vec<_>, Vec<_>) = lines
            .iter()
            .map(|line| line.trim())
            .filter(|line| !line.is_empty())
            .partition(|line| line.starts_with('#'));
        let mut fields = lines.first().map_or("", |line| line).split_whitespace();
        let (Some(name), Some(count)) = (fields.next(), fields.next()) else {
            refuse!("The WFDB header does not begin with a record's name and its number of signals.");
        };
        let signal_count: usize = field(count, "its number of signals")?;
        limits::check_signals(signal_count)?;
        let rate_hz = optional(fields.next().map(|rate| split(rate, '/').0), "its sample rate")?;
        let frame_rate_hz = limits::check_rate(rate_hz.unwrap_or(DEFAULT_RATE_HZ))?;
        let frames = optional::<u64>(fields.next(), "its length")?.filter(|frames| *frames > 0);
        limits::check_duration(frames.unwrap_or(0) as f64 / frame_rate_hz)?;
        let (start, doubt) = read_start(fields.next().unwrap_or(""), fields.next().unwrap_or(""));
        // A slash is followed by the number of segments, unless the name has its folder in front.
        let segment_count = name.rsplit_once('/').and_then(|(_, count)| count.parse::<usize>().ok());
        let lists_segments = lines.get(1).is_none_or(|line| line.split_whitespace().count() <= 2);
        let segment_count = segment_count.filter(|_| lists_segments);
        let Some(lines) = lines[1..].get(..segment_count.unwrap_or(signal_count)) else {
            refuse!("The WFDB header is cut off: it lists fewer signals or segments than its first line promises.");
        };
        let mut header = Self { frame_rate_hz, frames, start, doubt, signals: vec![], segments: vec![], notes: vec![] };
        for line in lines {
            if segment_count.is_some() {
                let (name, frames) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
                header.segments.push((name.into(), field(frames.trim(), "a segment's length")?));
            } else {
                header.signals.push(SignalLine::parse(line, frame_rate_hz)?);
            }
        }
        comments.iter().for_each(|comment| header.take_comment(comment[1..].trim()));
        Ok(header)
    }

    fn take_comment(&mut self, comment: &str) {
        if let Some((t_s, text)) = comment.strip_prefix(marks::NOTE).and_then(|note| note.split_once(" s: ")) {
            self.notes.extend(t_s.parse().ok().map(|t_s| Note { t_s, text: text.into() }));
        } else if let Some(offset_min) = comment.strip_prefix(marks::ZONE).and_then(parse_offset_min) {
            crate::calendar::set_zone(&mut self.start, offset_min);
        } else if comment.contains(marks::SIMULATED) {
            self.start.simulated = true;
        }
    }
}

impl SignalLine {
    fn parse(line: &str, frame_rate_hz: f64) -> Result<Self> {
        let mut fields = line.split_whitespace();
        let file = fields.next().unwrap_or("").to_owned();
        let (format, byte_offset) = split(fields.next().unwrap_or(""), '+');
        let (format, skew) = split(format, ':');
        let (format, per_frame) = split(format, 'x');
        let per_frame = optional(per_frame, "a number of samples in a frame")?.unwrap_or(1);
        let (gain, unit) = split(fields.next().unwrap_or("0"), '/');
        let (gain, baseline) = split(gain, '(');
        let gain = Some(field::<f64>(gain, "a gain")?).filter(|gain| *gain != 0.0).unwrap_or(DEFAULT_GAIN);
        let bits = optional::<u8>(fields.next(), "a resolution")?.filter(|bits| (2..=32).contains(bits));
        let zero = optional::<i32>(fields.next(), "a converter's zero")?.unwrap_or(0);
        let first_value = optional(fields.next(), "a first value")?.unwrap_or(zero);
        let baseline =
            optional(baseline.map(|text| text.trim_end_matches(')')), "a baseline")?.unwrap_or(f64::from(zero));
        let label = fields.skip(2).collect::<Vec<_>>().join(" ");
        let unit = unit.unwrap_or("mV");
        let half_range = bits.map(|bits| (1u64 << (bits - 1)) as f64);
        let column = Column {
            scale: 1.0 / gain,
            offset: -baseline / gain,
            rate_hz: Some(limits::check_rate(frame_rate_hz * per_frame as f64)?),
            rails: half_range.map(|half| [f64::from(zero) - half, f64::from(zero) + half - 1.0]),
            ..Column::new(&label, Name::of_signal(&label, unit), unit)
        };
        Ok(Self {
            file,
            format: field(format, "a signal format")?,
            per_frame,
            skew_frames: optional::<u16>(skew, "a skew")?.map_or(0, usize::from),
            byte_offset: optional(byte_offset, "a byte offset")?.unwrap_or(0),
            first_value,
            column,
        })
    }
}
