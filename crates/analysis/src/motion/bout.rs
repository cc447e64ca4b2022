//! Counts steps in sustained rhythmic bouts, and credits a bout's first steps once it is sure of them.

use crate::dsp::{median_of, quantiles};
use std::collections::VecDeque;

/// The summed log-odds of stepping at which a bout is believed.
const SURE: f32 = 8.0;
/// No one second may say more than this, so a bout takes several.
const MOST_PER_SECOND: f32 = 3.0;
/// Taken off each second's log-odds until a bout is believed: most of a day is not walking.
const DOUBT: f32 = 1.0;
/// A fainter rhythm, which a vehicle could make, must last longer to be believed.
const PLAIN_BOUNCE_MG: f32 = 100.0;
/// Once a bout is this old, keeping its rhythm is itself evidence, worth this much.
const ESTABLISHED_S: u32 = 15;
const KEPT_RHYTHM: f32 = 2.5;
/// A second with lower log-odds is held, and counts only if the bout goes on.
const CLEAR: f32 = 1.0;
/// The window reaches this far back, so steps began about this long before it first showed them.
const LEAD_IN_S: usize = 3;
/// Steps that wait longer than this to be believed are dropped.
const MOST_HELD_S: usize = 30;
/// A second with the first share of the bout's bounce is a pause, and with the second it is all steps.
const PAUSE_SHARE: f32 = 0.25;
const WHOLE_SHARE: f32 = 0.5;
/// Once the kind of activity has been walking for this long, its steps are counted however faint they are.
const CALLED_WALKING_S: u32 = 6;
/// A walk that follows another within this time, after a pause or a turn, needs only this share of the evidence.
const ERRAND_S: u32 = 30;
const ERRAND_SHARE: f32 = 0.6;
const RECENT_S: usize = 5;

/// What one second says about stepping.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// The probability that the last five seconds were steps; absent until there have been five.
    pub(super) chance: Option<f32>,
    pub(super) step_hz: f32,
    pub(super) bounce_mg: f32,
    pub(super) covered_s: f32,
}

#[derive(Default)]
pub(super) struct Bout {
    belief: f32,
    /// The seconds that have not been counted, oldest first.
    held: VecDeque<Evidence>,
    /// The newest seconds that looked like steps.
    recent: VecDeque<Evidence>,
    /// For how many seconds the bout has been counted.
    counted_s: u32,
    /// For how many the kind of activity has been walking or running.
    called_s: u32,
    /// For how many more a walk would be part of the same errand.
    errand_s: u32,
    /// The step rate, while the newest second is being counted.
    pub(super) step_hz: Option<f32>,
}

impl Bout {
    /// The steps to credit now, with their fraction. `is_called_walking` when the kind of activity is a walk or a run.
    pub(super) fn second(&mut self, evidence: Evidence, is_called_walking: bool) -> f32 {
        self.step_hz = None;
        self.called_s = if is_called_walking { self.called_s.saturating_add(1) } else { 0 };
        self.errand_s = self.errand_s.saturating_sub(1);
        self.held.push_back(evidence);
        keep_newest(&mut self.held, MOST_HELD_S);
        let Some(chance) = evidence.chance else { return 0.0 };
        let log_odds = (chance / (1.0 - chance).max(1e-6)).max(1e-6).ln();
        self.belief = (self.belief + self.weigh(evidence, log_odds)).clamp(0.0, SURE);
        let is_over = self.belief == 0.0 && !is_called_walking;
        if is_over {
            self.counted_s = 0;
            self.recent.clear();
        }
        if log_odds <= 0.0 {
            keep_newest(&mut self.held, if is_over { LEAD_IN_S } else { MOST_HELD_S });
            return 0.0;
        }
        self.recent.push_back(evidence);
        keep_newest(&mut self.recent, RECENT_S);
        let needed = SURE * if self.errand_s > 0 { ERRAND_SHARE } else { 1.0 };
        let is_sure = self.belief >= needed && log_odds >= CLEAR;
        if is_sure || self.called_s >= CALLED_WALKING_S { self.count(evidence) } else { 0.0 }
    }

    fn weigh(&self, evidence: Evidence, log_odds: f32) -> f32 {
        let bounce_mg = self.held.iter().rev().take(LEAD_IN_S).map(|second| second.bounce_mg).fold(0.0, f32::max);
        let (weight, most) = match self.counted_s {
            0 => (log_odds - DOUBT, MOST_PER_SECOND * (bounce_mg / PLAIN_BOUNCE_MG).min(1.0)),
            ESTABLISHED_S.. if self.is_usual_rate(evidence, 0.08) => (log_odds + KEPT_RHYTHM, MOST_PER_SECOND),
            _ => (log_odds, MOST_PER_SECOND),
        };
        weight.max(-MOST_PER_SECOND).min(most)
    }

    fn count(&mut self, newest: Evidence) -> f32 {
        (self.counted_s, self.errand_s) = (self.counted_s + 1, ERRAND_S);
        // A rate far from its neighbours is a harmonic.
        let step_hz = if self.is_usual_rate(newest, 0.2) { newest.step_hz } else { self.usual_step_hz() };
        // Above the median, since the last windows of a walk reach into the pause after it.
        let lately = self.recent.iter().chain(self.held.iter().rev().take(RECENT_S).skip(1));
        let [usual_mg] = quantiles(lately.map(|second| second.bounce_mg.into()), [0.7]);
        let usual_mg = (usual_mg as f32).max(1.0);
        let stepping_s = |second: Evidence| {
            second.covered_s
                * ((second.bounce_mg / usual_mg - PAUSE_SHARE) / (WHOLE_SHARE - PAUSE_SHARE)).clamp(0.0, 1.0)
        };
        self.step_hz = (stepping_s(newest) > 0.0).then_some(step_hz);
        step_hz * self.held.drain(..).map(stepping_s).sum::<f32>()
    }

    fn is_usual_rate(&self, evidence: Evidence, within: f32) -> bool {
        (evidence.step_hz / self.usual_step_hz() - 1.0).abs() < within
    }

    fn usual_step_hz(&self) -> f32 {
        median_of(self.recent.iter().map(|second| second.step_hz)).unwrap_or(0.0)
    }
}

fn keep_newest(seconds: &mut VecDeque<Evidence>, count: usize) {
    seconds.drain(..seconds.len().saturating_sub(count));
}
