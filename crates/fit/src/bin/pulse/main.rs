//! Fits the pulse tracker, prints its figures on people that it has not seen, and writes it.
//!
//! `cargo run -p tactus-fit --bin pulse`. With `--check` it only measures.

mod light;
mod material;
mod random;
mod recordings;
mod report;
mod session;
mod train;
mod wiener;

use fastrand::Rng;
use light::{simulate, varied};
use material::Material;
use recordings::{Recording, load};
use report::{Tally, shown};
use session::Situation;
use tactus_analysis::model::{Bits, Network};
use tactus_analysis::ppg::fitting::TRACKER;
use tactus_fit::{Result, as_stored, folds_by_person, is_check, ship};
use train::{Lesson, train};

const FOLDS: usize = 4;
/// Each with the number of variations of a recording that are fitted to.
const SETS: [(&str, usize); 3] = [("ppg-exercise", 20), ("ppg-watch", 40), ("ppg-phone", 3)];
/// Times each situation's own count.
const SIMULATED: usize = 36;
const SIMULATED_STEPS: usize = 14_000;
const MIXED_STEPS: usize = 5000;
const TESTED_OF_EACH: usize = 16;

fn main() -> Result<()> {
    let mut rng = Rng::with_seed(1);
    let mut descent = train::start(&mut rng);
    let unfitted: &Network = Box::leak(descent.network.clone().into());
    let [material, unseen] = material::gather(unfitted)?;

    let situations = Situation::ALL.iter().flat_map(|&(situation, count)| vec![situation; count * SIMULATED]);
    let simulated: Vec<_> = situations.map(|one| Lesson::of(&simulate(one, &material, &mut rng), unfitted)).collect();
    train(&mut descent, &simulated.iter().collect::<Vec<_>>(), SIMULATED_STEPS, 0.006, &mut rng);

    let (mut real, mut variations) = (Vec::new(), Vec::new());
    for (set, count) in SETS {
        let recordings = load(set, |_| true)?;
        let folds = folds_by_person(recordings.iter().map(Recording::person), FOLDS);
        for (recording, &fold) in recordings.iter().zip(&folds) {
            variations
                .extend((0..count).map(|_| (fold, Lesson::of(&varied(recording, &material, &mut rng), unfitted))));
        }
        real.push((set, recordings, folds));
    }
    let mut without = |left_out: usize| -> Result<&'static Network> {
        let kept = variations.iter().filter(|(fold, _)| *fold != left_out).map(|(_, lesson)| lesson);
        let mut mixed = train::start(&mut rng);
        mixed.network = descent.network.clone();
        train(&mut mixed, &kept.chain(&simulated).collect::<Vec<_>>(), MIXED_STEPS, 0.003, &mut rng);
        Ok(&as_stored(&mixed.model(), &TRACKER, Bits::Eight)?.networks.leak()[0])
    };
    let networks = (0..=FOLDS).map(&mut without).collect::<Result<Vec<_>>>()?;

    for (set, recordings, folds) in &real {
        compare(set, recordings.iter().zip(folds.iter().map(|&fold| networks[fold])));
    }
    for (situation, _) in Situation::ALL {
        compare(&format!("{situation:?}"), tests(situation, &unseen).iter().map(|test| (test, networks[FOLDS])));
    }
    if is_check() { Ok(()) } else { ship(&networks[FOLDS].clone().into(), &TRACKER, Bits::Eight) }
}

fn tests(situation: Situation, unseen: &Material) -> Vec<Recording> {
    let mut rng = Rng::with_seed(100 + situation as u64);
    (0..TESTED_OF_EACH).map(|_| simulate(situation, unseen, &mut rng)).collect()
}

fn compare<'a>(name: &str, cases: impl Iterator<Item = (&'a Recording, &'static Network)>) {
    let (mut ours, mut published, mut published_when_ours) = <(Tally, Tally, Tally)>::default();
    for (recording, network) in cases {
        let (our_rates, their_rates) = (shown(recording, network), wiener::rates(recording));
        ours.add(recording, &our_rates);
        published.add(recording, &their_rates);
        let at_our_moments: Vec<_> = our_rates.iter().zip(their_rates).map(|(ours, theirs)| ours.and(theirs)).collect();
        published_when_ours.add(recording, &at_our_moments);
    }
    println!("{name}\n  Tactus:                        {ours}\n  Wiener and vocoder:            {published}");
    println!("  The same, when Tactus has one: {published_when_ours}");
}

#[test]
fn the_shipped_tracker_keeps_its_floors_in_each_situation() -> Result<()> {
    if !tactus_fit::set_folder("ppg-rest").is_dir() {
        eprintln!("skipped: ../shared/data is absent");
        return Ok(());
    }
    let file = std::fs::read(tactus_fit::root().join("crates/analysis/src").join(TRACKER.file))?;
    let network = &tactus_analysis::model::Model::shipped(&TRACKER, &file).networks.leak()[0];
    let [_, unseen] = material::gather(Box::leak(train::start(&mut Rng::with_seed(1)).network.into()))?;
    let tally = |situation| {
        let mut tally = Tally::default();
        tests(situation, &unseen).iter().for_each(|test| tally.add(test, &shown(test, network)));
        tally
    };
    for (situation, error_bpm, shown_percent, far_off_percent) in [
        (Situation::Start, 2.3, 88.0, 1.6),
        (Situation::Intervals, 1.6, 84.0, 1.2),
        (Situation::InStep, 1.1, 85.0, 0.3),
        (Situation::Panting, 1.8, 78.0, 2.5),
        (Situation::Decoy, 1.2, 84.0, 0.3),
        (Situation::Desk, 1.0, 97.0, 0.3),
    ] {
        let tally = tally(situation);
        let is_right = tally.error_bpm() <= error_bpm && tally.far_off_percent() <= far_off_percent;
        assert!(is_right && tally.shown_percent() >= shown_percent, "{situation:?}: {tally}");
    }
    assert!(tally(Situation::NoPulse).invented_percent() < 8.0);
    Ok(())
}
