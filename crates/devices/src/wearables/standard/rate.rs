//! The Heart Rate service.

use super::decode;
use super::{BODY_LOCATION, HEART_RATE, INTERVALS, RATE, put};
use crate::driver::{Output, channel};
use crate::timing::Stream;
use crate::{Characteristic, Request, Uuid, gatt};
use tactus_record::{Channel, Reading, Reason, Signal, Site};

/// How long a device that may send only changes is left silent before a read tests the link.
const TEST_AFTER_S: f64 = 2.0;
/// A living rate does not stay the same for longer. A watch that has stopped measuring keeps its last one.
const UNCHANGED_S: f64 = 30.0;

/// What has come on this connection from a device that may send its rate only when it changes.
struct Changes {
    /// The last rate that was news, and when it came.
    last: Option<(f64, Reading<f64>)>,
    test_at_s: f64,
    /// Characteristics to test the link with, the one in use first.
    readable: Vec<Uuid>,
    is_testing: bool,
}

impl Changes {
    fn is_its_test(&self, request: &Request) -> bool {
        self.is_testing && *request == Request::Read(self.readable[0])
    }
}

pub(in crate::wearables) struct Rate {
    /// Worn anywhere but the chest, it finds beats by light.
    pub(in crate::wearables) optical: bool,
    /// It has sent intervals, or one rate twice running, so its silence is a fault.
    pub(in crate::wearables) is_regular: bool,
    /// Its rate is not to be believed just now.
    pub(in crate::wearables) is_withheld: bool,
    every_s: f64,
    changes: Option<Changes>,
}

fn bpm(packet: &decode::HeartRate) -> Reading<f64> {
    if packet.contact == Some(false) { Err(Reason::NoContact) } else { decode::plausible_rate(Ok(packet.bpm as f64)) }
}

impl Rate {
    pub(super) fn new() -> Self {
        Self { optical: false, is_regular: false, is_withheld: false, every_s: 1.0, changes: None }
    }

    pub(super) fn connected(&mut self, found: &[Characteristic], out: &mut Output) {
        let can_read = |uuid: &Uuid| gatt::find(found, *uuid).is_some_and(|it| it.read);
        let readable = [HEART_RATE, BODY_LOCATION, Uuid::BATTERY_LEVEL].into_iter().filter(can_read).collect();
        let test_at_s = out.now_s() + TEST_AFTER_S;
        self.changes = Some(Changes { last: None, test_at_s, readable, is_testing: false });
        // Declared now so that a device which never sends is seen to stall.
        if !self.is_withheld {
            out.streams.declare(Stream::new(channel(RATE, Signal::HeartRate)).every(self.every_s));
        }
    }

    pub(super) fn location(&mut self, bytes: &[u8], out: &mut Output) {
        let &[code] = bytes else { return };
        out.site = match code {
            1 => Some(Site::Chest),
            2 | 4 => Some(Site::Wrist),
            3 => Some(Site::Finger),
            5 => Some(Site::Head),
            6 => Some(Site::Ankle),
            _ => None,
        };
        self.optical = out.site != Some(Site::Chest);
    }

    pub(super) fn notified(&mut self, bytes: &[u8], out: &mut Output) -> Option<()> {
        let packet = decode::heart_rate(bytes)?;
        if !packet.intervals.is_empty() && out.skips_repeat() {
            return Some(());
        }
        let (now_s, bpm) = (out.now_s(), bpm(&packet));
        if let Some(changes) = &mut self.changes {
            // A browser also announces the answer to a read, which is not news from the device.
            if changes.is_testing && changes.readable[0] == HEART_RATE && packet.intervals.is_empty() {
                return Some(());
            }
            let repeats = |last: (f64, _)| last.1 == bpm && (0.5..TEST_AFTER_S).contains(&(now_s - last.0));
            self.is_regular |= !packet.intervals.is_empty() || bpm.is_ok() && changes.last.is_some_and(repeats);
            changes.last = changes.last.filter(|last| last.1 == bpm && !self.is_regular).or(Some((now_s, bpm)));
            changes.test_at_s = now_s + TEST_AFTER_S;
        }
        if self.is_withheld {
            out.streams.stop(RATE);
        } else {
            put(out, RATE, Signal::HeartRate, Some(self.every_s), bpm);
        }
        if let Some(energy_kj) = packet.energy_kj {
            out.fact("Energy used", format!("{energy_kj} kJ"));
        }
        self.intervals(&packet, out);
        Some(())
    }

    fn intervals(&self, packet: &decode::HeartRate, out: &mut Output) {
        if !packet.intervals.is_empty() {
            let signal = if self.optical { Signal::PulseInterval } else { Signal::BeatInterval };
            out.streams
                .declare(Stream::beats(Channel { scale: 1000.0 / 1024.0, ..channel(INTERVALS, signal) }).every(1.0));
        }
        let raw: Vec<f64> = packet.intervals.iter().map(|&interval| interval as f64).collect();
        if packet.contact == Some(false) {
            out.streams.missing(INTERVALS, Reason::NoContact);
        } else if raw.iter().all(|interval| (150.0..6000.0).contains(interval)) {
            out.streams.beats(INTERVALS, &raw);
        } else {
            out.streams.missing(INTERVALS, Reason::OutOfRange);
        }
    }

    pub(super) fn tick(&mut self, out: &mut Output) {
        let Some(changes) = self.changes.as_mut().filter(|_| !self.is_regular) else { return };
        if out.now_s() < changes.test_at_s || !out.is_idle() || changes.readable.is_empty() {
            return;
        }
        (changes.is_testing, changes.test_at_s) = (true, out.now_s() + TEST_AFTER_S);
        out.request(Request::Read(changes.readable[0]));
    }

    pub(super) fn refused(&mut self, request: &Request) {
        if let Some(changes) = self.changes.as_mut().filter(|it| it.is_its_test(request)) {
            changes.is_testing = false;
            changes.readable.remove(0);
        }
    }

    /// Any answer shows that the link is alive, and so that the rate has not changed.
    pub(super) fn answered(&mut self, request: &Request, bytes: &[u8], out: &mut Output) {
        let Some(changes) = self.changes.as_mut().filter(|it| it.is_its_test(request)) else { return };
        changes.is_testing = false;
        let read = decode::heart_rate(bytes).filter(|_| changes.readable[0] == HEART_RATE).map(|packet| bpm(&packet));
        let bpm = match (changes.last, read) {
            (Some((since_s, last)), _) if read.is_none_or(|read| read == last) => {
                last.and_then(|bpm| if out.now_s() - since_s <= UNCHANGED_S { Ok(bpm) } else { Err(Reason::Unsure) })
            }
            (Some(_), Some(read)) => changes.last.insert((out.now_s(), read)).1,
            // A rate that was there before the connection may be hours old.
            (None, Some(read)) => read.and(Err(Reason::Settling)),
            _ => return,
        };
        if !self.is_regular {
            self.every_s = TEST_AFTER_S + 1.0;
            put(out, RATE, Signal::HeartRate, Some(self.every_s), bpm);
        }
    }
}
