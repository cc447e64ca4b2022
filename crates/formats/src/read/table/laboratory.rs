//! Tables from research sensors: Shimmer's Consensys, and OpenSignals for the BITalino and biosignalsplux.

use super::cells::Separator;
use super::sheet::{Known, Sheet, UNREAD_START};
use crate::calendar::{DateOrder, parse_start};
use crate::error::{Error, Result};
use crate::read::names::{parse_unit, words};
use serde_json::Value;

/// Names such as `Shimmer_40AC_Accel_LN_X_CAL`, above a row of units.
pub(super) fn shimmer(_: &str, lines: &[String]) -> Option<Result<Sheet>> {
    let is_header = |line: &String| {
        let line = line.to_lowercase();
        line.contains("timestamp") && line.matches("_cal").count() >= 2
    };
    let at = lines.iter().take(6).position(is_header)?;
    let separator = Separator::first_in(&lines[at]);
    let below = at + 1 + lines[at + 1..].iter().position(|line| line.contains(char::is_alphanumeric))?;
    let has_units = lines[below].trim_start_matches('"').starts_with(char::is_alphabetic);
    let (names, units) = (separator.cells(&lines[at]), if has_units { separator.cells(&lines[below]) } else { vec![] });
    let prefix = names.iter().find_map(|name| name.get(..name.to_ascii_lowercase().find("timestamp")?))?;
    let prefix = prefix.trim_end_matches("System_");
    let has_low_noise = lines[at].to_lowercase().contains("accel_ln");
    let rename = |(column, name): (usize, &String)| {
        let name = name.strip_prefix(prefix).unwrap_or(name);
        let (plain, unit) = (name.to_lowercase(), units.get(column).map_or("", String::as_str));
        let (parts, known_unit) = (words(name), parse_unit(unit).unwrap_or_default());
        let lead = [("la-ra", "I"), ("ll-ra", "II"), ("ll-la", "III"), ("vx-rl", "V")]
            .into_iter()
            .find(|lead| plain.contains(lead.0));
        match (&parts.iter().map(String::as_str).collect::<Vec<_>>()[..], lead) {
            ([.., "uncal" | "raw"], _) => "-".into(),
            _ if plain.contains("status") => "-".into(),
            _ if plain.contains("timestamp") => format!("time {known_unit}"),
            _ if plain.contains("tohr") => "hr".into(),
            _ if plain.contains("ibi") => "-".into(),
            (["ecg", ..], Some((_, lead))) => format!("ECG {lead} {known_unit}"),
            (["ppg", ..], _) => "ppg".into(),
            (["accel", range, axis, ..], _) if (*range == "ln") == has_low_noise => format!("{axis} {known_unit}"),
            _ => format!("other {} ({unit})", name.trim_end_matches("_CAL").replace('_', " ")),
        }
    };
    let header = names.iter().enumerate().map(rename).collect();
    let mut sheet = Sheet::new(lines, if has_units { below + 1 } else { at + 1 }, separator, header);
    sheet.known.model = Some("Shimmer".into());
    Some(Ok(sheet))
}

/// A comment in JSON describes each device: its columns, the sensor on each, its rate and its start.
pub(super) fn opensignals(_: &str, lines: &[String]) -> Option<Result<Sheet>> {
    let title = lines.iter().take(5).position(|line| line.to_lowercase().contains("opensignals"))?;
    let json = lines[title..].iter().take(6).find_map(|line| line.get(line.find('{')?..=line.rfind('}')?))?;
    let Ok(Value::Object(devices)) = serde_json::from_str(json) else {
        return Some(Err(Error::Refused("The OpenSignals file's description of its columns is damaged.".into())));
    };
    let mut devices: Vec<_> = devices.values().collect();
    devices.sort_by_key(|device| device["position"].as_u64());
    let (mut header, mut calibrations) = (Vec::new(), Vec::new());
    for device in &devices {
        let list = |key: &str| device[key].as_array().map_or(&[][..], Vec::as_slice);
        for (column, label) in list("column").iter().enumerate() {
            let sensors = list("sensor").len();
            // The sensors' columns come last.
            let channel = (column + sensors).checked_sub(list("column").len());
            let sensor =
                channel.and_then(|channel| list("sensor")[channel].as_str()).unwrap_or_default().to_uppercase();
            let place = if list("resolution").len() == sensors { channel } else { Some(column) };
            let bits = place
                .and_then(|place| list("resolution").get(place)?.as_f64())
                .filter(|bits| (1.0..=32.0).contains(bits));
            // The supply over the amplifier's gain, by the makers' data sheets.
            let is_bitalino = device["device"].as_str().is_some_and(|name| name.contains("bitalino"));
            let range_mv = if is_bitalino { 3300.0 / 1100.0 } else { 3000.0 / 1019.0 };
            header.push(match (sensor.as_str(), bits) {
                ("", _) => "-".into(),
                ("ECG" | "ECGBIT", _) if device["convertedValues"] == 1 => "ecg_mv".into(),
                ("ECG" | "ECGBIT", Some(bits)) => {
                    calibrations.push((header.len(), range_mv / bits.exp2(), -range_mv / 2.0));
                    "ecg_mv".into()
                }
                ("BVP" | "PPG" | "PULSE", _) => "ppg".into(),
                _ => format!("other {sensor} {}", label.as_str().unwrap_or_default()),
            });
        }
    }
    let (first, text) = (devices.first()?, |key: &str| devices[0][key].as_str().unwrap_or_default());
    let is_row = |line: &String| !line.trim_start_matches('"').starts_with('#') && line.contains(char::is_numeric);
    let row = title + lines[title..].iter().position(is_row)?;
    let separator = Some(Separator::first_in(&lines[row])).filter(|marked| marked.cells(&lines[row]).len() > 1);
    let mut sheet = Sheet::new(lines, row, separator.unwrap_or(Separator::Spaces), header);
    sheet.known = Known {
        model: Some("OpenSignals".into()),
        rate_hz: first["sampling rate"].as_f64(),
        start: parse_start(&format!("{} {}", text("date"), text("time")), DateOrder::Ymd),
        unread_start: Some(UNREAD_START.into()),
        calibrations,
        ..Known::default()
    };
    Some(Ok(sheet))
}
