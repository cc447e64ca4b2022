//! One wearer's recording in progress.

use super::recent::Recent;
use super::saving::Saver;
use super::{Event, Feed, FeedOptions, announce, sessions};
use crate::browser::clock;
use crate::preferences;
use crate::services::library;
use crate::state::{lasting, spawn};
use leptos::prelude::*;
use std::collections::BTreeMap;
use std::sync::Arc;
use tactus_analysis::pipeline::{Measure, Output, Pipeline, Second, Vitals};
use tactus_analysis::ppg::Spectrum;
use tactus_analysis::{HeartSource, hrv};
use tactus_record::report::Vital;
use tactus_record::{
    Channel, ChannelId, Chunk, Device, DeviceId, Gap, HostTime, Item, Note, Origin, Reading, Reason, Recording,
    RecordingId, Signal, Span,
};
use tactus_store::samples::Reader;
use tactus_store::{entries, new_recording, zone};
use tactus_ward::{Wearer, is_taken_once};

struct Inner {
    wearer: Wearer,
    /// The host time of second zero.
    zero: HostTime,
    /// The clock of a session that is played fast.
    driven: Option<HostTime>,
    pipeline: Pipeline,
    recent: Recent,
    saver: Option<Saver>,
    /// Channels whose feed has gone, with when and why, so that its return leaves a gap.
    absent: BTreeMap<ChannelId, (f64, Reason)>,
    has_skipped_tick: bool,
    is_advance_due: bool,
}

/// A handle; its copies are the same session. It stays safe to read after the session has ended.
#[derive(Clone, Copy)]
pub(crate) struct Session {
    inner: StoredValue<Inner, LocalStorage>,
    /// Changes with devices, channels, gaps and notes, but not with each sample: use `elapsed_s` for its length.
    pub(crate) recording: RwSignal<Recording>,
    pub(crate) feeds: RwSignal<Vec<Feed>>,
    /// The newest figures.
    pub(crate) vitals: RwSignal<Vitals>,
    /// The newest report of each source of heart rate, best first.
    pub(crate) sources: RwSignal<Vec<HeartSource>>,
    /// The newest second that every device has reported.
    pub(crate) second: RwSignal<Option<Arc<Second>>>,
    /// In whole seconds.
    pub(crate) elapsed_s: RwSignal<f64>,
}

impl PartialEq for Session {
    fn eq(&self, other: &Self) -> bool {
        self.recording == other.recording
    }
}

impl Session {
    fn new(recording: Recording, wearer: Wearer, zero: HostTime, driven: Option<HostTime>) -> Self {
        let inner = Inner {
            pipeline: Pipeline::new(preferences::analysis_settings(wearer == Wearer::Owner)),
            saver: (wearer == Wearer::Owner).then(|| Saver::new(recording.clone())),
            wearer,
            zero,
            driven,
            recent: Recent::default(),
            absent: BTreeMap::new(),
            has_skipped_tick: false,
            is_advance_due: false,
        };
        lasting(|| Self {
            inner: StoredValue::new_local(inner),
            recording: RwSignal::new(recording),
            feeds: RwSignal::default(),
            vitals: RwSignal::default(),
            sources: RwSignal::default(),
            second: RwSignal::new(None),
            elapsed_s: RwSignal::new(0.0),
        })
    }

    pub(super) fn begin(wearer: Wearer, options: &FeedOptions, now: HostTime) -> Self {
        let start = options.driven_from.map_or_else(zone::now, |from| from.plus_s(now.s));
        let recording =
            Recording { person: wearer.person().cloned(), ..new_recording(&options.name, options.origin, start) };
        let session = Self::new(recording, wearer, now, options.driven_from.map(|_| now));
        sessions().write().push(session);
        session
    }

    /// Reopens a recording of the owner's that was cut off. Call it once a device has been chosen, and then start that
    /// device's feed: a device of the same name gets its old channels back, after a gap.
    pub(crate) async fn resume(id: &RecordingId) -> Result<(), String> {
        let recording = entries::recording(id).await?;
        let zero = clock::now().plus_s(-zone::now().since_s(recording.start).max(recording.duration_s));
        if recording.person.is_some() {
            return Err("That recording has been moved to another person.".into());
        }
        let session = Self::new(recording.clone(), Wearer::Owner, zero, None);
        if let Some(saver) = session.saver()
            && !saver.is_sole_writer().await
        {
            return Err("That recording has been resumed in another tab.".into());
        }
        // Sleep staging and the day's totals go on from what came before.
        let mut reader = Reader::new(&recording, None);
        let cut_off = (recording.duration_s, Reason::Interrupted);
        let mut ends_s: BTreeMap<_, _> = recording.channels.iter().map(|channel| (channel.id, cut_off)).collect();
        while let Some(item) = reader.next_item().await? {
            if let Item::Samples(chunk) = &item {
                ends_s.extend(chunk.span().map(|span| (chunk.channel, (span.end_s, Reason::Interrupted))));
            }
            session.inner.write_value().pipeline.push(&item, &mut |_| {});
        }
        session.inner.write_value().absent = ends_s;
        library::interrupted().set(None);
        sessions().write().push(session);
        Ok(())
    }

    pub(crate) fn id(self) -> RecordingId {
        self.recording.read_untracked().id.clone()
    }

    pub(crate) fn wearer(self) -> Wearer {
        self.inner.read_value().wearer.clone()
    }

    pub(crate) fn origin(self) -> Origin {
        self.recording.read_untracked().origin
    }

    pub(crate) fn is_demo(self) -> bool {
        self.origin() == Origin::Demo
    }

    /// The present, on the recording's timeline.
    pub(crate) fn now_s(self) -> f64 {
        self.inner.with_value(|inner| inner.driven.unwrap_or_else(clock::now).since_s(inner.zero))
    }

    /// Whether the channel's link is down or silent. A view that asks follows it.
    pub(crate) fn is_lost(self, channel: ChannelId) -> bool {
        self.feeds.read().iter().any(|feed| feed.link.get().is_lost() && feed.has_channel(channel))
    }

    /// A figure from a link that has been lost is no longer current, even if it is not yet overdue.
    pub(crate) fn current(self, measure: Measure) -> Reading<f32> {
        if measure.channel.is_some_and(|channel| self.is_lost(channel)) { Err(Reason::LinkLost) } else { measure.value }
    }

    /// The source that the heart rate comes from.
    pub(crate) fn source(self) -> Option<HeartSource> {
        let channel = self.vitals.read().heart_bpm.channel;
        self.sources.read().iter().find(|source| Some(source.channel) == channel).cloned()
    }

    pub(crate) fn quality(self) -> Reading<()> {
        let second = self.source().ok_or(Reason::NoSensor)?.second;
        second.quality.and(second.rate_bpm.map(drop))
    }

    pub(crate) fn has_uncalibrated_spo2(self) -> bool {
        self.vitals.read().spo2_percent.channel.is_some_and(|id| !self.recording.read().gives_calibrated_spo2(id))
    }

    /// Raw samples from the last [`super::RECENT_S`].
    pub(crate) fn samples(self, channel: ChannelId, span: Span) -> Vec<Chunk> {
        self.inner.read_value().recent.samples(channel, span)
    }

    pub(crate) fn beats_s(self, channel: ChannelId, span: Span) -> Vec<f64> {
        self.inner.read_value().recent.beats_s(channel, span)
    }

    /// Of the last minute, from the best source of beats. Absent without one.
    pub(crate) fn rmssd_ms(self) -> Option<Measure> {
        let second = self.second.get()?;
        let value = match (self.vitals.read().warning, second.tick.irregular) {
            (Some(_), _) => Err(Reason::NoClearBeats),
            (_, true) => Err(Reason::Irregular),
            _ => hrv::rmssd_ms(&self.inner.read_value().recent.best_beats).map(|ms| ms as f32),
        };
        Some(Measure { value, channel: Some(second.beat_channel?) })
    }

    /// A channel's newest sample: its time and raw values.
    pub(crate) fn latest(self, channel: ChannelId) -> Option<(f64, Vec<f64>)> {
        self.inner.read_value().recent.latest(channel).map(|(t_s, raw)| (t_s, raw.to_vec()))
    }

    /// Time and heart rate for the last half hour; NaN where no rate was shown.
    pub(crate) fn trend(self) -> Vec<[f64; 2]> {
        self.inner.read_value().recent.trend.iter().copied().collect()
    }

    pub(crate) fn spectrum(self, channel: ChannelId) -> Option<Spectrum> {
        self.inner.read_value().pipeline.spectrum(channel)
    }

    pub(crate) fn add_note(self, t_s: f64, text: String) {
        self.take_in(Item::Note(Note { t_s, text }));
    }

    /// Disconnects every feed, which ends the recording.
    pub(crate) fn stop(self) {
        match self.feeds.get_untracked().as_slice() {
            [] => self.end(),
            feeds => feeds.iter().for_each(|feed| feed.stop()),
        }
    }

    /// Stops storing, and erases what has been stored. The live view goes on.
    pub(crate) fn discard(self) {
        let saver = self.inner.try_update_value(|inner| inner.saver.take());
        saver.flatten().into_iter().for_each(|saver| spawn(saver.discard()));
    }

    pub(super) fn accepts(self, wearer: &Wearer, options: &FeedOptions) -> bool {
        let is_shared = options.driven_from.is_none() && self.inner.read_value().driven.is_none();
        is_shared && self.origin() == options.origin && self.wearer() == *wearer
    }

    pub(super) fn joined(self, feed: Feed) {
        self.feeds.write().push(feed);
    }

    pub(super) fn left(self, feed: Feed, channels: Vec<ChannelId>) {
        self.feeds.write().retain(|&known| known != feed);
        let since = (self.now_s(), Reason::LinkLost);
        self.inner.write_value().absent.extend(channels.into_iter().map(|channel| (channel, since)));
        if self.feeds.read_untracked().is_empty() {
            self.end();
        }
    }

    /// The id of the same device from earlier in the recording, or a new one.
    pub(super) fn device_id_for(self, device: &Device) -> DeviceId {
        let (recording, feeds) = (self.recording.read_untracked(), self.feeds.read_untracked());
        let is_free = |id| !feeds.iter().any(|feed| feed.has_device(id));
        let earlier = recording
            .devices
            .iter()
            .find(|old| (&old.name, &old.model) == (&device.name, &device.model) && is_free(old.id));
        earlier.map_or(DeviceId(recording.devices.len() as u16), |old| old.id)
    }

    pub(super) fn channel_id_for(self, channel: &Channel) -> ChannelId {
        let (recording, inner) = (self.recording.read_untracked(), self.inner.read_value());
        // Rate and delivery are measured, so they differ from one connection to the next.
        let as_old =
            |old: &Channel| Channel { id: old.id, rate_hz: old.rate_hz, delivery_s: old.delivery_s, ..channel.clone() };
        let is_same = |old: &&Channel| inner.absent.contains_key(&old.id) && **old == as_old(old);
        recording.channels.iter().find(is_same).map_or(ChannelId(recording.channels.len() as u16), |old| old.id)
    }

    /// Takes an item that is timed by the host's clock.
    pub(super) fn receive(self, mut item: Item, holds_readings: bool) {
        item.shift(-self.inner.read_value().zero.s);
        match &mut item {
            Item::Samples(chunk) => {
                let signal = self.recording.read_untracked().channel(chunk.channel).map(|channel| channel.signal);
                // What was measured before the recording began may be someone else's. A Wocket's stored counts are
                // the exception: it deletes them once they are acknowledged.
                if chunk.count_before(0.0) > 0 && signal != Some(Signal::WocketCounts) {
                    *chunk = chunk.within(Span::new(0.0, f64::INFINITY));
                }
                let Some(span) = chunk.span() else { return };
                if holds_readings && signal.and_then(Vital::read_from).is_some_and(is_taken_once) {
                    return announce(self, Event::Held(chunk));
                }
                let absent = self.inner.write_value().absent.remove(&chunk.channel);
                if let Some((since_s, reason)) = absent.filter(|(since_s, _)| *since_s < span.start_s) {
                    self.take_in(Item::Gap(Gap {
                        channel: chunk.channel,
                        span: Span::new(since_s, span.start_s),
                        reason,
                    }));
                }
            }
            Item::Gap(gap) if gap.span.end_s <= 0.0 => return,
            Item::Gap(gap) => gap.span.start_s = gap.span.start_s.max(0.0),
            _ => {}
        }
        self.take_in(item);
        // The samples are in the screen's buffer now. One analysis then serves all that came together.
        if !std::mem::replace(&mut self.inner.write_value().is_advance_due, true) {
            spawn(async move { self.advance_if_due() });
        }
    }

    fn advance_if_due(self) {
        if self.inner.read_value().is_advance_due {
            self.advance();
        }
    }

    fn take_in(self, item: Item) {
        if !matches!(item, Item::Samples(_) | Item::Clock(_)) {
            self.recording.write().absorb(&item);
        }
        if let Item::Samples(chunk) = &item {
            self.inner.write_value().recent.push(chunk);
        }
        if let Some(saver) = self.saver() {
            saver.push(&item);
        }
        self.analyse(|pipeline, out| pipeline.push(&item, out));
        announce(self, Event::Item(&item));
    }

    pub(super) fn drive_to(self, now: HostTime) {
        self.inner.write_value().driven = Some(now);
        self.advance();
    }

    /// Tells whether the last tick was skipped too, so that a page whose timers are always slow still advances.
    pub(super) fn skip_tick(self) -> bool {
        std::mem::replace(&mut self.inner.write_value().has_skipped_tick, true)
    }

    pub(super) fn advance(self) {
        let now_s = self.now_s();
        self.inner.update_value(|inner| (inner.has_skipped_tick, inner.is_advance_due) = (false, false));
        self.analyse(|pipeline, out| pipeline.catch_up(now_s, out));
        let vitals = self.inner.read_value().pipeline.vitals();
        let is_new_second = now_s.floor() != self.elapsed_s.get_untracked();
        if is_new_second || vitals != self.vitals.get_untracked() {
            self.vitals.set(vitals);
            self.sources.set(self.inner.read_value().pipeline.sources().cloned().collect());
        }
        if is_new_second {
            let shown_bpm = untrack(|| self.current(vitals.heart_bpm)).ok();
            self.inner.write_value().recent.push_rate(now_s, shown_bpm);
            self.elapsed_s.set(now_s.floor());
            self.saver().inspect(|saver| saver.save_if_due());
            announce(self, Event::Advanced);
        }
    }

    fn analyse(self, step: impl Fn(&mut Pipeline, &mut dyn FnMut(Output))) {
        let mut seconds = Vec::new();
        self.inner.update_value(|Inner { pipeline, recent, .. }| {
            step(pipeline, &mut |output| match output {
                Output::Beats(channel, beats) => beats.iter().for_each(|beat| recent.push_beat(channel, beat.t_s)),
                Output::Second(second) => {
                    recent.best_beats.extend(&second.tick.beats);
                    recent.best_beats.retain(|beat| beat.t_s > second.tick.t_s - 60.0);
                    seconds.push(second);
                }
            });
        });
        seconds.iter().for_each(|second| announce(self, Event::Second(second)));
        if let Some(second) = seconds.pop() {
            self.second.set(Some(second.into()));
        }
    }

    fn saver(self) -> Option<Saver> {
        self.inner.read_value().saver.clone()
    }

    pub(super) fn save(self) {
        spawn(async move { _ = self.saved().await });
    }

    /// Resolves when everything so far is in the database, or with false if it could not be stored.
    pub(crate) async fn saved(self) -> bool {
        match self.saver() {
            Some(saver) => saver.save().await,
            None => false,
        }
    }

    fn end(self) {
        // What has just arrived is analysed, but the clock is not moved: an observer of that may be what is ending it.
        if std::mem::take(&mut self.inner.write_value().is_advance_due) {
            let now_s = self.now_s();
            self.analyse(|pipeline, out| pipeline.catch_up(now_s, out));
        }
        sessions().write().retain(|&session| session != self);
        announce(self, Event::Ended);
        self.vitals.set(Vitals::default());
        self.sources.write().clear();
        self.second.set(None);
        let saver = self.inner.try_update_value(|inner| {
            (inner.pipeline, inner.recent) = (Pipeline::new(Default::default()), Recent::default());
            inner.saver.take()
        });
        saver.flatten().into_iter().for_each(|saver| spawn(saver.finish()));
    }
}
