//! Gives each beat its type once a few more have followed it.

use super::BeatType;
use super::evidence::{REACH, Scene, Seen, TYPE_INPUTS, TYPES};
use super::groups::Catalogue;
use super::kinds::Kinds;
use super::shape::Shape;
use crate::Beat;
use crate::model::{FixedPoint, Model};

/// Gives a score for each of [`BeatType::ALL`].
pub type TypeNet = FixedPoint<TYPE_INPUTS, 48, 16>;
/// Added to the scores. A missed early beat is worse than a false one, and an unsure one tells the reader least.
const LEANINGS: [f32; 4] = [0.0, 1.0, 0.5, -1.0];
/// How much the earlier beats of its kind count towards a beat being ventricular, and how many are remembered.
const KINSHIP: f32 = 0.5;
const KIN_MEMORY: f32 = 10.0;
/// The most that one beat says for or against its kind.
const SUREST: f32 = 5.0;
const CLEAR_BY: f32 = 1.0;
/// A longer interval says no more of a beat's timing.
const LONGEST_INTERVAL_S: f64 = 4.0;

pub(super) fn shipped() -> TypeNet {
    TypeNet::new(&Model::shipped(&TYPES, include_bytes!("types.model")))
}

#[derive(Clone, Copy)]
pub(super) struct Typed {
    pub(super) t_s: f64,
    pub(super) beat_type: BeatType,
    /// Its type is far likelier than the usual one.
    pub(super) is_clear: bool,
    pub(super) kind: u32,
}

pub(super) struct Typer {
    net: TypeNet,
    kinds: Kinds,
    catalogue: Catalogue,
    seen: Vec<Seen>,
    /// The first of `seen` that has no type yet.
    next: usize,
    /// Running means of the logarithm of the interval, over a few beats and over a few hundred.
    recent_interval: f32,
    calm_interval: f32,
    intervals: f32,
    pub(super) typed: Vec<Typed>,
    /// What the network was shown, by the beat's place in `typed`, for fitting it.
    pub(super) examples: Option<Vec<(usize, [f32; TYPE_INPUTS])>>,
}

impl Typer {
    pub(super) fn new(net: TypeNet) -> Self {
        let (kinds, catalogue, seen, typed) = Default::default();
        let (recent_interval, calm_interval, intervals) = (-0.2, -0.2, 0.0);
        Self { net, kinds, catalogue, seen, next: 0, recent_interval, calm_interval, intervals, typed, examples: None }
    }

    pub(super) fn push(&mut self, beat: &Beat, shape: Shape) {
        let since_s = self.seen.last().map(|last| beat.t_s - last.t_s);
        // Across a short noisy stretch the interval is still the best guess there is.
        let known_s = since_s.filter(|&since_s| since_s > 0.0 && (beat.joined || since_s < 2.0));
        let interval = known_s.map_or(self.recent_interval, |known_s| (known_s.min(LONGEST_INTERVAL_S) as f32).ln());
        let earliness = if self.intervals > 0.0 { (interval - self.recent_interval).clamp(-0.7, 0.4) } else { 0.0 };
        let haste = self.seen.last().filter(|_| self.intervals > 3.0);
        let haste =
            haste.map(|last| last.haste.after(interval, last.interval, self.recent_interval)).unwrap_or_default();
        if known_s.is_some() {
            self.intervals += 1.0;
            self.recent_interval += (interval - self.recent_interval) / self.intervals.min(8.0);
            self.calm_interval += (interval - self.calm_interval) / self.intervals.min(300.0);
        }
        let (kind, fit, retired) = self.kinds.learn(&shape, earliness);
        retired.into_iter().for_each(|kind| self.catalogue.keep(&kind));
        let joined = beat.joined && known_s.is_some();
        self.seen.push(Seen { t_s: beat.t_s, interval, joined, earliness, haste, shape, kind, fit });
        if self.seen.len() > self.next + REACH {
            self.type_next();
        }
        if self.next > 8 * REACH {
            self.seen.drain(..self.next - REACH);
            self.next = REACH;
        }
    }

    /// How many beats have been pushed.
    pub(super) fn count(&self) -> usize {
        self.typed.len() + self.seen.len() - self.next
    }

    /// Types the last beats, and gives every kind that is still known.
    pub(super) fn finish(&mut self) -> Catalogue {
        while self.next < self.seen.len() {
            self.type_next();
        }
        self.kinds.live.iter().for_each(|kind| self.catalogue.keep(kind));
        std::mem::take(&mut self.catalogue)
    }

    fn type_next(&mut self) {
        let (from, beat) = (self.next.saturating_sub(REACH), &self.seen[self.next]);
        let (beats, at) = (&self.seen[from..], self.next - from);
        let scene = |usual| Scene { beats, at, kinds: &self.kinds, usual, calm_interval: self.calm_interval };
        let mut scores = [SUREST, 0.0, 0.0, 0.0];
        if let Some(scene) = self.kinds.usual().map(scene).filter(|scene| !scene.is_plain()) {
            let inputs = scene.inputs();
            scores = self.net.run(&inputs);
            if scene.is_glaring() {
                scores[2] = scores[2].max(scores[0].max(scores[1]) + SUREST);
            }
            if let Some(examples) = &mut self.examples {
                examples.push((self.typed.len(), inputs));
            }
        }
        if let Some(kind) = self.kinds.find_mut(beat.kind) {
            let own = (scores[2] - scores[0].max(scores[1])).clamp(-SUREST, SUREST);
            scores[2] += KINSHIP * kind.reputation;
            kind.reputation += (own - kind.reputation) / KIN_MEMORY;
            if kind.is_paced() {
                scores[3] = f32::MAX;
            }
        }
        let score = |at: &usize| scores[*at] + LEANINGS[*at];
        let best = (0..4).rev().max_by(|a, b| score(a).total_cmp(&score(b))).unwrap_or(0);
        self.typed.push(Typed {
            t_s: beat.t_s,
            beat_type: BeatType::ALL[best],
            is_clear: scores[best] > scores[0] + CLEAR_BY,
            kind: beat.kind,
        });
        self.next += 1;
    }
}
