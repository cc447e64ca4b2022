//! What the network is told of a beat: its timing among its neighbours, and its shape against the usual one.

use super::kinds::{Kind, Kinds};
use super::shape::{
    CENTRE, Likeness, Match, Outline, P_PART, QRS_PART, Shape, T_PART, TINY, Wave, p_bends, spread, sum,
};
use crate::ecg::{extremes, log_ratio};
use crate::model::Spec;
use wide::f32x4;

const TIMING_INPUTS: usize = 28;
const SHAPE_INPUTS: usize = 48;
pub const TYPE_INPUTS: usize = TYPES.input_count();
pub const TYPES: Spec = Spec {
    file: "holter/types.model",
    data: "ecg-arrhythmia ecg-noisy ecg-other",
    inputs: "interval_against*12 unevenness*4 surprise*2 like_intervals*2 jumps*4 breaks*2 haste*2 \
             qrs_against_usual*5 widths*3 t_wave*5 p_wave*5 kind_against_usual*9 kind_size*3 noise neighbours*3 \
             spikes*2 slope usual_share p_clarity*3 like_neighbours*2 like_others*2 kind_claim stranger drift",
    outputs: "usual early_narrow ventricular unsure",
};
/// The beats to each side that are looked at.
pub(super) const REACH: usize = 16;

/// A beat that waits for its type, or is a neighbour of one that does.
#[derive(Clone)]
pub(super) struct Seen {
    pub(super) t_s: f64,
    /// The logarithm of the interval before it in seconds, or of the recent mean where that is unknown.
    pub(super) interval: f32,
    pub(super) joined: bool,
    pub(super) earliness: f32,
    pub(super) haste: Haste,
    pub(super) shape: Shape,
    pub(super) kind: u32,
    /// Against its kind, when it came.
    pub(super) fit: Match,
}

/// A stretch of short intervals that began suddenly. It outlasts the neighbours that a beat is compared with.
#[derive(Clone, Copy, Default)]
pub(super) struct Haste {
    /// The logarithm of the mean interval before it.
    from: f32,
    /// Zero outside one.
    beats: f32,
}

impl Haste {
    /// The state after an interval, given the logarithms of it, of the one before it and of the recent mean.
    pub(super) fn after(self, interval: f32, previous: f32, recent: f32) -> Self {
        if self.beats > 0.0 && self.beats < 600.0 && interval < self.from - 0.12 {
            Self { beats: self.beats + 1.0, ..self }
        } else {
            Self { from: recent, beats: f32::from(interval < previous.min(recent) - 0.2) }
        }
    }
}

/// The beat at `at`, with up to [`REACH`] neighbours to each side.
pub(super) struct Scene<'a> {
    pub(super) beats: &'a [Seen],
    pub(super) at: usize,
    pub(super) kinds: &'a Kinds,
    pub(super) usual: &'a Kind,
    /// The logarithm of the usual interval over the last few minutes.
    pub(super) calm_interval: f32,
}

impl Scene<'_> {
    /// A neighbour, or the nearest to it that there is.
    fn beat(&self, offset: isize) -> &Seen {
        &self.beats[self.at.saturating_add_signed(offset).min(self.beats.len() - 1)]
    }

    /// Of the usual shape and on time, as most beats are. Those need no network.
    pub(super) fn is_plain(&self) -> bool {
        let beat = self.beat(0);
        let is_on_time = (beat.interval - self.beat(-1).interval).min(beat.earliness) > -0.06
            && beat.interval - self.beat(1).interval > -0.12
            && beat.interval - self.calm_interval > -0.2
            && beat.haste.beats == 0.0;
        let is_smooth = self.usual.spike[0] < 0.015 || self.usual.width < 2.0;
        beat.kind == self.usual.id && beat.fit.correlation > 0.95 && is_on_time && is_smooth
    }

    /// Early, wide, large and nothing like the usual beat. The network can misjudge a signal unlike those that it
    /// learnt from, and such a beat must not pass for a usual one.
    pub(super) fn is_glaring(&self) -> bool {
        let beat = self.beat(0);
        beat.earliness < -0.2 && beat.kind != self.usual.id && {
            let fit = beat.shape.against(&self.usual.outline);
            let width = Outline::of(beat.shape.wave(Match::ITSELF)).width();
            fit.correlation < 0.6 && fit.scale > 1.0 && width > 1.5 * self.usual.width
        }
    }

    pub(super) fn inputs(&self) -> [f32; TYPE_INPUTS] {
        let mut inputs = [0.0; TYPE_INPUTS];
        inputs[..TIMING_INPUTS].copy_from_slice(&self.timing());
        inputs[TIMING_INPUTS..].copy_from_slice(&self.shape());
        inputs.map(|input| if input.is_finite() { input.clamp(-6.0, 6.0) } else { 0.0 })
    }

    fn timing(&self) -> [f32; TIMING_INPUTS] {
        let interval = |offset: isize| self.beat(offset).interval;
        let (before, after) = (interval(0), interval(1));
        let [short, middle, long, longest] =
            ranked(self.beats.iter().map(|beat| beat.interval), [0.15, 0.5, 0.8, 0.93]);
        let near = (-4..=4).map(interval).sum::<f32>() / 9.0;
        // Odd beats upset their own intervals, so only those between two of the usual kind speak for the rhythm.
        let is_usual = |beat: &Seen| beat.kind == self.usual.id;
        let steps =
            |apart: usize| self.beats.windows(apart + 1).map(move |run| (run[apart].interval - run[0].interval).abs());
        let [calmest, unevenness] = ranked(steps(1), [0.25, 0.5]);
        let [alternation] = ranked(steps(2), [0.5]);
        let usual_steps = self.beats.windows(3).filter(|run| run.iter().all(is_usual));
        let (total, count) = usual_steps.fold((unevenness, 1.0), |(total, count), run| {
            (total + (run[2].interval - run[1].interval).abs().min(0.2), count + 1.0)
        });
        let share = |near: f32| self.beats.iter().filter(|beat| (beat.interval - near).abs() < 0.06).count() as f32;
        // A run of early beats starts and ends with a jump, however long it is.
        let jump = |side: isize| {
            let mut others = (1..=REACH as isize).map(|away| (away, interval(side * away) - before));
            others.find(|(_, jump)| jump.abs() > 0.18).map_or((2.0, 0.0), |(away, jump)| (0.125 * away as f32, jump))
        };
        let ((since, onset), (until, end)) = (jump(-1), jump(1));
        let haste = self.beat(0).haste;
        let of_all = 3.0 / self.beats.len() as f32;
        [
            4.0 * (before - middle),
            4.0 * (after - middle),
            4.0 * (before - interval(-1)),
            4.0 * (after - before),
            3.0 * (interval(-2) - middle),
            3.0 * (interval(2) - middle),
            4.0 * (before - near),
            3.0 * (before - short),
            3.0 * (before - long),
            3.0 * (before - longest),
            3.0 * (before - self.calm_interval),
            2.0 * (before + 0.3),
            log_ratio(calmest + 0.005, 0.02),
            log_ratio(unevenness + 0.005, 0.04),
            log_ratio(alternation + 0.005, 0.04),
            log_ratio(total / count + 0.005, 0.04),
            0.3 * (before - interval(-1)) / (unevenness + 0.02),
            0.3 * (before - middle) / (unevenness + 0.02),
            of_all * share(before),
            of_all * share(long),
            since,
            3.0 * onset,
            until,
            3.0 * end,
            f32::from(!self.beat(0).joined),
            f32::from(!self.beat(1).joined || self.at + 1 == self.beats.len()),
            if haste.beats > 0.0 { 4.0 * (before - haste.from) } else { 0.0 },
            0.5 * log_ratio(1.0 + haste.beats, 1.0),
        ]
    }

    fn shape(&self) -> [f32; SHAPE_INPUTS] {
        let (beat, usual) = (self.beat(0), self.usual);
        let lone;
        let kind = match self.kinds.find(beat.kind) {
            Some(kind) => kind,
            None => {
                lone = Kind::new(beat.kind, &beat.shape, beat.earliness);
                &lone
            }
        };
        let fit = beat.shape.against(&usual.outline);
        let (wave, size) = (beat.shape.wave(fit), usual.outline.size);
        let outline = Outline::of(beat.shape.wave(Match::ITSELF));
        let kind_shape = Shape::of(&kind.wave);
        let kind_fit = kind_shape.against(&usual.outline);
        let kind_wave = kind_shape.wave(kind_fit);
        let [qrs, t, before] =
            [QRS_PART, T_PART, P_PART].map(|part| Likeness::of(&wave[part.clone()], &usual.wave[part]));
        let usual_p = p_bends(&usual.wave);
        let [p, kind_p] = [wave, kind_wave].map(|wave| Likeness::of(&p_bends(wave), &usual_p));
        let kind_t = Likeness::of(&kind_wave[T_PART], &usual.wave[T_PART]);
        let unlike = |correlation: f32| log_ratio(1.01 - correlation, 0.1);
        let neighbour = |offset: isize| self.beat(offset).shape.against(&usual.outline).correlation;
        let [noise] =
            ranked((-4..=4).map(|offset| 1.0 - self.beat(offset).fit.correlation.min(self.novelty(offset))), [0.6]);
        // A usual beat may have several shapes, as breathing and posture turn the heart.
        let claims = self.kinds.live.iter().map(|kind| kind.claim).sum::<f32>() + TINY;
        let others = self.kinds.live.iter().filter(|other| other.id != kind.id && other.claim > 0.1 * claims);
        let others = others.map(|other| (beat.shape.against(&other.outline).correlation, other.claim));
        let like_other = others.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let p_size = |wave: &Wave| spread(&p_bends(wave));
        let kin = self.beats.iter().filter(|other| other.kind == beat.kind).count();
        let kin_after = self.beats.windows(2).filter(|pair| pair[0].kind == beat.kind);
        let pause = kin_after.map(|pair| pair[1].interval - pair[0].interval).sum::<f32>() / kin as f32;
        [
            unlike(fit.correlation),
            2.0 * fit.correlation - 1.0,
            2.0 * log_ratio(fit.scale, 1.0),
            log_ratio(qrs.distance / size, 2.0 * usual.scatter),
            log_ratio(usual.scatter, 0.15),
            2.0 * log_ratio(outline.width(), 2.2),
            2.0 * log_ratio(usual.width, 2.2),
            3.0 * log_ratio(outline.width(), usual.width),
            t.correlation,
            log_ratio(t.distance, 0.3 * size),
            log_ratio(t.sizes[0], t.sizes[1] + 0.05 * size),
            discord(beat.shape.wave(Match::ITSELF), outline.size),
            discord(&usual.wave, size),
            log_ratio(before.distance, 0.15 * size),
            2.0 * p.correlation,
            log_ratio(p.sizes[0], p.sizes[1]),
            log_ratio(p.distance / size, usual.p_scatter),
            log_ratio(p.sizes[1] / size, usual.p_scatter),
            f32::from(kind.id == usual.id),
            unlike(kind_fit.correlation),
            2.0 * log_ratio(kind_fit.scale, 1.0),
            3.0 * log_ratio(kind.width, usual.width),
            4.0 * (kind.earliness - usual.earliness),
            3.0 * pause,
            kind_p.correlation,
            log_ratio(kind_p.sizes[0], kind_p.sizes[1]),
            log_ratio(kind_t.distance, 0.3 * size),
            0.5 * log_ratio(kind.beats.min(64) as f32, 8.0),
            2.0 * kind.weight / (self.kinds.weight() + TINY),
            2.0 * kin as f32 / self.beats.len() as f32,
            log_ratio(noise + 0.003, 0.03),
            unlike(neighbour(-1)),
            unlike(neighbour(1)),
            f32::from(self.beat(-1).kind == beat.kind) + f32::from(self.beat(1).kind == beat.kind),
            (20.0 * kind.spike[1]).min(4.0),
            (10.0 * kind.spike[0] * kind.width).min(4.0),
            log_ratio(slope(wave), slope(&usual.wave)) * 2.0,
            2.0 * usual.weight / (self.kinds.weight() + TINY),
            log_ratio(kind.p_clarity(), 1.0),
            log_ratio(p_size(&kind.wave) / kind.outline.size, 0.06),
            log_ratio(p_size(beat.shape.wave(Match::ITSELF)) / outline.size, 0.06),
            unlike(self.beat(-1).shape.against(&outline).correlation),
            unlike(self.beat(1).shape.against(&outline).correlation),
            unlike(like_other.0),
            2.0 * like_other.1 / claims,
            3.0 * kind.claim / claims,
            2.0 * self.beats.iter().filter(|other| other.kind == usual.id).count() as f32 / self.beats.len() as f32,
            log_ratio((sum(&wave[56..]) - sum(&wave[..8])).abs() + 0.4 * size, 2.0 * size),
        ]
    }

    /// A beat that founded a kind fitted none, which says as much of the noise as a poor fit does.
    fn novelty(&self, offset: isize) -> f32 {
        if self.beat(offset).fit.correlation < 1.0 { 1.0 } else { 0.85 }
    }
}

/// Positive when the T wave points away from the QRS complex, as it does after a ventricular beat.
fn discord(wave: &Wave, size: f32) -> f32 {
    let level = sum(&wave[12..16]) / 4.0;
    let area = |from: usize, count: usize| (sum(&wave[from..from + count]) - level * count as f32) / size;
    let product = -area(CENTRE - 6, 12) * area(CENTRE + 14, 16);
    product.signum() * product.abs().sqrt()
}

/// The steepest step of the QRS complex.
fn slope(wave: &Wave) -> f32 {
    wave[QRS_PART]
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .fold(0.0, |most, step| if step > most { step } else { most })
}

/// The values at these shares of the way from lowest to highest. Counting has no branch to mispredict.
fn ranked<const N: usize>(values: impl Iterator<Item = f32>, shares: [f32; N]) -> [f32; N] {
    const ROOM: usize = (2 * REACH + 1).next_multiple_of(4);
    let (mut held, mut count) = ([f32::INFINITY; ROOM], 0);
    for (slot, value) in held.iter_mut().zip(values) {
        (*slot, count) = (value, count + 1);
    }
    if count == 0 {
        return [0.0; N];
    }
    let fours: [f32x4; ROOM / 4] = std::array::from_fn(|at| f32x4::from(held.as_chunks::<4>().0[at]));
    let mut below = [f32x4::ZERO; ROOM / 4];
    for other in held[..count].iter().map(|&other| f32x4::splat(other)) {
        below.iter_mut().zip(fours).for_each(|(below, four)| *below += other.simd_lt(four) & f32x4::ONE);
    }
    shares.map(|share| {
        let (rank, none) = (f32x4::splat(share * count as f32), f32x4::splat(f32::MIN));
        let low = fours.iter().zip(below).map(|(&four, below)| below.simd_le(rank).select(four, none));
        extremes(&low.fold(none, f32x4::fast_max).to_array())[1]
    })
}
