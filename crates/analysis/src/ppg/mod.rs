//! Heart rate, pulses, breathing and SpO2 from optical sensors.

mod clean;
mod count;
mod oximeter;
mod pulses;
mod rate;
mod tracker;
mod wave;

#[doc(hidden)]
pub use oximeter::Oximeter;

use crate::breathing::BeatBreathing;
use crate::dsp::mean;
use crate::{Beat, HeartSecond, Run};
use count::PulseCount;
use pulses::PulseFinder;
use rate::{Rate, RateFinder};
use tactus_record::{Reading, Reason};
use wave::{MIN_RATE_HZ, Wave, cells};

const FIRST_WINDOW_S: f64 = 7.0;
/// After this long without a spectrum, the rate that was being followed is forgotten.
const FORGET_S: f64 = 20.0;
/// Acceleration in the pulse's band above which the wearer counts as moving.
const MOVING_MG: f64 = 20.0;
/// Pulses this alike are evidence by themselves: noise that is cut into pulses stays under 0.9.
const PLAIN_LIKENESS: f64 = 0.93;
/// Below this, even a tall peak is more likely to be movement that no accelerometer reported.
const PASSABLE_LIKENESS: f64 = 0.85;
/// The spectrum and the count confirm one another when they are this close.
const AGREEMENT_SHARE: f32 = 0.08;

/// What the heart rate was last read from, scaled so that its tallest value is 1.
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
    pulse: Wave,
    axes: [Wave; 3],
    /// With the time of its last spectrum.
    finder: Option<(RateFinder, f64)>,
    has_spectrum: bool,
    pulses: PulseFinder,
    count: PulseCount,
    /// Pulses were held back since the last one that was reported.
    withheld: bool,
    breathing: BeatBreathing,
    breaths_per_min: Reading<f32>,
}

impl PulseAnalyser {
    /// `rails` are the lowest and highest value that the converter can give, in the samples' unit.
    pub fn new(rate_hz: f64, rails: Option<[f32; 2]>) -> Self {
        Self {
            too_slow: rate_hz < MIN_RATE_HZ,
            rails,
            pulse: Wave::default(),
            axes: Default::default(),
            finder: None,
            has_spectrum: false,
            pulses: PulseFinder::default(),
            count: PulseCount::default(),
            withheld: false,
            breathing: BeatBreathing::default(),
            breaths_per_min: Err(Reason::NoData),
        }
    }

    pub fn push_pulse(&mut self, run: Run<f32>) {
        run.samples().for_each(|(t_s, value)| self.pulse.push(t_s, value));
    }

    /// Acceleration in mg from the same device, if it has any.
    pub fn push_motion(&mut self, run: Run<[f32; 3]>) {
        for (t_s, mg) in run.samples() {
            self.axes.iter_mut().zip(mg).for_each(|(axis, mg)| axis.push(t_s, mg));
        }
    }

    /// Call at each whole second, gaps included, once every sample before it has been pushed.
    pub fn second(&mut self, t_s: f64) -> HeartSecond {
        let readable = self.readable(t_s);
        self.has_spectrum = readable.is_ok();
        let mut beats = Vec::new();
        let rate_bpm = readable.and_then(|()| self.measure(t_s, &mut beats));
        let rate_bpm = rate_bpm.map_err(|reason| if self.is_clipping(t_s) { Reason::Clipping } else { reason });
        let breaths_per_min = self.breathing.second(t_s, &[]);
        self.breaths_per_min = breaths_per_min
            .map_err(|reason| if self.is_moving(t_s) { Reason::Motion } else { rate_bpm.err().unwrap_or(reason) });
        let quality = if rate_bpm == Err(Reason::Settling) { Ok(()) } else { rate_bpm.map(|_| ()) };
        HeartSecond { beats, rate_bpm, quality }
    }

    /// As of the last second.
    pub fn breaths_per_min(&self) -> Reading<f32> {
        self.breaths_per_min
    }

    pub fn spectrum(&self) -> Option<Spectrum> {
        self.finder.as_ref().filter(|_| self.has_spectrum)?.0.spectrum()
    }

    fn readable(&self, t_s: f64) -> Reading<()> {
        if self.too_slow { Err(Reason::OutOfRange) } else { self.pulse.readable(t_s, FIRST_WINDOW_S) }
    }

    fn measure(&mut self, t_s: f64, beats: &mut Vec<Beat>) -> Reading<f32> {
        let moving = self.is_moving(t_s);
        self.finder.take_if(|(_, last_s)| t_s - *last_s > FORGET_S);
        let (finder, last_s) = self.finder.get_or_insert_with(|| (RateFinder::new(), t_s));
        *last_s = t_s;
        let rate = finder.second(&self.pulse, moving.then_some(&self.axes));
        if moving {
            self.pulses.skip(&self.pulse);
            return if rate.is_followed { Ok(rate.bpm) } else { Err(Reason::Motion) };
        }

        let pulses = self.pulses.find(&self.pulse, rate.bpm);
        self.count.push(t_s, &pulses);
        let rate_bpm = self.rate_at_rest(&rate);
        if rate_bpm.is_err() {
            self.withheld = true;
            return rate_bpm;
        }
        for pulse in pulses {
            let beat = Beat { joined: !std::mem::take(&mut self.withheld) && pulse.beat.joined, ..pulse.beat };
            self.breathing.push(&beat, Some(pulse.level));
            beats.push(beat);
        }
        rate_bpm
    }

    /// An uneven rhythm has no one peak in its spectrum, and paired beats have one at half their rate. Where the
    /// single pulses are plain to see, those are counted instead.
    fn rate_at_rest(&self, rate: &Rate) -> Reading<f32> {
        let likeness = self.count.likeness().unwrap_or(0.0);
        let counted = self.count.rate().filter(|_| likeness >= PASSABLE_LIKENESS).ok_or(Reason::Noise)?;
        let is_confirmed = rate.stands_out && (counted.bpm / rate.bpm - 1.0).abs() <= AGREEMENT_SHARE;
        if likeness >= PLAIN_LIKENESS && (counted.uneven || !is_confirmed) {
            Ok(counted.bpm)
        } else if is_confirmed {
            Ok(rate.bpm)
        } else {
            Err(Reason::Noise)
        }
    }

    fn is_moving(&self, t_s: f64) -> bool {
        let power = |axis: &Wave| axis.band(8.0).iter().map(|mg| mg * mg).sum::<f64>() / cells(8.0) as f64;
        self.axes.iter().filter(|axis| axis.reaches(t_s)).map(power).sum::<f64>() > MOVING_MG * MOVING_MG
    }

    fn is_clipping(&self, t_s: f64) -> bool {
        self.rails.filter(|_| self.pulse.reaches(t_s)).is_some_and(|rails| {
            let margin = 1e-3 * f64::from(rails[1] - rails[0]).abs();
            let on_rail = |value: &f64| rails.iter().any(|&rail| (value - f64::from(rail)).abs() <= margin);
            mean(self.pulse.raw(2.0).iter().map(|value| f64::from(on_rail(value)))) > 0.25
        })
    }
}
