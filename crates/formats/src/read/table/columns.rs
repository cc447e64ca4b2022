//! What a table's columns hold, and in what units.

use super::bare::{USUAL_INTERVAL_MS, are_intervals};
use super::cells::{Decimal, is_number};
use super::sheet::Sheet;
use crate::error::{Result, excerpt};
use crate::read::layout::{Column, Track, apply_answers, unit_topic};
use crate::read::names::{Name, Role, conversion, is_lead, parse_unit};
use crate::read::quantile;
use crate::{Answers, Question, Topic};
use std::ops::Range;
use tactus_record::{Item, Signal, Site};

/// The typical size of acceleration on a body, gravity included.
const USUAL_ACCELERATION_MG: Range<f64> = 750.0..1800.0;
/// From trough to peak.
const USUAL_ECG_MV: Range<f64> = 0.1..10.0;

pub(super) fn identify(sheet: &Sheet, decimal: Decimal, answers: &Answers) -> Result<Vec<Column>> {
    let mut columns: Vec<_> = sheet.header.iter().map(|name| named(name, sheet.known.site)).collect();
    if columns.iter().any(|column| column.signal() == Some(Signal::Ecg)) {
        let leads = columns.iter_mut().filter(|column| is_lead(&column.label));
        leads.for_each(|column| column.name.role = Role::of(Signal::Ecg));
    }
    apply_answers(&mut columns, answers)?;
    let is_bare =
        matches!(&columns[..], [only] if matches!(only.name.role, Role::Unknown | Role::Ignored | Role::Time));
    // Intervals have no rate.
    let has_rate = sheet.known.rate_hz.is_some() || answers.contains_key(&Topic::Rate);
    if is_bare && !has_rate && !answers.contains_key(&Topic::Columns) && are_intervals(&sheet.numbers(0, decimal)) {
        columns[0].name.role = Role::of(Signal::BeatInterval);
        columns[0].name.unit = Topic::IntervalUnit.chosen(answers)?;
        columns[0].label.clear();
    }
    let is_known_content =
        |column: &Column| column.signal().is_some() || sheet.known.model.is_some() && column.name.role == Role::Note;
    if !columns.iter().any(is_known_content) {
        let names: Vec<_> =
            sheet.header.iter().filter(|name| !name.is_empty()).take(8).map(|name| excerpt(name)).collect();
        let text = match names.is_empty() {
            true => "The columns have no names, so it is not clear what they hold.".into(),
            false => format!("None of the columns ({}) is named as a signal that Tactus knows.", names.join(", ")),
        };
        return Err(Topic::Columns.ask(text).into());
    }

    for index in 0..columns.len() {
        let is_numeric = || sheet.column(index).next().is_some() && sheet.column(index).take(50).all(is_number);
        if columns[index].name.role == Role::Unknown && is_numeric() {
            columns[index].name.role = Role::of(Signal::Other);
        }
        columns[index].name.unit = settle_unit(sheet, &columns, index, decimal, answers)?;
    }
    shorten_labels(&mut columns);
    Ok(columns)
}

/// Values are shown in the signal's own unit, so a label loses the file's. A signal's only column needs none.
fn shorten_labels(columns: &mut [Column]) {
    let roles: Vec<_> = columns.iter().map(|column| column.name.role).collect();
    for column in
        columns.iter_mut().filter(|column| column.is_analysed() && column.signal() != Some(Signal::Acceleration))
    {
        if roles.iter().filter(|role| **role == column.name.role).count() == 1 && !is_lead(&column.label) {
            column.label.clear();
        } else if let Some((stem, unit)) = column.label.rsplit_once(['_', ' ', '(', '['])
            && parse_unit(unit).is_some_and(|unit| unit != "v")
        {
            column.label = stem.trim().into();
        }
    }
}

/// Names the columns that ended up as other signals without being called that: unknown ones, and axes without fellows.
pub(super) fn unanalysed(sheet: &Sheet, columns: &[Column], tracks: &[Track]) -> Option<Item> {
    let others = tracks.iter().filter(|track| track.channel.signal == Signal::Other).map(|track| track.columns[0]);
    let is_unplanned =
        |index: &usize| columns[*index].is_analysed() || Name::of_column(&sheet.header[*index]).role == Role::Unknown;
    let names: Vec<_> = others.filter(is_unplanned).map(|index| excerpt(&sheet.header[index])).collect();
    (!names.is_empty())
        .then(|| Item::Warning(format!("These columns are kept but not analysed: {}.", names.join(", "))))
}

fn named(text: &str, site: Site) -> Column {
    let mut name = Name::of_column(text);
    if name.site == Site::Unknown {
        name.site = site;
    }
    let is_other = name.role == Role::of(Signal::Other);
    let label = text.get("other ".len()..).filter(|_| is_other).unwrap_or(text);
    Column::new(label, name, "")
}

/// The stated unit if the values bear it out, the only unit that they fit if none is stated, and otherwise a question.
fn settle_unit(
    sheet: &Sheet,
    columns: &[Column],
    index: usize,
    decimal: Decimal,
    answers: &Answers,
) -> Result<Option<&'static str>> {
    let column = &columns[index];
    let stated = column.name.unit;
    let Some((signal, topic)) = column.signal().and_then(|signal| Some((signal, unit_topic(signal)?))) else {
        return Ok(stated);
    };
    let values = sheet.numbers(index, decimal);
    let Some(median) = quantile(&values, 0.5).filter(|_| !answers.contains_key(&topic)) else { return Ok(stated) };
    let (size, usual, units): (f64, _, &[&'static str]) = match signal {
        Signal::Ecg if stated.is_some() => return Ok(stated),
        Signal::Ecg => {
            let spread = quantile(&values, 0.995).zip(quantile(&values, 0.005)).map_or(0.0, |(high, low)| high - low);
            // Microvolts look like a converter's counts, and so does anything far from zero.
            let is_physical = median.abs() < spread / 2.0 && values.iter().any(|value| value.fract() != 0.0);
            (spread, USUAL_ECG_MV, if is_physical { &["mv", "v"] } else { &[] })
        }
        Signal::Acceleration => match magnitude(sheet, columns, column.name.site, decimal) {
            Some(magnitude) => (magnitude, USUAL_ACCELERATION_MG, &["mg", "g", "mps2"]),
            None => return Ok(stated),
        },
        _ => (median, USUAL_INTERVAL_MS, &["ms", "s"]),
    };
    let fits = |unit: &&str| conversion(signal, Some(unit)).is_some_and(|(scale, _)| usual.contains(&(size * scale)));
    let label = if column.label.is_empty() { signal.name().into() } else { excerpt(&column.label) };
    match (stated, units.iter().copied().find(fits)) {
        (None, Some(unit)) => Ok(Some(unit)),
        (Some(stated), Some(unit)) if stated != unit => {
            Err(topic.ask(format!("\"{label}\" is headed {stated}, but its values look like {unit}.")).into())
        }
        (Some(_), _) if conversion(signal, stated).is_some() => Ok(stated),
        _ => {
            let fallback = (signal == Signal::Ecg).then(|| "raw".into());
            Err(Question { fallback, ..topic.ask(format!("The file does not give the unit of \"{label}\".")) }.into())
        }
    }
}

/// The median length of the acceleration vector at a site.
fn magnitude(sheet: &Sheet, columns: &[Column], site: Site, decimal: Decimal) -> Option<f64> {
    let axis =
        |axis: usize| {
            let role = Role::Value { signal: Signal::Acceleration, axis };
            Some(sheet.numbers(
                columns.iter().position(|column| column.name.role == role && column.name.site == site)?,
                decimal,
            ))
        };
    let (x, y, z) = (axis(0)?, axis(1)?, axis(2)?);
    let lengths: Vec<_> = x.iter().zip(y).zip(z).map(|((x, y), z)| (x * x + y * y + z * z).sqrt()).collect();
    quantile(&lengths, 0.5)
}
