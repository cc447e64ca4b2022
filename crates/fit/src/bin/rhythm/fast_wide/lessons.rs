//! Windows of ECG that are, and are not, a fast wide rhythm.

use crate::chance::Chance;
use crate::recordings::{FOLDS, Recording, covered, stretched};
use crate::simulate::noise;
use crate::teach::{Course, Lesson};
use fastrand::Rng;
use std::collections::BTreeMap;
use tactus_analysis::danger::fitting::{FAST_WIDE, INPUTS, Looker, WINDOW, is_restless, working_wave};

const HZ: f64 = 100.0;
/// A complex that rises by less than this share of its height in a sample is wide.
const WIDE_UNDER: f32 = 0.33;

struct Collector {
    course: Course<INPUTS, 1>,
    looker: Looker,
    rng: Rng,
}

pub(super) fn course(recordings: &[Recording]) -> Course<INPUTS, 1> {
    let (spec, groups) = (FAST_WIDE, BTreeMap::new());
    let course = Course { spec, hidden: &[16, 8], networks: 4, draws: 400_000, decay: 0.1, blur: 0.3, groups };
    let mut all = Collector { course, looker: Looker::default(), rng: Rng::with_seed(1) };
    for recording in recordings {
        let wave = working_wave(&recording.values, recording.rate_hz);
        all.ordinary(recording, &wave);
        all.dangerous(recording, &wave);
        all.onsets(recording, &wave);
        if recording.set != "ecg-noisy" {
            all.trains(recording, &wave);
        }
    }
    for index in 0..1200 {
        let window = noise(WINDOW, &mut all.rng);
        all.add(("noise", 0.5), &window, 0.0, false, index % FOLDS);
    }
    all.course
}

impl Collector {
    /// With noise of up to `noisiness` times its own size. Windows that the watch would not look at teach nothing.
    fn add(&mut self, (group, say): (&str, f64), window: &[f32], noisiness: f64, is_dangerous: bool, fold: usize) {
        let mut window = window.to_vec();
        if noisiness > 0.0 {
            let size = (window.windows(9).map(|nine| (nine[8] - nine[0]).powi(2)).sum::<f32>() / 800.0).sqrt();
            let size = size * self.rng.between(0.0, noisiness) as f32;
            window.iter_mut().zip(noise(WINDOW, &mut self.rng)).for_each(|(value, noise)| *value += size * noise);
        }
        if is_restless(&window) {
            let (inputs, wanted) = (self.looker.look(&window).inputs, [Some(f32::from(is_dangerous))]);
            self.course.add(group, say, Lesson { inputs, wanted, fold });
        }
    }

    fn ordinary(&mut self, recording: &Recording, wave: &[f32]) {
        let episodes = recording.spans.iter().filter(|span| span.2 != "other").map(|span| [span.0 - 3.0, span.1 + 3.0]);
        let runs = recording.types.as_bytes().windows(4).zip(recording.beats_s.windows(4));
        let runs = runs.filter(|(types, _)| types.iter().all(|kind| b"VF".contains(kind))).map(|(_, s)| [s[0], s[3]]);
        // What is not scored on dry electrodes is artefact. Elsewhere it may be flutter.
        let unscored = recording.ignore_s.iter().copied().filter(|_| !recording.source.starts_with("tele"));
        let unsure: Vec<_> = episodes.chain(runs).chain(unscored).collect();
        let say = match recording.set.as_str() {
            "rhythm" => 7.5,
            "ecg-danger" => 4.0,
            _ => 1.7,
        };
        // Many in the set of dangerous rhythms have wide beats throughout, which would be dangerous if sped up.
        let faster = if recording.spans.is_empty() { self.rng.between(1.1, 1.35) } else { 0.7 };
        for speed in [1.0, faster, self.rng.between(0.8, 0.95)] {
            let group = format!("{} {}", recording.set, if speed == 1.0 { "as recorded" } else { "at other speeds" });
            let wave = stretched(wave, speed);
            for (window, _) in windows(&wave, speed, 100).filter(|(_, span)| covered(&unsure, *span) == 0.0) {
                // Of that database's tachycardias, only those that count as flutter or fibrillation are labelled.
                if recording.source != "cudb" || !self.repeats_fast(window) {
                    self.add((&group, if speed == 1.0 { say } else { 0.8 * say }), window, 0.0, false, recording.fold);
                }
            }
        }
    }

    fn repeats_fast(&mut self, window: &[f32]) -> bool {
        is_restless(window) && self.looker.look(window).bpm.is_some_and(|bpm| bpm > 135.0)
    }

    fn dangerous(&mut self, recording: &Recording, wave: &[f32]) {
        let episodes = recording.spans.iter().filter(|span| span.2 == "vf" || span.2 == "vt");
        let episodes: Vec<_> = episodes.map(|span| [span.0, span.1]).collect();
        // Each person has one say, however long their episodes.
        let group = recording.file.split('_').next().unwrap_or_default();
        for speed in [1.0, 0.72, 0.85, 1.0, 1.15, 1.3, 1.5].into_iter().filter(|_| !episodes.is_empty()) {
            let wave = stretched(wave, speed);
            for (window, _) in windows(&wave, speed, 170).filter(|(_, span)| covered(&episodes, *span) > 0.95) {
                let rises = window.windows(9).map(|nine| nine[8] > nine[0]).collect::<Vec<_>>();
                let turns = rises.windows(2).filter(|pair| pair[0] != pair[1]).count();
                // A slow tachycardia that is slowed further is none, and nothing beats at 450 a minute.
                if speed == 1.0 || (speed < 1.0 && turns > 22) || (speed > 1.0 && turns < 56) {
                    let noisiness = if self.rng.chance(0.7) { 0.45 } else { 0.0 };
                    self.add((group, 0.45), window, noisiness, true, recording.fold);
                }
            }
        }
    }

    /// The first seconds of an episode are few, and are the ones that a warning must be raised on.
    fn onsets(&mut self, recording: &Recording, wave: &[f32]) {
        let is_long = |span: &&(f64, f64, String, String)| span.1 - span.0 > 10.0 && span.0 > 1.0;
        for span in recording.spans.iter().filter(|span| span.2 == "vf" || span.2 == "vt").filter(is_long) {
            for _ in 0..40 {
                let (start, speed) = (((span.0 + self.rng.between(0.0, 5.0)) * HZ) as usize, self.rng.scale(0.85, 1.2));
                let played = stretched(&wave[start..wave.len().min(start + 2 * WINDOW)], speed);
                played
                    .get(..WINDOW)
                    .into_iter()
                    .for_each(|it| self.add(("onsets", 4.0), it, 0.3, true, recording.fold));
            }
        }
    }

    /// Single beats of many more people, repeated at rates that make them dangerous or not.
    fn trains(&mut self, recording: &Recording, wave: &[f32]) {
        for (group, kind, is_wide, bpm, is_dangerous) in [
            (("wide and fast", 4.0), 'V', Some(true), [140.0, 280.0], true),
            (("wide and slow", 2.0), 'V', Some(true), [70.0, 112.0], false),
            (("narrow and fast", 1.5), 'N', Some(false), [110.0, 220.0], false),
            (("any and very fast", 1.0), 'N', None, [270.0, 330.0], true),
        ] {
            let beats = recording.beats_s.iter().zip(recording.types.chars()).filter(|&(_, own)| own == kind);
            let around = |(t_s, _): (&f64, _)| wave.get(((t_s * HZ) as usize).checked_sub(15)?..)?.get(..60);
            let beats: Vec<&[f32]> = beats.filter_map(around).collect();
            for _ in 0..(6 * beats.len()).min(if kind == 'V' { 60 } else { 12 }) {
                let beat = beats[self.rng.usize(..beats.len())];
                let line = |at: usize| beat[0] + (beat[59] - beat[0]) * at as f32 / 59.0;
                let level: Vec<f32> = beat.iter().enumerate().map(|(at, value)| value - line(at)).collect();
                let beat = stretched(&level, if is_wide == Some(false) { 1.0 } else { self.rng.between(0.7, 1.05) });
                if is_wide.is_none_or(|is_wide| is_wide == (steepness(&beat) < WIDE_UNDER)) {
                    let unevenness = self.rng.between(0.0, if is_wide == Some(false) { 0.15 } else { 0.04 });
                    let window = train(&beat, self.rng.between(bpm[0], bpm[1]), unevenness, &mut self.rng);
                    self.add(group, &window, 0.2, is_dangerous, recording.fold);
                }
            }
        }
    }
}

/// Each with its span in the recording, which the wave plays at `speed`.
fn windows(wave: &[f32], speed: f64, step: usize) -> impl Iterator<Item = (&[f32], [f64; 2])> {
    let span = move |at: usize| [at, at + WINDOW].map(|at| at as f64 * speed / HZ);
    wave.windows(WINDOW).enumerate().step_by(step).map(move |(at, window)| (window, span(at)))
}

fn steepness(beat: &[f32]) -> f32 {
    let height = beat.iter().copied().fold(0.0, f32::max) - beat.iter().copied().fold(0.0, f32::min);
    beat.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max) / height
}

/// The T wave closes in as the rate rises.
fn train(beat: &[f32], bpm: f64, unevenness: f64, rng: &mut Rng) -> Vec<f32> {
    let (period, (complex, rest)) = (60.0 * HZ / bpm, beat.split_at(24));
    let beat = [complex, &stretched(rest, (rest.len() as f64 / (period - 14.0).max(12.0)).max(1.0))].concat();
    let (mut wave, mut place) = (vec![0.0; WINDOW + 100], rng.between(0.0, period));
    while (place as usize) < wave.len() {
        let gain = 1.0 + 0.08 * rng.bell() as f32;
        wave[place as usize..].iter_mut().zip(&beat).for_each(|(sum, value)| *sum += gain * value);
        place += period * (1.0 + unevenness * rng.bell());
    }
    wave.split_off(100)
}
