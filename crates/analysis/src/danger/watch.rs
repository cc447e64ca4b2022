//! When a warning is raised and ended, and what the heart rate may say meanwhile.

use super::movement::{Blame, Movement};
use super::shape::{FAST_WIDE, Looker, RESTLESS_ABOVE, SECOND, Slopes, WINDOW};
use super::silence::{SILENCE_S, Silence};
use super::{Warning, WarningKind};
use crate::dsp::tail;
use crate::model::Model;
use crate::{HeartSecond, Run};
use std::borrow::Cow;
use std::sync::LazyLock;
use tactus_record::{Reason, Span};

static MODEL: LazyLock<Model> = LazyLock::new(|| Model::shipped(&FAST_WIDE, include_bytes!("fast_wide.model")));

/// Each second adds its logit and this to the evidence, within the limits below. So a warning takes four windows at
/// the least, and seven seconds of signal.
const LEANING: f32 = 0.5;
const MOST_IN_A_SECOND: f32 = 2.0;
const RAISED_AT: f32 = 7.5;
const MOST_EVIDENCE: f32 = 10.0;
/// From here the signal is too like a fast wide rhythm to be called poor, or regular.
const DOUBTED_AT: f32 = 4.0;
/// Taken from the logit while the device moves out of step with the wave.
const MOVING_COSTS: f32 = 2.0;
/// A warning ends after this long with ordinary beats, or failing those this long after its last sign.
const RECOVERY_S: u32 = 4;
const HELD_S: f64 = 15.0;
/// A rate that is counted from beats is not believed in a fast wide rhythm unless it is fast.
const FAST_BPM: std::ops::RangeInclusive<f32> = 110.0..=300.0;

/// What the ECG analyser has just seen.
#[derive(Clone, Copy)]
pub struct Sight<'a> {
    /// The newest samples at the working rate.
    pub(crate) wave: &'a [f32],
    /// The second had samples, and they were not stuck at a rail.
    pub(crate) has_samples: bool,
    /// They were more than a flat line or hum.
    pub(crate) is_live: bool,
    /// The baseline moved as it does when an electrode is knocked.
    pub(crate) lurched: bool,
    /// It moved far less than the wave did.
    pub(crate) is_level: bool,
}

pub struct DangerWatch {
    model: Cow<'static, Model>,
    /// Made when it is first needed.
    looker: Option<Looker>,
    movement: Movement,
    silence: Silence,
    /// A bit for each second in contact, the newest lowest.
    contact: u8,
    restlessness: [f32; 3],
    evidence: f32,
    evidence_from_s: f64,
    last_sign_s: f64,
    ordinary_s: u32,
    warning: Option<Warning>,
}

impl Default for DangerWatch {
    fn default() -> Self {
        Self::with(Cow::Borrowed(&MODEL))
    }
}

impl DangerWatch {
    pub fn with(model: Cow<'static, Model>) -> Self {
        let (looker, movement, silence, contact, restlessness, evidence) = Default::default();
        let (evidence_from_s, last_sign_s, ordinary_s, warning) = Default::default();
        Self {
            model,
            looker,
            movement,
            silence,
            contact,
            restlessness,
            evidence,
            evidence_from_s,
            last_sign_s,
            ordinary_s,
            warning,
        }
    }

    /// Acceleration in mg, from the device that gives the ECG.
    pub fn push_motion(&mut self, run: Run<[f32; 3]>) {
        self.movement.push(run);
    }

    /// The signal looks dangerous, whether or not it has done so for long enough to warn.
    pub fn is_doubtful(&self) -> bool {
        self.warning.is_some() || self.evidence >= DOUBTED_AT
    }

    /// Call at each whole second, with what the beats say of it. Corrects that, and gives the warning that stands.
    /// `is_off_skin` is the device's own word.
    pub fn second(&mut self, t_s: f64, sight: Sight, is_off_skin: bool, heart: &mut HeartSecond) -> Option<Warning> {
        let has_samples = sight.has_samples && !is_off_skin && sight.wave.len() >= WINDOW;
        self.contact = self.contact << 1 | u8::from(has_samples && sight.is_live);
        let live_seconds = (self.contact & 0b1111).count_ones();
        let slopes = if has_samples { Slopes::of(sight.wave, SECOND) } else { Slopes::default() };
        self.restlessness = [self.restlessness[1], self.restlessness[2], slopes.restlessness()];

        let is_restless = self.restlessness.iter().sum::<f32>() > 3.0 * RESTLESS_ABOVE;
        let is_faint = self.silence.is_faint(slopes) && self.evidence < DOUBTED_AT;
        let is_worth_a_look = is_restless && !is_faint && has_samples && live_seconds >= 3 && t_s >= SILENCE_S;
        let (logit, wave_bpm) = if is_worth_a_look { self.weigh(t_s, sight.wave) } else { (f32::MIN, None) };
        if self.evidence == 0.0 {
            self.evidence_from_s = (t_s - SILENCE_S).max(0.0);
        }
        self.evidence = (self.evidence + logit.clamp(-MOST_IN_A_SECOND, MOST_IN_A_SECOND)).clamp(0.0, MOST_EVIDENCE);

        // With a coarse converter, some seconds of a still heart are as flat as those without contact.
        let has_contact = has_samples && live_seconds >= 2;
        let silent_s = if has_contact {
            let is_ordinary = heart.rate_bpm.is_ok() && heart.beats.iter().any(|beat| beat.joined);
            let is_beating = sight.is_level && (is_ordinary || self.evidence >= RAISED_AT);
            let silent_s = self.silence.second(t_s, sight, slopes, &heart.beats, is_beating);
            // Once there is a warning, a fall or a shock is no reason to doubt the silence after it.
            silent_s.filter(|_| self.warning.is_some() || (self.silence.is_trusted() && live_seconds >= 3))
        } else {
            self.silence.lose_contact();
            None
        };
        let sign = match silent_s {
            _ if self.evidence >= RAISED_AT && logit > 0.0 => Some((WarningKind::FastWide, self.evidence_from_s)),
            Some(silent_s) if self.evidence < DOUBTED_AT => Some((WarningKind::NoBeats, t_s - silent_s)),
            _ => None,
        };
        let is_ordinary = heart.rate_bpm.is_ok() && logit <= 0.0 && self.silence.quiet_seconds() < 2;
        self.follow(t_s, sign, is_ordinary);
        self.correct(heart, logit, wave_bpm, has_contact);
        self.warning
    }

    /// The logit of a fast wide rhythm, and the rate at which the wave repeats.
    fn weigh(&mut self, t_s: f64, wave: &[f32]) -> (f32, Option<f32>) {
        let look = self.looker.get_or_insert_default().look(tail(wave, WINDOW));
        let [logit] = self.model.run(&look.inputs);
        let logit = logit + LEANING;
        match (logit > 0.0).then(|| self.movement.blame(t_s, look.frequency_hz)) {
            Some(Blame::InStep) => (-MOST_IN_A_SECOND, None),
            Some(Blame::Moving) => (logit - MOVING_COSTS, look.bpm),
            _ => (logit, look.bpm),
        }
    }

    /// `sign` is what this second would warn of, and since when.
    fn follow(&mut self, t_s: f64, sign: Option<(WarningKind, f64)>, is_ordinary: bool) {
        self.ordinary_s = if is_ordinary && sign.is_none() { self.ordinary_s + 1 } else { 0 };
        if let Some((kind, start_s)) = sign {
            self.last_sign_s = t_s;
            if self.warning.is_none_or(|warning| warning.kind != kind) {
                self.warning = Some(Warning { kind, span: Span::new(start_s.max(0.0), t_s), raised_s: t_s });
            }
        } else if self.ordinary_s > RECOVERY_S || (t_s - self.last_sign_s > HELD_S && self.evidence < DOUBTED_AT) {
            self.warning = None;
        }
        self.warning.iter_mut().for_each(|warning| warning.span.end_s = t_s);
    }

    /// A detector that misses most of a fast rhythm, or counts P waves, would show a calm rate.
    fn correct(&self, heart: &mut HeartSecond, logit: f32, wave_bpm: Option<f32>, has_contact: bool) {
        let is_fast = |bpm: &f32| FAST_BPM.contains(bpm);
        if self.evidence >= DOUBTED_AT && logit > 0.0 {
            let counted_bpm = heart.rate_bpm.ok().filter(is_fast);
            // A count is the finer measure, but fibrillation and missed beats make it too low.
            let agrees = |bpm: &f32| wave_bpm.is_some_and(|wave_bpm| (bpm / wave_bpm - 1.0).abs() < 0.05);
            heart.rate_bpm = counted_bpm.filter(agrees).or(wave_bpm.filter(is_fast)).ok_or(Reason::NoClearBeats);
        } else if self.silence.quiet_seconds() >= 3
            || (self.evidence >= MOST_IN_A_SECOND && heart.rate_bpm.is_ok_and(|bpm| !is_fast(&bpm)))
        {
            heart.rate_bpm = heart.rate_bpm.and(Err(Reason::NoClearBeats));
        }
        if self.is_doubtful() && has_contact {
            // The fault is not the sensor's, and nobody should be sent to adjust it.
            heart.quality = Ok(());
            heart.rate_bpm = heart.rate_bpm.or(Err(Reason::NoClearBeats));
        }
    }
}
