//! The labelled recordings, with the labels that speak of rhythm.

use serde::Deserialize;
use tactus_fit::{Result, folds_by_person, items, set_folder, truth};
use tactus_record::{Item, Signal};

pub(crate) const FOLDS: usize = 5;

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Recording {
    pub(crate) file: String,
    person: String,
    pub(crate) source: String,
    pub(crate) rhythm: String,
    pub(crate) beats_s: Vec<f64>,
    pub(crate) types: String,
    /// Start, end, kind and the source's own label.
    pub(crate) spans: Vec<(f64, f64, String, String)>,
    pub(crate) ignore_s: Vec<[f64; 2]>,
    pub(crate) af_s: Vec<[f64; 2]>,
    pub(crate) flutter_s: Vec<[f64; 2]>,
    pub(crate) duration_s: f64,
    pub(crate) set: String,
    pub(crate) fold: usize,
    pub(crate) rate_hz: f64,
    /// The first ECG lead, or else the intervals in ms. A missing sample repeats the one before it.
    pub(crate) values: Vec<f32>,
}

impl Recording {
    /// `101` and `n101` are one person, and so are `s2_walk` and `s2_run`.
    fn person(&self) -> &str {
        let from_file = || self.file.trim_start_matches('n').split(['_', '.']).next().unwrap_or_default();
        if self.person.is_empty() { from_file() } else { &self.person }
    }

    /// Played at `speed` and sampled without a filter, as the cheapest devices do.
    pub(crate) fn resampled(&self, rate_hz: f64, speed: f64) -> Vec<f32> {
        stretched(&self.values, speed * self.rate_hz / rate_hz)
    }
}

/// Every `step`th value, on straight lines between them.
pub(crate) fn stretched(values: &[f32], step: f64) -> Vec<f32> {
    let places = (0..).map(|index| step * f64::from(index)).take_while(|&place| place + 1.0 < values.len() as f64);
    let between = |at: usize, part: f64| values[at] + (values[at + 1] - values[at]) * part as f32;
    places.map(|place| between(place as usize, place.fract())).collect()
}

/// The share of the time from `from_s` to `to_s` that the spans cover.
pub(crate) fn covered(spans: &[[f64; 2]], [from_s, to_s]: [f64; 2]) -> f64 {
    spans.iter().map(|[start_s, end_s]| (end_s.min(to_s) - start_s.max(from_s)).max(0.0)).sum::<f64>() / (to_s - from_s)
}

pub(crate) fn is_inside(spans: &[[f64; 2]], t_s: f64) -> bool {
    spans.iter().any(|&[start_s, end_s]| (start_s..=end_s).contains(&t_s))
}

pub(crate) fn load(sets: &[&str]) -> Result<Vec<Recording>> {
    let mut recordings = Vec::new();
    for &set in sets {
        for labels in truth::<Recording>(set)? {
            recordings.push(read(Recording { set: set.into(), ..labels })?);
        }
    }
    let folds = folds_by_person(recordings.iter().map(Recording::person), FOLDS);
    recordings.iter_mut().zip(folds).for_each(|(recording, fold)| recording.fold = fold);
    Ok(recordings)
}

fn read(mut recording: Recording) -> Result<Recording> {
    let (mut first, values) = (None, &mut recording.values);
    for item in items(&set_folder(&recording.set).join(&recording.file))? {
        match (item, &first) {
            (Item::Channel(channel), None) => {
                recording.rate_hz = channel.rate_hz.filter(|_| channel.signal == Signal::Ecg).unwrap_or(0.0);
                first = Some(channel);
            }
            (Item::Samples(chunk), Some(channel)) if chunk.channel == channel.id && !chunk.is_empty() => {
                let place = (chunk.time_s(0) * recording.rate_hz).round() as usize;
                values.resize(place.max(values.len()), values.last().copied().unwrap_or(0.0));
                values.extend(chunk.raw.iter().map(|&raw| channel.value(raw) as f32));
            }
            _ => {}
        }
    }
    Ok(recording)
}
