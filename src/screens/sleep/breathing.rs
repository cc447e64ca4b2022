//! The morning's cards for breathing and oxygen, and their trend over nights.

use crate::charts::{self, Axis, Figure, Ink, Layer, Ticks};
use crate::panels::nights::figures::{self, BREATHING_CAVEAT, OXYGEN_CAVEAT};
use crate::services::nights::Night;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::sleep::{Breathing, Period};

/// A night's figure for a trend, if it has one.
type Rate = fn(&Period) -> Option<f32>;
pub(super) const FROM_BEATS: Rate = |period| Some(period.breathing?.per_hour);
pub(super) const FROM_OXIMETER: Rate = |period| Some(period.oxygen?.dips_3_per_hour);

/// `recent` ends with `night`. A card with nothing to say is left out.
pub(super) fn cards(night: &Night, recent: &[Night]) -> AnyView {
    let breathing = night.period.breathing.map(|breathing| {
        let meaning = figures::breathing_meaning(&breathing);
        let parts = vec![
            ui::group("stats", figures::stats(&figures::of_breathing(&breathing))),
            if breathing.is_notable() { ui::notice("warning", meaning) } else { ui::paragraph(meaning) },
            trend("Disturbances an hour", recent, FROM_BEATS).into_any(),
            ui::muted(BREATHING_CAVEAT),
        ];
        ui::card("Breathing", parts)
    });
    let oxygen = night.period.oxygen.map(|oxygen| {
        let parts = vec![
            ui::group("stats", figures::stats(&figures::of_oxygen(&oxygen))),
            figures::oxygen_advice(&oxygen).map(|advice| ui::notice("warning", advice)).into_any(),
            trend("Dips of 3% an hour", recent, FROM_OXIMETER).into_any(),
            ui::muted(OXYGEN_CAVEAT),
        ];
        ui::card("Oxygen", parts)
    });
    (breathing, oxygen).into_any()
}

/// A bar for each night that has the figure, once there are two.
fn trend(title: &'static str, recent: &[Night], rate: Rate) -> Option<AnyView> {
    let (mut bars, mut names, notable) = (Vec::new(), Vec::new(), f64::from(Breathing::NOTABLE_PER_HOUR));
    for (night, per_hour) in recent.iter().filter_map(|night| Some((night, rate(&night.period)?))) {
        let x = bars.len() as f64;
        // A night without any still gets a sliver, so that it is not taken for a missing one.
        bars.push([x - 0.35, x + 0.35, 0.0, f64::from(per_hour).max(0.4)]);
        names.push((x, format::date(night.date(), &[("day", "numeric"), ("month", "short")])));
    }
    let (this_night, earlier) = bars.split_last().filter(|(_, earlier)| !earlier.is_empty())?;
    let high = bars.iter().filter(|bar| bar[3].round() >= notable).count();
    let figure = Figure {
        x: Axis::new([-0.6, bars.len().max(5) as f64 - 0.4], Ticks::Named(names), ""),
        y: Axis::new([0.0, 1.15 * bars.iter().fold(notable + 5.0, |top, bar| top.max(bar[3]))], Ticks::Numbers, title),
        layers: vec![
            Layer::Boxes(earlier.to_vec(), Ink::OXYGEN.faded(0.5)),
            Layer::Boxes(vec![*this_night], Ink::OXYGEN),
            Layer::Level(notable, String::new(), Ink::TEXT),
        ],
    };
    let chart = charts::chart(format!("{title}, night by night"), 160, move || figure.clone());
    let count =
        format!("{high} of these {} nights reached 15 an hour, the dashed line. This night is last.", bars.len());
    Some(vec![chart, ui::paragraph(count)].into_any())
}
