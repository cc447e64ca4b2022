//! Lengths of time as bars, one above another.

use crate::charts::Ink;
use leptos::prelude::*;

pub(crate) struct Bar {
    pub(crate) name: String,
    pub(crate) time_s: f64,
    /// The time in words.
    pub(crate) text: String,
    pub(crate) ink: Ink,
}

/// The longest fills the width.
pub(crate) fn bars(label: &'static str, bars: Vec<Bar>) -> AnyView {
    let most_s = bars.iter().map(|bar| bar.time_s).fold(1.0, f64::max);
    let row = |Bar { name, time_s, text, ink: Ink(colour, opacity) }| {
        let style = format!("width: {:.1}%; background: var({colour}); opacity: {opacity}", 100.0 * time_s / most_s);
        view! { <li><span>{name}</span><i style=style></i><span>{text}</span></li> }
    };
    view! { <ul class="time-bars" aria-label=label>{bars.into_iter().map(row).collect_view()}</ul> }.into_any()
}
