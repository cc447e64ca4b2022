//! Heart rate, pulses, breathing and SpO2 from optical sensors.

mod clean;
mod clues;
mod count;
mod effort;
mod lights;
mod model;
mod oximeter;
mod pulses;
mod rate;
mod tracker;
mod wave;

#[doc(hidden)]
pub use {lights::Light, oximeter::Oximeter};

/// What the fitting program needs. It changes with the model.
#[doc(hidden)]
pub mod fitting {
    pub use super::clues::{Clues, RATE_CLUES, RATES, Row, SHARED_CLUES};
    pub use super::model::{ANSWERS, TRACKER, answers, weighed};
    pub use super::tracker::{
        Belief, FIND_CHANCE, LEAP_CHANCE, LOSS_CHANCE, MOST_EVIDENCE, Odds, STRIDE_SHARE, moved, place,
    };
}

use crate::breathing::BeatBreathing;
use crate::dsp::mean;
use crate::model::Network;
use crate::{Beat, HeartSecond, Run};
use clues::Clues;
use count::{Counted, PulseCount};
use effort::Effort;
use lights::Lights;
use pulses::{Pulse, PulseFinder};
use rate::{Rate, RateFinder};
use tactus_record::{ChannelId, Reading, Reason};
use wave::MIN_RATE_HZ;

/// Pulses this alike are evidence by themselves: noise that is cut into pulses stays under 0.9.
const PLAIN_LIKENESS: f64 = 0.93;
/// Below this, peaks are more likely to be movement that no accelerometer reported.
const PASSABLE_LIKENESS: f64 = 0.85;
/// The spectrum and the count confirm one another when they are this close.
const AGREEMENT_SHARE: f32 = 0.08;
/// After this many seconds of plain pulses no spectrum is taken, which makes a night cheap.
const TRUSTED_AFTER_S: u32 = 5;
const LONGEST_SPECTRUM_S: u32 = 50;

/// The pulse wave's spectrum, less any movement, scaled so that its tallest value is 1.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    pub first_bpm: f32,
    pub step_bpm: f32,
    pub power: Vec<f32>,
    pub window_s: f32,
}

#[doc(hidden)]
pub struct PulseAnalyser {
    too_slow: bool,
    rails: Option<[f32; 2]>,
    lights: Lights,
    effort: Effort,
    finder: RateFinder,
    is_readable: bool,
    pulses: PulseFinder,
    count: PulseCount,
    /// For how many seconds the pulses have been plain, and their last rate.
    plain: Option<(u32, f32)>,
    /// Pulses were held back since the last one that was reported.
    withheld: bool,
    breathing: BeatBreathing,
    breaths_per_min: Reading<f32>,
}

impl PulseAnalyser {
    /// `rails` are the lowest and highest value that the converter can give, in the samples' unit.
    pub fn new(rate_hz: f64, rails: Option<[f32; 2]>) -> Self {
        Self::with_network(rate_hz, rails, &model::FITTED.networks[0])
    }

    /// For cross-validation.
    pub fn with_network(rate_hz: f64, rails: Option<[f32; 2]>, network: &'static Network) -> Self {
        Self {
            too_slow: rate_hz < MIN_RATE_HZ,
            rails,
            lights: Lights::new(),
            effort: Effort::default(),
            finder: RateFinder::new(network),
            is_readable: false,
            pulses: PulseFinder::default(),
            count: PulseCount::default(),
            plain: None,
            withheld: false,
            breathing: BeatBreathing::default(),
            breaths_per_min: Err(Reason::NoData),
        }
    }

    pub fn push_pulse(&mut self, run: Run<f32>) {
        self.lights.push(None, run);
    }

    /// A further optical channel of the same sensor.
    pub fn push_light(&mut self, light: Light, channel: ChannelId, run: Run<f32>) {
        match light {
            Light::Pulse => self.lights.push(Some(channel), run),
            Light::Ambient => self.lights.push_ambient(run),
        }
    }

    /// Acceleration in mg from the same device, if it has any.
    pub fn push_motion(&mut self, run: Run<[f32; 3]>) {
        self.effort.push(run);
    }

    /// Call at each whole second, gaps included, once every sample before it has been pushed.
    pub fn second(&mut self, t_s: f64) -> HeartSecond {
        let mut beats = Vec::new();
        let rate_bpm = self.prepare(t_s).and_then(|()| self.measure(t_s, &mut beats));
        let rate_bpm = rate_bpm.map_err(|reason| if self.is_clipping(t_s) { Reason::Clipping } else { reason });
        let is_moving = self.effort.motion().is_some();
        let explain = |reason| if is_moving { Reason::Motion } else { rate_bpm.err().unwrap_or(reason) };
        self.breaths_per_min = self.breathing.second(t_s, &[]).map_err(explain);
        let quality = if rate_bpm == Err(Reason::Settling) { Ok(()) } else { rate_bpm.map(|_| ()) };
        HeartSecond { beats, rate_bpm, quality }
    }

    /// For fitting: call in place of [`Self::second`].
    pub fn clues(&mut self, t_s: f64) -> Option<Clues> {
        self.prepare(t_s).ok().map(|()| self.finder.clues(t_s, &mut self.lights, &self.effort))
    }

    /// As of the last second.
    pub fn breaths_per_min(&self) -> Reading<f32> {
        self.breaths_per_min
    }

    /// Its window grows for as long as the pulses stay plain.
    pub fn spectrum(&self) -> Option<Spectrum> {
        self.is_readable.then(|| match self.plain.filter(|_| self.finder.cleaned.is_empty()) {
            Some((plain_s, _)) => {
                clues::spectrum(&self.lights.plain(plain_s.saturating_add(8).clamp(20, LONGEST_SPECTRUM_S).into()))
            }
            None => clues::spectrum(&self.finder.cleaned),
        })
    }

    fn prepare(&mut self, t_s: f64) -> Reading<()> {
        self.effort.second(t_s);
        let changed_lead = if self.too_slow { Err(Reason::OutOfRange) } else { self.lights.choose_lead(t_s) };
        self.is_readable = changed_lead.is_ok();
        if changed_lead == Ok(true) {
            (self.pulses, self.withheld) = (PulseFinder::default(), true);
            self.pulses.skip(self.lights.lead());
        }
        if changed_lead != Ok(false) {
            self.plain = None;
        }
        changed_lead.map(drop)
    }

    fn measure(&mut self, t_s: f64, beats: &mut Vec<Beat>) -> Reading<f32> {
        let is_moving = self.effort.motion().is_some();
        let plain = self.plain.take();
        if is_moving || self.lights.flickers(t_s) {
            self.pulses.skip(self.lights.lead());
            let rate = self.track(t_s);
            return rate.is_sure.then_some(rate.bpm).ok_or(if is_moving { Reason::Motion } else { Reason::Noise });
        }

        let trusted_bpm = plain.filter(|&(plain_s, _)| plain_s >= TRUSTED_AFTER_S).map(|(_, bpm)| bpm);
        let mut tracked = None;
        let about_bpm = trusted_bpm.unwrap_or_else(|| tracked.insert(self.track(t_s)).bpm);
        let pulses = self.pulses.find(self.lights.lead(), about_bpm);
        let counted = self.count.second(t_s, &pulses);
        // Plain pulses overrule the spectrum. An uneven rhythm has no one peak there, and paired beats have one at half.
        if let Some(Counted { bpm, .. }) = counted.filter(|counted| counted.likeness >= PLAIN_LIKENESS) {
            self.plain = Some((plain.map_or(1, |(plain_s, _)| plain_s.saturating_add(1)), bpm));
            if tracked.is_none() {
                self.finder.rest(t_s, bpm);
            }
            self.report(&pulses, beats);
            return Ok(bpm);
        }
        let rate = tracked.unwrap_or_else(|| self.track(t_s));
        let confirms = |counted: Counted| {
            counted.likeness >= PASSABLE_LIKENESS && (counted.bpm / rate.bpm - 1.0).abs() <= AGREEMENT_SHARE
        };
        if rate.is_sure && counted.is_some_and(confirms) {
            self.report(&pulses, beats);
        } else {
            self.withheld = true;
        }
        rate.is_sure.then_some(rate.bpm).ok_or(Reason::Noise)
    }

    fn track(&mut self, t_s: f64) -> Rate {
        self.finder.second(t_s, &mut self.lights, &self.effort)
    }

    fn report(&mut self, pulses: &[Pulse], beats: &mut Vec<Beat>) {
        for pulse in pulses {
            let beat = Beat { joined: !std::mem::take(&mut self.withheld) && pulse.beat.joined, ..pulse.beat };
            self.breathing.push(&beat, Some(pulse.level));
            beats.push(beat);
        }
    }

    fn is_clipping(&self, t_s: f64) -> bool {
        let wave = self.lights.first();
        self.rails.filter(|_| wave.reaches(t_s)).is_some_and(|rails| {
            let margin = 1e-3 * f64::from(rails[1] - rails[0]).abs();
            let on_rail = |value: &f64| rails.iter().any(|&rail| (value - f64::from(rail)).abs() <= margin);
            mean(wave.raw(2.0).iter().map(|value| f64::from(on_rail(value)))) > 0.25
        })
    }
}
