//! Timing for beat intervals: each beat follows the one before by its interval, and none follows its packet.

use super::HOLD_S;
use std::collections::VecDeque;

/// How fast the chain of beats may be pulled back when it runs ahead of its packets, and let forward when behind.
const PULL_BACK: f64 = 0.005;
const LET_FORWARD: f64 = 200e-6;

struct Packet {
    arrived_s: f64,
    raw: Vec<f64>,
    /// When it was due, if it came so much later that a packet with a beat in it could have been lost.
    missed_s: Option<f64>,
    /// How many packets came before it, and the usual wait for one.
    number: u32,
    usual_s: f64,
}

#[derive(Default)]
pub(super) struct Beats {
    last_beat_s: Option<f64>,
    last_packet_s: Option<f64>,
    /// Some straps send less often than most, so a wait is judged by those before it too. One alone may be a loss.
    last_waits_s: [f64; 2],
    packets: u32,
    held: VecDeque<Packet>,
}

pub(super) struct Run {
    pub(super) times_s: Vec<f64>,
    pub(super) raw: Vec<f64>,
    pub(super) after_loss: bool,
}

impl Beats {
    /// `raw` may be empty: a packet with no beat still shows that none was lost.
    pub(super) fn push(&mut self, now_s: f64, raw: &[f64], unit_s: f64, every_s: f64) {
        let wait_s = self.last_packet_s.replace(now_s).map_or(0.0, |last_s| now_s - last_s);
        let [older_s, newer_s] = self.last_waits_s;
        let usual_s = older_s.min(newer_s).max(every_s);
        (self.last_waits_s, self.packets) = ([newer_s, wait_s], self.packets.wrapping_add(1));
        let unexplained_s = wait_s - raw.iter().sum::<f64>() * unit_s;
        if let Some(first) = raw.first() {
            // A lost packet can have been empty only inside an interval that is longer than the usual wait.
            let had_beat = first * unit_s < usual_s || unexplained_s > 0.15 * first * unit_s;
            let after_silence = wait_s > 1.7 * usual_s && had_beat;
            let missed_s = after_silence.then_some(now_s - wait_s + usual_s);
            self.held.push_back(Packet {
                arrived_s: now_s,
                raw: raw.to_vec(),
                missed_s,
                number: self.packets,
                usual_s,
            });
        }
    }

    pub(super) fn interrupt(&mut self) {
        (self.last_beat_s, self.last_packet_s) = (None, None);
    }

    /// The next beats whose place is settled, all of them after `floor_s`.
    pub(super) fn release(&mut self, now_s: f64, flush: bool, unit_s: f64, floor_s: f64) -> Option<Run> {
        let first = self.held.front()?;
        let length_s = |packet: &Packet| packet.raw.iter().sum::<f64>() * unit_s;
        let interval_s = first.raw.iter().copied().fold(0.0, f64::max) * unit_s;
        let mut beat_s = self.last_beat_s.unwrap_or(0.0);
        let late_s = self.held.iter().map(|packet| {
            beat_s += length_s(packet);
            packet.arrived_s - beat_s
        });
        let late_s = late_s.fold(f64::MAX, f64::min);
        // After a delay the packets come in a bunch and are back at their pace. After a loss they stay one behind.
        let is_bunched = self.held.get(1).is_some_and(|next| next.arrived_s - first.arrived_s < 0.5);
        let is_missed = first.missed_s.is_some_and(|due_s| {
            let later = |packet: &Packet| f64::from(packet.number.wrapping_sub(first.number));
            !is_bunched
                || self.held.iter().all(|packet| packet.arrived_s - due_s > (later(packet) + 0.5) * first.usual_s)
        });
        let after_loss = self.last_beat_s.is_some() && (late_s > 1.3 * interval_s + 0.4 || is_missed);
        // The first packet of a chain, or one after a silence, may only have been delayed. The next ones show it.
        let wait_s = match self.held.len() {
            _ if self.last_beat_s.is_some() && !after_loss => 0.0,
            1 if after_loss => 3.0 * HOLD_S,
            _ => 1.2 * HOLD_S,
        };
        // A bunch is judged whole, and so not while it is still coming in.
        let is_arriving = wait_s > 0.0 && self.last_packet_s == Some(now_s) && now_s - first.arrived_s < 4.0 * HOLD_S;
        if !flush && (now_s - first.arrived_s < wait_s || is_arriving) {
            return None;
        }

        // Whatever was lost, no beat comes after its packet.
        let room_s = late_s.max(0.0);
        let mut beat_s = match self.last_beat_s {
            Some(last_s) if !after_loss => last_s,
            // With no later packet to go by, a delay is as likely as a loss.
            Some(last_s) if flush => last_s + (interval_s / 2.0).min(room_s),
            // On average the last beat came half an interval before its packet.
            Some(last_s) => last_s + (late_s - interval_s / 2.0).max(interval_s / 2.0).min(room_s),
            None => late_s - interval_s / 2.0,
        };
        beat_s = beat_s.max(floor_s + 2e-3 - first.raw[0] * unit_s * (1.0 - PULL_BACK));
        let stretch = 1.0
            + ((late_s - (beat_s - self.last_beat_s.unwrap_or(0.0))) / length_s(first)).clamp(-PULL_BACK, LET_FORWARD);
        let raw = self.held.pop_front()?.raw;
        let times_s = raw.iter().map(|interval| {
            beat_s += interval * unit_s * stretch;
            beat_s
        });
        let times_s: Vec<f64> = times_s.collect();
        self.last_beat_s = times_s.last().copied();
        Some(Run { times_s, raw, after_loss })
    }
}
