//! The recordings that clips are cut from, and the recorded noise that is mixed into them.

use crate::recordings::Recording;
use fastrand::Rng;

/// Each noisy recording is the part of the clean one that starts here, plus electrode motion.
pub(crate) const NOISY_START_S: f64 = 600.0;

pub(crate) struct Material<'a> {
    recordings: Vec<&'a Recording>,
    /// Each with unit variance.
    pub(crate) noises: Vec<Recording>,
}

impl<'a> Material<'a> {
    pub(crate) fn new(recordings: Vec<&'a Recording>) -> Self {
        let mut noises: Vec<Recording> = recordings.iter().filter_map(|noisy| motion(noisy, &recordings)).collect();
        let others = ["tele", "ecg-exercise"].map(|origin| between_beats(&recordings, origin));
        // The one recording of electrode motion is then about two thirds of what is drawn.
        let copies = noises.len().div_ceil(4);
        noises.extend(others.into_iter().flatten().flat_map(|noise| std::iter::repeat_n(noise, copies)));
        Self { recordings, noises }
    }

    pub(crate) fn of(&self, origins: &[&str]) -> Vec<&'a Recording> {
        let is_wanted = |recording: &&Recording| origins.contains(&recording.origin()) && !recording.beats_s.is_empty();
        self.recordings.iter().copied().filter(is_wanted).collect()
    }

    pub(crate) fn any(&self, origins: &[&str], rng: &mut Rng) -> &'a Recording {
        rng.choice(self.of(origins)).expect("every fold has recordings of each origin")
    }
}

fn noise(rate_hz: f64, values: Vec<f32>) -> Recording {
    let spread = (values.iter().map(|value| value * value).sum::<f32>() / values.len() as f32).sqrt();
    let mut noise = Recording::default();
    (noise.rate_hz, noise.leads) = (rate_hz, vec![values.iter().map(|value| value / spread).collect()]);
    noise
}

/// The noise alone, by subtraction.
fn motion(noisy: &Recording, recordings: &[&Recording]) -> Option<Recording> {
    let is_under = |clean: &&&Recording| clean.set == "ecg-arrhythmia" && clean.file == noisy.file[1..];
    let clean = recordings.iter().find(is_under).filter(|_| noisy.set == "ecg-noisy")?;
    let under = &clean.leads[0][(NOISY_START_S * clean.rate_hz) as usize..];
    Some(noise(noisy.rate_hz, noisy.leads[0].iter().zip(under).map(|(noisy, clean)| noisy - clean).collect()))
}

/// What lies between one beat's T wave and the next beat, joined end to end: muscle, tremor and footfalls.
pub(crate) fn between_beats(recordings: &[&Recording], origin: &str) -> Option<Recording> {
    const DRIFT_HZ: f32 = 2.0;
    let own: Vec<_> = recordings.iter().filter(|recording| recording.origin() == origin).collect();
    let rate_hz = own.first()?.rate_hz;
    let (mut values, mut level) = (Vec::new(), 0.0);
    for recording in own {
        let from = values.len();
        for pair in recording.beats_s.windows(2).filter(|pair| pair[1] - pair[0] < 1.5) {
            let [start, end] =
                [pair[0] + 0.4 * (pair[1] - pair[0]).sqrt(), pair[1] - 0.1].map(|t_s| (t_s * rate_hz) as usize);
            for step in recording.leads[0].get(start..end).unwrap_or_default().windows(2) {
                level = level * (1.0 - std::f32::consts::TAU * DRIFT_HZ / rate_hz as f32) + step[1] - step[0];
                values.push(level);
            }
        }
        // Each recording is as loud as the next.
        let part = &mut values[from..];
        let spread = (part.iter().map(|value| value * value).sum::<f32>() / part.len() as f32).sqrt().max(1e-6);
        part.iter_mut().for_each(|value| *value /= spread);
        level = 0.0;
    }
    Some(noise(rate_hz, values))
}
