//! Stages each epoch as it ends, from the past alone.

use super::epoch::{Epoch, Gatherer};
use super::features::{Example, Fading, Scale, Trends};
use super::model::{LIVE, Models};
use super::rest::{self, Absence, Block, Evidence, Low};
use super::{EPOCH_S, Stage, minutes};
use crate::Tick;
use crate::dsp::tail;
use std::collections::VecDeque;
use tactus_record::Note;

const SCALE_MEMORY_EPOCHS: f32 = 600.0;
const STEADYING_EPOCHS: f32 = 1.5;
/// Until then there is nobody to wake.
const SLEEP_BEFORE_WAKING: usize = minutes(10);
/// Half a day is enough to judge a rest by, and lets one that ran on from the day be seen for sleep.
const MOST_REMEMBERED: usize = minutes(12 * 60);
/// A note that the wearer is in bed lapses, in case none follows to say that they are up.
const LONGEST_IN_BED_S: f64 = 14.0 * 3600.0;

/// The 30 s from `t_s`, as judged at their end.
#[derive(Clone, Debug, PartialEq)]
pub struct LiveEpoch {
    pub t_s: f64,
    /// Absent in a gap, when nothing is worn, and when there is only an irregular heart to go by.
    pub stage: Option<Stage>,
    /// The chance that the wearer, having slept, is awake or in light sleep: the lowest of the last 90 s.
    pub ease: Option<f32>,
    #[doc(hidden)]
    pub measured: Epoch,
}

#[derive(Default)]
pub struct Stager {
    gatherer: Gatherer,
    follower: Follower,
    /// When the wearer went to bed or got up, from notes that are ahead of the epochs.
    bed_changes: VecDeque<(f64, bool)>,
    in_bed_until_s: f64,
}

impl Stager {
    /// Learns from [`Note::IN_BED`] and [`Note::OUT_OF_BED`].
    pub fn note(&mut self, note: &Note) {
        if [Note::IN_BED, Note::OUT_OF_BED].contains(&&*note.text) && note.t_s.is_finite() {
            let place = self.bed_changes.partition_point(|&(t_s, _)| t_s <= note.t_s);
            self.bed_changes.insert(place, (note.t_s, note.text == Note::IN_BED));
        }
    }

    /// Gives an epoch at the end of every 30 s.
    pub fn second(&mut self, tick: &Tick) -> Option<LiveEpoch> {
        let mut measured = self.gatherer.second(tick)?;
        while let Some(&(t_s, is_in_bed)) = self.bed_changes.front().filter(|change| change.0 < tick.t_s) {
            self.in_bed_until_s = if is_in_bed { t_s + LONGEST_IN_BED_S } else { t_s };
            self.bed_changes.pop_front();
        }
        measured.is_in_bed = tick.t_s < self.in_bed_until_s;
        Some(self.follower.stage(tick.t_s - EPOCH_S, measured, &LIVE))
    }
}

pub fn stage(epochs: &[Epoch], models: &Models) -> Vec<LiveEpoch> {
    let mut follower = Follower::default();
    epochs.iter().zip(0..).map(|(epoch, at)| follower.stage(f64::from(at) * EPOCH_S, epoch.clone(), models)).collect()
}

/// Each epoch's features; none where the wearer is up.
pub fn examples(epochs: &[Epoch]) -> Vec<Option<Example>> {
    let mut follower = Follower::default();
    epochs.iter().map(|epoch| follower.example(epoch)).collect()
}

/// Follows the wearer through the days, one rest after another.
#[derive(Default)]
struct Follower {
    /// Oldest first: the present rest, or the last two hours if that is more.
    recent: Vec<Epoch>,
    seen: usize,
    blocks: Vec<Option<Block>>,
    low: Option<Low>,
    absence: Absence,
    rest: Rest,
}

#[derive(Default)]
struct Rest {
    trends: Trends,
    scale: Scale,
    chances: [Fading; 4],
    /// Newest first. One good epoch is often only a twitch in REM.
    eases: [f32; 3],
    elapsed: usize,
    asleep: usize,
    is_ruled_out: bool,
}

impl Follower {
    fn stage(&mut self, t_s: f64, measured: Epoch, models: &Models) -> LiveEpoch {
        let judgement = self.example(&measured).and_then(|example| models.judge(&example));
        let (stage, ease) = match judgement {
            Some(judgement) => {
                let means = &mut self.rest.chances;
                let around = std::array::from_fn(|at| means[at].push(judgement.chances[at], 1.0, STEADYING_EPOCHS));
                (Some(judgement.steadied(around).stage()), judgement.ease)
            }
            None => (self.for_staging(&measured).is_measured().then_some(Stage::Wake), 1.0),
        };
        self.rest.asleep += usize::from(stage.is_some_and(Stage::is_sleep));
        self.rest.eases = [ease, self.rest.eases[0], self.rest.eases[1]];
        let ease = self
            .rest
            .eases
            .into_iter()
            .reduce(f32::min)
            .filter(|_| stage.is_some() && self.rest.asleep >= SLEEP_BEFORE_WAKING);
        LiveEpoch { t_s, stage, ease, measured }
    }

    fn example(&mut self, epoch: &Epoch) -> Option<Example> {
        self.remember(epoch);
        let is_up = epoch.is_measured() && rest::is_up(&|count| tail(&self.recent, count), self.low);
        let is_rest = self.absence.push(epoch, is_up);
        if self.absence.ends_rest() || (!is_rest && self.rest.elapsed == 0) {
            self.rest = Rest::default();
            return None;
        }
        let epoch = self.for_staging(epoch);
        let rest = &mut self.rest;
        let row = rest.trends.push(&epoch);
        rest.scale.learn(&row, SCALE_MEMORY_EPOCHS);
        let example = rest.scale.example(&row, rest.elapsed);
        rest.elapsed += 1;
        if rest.elapsed % rest::SHORT == 1 {
            rest.is_ruled_out = Evidence::so_far(tail(&self.recent, rest.elapsed)) == Evidence::Against;
        }
        (is_rest && !rest.is_ruled_out).then_some(example)
    }

    fn for_staging(&self, newest: &Epoch) -> Epoch {
        newest.for_staging(tail(&self.recent, rest::SHORT))
    }

    fn remember(&mut self, epoch: &Epoch) {
        // All the room is taken at once, so that memory stays flat through a long rest.
        self.recent.reserve_exact(MOST_REMEMBERED + rest::BLOCK - self.recent.len());
        self.recent.push(epoch.clone());
        self.seen += 1;
        if self.seen.is_multiple_of(rest::BLOCK) {
            self.blocks.push(Block::of(tail(&self.recent, rest::BLOCK)));
            self.blocks.drain(..self.blocks.len().saturating_sub(rest::BLOCKS_A_DAY));
            self.low = Low::of(&self.blocks);
            let kept = self.rest.elapsed.clamp(rest::LONG, MOST_REMEMBERED);
            self.recent.drain(..self.recent.len().saturating_sub(kept));
        }
    }
}
