//! Apple Health's `export.xml`. Its ECGs are tables beside it, and are recordings of their own.

use super::{Fact, Kind, Maker, Moment, Sink};
use crate::calendar::DateOrder;
use crate::error::Result;
use crate::read::CUT_OFF;
use crate::read::files::Files;
use crate::read::xml::{Node, Tag, Xml};
use tactus_record::Signal;

pub(super) const MAKER: Maker = Maker {
    name: "Apple Health",
    is_one_file: true,
    is_beside: |path| path.ends_with(".gpx") || path.ends_with(".xml"),
    may_hold: |name| name.ends_with(".xml"),
    recognises: |probe| probe.mentions("<!DOCTYPE HealthData") || probe.mentions(ROOT),
    read,
};

const ROOT: &str = "<HealthData";
/// Each record's type, after `HKQuantityTypeIdentifier` or `HKCategoryTypeIdentifier`.
const TYPES: [(&str, Kind); 9] = [
    ("HeartRate", Kind::Reading(Signal::HeartRate)),
    ("StepCount", Kind::Reading(Signal::Steps)),
    ("OxygenSaturation", Kind::Reading(Signal::Spo2)),
    ("BodyTemperature", Kind::Reading(Signal::BodyTemperature)),
    ("AppleSleepingWristTemperature", Kind::Reading(Signal::SkinTemperature)),
    ("RestingHeartRate", Kind::RestingBpm),
    ("BloodPressureSystolic", Kind::Systolic),
    ("BloodPressureDiastolic", Kind::Diastolic),
    ("SleepAnalysis", Kind::Asleep),
];

fn read(files: &Files, name: &str, sink: &mut Sink) -> Result<()> {
    let (mut sources, mut count) = (Vec::new(), 0usize);
    let is_whole = Xml::new(files.stream(name)?, ROOT)?.walk(&mut |node| {
        count += 1;
        if count.is_multiple_of(8192) {
            (sink.progress)();
        }
        // Records inside a correlation are repeated outside it.
        if let Node::Open(tag) = node
            && (tag.depth, tag.name()) == (2, "Record")
            && let Some(kind) = kind_of(&tag)
            && (sink.wants_heart_rate || kind != Kind::Reading(Signal::HeartRate))
        {
            sink.push(fact(&tag, kind, &mut sources))?;
        }
        Ok(())
    })?;
    if !is_whole {
        sink.warn(CUT_OFF);
    }
    Ok(())
}

fn kind_of(record: &Tag) -> Option<Kind> {
    let name = record.get("type")?;
    let (_, name) = name.split_once("TypeIdentifier")?;
    let (_, kind) = TYPES.into_iter().find(|known| known.0 == name)?;
    (kind != Kind::Asleep || record.get("value")?.contains("Asleep")).then_some(kind)
}

fn fact(record: &Tag, kind: Kind, sources: &mut Vec<String>) -> Option<Fact> {
    let moment = |name| Moment::parse(&record.get(name)?, DateOrder::Ymd, false);
    let at = moment("startDate")?;
    let length_s = moment("endDate").map_or(0.0, |end| (end.unix_s - at.unix_s).max(0.0));
    let number = || record.get("value")?.replace(',', ".").parse::<f64>().ok();
    let value = match (kind, record.get("unit").as_deref()) {
        (Kind::Asleep, _) => length_s,
        (Kind::Reading(Signal::Spo2), _) => number().map(|share| if share <= 1.0 { share * 100.0 } else { share })?,
        (_, Some("degF")) => (number()? - 32.0) / 1.8,
        (_, Some("count/s")) => number()? * 60.0,
        (_, Some("kPa")) => number()? * 7.500_62,
        _ => number()?,
    };
    let name = record.get("sourceName").unwrap_or_default();
    let source = sources.iter().position(|known| *known == name).unwrap_or(sources.len());
    if source == sources.len() && source < usize::from(u8::MAX) {
        sources.push(name.into());
    }
    Some(Fact { kind, at, length_s, value, source: source as u8 })
}
