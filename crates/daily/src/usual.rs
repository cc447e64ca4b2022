//! A person's own range of HRV.

use crate::{Days, Rmssd};
use tactus_record::Date;

/// The usual range looks back this far, and needs this many days with a value.
pub const BASELINE_DAYS: i32 = 28;
pub const LEAST_BASELINE_DAYS: usize = 7;

/// One standard deviation either side of the mean, in logarithms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Usual {
    pub low_ms: f64,
    pub high_ms: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Below,
    Within,
    Above,
}

impl Usual {
    /// From the days before `date` whose HRV was measured as `like` was. Otherwise, how few of those there are.
    pub fn before(days: &Days, date: Date, like: Rmssd) -> Result<Self, usize> {
        let earlier = days.range(date.plus_days(-BASELINE_DAYS)..date).filter_map(|(_, day)| day.hrv_in(like.setting));
        let alike = earlier.filter(|hrv| hrv.is_optical == like.is_optical && hrv.ms > 0.0);
        let logs: Vec<f64> = alike.map(|hrv| f64::from(hrv.ms).ln()).collect();
        if logs.len() < LEAST_BASELINE_DAYS {
            return Err(logs.len());
        }
        let mean = logs.iter().sum::<f64>() / logs.len() as f64;
        let deviation = (logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>() / (logs.len() - 1) as f64).sqrt();
        Ok(Self { low_ms: (mean - deviation).exp(), high_ms: (mean + deviation).exp() })
    }

    /// In whole milliseconds, as all three are shown.
    pub fn place(self, ms: f32) -> Place {
        match f64::from(ms).round() {
            ms if ms < self.low_ms.round() => Place::Below,
            ms if ms > self.high_ms.round() => Place::Above,
            _ => Place::Within,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Day, Setting};

    const AWAKE: Rmssd = Rmssd { ms: 40.0, setting: Setting::Awake, is_optical: false };

    fn range(days: &Days, date: i32, like: Rmssd) -> Result<[f64; 2], usize> {
        Usual::before(days, Date(date), like).map(|usual| [usual.low_ms.round(), usual.high_ms.round()])
    }

    #[test]
    fn it_needs_a_week_and_leaves_out_the_day_itself() {
        let day =
            |date| Day { hrv_awake: Some(Rmssd { ms: if date < 7 { 40.0 } else { 10.0 }, ..AWAKE }), ..Day::default() };
        let days: Days = (0..8).map(|date| (Date(date), day(date))).collect();
        assert_eq!(
            [range(&days, 6, AWAKE), range(&days, 7, AWAKE), range(&days, 33, AWAKE)],
            [Err(6), Ok([40.0; 2]), Err(3)]
        );
    }

    #[test]
    fn it_mixes_neither_optical_with_electrical_nor_asleep_with_awake() {
        let (optical, asleep) =
            (Rmssd { ms: 70.0, is_optical: true, ..AWAKE }, Rmssd { ms: 90.0, setting: Setting::Asleep, ..AWAKE });
        let day = |date| Day {
            hrv_awake: Some(if date < 7 { AWAKE } else { optical }),
            hrv_asleep: Some(asleep),
            ..Day::default()
        };
        let days: Days = (0..15).map(|date| (Date(date), day(date))).collect();
        assert_eq!(
            [AWAKE, optical, asleep].map(|like| range(&days, 15, like)),
            [40.0, 70.0, 90.0].map(|ms| Ok([ms; 2]))
        );
    }

    #[test]
    fn a_value_that_is_shown_as_a_limit_is_within_it() {
        let usual = Usual { low_ms: 30.4, high_ms: 49.6 };
        assert_eq!(
            [29.4, 29.6, 50.4, 50.6].map(|ms| usual.place(ms)),
            [Place::Below, Place::Within, Place::Within, Place::Above]
        );
    }
}
