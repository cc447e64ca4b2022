//! The few figures of a recording that lists and trends show.

use super::Findings;
use crate::dsp::median_of;
use crate::hrv;
use crate::motion::{Body, Totals};
use crate::rhythm::Verdict;
use crate::sleep::{Period, Sleep};
use serde::{Deserialize, Serialize};
use tactus_record::report::Vital;
use tactus_record::{Date, Signal, Span, WallTime};

/// Resting figures come from the calmest stretch of this length.
const REST_S: f64 = 300.0;
/// A stretch counts only if a rate was shown for this share of it.
const REST_SHOWN: f64 = 0.8;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Summary {
    /// [`Findings::rate_bpm`].
    pub mean_bpm: Option<f32>,
    pub rhythm: Option<Verdict>,
    pub steps: Option<u32>,
    /// As staged, before the user's corrections.
    pub sleep: Vec<Period>,
    /// One for each local day that the recording touches.
    pub days: Vec<DayFigures>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct DayFigures {
    pub date: Date,
    /// For how long a heart rate was shown.
    pub heart_s: u32,
    /// That of the night that ended on this day. Without one, the lowest five-minute median without steps, or
    /// the rate of a shorter recording that is still throughout.
    pub resting_bpm: Option<f32>,
    /// That of the night that ended on this day. Without one, the median of the RMSSDs of the calmer half of the
    /// five-minute stretches without steps, or [`Findings::still_rmssd_ms`] for a shorter recording.
    pub rmssd_ms: Option<f32>,
    /// That RMSSD is of an optical pulse, which varies more than the heart does.
    pub rmssd_optical: bool,
    pub steps: Option<u32>,
    /// For how long something that counts steps was worn.
    pub motion_worn_s: u32,
    /// Medians. SpO2 is left out unless it is calibrated.
    pub spo2_percent: Option<f32>,
    pub body_temperature_c: Option<f32>,
    pub skin_temperature_c: Option<f32>,
    /// Systolic and diastolic.
    pub pressure_mmhg: Option<[f32; 2]>,
}

impl Summary {
    /// `utc_offset_min` gives the offset at any instant where the recording was made.
    pub fn new(findings: &Findings, start: WallTime, utc_offset_min: &dyn Fn(WallTime) -> i32) -> Self {
        let whole = Span::new(0.0, findings.duration_s.min(super::LONGEST_S));
        let first = Date::of(start, utc_offset_min(start));
        let start_s = |date: Date| date.start(utc_offset_min).since_s(start);
        let dates = (0..).map(|days| first.plus_days(days)).take(100);
        let spans = dates.map(|date| (date, Span::new(start_s(date).max(0.0), start_s(date.plus_days(1)))));
        let sleep = findings.sleep.as_ref().map(Sleep::periods).unwrap_or_default();
        let spans = spans.take_while(|(_, span)| span.start_s <= whole.end_s);
        let days = spans.map(|(date, span)| day(findings, &sleep, date, span)).collect();
        Self {
            mean_bpm: findings.rate_bpm().ok(),
            rhythm: findings.rhythm,
            steps: findings.activity.steps(),
            sleep,
            days,
        }
    }
}

fn day(findings: &Findings, sleep: &[Period], date: Date, span: Span) -> DayFigures {
    let nights = || sleep.iter().filter(|period| period.is_night());
    let ended = nights().filter(|night| span.contains(night.span.end_s.min(findings.duration_s)));
    let night = ended.max_by(|a, b| a.asleep_s.total_cmp(&b.asleep_s));
    let steps_in = |span| Totals::of(findings.activity.within(span), &Body::default());
    let starts_s = (0..).map(|index| span.start_s + f64::from(index) * REST_S);
    let stretches = starts_s.map(|start_s| Span::new(start_s, start_s + REST_S));
    let calm: Vec<(Span, f32)> = stretches
        .take_while(|stretch| stretch.end_s <= span.end_s.min(findings.duration_s + REST_S))
        .filter(|&stretch| findings.heart_bpm.values_in(stretch).count() as f64 >= REST_SHOWN * REST_S)
        // The hour before midnight belongs to the next morning, and must not give its own day a second figure.
        .filter(|&stretch| !nights().any(|night| night.span.overlaps(stretch)))
        .filter(|&stretch| !findings.paced.iter().any(|paced| paced.overlaps(stretch)))
        .filter(|&stretch| steps_in(stretch).steps.unwrap_or(0) == 0)
        .filter_map(|stretch| Some((stretch, findings.heart_bpm.median_in(stretch)?)))
        .collect();
    let middle_bpm = median_of(calm.iter().map(|&(_, bpm)| bpm)).unwrap_or(0.0);
    let rmssd_ms = |&(stretch, _): &(Span, f32)| {
        let place = |t_s: f64| findings.beats.partition_point(|beat| beat.t_s < t_s);
        hrv::rmssd_ms(&findings.beats[place(stretch.start_s)..place(stretch.end_s)]).ok().map(|ms| ms as f32)
    };
    let spot = |signal: Signal, column: usize| {
        let vital = Vital::read_from(signal)?;
        let spots = findings.spots.iter().filter(|spot| spot.signal == signal && span.contains(spot.t_s));
        let sound =
            spots.filter(|spot| vital.amount(&spot.values.map(f64::from)).is_some_and(|it| vital.screen(it).is_ok()));
        median_of(sound.map(|spot| spot.values[column]))
    };
    let pressure_mmhg = |column| spot(Signal::BloodPressure, column);
    let motion = steps_in(span);
    let is_reading = findings.duration_s < REST_S && span.contains(0.0);
    let reading = is_reading.then(|| findings.rate_bpm().ok().zip(findings.still_rmssd_ms().ok())).flatten();
    DayFigures {
        date,
        heart_s: findings.heart_bpm.values_in(span).count() as u32,
        resting_bpm: (night.and_then(|night| night.resting_bpm))
            .or(reading.map(|(bpm, _)| bpm))
            .or(calm.iter().map(|&(_, bpm)| bpm).reduce(f32::min)),
        rmssd_ms: (night.and_then(|night| night.rmssd_ms))
            .or(reading.map(|(_, rmssd_ms)| rmssd_ms))
            .or_else(|| median_of(calm.iter().filter(|&&(_, bpm)| bpm <= middle_bpm).filter_map(rmssd_ms))),
        rmssd_optical: findings.beats_optical,
        steps: motion.steps,
        motion_worn_s: motion.counted_s,
        spo2_percent: findings.spo2_percent.median_in(span).filter(|_| !findings.spo2_uncalibrated),
        body_temperature_c: spot(Signal::BodyTemperature, 0),
        skin_temperature_c: spot(Signal::SkinTemperature, 0),
        pressure_mmhg: pressure_mmhg(0).zip(pressure_mmhg(1)).map(Into::into),
    }
}
