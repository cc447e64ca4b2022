//! The three channels that every fingertip or ring oximeter fills, and what their twins share.

use super::Gives;
use crate::driver::{Output, channel};
use crate::timing::Stream;
use tactus_record::{Channel, ChannelId, Reading, Reason, Signal};

const SPO2: ChannelId = ChannelId(0);
const PULSE: ChannelId = ChannelId(1);
const WAVE: ChannelId = ChannelId(2);
/// A little under a second, so that jitter drops none from a device that sends one a second.
const SHOWN_EVERY_S: f64 = 0.875;

pub(super) const GIVES: Gives = Gives::worn(&[Signal::Spo2, Signal::HeartRate, Signal::Ppg]);

/// What an oximeter shows on its own display.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Display {
    pub(super) spo2_percent: Reading<f64>,
    pub(super) pulse_bpm: Reading<f64>,
}

impl Display {
    /// Each maker has its own impossible numbers for "none yet", and `absent` says what they mean.
    pub(super) fn new(spo2_percent: u8, pulse_bpm: u16, absent: Reason) -> Self {
        Self {
            spo2_percent: if (1..=100).contains(&spo2_percent) { Ok(spo2_percent.into()) } else { Err(absent) },
            pulse_bpm: if (15..255).contains(&pulse_bpm) { Ok(pulse_bpm.into()) } else { Err(absent) },
        }
    }

    pub(super) fn blank(reason: Reason) -> Self {
        Self { spo2_percent: Err(reason), pulse_bpm: Err(reason) }
    }
}

pub(super) struct Oximetry {
    wave: Channel,
    wave_every_s: f64,
    has_wave: bool,
    shown: Option<(f64, Display)>,
}

impl Oximetry {
    /// `scale` is −1 for a wave that falls as blood arrives. The device sets its own gain, so the wave has no rails.
    pub(super) fn new(rate_hz: f64, scale: f64, wave_every_s: f64) -> Self {
        let wave = Channel { rate_hz: Some(rate_hz), scale, ..channel(WAVE, Signal::Ppg) };
        Self { wave, wave_every_s, has_wave: false, shown: None }
    }

    pub(super) fn connected(&mut self, out: &mut Output) {
        self.shown = None;
        for (id, signal) in [(SPO2, Signal::Spo2), (PULSE, Signal::HeartRate)] {
            out.streams.declare(Stream::new(channel(id, signal)).every(1.5));
        }
    }

    /// Keeps one display a second, and each change to or from having a value.
    pub(super) fn show(&mut self, display: Display, out: &mut Output) {
        let reasons = |display: Display| (display.spo2_percent.err(), display.pulse_bpm.err());
        if self
            .shown
            .is_some_and(|(at_s, shown)| out.now_s() - at_s < SHOWN_EVERY_S && reasons(shown) == reasons(display))
        {
            return;
        }
        self.shown = Some((out.now_s(), display));
        for (id, value) in [(SPO2, display.spo2_percent), (PULSE, display.pulse_bpm)] {
            out.streams.reading(id, value.as_ref().map(std::slice::from_ref).map_err(|reason| *reason));
        }
        if let Some(reason) = self.objection() {
            out.streams.missing(WAVE, reason);
        }
    }

    /// With no finger its gain turns noise into a wave, so that counts only while the device finds a pulse in it.
    fn objection(&self) -> Option<Reason> {
        self.shown.and_then(|(_, display)| display.pulse_bpm.err().filter(|_| display.spo2_percent.is_err()))
    }

    pub(super) fn wave(&mut self, raw: Vec<f64>, out: &mut Output) {
        if raw.is_empty() || self.shown.is_none() || self.objection().is_some() {
            return;
        }
        if !std::mem::replace(&mut self.has_wave, true) {
            out.streams.declare(Stream::counted(self.wave.clone()).every(self.wave_every_s));
        }
        out.streams.counted(WAVE, raw);
    }
}

/// What a twin's display shows: SpO2 and pulse, if it has a finger.
pub(super) fn simulated_display(t_s: f64, board: &mut crate::sim::Board) -> Option<[u8; 2]> {
    let state = board.wearer.state(t_s);
    state.contact.then(|| [state.spo2_percent.round() as u8, board.wearer.heart_rate_bpm(t_s).round() as u8])
}
