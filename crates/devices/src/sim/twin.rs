//! A twin: a simulated wearable that speaks the real one's wire protocol.

use crate::{Characteristic, Input, Profile, Request, SimulatedPerson, Uuid, gatt};
use tactus_record::{HostTime, Site};

/// The part of a twin that differs from one wearable to the next.
pub(crate) trait Firmware {
    fn characteristics(&self) -> Vec<Characteristic>;

    /// Whether its radio is on. Called for each attempt to connect.
    fn accept(&mut self, board: &mut Board) -> bool;

    fn read(&mut self, _from: Uuid, _board: &mut Board) -> Option<Vec<u8>> {
        None
    }

    fn write(&mut self, _to: Uuid, _bytes: &[u8], _board: &mut Board) {}

    fn subscribed(&mut self, _to: Uuid, _board: &mut Board) {}

    /// Sends whatever has become due. Called every [`Self::step_s`] while connected.
    fn run(&mut self, board: &mut Board);

    fn step_s(&self) -> f64 {
        0.02
    }

    /// The timer before whose next tick [`Self::run`] does nothing, if there is just one.
    fn only_timer(&self) -> Option<Timer> {
        None
    }
}

/// What firmware runs on: a clock, sensors and a radio.
pub(crate) struct Board {
    pub(crate) now_s: f64,
    pub(crate) wearer: SimulatedPerson,
    pub(crate) site: Site,
    /// How much faster its crystal runs than the host's, as a fraction.
    pub(crate) drift: f64,
    pub(crate) connected: bool,
    start_s: f64,
    subscribed: Vec<Uuid>,
    sent: Vec<Input>,
}

impl Board {
    pub(crate) fn is_subscribed(&self, uuid: Uuid) -> bool {
        self.subscribed.contains(&uuid)
    }

    pub(crate) fn notify(&mut self, from: Uuid, bytes: Vec<u8>) {
        if self.connected && self.is_subscribed(from) {
            self.sent.push(Input::Notified(from, bytes));
        }
    }

    pub(crate) fn hang_up(&mut self) {
        if std::mem::take(&mut self.connected) {
            self.sent.push(Input::Disconnected);
        }
    }

    /// Seconds since it was switched on, by its own crystal.
    pub(crate) fn uptime_s(&self, t_s: f64) -> f64 {
        (t_s - self.start_s) * (1.0 + self.drift)
    }

    pub(crate) fn battery_percent(&self) -> u8 {
        (87.0 - self.uptime_s(self.now_s) / 1200.0).max(30.0).ceil() as u8
    }

    /// Starts a timer that runs from its crystal.
    pub(crate) fn timer(&self, rate_hz: f64) -> Timer {
        let period_s = 1.0 / (rate_hz * (1.0 + self.drift));
        Timer { next_s: self.now_s + period_s, period_s }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Timer {
    next_s: f64,
    period_s: f64,
}

impl Timer {
    /// The times of the next `count` ticks, once they have all passed. A timer that was never started has none.
    pub(crate) fn take(&mut self, count: usize, now_s: f64) -> Option<Vec<f64>> {
        let Self { next_s, period_s } = *self;
        if period_s == 0.0 || next_s + (count - 1) as f64 * period_s > now_s {
            return None;
        }
        self.next_s += count as f64 * period_s;
        Some((0..count).map(|index| next_s + index as f64 * period_s).collect())
    }

    /// This timer if it already runs at the other's rate, so that setting the same rate again loses no tick.
    pub(crate) fn at_rate(self, other: Self) -> Self {
        if self.period_s == other.period_s { self } else { other }
    }

    pub(crate) fn tick(&mut self, now_s: f64) -> Option<f64> {
        self.take(1, now_s).map(|times_s| times_s[0])
    }
}

#[doc(hidden)]
pub struct Twin {
    firmware: Box<dyn Firmware>,
    pub(super) board: Board,
}

impl Twin {
    pub fn new(profile: &Profile, wearer: SimulatedPerson, now: HostTime) -> Self {
        let wearable = profile.wearable();
        let board = Board {
            now_s: now.s,
            wearer,
            site: wearable.site,
            drift: 0.0,
            connected: false,
            start_s: now.s,
            subscribed: Vec::new(),
            sent: Vec::new(),
        };
        Self { firmware: (wearable.twin)(profile), board }
    }

    /// Carries out a request as the real device would, and gives the answer.
    pub fn answer(&mut self, request: &Request) -> Input {
        let found = self.firmware.characteristics();
        let board = &mut self.board;
        let allows = |uuid: &Uuid, access: fn(&Characteristic) -> bool| gatt::find(&found, *uuid).is_some_and(access);
        let bytes = match request {
            Request::Connect => {
                board.subscribed.clear();
                board.connected = self.firmware.accept(board);
                return if board.connected { Input::Connected(found) } else { Input::Failed("Out of reach.".into()) };
            }
            Request::Disconnect => {
                board.connected = false;
                Some(Vec::new())
            }
            _ if !board.connected => None,
            Request::Read(Uuid::BATTERY_LEVEL) => Some(vec![board.battery_percent()]),
            Request::Read(from) => allows(from, |it| it.read).then(|| self.firmware.read(*from, board)).flatten(),
            Request::Write(to, bytes) => allows(to, |it| it.write).then(|| {
                self.firmware.write(*to, bytes, board);
                Vec::new()
            }),
            Request::Subscribe(to) => allows(to, |it| it.notify).then(|| {
                board.subscribed.push(*to);
                self.firmware.subscribed(*to, board);
                Vec::new()
            }),
        };
        bytes.map_or_else(|| Input::Failed("The device refused.".into()), Input::Done)
    }

    /// Runs until `now`, and gives what it sent.
    pub fn run(&mut self, now: HostTime) -> Vec<Input> {
        self.board.now_s = now.s;
        if self.board.connected {
            self.firmware.run(&mut self.board);
        }
        std::mem::take(&mut self.board.sent)
    }

    pub(super) fn step_s(&self) -> f64 {
        self.firmware.step_s()
    }

    pub(super) fn quiet_until_s(&self) -> f64 {
        self.firmware.only_timer().filter(|_| self.board.connected).map_or(f64::MIN, |timer| timer.next_s)
    }
}

pub(crate) fn battery_characteristic() -> Characteristic {
    Characteristic::new(Uuid::BATTERY_SERVICE, Uuid::BATTERY_LEVEL, "r")
}
