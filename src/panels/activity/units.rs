//! Metric or imperial.

use crate::{preferences, ui};
use leptos::prelude::*;

pub(crate) const AGES_YEARS: [f64; 2] = [10.0, 110.0];
pub(crate) const WEIGHTS_KG: [f64; 2] = [20.0, 300.0];

pub(crate) fn is_imperial() -> bool {
    preferences::imperial()
        .get()
        .unwrap_or_else(|| window().navigator().language().is_some_and(|tag| tag.ends_with("-US")))
}

/// A unit's name, and its size in the metric unit that is stored.
pub(crate) type Unit = (&'static str, f64);

fn either(metric: Unit, imperial: Unit) -> Unit {
    if is_imperial() { imperial } else { metric }
}

pub(crate) fn height() -> Unit {
    either(("cm", 1.0), ("in", 2.54))
}

pub(crate) fn weight() -> Unit {
    either(("kg", 1.0), ("lb", 0.453_592_37))
}

pub(crate) fn short_distance() -> Unit {
    either(("m", 1.0), ("ft", 0.3048))
}

pub(crate) fn long_distance() -> Unit {
    either(("km", 1000.0), ("mi", 1609.344))
}

/// A field for a metric value, typed in `unit`. Its range is metric too.
pub(crate) fn field(
    label: &str,
    (name, size): Unit,
    [low, high]: [f64; 2],
    get: fn() -> Option<f32>,
    set: fn(Option<f32>),
) -> AnyView {
    let shown = move || get().map(|value| (f64::from(value) / size * 100.0).round() / 100.0);
    let bound = ui::bind(shown, move |typed: Option<f64>| set(typed.map(|typed| (typed * size) as f32)));
    ui::number_field(&format!("{label} ({name})"), [(low / size).floor(), (high / size).ceil()], bound)
}
