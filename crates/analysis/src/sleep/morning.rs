//! Stages a finished recording, with all of each rest in view.

use super::around::{around, near};
use super::breathing::{self, oxygen};
use super::epoch::Epoch;
use super::features::{Example, Scale, Trends};
use super::model::{Judgement, MORNING, Models};
use super::rest::{self, Absence, Block, Evidence, Low};
use super::stored::{Found, Staging};
use super::{EPOCH_S, LiveEpoch, Sleep, Stage, mean, minutes};
use crate::Beat;
use std::ops::Range;
use tactus_record::Reading;

const SHORTEST_RECORDING: usize = minutes(20);
const STEADYING_EPOCHS: f32 = 5.0;
/// Less sleep than this is no period.
const SHORTEST_SLEEP: usize = minutes(10);
/// Awake for this long, the wearer has ended one period of sleep.
const WAKE_BETWEEN_PERIODS: usize = minutes(120);
/// Rest further than this from any sleep is not counted as time in bed.
const LONGEST_LYING_AWAKE: usize = minutes(90);
/// A heart that never says when its owner got up gives a rest longer than this, of which only nights are staged.
const LONGEST_REST: usize = minutes(13 * 60);
const NIGHT: usize = minutes(10 * 60);

/// Collects a recording's live epochs for the morning's staging.
#[derive(Default)]
pub struct SleepLog {
    epochs: Vec<Epoch>,
    live: Vec<Option<Stage>>,
}

impl SleepLog {
    pub fn push(&mut self, epoch: &LiveEpoch) {
        self.epochs.push(epoch.measured.clone());
        self.live.push(epoch.stage);
    }

    /// Absent when the recording is too short to stage.
    pub fn finish(self) -> Option<Sleep> {
        self.finish_with(&[], &[])
    }

    /// Also looks at breathing, in beats that were timed electrically and in a calibrated SpO2 for each second.
    pub fn finish_with(self, beats: &[Beat], spo2_percent: &[Reading<f32>]) -> Option<Sleep> {
        let measured = self.epochs.iter().filter(|epoch| epoch.is_measured()).count();
        if measured.max(spo2_percent.iter().flatten().count() / EPOCH_S as usize) < SHORTEST_RECORDING {
            return None;
        }
        let sleep = stage(&self.epochs, &self.live, &MORNING);
        let minute_count = if self.epochs.len() < minutes(60) { 0 } else { self.epochs.len().div_ceil(2) };
        let described =
            breathing::minutes::describe(beats, minute_count, &|minute| !sleep.is_irregular(minutes(minute)));
        let disturbed = breathing::minutes::judge(&described, &breathing::minutes::shipped());
        Some(sleep.with_disturbed(&disturbed).with_oxygen(oxygen::tally(spo2_percent)))
    }
}

pub fn stage(epochs: &[Epoch], live: &[Option<Stage>], models: &Models) -> Sleep {
    let day = Day::new(epochs);
    let stages = day.for_staging.iter().map(|epoch| epoch.is_measured().then_some(Stage::Wake)).collect();
    let mut staging = Staging { stages, if_in_bed: Vec::new(), found: Vec::new() };
    let nights = day.rests().into_iter().flat_map(|whole| {
        let evidence = Evidence::of(&day.epochs[whole.clone()]);
        day.nights_of(whole).into_iter().map(move |rest| (evidence, rest))
    });
    for (evidence, rest) in nights {
        let judgements: Vec<_> = day.examples(rest.clone()).map(|example| models.judge(&example?)).collect();
        let judged: Vec<_> = (0..rest.len()).map(|at| steadied(&judgements, at).map(Judgement::stage)).collect();
        if evidence == Evidence::Against {
            staging.if_in_bed.resize(rest.start, None);
            staging.if_in_bed.extend(judged);
            continue;
        }
        let untold = |epoch: &Epoch| epoch.is_irregular && !epoch.is_measured();
        let may_be_asleep = |at: usize| untold(&day.for_staging[rest.start + at]) && !day.is_up[rest.start + at];
        for period in periods(&judged, &may_be_asleep) {
            let epochs = rest.start + period.start..rest.start + period.end;
            for (stage, judged) in staging.stages[epochs.clone()].iter_mut().zip(&judged[period]) {
                *stage = judged.or(*stage);
            }
            let doubtful = evidence == Evidence::Weak || rest::share(&day.for_staging[epochs.clone()], untold) > 0.5;
            staging.found.push(Found { epochs, doubtful });
        }
    }
    Sleep::new(&day.epochs, &day.for_staging, staging, live)
}

/// Each epoch's features; none where the wearer is up.
pub fn examples(epochs: &[Epoch]) -> Vec<Option<Example>> {
    let (day, mut examples) = (Day::new(epochs), Vec::new());
    for rest in day.rests() {
        examples.resize(rest.start, None);
        examples.extend(day.examples(rest));
    }
    examples
}

struct Day {
    epochs: Vec<Epoch>,
    /// Without the heart wherever its rhythm is irregular.
    for_staging: Vec<Epoch>,
    is_up: Vec<bool>,
}

impl Day {
    fn new(epochs: &[Epoch]) -> Self {
        let mut epochs = epochs.to_vec();
        let mut idle = 0;
        for epoch in epochs.iter_mut().rev() {
            idle = idle.max(epoch.idle_s.div_ceil(EPOCH_S as u32));
            epoch.counts = epoch.counts.filter(|_| idle == 0);
            idle = idle.saturating_sub(1);
        }
        let blocks: Vec<_> = epochs.chunks(rest::BLOCK).map(Block::of).collect();
        let lows: Vec<_> = (0..blocks.len()).map(|at| Low::of(near(&blocks, at, rest::BLOCKS_A_DAY))).collect();
        let is_up = |at: usize| {
            epochs[at].is_measured() && rest::is_up(&|count| near(&epochs, at, count / 2), lows[at / rest::BLOCK])
        };
        let for_staging = (0..epochs.len()).map(|at| epochs[at].for_staging(near(&epochs, at, rest::SHORT))).collect();
        Self { is_up: (0..epochs.len()).map(is_up).collect(), for_staging, epochs }
    }

    /// The rest itself or, if it is too long for one night, each night's length of it in which the heart is slowest.
    fn nights_of(&self, rest: Range<usize>) -> Vec<Range<usize>> {
        if rest.len() <= LONGEST_REST || rest::has_motion(&self.epochs[rest.clone()]) {
            return vec![rest];
        }
        let bpm = |start: usize| mean(self.epochs[start..start + NIGHT].iter().filter_map(|epoch| epoch.heart_bpm));
        let starts = (rest.start..=rest.end - NIGHT).step_by(rest::SHORT);
        let mut starts: Vec<_> = starts.filter_map(|start| Some((start, bpm(start)?))).collect();
        let mut nights = Vec::<Range<usize>>::new();
        while let Some(&(slowest, _)) = starts.iter().min_by(|a, b| a.1.total_cmp(&b.1)) {
            nights.insert(nights.partition_point(|night| night.start < slowest), slowest..slowest + NIGHT);
            starts.retain(|(start, _)| start.abs_diff(slowest) >= 2 * NIGHT);
        }
        nights
    }

    fn rests(&self) -> Vec<Range<usize>> {
        let (mut rests, mut absence) = (Vec::<Range<usize>>::new(), Absence::default());
        for (at, epoch) in self.epochs.iter().enumerate() {
            let has_ended = absence.ends_rest();
            if absence.push(epoch, self.is_up[at]) {
                match rests.last_mut() {
                    Some(rest) if !has_ended => rest.end = at + 1,
                    _ => rests.push(at..at + 1),
                }
            }
        }
        rests
    }

    fn examples(&self, rest: Range<usize>) -> impl Iterator<Item = Option<Example>> {
        let epochs = &self.for_staging[rest.clone()];
        let (mut forwards, mut backwards, mut scale) = (Trends::default(), Trends::default(), Scale::default());
        let mut rows: Vec<_> = epochs.iter().map(|epoch| forwards.push(epoch)).collect();
        for ((row, epoch), around) in rows.iter_mut().zip(epochs).zip(around(epochs)).rev() {
            row.append(backwards.push(epoch));
            row.append_to_heart(around);
            scale.learn(row, f32::INFINITY);
        }
        let rows = rows.into_iter().zip(&self.is_up[rest]).enumerate();
        rows.map(move |(elapsed, (row, is_up))| (!is_up).then(|| scale.example(&row, elapsed)))
    }
}

fn steadied(judgements: &[Option<Judgement>], at: usize) -> Option<Judgement> {
    let mut sums = [0.0; 4];
    let near = judgements.iter().enumerate().take(at + minutes(10) + 1).skip(at.saturating_sub(minutes(10)));
    for (other, judgement) in near.filter_map(|(other, judgement)| Some((other, (*judgement)?))) {
        let weight = (-(other.abs_diff(at) as f32) / STEADYING_EPOCHS).exp();
        sums.iter_mut().zip(judgement.chances).for_each(|(sum, chance)| *sum += weight * chance);
    }
    judgements[at].map(|judgement| judgement.steadied(sums))
}

/// The times in bed within one rest.
fn periods(stages: &[Option<Stage>], may_be_asleep: &dyn Fn(usize) -> bool) -> Vec<Range<usize>> {
    let is_asleep = |&at: &usize| stages[at].is_some_and(Stage::is_sleep) || may_be_asleep(at);
    let asleep: Vec<usize> = (0..stages.len()).filter(is_asleep).collect();
    let awake_between = |from: usize, to: usize| stages[from..to].iter().flatten().count();
    let mut periods: Vec<Range<usize>> = Vec::new();
    for sleep in asleep.chunk_by(|&last, &next| awake_between(last, next) < WAKE_BETWEEN_PERIODS) {
        if sleep.len() >= SHORTEST_SLEEP {
            let start = sleep[0].saturating_sub(LONGEST_LYING_AWAKE).max(periods.last().map_or(0, |last| last.end));
            periods.push(start..stages.len().min(sleep[sleep.len() - 1] + LONGEST_LYING_AWAKE));
        }
    }
    periods
}
