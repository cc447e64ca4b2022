//! Breathing rate from the way that breathing modulates the heartbeat.

mod modulation;

use crate::Beat;
use crate::dsp::{Fourier, moving_mean, vertex_offset};
use modulation::{Modulation, RATE_HZ};
use tactus_record::{Reading, Reason};

const FFT_SIZE: usize = 256;
const STEP_PER_MIN: f32 = 60.0 * RATE_HZ as f32 / FFT_SIZE as f32;
/// From 4 to 45 breaths a minute.
const BINS: std::ops::Range<usize> = 9..97;
const UPDATE_EVERY_S: f64 = 4.0;
/// What is left of the averaged spectrum after each update.
const MEMORY: f32 = 0.88;
/// A peak is the power within this many bins, about 2 breaths a minute, of its top.
const PEAK_REACH: usize = 4;
/// Below this bin, 9 a minute, the blood vessels have rhythms of their own. Only breathing concentrates
/// this much of the power in one peak there and its harmonics.
const SLOW_BIN: usize = 19;
const NEEDED_SLOW_SHARE: f32 = 0.7;
const NEEDED_HARMONIC_SHARE: f32 = 0.3;
/// A peak at half the rate is the breath's own when it has this share of the faster one's power, and is this many times
/// the dip between them.
const FUNDAMENTAL_SHARE: f32 = 0.2;
const FUNDAMENTAL_OVER_DIP: f32 = 2.0;
/// The peak's least share of the power, with one, two and three kinds of modulation to go on.
const NEEDED_SHARE: [f32; 3] = [0.32, 0.26, 0.2];
/// The peak's least share of the size's own power: twice what chance would give it.
const NEEDED_SIZE_SHARE: f32 = 0.2;

/// Adds up the spectra of the beats' timing, size and baseline, each weighted by how sharp it is.
pub struct BeatBreathing {
    interval: Modulation,
    amplitude: Modulation,
    level: Modulation,
    last: Option<Beat>,
    usual_interval_s: Option<f64>,
    fourier: Fourier,
    /// From bin zero.
    average: Vec<f32>,
    /// The same for the timing alone, the size alone, and the baseline alone.
    timing_average: Vec<f32>,
    size_average: Vec<f32>,
    level_average: Vec<f32>,
    /// How many spectra it holds, counting each by what is left of it.
    spectra: f32,
    due_s: f64,
    per_min: Reading<f32>,
}

impl Default for BeatBreathing {
    fn default() -> Self {
        Self {
            interval: Modulation::default(),
            amplitude: Modulation::default(),
            level: Modulation::default(),
            last: None,
            usual_interval_s: None,
            fourier: Fourier::new(FFT_SIZE),
            average: vec![0.0; FFT_SIZE / 2],
            timing_average: vec![0.0; FFT_SIZE / 2],
            size_average: vec![0.0; FFT_SIZE / 2],
            level_average: vec![0.0; FFT_SIZE / 2],
            spectra: 0.0,
            due_s: f64::NEG_INFINITY,
            per_min: Err(Reason::NoData),
        }
    }
}

impl BeatBreathing {
    /// Call at each whole second with the beats that became final in it. Gives breaths per minute.
    pub fn second(&mut self, t_s: f64, beats: &[Beat]) -> Reading<f32> {
        beats.iter().for_each(|beat| self.push(beat, None));
        if t_s >= self.due_s {
            self.due_s = t_s + UPDATE_EVERY_S;
            self.per_min = self.update(t_s);
        }
        self.per_min
    }

    /// `level` is the signal's baseline at the beat, in the unit of its amplitude.
    pub(crate) fn push(&mut self, beat: &Beat, level: Option<f64>) {
        let Some(previous) = self.last.replace(*beat).filter(|previous| beat.joined && beat.t_s > previous.t_s) else {
            return;
        };
        let interval_s = (beat.t_s - previous.t_s).min(3.0);
        let usual_s = self.usual_interval_s.get_or_insert(interval_s);
        *usual_s += 0.2 * (interval_s - *usual_s);
        if !beat.typical {
            return;
        }
        if previous.typical && (interval_s / *usual_s - 1.0).abs() < 0.25 {
            self.interval.push(beat.t_s, interval_s, 0.002 * interval_s);
        }
        let amplitude = f64::from(beat.amplitude.abs());
        if amplitude > 0.0 {
            self.amplitude.push(beat.t_s, amplitude, 0.005 * amplitude);
            level.into_iter().for_each(|level| self.level.push(beat.t_s, level, 0.005 * amplitude));
        }
    }

    fn update(&mut self, t_s: f64) -> Reading<f32> {
        let memory = if self.spectra < 0.1 { 0.0 } else { MEMORY };
        for average in [&mut self.average, &mut self.timing_average, &mut self.size_average, &mut self.level_average] {
            average.iter_mut().for_each(|power| *power *= memory);
        }
        self.spectra *= memory;
        let modulations = [&mut self.level, &mut self.amplitude, &mut self.interval];
        let spectra = modulations.map(|one| one.power(t_s, &mut self.fourier).map(|power| (shares(&power), one.depth)));
        let [level, size, timing] = &spectra;
        let sources = spectra.iter().flatten().count();
        if let (Err(reason), 0) = (timing, sources) {
            return Err(*reason);
        }
        // A pulse wave's baseline follows breathing far more faithfully than its size or timing does.
        for (spectrum, trust) in spectra.iter().zip([4.0, 1.0, 1.0]) {
            spectrum.iter().for_each(|(shares, _)| add(&mut self.average, shares, trust));
        }
        timing.iter().for_each(|(shares, _)| add(&mut self.timing_average, shares, 1.0));
        size.iter().for_each(|(shares, _)| add(&mut self.size_average, shares, 1.0));
        level.iter().for_each(|(shares, _)| add(&mut self.level_average, shares, 1.0));
        self.spectra += 1.0;
        // Perfectly steady beats fall on the samples in a repeating pattern, which ripples their size a little.
        let needed_depth = if level.is_err() && timing.is_err() { 14.0 } else { 3.0 };
        if spectra.iter().flatten().any(|&(_, depth)| depth > needed_depth) {
            self.read(sources, level.is_err() && size.is_ok())
        } else {
            Err(Reason::WeakSignal)
        }
    }

    /// `size_must_agree` when there is a size, and no baseline to outweigh the timing.
    fn read(&self, sources: usize, size_must_agree: bool) -> Reading<f32> {
        let power = &self.average;
        let mut top = peak(power, BINS.start);
        if top < SLOW_BIN && !self.is_slow_breathing(top) {
            top = Some(peak(power, SLOW_BIN)).filter(|&bin| bin > SLOW_BIN).ok_or(Reason::Unsure)?;
        }
        let mut share = share_around(power, top);
        let mut place = exact(power, top);
        if let Some((slower, times)) = self.fundamental(place) {
            // Either this is slow breathing or the vessels happen to keep time with a quicker one.
            if slower < SLOW_BIN && !self.is_slow_breathing(slower) {
                return Err(Reason::Unsure);
            }
            (top, place, share) = (slower, place / times, share + share_around(power, slower));
        }
        if size_must_agree && !self.size_agrees(top) {
            return Err(Reason::Unsure);
        }

        // Chance peaks are larger when few spectra are averaged, and when slow beats leave a narrow band.
        let heart_bpm = 60.0 / self.usual_interval_s.unwrap_or(1.0) as f32;
        let needed_share =
            (NEEDED_SHARE[sources - 1] + 0.15 / self.spectra) * (90.0 / heart_bpm.clamp(40.0, 90.0)).sqrt();
        if share >= needed_share { Ok(place * STEP_PER_MIN) } else { Err(Reason::Unsure) }
    }

    /// The bin of a rate that `place` is two or three times, and which of the two. A slow breath is a quick rise and a long
    /// pause, whose harmonics can be the tallest peaks; but the baseline then still has a peak at the breath's own rate.
    fn fundamental(&self, place: f32) -> Option<(usize, f32)> {
        let has_level = self.level_average.iter().any(|&power| power > 1e-6);
        let power = if has_level { &self.level_average } else { &self.average };
        [3.0, 2.0].into_iter().find_map(|times| {
            let near = Some((place / times).round() as usize).filter(|&bin| bin > BINS.start)?;
            let bin = (near - 1..=near + 1).find(|&bin| power[bin] >= power[bin - 1].max(power[bin + 1]))?;
            let dip = power[bin..2 * bin].iter().copied().fold(f32::MAX, f32::min);
            let is_tall = |bin: usize| power[bin] > FUNDAMENTAL_SHARE * power[place.round() as usize];
            let is_distinct = is_tall(bin) && power[bin] > FUNDAMENTAL_OVER_DIP * dip;
            let is_whole = times == 2.0 || is_tall(2 * bin);
            (is_distinct && is_whole && (exact(power, bin) - place / times).abs() < 1.5).then_some((bin, times))
        })
    }

    /// Deep, deliberate breathing fills the beats' timing. A ventilator's hardly moves that, but it and its harmonics fill
    /// both the baseline and the size. The vessels' own rhythms are too smooth to have such harmonics.
    fn is_slow_breathing(&self, bin: usize) -> bool {
        let fills = |power: &[f32]| {
            let share = |times: f32| share_around(power, (times * exact(&self.average, bin)).round() as usize);
            let harmonics = share(2.0) + share(3.0) + share(4.0);
            share(1.0) + harmonics >= NEEDED_SLOW_SHARE && harmonics >= NEEDED_HARMONIC_SHARE
        };
        share_around(&self.timing_average, bin) >= NEEDED_SLOW_SHARE
            || fills(&self.level_average) && fills(&self.size_average)
    }

    /// A recorder's uneven speed ripples the beats' timing just as breathing does, but hardly their size.
    fn size_agrees(&self, top: usize) -> bool {
        let size = &self.size_average;
        let tallest = BINS.max_by(|&a, &b| size[a].total_cmp(&size[b])).unwrap_or(0);
        tallest.abs_diff(top) <= PEAK_REACH && share_around(size, top) >= NEEDED_SIZE_SHARE
    }
}

/// Each bin's share of the power in the band, slightly smoothed.
fn shares(power: &[f32]) -> Vec<f32> {
    let total = power[BINS].iter().sum::<f32>().max(f32::MIN_POSITIVE);
    let mut shares = vec![0.0; power.len()];
    BINS.for_each(|bin| shares[bin] = power[bin] / total);
    moving_mean(&shares, 2)
}

/// Weights a spectrum by how sharp it is.
fn add(average: &mut [f32], shares: &[f32], trust: f32) {
    let weight = trust * shares.iter().copied().fold(0.0, f32::max);
    average.iter_mut().zip(shares).for_each(|(power, share)| *power += weight * share);
}

/// Breathing is no sine, so a peak at twice a rate speaks for that rate too.
fn peak(power: &[f32], first_bin: usize) -> usize {
    let score = |bin: usize| power[bin] + power.get(2 * bin).map_or(0.0, |double| double.min(power[bin]));
    let best = (first_bin..BINS.end).max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(first_bin);
    (best - 1..=best + 1).max_by(|&a, &b| power[a].total_cmp(&power[b])).unwrap_or(best)
}

/// The top of the peak at `bin`, between bins.
fn exact(power: &[f32], bin: usize) -> f32 {
    bin as f32 + vertex_offset(power[bin - 1], power[bin], power[bin + 1])
}

fn share_around(power: &[f32], bin: usize) -> f32 {
    power[bin - PEAK_REACH..=bin + PEAK_REACH].iter().sum::<f32>() / power.iter().sum::<f32>().max(f32::MIN_POSITIVE)
}
