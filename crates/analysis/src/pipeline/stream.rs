//! One analyser with the channels that feed it. Each stream keeps its own pace, so a slow device delays no other.

use super::heart_watch::HeartWatch;
use super::held::Held;
use super::lane::Lane;
use super::{Measure, Settings};
use crate::breathing::BeatBreathing;
use crate::ecg::EcgAnalyser;
use crate::heart::POSSIBLE_BPM;
use crate::hrv::IntervalAnalyser;
use crate::motion::{MotionSensor, SensorSecond};
use crate::ppg::{Light, Oximeter, PulseAnalyser, Spectrum};
use crate::{Beat, HeartSecond, HeartSource, Spot};
use std::collections::VecDeque;
use std::ops::RangeInclusive;
use tactus_record::{Channel, Device, Reading, Reason, Signal};

const POSSIBLE_SPO2_PERCENT: RangeInclusive<f32> = 1.0..=100.0;

/// What one stream found in one second.
#[derive(Clone, Default)]
pub(super) struct Report {
    pub(super) heart: Option<HeartSource>,
    pub(super) breaths_per_min: Option<Measure>,
    pub(super) spo2_percent: Option<Measure>,
    pub(super) motion: Option<SensorSecond>,
    pub(super) spots: Vec<Spot>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Ecg,
    Pulse,
    Oximetry,
    Motion,
    Intervals,
    Spots,
}

enum Analyser {
    Ecg(Box<EcgAnalyser>, BeatBreathing),
    Pulse(Box<PulseAnalyser>),
    Oximetry(Box<Oximeter>),
    Motion(Box<MotionSensor>),
    Intervals(Box<IntervalAnalyser>, BeatBreathing),
    Spots(Held),
}

pub(super) struct Stream {
    pub(super) role: Role,
    pub(super) device: Device,
    pub(super) main: Lane,
    companions: Vec<Lane>,
    /// Made once the sample rate is known.
    analyser: Option<Analyser>,
    pub(super) watch: HeartWatch,
    done_s: f64,
    /// Seconds that slower streams have yet to reach.
    pub(super) reports: VecDeque<Report>,
    pub(super) latest: Report,
}

impl Stream {
    pub(super) fn new(role: Role, device: Device, channel: &Channel, from_s: f64) -> Self {
        // The sensor is there even before its first second is, which for some takes a whole block.
        let gives_rate =
            matches!(role, Role::Ecg | Role::Pulse | Role::Intervals) || channel.signal == Signal::HeartRate;
        let second = without_beats(Err(Reason::Settling));
        let heart = HeartSource::new(device.id, channel.id, channel.signal, second);
        let latest = Report { heart: gives_rate.then_some(heart), ..Report::default() };
        let (main, watch, reports) = (Lane::new(channel), HeartWatch::default(), VecDeque::new());
        Self { role, device, main, companions: Vec::new(), analyser: None, watch, done_s: from_s, reports, latest }
    }

    pub(super) fn lanes(&mut self) -> impl Iterator<Item = &mut Lane> {
        std::iter::once(&mut self.main).chain(&mut self.companions)
    }

    /// Takes another channel of its device, if it has a use for it.
    pub(super) fn offer(&mut self, channel: &Channel) {
        let is_first =
            |signal| channel.signal == signal && self.companions.iter().all(|lane| lane.channel.signal != signal);
        let is_useful = match self.role {
            Role::Pulse => is_first(Signal::Acceleration) || Light::of(channel).is_some(),
            Role::Ecg => is_first(Signal::Acceleration),
            Role::Oximetry => is_first(Signal::Infrared),
            _ => false,
        };
        if is_useful && channel.device == self.device.id && self.lanes().all(|lane| lane.channel.id != channel.id) {
            self.companions.push(Lane::new(channel));
        }
    }

    pub(super) fn set_device(&mut self, device: &Device) {
        if self.role == Role::Motion && device.site != self.device.site {
            self.analyser = None;
        }
        self.device = device.clone();
    }

    /// How far a live stream can be analysed at `now_s`.
    pub(super) fn settled_s(&self, now_s: f64) -> f64 {
        let awaited = self.companions.iter().filter(|_| self.role != Role::Ecg);
        let lanes = std::iter::once(&self.main).chain(awaited).filter(|_| self.role != Role::Spots);
        lanes.map(|lane| lane.settled_s(now_s)).fold(now_s, f64::min)
    }

    /// Analyses the next second if it ends by `limit_s`.
    pub(super) fn step(&mut self, limit_s: f64, settings: &Settings) -> bool {
        let due = self.done_s + 1.0 <= limit_s;
        if due {
            self.done_s += 1.0;
            if self.analyser.is_none() {
                self.analyser = self.new_analyser(settings);
            }
            let report = self.analyse(self.done_s);
            if self.analyser.is_some() {
                self.latest = report.clone();
            }
            self.reports.push_back(report);
        }
        due
    }

    pub(super) fn spectrum(&self) -> Option<Spectrum> {
        if let Some(Analyser::Pulse(pulse)) = &self.analyser { pulse.spectrum() } else { None }
    }

    pub(super) fn last_beats(&mut self) -> Vec<Beat> {
        if let Some(Analyser::Ecg(ecg, _)) = &mut self.analyser { ecg.finish() } else { Vec::new() }
    }

    fn new_analyser(&self, settings: &Settings) -> Option<Analyser> {
        let (rate_hz, rails) = (self.main.rate_hz(), self.main.rails());
        Some(match self.role {
            Role::Ecg => Analyser::Ecg(EcgAnalyser::new(rate_hz?, rails, settings.detector).into(), Default::default()),
            Role::Pulse => Analyser::Pulse(PulseAnalyser::new(rate_hz?, rails).into()),
            Role::Oximetry => Analyser::Oximetry(Oximeter::new(rate_hz?).into()),
            Role::Motion => Analyser::Motion(MotionSensor::new(self.device.site, self.main.channel.rate_hz).into()),
            Role::Intervals => Analyser::Intervals(Default::default(), Default::default()),
            Role::Spots => Analyser::Spots(Held::default()),
        })
    }

    fn analyse(&mut self, t_s: f64) -> Report {
        let Self { main, companions, device, analyser, watch, .. } = self;
        let Channel { id: channel, signal, delivery_s, .. } = main.channel;
        let gap = main.gap_at(t_s);
        // A gap knows better than the analyser why there is nothing to show.
        let explain = |reason: Reason| gap.unwrap_or(reason);
        let measure = |value: Reading<f32>| Some(Measure { value: value.map_err(explain), channel: Some(channel) });
        let mut report = Report::default();
        let mut heart = None;
        match analyser {
            None => {}
            Some(Analyser::Ecg(ecg, breathing)) => {
                main.take_scalars(t_s, |run| ecg.push(run));
                let second = heart.insert(ecg.second(t_s));
                watch.ecg_second(t_s, ecg.sight(), companions.first_mut(), second);
                report.breaths_per_min = measure(breathing.second(t_s, &second.beats));
            }
            Some(Analyser::Pulse(pulse)) => {
                main.take_scalars(t_s, |run| pulse.push_pulse(run));
                for lane in companions.iter_mut() {
                    let id = lane.channel.id;
                    match Light::of(&lane.channel) {
                        Some(light) => lane.take_scalars(t_s, |run| pulse.push_light(light, id, run)),
                        None => lane.take(t_s, |run| pulse.push_motion(run)),
                    }
                }
                heart = Some(pulse.second(t_s));
                report.breaths_per_min = measure(pulse.breaths_per_min());
            }
            Some(Analyser::Oximetry(oximeter)) => {
                main.take_scalars(t_s, |run| oximeter.push_red(run));
                companions.iter_mut().for_each(|lane| lane.take_scalars(t_s, |run| oximeter.push_infrared(run)));
                report.spo2_percent = measure(oximeter.second(t_s, device.spo2_calibration));
            }
            Some(Analyser::Motion(sensor)) => {
                main.take(t_s, |run| sensor.push(run));
                report.motion = sensor.second();
            }
            Some(Analyser::Intervals(intervals, breathing)) => {
                main.take_scalars(t_s, |run| run.samples().for_each(|(at_s, ms)| intervals.push(at_s, ms.into())));
                let second = heart.insert(intervals.second(t_s));
                report.breaths_per_min = measure(breathing.second(t_s, &second.beats));
            }
            Some(Analyser::Spots(held)) => {
                let spot = |(t_s, values)| Spot { device: device.id, site: device.site, signal, t_s, values };
                if signal.width() == 3 {
                    main.take(t_s, |run| report.spots.extend(run.samples().map(spot)));
                } else {
                    main.take_scalars(t_s, |run| {
                        held.push(run, delivery_s);
                        report.spots.extend(run.samples().map(|(t_s, value)| spot((t_s, [value, 0.0, 0.0]))));
                    });
                }
                match signal {
                    Signal::HeartRate => heart = Some(without_beats(screened(held.at(t_s, gap), POSSIBLE_BPM))),
                    Signal::Spo2 => report.spo2_percent = measure(screened(held.at(t_s, gap), POSSIBLE_SPO2_PERCENT)),
                    _ => {}
                }
            }
        }
        for lane in companions {
            lane.gap_at(t_s);
        }
        report.heart = heart.map(|HeartSecond { beats, rate_bpm, quality }| {
            let second = HeartSecond { beats, rate_bpm: rate_bpm.map_err(explain), quality: quality.map_err(explain) };
            HeartSource::new(device.id, channel, signal, second)
        });
        watch.second(t_s, report.heart.as_mut());
        // A pulse wave has its baseline to go on. Beats alone have only a timing that breathing no longer sets.
        match &report.heart {
            Some(source) if source.doubtful => report.breaths_per_min = measure(Err(Reason::NoClearBeats)),
            Some(source) if source.irregular && self.role != Role::Pulse => {
                report.breaths_per_min = measure(Err(Reason::Irregular));
            }
            _ => {}
        }
        report
    }
}

/// Devices write zero when they have no reading, and impossible values as error codes.
fn screened(held: Reading<f32>, possible: RangeInclusive<f32>) -> Reading<f32> {
    match held? {
        0.0 => Err(Reason::Unsure),
        value if possible.contains(&value) => Ok(value),
        _ => Err(Reason::OutOfRange),
    }
}

fn without_beats(rate_bpm: Reading<f32>) -> HeartSecond {
    HeartSecond { beats: Vec::new(), rate_bpm, quality: rate_bpm.map(drop) }
}
