//! The labelled ECG recordings.

use serde::Deserialize;
use std::ops::Range;
use tactus_fit::{Result, items, set_folder, truth};
use tactus_record::{Channel, Item};

/// A beat this close to a label is that beat (ANSI/AAMI EC57).
pub(crate) const WINDOW_S: f64 = 0.15;

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Recording {
    pub(crate) file: String,
    pub(crate) source: String,
    person: Option<String>,
    pub(crate) beats_s: Vec<f64>,
    /// A letter for each beat, where they are known.
    pub(crate) types: String,
    pub(crate) ignore_s: Vec<[f64; 2]>,
    spans: Vec<(f64, f64, String, serde::de::IgnoredAny)>,
    /// P onset, QRS onset, QRS end and T end of some beats, and the median PR, QRS and QT.
    pub(crate) marks_s: Vec<[Option<f64>; 4]>,
    pub(crate) pr_ms: Option<f32>,
    pub(crate) qrs_ms: Option<f32>,
    pub(crate) qt_ms: Option<f32>,
    pub(crate) set: String,
    pub(crate) rate_hz: f64,
    pub(crate) leads: Vec<Vec<f32>>,
}

impl Recording {
    /// `101`, `n101` and `w101` are one person, and so are `s2_walk` and `s2_run`. Two bedside records name nobody
    /// but have the same waves. TELE does not say whose its recordings are, so each counts as another person's.
    pub(crate) fn person(&self) -> &str {
        match (&self.person, self.file.as_str()) {
            (Some(person), _) if self.set != "ecg-exercise" => person,
            (_, "cinc14_1242.hea") => "cinc14_1195.hea",
            (_, file) if self.set == "ecg-other" => file,
            (_, file) => file.trim_start_matches(['n', 'w']).split(['_', '.']).next().unwrap_or_default(),
        }
    }

    /// Its database where a set has several, and otherwise its set.
    pub(crate) fn origin(&self) -> &str {
        self.source.split('/').next().filter(|_| self.set == "ecg-other").unwrap_or(&self.set)
    }

    pub(crate) fn duration_s(&self) -> f64 {
        self.leads[0].len() as f64 / self.rate_hz
    }

    pub(crate) fn is_scored(&self, t_s: f64) -> bool {
        !self.ignore_s.iter().any(|&[from_s, to_s]| (from_s..=to_s).contains(&t_s))
    }

    /// The stretches in which every beat is labelled. From the first dangerous rhythm on, few are.
    pub(crate) fn labelled_s(&self) -> Vec<Range<f64>> {
        let danger = self.spans.iter().find(|span| span.2 != "other");
        let end_s = danger.map_or(self.duration_s(), |span| span.0 - 3.0);
        let starts_s = [0.0].into_iter().chain(self.ignore_s.iter().map(|span| span[1]));
        let ends_s = self.ignore_s.iter().map(|span| span[0].min(end_s)).chain([end_s]);
        starts_s.zip(ends_s).map(|(start_s, end_s)| start_s..end_s).filter(|span| !span.is_empty()).collect()
    }

    /// For each of `found_s`, the label that it stands for.
    pub(crate) fn matches(labels_s: &[f64], found_s: &[f64], window_s: f64) -> Vec<Option<usize>> {
        let mut labels_s = labels_s.iter().enumerate().peekable();
        let label = |&t_s: &f64| {
            while labels_s.next_if(|&(_, &true_s)| true_s < t_s - window_s).is_some() {}
            labels_s.next_if(|&(_, &true_s)| true_s <= t_s + window_s).map(|(at, _)| at)
        };
        found_s.iter().map(label).collect()
    }
}

pub(crate) fn load(sets: &[&str]) -> Result<Vec<Recording>> {
    let mut recordings = Vec::new();
    for &set in sets {
        for recording in truth::<Recording>(set)? {
            let (rate_hz, leads) = read(set, &recording.file)?;
            recordings.push(Recording { set: set.into(), rate_hz, leads, ..recording });
        }
    }
    Ok(recordings)
}

/// The sample rate, and every lead. A gap holds the value before it.
fn read(set: &str, file: &str) -> Result<(f64, Vec<Vec<f32>>)> {
    let (mut rate_hz, mut leads) = (None, Vec::<(Channel, Vec<f32>)>::new());
    for item in items(&set_folder(set).join(file))? {
        match item {
            Item::Channel(channel) => {
                rate_hz = rate_hz.or(channel.rate_hz);
                leads.push((channel, Vec::new()));
            }
            Item::Samples(chunk) if !chunk.is_empty() => {
                let (channel, values) = leads.iter_mut().find(|lead| lead.0.id == chunk.channel).ok_or("no channel")?;
                let first = (chunk.time_s(0) * rate_hz.unwrap_or(0.0)).round() as usize;
                values.resize(first.max(values.len()), values.last().copied().unwrap_or(0.0));
                values.extend(chunk.raw.iter().map(|&raw| channel.value(raw) as f32));
            }
            _ => {}
        }
    }
    Ok((rate_hz.ok_or("no sample rate")?, leads.into_iter().map(|(_, values)| values).collect()))
}
