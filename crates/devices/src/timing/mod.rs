//! Turns what drivers decode into samples and gaps on the host's timeline.

mod beats;
mod clock;
mod counted;
mod stamped;
mod stream;

use crate::Counters;
pub(crate) use clock::ClockFit;
use stream::Pace;
pub(crate) use stream::Stream;
use tactus_record::{Channel, ChannelId, Chunk, ClockMark, DeviceId, Item, Reading, Reason, SensorTime, Signal};

/// How long a late packet is held, to see whether it was delayed or follows a loss.
const HOLD_S: f64 = 1.0;
const CLOCK_MARK_EVERY_S: f64 = 60.0;
/// The least time between two readings of a channel.
const TICK_S: f64 = 1e-3;
/// A channel this overdue has stopped.
const STOPPED_S: f64 = 3.0;
const WARNINGS_KEPT: usize = 4;

/// Where a run of evenly spaced samples belongs.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub(crate) last_s: f64,
    pub(crate) period_s: f64,
    pub(crate) after_loss: bool,
}

/// How one channel's packets are coming.
#[derive(Clone, Copy)]
pub(crate) enum Arrival {
    /// With the device's reason, if they hold no value.
    Flowing(Option<Reason>),
    Stopped {
        for_s: f64,
    },
    Never,
    /// None has come, and it keeps no pace.
    NotExpected,
}

/// All the channels of one link. Samples for a channel that was never declared are ignored.
#[derive(Default)]
pub(crate) struct Streams {
    pub(crate) now_s: f64,
    pub(crate) items: Vec<Item>,
    pub(crate) counters: Counters,
    pub(crate) packet_due_s: Option<f64>,
    /// The latest different ones.
    pub(crate) warnings: Vec<String>,
    streams: Vec<Stream>,
    clock_marked_s: Option<f64>,
}

impl Streams {
    /// Starts a channel, or changes its description. Declaring it again unchanged only renews the wait for it.
    pub(crate) fn declare(&mut self, mut stream: Stream) {
        stream.heard_s = self.now_s;
        let Some(known) = self.streams.iter_mut().find(|known| known.channel.id == stream.channel.id) else {
            self.items.push(Item::Channel(stream.channel.clone()));
            return self.streams.push(stream);
        };
        let is_a_guess = matches!(&stream.pace, Pace::Counted(counted) if counted.is_guessed);
        if is_a_guess && known.every_s == stream.every_s {
            stream.channel.rate_hz = known.channel.rate_hz;
        }
        if known.channel.rate_hz != stream.channel.rate_hz {
            known.interrupt(self.now_s, known.broken_by.unwrap_or(Reason::NoData), &mut self.items);
            known.pace = stream.pace;
        }
        if known.channel != stream.channel {
            self.items.push(Item::Channel(stream.channel.clone()));
            known.channel = stream.channel;
        }
        if known.every_s != stream.every_s {
            (known.every_s, known.heard_s) = (stream.every_s, self.now_s);
        }
    }

    /// The channel has been switched off, until it is declared again.
    pub(crate) fn stop(&mut self, id: ChannelId) {
        if let Some(stream) = self.streams.iter_mut().find(|stream| stream.channel.id == id) {
            stream.interrupt(self.now_s, Reason::NoData, &mut self.items);
            stream.every_s = None;
        }
    }

    pub(crate) fn warn(&mut self, sentence: String) {
        self.warnings.retain(|known| *known != sentence);
        self.warnings.insert(0, sentence.clone());
        self.warnings.truncate(WARNINGS_KEPT);
        self.items.push(Item::Warning(sentence));
    }

    /// A reading taken just now, or the device's reason for having none.
    pub(crate) fn reading(&mut self, id: ChannelId, raw: Reading<&[f64]>) {
        match raw {
            Ok(raw) => self.reading_at(id, self.now_s, raw),
            Err(reason) => self.missing(id, reason),
        }
    }

    /// Slow signals in fast packets are thinned with this: to one a second, and the battery to one a minute.
    pub(crate) fn is_reading_due(&self, id: ChannelId, signal: Signal) -> bool {
        let every_s = if signal == Signal::Battery { 60.0 } else { 0.9 };
        let end_s = self.streams.iter().find(|stream| stream.channel.id == id).and_then(|stream| stream.end_s);
        end_s.is_none_or(|end_s| self.now_s - end_s >= every_s)
    }

    pub(crate) fn reading_at(&mut self, id: ChannelId, t_s: f64, raw: &[f64]) {
        self.feed(id, |stream, _, items| {
            let t_s = stream.end_s.map_or(t_s, |end_s| t_s.max(end_s));
            let silence_s = stream.end_s.map_or(0.0, |end_s| t_s - end_s);
            // Some devices send less often than most.
            let usual_s = std::mem::replace(&mut stream.last_silence_s, silence_s);
            let lost =
                stream.every_s.is_some_and(|every_s| silence_s > 1.5 * usual_s.clamp(every_s, 4.0 * every_s) + 0.3);
            if let Some(reason) = stream.broken_by.take().or(lost.then_some(Reason::PacketsLost)) {
                stream.gap_until(t_s, reason, items);
            }
            stream.end_s = Some(t_s + TICK_S);
            items.push(Item::Samples(Chunk::single(id, t_s, raw)));
        });
    }

    /// The device says that it has nothing valid for this channel.
    pub(crate) fn missing(&mut self, id: ChannelId, reason: Reason) {
        self.feed(id, |stream, now_s, items| {
            let earlier = stream.broken_by;
            stream.interrupt(now_s, reason, items);
            let just_before_s = now_s - stream.every_s.unwrap_or(TICK_S);
            stream.end_s.get_or_insert(just_before_s);
            match earlier {
                Some(earlier) if earlier != reason => stream.gap_until(just_before_s, earlier, items),
                _ => {}
            }
            if stream.every_s.is_none() {
                // A spot reading that failed says nothing of the time before it or after it.
                (stream.end_s, stream.broken_by) = (stream.end_s.map(|end_s| end_s.max(just_before_s)), None);
            }
            stream.gap_until(now_s, reason, items);
        });
    }

    /// A frame of a [`Stream::stamped`] channel, whose last sample was taken at `stamp`.
    pub(crate) fn stamped(&mut self, id: ChannelId, stamp: SensorTime, raw: Vec<f64>) {
        let (mut repeated, mut jumped, mut overlaps, mut last_s) = (false, false, false, None);
        self.feed(id, |stream, now_s, items| {
            let count = raw.len() / stream.channel.signal.width();
            let Pace::Stamped(stamped) = &mut stream.pace else { return };
            let Some(frame) = stamped.frame(stamp, count.max(1), now_s) else { return repeated = true };
            stream.place(raw, frame.placement, items);
            (jumped, overlaps) = (frame.clock_jumped, frame.overlaps);
            last_s = stream.end_s.map(|end_s| end_s - frame.placement.period_s);
        });
        self.counters.repeats += u64::from(repeated);
        self.counters.clock_jumps += u64::from(jumped || overlaps);
        let wait_s = if jumped { 1.0 } else { CLOCK_MARK_EVERY_S };
        if let Some(t_s) = last_s.filter(|t_s| self.clock_marked_s.is_none_or(|marked_s| t_s - marked_s >= wait_s)) {
            self.clock_marked_s = Some(t_s);
            self.items.push(Item::Clock(ClockMark { device: DeviceId(0), t_s, sensor: stamp }));
        }
    }

    /// Samples of a [`Stream::counted`] or [`Stream::measured`] channel that have just been taken.
    pub(crate) fn counted(&mut self, id: ChannelId, raw: Vec<f64>) {
        self.counted_block(id, self.now_s, raw, 0);
    }

    /// A block that was complete at `full_s`, and whose last `missing` samples were lost.
    pub(crate) fn counted_block(&mut self, id: ChannelId, full_s: f64, raw: Vec<f64>, missing: usize) {
        self.feed(id, |stream, now_s, items| {
            stream.hold(full_s, raw, missing);
            stream.release(now_s, false, items);
        });
    }

    /// Intervals of a [`Stream::beats`] channel, oldest first, each above zero.
    pub(crate) fn beats(&mut self, id: ChannelId, raw: &[f64]) {
        self.feed(id, |stream, now_s, items| {
            if let Pace::Beats(beats) = &mut stream.pace {
                beats.push(now_s, raw, stream.channel.scale / 1000.0, stream.every_s.unwrap_or(1.0));
            }
            stream.release(now_s, false, items);
        });
    }

    /// Like [`Self::beats`], for a batch in which the device gives reasons to doubt some intervals. Those become gaps.
    pub(crate) fn doubted_beats(&mut self, id: ChannelId, batch: &[(f64, Option<Reason>)]) {
        if batch.iter().all(|beat| beat.1.is_none()) {
            return self.beats(id, &batch.iter().map(|beat| beat.0).collect::<Vec<_>>());
        }
        self.feed(id, |stream, now_s, items| {
            let unit_s = stream.channel.scale / 1000.0;
            let mut beat_s = now_s - batch.iter().map(|beat| beat.0 * unit_s).sum::<f64>();
            stream.interrupt(now_s, stream.broken_by.unwrap_or(Reason::Unsure), items);
            stream.end_s.get_or_insert(beat_s);
            for &(raw, doubt) in batch {
                let opening_s = beat_s;
                beat_s += raw * unit_s;
                if let Some(reason) = doubt {
                    stream.gap_until(beat_s, reason, items);
                    stream.broken_by = doubt;
                } else if stream.end_s.is_some_and(|end_s| beat_s > end_s) {
                    if let Some(reason) = stream.broken_by.take() {
                        stream.gap_until(opening_s, reason, items);
                    }
                    stream.end_s = Some(beat_s + 1e-6);
                    items.push(Item::Samples(Chunk::single(id, beat_s, &[raw])));
                }
            }
        });
    }

    /// Samples that the driver has timed itself.
    pub(crate) fn placed(&mut self, id: ChannelId, raw: Vec<f64>, at: Placement) {
        self.feed(id, |stream, _, items| {
            // The device may have kept every sample while the link was down.
            stream.broken_by = stream.broken_by.filter(|&reason| at.after_loss || reason != Reason::LinkLost);
            stream.place(raw, at, items);
        });
    }

    fn feed(&mut self, id: ChannelId, action: impl FnOnce(&mut Stream, f64, &mut Vec<Item>)) {
        if let Some(stream) = self.streams.iter_mut().find(|stream| stream.channel.id == id) {
            (stream.heard_s, stream.heard_on_this_connection, stream.fed_s) = (self.now_s, true, Some(self.now_s));
            action(stream, self.now_s, &mut self.items);
        }
    }

    pub(crate) fn take_items(&mut self) -> Vec<Item> {
        let is_loss = |item: &&Item| matches!(item, Item::Gap(gap) if gap.reason == Reason::PacketsLost);
        self.counters.losses += self.items.iter().filter(is_loss).count() as u64;
        std::mem::take(&mut self.items)
    }

    /// Gives out held samples, and lengthens the gaps of a lost link a second at a time.
    pub(crate) fn tick(&mut self, link_is_down: bool) {
        for stream in &mut self.streams {
            stream.release(self.now_s, false, &mut self.items);
            let until_s = stream.settled_s(self.now_s);
            let grown = stream.end_s.is_some_and(|end_s| until_s - end_s >= 1.0);
            if link_is_down && grown && stream.broken_by == Some(Reason::LinkLost) {
                stream.gap_until(until_s, Reason::LinkLost, &mut self.items);
            }
        }
    }

    pub(crate) fn link_made(&mut self) {
        self.packet_due_s = None;
        for stream in &mut self.streams {
            (stream.heard_s, stream.heard_on_this_connection) = (self.now_s, false);
        }
    }

    /// Counts every silence from now.
    pub(crate) fn renew_waits(&mut self) {
        self.packet_due_s = self.packet_due_s.map(|due_s| due_s.max(self.now_s));
        self.streams.iter_mut().for_each(|stream| stream.heard_s = self.now_s);
    }

    pub(crate) fn link_lost(&mut self) {
        for stream in self.streams.iter_mut().filter(|stream| stream.every_s.is_some()) {
            stream.interrupt(self.now_s, Reason::LinkLost, &mut self.items);
        }
    }

    /// Gives out everything held, and ends with a gap each channel that had fallen silent.
    pub(crate) fn close(&mut self) {
        for stream in &mut self.streams {
            stream.release(self.now_s, true, &mut self.items);
            let Some(every_s) = stream.every_s.take() else { continue };
            let silent = self.now_s - stream.heard_s > every_s + HOLD_S;
            if let Some(reason) = stream.broken_by.take().or(silent.then_some(Reason::PacketsLost)) {
                stream.gap_until(self.now_s, reason, &mut self.items);
            }
        }
    }

    /// How long data has been due: from any channel that was flowing, or else from all of them.
    pub(crate) fn overdue_s(&self) -> Option<f64> {
        let overdue_s = |stream: &Stream| Some(self.now_s - stream.heard_s - stream.every_s?);
        let flowing = self.streams.iter().filter(|stream| stream.heard_on_this_connection);
        let worst_s =
            flowing.filter_map(overdue_s).chain(self.packet_due_s.map(|due_s| self.now_s - due_s)).reduce(f64::max);
        worst_s.or_else(|| self.streams.iter().filter_map(overdue_s).reduce(f64::min))
    }

    pub(crate) fn is_flowing(&self) -> bool {
        self.packet_due_s.is_some()
            || self.streams.iter().any(|stream| stream.heard_on_this_connection && stream.every_s.is_some())
    }

    pub(crate) fn arrivals(&self) -> impl Iterator<Item = (&Channel, Arrival)> {
        let arrival = |stream: &Stream| match (stream.fed_s.map(|fed_s| self.now_s - fed_s), stream.every_s) {
            (Some(for_s), Some(every_s)) if for_s > every_s + STOPPED_S => Arrival::Stopped { for_s },
            (Some(_), _) => Arrival::Flowing(stream.broken_by),
            (None, Some(_)) => Arrival::Never,
            (None, None) => Arrival::NotExpected,
        };
        self.streams.iter().map(move |stream| (&stream.channel, arrival(stream)))
    }

    pub(crate) fn channels(&self) -> impl Iterator<Item = (&Channel, Option<f64>)> {
        self.streams.iter().map(|stream| (&stream.channel, stream.true_rate_hz))
    }
}
