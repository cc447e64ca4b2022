//! One person's beats set to a made-up rhythm, with another's ventricular beats among them.
//!
//! Few recordings have many early beats, and a network would otherwise learn those few people.

use crate::chance::Chance;
use crate::clip::Clip;
use crate::material::Material;
use crate::simulate::Spike;
use fastrand::Rng;

pub(crate) const TYPED: [&str; 3] = ["ecg-arrhythmia", "qtdb", "cpsc2021"];
/// Of a usual beat, this much before it is taken, and what is more than `QRS_LEAD_S` before it is its P wave.
const LEAD_S: f64 = 0.27;
const QRS_LEAD_S: f64 = 0.07;

/// One beat, levelled so that it starts and ends at zero.
struct Piece {
    lead_s: f64,
    samples: Vec<f64>,
}

/// The beats of one type in a clip that stand clear of their neighbours, and the median interval after them.
fn pieces(clip: &Clip, letter: u8, lead_s: f64) -> (Vec<Piece>, f64) {
    let (mut pieces, mut intervals_s) = (Vec::new(), Vec::new());
    for (times_s, types) in clip.beats_s.windows(3).zip(clip.types.windows(3)) {
        let after_s = times_s[2] - times_s[1];
        let is_clear = after_s > 0.6 && (letter != b'N' || (types == b"NNN" && times_s[1] - times_s[0] > 0.6));
        if types[1] == letter && is_clear && times_s[0] > 0.0 && times_s[2] < clip.duration_s() {
            let samples = &clip.samples[clip.indices(times_s[1] - lead_s, times_s[1] + (after_s - 0.24).min(0.56))];
            let (first, last) = (samples[0], samples[samples.len() - 1]);
            let level = |at: usize| first + (last - first) * at as f64 / (samples.len() - 1) as f64;
            let samples = samples.iter().enumerate().map(|(at, sample)| sample - level(at)).collect();
            // Sampled at the clip's times, so the beat lies up to a sample off.
            let lead_s = times_s[1] - clip.indices(times_s[1] - lead_s, times_s[1]).start as f64 / clip.rate_hz;
            pieces.push(Piece { lead_s, samples });
            intervals_s.push(after_s);
        }
    }
    intervals_s.sort_by(f64::total_cmp);
    (pieces, intervals_s.get(intervals_s.len() / 2).copied().unwrap_or(0.8))
}

/// Ventricular beats from anyone, each in proportion to the usual beats around it, and the size of those.
fn borrowed(material: &Material, rate_hz: f64, rng: &mut Rng) -> (Vec<Piece>, f64) {
    let places = |types: &str| types.match_indices('V').map(|(at, _)| at).collect::<Vec<_>>();
    let sources: Vec<_> = material.of(&TYPED).into_iter().filter(|source| source.types.contains('V')).collect();
    loop {
        let source = sources[rng.usize(..sources.len())];
        let t_s = source.beats_s[rng.choice(places(&source.types)).unwrap_or(0)];
        let angle = if source.leads.len() > 1 && rng.chance(0.6) { rng.between(-1.5, 1.5) } else { 0.0 };
        let span_s = (t_s - 6.0).max(0.0)..(t_s + 6.0).min(source.duration_s() - 0.1);
        let clip = Clip::of(source, span_s, rate_hz, rng.scale(0.9, 1.15), angle);
        let found = pieces(&clip, b'V', 0.13).0;
        if !found.is_empty() {
            return (found, clip.beat_size());
        }
    }
}

pub(crate) fn spliced(material: &Material, rate_hz: f64, duration_s: f64, rng: &mut Rng) -> Clip {
    let own = Clip::cut(material.any(&TYPED, rng), rate_hz, 25.0, rng);
    let (usual, own_s) = pieces(&own, b'N', LEAD_S);
    if usual.len() < 8 {
        return spliced(material, rate_hz, duration_s, rng);
    }
    let size = own.beat_size();
    let (ventricular, their_size) = borrowed(material, rate_hz, rng);
    let ventricular_gain = size / their_size * rng.scale(0.6, 1.4) * if rng.chance(0.25) { -1.0 } else { 1.0 };
    // An early beat's P wave starts elsewhere in the atria, and so may have any height.
    let early_p = if rng.chance(0.25) { rng.between(0.7, 1.3) } else { rng.between(-1.0, 0.7) };
    let rhythm = Rhythm::random(own_s, rng);
    let spike = (rate_hz >= 200.0 && rng.chance(0.1))
        .then(|| (Spike::random(size * rng.scale(0.15, 2.0), rate_hz, rng), rng.between(0.05, 0.09)));

    // Every beat is wide in a heart that is always paced, and also where a bundle branch is blocked.
    let is_always_wide = rng.chance(if spike.is_some() { 0.7 } else { 0.05 });

    let mut clip = Clip { is_exact: false, ..Clip::silent(rate_hz, duration_s) };
    for (t_s, letter) in rhythm.beats(duration_s, rng) {
        let is_wide = letter == b'V' || is_always_wide;
        let (piece, gain, p_gain) = match letter {
            _ if is_wide => (&ventricular[rng.usize(..ventricular.len())], ventricular_gain, 1.0),
            b'S' => (&usual[rng.usize(..usual.len())], rng.scale(0.85, 1.1), early_p),
            _ => (&usual[rng.usize(..usual.len())], 1.0, if rhythm.is_fibrillation { 0.0 } else { 1.0 }),
        };
        let first = ((t_s - piece.lead_s) * rate_hz).round() as usize;
        let knee = (((piece.lead_s - QRS_LEAD_S) * rate_hz) as usize).max(1);
        for (at, (sample, value)) in clip.samples.iter_mut().skip(first).zip(&piece.samples).enumerate() {
            let ramp = piece.samples[knee] * at as f64 / knee as f64;
            *sample += gain * if at < knee { ramp + p_gain * (value - ramp) } else { *value };
        }
        let is_paced = is_wide && spike.is_some();
        if let Some((spike, ahead_s)) = spike.as_ref().filter(|_| is_paced) {
            spike.draw(&mut clip, t_s - ahead_s, rng);
        }
        clip.beats_s.push(first as f64 / rate_hz + piece.lead_s);
        clip.types.push(if is_paced {
            b'Q'
        } else if is_always_wide && letter == b'V' {
            b'S'
        } else {
            letter
        });
    }
    let (ripple, step) =
        (if rhythm.is_fibrillation { size * rng.scale(0.005, 0.05) } else { 0.0 }, rng.between(30.0, 50.0) / rate_hz);
    let (mut phase, hiss) = (0.0, size * rng.scale(0.002, 0.015));
    for sample in &mut clip.samples {
        phase += step * (1.0 + 2.0 * rng.bell());
        *sample += ripple * phase.sin() + hiss * rng.bell();
    }
    clip
}

struct Rhythm {
    usual_s: f64,
    is_fibrillation: bool,
    /// The share by which intervals vary with breathing, and at random.
    sway: f64,
    jitter: f64,
    /// For S and then V beats: the chance that one follows a usual beat, the chance that another follows it, and
    /// its interval as a share of the usual one.
    early: [[f64; 3]; 2],
    /// The chance that a beat is dropped, which leaves those after the pause on time.
    dropped: f64,
}

impl Rhythm {
    fn random(own_s: f64, rng: &mut Rng) -> Self {
        let mut early = |share: f64, latest: f64| {
            let chance = if rng.chance(share) { rng.scale(0.03, 1.0) } else { 0.0 };
            let again = if rng.chance(0.3) { rng.between(0.2, 0.88) } else { 0.0 };
            [if again > 0.5 { 0.25 * chance } else { chance }, again, rng.between(0.52, latest)]
        };
        let early = [early(0.5, 0.85), early(0.6, 0.95)];
        let (sway, jitter) = (rng.scale(0.005, 0.06), rng.scale(0.005, 0.025));
        let usual_s = own_s * rng.scale(0.9, 1.3);
        let plain = Self { usual_s, is_fibrillation: false, sway, jitter, early, dropped: 0.0 };
        let without_narrow = [[0.0; 3], early[1]];
        match rng.u32(..100) {
            0..20 => Self { is_fibrillation: true, jitter: rng.between(0.12, 0.3), early: without_narrow, ..plain },
            20..34 => {
                Self { sway: rng.between(0.06, 0.2), jitter: rng.scale(0.015, 0.05), early: without_narrow, ..plain }
            }
            34..40 => Self { dropped: rng.scale(0.02, 0.5), early: without_narrow, ..plain },
            // A sinus node so slow that most beats come in bursts from elsewhere in the atria.
            40..48 => {
                let slow_s = rng.between(1.4, 2.4);
                let bursts = [rng.between(0.6, 1.0), rng.between(0.5, 0.88), rng.between(0.55, 0.85) / slow_s];
                Self { usual_s: slow_s, jitter: rng.scale(0.03, 0.18), early: [bursts, [0.0; 3]], ..plain }
            }
            48..58 => {
                let runs = [rng.scale(0.02, 0.1), rng.between(0.85, 0.98), rng.between(0.45, 0.72)];
                Self { early: [runs, [0.0; 3]], ..plain }
            }
            _ => plain,
        }
    }

    fn beats(&self, duration_s: f64, rng: &mut Rng) -> Vec<(f64, u8)> {
        let (breath, drift) = (rng.between(0.6, 2.2), rng.between(-0.2, 0.2) * rng.scale(0.2, 1.5));
        let (mut beats, mut t_s, mut due_s, mut last) = (Vec::new(), 0.4, 0.4, b'N');
        while t_s < duration_s {
            beats.push((t_s, last));
            let swing = self.sway * (breath * t_s).sin() + self.jitter * rng.bell() + drift * (0.1 * t_s).sin();
            let interval_s = (self.usual_s * swing.exp()).max(0.35);
            // An atrial beat resets the sinus node. A ventricular one does not, and blocks its next beat.
            due_s = match last {
                b'V' if !self.is_fibrillation => (0..)
                    .map(|skip| due_s + interval_s * f64::from(skip))
                    .find(|&next_s| next_s > t_s + 0.55)
                    .unwrap_or(t_s),
                b'N' => t_s + interval_s * if rng.chance(self.dropped) { rng.between(1.75, 2.0) } else { 1.0 },
                _ => t_s + interval_s * rng.between(1.0, 1.25),
            };
            let mut comes = |(letter, [chance, again, _]): &(u8, [f64; 3])| {
                rng.chance(if last == *letter {
                    *again
                } else if last == b'N' {
                    *chance
                } else {
                    0.0
                })
            };
            (t_s, last) = match [(b'S', self.early[0]), (b'V', self.early[1])].into_iter().find(|kind| comes(kind)) {
                Some((letter, [.., share])) => {
                    let early_s = self.usual_s * share * (0.04 * rng.bell() + drift * (0.1 * t_s).sin()).exp();
                    (t_s + early_s.max(0.36), letter)
                }
                None => (due_s, b'N'),
            };
        }
        beats
    }
}
