//! What a table's columns hold, and in what units.

use super::bare::{USUAL_INTERVAL_MS, are_intervals, beat_spacing};
use super::cells::{Decimal, is_number};
use super::clock::parse_rate;
use super::plausible;
use super::sheet::Sheet;
use crate::calendar::Stamp;
use crate::error::{Result, excerpt, refuse};
use crate::read::files::base_name;
use crate::read::layout::{Column, Track, apply_answers, unit_topic};
use crate::read::names::{Name, Role, conversion, has, is_lead, parse_unit, words};
use crate::read::quantile;
use crate::{Answers, Question, Topic};
use std::ops::Range;
use tactus_record::{Item, Signal, Site};

/// Sensors whose three axes are not acceleration.
const OTHER_SENSORS: &str = "gyr gyro gyroscope mag magn magnetometer magnetic compass orientation rotation";
/// The typical size of acceleration on a body, gravity included.
const USUAL_ACCELERATION_MG: Range<f64> = 750.0..1800.0;
/// From trough to peak.
const USUAL_ECG_MV: Range<f64> = 0.1..10.0;

pub(super) fn identify(
    sheet: &Sheet,
    file: &str,
    decimal: Decimal,
    answers: &Answers,
    warnings: &mut Vec<String>,
) -> Result<Vec<Column>> {
    let prefix = shared_prefix(&sheet.header);
    let mut columns: Vec<_> = sheet.header.iter().map(|name| named(name, prefix, sheet.known.site)).collect();
    for &(column, scale, offset) in &sheet.known.calibrations {
        (columns[column].scale, columns[column].offset) = (scale, offset);
    }
    if columns.iter().any(|column| column.signal() == Some(Signal::Ecg)) {
        let leads = columns.iter_mut().filter(|column| is_lead(&column.label));
        leads.for_each(|column| column.name.role = Role::of(Signal::Ecg));
    }
    let in_name = words(base_name(file));
    if in_name.iter().any(|word| has(OTHER_SENSORS, word)) && !in_name.iter().any(|word| word.starts_with("acc")) {
        let is_bare_axis = |column: &&mut Column| has("x y z", &column.label.to_lowercase());
        columns.iter_mut().filter(is_bare_axis).for_each(|column| column.name.role = Role::Unknown);
    }
    apply_answers(&mut columns, answers)?;
    let is_named = answers.contains_key(&Topic::Columns);
    for (index, column) in columns.iter_mut().enumerate().filter(|(_, column)| column.is_analysed()) {
        plausible::check_values(column, &sheet.numbers(index, decimal), is_named, warnings);
    }
    let is_signal = |column: &Column| column.signal().is_some() || column.name.role == Role::BeatTime;
    if !is_named && !columns.iter().any(is_signal) {
        find_plain_meaning(sheet, &mut columns, decimal, answers);
        apply_answers(&mut columns, answers)?;
    }
    take_beat_times(sheet, &mut columns, decimal, answers, warnings)?;
    let is_known_content =
        |column: &Column| column.signal().is_some() || sheet.known.model.is_some() && column.name.role == Role::Note;
    if !columns.iter().any(is_known_content) {
        if (0..columns.len()).all(|index| sheet.numbers(index, decimal).is_empty()) {
            refuse!("None of the table's columns holds numbers.");
        }
        let names: Vec<_> =
            sheet.header.iter().filter(|name| !name.is_empty()).take(8).map(|name| excerpt(name)).collect();
        let text = match names.is_empty() {
            true => "The columns have no names, so it is not clear what they hold.".into(),
            false => format!("None of the columns ({}) is named as a signal that Tactus knows.", names.join(", ")),
        };
        return Err(Topic::Columns.ask(text).into());
    }

    for (index, column) in columns.iter_mut().enumerate() {
        let is_numeric = || sheet.column(index).next().is_some() && sheet.column(index).take(50).all(is_number);
        if column.name.role == Role::Unknown && is_numeric() {
            column.name.role = Role::of(Signal::Other);
        }
    }
    Ok(columns)
}

/// Where no column is named as a signal: the wave that the title names, intervals, beat times or acceleration.
fn find_plain_meaning(sheet: &Sheet, columns: &mut [Column], decimal: Decimal, answers: &Answers) {
    let numbers = |index: usize| sheet.numbers(index, decimal);
    let is_headless = sheet.header.iter().all(String::is_empty);
    let is_time = |index: usize| {
        let is_stamped = sheet.column(index).next().is_some_and(|cell| Stamp::parse(cell).is_some());
        let is_rising = || numbers(index).len() > 2 && numbers(index).is_sorted();
        columns[index].name.role == Role::Time || is_stamped || is_headless && is_rising()
    };
    let first = usize::from(columns.len() > 1 && is_time(0));
    let rest: Vec<_> = (first..columns.len()).filter(|&index| !numbers(index).is_empty()).collect();
    let is_generic = |index: usize| {
        let words = words(&columns[index].label);
        words.iter().all(|word| has("sample samples value values data signal raw amplitude voltage adc mv uv v", word))
    };
    // Intervals have no rate.
    let has_rate = sheet.known.rate_hz.is_some() || answers.contains_key(&Topic::Rate);
    let roles = match rest[..] {
        [only] if columns.len() == 1 && !has_rate && are_intervals(&numbers(only)) => {
            vec![Role::of(Signal::BeatInterval)]
        }
        [only] if columns.len() == 1 && beat_spacing(&numbers(only)).is_some() => vec![Role::BeatTime],
        [only] if first == 1 && is_headless && are_steps_of(&numbers(only), &numbers(0)) => {
            vec![Role::of(Signal::BeatInterval)]
        }
        [only] if is_generic(only) && !are_intervals(&numbers(only)) => {
            sheet.known.titled.map(Role::of).into_iter().collect()
        }
        [x, y, z, ..] if is_headless && holds_gravity(&vectors_in(sheet, [x, y, z], decimal)) => {
            (0..3).map(|axis| Role::Value { signal: Signal::Acceleration, axis }).collect()
        }
        _ => Vec::new(),
    };
    if !roles.is_empty() && first == 1 {
        columns[0].name.role = Role::Time;
    }
    for (&index, role) in rest.iter().zip(roles) {
        let column = &mut columns[index];
        (column.name.role, column.name.unit) = (role, column.name.unit.filter(|unit| *unit != "samples"));
        column.label.clear();
    }
}

/// Whether each value is the time from one row to the next, in the same unit or in a thousandth of it.
fn are_steps_of(values: &[f64], times: &[f64]) -> bool {
    let agree = |factor: f64, side: usize| {
        let pairs = times.windows(2).zip(values.windows(2));
        let agreeing =
            pairs.filter(|(times, values)| ((times[1] - times[0]) * factor / values[side] - 1.0).abs() < 0.005);
        10 * agreeing.count() > 8 * values.len()
    };
    values.len() > 8
        && are_intervals(values)
        && [1.0, 1000.0].into_iter().any(|factor| agree(factor, 0) || agree(factor, 1))
}

/// Whether three nameless columns are about 1 g long, in g or m/s², in a way that three other signals would not be.
fn holds_gravity(vectors: &[[f64; 3]]) -> bool {
    let lengths: Vec<_> = vectors.iter().map(length).collect();
    let (Some(low), Some(high)) = (quantile(&lengths, 0.35), quantile(&lengths, 0.65)) else { return false };
    let is_near = |g: f64| low > 0.8 * g && high < 1.3 * g;
    vectors.len() >= 20 && (is_near(1.0) || is_near(9.81)) && vectors.iter().flatten().any(|axis| axis.fract() != 0.0)
}

/// Beat times become the intervals between them. Whole numbers may count samples, which takes the rate to know.
fn take_beat_times(
    sheet: &Sheet,
    columns: &mut [Column],
    decimal: Decimal,
    answers: &Answers,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let has_others = columns.iter().any(Column::is_analysed);
    for (index, column) in columns.iter_mut().enumerate().filter(|(_, column)| column.name.role == Role::BeatTime) {
        let Some(spacing) = beat_spacing(&sheet.numbers(index, decimal)).filter(|_| !has_others) else {
            column.name.role = Role::Unknown;
            continue;
        };
        let rate_hz = answers.get(&Topic::Rate).map(|rate| parse_rate(rate)).transpose()?.or(sheet.known.rate_hz);
        let stated = Topic::IntervalUnit.chosen(answers)?.or(column.name.unit).filter(|unit| *unit != "samples");
        let unit = match (stated, rate_hz) {
            (Some(unit), _) => unit,
            _ if spacing < 3.0 => "s",
            (_, Some(rate_hz)) => {
                column.scale = 1.0 / crate::limits::check_rate(rate_hz)?;
                "s"
            }
            _ if (600.0..1500.0).contains(&spacing) && column.name.unit.is_none() => {
                warnings
                    .push("The beats' times are taken as milliseconds. If they count samples, give the rate.".into());
                "ms"
            }
            _ => {
                return Err(Topic::Rate
                    .ask("The beats seem to be given by sample number, at an unknown rate.".into())
                    .into());
            }
        };
        (column.name.role, column.name.unit) = (Role::of(Signal::BeatInterval), Some(unit));
        column.is_running_total = true;
    }
    Ok(())
}

pub(super) fn settle_units(sheet: &Sheet, columns: &mut [Column], decimal: Decimal, answers: &Answers) -> Result<()> {
    for index in 0..columns.len() {
        let column = &mut columns[index];
        let suits = |unit: &&str| column.signal().is_some_and(|signal| conversion(signal, Some(unit)).is_some());
        column.name.unit = column.name.unit.or(sheet.known.unit.filter(suits));
        if !column.is_running_total && sheet.known.calibrations.iter().all(|known| known.0 != index) {
            columns[index].name.unit = settle_unit(sheet, columns, index, decimal, answers)?;
        }
    }
    shorten_labels(columns);
    Ok(())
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

/// What every name starts with, up to a mark, as a device's name does.
fn shared_prefix(header: &[String]) -> &str {
    let first = header.first().filter(|_| header.len() > 1).map_or("", String::as_str);
    let ends = first.match_indices(['_', '.', ' ', ':', '/', '-']).map(|(at, _)| &first[..=at]);
    ends.take_while(|prefix| header.iter().all(|name| name.starts_with(prefix))).last().unwrap_or_default()
}

/// A name that is not known whole may be without the shared prefix, or without its first dotted parts.
fn named(text: &str, prefix: &str, site: Site) -> Column {
    let cuts = [0, prefix.len()].into_iter().chain(text.match_indices(['.', '/']).map(|(at, _)| at + 1).take(8));
    let is_known = |cut: &usize| {
        let is_harmless = || !words(&text[..*cut]).iter().any(|word| has(OTHER_SENSORS, word));
        let is_word = text[*cut..].starts_with(char::is_alphabetic) && !text[..*cut].contains(['(', '[']);
        let role = Name::of_column(&text[*cut..]).role;
        let is_unit = parse_unit(&text[*cut..]).is_some_and(|unit| unit != "bpm");
        role != Role::Unknown && (*cut == 0 || is_word && !is_unit && role != Role::Ignored && is_harmless())
    };
    let mut name = Name::of_column(&text[cuts.clone().find(is_known).unwrap_or(0)..]);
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
        Signal::Acceleration if column.lacks_gravity => return Ok(stated),
        Signal::Acceleration => {
            let lengths: Vec<_> = vectors(sheet, columns, column.name.site, decimal).iter().map(length).collect();
            let Some(usual) = quantile(&lengths, 0.5) else { return Ok(stated) };
            (usual, USUAL_ACCELERATION_MG, &["mg", "g", "mps2"])
        }
        _ if stated == Some("1024ths") => return Ok(stated),
        _ => {
            let beats: Vec<_> = values.into_iter().filter(|value| *value > 0.0).collect();
            (quantile(&beats, 0.5).unwrap_or(median), USUAL_INTERVAL_MS, &["ms", "s"])
        }
    };
    let fits = |unit: &&str| conversion(signal, Some(unit)).is_some_and(|(scale, _)| usual.contains(&(size * scale)));
    let label = if column.label.is_empty() { signal.name().into() } else { excerpt(&column.label) };
    match (stated, units.iter().copied().find(fits)) {
        (None, Some(unit)) => Ok(Some(unit)),
        (Some(stated), Some(unit)) if stated != unit => {
            Err(topic.ask(format!("\"{label}\" is headed {stated}, but its values look like {unit}.")).into())
        }
        (_, None) if signal == Signal::Acceleration && !is_near_gravity(size, stated) => {
            let text = format!("The size of \"{label}\" is not that of gravity in any unit that Tactus knows.");
            Err(Question { fallback: Some("raw".into()), ..topic.ask(text) }.into())
        }
        (Some(_), _) if conversion(signal, stated).is_some() => Ok(stated),
        _ => {
            let fallback = (signal == Signal::Ecg).then(|| "raw".into());
            Err(Question { fallback, ..topic.ask(format!("The file does not give the unit of \"{label}\".")) }.into())
        }
    }
}

/// Wider than the usual size, for a unit that the file states.
fn is_near_gravity(size: f64, unit: Option<&str>) -> bool {
    conversion(Signal::Acceleration, unit).is_some_and(|(scale, _)| (500.0..5000.0).contains(&(size * scale)))
}

pub(super) fn length(vector: &[f64; 3]) -> f64 {
    vector.iter().map(|axis| axis * axis).sum::<f64>().sqrt()
}

/// The first rows' acceleration at a site.
pub(super) fn vectors(sheet: &Sheet, columns: &[Column], site: Site, decimal: Decimal) -> Vec<[f64; 3]> {
    let column = |axis| {
        let role = Role::Value { signal: Signal::Acceleration, axis };
        columns.iter().position(|column| column.name.role == role && column.name.site == site)
    };
    let [Some(x), Some(y), Some(z)] = [0, 1, 2].map(column) else { return Vec::new() };
    vectors_in(sheet, [x, y, z], decimal)
}

/// Without the rows of zeros that stand for no sample.
fn vectors_in(sheet: &Sheet, axes: [usize; 3], decimal: Decimal) -> Vec<[f64; 3]> {
    let vector = |row: &Vec<String>| {
        let [x, y, z] = axes.map(|column| decimal.parse(row.get(column)?));
        Some([x?, y?, z?]).filter(|vector| *vector != [0.0; 3])
    };
    sheet.rows.iter().filter_map(vector).collect()
}
