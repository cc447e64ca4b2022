//! All the optical channels of one sensor, less its ambient light, mixed into one window.

use super::clean::{FIT_S, WINDOW_HZ, delayed, last_seconds, mean_square, samples, unexplained};
use super::wave::{Wave, cells};
use crate::Run;
use rustfft::num_complex::Complex32;
use tactus_record::{Channel, ChannelId, Reading, Signal};

/// Further channels add little, and each costs as much as the first.
const MOST_LIGHTS: usize = 6;
const FIRST_WINDOW_S: f64 = 7.0;
const SHARE_WINDOW_S: f64 = 8.0;
/// How much of a channel's share of the pulse is renewed each second.
const SHARE_RENEWAL: f32 = 0.08;
/// Single pulses are taken from another channel once it has this many times the weight of theirs.
const TAKEOVER_RATIO: f32 = 3.0;
/// With more of its power than this from ambient light, a wave's peaks may not be pulses.
const FLICKER_SHARE: f64 = 0.2;

/// What an optical channel holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Light {
    Pulse,
    /// Measured with the lamps off.
    Ambient,
}

impl Light {
    /// Drivers and readers give further channels no signal of their own, so those are known by their labels.
    pub fn of(channel: &Channel) -> Option<Self> {
        let label = channel.label.to_lowercase();
        let is_numbered = |name: &str| label.strip_prefix(name).is_some_and(|rest| rest.trim().parse::<u8>().is_ok());
        match channel.signal {
            Signal::Ppg | Signal::Infrared | Signal::Red => Some(Self::Pulse),
            Signal::Other if is_numbered("ppg") || is_numbered("pulse wave") => Some(Self::Pulse),
            Signal::Other if label == "ambient light" || label == "ambient" => Some(Self::Ambient),
            _ => None,
        }
    }
}

/// The last seconds of the mixed light, on an arbitrary scale.
pub(super) struct Window {
    /// With the movement still in it.
    pub(super) whole: Vec<f32>,
    pub(super) cleaned: Vec<f32>,
}

#[derive(Default)]
struct Source {
    /// The first has none.
    channel: Option<ChannelId>,
    wave: Wave,
    /// The pulse's amplitude as a share of all that is left after cleaning; negative when upside down.
    share: f32,
    /// What it last put into the mix, with a power of 1; empty if nothing.
    cleaned: Vec<f32>,
}

impl Source {
    /// Pulse over noise, which gives a mix the clearest pulse that it can have.
    fn weight(&self) -> f32 {
        (self.share + 0.02_f32.copysign(self.share)) / (1.05 - self.share * self.share).max(0.05)
    }
}

pub(super) struct Lights {
    sources: Vec<Source>,
    /// The one that single pulses are taken from.
    lead: usize,
    ambient: Wave,
}

impl Lights {
    pub(super) fn new() -> Self {
        Self { sources: vec![Source { share: 0.4, ..Source::default() }], lead: 0, ambient: Wave::default() }
    }

    pub(super) fn push(&mut self, channel: Option<ChannelId>, run: Run<f32>) {
        if self.sources.len() < MOST_LIGHTS && self.sources.iter().all(|source| source.channel != channel) {
            // Less than the first, so that two opposite waves do not cancel.
            self.sources.push(Source { channel, share: 0.25, ..Source::default() });
        }
        if let Some(source) = self.sources.iter_mut().find(|source| source.channel == channel) {
            source.wave.extend(run);
        }
    }

    pub(super) fn push_ambient(&mut self, run: Run<f32>) {
        self.ambient.extend(run);
    }

    pub(super) fn first(&self) -> &Wave {
        &self.sources[0].wave
    }

    pub(super) fn lead(&self) -> &Wave {
        &self.sources[self.lead].wave
    }

    /// Whether the lead changed, or why no channel can be read.
    pub(super) fn choose_lead(&mut self, t_s: f64) -> Reading<bool> {
        let readable = |index: usize| self.sources[index].wave.readable(t_s, FIRST_WINDOW_S);
        let claim =
            |index: usize| self.sources[index].weight().abs() * if index == self.lead { TAKEOVER_RATIO } else { 1.0 };
        let usable = (0..self.sources.len()).filter(|&index| readable(index).is_ok());
        let Some(best) = usable.max_by(|&a, &b| claim(a).total_cmp(&claim(b))) else {
            return readable(self.lead).map(|()| false);
        };
        Ok(std::mem::replace(&mut self.lead, best) != best)
    }

    pub(super) fn flickers(&self, t_s: f64) -> bool {
        let (wave, count) = (self.lead(), cells(SHARE_WINDOW_S) / 2);
        self.ambient.reaches(t_s) && {
            let light = samples(wave, wave.end(), count);
            let left: f64 = self.without_ambient(wave, wave.end(), count).map(|value| value * value).sum();
            left < (1.0 - FLICKER_SHARE) * light.map(|value| value * value).sum::<f64>()
        }
    }

    /// The same detector measures both, so no more than the whole of the ambient light is taken away. Daylight that has
    /// passed through the skin has a faint pulse of its own, and a larger gain would cancel the real one with it.
    fn without_ambient(&self, wave: &Wave, end: i64, count: usize) -> impl Iterator<Item = f64> {
        let pairs = samples(wave, end, count).zip(samples(&self.ambient, end, count));
        let add = |(shared, own): (f64, f64), (light, ambient)| (shared + light * ambient, own + ambient * ambient);
        let (shared, own) = pairs.clone().fold((0.0, f64::MIN_POSITIVE), add);
        let gain = (shared / own).clamp(-1.0, 1.0);
        pairs.map(move |(light, ambient)| light - gain * ambient)
    }

    /// The lead alone, with nothing but ambient light removed.
    pub(super) fn plain(&self, seconds: f64) -> Vec<f32> {
        self.scaled(self.lead(), self.lead().band(seconds).len() / 2)
    }

    /// At most 1.
    fn scaled(&self, wave: &Wave, count: usize) -> Vec<f32> {
        let values: Vec<f64> = self.without_ambient(wave, self.lead().end(), count).collect();
        let largest = values.iter().fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
        values.iter().map(|value| (value / largest) as f32).collect()
    }

    pub(super) fn window(&mut self, t_s: f64, motion: Option<&[Wave]>) -> Window {
        let count = self.lead().band(FIT_S).len() / 2;
        let columns = motion.map(|axes| delayed(axes, self.lead().end(), count));
        let mut window = Window { whole: vec![0.0; count], cleaned: vec![0.0; count] };
        for index in 0..self.sources.len() {
            self.sources[index].cleaned.clear();
            if self.sources[index].wave.readable(t_s, FIRST_WINDOW_S).is_err() {
                continue;
            }
            let whole = self.scaled(&self.sources[index].wave, count);
            let cleaned = columns.as_ref().map_or_else(|| whole.clone(), |columns| unexplained(&whole, columns));
            let source = &mut self.sources[index];
            let scale = mean_square(last_seconds(&cleaned, SHARE_WINDOW_S)).max(1e-10).sqrt().recip();
            for (mix, part) in [(&mut window.whole, &whole), (&mut window.cleaned, &cleaned)] {
                mix.iter_mut().zip(part).for_each(|(mix, part)| *mix += source.weight() * scale * part);
            }
            source.cleaned.extend(last_seconds(&cleaned, SHARE_WINDOW_S).iter().map(|value| scale * value));
        }
        window
    }

    /// Learns from the last window how much of a pulse at `bpm` each channel carries.
    pub(super) fn weigh(&mut self, bpm: f32) {
        if self.sources.len() < 2 {
            return;
        }
        let turn = Complex32::cis(std::f32::consts::TAU * bpm / 60.0 / WINDOW_HZ as f32);
        let tone = |source: &Source| {
            let sum = source.cleaned.iter().fold(Complex32::ZERO, |sum, value| sum * turn + value);
            sum * std::f32::consts::SQRT_2 / source.cleaned.len().max(1) as f32
        };
        let mix: Complex32 = self.sources.iter().map(|source| tone(source) * source.weight()).sum();
        for source in self.sources.iter_mut().filter(|source| !source.cleaned.is_empty()) {
            let share = (tone(source) * mix.conj()).re / (mix.norm() + 1e-9);
            source.share += SHARE_RENEWAL * (share - source.share);
        }
    }
}
