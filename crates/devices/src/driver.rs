//! What a driver is, and what it can ask of the link.

use crate::timing::{Stream, Streams};
use crate::{Characteristic, Request, Uuid};
use std::collections::VecDeque;
use tactus_record::{Channel, ChannelId, DeviceId, Signal, Site};

/// One wearable's side of the conversation: bytes in, samples and requests out.
pub(crate) trait Driver {
    /// Starts every stream afresh. An error says why this device cannot be used.
    fn connected(&mut self, found: &[Characteristic], out: &mut Output) -> Result<(), String>;

    fn notified(&mut self, from: Uuid, bytes: &[u8], out: &mut Output);

    /// The answer to a [`Request::Read`].
    fn read(&mut self, _from: Uuid, _bytes: &[u8], _out: &mut Output) {}

    /// A read, write or subscription has succeeded; a read gives its bytes. The link's own are included.
    fn answered(&mut self, _request: &Request, _bytes: &[u8], _out: &mut Output) {}

    /// Whether to carry on after the device refused a request. Otherwise the link reconnects.
    fn survives(&mut self, _refused: &Request, _out: &mut Output) -> bool {
        false
    }

    /// Called a few times a second while connected.
    fn tick(&mut self, _out: &mut Output) {}

    fn disconnected(&mut self, _out: &mut Output) {}

    /// The last chance to write before the link closes for good.
    fn closing(&mut self, _out: &mut Output) {}

    /// While this holds, a closing link stays up and the driver goes on hearing from it.
    fn has_last_words(&self) -> bool {
        false
    }

    fn controls(&self) -> Vec<Control> {
        Vec::new()
    }

    /// `option` is an index into the options of one of [`Self::controls`].
    fn control(&mut self, _key: &str, _option: usize, _out: &mut Output) {}

    /// Signals that this device should be sending and whose channels have not begun.
    fn awaited(&self) -> Vec<Signal> {
        Vec::new()
    }

    /// Something that only the person knows, to be answered with yes or no.
    fn question(&self, _now_s: f64) -> Option<String> {
        None
    }

    fn answer(&mut self, _yes: bool, _out: &mut Output) {}

    /// Everything given out before [`Output::receipt`] was set to this was safely stored at `at_s`.
    fn stored(&mut self, _receipt: u32, _at_s: f64) {}
}

/// A setting of the device that the user can change while it runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Control {
    pub key: &'static str,
    pub label: &'static str,
    pub options: Vec<String>,
    /// Absent when the device's setting is not known, or is none of the options.
    pub selected: Option<usize>,
}

impl Control {
    pub(crate) fn choice(key: &'static str, label: &'static str, options: &[&str], selected: Option<usize>) -> Self {
        Self { key, label, options: options.iter().map(|&option| option.into()).collect(), selected }
    }

    /// Option 0 is off and option 1 is on.
    pub(crate) fn switch(key: &'static str, label: &'static str, on: bool) -> Self {
        Self::choice(key, label, &["Off", "On"], Some(on.into()))
    }

    pub fn is_switch(&self) -> bool {
        self.options == ["Off", "On"]
    }
}

/// What has happened on a link since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    pub packets: u64,
    pub bytes: u64,
    /// Truncated or garbled, and skipped.
    pub garbled: u64,
    pub repeats: u64,
    /// Times that a channel lost packets while connected.
    pub losses: u64,
    /// Times that the sensor's clock jumped, or gave a frame a time that overlaps the one before.
    pub clock_jumps: u64,
    /// Requests that the device refused, and connection attempts that failed.
    pub failures: u64,
    pub timeouts: u64,
    pub disconnections: u64,
}

#[derive(Default)]
pub(crate) struct Output {
    pub(crate) streams: Streams,
    pub(crate) requests: VecDeque<Request>,
    /// Set to hear [`Driver::stored`] once everything given out so far is safe.
    pub(crate) receipt: Option<u32>,
    /// Set to end the connection on purpose, after the queued requests, and to come back at this time.
    pub(crate) return_at_s: Option<f64>,
    /// Where the device says that it is worn.
    pub(crate) site: Option<Site>,
    pub(crate) facts: Vec<(&'static str, String)>,
    /// The notification being handled is the same as the one just before it.
    pub(crate) same_as_last: bool,
    /// The pause that the device needs after each write.
    pub(crate) write_pause_s: f64,
    /// The transport is working on a request.
    pub(crate) is_busy: bool,
    /// How far the local time, in seconds since 2000, is ahead of the steady clock.
    pub(crate) local_lead_s: Option<f64>,
}

impl Output {
    pub(crate) fn now_s(&self) -> f64 {
        self.streams.now_s
    }

    /// The local date and time in seconds since 2000, if the link has been told it.
    pub(crate) fn local_s(&self) -> Option<f64> {
        self.local_lead_s.map(|lead_s| self.now_s() + lead_s)
    }

    /// For [`Driver::tick`]: every request so far has been answered.
    pub(crate) fn is_idle(&self) -> bool {
        self.requests.is_empty() && !self.is_busy
    }

    pub(crate) fn request(&mut self, request: Request) {
        self.requests.push_back(request);
    }

    pub(crate) fn garbled(&mut self) {
        self.streams.counters.garbled += 1;
    }

    /// Makes silence a stall even when no channel comes at a set pace.
    pub(crate) fn expect_packet_within(&mut self, wait_s: f64) {
        self.streams.packet_due_s = Some(self.now_s() + wait_s);
    }

    /// For protocols in which two packets in quick succession always differ: counts a repeat, and says to skip it.
    pub(crate) fn skips_repeat(&mut self) -> bool {
        self.streams.counters.repeats += u64::from(self.same_as_last);
        self.same_as_last
    }

    /// Something the device says of itself, such as its firmware version.
    pub(crate) fn fact(&mut self, label: &'static str, value: String) {
        match self.facts.iter_mut().find(|fact| fact.0 == label) {
            Some(fact) => fact.1 = value,
            None => self.facts.push((label, value)),
        }
    }

    /// A reading that comes in every fast packet but changes slowly, kept only now and then.
    pub(crate) fn slow_reading(&mut self, id: ChannelId, signal: Signal, value: impl FnOnce(f64) -> f64) {
        if self.streams.is_reading_due(id, signal) {
            self.spot_reading(id, signal, &[value(self.now_s())]);
        }
    }

    /// A reading of a signal that needs no more description and comes at no set pace.
    pub(crate) fn spot_reading(&mut self, id: ChannelId, signal: Signal, raw: &[f64]) {
        self.streams.declare(Stream::new(channel(id, signal)));
        self.streams.reading(id, Ok(raw));
    }
}

/// A link has one device, and its driver numbers the channels as it likes.
pub(crate) fn channel(id: ChannelId, signal: Signal) -> Channel {
    Channel::new(id, DeviceId(0), signal)
}

/// A channel of bare converter readings, `bits` wide and unsigned.
pub(crate) fn adc_channel(id: ChannelId, signal: Signal, bits: u32, rate_hz: f64) -> Channel {
    let rails = Some([0.0, 2f64.powi(bits as i32) - 1.0]);
    Channel { unit: String::new(), rate_hz: Some(rate_hz), rails, ..channel(id, signal) }
}
