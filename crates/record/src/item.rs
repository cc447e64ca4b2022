//! The stream that joins sources to consumers.

use crate::{Channel, ChannelId, Chunk, Device, DeviceId, Reason, SensorTime, Span, WallTime};
use serde::{Deserialize, Serialize};

/// One step of a stream.
///
/// A device is declared before its channels, and a channel before its samples; declaring either again replaces it.
/// Each channel's samples only move forward. A file's channels stay within [`Item::MAX_SKEW_S`] of one another.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    /// A file's date. It comes first, if at all.
    Start(Start),
    Device(Device),
    Channel(Channel),
    Samples(Chunk),
    Gap(Gap),
    Note(Note),
    Clock(ClockMark),
    /// A sentence for the user about something doubtful or skipped.
    Warning(String),
}

impl Item {
    pub const MAX_SKEW_S: f64 = 120.0;

    /// Moves the item along its timeline.
    pub fn shift(&mut self, by_s: f64) {
        match self {
            Self::Samples(chunk) => chunk.shift(by_s),
            Self::Gap(gap) => gap.span = Span::new(gap.span.start_s + by_s, gap.span.end_s + by_s),
            Self::Note(note) => note.t_s += by_s,
            Self::Clock(mark) => mark.t_s += by_s,
            Self::Start(_) | Self::Device(_) | Self::Channel(_) | Self::Warning(_) => {}
        }
    }

    /// The item with the ids that it has in another recording; `None` if one of them has no counterpart there.
    pub fn renumbered(
        mut self,
        device_id: impl FnOnce(DeviceId) -> Option<DeviceId>,
        channel_id: impl FnOnce(ChannelId) -> Option<ChannelId>,
    ) -> Option<Self> {
        match &mut self {
            Self::Device(device) => device.id = device_id(device.id)?,
            Self::Channel(channel) => {
                (channel.device, channel.id) = (device_id(channel.device)?, channel_id(channel.id)?)
            }
            Self::Samples(Chunk { channel, .. }) | Self::Gap(Gap { channel, .. }) => *channel = channel_id(*channel)?,
            Self::Clock(mark) => mark.device = device_id(mark.device)?,
            Self::Start(_) | Self::Note(_) | Self::Warning(_) => {}
        }
        Some(self)
    }
}

/// When a file's timeline starts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Start {
    pub time: Option<WallTime>,
    /// When absent, the file gave no zone and `time` is its clock reading taken as UTC.
    pub utc_offset_min: Option<i32>,
    /// The file says that it holds demo data.
    pub simulated: bool,
}

/// A stretch in which a channel has no valid samples.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gap {
    pub channel: ChannelId,
    pub span: Span,
    pub reason: Reason,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Note {
    pub t_s: f64,
    pub text: String,
}

impl Note {
    /// The whole text of the note that marks a symptom. A long ECG's report shows the strip at each.
    pub const FELT_IT: &'static str = "I felt it";
    /// The whole texts of the notes between which night mode or a set alarm says that the wearer is in bed.
    pub const IN_BED: &'static str = "In bed";
    pub const OUT_OF_BED: &'static str = "Out of bed";
    /// The whole texts of the notes between which the wearer breathed to a pacer, which changes HRV.
    pub const PACED: &'static str = "Paced breathing";
    pub const PACED_ENDED: &'static str = "Paced breathing ended";
}

/// A wearable's own clock at one place on the timeline, so that sensor time can be exported beside host time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClockMark {
    pub device: DeviceId,
    pub t_s: f64,
    pub sensor: SensorTime,
}
