//! Which files belong to a WFDB record, and what opening each of them gives.

use super::annotations::{self, Annotations};
use super::header::Header;
use crate::error::{Result, refuse};
use crate::read::Part;
use crate::read::files::{Files, base_name};
use crate::read::formats::{Format, Probe};
use crate::read::import::split_extension;
use crate::{Answers, Topic};
use std::collections::HashSet;
use tactus_record::{Item, Site, Start};

pub(in crate::read) const FORMAT: Format = Format { extensions: &["hea", "atr"], recognises, open };

const SIGNAL_EXTENSIONS: [&str; 2] = ["dat", "mat"];

fn header_of(name: &str) -> String {
    format!("{}.hea", split_extension(name).0)
}

fn is_annotation(name: &str) -> bool {
    annotations::EXTENSIONS.contains(&&*split_extension(name).1)
}

fn recognises(probe: &Probe) -> bool {
    let has_header = || probe.files.afresh().stream(&header_of(probe.name)).is_ok();
    let is_binary =
        annotations::could_be(&probe.head) && probe.foreign().is_none() && !crate::read::text::is_wide(&probe.head);
    match &*probe.extension {
        "hea" => true,
        extension if SIGNAL_EXTENSIONS.contains(&extension) => is_binary || has_header(),
        "atr" | "qrs" => is_binary || has_header(),
        _ => is_annotation(probe.name) && is_binary && has_header(),
    }
}

fn open(files: &Files, name: &str, answers: &Answers) -> Result<Part> {
    let header = if split_extension(name).1 == "hea" { name.into() } else { header_of(name) };
    let has_header = header == name || files.stream(&header).is_ok();
    match (is_annotation(name), has_header) {
        (true, _) => beats(files, name, has_header.then_some(&header), answers),
        (false, true) => super::open(files, &header, answers),
        (false, false) => {
            refuse!("This may be a WFDB signal file, but {} is not with it. Open the two together.", base_name(&header))
        }
    }
}

/// An annotation file's beats as intervals, with its texts as notes.
fn beats(files: &Files, name: &str, header: Option<&String>, answers: &Answers) -> Result<Part> {
    let header = header.map(|header| Header::read(files.stream(header)?)).transpose()?;
    let found = Annotations::read(files.stream(name)?)?;
    let given = answers.get(&Topic::Rate).map(|rate| crate::read::table::parse_rate(rate)).transpose()?;
    let Some(rate_hz) = found.rate_hz.or(given).or(header.as_ref().map(|header| header.frame_rate_hz)) else {
        return Err(Topic::Rate
            .ask("These WFDB annotations count samples, and their header is not here.".into())
            .into());
    };
    let mut part = found.intervals(rate_hz)?.into_part("WFDB annotation", Site::Unknown, None)?;
    part.start = header.map_or(Start::default(), |header| header.start);
    part.opening.extend(found.notes(rate_hz));
    Ok(part)
}

/// A record with its annotations' texts as notes. Their beats are used only when there is no signal to find them in.
pub(in crate::read) fn open_annotated(files: &Files, name: &str, others: &[String], answers: &Answers) -> Result<Part> {
    let header = Header::read(files.stream(name)?)?;
    let is_there = |file: &String| files.companion(name, file).is_ok();
    if header.segments.is_empty() && !header.signals.iter().any(|line| is_there(&line.file)) {
        let mut part = beats(files, &others[0], Some(&name.into()), answers)?;
        let unsigned = "The record's signal files are not here, so only its annotations are read.";
        part.opening.extend((!header.signals.is_empty()).then(|| Item::Warning(unsigned.into())));
        return Ok(part);
    }
    let mut part = super::open(files, name, answers)?;
    for other in others {
        match files.stream(other).and_then(Annotations::read) {
            Ok(found) => part.opening.extend(found.notes(header.frame_rate_hz)),
            Err(cause) => part.opening.push(Item::Warning(format!("{} is left out. {cause}", base_name(other)))),
        }
    }
    Ok(part)
}

/// Each header among the names followed by its annotation files, and the names that belong to no record.
pub(in crate::read) fn records(files: &Files, names: &[String]) -> (Vec<Vec<String>>, Vec<String>) {
    let key = |name: &str| name.to_lowercase().trim_end_matches(".gz").to_owned();
    let annotations: Vec<_> =
        names.iter().filter(|name| is_annotation(name)).map(|name| (key(&header_of(name)), name)).collect();
    let (mut records, mut claimed) = (Vec::new(), HashSet::new());
    for name in names.iter().filter(|name| split_extension(name).1 == "hea") {
        let (folder, stem) = (&name[..name.len() - base_name(name).len()], base_name(split_extension(name).0));
        let mut own: Vec<_> = SIGNAL_EXTENSIONS.map(|extension| format!("{stem}.{extension}")).into();
        if let Ok(header) = files.stream(name).and_then(Header::read) {
            own.extend(header.segments.iter().map(|(segment, _)| format!("{segment}.hea")));
            own.extend(header.signals.iter().map(|line| base_name(&line.file).into()));
        }
        let header = key(name);
        let own: Vec<_> =
            own.iter().map(|file| key(&format!("{folder}{file}"))).filter(|path| *path != header).collect();
        let marks = annotations.iter().filter(|(of, file)| *of == header && !own.contains(&key(file)));
        let record: Vec<_> = [name].into_iter().chain(marks.map(|(_, file)| *file)).cloned().collect();
        claimed.extend(own.into_iter().chain(record[1..].iter().map(|file| key(file))));
        records.push(record);
    }
    records.retain(|record| !claimed.contains(&key(&record[0])));
    let is_free = |name: &&String| split_extension(name).1 != "hea" && !claimed.contains(&key(name));
    (records, names.iter().filter(is_free).cloned().collect())
}
