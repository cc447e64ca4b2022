//! Fits the activity model, prints its figures cross-validated by person, and writes its weights.
//!
//! `cargo run -p tactus-fit --bin activity`. With `--check` it only measures.

mod errands;
mod examples;
mod recordings;
mod report;
mod train;
mod variants;

use tactus_analysis::model::{Bits, Model};
use tactus_analysis::motion::fitting::MOVEMENT;
use tactus_fit::{Result, folds_by_person, is_check, ship};
use train::train;

const FOLDS: usize = 3;

fn main() -> Result<()> {
    let recordings = recordings::load()?;
    let folds = folds_by_person(recordings.iter().map(|labelled| &labelled.person), FOLDS);
    let examples = examples::examples(&recordings, &folds);
    let without = |fold| train(&examples.iter().filter(|example| example.fold != fold).collect::<Vec<_>>());
    let models: &'static [Model] = (0..FOLDS).map(without).collect::<Vec<_>>().leak();
    report::report(
        &recordings.iter().zip(&folds).map(|(labelled, &fold)| (labelled, &models[fold])).collect::<Vec<_>>(),
    );
    if is_check() {
        return Ok(());
    }
    let model = train(&examples.iter().collect::<Vec<_>>());
    ship(&model, &MOVEMENT, Bits::Sixteen)
}
