//! A column's name is only a hint. These checks make sure that its values agree with it.

use super::bare::{USUAL_INTERVAL_MS, are_intervals, beat_spacing};
use super::cells::Decimal;
use super::columns::{length, vectors};
use super::sheet::Sheet;
use crate::error::{Result, excerpt, refuse};
use crate::read::layout::Column;
use crate::read::names::{Role, conversion, has, is_interval, is_reading, words};
use crate::read::quantile;
use crate::{Answers, Topic};
use tactus_record::Signal;

/// No device reports its heart rate this often, though a table of waves may repeat it on every row.
const WAVE_RATE_HZ: f64 = 12.0;

/// Keeps a column, but as a signal that is not analysed.
fn set_aside(column: &mut Column, why: &str, warnings: &mut Vec<String>) {
    column.name.role = Role::of(Signal::Other);
    warnings.push(format!("\"{}\" is kept but not analysed: {why}.", excerpt(&column.label)));
}

fn take_as_pulse_wave(column: &mut Column, warnings: &mut Vec<String>) {
    (column.name.role, column.name.unit) = (Role::of(Signal::Ppg), None);
    let label = excerpt(&column.label);
    warnings.push(format!("\"{label}\" holds a wave, not a heart rate. It is read as a pulse wave."));
}

/// How often the values go from their lowest quarter to their highest.
fn swings(values: &[f64]) -> usize {
    let (Some(low), Some(high)) = (quantile(values, 0.25), quantile(values, 0.75)) else { return 0 };
    let sides = values.iter().filter(|value| !(low..=high).contains(value)).map(|value| *value > high);
    sides.collect::<Vec<_>>().windows(2).filter(|pair| !pair[0] && pair[1]).count()
}

fn changes(values: &[f64]) -> usize {
    values.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// What can be told from the values alone. `is_named` is set when the user has said what the columns are.
pub(super) fn check_values(column: &mut Column, values: &[f64], is_named: bool, warnings: &mut Vec<String>) {
    let Some(signal) = column.signal() else { return };
    let real: Vec<_> =
        values.iter().copied().filter(|value| ![0.0, -1.0, 255.0, 511.0, 65_535.0].contains(value)).collect();
    let [Some(low), Some(median), Some(high)] = [0.1, 0.5, 0.9].map(|fraction| quantile(&real, fraction)) else {
        return;
    };
    let falls = values.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let is_rising = values.is_sorted() && changes(values) >= 8;
    match signal {
        // A counter may start again each day.
        Signal::Steps | Signal::Distance if changes(values) >= 8 + 12 * falls => column.is_running_total = true,
        Signal::Spo2 if high <= 1.0 && low > 0.5 => column.scale *= 100.0,
        _ if is_named => {}
        Signal::HeartRate if low < 10.0 || high > 300.0 => match swings(values) {
            _ if are_intervals(&real) => set_aside(column, "its values look like beat intervals, not a rate", warnings),
            count if count >= 3 && values.len() >= 8 * count => take_as_pulse_wave(column, warnings),
            _ if !(10.0..=300.0).contains(&median) => set_aside(column, "its values are not heart rates", warnings),
            _ => {}
        },
        Signal::Spo2 if !(30.0..=100.5).contains(&median) && median != 127.0 => {
            set_aside(column, "its values are not percentages", warnings);
        }
        _ if is_interval(signal)
            && values.len() > 20
            && is_rising
            && beat_spacing(values).is_some()
            && !are_intervals(values) =>
        {
            column.name.role = Role::BeatTime;
        }
        _ if is_interval(signal) && column.name.unit.is_none() && (4.0..80.0).contains(&median) => {
            set_aside(column, "its values look like a breathing rate, not beat intervals", warnings);
        }
        _ => {}
    }
}

/// What can be told once the first rows have their times. Says whether a column has become another signal.
pub(super) fn check_against_times(
    sheet: &Sheet,
    columns: &mut [Column],
    decimal: Decimal,
    times_s: &[Option<f64>],
    answers: &Answers,
    warnings: &mut Vec<String>,
) -> Result<bool> {
    let known_s: Vec<_> = times_s.iter().flatten().collect();
    let Some(span_s) = known_s.last().zip(known_s.first()).map(|(last, first)| *last - *first) else {
        return Ok(false);
    };
    if span_s <= 0.0 {
        return Ok(false);
    }
    let (rate_hz, mut has_changed) = ((known_s.len() - 1) as f64 / span_s, false);
    check_summaries(sheet, columns, rate_hz)?;
    for index in 0..columns.len() {
        let values = || sheet.numbers(index, decimal);
        match columns[index].name.role {
            Role::Value { signal: Signal::HeartRate, .. } if !answers.contains_key(&Topic::Columns) => {
                let values = values();
                let is_busy = changes(&values) as f64 > WAVE_RATE_HZ * span_s;
                let spread = quantile(&values, 0.9).zip(quantile(&values, 0.1)).map_or(0.0, |(high, low)| high - low);
                if is_busy && spread > 10.0 && swings(&values) as f64 > 0.4 * span_s {
                    take_as_pulse_wave(&mut columns[index], warnings);
                    has_changed = true;
                }
            }
            Role::Value { signal, .. } if is_interval(signal) && !columns[index].is_running_total => {
                let values: Vec<_> = values().into_iter().filter(|value| is_reading(signal, *value)).collect();
                let most_beats = span_s * 1000.0 / USUAL_INTERVAL_MS.start;
                if values.len() as f64 > 2.0 * most_beats + 20.0 {
                    set_aside(&mut columns[index], "it has more values than there can have been beats", warnings);
                }
            }
            Role::Value { signal: Signal::Acceleration, axis: 0 } => {
                let site = columns[index].name.site;
                let answer = Topic::AccelerationUnit.chosen(answers)?;
                let scale =
                    conversion(Signal::Acceleration, answer.or(columns[index].name.unit)).map(|(scale, _)| scale);
                if lacks_gravity(&vectors(sheet, columns, site, decimal), rate_hz, scale) {
                    if scale.is_none() && answer.is_none() {
                        let text = "The x, y and z hold no gravity, so their unit cannot be told from their size.";
                        let question = Topic::AccelerationUnit.ask(text.into());
                        return Err(crate::Question { fallback: Some("raw".into()), ..question }.into());
                    }
                    let is_axis = |column: &&mut Column| {
                        column.signal() == Some(Signal::Acceleration) && column.name.site == site
                    };
                    for column in columns.iter_mut().filter(is_axis) {
                        match scale {
                            Some(_) => column.lacks_gravity = true,
                            None => column.name.role = Role::of(Signal::Other),
                        }
                    }
                    let left = if scale.is_some() {
                        "they give steps but no posture"
                    } else {
                        "without a unit they are not analysed"
                    };
                    warnings.push(format!("The x, y and z hold no gravity, so {left}."));
                }
            }
            _ => {}
        }
    }
    Ok(has_changed)
}

/// Over two seconds a body's own acceleration cancels, and gravity is what is left. On a runner's wrist that can be
/// under half of the usual length.
fn lacks_gravity(vectors: &[[f64; 3]], rate_hz: f64, scale_mg: Option<f64>) -> bool {
    let Some(usual) = quantile(&vectors.iter().map(length).collect::<Vec<_>>(), 0.5) else { return false };
    let mean =
        |run: &[[f64; 3]]| [0, 1, 2].map(|axis| run.iter().map(|vector| vector[axis]).sum::<f64>() / run.len() as f64);
    let steady: Vec<_> =
        vectors.chunks_exact(((2.0 * rate_hz) as usize).max(1)).map(|run| length(&mean(run))).collect();
    // Too small to be gravity in any unit.
    let is_faint = usual < 0.5 && scale_mg.is_none_or(|scale| usual * scale < 500.0);
    is_faint || quantile(&steady, 0.5).is_some_and(|steady| steady < 0.25 * usual)
}

/// Apps export one row of results for each measurement, with a heart rate among them.
fn check_summaries(sheet: &Sheet, columns: &[Column], rate_hz: f64) -> Result<()> {
    let is_result = |name: &&String| has("rmssd lnrmssd sdnn pnn50 nn50 sdsd", &words(name).concat());
    let has_beats = columns.iter().filter_map(Column::signal).any(is_interval);
    if rate_hz < 1.0 / 3600.0 && !has_beats && sheet.header.iter().any(|name| is_result(&name)) {
        refuse!("Each row is a summary of one measurement, without its beats. Export the beat intervals instead.");
    }
    Ok(())
}
