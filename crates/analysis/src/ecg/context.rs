//! The second look at a peak: does it fit the beats before it and the peaks after it?

use super::candidate::Candidate;
use super::lanes::{log_ratio, median};
use super::trace::Trace;
use crate::model::{FixedPoint, Spec};

const OWN_INPUTS: usize = 36;
const RIVAL_INPUTS: usize = 6;
/// The likeliest later peak is taken from each of these stretches, which end so many seconds on.
const RIVAL_ENDS_S: [f32; 3] = [0.24, 0.5, 1.5];
pub const CONTEXT_INPUTS: usize = OWN_INPUTS + RIVAL_INPUTS * RIVAL_ENDS_S.len();
/// Gives the logit that the peak is a beat, and the logit that the signal around it can be read at all.
pub const CONTEXT: Spec = Spec {
    file: "ecg/context.model",
    data: "ecg-arrhythmia ecg-noisy ecg-exercise ecg-other ecg-danger simulated",
    inputs: "shape over_level over_background over_beats over_last like_usual usual_scale like_best best_scale \
        best_share shapes_seen since too_soon since_over_usual misfit_usual misfit_previous misfit_pair \
        usual_interval unevenness last_logit beat_logit beat_likeness clutter peak_logit loudest_rejected \
        seen later_loudness background swing misfit_double abruptness*2 echoes*4 \
        near_rival*6 middle_rival*6 far_rival*6",
    outputs: "beat legible",
};
const _: () = assert!(CONTEXT.input_count() == CONTEXT_INPUTS);
pub type ContextNet = FixedPoint<CONTEXT_INPUTS, 48, 24>;
const INTERVALS: usize = 7;
const LONGEST_INTERVAL_S: f32 = 3.0;
/// So many familiar beats in a row show that they were a heart's. After none, a silence this long shows otherwise.
const PROOF: u8 = 3;
const DISPROOF_S: f32 = 2.2;

#[derive(Clone, Copy)]
struct LastBeat {
    clock_s: f64,
    strength: f32,
    logit: f32,
}

/// What the decisions so far say about this wearer.
#[derive(Default)]
pub(super) struct Context {
    last: Option<LastBeat>,
    /// Newest last.
    intervals_s: Vec<f32>,
    median_interval_s: Option<f32>,
    /// The mean relative change from one interval to the next.
    unevenness: f32,
    pub(super) beat_strength: Option<f32>,
    /// Running means over beats.
    beat_logit: f32,
    beat_correlation: f32,
    beat_abruptness: f32,
    /// Running means over peaks: the relative strength of those turned down, and how beat-like all of them were.
    clutter: f32,
    peak_logit: f32,
    /// The relative strength of the strongest peak turned down since the last beat.
    pub(super) loudest_rejected: f32,
    /// Beats in a row that were like an earlier one. It stops at [`PROOF`].
    familiar: u8,
}

fn squashed(logit: f32) -> f32 {
    0.25 * logit.clamp(-10.0, 10.0)
}

impl Context {
    pub(super) fn since_beat_s(&self, clock_s: f64) -> f32 {
        self.last.map_or(f32::INFINITY, |last| (clock_s - last.clock_s) as f32)
    }

    /// The jolt of putting electrodes on can pass for a huge beat, beside which real ones would look like a pause's ripple.
    pub(super) fn forget_false_start(&mut self, clock_s: f64) {
        if self.familiar == 0 && self.last.is_some() && self.since_beat_s(clock_s) > DISPROOF_S {
            *self = Self { clutter: self.clutter, peak_logit: self.peak_logit, ..Self::default() };
        }
    }

    /// Whether a beat now would keep a steady rhythm, after a beat that left no doubt.
    pub(super) fn is_on_time(&self, clock_s: f64) -> bool {
        let is_near = |usual_s: f32| (0.8..1.25).contains(&(self.since_beat_s(clock_s) / usual_s));
        self.median_interval_s.is_some_and(is_near) && self.last_logit() > 3.0 && self.loudest_rejected < 0.5
    }

    pub(super) fn last_logit(&self) -> f32 {
        self.last.map_or(0.0, |last| last.logit)
    }

    /// Whether it is time for a beat, if a rhythm is known.
    pub(super) fn is_due(&self, clock_s: f64) -> Option<bool> {
        self.median_interval_s.map(|usual_s| self.since_beat_s(clock_s) > 0.85 * usual_s)
    }

    /// Whether a beat now would come clearly before its time.
    pub(super) fn is_early(&self, clock_s: f64) -> bool {
        self.intervals_s.last().is_some_and(|last_s| self.since_beat_s(clock_s) < 0.85 * last_s)
    }

    pub(super) fn inputs(
        &self,
        peak: &Candidate,
        later: &[Candidate],
        trace: &Trace,
        shape_weight: f32,
        echoes: [f32; 4],
    ) -> [f32; CONTEXT_INPUTS] {
        let clock_s = peak.clock_s();
        let since_s = self.since_beat_s(clock_s).min(2.0 * LONGEST_INTERVAL_S);
        let seen_s = ((trace.scanned_s() - clock_s) as f32).clamp(0.0, 1.5);
        let beat_strength = self.beat_strength.unwrap_or(peak.strength);
        let usual_s = self.median_interval_s.unwrap_or(0.8);
        let previous_s = self.intervals_s.last().copied().unwrap_or(usual_s);
        let misfit = |interval_s: f32, expected_s: f32| (3.0 * log_ratio(interval_s, expected_s).abs()).min(2.0);
        let (usual, best) = (peak.fits.usual, peak.fits.best);
        let likeness = |correlation: f32| 2.0 * correlation.powi(4);
        let own: [f32; OWN_INPUTS] = [
            squashed(peak.logit),
            peak.standing[0],
            peak.standing[1],
            log_ratio(peak.strength, beat_strength),
            self.last.map_or(0.0, |last| log_ratio(peak.strength, last.strength)),
            likeness(usual.correlation),
            log_ratio(usual.scale, 1.0).abs(),
            likeness(best.correlation),
            log_ratio(best.scale, 1.0).abs(),
            best.share,
            (shape_weight / 10.0).min(1.0),
            log_ratio(since_s, 0.6),
            (6.0 * (0.45 - since_s)).max(0.0),
            log_ratio(since_s, usual_s),
            misfit(since_s, usual_s),
            misfit(since_s, previous_s),
            misfit(since_s + previous_s, usual_s).min(misfit(since_s + previous_s, 2.0 * usual_s)),
            log_ratio(usual_s, 0.8),
            4.0 * self.unevenness,
            self.last.map_or(0.0, |last| squashed(last.logit)),
            self.beat_logit,
            likeness(self.beat_correlation),
            4.0 * self.clutter,
            self.peak_logit,
            self.loudest_rejected,
            seen_s,
            (later.iter().map(|rival| self.loudness(rival)).sum::<f32>() / (seen_s + 0.3) * 0.5).min(4.0),
            log_ratio(5.0 * trace.background, beat_strength),
            log_ratio(trace.swing, 2.0 * beat_strength),
            misfit(since_s, 2.0 * usual_s),
            peak.abruptness,
            peak.abruptness - self.beat_abruptness,
            echoes[0],
            echoes[1],
            echoes[2],
            echoes[3],
        ];
        let mut inputs = [0.0; CONTEXT_INPUTS];
        inputs[..OWN_INPUTS].copy_from_slice(&own);
        let mut later = later;
        for (slots, end_s) in inputs[OWN_INPUTS..].as_chunks_mut::<RIVAL_INPUTS>().0.iter_mut().zip(RIVAL_ENDS_S) {
            let within;
            (within, later) =
                later.split_at(later.partition_point(|rival| rival.peak_s < peak.peak_s + f64::from(end_s)));
            if let Some(rival) = within.iter().max_by(|a, b| a.logit.total_cmp(&b.logit)) {
                let ahead_s = (rival.clock_s() - clock_s) as f32;
                let presence = (0.5 + 0.1 * rival.logit).clamp(0.0, 1.0);
                *slots = [
                    2.0,
                    2.0 * ahead_s / end_s,
                    log_ratio(rival.strength, peak.strength),
                    likeness(rival.fits.usual.correlation),
                    2.0 - misfit(since_s + ahead_s, usual_s),
                    2.0 - misfit(ahead_s, usual_s),
                ]
                .map(|input| input * presence);
            }
        }
        inputs
    }

    /// A peak's strength as a share of the beats'.
    pub(super) fn loudness(&self, peak: &Candidate) -> f32 {
        self.beat_strength.map_or(1.0, |strength| (peak.strength / strength).min(2.0))
    }

    pub(super) fn reject(&mut self, peak: &Candidate) {
        let loudness = self.loudness(peak);
        self.loudest_rejected = self.loudest_rejected.max(loudness);
        self.note_peak(peak, loudness);
    }

    pub(super) fn accept(&mut self, peak: &Candidate, logit: f32) {
        let interval_s = self.since_beat_s(peak.clock_s());
        if interval_s < LONGEST_INTERVAL_S {
            self.note_interval(interval_s);
        }
        if self.familiar < PROOF {
            self.familiar = if peak.fits.best.is_close() { self.familiar + 1 } else { 0 };
        }
        let strength = self.beat_strength.get_or_insert(peak.strength);
        *strength += 0.15 * (peak.strength.min(2.0 * *strength) - *strength);
        self.beat_logit += 0.15 * (squashed(peak.logit) - self.beat_logit);
        self.beat_correlation += 0.15 * (peak.fits.best.correlation - self.beat_correlation);
        self.beat_abruptness += 0.15 * (peak.abruptness - self.beat_abruptness);
        self.last = Some(LastBeat { clock_s: peak.clock_s(), strength: peak.strength, logit });
        self.loudest_rejected = 0.0;
        self.note_peak(peak, 0.0);
    }

    fn note_peak(&mut self, peak: &Candidate, clutter: f32) {
        self.clutter += 0.1 * (clutter - self.clutter);
        self.peak_logit += 0.15 * (squashed(peak.logit).max(0.0) - self.peak_logit);
    }

    fn note_interval(&mut self, interval_s: f32) {
        if let Some(&previous_s) = self.intervals_s.last() {
            self.unevenness += 0.12 * (log_ratio(interval_s, previous_s).abs().min(0.5) - self.unevenness);
        }
        if self.intervals_s.len() == INTERVALS {
            self.intervals_s.remove(0);
        }
        self.intervals_s.push(interval_s);
        self.median_interval_s = Some(median(&self.intervals_s));
    }
}
