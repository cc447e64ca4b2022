//! Charts: a [`Figure`] says what to draw, and [`chart`] draws it, sharp at any pixel ratio and in either theme.

mod axis;
mod figure;
mod gestures;
mod ink;
mod paint;
pub(crate) mod paper;
mod surface;
pub(crate) mod wave;

pub(crate) use axis::{Axis, Ticks};
pub(crate) use figure::{Figure, Layer};
pub(crate) use gestures::Zoom;
pub(crate) use ink::Ink;
pub(crate) use paint::plot_width_px;
pub(crate) use surface::{Sheet, Surface};

use leptos::prelude::*;

/// `figure` runs again when a signal that it read changes. `label` says what the chart shows, for screen readers.
pub(crate) fn chart(label: impl Into<String>, height_px: u32, figure: impl Fn() -> Figure + 'static) -> AnyView {
    draw(Surface::new(), label.into(), height_px, None, Box::new(figure))
}

/// A chart over time that can be panned and zoomed by drag, pinch, wheel and keyboard. Its figure's x axis should
/// be `zoom.window`. Make the `surface` first if the figure needs its width.
pub(crate) fn zoomable_chart(
    surface: Surface,
    label: impl Into<String>,
    height_px: u32,
    zoom: Zoom,
    figure: impl Fn() -> Figure + 'static,
) -> AnyView {
    draw(surface, label.into(), height_px, Some(zoom), Box::new(figure))
}

fn draw(
    surface: Surface,
    label: String,
    height_px: u32,
    zoom: Option<Zoom>,
    figure: Box<dyn Fn() -> Figure>,
) -> AnyView {
    let plot = StoredValue::new(paint::Plot::default());
    crate::state::watch(move || {
        if let Some(sheet) = surface.sheet() {
            let painted = paint::paint(&sheet, &figure());
            plot.set_value(painted);
            let margins_px = [painted.left_px, sheet.width / sheet.ratio - painted.left_px - painted.width_px];
            if surface.margins_px.get_untracked() != margins_px {
                surface.margins_px.set(margins_px);
            }
        }
    });
    if let Some(zoom) = zoom {
        gestures::attach(surface, zoom, plot);
    }
    let label = if zoom.is_some() { format!("{label}. Arrow keys move, plus and minus zoom.") } else { label };
    view! {
        <canvas class="chart" class:zoomable=zoom.is_some() node_ref=surface.canvas role="img" aria-label=label
            tabindex=zoom.map(|_| "0") style=format!("height: {height_px}px")></canvas>
    }
    .into_any()
}
