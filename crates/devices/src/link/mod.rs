//! The link: keeps one wearable connected, and runs its driver's requests one at a time.

mod account;
mod log;
mod messages;
mod needs;
mod patience;
mod replay;

use crate::driver::{Driver, Output, channel};
use crate::timing::Stream;
use crate::{Characteristic, Control, Counters, Profile, Transport, Uuid, gatt};
pub use account::Account;
use log::Event;
pub use log::PacketLog;
pub use messages::{Input, LinkState, Request};
pub use needs::Need;
use patience::{Patience, Pending};
pub use replay::Replay;
use tactus_record::{Channel, ChannelId, Device, HostTime, Item, Signal, Site};

/// Data this overdue is announced as a stall, and this overdue is cured by reconnecting.
const STALL_S: f64 = 3.0;
const GIVE_UP_S: f64 = 15.0;
const FIRST_RETRY_S: f64 = 0.5;
const LONGEST_RETRY_S: f64 = 15.0;
/// Radios repeat a packet at once or not at all.
const REPEAT_WITHIN_S: f64 = 0.2;
const BATTERY_EVERY_S: f64 = 300.0;
const BATTERY: ChannelId = ChannelId(100);

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Down { retry_at_s: f64 },
    Connecting,
    Up,
    Closing,
    Closed,
}

pub struct Link {
    driver: Box<dyn Driver>,
    out: Output,
    device: Device,
    phase: Phase,
    pending: Option<Pending>,
    patience: Patience,
    /// No request is made before this.
    quiet_until_s: f64,
    retry_s: f64,
    /// Attempts to connect that have ended, well or badly.
    attempts: u32,
    has_connected: bool,
    up_since_s: f64,
    last_up_s: f64,
    /// The driver turned the device down.
    is_unsuitable: bool,
    /// The browser will not look for the device until it has been chosen again.
    is_forgotten: bool,
    /// The device left on purpose and is not late yet.
    resting: bool,
    problem: Option<String>,
    battery_due_s: Option<f64>,
    last_packet: (f64, Uuid, Vec<u8>),
    log: PacketLog,
}

impl Link {
    pub fn new(profile: &Profile, name: &str, now: HostTime) -> Self {
        let wearable = profile.wearable();
        let mut link = Self {
            driver: (wearable.driver)(profile),
            out: Output::default(),
            device: Device::default(),
            phase: Phase::Down { retry_at_s: now.s },
            pending: None,
            patience: Patience::new(profile.transport() == Transport::Bluetooth),
            quiet_until_s: f64::MIN,
            retry_s: FIRST_RETRY_S,
            attempts: 0,
            has_connected: false,
            up_since_s: now.s,
            last_up_s: now.s,
            is_unsuitable: false,
            is_forgotten: false,
            resting: false,
            problem: None,
            battery_due_s: None,
            last_packet: (f64::MIN, Uuid::SERIAL_PORT, Vec::new()),
            log: PacketLog::new(profile.clone(), now.s),
        };
        link.out.streams.now_s = now.s;
        link.set_device(Device {
            name: name.into(),
            model: profile.name.clone(),
            site: wearable.site,
            ..Device::default()
        });
        link
    }

    pub(crate) fn marked_simulated(mut self, is_simulated: bool) -> Self {
        self.log.is_simulated = is_simulated;
        self
    }

    pub fn handle(&mut self, now: HostTime, input: Input) {
        self.set_time(now);
        self.log.add(self.out.now_s(), Event::In(input.clone()));
        let connected = matches!(self.phase, Phase::Up | Phase::Closing);
        match input {
            Input::Connected(found) if matches!(self.phase, Phase::Connecting | Phase::Down { .. }) => {
                self.start(&found)
            }
            Input::Done(bytes) => {
                if let Some(pending) = self.pending.take_if(|pending| pending.request != Request::Connect) {
                    self.succeed(pending, &bytes);
                }
            }
            Input::Failed(why) => self.fail(why),
            Input::Notified(from, bytes) if self.is_listening() => self.receive(from, &bytes, false),
            Input::Disconnected if connected => self.drop_connection(None),
            Input::Control(key, local_s) if key == needs::CLOCK => {
                self.out.local_lead_s = Some(local_s as f64 - self.out.now_s());
            }
            Input::Control(key, option) if key == needs::ANSWER && self.phase != Phase::Closed => {
                self.driver.answer(option == 1, &mut self.out);
            }
            Input::Control(key, option)
                if self.controls().iter().any(|control| control.key == key && option < control.options.len()) =>
            {
                self.driver.control(&key, option, &mut self.out);
            }
            Input::Stored { receipt, ago_s } => self.driver.stored(receipt, now.s - ago_s),
            Input::Close if !matches!(self.phase, Phase::Closing | Phase::Closed) => self.close(),
            _ => {}
        }
    }

    /// Lets time pass, and gives the next request if the transport is free. Call it after every input, and a few
    /// times a second.
    pub fn poll(&mut self, now: HostTime) -> Option<Request> {
        self.pass_time(now);
        if self.pending.is_some() {
            return None;
        }
        self.patience.is_opening &= !self.out.requests.is_empty();
        let request = match self.phase {
            Phase::Up | Phase::Closing if self.next_request_due().is_some() => return None,
            Phase::Up | Phase::Closing => self.out.requests.pop_front().or_else(|| self.hang_up())?,
            // What a driver asks for while the link is down is void: it starts afresh when connected.
            _ if self.out.requests.drain(..).any(|request| request == Request::Disconnect) => Request::Disconnect,
            Phase::Down { retry_at_s } if self.out.now_s() >= retry_at_s => {
                self.phase = Phase::Connecting;
                Request::Connect
            }
            _ => return None,
        };
        self.begin(request.clone());
        Some(request)
    }

    /// Declarations, samples and gaps since the last call, timed in host seconds.
    pub fn take_items(&mut self) -> Vec<Item> {
        self.out.streams.take_items()
    }

    /// When this gives a receipt, store every item taken so far, and then answer with [`Input::Stored`].
    pub fn take_receipt(&mut self) -> Option<u32> {
        self.out.receipt.take_if(|_| self.out.streams.items.is_empty())
    }

    pub fn state(&self) -> LinkState {
        match self.phase {
            Phase::Closed if self.pending.is_none() && self.out.requests.is_empty() => LinkState::Closed,
            Phase::Up if self.is_pairing() && !self.out.streams.is_flowing() => LinkState::Connecting,
            Phase::Up if self.is_overdue_by(STALL_S) => LinkState::Stalled,
            Phase::Up | Phase::Closing | Phase::Closed => LinkState::Connected,
            _ if !self.has_connected => LinkState::Connecting,
            _ if self.resting => LinkState::Resting,
            _ => LinkState::Reconnecting,
        }
    }

    /// What last went wrong, until the link is up again.
    pub fn problem(&self) -> Option<&str> {
        self.problem.as_deref()
    }

    pub fn device(&self) -> &Device {
        &self.device
    }

    /// Changes the name, site or calibration.
    pub fn set_device(&mut self, device: Device) {
        self.device = Device { id: self.device.id, ..device };
        self.out.streams.items.push(Item::Device(self.device.clone()));
    }

    /// Each channel, with its measured sample rate in hertz if it is a wave.
    pub fn channels(&self) -> impl Iterator<Item = (&Channel, Option<f64>)> {
        self.out.streams.channels()
    }

    pub fn controls(&self) -> Vec<Control> {
        self.driver.controls()
    }

    /// What the device has said of itself, as labels and values.
    pub fn facts(&self) -> &[(&'static str, String)] {
        &self.out.facts
    }

    pub fn counters(&self) -> Counters {
        self.out.streams.counters
    }

    pub fn log(&self) -> &PacketLog {
        &self.log
    }

    fn set_time(&mut self, now: HostTime) {
        self.out.streams.now_s = self.out.now_s().max(now.s);
    }

    fn is_listening(&self) -> bool {
        self.phase == Phase::Up || self.phase == Phase::Closing && self.driver.has_last_words()
    }

    fn is_overdue_by(&self, limit_s: f64) -> bool {
        self.out.streams.overdue_s().is_some_and(|overdue_s| overdue_s > limit_s)
    }

    fn begin(&mut self, request: Request) {
        self.log.add(self.out.now_s(), Event::Out(request.clone()));
        self.pending = Some(self.patience.begin(request, self.out.now_s()));
    }

    fn pass_time(&mut self, now: HostTime) {
        self.set_time(now);
        let now_s = self.out.now_s();
        if let Some(pending) = self.pending.take_if(|pending| now_s > pending.began_s + pending.allowed_s) {
            self.out.streams.counters.timeouts += 1;
            self.patience.timed_out(&pending.request);
            let why = match pending.is_pairing(now_s) {
                true => "The device did not answer for a minute. If it asks to pair, accept that.",
                false => "The device did not answer in time.",
            };
            // A hung operation cannot be cancelled and nothing may overlap it, so only a new connection helps.
            if pending.request != Request::Disconnect {
                self.drop_connection(Some(why.into()));
            }
        }
        if self.is_listening() {
            self.out.is_busy = self.pending.is_some();
            self.driver.tick(&mut self.out);
        }
        if self.phase == Phase::Up {
            self.last_up_s = now_s;
            if self.battery_due_s.take_if(|due_s| now_s >= *due_s).is_some() {
                self.out.request(Request::Read(Uuid::BATTERY_LEVEL));
                self.battery_due_s = Some(now_s + BATTERY_EVERY_S);
            }
            if self.is_overdue_by(GIVE_UP_S) && self.pending.is_none() {
                self.drop_connection(Some("The device stopped sending.".into()));
            } else if self.out.streams.is_flowing() {
                self.retry_s = FIRST_RETRY_S;
            }
        } else if self.resting && self.is_overdue_by(STALL_S) {
            self.resting = false;
            self.out.streams.link_lost();
        }
        self.out.streams.tick(self.phase != Phase::Up);
    }

    fn start(&mut self, found: &[Characteristic]) {
        (self.phase, self.pending, self.problem) = (Phase::Up, None, None);
        self.out.requests.clear();
        self.out.streams.link_made();
        self.log_clock();
        (self.patience.is_opening, self.is_forgotten, self.up_since_s) = (true, false, self.out.now_s());
        let outcome = self.driver.connected(found, &mut self.out);
        self.is_unsuitable = outcome.is_err();
        if let Err(why) = outcome {
            return self.drop_connection(Some(why));
        }
        (self.has_connected, self.resting, self.battery_due_s) = (true, false, None);
        if let Some(battery) = gatt::find(found, Uuid::BATTERY_LEVEL) {
            self.out.streams.declare(Stream::new(channel(BATTERY, Signal::Battery)));
            self.out.request(Request::Read(battery.uuid));
            if battery.notify {
                self.out.request(Request::Subscribe(battery.uuid));
            } else {
                self.battery_due_s = Some(self.out.now_s() + BATTERY_EVERY_S);
            }
        }
    }

    fn succeed(&mut self, pending: Pending, bytes: &[u8]) {
        let now_s = self.out.now_s();
        // The device could not send while it waited for the person.
        if pending.is_pairing(now_s) {
            self.out.streams.renew_waits();
            self.up_since_s = now_s;
        }
        self.patience.worked(&pending.request);
        match pending.request {
            Request::Read(from) => self.receive(from, bytes, true),
            Request::Write(..) => self.quiet_until_s = now_s + self.out.write_pause_s,
            _ => {}
        }
        if self.is_listening() {
            self.driver.answered(&pending.request, bytes, &mut self.out);
        }
    }

    fn receive(&mut self, from: Uuid, bytes: &[u8], was_read: bool) {
        let now_s = self.out.now_s();
        let (last_s, last_from, last_bytes) = std::mem::replace(&mut self.last_packet, (now_s, from, bytes.to_vec()));
        self.out.same_as_last = now_s - last_s < REPEAT_WITHIN_S && last_from == from && last_bytes == bytes;
        self.out.streams.counters.packets += 1;
        self.out.streams.counters.bytes += bytes.len() as u64;
        match (from, bytes) {
            // A driver may read it every few seconds, to test the link.
            (Uuid::BATTERY_LEVEL, &[percent @ 0..=100]) if was_read && !self.patience.is_opening => {
                self.out.slow_reading(BATTERY, Signal::Battery, |_| percent.into())
            }
            (Uuid::BATTERY_LEVEL, &[percent @ 0..=100]) => {
                self.out.spot_reading(BATTERY, Signal::Battery, &[percent.into()])
            }
            (Uuid::BATTERY_LEVEL, _) => self.out.garbled(),
            _ if was_read => self.driver.read(from, bytes, &mut self.out),
            _ => self.driver.notified(from, bytes, &mut self.out),
        }
        if let Some(site) = self.out.site.take().filter(|_| self.device.site == Site::Unknown) {
            self.set_device(Device { site, ..self.device.clone() });
        }
    }

    fn fail(&mut self, why: String) {
        let Some(Pending { request, .. }) = self.pending.take() else { return };
        self.out.streams.counters.failures += u64::from(!self.resting);
        let harmless = match request {
            Request::Disconnect | Request::Read(Uuid::BATTERY_LEVEL) | Request::Subscribe(Uuid::BATTERY_LEVEL) => true,
            Request::Connect => {
                self.note_failure_to_connect(&why);
                false
            }
            _ => self.driver.survives(&request, &mut self.out),
        };
        if !harmless {
            self.drop_connection(Some(why));
        }
    }

    /// Ends a connection that the driver or the user has finished with.
    fn hang_up(&mut self) -> Option<Request> {
        if self.is_listening() && self.out.return_at_s.is_none() {
            return None;
        }
        self.drop_connection(None);
        self.out.requests.pop_front()
    }

    fn drop_connection(&mut self, problem: Option<String>) {
        let now_s = self.out.now_s();
        self.attempts = self.attempts.saturating_add(1);
        if self.phase == Phase::Up {
            self.driver.disconnected(&mut self.out);
            self.resting = self.out.return_at_s.is_some();
            if !self.resting {
                self.out.streams.counters.disconnections += 1;
                self.out.streams.link_lost();
            }
        }
        if self.resting {
            self.retry_s = FIRST_RETRY_S;
        }
        let retry_at_s = self.out.return_at_s.take().unwrap_or(now_s + 2.0 * self.retry_s);
        self.phase = if self.phase == Phase::Closing { Phase::Closed } else { Phase::Down { retry_at_s } };
        self.retry_s = (2.0 * self.retry_s).min(LONGEST_RETRY_S / 2.0);
        (self.pending, self.problem) = (None, problem.filter(|_| !self.resting));
        self.out.requests = [Request::Disconnect].into();
    }

    fn close(&mut self) {
        self.out.requests.clear();
        self.patience.end();
        self.pending.iter_mut().for_each(|pending| pending.allowed_s = patience::USUAL_S);
        if self.phase == Phase::Up {
            self.driver.closing(&mut self.out);
            self.driver.disconnected(&mut self.out);
            self.phase = Phase::Closing;
        } else {
            (self.phase, self.pending) = (Phase::Closed, None);
            self.out.request(Request::Disconnect);
        }
        self.out.streams.close();
    }
}
