//! Whether the slow outline of a peak keeps coming back, as a beat's does and noise's does not.
//!
//! The templates learn only from accepted beats, and muscle noise swamps the band that they use. So without this, a
//! row of wide beats from dry electrodes may never get a start.

use super::lanes::{four_dots, log_ratio};
use super::trace::Trace;

const POINTS: usize = 16;
const STRIDE: usize = 3;
const BEFORE: usize = 33;
const REMEMBERED: usize = 4;
/// Closer peaks are parts of one beat.
const APART_S: std::ops::Range<f32> = 0.28..2.5;

/// The slopes of the smoothed wave, about their mean and of unit length.
#[derive(Clone, Copy, Default)]
pub(super) struct Outline {
    clock_s: f64,
    slopes: [f32; POINTS],
    size: f32,
}

impl Outline {
    pub(super) fn new(trace: &Trace, centre: usize) -> Self {
        let wave = &trace.wave[centre - BEFORE..][..STRIDE * (POINTS + 1)];
        let level = |point: usize| wave[STRIDE * point..][..STRIDE].iter().sum::<f32>();
        let drift = (level(POINTS) - level(0)) / POINTS as f32;
        let slopes: [f32; POINTS] = std::array::from_fn(|point| level(point + 1) - level(point) - drift);
        let size = crate::dsp::dot(&slopes, &slopes).sqrt().max(f32::MIN_POSITIVE);
        let shrink = 1.0 / size;
        Self { clock_s: trace.clock_s(centre), slopes: slopes.map(|slope| slope * shrink), size }
    }

    /// The correlation, less a little for a change of size. Zero unless the two are a beat apart.
    fn likeness(&self, other: &Self, correlation: f32) -> f32 {
        let is_apart = APART_S.contains(&((self.clock_s - other.clock_s).abs() as f32));
        if is_apart { (correlation - 0.3 * log_ratio(self.size, other.size).abs()).max(0.0) } else { 0.0 }
    }
}

#[derive(Default)]
pub(super) struct Echoes {
    /// The latest peaks that were not plainly something else, each with the time since its own echo.
    past: [(Outline, f32); REMEMBERED],
    next: usize,
    /// The running mean of how like their echoes they were.
    recurrence: f32,
}

impl Echoes {
    /// How like it an earlier and a later peak are, how evenly they come, and how much peaks have recurred lately.
    pub(super) fn hear<'a>(
        &mut self,
        own: &Outline,
        later: impl Iterator<Item = &'a Outline>,
        is_likely: bool,
    ) -> [f32; 4] {
        let correlations = four_dots(self.past.each_ref().map(|(past, _)| (&own.slopes[..], &past.slopes[..])), POINTS);
        let (mut back, mut since_s, mut before_s) = (0.0, 0.0, 0.0);
        for ((past, its_since_s), correlation) in self.past.iter().zip(correlations) {
            let ago_s = (own.clock_s - past.clock_s) as f32;
            let likeness = own.likeness(past, correlation) * (1.0 - 0.04 * ago_s);
            if likeness > back {
                (back, since_s, before_s) = (likeness, ago_s, *its_since_s);
            }
        }
        let ahead =
            later.map(|other| own.likeness(other, crate::dsp::dot(&own.slopes, &other.slopes))).fold(0.0, f32::max);
        let evenness = (1.0 - 4.0 * log_ratio(since_s, before_s).abs()).max(0.0) * back;
        if is_likely {
            self.recurrence += 0.2 * (back.powi(2) - self.recurrence);
            self.past[self.next] = (*own, since_s);
            self.next = (self.next + 1) % REMEMBERED;
        }
        [3.0 * back.powi(3), 3.0 * ahead.powi(3), 2.0 * evenness, 3.0 * self.recurrence]
    }
}
