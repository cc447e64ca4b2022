//! Scores recordings as the scorer does, each with a model that has not seen its wearer.

use crate::errands::{errands, raised_forearm, without_gravity};
use crate::recordings::{Labelled, Samples, seconds, usual_step_hz};
use crate::variants::{driven, replayed};
use fastrand::Rng;
use tactus_analysis::Tick;
use tactus_analysis::model::Model;
use tactus_analysis::motion::{Activity, Body, Kind};
use tactus_record::{DeviceId, Reason, Site};

pub(crate) type Case<'a> = (&'a Labelled, &'static Model);

struct Outcome {
    steps: f64,
    kinds: Vec<Option<Kind>>,
    cadences_per_min: Vec<f32>,
}

fn analyse(sensors: &[(Site, Samples)], model: &'static Model) -> Outcome {
    let sensors: Vec<_> = sensors.iter().map(|(site, samples)| seconds(*site, samples)).collect();
    let mut activity = Activity::with_model(&Body::default(), model);
    let mut outcome = Outcome { steps: 0.0, kinds: Vec::new(), cadences_per_min: Vec::new() };
    for index in 0..sensors[0].len() {
        let mut tick = Tick::empty((index + 1) as f64, Err(Reason::NoSensor));
        let sensors = sensors.iter().zip(0..);
        tick.motion.extend(sensors.filter_map(|(seconds, id)| Some((DeviceId(id), seconds[index].clone()?))));
        let second = activity.second(&tick);
        outcome.steps += f64::from(second.steps.unwrap_or(0));
        outcome.kinds.push(second.kind);
        outcome.cadences_per_min.extend(second.cadence_per_min.ok().filter(|&per_min| per_min > 0.0));
    }
    outcome
}

/// Prints the mean of one figure for each recording, and the recordings furthest from the ideal.
fn print(name: &str, ideal: f64, mut figures: Vec<(f64, &str)>) -> f64 {
    let mean = figures.iter().map(|(figure, _)| figure.abs()).sum::<f64>() / figures.len() as f64;
    figures.sort_by(|a, b| (b.0 - ideal).abs().total_cmp(&(a.0 - ideal).abs()));
    let worst: Vec<_> = figures.iter().take(6).map(|(figure, file)| format!("{file} {figure:.1}")).collect();
    println!("  {name}: {mean:.2} (worst: {})", worst.join(", ").replace(".csv.gz", ""));
    mean
}

fn kinds(name: &str, cases: &[&Case], sensors: impl Fn(&Labelled) -> &[(Site, Samples)]) {
    println!("{name}");
    let mut recalls = Vec::new();
    for kind in Kind::ALL {
        let recall = |&&(labelled, model): &&Case<'_>| {
            let said = analyse(sensors(labelled), model).kinds;
            let asked: Vec<_> = (15..said.len() - 6)
                .step_by(5)
                .map(|t_s| said[t_s - 15..t_s].iter().rev().find_map(|&kind| kind))
                .collect();
            100.0 * asked.iter().filter(|&&said| said == Some(kind)).count() as f64 / asked.len() as f64
        };
        let of_kind = cases.iter().filter(|(labelled, _)| labelled.truth.activity == Some(kind));
        let figures: Vec<_> = of_kind.map(|case| (recall(case), case.0.truth.file.as_str())).collect();
        if !figures.is_empty() {
            recalls.push(print(kind.name(), 100.0, figures));
        }
    }
    println!("  balanced accuracy: {:.2}", recalls.iter().sum::<f64>() / recalls.len() as f64);
}

pub(crate) fn report(cases: &[Case]) {
    let set = |name: &str| cases.iter().filter(|(labelled, _)| labelled.set == name).collect::<Vec<_>>();
    let (wrist, pair) = (set("activity-wrist"), set("activity-pair"));
    kinds("activity-wrist", &wrist, |labelled| &labelled.sensors);
    kinds("activity-pair", &pair, |labelled| &labelled.sensors);
    kinds("activity-pair, arm alone", &pair, |labelled| &labelled.sensors[..1]);
    kinds("activity-pair, leg alone", &pair, |labelled| &labelled.sensors[1..]);
    kinds("ppg-exercise", &set("ppg-exercise"), |labelled| &labelled.sensors);

    let each = |name, ideal, cases: &[&Case], figure: &mut dyn FnMut(&Labelled, &'static Model) -> f64| {
        print(
            name,
            ideal,
            cases.iter().map(|&&(case, model)| (figure(case, model), case.truth.file.as_str())).collect(),
        )
    };
    let error = |steps: f64, true_steps: f64| 100.0 * (steps / true_steps - 1.0);
    let alone = |samples, model| analyse(&[(Site::Unknown, samples)], model);
    println!("step error, %");
    for (name, pace, strength, rate_hz) in [
        ("steps", 1.0, 1.0, 100.0),
        ("steps at 12.5 Hz", 1.0, 1.0, 12.5),
        ("steps at 70% pace, half strength", 0.7, 0.5, 50.0),
    ] {
        each(name, 0.0, &set("steps"), &mut |case, model| {
            let steps = alone(replayed(&case.sensors[0].1, pace, [strength; 2], rate_hz), model).steps;
            error(steps, case.truth.steps.unwrap_or(0).into())
        });
    }
    each("steps without gravity", 0.0, &set("steps"), &mut |case, model| {
        error(alone(without_gravity(&case.sensors[0].1), model).steps, case.truth.steps.unwrap_or(0).into())
    });
    let step_hz = |case: &Labelled| usual_step_hz(&case.sensors[0].1, case.classes(Site::Wrist));
    let mut walks = set("steps");
    walks.extend(wrist.iter().filter(|case| case.0.truth.file.contains("-A")));
    walks.retain(|case| step_hz(case.0).is_some());
    let mut rng = Rng::with_seed(99);
    for (name, pace, count, steps) in [
        ("20 steps", 1.0, 1, 20..21),
        ("20 steps at 60% pace", 0.6, 1, 20..21),
        ("10 steps at 85% pace", 0.85, 1, 10..11),
        ("six walks of 6 to 19 steps at 70% pace", 0.7, 6, 6..20),
    ] {
        let mut missed = 0;
        each(name, 0.0, &walks, &mut |case, model| {
            let errands =
                errands(&case.sensors[0].1, step_hz(case).unwrap_or(1.0), pace, count, steps.clone(), &mut rng);
            let counted = alone(errands.samples, model).steps;
            missed += usize::from(counted == 0.0);
            error(counted, errands.steps.into())
        });
        println!("    {missed} of {} counted nothing", walks.len());
    }
    let stepping = |case: &&&Case| matches!(case.0.truth.activity, Some(Kind::Walking | Kind::Running));
    let level: Vec<_> = pair.iter().filter(stepping).filter(|case| case.0.truth.file[4..6] > *"06").copied().collect();
    each("arm against leg, level walks and runs", 0.0, &level, &mut |case, model| {
        error(analyse(&case.sensors[..1], model).steps, analyse(&case.sensors[1..], model).steps)
    });
    let level: Vec<_> =
        wrist.iter().filter(stepping).filter(|case| !case.0.truth.file.contains("-C")).copied().collect();
    for (name, pace, strength, rate_hz) in [
        ("wrist walks and jogs against median cadence", 1.0, 1.0, 50.0),
        ("the same at 12.5 Hz", 1.0, 1.0, 12.5),
        ("the same at 12.5 Hz, 75% pace, 60% strength", 0.75, 0.6, 12.5),
    ] {
        each(name, 0.0, &level, &mut |case, model| {
            let mut real = analyse(&case.sensors, model);
            real.cadences_per_min.sort_by(f32::total_cmp);
            let median_per_min = real.cadences_per_min.get(real.cadences_per_min.len() / 2).copied().unwrap_or(1.0);
            let steps = alone(replayed(&case.sensors[0].1, pace, [strength; 2], rate_hz), model).steps;
            error(steps, f64::from(median_per_min) * real.kinds.len() as f64 / 60.0)
        });
    }

    println!("false steps an hour");
    let per_hour = |outcome: Outcome| 3600.0 * outcome.steps / outcome.kinds.len() as f64;
    let rests: Vec<_> = wrist.iter().filter(|case| case.0.truth.steps == Some(0)).copied().collect();
    each("activity-wrist", 0.0, &rests, &mut |case, model| per_hour(analyse(&case.sensors, model)));
    let sitting: Vec<_> = rests.iter().filter(|case| case.0.truth.activity.is_some()).copied().collect();
    each("simulated combing", 0.0, &sitting, &mut |_, model| per_hour(alone(raised_forearm(&mut rng), model)));
    each("simulated rides", 0.0, &sitting, &mut |case, model| {
        per_hour(alone(driven(&case.sensors[0].1, &mut rng), model))
    });
    let cycling: Vec<_> = cases.iter().filter(|case| case.0.truth.activity == Some(Kind::Cycling)).collect();
    each("cycling, wrist alone", 0.0, &cycling, &mut |case, model| per_hour(analyse(&case.sensors[..1], model)));
}
