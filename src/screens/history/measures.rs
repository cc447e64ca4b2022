//! Each daily measure as a figure and as a chart over a period.

use super::days::{self, Days};
use super::period::{Period, Unit};
use crate::charts::{Axis, Figure, Ink, Layer, Ticks, chart};
use crate::{format, ui};
use leptos::prelude::*;
use std::collections::BTreeMap;
use tactus_analysis::pipeline::DayFigures;
use tactus_record::{Date, Reason};

#[derive(Clone, Default)]
pub(super) struct Trends {
    /// The period's days, and those of the baseline before it.
    pub(super) days: Days,
    pub(super) asleep_s: BTreeMap<Date, f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Resting,
    /// Few wearables give it, so a day without it does not say so.
    Occasional,
    Hrv,
    Sleep,
    Steps,
    Pressure,
}

pub(super) struct Measure {
    name: &'static str,
    unit: &'static str,
    ink: Ink,
    kind: Kind,
    /// The least that the chart spans, so that small changes look small.
    least_range: f64,
    value: fn(&DayFigures) -> Option<f32>,
}

const fn measure(
    name: &'static str,
    unit: &'static str,
    ink: Ink,
    kind: Kind,
    least_range: f64,
    value: fn(&DayFigures) -> Option<f32>,
) -> Measure {
    Measure { name, unit, ink, kind, least_range, value }
}

pub(super) const MEASURES: &[Measure] = &[
    measure("Resting heart rate", "bpm", Ink::HEART, Kind::Resting, 15.0, |day| day.resting_bpm),
    measure("HRV (RMSSD)", "ms", Ink::HRV, Kind::Hrv, 20.0, |day| day.rmssd_ms),
    measure("Sleep", "h", Ink::SLEEP, Kind::Sleep, 8.0, |_| None),
    measure("Steps", "", Ink::MOTION, Kind::Steps, 1000.0, |day| day.steps.map(|steps| steps as f32)),
    measure("SpO2", "%", Ink::OXYGEN, Kind::Occasional, 6.0, |day| day.spo2_percent),
    measure("Body temperature", "°C", Ink::TEMPERATURE, Kind::Occasional, 2.0, |day| day.body_temperature_c),
    measure("Skin temperature", "°C", Ink::TEMPERATURE, Kind::Occasional, 4.0, |day| day.skin_temperature_c),
    measure("Blood pressure", "mmHg", Ink::PRESSURE, Kind::Pressure, 60.0, |day| Some(day.pressure_mmhg?[0])),
];

fn mean(points: &[[f64; 2]]) -> Option<f64> {
    let values = points.iter().map(|point| point[1]).filter(|value| value.is_finite());
    Some(values.clone().sum::<f64>() / values.count() as f64).filter(|mean| mean.is_finite())
}

impl Trends {
    /// One point for each day, NaN where it has no value: an unworn day is not zero.
    fn points(&self, period: Period, value: impl Fn(&DayFigures) -> Option<f32>) -> Vec<[f64; 2]> {
        period
            .dates()
            .map(|date| [date.0.into(), self.days.get(&date).and_then(&value).map_or(f64::NAN, f64::from)])
            .collect()
    }

    fn diastolic(&self, period: Period) -> Vec<[f64; 2]> {
        self.points(period, |day| Some(day.pressure_mmhg?[1]))
    }
}

impl Measure {
    fn points(&self, trends: &Trends, period: Period) -> Vec<[f64; 2]> {
        let hours =
            |date: Date| [date.0.into(), trends.asleep_s.get(&date).map_or(f64::NAN, |seconds| seconds / 3600.0)];
        if self.kind == Kind::Sleep { period.dates().map(hours).collect() } else { trends.points(period, self.value) }
    }

    /// The period's mean, with what it rests on. Absent if no day has a value.
    fn stat(&self, trends: &Trends, period: Period) -> Option<AnyView> {
        let points = self.points(trends, period);
        let value = mean(&points)?;
        let text = match self.kind {
            Kind::Sleep => format::hours(value * 3600.0),
            Kind::Steps => format::count(value),
            Kind::Pressure => format!("{value:.0}/{:.0}", mean(&trends.diastolic(period))?),
            _ => format!("{value:.0$}", usize::from(self.unit == "°C")),
        };
        let counted = points.iter().filter(|point| point[1].is_finite()).count();
        let mut details =
            Vec::from_iter((period.unit != Unit::Day).then(|| format!("Mean of {}", format::plural(counted, "day"))));
        if self.kind == Kind::Steps {
            let worn_s = mean(&trends.points(period, |day| day.steps.map(|_| day.motion_worn_s as f32)))?;
            details.push(format!(
                "Worn {}{}",
                format::duration(worn_s),
                if period.unit == Unit::Day { "" } else { " a day" }
            ));
        }
        if self.kind == Kind::Hrv {
            details.extend(optical_share(trends, period, counted));
            details.push(against_baseline(trends, period));
        }
        Some(ui::stat(self.name, Ok(text), self.unit, &details.join(". "), self.ink))
    }

    pub(super) fn on_day(&self, trends: &Trends, day: Period) -> Option<AnyView> {
        let is_expected = !matches!(self.kind, Kind::Occasional | Kind::Pressure);
        self.stat(trends, day)
            .or_else(|| is_expected.then(|| ui::stat(self.name, Err(Reason::NoData), "", "", self.ink)))
    }

    pub(super) fn card(&'static self, trends: &Trends, period: Period) -> Option<AnyView> {
        let (stat, points) = (self.stat(trends, period)?, self.points(trends, period));
        let mut heights: Vec<f64> = points.iter().map(|point| point[1]).collect();
        let mut layers = Vec::new();
        if self.kind == Kind::Hrv {
            let today = format::today();
            let usual = period
                .dates()
                .filter(|&date| date <= today)
                .filter_map(|date| Some((f64::from(date.0), days::usual_rmssd_ms(&trends.days, date)?)));
            let band: Vec<_> = usual.map(|(x, [low, high])| [x - 0.5, x + 0.5, low, high]).collect();
            heights.extend(band.iter().flat_map(|part| [part[2], part[3]]));
            layers.push(Layer::Boxes(band, self.ink.faded(0.18)));
        }
        let is_total = matches!(self.kind, Kind::Sleep | Kind::Steps);
        let mut lines = vec![points];
        if self.kind == Kind::Pressure {
            lines.push(trends.diastolic(period));
            heights.extend(lines[1].iter().map(|point| point[1]));
        }
        for points in lines {
            match (is_total, period.unit) {
                (true, _) => {
                    let bars =
                        points.iter().filter(|point| point[1].is_finite()).map(|&[x, y]| [x - 0.35, x + 0.35, 0.0, y]);
                    layers.push(Layer::Boxes(bars.collect(), self.ink));
                }
                (false, Unit::Year) => layers.push(Layer::Line(points, self.ink)),
                (false, _) => layers.extend([Layer::Line(points.clone(), self.ink), Layer::Dots(points, self.ink)]),
            }
        }
        let mut y = Axis::fitting(heights, self.least_range, "");
        if is_total {
            y.range[0] = 0.0;
        }
        let x =
            Axis::new([period.first, period.end].map(|date| f64::from(date.0) - 0.5), Ticks::Named(period.ticks()), "");
        let figure = Figure { x, y, layers };
        let drawn = chart(format!("{} on each day of {}", self.name, period.title()), 150, move || figure.clone());
        Some(view! { <section class="card">{stat}{drawn}</section> }.into_any())
    }
}

fn optical_share(trends: &Trends, period: Period, counted: usize) -> Option<String> {
    let days = trends.days.range(period.first..period.end);
    match days.filter(|(_, day)| day.rmssd_optical).count() {
        0 => None,
        optical if optical == counted => Some("From an optical pulse".into()),
        optical => Some(format!("{optical} from an optical pulse")),
    }
}

/// The period's last value beside the person's own range, in words that judge nothing.
fn against_baseline(trends: &Trends, period: Period) -> String {
    let last = trends
        .days
        .range(period.first..period.end)
        .rev()
        .find_map(|(&date, day)| Some((date, f64::from(day.rmssd_ms?))));
    let Some((ms, [low, high])) = last.and_then(|(date, ms)| Some((ms, days::usual_rmssd_ms(&trends.days, date)?)))
    else {
        return "Your usual range needs 7 earlier days with this kind of sensor".into();
    };
    let place = if ms < low {
        "below"
    } else if ms > high {
        "above"
    } else {
        "within"
    };
    let subject = if period.unit == Unit::Day { "This".into() } else { format!("The latest, {ms:.0},") };
    format!("{subject} is {place} your usual {low:.0} to {high:.0}")
}
