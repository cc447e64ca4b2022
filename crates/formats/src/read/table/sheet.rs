//! The shape of a table, worked out from its first lines.

use super::cells::{Decimal, Separator, any_number, is_missing, is_number};
use crate::calendar::{DateOrder, Stamp, is_date};
use crate::error::{Result, excerpt, refuse};
use crate::read::names::{Name, Role, parse_unit};
use crate::{Answers, Topic, limits};
use std::borrow::Cow;
use tactus_record::{Signal, Site, Start};

/// Title rows, notes and the header all come within this many lines.
const MAX_PREAMBLE_LINES: usize = 300;
const PREVIEW_ROWS: usize = 6;
const PREVIEW_COLUMNS: usize = 64;

pub(super) const UNREAD_START: &str = "The file's start is not a whole date and time, so the recording is undated.";

pub(super) struct Sheet {
    pub(super) separator: Separator,
    /// A name for each column, empty where the file gives none.
    pub(super) header: Vec<String>,
    /// How many lines come before the first row.
    pub(super) preamble_lines: usize,
    /// The first rows, without blank ones.
    pub(super) rows: Vec<Vec<String>>,
    pub(super) known: Known,
    /// The last columns, which the file does not have itself.
    pub(super) derived: Vec<Derived>,
}

/// A column that follows from the others.
#[derive(Clone)]
pub(super) enum Derived {
    /// The cell in column `value`, in the rows that have `kind` in column `key`.
    ValueOf {
        kind: String,
        key: usize,
        value: usize,
    },
    /// The length of the vector in these columns.
    Length(Vec<usize>),
    Text(&'static str),
}

impl Derived {
    pub(super) fn cell(&self, cells: &[impl AsRef<str>]) -> Cow<'static, str> {
        let at = |column: &usize| cells.get(*column).map_or("", AsRef::as_ref);
        match self {
            Self::ValueOf { kind, key, value } if at(key) == kind => at(value).to_owned().into(),
            Self::ValueOf { .. } => "".into(),
            Self::Length(columns) => {
                let squares: Option<f64> = columns.iter().map(|column| Some(any_number(at(column))?.powi(2))).sum();
                squares.map_or("".into(), |sum| format!("{:.0}", sum.sqrt()).into())
            }
            Self::Text(text) => (*text).into(),
        }
    }
}

/// What is known from outside the rows.
#[derive(Default)]
pub(super) struct Known {
    pub(super) model: Option<String>,
    pub(super) site: Site,
    pub(super) rate_hz: Option<f64>,
    pub(super) start: Start,
    /// What to say if the recording ends up undated, when the file tried to give a start.
    pub(super) unread_start: Option<String>,
    /// The date, for rows that have only a time of day.
    pub(super) midnight_s: Option<f64>,
    /// Of the times in the rows.
    pub(super) utc_offset_min: Option<i32>,
    /// The rows' times are seconds since `start`, even if the first is not zero.
    pub(super) counts_from_start: bool,
    /// Columns with the scale and offset that bring their numbers to the unit in their name.
    pub(super) calibrations: Vec<(usize, f64, f64)>,
    /// For a column whose name has none.
    pub(super) unit: Option<&'static str>,
    /// The only wave that the titles and the file's name mention.
    pub(super) titled: Option<Signal>,
    pub(super) warnings: Vec<String>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) decimal: Option<Decimal>,
    /// Rows are timed by the sensor's clock, and the time column only places that.
    pub(super) follows_sensor: bool,
    /// Columns that flag a row as invalid when they hold this.
    pub(super) invalid_when: Vec<(usize, &'static str)>,
}

fn is_value(cell: &str) -> bool {
    is_number(cell)
        || Stamp::parse(cell).is_some_and(|stamp| stamp.date.is_empty() || is_date(&stamp.date))
        || is_date(cell)
}

pub(super) fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('#') && !line.starts_with("#N/A") || line.starts_with("//") || line.starts_with('%')
}

impl Sheet {
    /// A table whose rows start after `preamble_lines`.
    pub(super) fn new(lines: &[String], preamble_lines: usize, separator: Separator, mut header: Vec<String>) -> Self {
        let rows = lines.iter().skip(preamble_lines).filter(|line| !is_comment(line)).map(|line| separator.cells(line));
        let rows: Vec<_> = rows.filter(|cells| !cells.is_empty()).collect();
        if header.is_empty() {
            let widths: Vec<_> = rows.iter().map(|row| row.len() as f64).collect();
            header = vec![String::new(); crate::read::quantile(&widths, 0.9).unwrap_or(0.0) as usize];
        }
        Self { separator, header, preamble_lines, rows, known: Known::default(), derived: Vec::new() }
    }

    pub(super) fn derive(&mut self, name: &str, derived: Derived) {
        for row in &mut self.rows {
            row.resize(self.header.len(), String::new());
            row.push(derived.cell(row).into());
        }
        self.header.push(name.into());
        self.derived.push(derived);
    }

    pub(super) fn detect(lines: &[String], answers: &Answers) -> Result<Self> {
        let separator = detect_separator(lines, answers);
        let uncommented = |line: &String| separator.cells(line.trim_start_matches(['#', '%', '/', ' ']));
        let top: Vec<_> = lines.iter().take(MAX_PREAMBLE_LINES).map(uncommented).collect();
        let is_row = |index: usize| !is_comment(&lines[index]) && top[index].iter().any(|cell| is_value(cell));
        let (header, first) = match find_header(&top, lines) {
            Some(index) => with_units_row(&top, index),
            None => {
                let is_mostly_values =
                    |cells: &[String]| 2 * cells.iter().filter(|cell| is_value(cell)).count() >= cells.len();
                let is_first = |index: &usize| is_row(*index) && is_mostly_values(&top[*index]);
                let first = (0..top.len()).filter(is_first).find(|&index| is_value(&top[index][0]));
                let Some(first) = first.or_else(|| (0..top.len()).find(is_first)) else {
                    refuse!("No rows of numbers were found.");
                };
                let mut above = (0..first).rev().filter(|&index| !top[index].is_empty());
                let is_as_wide = |index: &usize| top[*index].len() == top[first].len();
                let (nearest, further) = (above.next().filter(is_as_wide), above.next().filter(is_as_wide));
                // "Rate: 100 Hz" above a single column is a setting.
                let is_names = |index: &usize| top[*index].len() > 1 || !lines[*index].contains([':', '=']);
                match further.filter(|&index| with_units_row(&top, index).1 > index + 1).or(nearest).filter(is_names) {
                    Some(index) => (with_units_row(&top, index).0, first),
                    None => (Vec::new(), first),
                }
            }
        };
        let sheet = Self::new(lines, first, separator, header);
        limits::check_signals(sheet.header.len())?;
        let wider: Vec<_> = sheet.rows.iter().filter(|row| row.len() > sheet.header.len()).collect();
        if 2 * wider.len() > sheet.rows.len() {
            refuse!(
                "Rows such as \"{}\" have more cells than the header's {}. If commas both separate cells and mark \
                 decimals, save the file again with semicolons between cells.",
                excerpt(&wider[0].join(",")),
                sheet.header.len()
            );
        }
        Ok(sheet)
    }

    /// A column's cells among the first rows, without the missing ones.
    pub(super) fn column(&self, index: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().filter_map(move |row| row.get(index)).map(String::as_str).filter(|cell| !is_missing(cell))
    }

    pub(super) fn numbers(&self, index: usize, decimal: Decimal) -> Vec<f64> {
        self.column(index).filter_map(|cell| decimal.parse(cell)).collect()
    }

    pub(super) fn decimal(&self, answers: &Answers) -> Result<Decimal> {
        if let Some(answer) = Topic::Decimal.chosen(answers)? {
            return Ok(if answer == "comma" { Decimal::Comma } else { Decimal::Point });
        }
        if let Some(decimal) = Decimal::detect(&self.rows).or(self.known.decimal) {
            return Ok(decimal);
        }
        match self.rows.iter().flatten().find(|cell| cell.contains(',') && is_number(cell)) {
            None => Ok(Decimal::Point),
            Some(_) if self.separator == Separator::Mark(';') => Ok(Decimal::Comma),
            Some(cell) => {
                Err(Topic::Decimal.ask(format!("The comma in {cell} could mark decimals or thousands.")).into())
            }
        }
    }

    pub(super) fn preview(&self) -> Vec<Vec<String>> {
        let rows = std::iter::once(&self.header).chain(self.rows.iter().take(PREVIEW_ROWS));
        let width = PREVIEW_COLUMNS.min(self.header.len() - self.derived.len());
        rows.map(|cells| cells.iter().take(width).map(|cell| excerpt(cell)).collect()).collect()
    }
}

fn detect_separator(lines: &[String], answers: &Answers) -> Separator {
    let has_digits = |line: &&String| !is_comment(line) && line.contains(|c: char| c.is_ascii_digit());
    let mut rows: Vec<_> = lines.iter().rev().filter(has_digits).take(51).collect();
    // A short file may have more lines of settings than rows.
    let is_row = |line: &&String| !line.trim_start_matches(['"', '-', ' ']).starts_with(char::is_alphabetic);
    if 4 * rows.iter().copied().filter(is_row).count() >= rows.len() {
        rows.retain(is_row);
    }
    let divides = |separator: Separator| {
        let is_divided = |line: &&&String| separator.split(line).nth(1).is_some();
        2 * rows.iter().filter(is_divided).count() > rows.len()
    };
    if let Some(separator) = ['\t', ';', '|'].map(Separator::Mark).into_iter().find(|separator| divides(*separator)) {
        return separator;
    }
    let comma = Separator::Mark(',');
    let is_spaced = |line: &&&String| Separator::Spaces.cells(line).iter().filter(|cell| is_value(cell)).count() > 1;
    let has_comma_space = rows.iter().any(|line| line.contains(", "));
    match 2 * rows.iter().filter(is_spaced).count() > rows.len() {
        true if !has_comma_space && rows.iter().take(9).all(|line| !line.contains(':') || !line.contains(',')) => {
            Separator::Spaces
        }
        _ if divides(comma) && !is_one_column(lines, &rows, answers) => comma,
        _ => Separator::NONE,
    }
}

/// A line such as 0,812 is one number or two. The user or the header says which, or else the numbers themselves.
fn is_one_column(lines: &[String], rows: &[&String], answers: &Answers) -> bool {
    let numbers: Vec<_> =
        rows.iter().filter(|line| !line.contains('.')).filter_map(|line| Decimal::Comma.parse(line.trim())).collect();
    if 10 * numbers.len() < 8 * rows.len().saturating_sub(1) || numbers.is_empty() {
        return false;
    }
    if let Some(names) = answers.get(&Topic::Columns) {
        return !names.contains(',');
    }
    let cells = lines.iter().map(|line| Separator::Mark(',').cells(line)).filter(|cells| !cells.is_empty());
    match cells.take_while(|cells| !is_value(&cells[0])).last() {
        Some(header) => header.len() == 1 || header.iter().any(|cell| is_value(cell)),
        None => {
            let is_fraction =
                |line: &&String| line.split_once(',').is_none_or(|(_, rest)| rest.len() > 1 && rest.starts_with('0'));
            numbers.iter().all(|number| number.abs() < 3.0) || rows.iter().any(is_fraction)
        }
    }
}

/// The row that names the most columns that Tactus knows, and has values soon below one of them.
fn find_header(top: &[Vec<String>], lines: &[String]) -> Option<usize> {
    let score = |index: usize| {
        let cells = &top[index];
        if cells.iter().any(|cell| is_value(cell)) {
            return 0;
        }
        let below = || top[index + 1..].iter().filter(|row| !row.is_empty()).take(4);
        // A comment is a header only if it is as wide as the rows.
        if is_comment(&lines[index]) && below().last().is_some_and(|row| row.len() > cells.len()) {
            return 0;
        }
        let is_known =
            |cell: &String| matches!(Name::of_column(cell).role, Role::Value { .. } | Role::Time | Role::Date);
        let has_values = |column: usize| below().any(|row| row.get(column).is_some_and(|cell| is_value(cell)));
        let known: Vec<_> = (0..cells.len()).filter(|&column| is_known(&cells[column])).collect();
        if below().next().is_none() || known.iter().any(|&column| has_values(column)) { known.len() } else { 0 }
    };
    // A title is narrower than the rows, and a summary above them names no signal.
    let rank = |index: usize| {
        let (cells, score) = (&top[index], score(index));
        let first_row = || top[index + 1..].iter().find(|row| row.iter().any(|cell| is_number(cell)));
        let is_wide = score > 0 && first_row().is_none_or(|row| row.len() <= cells.len());
        let names_signal = is_wide && cells.iter().any(|cell| matches!(Name::of_column(cell).role, Role::Value { .. }));
        (is_wide, names_signal, score, cells.len())
    };
    // Of equal rows the first wins, because a header may be repeated further down.
    let ((.., best, _), index) =
        (0..top.len()).rev().map(|index| (rank(index), index)).max_by_key(|(rank, _)| *rank)?;
    (best > 0).then_some(index)
}

/// The header with any row of units below it, and the index of the first line after them.
fn with_units_row(top: &[Vec<String>], index: usize) -> (Vec<String>, usize) {
    let mut header = top[index].clone();
    let is_units = |row: &&Vec<String>| {
        row.iter().any(|cell| parse_unit(cell).is_some()) && !row.iter().any(|cell| is_value(cell))
    };
    let below = (index + 1..top.len()).find(|&below| !top[below].is_empty());
    let Some(below) = below.filter(|&below| is_units(&&top[below])) else { return (header, index + 1) };
    for (name, unit) in header.iter_mut().zip(&top[below]) {
        if parse_unit(unit).is_some() && Name::of_column(name).unit.is_none() {
            *name = format!("{name} {unit}");
        }
    }
    (header, below + 1)
}
