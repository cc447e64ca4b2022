//! Stretches of exercise, found from the heart rate or the motion, and the recovery after each.

use tactus_analysis::motion::{Body, Intensity, Minute, Totals};
use tactus_record::Span;

/// For telling exercise from rest when the wearer has given no age. No zone is shown from it.
const ASSUMED_AGE_YEARS: f32 = 40.0;
const LEAST_EFFORT_S: u32 = 30;
/// A rest up to this long is part of the workout.
const LONGEST_REST_MIN: u32 = 3;
const RECOVERY_S: f64 = 60.0;
/// A rate this close to the last peak is still at it.
const LEVEL_BPM: f32 = 2.0;
/// Under this share of the peak the effort has ended, even while the rate alone still says exercise.
const EASED_SHARE: f32 = 0.88;

#[derive(Clone, Debug, PartialEq)]
pub struct Workout {
    pub span: Span,
    pub totals: Totals,
    /// A minute without effort has followed it.
    pub is_over: bool,
}

/// The rate when the last effort ended, and a minute later. Both are whole numbers, as they are shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recovery {
    pub t_s: f64,
    pub from_bpm: f32,
    pub to_bpm: f32,
}

/// From 0, below zone 1, to 5. Absent when the maximum heart rate is unknown.
pub fn zone_of(body: &Body, bpm: f32) -> Option<usize> {
    Some(body.zone_starts_bpm()?.iter().filter(|&&start_bpm| bpm.round() >= start_bpm).count())
}

impl Workout {
    /// Each run of moderate or vigorous minutes, in order. The last minute may still be growing.
    pub fn all_in(minutes: &[Minute], body: &Body) -> Vec<Self> {
        let judged = Body { age_years: body.age_years.or(Some(ASSUMED_AGE_YEARS)), ..body.clone() };
        let is_effort = |&at: &usize| minutes[at].intensity(&judged) >= Some(Intensity::Moderate);
        let efforts: Vec<usize> = (0..minutes.len()).filter(is_effort).collect();
        let runs = efforts.chunk_by(|&a, &b| minutes[b].index.saturating_sub(minutes[a].index) <= LONGEST_REST_MIN + 1);
        let workout = |run: &[usize]| {
            let (first, last) = (*run.first()?, *run.last()?);
            let effort_s: u32 = run.iter().map(|&at| u32::from(minutes[at].worn_s)).sum();
            let rest_s: u32 = minutes[last + 1..].iter().take(2).map(|minute| u32::from(minute.worn_s)).sum();
            (effort_s >= LEAST_EFFORT_S).then(|| Self {
                span: Span::new(minutes[first].start_s(), minutes[last].start_s() + f64::from(minutes[last].worn_s)),
                totals: Totals::of(&minutes[first..=last], body),
                is_over: rest_s >= LEAST_EFFORT_S,
            })
        };
        runs.filter_map(workout).collect()
    }

    /// `rates` are times and heart rates, in order, about one a second. Absent until a minute after the last effort.
    pub fn recovery(&self, rates: &[(f64, f32)]) -> Option<Recovery> {
        let before = |t_s: f64| rates.partition_point(|rate| rate.0 < t_s);
        let smooth_bpm = |t_s: f64| {
            let mut near: Vec<f32> = rates[before(t_s - 2.5)..before(t_s + 2.5)].iter().map(|rate| rate.1).collect();
            near.sort_by(f32::total_cmp);
            near.get(near.len() / 2).copied()
        };
        let during = &rates[before(self.span.start_s)..before(self.span.end_s + RECOVERY_S / 2.0)];
        let backwards = || during.iter().rev().filter_map(|&(t_s, _)| Some((t_s, smooth_bpm(t_s)?)));
        // Going back from the end, the rate climbs until it reaches the last effort.
        let (mut climbed, mut peak_bpm) = (backwards().next()?, 0.0_f32);
        for (t_s, bpm) in backwards() {
            if climbed.0 - t_s > RECOVERY_S {
                break;
            }
            peak_bpm = peak_bpm.max(bpm);
            if bpm > climbed.1 + LEVEL_BPM {
                climbed = (t_s, bpm);
            }
        }
        let (t_s, from_bpm) = backwards().find(|&(_, bpm)| bpm >= peak_bpm - LEVEL_BPM)?;
        let has_eased = self.is_over || backwards().next()?.1 < EASED_SHARE * peak_bpm;
        let (from_bpm, to_bpm) = (from_bpm.round(), smooth_bpm(t_s + RECOVERY_S)?.round());
        (has_eased && to_bpm <= from_bpm && rates.last()?.0 >= t_s + RECOVERY_S + 2.0).then_some(Recovery {
            t_s,
            from_bpm,
            to_bpm,
        })
    }
}

impl Recovery {
    pub fn fall_bpm(self) -> f32 {
        self.from_bpm - self.to_bpm
    }
}
