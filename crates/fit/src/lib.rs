//! What the fitting programs share: the labelled recordings, folds by person, gradient descent, and noise.

mod descent;
mod gradient;

pub use descent::{Descent, pace};
pub use gradient::Gradient;

use serde::de::DeserializeOwned;
use std::path::{Path, PathBuf};
use tactus_analysis::model::{Bits, Model, Network, Spec};
use tactus_analysis::pipeline::{Output, Pipeline, Second, Settings};
use tactus_formats::{Answers, Files};
use tactus_record::Item;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The repository's root, under which fitted models are written.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The folder of one labelled set: under `../shared/data`, or under `data` in `$TACTUS_SHARED`.
pub fn set_folder(set: &str) -> PathBuf {
    std::env::var_os("TACTUS_SHARED").map_or_else(|| root().join("../shared"), PathBuf::from).join("data").join(set)
}

/// A set's `truth.jsonl`, one value for each recording.
pub fn truth<T: DeserializeOwned>(set: &str) -> Result<Vec<T>> {
    let path = set_folder(set).join("truth.jsonl");
    let text = std::fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))?;
    Ok(text.lines().map(serde_json::from_str).collect::<serde_json::Result<_>>()?)
}

/// A recording's items, read as the command line reads them.
pub fn items(path: &Path) -> Result<Vec<Item>> {
    let files = Files::new(|name| Ok(Box::new(std::fs::File::open(name)?)));
    let items = files.import(&path.to_string_lossy()).read(&Answers::default()).and_then(Iterator::collect);
    Ok(items.map_err(|error| format!("{}: {error}", path.display()))?)
}

/// Plays a recording through the pipeline.
pub fn each_second(path: &Path, mut each: impl FnMut(Second)) -> Result<()> {
    let mut pipeline = Pipeline::new(Settings::default());
    let mut take = |output: Output| {
        if let Output::Second(second) = output {
            each(*second);
        }
    };
    items(path)?.iter().for_each(|item| pipeline.push(item, &mut take));
    pipeline.finish(&mut take);
    Ok(())
}

/// A fold below `count` for each entry. People are dealt out in order of first appearance, and never split.
pub fn folds_by_person<P: PartialEq>(people: impl IntoIterator<Item = P>, count: usize) -> Vec<usize> {
    let mut seen = Vec::new();
    let fold = |person| {
        let place = seen.iter().position(|known| *known == person).unwrap_or(seen.len());
        if place == seen.len() {
            seen.push(person);
        }
        place % count
    };
    people.into_iter().map(fold).collect()
}

/// Turns a network that was fitted to `(inputs - means) / scales` into one that takes the inputs as they are.
pub fn for_raw_inputs(network: &mut Network, means: &[f32], scales: &[f32]) {
    let width = network.widths()[1];
    let (biases, rows) = network.weights_mut().split_at_mut(width);
    for ((row, mean), scale) in rows.chunks_mut(width).zip(means).zip(scales) {
        for (weight, bias) in row.iter_mut().zip(&mut *biases) {
            *weight /= scale;
            *bias -= *weight * mean;
        }
    }
}

/// A model as the app will have it once it is stored.
pub fn as_stored(model: &Model, spec: &Spec, bits: Bits) -> Result<Model> {
    Ok(Model::read(spec, &model.write(spec, bits)).map_err(|fault| format!("{}: {fault:?}", spec.file))?)
}

/// Replaces a shipped model, unless the app would refuse the new file.
pub fn ship(model: &Model, spec: &Spec, bits: Bits) -> Result<()> {
    as_stored(model, spec, bits)?;
    Ok(std::fs::write(root().join("crates/analysis/src").join(spec.file), model.write(spec, bits))?)
}

/// Whether the program was asked only to measure, and to leave the shipped model alone.
pub fn is_check() -> bool {
    std::env::args().any(|argument| argument == "--check")
}

pub fn between(rng: &mut fastrand::Rng, low: f32, high: f32) -> f32 {
    low + (high - low) * rng.f32()
}

/// Nearly normal, with a variance of one.
pub fn unit_noise(rng: &mut fastrand::Rng) -> f32 {
    2.0 * (rng.f32() + rng.f32() + rng.f32()) - 3.0
}

#[cfg(test)]
mod tests {
    #[test]
    fn one_person_stays_in_one_fold() {
        assert_eq!(super::folds_by_person(["a", "b", "a", "c", "b", "d"], 3), [0, 1, 0, 2, 1, 0]);
    }
}
