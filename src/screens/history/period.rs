//! A day, week, month or year, and its place in the routes.

use crate::format;
use tactus_record::Date;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    Day,
    Week,
    Month,
    Year,
}

impl Unit {
    pub(super) const ALL: [(Self, &str); 4] =
        [(Self::Day, "Day"), (Self::Week, "Week"), (Self::Month, "Month"), (Self::Year, "Year")];

    pub(super) fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub(super) fn link(self, date: Date) -> String {
        format!("#/history/{}/{date}", self.name().to_lowercase())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Period {
    pub(super) unit: Unit,
    pub(super) first: Date,
    /// The day after its last.
    pub(super) end: Date,
}

impl Period {
    /// Weeks start on Monday.
    pub(super) fn around(unit: Unit, date: Date) -> Self {
        let ((year, month, _), monday) = (date.parts(), date.plus_days(-date.weekday()));
        let (first, end) = match unit {
            Unit::Day => (date, date.plus_days(1)),
            Unit::Week => (monday, monday.plus_days(7)),
            Unit::Month => (Date::new(year, month, 1), Date::new(year, month + 1, 1)),
            Unit::Year => (Date::new(year, 1, 1), Date::new(year + 1, 1, 1)),
        };
        Self { unit, first, end }
    }

    pub(super) fn dates(self) -> impl Iterator<Item = Date> {
        (self.first.0..self.end.0).map(Date)
    }

    pub(super) fn title(self) -> String {
        match self.unit {
            Unit::Day => {
                format!("{} {}", format::date(self.first, format::WEEKDAY), format::date(self.first, format::DATE))
            }
            Unit::Week => format::dates(self.first, self.end.plus_days(-1)),
            Unit::Month => format::date(self.first, &[("month", "long"), ("year", "numeric")]),
            Unit::Year => self.first.parts().0.to_string(),
        }
    }

    /// Labels for an axis whose x is the date's number.
    pub(super) fn ticks(self) -> Vec<(f64, String)> {
        let label = |date: Date| match (self.unit, date.parts().2) {
            (Unit::Year, 15) => Some(format::date(date, &[("month", "short")])),
            (Unit::Year, _) => None,
            (Unit::Month, day) => Some(day.to_string()),
            _ => Some(format::date(date, format::WEEKDAY)),
        };
        self.dates().filter_map(|date| Some((date.0.into(), label(date)?))).collect()
    }
}
