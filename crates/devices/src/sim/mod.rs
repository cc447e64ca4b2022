//! A link joined to a twin through a simulated radio.

mod night;
mod patients;
mod person;
mod twin;

use crate::{Input, Link, Profile, Request};
pub use patients::DemoPatient;
pub use person::{Gait, Posture, SimulatedPerson, WearerState};
use std::collections::VecDeque;
use tactus_record::{HostTime, Item};
pub use twin::Twin;
pub(crate) use twin::{Board, Firmware, Timer, battery_characteristic};

/// Short enough to store a Wocket's counts while it still listens for their acknowledgement.
const LONGEST_STEP_S: f64 = 1.0;

/// What the simulated radio does wrong. Chances are for each packet or request, from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[doc(hidden)]
pub struct Faults {
    pub seed: u64,
    pub drop: f64,
    pub repeat: f64,
    /// Cuts a packet in two; only byte streams can be put together again.
    pub split: f64,
    /// Holds up a packet, and all behind it, for up to two seconds.
    pub delay: f64,
    /// Leaves a request unanswered.
    pub hang: f64,
    /// The time between disconnections, each of which lasts up to 20 s; zero for none.
    pub disconnect_every_s: f64,
    /// How much faster the twin's crystal runs than the host's.
    pub drift_ppm: f64,
    /// How long the person takes over the pairing prompt, which holds up the first subscription.
    pub pairing_s: f64,
}

pub struct Simulation {
    pub link: Link,
    twin: Twin,
    now: HostTime,
    faults: Faults,
    rng: fastrand::Rng,
    /// In order, with when each arrives.
    in_the_air: VecDeque<(f64, Input)>,
    next_outage_s: f64,
    out_of_reach_until_s: f64,
    /// The request that waits for the pairing prompt, and until when.
    pairing: Option<(f64, Request)>,
    is_paired: bool,
}

impl Simulation {
    pub fn new(profile: &Profile, name: &str, wearer: SimulatedPerson, now: HostTime) -> Self {
        Self {
            link: Link::new(profile, name, now).marked_simulated(true),
            twin: Twin::new(profile, wearer, now),
            now,
            faults: Faults::default(),
            rng: fastrand::Rng::with_seed(0),
            in_the_air: VecDeque::new(),
            next_outage_s: f64::MAX,
            out_of_reach_until_s: f64::MIN,
            pairing: None,
            is_paired: false,
        }
    }

    #[doc(hidden)]
    pub fn with_faults(mut self, faults: Faults) -> Self {
        if faults.disconnect_every_s > 0.0 {
            self.next_outage_s = self.now.s + faults.disconnect_every_s / 2.0;
        }
        self.twin.board.drift = faults.drift_ppm / 1e6;
        Self { faults, rng: fastrand::Rng::with_seed(faults.seed), ..self }
    }

    /// Runs until `now`, however far off that is, and gives the link's items. Counts them as stored at once.
    pub fn items_until(&mut self, now: HostTime) -> Vec<Item> {
        let mut items = Vec::new();
        loop {
            let next = HostTime { s: now.s.min(self.now.s + LONGEST_STEP_S) };
            self.advance(next, &mut |_| {});
            items.append(&mut self.link.take_items());
            if let Some(receipt) = self.link.take_receipt() {
                self.link.handle(self.now, Input::Stored { receipt, ago_s: 0.0 });
            }
            if next == now {
                return items;
            }
        }
    }

    /// Runs until `now`, and shows `watcher` each input on its way to the link.
    pub fn advance(&mut self, now: HostTime, watcher: &mut dyn FnMut(&Input)) {
        self.twin.board.site = self.link.device().site;
        while let Some(next) = self.next_step(now) {
            self.now = next;
            if self.now.s >= self.next_outage_s {
                self.next_outage_s += self.faults.disconnect_every_s;
                self.out_of_reach_until_s = self.now.s + 20.0 * self.rng.f64();
                self.twin.board.hang_up();
            }
            for input in self.twin.run(self.now) {
                self.transmit(input);
            }
            while self.in_the_air.front().is_some_and(|next| next.0 <= self.now.s)
                && let Some((_, input)) = self.in_the_air.pop_front()
            {
                watcher(&input);
                self.link.handle(self.now, input);
            }
            if let Some((_, request)) = self.pairing.take_if(|pairing| pairing.0 <= self.now.s) {
                self.is_paired = true;
                self.link.handle(self.now, self.twin.answer(&request));
            }
            while let Some(answer) = self.link.poll(self.now).and_then(|request| self.answer(&request)) {
                watcher(&answer);
                self.link.handle(self.now, answer);
            }
        }
    }

    /// On a faultless radio the steps that send nothing are passed over, so that months are quick to simulate.
    fn next_step(&self, until: HostTime) -> Option<HostTime> {
        let step_s = self.twin.step_s();
        if let Some(due) = self.link.next_request_due().filter(|due| due.since_s(self.now) < step_s) {
            return Some(due).filter(|due| *due <= until);
        }
        let quiet_until_s = if self.faults == Faults::default() { self.twin.quiet_until_s() } else { f64::MIN };
        let quiet_s = (quiet_until_s.min(until.s) - self.now.s).clamp(0.0, LONGEST_STEP_S);
        // Rounding must not carry a step past `until`.
        let steps = (quiet_s / step_s - 1e-3).floor().max(1.0);
        Some(self.now.plus_s(steps * step_s)).filter(|next| *next <= until)
    }

    fn happens(&mut self, chance: f64) -> bool {
        chance > 0.0 && self.rng.f64() < chance
    }

    fn answer(&mut self, request: &Request) -> Option<Input> {
        match request {
            Request::Disconnect => {
                self.pairing = None;
                self.in_the_air.clear();
            }
            Request::Subscribe(_) if !self.is_paired && self.faults.pairing_s > 0.0 => {
                self.pairing = Some((self.now.s + self.faults.pairing_s, request.clone()));
                return None;
            }
            _ if self.happens(self.faults.hang) => return None,
            Request::Connect if self.now.s < self.out_of_reach_until_s => {
                return Some(Input::Failed("Out of reach.".into()));
            }
            _ => {}
        }
        Some(self.twin.answer(request))
    }

    fn transmit(&mut self, input: Input) {
        let arrives_s = self.now.s + if self.happens(self.faults.delay) { 2.0 * self.rng.f64() } else { 0.0 };
        let Input::Notified(from, mut bytes) = input else { return self.in_the_air.push_back((arrives_s, input)) };
        if self.happens(self.faults.drop) {
            return;
        }
        if self.happens(self.faults.repeat) {
            self.in_the_air.push_back((arrives_s, Input::Notified(from, bytes.clone())));
        } else if bytes.len() > 1 && self.happens(self.faults.split) {
            let head = bytes.drain(..self.rng.usize(1..bytes.len())).collect();
            self.in_the_air.push_back((arrives_s, Input::Notified(from, head)));
        }
        self.in_the_air.push_back((arrives_s, Input::Notified(from, bytes)));
    }
}
