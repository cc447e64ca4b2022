//! One channel's place on the timeline. Every moment of a regular channel is covered once, by a sample or by a gap.

use super::beats::Beats;
use super::counted::{Counted, Packet};
use super::stamped::Stamped;
use super::{HOLD_S, Placement};
use tactus_record::{Channel, Chunk, Gap, Item, Reason, Span, Timing};

/// The timeline is steered towards the clock fit over this long, and never by more than `MAX_SLEW` of the period.
const STEER_S: f64 = 10.0;
const MAX_SLEW: f64 = 0.005;
/// Falling further behind the fit than this is a gap, whatever the cause.
const MAX_BEHIND_S: f64 = 0.8;

pub(super) enum Pace {
    Readings,
    Stamped(Stamped),
    Counted(Counted),
    Beats(Beats),
}

pub(crate) struct Stream {
    pub(super) channel: Channel,
    pub(super) pace: Pace,
    /// The usual time between packets; absent when silence is normal.
    pub(super) every_s: Option<f64>,
    /// When the last packet came, or the wait for the first began.
    pub(super) heard_s: f64,
    pub(super) heard_on_this_connection: bool,
    /// When the device last sent anything for it.
    pub(super) fed_s: Option<f64>,
    /// How far samples and gaps reach.
    pub(super) end_s: Option<f64>,
    /// Why the next samples will not join on to the last.
    pub(super) broken_by: Option<Reason>,
    pub(super) true_rate_hz: Option<f64>,
    /// The time between its last two readings.
    pub(super) last_silence_s: f64,
}

impl Stream {
    /// Separate readings, timed as they arrive.
    pub(crate) fn new(channel: Channel) -> Self {
        Self {
            channel,
            pace: Pace::Readings,
            every_s: None,
            heard_s: 0.0,
            heard_on_this_connection: false,
            fed_s: None,
            end_s: None,
            broken_by: None,
            true_rate_hz: None,
            last_silence_s: 0.0,
        }
    }

    /// A wave in frames that carry the sensor's time.
    pub(crate) fn stamped(channel: Channel) -> Self {
        Self { pace: Pace::Stamped(Stamped::new(nominal_period_s(&channel))), ..Self::new(channel) }
    }

    /// A wave that carries no time, at close to its nominal rate.
    pub(crate) fn counted(channel: Channel) -> Self {
        Self { pace: Pace::Counted(Counted::new(nominal_period_s(&channel), false)), ..Self::new(channel) }
    }

    /// A wave that carries no time, and whose nominal rate is only a guess.
    pub(crate) fn measured(channel: Channel) -> Self {
        Self { pace: Pace::Counted(Counted::new(nominal_period_s(&channel), true)), ..Self::new(channel) }
    }

    pub(crate) fn beats(channel: Channel) -> Self {
        Self { pace: Pace::Beats(Beats::default()), ..Self::new(channel) }
    }

    /// Expects a packet at least this often, so that silence is a stall and a gap.
    pub(crate) fn every(mut self, every_s: f64) -> Self {
        self.every_s = Some(every_s);
        self.channel.delivery_s = match self.pace {
            Pace::Readings => self.channel.delivery_s,
            // A beat waits for the next packet, and nothing is known of the time after it until the next beat.
            Pace::Beats(_) => every_s + 1.0,
            // The wait for the packet to fill, and for the radio or the reads that fetch it.
            Pace::Stamped(_) | Pace::Counted(_) => every_s * 1.2 + 0.3,
        };
        self
    }

    /// For a device that keeps samples for longer than the time between its packets.
    pub(crate) fn delivered_within(mut self, delivery_s: f64) -> Self {
        self.channel.delivery_s = delivery_s;
        self
    }

    pub(super) fn gap_until(&mut self, until_s: f64, reason: Reason, items: &mut Vec<Item>) {
        if let Some(end_s) = self.end_s.filter(|&end_s| until_s > end_s) {
            items.push(Item::Gap(Gap { channel: self.channel.id, span: Span::new(end_s, until_s), reason }));
            self.end_s = Some(until_s);
        }
    }

    /// Gives out evenly spaced samples, joined on to the last ones unless something was lost between.
    pub(super) fn place(&mut self, raw: Vec<f64>, at: Placement, items: &mut Vec<Item>) {
        let width = self.channel.signal.width();
        let count = (raw.len() / width) as f64;
        if count == 0.0 {
            return;
        }
        let wanted_s = at.last_s - (count - 1.0) * at.period_s;
        let behind_s = self.end_s.map_or(0.0, |end_s| wanted_s - end_s);
        let lost = at.after_loss || behind_s > MAX_BEHIND_S.max(0.3 * count * at.period_s);
        let (start_s, period_s) = match (self.end_s, self.broken_by.take().or(lost.then_some(Reason::PacketsLost))) {
            (None, _) => (wanted_s, at.period_s),
            (Some(end_s), Some(reason)) => {
                let start_s = wanted_s.max(end_s + at.period_s);
                self.gap_until(start_s, reason, items);
                (start_s, at.period_s)
            }
            (Some(end_s), None) => {
                let slew = behind_s / STEER_S.max(4.0 * count * at.period_s);
                (end_s, at.period_s * (1.0 + slew.clamp(-MAX_SLEW, MAX_SLEW)))
            }
        };
        self.end_s = Some(start_s + count * period_s);
        self.true_rate_hz = Some(1.0 / at.period_s);
        let timing = Timing::Even { start_s, period_s };
        items.push(Item::Samples(Chunk { channel: self.channel.id, timing, width, raw }));
    }

    pub(super) fn hold(&mut self, arrived_s: f64, raw: Vec<f64>, missing: usize) {
        let count = raw.len() / self.channel.signal.width();
        if let Pace::Counted(counted) = &mut self.pace
            && count + missing > 0
        {
            counted.push(Packet { arrived_s, raw, count, missing });
        }
    }

    /// Gives out what was held back and is now settled; with `flush`, all of it.
    pub(super) fn release(&mut self, now_s: f64, flush: bool, items: &mut Vec<Item>) {
        while let Pace::Counted(counted) = &mut self.pace
            && let Some((raw, at)) = counted.release(now_s, flush)
        {
            if counted.is_guessed && (at.period_s / nominal_period_s(&self.channel) - 1.0).abs() > 0.01 {
                self.channel.rate_hz = Some(1.0 / at.period_s);
                items.push(Item::Channel(self.channel.clone()));
            }
            self.place(raw, at, items);
        }
        let unit_s = self.channel.scale / 1000.0;
        while let Pace::Beats(beats) = &mut self.pace
            && let Some(run) = beats.release(now_s, flush, unit_s, self.end_s.unwrap_or(f64::MIN))
        {
            if let Some(reason) = self.broken_by.take().or(run.after_loss.then_some(Reason::PacketsLost)) {
                let opening_beat_s = run.times_s[0] - run.raw[0] * unit_s;
                self.gap_until(opening_beat_s.max(self.end_s.unwrap_or(f64::MIN) + 1e-3), reason, items);
            }
            self.end_s = run.times_s.last().map(|last_s| last_s + 1e-6);
            let timing = Timing::Each(run.times_s);
            items.push(Item::Samples(Chunk { channel: self.channel.id, timing, width: 1, raw: run.raw }));
        }
    }

    /// Notes that whatever comes next will not follow on from what came before.
    pub(super) fn interrupt(&mut self, now_s: f64, reason: Reason, items: &mut Vec<Item>) {
        self.release(now_s, true, items);
        match &mut self.pace {
            Pace::Readings => {}
            Pace::Stamped(stamped) => stamped.interrupt(),
            Pace::Counted(counted) => counted.interrupt(),
            Pace::Beats(beats) => beats.interrupt(),
        }
        self.broken_by = Some(reason);
    }

    /// No sample from before this can still arrive once the link is back.
    pub(super) fn settled_s(&self, now_s: f64) -> f64 {
        now_s - self.channel.delivery_s - HOLD_S
    }
}

fn nominal_period_s(channel: &Channel) -> f64 {
    1.0 / channel.rate_hz.unwrap_or(1.0)
}
