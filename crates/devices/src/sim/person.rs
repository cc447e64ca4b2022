//! A simulated person. Every signal comes from one train of beats, breaths and steps, so all twins agree.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::rc::Rc;
use tactus_record::{HostTime, Site};

/// Enough for a twin to look back over a two-minute burst.
const BEATS_KEPT: usize = 512;
const PULSE_TRANSIT_S: f64 = 0.22;
/// An early beat comes after this share of the usual interval, and the pause after it makes up the rest.
const EARLY_SHARE: f64 = 0.62;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Posture {
    Upright,
    Lying,
    LyingOnSide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gait {
    Still,
    /// Restless, with no rhythm.
    Fidgeting,
    Walking,
    Running,
}

impl Gait {
    pub(crate) fn steps_per_min(self) -> f64 {
        match self {
            Self::Still | Self::Fidgeting => 0.0,
            Self::Walking => 110.0,
            Self::Running => 164.0,
        }
    }

    pub(crate) fn step_m(self) -> f64 {
        if self == Self::Running { 1.05 } else { 0.72 }
    }
}

/// What the wearer is doing at one moment. It is read once a beat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WearerState {
    pub heart_rate_bpm: f64,
    /// Roughly the RMSSD.
    pub variability_ms: f64,
    pub breaths_per_min: f64,
    pub posture: Posture,
    pub gait: Gait,
    /// Beats at random intervals, with no P wave.
    pub irregular: bool,
    /// False when the electrodes and optical sensors are off the skin.
    pub contact: bool,
    pub spo2_percent: f64,
    pub temperature_c: f64,
    /// Systolic and diastolic.
    pub pressure_mmhg: [f64; 2],
}

/// A healthy adult sitting still.
impl Default for WearerState {
    fn default() -> Self {
        Self {
            heart_rate_bpm: 68.0,
            variability_ms: 38.0,
            breaths_per_min: 14.0,
            posture: Posture::Upright,
            gait: Gait::Still,
            irregular: false,
            contact: true,
            spo2_percent: 97.0,
            temperature_c: 36.8,
            pressure_mmhg: [118.0, 76.0],
        }
    }
}

impl WearerState {
    /// The demo's script: four minutes at rest, two walking and one running, again and again.
    pub fn demo(t_s: f64) -> Self {
        let into_s = t_s.rem_euclid(420.0);
        let rest = Self::default();
        let eased = |from: f64, to: f64, since_s: f64| to + (from - to) * (-since_s / 25.0).exp();
        let (gait, heart_rate_bpm) = match into_s {
            ..240.0 if t_s < 420.0 => (Gait::Still, rest.heart_rate_bpm),
            ..240.0 => (Gait::Still, eased(138.0, rest.heart_rate_bpm, into_s)),
            ..360.0 => (Gait::Walking, eased(rest.heart_rate_bpm, 96.0, into_s - 240.0)),
            _ => (Gait::Running, eased(96.0, 142.0, into_s - 360.0)),
        };
        let effort = heart_rate_bpm / rest.heart_rate_bpm;
        let (variability_ms, breaths_per_min) = (rest.variability_ms / effort.powi(3), rest.breaths_per_min * effort);
        Self { gait, heart_rate_bpm, variability_ms, breaths_per_min, ..rest }
    }
}

/// One heartbeat, and how things stand until the next.
#[derive(Clone, Copy)]
struct Beat {
    t_s: f64,
    until_next_s: f64,
    breaths: f64,
    steps: f64,
    distance_m: f64,
    /// Its place in the train.
    number: u32,
    is_early: bool,
    state: WearerState,
}

/// Clones have the same beats, so give one to each twin that the same person wears. Times are host seconds.
#[derive(Clone)]
pub struct SimulatedPerson {
    script: Rc<dyn Fn(f64) -> WearerState>,
    start_s: f64,
    beats: VecDeque<Beat>,
    rhythm: fastrand::Rng,
    sensors: fastrand::Rng,
    slow_wander: f64,
    early_every: Option<u32>,
}

/// Close to a standard normal deviate, and never far out.
fn normal(rng: &mut fastrand::Rng) -> f64 {
    (rng.f64() + rng.f64() + rng.f64() - 1.5) * 2.0
}

fn bump(t_s: f64, at_s: f64, width_s: f64) -> f64 {
    let z = (t_s - at_s) / width_s;
    if z.abs() < 5.0 { (-0.5 * z * z).exp() } else { 0.0 }
}

fn wave(cycles: f64) -> f64 {
    (TAU * cycles).sin()
}

impl SimulatedPerson {
    /// `script` is given seconds since `start`.
    pub fn new(seed: u64, start: HostTime, script: impl Fn(f64) -> WearerState + 'static) -> Self {
        let first = Beat {
            t_s: start.s - 2.0,
            until_next_s: 0.9,
            breaths: 0.0,
            steps: 0.0,
            distance_m: 0.0,
            number: 0,
            is_early: false,
            state: script(0.0),
        };
        let mut rhythm = fastrand::Rng::with_seed(seed);
        let sensors = rhythm.fork();
        let (script, beats) = (Rc::new(script), [first].into());
        Self { script, start_s: start.s, beats, rhythm, sensors, slow_wander: 0.0, early_every: None }
    }

    /// Makes one beat in `every` early and ventricular in shape.
    pub(super) fn with_early_beats(self, every: u32) -> Self {
        Self { early_every: Some(every), ..self }
    }

    fn add_beat(&mut self, last: Beat) {
        let t_s = last.t_s + last.until_next_s;
        let state = (self.script)((t_s - self.start_s).max(0.0));
        let (breaths, steps) = (last.breaths_at(t_s), last.steps_at(t_s));
        let mean_s = 60.0 / state.heart_rate_bpm.clamp(20.0, 250.0);
        self.slow_wander = 0.95 * self.slow_wander + 0.3 * normal(&mut self.rhythm);
        let chance = normal(&mut self.rhythm);
        let sway =
            -0.95 * wave(breaths) + 0.4 * wave(0.1 * (t_s - self.start_s)) + 0.4 * self.slow_wander + 0.25 * chance;
        let change_s = if state.irregular { 0.22 * mean_s * chance } else { sway * state.variability_ms / 1000.0 };
        let distance_m = last.distance_m + (steps - last.steps) * last.state.gait.step_m();
        let number = last.number.wrapping_add(1);
        let [is_early, is_next_early] =
            [number, number.wrapping_add(1)].map(|number| self.early_every.is_some_and(|every| number % every == 0));
        let share = match (is_early, is_next_early) {
            (true, _) => 2.0 - EARLY_SHARE,
            (_, true) => EARLY_SHARE,
            _ => 1.0,
        };
        let until_next_s = (share * (mean_s + change_s)).clamp(0.24, 4.0);
        self.beats.push_back(Beat { t_s, until_next_s, breaths, steps, distance_m, number, is_early, state });
        if self.beats.len() > BEATS_KEPT {
            self.beats.pop_front();
        }
    }

    /// The index of the last beat at or before `t_s`. There is always one after it.
    fn index(&mut self, t_s: f64) -> usize {
        while let Some(&last) = self.beats.back().filter(|last| last.t_s <= t_s || self.beats.len() < 2) {
            self.add_beat(last);
        }
        self.beats.iter().rposition(|beat| beat.t_s <= t_s).unwrap_or(0)
    }

    fn beat(&mut self, t_s: f64) -> Beat {
        let index = self.index(t_s);
        self.beats[index]
    }

    pub(crate) fn state(&mut self, t_s: f64) -> WearerState {
        self.beat(t_s).state
    }

    /// Each R peak after `from_s` and up to `to_s`, with the interval that it ends. It can look back about two minutes.
    #[doc(hidden)]
    pub fn beats_s(&mut self, from_s: f64, to_s: f64) -> Vec<(f64, f64)> {
        let last = self.index(to_s);
        let ended = self.beats.range(..last).rev().map(|beat| (beat.t_s + beat.until_next_s, beat.until_next_s));
        let mut beats: Vec<_> = ended.take_while(|beat| beat.0 > from_s).collect();
        beats.reverse();
        beats
    }

    /// The rate over the last few beats, as a device would report it.
    pub(crate) fn heart_rate_bpm(&mut self, t_s: f64) -> f64 {
        let last = self.index(t_s);
        let first = last.saturating_sub(6);
        60.0 * (last + 1 - first) as f64 / (self.beats[last + 1].t_s - self.beats[first].t_s)
    }

    /// Since the start.
    pub(crate) fn steps(&mut self, t_s: f64) -> f64 {
        self.beat(t_s).steps_at(t_s)
    }

    pub(crate) fn distance_m(&mut self, t_s: f64) -> f64 {
        let beat = self.beat(t_s);
        beat.distance_m + (beat.steps_at(t_s) - beat.steps) * beat.state.gait.step_m()
    }

    pub(crate) fn noise(&mut self, deviation: f64) -> f64 {
        deviation * normal(&mut self.sensors)
    }

    /// A chest lead.
    #[doc(hidden)]
    pub fn ecg_mv(&mut self, t_s: f64) -> f64 {
        let index = self.index(t_s);
        let beat = self.beats[index];
        if !beat.state.contact {
            return self.noise(0.002);
        }
        let breath = wave(beat.breaths_at(t_s));
        let complex = |beat: &Beat| {
            let since_s = t_s - beat.t_s;
            if beat.is_early {
                return 0.25 * bump(since_s, -0.045, 0.016) - 1.35 * bump(since_s, 0.01, 0.03)
                    + 0.55 * bump(since_s, 0.25, 0.06);
            }
            let qt_scale = (60.0 / beat.state.heart_rate_bpm.max(40.0)).sqrt();
            let p = if beat.state.irregular { 0.0 } else { 0.12 * bump(since_s, -0.16 * qt_scale.sqrt(), 0.022) };
            let qrs = 1.15 * bump(since_s, 0.0, 0.011)
                - 0.1 * bump(since_s, -0.028, 0.009)
                - 0.28 * bump(since_s, 0.03, 0.011);
            let t_width_s = if since_s < 0.27 * qt_scale { 0.055 } else { 0.035 };
            p + qrs * (1.0 - 0.07 * breath) + 0.3 * bump(since_s, 0.27 * qt_scale, t_width_s * qt_scale)
        };
        let heart = complex(&beat) + complex(&self.beats[index + 1]);
        let fibrillation = if beat.state.irregular { 0.03 * wave(6.1 * t_s + 0.6 * wave(0.7 * t_s)) } else { 0.0 };
        let jolt = beat.vigour() * 0.06 * wave(beat.steps_at(t_s));
        heart + fibrillation + jolt + 0.04 * breath - 0.05 + self.noise(0.007 + 0.008 * beat.vigour())
    }

    /// Blood volume in the skin: a pulse about 1 high, around zero.
    #[doc(hidden)]
    pub fn pulse(&mut self, t_s: f64) -> f64 {
        let index = self.index(t_s - PULSE_TRANSIT_S);
        let beat = self.beats[index];
        if !beat.state.contact {
            return self.noise(0.004);
        }
        let shape = |beat: &Beat| {
            let since = (t_s - PULSE_TRANSIT_S - beat.t_s) / (60.0 / beat.state.heart_rate_bpm.max(40.0)).powf(0.75);
            let strength = if beat.is_early { 0.45 } else { 1.0 };
            strength * (bump(since, 0.14, if since < 0.14 { 0.055 } else { 0.11 }) + 0.42 * bump(since, 0.42, 0.14))
        };
        let heart: f64 = self.beats.range(index.saturating_sub(1)..=index + 1).map(shape).sum();
        let breath = wave(beat.breaths_at(t_s));
        let jolt = beat.vigour() * 0.1 * wave(beat.steps_at(t_s) + 0.2);
        (heart - 0.4) * (1.0 - 0.08 * breath) + 0.1 * breath + jolt + self.noise(0.008)
    }

    /// Red and infrared light through a finger, near 1, for a sensor on which SpO2 = 110 − 25 R.
    pub(crate) fn red_and_infrared(&mut self, t_s: f64) -> [f64; 2] {
        let ratio = (110.0 - self.state(t_s).spo2_percent) / 25.0;
        let absorbed = 0.02 * self.pulse(t_s);
        [0.8 * (1.0 - ratio * absorbed), 1.0 - absorbed]
    }

    pub(crate) fn acceleration_mg(&mut self, t_s: f64, site: Site) -> [f64; 3] {
        let beat = self.beat(t_s);
        let steps = beat.steps_at(t_s);
        let (bounce_mg, swing_mg) = match site {
            Site::Wrist | Site::Arm | Site::Finger => (230.0, 170.0),
            Site::Leg | Site::Ankle | Site::Pocket => (380.0, 480.0),
            _ => (270.0, 45.0),
        };
        let [up, forward, sideways] = if beat.state.gait == Gait::Fidgeting {
            let stir = |hz: f64| 130.0 * wave(hz * t_s + 1.3 * wave(0.37 * hz * t_s)) * wave(0.21 * hz * t_s);
            [stir(0.53), stir(0.83), stir(0.67)]
        } else {
            let strength = beat.vigour() * (1.0 + 0.08 * wave(steps / 7.3));
            let bounce = wave(steps) + 0.3 * wave(2.0 * steps + 0.1) + 0.12 * wave(3.0 * steps);
            let forward = swing_mg * wave(steps / 2.0) + 0.35 * bounce_mg * wave(steps + 0.25);
            [bounce_mg * bounce, forward, 70.0 * wave(steps / 2.0 + 0.2)].map(|mg| mg * strength)
        };
        let gravity = match beat.state.posture {
            Posture::Upright => [-985.0, 60.0, 160.0],
            Posture::Lying => [-110.0, 70.0, 991.0],
            Posture::LyingOnSide => [-90.0, 980.0, 177.0],
        };
        let breath = if site == Site::Chest { 9.0 } else { 1.5 } * wave(beat.breaths_at(t_s));
        let moved = [-up + 0.4 * breath, sideways, forward + breath];
        [0, 1, 2].map(|axis| gravity[axis] + moved[axis] + self.noise(3.0 + 12.0 * beat.vigour()))
    }
}

impl Beat {
    fn breaths_at(&self, t_s: f64) -> f64 {
        self.breaths + (t_s - self.t_s) * self.state.breaths_per_min / 60.0
    }

    fn steps_at(&self, t_s: f64) -> f64 {
        self.steps + (t_s - self.t_s) * self.state.gait.steps_per_min() / 60.0
    }

    /// How hard the body is shaken, with walking as 1.
    fn vigour(&self) -> f64 {
        match self.state.gait {
            Gait::Still => 0.0,
            Gait::Fidgeting => 0.5,
            Gait::Walking => 1.0,
            Gait::Running => 2.8,
        }
    }
}
