//! The ECG and SpO2 glasses: one byte stream of short readings and ECG blocks, cut anywhere into packets.

use super::number::{Format, format_field, order_field};
use super::pipe::{self, Address, PACKET_BYTES, Pipe};
use super::total::{MAX_STEPS_PER_S, Total};
use super::{Gives, Marks, Wearable, bluetooth};
use crate::bytes::{Reader, to_hex};
use crate::driver::{Driver, Output, channel};
use crate::sim::{Board, Firmware, Timer};
use crate::timing::Stream;
use crate::{Characteristic, Control, Field, FieldKind, Profile, Request, Uuid};
use tactus_record::{Channel, ChannelId, Reason, Signal, Site};

const ECG: ChannelId = ChannelId(0);
const READING_BYTES: usize = 5;
const BLOCK_BYTES: usize = 24;
const BLOCK_SAMPLES: usize = 10;
/// Where measuring the rate starts from, when the profile gives none.
const GUESSED_RATE_HZ: f64 = 200.0;

const END: Field =
    Field::new("end_byte", "End byte of a reading", FieldKind::Integer(0, 255), "10").help("10 is a line feed.");
const SAMPLE: Field =
    Field { kind: FieldKind::Choice(&["u16", "i16"]), ..format_field("sample_format", "ECG sample", "u16") };
const ORDER: Field = order_field("big-endian");
const RATE: Field =
    Field::new("rate_hz", "ECG rate, Hz", FieldKind::Number(20.0, 2000.0), "").help("Leave empty to measure it.");
const MV_PER_UNIT: Field = Field::new("mv_per_unit", "ECG, mV for each unit", FieldKind::Number(-10.0, 10.0), "")
    .help("Leave empty if it is not calibrated.");
const GAINS: Field = Field::new("gain_commands", "Gain commands", FieldKind::Commands, "")
    .help("Unpublished. Give names and bytes, such as Low = 47 01; High = 47 02, and the control appears.");
const ADC_ON: Field = Field::new("adc_on", "ADC on command", FieldKind::Bytes, "")
    .help("Unpublished. Give both, and the switch appears.");
const ADC_OFF: Field = Field::new("adc_off", "ADC off command", FieldKind::Bytes, "");

pub(super) static GLASSES: Wearable = Wearable {
    id: "glasses",
    name: "ECG and SpO2 glasses",
    gives: "ECG, pulse, SpO2 and steps",
    site: Site::Head,
    fields: &[pipe::SERVICE, pipe::NOTIFY, pipe::WRITE, END, SAMPLE, ORDER, RATE, MV_PER_UNIT, GAINS, ADC_ON, ADC_OFF],
    channel_fields: &[],
    name_prefix: None,
    services: pipe::SERVICES,
    marks: Marks::NONE,
    signals: Gives::worn(&[Signal::Ecg, Signal::HeartRate, Signal::Spo2, Signal::Steps]),
    transport: bluetooth,
    driver: |profile| Box::new(Glasses::new(profile)),
    twin: |profile| Box::new(GlassesTwin::new(profile)),
};

struct Assumed {
    address: Address,
    end: u8,
    sample: Format,
    rate_hz: Option<f64>,
    mv_per_unit: Option<f64>,
    gains: Vec<(String, Vec<u8>)>,
    /// Off, then on.
    adc: [Vec<u8>; 2],
}

impl Assumed {
    fn new(Profile { settings, .. }: &Profile) -> Self {
        Self {
            address: Address::new(settings),
            end: settings.integer(&END) as u8,
            sample: Format::of(settings, &SAMPLE, &ORDER),
            rate_hz: settings.number(&RATE),
            mv_per_unit: settings.number(&MV_PER_UNIT).filter(|scale| scale.is_normal()),
            gains: settings.commands(&GAINS),
            adc: [settings.bytes(&ADC_OFF), settings.bytes(&ADC_ON)],
        }
    }
}

fn frame_length(first: u8) -> Option<usize> {
    match first {
        b'#' => Some(BLOCK_BYTES),
        b'B' | b'O' | b'P' => Some(READING_BYTES),
        _ => None,
    }
}

/// Three digits, as ASCII or as plain numbers.
fn digits(bytes: &[u8]) -> Option<u64> {
    let digit = |byte: u8| matches!(byte, 0..=9 | b'0'..=b'9').then_some(u64::from(byte & 0x0F));
    bytes.iter().try_fold(0, |value, &byte| Some(10 * value + digit(byte)?))
}

struct Glasses {
    assumed: Assumed,
    pipe: Option<Pipe>,
    unread: Vec<u8>,
    /// Bytes passed over since the last good frame.
    skipped: usize,
    has_synchronised: bool,
    steps: Total,
    gain: Option<usize>,
    adc_on: bool,
}

impl Glasses {
    fn new(profile: &Profile) -> Self {
        Self {
            assumed: Assumed::new(profile),
            pipe: None,
            unread: Vec::new(),
            skipped: 0,
            has_synchronised: false,
            steps: Total::new(1000, MAX_STEPS_PER_S),
            gain: None,
            adc_on: true,
        }
    }

    /// Whether a frame starts here; `None` until enough bytes have come to tell.
    fn starts_frame(&self, bytes: &[u8]) -> Option<bool> {
        let Some(length) = frame_length(*bytes.first()?) else { return Some(false) };
        let frame = bytes.get(..length)?;
        if length == READING_BYTES {
            return Some(frame[4] == self.assumed.end && digits(&frame[1..4]).is_some());
        }
        // Samples may hold both delimiters, so after a loss a block is believed only if another frame follows it.
        Some(frame[length - 1] == b'\n' && (self.skipped == 0 || frame_length(*bytes.get(length)?).is_some()))
    }

    fn account_for_skipped(&mut self, out: &mut Output) {
        let skipped = std::mem::take(&mut self.skipped);
        if std::mem::replace(&mut self.has_synchronised, true) && skipped > 0 {
            out.garbled();
            // Unless whole blocks were garbled in place, a packet went missing as well.
            let missing = if skipped.is_multiple_of(BLOCK_BYTES) { 0 } else { PACKET_BYTES };
            let blocks = (skipped + missing + BLOCK_BYTES / 2) / BLOCK_BYTES;
            out.streams.counted_block(ECG, out.now_s(), Vec::new(), blocks * BLOCK_SAMPLES);
        }
    }

    fn frame(&mut self, frame: &[u8], out: &mut Output) {
        let (id, signal, range) = match frame[0] {
            b'B' => (ChannelId(1), Signal::HeartRate, 15..=300),
            b'O' => (ChannelId(2), Signal::Spo2, 1..=100),
            b'P' => (ChannelId(3), Signal::Steps, 0..=999),
            _ if !self.adc_on => return,
            _ => {
                out.fact("Code bytes", to_hex(&frame[1..3]));
                self.declare_ecg(out);
                let mut samples = Reader(&frame[3..BLOCK_BYTES - 1]);
                return out
                    .streams
                    .counted(ECG, std::iter::from_fn(|| self.assumed.sample.read(&mut samples)).collect());
            }
        };
        out.streams.declare(Stream::new(channel(id, signal)));
        match digits(&frame[1..4]).unwrap_or(0) {
            total if signal == Signal::Steps => out.streams.reading(id, Ok(&[self.steps.growth(out.now_s(), total)])),
            value if range.contains(&value) => out.streams.reading(id, Ok(&[value as f64])),
            0 => out.streams.missing(id, Reason::Settling),
            _ => out.streams.missing(id, Reason::OutOfRange),
        }
    }

    fn declare_ecg(&self, out: &mut Output) {
        let Assumed { rate_hz, mv_per_unit, sample, .. } = self.assumed;
        let mut ecg =
            Channel { rate_hz: rate_hz.or(Some(GUESSED_RATE_HZ)), rails: sample.rails(), ..channel(ECG, Signal::Ecg) };
        match mv_per_unit {
            Some(scale) => ecg.scale = scale,
            None => ecg.unit.clear(),
        }
        out.streams.declare(if rate_hz.is_some() { Stream::counted(ecg) } else { Stream::measured(ecg) }.every(0.5));
    }
}

impl Driver for Glasses {
    fn connected(&mut self, found: &[Characteristic], out: &mut Output) -> Result<(), String> {
        let pipe = self.assumed.address.find(found)?;
        (self.pipe, self.skipped, self.has_synchronised) = (Some(pipe), 0, false);
        self.unread.clear();
        out.request(Request::Subscribe(pipe.notify));
        if let Some(gain) = self.gain {
            pipe.send(self.assumed.gains[gain].1.clone(), out);
        }
        pipe.send(self.assumed.adc[usize::from(self.adc_on)].clone(), out);
        Ok(())
    }

    fn notified(&mut self, _: Uuid, bytes: &[u8], out: &mut Output) {
        // Frames are 5 or 24 bytes long, so two full packets in a row are never alike.
        if bytes.len() == PACKET_BYTES && out.skips_repeat() {
            return;
        }
        let unread = [&self.unread, bytes].concat();
        let mut rest = &unread[..];
        while let Some(starts_frame) = self.starts_frame(rest) {
            let length = frame_length(rest[0]).filter(|_| starts_frame);
            match length {
                Some(length) => {
                    self.account_for_skipped(out);
                    self.frame(&rest[..length], out);
                }
                None => self.skipped += 1,
            }
            rest = &rest[length.unwrap_or(1)..];
        }
        self.unread = rest.to_vec();
    }

    fn controls(&self) -> Vec<Control> {
        let names: Vec<&str> = self.assumed.gains.iter().map(|gain| gain.0.as_str()).collect();
        let gain = (!names.is_empty()).then(|| Control::choice("gain", "Gain", &names, self.gain));
        let has_switch = self.assumed.adc.iter().all(|command| !command.is_empty());
        gain.into_iter().chain(has_switch.then(|| Control::switch("adc", "ECG converter", self.adc_on))).collect()
    }

    fn control(&mut self, key: &str, option: usize, out: &mut Output) {
        let command = if key == "gain" {
            self.gain = Some(option);
            if self.assumed.mv_per_unit.is_some() {
                out.streams
                    .warn("The ECG gain was changed, so the profile's millivolts may not hold throughout.".into());
            }
            &self.assumed.gains[option].1
        } else {
            self.adc_on = option == 1;
            out.streams.stop(ECG);
            &self.assumed.adc[option]
        };
        if let Some(pipe) = self.pipe {
            pipe.send(command.clone(), out);
        }
    }
}

struct GlassesTwin {
    assumed: Assumed,
    sampler: Timer,
    each_second: Timer,
    unsent: Vec<u8>,
    gain: f64,
    adc_on: bool,
}

impl GlassesTwin {
    fn new(profile: &Profile) -> Self {
        let (sampler, each_second) = Default::default();
        Self { assumed: Assumed::new(profile), sampler, each_second, unsent: Vec::new(), gain: 1.0, adc_on: true }
    }
}

impl Firmware for GlassesTwin {
    fn characteristics(&self) -> Vec<Characteristic> {
        self.assumed.address.simulated().characteristics()
    }

    fn accept(&mut self, board: &mut Board) -> bool {
        // Not the driver's guess, so that the rate has to be measured.
        (self.sampler, self.each_second) = (board.timer(self.assumed.rate_hz.unwrap_or(160.0)), board.timer(1.0));
        true
    }

    fn write(&mut self, _: Uuid, bytes: &[u8], _: &mut Board) {
        if let Some(index) = self.assumed.gains.iter().position(|gain| gain.1 == bytes) {
            self.gain = 1.0 + index as f64;
        } else if let Some(index) = self.assumed.adc.iter().position(|command| command == bytes) {
            self.adc_on = index == 1;
        }
    }

    fn run(&mut self, board: &mut Board) {
        let Assumed { sample, mv_per_unit, end, .. } = self.assumed;
        while let Some(times_s) = self.sampler.take(BLOCK_SAMPLES, board.now_s) {
            if self.adc_on {
                self.unsent.extend(b"#01");
                for t_s in times_s {
                    let raw = 2600.0 + self.gain * board.wearer.ecg_mv(t_s) / mv_per_unit.unwrap_or(0.002);
                    sample.write(raw, &mut self.unsent);
                }
                self.unsent.push(b'\n');
            }
        }
        while let Some(t_s) = self.each_second.tick(board.now_s) {
            let (state, wearer) = (board.wearer.state(t_s), &mut board.wearer);
            let [bpm, spo2] = if state.contact { [wearer.heart_rate_bpm(t_s), state.spo2_percent] } else { [0.0; 2] };
            for (letter, value) in [('B', bpm), ('O', spo2), ('P', wearer.steps(t_s).floor())] {
                self.unsent.extend(format!("{letter}{:03}", value.round() as u64 % 1000).bytes().chain([end]));
            }
        }
        self.assumed.address.simulated().trickle(&mut self.unsent, board);
    }
}
