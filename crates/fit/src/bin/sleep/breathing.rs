//! Cross-validates the model of disturbed breathing by person and by database, and fits the one that ships.

use crate::nights::measure;
use crate::train::{Restraint, train};
use crate::variants::{between, flawed_beats, other_heart};
use fastrand::Rng;
use serde::Deserialize;
use std::array::from_fn;
use tactus_analysis::model::{Bits, Model, probability};
use tactus_analysis::sleep::fitting::{DISTURBED, Features, describe, judge};
use tactus_analysis::sleep::{Breathing, LiveEpoch, Sleep, SleepLog};
use tactus_fit::{Result, as_stored, folds_by_person, is_check, set_folder, ship, truth};

const FOLDS: usize = 5;
const VARIANTS: usize = 2;
const RESTRAINT: Restraint = Restraint { noise: 0.9, decay: 0.4 };

#[derive(Deserialize)]
struct Truth {
    file: String,
    person: String,
    source: String,
    ahi: Option<f32>,
    first_minute_s: f64,
    minutes: String,
}

impl Truth {
    fn is_disturbed(&self, t_s: f64) -> Option<bool> {
        let minute = usize::try_from(((t_s - self.first_minute_s) / 60.0).floor() as i64).ok()?;
        self.minutes.as_bytes().get(minute).filter(|&&letter| letter != b'?').map(|&letter| letter == b'A')
    }
}

struct Night {
    truth: Truth,
    sleep: Sleep,
    described: Vec<(usize, Features)>,
    lessons: Vec<(Features, bool)>,
}

pub(crate) fn run() -> Result<()> {
    let rng = &mut Rng::with_seed(4);
    let nights = truth("apnoea")?.into_iter().map(|truth| load(truth, rng)).collect::<Result<Vec<_>>>()?;
    let folds = folds_by_person(nights.iter().map(|night| &night.truth.person), FOLDS);
    let fit = |is_seen: &dyn Fn(usize) -> bool| {
        let seen = (0..nights.len()).filter(|&night| is_seen(night));
        as_stored(&teach(seen.flat_map(|night| &nights[night].lessons).collect()), &DISTURBED, Bits::Sixteen)
    };
    let models = (0..FOLDS).map(|fold| fit(&|night| folds[night] != fold)).collect::<Result<Vec<_>>>()?;
    let held_out = || nights.iter().zip(&folds).map(|(night, &fold)| (night, &models[fold]));
    report("apnoea", held_out());
    for source in ["apnea-ecg", "slpdb"] {
        report(source, held_out().filter(|(night, _)| night.truth.source == source));
        let model = fit(&|night| nights[night].truth.source != source)?;
        let unseen = nights.iter().filter(|night| night.truth.source == source);
        report(&format!("{source}-from-the-other"), unseen.map(|night| (night, &model)));
    }
    if is_check() { Ok(()) } else { ship(&fit(&|_| true)?, &DISTURBED, Bits::Sixteen) }
}

fn load(truth: Truth, rng: &mut Rng) -> Result<Night> {
    let (epochs, beats) = measure(&set_folder("apnoea").join(&truth.file))?;
    let (minute_count, mut log) = (epochs.len().div_ceil(2), SleepLog::default());
    epochs.into_iter().for_each(|measured| log.push(&LiveEpoch { t_s: 0.0, stage: None, ease: None, measured }));
    let sleep = log.finish().ok_or("a night is too short")?;
    let mut lessons = Vec::new();
    let mut learn = |described: &[(usize, Features)], stretch: f64| {
        let label = |minute: usize| truth.is_disturbed((60.0 * minute as f64 + 30.0) / stretch);
        lessons.extend(described.iter().filter_map(|&(minute, features)| Some((features, label(minute)?))));
    };
    let described = describe(&beats, minute_count, &|minute| !sleep.is_irregular(2 * minute));
    learn(&described, 1.0);
    for _ in 0..VARIANTS {
        let [stretch, gain] = [[-0.25, 0.15], [-0.6, 0.2]].map(|[low, high]| between(rng, low, high).exp().into());
        let beats = flawed_beats(&other_heart(&beats, stretch, gain), rng);
        learn(&describe(&beats, 2 * minute_count, &|_| true), stretch);
    }
    Ok(Night { truth, sleep, described, lessons })
}

fn teach(lessons: Vec<&(Features, bool)>) -> Model {
    let average = |value: &dyn Fn(&Features) -> f32| {
        (lessons.iter().step_by(7).map(|it| f64::from(value(&it.0))).sum::<f64>() / lessons.len().div_ceil(7) as f64)
            as f32
    };
    let means: Features = from_fn(|at| average(&|features| features[at]));
    let scales: Features = from_fn(|at| average(&|features| (features[at] - means[at]).powi(2)).sqrt());
    let standard =
        |(features, label): &&(Features, bool)| (from_fn(|at| (features[at] - means[at]) / scales[at]), *label);
    let lessons: Vec<(Features, bool)> = lessons.iter().map(standard).collect();
    let draw = |rng: &mut Rng| {
        let (features, label) = &lessons[rng.usize(..lessons.len())];
        (&features[..], *label)
    };
    let mut model = train(&DISTURBED, RESTRAINT, 0, draw, |[logit], &label| [probability(logit) - f32::from(label)]);
    model.networks.iter_mut().for_each(|network| tactus_fit::for_raw_inputs(network, &means, &scales));
    model
}

/// As the scorer counts: a minute left unjudged is wrong.
fn report<'a>(name: &str, nights: impl Iterator<Item = (&'a Night, &'a Model)>) {
    let (mut minutes, mut rates) = (Vec::new(), Vec::new());
    for (Night { truth, sleep, described, .. }, model) in nights {
        let said = judge(described, model);
        let middles_s = (0..truth.minutes.len()).map(|minute| truth.first_minute_s + 60.0 * minute as f64 + 30.0);
        let pair = |t_s: f64| Some((truth.is_disturbed(t_s)?, said.get((t_s / 60.0) as usize).copied().flatten()));
        minutes.extend(middles_s.filter(|&t_s| t_s >= 30.0).filter_map(pair));
        let per_hour = sleep.clone().with_disturbed(&said).breathing().map(|breathing| breathing.per_hour);
        rates.extend(truth.ahi.map(|ahi| (ahi, per_hour)));
    }
    let percent = |flags: Vec<bool>| 100.0 * flags.iter().filter(|&&flag| flag).count() as f64 / flags.len() as f64;
    let right = |wanted: &[bool]| {
        percent(minutes.iter().filter(|it| wanted.contains(&it.0)).map(|&(truth, said)| said == Some(truth)).collect())
    };
    let [all, found, cleared] = [&[true, false][..], &[true], &[false]].map(right);
    print!("{name}: minutes_right {all:.1}, disturbed_found {found:.1}, undisturbed_cleared {cleared:.1}");
    if !rates.is_empty() {
        let is_high = |per_hour: f32| per_hour >= Breathing::NOTABLE_PER_HOUR;
        let sides = percent(rates.iter().map(|&(ahi, said)| said.map(is_high) == Some(is_high(ahi))).collect());
        let error = rates.iter().map(|(ahi, said)| (said.unwrap_or(0.0) - ahi).abs()).sum::<f32>() / rates.len() as f32;
        let missed = rates.iter().filter(|&&(ahi, said)| is_high(ahi) && !said.is_some_and(is_high)).count();
        print!(", nights_right {sides:.1}, high_nights_missed {missed}, per_hour_error {error:.1}");
    }
    println!();
}
