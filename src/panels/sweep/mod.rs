//! The sweeping trace. A [`Pen`] draws a little ahead five times a second, and a [`Wiper`] uncovers that on every frame.

mod pen;
mod wiper;

use crate::browser::{is_visible, keep_with_view, prefers_calm};
use crate::charts::{Surface, paper};
use crate::services::session::Session;
use crate::state::{spawn, watch};
use crate::{preferences, ui};
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use pen::{BASELINE, GAP_S, Pen, millimetre_px};
use std::rc::Rc;
use tactus_record::{Channel, Signal};
use wiper::Wiper;

const STEP_S: f64 = 0.2;
/// With reduced motion the trace grows in steps of this length instead.
const CALM_STEP_S: f64 = 1.0;
/// Drawn beyond the wiper's edge, so that a step that comes late does not show.
const AHEAD_S: f64 = 0.32;
/// How much of each second is spent on making up lag.
const CATCHING_UP: f64 = 0.012;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    pub(crate) mm_per_mv: f64,
    pub(crate) is_flipped: bool,
    /// Holds the trace still, ending at this time.
    pub(crate) frozen_end_s: Option<f64>,
}

impl Default for View {
    fn default() -> Self {
        Self { mm_per_mv: 10.0, is_flipped: false, frozen_end_s: None }
    }
}

pub(crate) fn sweep(session: Session, channel: Channel, view: RwSignal<View>) -> AnyView {
    let (grid, trace, bars) = (Surface::new(), Surface::new(), NodeRef::<leptos::html::Div>::new());
    let label = format!("Live trace of {}", channel.label);
    let is_ecg = channel.signal == Signal::Ecg;
    watch(move || {
        if let Some(sheet) = grid.sheet().filter(|_| is_ecg) {
            let origin = [0.0, sheet.height * BASELINE];
            paper::draw_grid(&sheet, [0.0, sheet.width, 0.0, sheet.height], origin, [millimetre_px(&sheet); 2]);
        }
    });
    watch(move || {
        let (Some(sheet), view, ecg) = (trace.sheet(), view.get(), preferences::ecg().get()) else { return };
        let denoising = channel.rate_hz.filter(|_| ecg.clean && is_ecg).map(|hz| ecg.denoising_at(hz));
        let mut pen = Pen::new(session, channel.clone(), sheet, view, denoising);
        if let Some(end_s) = view.frozen_end_s {
            pen.draw_still(end_s);
        } else if is_visible().get() {
            let bars = bars.get().filter(|_| !prefers_calm().get());
            let wiper = bars.and_then(|bars| Wiper::start(&bars, pen.width_s(), GAP_S));
            keep_drawing(session, pen, wiper, channel.delivery_s);
        }
    });
    // The paper lies over the wiper, and is blended so that it still seems to lie under the trace.
    let blend = || if preferences::is_dark().get() { "mix-blend-mode: lighten" } else { "mix-blend-mode: darken" };
    view! {
        <div class="sweep" role="img" aria-label=label>
            <canvas class="paper" node_ref=grid.canvas hidden=!is_ecg style=blend></canvas>
            <canvas class="pen" node_ref=trace.canvas></canvas>
            <div class="wiper" node_ref=bars><div></div><div></div></div>
        </div>
    }
    .into_any()
}

/// Runs the pen far enough behind the present that packets become a steady line, until the view changes.
fn keep_drawing(session: Session, mut pen: Pen, wiper: Option<Wiper>, delivery_s: f64) {
    let (step_s, ahead_s) = if wiper.is_some() { (STEP_S, AHEAD_S) } else { (CALM_STEP_S, 0.0) };
    let wiper = Rc::new(wiper);
    let while_shown = Rc::downgrade(&wiper);
    keep_with_view(wiper);
    let mut lag_s = delivery_s;
    let mut step = move |wiper: Option<&Wiper>| {
        let now_s = session.now_s();
        // Late packets lengthen the lag at once, and it shortens again slowly. In a stall the pen goes on, lifted.
        let needed_s = pen.drawable_s().map_or(0.0, |drawable_s| now_s + STEP_S - drawable_s);
        lag_s = (lag_s - CATCHING_UP * step_s).max(needed_s).min(delivery_s + 3.0);
        pen.advance(wiper.map_or(now_s - lag_s, |wiper| wiper.follow(now_s - lag_s)), ahead_s);
    };
    spawn(async move {
        while while_shown.upgrade().map(|wiper| step(Option::as_ref(&wiper))).is_some() {
            TimeoutFuture::new((1000.0 * step_s) as u32).await;
        }
    });
}

/// One setting for every ECG that is drawn.
pub(crate) fn clean_choice() -> AnyView {
    let clean = ui::bind(|| preferences::ecg().read().clean, |clean| preferences::ecg().write().clean = clean);
    ui::choice("Trace", [(false, "Raw"), (true, "Clean")], clean)
}
