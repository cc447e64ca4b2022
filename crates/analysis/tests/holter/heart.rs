//! A simulated heart that beats as a string of letters says.

use fastrand::Rng;
use tactus_analysis::holter::Holter;
use tactus_analysis::pipeline::{Analysis, Findings, Settings};
use tactus_record::{Channel, ChannelId, Chunk, DeviceId, Edits, Item, Recording, Signal, Timing};

/// Each wave's start and end from the R peak, and its height. A wave is one arch of a sine, to the power of 1.5.
pub(crate) type Shape = Vec<(f64, f64, f64)>;

/// PR 160 ms, QRS 90 ms and QT 380 ms.
pub(crate) fn usual() -> Shape {
    vec![(-0.2, -0.1, 0.14), (-0.04, -0.015, -0.1), (-0.025, 0.025, 1.1), (0.015, 0.05, -0.3), (0.14, 0.34, 0.3)]
}

pub(crate) struct Heart {
    pub(crate) rate_hz: f64,
    pub(crate) samples: Vec<f64>,
    pub(crate) beats_s: Vec<f64>,
}

impl Heart {
    pub(crate) fn new(letters: &str, rate_hz: f64) -> Self {
        Self::shaped(letters, rate_hz, &usual())
    }

    /// `N` comes 0.9 s after the beat before it, and `S` and `V` come early. `W` and `X` are ventricular with other
    /// shapes, `Q` is paced, and `-` is a second more without a beat.
    pub(crate) fn shaped(letters: &str, rate_hz: f64, usual: &Shape) -> Self {
        let (mut beats, mut t_s, mut last) = (Vec::new(), -0.3f64, 'N');
        for letter in letters.chars() {
            t_s += match (last, letter) {
                (_, '-') => 1.0,
                (_, 'S' | 'V' | 'W' | 'X') => 0.56,
                ('V' | 'W' | 'X', _) => 1.24,
                _ => 0.9 + 0.015 * (1.3 * t_s).sin(),
            };
            let shape = match letter {
                '-' => continue,
                'V' => vec![(-0.07, 0.08, -1.6), (0.1, 0.36, 0.6)],
                'W' => vec![(-0.07, 0.07, 1.7), (0.1, 0.36, -0.6)],
                'X' => vec![(-0.08, 0.06, 1.7), (0.04, 0.11, -0.5), (0.12, 0.36, -0.6)],
                'Q' => vec![(-0.085, -0.079, 2.5), (-0.075, 0.08, -1.3), (0.1, 0.38, 0.5)],
                'S' => [&[(-0.17, -0.09, -0.08)], &usual[1..]].concat(),
                _ => usual.clone(),
            };
            beats.push((t_s, shape));
            last = letter;
        }
        let mut rng = Rng::with_seed(1);
        let drift = |at: usize| 0.1 * (1.1 * at as f64 / rate_hz).sin() + 0.01 * rng.f64();
        let mut samples: Vec<f64> = (0..((t_s + 0.7) * rate_hz) as usize).map(drift).collect();
        for (beat_s, shape) in &beats {
            for &(from_s, to_s, height) in shape {
                let (first, last) =
                    (((beat_s + from_s) * rate_hz).ceil() as usize, ((beat_s + to_s) * rate_hz) as usize);
                for (at, sample) in (first..).zip(&mut samples[first..=last]) {
                    let share = (at as f64 / rate_hz - beat_s - from_s) / (to_s - from_s);
                    *sample += height * (std::f64::consts::PI * share).sin().max(0.0).powf(1.5);
                }
            }
        }
        Self { rate_hz, samples, beats_s: beats.into_iter().map(|beat| beat.0).collect() }
    }

    pub(crate) fn items(&self, mut chunk_length: impl FnMut() -> usize) -> Vec<Item> {
        let channel = Channel { rate_hz: Some(self.rate_hz), ..Channel::new(ChannelId(0), DeviceId(0), Signal::Ecg) };
        let timing = Timing::Even { start_s: 0.0, period_s: 1.0 / self.rate_hz };
        let whole = Chunk { channel: channel.id, timing, width: 1, raw: self.samples.clone() };
        let (mut items, mut next) = (vec![Item::Channel(channel)], 0);
        while next < whole.len() {
            let from = next;
            next = from + chunk_length();
            items.push(Item::Samples(whole.slice(from..next)));
        }
        items
    }

    pub(crate) fn findings(&self) -> Findings {
        analysed(&self.items(|| 500), &Edits::default()).1
    }
}

pub(crate) fn analysed(items: &[Item], edits: &Edits) -> (Recording, Findings) {
    let mut analysis = Analysis::new(Settings::default());
    items.iter().for_each(|item| analysis.push(item));
    (analysis.recording().clone(), analysis.finish(edits))
}

pub(crate) fn letters(holter: &Holter) -> String {
    holter.letters().collect()
}
