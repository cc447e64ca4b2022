//! The labelled recordings of motion.

use serde::Deserialize;
use tactus_analysis::Run;
use tactus_analysis::motion::fitting::{CYCLING, ON_THE_SPOT, RUNNING, WALKING};
use tactus_analysis::motion::{Kind, MotionSensor, SensorSecond};
use tactus_fit::{Result, items, set_folder, truth};
use tactus_record::{Channel, Chunk, Item, Recording, Signal, Site};

pub(crate) type Samples = Vec<(f64, [f32; 3])>;

#[derive(Clone, Deserialize)]
pub(crate) struct Truth {
    pub(crate) file: String,
    pub(crate) activity: Option<Kind>,
    pub(crate) steps: Option<u32>,
}

pub(crate) struct Labelled {
    pub(crate) set: &'static str,
    pub(crate) person: String,
    pub(crate) truth: Truth,
    pub(crate) sensors: Vec<(Site, Samples)>,
}

impl Labelled {
    /// The classes that would be a right answer for a sensor at `site`.
    pub(crate) fn classes(&self, site: Site) -> &'static [usize] {
        match self.truth.activity {
            // On an exercise bicycle the arms hardly move.
            Some(Kind::Cycling) if site != Site::Leg => &[CYCLING, ON_THE_SPOT],
            Some(Kind::Cycling) => &[CYCLING],
            // These treadmill runs are as slow as a brisk walk.
            Some(Kind::Running) if self.set == "ppg-exercise" => &[RUNNING, WALKING],
            Some(Kind::Running) => &[RUNNING],
            Some(Kind::Walking) => &[WALKING],
            _ if self.set == "steps" => &[WALKING],
            _ => &[ON_THE_SPOT],
        }
    }
}

pub(crate) fn load() -> Result<Vec<Labelled>> {
    let mut recordings = Vec::new();
    for set in ["activity-wrist", "activity-pair", "steps", "ppg-exercise"] {
        for mut truth in truth::<Truth>(set)? {
            let mut person = truth.file.split(['-', '_']).next().unwrap_or_default().to_owned();
            if set == "steps" {
                // The set names no walkers. Its list of carrying places starts again at these files.
                let number: u32 = person.parse()?;
                person = [22, 34].iter().filter(|&&first| number >= first).count().to_string();
            } else if set == "ppg-exercise" {
                let kinds = [("bike", Kind::Cycling), ("walk", Kind::Walking), ("run", Kind::Running)];
                truth.activity = kinds.iter().find(|(word, _)| truth.file.contains(word)).map(|&(_, kind)| kind);
            }
            let sensors = accelerometers(&items(&set_folder(set).join(&truth.file))?);
            recordings.push(Labelled { set, person: format!("{set} {person}"), truth, sensors });
        }
    }
    Ok(recordings)
}

fn accelerometers(items: &[Item]) -> Vec<(Site, Samples)> {
    let mut recording = Recording::default();
    items.iter().for_each(|item| recording.absorb(item));
    let sensor = |channel: &Channel| {
        let chunks = items.iter().filter_map(|item| match item {
            Item::Samples(chunk) if chunk.channel == channel.id => Some(chunk),
            _ => None,
        });
        let scaled = |(t_s, raw): (f64, &[f64])| (t_s, std::array::from_fn(|axis| channel.value(raw[axis]) as f32));
        let site = recording.device(channel.device).map(|device| device.site).unwrap_or_default();
        (site, chunks.flat_map(Chunk::samples).map(scaled).collect())
    };
    recording.channels.iter().filter(|channel| channel.signal == Signal::Acceleration).map(sensor).collect()
}

/// The median step rate of a long walk or run, if it is one that such a gait could have.
pub(crate) fn usual_step_hz(samples: &Samples, classes: &[usize]) -> Option<f32> {
    let likely_hz = match classes {
        [WALKING] => 1.4..2.3,
        [RUNNING] => 2.2..3.4,
        _ => return None,
    };
    let movements = seconds(Site::Unknown, samples).into_iter().filter_map(|second| second?.gait.movement.ok()?);
    let mut rates_hz: Vec<f32> = movements.map(|movement| movement.step_hz).collect();
    rates_hz.sort_by(f32::total_cmp);
    rates_hz.get(rates_hz.len() / 2).copied().filter(|step_hz| likely_hz.contains(step_hz))
}

/// What the app's own analyser makes of each second.
pub(crate) fn seconds(site: Site, samples: &Samples) -> Vec<Option<SensorSecond>> {
    let mut sensor = MotionSensor::new(site, None);
    let mut seconds = Vec::new();
    for &(start_s, mg) in samples {
        while start_s >= (seconds.len() + 1) as f64 {
            seconds.push(sensor.second());
        }
        sensor.push(Run { start_s, period_s: 0.0, values: &[mg] });
    }
    seconds.push(sensor.second());
    seconds
}
