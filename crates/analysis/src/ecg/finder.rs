//! The Tactus beat detector: peaks, a look at each one's shape, then a decision in context.

use super::candidate::{Candidate, Look, SHAPE, SHAPE_INPUTS, ShapeNet, shape_inputs};
use super::context::{CONTEXT, CONTEXT_INPUTS, Context, ContextNet};
use super::echo::Echoes;
use super::input::Input;
use super::resample::WORKING_HZ;
use super::templates::{Fits, Templates};
use super::trace::Trace;
use crate::model::{Model, probability};
use std::sync::LazyLock;

/// No two beats are closer: 300 bpm.
pub(super) const REFRACTORY_S: f32 = 0.2;
/// A peak this close to a gap may be no more than the gap's edge.
const EDGE_S: f64 = 0.035;
/// Logits. The networks learn on far more noise than a wearer gives, so they get the benefit of the doubt,
/// but not for a shape that is new while the signal is hard to read.
const BEAT_ABOVE: f32 = -0.6;
const EXPECTED_STRANGER_IN_NOISE_ABOVE: f32 = 0.3;
const OTHER_STRANGER_IN_NOISE_ABOVE: f32 = 1.2;
const LEGIBLE_ABOVE: f32 = 0.7;
/// A peak whose shape is less like a beat than this is not listened for again.
const ECHOES_ABOVE: f32 = -2.0;
/// What [`Echoes::hear`] gives for a correlation of 0.7.
const CLEAR_ECHO: f32 = 1.0;
/// Most beats are copies of the one before. After one whose shape was this plainly a beat's, a few skip the networks.
const PLAIN_ABOVE: f32 = 3.0;
const MOST_COPIES: u8 = 7;

#[derive(Clone)]
pub struct Nets {
    pub shape: ShapeNet,
    pub context: ContextNet,
}

impl Default for Nets {
    fn default() -> Self {
        static SHIPPED: LazyLock<Nets> = LazyLock::new(|| Nets {
            shape: ShapeNet::new(&Model::shipped(&SHAPE, include_bytes!("shape.model"))),
            context: ContextNet::new(&Model::shipped(&CONTEXT, include_bytes!("context.model"))),
        });
        SHIPPED.clone()
    }
}

/// What the networks were shown, for fitting them. Times are from the first sample.
#[derive(Default)]
pub struct Examples {
    /// With the time of the peak.
    pub shapes: Vec<(f64, [f32; SHAPE_INPUTS])>,
    /// With the time of the would-be beat, and whether it was taken for one.
    pub contexts: Vec<(f64, bool, [f32; CONTEXT_INPUTS])>,
}

/// A beat on the signal's own clock.
pub(super) struct Found {
    pub(super) clock_s: f64,
    pub(super) typical: bool,
    pub(super) amplitude: f32,
    /// Something as large as a beat was turned down since the beat before.
    pub(super) after_disturbance: bool,
}

pub(super) struct Finder {
    nets: Nets,
    pub(super) trace: Trace,
    peaks: Vec<usize>,
    undecided: Vec<Candidate>,
    templates: Templates,
    echoes: Echoes,
    /// The look of a usual beat, and how many more of its copies may take it over.
    original: Option<(Look, u8)>,
    pub(super) context: Context,
    /// How surely the signal held legible beats at the last few peaks, from 0 to 1.
    pub(super) legibility: f32,
    pub(super) examples: Option<Examples>,
}

impl Finder {
    pub(super) fn new(nets: Nets) -> Self {
        let (trace, peaks, undecided, templates, echoes, context) = Default::default();
        Self {
            nets,
            trace,
            peaks,
            undecided,
            templates,
            echoes,
            original: None,
            context,
            legibility: 1.0,
            examples: None,
        }
    }

    /// Looks at the new signal, and decides on every peak that would be a beat before `until_s`.
    pub(super) fn advance(&mut self, input: &mut Input, until_s: f64, found: &mut Vec<Found>) {
        self.trace.advance(&mut input.resampler, self.context.beat_strength, &mut self.peaks);
        for peak in self.peaks.drain(..) {
            let peak_s = self.trace.clock_s(peak);
            if input.time_s(peak_s - EDGE_S).and(input.time_s(peak_s + EDGE_S)).is_none() {
                continue;
            }
            let look = |fits: &Fits| {
                let copy_mark = self.templates.mark_of_copy(fits);
                if let (Some(mark), Some((look, left @ 1..))) = (copy_mark, &mut self.original) {
                    *left -= 1;
                    return (Look { mark, ..*look }, true);
                }
                let inputs = shape_inputs(&self.trace, peak, input);
                let look = Look::new(&self.trace, peak, &inputs, &self.nets.shape);
                match &mut self.examples {
                    Some(examples) => examples.shapes.push((peak_s, inputs)),
                    None if copy_mark.is_some() && look.logit > PLAIN_ABOVE => {
                        self.original = Some((look, MOST_COPIES))
                    }
                    None => {}
                }
                (look, false)
            };
            self.undecided.push(Candidate::new(&self.trace, peak, &self.templates, look));
        }
        let due = self.undecided.iter().take_while(|peak| peak.clock_s() < until_s).count();
        found.extend((0..due).filter_map(|index| self.decide(index)));
        self.undecided.drain(..due);
    }

    fn decide(&mut self, index: usize) -> Option<Found> {
        let (peak, later) = self.undecided[index..].split_first_mut()?;
        if peak.fits.edition != self.templates.edition {
            peak.fits = self.templates.fit(&peak.snippet);
        }
        let clock_s = peak.clock_s();
        self.context.forget_false_start(clock_s);
        let since_s = self.context.since_beat_s(clock_s);
        if since_s < REFRACTORY_S {
            return None;
        }
        let is_alone = later.first().is_none_or(|next| next.peak_s > peak.peak_s + 0.3 || next.logit < 0.0);
        let logit = if peak.is_copy && is_alone && self.legibility > 0.95 && self.context.is_on_time(clock_s) {
            self.context.last_logit()
        } else {
            self.weigh(index)?
        };
        let peak = &self.undecided[index];
        // Early beats count for less, so that in bigeminy the usual shape is the normal one.
        let weight = if self.context.is_early(clock_s) { 0.4 } else { 1.0 };
        let placed = self.templates.learn(&peak.snippet, &peak.fits, peak.mark, weight);
        let after_disturbance = self.context.loudest_rejected > 0.5;
        self.context.accept(peak, logit);
        let clock_s = peak.peak_s + f64::from(placed.mark) / WORKING_HZ;
        Some(Found { clock_s, typical: placed.typical, amplitude: placed.amplitude, after_disturbance })
    }

    /// Asks the context network, and gives its logit if the peak is a beat.
    fn weigh(&mut self, index: usize) -> Option<f32> {
        let (peak, later) = self.undecided[index..].split_first()?;
        let clock_s = peak.clock_s();
        let echoes =
            self.echoes.hear(&peak.outline, later.iter().map(|rival| &rival.outline), peak.logit > ECHOES_ABOVE);
        let inputs = self.context.inputs(peak, later, &self.trace, self.templates.weight(), echoes);
        let [logit, legible, ..] = self.nets.context.run(&inputs);
        let is_familiar = peak.fits.best.is_close() && peak.fits.best.share * self.templates.weight() > 2.0;
        let is_legible = legible > LEGIBLE_ABOVE && self.legibility > 0.5;
        let is_expected = self.context.is_due(clock_s).unwrap_or(echoes[0].max(echoes[1]) > CLEAR_ECHO);
        let needed = match (is_familiar || is_legible, is_expected) {
            (true, _) => BEAT_ABOVE,
            (false, true) => EXPECTED_STRANGER_IN_NOISE_ABOVE,
            (false, false) => OTHER_STRANGER_IN_NOISE_ABOVE,
        };
        let is_beat = logit > needed;
        // The faint ripple in a pause is not noise.
        if is_beat || self.context.loudness(peak) > 0.2 {
            self.legibility += 0.4 * (probability(legible) - self.legibility);
        }
        if let Some(examples) = &mut self.examples {
            examples.contexts.push((clock_s, is_beat, inputs));
        }
        if !is_beat {
            self.context.reject(peak);
            return None;
        }
        Some(logit)
    }
}
