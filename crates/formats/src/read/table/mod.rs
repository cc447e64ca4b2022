//! Tables of text: CSV and its relatives, from any maker.
//!
//! The first lines settle how the file is laid out, or raise a question. Then it is read again from the top, row by row.

mod actigraphy;
mod bare;
mod cells;
mod clock;
mod columns;
mod dialects;
pub(super) mod empatica;
mod laboratory;
mod long;
mod order;
mod plausible;
pub(super) mod polar;
mod preamble;
mod rows;
mod sheet;
mod timeline;

pub(super) use {cells::Separator, clock::parse_rate};

use super::Part;
use super::formats::Format;
use super::layout::arrange;
use super::names::{Role, is_interval};
use super::text::Lines;
use crate::Answers;
use crate::error::{Error, Result, refuse};
use clock::Clock;
use rows::{Feed, Rows};
use sheet::Sheet;
use tactus_record::Item;
use timeline::Timeline;

pub(super) const FORMAT: Format = Format {
    extensions: &["csv", "tsv", "txt", "hrm", "rr", "ibi", "awd"],
    recognises: |probe| probe.foreign().is_none(),
    open: |files, name, answers| read(&|| Lines::new(files.stream(name)?), name, answers),
};

const HEAD_BYTES: usize = 1 << 16;

/// Gives the table's lines from the top, each time that it is called.
type Text<'a> = &'a dyn Fn() -> Result<Lines>;

pub(super) fn read(text: Text, name: &str, answers: &Answers) -> Result<Part> {
    match bare::side_by_side(&text()?.beginning()?) {
        Some((titles, marks)) => read_lines(&|| Ok(text()?.broken_at(titles, marks)), name, answers, true),
        None => read_lines(text, name, answers, true),
    }
}

fn read_lines(text: Text, name: &str, answers: &Answers, may_sort: bool) -> Result<Part> {
    let mut head = text()?.head(HEAD_BYTES)?;
    // Some makers pad their settings with zero bytes.
    head.iter_mut().for_each(|line| line.truncate(line.trim_end_matches('\0').len()));
    let (controls, bytes) = head
        .iter()
        .flat_map(|line| line.bytes())
        .fold((0, 0), |counts, byte| (counts.0 + usize::from(byte < b' ' && byte != b'\t'), counts.1 + 1));
    if controls * 20 > bytes {
        refuse!("This is not text, nor any other format that Tactus reads.");
    }
    let sheet = dialects::recognise(name, &head, answers)?;
    if sheet.rows.is_empty() {
        refuse!("The file has a header but no rows.");
    }
    read_as(&sheet, text, name, answers, may_sort).map_err(|mut error| {
        if let Error::Unclear(question) = &mut error {
            question.preview = sheet.preview();
        }
        error
    })
}

fn read_as(sheet: &Sheet, text: Text, name: &str, answers: &Answers, may_sort: bool) -> Result<Part> {
    let (decimal, mut warnings) = (sheet.decimal(answers)?, sheet.known.warnings.clone());
    let mut columns = columns::identify(sheet, name, decimal, answers, &mut warnings)?;
    let mut timeline = Timeline::new(sheet, &columns, decimal, answers)?;
    if may_sort && let Some(sorted) = order::sorted(sheet, &columns, &timeline, text)? {
        return read_lines(&|| Ok(Lines::of(sorted.clone())), name, answers, false);
    }
    let mut first = timeline.rehearse(sheet);
    if plausible::check_against_times(sheet, &mut columns, decimal, &first.times_s, answers, &mut warnings)? {
        timeline = Timeline::new(sheet, &columns, decimal, answers)?;
        first = timeline.rehearse(sheet);
    }
    columns::settle_units(sheet, &mut columns, decimal, answers)?;
    let with_role = |role| columns.iter().position(|column| column.name.role == role);
    let is_true = |cell: &str| decimal.parse(cell) != Some(0.0) && !cell.eq_ignore_ascii_case("false");
    let mut start = timeline.start;
    start.simulated = with_role(Role::Simulated).is_some_and(|column| sheet.column(column).any(is_true))
        || sheet.known.start.simulated;
    warnings.append(&mut timeline.warnings);
    warnings.extend(sheet.known.unread_start.clone().filter(|_| start.time.is_none()));
    let rate_hz = if let Clock::Rate(rate_hz) = timeline.clock { Some(rate_hz) } else { None };
    timeline.times_beats = columns.iter().filter_map(|column| column.signal()).all(is_interval);
    let (tracks, mut opening) = arrange(&columns, sheet.known.model.as_deref().unwrap_or("Text file"));
    let unanalysed = columns::unanalysed(sheet, &columns, &tracks);
    let feeds: Vec<_> = tracks.into_iter().map(|track| Feed::new(track, sheet, decimal, &first, rate_hz)).collect();
    opening.retain(|item| !matches!(item, Item::Channel(_)));
    opening.extend(feeds.iter().map(|feed| Item::Channel(feed.channel().clone())).chain(unanalysed));
    opening.extend(warnings.into_iter().map(Item::Warning));
    let rows = Rows::new(text()?, sheet, decimal, timeline, feeds, with_role(Role::Note));
    Ok(Part { start, opening, decoder: Box::new(rows) })
}
