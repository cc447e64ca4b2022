//! One measure's card: its mean, and its chart over the period.

use super::period;
use crate::charts::{Axis, Figure, Layer, Ticks, chart};
use crate::format;
use crate::panels::measures::{Kind, Measure, diastolic};
use leptos::prelude::*;
use tactus_daily::{Days, Period, Trend, Usual};

/// Absent if no day has a value.
pub(super) fn card(measure: Measure, days: &Days, period: Period) -> Option<AnyView> {
    let (stat, step) = (measure.stat(days, period)?, period.days_in_a_step());
    let mut lines = vec![measure.trend(days, period)?.points];
    lines.extend(Trend::of(days, period, &diastolic).filter(|_| measure.kind == Kind::Pressure).map(|it| it.points));
    let mut heights: Vec<f64> = lines.iter().flatten().map(|point| point[1]).collect();
    let mut layers = Vec::new();
    if let Some((_, like)) = measure.latest_hrv(days, period) {
        let today = format::today();
        let band = period.dates().step_by(step).filter(|&date| date <= today).filter_map(|date| {
            let (Usual { low_ms, high_ms }, x) = (Usual::before(days, date, like).ok()?, f64::from(date.0) - 0.5);
            Some([x, x + step as f64, low_ms, high_ms])
        });
        let band: Vec<_> = band.collect();
        heights.extend(band.iter().flat_map(|part| [part[2], part[3]]));
        layers.push(Layer::Boxes(band, measure.ink.faded(0.18)));
    }
    let (is_total, half_bar) = (matches!(measure.kind, Kind::Sleep | Kind::Steps), 0.35 * step as f64);
    for points in lines {
        if is_total {
            let bars = points.iter().filter(|point| point[1].is_finite());
            layers.push(Layer::Boxes(bars.map(|&[x, y]| [x - half_bar, x + half_bar, 0.0, y]).collect(), measure.ink));
        } else {
            layers.extend([Layer::Line(points.clone(), measure.ink), Layer::Dots(points, measure.ink)]);
        }
    }
    let title = match (measure.kind == Kind::Sleep, step > 1) {
        (true, true) => "Hours, as weekly means",
        (true, false) => "Hours",
        (false, true) => "Weekly means",
        (false, false) => "",
    };
    let mut y = Axis::fitting(heights, measure.least_range, title);
    if is_total {
        y.range[0] = 0.0;
    }
    let x = Axis::new(
        [period.first, period.end].map(|date| f64::from(date.0) - 0.5),
        Ticks::Named(period::ticks(period)),
        "",
    );
    let figure = Figure { x, y, layers };
    let label =
        format!("{} in each {} of {}", measure.name, if step > 1 { "week" } else { "day" }, period::title(period));
    Some(view! { <section class="card trend">{stat}{chart(label, 160, move || figure.clone())}</section> }.into_any())
}
