//! Joins the analysers. Live data, stored recordings and files all go through the one [`Pipeline`].
//!
//! [`Analysis`] wraps it for a whole recording, and gives [`Findings`].

mod analysis;
mod choice;
mod findings;
mod heart_watch;
mod held;
mod lane;
mod stream;
mod summary;

pub use analysis::Analysis;
pub use choice::Vitals;
pub use findings::{Findings, Series, SourceRate};
pub use summary::{DayFigures, Summary};

use crate::ecg::Detector;
use crate::motion::{Activity, ActivitySecond, Body};
use crate::ppg::Spectrum;
use crate::sleep::{EPOCH_S, LiveEpoch, Stager};
use crate::{Beat, HeartSource, Tick};
use choice::BeatChoice;
use lane::Lane;
use serde::{Deserialize, Serialize};
use stream::{Role, Stream};
use tactus_record::{Channel, ChannelId, Device, Gap, Item, Reading, Reason, Signal};

/// Nothing later on a timeline is analysed: one wild timestamp must not cost hours of empty seconds.
pub const LONGEST_S: f64 = 62.0 * 86_400.0;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub detector: Detector,
    /// The only ECG channel to analyse. Otherwise each device's first is.
    pub ecg_channel: Option<ChannelId>,
    pub body: Body,
}

/// A figure, or the reason for having none, and the channel that it speaks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measure {
    pub value: Reading<f32>,
    pub channel: Option<ChannelId>,
}

impl Default for Measure {
    fn default() -> Self {
        Self { value: Err(Reason::NoSensor), channel: None }
    }
}

/// Everything known about one second, once every device has reported it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Second {
    pub tick: Tick,
    pub vitals: Vitals,
    /// The channel that the tick's beats came from.
    pub beat_channel: Option<ChannelId>,
    pub activity: ActivitySecond,
    pub epoch: Option<LiveEpoch>,
}

pub enum Output<'a> {
    /// One channel's new beats, without waiting for slower devices.
    Beats(ChannelId, &'a [Beat]),
    Second(Box<Second>),
}

pub struct Pipeline {
    settings: Settings,
    devices: Vec<Device>,
    channels: Vec<Channel>,
    /// In order of rank.
    streams: Vec<Stream>,
    done_s: f64,
    end_s: f64,
    beats: BeatChoice,
    activity: Activity,
    stager: Stager,
}

impl Pipeline {
    pub fn new(settings: Settings) -> Self {
        Self {
            activity: Activity::new(&settings.body),
            settings,
            devices: Vec::new(),
            channels: Vec::new(),
            streams: Vec::new(),
            done_s: 0.0,
            end_s: 0.0,
            beats: BeatChoice::default(),
            stager: Stager::default(),
        }
    }

    /// Takes an item, and analyses whatever no channel can still add to.
    pub fn push(&mut self, item: &Item, out: &mut dyn FnMut(Output)) {
        match item {
            Item::Device(device) => self.declare_device(device),
            Item::Channel(channel) => self.declare_channel(channel),
            Item::Gap(gap) => self.push_gap(gap),
            Item::Samples(chunk) => {
                let Some(span) = chunk.span().filter(|span| span.start_s < LONGEST_S) else { return };
                self.lanes(chunk.channel).for_each(|lane| lane.push(chunk));
                self.end_s = self.end_s.max(span.end_s.max(chunk.time_s(chunk.len() - 1) + 1e-3)).min(LONGEST_S);
                self.run_to(span.start_s - Item::MAX_SKEW_S, out);
            }
            Item::Note(note) => self.stager.note(note),
            Item::Start(_) | Item::Clock(_) | Item::Warning(_) => {}
        }
    }

    /// For live data: analyses each channel as far as it has arrived, and gives up on what is overdue at `now_s`.
    pub fn catch_up(&mut self, now_s: f64, out: &mut dyn FnMut(Output)) {
        let until_s = now_s.min(LONGEST_S);
        self.run_to(until_s - Item::MAX_SKEW_S, out);
        self.run(|stream| stream.settled_s(until_s), out);
        if now_s > LONGEST_S {
            self.streams.iter_mut().for_each(|stream| stream.latest = Default::default());
        }
    }

    /// Analyses all that is left, and gives the beats that were still undecided at the end.
    pub fn finish(&mut self, out: &mut dyn FnMut(Output)) -> Vec<Beat> {
        self.run_to((self.end_s - 1e-6).ceil(), out);
        let stream = self.streams.iter_mut().find(|stream| Some(stream.main.channel.id) == self.beats.current);
        self.beats.accept(&stream.map(Stream::last_beats).unwrap_or_default())
    }

    /// The newest figures, without waiting for slower devices.
    pub fn vitals(&self) -> Vitals {
        Vitals::choose(self.streams.iter().map(|stream| &stream.latest))
    }

    /// The newest report of each source of heart rate, best first.
    pub fn sources(&self) -> impl Iterator<Item = &HeartSource> {
        self.streams.iter().filter_map(|stream| stream.latest.heart.as_ref())
    }

    pub fn spectrum(&self, channel: ChannelId) -> Option<Spectrum> {
        self.streams.iter().filter(|stream| stream.main.channel.id == channel).find_map(Stream::spectrum)
    }

    fn lanes(&mut self, channel: ChannelId) -> impl Iterator<Item = &mut Lane> {
        self.streams.iter_mut().flat_map(Stream::lanes).filter(move |lane| lane.channel.id == channel)
    }

    fn push_gap(&mut self, gap: &Gap) {
        self.lanes(gap.channel).for_each(|lane| lane.push_gap(*gap));
        let device = self.channels.iter().find(|channel| channel.id == gap.channel).map(|channel| channel.device);
        let leads = self.streams.iter_mut().filter(|stream| stream.role == Role::Ecg);
        leads.filter(|lead| Some(lead.device.id) == device).for_each(|lead| lead.watch.push_device_gap(gap));
    }

    fn declare_device(&mut self, device: &Device) {
        self.devices.retain(|known| known.id != device.id);
        self.devices.push(device.clone());
        let streams = self.streams.iter_mut().filter(|stream| stream.device.id == device.id);
        streams.for_each(|stream| stream.set_device(device));
    }

    fn declare_channel(&mut self, channel: &Channel) {
        if self.channels.iter().any(|known| known.id == channel.id) {
            let lanes = self.lanes(channel.id).filter(|lane| lane.channel.signal == channel.signal);
            return lanes.for_each(|lane| lane.channel = channel.clone());
        }
        self.channels.push(channel.clone());
        let taken = |role| self.streams.iter().any(|known| known.role == role && known.device.id == channel.device);
        let is_chosen_lead = self.settings.ecg_channel.map_or(!taken(Role::Ecg), |chosen| chosen == channel.id);
        let role = match channel.signal {
            Signal::Ecg => is_chosen_lead.then_some(Role::Ecg),
            Signal::Ppg | Signal::Infrared => (!taken(Role::Pulse)).then_some(Role::Pulse),
            Signal::Red => (!taken(Role::Oximetry)).then_some(Role::Oximetry),
            Signal::Acceleration => Some(Role::Motion),
            Signal::BeatInterval | Signal::PulseInterval => Some(Role::Intervals),
            Signal::Other => None,
            _ => Some(Role::Spots),
        };
        if let Some(role) = role {
            let device = self.devices.iter().find(|device| device.id == channel.device).cloned();
            let device = device.unwrap_or(Device { id: channel.device, ..Device::default() });
            let rank = choice::rank(channel.signal);
            let place = self.streams.partition_point(|known| choice::rank(known.main.channel.signal) <= rank);
            self.streams.insert(place, Stream::new(role, device, channel, self.done_s));
        }
        for stream in &mut self.streams {
            self.channels.iter().for_each(|known| stream.offer(known));
        }
    }

    fn run_to(&mut self, limit_s: f64, out: &mut dyn FnMut(Output)) {
        self.run(|_| limit_s, out);
    }

    /// Steps the streams in turn, so that a long stretch queues up no reports.
    fn run(&mut self, limit_s: impl Fn(&Stream) -> f64, out: &mut dyn FnMut(Output)) {
        let mut moved = true;
        while std::mem::take(&mut moved) {
            for stream in &mut self.streams {
                if stream.step(limit_s(stream), &self.settings) {
                    moved = true;
                    if let Some(source) = stream.latest.heart.as_ref().filter(|heart| !heart.second.beats.is_empty()) {
                        out(Output::Beats(source.channel, &source.second.beats));
                    }
                }
            }
            while !self.streams.is_empty() && self.streams.iter().all(|stream| !stream.reports.is_empty()) {
                out(Output::Second(Box::new(self.join())));
            }
        }
    }

    fn join(&mut self) -> Second {
        self.done_s += 1.0;
        let vitals = Vitals::choose(self.streams.iter().filter_map(|stream| stream.reports.front()));
        let mut tick = Tick::empty(self.done_s, vitals.heart_bpm.value);
        for stream in &mut self.streams {
            let report = stream.reports.pop_front().unwrap_or_default();
            tick.sources.extend(report.heart);
            tick.motion.extend(report.motion.map(|second| (stream.device.id, second)));
            tick.spots.extend(report.spots);
        }
        tick.beats = self.beats.second(&tick.sources);
        tick.irregular =
            tick.sources.iter().any(|source| source.irregular && Some(source.channel) == self.beats.current);
        let (activity, epoch) = (self.activity.second(&tick), self.stager.second(&tick));
        Second { tick, vitals, beat_channel: self.beats.current, activity, epoch }
    }

    /// Completes the last sleep epoch of a finished recording by holding its last rate.
    fn last_epoch(&mut self) -> Option<LiveEpoch> {
        let heart_bpm = self.vitals().heart_bpm.value;
        let missing_s = (self.done_s as u32).next_multiple_of(EPOCH_S as u32) - self.done_s as u32;
        (1..=missing_s)
            .find_map(|extra_s| self.stager.second(&Tick::empty(self.done_s + f64::from(extra_s), heart_bpm)))
    }
}
