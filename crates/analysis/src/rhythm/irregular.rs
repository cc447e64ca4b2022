//! When a rhythm counts as irregular: now, for the live screen, and in hindsight, for a whole recording.

use super::disorder::{BREAK_S, DisorderNet, NET, Window, Windows};
use crate::Beat;
use tactus_record::Span;

/// Added to each window's logit, since a missed stretch costs more than one that is a little too long.
const LEANING: f32 = 0.7;
/// No one window says more than this.
const MOST_IN_A_WINDOW: f32 = 4.0;
/// Beats of many shapes are noise or ectopy, and either makes the intervals uneven.
const MOST_ODD_SHARE: f32 = 0.34;
/// The evidence that each start and end of a stretch must pay for. A stretch is listed only on good evidence,
/// but figures that assume a steady rhythm are withheld on less.
const TO_LIST: f32 = 14.0;
const TO_WITHHOLD: f32 = 7.0;

fn evidence(net: &DisorderNet, window: &Window) -> f32 {
    let most = if window.odd_share > MOST_ODD_SHARE { -0.5 } else { MOST_IN_A_WINDOW };
    (net.run(&window.inputs)[0] + LEANING).clamp(-MOST_IN_A_WINDOW, most)
}

/// Whether the rhythm is irregular now. It follows a change within about 45 beats.
#[derive(Default)]
pub(crate) struct IrregularNow {
    windows: Windows,
    evidence: f32,
}

impl IrregularNow {
    /// Call at each whole second with the beats that became final in it.
    pub(crate) fn second(&mut self, t_s: f64, beats: &[Beat]) -> bool {
        for window in beats.iter().filter_map(|beat| self.windows.push(beat)) {
            let before = if window.is_first { 0.0 } else { self.evidence };
            self.evidence = (before + evidence(&NET, &window)).clamp(-TO_WITHHOLD, TO_WITHHOLD);
        }
        if t_s - self.windows.last_interval_s > BREAK_S {
            self.evidence = 0.0;
        }
        self.evidence > 1.0
    }
}

/// The evidence for each eight beats of a recording.
pub struct Unevenness {
    /// Each chain runs from one long break to the next.
    chains: Vec<Vec<(Span, f32)>>,
}

impl Unevenness {
    pub fn of(beats: &[Beat]) -> Self {
        Self::by(&NET, beats)
    }

    pub fn by(net: &DisorderNet, beats: &[Beat]) -> Self {
        let (mut windows, mut chains) = (Windows::default(), Vec::<Vec<(Span, f32)>>::new());
        for beat in beats {
            let window = windows.push(beat);
            if window.as_ref().is_some_and(|window| window.is_first) {
                chains.push(Vec::new());
            }
            let Some(chain) = chains.last_mut() else { continue };
            if let Some(window) = window {
                chain.last_mut().into_iter().for_each(|(span, _)| span.end_s = window.middle.start_s);
                chain.push((Span::new(window.middle.start_s, window.span.end_s), evidence(net, &window)));
            } else if let Some((span, _)) = chain.last_mut().filter(|_| windows.is_judging()) {
                // The last window also speaks for the beats that are too few for another.
                span.end_s = windows.last_interval_s;
            }
        }
        Self { chains }
    }

    /// The listed stretches' share of the time in which the rhythm could be judged, if there was any.
    pub(crate) fn listed_percent(&self) -> Option<f64> {
        let judged_s: f64 = self.chains.iter().flatten().map(|(span, _)| span.duration_s()).sum();
        let listed_s = self.listed().iter().fold(0.0, |sum_s, span| sum_s + span.duration_s());
        (judged_s > 0.0).then(|| 100.0 * listed_s / judged_s)
    }

    /// The stretches that give no HRV and no breathing rate.
    pub(crate) fn withheld(&self) -> Vec<Span> {
        self.stretches(TO_WITHHOLD)
    }

    /// The stretches that a recording lists.
    pub fn listed(&self) -> Vec<Span> {
        self.stretches(TO_LIST)
    }

    /// The stretches that hold the most evidence, when each start and end costs `toll` (Viterbi's method).
    fn stretches(&self, toll: f32) -> Vec<Span> {
        let mut stretches: Vec<Span> = Vec::new();
        for chain in self.chains.iter().rev() {
            let mut lead = -toll / 2.0;
            let add = |(_, evidence): &(Span, f32)| {
                lead = lead.clamp(-toll, toll) + evidence;
                lead
            };
            let leads: Vec<f32> = chain.iter().map(add).collect();
            let mut is_irregular = lead > 0.0;
            for (&(span, _), lead) in chain.iter().zip(leads).rev() {
                is_irregular = if lead.abs() > toll { lead > 0.0 } else { is_irregular };
                match stretches.last_mut() {
                    Some(later) if is_irregular && later.start_s <= span.end_s => later.start_s = span.start_s,
                    _ => stretches.extend(is_irregular.then_some(span)),
                }
            }
        }
        stretches.reverse();
        stretches
    }
}
