//! Collects a recording's activity by the minute.

use super::minute::HEART_SLOT_S;
use super::vector::length;
use super::{ActivitySecond, Kind, Minute, Posture};
use serde::{Deserialize, Serialize};
use tactus_record::Span;

/// A rolling log holds this many minutes, and forgets half a day of them at a time: a calendar week always fits.
const ROLLING_MINUTES: usize = 8 * 24 * 60;
const FORGOTTEN_AT_ONCE: usize = 12 * 60;

/// A whole recording's activity, as it is stored.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ActivityLog {
    minutes: Vec<Minute>,
    #[serde(skip)]
    open: Sums,
    #[serde(skip)]
    was_unworn: bool,
    #[serde(skip)]
    is_rolling: bool,
    #[serde(skip)]
    forgotten_steps: Option<u32>,
}

impl PartialEq for ActivityLog {
    fn eq(&self, other: &Self) -> bool {
        self.minutes == other.minutes
    }
}

/// The newest minute's sums, before they are rounded.
#[derive(Clone, Debug, Default)]
struct Sums {
    heights: f32,
    device_distance_m: f32,
    effort_s: f32,
    enmo_mg: f32,
    counts: [f32; 3],
    postures_s: [u8; Posture::ALL.len()],
    heart_slot: usize,
    heart_s: f32,
    heart_bpm: f32,
}

impl ActivityLog {
    /// For a live session: it takes its memory once, and keeps only the last week of minutes, but all of their steps.
    pub fn rolling() -> Self {
        Self { is_rolling: true, ..Self::default() }
    }

    /// Takes the second that ends at `t_s`.
    pub fn push(&mut self, t_s: f64, second: &ActivitySecond) {
        if second.worn.is_none() && second.epoch_counts.or(second.wocket_counts).is_none() {
            return;
        }
        let start_s = (t_s - 0.5) as u64;
        let index = u32::try_from(start_s / 60).unwrap_or(u32::MAX);
        if self.minutes.last().is_none_or(|minute| minute.index < index) {
            if self.is_rolling {
                self.make_room();
            }
            self.minutes.push(Minute { index, ..Minute::default() });
            self.open = Sums::default();
        }
        let unworn = second.worn == Some(false);
        if unworn && !self.was_unworn {
            self.take_back(t_s - f64::from(second.inert_s.unwrap_or(0)));
        }
        self.was_unworn = unworn;
        match self.minutes.last_mut() {
            Some(minute) if unworn => tally(&mut minute.unworn_s),
            Some(minute) => self.open.add(minute, (start_s % 60) as usize, second),
            None => {}
        }
    }

    fn make_room(&mut self) {
        if self.minutes.len() >= ROLLING_MINUTES {
            self.forgotten_steps = add_steps(self.forgotten_steps, &self.minutes[..FORGOTTEN_AT_ONCE]);
            self.minutes.drain(..FORGOTTEN_AT_ONCE);
        }
        self.minutes.reserve_exact(ROLLING_MINUTES - self.minutes.len());
    }

    /// A sensor is known to be off only after lying for long, so the minutes since it was put down were not sitting.
    fn take_back(&mut self, since_s: f64) {
        for minute in self.minutes.iter_mut().rev().take_while(|minute| minute.start_s() >= since_s) {
            if minute.steps == 0 && minute.mean_heart_bpm().is_none() {
                let unworn_s = minute.unworn_s.saturating_add(minute.worn_s);
                *minute = Minute { index: minute.index, unworn_s, ..Minute::default() };
            }
        }
        if self.minutes.last().is_some_and(|minute| minute.worn_s == 0) {
            self.open = Sums::default();
        }
    }

    /// The minutes that have any data, in order.
    pub fn minutes(&self) -> &[Minute] {
        &self.minutes
    }

    /// Those of them that start inside `span`.
    pub fn within(&self, span: Span) -> &[Minute] {
        let before = |t_s: f64| self.minutes.partition_point(|minute| minute.start_s() < t_s);
        self.minutes.get(before(span.start_s)..before(span.end_s)).unwrap_or_default()
    }

    /// Absent when nothing could count steps.
    pub fn steps(&self) -> Option<u32> {
        add_steps(self.forgotten_steps, &self.minutes)
    }
}

fn add_steps(steps: Option<u32>, minutes: &[Minute]) -> Option<u32> {
    let counted = minutes.iter().filter(|minute| minute.counted_s > 0);
    counted.map(|minute| minute.steps).chain(steps).reduce(u32::saturating_add)
}

fn tally(seconds: &mut u8) {
    *seconds = seconds.saturating_add(1);
}

impl Sums {
    fn add(&mut self, minute: &mut Minute, place_s: usize, second: &ActivitySecond) {
        if second.worn.is_some() {
            tally(&mut minute.worn_s);
        }
        if let Some(steps) = second.steps {
            tally(&mut minute.counted_s);
            minute.steps = minute.steps.saturating_add(steps);
        }
        self.heights += second.heights;
        self.device_distance_m += second.device_distance_m;
        minute.centiheights = (self.heights * 100.0).round() as u32;
        minute.device_distance_dm = (self.device_distance_m * 10.0).round() as u32;
        if let Some(kind) = second.kind.filter(|&kind| kind != Kind::NotWorn) {
            tally(&mut minute.kinds_s[kind as usize]);
        }
        if let Ok(posture) = second.posture {
            tally(&mut self.postures_s[posture as usize]);
            minute.posture = Posture::ALL.into_iter().max_by_key(|&posture| self.postures_s[posture as usize]);
        }
        self.add_effort(minute, second);
        if let Some(bpm) = second.heart_bpm {
            if self.heart_slot != place_s / HEART_SLOT_S {
                (self.heart_slot, self.heart_s, self.heart_bpm) = (place_s / HEART_SLOT_S, 0.0, 0.0);
            }
            self.heart_s += 1.0;
            self.heart_bpm += bpm;
            minute.heart_bpm[self.heart_slot] = (self.heart_bpm / self.heart_s).round() as u8;
        }
    }

    fn add_effort(&mut self, minute: &mut Minute, second: &ActivitySecond) {
        if let Some(effort) = second.effort {
            self.effort_s += 1.0;
            self.enmo_mg += effort.enmo_mg;
            self.counts.iter_mut().zip(effort.counts).for_each(|(sum, counts)| *sum += counts as f32);
            minute.site = effort.site;
            minute.enmo_mg = Some((self.enmo_mg / self.effort_s).round() as u32);
            minute.counts = Some(length(self.counts).round() as u32);
        }
        if let Some(counts) = second.epoch_counts.filter(|_| self.effort_s == 0.0) {
            minute.counts = Some(minute.counts.unwrap_or(0).saturating_add(counts));
        }
        minute.wocket_counts = minute.wocket_counts.max(second.wocket_counts);
    }
}
