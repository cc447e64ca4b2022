//! The heart rate from counting pulses, and how alike they are.

use super::pulses::Pulse;
use crate::dsp::{median, quantile, tail};
use std::collections::VecDeque;

/// Eight seconds, and the time that a pulse takes to arrive and be found.
const RECENT_S: f64 = 9.0;
/// In the longer count, beats weigh most from this age to [`RECENT_S`], and nothing after the next.
const FULL_WEIGHT_S: f64 = 5.0;
const KEPT_S: f64 = 44.0;
const MIN_LIKENESS: f64 = 0.8;
/// How much of the recent time must lie between two good pulses.
const NEEDED_COVERAGE: f64 = 0.6;
/// An interval this many times the usual one hides a beat that was too weak to give a pulse.
const HIDDEN_BEAT_RATIO: f64 = 1.6;
const USUAL_OF_LAST: usize = 35;
/// The swing is the root mean square step between intervals, as a share of the usual one. Up to the first of these the
/// recent beats alone give the rate, and from the second the older ones count in full.
const SWING_SHARES: [f64; 2] = [0.012, 0.062];
const LARGEST_STEP_SHARE: f64 = 0.3;
/// A change of rate of this many swings is real, and is shown at once.
const REAL_CHANGE_SWINGS: f64 = 7.0;

#[derive(Clone, Copy)]
pub(super) struct Counted {
    pub(super) bpm: f32,
    /// The median of the recent pulses.
    pub(super) likeness: f64,
}

#[derive(Default)]
pub(super) struct PulseCount {
    pulses: VecDeque<Pulse>,
    /// The middle and the length of each interval between two good pulses.
    middles_s: Vec<f64>,
    lengths_s: Vec<f64>,
    scratch: Vec<f64>,
}

impl PulseCount {
    pub(super) fn second(&mut self, t_s: f64, pulses: &[Pulse]) -> Option<Counted> {
        self.push(t_s, pulses);
        self.scratch.clear();
        self.scratch.extend(self.pulses.iter().map(|pulse| pulse.likeness));
        let likeness = median(&mut self.scratch).filter(|_| self.pulses.len() >= 3 && self.lengths_s.len() >= 3)?;
        self.rate_bpm(t_s).map(|bpm| Counted { bpm, likeness })
    }

    fn push(&mut self, t_s: f64, pulses: &[Pulse]) {
        for pulse in pulses {
            let is_good = |last: &&Pulse| pulse.beat.joined && last.likeness.min(pulse.likeness) > MIN_LIKENESS;
            if let Some(last) = self.pulses.back().filter(is_good) {
                self.middles_s.push((last.beat.t_s + pulse.beat.t_s) / 2.0);
                self.lengths_s.push(pulse.beat.t_s - last.beat.t_s);
            }
            self.pulses.push_back(*pulse);
        }
        self.pulses.retain(|pulse| t_s - pulse.beat.t_s < RECENT_S);
        let stale = self.middles_s.iter().take_while(|&middle_s| t_s - middle_s >= KEPT_S).count();
        self.middles_s.drain(..stale);
        self.lengths_s.drain(..stale);
    }

    fn rate_bpm(&mut self, t_s: f64) -> Option<f32> {
        let lengths_s = &self.lengths_s;
        self.scratch.clear();
        self.scratch.extend(tail(lengths_s, USUAL_OF_LAST));
        let usual_s = quantile(&mut self.scratch, 0.6)?;
        let is_long =
            |index: usize| lengths_s.get(index).is_some_and(|&length_s| length_s > HIDDEN_BEAT_RATIO * usual_s);
        // Long intervals that go on are a slow heart, as in a block, and must not be doubled.
        let has_slowed = (lengths_s.len() - 3..lengths_s.len()).all(is_long);

        let (mut recent, mut longer, mut squares, mut largest) = (Tally::default(), Tally::default(), 0.0, 0.0);
        for (index, (middle_s, &length_s)) in self.middles_s.iter().zip(lengths_s).enumerate() {
            let (beats, age_s) = (if is_long(index) && !has_slowed { 2.0 } else { 1.0 }, t_s - middle_s);
            if age_s < RECENT_S + length_s {
                recent.add(((RECENT_S - age_s) / length_s + 0.5).clamp(0.0, 1.0), beats, length_s);
            }
            // Tapered, so that the rate does not jump as a long interval enters or leaves.
            longer.add(
                if age_s < RECENT_S { (age_s / FULL_WEIGHT_S).min(1.0) } else { (RECENT_S / age_s).powi(2) },
                beats,
                length_s,
            );
            let square =
                (length_s - lengths_s[index.saturating_sub(1)]).abs().min(LARGEST_STEP_SHARE * usual_s).powi(2);
            (squares, largest) = (squares + square, square.max(largest));
        }
        // Beats that swing with each breath, or come unevenly, need longer to show their rate. Steady ones do not.
        // One step alone is a change of rate.
        let swing = ((squares - largest) / lengths_s.len() as f64).sqrt() / usual_s;
        let swings = (recent.bpm() / longer.bpm() - 1.0) / (swing + 1e-4);
        let patience = ((swing - SWING_SHARES[0]) / (SWING_SHARES[1] - SWING_SHARES[0])).clamp(0.0, 1.0)
            / (1.0 + (swings / REAL_CHANGE_SWINGS).powi(4));
        let bpm = (recent.bpm() + patience * (longer.bpm() - recent.bpm())) as f32;
        let is_covered = recent.seconds >= NEEDED_COVERAGE * (RECENT_S - 0.5 - usual_s);
        (is_covered && (25.0..=240.0).contains(&bpm)).then_some(bpm)
    }
}

#[derive(Default)]
struct Tally {
    beats: f64,
    seconds: f64,
}

impl Tally {
    fn add(&mut self, weight: f64, beats: f64, length_s: f64) {
        self.beats += weight * beats;
        self.seconds += weight * length_s;
    }

    fn bpm(&self) -> f64 {
        60.0 * self.beats / self.seconds
    }
}
