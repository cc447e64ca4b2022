//! A fingertip on a camera as a pulse sensor: frames in, a pulse wave and coaching out.
//!
//! A camera's colours are too broad for oximetry, so the wave is its only channel.

mod coach;
mod glimpse;

use crate::driver::channel;
use crate::timing::ClockFit;
use crate::wearables::Gives;
use crate::{Ability, Support};
pub use coach::Coaching;
use coach::{Pressure, misplacement};
pub use glimpse::Glimpse;
use tactus_record::{Channel, ChannelId, Chunk, Device, Gap, HostTime, Item, Reason, Signal, Site, Span, Timing};

const WAVE: ChannelId = ChannelId(0);
/// Means are kept as whole numbers of these, which store compactly and are finer than a camera's noise.
const STEPS_PER_LEVEL: f64 = 256.0;
const NOMINAL_HZ: f64 = 30.0;
const SLOWEST_HZ: f64 = 14.0;
/// A longer wait between frames can hide a beat.
const LONGEST_STEP_S: f64 = 0.7;
/// Exposure and white balance take about this long to follow a finger that has just come.
const EXPOSURE_S: f64 = 1.0;
/// A camera's clock that is this far from where it was expected has been paused or restarted.
const CLOCK_JUMP_S: f64 = 2.0;
const CHUNK_S: f64 = 0.2;
/// Advice that changed faster could not be read.
const ADVICE_S: f64 = 0.5;
/// The torch is hot, and the battery small.
const ABANDONED_S: f64 = 120.0;

const COLOURS: [&str; 3] = ["red", "green", "blue"];
/// Green has the largest pulse where enough of it comes through the finger.
const PREFERRED: [usize; 3] = [1, 0, 2];
const DIM: f64 = 25.0;

/// One unbroken stretch of samples, all of one colour.
struct Stretch {
    colour: usize,
    pressure: Pressure,
    /// Since when another colour has been much the better.
    outdone_s: Option<f64>,
}

/// ```
/// use tactus_devices::{Camera, Coaching, Glimpse};
/// use tactus_record::HostTime;
///
/// let mut camera = Camera::new(HostTime { s: 0.0 });
/// let grey_wall = Glimpse::of(&[120; 4 * 40 * 30], 40);
/// for frame in 0..30 {
///     let t_s = f64::from(frame) / 30.0;
///     camera.frame(HostTime { s: t_s + 0.05 }, t_s, &grey_wall);
/// }
/// assert_eq!(camera.coaching(), Coaching::NoFinger);
/// ```
pub struct Camera {
    fit: ClockFit,
    /// The last frame's time by the camera's clock, and when it came.
    last_frame: Option<(f64, f64)>,
    period_s: f64,
    placed_since_s: Option<f64>,
    stretch: Option<Stretch>,
    /// How far samples and gaps reach, and why nothing has followed.
    end_s: f64,
    broken_by: Option<Reason>,
    held: Vec<(f64, f64)>,
    items: Vec<Item>,
    coaching: Coaching,
    /// Since when other advice has been due.
    outdated_s: Option<f64>,
    sampled_s: f64,
}

/// How well a colour can carry the pulse, from 0 to 1.
fn merit(glimpse: &Glimpse, colour: usize) -> f64 {
    glimpse.usable[colour] * (glimpse.means[colour] / DIM).min(1.0)
}

fn best_colour(glimpse: &Glimpse) -> usize {
    let best = PREFERRED.map(|colour| merit(glimpse, colour)).into_iter().fold(0.0, f64::max);
    PREFERRED.into_iter().find(|&colour| merit(glimpse, colour) >= 0.9 * best).unwrap_or(0)
}

impl Camera {
    pub const NAME: &str = "Phone camera";

    pub fn support(ability: Ability) -> Support {
        Gives::held(&[Signal::Ppg]).support(ability)
    }

    pub fn new(now: HostTime) -> Self {
        let device =
            Device { name: Self::NAME.into(), model: Self::NAME.into(), site: Site::Finger, ..Device::default() };
        // More blood lets less light through.
        let (scale, offset, rails) = (-1.0 / STEPS_PER_LEVEL, 255.0, Some([0.0, 255.0 * STEPS_PER_LEVEL]));
        let wave = Channel { scale, offset, rails, rate_hz: Some(NOMINAL_HZ), ..channel(WAVE, Signal::Ppg) };
        Self {
            fit: ClockFit::new(8.0, 500e-6),
            last_frame: None,
            period_s: 1.0 / NOMINAL_HZ,
            placed_since_s: None,
            stretch: None,
            end_s: now.s,
            broken_by: Some(Reason::NoData),
            held: Vec::new(),
            items: vec![Item::Device(device), Item::Channel(wave)],
            coaching: Coaching::NoFrames,
            outdated_s: None,
            sampled_s: now.s,
        }
    }

    /// Takes a frame that came at `now`, and that was captured at `captured_s` by the camera's own clock.
    pub fn frame(&mut self, now: HostTime, captured_s: f64, glimpse: &Glimpse) {
        let Some(t_s) = self.time_s(now.s, captured_s) else { return };
        let misplaced = misplacement(glimpse);
        self.placed_since_s = if misplaced.is_some() { None } else { self.placed_since_s.or(Some(t_s)) };
        let coaching = match misplaced {
            Some(coaching) => {
                self.interrupt(t_s, coaching.objection().unwrap_or(Reason::NoContact));
                coaching
            }
            None if self.placed_since_s.is_some_and(|since_s| t_s - since_s < EXPOSURE_S) => {
                self.interrupt(t_s, Reason::Settling);
                Coaching::Settling
            }
            None => self.sample(t_s, glimpse),
        };
        self.advise(now.s, coaching);
    }

    /// Lets time pass. Call it a few times a second, since a hidden page gets no frames.
    pub fn tick(&mut self, now: HostTime) {
        if now.s - self.last_frame.map_or(self.end_s, |frame| frame.1) > 2.0 * LONGEST_STEP_S {
            self.interrupt(now.s - LONGEST_STEP_S, Reason::NoData);
            (self.coaching, self.placed_since_s) = (Coaching::NoFrames, None);
        }
    }

    /// Declarations, samples and gaps since the last call, timed in host seconds.
    pub fn take_items(&mut self) -> Vec<Item> {
        std::mem::take(&mut self.items)
    }

    /// The last items.
    pub fn close(mut self) -> Vec<Item> {
        self.give_out();
        self.items
    }

    pub fn coaching(&self) -> Coaching {
        self.coaching
    }

    /// The colour that is being read.
    pub fn colour(&self) -> Option<&'static str> {
        self.stretch.as_ref().map(|stretch| COLOURS[stretch.colour])
    }

    pub fn frames_per_s(&self) -> f64 {
        1.0 / self.period_s
    }

    /// Whether it has had no finger for so long that it should be switched off.
    pub fn is_abandoned(&self, now: HostTime) -> bool {
        now.s - self.sampled_s > ABANDONED_S
    }

    /// A frame's place on the host's timeline, which does not depend on how late it came. `None` for a repeat.
    fn time_s(&mut self, now_s: f64, captured_s: f64) -> Option<f64> {
        let step_s = self.last_frame.map(|frame| captured_s - frame.0);
        if !captured_s.is_finite() || step_s == Some(0.0) {
            return None;
        }
        self.last_frame = Some((captured_s, now_s));
        let is_astray = self.fit.host_s(captured_s).is_some_and(|due_s| (now_s - due_s).abs() > CLOCK_JUMP_S);
        match step_s {
            Some(step_s @ 0.0..=LONGEST_STEP_S) if !is_astray => self.period_s += (step_s - self.period_s) / 30.0,
            _ => {
                self.fit.restart();
                self.interrupt(self.end_s, Reason::NoData);
            }
        }
        self.fit.add(captured_s, now_s);
        let fitted_s = self.fit.host_s(captured_s)?;
        let (Some(step_s), None) = (step_s, self.broken_by) else { return Some(fitted_s.max(self.end_s + 1e-3)) };
        // A step in the fit would be a step in a beat's interval, so the timeline is only steered towards it.
        let next_s = self.end_s + step_s;
        Some(next_s + (fitted_s - next_s).clamp(-0.002 * step_s, 0.002 * step_s))
    }

    fn sample(&mut self, t_s: f64, glimpse: &Glimpse) -> Coaching {
        let best = best_colour(glimpse);
        if let Some(stretch) = &mut self.stretch {
            let is_outdone = merit(glimpse, stretch.colour) < 0.6 * merit(glimpse, best);
            stretch.outdone_s = is_outdone.then(|| stretch.outdone_s.unwrap_or(t_s));
            // A change of colour is a step in the wave, so it is made reluctantly, and across a gap.
            if stretch.outdone_s.is_some_and(|since_s| t_s - since_s > EXPOSURE_S) {
                self.interrupt(t_s, Reason::Clipping);
                return Coaching::Settling;
            }
        }
        if let Some(reason) = self.broken_by.take() {
            self.gap_until(t_s, reason);
        }
        let new = || Stretch { colour: best, pressure: Pressure::new(t_s, glimpse.means[best]), outdone_s: None };
        let stretch = self.stretch.get_or_insert_with(new);
        let light = glimpse.means[stretch.colour];
        stretch.pressure.push(t_s, light);
        let coaching =
            if self.period_s > 1.0 / SLOWEST_HZ { Coaching::TooFewFrames } else { stretch.pressure.coaching() };
        self.held.push((t_s, (light * STEPS_PER_LEVEL).round()));
        (self.end_s, self.sampled_s) = (t_s, t_s);
        if t_s - self.held[0].0 >= CHUNK_S {
            self.give_out();
        }
        coaching
    }

    fn give_out(&mut self) {
        if !self.held.is_empty() {
            let (times_s, raw) = self.held.drain(..).unzip();
            self.items.push(Item::Samples(Chunk { channel: WAVE, timing: Timing::Each(times_s), width: 1, raw }));
        }
    }

    /// Ends the stretch, and lengthens the gap after it half a second at a time.
    fn interrupt(&mut self, t_s: f64, reason: Reason) {
        self.give_out();
        (self.stretch, self.broken_by) = (None, Some(reason));
        if t_s - self.end_s >= 0.5 {
            self.gap_until(t_s, reason);
        }
    }

    fn gap_until(&mut self, t_s: f64, reason: Reason) {
        let span = Span::new(std::mem::replace(&mut self.end_s, t_s), t_s);
        self.items.push(Item::Gap(Gap { channel: WAVE, span, reason }));
    }

    fn advise(&mut self, now_s: f64, coaching: Coaching) {
        self.outdated_s = (coaching != self.coaching).then(|| self.outdated_s.unwrap_or(now_s));
        if self.outdated_s.take_if(|since_s| now_s - *since_s >= ADVICE_S).is_some() {
            self.coaching = coaching;
        }
    }
}
