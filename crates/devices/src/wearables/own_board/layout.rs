//! What a profile says of a maker's own board.

use crate::driver::channel;
use crate::wearables::number::{Format, format_field, order_field};
use crate::wearables::pipe::{self, Address};
use crate::{Field, FieldKind, Profile, Settings, Transport};
use tactus_record::{Channel, ChannelId, Signal};

const TRANSPORT: Field = Field::choice("transport", "Connects by", &["bluetooth", "serial"]);
const BAUD_RATE: Field =
    Field::new("baud_rate", "Baud rate", FieldKind::Integer(300, 4_000_000), "115200").help("For a serial port.");
const FRAMING: Field = Field::choice("framing", "Sends", &["text", "packets", "stream"])
    .help("Text: a line of numbers for each sample. Packets: whole packed samples in each packet. Stream: packed samples cut anywhere.");
const MARKER: Field = Field::new("marker", "Marker bytes", FieldKind::Bytes, "")
    .help("What opens each packet, or each sample of a stream.");
const ORDER: Field = order_field("little-endian");
const RATE: Field =
    Field::new("rate_hz", "Samples a second", FieldKind::Number(0.01, 4000.0), "").help("Leave empty to measure it.");
const START: Field = Field::new("start", "Start command", FieldKind::Bytes, "").help("Written on connecting.");
pub(super) const FIELDS: &[Field] =
    &[TRANSPORT, FRAMING, RATE, ORDER, MARKER, START, pipe::SERVICE, pipe::NOTIFY, pipe::WRITE, BAUD_RATE];

const NAMES: [&str; 15] = [
    "other",
    "ecg",
    "ppg",
    "red",
    "infrared",
    "acceleration",
    "heart_rate",
    "beat_interval",
    "spo2",
    "skin_temperature",
    "body_temperature",
    "steps",
    "battery",
    "counter",
    "ignore",
];
/// What the first of [`NAMES`] mean.
const SIGNALS: [Signal; 13] = {
    use Signal::*;
    [
        Other,
        Ecg,
        Ppg,
        Red,
        Infrared,
        Acceleration,
        HeartRate,
        BeatInterval,
        Spo2,
        SkinTemperature,
        BodyTemperature,
        Steps,
        Battery,
    ]
};
const SIGNAL: Field = Field::choice("signal", "Measures", &NAMES);
const LABEL: Field = Field::new("label", "Label", FieldKind::Text, "");
const FORMAT: Field = format_field("format", "Format", "u16");
const SCALE: Field = Field::new("scale", "Scale", FieldKind::Number(-1e6, 1e6), "");
const OFFSET: Field = Field::new("offset", "Offset", FieldKind::Number(-1e9, 1e9), "0");
const UNIT: Field = Field::new("unit", "Unit (for other)", FieldKind::Text, "");
pub(super) const CHANNEL_FIELDS: &[Field] = &[SIGNAL, LABEL, FORMAT, SCALE, OFFSET, UNIT];

/// Where measuring the rate starts from, when the profile gives none.
pub(super) const GUESSED_RATE_HZ: f64 = 100.0;

pub(super) fn transport(Profile { settings, .. }: &Profile) -> Transport {
    if settings.is_default(&TRANSPORT) {
        Transport::Bluetooth
    } else {
        Transport::Serial { baud_rate: settings.integer(&BAUD_RATE) as u32 }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Framing {
    Text,
    Packets,
    Stream,
}

pub(super) enum Role {
    Channel(Channel),
    /// Goes up by one with each sample, so that losses and repeats show.
    Counter,
    Ignored,
}

pub(super) struct Column {
    pub(super) role: Role,
    pub(super) format: Format,
}

impl Column {
    fn new(id: ChannelId, column: &Settings, board: &Settings) -> Self {
        let format = Format::new(column.get(&FORMAT), board.get(&ORDER));
        let name = column.get(&SIGNAL);
        let Some((_, signal)) = NAMES.into_iter().zip(SIGNALS).find(|known| known.0 == name) else {
            return Self { role: if name == "counter" { Role::Counter } else { Role::Ignored }, format };
        };
        let mut channel = channel(id, signal);
        let scale = column.number(&SCALE).filter(|scale| scale.is_normal());
        (channel.scale, channel.offset) = (scale.unwrap_or(1.0), column.number(&OFFSET).unwrap_or(0.0));
        match signal {
            Signal::Other => channel.unit = column.get(&UNIT).into(),
            Signal::Ecg if scale.is_none() => channel.unit.clear(),
            _ => {}
        }
        if !column.is_default(&LABEL) {
            channel.label = column.get(&LABEL).into();
        }
        if signal.is_wave() {
            channel.rate_hz = board.number(&RATE).or(Some(GUESSED_RATE_HZ));
            channel.rails = format.rails().filter(|_| !board.is_default(&FRAMING));
        }
        Self { role: Role::Channel(channel), format }
    }

    /// Values in one sample.
    pub(super) fn width(&self) -> usize {
        if let Role::Channel(channel) = &self.role { channel.signal.width() } else { 1 }
    }
}

pub(super) struct Layout {
    pub(super) address: Address,
    pub(super) is_serial: bool,
    pub(super) framing: Framing,
    pub(super) marker: Vec<u8>,
    pub(super) rate_hz: Option<f64>,
    pub(super) start: Vec<u8>,
    pub(super) columns: Vec<Column>,
}

impl Layout {
    pub(super) fn new(profile: &Profile) -> Self {
        let settings = &profile.settings;
        let is_serial = transport(profile) != Transport::Bluetooth;
        let framing = match settings.get(&FRAMING) {
            "text" => Framing::Text,
            // A serial port has no packets.
            "packets" if !is_serial => Framing::Packets,
            _ => Framing::Stream,
        };
        let columns = profile.channels.iter().zip(0..).map(|(column, id)| Column::new(ChannelId(id), column, settings));
        Self {
            address: Address::new(settings),
            is_serial,
            framing,
            marker: settings.bytes(&MARKER),
            rate_hz: settings.number(&RATE),
            start: settings.bytes(&START),
            columns: columns.collect(),
        }
    }

    pub(super) fn idle_fields(&self) -> impl Iterator<Item = &'static Field> {
        // In text, a format only says where a counter or a total of steps wraps.
        let wraps = |column: &Column| match &column.role {
            Role::Channel(channel) => channel.signal == Signal::Steps,
            role => matches!(role, Role::Counter),
        };
        let by_transport: &[Field] =
            if self.is_serial { &[pipe::SERVICE, pipe::NOTIFY, pipe::WRITE] } else { &[BAUD_RATE] };
        let by_framing: &[Field] = match self.framing {
            Framing::Text if self.columns.iter().any(wraps) => &[ORDER, MARKER],
            Framing::Text => &[ORDER, MARKER, FORMAT],
            _ => &[],
        };
        by_transport.iter().chain(by_framing)
    }

    /// The format of each value in a sample.
    pub(super) fn formats(&self) -> impl Iterator<Item = Format> {
        self.columns.iter().flat_map(|column| std::iter::repeat_n(column.format, column.width()))
    }

    pub(super) fn sample_bytes(&self) -> usize {
        self.formats().map(|format| format.width).sum::<usize>().max(1)
    }
}
