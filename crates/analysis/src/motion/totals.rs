//! Sums over any run of minutes.

use super::minute::HEART_SLOT_S;
use super::{Body, Intensity, Kind, Minute, Posture};

/// A total that nothing measured is absent, never zero.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Totals {
    pub worn_s: u32,
    pub unworn_s: u32,
    /// The wear time in which steps could be counted.
    pub counted_s: u32,
    pub steps: Option<u32>,
    pub distance_m: Option<f32>,
    pub energy_kcal: Option<f32>,
    /// In the order of [`Kind::ALL`].
    pub kinds_s: [u32; 6],
    /// In the order of [`Intensity::ALL`].
    pub intensities_s: [u32; 4],
    /// In the order of [`Posture::ALL`].
    pub postures_s: [u32; Posture::ALL.len()],
    /// The time with a heart rate.
    pub heart_s: u32,
    /// Below zone 1, then in each zone; all zero when the maximum heart rate is unknown.
    pub zones_s: [u32; 6],
}

impl Totals {
    pub fn of(minutes: &[Minute], body: &Body) -> Self {
        let mut totals = Self::default();
        minutes.iter().for_each(|minute| totals.add(minute, body));
        totals
    }

    pub fn add(&mut self, minute: &Minute, body: &Body) {
        let add = |total: &mut u32, seconds: u8| *total = total.saturating_add(seconds.into());
        let sum = |total: Option<f32>, part: Option<f32>| part.map(|part| total.unwrap_or(0.0) + part).or(total);
        add(&mut self.worn_s, minute.worn_s);
        add(&mut self.unworn_s, minute.unworn_s);
        add(&mut self.counted_s, minute.counted_s);
        if minute.counted_s > 0 {
            self.steps = Some(self.steps.unwrap_or(0).saturating_add(minute.steps));
        }
        self.distance_m = sum(self.distance_m, minute.distance_m(body));
        self.energy_kcal = sum(self.energy_kcal, minute.energy_kcal(body));
        for kind in Kind::ALL {
            add(&mut self.kinds_s[kind as usize], minute.kind_s(kind));
        }
        if let Some(intensity) = minute.intensity(body) {
            add(&mut self.intensities_s[intensity as usize], minute.worn_s);
        }
        if let Some(posture) = minute.posture {
            add(&mut self.postures_s[posture as usize], minute.worn_s);
        }
        let mut left_s = minute.worn_s;
        for bpm in minute.heart_rates_bpm() {
            let slot_s = left_s.min(HEART_SLOT_S as u8);
            left_s -= slot_s;
            add(&mut self.heart_s, slot_s);
            if let Some(starts_bpm) = body.zone_starts_bpm() {
                add(&mut self.zones_s[starts_bpm.iter().filter(|&&start_bpm| bpm >= start_bpm).count()], slot_s);
            }
        }
    }

    /// Minutes towards the weekly 150, in which a vigorous one counts twice. Absent when intensity could not be judged.
    pub fn active_min(&self) -> Option<u32> {
        let seconds = |intensity: Intensity| u64::from(self.intensities_s[intensity as usize]);
        let judged = self.intensities_s.iter().chain(&self.zones_s).any(|&seconds| seconds > 0);
        judged.then(|| ((seconds(Intensity::Moderate) + 2 * seconds(Intensity::Vigorous)) / 60) as u32)
    }
}
