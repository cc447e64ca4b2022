//! Tables of text: CSV and its relatives, from any maker.
//!
//! The first lines settle how the file is laid out, or raise a question. Then it is read again from the top, row by row.

mod bare;
mod cells;
mod clock;
mod columns;
mod dialects;
mod lane;
pub(super) mod polar;
mod rows;
mod sheet;
mod timeline;

use super::Part;
use super::files::Files;
use super::layout::arrange;
use super::names::Role;
use super::text::Lines;
use crate::Answers;
use crate::error::{Error, Result, refuse};
use clock::Clock;
use rows::{Feed, Rows};
use sheet::Sheet;
use tactus_record::Item;
use timeline::Timeline;

const HEAD_BYTES: usize = 1 << 16;

pub(super) fn open(files: &Files, name: &str, answers: &Answers) -> Result<Part> {
    let head = Lines::new(files.stream(name)?)?.head(HEAD_BYTES)?;
    let (controls, bytes) = head
        .iter()
        .flat_map(|line| line.bytes())
        .fold((0, 0), |counts, byte| (counts.0 + usize::from(byte < b' ' && byte != b'\t'), counts.1 + 1));
    if controls * 20 > bytes {
        refuse!("This is not a format that Tactus reads: CSV and text tables, EDF, BDF and WFDB.");
    }
    let sheet = dialects::recognise(name, &head, answers)?;
    if sheet.rows.is_empty() {
        refuse!("The file has a header but no rows.");
    }
    read_as(&sheet, Lines::new(files.stream(name)?)?, answers).map_err(|mut error| {
        if let Error::Unclear(question) = &mut error {
            question.preview = sheet.preview();
        }
        error
    })
}

fn read_as(sheet: &Sheet, lines: Lines, answers: &Answers) -> Result<Part> {
    let decimal = sheet.decimal(answers)?;
    let columns = columns::identify(sheet, decimal, answers)?;
    let (clock, mut start) = Clock::choose(sheet, &columns, decimal, answers)?;
    let with_role = |role| columns.iter().position(|column| column.name.role == role);
    let is_true = |cell: &str| decimal.parse(cell) != Some(0.0) && !cell.eq_ignore_ascii_case("false");
    start.simulated = with_role(Role::Simulated).is_some_and(|column| sheet.column(column).any(is_true))
        || sheet.known.start.simulated;
    let sensor_column = with_role(Role::SensorTime).filter(|&column| columns[column].name.unit == Some("ns"));
    let rate_hz = if let Clock::Rate(rate_hz) = clock { Some(rate_hz) } else { None };
    let mut timeline = Timeline::new(clock, start, sensor_column, sheet.known.follows_sensor);
    timeline.times_beats = columns.iter().filter_map(|column| column.signal()).all(clock::is_interval);
    let (tracks, mut opening) = arrange(&columns, sheet.known.model.as_deref().unwrap_or("Text file"));
    let unanalysed = columns::unanalysed(sheet, &columns, &tracks);
    let times_s = timeline.rehearse(sheet);
    let feeds: Vec<_> = tracks.into_iter().map(|track| Feed::new(track, sheet, decimal, &times_s, rate_hz)).collect();
    opening.retain(|item| !matches!(item, Item::Channel(_)));
    opening.extend(feeds.iter().map(|feed| Item::Channel(feed.channel().clone())).chain(unanalysed));
    let rows = Rows::new(lines, sheet, decimal, timeline, feeds, with_role(Role::Note));
    Ok(Part { start, opening, decoder: Box::new(rows) })
}
