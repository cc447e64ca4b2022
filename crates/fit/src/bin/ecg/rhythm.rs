//! Cross-validates the rhythm verdict, and fits the one that ships.

use crate::chance::Chance;
use crate::descent::{Descent, pace};
use crate::recordings::{Recording, load};
use fastrand::Rng;
use tactus_analysis::Beat;
use tactus_analysis::ecg::fitting::probability;
use tactus_analysis::ecg::{Detector, EcgAnalyser};
use tactus_analysis::rhythm::fitting::{INPUTS, Judge, RhythmNet, TIMING_INPUTS, inputs, intervals_s};
use tactus_analysis::rhythm::{Strip, Verdict};
use tactus_fit::{Result, root};
use tactus_record::Reading;

const FOLDS: usize = 5;
const NETS: usize = 4;
const PASSES: usize = 12;
const SLOW_RATES_HZ: [f64; 2] = [130.0, 1.0 / 0.018];

/// The wanted probabilities of fibrillation and of noise, where they are known.
type Lesson = ([f32; INPUTS], [Option<f32>; 2]);

/// A recording after beat detection.
struct Heard {
    rate_hz: f64,
    samples: Vec<f32>,
    beats: Vec<Beat>,
    quality: Vec<Reading<()>>,
}

impl Heard {
    /// Takes a share of the recording, played at `speed` and sampled without a filter.
    fn new(recording: &Recording, rate_hz: f64, speed: f64, [from, to]: [f64; 2]) -> Self {
        let (lead, step) = (&recording.leads[0], speed * recording.rate_hz / rate_hz);
        let last = (lead.len() - 1) as f64;
        let places = (0..).map(|index| from * last + step * f64::from(index)).take_while(|&place| place < to * last);
        let between = |place: f64| {
            lead[place as usize] + (lead[place as usize + 1] - lead[place as usize]) * place.fract() as f32
        };
        let samples: Vec<f32> = places.map(between).collect();
        let (beats, quality) = EcgAnalyser::new(rate_hz, None, Detector::Tactus).play(rate_hz, &samples);
        Self { rate_hz, samples, beats, quality }
    }

    fn strip(&self) -> Strip<'_> {
        Strip { beats: &self.beats, quality: &self.quality, wave: Some((self.rate_hz, &self.samples)) }
    }
}

pub(crate) fn cross_validate() -> Result<()> {
    let recordings = load(&["rhythm"])?;
    let lessons = lessons(&recordings);
    // The set does not say who is who, so the folds are by recording.
    let without =
        |fold: usize| lessons.iter().enumerate().filter(move |(index, _)| index % FOLDS != fold).map(|(_, own)| own);
    let judges: Vec<Judge> = (0..FOLDS).map(|fold| Judge::from_bytes(&teach(without(fold)))).collect();
    report(&recordings, &judges);
    Ok(())
}

pub(crate) fn fit() -> Result<()> {
    let recordings = load(&["rhythm"])?;
    let bytes = teach(lessons(&recordings).iter());
    std::fs::write(root().join("crates/analysis/src/rhythm/judge.weights"), &bytes)?;
    report(&recordings, &[Judge::from_bytes(&bytes)]);
    Ok(())
}

fn lessons(recordings: &[Recording]) -> Vec<Vec<Lesson>> {
    let rng = &mut Rng::with_seed(1);
    let of_recording = |recording: &Recording| {
        let (is_noisy, is_af) = (recording.rhythm == "noisy", recording.rhythm == "af");
        let af = (!is_noisy).then_some(f32::from(is_af));
        let mut lessons = Vec::new();
        for (variant, rate_hz) in [recording.rate_hz; 4].into_iter().chain(SLOW_RATES_HZ).enumerate() {
            let (speed, part) = match variant {
                0 => (1.0, [0.0, 1.0]),
                _ => (rng.scale(0.85, 1.18), [rng.between(0.0, 0.2), rng.between(0.8, 1.0)]),
            };
            let heard = Heard::new(recording, rate_hz, speed, part);
            let (strip, own_s) = (heard.strip(), intervals_s(&heard.beats));
            let Some(whole) = inputs(&own_s, Some(&strip)) else { continue };
            lessons.push((whole, [af, Some(f32::from(is_noisy))]));
            if is_noisy || variant % 2 == 1 {
                continue;
            }
            // Without the wave, and with the looser timing of a pulse.
            lessons.extend(inputs(&jittered(&own_s, rng), None).map(|inputs| (inputs, [af, None])));
            if let Some(mut sinus) = inputs(&sinus_intervals_s(rng), None) {
                if recording.rhythm == "normal" {
                    sinus[TIMING_INPUTS..].copy_from_slice(&whole[TIMING_INPUTS..]);
                }
                lessons.push((sinus, [Some(0.0), None]));
            }
        }
        lessons
    };
    recordings.iter().map(of_recording).collect()
}

fn jittered(intervals_s: &[f64], rng: &mut Rng) -> Vec<f64> {
    let (jitter_s, mut late_s) = (rng.scale(0.001, 0.012), 0.0);
    let shift = |length_s: &f64| {
        let before_s = std::mem::replace(&mut late_s, jitter_s * rng.bell());
        length_s + late_s - before_s
    };
    intervals_s.iter().map(shift).collect()
}

/// A sinus rhythm with what must not be called irregular: deep breathing variation and early beats.
fn sinus_intervals_s(rng: &mut Rng) -> Vec<f64> {
    let usual_s = 60.0 / rng.scale(38.0, 150.0);
    let has_early_beats = rng.chance(0.5);
    let depth = rng.between(0.0, if has_early_beats { 0.07 } else { 0.2 }) * usual_s.min(1.0);
    let (breath_s, early_share) = (rng.scale(3.3, 11.0), if has_early_beats { rng.between(0.02, 0.16) } else { 0.0 });
    let (coupling, is_compensated, count) = (rng.between(0.55, 0.82), rng.chance(0.5), rng.scale(15.0, 100.0) as usize);
    let (mut intervals_s, mut phase) = (Vec::new(), rng.f64());
    while intervals_s.len() < count {
        let length_s =
            usual_s * (1.0 + depth * (std::f64::consts::TAU * phase).sin() + (0.006 + 0.12 * depth) * rng.bell());
        phase += length_s / breath_s * rng.between(0.8, 1.2);
        if rng.chance(early_share) {
            let early = coupling + 0.03 * rng.bell();
            intervals_s.extend(
                [early, if is_compensated { 2.0 - early } else { rng.between(1.0, 1.2) }].map(|share| share * length_s),
            );
        } else {
            intervals_s.push(length_s);
        }
    }
    jittered(&intervals_s, rng)
}

fn teach<'a>(lessons: impl Iterator<Item = &'a Vec<Lesson>>) -> Vec<u8> {
    let rng = &mut Rng::with_seed(2);
    let mut lessons: Vec<Lesson> = lessons.flatten().copied().collect();
    let net = |_| {
        let mut descent = Descent::new(&RhythmNet::from_bytes(&[]), 0.3, rng);
        for pass in 0..PASSES {
            descent.pass(&mut lessons, pace(0.005, pass, PASSES), rng, |logits, wanted| {
                let slope = |output: usize| wanted[output].map_or(0.0, |wanted| probability(logits[output]) - wanted);
                [slope(0), slope(1), 0.0, 0.0]
            });
        }
        descent.bytes()
    };
    (0..NETS).flat_map(net).collect()
}

/// Each recording is judged by the judge of its fold.
fn report(recordings: &[Recording], judges: &[Judge]) {
    let [strap_hz, slow_hz] = SLOW_RATES_HZ;
    for (name, rate_hz, has_wave) in [
        ("300 Hz", 300.0, true),
        ("130 Hz", strap_hz, true),
        ("55.6 Hz", slow_hz, true),
        ("intervals only", 300.0, false),
    ] {
        let judge = |(recording, judge): (&Recording, &Judge)| {
            let heard = Heard::new(recording, rate_hz, 1.0, [0.0, 1.0]);
            let strip = heard.strip();
            let strip = Strip { wave: strip.wave.filter(|_| has_wave), ..strip };
            judge.verdict(&strip)
        };
        let verdicts: Vec<Verdict> = recordings.iter().zip(judges.iter().cycle()).map(judge).collect();
        println!("{name}: % regular, irregular, inconclusive, unreadable");
        for label in ["normal", "af", "other", "noisy"] {
            let own = recordings.iter().zip(&verdicts).filter(|(recording, _)| recording.rhythm == label);
            let share = |verdict| {
                100.0 * own.clone().filter(|&(_, &said)| said == verdict).count() as f64 / own.clone().count() as f64
            };
            println!(
                "  {label}: {:.1?}",
                [Verdict::Regular, Verdict::Irregular, Verdict::Inconclusive, Verdict::Unreadable].map(share)
            );
        }
    }
}
