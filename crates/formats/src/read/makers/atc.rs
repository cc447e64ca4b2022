//! AliveCor Kardia's `.atc`: a list of blocks, each with a name, a length and a sum of its bytes.

use crate::Answers;
use crate::calendar::{DateOrder, parse_start, unread_start};
use crate::error::{Result, refuse};
use crate::limits::{self, MAX_RECORD_BYTES};
use crate::read::files::Files;
use crate::read::formats::Format;
use crate::read::layout::Column;
use crate::read::names::Name;
use crate::read::readings::Ready;
use crate::read::sampled::{Signals, signed, unsigned};
use crate::read::text::decode;
use crate::read::{CUT_OFF, Part};
use std::collections::BTreeMap;
use tactus_record::Item;

pub(in crate::read) const FORMAT: Format =
    Format { extensions: &["atc"], recognises: |probe| probe.head.starts_with(b"ALIVE\0"), open };

const HEADER_BYTES: usize = 12;
const DATE_BYTES: usize = 32;
/// Each is in a block named `ecg` and one of these marks.
const LEAD_MARKS: &[u8] = b" 23456789abc";
const LEADS: [&str; 12] = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"];

fn open(files: &Files, name: &str, answers: &Answers) -> Result<Part> {
    let bytes = files.stream(name)?.take_all(MAX_RECORD_BYTES)?;
    let (mut rest, mut blocks, mut warnings) = (bytes.get(HEADER_BYTES..).unwrap_or_default(), BTreeMap::new(), vec![]);
    while let Some((head, after)) = rest.split_at_checked(8) {
        let (body, after) = after.split_at((unsigned(&head[4..]) as usize).min(after.len()));
        let sum = head.iter().chain(body).fold(0u32, |sum, byte| sum.wrapping_add((*byte).into()));
        match after.get(..4).map(unsigned) {
            Some(stated) if stated != sum && head.starts_with(b"ecg") => {
                refuse!("The file is damaged: the checksum of its ECG does not match.")
            }
            Some(_) => {}
            None => warnings.push(Item::Warning(CUT_OFF.into())),
        }
        blocks.insert(&head[..4], body);
        rest = after.get(4..).unwrap_or_default();
    }
    let Some(format) = blocks.get(&b"fmt "[..]).filter(|format| format.len() >= 5) else {
        refuse!("The file is cut off or damaged: it does not say how its ECG was sampled.");
    };
    if format[0] != 1 {
        refuse!("The ECG is in Kardia's sample format {}. Only format 1, of 16 bits, is read.", format[0]);
    }
    let rate_hz = Some(limits::check_rate(unsigned(&format[1..3]).into())?);
    let scale = f64::from(unsigned(&format[3..5])) / 1e6;
    let lead = |(&mark, lead): (&u8, &str)| {
        let column = Column { scale, rate_hz, ..Column::new(lead, Name::of_signal("ECG", "mV"), "mV") };
        let numbers = blocks.get(&[b'e', b'c', b'g', mark][..])?.chunks_exact(2).map(|pair| signed(unsigned(pair), 16));
        Some((column, numbers.map(f64::from).collect::<Vec<_>>()))
    };
    let (columns, samples) = LEAD_MARKS.iter().zip(LEADS).filter_map(lead).unzip();
    let (mut signals, mut opening) = Signals::new(columns, "Kardia", answers)?;
    let mut items = Vec::new();
    signals.pending = samples;
    signals.flush(&mut items);
    let date = decode(blocks.get(&b"info"[..]).and_then(|info| info.get(..DATE_BYTES)).unwrap_or_default());
    let date = date.split('\0').next().unwrap_or_default();
    let start = parse_start(date, DateOrder::Ymd);
    opening.extend(warnings.into_iter().chain(unread_start(&start, date)));
    Ok(Part { start, opening, decoder: Box::new(Ready(items)) })
}
