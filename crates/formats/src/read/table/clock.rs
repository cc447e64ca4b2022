//! When each row was sampled.

use super::cells::{Decimal, is_number};
use super::sheet::Sheet;
use crate::calendar::{
    DAY_S, DateOrder, SPREADSHEET_EPOCH_S, Stamp, evident_order, is_date, parse_date, set_zone, start_at,
};
use crate::error::{Error, Result, excerpt, refuse};
use crate::read::layout::Column;
use crate::read::names::{Role, is_interval, seconds_in};
use crate::read::quantile;
use crate::{Answers, Topic, limits};
use std::ops::Range;
use tactus_record::{Signal, Start};

/// From 1990 to 2100: a number of seconds in this range is a Unix time.
const UNIX_S: Range<f64> = 6.3e8..4.1e9;
/// Polar's sensors count nanoseconds from 2000. Read from 1970 they fall in these years, when no wearable counted them.
const POLAR_S: Range<f64> = 6.3e8..1.26e9;
const POLAR_EPOCH_S: f64 = 946_684_800.0;
const UNITS_S: [f64; 4] = [1.0, 1e-3, 1e-6, 1e-9];

/// The unit in which a number is a Unix time, if there is one.
pub(super) fn unix_unit_s(number: f64) -> Option<f64> {
    UNITS_S.into_iter().find(|unit_s| UNIX_S.contains(&(number * unit_s)))
}

#[derive(Clone)]
pub(super) enum Clock {
    /// No times: rows follow one another at this rate.
    Rate(f64),
    /// No times: each row is one beat after the last.
    Beats,
    Written(Written),
}

/// A column of times, and how to read it.
#[derive(Clone)]
pub(super) struct Written {
    pub(super) column: usize,
    /// The seconds in one unit of a number, or of the last field of a bare pair such as 12:30.
    unit_s: f64,
    decimal: Decimal,
    is_number: bool,
    date_column: Option<usize>,
    date_order: DateOrder,
    /// Only the first row of each packet has a time.
    pub(super) is_sparse: bool,
    /// The date last read and its midnight, since most rows repeat it.
    last_date: (String, f64),
}

impl Written {
    /// Seconds on the column's own scale.
    pub(super) fn read(&mut self, cells: &[impl AsRef<str>]) -> Option<f64> {
        let cell = cells.get(self.column)?.as_ref();
        if self.is_number {
            let seconds = self.decimal.parse(cell)? * self.unit_s;
            // A spreadsheet's days are good to the millisecond.
            return Some(if self.unit_s == DAY_S { (seconds * 1e3).round() / 1e3 } else { seconds });
        }
        // A spreadsheet leaves out the time at midnight.
        let midnight = Stamp { date: cell.into(), seconds: 0.0, utc_offset_min: None, is_bare_pair: false };
        let stamp = Stamp::parse(cell).or((!cell.is_empty()).then_some(midnight))?;
        let date = match self.date_column {
            Some(column) if stamp.date.is_empty() => cells.get(column)?.as_ref(),
            _ => &stamp.date,
        };
        if date != self.last_date.0 {
            self.last_date = (date.into(), parse_date(date, self.date_order)?);
        }
        Some(stamp.after(self.last_date.1) + if stamp.is_bare_pair { stamp.seconds * (self.unit_s - 1.0) } else { 0.0 })
    }

    /// Whether times are clock readings without a date, which start again at midnight.
    pub(super) fn is_time_of_day(&self) -> bool {
        !self.is_number && self.last_date.0.is_empty()
    }

    /// Whether the times say which day it is.
    pub(super) fn gives_dates(&self, sheet: &Sheet) -> bool {
        self.first(sheet).is_some_and(|(written, _, first_s)| match self.is_number {
            true => UNIX_S.contains(&first_s) || self.unit_s == DAY_S,
            false => !written.is_time_of_day(),
        })
    }

    /// The first row that has a time, with that time, and the column once it has read it.
    fn first<'a>(&self, sheet: &'a Sheet) -> Option<(Self, &'a [String], f64)> {
        let mut written = self.clone();
        let (row, first_s) = sheet.rows.iter().find_map(|row| Some((row, written.read(row)?)))?;
        Some((written, row, first_s))
    }

    /// Whether times have a date but no zone, and so repeat an hour when summer time ends.
    pub(super) fn is_local(&self, start: &Start) -> bool {
        !self.is_number && !self.is_time_of_day() && start.utc_offset_min.is_none()
    }

    /// The date of the first row that has a time, if its time gives one.
    fn start(&self, sheet: &Sheet, warnings: &mut Vec<String>) -> Option<Start> {
        let (written, row, first_s) = self.first(sheet)?;
        if written.is_time_of_day() {
            // An elapsed time starts near zero, and a time of day seldom does.
            let is_clock = first_s >= 3600.0;
            let midnight_s =
                sheet.known.midnight_s.filter(|_| is_clock || sheet.known.start.time.is_none() && first_s > 60.0);
            if is_clock && midnight_s.is_none() && sheet.known.start.time.is_none() {
                warnings.push("The file gives times of day but no date, so the recording is undated.".into());
            }
            midnight_s.map(|midnight_s| start_at(midnight_s + first_s, None))
        } else if !self.is_number {
            Some(start_at(first_s, Stamp::parse(&row[self.column]).and_then(|stamp| stamp.utc_offset_min)))
        } else if self.unit_s == DAY_S {
            UNIX_S.contains(&(first_s - SPREADSHEET_EPOCH_S)).then(|| start_at(first_s - SPREADSHEET_EPOCH_S, None))
        } else if self.unit_s == 1e-9 && POLAR_S.contains(&first_s) {
            warnings.push("The times are taken as nanoseconds since 2000, as a Polar sensor counts them.".into());
            Some(start_at(first_s + POLAR_EPOCH_S, None))
        } else {
            UNIX_S.contains(&first_s).then(|| start_at(first_s, Some(0)))
        }
    }
}

/// Why a column cannot time its rows, if it cannot.
fn fault_of(sheet: &Sheet, column: usize, decimal: Decimal) -> Option<String> {
    const ENOUGH_ROWS: usize = 100;
    let first = sheet.column(column).next()?;
    let is_rounded = |cell: &str| {
        let digits = cell.split_once(['E', 'e']).map(|(digits, _)| digits.bytes().filter(u8::is_ascii_digit).count());
        digits.is_some_and(|digits| digits <= 7) && decimal.parse(cell).is_some_and(|time| time > 1e8)
    };
    let is_stuck = sheet.column(column).count() >= ENOUGH_ROWS && sheet.column(column).all(|cell| cell == first);
    match excerpt(first) {
        first if sheet.column(column).count() > 1 && sheet.column(column).all(is_rounded) => Some(format!(
            "A spreadsheet has rounded the times, as in {first}, so they no longer say when a row was sampled."
        )),
        first => is_stuck.then(|| format!("The times do not advance: every row has {first}.")),
    }
}

impl Clock {
    /// Also gives the date of the first row, if the file has one.
    pub(super) fn choose(
        sheet: &Sheet,
        columns: &[Column],
        decimal: Decimal,
        answers: &Answers,
        warnings: &mut Vec<String>,
    ) -> Result<(Self, Start)> {
        let with_role = |role| {
            (0..columns.len()).filter(move |&i| columns[i].name.role == role && sheet.column(i).next().is_some())
        };
        let is_stamped = |column: &usize| sheet.column(*column).take(3).any(|cell| Stamp::parse(cell).is_some());
        // A column named as a time may hold only the date, beside another that has the time of day.
        let is_dates = |column: &usize| sheet.column(*column).take(50).all(|cell| !is_number(cell) && is_date(cell));
        let has_times = with_role(Role::Time).any(|column| !is_dates(&column));
        let date_column =
            with_role(Role::Date).chain(with_role(Role::Time).filter(|column| has_times && is_dates(column))).next();
        let mut timed: Vec<_> = with_role(Role::Time).chain(with_role(Role::Date).filter(is_stamped)).collect();
        if timed.is_empty() {
            let unnamed = with_role(Role::Unknown).chain(with_role(Role::Ignored)).filter(is_stamped);
            timed.extend(
                with_role(Role::SensorTime).chain(unnamed).filter(|_| !answers.contains_key(&Topic::Columns)).take(1),
            );
        }
        timed.retain(|&column| Some(column) != date_column || is_stamped(&column));
        if timed.is_empty()
            && !answers.contains_key(&Topic::Rate)
            && date_column.is_some_and(|column| sheet.column(column).count() > 1)
        {
            let dates: Vec<_> = date_column.into_iter().flat_map(|column| sheet.column(column)).collect();
            if dates.windows(2).all(|pair| pair[0] != pair[1]) {
                refuse!("Each row is a summary of one day. Tactus reads samples and readings that have a time of day.");
            }
        }
        let counts_samples = Topic::TimeUnit.chosen(answers)? == Some("samples");
        timed.retain(|&column| !counts_samples && columns[column].name.unit != Some("samples"));
        // Elapsed numbers are finer than dates, so they time the rows and a date beside them only gives the start.
        timed.sort_by_key(|column| (is_stamped(column), columns[*column].name.unit.is_none()));
        let written = |column: usize| -> Result<Written> {
            let is_number = !is_stamped(&column);
            let date_order = if is_number { DateOrder::Ymd } else { date_order(sheet, column, date_column, answers)? };
            let unit_s = time_unit_s(sheet, columns, column, decimal, answers)?;
            let is_sparse = 2 * sheet.column(column).count() <= sheet.rows.len() + 1;
            Ok(Written {
                column,
                unit_s,
                decimal,
                is_number,
                date_column,
                date_order,
                is_sparse,
                last_date: (String::new(), 0.0),
            })
        };
        let given_rate = answers.get(&Topic::Rate).map(|rate| parse_rate(rate)).transpose()?;
        let mut doubts = Vec::new();
        let mut sound =
            timed.iter().filter(|&column| is_stamped(column) || fault_of(sheet, *column, decimal).is_none());
        let dated = sound.find_map(|&column| {
            doubts.clear();
            written(column).ok()?.start(sheet, &mut doubts)
        });
        warnings.append(&mut doubts);
        let first_beat =
            columns.iter().position(|column| column.is_running_total && column.signal().is_some_and(is_interval));
        let first_beat = first_beat.and_then(|column| sheet.numbers(column, decimal).first().copied());
        let by_beat = first_beat.and_then(|time| Some(start_at(time * unix_unit_s(time)?, Some(0))));
        let mut start = dated.or(by_beat).unwrap_or(sheet.known.start);
        sheet.known.utc_offset_min.into_iter().for_each(|offset_min| set_zone(&mut start, offset_min));
        let fault = timed.first().and_then(|&column| fault_of(sheet, column, decimal));
        timed.retain(|&column| first_beat.is_none() && fault_of(sheet, column, decimal).is_none());
        warnings.extend(fault.clone().filter(|_| timed.is_empty()));
        let has = |wanted: fn(Signal) -> bool| columns.iter().filter_map(Column::signal).any(wanted);
        let clock = match (given_rate, timed.first(), sheet.known.rate_hz) {
            (None, Some(&column), _) => Self::Written(written(column)?),
            (_, column, _) if has(is_interval) && !has(|signal| signal.is_wave() && signal != Signal::Other) => {
                column.map_or(Ok(Self::Beats), |&column| written(column).map(Self::Written))?
            }
            (Some(rate_hz), ..) | (.., Some(rate_hz)) => Self::Rate(limits::check_rate(rate_hz)?),
            _ => {
                let why = fault.unwrap_or("The file has no times.".into());
                return Err(Topic::Rate.ask(format!("{why} It does not give its sample rate.")).into());
            }
        };
        Ok((clock, start))
    }
}

pub(in crate::read) fn parse_rate(text: &str) -> Result<f64> {
    let number = text.to_lowercase().trim_end_matches("hz").trim().replace(',', ".").parse();
    number.map_err(|_| Error::Refused(format!("\"{}\" is not a number of samples a second.", excerpt(text))))
}

pub(super) fn chosen_order(answers: &Answers) -> Result<Option<DateOrder>> {
    Ok(Topic::DateOrder.chosen(answers)?.map(|answer| match answer {
        "dmy" => DateOrder::Dmy,
        "mdy" => DateOrder::Mdy,
        _ => DateOrder::Ymd,
    }))
}

fn date_order(sheet: &Sheet, column: usize, date_column: Option<usize>, answers: &Answers) -> Result<DateOrder> {
    if let Some(order) = chosen_order(answers)?.or(sheet.known.date_order) {
        return Ok(order);
    }
    let stamps: Vec<_> = sheet.column(column).filter_map(Stamp::parse).collect();
    let mut dates: Vec<&str> = stamps.iter().map(|stamp| &*stamp.date).filter(|date| !date.is_empty()).collect();
    dates.extend(date_column.filter(|_| dates.is_empty()).into_iter().flat_map(|column| sheet.column(column)));
    dates.dedup();
    evident_order(&dates).ok_or_else(|| {
        let date = excerpt(dates.first().map_or("", |date| date.trim()));
        Topic::DateOrder.ask(format!("The date {date} could have its day or its month first.")).into()
    })
}

/// The seconds between rows that a table with these columns can be expected to have.
fn usual_step_s(columns: &[Column]) -> Range<f64> {
    let has = |wanted: fn(Signal) -> bool| columns.iter().filter_map(Column::signal).any(wanted);
    match () {
        () if has(|signal| signal == Signal::Ecg) => 1e-4..0.03,
        () if has(|signal| signal.is_wave() && signal != Signal::Other) => 3e-4..0.25,
        () if has(is_interval) => 0.25..2.5,
        () => 0.7..650.0,
    }
}

fn time_unit_s(sheet: &Sheet, columns: &[Column], column: usize, decimal: Decimal, answers: &Answers) -> Result<f64> {
    let label = excerpt(&columns[column].label);
    let ask = |text: String| Err(Topic::TimeUnit.ask(text).into());
    let answer = Topic::TimeUnit.chosen(answers)?.and_then(seconds_in);
    if let Some(stamp) = sheet.column(column).take(3).find_map(Stamp::parse) {
        let is_dated = columns.iter().any(|column| column.name.role == Role::Date);
        return match answer {
            _ if !stamp.is_bare_pair => Ok(1.0),
            Some(unit_s) => Ok(if unit_s >= 60.0 { 60.0 } else { 1.0 }),
            None if is_dated => Ok(60.0),
            None if usual_step_s(columns).end < 60.0 => Ok(1.0),
            None => ask(format!("The times in \"{label}\" could end in minutes or in seconds.")),
        };
    }
    if let Some(unit_s) = answer {
        return Ok(unit_s);
    }
    let times = sheet.numbers(column, decimal);
    let first = times.first().copied().unwrap_or(0.0);
    // Over many rows, so that times which are rounded or repeated still give the step.
    let stride = (times.len() / 4).clamp(1, 1000);
    let steps: Vec<_> = times.windows(stride + 1).map(|run| (run[stride] - run[0]).abs() / stride as f64).collect();
    let rows_each = if 2 * times.len() <= sheet.rows.len() { sheet.rows.len() / times.len().max(1) } else { 1 };
    let step = quantile(&steps, 0.5).unwrap_or(0.0) / rows_each as f64;
    let usual = usual_step_s(columns);
    let is_usual = |unit_s: &f64| usual.contains(&(step * unit_s));
    if let Some(unit_s) = columns[column].name.unit.and_then(seconds_in) {
        let is_filled = |index: usize| 2 * sheet.column(index).count() > times.len();
        let has_ecg = (0..columns.len()).any(|index| columns[index].signal() == Some(Signal::Ecg) && is_filled(index));
        let is_too_slow = has_ecg && step * unit_s >= 0.5 && UNITS_S.iter().any(is_usual);
        return match is_too_slow {
            true => ask(format!(
                "By the unit of \"{label}\", samples are {:.1} s apart, too far for an ECG.",
                step * unit_s
            )),
            false => Ok(unit_s),
        };
    }
    let is_spreadsheet = UNIX_S.contains(&(first * DAY_S - SPREADSHEET_EPOCH_S)) && is_usual(&DAY_S);
    let fitting: Vec<_> = UNITS_S.into_iter().filter(is_usual).chain(is_spreadsheet.then_some(DAY_S)).collect();
    let unix = unix_unit_s(first);
    // Times that go up in ones beside a wave may be nothing but row numbers.
    let is_numbering = step == 1.0 && usual.end < 1.0;
    match (unix, &fitting[..]) {
        (Some(unit_s), _) if fitting.is_empty() || fitting.contains(&unit_s) => Ok(unit_s),
        (_, [unit_s]) if !is_numbering => Ok(*unit_s),
        _ => ask(format!(
            "The file does not give the unit of its times{}.",
            if label.is_empty() { label } else { format!(", \"{label}\"") }
        )),
    }
}
