//! Short labelled stretches of ECG, each altered at random so that few people stand for many.

use crate::chance::Chance;
use crate::material::Material;
use crate::recordings::Recording;
use crate::simulate::{add_pacing, simulated};
use crate::splice::spliced;
use fastrand::Rng;
use std::f64::consts::TAU;
use std::ops::Range;
use tactus_analysis::ecg::EcgAnalyser;
use tactus_analysis::holter::fitting::{Reader, TypeNet, Workings};
use tactus_record::{Channel, ChannelId, Chunk, DeviceId, Signal, Timing};

pub(crate) struct Clip {
    pub(crate) rate_hz: f64,
    pub(crate) samples: Vec<f64>,
    pub(crate) beats_s: Vec<f64>,
    /// A letter for each beat, where they are known.
    pub(crate) types: Vec<u8>,
    /// The labels lie on the tips of the beats, and not just somewhere within them.
    pub(crate) is_exact: bool,
    /// When the electrodes were off.
    pub(crate) lifted_s: Range<f64>,
}

impl Clip {
    pub(crate) fn silent(rate_hz: f64, duration_s: f64) -> Self {
        let samples = vec![0.0; (duration_s * rate_hz) as usize];
        Self { rate_hz, samples, beats_s: Vec::new(), types: Vec::new(), is_exact: true, lifted_s: 0.0..0.0 }
    }

    /// One for the beat detector to learn from.
    pub(crate) fn random(material: &Material, rng: &mut Rng) -> Self {
        const WHAM_HZ: f64 = 1.0 / 0.018;
        let rate_hz =
            [50.0, WHAM_HZ, WHAM_HZ, 130.0, 130.0, 200.0, 200.0, 250.0, 250.0, 250.0, 360.0, 360.0][rng.usize(..12)];
        let duration_s = rng.between(12.0, 50.0);
        let cut = |origins: &[&str], rng: &mut Rng| Self::cut(material.any(origins, rng), rate_hz, duration_s, rng);
        let (mut clip, noise_share) = match rng.u32(..100) {
            0..33 => (cut(&["ecg-arrhythmia"], rng), 1.0),
            33..40 => (cut(&["qtdb", "cpsc2021"], rng), 1.0),
            40..44 => (cut(&["ecg-danger"], rng), 0.7),
            44..46 => (cut(&["cpsc2021"], rng), 0.3),
            46..64 => (cut(&["tele"], rng), 0.3),
            64..68 if rate_hz > 100.0 => (cut(&["cinc2014"], rng), 0.3),
            68..77 => (cut(&["ecg-exercise"], rng), 0.3),
            77..82 => (spliced(material, rate_hz, duration_s, rng), 0.7),
            _ => (simulated(rate_hz, duration_s, rng), 0.6),
        };
        clip.reshape(rng);
        let size = clip.beat_size();
        clip.add_noise(material, size, noise_share, rng);
        if rng.chance(0.04) {
            let (gain, from) = (rng.scale(0.05, 20.0), rng.usize(..clip.samples.len()));
            clip.samples[from..].iter_mut().for_each(|sample| *sample *= gain);
        }
        if rng.chance(0.17) {
            clip.lift(size, material, rng);
        }
        if rate_hz > 100.0 && rng.chance(0.12) {
            add_pacing(&mut clip, size, rng);
        }
        if rate_hz > 125.0 && rng.chance(0.1) {
            let (height, step) = (size * rng.scale(0.03, 3.0), TAU * if rng.bool() { 50.0 } else { 60.0 } / rate_hz);
            clip.samples.iter_mut().enumerate().for_each(|(at, sample)| *sample += height * (step * at as f64).sin());
        }
        clip
    }

    /// `size` is that of the beats, and `share` scales the chance of each kind of noise.
    pub(crate) fn add_noise(&mut self, material: &Material, size: f64, share: f64, rng: &mut Rng) {
        if rng.chance(0.34 * share) {
            self.add(&self.recorded_noise(material, rng), size * rng.between(0.06, 0.45), rng);
        }
        if rng.chance(0.25 * share) {
            self.add(&self.coloured_noise(rng), size * rng.scale(0.03, 0.28), rng);
        }
        if rng.chance(0.1 * share) {
            // Muscle noise, which can be as large as a wide beat and still leave it plain to see.
            let hiss: Vec<f64> = self.samples.iter().map(|_| rng.bell()).collect();
            let muscle = smoothed(&hiss, rng.scale(20.0, 80.0) / self.rate_hz);
            self.add(&muscle, size * rng.scale(0.08, 0.35), rng);
        }
        if rng.chance(0.12 * share) {
            self.add_pops(size, rng);
        }
    }

    fn recorded_noise(&self, material: &Material, rng: &mut Rng) -> Vec<f64> {
        let source = &material.noises[rng.usize(..material.noises.len())];
        let mut noise = Self::cut(source, self.rate_hz, self.duration_s(), rng).samples;
        if rng.bool() {
            noise.reverse();
        }
        noise.resize(self.samples.len(), 0.0);
        noise
    }

    pub(crate) fn duration_s(&self) -> f64 {
        self.samples.len() as f64 / self.rate_hz
    }

    /// Finds its beats with the shipped detector, and types them with `net` or else the shipped network.
    pub(crate) fn read(&self, net: Option<TypeNet>, with_average: bool) -> Workings {
        let values: Vec<f32> = self.samples.iter().map(|&sample| sample as f32).collect();
        let beats = EcgAnalyser::new(self.rate_hz, None, Default::default()).play(self.rate_hz, &values).0;
        let channel = Channel::new(ChannelId(0), DeviceId(0), Signal::Ecg);
        let timing = Timing::Even { start_s: 0.0, period_s: 1.0 / self.rate_hz };
        let mut reader = net.map_or_else(Reader::default, Reader::for_fitting);
        reader.push_samples(&channel, &Chunk { channel: channel.id, timing, width: 1, raw: self.samples.clone() });
        reader.push_beats(&beats);
        reader.into_workings(with_average)
    }

    /// The first lead of a recording. At another rate than its own, it is first smoothed as a wearable would.
    pub(crate) fn whole(source: &Recording, rate_hz: f64) -> Self {
        let mut smooth = source.clone();
        let reach = (0.5 * source.rate_hz / rate_hz) as usize;
        for (at, value) in smooth.leads[0].iter_mut().enumerate().skip(reach) {
            let around = &source.leads[0][at - reach..source.leads[0].len().min(at + reach + 1)];
            *value = around.iter().sum::<f32>() / around.len() as f32;
        }
        Self::of(&smooth, 0.0..source.duration_s() - 0.01, rate_hz, 1.0, 0.0)
    }

    pub(crate) fn indices(&self, from_s: f64, to_s: f64) -> Range<usize> {
        let index = |t_s: f64| ((t_s * self.rate_hz).ceil() as usize).min(self.samples.len());
        index(from_s)..index(to_s)
    }

    /// A stretch of one recording, perhaps faster or slower and along another axis. It is shorter if it must be.
    pub(crate) fn cut(source: &Recording, rate_hz: f64, duration_s: f64, rng: &mut Rng) -> Self {
        let speed = if rng.chance(0.6) { rng.scale(0.75, 1.4) } else { 1.0 };
        let mut spans = source.labelled_s();
        spans.retain(|span| span.end - span.start > 4.0);
        let mut left_s = rng.f64() * spans.iter().map(|span| span.end - span.start).sum::<f64>();
        let is_drawn = |span: &Range<f64>| {
            left_s -= span.end - span.start;
            left_s <= 0.0
        };
        let Some(span) = spans.into_iter().find(is_drawn) else { return Self::silent(rate_hz, 4.0) };
        let length_s = (duration_s * speed).min(span.end - span.start - 0.1);
        let start_s = rng.between(span.start, span.end - length_s - 0.1);
        let angle = if source.leads.len() > 1 && rng.chance(0.5) { rng.between(-1.5, 1.5) } else { 0.0 };
        Self::of(source, start_s..start_s + length_s, rate_hz, speed, angle)
    }

    /// Sampled without a filter. `angle` turns the axis from the first lead towards the second.
    pub(crate) fn of(source: &Recording, span_s: Range<f64>, rate_hz: f64, speed: f64, angle: f64) -> Self {
        let (start_s, duration_s) = (span_s.start, (span_s.end - span_s.start) / speed);
        let mut clip = Self::silent(rate_hz, duration_s);
        for (lead, weight) in source.leads.iter().zip([angle.cos(), angle.sin()]).filter(|(_, weight)| *weight != 0.0) {
            let (start, step) = (start_s * source.rate_hz, speed * source.rate_hz / rate_hz);
            for (index, sample) in clip.samples.iter_mut().enumerate() {
                let place = start + step * index as f64;
                let (before, after) = (f64::from(lead[place as usize]), f64::from(lead[place as usize + 1]));
                *sample += weight * (before + (after - before) * (place - place as usize as f64));
            }
        }
        clip.is_exact = !matches!(source.origin(), "qtdb" | "cinc2014" | "ecg-danger");
        let times_s = source.beats_s.iter().map(|t_s| (t_s - start_s) / speed);
        let beats = times_s.zip(source.types.bytes().chain(std::iter::repeat(b'?')));
        (clip.beats_s, clip.types) = beats.filter(|(t_s, _)| (-1.0..duration_s + 1.0).contains(t_s)).unzip();
        clip
    }

    /// Other amplifiers and other bodies: more or less of the slow waves, and a size that comes and goes.
    pub(crate) fn reshape(&mut self, rng: &mut Rng) {
        let first = self.samples[0];
        self.samples.iter_mut().for_each(|sample| *sample -= first);
        if rng.chance(0.3) {
            let (corner_hz, gain) = (rng.scale(0.5, 6.0), if rng.chance(0.5) { -1.0 } else { rng.between(0.0, 2.0) });
            let slow = smoothed(&self.samples, corner_hz / self.rate_hz);
            self.samples.iter_mut().zip(slow).for_each(|(sample, slow)| *sample += gain * slow);
        }
        if rng.chance(0.15) {
            let (depth, step) = (rng.between(0.1, 0.5), TAU * rng.scale(0.05, 0.4) / self.rate_hz);
            self.samples
                .iter_mut()
                .enumerate()
                .for_each(|(index, sample)| *sample *= 1.0 + depth * (step * index as f64).sin());
        }
    }

    /// The median height of the QRS complexes.
    pub(crate) fn beat_size(&self) -> f64 {
        let height = |&t_s: &f64| {
            let around = self.samples[self.indices(t_s - 0.06, t_s + 0.06)].iter().copied();
            Some(around.clone().reduce(f64::max)? - around.reduce(f64::min)?)
        };
        let mut heights: Vec<f64> = self.beats_s.iter().filter_map(height).collect();
        heights.sort_by(f64::total_cmp);
        heights.get(heights.len() / 2).copied().unwrap_or(1.0)
    }

    /// Adds noise throughout, or in bursts.
    fn add(&mut self, noise: &[f64], size: f64, rng: &mut Rng) {
        let (size, in_bursts) = (size * rng.sign(), rng.chance(0.4));
        let (mut gate, mut wanted, mut until) = (f64::from(!in_bursts), 1.0, 0);
        for (index, (sample, noise)) in self.samples.iter_mut().zip(noise).enumerate() {
            if in_bursts && index >= until {
                wanted = if rng.chance(0.35) { rng.between(0.7, 1.8) } else { 0.05 };
                until = index + (rng.scale(0.3, 6.0) * self.rate_hz) as usize;
            }
            gate += (wanted - gate) * 15.0 / self.rate_hz;
            *sample += size * gate * noise;
        }
    }

    /// Anything from drift to muscle noise to the ringing of footfalls, with unit variance.
    pub(crate) fn coloured_noise(&self, rng: &mut Rng) -> Vec<f64> {
        let mut noise: Vec<f64> = self.samples.iter().map(|_| rng.bell()).collect();
        if rng.chance(0.3) {
            noise = smoothed(&noise, rng.scale(0.1, 30.0) / self.rate_hz);
        } else if rng.chance(0.8) {
            let centre = if rng.chance(0.5) { rng.scale(2.0, 20.0) } else { rng.scale(20.0, 60.0) } / self.rate_hz;
            let radius = (-TAU * centre * rng.scale(0.03, 0.6)).exp();
            let feedback = 2.0 * radius * (TAU * centre).cos();
            for index in 2..noise.len() {
                noise[index] += feedback * noise[index - 1] - radius * radius * noise[index - 2];
            }
        }
        let spread = (noise.iter().map(|value| value * value).sum::<f64>() / noise.len() as f64).sqrt();
        noise.into_iter().map(|value| value / spread).collect()
    }

    /// The sudden steps and spikes of a tugged electrode.
    fn add_pops(&mut self, size: f64, rng: &mut Rng) {
        for _ in 0..rng.usize(1..10) {
            let (start_s, fade_s) = (rng.between(0.0, self.duration_s()), rng.scale(0.004, 0.6));
            let (mut height, keep) = (size * rng.sign() * rng.scale(0.3, 4.0), (-1.0 / (fade_s * self.rate_hz)).exp());
            for index in self.indices(start_s, start_s + 6.0 * fade_s) {
                self.samples[index] += height;
                height *= keep;
            }
        }
    }

    /// Replaces a stretch, or all, by what an amplifier gives with nothing on its electrodes.
    fn lift(&mut self, size: f64, material: &Material, rng: &mut Rng) {
        let start_s = if rng.chance(0.3) { -1.0 } else { rng.between(2.0, self.duration_s()) };
        self.lifted_s = start_s..start_s + rng.between(3.0, 18.0);
        let hum_step = TAU * (if rng.chance(0.5) { 50.0 } else { 60.0 } + rng.between(-0.2, 0.2)) / self.rate_hz;
        let noise = match rng.u32(..10) {
            0 => vec![0.0; self.samples.len()],
            1 => (0..self.samples.len()).map(|index| (hum_step * index as f64).sin()).collect(),
            2 => {
                let steps = rng.between(0.3, 2.0);
                self.coloured_noise(rng).into_iter().map(|value| (steps * value).round()).collect()
            }
            3 => self.recorded_noise(material, rng),
            _ => self.coloured_noise(rng),
        };
        let (level, loudness) = (size * rng.sign() * rng.scale(0.02, 10.0), size * rng.scale(0.005, 3.0));
        for index in self.indices(self.lifted_s.start, self.lifted_s.end) {
            self.samples[index] = level + loudness * noise[index];
        }
        self.types.clear();
        self.beats_s.retain(|t_s| !(self.lifted_s.start - 0.02..self.lifted_s.end + 0.02).contains(t_s));
    }
}

/// A one-pole low-pass filter, with its corner in cycles for each sample.
fn smoothed(values: &[f64], corner: f64) -> Vec<f64> {
    let (pull, mut level) = (1.0 - (-TAU * corner).exp(), 0.0);
    let follow = |value: &f64| {
        level += pull * (value - level);
        level
    };
    values.iter().map(follow).collect()
}
