//! Workouts in XML: Garmin's TCX, and GPX with Garmin's extension for heart rate. Positions are not read.

use crate::Answers;
use crate::calendar::{DateOrder, parse_start};
use crate::error::Result;
use crate::read::files::Files;
use crate::read::formats::Format;
use crate::read::readings::Readings;
use crate::read::xml::{Node, Xml};
use crate::read::{CUT_OFF, Part};
use tactus_record::{Signal, Site, Start, WallTime};

pub(in crate::read) const FORMAT: Format = Format {
    extensions: &["tcx", "gpx"],
    recognises: |probe| probe.mentions("TrainingCenterDatabase") || probe.mentions("<gpx"),
    open,
};

/// An element inside a point, its signal, and the factor to that signal's unit.
const VALUES: [(&str, Signal, f64); 6] = [
    ("Value", Signal::HeartRate, 1.0),
    ("hr", Signal::HeartRate, 1.0),
    ("Cadence", Signal::Cadence, 1.0),
    ("RunCadence", Signal::Cadence, 2.0),
    ("Speed", Signal::Speed, 1.0),
    ("DistanceMeters", Signal::Distance, 1.0),
];

fn open(files: &Files, name: &str, _: &Answers) -> Result<Part> {
    let (mut readings, mut model, mut is_running) = (Readings::default(), "TCX", false);
    let (mut moment, mut values, mut first) = (Start::default(), Vec::new(), None);
    let is_whole = Xml::new(files.stream(name)?, "<")?.walk(&mut |node| {
        match node {
            Node::Open(tag) => match tag.name() {
                "gpx" => model = "GPX",
                "Activity" => is_running = tag.get("Sport").is_some_and(|sport| sport == "Running"),
                "Trackpoint" | "trkpt" => (moment, values) = Default::default(),
                _ => {}
            },
            Node::Close("Time" | "time", text) => moment = parse_start(text, DateOrder::Ymd),
            Node::Close("Trackpoint" | "trkpt", _) => {
                let Some(time) = moment.time else { return Ok(()) };
                first.get_or_insert(moment);
                for (signal, value) in values.drain(..) {
                    readings.push(signal, time.since_s(WallTime::default()), value)?;
                }
            }
            Node::Close(element, text) => {
                let known = VALUES.iter().find(|known| known.0 == element).filter(|_| values.len() < VALUES.len());
                if let Some((&(_, signal, factor), value)) = known.zip(text.trim().parse::<f64>().ok()) {
                    // A runner's cadence counts one foot, whichever element holds it.
                    values.push((signal, value * if is_running && signal == Signal::Cadence { 2.0 } else { factor }));
                }
            }
        }
        Ok(())
    })?;
    readings.warnings.extend((!is_whole).then(|| CUT_OFF.into()));
    readings.take_differences(Signal::Distance);
    readings.into_part(model, Site::Unknown, first.and_then(|first| first.utc_offset_min))
}
