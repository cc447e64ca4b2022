//! Tables whose rows are newest first, or in no order. These alone are held in memory.

use super::Text;
use super::clock::Clock;
use super::sheet::Sheet;
use super::timeline::{BEAT_JITTER_S, JITTER_S, Timeline, is_end_of_summer_time};
use crate::error::{Result, refuse};
use crate::limits::MAX_HELD_BYTES;
use crate::read::layout::Column;
use crate::read::names::is_interval;
use crate::read::text::Blocks;
use std::rc::Rc;
use tactus_record::Signal;

#[derive(Clone)]
pub(super) struct Sorted {
    text: Rc<[u8]>,
    at: usize,
    is_cut: bool,
}

impl Blocks for Sorted {
    fn next_block(&mut self) -> Result<Vec<u8>> {
        let block = self.text[self.at..].chunks(1 << 16).next().unwrap_or_default();
        self.at += block.len();
        Ok(block.into())
    }

    fn is_cut(&self) -> bool {
        self.is_cut
    }
}

/// The table with its rows in order of time, unless they are in it already.
///
/// Dated readings are sorted whatever their order. Elsewhere a time that goes back may be a clock that was reset, so
/// only a table that runs backwards from its first row is turned round.
pub(super) fn sorted(sheet: &Sheet, columns: &[Column], timeline: &Timeline, text: Text) -> Result<Option<Sorted>> {
    let Clock::Written(written) = &timeline.clock else { return Ok(None) };
    let (mut written, signals) = (written.clone(), || columns.iter().filter_map(Column::signal));
    let first_s: Vec<_> = sheet.rows.iter().filter_map(|row| written.read(row)).collect();
    let count = |wanted: fn(&f64, &f64) -> bool| first_s.windows(2).filter(|pair| wanted(&pair[0], &pair[1])).count();
    let is_backwards = count(f64::gt) >= 2 && count(f64::gt) > 4 * count(f64::lt);
    let is_dated = timeline.start.time.is_some() && written.gives_dates(sheet);
    if !is_backwards && (!is_dated || signals().any(|signal| signal.is_wave() && signal != Signal::Other)) {
        return Ok(None);
    }
    let jitter_s = if signals().any(is_interval) { BEAT_JITTER_S } else { JITTER_S };
    let (mut lines, mut bytes, mut rows) = (text()?, Vec::new(), Vec::new());
    let (mut titles_bytes, mut now_s, mut is_disordered) = (0, f64::MIN, is_backwards);
    while let Some(line) = lines.next()? {
        let from = bytes.len();
        bytes.extend(line.text.bytes().chain([b'\n']));
        if line.number <= sheet.preamble_lines as u64 {
            titles_bytes = bytes.len();
            continue;
        }
        let t_s = written.read(&sheet.separator.split(&line.text).collect::<Vec<_>>()).unwrap_or(now_s);
        let back_s = std::mem::replace(&mut now_s, t_s) - t_s;
        is_disordered |= back_s > jitter_s && !(written.is_local(&timeline.start) && is_end_of_summer_time(back_s));
        rows.push((t_s, from..bytes.len()));
        if bytes.len() + size_of_val(&rows[..]) > MAX_HELD_BYTES {
            if is_disordered {
                refuse!("The rows are not in order of time, and are too many to sort here. Sort them, oldest first.");
            }
            return Ok(None);
        }
    }
    if is_backwards {
        rows.reverse();
    }
    rows.sort_by(|one, other| one.0.total_cmp(&other.0));
    let spans = std::iter::once(0..titles_bytes).chain(rows.into_iter().map(|(_, span)| span));
    let text = || spans.flat_map(|span| &bytes[span]).copied().collect();
    Ok(is_disordered.then(text).map(|text| Sorted { text, at: 0, is_cut: lines.is_cut() }))
}
