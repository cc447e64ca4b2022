//! What a link needs from the person and from the page that runs it.

use super::Phase;
use super::log::Event;
use crate::{Input, Link, Transport};
use tactus_record::{HostTime, WallTime};

/// A device that has been away this long may have been forgotten by the browser, which then needs its chooser.
const CHOOSE_AFTER_S: f64 = 30.0;
/// How Chrome says that it has forgotten one.
const FORGOTTEN: &str = "no longer in range";
const YEAR_2000: WallTime = WallTime { unix_ms: 946_684_800_000 };

/// Keys of controls that no driver lists. They pass as inputs so that a log replays them.
pub(super) const CLOCK: &str = "local-time";
pub(super) const ANSWER: &str = "answer";

/// Something that only the person can do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Need {
    /// Accept the system's request to pair.
    Pairing,
    /// Pick the device in the browser's chooser again. The link goes on trying meanwhile.
    Chooser,
    /// Say yes or no to this question, through [`Link::answer`].
    Answer(String),
}

impl Link {
    /// How many times to try a device that has never connected. A first connection often fails once for no reason.
    pub const FIRST_ATTEMPTS: u32 = 3;

    pub fn need(&self) -> Option<Need> {
        let now_s = self.out.now_s();
        let is_down = matches!(self.phase, Phase::Down { .. } | Phase::Connecting);
        let is_long_gone = !self.resting && self.has_connected && now_s - self.last_up_s >= CHOOSE_AFTER_S;
        let has_chooser = self.log.profile().transport() == Transport::Bluetooth;
        match self.phase {
            Phase::Closing | Phase::Closed => None,
            _ if self.is_pairing() => Some(Need::Pairing),
            _ => {
                let is_lost = is_down && has_chooser && (self.is_forgotten || is_long_gone);
                self.driver.question(now_s).map(Need::Answer).or(is_lost.then_some(Need::Chooser))
            }
        }
    }

    /// Answers [`Need::Answer`].
    pub fn answer(&mut self, now: HostTime, yes: bool) {
        self.handle(now, Input::Control(ANSWER.into(), yes.into()));
    }

    /// Tells the link the date and time. A cuff's clock is set by it, and its stored readings are told from new ones.
    pub fn set_clock(&mut self, now: HostTime, time: WallTime, utc_offset_min: i32) {
        let local_s = time.since_s(YEAR_2000) + 60.0 * f64::from(utc_offset_min);
        self.handle(now, Input::Control(CLOCK.into(), local_s as usize));
    }

    /// Tries again at once: the device has been seen, or chosen again. An attempt under way is abandoned.
    pub fn retry(&mut self, now: HostTime) {
        if matches!(self.phase, Phase::Down { .. } | Phase::Connecting) {
            self.set_time(now);
            self.pending.take_if(|_| self.phase == Phase::Connecting);
            (self.phase, self.retry_s) = (Phase::Down { retry_at_s: now.s }, super::FIRST_RETRY_S);
            (self.is_forgotten, self.last_up_s) = (false, now.s);
        }
    }

    /// Whether a device that has never connected is not worth another try. [`Self::problem`] says why.
    pub fn is_hopeless(&self) -> bool {
        !self.has_connected && self.problem.is_some() && (self.is_unsuitable || self.attempts >= Self::FIRST_ATTEMPTS)
    }

    /// Whether the device was reached, and lacks what this kind of wearable has.
    pub fn is_unsuitable(&self) -> bool {
        self.is_unsuitable
    }

    /// When to poll again, if a request is only waiting for its turn.
    pub fn next_request_due(&self) -> Option<HostTime> {
        let is_waiting = self.pending.is_none() && !self.out.requests.is_empty();
        (is_waiting && self.out.now_s() < self.quiet_until_s).then_some(HostTime { s: self.quiet_until_s })
    }

    pub(super) fn is_pairing(&self) -> bool {
        self.pending.as_ref().is_some_and(|pending| pending.is_pairing(self.out.now_s()))
    }

    pub(super) fn note_failure_to_connect(&mut self, why: &str) {
        self.is_forgotten = self.has_connected && why.contains(FORGOTTEN);
    }

    /// A long log is cut back to a connection's opening, which must therefore hold the time.
    pub(super) fn log_clock(&mut self) {
        if let Some(local_s) = self.out.local_s() {
            self.log.add(self.out.now_s(), Event::In(Input::Control(CLOCK.into(), local_s as usize)));
        }
    }
}
