//! One of a Polar sensor's raw streams, and the channels that it fills.

use super::frame::{ACC, Body, DELTA, ECG, Frame, PPG, PPI, Pulse};
use crate::driver::{Output, channel};
use crate::timing::Stream;
use tactus_record::{Channel, ChannelId, Reason, Signal};

const PULSE_BATCH_S: f64 = 5.0;
/// An interval that the sensor is less sure of than this is probably an artefact.
const LARGEST_ERROR_MS: u16 = 30;

pub(super) struct Measurement {
    pub(super) kind: u8,
    pub(super) offered: bool,
    pub(super) wanted: bool,
    pub(super) running: bool,
    pub(super) may_be_running: bool,
    /// It has been stopped once on this connection because it was found running.
    pub(super) restarted: bool,
    /// Its frames may be of a format that cannot be read, so its channels wait for the first that can.
    pub(super) is_unproven: bool,
    pub(super) is_unreadable: bool,
    pub(super) rate_hz: f64,
    pub(super) range_g: f64,
    /// The scale of delta frames, known once the sensor has confirmed a start.
    factor: Option<f64>,
    /// The most samples that a frame has held.
    frame_samples: usize,
    format: u8,
}

impl Measurement {
    pub(super) fn new(kind: u8) -> Self {
        Self {
            kind,
            offered: false,
            // Pulse intervals freeze the sensor's rate in movement, and abort its own training recording.
            wanted: kind != PPI,
            running: false,
            may_be_running: false,
            restarted: false,
            is_unproven: false,
            is_unreadable: false,
            rate_hz: if kind == ECG { 130.0 } else { 50.0 },
            range_g: 8.0,
            factor: None,
            frame_samples: if kind == ECG { 73 } else { 36 },
            format: 0,
        }
    }

    pub(super) fn key(&self) -> &'static str {
        ["ecg", "ppg", "acceleration", "ppi"][usize::from(self.kind)]
    }

    pub(super) fn label(&self) -> &'static str {
        self.signal().name()
    }

    pub(super) fn signal(&self) -> Signal {
        [Signal::Ecg, Signal::Ppg, Signal::Acceleration, Signal::PulseInterval][usize::from(self.kind)]
    }

    /// The pulse wave comes with two more optical channels and the ambient light.
    fn ids(&self) -> impl Iterator<Item = ChannelId> + use<> {
        let first = 16 + 4 * u16::from(self.kind);
        (first..first + if self.kind == PPG { 4 } else { 1 }).map(ChannelId)
    }

    pub(super) fn started(&mut self, factor: Option<f64>, out: &mut Output) {
        self.factor = Some(factor.filter(|factor| factor.is_normal()).unwrap_or(1.0));
        // Only delta frames have a factor.
        self.format = if self.factor == Some(1.0) { self.format } else { self.format | DELTA };
        self.running = true;
        // The first pulse intervals take 25 s to come, so they are not expected until they have.
        if self.kind != PPI && !self.is_unproven {
            self.declare(out);
        }
    }

    pub(super) fn stopped(&mut self, out: &mut Output) {
        self.running = false;
        self.ids().for_each(|id| out.streams.stop(id));
    }

    /// For acceleration in this format.
    pub(super) fn mg_per_unit(&self, format: u8) -> f64 {
        match format {
            DELTA => self.factor.unwrap_or(1.0) * 1000.0,
            0x81 => self.factor.unwrap_or(1.0),
            _ => 1.0,
        }
    }

    fn declare(&self, out: &mut Output) {
        let factor = self.factor.unwrap_or(1.0);
        let (scale, rail) = match (self.kind, self.format) {
            (ECG, _) => (1e-3, None),
            (ACC, format) => (self.mg_per_unit(format), Some(self.range_g * 1000.0 / self.mg_per_unit(format))),
            (_, DELTA) => (factor, None),
            _ => (1.0, None),
        };
        let labels = [self.label(), "Pulse wave 2", "Pulse wave 3", "Ambient light"];
        for (id, label) in self.ids().zip(labels) {
            let signal = if label == self.label() { self.signal() } else { Signal::Other };
            let rails = rail.map(|rail| [-rail, rail]);
            let channel =
                Channel { label: label.into(), scale, rate_hz: Some(self.rate_hz), rails, ..channel(id, signal) };
            out.streams.declare(Stream::stamped(channel).every(self.frame_samples as f64 / self.rate_hz));
        }
    }

    pub(super) fn frame(&mut self, frame: Frame, out: &mut Output) {
        let scale_is_known = frame.format & DELTA == 0 || self.factor.is_some();
        if !self.wanted || !scale_is_known {
            return;
        }
        match frame.body {
            Body::Samples(values) => {
                let columns = self.ids().count();
                let samples = values.len() / columns / self.signal().width();
                let is_first = std::mem::take(&mut self.is_unproven);
                if is_first || !self.running || frame.format != self.format || samples > self.frame_samples {
                    (self.running, self.format) = (true, frame.format);
                    self.frame_samples = self.frame_samples.max(samples.min(255));
                    self.declare(out);
                }
                for (column, id) in self.ids().enumerate() {
                    let raw = values.iter().skip(column).step_by(columns).map(|&value| value as f64);
                    out.streams.stamped(id, frame.stamp, raw.collect());
                }
            }
            Body::Pulses(pulses) if !out.skips_repeat() => self.ids().for_each(|id| put_pulses(id, &pulses, out)),
            Body::Pulses(_) => {}
            Body::Unknown => out.garbled(),
        }
    }
}

fn put_pulses(id: ChannelId, pulses: &[Pulse], out: &mut Output) {
    out.streams.declare(Stream::beats(channel(id, Signal::PulseInterval)).every(PULSE_BATCH_S));
    let objection = |pulse: &Pulse| match pulse {
        Pulse { contact: Some(false), .. } => Some(Reason::NoContact),
        Pulse { moving: true, .. } => Some(Reason::Motion),
        Pulse { error_ms, .. } if *error_ms > LARGEST_ERROR_MS => Some(Reason::Noise),
        Pulse { interval_ms: 150..6000, .. } => None,
        _ => Some(Reason::OutOfRange),
    };
    let beats: Vec<_> = pulses.iter().map(|pulse| (pulse.interval_ms as f64, objection(pulse))).collect();
    out.streams.doubted_beats(id, &beats);
}
