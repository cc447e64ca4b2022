//! The shapes that a recording's beats have lately taken, and what is known of the beats of each.

use super::shape::{Likeness, Match, Outline, QRS_PART, Shape, Wave, p_bends, spread};

const MOST_KINDS: usize = 12;
const ALIKE: f32 = 0.9;
const SCALES: std::ops::Range<f32> = 0.65..1.55;
/// A shape follows about this many of its beats, and a kind's weight this many of all.
const SHAPE_MEMORY: f32 = 24.0;
const WEIGHT_MEMORY: f32 = 100.0;
/// What an early beat adds to its kind's claim to be the usual one, so that in bigeminy that is the normal one.
const EARLY_CLAIM: f32 = 0.15;

#[derive(Clone)]
pub(super) struct Kind {
    pub(super) id: u32,
    pub(super) wave: Wave,
    pub(super) outline: Outline,
    pub(super) width: f32,
    pub(super) beats: u32,
    pub(super) weight: f32,
    pub(super) claim: f32,
    /// Running means: how early its beats come, as the logarithm of their interval over the recent mean;
    pub(super) earliness: f32,
    /// how far their QRS complexes and P waves lie from its own, for its size; and their [`Shape::spike`].
    pub(super) scatter: f32,
    pub(super) p_scatter: f32,
    pub(super) spike: [f32; 2],
    /// The running mean of how ventricular the network found its beats.
    pub(super) reputation: f32,
}

impl Kind {
    pub(super) fn new(id: u32, shape: &Shape, earliness: f32) -> Self {
        let wave = *shape.wave(Match::ITSELF);
        let outline = Outline::of(&wave);
        let (width, spike) = (outline.width(), shape.spike);
        let (weight, claim, scatter, p_scatter) = (0.0, 0.0, 0.2, 0.05);
        Self {
            id,
            wave,
            outline,
            width,
            beats: 1,
            weight,
            claim,
            earliness,
            scatter,
            p_scatter,
            spike,
            reputation: 0.0,
        }
    }

    /// Its beats have a spike that no heart could make.
    pub(super) fn is_paced(&self) -> bool {
        self.beats > 2 && self.spike[1] > 0.15
    }

    /// How clearly its beats have a P wave in common.
    pub(super) fn p_clarity(&self) -> f32 {
        spread(&p_bends(&self.wave)) / (self.outline.size * self.p_scatter)
    }

    fn absorb(&mut self, shape: &Shape, fit: Match, earliness: f32) {
        self.beats = self.beats.saturating_add(1);
        let (wave, pull) = (shape.wave(fit), 1.0 / (self.beats as f32).min(SHAPE_MEMORY));
        let distance = (1.0 + fit.scale * (fit.scale - 2.0 * fit.correlation)).max(0.0).sqrt();
        let p_distance = Likeness::of(&p_bends(wave), &p_bends(&self.wave)).distance / self.outline.size;
        self.scatter += pull * (distance - self.scatter);
        self.p_scatter += pull * (p_distance.min(3.0 * self.p_scatter + 0.01) - self.p_scatter);
        self.earliness += pull * (earliness - self.earliness);
        self.spike = [0, 1].map(|at| self.spike[at] + pull * (shape.spike[at] - self.spike[at]));
        self.wave.iter_mut().zip(wave).for_each(|(mean, value)| *mean += pull * (value - *mean));
        // Past its youth a shape moves too slowly for each beat to matter.
        if self.beats < 16 || self.beats.is_multiple_of(4) {
            self.outline = Outline::of(&self.wave);
            self.width = self.outline.width();
        }
    }

    /// Common, on time and narrow.
    fn merit(&self) -> f32 {
        self.claim / self.width.max(1.8).powi(2)
    }
}

#[derive(Default)]
pub(super) struct Kinds {
    pub(super) live: Vec<Kind>,
    usual: usize,
    next_id: u32,
}

impl Kinds {
    pub(super) fn usual(&self) -> Option<&Kind> {
        self.live.get(self.usual)
    }

    pub(super) fn find(&self, id: u32) -> Option<&Kind> {
        self.usual().into_iter().chain(&self.live).find(|kind| kind.id == id)
    }

    pub(super) fn find_mut(&mut self, id: u32) -> Option<&mut Kind> {
        self.live.iter_mut().find(|kind| kind.id == id)
    }

    pub(super) fn weight(&self) -> f32 {
        self.live.iter().map(|kind| kind.weight).sum()
    }

    /// Gives the id of the beat's kind, how the beat lies against it, and any kind that had to make room.
    pub(super) fn learn(&mut self, shape: &Shape, earliness: f32) -> (u32, Match, Option<Kind>) {
        let mut retired = None;
        let (slot, fit) = match self.nearest(shape) {
            Some((slot, fit)) => {
                self.live[slot].absorb(shape, fit, earliness);
                (slot, fit)
            }
            None => {
                let kind = Kind::new(self.next_id, shape, earliness);
                self.next_id += 1;
                let others = (0..self.live.len()).filter(|&slot| slot != self.usual);
                let lightest = others.min_by(|&a, &b| self.live[a].weight.total_cmp(&self.live[b].weight));
                let slot = lightest.filter(|_| self.live.len() == MOST_KINDS).unwrap_or(self.live.len());
                match self.live.get_mut(slot) {
                    Some(old) => retired = Some(std::mem::replace(old, kind)),
                    None => self.live.push(kind),
                }
                (slot, Match::ITSELF)
            }
        };
        for kind in &mut self.live {
            // The floor keeps old weights from sinking into slow subnormal numbers.
            kind.weight = kind.weight * (1.0 - 1.0 / WEIGHT_MEMORY) + 1e-12;
            kind.claim = kind.claim * (1.0 - 1.0 / WEIGHT_MEMORY) + 1e-12;
        }
        self.live[slot].weight += 1.0;
        self.live[slot].claim += if earliness < -0.1 { EARLY_CLAIM } else { 1.0 };
        if self.live[slot].merit() > self.live[self.usual].merit() {
            self.usual = slot;
        }
        (self.live[slot].id, fit, retired)
    }

    fn nearest(&self, shape: &Shape) -> Option<(usize, Match)> {
        let is_close = |fit: &Match| fit.correlation > ALIKE && SCALES.contains(&fit.scale);
        let usual = shape.against(&self.usual()?.outline);
        if usual.correlation > 0.96 && is_close(&usual) {
            return Some((self.usual, usual));
        }
        // The bonus keeps near twins from splitting one kind of beat between them.
        let merit = |(slot, fit): &(usize, Match)| fit.correlation + 0.03 * (self.live[*slot].weight / 20.0).min(1.0);
        let fits = self.live.iter().map(|kind| shape.against(&kind.outline)).enumerate();
        // With its tilt taken out, the far side of a tall wave can pass for a deep one.
        let faces_the_same_way = |slot: usize, fit: Match| {
            Likeness::of(&shape.wave(fit)[QRS_PART], &self.live[slot].wave[QRS_PART]).correlation > 0.5
        };
        fits.filter(|&(slot, fit)| is_close(&fit) && faces_the_same_way(slot, fit))
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }
}
