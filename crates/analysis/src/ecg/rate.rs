//! The heart rate that the screen shows.

use super::analyser::DECIDED_AFTER_S;
use crate::Beat;
use std::collections::VecDeque;
use tactus_record::{Reading, Reason};

const WINDOW_S: f64 = 8.0;
/// Fewer intervals, or a shorter stretch of them, give no rate.
const FEWEST: usize = 2;
const SHORTEST_S: f64 = 2.0;
/// Beats are final up to 2 s late, and at 30 bpm they are 2 s apart.
pub(super) const OVERDUE_S: f64 = 4.2;
/// A rate ends sooner than that once a beat is this late: by mean intervals, by the longest recent one, and in seconds.
/// The wait after an early beat, and one dropped beat, are within them.
const LATE_MEANS: f64 = 2.3;
const LATE_LONGEST: f64 = 1.3;
const LATE_S: f64 = 1.2;

#[derive(Default)]
pub(super) struct Rate {
    pub(super) last_beat_s: Option<f64>,
    /// When each ended, and its length.
    intervals: VecDeque<(f64, f64)>,
    /// An odd beat next to a break may be the electrodes' doing. So its interval waits here for the next beat,
    /// and a chain does not start from it.
    unconfirmed: Option<(f64, f64)>,
    starts_oddly: bool,
}

impl Rate {
    pub(super) fn push(&mut self, beat: &Beat) {
        let unconfirmed = self.unconfirmed.take();
        let last_s = self.last_beat_s.replace(beat.t_s);
        if let Some(last_s) = last_s.filter(|_| beat.joined && !self.starts_oddly) {
            let interval = (beat.t_s, beat.t_s - last_s);
            self.intervals.extend(unconfirmed.into_iter().chain(beat.typical.then_some(interval)));
            self.unconfirmed = (!beat.typical).then_some(interval);
        }
        self.starts_oddly = !beat.joined && !beat.typical;
        while self.intervals.front().is_some_and(|&(end_s, _)| end_s <= beat.t_s - WINDOW_S) {
            self.intervals.pop_front();
        }
    }

    /// Beats over time, so that an uneven rhythm reads as a count at the wrist would.
    pub(super) fn bpm(&self, t_s: f64) -> Reading<f32> {
        let total_s: f64 = self.intervals.iter().map(|&(_, length_s)| length_s).sum();
        let since_s = self.last_beat_s.map_or(0.0, |last_s| t_s - last_s);
        if since_s > OVERDUE_S {
            return Err(Reason::Unsure);
        }
        if self.intervals.len() < FEWEST || total_s < SHORTEST_S {
            return Err(Reason::Settling);
        }
        let waited_s = since_s - DECIDED_AFTER_S;
        if waited_s > LATE_S.max(LATE_MEANS * total_s / self.intervals.len() as f64)
            && self.intervals.iter().all(|&(_, length_s)| waited_s > LATE_LONGEST * length_s)
        {
            return Err(Reason::NoClearBeats);
        }
        let bpm = (60.0 * self.intervals.len() as f64 / total_s) as f32;
        if (20.0..=280.0).contains(&bpm) { Ok(bpm) } else { Err(Reason::OutOfRange) }
    }
}
