//! A period's names, and its place in the routes.

use crate::format;
use tactus_daily::{Period, Unit};
use tactus_record::Date;

/// Each with its part of a route and its name.
const UNITS: [(Unit, &str, &str); 7] = [
    (Unit::Day, "day", "Day"),
    (Unit::Week, "week", "Week"),
    (Unit::Month, "month", "Month"),
    (Unit::Year, "year", "Year"),
    (Unit::Last7Days, "7-days", "7 days"),
    (Unit::Last30Days, "30-days", "30 days"),
    (Unit::Last12Months, "12-months", "12 months"),
];

pub(super) fn unit_named(segment: &str) -> Option<Unit> {
    UNITS.iter().find(|(_, own, _)| *own == segment).map(|&(unit, ..)| unit)
}

pub(super) fn name(unit: Unit) -> &'static str {
    UNITS[unit as usize].2
}

pub(super) fn link(unit: Unit, date: Date) -> String {
    format!("#/history/{}/{date}", UNITS[unit as usize].1)
}

pub(super) fn title(period: Period) -> String {
    let [first, last] = [period.first, period.last()];
    match period.unit {
        Unit::Day => format!("{} {}", format::date(first, format::WEEKDAY), format::date(first, format::DATE)),
        Unit::Month => format::date(first, &[("month", "long"), ("year", "numeric")]),
        Unit::Year => first.parts().0.to_string(),
        Unit::Last12Months => format!("{} to {}", format::date(first, format::DATE), format::date(last, format::DATE)),
        Unit::Week | Unit::Last7Days | Unit::Last30Days => format::dates(first, last),
    }
}

/// Labels for an axis whose x is the date's number.
pub(super) fn ticks(period: Period) -> Vec<(f64, String)> {
    let label = |date: Date| match (period.unit, date.parts().2) {
        (Unit::Year | Unit::Last12Months, day) => (day == 15).then(|| format::date(date, &[("month", "short")])),
        (Unit::Month, day) => Some(day.to_string()),
        (Unit::Last30Days, _) => {
            (date.weekday() == 0).then(|| format::date(date, &[("day", "numeric"), ("month", "short")]))
        }
        _ => Some(format::date(date, format::WEEKDAY)),
    };
    period.dates().filter_map(|date| Some((date.0.into(), label(date)?))).collect()
}
