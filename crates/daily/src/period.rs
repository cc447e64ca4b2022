//! A run of days: of the calendar, or counted back from a date.

use tactus_record::Date;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Day,
    Week,
    Month,
    Year,
    Last7Days,
    Last30Days,
    Last12Months,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub unit: Unit,
    pub first: Date,
    /// The day after its last.
    pub end: Date,
}

impl Period {
    /// The calendar's day, week, month or year that holds `date`, or the days that end with it. Weeks start on Monday.
    pub fn around(unit: Unit, date: Date) -> Self {
        let ((year, month, _), monday, next) = (date.parts(), date.plus_days(-date.weekday()), date.plus_days(1));
        let (first, end) = match unit {
            Unit::Day => (date, next),
            Unit::Week => (monday, monday.plus_days(7)),
            Unit::Month => (Date::new(year, month, 1), Date::new(year, month + 1, 1)),
            Unit::Year => (Date::new(year, 1, 1), Date::new(year + 1, 1, 1)),
            Unit::Last7Days => (next.plus_days(-7), next),
            Unit::Last30Days => (next.plus_days(-30), next),
            // Whole weeks, so that each weekly mean has every weekday.
            Unit::Last12Months => (next.plus_days(-52 * 7), next),
        };
        Self { unit, first, end }
    }

    pub fn last(self) -> Date {
        self.end.plus_days(-1)
    }

    pub fn previous(self) -> Self {
        Self::around(self.unit, self.first.plus_days(-1))
    }

    pub fn next(self) -> Self {
        let is_calendar = matches!(self.unit, Unit::Day | Unit::Week | Unit::Month | Unit::Year);
        Self::around(self.unit, if is_calendar { self.end } else { self.last().plus_days(self.end.0 - self.first.0) })
    }

    pub fn contains(self, date: Date) -> bool {
        (self.first..self.end).contains(&date)
    }

    pub fn dates(self) -> impl DoubleEndedIterator<Item = Date> + Clone {
        (self.first.0..self.end.0).map(Date)
    }

    /// A year is drawn week by week, and anything shorter day by day.
    pub fn days_in_a_step(self) -> usize {
        if matches!(self.unit, Unit::Year | Unit::Last12Months) { 7 } else { 1 }
    }
}

#[test]
fn periods_hold_their_date_and_follow_one_another_without_a_gap() {
    use Unit::*;
    let monday = Date::new(2026, 12, 21);
    assert_eq!(Period::around(Last7Days, monday).first, Date::new(2026, 12, 15));
    assert_eq!(Period::around(Week, monday).first, monday);
    for date in (0..800).map(|days| Date::new(2023, 12, 1).plus_days(days)) {
        for period in [Day, Week, Month, Year, Last7Days, Last30Days, Last12Months].map(|it| Period::around(it, date)) {
            assert!(period.contains(date), "{period:?}");
            assert_eq!((period.previous().end, period.next().first), (period.first, period.end));
            assert_eq!(period.next().previous(), period);
        }
    }
}
