//! The model behind a strip's verdict.

use crate::chance::Chance;
use crate::irregular::intervals_s as own_intervals_s;
use crate::recordings::{Recording, covered, load};
use crate::simulate::{beats, jittered, sinus_intervals_s};
use crate::teach::{Course, Lesson, percent};
use fastrand::Rng;
use std::collections::BTreeMap;
use tactus_analysis::Beat;
use tactus_analysis::ecg::{Detector, EcgAnalyser};
use tactus_analysis::rhythm::fitting::{INPUTS, JUDGE, Judge, TIMING_INPUTS, inputs, intervals_s};
use tactus_analysis::rhythm::{Strip, Verdict};
use tactus_fit::Result;
use tactus_record::Reading;

const SLOW_RATES_HZ: [f64; 2] = [130.0, 1.0 / 0.018];

/// A recording after beat detection.
struct Heard {
    rate_hz: f64,
    samples: Vec<f32>,
    beats: Vec<Beat>,
    quality: Vec<Reading<()>>,
}

impl Heard {
    /// Takes a share of the recording, played at `speed`.
    fn new(recording: &Recording, rate_hz: f64, speed: f64, part: [f64; 2]) -> Self {
        let samples = recording.resampled(rate_hz, speed);
        let [from, to] = part.map(|share| (share * samples.len() as f64) as usize);
        let (beats, quality) = EcgAnalyser::new(rate_hz, None, Detector::Tactus).play(rate_hz, &samples[from..to]);
        Self { rate_hz, samples: samples[from..to].to_vec(), beats, quality }
    }

    fn strip(&self) -> Strip<'_> {
        Strip { beats: &self.beats, quality: &self.quality, wave: Some((self.rate_hz, &self.samples)) }
    }
}

pub(crate) fn run() -> Result<()> {
    // The set does not say who is who, so its folds are by recording.
    let recordings = load(&["rhythm"])?;
    let (groups, rng) = (BTreeMap::new(), &mut Rng::with_seed(1));
    let mut course =
        Course { spec: JUDGE, hidden: &[16, 8], networks: 8, draws: 200_000, decay: 0.3, blur: 0.33, groups };
    recordings.iter().for_each(|recording| add_strips(&mut course, recording, rng));
    load(&["af-long"])?.iter().for_each(|recording| add_intervals(&mut course, recording, rng));
    report(&recordings, &course.models()?.into_iter().map(Judge).collect::<Vec<_>>());
    Ok(())
}

fn add_strips(course: &mut Course<INPUTS, 2>, recording: &Recording, rng: &mut Rng) {
    let (is_noisy, is_af) = (recording.rhythm == "noisy", recording.rhythm == "af");
    let (af, fold) = ((!is_noisy).then_some(f32::from(is_af)), recording.fold);
    // The set calls no fast rhythm normal, so some are made.
    if recording.rhythm == "normal" {
        let heard = Heard::new(recording, recording.rate_hz, rng.between(1.4, 2.1), [0.0, 1.0]);
        if let Some(inputs) = inputs(&intervals_s(&heard.beats), Some(&heard.strip())) {
            course.add("sped up", 0.5, Lesson { inputs, wanted: [af, None], fold });
        }
    }
    for (variant, rate_hz) in
        [recording.rate_hz; 7].into_iter().chain(SLOW_RATES_HZ).chain([SLOW_RATES_HZ[0]]).enumerate()
    {
        let (speed, part) = match variant {
            0 => (1.0, [0.0, 1.0]),
            _ => (rng.scale(0.85, 1.18), [rng.between(0.0, 0.2), rng.between(0.8, 1.0)]),
        };
        let heard = Heard::new(recording, rate_hz, speed, part);
        let (strip, own_s) = (heard.strip(), intervals_s(&heard.beats));
        let Some(whole) = inputs(&own_s, Some(&strip)) else { continue };
        course.add("strips", 6.0, Lesson { inputs: whole, wanted: [af, Some(f32::from(is_noisy))], fold });
        if is_noisy {
            continue;
        }
        if let Some(inputs) = inputs(&jittered(&own_s, rng), None) {
            course.add("their intervals", 1.5, Lesson { inputs, wanted: [af, None], fold });
        }
        if let Some(mut inputs) = inputs(&sinus_intervals_s(rng.scale(15.0, 100.0) as usize, rng), None) {
            // A P wave that cannot be seen must not make a plain pattern irregular, so some get the wave of fibrillation.
            if recording.rhythm == "normal" || rng.chance(0.15) {
                inputs[TIMING_INPUTS..].copy_from_slice(&whole[TIMING_INPUTS..]);
            }
            course.add("simulated", 2.5, Lesson { inputs, wanted: [Some(0.0), None], fold });
        }
    }
}

/// Half-minutes of many more people, with the ectopy that is hardest to tell from fibrillation.
fn add_intervals(course: &mut Course<INPUTS, 2>, recording: &Recording, rng: &mut Rng) {
    let own_s = own_intervals_s(recording);
    let (ends, unscored) = (beats(&own_s), [&recording.ignore_s[..], &recording.flutter_s].concat());
    for _ in (0..40).filter(|_| recording.rate_hz == 0.0 && own_s.len() > 100) {
        let (first, count) = (rng.usize(..own_s.len() - 100), rng.usize(20..70));
        let span = [ends[first].t_s, ends[first + count].t_s];
        let (af, fold) = (covered(&recording.af_s, span) as f32, recording.fold);
        if let Some(inputs) = inputs(&own_s[first..first + count], None).filter(|_| covered(&unscored, span) == 0.0) {
            course.add("long recordings", 1.5, Lesson { inputs, wanted: [Some(af), None], fold });
        }
    }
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
        let judge = |recording: &Recording| {
            let heard = Heard::new(recording, rate_hz, 1.0, [0.0, 1.0]);
            let strip = heard.strip();
            judges[recording.fold].verdict(&Strip { wave: strip.wave.filter(|_| has_wave), ..strip })
        };
        let verdicts: Vec<Verdict> = recordings.iter().map(judge).collect();
        println!("{name}: % regular, irregular, inconclusive, unreadable");
        for label in ["normal", "af", "other", "noisy"] {
            let own = recordings.iter().zip(&verdicts).filter(|(recording, _)| recording.rhythm == label);
            let share =
                |verdict| percent(own.clone().filter(|&(_, &said)| said == verdict).count(), own.clone().count());
            let shares = [Verdict::Regular, Verdict::Irregular, Verdict::Inconclusive, Verdict::Unreadable].map(share);
            println!("  {label}: {shares:.1?}");
        }
    }
}
