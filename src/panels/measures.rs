//! Each daily measure as a figure: of one day, or the mean of a period with its change.

use super::usual;
use crate::charts::Ink;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_daily::{Change, Day, Days, Period, Rmssd, Setting, Trend, Unit};
use tactus_record::{Date, Reason};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Resting,
    Hrv(Setting),
    Sleep,
    Steps,
    /// Few wearables give it, so a day without it does not say so.
    Occasional,
    Pressure,
}

#[derive(Clone, Copy)]
pub(crate) struct Measure {
    pub(crate) name: &'static str,
    unit: &'static str,
    pub(crate) ink: Ink,
    pub(crate) kind: Kind,
    /// The least that a chart spans, so that small changes look small.
    pub(crate) least_range: f64,
    pub(crate) value: fn(&Day) -> Option<f64>,
}

const fn measure(
    (name, unit): (&'static str, &'static str),
    ink: Ink,
    kind: Kind,
    least_range: f64,
    value: fn(&Day) -> Option<f64>,
) -> Measure {
    Measure { name, unit, ink, kind, least_range, value }
}

const HRV: (&str, &str) = ("HRV (RMSSD)", "ms");
pub(crate) const RESTING: Measure =
    measure(("Resting heart rate", "bpm"), Ink::HEART, Kind::Resting, 15.0, |day| day.resting_bpm.map(f64::from));
const HRV_ASLEEP: Measure =
    measure(HRV, Ink::HRV, Kind::Hrv(Setting::Asleep), 20.0, |day| Some(day.hrv_asleep?.ms.into()));
const HRV_AWAKE: Measure =
    measure(HRV, Ink::HRV, Kind::Hrv(Setting::Awake), 20.0, |day| Some(day.hrv_awake?.ms.into()));
pub(crate) const SLEEP: Measure =
    measure(("Sleep", "min"), Ink::SLEEP, Kind::Sleep, 8.0, |day| Some(day.asleep_s? / 3600.0));
pub(crate) const STEPS: Measure =
    measure(("Steps", ""), Ink::MOTION, Kind::Steps, 1000.0, |day| day.steps.map(f64::from));
const OCCASIONAL: [Measure; 4] = [
    measure(("SpO2", "%"), Ink::OXYGEN, Kind::Occasional, 6.0, |day| day.spo2_percent.map(f64::from)),
    measure(("Body temperature", "°C"), Ink::TEMPERATURE, Kind::Occasional, 2.0, |day| {
        day.body_temperature_c.map(f64::from)
    }),
    measure(("Skin temperature", "°C"), Ink::TEMPERATURE, Kind::Occasional, 4.0, |day| {
        day.skin_temperature_c.map(f64::from)
    }),
    measure(("Blood pressure", "mmHg"), Ink::PRESSURE, Kind::Pressure, 60.0, |day| Some(day.pressure_mmhg?[0].into())),
];

pub(crate) fn diastolic(day: &Day) -> Option<f64> {
    Some(day.pressure_mmhg?[1].into())
}

/// The period's HRV: of its nights if it has any.
pub(crate) fn hrv(days: &Days, period: Period) -> Measure {
    if HRV_ASLEEP.trend(days, period).is_some() { HRV_ASLEEP } else { HRV_AWAKE }
}

/// The four that nearly everybody has come first. HRV awake stands apart when there is one asleep too.
pub(crate) fn all(days: &Days, period: Period) -> Vec<Measure> {
    let hrv = hrv(days, period);
    let has_both = hrv.kind == HRV_ASLEEP.kind && HRV_AWAKE.trend(days, period).is_some();
    let awake = has_both.then_some(Measure { name: "HRV awake (RMSSD)", ..HRV_AWAKE });
    [RESTING, hrv, SLEEP, STEPS].into_iter().chain(awake).chain(OCCASIONAL).collect()
}

impl Measure {
    pub(crate) fn trend(self, days: &Days, period: Period) -> Option<Trend> {
        Trend::of(days, period, &self.value)
    }

    /// The smallest difference that is shown.
    fn step(self) -> f64 {
        match self.kind {
            Kind::Sleep => 1.0 / 60.0,
            _ if self.unit == "°C" => 0.1,
            _ => 1.0,
        }
    }

    fn text(self, value: f64) -> String {
        match self.kind {
            Kind::Sleep => format::minutes(value * 3600.0),
            _ if self.step() < 1.0 => format!("{:.1}", (value * 10.0).round() / 10.0),
            _ => format::count(value),
        }
    }

    /// The period's mean with its change. Absent if no day has a value.
    pub(crate) fn brief(self, days: &Days, period: Period) -> Option<AnyView> {
        let trend = self.trend(days, period)?;
        Some(self.show(days, period, &trend, Vec::from_iter(self.change(&trend, period))))
    }

    /// The same with what it rests on.
    pub(crate) fn stat(self, days: &Days, period: Period) -> Option<AnyView> {
        let (trend, is_day) = (self.trend(days, period)?, period.unit == Unit::Day);
        let mut details = Vec::from_iter(self.change(&trend, period));
        details.extend((!is_day).then(|| format!("Mean of {}", format::plural(trend.days, "day"))));
        if self.kind == Kind::Steps {
            let worn = Trend::of(days, period, &|day| day.worn_s.filter(|&worn_s| worn_s > 0).map(f64::from));
            let each = if is_day { "" } else { " a day" };
            details.extend(worn.map(|worn| format!("Worn {}{each}", format::duration(worn.mean))));
            let source = days.get(&period.first).filter(|_| is_day).and_then(|day| day.steps_from.as_ref());
            details.extend(source.map(|source| format!("From {source}")));
        }
        if let Some((date, latest)) = self.latest_hrv(days, period) {
            details.push(self.hrv_source(days, period, trend.days));
            let words = usual::words(days, date, latest);
            details.push(if is_day { words } else { format!("Latest: {}. {words}", format::whole(latest.ms)) });
        }
        Some(self.show(days, period, &trend, details))
    }

    /// As [`Self::stat`], and says so when a day lacks one of the usual four.
    pub(crate) fn on_day(self, days: &Days, day: Period) -> Option<AnyView> {
        let is_expected = !matches!(self.kind, Kind::Occasional | Kind::Pressure);
        self.stat(days, day).or_else(|| is_expected.then(|| self.missing("")))
    }

    pub(crate) fn missing(self, detail: &str) -> AnyView {
        ui::stat(self.name, Err(Reason::NoData), "", detail, self.ink)
    }

    /// The newest earlier value, as `Last: 54 bpm on Tue 22 Dec`.
    pub(crate) fn last_before(self, days: &Days, date: Date) -> Option<String> {
        let (date, value) = days.range(..date).rev().find_map(|(&date, day)| Some((date, (self.value)(day)?)))?;
        let amount = format!("{} {}", self.text(value), self.unit);
        Some(format!("Last: {} on {}", amount.trim_end(), format::date(date, format::DAY)))
    }

    pub(crate) fn latest_hrv(self, days: &Days, period: Period) -> Option<(Date, Rmssd)> {
        let Kind::Hrv(setting) = self.kind else { return None };
        period.dates().rev().find_map(|date| Some((date, days.get(&date)?.hrv_in(setting)?)))
    }

    fn show(self, days: &Days, period: Period, trend: &Trend, details: Vec<String>) -> AnyView {
        let lower = (self.kind == Kind::Pressure).then(|| Trend::of(days, period, &diastolic)).flatten();
        let text =
            self.text(trend.mean) + &lower.map(|lower| format!("/{}", self.text(lower.mean))).unwrap_or_default();
        ui::stat(self.name, Ok(text), self.unit, &details.join(". "), self.ink)
    }

    fn change(self, trend: &Trend, period: Period) -> Option<String> {
        let before = match period.unit {
            Unit::Day => return None,
            Unit::Week => "week",
            Unit::Month => "month",
            Unit::Year => "year",
            Unit::Last7Days => "7 days",
            Unit::Last30Days => "30 days",
            Unit::Last12Months => "12 months",
        };
        let amount = |by| format!("{} {}", self.text(by), self.unit).trim_end().to_owned();
        Some(match trend.change(self.step())? {
            Change::Up(by) => format!("↑ {} more than the {before} before", amount(by)),
            Change::Down(by) => format!("↓ {} less than the {before} before", amount(by)),
            Change::Level => format!("The same as the {before} before"),
        })
    }

    fn hrv_source(self, days: &Days, period: Period, counted: usize) -> String {
        let setting = if self.kind == HRV_ASLEEP.kind { Setting::Asleep } else { Setting::Awake };
        let when = if setting == Setting::Asleep { "Asleep" } else { "Awake, at rest" };
        let all = period.dates().filter_map(|date| days.get(&date)?.hrv_in(setting));
        match all.filter(|hrv| hrv.is_optical).count() {
            0 => when.into(),
            optical if optical == counted => format!("{when}, from an optical pulse"),
            optical => format!("{when}; {optical} from an optical pulse"),
        }
    }
}
