//! Reads a table's rows once its layout is known.

use super::cells::{Decimal, Separator, is_missing};
use super::clock::Clock;
use super::sheet::{Derived, Sheet, is_comment};
use super::timeline::{Rehearsal, Stamped, Timeline};
use crate::error::{Result, excerpt, refuse};
use crate::read::lane::{Lane, Pace, merge_bursts, missed_beats};
use crate::read::layout::Track;
use crate::read::names::{is_interval, is_reading};
use crate::read::text::{Line, Lines};
use crate::read::{CUT_OFF, Decode};
use std::borrow::Cow;
use tactus_record::{Channel, Item, Note, Signal};

/// Rows are gathered for this long, and their rate is measured over it.
const BLOCK_S: f64 = 30.0;
const MAX_BLOCK_CELLS: usize = 1 << 20;
const MOST_PLAIN_CELLS: usize = 6;
const MAX_UNKNOWN_KINDS: usize = 20;

/// One channel's way from cells to items.
pub(super) struct Feed {
    track: Track,
    lane: Lane,
    stamped: Stamped,
    last_beat_s: Option<f64>,
    /// The number in the row before, where the column is a running total.
    total: Option<f64>,
}

impl Feed {
    pub(super) fn new(
        mut track: Track,
        sheet: &Sheet,
        decimal: Decimal,
        first: &Rehearsal,
        rate_hz: Option<f64>,
    ) -> Self {
        let Channel { id, signal, scale, .. } = track.channel;
        let sample = |(row, t_s): (&Vec<String>, &Option<f64>)| {
            Some(((*t_s)?, decimal.parse(row.get(track.columns[0])?)? * scale / 1000.0))
        };
        let samples: Vec<_> = sheet.rows.iter().zip(&first.times_s).filter_map(sample).collect();
        let mut times_s: Vec<_> = samples.iter().map(|sample| sample.0).collect();
        if times_s.is_empty() {
            times_s.extend(first.times_s.iter().flatten());
        }
        merge_bursts(&mut times_s);
        let pace = Pace::of(&times_s, signal.is_wave()).filter(|_| !is_interval(signal));
        let pace = pace.map(|pace| pace.loosened(if signal.is_wave() { first.overlap_s } else { 0.0 }));
        track.channel.rate_hz = rate_hz.or_else(|| pace?.rate_hz(&times_s)).filter(|_| !is_interval(signal));
        Self {
            track,
            lane: Lane::new(id, signal, pace),
            stamped: Stamped::detect(&samples),
            last_beat_s: None,
            total: None,
        }
    }

    pub(super) fn channel(&self) -> &Channel {
        &self.track.channel
    }

    /// Gives the sample's time, or the cell that is not a number.
    fn take<'a>(&mut self, row: &Row<'a>, items: &mut Vec<Item>) -> std::result::Result<Option<f64>, &'a str> {
        let Channel { id, signal, .. } = self.track.channel;
        let mut raw = [0.0; 3];
        for (axis, &column) in self.track.columns.iter().enumerate() {
            let cell = row.cells.get(column).map_or("", |cell| cell);
            match row.decimal.parse(cell) {
                Some(value) => raw[axis] = self.track.raw(axis, value),
                None if is_missing(cell) || signal == Signal::Other => return Ok(None),
                None => return Err(cell),
            }
        }
        if self.track.is_running_total {
            let before = self.total.replace(raw[0]);
            let Some(before) = before.or((!is_interval(signal)).then_some(raw[0])) else { return Ok(None) };
            // A counter that falls has started again from zero.
            let change = if raw[0] < before && !is_interval(signal) { raw[0] } else { raw[0] - before };
            raw[0] = (change * 1e6).round() / 1e6;
        }
        // No accelerometer reads exactly nothing on every axis, but ActiLife writes that while one is asleep.
        if !is_reading(signal, self.track.channel.value(raw[0])) || signal == Signal::Acceleration && raw == [0.0; 3] {
            return Ok(None);
        }
        let mut t_s = row.t_s;
        if is_interval(signal) {
            let interval_s = self.track.channel.value(raw[0]) / 1000.0;
            crate::limits::check_duration(interval_s).map_err(|_| &*row.cells[self.track.columns[0]])?;
            // Beside a time, an interval this long only spans a dropout, and would put its beat far from its row.
            if row.has_time && interval_s > BLOCK_S {
                return Ok(None);
            }
            let stamped = if row.has_time { self.stamped } else { Stamped::Beginning };
            t_s = stamped.beat_s(t_s, interval_s, self.last_beat_s);
            items.extend(self.last_beat_s.replace(t_s).and_then(|last_s| missed_beats(id, last_s, t_s - interval_s)));
        }
        self.lane.push(t_s, &raw[..signal.width()]);
        Ok(Some(t_s))
    }
}

struct Row<'a> {
    cells: &'a [Cow<'a, str>],
    decimal: Decimal,
    t_s: f64,
    has_time: bool,
}

pub(super) struct Rows {
    lines: Lines,
    table: Table,
}

struct Table {
    separator: Separator,
    decimal: Decimal,
    preamble_lines: u64,
    /// The file's own columns.
    header: Vec<String>,
    derived: Vec<Derived>,
    /// Those of a long table that have no column.
    unknown_kinds: Vec<String>,
    invalid_when: Vec<(usize, &'static str)>,
    note_column: Option<usize>,
    timeline: Timeline,
    feeds: Vec<Feed>,
    block_end_s: f64,
    block_cells: usize,
    rows: u64,
    /// The fewest cells that a row has had, and the fewest characters and decimals in its last.
    shortest: [usize; 3],
    /// How many rows could not be read, and the line and text of the first.
    unread: Option<(u64, u64, String)>,
}

impl Rows {
    pub(super) fn new(
        lines: Lines,
        sheet: &Sheet,
        decimal: Decimal,
        timeline: Timeline,
        feeds: Vec<Feed>,
        note_column: Option<usize>,
    ) -> Self {
        let table = Table {
            separator: sheet.separator,
            decimal,
            preamble_lines: sheet.preamble_lines as u64,
            header: sheet.header[..sheet.header.len() - sheet.derived.len()].into(),
            derived: sheet.derived.clone(),
            unknown_kinds: Vec::new(),
            invalid_when: sheet.known.invalid_when.clone(),
            note_column,
            timeline,
            feeds,
            block_end_s: BLOCK_S,
            block_cells: 0,
            rows: 0,
            shortest: [usize::MAX; 3],
            unread: None,
        };
        Self { lines, table }
    }
}

impl Decode for Rows {
    fn step(&mut self, items: &mut Vec<Item>) -> Result<bool> {
        while items.is_empty() {
            let Some(line) = self.lines.next()? else {
                items.extend(self.lines.is_cut().then(|| Item::Warning(CUT_OFF.into())));
                self.table.finish(items)?;
                return Ok(false);
            };
            self.table.take(&line, items)?;
        }
        Ok(true)
    }
}

impl Table {
    fn take(&mut self, line: &Line, items: &mut Vec<Item>) -> Result<()> {
        if line.number <= self.preamble_lines {
            return Ok(());
        }
        let mut room = [const { Cow::Borrowed("") }; MOST_PLAIN_CELLS];
        match self.separator.split_plain(&line.text, &mut room) {
            Some(cells) => self.take_cells(line, cells, items),
            None if is_comment(&line.text) => Ok(()),
            None => self.take_cells(line, &self.separator.split(&line.text).collect::<Vec<_>>(), items),
        }
    }

    fn take_cells(&mut self, line: &Line, cells: &[Cow<str>], items: &mut Vec<Item>) -> Result<()> {
        let Some(last_filled) = cells.iter().rposition(|cell| !cell.is_empty()) else {
            // Where rows are only counted, one whose cells are written out as empty takes up its time.
            let is_row = !line.text.trim().is_empty() && cells.len() == self.header.len() && self.rows > 0;
            if is_row && matches!(self.timeline.clock, Clock::Rate(_)) {
                self.timeline.place(cells, line.number, items)?;
            }
            return Ok(());
        };
        if self.is_cut_short(cells, line.is_open) {
            items.push(Item::Warning(CUT_OFF.into()));
            return Ok(());
        }
        let has_digits = line.text.bytes().any(|byte| byte.is_ascii_digit());
        if self.header.first().is_some_and(|name| *name == cells[0])
            && !cells[0].is_empty()
            && !cells.iter().any(|cell| self.decimal.parse(cell).is_some())
        {
            return Ok(());
        }
        self.rows += 1;
        // Words alone are no sample, so they take up no time.
        let is_sample = has_digits || cells.iter().all(|cell| is_missing(cell));
        let t_s = if is_sample { self.timeline.place(cells, line.number, items)? } else { None };
        let Some(t_s) = t_s.filter(|_| last_filled < self.header.len()) else {
            return self.skip(line.number, &line.text);
        };
        let derived = self.derive(cells, items);
        let cells = derived.as_deref().unwrap_or(cells);
        self.block_cells += cells.len();
        if t_s >= self.block_end_s || self.block_cells > MAX_BLOCK_CELLS {
            self.flush(items);
            self.block_end_s = t_s + BLOCK_S;
        }
        if let Some(text) = self.note_column.and_then(|column| cells.get(column)).filter(|cell| !is_missing(cell)) {
            items.push(Item::Note(Note { t_s, text: crate::spreadsheet::unguard(text).into() }));
        }
        if self.invalid_when.iter().any(|&(column, flag)| cells.get(column).is_some_and(|cell| cell == flag)) {
            return Ok(());
        }
        let row = Row { cells, decimal: self.decimal, t_s, has_time: !self.timeline.counts_beats() };
        let mut bad_cell = None;
        for feed in &mut self.feeds {
            match feed.take(&row, items) {
                Ok(Some(beat_s)) if !row.has_time => self.timeline.now_s = self.timeline.now_s.max(beat_s),
                Ok(_) => {}
                Err(cell) => bad_cell = Some(cell),
            }
        }
        bad_cell.map_or(Ok(()), |cell| self.skip(line.number, cell))
    }

    /// The cells with the derived ones after them, if there are any.
    fn derive<'a>(&mut self, cells: &[Cow<'a, str>], items: &mut Vec<Item>) -> Option<Vec<Cow<'a, str>>> {
        let (first, mut cells) = (self.derived.first()?, cells.to_vec());
        cells.resize(self.header.len(), "".into());
        self.derived.iter().for_each(|derived| cells.push(derived.cell(&cells)));
        if let Derived::ValueOf { key, .. } = *first
            && !self.derived.iter().any(|known| matches!(known, Derived::ValueOf { kind, .. } if *kind == cells[key]))
            && self.unknown_kinds.len() < MAX_UNKNOWN_KINDS
            && !self.unknown_kinds.iter().any(|kind| *kind == cells[key])
        {
            self.unknown_kinds.push(cells[key].to_string());
            items.push(Item::Warning(format!("The rows of \"{}\" are left out.", excerpt(&cells[key]))));
        }
        Some(cells)
    }

    /// A last line without its end is whole unless it is shorter than every row before it.
    fn is_cut_short(&mut self, cells: &[Cow<str>], is_open: bool) -> bool {
        const ENOUGH_ROWS: u64 = 10;
        let last = cells.last().map_or("", |cell| cell);
        let decimals = last.bytes().rev().position(|byte| matches!(byte, b'.' | b',')).unwrap_or(0);
        let lengths = [cells.len(), last.len(), decimals];
        let is_shorter = |index: usize| lengths[index] < self.shortest[index];
        let is_cut =
            is_open && (self.rows > 0 && is_shorter(0) || self.rows >= ENOUGH_ROWS && (is_shorter(1) || is_shorter(2)));
        self.shortest = [0, 1, 2].map(|index| self.shortest[index].min(lengths[index]));
        is_cut
    }

    fn skip(&mut self, line: u64, text: &str) -> Result<()> {
        let (count, ..) = self.unread.get_or_insert_with(|| (0, line, excerpt(text)));
        *count += 1;
        if *count > 1000 { self.check_unread() } else { Ok(()) }
    }

    /// A few bad rows are damage. Many mean that the file is being misread.
    fn check_unread(&self) -> Result<()> {
        match &self.unread {
            Some((count, line, text)) if *count > 5 && count * 5 > self.rows => {
                refuse!("{count} of {} rows cannot be read, the first at line {line}: \"{text}\".", self.rows)
            }
            _ => Ok(()),
        }
    }

    fn flush(&mut self, items: &mut Vec<Item>) {
        self.block_cells = 0;
        let overlap_s = std::mem::take(&mut self.timeline.overlap_s);
        self.feeds.iter_mut().for_each(|feed| feed.lane.flush(overlap_s, items));
    }

    fn finish(&mut self, items: &mut Vec<Item>) -> Result<()> {
        self.check_unread()?;
        self.flush(items);
        self.feeds.iter().for_each(|feed| items.extend(feed.lane.gap_through(self.timeline.now_s)));
        let empty = self.feeds.iter().filter(|feed| !feed.lane.has_given_samples());
        items.extend(empty.map(|feed| Item::Warning(format!("\"{}\" has no values.", excerpt(&feed.channel().label)))));
        items.extend(self.unread.take().map(|(count, line, text)| {
            Item::Warning(match count {
                1 => format!("Line {line} cannot be read and is left out: \"{text}\"."),
                _ => format!("{count} rows cannot be read and are left out, the first at line {line}: \"{text}\"."),
            })
        }));
        Ok(())
    }
}
