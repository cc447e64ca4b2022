//! What every screen calls a recording's channels.

use tactus_record::{Channel, ChannelId, Recording};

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

pub(crate) fn spo2_label(is_uncalibrated: bool) -> &'static str {
    if is_uncalibrated { "SpO2, uncalibrated" } else { "SpO2" }
}
