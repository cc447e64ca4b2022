//! The figures of one night or nap, and of a week of them.

use super::{Breathing, EPOCH_S, Oxygen, Stage, StagedEpoch, mean, minutes};
use crate::dsp::median_of;
use serde::{Deserialize, Serialize};
use tactus_record::Span;

/// Sleep has begun once it lasts this long.
const ONSET: usize = 3;
/// A shorter stirring is not counted as an awakening.
const AWAKENING: usize = minutes(1);
const RESTING_WINDOW: usize = minutes(10);
const SHORTEST_NIGHT_S: f64 = 3.0 * 3600.0;
const DAY_MIN: f64 = 1440.0;

/// One time in bed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Period {
    pub span: Span,
    /// It may have been quiet rest. Such a period stays out of totals until the user confirms it.
    pub doubtful: bool,
    /// From falling asleep to the last waking.
    pub sleep: Option<Span>,
    pub asleep_s: f64,
    pub awake_s: f64,
    pub light_s: f64,
    pub deep_s: f64,
    pub rem_s: f64,
    /// Time with no stage, which counts as neither asleep nor awake: gaps, unworn time, and an irregular heart alone.
    pub unmeasured_s: f64,
    pub awakenings: usize,
    /// The lowest mean of 10 min of sleep.
    pub resting_bpm: Option<f32>,
    /// The median of the epochs of sleep.
    pub rmssd_ms: Option<f32>,
    /// For how long an irregular rhythm kept the heart from telling stages.
    #[serde(default)]
    pub irregular_s: f64,
    /// With an hour of sleep in which electrical beats could be judged.
    #[serde(default)]
    pub breathing: Option<Breathing>,
    /// With an hour of a calibrated oximeter's readings.
    #[serde(default)]
    pub oxygen: Option<Oxygen>,
}

/// A time in bed in whole minutes, rounded so that the parts add up to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Minutes {
    pub in_bed: u32,
    pub asleep: u32,
    pub awake: u32,
    pub unmeasured: u32,
    /// Deep, REM, light and of unknown depth, which add up to the time asleep.
    pub stages: [(Stage, u32); 4],
}

impl Period {
    pub(super) fn of(epochs: &[StagedEpoch], doubtful: bool) -> Option<Self> {
        let is_asleep = |epoch: &StagedEpoch| epoch.stage.is_some_and(Stage::is_sleep);
        let time_s = |stage| EPOCH_S * epochs.iter().filter(|epoch| epoch.stage == stage).count() as f64;
        let span_of = |epochs: &[StagedEpoch]| Some(Span::new(epochs.first()?.t_s, epochs.last()?.t_s + EPOCH_S));
        let onset = epochs.windows(ONSET).position(|run| run.iter().all(is_asleep));
        let sleep =
            onset.zip(epochs.iter().rposition(is_asleep)).map_or(&[][..], |(first, last)| &epochs[first..=last]);
        let runs = sleep.chunk_by(|last, next| last.stage == next.stage);
        let asleep = || epochs.iter().filter(|epoch| is_asleep(epoch));
        let rates_bpm: Vec<f32> = asleep().filter_map(|epoch| epoch.heart_bpm).collect();
        let means_bpm = rates_bpm.windows(RESTING_WINDOW).filter_map(|window| mean(window.iter().copied()));
        Some(Self {
            span: span_of(epochs)?,
            doubtful,
            sleep: span_of(sleep),
            asleep_s: EPOCH_S * asleep().count() as f64,
            awake_s: time_s(Some(Stage::Wake)),
            light_s: time_s(Some(Stage::Light)),
            deep_s: time_s(Some(Stage::Deep)),
            rem_s: time_s(Some(Stage::Rem)),
            unmeasured_s: time_s(None),
            awakenings: runs.filter(|run| run[0].stage == Some(Stage::Wake) && run.len() >= AWAKENING).count(),
            resting_bpm: means_bpm.reduce(f32::min),
            rmssd_ms: median_of(asleep().filter_map(|epoch| epoch.rmssd_ms)),
            irregular_s: EPOCH_S * epochs.iter().filter(|epoch| epoch.is_irregular).count() as f64,
            breathing: Breathing::in_sleep(epochs),
            oxygen: Oxygen::of(epochs),
        })
    }

    /// The times as every screen and report shows them.
    pub fn minutes(&self) -> Minutes {
        let unknown_s = self.asleep_s - self.deep_s - self.rem_s - self.light_s;
        let (mut total_s, mut in_bed) = (0.0, 0);
        let [deep, rem, light, unknown, awake, unmeasured] =
            [self.deep_s, self.rem_s, self.light_s, unknown_s, self.awake_s, self.unmeasured_s].map(|part_s| {
                total_s += part_s;
                let before = in_bed;
                in_bed = before.max((total_s / 60.0).round() as u32);
                in_bed - before
            });
        let stages = [(Stage::Deep, deep), (Stage::Rem, rem), (Stage::Light, light), (Stage::Asleep, unknown)];
        Minutes { in_bed, asleep: deep + rem + light + unknown, awake, unmeasured, stages }
    }

    /// Whether it belongs in totals and trends.
    pub fn counts(&self) -> bool {
        !self.doubtful && self.asleep_s > 0.0
    }

    /// Whether it is sure and long enough to give its day's resting rate and HRV.
    pub fn is_night(&self) -> bool {
        self.counts() && self.asleep_s >= SHORTEST_NIGHT_S
    }

    pub fn latency_s(&self) -> Option<f64> {
        self.sleep.map(|sleep| sleep.start_s - self.span.start_s)
    }

    /// The share of the measured time in bed that was spent asleep.
    pub fn efficiency(&self) -> Option<f64> {
        Some(self.asleep_s / (self.asleep_s + self.awake_s)).filter(|share| share.is_finite())
    }
}

/// The usual time of day, and the standard deviation about it, in minutes. Times either side of midnight count as
/// near one another. Absent for fewer than three.
pub fn regularity(times_of_day_min: &[f64]) -> Option<(f64, f64)> {
    let offset_min = |time: f64, from: f64| (time - from + DAY_MIN / 2.0).rem_euclid(DAY_MIN) - DAY_MIN / 2.0;
    let about = |&anchor: &f64| {
        let offsets = times_of_day_min.iter().map(move |&time| offset_min(time, anchor));
        let usual = anchor + crate::dsp::mean(offsets.clone());
        (usual.rem_euclid(DAY_MIN), crate::dsp::deviation(offsets))
    };
    times_of_day_min.iter().map(about).min_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| times_of_day_min.len() >= 3)
}
