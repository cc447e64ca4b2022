//! Gathers seconds into epochs.

use super::beat_shape::{Shape, Tachogram};
use super::{EPOCH_S, mean};
use crate::heart::POSSIBLE_BPM;
use crate::motion::is_worn;
use crate::{Beat, Spot, Tick, hrv};
use tactus_record::{Signal, Site};

/// Fewer seconds of a signal than this do not stand for an epoch.
const ENOUGH_S: u32 = 15;
/// No labelled sleeper went 90 min without a count.
const SILENT_S: u32 = 2 * 3600;

/// What was measured in 30 s.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Epoch {
    pub heart_bpm: Option<f32>,
    /// ActiGraph vector magnitude.
    pub counts: Option<f32>,
    /// From electrical sensors only, whose beat times are as exact as those the model was fitted to.
    pub beat_shape: Option<Shape>,
    pub rmssd_ms: Option<f32>,
    /// Once the motion sensor proves to be lying idle: for how long it has, so that those counts can be disowned.
    pub idle_s: u32,
    /// The rhythm was irregular, which swamps what sleep does to the heart.
    pub is_irregular: bool,
    /// Night mode or a set alarm says that the wearer is in bed.
    pub is_in_bed: bool,
}

impl Epoch {
    pub(super) fn is_measured(&self) -> bool {
        self.heart_bpm.is_some() || self.counts.is_some()
    }

    /// What of it can tell stages. `nearby` are the epochs that decide whether the rhythm is irregular.
    pub(super) fn for_staging(&self, nearby: &[Self]) -> Self {
        let is_irregular = 2 * nearby.iter().filter(|epoch| epoch.is_irregular).count() > nearby.len();
        let kept = Self { is_irregular: is_irregular && self.heart_bpm.is_some(), ..self.clone() };
        if is_irregular { Self { heart_bpm: None, beat_shape: None, rmssd_ms: None, ..kept } } else { kept }
    }
}

#[derive(Default)]
pub(super) struct Gatherer {
    rates_bpm: Vec<f32>,
    reported_bpm: Vec<f32>,
    /// This epoch's beats, after the last of the epoch before.
    beats: Vec<Beat>,
    has_optical_beats: bool,
    tachogram: Tachogram,
    axis_counts: [f32; 3],
    worn_s: u32,
    unworn_for_s: u32,
    file_counts: FileCounts,
    without_counts_s: u32,
    irregular_s: u32,
}

impl Gatherer {
    /// Gives the epoch that ends with this second, if one does.
    pub(super) fn second(&mut self, tick: &Tick) -> Option<Epoch> {
        self.rates_bpm.extend(tick.heart_bpm.ok());
        self.beats.extend(&tick.beats);
        if let Some(beat) = tick.beats.last() {
            let source = tick.sources.iter().find(|source| source.second.beats.contains(beat));
            self.has_optical_beats |= source.is_some_and(|it| !it.signal.is_electrical());
        }
        for spot in &tick.spots {
            match spot.signal {
                Signal::HeartRate if POSSIBLE_BPM.contains(&spot.values[0]) => self.reported_bpm.push(spot.values[0]),
                Signal::Counts => self.file_counts.push(spot),
                _ => {}
            }
        }
        self.irregular_s += u32::from(tick.irregular);
        self.take_motion(tick);
        (tick.t_s % EPOCH_S == 0.0).then(|| self.close(tick.t_s))
    }

    /// The model learned from the wrist, so a wrist sensor is preferred.
    fn take_motion(&mut self, tick: &Tick) {
        let worn = tick.motion.iter().filter(|(device, _)| is_worn(tick, *device) == Some(true));
        if let Some((_, second)) = worn.min_by_key(|(_, second)| second.site != Site::Wrist) {
            self.axis_counts.iter_mut().zip(second.counts).for_each(|(sum, count)| *sum += count as f32);
            self.worn_s += 1;
            self.unworn_for_s = 0;
        } else if let Some(inert_s) = tick.motion.iter().map(|(_, second)| second.inert_s).min() {
            self.unworn_for_s = inert_s.max(1);
        }
    }

    fn close(&mut self, end_s: f64) -> Epoch {
        let intervals = hrv::intervals_outside(&self.beats, &[]);
        let from_beats = self.tachogram.close(&intervals, end_s);
        let shown_bpm = mean(self.rates_bpm.iter().copied()).filter(|_| self.rates_bpm.len() >= ENOUGH_S as usize);
        let heart_bpm = from_beats.map(|(bpm, _)| bpm).or(shown_bpm).or(mean(self.reported_bpm.iter().copied()));
        let (counts, idle_s) = self.close_motion(end_s);
        let epoch = Epoch {
            heart_bpm: heart_bpm.filter(|bpm| POSSIBLE_BPM.contains(bpm)),
            counts,
            beat_shape: from_beats.map(|(_, shape)| shape).filter(|_| !self.has_optical_beats),
            rmssd_ms: hrv::rmssd_of_intervals_ms(&intervals).ok().map(|ms| ms as f32),
            idle_s,
            is_irregular: std::mem::take(&mut self.irregular_s) >= ENOUGH_S,
            is_in_bed: false,
        };
        self.beats.drain(..self.beats.len().saturating_sub(1));
        self.rates_bpm.clear();
        self.reported_bpm.clear();
        self.has_optical_beats = false;
        epoch
    }

    fn close_motion(&mut self, end_s: f64) -> (Option<f32>, u32) {
        let magnitude = std::mem::take(&mut self.axis_counts).iter().map(|sum| sum * sum).sum::<f32>().sqrt();
        let measured = (std::mem::take(&mut self.worn_s) >= ENOUGH_S).then_some(magnitude);
        let counts = measured.or(self.file_counts.close(end_s));
        match counts {
            Some(0.0) => self.without_counts_s = self.without_counts_s.saturating_add(EPOCH_S as u32),
            Some(_) => self.without_counts_s = 0,
            None => return (None, std::mem::take(&mut self.unworn_for_s)),
        }
        if self.without_counts_s >= SILENT_S { (None, self.without_counts_s) } else { (counts, 0) }
    }
}

/// Counts that a file gives ready made, in epochs of its own.
#[derive(Default)]
struct FileCounts {
    last: Option<Spot>,
    /// The shortest spacing seen, which is the file's epoch length.
    spacing_s: Option<f64>,
    sum: Option<f32>,
}

impl FileCounts {
    fn push(&mut self, spot: &Spot) {
        let other_sensor = self.last.is_some_and(|last| last.device != spot.device && spot.t_s - last.t_s < 120.0);
        if other_sensor || !(0.0..1e7).contains(&spot.values[0]) {
            return;
        }
        if let Some(since_s) = self.last.map(|last| spot.t_s - last.t_s) {
            self.spacing_s = Some(self.spacing_s.map_or(since_s, |spacing_s| spacing_s.min(since_s)));
        }
        self.sum = Some(self.sum.unwrap_or(0.0) + spot.values[0]);
        self.last = Some(*spot);
    }

    /// A minute's count is shared between its two epochs.
    fn close(&mut self, end_s: f64) -> Option<f32> {
        let sum = self.sum.take();
        if self.spacing_s.is_some_and(|spacing_s| (spacing_s - 60.0).abs() < 1.0) {
            return self.last.filter(|last| end_s - last.t_s <= 60.5).map(|last| last.values[0] / 2.0);
        }
        sum
    }
}
