//! From one channel's timed rows to chunks and gaps, with the true rate wherever sampling is even.

use super::names::is_interval;
use super::quantile;
use tactus_record::{ChannelId, Chunk, Gap, Item, Reason, Signal, Span, Timing};

/// Fewer steps than this say nothing new about the pace.
const MIN_STEPS: usize = 16;
const SLACK_S: f64 = 1.5e-6;
/// When beats are missing for longer than this, that is a gap.
const MISSED_BEATS_S: f64 = 0.25;
/// Samples that were held up on their way have all arrived within this time.
const CATCH_UP_S: f64 = 1.0;

/// The gap between one beat and the beginning of the next interval, if there is one.
pub(super) fn missed_beats(channel: ChannelId, from_s: f64, to_s: f64) -> Option<Item> {
    let span = Span::new(from_s, to_s);
    (span.duration_s() > MISSED_BEATS_S).then_some(Item::Gap(Gap { channel, span, reason: Reason::NoData }))
}

/// Rows that were stamped one by one as their packet was unpacked get the packet's time.
pub(super) fn merge_bursts(times_s: &mut [f64]) {
    /// No wearable samples this fast.
    const UNPACKING_S: f64 = 2.5e-4;
    let steps: Vec<_> = times_s.windows(2).take(4096).map(|pair| pair[1] - pair[0]).collect();
    let mean_s = steps.iter().sum::<f64>() / steps.len() as f64;
    let pauses = steps.iter().filter(|step| **step > mean_s).count();
    if pauses >= 8 && quantile(&steps, 0.5).is_some_and(|median_s| median_s < UNPACKING_S.min(mean_s / 4.0)) {
        for burst in times_s.chunk_by_mut(|earlier, later| later - earlier < mean_s / 2.0) {
            burst.fill(burst[0]);
        }
    }
}

/// The usual period over stretches of about a second, which neither a gap nor a late packet moves.
fn shared_period_s(times_s: &[f64], tick_s: f64) -> Option<f64> {
    let fresh: Vec<_> = (1..times_s.len()).filter(|&index| times_s[index] > times_s[index - 1] + SLACK_S).collect();
    let stride = ((CATCH_UP_S / tick_s) as usize).min(fresh.len() / 4).max(1);
    let period_s = |run: &[usize]| (times_s[run[stride]] - times_s[run[0]]) / (run[stride] - run[0]) as f64;
    quantile(&fresh.windows(stride + 1).map(period_s).collect::<Vec<_>>(), 0.5)
}

/// How the written times of a stretch advance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    period_s: f64,
    /// How far a written time may lie from the true one.
    blur_s: f64,
    /// A longer step is a gap.
    longest_s: f64,
    /// Neighbouring rows share one time, because it is coarse or is their packet's.
    is_shared: bool,
}

impl Pace {
    pub(super) fn of(times_s: &[f64], is_wave: bool) -> Option<Self> {
        let all = times_s.len().checked_sub(1)?;
        let steps: Vec<_> = times_s.windows(2).map(|pair| pair[1] - pair[0]).filter(|step| *step > SLACK_S).collect();
        let (low, median, high) = (quantile(&steps, 0.1)?, quantile(&steps, 0.5)?, quantile(&steps, 0.9)?);
        if steps.len() * 10 < all * 9 {
            let period_s = shared_period_s(times_s, median).unwrap_or(median * steps.len() as f64 / all as f64);
            return Some(Self { period_s, blur_s: high, longest_s: high + 0.9 * median, is_shared: true });
        }
        let is_multiple =
            |unit: &f64| steps.iter().all(|step| (step - (step / unit).round() * unit).abs() < SLACK_S / 2.0);
        let rounding_s = [1.0, 0.1, 0.01, 1e-3, 1e-4, 1e-5].into_iter().find(is_multiple).unwrap_or(1e-6);
        let blur_s = rounding_s.min(median) + 0.02 * median;
        let longest_s = high + 0.5 * median;
        let is_tight = steps.iter().all(|step| (step - median).abs() <= blur_s + SLACK_S || *step > longest_s);
        let slows_down = is_wave && steps.windows(3).any(|run| run.iter().all(|step| *step > longest_s));
        // Where every step is uneven, only a long one shows that samples are missing.
        let is_even = is_tight && high - low <= blur_s + SLACK_S && !slows_down;
        let longest_s = if is_even { longest_s } else { (5.0 * high).max(0.25) };
        Some(Self { period_s: median, blur_s, longest_s, is_shared: false })
    }

    /// For packets whose times overlap by up to `overlap_s`, and so may be that much too far apart as well.
    pub(super) fn loosened(self, overlap_s: f64) -> Self {
        /// A time that goes back further is a fault of its own, and says nothing about the others.
        const MOST_S: f64 = 0.5;
        if overlap_s <= SLACK_S || overlap_s > MOST_S {
            return self;
        }
        let blur_s = self.blur_s.max(2.0 * overlap_s);
        Self { blur_s, longest_s: blur_s + 2.0 * self.period_s.max(self.blur_s), is_shared: true, ..self }
    }

    /// The stretches between gaps. A long step after which the samples catch up was only a delay.
    fn runs(self, times_s: &[f64]) -> Vec<&[f64]> {
        let (mut runs, mut from) = (Vec::new(), 0);
        for at in (1..times_s.len()).filter(|&at| times_s[at] - times_s[at - 1] > self.longest_s) {
            let before = at.saturating_sub(self.reach()).max(from);
            let due_s = self.earliest_s(&times_s[before..at]) + (at - before) as f64 * self.period_s;
            if self.is_gap_before(&times_s[at..], due_s) {
                runs.push(&times_s[std::mem::replace(&mut from, at)..at]);
            }
        }
        runs.extend(Some(&times_s[from..]).filter(|run| !run.is_empty()));
        runs
    }

    /// How many samples it takes to tell a delay from a gap.
    fn reach(self) -> usize {
        (CATCH_UP_S.max(2.0 * self.blur_s) / self.period_s).clamp(2.0, 4096.0) as usize
    }

    /// When the first of these samples was taken at the latest, since none is stamped before it is taken.
    fn earliest_s(self, times_s: &[f64]) -> f64 {
        let starts_s =
            times_s.iter().take(self.reach()).zip(0u32..).map(|(t_s, index)| t_s - f64::from(index) * self.period_s);
        starts_s.fold(f64::INFINITY, f64::min)
    }

    /// Whether samples that follow a long step stay later than `due_s`, when the first of them was due.
    fn is_gap_before(self, times_s: &[f64], due_s: f64) -> bool {
        let noise_s = (0.03 * self.reach() as f64 * self.period_s).max(0.5 * self.blur_s);
        !self.is_shared || self.earliest_s(times_s) - due_s > noise_s
    }

    /// The mean rate outside gaps, to five figures.
    pub(super) fn rate_hz(self, times_s: &[f64]) -> Option<f64> {
        let longest = self.runs(times_s).into_iter().max_by_key(|run| run.len())?;
        let rate_hz = 1.0 / fit_line(longest, self)?.1;
        crate::limits::check_rate(format!("{rate_hz:.4e}").parse().ok()?).ok()
    }
}

pub(super) struct Lane {
    channel: ChannelId,
    signal: Signal,
    pace: Option<Pace>,
    times_s: Vec<f64>,
    raw: Vec<f64>,
    /// Of the last sample given out: its written time, and its time as given.
    last: Option<(f64, f64)>,
    /// The period of the last chunk, if that was even.
    last_period_s: Option<f64>,
}

impl Lane {
    pub(super) fn new(channel: ChannelId, signal: Signal, pace: Option<Pace>) -> Self {
        Self { channel, signal, pace, times_s: Vec::new(), raw: Vec::new(), last: None, last_period_s: None }
    }

    pub(super) fn has_given_samples(&self) -> bool {
        self.last.is_some()
    }

    /// The gap from the last sample to the end of the last row, which is at `t_s`, if the last rows had none.
    pub(super) fn gap_through(&self, t_s: f64) -> Option<Item> {
        let ((written_s, given_s), pace) = self.last.zip(self.pace)?;
        let span = Span::new(given_s + self.last_period_s.unwrap_or(pace.period_s), t_s + pace.period_s);
        let is_gap = t_s - written_s > pace.longest_s && span.duration_s() > 0.0;
        is_gap.then_some(Item::Gap(Gap { channel: self.channel, span, reason: Reason::NoData }))
    }

    /// Times never go back.
    pub(super) fn push(&mut self, t_s: f64, raw: &[f64]) {
        self.times_s.push(t_s);
        self.raw.extend(raw);
    }

    /// `overlap_s` is the most that the written times went back.
    pub(super) fn flush(&mut self, overlap_s: f64, items: &mut Vec<Item>) {
        let (mut times_s, raw) = (std::mem::take(&mut self.times_s), std::mem::take(&mut self.raw));
        let is_wave = self.signal.is_wave();
        if is_wave {
            merge_bursts(&mut times_s);
        }
        if !is_interval(self.signal) && (times_s.len() > MIN_STEPS || self.pace.is_none() && times_s.len() > 2) {
            let overlap_s = if is_wave { overlap_s } else { 0.0 };
            self.pace = Pace::of(&times_s, is_wave).map(|pace| pace.loosened(overlap_s)).or(self.pace);
        }
        let runs = self.pace.map_or_else(|| times_s.chunk_by(|_, _| true).collect(), |pace| pace.runs(&times_s));
        let (width, mut from) = (self.signal.width(), 0);
        for run in runs {
            let gap_from_s = self.last.zip(self.pace).and_then(|((written_s, given_s), pace)| {
                let due_s = given_s + self.last_period_s.unwrap_or(pace.period_s);
                let is_gap = run[0] - written_s > pace.longest_s && (from > 0 || pace.is_gap_before(run, due_s));
                is_gap.then_some(due_s)
            });
            let starts_late = self.last.is_none() && self.pace.is_some_and(|pace| run[0] > pace.longest_s);
            let gap_from_s = gap_from_s.or(starts_late.then_some(0.0));
            self.last_period_s = self.last_period_s.filter(|_| gap_from_s.is_none());
            let timing = self.pace.and_then(|pace| self.even(run, pace)).unwrap_or_else(|| self.each(run));
            self.last_period_s = if let Timing::Even { period_s, .. } = timing { Some(period_s) } else { None };
            let chunk = Chunk { channel: self.channel, timing, width, raw: raw[from..][..run.len() * width].into() };
            if let Some(span) =
                gap_from_s.map(|from_s| Span::new(from_s, chunk.time_s(0))).filter(|span| span.duration_s() > 0.0)
            {
                items.push(Item::Gap(Gap { channel: self.channel, span, reason: Reason::NoData }));
            }
            self.last = Some((run[run.len() - 1], chunk.time_s(run.len() - 1)));
            from += chunk.raw.len();
            items.push(Item::Samples(chunk));
        }
    }

    /// The straight line through the times, if there is one. It carries on from the last chunk where it can.
    fn even(&self, times_s: &[f64], pace: Pace) -> Option<Timing> {
        let follows_s = self.last.zip(self.last_period_s).map(|((_, given_s), period_s)| given_s + period_s);
        let (fitted_start_s, fitted_period_s) =
            fit_line(times_s, pace).unwrap_or((times_s[0], self.last_period_s.unwrap_or(pace.period_s)));
        let steps = (times_s.len() - 1).max(1) as f64;
        let fitted_end_s = fitted_start_s + fitted_period_s * steps;
        let start_s = match follows_s {
            Some(follows_s) if (follows_s - fitted_start_s).abs() <= pace.blur_s => follows_s,
            _ if pace.is_shared => fitted_start_s.max(times_s[0]),
            _ => times_s[0],
        };
        // The last period or a whole rate is kept while it stays true, so that rounding leaves no trace.
        let drift_s = pace.blur_s.min(pace.period_s) / if pace.is_shared { 0.5 } else { 2.0 };
        let stays_true = |period_s: &f64| (start_s + period_s * steps - fitted_end_s).abs() <= drift_s;
        let keeps_slope = |period_s: &f64| (period_s - fitted_period_s).abs() * steps <= drift_s;
        let whole = Some(1.0 / (1.0 / fitted_period_s).round())
            .filter(|period_s| keeps_slope(period_s) && stays_true(period_s));
        let period_s = self.last_period_s.filter(stays_true).or(whole).unwrap_or((fitted_end_s - start_s) / steps);
        let delay_s = || times_s.windows(2).map(|pair| pair[1] - pair[0]).fold(pace.blur_s, f64::max);
        let reach_s = if pace.is_shared { delay_s() + period_s } else { pace.blur_s + 0.2 * period_s } + SLACK_S;
        let fits =
            times_s.iter().zip(0..).all(|(t_s, index)| (start_s + period_s * f64::from(index) - t_s).abs() <= reach_s);
        let moves_on = period_s > SLACK_S && self.last.is_none_or(|(_, given_s)| start_s > given_s);
        (fits && moves_on).then_some(Timing::Even { start_s, period_s })
    }

    /// The written times, with those that are shared spread up to the next.
    fn each(&self, times_s: &[f64]) -> Timing {
        let mut spread = Vec::with_capacity(times_s.len());
        let mut previous_s = self.last.map_or(f64::NEG_INFINITY, |(_, given_s)| given_s);
        for shared in times_s.chunk_by(|one, next| one == next) {
            let usual_s = self.pace.map_or(1e-3, |pace| pace.period_s);
            let step_s = times_s
                .get(spread.len() + shared.len())
                .map_or(usual_s, |next_s| (next_s - shared[0]) / shared.len() as f64);
            for index in 0..shared.len() {
                previous_s = (shared[0] + step_s * index as f64).max(previous_s + 1e-5);
                spread.push(previous_s);
            }
        }
        Timing::Each(spread)
    }
}

/// The least-squares start and period. Of rows that share a time, only the first was sampled then.
fn fit_line(times_s: &[f64], pace: Pace) -> Option<(f64, f64)> {
    let is_fresh = |index: &usize| !pace.is_shared || *index > 0 && times_s[*index] > times_s[index - 1];
    let points = || (0..times_s.len()).filter(is_fresh).map(|index| (index as f64, times_s[index] - times_s[0]));
    let (count, sum_x, sum_y) = points().fold((0.0, 0.0, 0.0), |sums, (x, y)| (sums.0 + 1.0, sums.1 + x, sums.2 + y));
    let (mean_x, mean_y) = (sum_x / count, sum_y / count);
    let (xx, xy) =
        points().fold((0.0, 0.0), |sums, (x, y)| (sums.0 + (x - mean_x).powi(2), sums.1 + (x - mean_x) * (y - mean_y)));
    (count >= 2.0).then(|| (times_s[0] + mean_y - xy / xx * mean_x, xy / xx))
}
