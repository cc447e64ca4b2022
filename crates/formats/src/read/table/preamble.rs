//! What a table's title lines, comments and name say about it.

use super::cells::is_number;
use super::sheet::Sheet;
use crate::Answers;
use crate::calendar::{DateOrder, Stamp, evident_order, is_date, parse_date, parse_offset_min, parse_start};
use crate::calendar::{set_zone, start_at};
use crate::error::{Result, excerpt};
use crate::read::files::base_name;
use crate::read::names::{Name, Role, has, parse_unit, words};
use tactus_record::{Signal, Start};

/// The first number in `text`, with either decimal mark.
pub(super) fn first_number(text: &str) -> Option<f64> {
    let digits = text.trim_start_matches(|c: char| !c.is_ascii_digit());
    let number = digits.split(|c: char| !matches!(c, '0'..='9' | '.' | ',')).next()?.trim_end_matches(['.', ',']);
    number.replace(',', ".").parse().ok()
}

/// Takes the rate, the start, the unit and the columns' names from the lines above the rows.
pub(super) fn apply(sheet: &mut Sheet, name: &str, lines: &[String], answers: &Answers) -> Result<()> {
    let settings = settings(sheet, lines);
    let setting = |keys: &str| settings.iter().find(|(key, _)| has(keys, key)).map(|(_, value)| value.as_str());
    let period_s =
        setting("samplingintervalms sampleintervalms samplingperiodms").and_then(first_number).map(|ms| ms / 1e3);
    let is_rate = |line: &&String| line.contains(|c: char| c.is_ascii_digit());
    sheet.known.rate_hz = (lines.iter().filter(is_rate).find_map(|line| stated_rate_hz(line)))
        .or_else(|| setting("fs fshz sfreq srate rate ratehz frequency frequencyhz").and_then(first_number))
        .or(period_s.map(|period_s| 1.0 / period_s));
    sheet.known.unit = setting("unit units").and_then(parse_unit);
    if let Some(labels) =
        setting("labels columns channels signal signals").filter(|_| sheet.header.iter().all(String::is_empty))
    {
        let labels: Vec<_> = labels.split([',', ';', '\t']).map(|label| label.trim().to_owned()).collect();
        if labels.len() == sheet.header.len() && !labels.iter().any(|label| is_number(label)) {
            sheet.header = labels;
        }
    }
    let titles = lines.iter().map(String::as_str).chain([base_name(name)]);
    let mut mentioned: Vec<_> = titles.flat_map(words).filter_map(|word| wave_named(&word)).collect();
    mentioned.dedup();
    sheet.known.titled = mentioned.first().copied().filter(|_| mentioned.len() == 1);

    sheet.known.start = start_in_name(name).unwrap_or_default();
    let date = setting("date startdate recordingdate recordeddate daterecorded measurementdate datum");
    let time =
        setting("start starttime startdatetime starttimestamp started startedat recordingstart recorded recordedat")
            .or_else(|| setting("time datetime timestamp begin beginn startzeit"));
    let stated = match (date, time) {
        (Some(date), Some(time)) if is_date(date) && Stamp::parse(time).is_some_and(|time| time.date.is_empty()) => {
            Some(format!("{date} {time}"))
        }
        _ => time.into_iter().chain(date).find(|text| text.contains(|c: char| c.is_ascii_digit())).map(String::from),
    };
    if let Some(stated) = stated {
        take_start(sheet, &stated, answers)?;
    }
    if let Some(offset_min) = setting("timezone zone utcoffset").and_then(parse_offset_min) {
        set_zone(&mut sheet.known.start, offset_min);
    }
    sheet.known.start.simulated = lines.iter().any(|line| line.contains(crate::marks::SIMULATED));
    Ok(())
}

fn wave_named(word: &str) -> Option<Signal> {
    [Signal::Ecg, Signal::Ppg].into_iter().find(|signal| {
        word != "green"
            && word.len() > 2
            && !crate::read::is_lead(word)
            && Name::of_column(word).role == Role::of(*signal)
    })
}

/// Makes `text` the start, or else notes why it cannot be.
pub(super) fn take_start(sheet: &mut Sheet, text: &str, answers: &Answers) -> Result<()> {
    let (known, stamp) = (&mut sheet.known, Stamp::parse(text));
    let date = stamp.as_ref().map_or(text, |stamp| &stamp.date);
    let order = super::clock::chosen_order(answers)?.or(known.date_order).or_else(|| evident_order(&[date]));
    let unix_s =
        text.parse::<f64>().ok().and_then(|number| super::clock::unix_unit_s(number).map(|unit_s| number * unit_s));
    let start = match (unix_s, order) {
        (Some(unix_s), _) => start_at(unix_s, Some(0)),
        (_, Some(order)) => parse_start(text, order),
        _ => Start::default(),
    };
    known.midnight_s = order.and_then(|order| parse_date(date, order));
    known.start = if start.time.is_some() { start } else { known.start };
    let fault = if order.is_none() { "could have its day or its month first" } else { "is not a whole date and time" };
    known.unread_start =
        Some(format!("The file's start, \"{}\", {fault}, so the recording is undated.", excerpt(text)));
    Ok(())
}

/// Names, in lower case and without spaces or signs, and their values: side by side on a line, or on two lines.
fn settings(sheet: &Sheet, lines: &[String]) -> Vec<(String, String)> {
    let lines: Vec<_> = lines.iter().map(|line| line.trim_start_matches(['#', '%', '/', ' ', '"'])).collect();
    let tidy = |(key, value): (&str, &str)| {
        (words(key).concat(), value.trim_matches([' ', '=', ':', ',', ';', '\t', '"']).to_owned())
    };
    let mut settings = Vec::new();
    for pair in lines.windows(2) {
        let (names, values) = (sheet.separator.cells(pair[0]), sheet.separator.cells(pair[1]));
        if names.len() > 2 && !pair[0].contains([':', '=']) {
            settings.extend(names.iter().zip(&values).map(|(name, value)| tidy((name, value))));
        }
    }
    settings.extend(lines.iter().filter_map(|line| line.split_once([':', '=', ',', ';', '\t'])).map(tidy));
    settings.retain(|(_, value)| !value.is_empty());
    settings
}

/// From a line such as "Sampling rate: 250 Hz" or "fs=250".
fn stated_rate_hz(line: &str) -> Option<f64> {
    let line = line.to_lowercase().replace('_', " ");
    let names =
        ["sample rate", "sampling rate", "samplerate", "samplingrate", "sampling frequency", "sample frequency"];
    let others = ["measurement frequency", "sampled at", "fs=", "fs ="];
    let rest = names.iter().chain(&others).find_map(|name| Some(line.split_once(name)?.1))?;
    first_number(rest).map(|rate| if rest.contains("khz") { rate * 1000.0 } else { rate })
}

/// Elite HRV and others name a file by its start, as in "2017-06-29 14-36-38.txt".
fn start_in_name(name: &str) -> Option<Start> {
    let name = base_name(name);
    (0..name.len()).find_map(|at| {
        let (date, time) = (name.get(at..at + 10)?, name.get(at + 11..at + 19)?.replace(['-', '.', '_'], ":"));
        let is_spelled_out = date.get(4..5) == Some("-") && time.matches(':').count() == 2;
        Some(parse_start(&format!("{date} {time}"), DateOrder::Ymd))
            .filter(|start| is_spelled_out && start.time.is_some())
    })
}
