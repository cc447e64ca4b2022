//! A night as another sleeper or another sensor might have given it.

use fastrand::Rng;
use std::f32::consts::TAU;
use tactus_analysis::Beat;
use tactus_analysis::sleep::Stage;
use tactus_analysis::sleep::fitting::Epoch;
use tactus_fit::unit_noise;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flaw {
    /// Only the heart differs.
    None,
    Jittered,
    Averaged,
    Apnoea,
    Gaps,
}

pub(crate) const FLAWS: [Flaw; 5] = [Flaw::None, Flaw::Jittered, Flaw::Averaged, Flaw::Apnoea, Flaw::Gaps];

pub(crate) fn between(rng: &mut Rng, low: f32, high: f32) -> f32 {
    low + (high - low) * rng.f32()
}

/// A heart that is faster or slower, varies less as an older one does or more, and drifts; and a sensor with a flaw.
pub(crate) fn varied(epochs: &[Epoch], labels: &[Option<Stage>], flaw: Flaw, rng: &mut Rng) -> Vec<Epoch> {
    let rates = || epochs.iter().filter_map(|epoch| epoch.heart_bpm).map(f32::ln);
    let usual = rates().sum::<f32>() / rates().count() as f32;
    let [faster, slow_gain, fast_gain, count_gain] =
        [[-0.1, 0.25], [-0.6, 0.4], [-0.6, 0.4], [-0.7, 0.7]].map(|[low, high]| between(rng, low, high).exp());
    let (drift, drift_epochs, phase) = (between(rng, 0.0, 0.04), between(rng, 40.0, 300.0), TAU * rng.f32());
    let (jitter, kept, swing) = (between(rng, 0.004, 0.02), between(rng, 0.2, 0.6), between(rng, 0.015, 0.05));
    let (mut slow, mut shown, mut cycle, mut has_apnoea, mut gap_left) = (0.0, 0.0, 0.0, false, 0usize);
    let mut varied = epochs.to_vec();
    for (at, epoch) in varied.iter_mut().enumerate() {
        epoch.counts = epoch.counts.map(|counts| counts * count_gain);
        let Some(own) = epoch.heart_bpm.map(|bpm| bpm.ln() - usual) else { continue };
        slow += 0.1 * (own - slow);
        let rate = slow_gain * slow + fast_gain * (own - slow) + drift * (at as f32 / drift_epochs + phase).sin();
        has_apnoea ^= rng.u8(..80) == 0;
        cycle += between(rng, 2.0, 4.0);
        let is_prone = matches!(labels.get(at), Some(Some(Stage::Light | Stage::Rem)));
        shown = match flaw {
            Flaw::Jittered => rate + jitter * unit_noise(rng),
            Flaw::Averaged => kept * shown + (1.0 - kept) * rate,
            Flaw::Apnoea if has_apnoea && is_prone => rate + swing * cycle.sin(),
            _ => rate,
        };
        epoch.heart_bpm = Some(faster * (usual + shown).exp());
        gap_left = if flaw == Flaw::Gaps && rng.u8(..60) == 0 { rng.usize(1..20) } else { gap_left.saturating_sub(1) };
        if gap_left > 0 {
            *epoch = Epoch::default();
        }
    }
    varied
}

/// Beats with some missed, some early, and all a little mistimed.
pub(crate) fn flawed_beats(beats: &[Beat], rng: &mut Rng) -> Vec<Beat> {
    let (missed, early, jitter_s) = (between(rng, 0.0, 0.02), between(rng, 0.0, 0.04), between(rng, 0.0, 0.005));
    let flawed = |pair: &[Beat]| {
        let sooner_s = if rng.f32() < early && pair[1].joined { 0.3 * (pair[1].t_s - pair[0].t_s) } else { 0.0 };
        let t_s = pair[1].t_s - sooner_s + f64::from(jitter_s * unit_noise(rng));
        (rng.f32() >= missed).then_some(Beat { t_s, ..pair[1] })
    };
    beats.windows(2).filter_map(flawed).collect()
}

/// Beats whose intervals, and so whose cycles too, last `stretch` times as long, and vary `gain` times as much.
pub(crate) fn other_heart(beats: &[Beat], stretch: f64, gain: f64) -> Vec<Beat> {
    let mut usual_s = 0.9;
    let moved = |pair: &[Beat]| {
        usual_s += 0.01 * ((pair[1].t_s - pair[0].t_s).min(2.0) - usual_s);
        (pair[1], usual_s)
    };
    // Each beat's lead over a steady clock is scaled, and the clock is pulled along so that minutes keep their labels.
    let (mut steady_s, mut other) = (beats.first().map_or(0.0, |beat| beat.t_s), Vec::<Beat>::new());
    for (beat, usual_s) in beats.windows(2).map(moved) {
        steady_s += usual_s;
        steady_s += if beat.joined { 0.02 } else { 1.0 } * (beat.t_s - steady_s);
        let t_s = stretch * (steady_s + gain * (beat.t_s - steady_s));
        other.extend(other.last().is_none_or(|last| t_s > last.t_s).then_some(Beat { t_s, ..beat }));
    }
    other
}
