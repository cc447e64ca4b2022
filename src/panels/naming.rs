//! What every screen calls a recording's channels and their readings.

use tactus_record::report::Vital;
use tactus_record::{Channel, ChannelId, Reading, Reason, Recording, Signal};

/// `ECG, Polar H10`, or nothing without a channel.
pub(crate) fn source_name(recording: &Recording, channel: impl Into<Option<ChannelId>>) -> String {
    let Some(channel) = channel.into().and_then(|id| recording.channel(id)) else { return String::new() };
    let device = recording.device(channel.device).map_or("", |device| &device.name);
    [&channel.label, device].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

/// A channel among those of its recording, to choose from.
pub(crate) fn signal_name(recording: &Recording, channel: &Channel) -> String {
    if recording.devices.len() > 1 { source_name(recording, channel.id) } else { channel.label.clone() }
}

/// The warning is part of the name, so that no figure, chart or saved picture can go without it.
pub(crate) fn spo2_label(is_uncalibrated: bool) -> &'static str {
    if is_uncalibrated { "SpO2, uncalibrated: can miss a low value" } else { "SpO2" }
}

/// One sample of a signal that is not a wave, without its unit: `36.8` or `120/80`.
pub(crate) fn reading_text(signal: Signal, values: &[f64]) -> Reading<String> {
    match Vital::read_from(signal) {
        Some(vital) => Ok(vital.screen(vital.amount(values).ok_or(Reason::NoData)?)?.text(vital)),
        None => Ok(format!("{:.*}", usize::from(signal == Signal::Speed), values.first().ok_or(Reason::NoData)?)),
    }
}

#[test]
fn an_error_code_is_no_reading() {
    assert_eq!(reading_text(Signal::BodyTemperature, &[38.05]), Ok("38.1".into()));
    assert_eq!(reading_text(Signal::BloodPressure, &[120.0, 80.0, 93.0]), Ok("120/80".into()));
    assert_eq!(reading_text(Signal::Speed, &[3.26]), Ok("3.3".into()));
    let codes = [
        (Signal::BodyTemperature, [-127.0, 0.0]),
        (Signal::SkinTemperature, [85.0, 0.0]),
        (Signal::BloodPressure, [2047.0, 80.0]),
        (Signal::BloodPressure, [120.0, 2047.0]),
    ];
    assert!(codes.iter().all(|(signal, values)| reading_text(*signal, values) == Err(Reason::OutOfRange)));
}
