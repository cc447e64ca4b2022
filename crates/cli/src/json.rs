//! What `tactus analyse` prints for programs. docs/cli.md defines the fields.

use crate::analyse::{Analysed, Outcome};
use crate::events;
use crate::holter;
use serde::Serialize;
use tactus_analysis::hrv::Hrv;
use tactus_analysis::motion::{Body, Kind, Minute};
use tactus_analysis::pipeline::Series;
use tactus_analysis::rhythm::Verdict;
use tactus_analysis::sleep::Stage;
use tactus_record::{Origin, Signal};

#[derive(Serialize)]
struct Report<'a> {
    file: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<String>,
    duration_s: f64,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    simulated: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    channels: Vec<Channel<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    gaps: Vec<Gap>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    beats_s: Vec<f64>,
    #[serde(flatten)]
    holter: Option<holter::Fields>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    heart_rate: Vec<Timed>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    breathing: Vec<Timed>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    spo2: Vec<Timed>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hrv: Option<&'a Hrv>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rhythm: Option<Verdict>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unread_s: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    events: Vec<events::Event>,
    #[serde(skip_serializing_if = "Option::is_none")]
    irregular_percent: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    activity: Vec<Activity>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    activity_minutes: Vec<ActivityMinute>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sleep: Vec<Epoch>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sleep_from_motion: Vec<MotionEpoch>,
    #[serde(flatten)]
    nights: Option<crate::nights::Nights>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Failure<'a> {
    file: &'a str,
    error: &'a str,
}

#[derive(Serialize)]
struct Channel<'a> {
    label: &'a str,
    signal: Signal,
    #[serde(skip_serializing_if = "str::is_empty")]
    unit: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    rate_hz: Option<f64>,
}

#[derive(Serialize)]
struct Gap {
    channel: usize,
    start_s: f64,
    end_s: f64,
}

#[derive(Serialize)]
struct Timed {
    t_s: f64,
    #[serde(flatten)]
    value: Value,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Value {
    Bpm(Option<f64>),
    PerMin(Option<f64>),
    Percent(Option<f64>),
}

#[derive(Serialize)]
struct Activity {
    t_s: f64,
    kind: Kind,
}

#[derive(Serialize)]
struct ActivityMinute {
    t_s: f64,
    worn_s: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counts: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    wocket_counts: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    enmo_mg: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    intensity: Option<String>,
}

impl ActivityMinute {
    fn of(minute: &Minute) -> Option<Self> {
        let Minute { worn_s, counts, wocket_counts, enmo_mg, .. } = *minute;
        let steps = (minute.counted_s > 0).then_some(minute.steps);
        let intensity = minute.intensity(&Body::default()).map(|intensity| intensity.name().to_lowercase());
        steps.or(counts).or(wocket_counts)?;
        Some(Self { t_s: minute.start_s(), worn_s, steps, counts, wocket_counts, enmo_mg, intensity })
    }
}

#[derive(Serialize)]
struct Epoch {
    t_s: f64,
    stage: Stage,
    live: Option<Stage>,
}

#[derive(Serialize)]
struct MotionEpoch {
    t_s: f64,
    asleep: bool,
}

pub(crate) fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

fn timed(series: &Series, name: fn(Option<f64>) -> Value) -> Vec<Timed> {
    series
        .timed()
        .map(|(t_s, reading)| Timed { t_s, value: name(reading.ok().map(|value| rounded(value.into(), 2))) })
        .collect()
}

impl<'a> Report<'a> {
    fn new(file: &'a str, analysed: &'a Analysed) -> Self {
        let Analysed { recording, findings, has_zone } = analysed;
        let gaps = recording.gaps.iter().filter_map(|gap| {
            let channel = recording.channels.iter().position(|channel| channel.id == gap.channel)?;
            Some(Gap { channel, start_s: rounded(gap.span.start_s, 4), end_s: rounded(gap.span.end_s, 4) })
        });
        let channels = recording.channels.iter();
        let kinds = findings.kinds.iter().zip(1..);
        // Motion alone cannot tell the depth of sleep, so its epochs are kept apart from the four stages.
        let has_heart = findings.heart_bpm.0.iter().any(Result::is_ok);
        let stages = findings.sleep.iter().flat_map(|sleep| sleep.stages());
        let (staged, from_motion): (Vec<_>, Vec<_>) = stages.partition(|epoch| has_heart && epoch.1 != Stage::Asleep);
        let epoch = |(t_s, stage, live): (_, _, Option<_>)| Epoch {
            t_s,
            stage,
            live: live.filter(|&live| live != Stage::Asleep),
        };
        let motion_epoch = |(t_s, stage, _)| MotionEpoch { t_s, asleep: stage != Stage::Wake };
        Self {
            file,
            start: tactus_formats::start_text(recording, *has_zone),
            duration_s: rounded(findings.duration_s, 3),
            simulated: recording.origin == Origin::Demo,
            channels: channels
                .map(|c| Channel { label: &c.label, signal: c.signal, unit: &c.unit, rate_hz: c.rate_hz })
                .collect(),
            gaps: gaps.collect(),
            beats_s: findings.beats.iter().map(|beat| rounded(beat.t_s, 4)).collect(),
            holter: holter::Fields::of(findings),
            heart_rate: timed(&findings.heart_bpm, Value::Bpm),
            breathing: timed(&findings.breaths_per_min, Value::PerMin),
            spo2: timed(&findings.spo2_percent, Value::Percent),
            hrv: findings.hrv.as_ref().ok(),
            rhythm: analysed.rhythm(),
            unread_s: analysed.rhythm().map(|_| rounded(findings.unread_s, 1)),
            events: events::listed(findings),
            irregular_percent: findings.irregular_percent.map(|percent| rounded(percent, 2)),
            steps: findings.activity.steps(),
            activity: kinds.filter_map(|(kind, t_s)| Some(Activity { t_s: f64::from(t_s), kind: (*kind)? })).collect(),
            activity_minutes: findings.activity.minutes().iter().filter_map(ActivityMinute::of).collect(),
            sleep: staged.into_iter().map(epoch).collect(),
            sleep_from_motion: from_motion.into_iter().map(motion_epoch).collect(),
            nights: findings.sleep.as_ref().map(crate::nights::Nights::of),
            warnings: analysed.warnings(),
        }
    }
}

pub(crate) fn json(file: &str, outcome: &Outcome) -> String {
    let text = match outcome {
        Ok(analysed) => serde_json::to_string(&Report::new(file, analysed)),
        Err(error) => serde_json::to_string(&Failure { file, error }),
    };
    text.expect("a report has no map with keys that are not text")
}
