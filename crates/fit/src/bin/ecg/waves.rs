//! Cross-validates PR, QRS and QT by person, and fits the networks that find the waves' limits.

use crate::chance::Chance;
use crate::clip::Clip;
use crate::recordings::{Recording, load};
use fastrand::Rng;
use tactus_analysis::holter::Waves;
use tactus_analysis::holter::fitting::{
    Average, CENTRE, LIMIT_INPUTS, LimitNet, LimitNets, QRS_LIMITS, SLOW_LIMITS, STEP_MS, Search, averaged_beat,
};
use tactus_analysis::model::{Bits, Model, Spec, probability};
use tactus_fit::{Descent, Result, as_stored, folds_by_person, pace, ship};

const FOLDS: usize = 4;
/// How many altered copies of each recording are learnt from.
const COPIES: usize = 24;
const PASSES: usize = 8;
/// How far, in steps, a place may be from each limit and still count as nearly right.
const TOLERANCES: [f32; 4] = [2.2, 1.3, 1.5, 3.0];

/// An averaged beat, and where its cardiologists' marks fall on it.
struct Marked<'a> {
    recording: &'a Recording,
    average: Average,
    places: [Option<f32>; 4],
}

pub(crate) fn cross_validate() -> Result<()> {
    let recordings = load(&["ecg-waves"])?;
    let (marked, folds) = (altered(&recordings), folds_by_person(recordings.iter().map(Recording::person), FOLDS));
    let mut nets = Vec::new();
    for fold in 0..FOLDS {
        let is_held_out =
            |person: &str| recordings.iter().zip(&folds).any(|(other, &own)| own == fold && other.person() == person);
        nets.push(runnable(&teach(marked.iter().filter(|marked| !is_held_out(marked.recording.person())).collect())?));
    }
    report(&recordings.iter().zip(folds).map(|(recording, fold)| (recording, &nets[fold])).collect::<Vec<_>>());
    Ok(())
}

pub(crate) fn fit() -> Result<()> {
    let recordings = load(&["ecg-waves"])?;
    let models = teach(altered(&recordings).iter().collect())?;
    ship(&models[0], &QRS_LIMITS, Bits::Eight)?;
    ship(&models[1], &SLOW_LIMITS, Bits::Eight)?;
    let nets = runnable(&models);
    report(&recordings.iter().map(|recording| (recording, &nets)).collect::<Vec<_>>());
    Ok(())
}

fn runnable([qrs, slow]: &[Model; 2]) -> LimitNets {
    LimitNets { qrs: LimitNet::new(qrs), slow: LimitNet::new(slow) }
}

/// Each recording faster or slower, at other sample rates, with other slow waves, and with noise.
fn altered(recordings: &[Recording]) -> Vec<Marked<'_>> {
    let rng = &mut Rng::with_seed(1);
    let mut marked = Vec::new();
    for recording in recordings.iter().flat_map(|recording| [recording; COPIES]) {
        let (rate_hz, speed) = ([130.0, 200.0, 250.0, 500.0][rng.usize(..4)], rng.scale(0.85, 1.18));
        let mut clip =
            Clip::of(recording, 0.0..recording.duration_s().min(rng.between(15.0, 60.0)) - 0.01, rate_hz, speed, 0.0);
        clip.beats_s =
            recording.marks_s.iter().filter_map(|marks| Some((marks[1]? + marks[2]?) / 2.0 / speed)).collect();
        clip.reshape(rng);
        if rng.bool() {
            let (noise, size) = (clip.coloured_noise(rng), clip.beat_size() * rng.scale(0.005, 0.06));
            clip.samples.iter_mut().zip(noise).for_each(|(sample, noise)| *sample += size * noise);
        }
        let workings = clip.read(None, true);
        let Some(average) = workings.average else { continue };
        let place = |mark: usize| {
            let from_beat = |marks: &[Option<f64>; 4]| {
                let within_s = marks[1]? / speed - 0.02..marks[2]? / speed + 0.02;
                let beat = workings.beats.iter().find(|beat| within_s.contains(&beat.0))?;
                Some(1000.0 * (marks[mark]? / speed - beat.0) as f32 / STEP_MS + CENTRE as f32)
            };
            let mut places: Vec<f32> = recording.marks_s.iter().filter_map(from_beat).collect();
            places.sort_by(f32::total_cmp);
            Some((places.get(places.len() / 2)? + places[(places.len() - 1) / 2]) / 2.0)
        };
        marked.push(Marked { recording, average, places: std::array::from_fn(place) });
    }
    marked
}

fn teach(marked: Vec<&Marked>) -> Result<[Model; 2]> {
    let qrs = learn(&QRS_LIMITS, &marked, [1, 2], |marked, is_end, _| Some(Search::of_qrs(&marked.average, is_end)))?;
    let slow = learn(&SLOW_LIMITS, &marked, [0, 3], |marked, is_end, rng| {
        // The QRS limits will be a little off.
        let qrs = [marked.places[1]?, marked.places[2]?].map(|place| place + rng.bell() as f32);
        let is_known =
            marked.places[if is_end { 3 } else { 0 }].is_some() || marked.recording.pr_ms.is_none() && !is_end;
        is_known.then(|| Search::beside_qrs(&marked.average, qrs, is_end))
    })?;
    Ok([qrs, slow])
}

/// `marks` are the onset and the end that the network is to find.
fn learn(
    spec: &Spec,
    marked: &[&Marked],
    marks: [usize; 2],
    search: impl Fn(&Marked, bool, &mut Rng) -> Option<Search>,
) -> Result<Model> {
    let rng = &mut Rng::with_seed(2);
    let mut descent = Descent::new(spec, &LimitNet::HIDDEN, 0.1, rng);
    for pass in 0..PASSES {
        let mut examples: Vec<([f32; LIMIT_INPUTS], (usize, f32, f32))> = Vec::new();
        for (marked, side) in marked.iter().flat_map(|marked| [(marked, 0), (marked, 1)]) {
            let Some(search) = search(marked, side == 1, rng) else { continue };
            let tolerance = TOLERANCES[marks[side]];
            for place in search.places.clone() {
                let off = marked.places[marks[side]].map_or(9.0, |wanted| (place as f32 - wanted).abs() / tolerance);
                // Places far from the limit are many and easy, so few are shown, each with the weight of several.
                let weight = if off < 3.5 { 1.0 } else { 2.5 };
                if rng.f32() * weight * tolerance < 1.0 {
                    examples.push((search.inputs(place), (side, (-0.5 * off * off).exp(), weight)));
                }
            }
        }
        descent.pass(&mut examples, pace(0.003, pass, PASSES), rng, |logits: [f32; 2], &(side, wanted, weight)| {
            std::array::from_fn(
                |output| if output == side { weight * (probability(logits[side]) - wanted) } else { 0.0 },
            )
        });
    }
    as_stored(&descent.model(), spec, Bits::Eight)
}

fn report(cases: &[(&Recording, &LimitNets)]) {
    for rate_hz in [None, Some(130.0)] {
        let measure = |&(recording, nets): &(&Recording, &LimitNets)| {
            let average = Clip::whole(recording, rate_hz.unwrap_or(recording.rate_hz)).read(None, true).average?;
            Some(Waves::of(&Ok(averaged_beat(&average, nets.find(&average)))).named())
        };
        let measured: Vec<_> = cases.iter().map(measure).collect();
        println!("ecg-waves{}", rate_hz.map_or(String::new(), |rate_hz| format!(" at {rate_hz} Hz")));
        for (wave, name) in ["PR", "QRS", "QT"].into_iter().enumerate() {
            let (mut errors_ms, mut labelled, mut invented) = (Vec::new(), 0, 0);
            for ((recording, _), waves) in cases.iter().zip(&measured) {
                let said_ms = waves.and_then(|waves| waves[wave].1.ok());
                let true_ms = [recording.pr_ms, recording.qrs_ms, recording.qt_ms][wave];
                labelled += usize::from(true_ms.is_some());
                invented += usize::from(true_ms.is_none() && said_ms.is_some());
                errors_ms.extend(said_ms.zip(true_ms).map(|(said_ms, true_ms)| said_ms - true_ms));
            }
            let mean = |of: fn(f32) -> f32| errors_ms.iter().copied().map(of).sum::<f32>() / errors_ms.len() as f32;
            let (error_ms, bias_ms, shown) = (mean(f32::abs), mean(|error| error), 100 * errors_ms.len() / labelled);
            let unlabelled = cases.len() - labelled;
            println!(
                "  {name}: off by {error_ms:.1} ms, bias {bias_ms:.1}, shown {shown}%, and for {invented} of {unlabelled} without one"
            );
        }
    }
}
