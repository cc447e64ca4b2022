//! Cross-validates the beat detector by person, and fits the one that ships.

use crate::clip::Clip;
use crate::material::{Material, NOISY_START_S, between_beats};
use crate::recordings::{Recording, WINDOW_S, load};
use crate::teach;
use tactus_analysis::ecg::EcgAnalyser;
use tactus_analysis::ecg::fitting::{CONTEXT, Nets, SHAPE};
use tactus_analysis::model::Bits;
use tactus_fit::{Result, folds_by_person, ship};

const SETS: [&str; 6] = ["ecg-arrhythmia", "ecg-noisy", "ecg-slow", "ecg-exercise", "ecg-other", "ecg-danger"];
const OTHER_NOISE: &str = "other noise";
const ORIGINS: [&str; 9] =
    ["ecg-arrhythmia", "ecg-noisy", OTHER_NOISE, "ecg-slow", "ecg-exercise", "qtdb", "cpsc2021", "tele", "cinc2014"];
const FOLDS: usize = 4;

pub(crate) fn cross_validate() -> Result<()> {
    let recordings = load(&SETS)?;
    let folds = folds_by_person(recordings.iter().map(Recording::person), FOLDS);
    let mut counts = Vec::new();
    for fold in 0..FOLDS {
        let part = |is_held_out: bool| {
            let own = recordings.iter().zip(&folds).filter(|&(_, &own)| (own == fold) == is_held_out);
            own.map(|(recording, _)| recording).collect::<Vec<_>>()
        };
        let nets = teach::fit(&Material::new(part(false)))?.0;
        counts.extend(count_all(&part(true), &nets));
    }
    report(counts);
    Ok(())
}

pub(crate) fn fit() -> Result<()> {
    let recordings = load(&SETS)?;
    let recordings: Vec<_> = recordings.iter().collect();
    let (nets, [shape, context]) = teach::fit(&Material::new(recordings.clone()))?;
    ship(&shape, &SHAPE, Bits::Eight)?;
    ship(&context, &CONTEXT, Bits::Eight)?;
    report(count_all(&recordings, &nets));
    Ok(())
}

/// Five minutes of a clean recording, with noise from dry electrodes whose RMS is a fifth of the beats' height.
fn with_other_noise(clean: &Recording, noise: &Recording) -> Recording {
    let clip = Clip::of(clean, NOISY_START_S..NOISY_START_S + 300.0, clean.rate_hz, 1.0, 0.0);
    let noise = Clip::of(noise, 0.0..noise.duration_s() - 0.1, clean.rate_hz, 1.0, 0.0).samples;
    let size = 0.2 * clip.beat_size();
    let mut mixed = Recording::default();
    mixed.leads = vec![
        clip.samples.iter().zip(noise.iter().cycle()).map(|(sample, noise)| (sample + size * noise) as f32).collect(),
    ];
    mixed.beats_s = clip.beats_s.into_iter().filter(|t_s| (0.0..300.0).contains(t_s)).collect();
    mixed.ignore_s = clean.ignore_s.iter().map(|span| span.map(|t_s| t_s - NOISY_START_S)).collect();
    (mixed.file, mixed.set, mixed.rate_hz) = (clean.file.clone(), OTHER_NOISE.into(), clean.rate_hz);
    mixed
}

struct Counted {
    file: String,
    origin: String,
    /// Labelled beats, found beats, matches within 150 ms and matches within 50 ms.
    counts: [usize; 4],
}

fn count_all(recordings: &[&Recording], nets: &Nets) -> Vec<Counted> {
    let noise = between_beats(recordings, "tele");
    let clean = recordings.iter().filter(|recording| recording.set == SETS[0]);
    let mixed: Vec<_> = clean.filter_map(|clean| Some(with_other_noise(clean, noise.as_ref()?))).collect();
    let scored = recordings.iter().copied().chain(&mixed).filter(|recording| ORIGINS.contains(&recording.origin()));
    scored.map(|recording| count(recording, nets)).collect()
}

fn count(recording: &Recording, nets: &Nets) -> Counted {
    let mut analyser = EcgAnalyser::with_nets(recording.rate_hz, nets.clone());
    let beats = analyser.play(recording.rate_hz, &recording.leads[0]).0;
    let found_s: Vec<f64> = beats.iter().map(|beat| beat.t_s).filter(|&t_s| recording.is_scored(t_s)).collect();
    let truth_s: Vec<f64> = recording.beats_s.iter().copied().filter(|&t_s| recording.is_scored(t_s)).collect();
    let matches = |window_s| Recording::matches(&truth_s, &found_s, window_s).into_iter().flatten().count();
    let counts = [truth_s.len(), found_s.len(), matches(WINDOW_S), matches(0.05)];
    Counted { file: recording.file.clone(), origin: recording.origin().into(), counts }
}

fn report(mut counted: Vec<Counted>) {
    counted.sort_by_key(|Counted { counts: [truth, found, wide, _], .. }| std::cmp::Reverse(truth + found - 2 * wide));
    for origin in ORIGINS {
        let own = counted.iter().filter(|counted| counted.origin == origin);
        let [truth, found, wide, tight] =
            [0, 1, 2, 3].map(|column| own.clone().map(|counted| counted.counts[column] as f64).sum::<f64>());
        let [se, ppv, f1, f1_50ms] =
            [wide / truth, wide / found, 2.0 * wide / (truth + found), 2.0 * tight / (truth + found)]
                .map(|share| 100.0 * share);
        println!("{origin}: f1 {f1:.2}, se {se:.2}, ppv {ppv:.2}, f1_50ms {f1_50ms:.2}");
        let describe = |Counted { file, counts: [truth, found, wide, _], .. }: &Counted| {
            format!("{file} {}/{}", truth - wide, found - wide)
        };
        println!("  most missed/invented: {}", own.take(6).map(describe).collect::<Vec<_>>().join(", "));
    }
}
