//! The WHAM: a board that sends whichever values are enabled, and listens only just after it has sent.

mod layout;
mod twin;

use super::pipe::{self, Address, Pipe};
use super::total::{MAX_STEPS_PER_S, Total};
use super::{Gives, Marks, Wearable, bluetooth};
use crate::driver::{Driver, Output, adc_channel, channel};
use crate::timing::Stream;
use crate::{Characteristic, Control, Profile, Request, Uuid};
use layout::*;
use std::collections::VecDeque;
use tactus_record::{Channel, ChannelId, Signal, Site};

pub(super) static WHAM: Wearable = Wearable {
    id: "wham",
    name: "WHAM",
    gives: "ECG or another analog sensor, acceleration and steps",
    site: Site::Chest,
    fields: FIELDS,
    channel_fields: &[],
    name_prefix: Some("WHAM"),
    services: pipe::SERVICES,
    marks: Marks::NONE,
    signals: Gives::worn(&[Signal::Ecg, Signal::Acceleration, Signal::Steps, Signal::Distance, Signal::Other]),
    transport: bluetooth,
    driver: |profile| Box::new(Wham::new(profile)),
    twin: |profile| Box::new(twin::WhamTwin::new(profile)),
};

const SWITCHES: [(u8, &str, &str); 6] = [
    (ADC, "adc", "ADC"),
    (XYZ, "xyz", "Acceleration"),
    (STEPS, "steps", "Steps"),
    (DISTANCE, "distance", "Distance"),
    (TEMPERATURE, "temperature", "Chip temperature"),
    (BATTERY, "battery", "Battery"),
];
const RATES: [(u8, &str); 6] = [(1, "18 ms"), (2, "36 ms"), (6, "0.1 s"), (28, "0.5 s"), (56, "1 s"), (255, "4 s")];
const ADC_INPUTS: [&str; 4] = ["ECG", "EMG", "UV light", "Analog input"];
const FIRST_ADC_CHANNEL: u16 = 20;

struct Mode {
    name: &'static str,
    ids: &'static [u8],
    rate_code: u8,
    adc_input: usize,
}

const MODES: [Mode; 5] = [
    Mode { name: "ECG", ids: &[ADC, STEPS, TEMPERATURE, BATTERY], rate_code: 1, adc_input: 0 },
    Mode { name: "ECG and motion", ids: &[ADC, XYZ, STEPS, BATTERY], rate_code: 1, adc_input: 0 },
    Mode { name: "Motion", ids: &[XYZ, STEPS, DISTANCE, BATTERY], rate_code: 2, adc_input: 0 },
    Mode { name: "Pedometer", ids: &[STEPS, DISTANCE, TEMPERATURE, BATTERY], rate_code: 56, adc_input: 0 },
    Mode { name: "Analog sensor", ids: &[ADC, BATTERY], rate_code: 1, adc_input: 3 },
];

/// Longer than the slowest rate: a board that has been silent for this long is written to anyway.
const WRITE_ANYWAY_S: f64 = 4.5;
/// How long the board has to obey before it is told again.
const OBEY_S: f64 = 2.0;

struct Wham {
    address: Address,
    layout: Layout,
    pipe: Option<Pipe>,
    /// Newest choice first, since a packet has no room for all of them.
    enabled: Vec<u8>,
    rate_code: u8,
    adc_input: usize,
    unknown_versions: Vec<u8>,
    unsent: VecDeque<Vec<u8>>,
    /// When the board was last told everything, and how many packets have come since.
    told: Option<(f64, u32)>,
    heard_s: f64,
    steps: Total,
    distance: Total,
}

fn channel_of(id: u8) -> ChannelId {
    ChannelId(id.into())
}

impl Wham {
    fn new(profile: &Profile) -> Self {
        let layout = Layout::new(&profile.settings);
        Self {
            address: Address::new(&profile.settings),
            pipe: None,
            enabled: layout.fitting(MODES[0].ids.iter().copied()),
            rate_code: MODES[0].rate_code,
            adc_input: 0,
            unknown_versions: vec![HARDWARE, FIRMWARE],
            unsent: VecDeque::new(),
            told: None,
            heard_s: 0.0,
            steps: Total::new(layout.format(STEPS).modulus(), MAX_STEPS_PER_S),
            distance: Total::new(layout.format(DISTANCE).modulus(), 1500.0),
            layout,
        }
    }

    fn wanted(&self) -> Vec<u8> {
        self.layout.fitting(self.enabled.iter().chain(&self.unknown_versions).copied())
    }

    fn queue_settings(&mut self) {
        let wanted = self.wanted();
        let switches = IDS.map(|id| [if wanted.contains(&id) { ENABLE } else { DISABLE }, id]);
        self.unsent = self.layout.encode_commands(&[&switches[..], &[[UPDATE_RATE, self.rate_code]]].concat()).into();
    }

    /// At any slower rate an ECG has no beats to find, and is kept only as a voltage.
    fn adc(&self) -> Channel {
        let input = if self.adc_input == 0 && self.rate_code > 1 { ADC_INPUTS.len() - 1 } else { self.adc_input };
        let (id, rate_hz) = (ChannelId(FIRST_ADC_CHANNEL + input as u16), 1.0 / period_s(self.rate_code));
        match input {
            0 => Channel { scale: -1.0, offset: 512.0, ..adc_channel(id, Signal::Ecg, 10, rate_hz) },
            _ => Channel { label: ADC_INPUTS[input].into(), ..adc_channel(id, Signal::Other, 10, rate_hz) },
        }
    }

    fn write_next(&mut self, out: &mut Output) {
        let Some((pipe, command)) = self.pipe.zip(self.unsent.pop_front()) else { return };
        pipe.send(command, out);
        if !self.unsent.is_empty() {
            return;
        }
        self.told = Some((out.now_s(), 0));
        let period_s = period_s(self.rate_code);
        let (scale, rate_hz) = (self.layout.mg_per_unit, Some(1.0 / period_s));
        let xyz = Channel { scale, rate_hz, ..channel(channel_of(XYZ), Signal::Acceleration) };
        for (_, channel) in [(ADC, self.adc()), (XYZ, xyz)].into_iter().filter(|wave| self.enabled.contains(&wave.0)) {
            let stream = if self.rate_code == 1 { Stream::counted(channel) } else { Stream::measured(channel) };
            out.streams.declare(stream.every(period_s));
        }
    }

    fn take_in(&mut self, id: u8, values: Vec<f64>, out: &mut Output) {
        let (channel_id, value) = (channel_of(id), values[0]);
        let total = value as i64 as u64;
        match id {
            HARDWARE | FIRMWARE => {
                out.fact(if id == HARDWARE { "Hardware version" } else { "Firmware version" }, value.to_string());
                self.unknown_versions.retain(|&unknown| unknown != id);
            }
            _ if !self.enabled.contains(&id) => {}
            ADC | XYZ if self.told.is_none() => {}
            ADC => out.streams.counted(self.adc().id, values),
            XYZ => out.streams.counted(channel_id, values),
            STEPS => out.slow_reading(channel_id, Signal::Steps, |now_s| self.steps.growth(now_s, total)),
            DISTANCE => {
                out.slow_reading(channel_id, Signal::Distance, |now_s| self.distance.growth(now_s, total) / 100.0)
            }
            // It is the processor's own, and says nothing of the wearer.
            TEMPERATURE => out.fact("Chip temperature", format!("about {value:.0} °C")),
            _ if (0.0..=100.0).contains(&value) => out.slow_reading(channel_id, Signal::Battery, |_| value),
            _ => out.garbled(),
        }
    }

    /// Commands are not acknowledged, so the packets themselves must show that they were heard.
    fn check_obedience(&mut self, ids: &[u8], now_s: f64) {
        let Some((told_s, packets)) = &mut self.told else { return };
        *packets += 1;
        let (waited_s, period_s) = (now_s - *told_s, period_s(self.rate_code));
        if waited_s < OBEY_S.max(2.0 * period_s) || !self.unsent.is_empty() {
            return;
        }
        let at_pace = (0.6..1.6).contains(&(f64::from(*packets) * period_s / waited_s));
        let wanted = self.wanted();
        self.told = Some((now_s, 0));
        if !at_pace || IDS.iter().any(|id| ids.contains(id) != wanted.contains(id)) {
            self.queue_settings();
        }
    }
}

impl Driver for Wham {
    fn connected(&mut self, found: &[Characteristic], out: &mut Output) -> Result<(), String> {
        let pipe = self.address.find(found)?;
        (self.pipe, self.told, self.heard_s) = (Some(pipe), None, out.now_s());
        self.queue_settings();
        out.request(Request::Subscribe(pipe.notify));
        Ok(())
    }

    fn notified(&mut self, _: Uuid, bytes: &[u8], out: &mut Output) {
        self.heard_s = out.now_s();
        match self.layout.decode(bytes) {
            Some(fields) => {
                self.check_obedience(&fields.iter().map(|field| field.0).collect::<Vec<_>>(), out.now_s());
                fields.into_iter().for_each(|(id, values)| self.take_in(id, values, out));
            }
            None => {
                out.garbled();
                // It was a packet all the same, so each wave is one sample short.
                for (id, wave) in [(ADC, self.adc().id), (XYZ, channel_of(XYZ))] {
                    if self.enabled.contains(&id) {
                        out.streams.counted_block(wave, out.now_s(), Vec::new(), 1);
                    }
                }
            }
        }
        out.expect_packet_within(period_s(self.rate_code).max(if self.told.is_some() { 0.0 } else { WRITE_ANYWAY_S }));
        self.write_next(out);
    }

    fn tick(&mut self, out: &mut Output) {
        if out.now_s() - self.heard_s > WRITE_ANYWAY_S {
            self.heard_s = out.now_s();
            if self.unsent.is_empty() {
                self.queue_settings();
            }
            self.write_next(out);
        }
    }

    fn controls(&self) -> Vec<Control> {
        let is_current = |mode: &Mode| {
            let same_ids = self.layout.fitting(mode.ids.iter().copied()) == self.enabled;
            same_ids && mode.rate_code == self.rate_code && mode.adc_input == self.adc_input
        };
        let rate = RATES.iter().position(|rate| rate.0 == self.rate_code);
        let mut controls = vec![
            Control::choice("mode", "Mode", &MODES.map(|mode| mode.name), MODES.iter().position(is_current)),
            Control::choice("rate", "Update every", &RATES.map(|rate| rate.1), rate),
            Control::choice("adc-input", "ADC carries", &ADC_INPUTS, Some(self.adc_input)),
        ];
        controls.extend(SWITCHES.map(|(id, key, label)| Control::switch(key, label, self.enabled.contains(&id))));
        controls
    }

    fn control(&mut self, key: &str, option: usize, out: &mut Output) {
        out.streams.stop(self.adc().id);
        out.streams.stop(channel_of(XYZ));
        match key {
            "mode" => {
                let mode = &MODES[option];
                (self.enabled, self.rate_code, self.adc_input) = (mode.ids.to_vec(), mode.rate_code, mode.adc_input);
            }
            "rate" => self.rate_code = RATES[option].0,
            "adc-input" => self.adc_input = option,
            _ => {
                let switched = SWITCHES.iter().find(|switch| switch.1 == key).map(|switch| switch.0);
                self.enabled.retain(|&id| Some(id) != switched);
                self.enabled.splice(..0, switched.filter(|_| option == 1));
            }
        }
        self.enabled = self.layout.fitting(self.enabled.iter().copied());
        self.told = None;
        self.queue_settings();
    }
}
