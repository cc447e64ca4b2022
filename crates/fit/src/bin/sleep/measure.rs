//! Agreement with the sleep laboratory, pooled over epochs as the scorer does it, and the alarm's choice of moment.

use tactus_analysis::sleep::alarm::{Alarm, Plan};
use tactus_analysis::sleep::fitting::{Epoch, Inputs, Models, stage_live, stage_morning};
use tactus_analysis::sleep::{EPOCH_S, LiveEpoch, Stage};
use tactus_record::WallTime;

/// Deadlines are set at every minute from this far into a night.
const FIRST_DEADLINE_MIN: usize = 3 * 60;

pub(crate) struct Staged<'a> {
    labels: &'a [Option<Stage>],
    live: Vec<LiveEpoch>,
    morning: Vec<Option<Stage>>,
    is_counted: bool,
}

impl<'a> Staged<'a> {
    pub(crate) fn new(epochs: &[Epoch], labels: &'a [Option<Stage>], [live, morning]: &[Models; 2]) -> Self {
        let sleep = stage_morning(epochs, &[], morning);
        let mut morning = vec![None; epochs.len()];
        sleep.stages().for_each(|(t_s, stage, _)| morning[(t_s / EPOCH_S) as usize] = Some(stage));
        let is_counted = sleep.periods().iter().any(|period| !period.doubtful);
        Self { labels, live: stage_live(epochs, live), morning, is_counted }
    }

    /// Each labelled epoch's true stage and the one given.
    fn pairs(&self, is_live: bool) -> impl Iterator<Item = (Stage, Option<Stage>)> {
        let said = move |at: usize| if is_live { self.live.get(at)?.stage } else { *self.morning.get(at)? };
        self.labels.iter().enumerate().filter_map(move |(at, label)| Some(((*label)?, said(at))))
    }

    /// The true stage as a fixed alarm rings, the same for ours, and the minutes by which ours is early.
    /// Both are judged by the epoch that follows the ring, which the alarm has not seen.
    fn rings(&self, deadline_min: usize) -> Option<(Stage, Stage, f64)> {
        let (utc, start) = (|_| 0, WallTime::default());
        let plan = Plan { latest_min: deadline_min as u32, ..Plan::default() };
        let mut alarm = Alarm::arm(plan, start, &utc);
        let opens = 2 * (deadline_min - plan.window_min as usize) - 1;
        let rung = self.live.get(opens..)?.iter().position(|epoch| {
            let now = start.plus_s(epoch.t_s + EPOCH_S);
            alarm.advance(now, &utc, Some((epoch, now)));
            alarm.is_ringing()
        })? + opens
            + 1;
        let label = |at: usize| *self.labels.get(at)?;
        Some((label(2 * deadline_min)?, label(rung)?, deadline_min as f64 - rung as f64 / 2.0))
    }

    fn asleep_error_min(&self) -> f64 {
        let error = |(truth, said): (Stage, Option<Stage>)| {
            f64::from(said.is_some_and(Stage::is_sleep)) - f64::from(truth.is_sleep())
        };
        self.pairs(false).map(error).sum::<f64>() / 2.0
    }
}

/// Names, as the scorer has them, and values.
pub(crate) type Figures = Vec<(&'static str, f64)>;

pub(crate) fn figures(nights: &[Staged], inputs: Inputs) -> Figures {
    let kappa_of = |is_live, classes| kappa(nights.iter().flat_map(|night| night.pairs(is_live)), classes);
    let mut figures = vec![("kappa_wake", kappa_of(false, [0, 1, 1, 1, 1]))];
    if inputs != Inputs::Motion {
        let four = [0, 1, 2, 3, 1];
        figures.push(("kappa_3", kappa_of(false, [0, 1, 1, 3, 1])));
        figures.extend([("kappa_4", kappa_of(false, four)), ("live_kappa_4", kappa_of(true, four))]);
    }
    let error_min = nights.iter().map(|night| night.asleep_error_min().abs()).sum::<f64>() / nights.len() as f64;
    let counted = nights.iter().filter(|night| night.is_counted).count();
    figures.extend([("asleep_error_min", error_min), ("nights_counted", counted as f64)]);

    let deadlines = |night: &Staged| FIRST_DEADLINE_MIN..night.labels.len() / 2;
    let rings: Vec<_> = nights.iter().flat_map(|night| deadlines(night).filter_map(|at| night.rings(at))).collect();
    let mean = |value: &dyn Fn(&(Stage, Stage, f64)) -> f64| rings.iter().map(value).sum::<f64>() / rings.len() as f64;
    let percent_bad = |stage| 100.0 * f64::from(matches!(stage, Stage::Deep | Stage::Rem));
    figures.extend([
        ("deadlines", rings.len() as f64),
        ("fixed_in_deep_or_rem", mean(&|ring| percent_bad(ring.0))),
        ("smart_in_deep_or_rem", mean(&|ring| percent_bad(ring.1))),
        ("early_min", mean(&|ring| ring.2)),
    ]);
    let ratio = mean(&|ring| percent_bad(ring.1)) / mean(&|ring| percent_bad(ring.0));
    figures.push(("alarm_ratio", ratio));
    figures
}

pub(crate) fn mean_text(runs: &[&Figures]) -> String {
    let mean = |at: usize| runs.iter().map(|figures| figures[at].1).sum::<f64>() / runs.len() as f64;
    runs[0].iter().enumerate().map(|(at, (name, _))| format!("{name} {:.3}", mean(at))).collect::<Vec<_>>().join(", ")
}

/// Cohen's kappa. `classes` merges the stages, in their declared order; an unstaged epoch is wrong.
fn kappa(pairs: impl Iterator<Item = (Stage, Option<Stage>)>, classes: [usize; 5]) -> f64 {
    let (mut truths, mut saids, mut agreed) = ([0.0; 4], [0.0; 5], 0.0);
    for (truth, said) in pairs {
        let (truth, said) = (classes[truth as usize], said.map_or(4, |said| classes[said as usize]));
        truths[truth] += 1.0;
        saids[said] += 1.0;
        agreed += f64::from(truth == said);
    }
    let count: f64 = truths.iter().sum();
    let chance = truths.iter().zip(saids).map(|(truth, said)| truth * said).sum::<f64>() / (count * count);
    (agreed / count - chance) / (1.0 - chance)
}
