//! Which source to believe when there are several.

use super::Measure;
use super::stream::Report;
use crate::danger::Warning;
use crate::{Beat, HeartSource};
use tactus_record::{ChannelId, Reason, Signal};

/// Lower is better: electrical before optical, and our measured analysis before a device's smoothed figure.
pub(super) fn rank(signal: Signal) -> u8 {
    match signal {
        Signal::Ecg => 0,
        Signal::BeatInterval | Signal::Spo2 => 1,
        Signal::Ppg | Signal::Infrared => 2,
        Signal::HeartRate => 3,
        _ => 4,
    }
}

/// The heart and breathing figures of one moment, each from its best source.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Vitals {
    pub heart_bpm: Measure,
    pub breaths_per_min: Measure,
    pub spo2_percent: Measure,
    /// From any ECG.
    pub warning: Option<Warning>,
}

impl Vitals {
    /// `reports` come in order of rank.
    pub(super) fn choose<'a>(reports: impl Iterator<Item = &'a Report> + Clone) -> Self {
        let rate = |source: &HeartSource| Measure { value: source.second.rate_bpm, channel: Some(source.channel) };
        let sources = reports.clone().filter_map(|report| report.heart.as_ref());
        // A strap holds its last rate for a while, which must not stand in for an ECG that shows no ordinary beats.
        let doubted = sources.clone().find(|source| source.doubtful);
        let is_irregular = sources.clone().any(|source| source.irregular && source.signal.is_electrical());
        // A second source of the same intervals may be slower to notice.
        let breaths_per_min = |report: &Report| {
            let is_from_intervals = report.heart.as_ref().is_some_and(|source| !source.signal.is_wave());
            report
                .breaths_per_min
                .filter(|it| !(is_from_intervals && it.value.is_ok() && (is_irregular || doubted.is_some())))
        };
        Self {
            warning: sources.clone().find_map(|source| source.warning),
            heart_bpm: doubted.map_or_else(|| best(sources.map(rate)), rate),
            breaths_per_min: best(reports.clone().filter_map(breaths_per_min)),
            spo2_percent: best(reports.filter_map(|report| report.spo2_percent)),
        }
    }
}

/// The first with a value; failing that, the first with a reason that says something.
fn best(measures: impl Iterator<Item = Measure>) -> Measure {
    let order = |measure: &Measure| match measure.value {
        Ok(_) => 0,
        Err(Reason::NoData | Reason::LinkLost) => 2,
        Err(_) => 1,
    };
    measures.min_by_key(order).unwrap_or_default()
}

/// Makes one list of beats from several sources. It changes source reluctantly, since each change loses an interval.
#[derive(Default)]
pub(super) struct BeatChoice {
    pub(super) current: Option<ChannelId>,
    outranked_s: u32,
    last_beat_s: Option<f64>,
    switched: bool,
}

const SWITCH_AFTER_S: u32 = 5;
/// Two sources' times for one beat differ by up to the pulse's travel time.
const SAME_BEAT_S: f64 = 0.3;

impl BeatChoice {
    pub(super) fn second(&mut self, sources: &[HeartSource]) -> Vec<Beat> {
        let with_beats = || sources.iter().filter(|source| source.signal != Signal::HeartRate);
        let preferred = with_beats().find(|source| source.second.rate_bpm.is_ok()).map(|source| source.channel);
        self.current = self.current.or(with_beats().next().map(|source| source.channel));
        self.outranked_s = if preferred.is_some() && preferred != self.current { self.outranked_s + 1 } else { 0 };
        if self.outranked_s > SWITCH_AFTER_S {
            (self.current, self.outranked_s, self.switched) = (preferred, 0, true);
        }
        let source = with_beats().find(|source| Some(source.channel) == self.current);
        self.accept(source.map_or(&[], |source| &source.second.beats))
    }

    pub(super) fn accept(&mut self, offered: &[Beat]) -> Vec<Beat> {
        let mut beats = Vec::new();
        for beat in offered {
            let least_s = if self.switched { SAME_BEAT_S } else { 0.0 };
            if self.last_beat_s.is_none_or(|last_s| beat.t_s > last_s + least_s) {
                beats.push(Beat { joined: beat.joined && !self.switched, ..*beat });
                (self.last_beat_s, self.switched) = (Some(beat.t_s), false);
            }
        }
        beats
    }
}
