//! The published live method, to measure ours against: two Wiener filters and a phase vocoder (Temko 2017).
//!
//! It is written from the method's description, and has not been checked against the author's own results.
//! It cannot leave a wrong start, so it is given the true rate to start from.

use crate::recordings::Recording;
use std::collections::VecDeque;
use std::f32::consts::TAU;

const RATE_HZ: usize = 25;
const WINDOW: usize = 8 * RATE_HZ;
const HOP_S: usize = 2;
/// The filters average this many windows.
const MEMORY: usize = 15;
/// The published band is 60 to 180 bpm. This one is wider, since the recordings here leave that.
const LOWEST_BPM: f32 = 50.0;
const STEP_BPM: f32 = 1.5;
const BINS: usize = 100;

type Spectrum = Vec<(f32, f32)>;

/// Entry `n` is for `n + 1` seconds. It always gives a rate.
pub(crate) fn rates(recording: &Recording) -> Vec<Option<f32>> {
    let lights: Vec<_> = recording.lights.iter().map(|light| banded(recording, |index| light[index])).collect();
    let axes: Vec<_> =
        (0..3).map(|axis| banded(recording, |at| recording.mg.get(at).map_or(0.0, |mg| mg[axis]))).collect();
    let turn = |index: usize| (TAU * bpm(index / WINDOW) / 60.0 * (index % WINDOW) as f32 / RATE_HZ as f32).sin_cos();
    let turns: Vec<_> = (0..BINS * WINDOW).map(turn).collect();
    let (mut seen, mut kept, mut found) = (VecDeque::new(), VecDeque::new(), Vec::<f32>::new());
    let (mut last, mut rates) = (None::<Spectrum>, vec![None; recording.labels.len()]);
    for t_s in (8..=lights[0].len() / RATE_HZ).step_by(HOP_S) {
        let window = |wave: &Vec<f32>| scaled(&wave[t_s * RATE_HZ - WINDOW..t_s * RATE_HZ], deviation);
        let spectrum = spectrum(&mean(&lights.iter().map(window).collect::<VecDeque<_>>()), &turns);
        let light = sizes(&spectrum);
        let noise =
            mean(&axes.iter().map(|axis| scaled(&sizes(&self::spectrum(&window(axis), &turns)), tallest)).collect());

        remember(&mut seen, light.clone());
        let usual = scaled(&mean(&seen), tallest);
        let first: Vec<f32> = (0..BINS).map(|bin| light[bin] * (1.0 - noise[bin] / usual[bin]).max(-1.0)).collect();
        remember(&mut kept, light.clone());
        let clean = scaled(&mean(&kept), tallest);
        let second: Vec<f32> = (0..BINS).map(|bin| light[bin] * clean[bin] / (clean[bin] + noise[bin])).collect();
        kept.back_mut().into_iter().for_each(|newest| newest.clone_from(&second));
        let filtered = mean(&[first, second].iter().map(|one| scaled(one, deviation)).collect());

        let largest_step = found.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
        let reach = if found.len() > MEMORY { largest_step + 5.0 } else { 25.0 };
        let from = found.last().copied().or_else(|| (8..30).find_map(|t_s| recording.bpm_at(t_s.into())));
        let near = (0..BINS).filter(|&bin| from.is_none_or(|last| (bpm(bin) - last).abs() <= reach));
        let top = near.max_by(|&a, &b| filtered[a].total_cmp(&filtered[b])).unwrap_or(0);
        let around = top.saturating_sub(1)..BINS.min(top + 2);
        let exact = |bin: usize| last.as_ref().map_or(bpm(bin), |last| vocoded(bin, last[bin], spectrum[bin]));
        let mut rate = around.clone().map(exact).sum::<f32>() / around.len() as f32;
        if let Some(recent @ [.., newest]) = found.last_chunk::<6>().filter(|recent| (rate - recent[5]).abs() > 5.0) {
            let slope = recent.iter().zip(0..).map(|(rate, at)| rate * (at as f32 - 2.5)).sum::<f32>() / 17.5;
            rate = 0.8 * rate + 0.2 * (newest + slope);
        }
        found.push(rate);
        rates.iter_mut().skip(t_s - 1).take(HOP_S).for_each(|shown| *shown = Some(rate));
        last = Some(spectrum);
    }
    rates
}

fn bpm(bin: usize) -> f32 {
    LOWEST_BPM + STEP_BPM * bin as f32
}

/// The rate nearest the bin's own that explains how far its phase turned in a hop.
fn vocoded(bin: usize, before: (f32, f32), now: (f32, f32)) -> f32 {
    let turns = (now.1.atan2(now.0) - before.1.atan2(before.0)) / TAU;
    let bpm_a_turn = 60.0 / HOP_S as f32;
    bpm_a_turn * (turns + (bpm(bin) / bpm_a_turn - turns).round())
}

/// On an even grid, from about 0.4 to 4 Hz.
fn banded(recording: &Recording, value: impl Fn(usize) -> f32) -> Vec<f32> {
    let (mut next, mut lows, mut highs) = (0, [0.0; 2], [0.0; 2]);
    let sample = |index: usize| {
        while next + 1 < recording.times_s.len() && recording.times_s[next] < index as f64 / RATE_HZ as f64 - 0.01 {
            next += 1;
        }
        let mut level = value(next) - value(0);
        for (low, high) in lows.iter_mut().zip(&mut highs) {
            *low += 0.7 * (level - *low);
            *high += 0.1 * (*low - *high);
            level = *low - *high;
        }
        level
    };
    (0..recording.labels.len() * RATE_HZ).map(sample).collect()
}

fn spectrum(wave: &[f32], turns: &[(f32, f32)]) -> Spectrum {
    let add = |(real, imaginary), (value, (sine, cosine)): (&f32, &(f32, f32))| {
        (real + value * cosine, imaginary - value * sine)
    };
    turns.chunks(WINDOW).map(|turns| wave.iter().zip(turns).fold((0.0, 0.0), add)).collect()
}

fn sizes(spectrum: &Spectrum) -> Vec<f32> {
    spectrum.iter().map(|(real, imaginary)| real.hypot(*imaginary) + 1e-9).collect()
}

fn remember(spectra: &mut VecDeque<Vec<f32>>, newest: Vec<f32>) {
    spectra.drain(..spectra.len().saturating_sub(MEMORY));
    spectra.push_back(newest);
}

fn mean(rows: &VecDeque<Vec<f32>>) -> Vec<f32> {
    (0..rows[0].len()).map(|at| rows.iter().map(|row| row[at]).sum::<f32>() / rows.len() as f32).collect()
}

fn scaled(values: &[f32], measure: fn(&[f32]) -> f32) -> Vec<f32> {
    let size = measure(values).max(1e-6);
    values.iter().map(|value| value / size).collect()
}

fn tallest(values: &[f32]) -> f32 {
    values.iter().copied().fold(0.0, f32::max)
}

fn deviation(values: &[f32]) -> f32 {
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f32>() / values.len() as f32).sqrt()
}
