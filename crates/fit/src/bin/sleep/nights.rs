//! The labelled nights, measured by the pipeline that the app uses.

use crate::variants::{FLAWS, flawed_beats, varied};
use fastrand::Rng;
use serde::Deserialize;
use std::path::Path;
use tactus_analysis::sleep::fitting::{Epoch, Inputs, Pass, live_examples, morning_examples};
use tactus_analysis::sleep::{EPOCH_S, Stage, Stager};
use tactus_analysis::{Beat, Tick};
use tactus_fit::Result;
use tactus_record::Reason;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Set {
    Watch,
    Strap,
}

pub(crate) struct Night {
    pub(crate) set: Set,
    pub(crate) person: String,
    pub(crate) epochs: Vec<Epoch>,
    pub(crate) labels: Vec<Option<Stage>>,
    /// One for each of [`FLAWS`].
    pub(crate) variants: Vec<Vec<Epoch>>,
}

pub(crate) struct Lesson {
    pub(crate) features: Vec<f32>,
    pub(crate) stage: Stage,
}

#[derive(Deserialize)]
struct Truth {
    file: String,
    stages: Vec<(f64, Stage)>,
}

pub(crate) fn load(set: Set) -> Result<Vec<Night>> {
    let name = if set == Set::Watch { "sleep-watch" } else { "sleep-strap" };
    let rng = &mut Rng::with_seed(5);
    let read = |truth: Truth| {
        let (epochs, beats) = measure(&tactus_fit::set_folder(name).join(&truth.file))?;
        let mut labels = Vec::new();
        for (t_s, stage) in truth.stages {
            labels.resize((t_s / EPOCH_S).round() as usize, None);
            labels.push(Some(stage));
        }
        // Two records of one person differ in a last letter.
        let person = truth.file.trim_end_matches(|letter: char| !letter.is_ascii_digit()).to_owned();
        let variant = |flaw| {
            let epochs = if set == Set::Strap { epochs_of(&flawed_beats(&beats, rng)) } else { epochs.clone() };
            varied(&epochs, &labels, flaw, rng)
        };
        Ok(Night { set, person, variants: FLAWS.map(variant).into(), epochs, labels })
    };
    tactus_fit::truth(name)?.into_iter().map(read).collect()
}

pub(crate) fn measure(path: &Path) -> Result<(Vec<Epoch>, Vec<Beat>)> {
    let (mut epochs, mut beats) = (Vec::new(), Vec::new());
    tactus_fit::each_second(path, |second| {
        epochs.extend(second.epoch.map(|epoch| epoch.measured));
        beats.extend(second.tick.beats);
    })?;
    Ok((epochs, beats))
}

fn epochs_of(beats: &[Beat]) -> Vec<Epoch> {
    let (mut stager, mut rest) = (Stager::default(), beats);
    let epoch = |index: u32| {
        let mut tick = Tick::empty(EPOCH_S * f64::from(index), Err(Reason::NoData));
        tick.beats = rest.split_off(..rest.partition_point(|beat| beat.t_s < tick.t_s))?.to_vec();
        Some(stager.second(&tick)?.measured)
    };
    (1..=beats.last().map_or(0, |last| (last.t_s / EPOCH_S) as u32)).filter_map(epoch).collect()
}

/// The epochs as a sensor with only those inputs would have seen them.
pub(crate) fn seen_with(epochs: &[Epoch], inputs: Inputs) -> Vec<Epoch> {
    let limit = |epoch: &Epoch| match inputs {
        Inputs::HeartAndMotion => epoch.clone(),
        Inputs::Beats => Epoch { counts: None, ..epoch.clone() },
        Inputs::Heart => Epoch { counts: None, beat_shape: None, ..epoch.clone() },
        Inputs::Motion => Epoch { heart_bpm: None, ..epoch.clone() },
    };
    epochs.iter().map(limit).collect()
}

impl Night {
    /// From the night and its variants. A watch has no beats, so its lessons for that model lack those features.
    pub(crate) fn lessons(&self, pass: Pass, inputs: Inputs) -> Vec<Lesson> {
        let own = match (self.set, inputs) {
            (Set::Strap, Inputs::HeartAndMotion | Inputs::Motion) => return Vec::new(),
            (Set::Watch, Inputs::Beats) => Inputs::Heart,
            _ => inputs,
        };
        let mut lessons = Vec::new();
        for (index, epochs) in std::iter::once(&self.epochs).chain(&self.variants).enumerate() {
            let mut epochs = seen_with(epochs, own);
            epochs.iter_mut().for_each(|epoch| epoch.is_in_bed = true);
            let examples = if pass == Pass::Live { live_examples(&epochs) } else { morning_examples(&epochs) };
            // Neighbours are much alike, so half of a variant's epochs are enough.
            for (example, &label) in examples.iter().zip(&self.labels).step_by(if index == 0 { 1 } else { 2 }) {
                if let (Some(example), Some(stage)) = (example.as_ref().filter(|it| it.inputs() == Some(own)), label) {
                    lessons.push(Lesson { features: example.features(own), stage });
                }
            }
        }
        lessons
    }
}
