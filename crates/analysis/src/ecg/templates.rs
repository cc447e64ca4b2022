//! The few shapes that this wearer's beats take, learnt as they come.

use crate::dsp::dot;
use wide::f32x4;

const SHAPES: usize = 4;
const LENGTH: usize = 24;
/// A shape is tried this many samples to each side of the peak, since R and S may take turns to be the larger.
const SLACK: usize = 5;
const SHIFTS: usize = 2 * SLACK + 1;
/// Samples of the sharpened wave to each side of a peak: the shape, the slack, and room to interpolate.
pub(super) const SNIPPET_REACH: usize = LENGTH / 2 + SLACK + 2;
pub(super) type Snippet = [f32; 2 * SNIPPET_REACH];
/// A beat that correlates this well with a shape is one of its kind.
const ALIKE: f32 = 0.8;
const COPY: f32 = 0.95;
const MEMORY_BEATS: f32 = 12.0;

/// How one shape fits one peak.
#[derive(Clone, Copy, Default)]
pub(super) struct Fit {
    slot: usize,
    pub(super) correlation: f32,
    /// The peak's size over the shape's.
    pub(super) scale: f32,
    /// The shape's part of recent beats.
    pub(super) share: f32,
    /// Samples from the peak to the shape's centre.
    shift: f32,
}

impl Fit {
    pub(super) fn is_close(&self) -> bool {
        self.correlation >= ALIKE && (0.5..2.0).contains(&self.scale)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Fits {
    pub(super) usual: Fit,
    pub(super) best: Fit,
    pub(super) edition: u32,
}

#[derive(Clone, Copy, Default)]
struct Kind {
    weight: f32,
    beats: f32,
    size: f32,
    /// Samples from the shape's centre to the point by which its beats are timed.
    mark: f32,
}

#[derive(Default)]
pub(super) struct Templates {
    /// Each of unit length, one to a lane.
    shapes: [[f32; SHAPES]; LENGTH],
    kinds: [Kind; SHAPES],
    usual: usize,
    /// The running mean of how far the usual kind's beats fall short of a correlation of 1.
    unlikeness: f32,
    /// Changes whenever earlier [`Fits`] stop being valid.
    pub(super) edition: u32,
}

/// What the templates say of an accepted beat.
pub(super) struct Placed {
    /// Samples from the peak to the beat.
    pub(super) mark: f32,
    pub(super) typical: bool,
    pub(super) amplitude: f32,
}

impl Templates {
    pub(super) fn fit(&self, snippet: &Snippet) -> Fits {
        let values = &snippet[2..];
        let mut spread = [f32x4::ZERO; LENGTH + SHIFTS - 1];
        let mut energies = [0.0; LENGTH + SHIFTS];
        for at in 0..spread.len() {
            spread[at] = f32x4::splat(values[at]);
            energies[at + 1] = energies[at] + values[at] * values[at];
        }
        let mut sums = [f32x4::ZERO; SHIFTS];
        for (&shape, values) in self.shapes.iter().zip(spread.windows(SHIFTS)) {
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += f32x4::from(shape) * value;
            }
        }
        let (mut top, mut top_at) = (sums[1], f32x4::ONE);
        for (at, &sum) in sums.iter().enumerate().take(SHIFTS - 1).skip(2) {
            top_at = sum.simd_gt(top).select(f32x4::splat(at as f32), top_at);
            top = top.fast_max(sum);
        }
        let top_at = top_at.fast_trunc_int().to_array().map(|at| at as usize);
        let gather =
            |value: &dyn Fn(usize, usize) -> f32| f32x4::from(std::array::from_fn(|slot| value(slot, top_at[slot])));
        let before = gather(&|slot, at| sums[at - 1].as_array()[slot]);
        let after = gather(&|slot, at| sums[at + 1].as_array()[slot]);
        let tiny = f32x4::splat(f32::MIN_POSITIVE);
        // The top of the parabola through each lane's three best sums.
        let offset = (0.5 * (after - before) / (2.0 * top - before - after).fast_max(tiny))
            .fast_clamp(-f32x4::HALF, f32x4::HALF);
        let height = top + 0.25 * (after - before) * offset;
        let size = gather(&|_, at| energies[at + LENGTH] - energies[at]).fast_max(tiny).sqrt();
        let correlation = (height / size).fast_clamp(f32x4::ZERO, f32x4::ONE);
        let scale = height / gather(&|slot, _| self.kinds[slot].size);
        let per_weight = 1.0 / self.weight().max(1.0);
        let fits: [Fit; SHAPES] = std::array::from_fn(|slot| Fit {
            slot,
            correlation: correlation.as_array()[slot],
            scale: if self.kinds[slot].beats > 0.0 { scale.as_array()[slot] } else { 1.0 },
            share: self.kinds[slot].weight * per_weight,
            shift: top_at[slot] as f32 - SLACK as f32 + offset.as_array()[slot],
        });
        let usual = fits[self.usual];
        // The bonus keeps near twins from splitting one kind of beat between them.
        let merit = |fit: &Fit| fit.correlation + 0.12 * fit.share;
        let best = (0..SHAPES)
            .fold(self.usual, |best, slot| if merit(&fits[slot]) > merit(&fits[best]) { slot } else { best });
        Fits { usual, best: fits[best], edition: self.edition }
    }

    /// Samples from the peak to the beat, if the peak is all but a copy of a well-known usual beat.
    pub(super) fn mark_of_copy(&self, fits: &Fits) -> Option<f32> {
        let (fit, kind) = (fits.usual, &self.kinds[fits.usual.slot]);
        let is_copy = fit.correlation > COPY && (0.7..1.4).contains(&fit.scale) && kind.beats > MEMORY_BEATS;
        is_copy.then_some(fit.shift + kind.mark)
    }

    /// About how many beats the shapes rest on, up to 30.
    pub(super) fn weight(&self) -> f32 {
        self.kinds.iter().map(|kind| kind.weight).sum()
    }

    /// Takes in a beat that by its own shape lies `mark` samples from its peak. `weight` is at most 1.
    pub(super) fn learn(&mut self, snippet: &Snippet, fits: &Fits, mark: f32, weight: f32) -> Placed {
        let mut fit = fits.best;
        if fit.correlation < ALIKE {
            let lightest = (0..SHAPES).min_by(|&a, &b| self.kinds[a].weight.total_cmp(&self.kinds[b].weight));
            fit = Fit { slot: lightest.unwrap_or(0), ..Fit::default() };
            self.kinds[fit.slot] = Kind::default();
            self.edition = self.edition.wrapping_add(1);
        }
        let young = self.weight() < 1.5;
        self.kinds.iter_mut().for_each(|kind| kind.weight *= 1.0 - 1.0 / 30.0);
        let kind = &mut self.kinds[fit.slot];
        kind.weight += weight;
        kind.beats += 1.0;
        let pull = 1.0 / kind.beats.min(MEMORY_BEATS);
        // The mark moves slowly, so that intervals carry the precision of the alignment and not the mark's scatter.
        kind.mark += (mark - fit.shift - kind.mark) / kind.beats.min(4.0 * MEMORY_BEATS);

        let aligned = aligned(snippet, fit.shift);
        let size = dot(&aligned, &aligned).sqrt().max(f32::MIN_POSITIVE);
        kind.size += pull * (size - kind.size);
        let blend: [f32; LENGTH] =
            std::array::from_fn(|at| (1.0 - pull) * self.shapes[at][fit.slot] + pull / size * aligned[at]);
        let shrink = 1.0 / dot(&blend, &blend).sqrt().max(f32::MIN_POSITIVE);
        self.shapes.iter_mut().zip(blend).for_each(|(shape, value)| shape[fit.slot] = value * shrink);

        let mark = fit.shift + kind.mark;
        if kind.weight > 1.1 * self.kinds[self.usual].weight {
            self.usual = fit.slot;
        }
        // The cleaner the signal, the smaller the change of shape that means another kind of beat.
        let allowance = if self.weight() < 6.0 { 1.0 } else { (4.0 * self.unlikeness).max(0.07) };
        let is_usual = fits.usual.is_close() && 1.0 - fits.usual.correlation < allowance;
        if fit.slot == fits.usual.slot {
            self.unlikeness += 0.15 * ((1.0 - fits.usual.correlation).min(1.0 - ALIKE) - self.unlikeness);
        }
        let typical = young || is_usual || (fit.slot == self.usual && fit.slot != fits.usual.slot);
        Placed { mark, typical, amplitude: size }
    }
}

/// The middle of a snippet, moved by a fractional `shift` with a cubic.
fn aligned(snippet: &Snippet, shift: f32) -> [f32; LENGTH] {
    let start = (2 + SLACK) as f32 + shift;
    let whole = start as usize;
    let x = start - whole as f32;
    let (rise, fall) = ((x + 1.0) * x, (x - 1.0) * (x - 2.0));
    let weights = [-x * fall / 6.0, (x + 1.0) * fall / 2.0, -rise * (x - 2.0) / 2.0, rise * (x - 1.0) / 6.0];
    let from = &snippet[whole - 1..][..LENGTH + 3];
    std::array::from_fn(|at| (0..4).map(|tap| weights[tap] * from[at + tap]).sum())
}
