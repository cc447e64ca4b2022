//! What to tell the person about their finger.

use super::Glimpse;
use tactus_record::Reason;

const COVERED: f64 = 0.85;
const PARTLY_COVERED: f64 = 0.3;
const SMOOTH: f64 = 8.0;
const DARK: f64 = 14.0;
/// With less of the best colour's pixels usable than this, no pulse can be read.
const LEAST_USABLE: f64 = 0.1;

/// The pulse's root mean square, as a share of the light. Pressing hard squeezes the blood out of the skin.
const FAINT: f64 = 0.0006;
/// No pulse is this large: the finger is sliding or rocking. Recorded pulses run from 0.0006 to 0.09, by the phone.
const UNSTEADY: f64 = 0.12;
/// So a swing this many times the finger's usual one is movement too, unless it is still small.
const JOLT_TIMES: f64 = 3.0;
const SMALL: f64 = 0.01;
const USUAL_OVER_S: f64 = 20.0;
const BASELINE_S: f64 = 0.6;
const SMOOTHING_S: f64 = 0.04;
const JUDGED_OVER_S: f64 = 1.5;
const FIRST_JUDGED_S: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coaching {
    /// The camera is starting, or the page is hidden.
    NoFrames,
    NoFinger,
    PartlyCovered,
    TooDark,
    TooBright,
    Settling,
    PressLighter,
    HoldStill,
    TooFewFrames,
    Good,
}

impl Coaching {
    pub fn text(self, has_torch: bool) -> &'static str {
        match self {
            Self::NoFrames => "Waiting for the camera. Keep this page in view.",
            Self::NoFinger if has_torch => "Rest a fingertip on the lens by the light, on the back.",
            Self::NoFinger => "Rest a fingertip on the lens, and face a lamp or a window.",
            Self::PartlyCovered => "Cover the whole lens, pressing just enough to stay.",
            Self::TooDark if has_torch => "Too dark. Let your finger reach the light too.",
            Self::TooDark => "Too dark. Hold your finger up to a lamp or a window.",
            Self::TooBright => "Too bright. Move your finger a little away from the light.",
            Self::Settling => "That is the place. Keep still.",
            Self::PressLighter => "Faint pulse. Press more lightly, and warm your hand.",
            Self::HoldStill => "Your finger is moving. Rest your hand, and press evenly.",
            Self::TooFewFrames => "The camera is slow. Add light, or end battery saving.",
            Self::Good => "Good. Stay like that.",
        }
    }

    /// Why frames give no samples, if they do not.
    pub(super) fn objection(self) -> Option<Reason> {
        match self {
            Self::NoFrames => Some(Reason::NoData),
            Self::NoFinger | Self::PartlyCovered => Some(Reason::NoContact),
            Self::TooDark => Some(Reason::WeakSignal),
            Self::TooBright => Some(Reason::Clipping),
            _ => None,
        }
    }
}

/// What is wrong with the finger's place in one frame, if anything is.
pub(super) fn misplacement(glimpse: &Glimpse) -> Option<Coaching> {
    let is_smooth = glimpse.roughness < SMOOTH;
    match glimpse.flesh {
        _ if glimpse.means.iter().all(|&mean| mean < DARK) => Some(Coaching::TooDark),
        COVERED.. if is_smooth => {
            glimpse.usable.iter().all(|&share| share < LEAST_USABLE).then_some(Coaching::TooBright)
        }
        PARTLY_COVERED.. => Some(Coaching::PartlyCovered),
        _ => Some(Coaching::NoFinger),
    }
}

/// Follows the size of the pulse through one unbroken stretch of samples.
pub(super) struct Pressure {
    began_s: f64,
    last_s: f64,
    smoothed: f64,
    baseline: f64,
    mean_square: f64,
    usual: f64,
}

impl Pressure {
    pub(super) fn new(t_s: f64, light: f64) -> Self {
        Self { began_s: t_s, last_s: t_s, smoothed: light, baseline: light, mean_square: 0.0, usual: 0.0 }
    }

    pub(super) fn push(&mut self, t_s: f64, light: f64) {
        let step_s = t_s - std::mem::replace(&mut self.last_s, t_s);
        let share = |over_s: f64| step_s / (step_s + over_s);
        self.smoothed += (light - self.smoothed) * share(SMOOTHING_S);
        self.baseline += (light - self.baseline) * share(BASELINE_S);
        // One jolt must not take a minute to fade.
        let swing = ((self.smoothed - self.baseline) / self.baseline.max(1.0)).abs().min(2.0 * UNSTEADY);
        self.mean_square += (swing * swing - self.mean_square) * share(JUDGED_OVER_S);
        let is_judged = t_s - self.began_s >= FIRST_JUDGED_S;
        self.usual += (self.mean_square.sqrt() - self.usual) * if is_judged { share(USUAL_OVER_S) } else { 1.0 };
    }

    pub(super) fn coaching(&self) -> Coaching {
        match self.mean_square.sqrt() {
            _ if self.last_s - self.began_s < FIRST_JUDGED_S => Coaching::Settling,
            ..FAINT => Coaching::PressLighter,
            UNSTEADY.. => Coaching::HoldStill,
            size @ SMALL.. if size > JOLT_TIMES * self.usual => Coaching::HoldStill,
            _ => Coaching::Good,
        }
    }
}
