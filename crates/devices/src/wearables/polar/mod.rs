//! Polar sensors: the standard heart rate, and raw streams through the Polar Measurement Data service.

mod frame;
mod own_rate;
mod streams;
mod twin;

use super::standard::{HEART_RATE_SERVICE, Standard};
use super::{Gives, Marks, Wearable, bluetooth};
use crate::bytes::{bit, put};
use crate::driver::{Driver, Output};
use crate::{Characteristic, Control, Request, Uuid, gatt};
use frame::{ACC, Body, ECG, FACTOR, PPG, PPI, RANGE, RATE};
use own_rate::OwnRate;
use std::collections::VecDeque;
use streams::Measurement;
use tactus_record::{Signal, Site};
use twin::PolarTwin;

const SERVICE: Uuid = Uuid(0xfb005c80_02e7_f387_1cad_8acd2d8df0c8);
const CONTROL_POINT: Uuid = Uuid(0xfb005c81_02e7_f387_1cad_8acd2d8df0c8);
const DATA: Uuid = Uuid(0xfb005c82_02e7_f387_1cad_8acd2d8df0c8);

const GET_SETTINGS: u8 = 1;
const START: u8 = 2;
const STOP: u8 = 3;
const FEATURES: u8 = 0x0F;
const REPLY: u8 = 0xF0;
const STOPPED_BY_DEVICE: u8 = 1;
const ALREADY_SO: u8 = 6;
const ON_CHARGER: u8 = 13;

/// From the end of the write, as in Polar's own software. A link that is closing waits less.
const REPLY_DEADLINE_S: f64 = 30.0;
const BRIEF_WAIT_S: f64 = 3.0;
const RETRY_S: f64 = 20.0;

#[derive(Clone, Copy, PartialEq)]
enum Model {
    H10,
    VeritySense,
    Oh1,
    /// A 360, a Loop or a watch.
    Other,
}

pub(crate) static H10: Wearable = Wearable {
    id: "polar-h10",
    name: "Polar H10",
    gives: "ECG, acceleration and beat intervals",
    site: Site::Chest,
    name_prefix: Some("Polar H10"),
    signals: Gives::worn(&[Signal::Ecg, Signal::Acceleration, Signal::BeatInterval, Signal::HeartRate]),
    driver: |_| Box::new(Polar::new(Model::H10)),
    twin: |_| Box::new(PolarTwin::new(Model::H10)),
    ..OPTICAL
};
pub(super) static VERITY_SENSE: Wearable = OPTICAL;
pub(super) static OH1: Wearable = Wearable {
    id: "polar-oh1",
    name: "Polar OH1",
    name_prefix: Some("Polar OH1"),
    driver: |_| Box::new(Polar::new(Model::Oh1)),
    twin: |_| Box::new(PolarTwin::new(Model::Oh1)),
    ..OPTICAL
};
pub(super) static OTHER: Wearable = Wearable {
    id: "polar",
    name: "Other Polar sensor",
    gives: "Heart rate and acceleration, from a 360, a Loop or a watch that shares its sensors",
    site: Site::Unknown,
    name_prefix: None,
    services: &[SERVICE],
    marks: Marks { own_service: Some(SERVICE), ..Marks::NONE },
    signals: Gives::worn(&[Signal::HeartRate, Signal::Acceleration]).or_also(&[Signal::Ppg, Signal::PulseInterval]),
    driver: |_| Box::new(Polar::new(Model::Other)),
    twin: |_| Box::new(PolarTwin::new(Model::Other)),
    ..OPTICAL
};
const OPTICAL: Wearable = Wearable {
    id: "polar-verity-sense",
    name: "Polar Verity Sense",
    gives: "Pulse wave, acceleration and pulse intervals",
    site: Site::Arm,
    fields: &[],
    channel_fields: &[],
    name_prefix: Some("Polar Sense"),
    services: &[HEART_RATE_SERVICE, SERVICE],
    marks: Marks::NONE,
    signals: Gives::worn(&[Signal::Ppg, Signal::Acceleration, Signal::PulseInterval, Signal::HeartRate, Signal::Other]),
    transport: bluetooth,
    driver: |_| Box::new(Polar::new(Model::VeritySense)),
    twin: |_| Box::new(PolarTwin::new(Model::VeritySense)),
};

fn has_measurement_service(found: &[Characteristic]) -> bool {
    gatt::find(found, CONTROL_POINT).and(gatt::find(found, DATA)).is_some()
}

struct Polar {
    model: Model,
    standard: Standard,
    has_heart_rate: bool,
    own_rate: OwnRate,
    /// Indexed by kind.
    measurements: [Measurement; 4],
    /// The control point takes one command at a time.
    commands: VecDeque<Vec<u8>>,
    /// The opcode and kind of the command in progress, and when to stop waiting for its reply.
    awaited: Option<([u8; 2], f64)>,
    parameters: Vec<u8>,
    retry_at_s: Option<f64>,
    is_closing: bool,
}

impl Polar {
    fn new(model: Model) -> Self {
        let mut measurements = [ECG, PPG, ACC, PPI].map(Measurement::new);
        measurements.iter_mut().for_each(|it| it.is_unproven = model == Model::Other);
        let mut standard = Standard::new();
        (standard.rate.optical, standard.rate.is_regular) = (model != Model::H10, true);
        Self {
            model,
            standard,
            has_heart_rate: false,
            own_rate: OwnRate::default(),
            measurements,
            commands: VecDeque::new(),
            awaited: None,
            parameters: Vec::new(),
            retry_at_s: None,
            is_closing: false,
        }
    }

    fn data(&mut self, bytes: &[u8], out: &mut Output) {
        let Some(frame) = frame::frame(bytes).filter(|frame| frame.kind <= PPI) else { return out.garbled() };
        let measurement = &mut self.measurements[usize::from(frame.kind)];
        self.own_rate.follow(&frame, measurement.mg_per_unit(frame.format), out.now_s());
        if frame.body == Body::Unknown && measurement.is_unproven && measurement.wanted {
            measurement.is_unreadable = true;
            let (label, key) = (measurement.label(), measurement.key());
            out.streams.warn(format!("This Polar sensor's {label} stream has a format that Tactus cannot read."));
            return self.control(key, 0, out);
        }
        measurement.frame(frame, out);
    }

    /// Decides whether the next standard packet's rate is passed on, and says why if it is not.
    fn judge_rate(&mut self, out: &mut Output) {
        if self.model != Model::H10 {
            let objection = self.own_rate.objection(self.measurements[usize::from(PPI)].running, out.now_s());
            self.standard.rate.is_withheld = objection.is_some();
            out.fact("Its own rate", objection.unwrap_or("used").into());
        }
    }

    fn begin(&mut self, kind: u8) {
        self.commands.push_back(vec![if kind == PPI { START } else { GET_SETTINGS }, kind]);
    }

    /// Asks for the offered rate nearest to what the analysis wants, and the widest range.
    fn start(&mut self, kind: u8, offered: &[(u8, Vec<u64>)]) {
        let mut command = vec![START, kind];
        let measurement = &mut self.measurements[usize::from(kind)];
        for (id, values) in offered.iter().filter(|setting| setting.0 != FACTOR) {
            let values = values.iter().copied();
            let chosen = if *id == RATE { values.min_by_key(|rate| rate.abs_diff(50)) } else { values.max() };
            let (Some(value), Some(width)) = (chosen, frame::setting_width(*id)) else { continue };
            command.extend([*id, 1]);
            put(&mut command, value as i64, width);
            match (*id, kind, self.model, value) {
                // Both optical models are known to name one rate and send another.
                (RATE, PPG, Model::VeritySense, 135) => measurement.rate_hz = 55.0,
                (RATE, PPG, Model::Oh1, 130) => measurement.rate_hz = 135.0,
                (RATE, _, _, 1..) => measurement.rate_hz = value as f64,
                (RANGE, ..) => measurement.range_g = value as f64,
                _ => {}
            }
        }
        self.commands.push_front(command);
    }

    fn reply(&mut self, opcode: u8, kind: u8, status: u8, out: &mut Output) {
        let settings = frame::settings(&std::mem::take(&mut self.parameters));
        if opcode == START {
            self.own_rate.is_charging = status == ON_CHARGER;
        }
        let measurement = &mut self.measurements[usize::from(kind)];
        match (opcode, status) {
            (STOP, _) => {}
            _ if !measurement.wanted => {}
            (GET_SETTINGS, 0) => self.start(kind, &settings),
            (START, 0) => {
                let factor = settings.iter().find(|setting| setting.0 == FACTOR).and_then(|setting| setting.1.first());
                measurement.started(factor.map(|&bits| f32::from_bits(bits as u32).into()), out);
            }
            // Left running by an earlier connection, with settings and a scale that are not known.
            (START, ALREADY_SO) if !std::mem::replace(&mut measurement.restarted, true) => {
                self.commands.push_back(vec![STOP, kind]);
                self.begin(kind);
            }
            _ => {
                let why = match status {
                    10 => "this Bluetooth adapter's packets are too small".into(),
                    ON_CHARGER => "it is on its charger".into(),
                    _ => format!("error {status}"),
                };
                out.streams
                    .warn(format!("The Polar sensor would not start its {} stream: {why}.", measurement.label()));
                self.retry_at_s = Some(out.now_s() + RETRY_S);
            }
        }
    }

    fn control_point(&mut self, bytes: &[u8], out: &mut Output) {
        match bytes {
            [REPLY, opcode, kind, status, rest @ ..] => {
                if out.skips_repeat() || self.awaited.is_none_or(|awaited| awaited.0 != [*opcode, kind & 0x3F]) {
                    return;
                }
                self.parameters.extend(rest.iter().skip(1));
                if *status != 0 || rest.first().is_none_or(|&more| more == 0) {
                    self.awaited = None;
                    self.reply(*opcode, kind & 0x3F, *status, out);
                }
            }
            [STOPPED_BY_DEVICE, kinds @ ..] => {
                self.measurements.iter_mut().filter(|it| kinds.contains(&it.kind)).for_each(|it| it.stopped(out));
                self.retry_at_s = Some(out.now_s() + BRIEF_WAIT_S);
            }
            [FEATURES, ..] => {}
            _ => out.garbled(),
        }
    }

    fn send_next(&mut self, out: &mut Output) {
        if self.awaited.is_none()
            && let Some(command) = self.commands.pop_front()
        {
            self.parameters.clear();
            self.awaited = Some(([command[0], command[1]], f64::MAX));
            self.measurements[usize::from(command[1])].may_be_running |= command[0] == START;
            out.request(Request::Write(CONTROL_POINT, command));
        }
    }
}

impl Driver for Polar {
    fn connected(&mut self, found: &[Characteristic], out: &mut Output) -> Result<(), String> {
        (self.awaited, self.retry_at_s) = (None, None);
        self.commands.clear();
        self.measurements.iter_mut().for_each(|it| (it.running, it.restarted) = (false, false));
        self.own_rate = OwnRate::new(out.now_s(), has_measurement_service(found));
        self.judge_rate(out);
        let standard = self.standard.connected(found, out);
        self.has_heart_rate = standard.is_ok();
        if !has_measurement_service(found) {
            out.streams.warn(
                "This Polar sensor offers only its heart rate. A firmware update may add its raw signals.".into(),
            );
            return standard;
        }
        out.requests.extend([
            Request::Read(CONTROL_POINT),
            Request::Subscribe(CONTROL_POINT),
            Request::Subscribe(DATA),
        ]);
        Ok(())
    }

    fn notified(&mut self, from: Uuid, bytes: &[u8], out: &mut Output) {
        match from {
            CONTROL_POINT => self.control_point(bytes, out),
            DATA => self.data(bytes, out),
            _ => {
                self.judge_rate(out);
                self.standard.notified(from, bytes, out);
            }
        }
        self.send_next(out);
    }

    fn read(&mut self, from: Uuid, bytes: &[u8], out: &mut Output) {
        match (from, bytes) {
            (CONTROL_POINT, [FEATURES, mask, ..]) => {
                self.measurements.iter_mut().for_each(|it| it.offered = bit(*mask, it.kind.into()));
                self.retry_at_s = Some(out.now_s());
            }
            (CONTROL_POINT, _) => {
                out.garbled();
                // What it offered on an earlier connection is still worth restarting.
                self.retry_at_s = Some(out.now_s());
            }
            _ => self.standard.read(from, bytes, out),
        }
    }

    fn answered(&mut self, request: &Request, _: &[u8], out: &mut Output) {
        let Request::Write(_, command) = request else { return };
        match &mut self.awaited {
            Some((awaited, deadline_s)) if command.starts_with(awaited) => {
                *deadline_s = out.now_s() + if self.is_closing { BRIEF_WAIT_S } else { REPLY_DEADLINE_S };
            }
            // A replayed log may have started pulse intervals with no word from the user.
            _ if *command == [START, PPI] && !self.is_closing => self.measurements[usize::from(PPI)].wanted = true,
            _ => {}
        }
    }

    /// A refusal from the measurement service does not end the standard heart rate.
    fn survives(&mut self, refused: &Request, out: &mut Output) -> bool {
        match refused {
            Request::Write(..) => (self.awaited, self.retry_at_s) = (None, Some(out.now_s() + RETRY_S)),
            Request::Read(CONTROL_POINT) | Request::Subscribe(CONTROL_POINT | DATA) if self.has_heart_rate => {
                self.retry_at_s = None;
                self.commands.clear();
            }
            _ => return self.standard.survives(refused, out),
        }
        let advice = "Pairing it in the system's Bluetooth settings may help.";
        out.streams.warn(format!("The Polar sensor refused to send its raw signals. {advice}"));
        true
    }

    fn awaited(&self) -> Vec<Signal> {
        let is_certain = |kind: u8| match self.model {
            Model::H10 => kind == ECG,
            Model::VeritySense | Model::Oh1 => kind == PPG,
            Model::Other => false,
        };
        let awaited =
            self.measurements.iter().filter(|it| (it.offered || is_certain(it.kind)) && it.wanted && !it.running);
        awaited.map(Measurement::signal).collect()
    }

    fn tick(&mut self, out: &mut Output) {
        let now_s = out.now_s();
        if let Some(([opcode, kind], _)) = self.awaited.take_if(|awaited| now_s > awaited.1) {
            out.streams.counters.timeouts += 1;
            match (opcode, kind) {
                // The one sensor with an ECG has one way to send it.
                (GET_SETTINGS, ECG) => self.start(ECG, &[(RATE, vec![130]), (1, vec![14])]),
                _ => self.retry_at_s = Some(now_s),
            }
        }
        let idle = self.awaited.is_none() && self.commands.is_empty();
        if self.retry_at_s.take_if(|at_s| idle && now_s >= *at_s).is_some() {
            for kind in [ECG, PPG, ACC, PPI] {
                let measurement = &self.measurements[usize::from(kind)];
                if measurement.offered && measurement.wanted && !measurement.running {
                    self.begin(kind);
                }
            }
        }
        if out.is_idle() {
            self.send_next(out);
        }
    }

    /// A sensor left streaming stays awake until its battery is flat.
    fn closing(&mut self, out: &mut Output) {
        self.commands = self.measurements.iter().filter(|it| it.may_be_running).map(|it| vec![STOP, it.kind]).collect();
        self.measurements.iter_mut().for_each(|it| it.wanted = false);
        (self.awaited, self.is_closing) = (None, true);
        self.send_next(out);
    }

    fn has_last_words(&self) -> bool {
        self.awaited.is_some() || !self.commands.is_empty()
    }

    fn controls(&self) -> Vec<Control> {
        self.measurements
            .iter()
            .filter(|it| it.offered && !it.is_unreadable)
            .map(|it| Control::switch(it.key(), it.label(), it.wanted))
            .collect()
    }

    fn control(&mut self, key: &str, option: usize, out: &mut Output) {
        let Some(measurement) = self.measurements.iter_mut().find(|it| it.key() == key) else { return };
        measurement.wanted = option == 1;
        if measurement.wanted {
            self.retry_at_s = Some(out.now_s());
        } else {
            measurement.stopped(out);
            self.commands.push_back(vec![STOP, measurement.kind]);
        }
    }
}
