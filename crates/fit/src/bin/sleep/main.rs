//! Fits the sleep models, after measuring them and the alarm on people whom they have not seen.
//!
//! `cargo run -p tactus-fit --bin sleep`. With `--check` it only measures.

mod measure;
mod nights;
mod train;

use measure::Staged;
use nights::{Night, Set};
use tactus_analysis::sleep::fitting::{Inputs, Models};

const FOLDS: usize = 7;

fn main() -> tactus_fit::Result<()> {
    let mut nights = nights::load(Set::Watch)?;
    nights.extend(nights::load(Set::Strap)?);
    let folds = tactus_fit::folds_by_person(nights.iter().map(|night| &night.person), FOLDS);
    let fit_without = |held_out: usize| {
        let seen: Vec<&Night> =
            nights.iter().zip(&folds).filter(|(_, fold)| **fold != held_out).map(|it| it.0).collect();
        train::fit(&seen)
    };
    let models: Vec<Models> = (0..FOLDS).map(|fold| Models::decode(&fit_without(fold))).collect();

    for (name, set, inputs) in [
        ("sleep-watch", Set::Watch, Inputs::HeartAndMotion),
        ("sleep-watch-heart", Set::Watch, Inputs::Heart),
        ("sleep-watch-motion", Set::Watch, Inputs::Motion),
        ("sleep-strap", Set::Strap, Inputs::Beats),
    ] {
        let of_set = nights.iter().zip(&folds).filter(|(night, _)| night.set == set);
        let staged: Vec<_> = of_set.map(|(night, &fold)| Staged::new(night, inputs, &models[fold])).collect();
        println!("{name}: {}", measure::figures(&staged, inputs));
    }
    if !tactus_fit::is_check() {
        std::fs::write(tactus_fit::root().join("crates/analysis/src/sleep/models.bin"), fit_without(FOLDS))?;
    }
    Ok(())
}
