//! One set of figures for each day, from its recordings, nights and exports.

use std::collections::BTreeMap;
use tactus_analysis::pipeline::DayFigures;
use tactus_record::{Date, RecordingId, WallTime};

/// A recording with less than this share of the longest one's time does not give the day's HRV.
const LEAST_HRV_SHARE: f64 = 0.25;
/// A reading that is repeated this soon is replaced. A later one is no longer the morning's.
const REPEAT_S: f64 = 3600.0;

pub type Days = BTreeMap<Date, Day>;

/// HRV asleep is far higher than awake, so the two are never compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    Asleep,
    Awake,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rmssd {
    pub ms: f32,
    pub setting: Setting,
    /// An optical pulse varies more than the heart does.
    pub is_optical: bool,
}

/// A figure that nothing measured is absent, never zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Day {
    pub resting_bpm: Option<f32>,
    pub hrv_asleep: Option<Rmssd>,
    pub hrv_awake: Option<Rmssd>,
    /// The morning reading that gave `hrv_awake`, if one did.
    pub reading: Option<RecordingId>,
    pub asleep_s: Option<f64>,
    pub steps: Option<u32>,
    /// The wear time behind `steps`, which an export does not give.
    pub worn_s: Option<u32>,
    /// The export that gave `steps`, if one did.
    pub steps_from: Option<String>,
    pub spo2_percent: Option<f32>,
    pub body_temperature_c: Option<f32>,
    pub skin_temperature_c: Option<f32>,
    pub pressure_mmhg: Option<[f32; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartKind {
    /// Its resting rate and HRV are a night's, which [`Day::take_night`] gives as the user has corrected it.
    Night,
    /// The owner's own check.
    Reading,
    Other,
}

/// What one recording says of one day.
#[derive(Clone, Copy, Debug)]
pub struct Part<'a> {
    pub id: &'a RecordingId,
    pub start: WallTime,
    pub kind: PartKind,
    pub figures: &'a DayFigures,
}

impl Day {
    /// Everything but steps and sleep. `parts` come oldest first.
    pub fn of(parts: &[Part]) -> Self {
        let of_kind = |kind| parts.iter().filter(move |part| part.kind == kind);
        let readings = || of_kind(PartKind::Reading).filter(|part| part.figures.rmssd_ms.is_some());
        let first_start = readings().next().map(|part| part.start);
        let reading = readings().rfind(|part| first_start.is_some_and(|first| part.start.since_s(first) <= REPEAT_S));
        let awake = reading.or_else(|| calmest(of_kind(PartKind::Other).collect()));
        let newest_first = || parts.iter().rev().filter(|part| part.kind != PartKind::Reading).map(|part| part.figures);
        let lowest_bpm = || of_kind(PartKind::Other).filter_map(|part| part.figures.resting_bpm).reduce(f32::min);
        Self {
            resting_bpm: reading.and_then(|part| part.figures.resting_bpm).or_else(lowest_bpm),
            hrv_awake: awake.and_then(|Part { figures, .. }| {
                Some(Rmssd { ms: figures.rmssd_ms?, setting: Setting::Awake, is_optical: figures.rmssd_optical })
            }),
            reading: reading.map(|part| part.id.clone()),
            spo2_percent: newest_first().find_map(|part| part.spo2_percent),
            body_temperature_c: newest_first().find_map(|part| part.body_temperature_c),
            skin_temperature_c: newest_first().find_map(|part| part.skin_temperature_c),
            pressure_mmhg: newest_first().find_map(|part| part.pressure_mmhg),
            ..Self::default()
        }
    }

    /// The day's one HRV: the night's if there was one.
    pub fn hrv(&self) -> Option<Rmssd> {
        self.hrv_asleep.or(self.hrv_awake)
    }

    pub fn hrv_in(&self, setting: Setting) -> Option<Rmssd> {
        if setting == Setting::Asleep { self.hrv_asleep } else { self.hrv_awake }
    }

    /// So that the day's figures are what the morning showed.
    pub fn take_night(&mut self, resting_bpm: Option<f32>, rmssd_ms: Option<f32>, is_optical: bool) {
        self.resting_bpm = resting_bpm.or(self.resting_bpm);
        self.hrv_asleep = rmssd_ms.map(|ms| Rmssd { ms, setting: Setting::Asleep, is_optical });
    }

    pub fn add_steps(&mut self, steps: u32, worn_s: u32) {
        self.steps = Some(steps.saturating_add(self.steps.unwrap_or(0)));
        self.worn_s = Some(worn_s.saturating_add(self.worn_s.unwrap_or(0)));
    }

    /// A recording's own figure stands. Of steps the larger count does, since a recording seldom covers the whole day.
    pub fn fill_in(&mut self, source: &str, theirs: &tactus_formats::Day) {
        if theirs.steps > self.steps {
            (self.steps, self.worn_s, self.steps_from) = (theirs.steps, None, Some(source.into()));
        }
        self.resting_bpm = self.resting_bpm.or(theirs.resting_bpm);
        self.asleep_s = self.asleep_s.or(theirs.asleep_s.map(f64::from));
        self.spo2_percent = self.spo2_percent.or(theirs.spo2_percent);
        self.body_temperature_c = self.body_temperature_c.or(theirs.body_temperature_c);
        self.skin_temperature_c = self.skin_temperature_c.or(theirs.skin_temperature_c);
        self.pressure_mmhg = self.pressure_mmhg.or(theirs.pressure_mmhg);
    }
}

/// The one with the calmest heart, so that days are compared at rest.
fn calmest<'a>(mut parts: Vec<&'a Part<'a>>) -> Option<&'a Part<'a>> {
    parts.retain(|part| part.figures.rmssd_ms.is_some());
    let least_s = LEAST_HRV_SHARE * f64::from(parts.iter().map(|part| part.figures.heart_s).max()?);
    let bpm = |part: &Part| part.figures.resting_bpm.unwrap_or(f32::MAX);
    parts.into_iter().filter(|part| f64::from(part.figures.heart_s) >= least_s).min_by(|a, b| bpm(a).total_cmp(&bpm(b)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use PartKind::{Night, Other, Reading};

    /// Each is a kind, the hour at which it began, its minutes, resting rate and RMSSD.
    fn day(parts: &[(PartKind, f64, u32, f32, Option<f32>)]) -> Day {
        let made = |&(_, hour, minutes, bpm, rmssd_ms): &(_, f64, u32, _, _)| {
            let figures = DayFigures { heart_s: 60 * minutes, resting_bpm: Some(bpm), rmssd_ms, ..Default::default() };
            (RecordingId(hour.to_string()), figures)
        };
        let made: Vec<_> = parts.iter().map(made).collect();
        let start = |hour: f64| WallTime::default().plus_s(3600.0 * hour);
        let parts =
            parts.iter().zip(&made).map(|(it, (id, figures))| Part { id, start: start(it.1), kind: it.0, figures });
        Day::of(&parts.collect::<Vec<_>>())
    }

    fn shown(day: &Day) -> (Option<f32>, Option<f32>) {
        (day.resting_bpm, day.hrv().map(|hrv| hrv.ms))
    }

    #[test]
    fn hrv_is_from_the_calmest_recording_that_is_not_a_scrap() {
        let [lie_in, daytime, scrap, watch] = [
            (Other, 6.0, 400, 55.0, Some(52.0)),
            (Other, 9.0, 700, 64.0, Some(30.0)),
            (Other, 23.0, 25, 54.0, Some(37.0)),
            (Other, 0.0, 1440, 56.0, None),
        ];
        assert_eq!(shown(&day(&[lie_in, daytime, scrap])), (Some(54.0), Some(52.0)));
        assert_eq!(shown(&day(&[watch, scrap])).1, Some(37.0));
    }

    #[test]
    fn the_morning_reading_stands_unless_it_is_repeated_within_the_hour() {
        let reading = |hour, ms| (Reading, hour, 1, 60.0, ms);
        let parts = [reading(6.0, None), reading(7.0, Some(20.0)), reading(7.1, Some(44.0)), reading(21.0, Some(70.0))];
        let found = day(&[&parts[..], &[(Other, 22.0, 90, 50.0, Some(90.0))]].concat());
        assert_eq!((shown(&found), found.reading), ((Some(60.0), Some(44.0)), Some(RecordingId("7.1".into()))));
    }

    #[test]
    fn a_night_leads_the_day_and_keeps_the_reading_beside_it_and_a_deleted_night_gives_nothing() {
        let mut found = day(&[(Night, 0.0, 420, 51.0, Some(60.0)), (Reading, 7.0, 1, 62.0, Some(35.0))]);
        assert_eq!(shown(&found), (Some(62.0), Some(35.0)));
        found.take_night(Some(52.0), Some(58.0), false);
        assert_eq!((shown(&found), found.hrv_awake.map(|hrv| hrv.ms)), ((Some(52.0), Some(58.0)), Some(35.0)));
    }
}
