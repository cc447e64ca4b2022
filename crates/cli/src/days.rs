//! `tactus days`.

use crate::input;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use tactus_formats::Day;

const HEADER: &str = "date,source,steps,resting_bpm,asleep_s,spo2_percent,body_temperature_c,skin_temperature_c,\
                      systolic_mmhg,diastolic_mmhg";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// An export of Apple Health, Fitbit, Samsung Health or Withings: its archive, its folder or its files
    #[arg(required = true, value_name = "EXPORT")]
    files: Vec<PathBuf>,
    /// The wearer's hours ahead of UTC, for an export that does not say
    #[arg(long, value_name = "HOURS", default_value_t = 0.0, allow_hyphen_values = true)]
    utc_offset: f64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode, String> {
    if !(-18.0..=18.0).contains(&arguments.utc_offset) {
        return Err("--utc-offset takes hours from -18 to 18.".into());
    }
    let (offset_min, mut rows) = ((arguments.utc_offset * 60.0).round() as i32, Vec::new());
    for import in input::everything_in(&arguments.files)? {
        let Some(found) = import.days(&|_| offset_min, &|_| ()).map_err(|error| error.to_string())? else { continue };
        found.warnings.iter().for_each(|warning| eprintln!("tactus: {}", crate::terminal::printable(warning)));
        rows.extend(found.days.iter().map(|day| row(day, found.source)));
    }
    if rows.is_empty() {
        return Err("It holds no health export with daily steps, sleep, resting heart rate or vital signs.".into());
    }
    match writeln!(io::stdout(), "{HEADER}\n{}", rows.join("\n")) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("The output cannot be written: {error}."))
        }
        _ => Ok(ExitCode::SUCCESS),
    }
}

fn row(day: &Day, source: &str) -> String {
    let [systolic, diastolic] = [0, 1].map(|index| day.pressure_mmhg.map(|pressure| pressure[index]));
    let [steps, asleep_s] = [day.steps, day.asleep_s].map(|count| count.map(|count| count as f32));
    let (body_c, skin_c) = (day.body_temperature_c, day.skin_temperature_c);
    let figures = [steps, day.resting_bpm, asleep_s, day.spo2_percent, body_c, skin_c, systolic, diastolic];
    let cells = figures.map(|figure| figure.map(|figure| figure.to_string()).unwrap_or_default());
    format!("{},{source},{}", day.date, cells.join(","))
}
