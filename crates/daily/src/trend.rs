//! One measure over a period.

use crate::{Day, Days, Period};
use tactus_record::Date;

#[derive(Clone, Debug, PartialEq)]
pub struct Trend {
    /// Of the days that have a value: an unworn day is not zero.
    pub mean: f64,
    pub days: usize,
    /// For each day or week, its middle as a date's number, and its mean or NaN.
    pub points: Vec<[f64; 2]>,
    /// Absent when the period before has no value.
    pub previous_mean: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    Up(f64),
    Down(f64),
    Level,
}

impl Trend {
    /// Absent if no day has a value.
    pub fn of(days: &Days, period: Period, value: &dyn Fn(&Day) -> Option<f64>) -> Option<Self> {
        let values = |dates: &[Date]| dates.iter().filter_map(|date| value(days.get(date)?)).collect::<Vec<_>>();
        let mean = |values: Vec<f64>| (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64);
        let [dates, before] = [period, period.previous()].map(|period| period.dates().collect::<Vec<_>>());
        let point = |step: &[Date]| {
            [f64::from(step[0].0) + (step.len() - 1) as f64 / 2.0, mean(values(step)).unwrap_or(f64::NAN)]
        };
        let own = values(&dates);
        Some(Self {
            days: own.len(),
            mean: mean(own)?,
            points: dates.chunks(period.days_in_a_step()).map(point).collect(),
            previous_mean: mean(values(&before)),
        })
    }

    /// The difference between the two means as they are shown, which is in multiples of `step`.
    pub fn change(&self, step: f64) -> Option<Change> {
        Some(match (self.mean / step).round() - (self.previous_mean? / step).round() {
            0.0 => Change::Level,
            steps @ ..0.0 => Change::Down(-steps * step),
            steps => Change::Up(steps * step),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Unit;

    fn trend(unit: Unit, last: i32, bpm_on: impl Fn(i32) -> Option<f32>) -> Option<Trend> {
        let days = (0..800).map(|date| (Date(date), Day { resting_bpm: bpm_on(date), ..Day::default() })).collect();
        Trend::of(&days, Period::around(unit, Date(last)), &|day| day.resting_bpm.map(f64::from))
    }

    #[test]
    fn the_change_is_between_the_means_as_shown_and_unworn_days_lower_neither() {
        let bpm_on = |date| (date % 2 == 0).then_some(if date < 7 { 58.6 } else { 55.4 });
        let week = trend(Unit::Last7Days, 13, bpm_on).unwrap();
        assert_eq!((week.mean.round(), week.days, week.change(1.0)), (55.0, 3, Some(Change::Down(4.0))));
        assert_eq!(trend(Unit::Last7Days, 20, bpm_on).unwrap().change(1.0), Some(Change::Level));
        assert_eq!(trend(Unit::Last7Days, 6, bpm_on).unwrap().change(1.0), None);
        assert_eq!(trend(Unit::Last7Days, 13, |_| None), None);
    }

    #[test]
    fn a_year_is_weekly_means() {
        let year = trend(Unit::Last12Months, 363, |date| (date >= 7).then_some(date as f32)).unwrap();
        assert_eq!((year.points.len(), year.points[1], year.points[51]), (52, [10.0; 2], [360.0; 2]));
        assert!(year.points[0][1].is_nan());
    }
}
