//! One beat's wave, and the ways in which two are compared.

use super::recent::Around;
use std::ops::Range;
use wide::f32x4;

pub(super) const STEP_S: f64 = 0.01;
pub(super) const LENGTH: usize = 64;
/// The place of the beat itself.
pub(super) const CENTRE: usize = 26;
/// A beat is tried this many steps early and late, since its R and S waves may take turns to mark it.
const SLACK: usize = 4;
pub(super) const P_PART: Range<usize> = 0..20;
pub(super) const QRS_PART: Range<usize> = 16..44;
pub(super) const T_PART: Range<usize> = 40..64;
const QRS_LENGTH: usize = QRS_PART.end - QRS_PART.start;
/// Slower sampling cannot show a pacing spike, and a narrower beat than this [`Outline::width`] is not paced.
const SPIKES_FROM_HZ: f64 = 200.0;
const PACED_WIDER: f32 = 1.6;
pub(super) const TINY: f32 = 1e-12;

pub(super) type Wave = [f32; LENGTH];

#[derive(Clone)]
pub(super) struct Shape {
    wide: [f32; LENGTH + 2 * SLACK],
    /// [`Around::sharpest`] at the start of a wide beat, less the noise, for its size. A pacing spike makes it large.
    pub(super) spike: [f32; 2],
}

/// A QRS complex without its level and tilt, which drift would set, scaled to unit length.
#[derive(Clone)]
pub(super) struct Outline {
    unit: [f32; QRS_LENGTH],
    pub(super) size: f32,
}

/// How a beat lies against an outline.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) correlation: f32,
    /// The beat's size over the outline's.
    pub(super) scale: f32,
    start: usize,
}

impl Match {
    pub(super) const ITSELF: Self = Self { correlation: 1.0, scale: 1.0, start: SLACK };
}

impl Shape {
    pub(super) fn cut(around: &Around) -> Self {
        let mut shape = Self::centred_on(around, 0.0);
        if let Some(steps) = shape.steps_to_distant_tip() {
            shape = Self::centred_on(around, steps as f64 * STEP_S);
        }
        let outline = Outline::of(shape.wave(Match::ITSELF));
        if around.rate_hz >= SPIKES_FROM_HZ && outline.width() > PACED_WIDER {
            let (before, noise) = (around.sharpest(-0.13, 0.03), around.sharpest(0.15, 0.23));
            shape.spike = [0, 1].map(|at| (before[at] - 1.5 * noise[at]).max(0.0) / outline.size);
        }
        shape
    }

    /// Each value is a mean over 20 ms, which removes mains hum and makes all sample rates look alike.
    fn centred_on(around: &Around, after_s: f64) -> Self {
        let from_s = after_s - (CENTRE + SLACK + 1) as f64 * STEP_S;
        let means: [f32; LENGTH + 2 * SLACK + 1] = around.means(from_s, STEP_S);
        Self { wide: std::array::from_fn(|at| 0.5 * (means[at] + means[at + 1])), spike: [0.0; 2] }
    }

    /// The detector may time a wide beat by its sharp end, further from its tip than the slack makes up for.
    fn steps_to_distant_tip(&self) -> Option<isize> {
        let wave = self.wave(Match::ITSELF);
        let level = sum(wave) / LENGTH as f32;
        let height = |steps: isize| (wave[CENTRE.saturating_add_signed(steps)] - level).abs();
        let tip = (-9..=9).fold(0, |tip, steps| if height(steps) > height(tip) { steps } else { tip });
        ((SLACK + 1..9).contains(&tip.unsigned_abs()) && height(tip) > 2.0 * height(0)).then_some(tip)
    }

    pub(super) fn of(wave: &Wave) -> Self {
        Self { wide: std::array::from_fn(|at| wave[at.saturating_sub(SLACK).min(LENGTH - 1)]), spike: [0.0; 2] }
    }

    pub(super) fn wave(&self, aligned: Match) -> &Wave {
        self.wide[aligned.start..].first_chunk().expect("a match starts within the slack")
    }

    pub(super) fn against(&self, outline: &Outline) -> Match {
        let qrs = |start: usize| &self.wide[start..][QRS_PART];
        let at = |start: usize, product: f32| {
            let size = untilted_size(qrs(start)) + TINY;
            Match { correlation: (product / size).min(1.0), scale: size / outline.size, start }
        };
        let unmoved = at(SLACK, dot(qrs(SLACK), &outline.unit));
        if unmoved.correlation > 0.95 {
            return unmoved;
        }
        let products: [f32; 2 * SLACK + 1] = std::array::from_fn(|start| dot(qrs(start), &outline.unit));
        let best =
            (0..products.len()).fold(0, |best, start| if products[start] > products[best] { start } else { best });
        let around = [best.saturating_sub(1), best, (best + 1).min(2 * SLACK)].map(|start| products[start]);
        let is_inner = (1..2 * SLACK).contains(&best);
        let offset = if is_inner { crate::dsp::vertex_offset(around[0], around[1], around[2]) } else { 0.0 };
        at(best, around[1] + 0.25 * (around[2] - around[0]) * offset)
    }
}

impl Outline {
    pub(super) fn of(wave: &Wave) -> Self {
        let qrs = &wave[QRS_PART];
        let (mean, tilt, size) = (sum(qrs) / QRS_LENGTH as f32, dot(qrs, &RAMP), untilted_size(qrs) + TINY);
        let shrink = 1.0 / size;
        Self { unit: std::array::from_fn(|at| (qrs[at] - mean - tilt * RAMP[at]) * shrink), size }
    }

    /// The size over the size of the slope, in steps: about 1.5 for a narrow complex and 3 for a wide one.
    pub(super) fn width(&self) -> f32 {
        let ends = self.unit[0].powi(2) + self.unit[QRS_LENGTH - 1].powi(2);
        let neighbours: f32 = self.unit.windows(2).map(|pair| pair[0] * pair[1]).sum();
        (2.0 - ends - 2.0 * neighbours).max(1e-3).sqrt().recip()
    }
}

/// A straight line through zero, of unit length.
const RAMP: [f32; QRS_LENGTH] = {
    /// The root of 28 × (28² − 1) / 12.
    const SIZE: f32 = 42.743_42;
    let (mut ramp, mut at) = ([0.0; QRS_LENGTH], 0);
    while at < QRS_LENGTH {
        ramp[at] = (at as f32 - (QRS_LENGTH - 1) as f32 / 2.0) / SIZE;
        at += 1;
    }
    ramp
};

#[inline]
fn untilted_size(qrs: &[f32]) -> f32 {
    (dot(qrs, qrs) - sum(qrs).powi(2) / QRS_LENGTH as f32 - dot(qrs, &RAMP).powi(2)).max(0.0).sqrt()
}

// Those below take lengths that are multiples of four.

#[inline]
fn fours(values: &[f32]) -> impl Iterator<Item = f32x4> {
    values.as_chunks::<4>().0.iter().map(|&four| f32x4::from(four))
}

#[inline]
pub(super) fn sum(values: &[f32]) -> f32 {
    fours(values).fold(f32x4::ZERO, |sum, four| sum + four).reduce_add()
}

#[inline]
fn dot(first: &[f32], second: &[f32]) -> f32 {
    fours(first).zip(fours(second)).fold(f32x4::ZERO, |sum, (first, second)| sum + first * second).reduce_add()
}

/// The length of the values about their mean.
#[inline]
pub(super) fn spread(values: &[f32]) -> f32 {
    (dot(values, values) - sum(values).powi(2) / values.len() as f32).max(0.0).sqrt()
}

/// Two stretches of wave, each about its own mean.
pub(super) struct Likeness {
    pub(super) correlation: f32,
    pub(super) sizes: [f32; 2],
    /// The length of their difference.
    pub(super) distance: f32,
}

impl Likeness {
    #[inline]
    pub(super) fn of(first: &[f32], second: &[f32]) -> Self {
        let sizes = [spread(first), spread(second)];
        let product = dot(first, second) - sum(first) * sum(second) / first.len() as f32;
        let distance = (sizes[0].powi(2) + sizes[1].powi(2) - 2.0 * product).max(0.0).sqrt();
        Self { correlation: (product / (sizes[0] * sizes[1] + TINY)).clamp(-1.0, 1.0), sizes, distance }
    }
}

/// The bends of the stretch where a P wave would be, which drift and the tail of a T wave barely touch.
pub(super) fn p_bends(wave: &Wave) -> [f32; 16] {
    std::array::from_fn(|at| wave[at + 3] - 0.5 * (wave[at] + wave[at + 6]))
}
