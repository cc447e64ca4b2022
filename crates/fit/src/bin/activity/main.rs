//! Fits the activity model, prints its figures cross-validated by person, and writes its weights.
//!
//! `cargo run -p tactus-fit --bin activity`. With `--check` it only measures.

mod recordings;
mod report;
mod train;
mod variants;

use fastrand::Rng;
use recordings::{Labelled, Samples, seconds};
use tactus_analysis::motion::fitting::{CYCLING, Model, ON_THE_SPOT, RUNNING, WALKING};
use tactus_fit::{Result, folds_by_person, is_check, root};
use tactus_record::Site;
use train::{Example, train};
use variants::{between, driven, replayed, swinging_arm, trunk_gait};

const FOLDS: usize = 5;
const SIMULATED_GAITS: usize = 700;

fn main() -> Result<()> {
    let recordings = recordings::load()?;
    let folds = folds_by_person(recordings.iter().map(|labelled| &labelled.person), FOLDS);
    let examples = examples(&recordings, &folds);
    let without = |fold| train(&examples.iter().filter(|example| example.fold != fold).collect::<Vec<_>>());
    let models: &'static [Model] = (0..FOLDS).map(without).collect::<Vec<_>>().leak();
    report::report(
        &recordings.iter().zip(&folds).map(|(labelled, &fold)| (labelled, &models[fold])).collect::<Vec<_>>(),
    );
    if is_check() {
        return Ok(());
    }
    let model = train(&examples.iter().collect::<Vec<_>>());
    Ok(std::fs::write(root().join("crates/analysis/src/motion/weights.rs"), source(&model))?)
}

fn examples(recordings: &[Labelled], folds: &[usize]) -> Vec<Example> {
    let mut rng = Rng::with_seed(7);
    let mut examples = Vec::new();
    let mut add = |samples: &Samples, classes: &'static [usize], fold, margin_s: usize| {
        let seconds = seconds(Site::Unknown, samples);
        let inner = seconds.iter().take(seconds.len().saturating_sub(margin_s)).skip(margin_s).flatten();
        let movements = inner.filter_map(|second| second.gait.movement.clone().ok()?);
        examples.extend(movements.map(|movement| Example { features: movement.features, classes, fold }));
    };
    for (labelled, &fold) in recordings.iter().zip(folds) {
        // These begin and end with standing about, which their labels leave out.
        let margin_s = match labelled.set {
            "steps" => 20,
            "ppg-exercise" => 45,
            _ => 0,
        };
        for (site, samples) in &labelled.sensors {
            let classes = labelled.classes(*site);
            add(samples, classes, fold, margin_s);
            // At the slowest rate, heel strikes alias into the band of steps.
            add(&replayed(samples, between(&mut rng, 0.9, 1.1), [1.0; 2], 12.5), classes, fold, margin_s);
            let (paces, strengths, copies) = match classes {
                // Few recordings are from a pocket, a bag or a hand.
                [WALKING] if labelled.set == "steps" => ([0.65, 1.15], [0.6, 1.3], 8),
                [WALKING] => ([0.68, 1.15], [0.45, 1.2], 3),
                [RUNNING] => ([0.92, 1.15], [0.7, 1.2], 1),
                [CYCLING] => ([0.7, 1.3], [0.5, 1.3], 4),
                _ => ([0.65, 1.25], [0.7, 1.4], 2),
            };
            for _ in 0..copies {
                let pace = between(&mut rng, paces[0], paces[1]);
                let strength =
                    between(&mut rng, strengths[0], strengths[1]) * if classes == [WALKING] { pace } else { 1.0 };
                let rate_hz = [12.5, 25.0, 50.0, 50.0][rng.usize(..4)];
                let across = strength * between(&mut rng, 0.7, 1.6);
                add(&replayed(samples, pace, [strength, across], rate_hz), classes, fold, margin_s * 3 / 2);
            }
            if classes == [ON_THE_SPOT] {
                (0..2).for_each(|_| add(&driven(samples, &mut rng), classes, fold, 0));
            }
        }
    }
    for index in 0..SIMULATED_GAITS {
        let running = index % 4 == 0;
        add(&trunk_gait(running, &mut rng), if running { &[RUNNING] } else { &[WALKING] }, FOLDS, 0);
        if index % 2 == 0 {
            add(&swinging_arm(&mut rng), &[WALKING], FOLDS, 0);
        }
    }
    examples
}

fn source(model: &Model) -> String {
    let rows = |rows: Vec<&[f32]>| -> String {
        let row = |row: &[f32]| row.iter().map(|weight| format!("{weight:.3}")).collect::<Vec<_>>().join(", ");
        rows.into_iter().map(|weights| format!("        [{}],\n", row(weights))).collect()
    };
    format!(
        "//! Written by `cargo run -p tactus-fit --bin activity`; docs/accuracy/activity.md credits the data.\n\n\
         use super::model::Model;\n\n#[rustfmt::skip]\n#[allow(clippy::approx_constant)]\n\
         pub(super) static FITTED: Model = Model {{\n    hidden: [\n{}    ],\n    output: [\n{}    ],\n}};\n",
        rows(model.hidden.iter().map(|row| &row[..]).collect()),
        rows(model.output.iter().map(|row| &row[..]).collect()),
    )
}
