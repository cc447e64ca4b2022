//! Telling the reading that has just been taken from those in a device's memory, which may be old or someone else's.

use super::decode::{Origin, clock_bytes, clock_s, clock_text};
use crate::driver::Output;
use crate::{Characteristic, Request, Uuid, gatt};
use std::collections::VecDeque;

pub(super) const DATE_TIME: Uuid = Uuid::short(0x2A08);
const CURRENT_TIME: Uuid = Uuid::short(0x2A2B);
pub(super) const TIME_SERVICE: Uuid = Uuid::short(0x1805);

/// A device empties its memory in a rush. Its readings are judged together once none has followed for this long.
const BACKLOG_S: f64 = 1.0;
const REMEMBERED_READINGS: usize = 250;
/// Many cuffs can be reached only after they have measured, so the reading is a little older than the connection.
const FRESH_S: f64 = 120.0;
const CLOCKS_DIFFER_S: f64 = 30.0;
/// An earlier date is a clock that was never set, and that may not even run.
const YEAR_2020_S: f64 = 20.0 * 365.25 * 86_400.0;
const QUESTION_S: f64 = 300.0;

#[derive(Clone)]
pub(super) struct Spot {
    pub(super) from: Uuid,
    pub(super) bytes: Vec<u8>,
    pub(super) origin: Origin,
    /// Its value in words; absent if it has none.
    pub(super) text: Option<String>,
    pub(super) came_s: f64,
}

#[derive(Default)]
pub(super) struct Memory {
    clock: Option<Characteristic>,
    /// How far the device's clock is ahead of the host's steady one, once that has been seen.
    lead_s: Option<f64>,
    /// Its clock was set on this connection, so that its readings are dated by either clock.
    was_set: bool,
    /// The number under which the device files the wearer's readings.
    user: Option<u8>,
    /// The likeliest reading of each user in the present rush, and how many it has held.
    batch: Vec<Spot>,
    batch_size: u32,
    last_came_s: f64,
    /// The last reading that came by itself.
    lone: Option<Spot>,
    /// Some devices send their whole memory on every connection.
    seen: VecDeque<Vec<u8>>,
    doubted: Option<Spot>,
    left_out: u32,
}

impl Memory {
    pub(super) fn connected(&mut self, found: &[Characteristic], out: &mut Output) {
        (self.clock, self.was_set) = (gatt::find(found, DATE_TIME).or(gatt::find(found, CURRENT_TIME)).copied(), false);
        out.requests.extend(self.clock.filter(|clock| clock.read).map(|clock| Request::Read(clock.uuid)));
    }

    pub(super) fn set_clock(&mut self, out: &mut Output) {
        let Some((clock, local_s)) = self.clock.filter(|clock| clock.write).zip(out.local_s()) else { return };
        if self.lead_s.is_none_or(|lead_s| (out.now_s() + lead_s - local_s).abs() > CLOCKS_DIFFER_S) {
            out.request(Request::Write(clock.uuid, clock_bytes(local_s, clock.uuid == CURRENT_TIME)));
        }
    }

    pub(super) fn is_clock(&self, uuid: Uuid) -> bool {
        self.clock.is_some_and(|clock| clock.uuid == uuid)
    }

    pub(super) fn answered(&mut self, request: &Request, bytes: &[u8], out: &Output) {
        match request {
            Request::Read(from) if self.is_clock(*from) => {
                self.lead_s = clock_s(bytes).filter(|&at_s| at_s >= YEAR_2020_S).map(|at_s| at_s - out.now_s());
            }
            Request::Write(to, _) if self.is_clock(*to) => self.was_set = true,
            _ => {}
        }
    }

    fn is_fresh(&self, spot: &Spot, out: &Output) -> bool {
        // A device that stores readings has to date them.
        let Some(taken_s) = spot.origin.taken_s else { return true };
        let own_s = self.lead_s.map(|lead_s| spot.came_s + lead_s);
        let local_s = out.local_s().filter(|_| self.was_set || own_s.is_none());
        // Some give no seconds.
        let oldest_s = FRESH_S + if taken_s % 60.0 == 0.0 { 60.0 } else { 0.0 };
        own_s.into_iter().chain(local_s).any(|now_s| (-CLOCKS_DIFFER_S..=oldest_s).contains(&(now_s - taken_s)))
    }

    pub(super) fn add(&mut self, spot: Spot, out: &mut Output) {
        if spot.origin.taken_s.is_some() {
            if self.seen.contains(&spot.bytes) {
                out.streams.counters.repeats += 1;
                return;
            }
            self.seen.push_front(spot.bytes.clone());
            self.seen.truncate(REMEMBERED_READINGS);
        }
        (self.batch_size, self.last_came_s) = (self.batch_size.saturating_add(1), spot.came_s);
        let merit = |spot: &Spot| (self.is_fresh(spot, out), spot.origin.taken_s);
        match self.batch.iter().position(|held| held.origin.user == spot.origin.user && held.from == spot.from) {
            Some(at) if merit(&spot) >= merit(&self.batch[at]) => self.batch[at] = spot,
            Some(_) => {}
            None => self.batch.push(spot),
        }
    }

    /// The readings that are the wearer's and have just been taken, once their rush is over or with `flush`.
    pub(super) fn settle(&mut self, flush: bool, out: &mut Output) -> Vec<Spot> {
        if self.batch.is_empty() || !flush && out.now_s() - self.last_came_s < BACKLOG_S {
            return Vec::new();
        }
        let (batch, size) = (std::mem::take(&mut self.batch), std::mem::take(&mut self.batch_size));
        self.follow_clock((size == 1).then(|| batch[0].clone()));
        let (fresh, old): (Vec<_>, Vec<_>) = batch.into_iter().partition(|spot| self.is_fresh(spot, out));
        let mut users = fresh.iter().filter_map(|spot| spot.origin.user);
        self.user = self.user.or(users.next().filter(|_| users.next().is_none()));
        let (own, others): (Vec<_>, Vec<_>) =
            fresh.into_iter().partition(|spot| spot.origin.user.is_none() || spot.origin.user == self.user);

        self.left_out = self.left_out.saturating_add(size - own.len() as u32);
        self.show(out);
        self.doubted = None;
        if own.is_empty() {
            // With no word from its clock, an old date may only mean that the clock is wrong.
            let doubted = if others.is_empty() && self.lead_s.is_none() { old } else { others };
            let date_s = |spot: &Spot| spot.origin.taken_s.unwrap_or(0.0);
            self.doubted =
                doubted.into_iter().filter(|it| it.text.is_some()).max_by(|a, b| date_s(a).total_cmp(&date_s(b)));
            out.streams.warn(
                "The device sent readings that may be old or another user's. None was filed without asking.".into(),
            );
        }
        own
    }

    /// Two readings that come as far apart as their dates were each sent when taken, whatever the clock says.
    fn follow_clock(&mut self, lone: Option<Spot>) {
        let lead_s =
            |spot: &Option<Spot>| spot.as_ref().and_then(|it| Some((it.origin.taken_s? - it.came_s, it.came_s)));
        if let Some((earlier, later)) = lead_s(&self.lone).zip(lead_s(&lone))
            && (later.0 - earlier.0).abs() <= 1.5
        {
            // The first is kept until the two are too far apart to agree by chance.
            if later.1 - earlier.1 < 4.0 {
                return;
            }
            self.lead_s = Some(later.0);
        }
        self.lone = lone;
    }

    pub(super) fn question(&self, now_s: f64) -> Option<String> {
        let Spot { origin, text, .. } = self.doubted.as_ref().filter(|spot| now_s - spot.came_s <= QUESTION_S)?;
        let user = origin.user.map(|user| format!(" for user {user}")).unwrap_or_default();
        let date = origin.taken_s.and_then(clock_text).map(|date| format!(", dated {date} by its own clock"));
        let (text, date) = (text.as_ref()?, date.unwrap_or_default());
        Some(format!("It sent {text}{user}{date}. Was that taken just now, on the person wearing it?"))
    }

    /// A yes also shows which user the wearer is, and how the device's clock stands.
    pub(super) fn answer(&mut self, yes: bool, out: &mut Output) -> Option<Spot> {
        let spot = self.doubted.take().filter(|spot| yes && out.now_s() - spot.came_s <= QUESTION_S)?;
        self.user = spot.origin.user.or(self.user);
        self.left_out = self.left_out.saturating_sub(1);
        let running_s = spot.origin.taken_s.filter(|&taken_s| taken_s >= YEAR_2020_S);
        self.lead_s = self.lead_s.or(running_s.map(|taken_s| taken_s - spot.came_s));
        self.show(out);
        Some(spot)
    }

    fn show(&self, out: &mut Output) {
        out.fact("Old or others' readings left out", self.left_out.to_string());
        if let Some(user) = self.user {
            out.fact("User number", user.to_string());
        }
    }
}
