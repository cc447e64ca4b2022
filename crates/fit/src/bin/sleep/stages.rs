//! Cross-validates the staging models by person, tests each labelled set on the other, and fits those that ship.

use crate::measure::{self, Figures, Staged};
use crate::nights::{self, Lesson, Night, Set, seen_with};
use crate::train::{Restraint, train};
use crate::variants::FLAWS;
use tactus_analysis::model::{Bits, Model, softmax};
use tactus_analysis::sleep::fitting::{Inputs, Models, Pass};
use tactus_fit::{Result, as_stored, folds_by_person, is_check, ship};

const FOLDS: usize = 7;
const PASSES: [Pass; 2] = [Pass::Live, Pass::Morning];

struct School {
    nights: Vec<Night>,
    /// By pass, kind of input and night.
    lessons: [[Vec<Vec<Lesson>>; 4]; 2],
}

/// Prints figures that are means over `seeds` fits.
pub(crate) fn run(seeds: u64) -> Result<()> {
    let mut nights = nights::load(Set::Watch)?;
    nights.extend(nights::load(Set::Strap)?);
    let of_nights = |pass, inputs| nights.iter().map(|night| night.lessons(pass, inputs)).collect();
    let lessons = PASSES.map(|pass| Inputs::ALL.map(|inputs| of_nights(pass, inputs)));
    let school = School { nights, lessons };

    let runs = (0..seeds).map(|seed| school.validate(seed)).collect::<Result<Vec<_>>>()?;
    for (row, (name, _)) in runs.first().into_iter().flatten().enumerate() {
        println!("{name}: {}", measure::mean_text(&runs.iter().map(|run| &run[row].1).collect::<Vec<_>>()));
    }
    if !is_check() {
        for (pass, models) in PASSES.into_iter().zip(school.fit(&|_| true, &Inputs::ALL, 0)?) {
            for (inputs, model) in Inputs::ALL.into_iter().zip(&models.0) {
                ship(model, Models::spec(pass, inputs), Bits::Eight)?;
            }
        }
    }
    Ok(())
}

impl School {
    fn validate(&self, seed: u64) -> Result<Vec<(String, Figures)>> {
        let folds = folds_by_person(self.nights.iter().map(|night| &night.person), FOLDS);
        let without = |fold| self.fit(&|night| folds[night] != fold, &Inputs::ALL, seed);
        let models = (0..FOLDS).map(without).collect::<Result<Vec<_>>>()?;
        let score = |set: Set, inputs: Inputs, variant: Option<usize>, only: Option<&[Models; 2]>| {
            let staged = self.nights.iter().zip(&folds).filter(|(night, _)| night.set == set).map(|(night, &fold)| {
                let epochs = seen_with(variant.map_or(&night.epochs, |variant| &night.variants[variant]), inputs);
                Staged::new(&epochs, &night.labels, only.unwrap_or(&models[fold]))
            });
            measure::figures(&staged.collect::<Vec<_>>(), inputs)
        };
        let mut rows = Vec::new();
        for (name, set, inputs) in [
            ("sleep-watch", Set::Watch, Inputs::HeartAndMotion),
            ("sleep-watch-heart", Set::Watch, Inputs::Heart),
            ("sleep-watch-motion", Set::Watch, Inputs::Motion),
            ("sleep-strap", Set::Strap, Inputs::Beats),
            ("sleep-strap-heart", Set::Strap, Inputs::Heart),
        ] {
            rows.push((name.to_owned(), score(set, inputs, None, None)));
        }
        for (variant, flaw) in FLAWS.iter().enumerate() {
            rows.push((format!("other-heart-flaw-{flaw:?}"), score(Set::Watch, Inputs::Heart, Some(variant), None)));
        }
        rows.push(("strap-flawed-beats".into(), score(Set::Strap, Inputs::Beats, Some(0), None)));
        for (name, seen, unseen) in
            [("strap-from-watch", Set::Watch, Set::Strap), ("watch-from-strap", Set::Strap, Set::Watch)]
        {
            let models = self.fit(&|night| self.nights[night].set == seen, &[Inputs::Heart], seed)?;
            rows.push((name.into(), score(unseen, Inputs::Heart, None, Some(&models))));
        }
        Ok(rows)
    }

    /// The live and the morning models, as stored. Those not `wanted` are left empty.
    fn fit(&self, is_seen: &dyn Fn(usize) -> bool, wanted: &[Inputs], seed: u64) -> Result<[Models; 2]> {
        let models = |pass: Pass| {
            let model = |inputs: Inputs| match wanted.contains(&inputs) {
                true => as_stored(&self.teach(pass, inputs, is_seen, seed), Models::spec(pass, inputs), Bits::Eight),
                false => Ok(Model { networks: Vec::new() }),
            };
            Inputs::ALL.into_iter().map(model).collect::<Result<_>>().map(Models)
        };
        Ok([models(Pass::Live)?, models(Pass::Morning)?])
    }

    fn teach(&self, pass: Pass, inputs: Inputs, is_seen: &dyn Fn(usize) -> bool, seed: u64) -> Model {
        let [watch, strap] = [Set::Watch, Set::Strap].map(|set| {
            let seen = (0..self.nights.len()).filter(|&night| self.nights[night].set == set && is_seen(night));
            seen.flat_map(|night| &self.lessons[pass as usize][inputs as usize][night]).collect::<Vec<_>>()
        });
        let (noise, strap_share) = if inputs == Inputs::Beats { (0.9, 0.6) } else { (0.6, 0.25) };
        let draw = |rng: &mut fastrand::Rng| {
            let is_strap = watch.is_empty() || (!strap.is_empty() && rng.f32() < strap_share);
            let lessons = if is_strap { &strap } else { &watch };
            let lesson = lessons[rng.usize(..lessons.len())];
            (&lesson.features[..], lesson.stage as usize)
        };
        train(Models::spec(pass, inputs), Restraint { noise, decay: 0.15 }, seed, draw, |scores: [f32; 4], &stage| {
            let mut errors = softmax(scores);
            errors[stage] -= 1.0;
            errors
        })
    }
}
