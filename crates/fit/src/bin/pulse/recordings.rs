//! Recordings of light and movement with the true heart rate, real or simulated.

use serde::Deserialize;
use tactus_analysis::Run;
use tactus_analysis::model::Network;
use tactus_analysis::ppg::{Light, PulseAnalyser};
use tactus_fit::{Result, items, set_folder, truth};
use tactus_record::{Channel, ChannelId, Item, Signal};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Label {
    Unknown,
    NoPulse,
    /// The mean of the last 8 s.
    Bpm(f32),
}

#[derive(Clone, Default)]
pub(crate) struct Recording {
    pub(crate) name: String,
    pub(crate) times_s: Vec<f64>,
    /// One value for each time, as in `mg` unless that is empty.
    pub(crate) lights: Vec<Vec<f32>>,
    pub(crate) mg: Vec<[f32; 3]>,
    /// Entry `n` is for `n + 1` seconds.
    pub(crate) labels: Vec<Label>,
}

#[derive(Deserialize)]
struct Truth {
    file: String,
    #[serde(default)]
    bpm: Vec<(usize, f32)>,
}

/// The recordings of a set whose names `wanted` accepts, each with its first light and first accelerometer.
pub(crate) fn load(set: &str, wanted: impl Fn(&str) -> bool) -> Result<Vec<Recording>> {
    let read = |truth: &Truth| {
        let name = truth.file.replace(".csv.gz", "");
        let mut recording = Recording { name, lights: vec![Vec::new()], ..Recording::default() };
        let mut channels: Vec<Channel> = Vec::new();
        for item in items(&set_folder(set).join(&truth.file))? {
            match item {
                Item::Channel(new) if channels.iter().all(|known| known.signal != new.signal) => channels.push(new),
                Item::Samples(chunk) => {
                    let Some(channel) = channels.iter().find(|channel| channel.id == chunk.channel) else { continue };
                    for (t_s, raw) in chunk.samples() {
                        recording.times_s.extend((channel.id == channels[0].id).then_some(t_s));
                        let value = |axis: usize| channel.value(raw[axis]) as f32;
                        match channel.signal {
                            Signal::Acceleration => recording.mg.push(std::array::from_fn(value)),
                            _ => recording.lights[0].push(value(0)),
                        }
                    }
                }
                _ => {}
            }
        }
        recording.labels = vec![Label::Unknown; recording.times_s.last().map_or(0, |&end_s| end_s.ceil() as usize)];
        for &(t_s, bpm) in &truth.bpm {
            recording.labels.get_mut(t_s - 1).into_iter().for_each(|label| *label = Label::Bpm(bpm));
        }
        Ok(recording)
    };
    truth::<Truth>(set)?.iter().filter(|truth| wanted(&truth.file)).map(read).collect()
}

impl Recording {
    pub(crate) fn person(&self) -> &str {
        self.name.split(['-', '_']).next().unwrap_or_default()
    }

    /// Feeds the app's own analyser, and asks it something at each second.
    pub(crate) fn play<T>(
        &self,
        network: &'static Network,
        mut ask: impl FnMut(&mut PulseAnalyser, f64) -> T,
    ) -> Vec<T> {
        let (mut analyser, mut next) = (PulseAnalyser::with_network(25.0, None, network), 0);
        let second = |t_s: usize| {
            while let Some(&start_s) = self.times_s.get(next).filter(|&&at_s| at_s < t_s as f64) {
                for (number, light) in self.lights.iter().enumerate() {
                    let run = Run { start_s, period_s: 0.0, values: &light[next..=next] };
                    match number {
                        0 => analyser.push_pulse(run),
                        _ => analyser.push_light(Light::Pulse, ChannelId(number as u16), run),
                    }
                }
                analyser.push_motion(Run { start_s, period_s: 0.0, values: self.mg.get(next..=next).unwrap_or(&[]) });
                next += 1;
            }
            ask(&mut analyser, t_s as f64)
        };
        (1..=self.labels.len()).map(second).collect()
    }

    /// The true rate at any time, between the labels on either side.
    pub(crate) fn bpm_at(&self, t_s: f64) -> Option<f32> {
        let known = |index: usize| match self.labels.get(index) {
            Some(&Label::Bpm(bpm)) => Some((index as f64 + 1.0, bpm)),
            _ => None,
        };
        let index = (t_s - 1.0).max(0.0) as usize;
        let (from_s, from) = (index.saturating_sub(2)..=index).rev().find_map(known)?;
        let (to_s, to) = (index + 1..index + 4).find_map(known)?;
        Some(from + (to - from) * ((t_s - from_s) / (to_s - from_s)) as f32)
    }
}
