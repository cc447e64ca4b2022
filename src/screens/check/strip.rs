//! The strip viewer. Its drawings are in millimetres of ECG paper, so they are sharp at any pixel ratio.

use super::calipers::Calipers;
use crate::charts::Ink;
use crate::{format, ui};
use leptos::html::Div;
use leptos::prelude::*;
use std::sync::Arc;
use tactus_analysis::check::Filter;
use tactus_record::report::{Scale, Trace};

/// The stylesheet draws the grid to the same size.
pub(super) const PX_PER_MM: f64 = 4.0;
const PULSE_WIDTH_MM: f64 = 10.0;
const MOST_REACH_MM: f64 = 45.0;

/// How a strip is drawn and printed. It lasts for one page, so a flip never carries over to another patient.
#[derive(Clone, Copy)]
pub(super) struct Look {
    pub(super) scale: RwSignal<Scale>,
    pub(super) filter: RwSignal<Filter>,
    pub(super) print_from_s: RwSignal<f64>,
    /// What is being shown: whether it is a wave, and whether in mV.
    shown: RwSignal<Option<(bool, bool)>>,
}

impl Look {
    pub(super) fn new() -> Self {
        Self {
            scale: RwSignal::default(),
            filter: RwSignal::default(),
            print_from_s: RwSignal::new(0.0),
            shown: RwSignal::new(None),
        }
    }
}

pub(super) fn controls(look: Look) -> AnyView {
    let (Look { scale, filter, .. }, shown) = (look, Memo::new(move |_| look.shown.get()));
    let row = move |(is_wave, calibrated): (bool, bool)| {
        let speed = ui::bind(move || scale.read().mm_per_s, move |mm_per_s| scale.write().mm_per_s = mm_per_s);
        let gain = ui::bind(move || scale.read().mm_per_mv, move |mm_per_mv| scale.write().mm_per_mv = mm_per_mv);
        let flipped = ui::bind(move || scale.read().flipped, move |flipped| scale.write().flipped = flipped);
        let (gain_label, gains) =
            if calibrated { ("Gain in mm/mV", ["5", "10", "20"]) } else { ("Height", ["½", "1", "2"]) };
        let filters = [(Filter::Baseline, "Baseline"), (Filter::Monitor, "Baseline and noise"), (Filter::None, "None")];
        let mut fields = vec![ui::choice("Speed in mm/s", [(25, "25"), (50, "50")], speed)];
        if is_wave {
            fields.push(ui::choice(gain_label, [5, 10, 20].into_iter().zip(gains), gain));
            fields.extend([ui::select("Filter", filters, filter.into()), ui::toggle("Flip", flipped)]);
        }
        ui::method(if is_wave { "Speed, gain and filter" } else { "Speed" }, ui::group("row fields", fields))
    };
    ui::live(move || shown.get().map(row))
}

/// A trace laid out on paper, with zero on a heavy line.
struct Drawing {
    path: String,
    width_mm: f64,
    above_mm: f64,
    below_mm: f64,
}

impl Drawing {
    fn new(trace: &Trace, scale: Scale) -> Self {
        let x = |t_s: f64| (t_s - trace.span.start_s) * f64::from(scale.mm_per_s);
        let (mut path, mut top, mut bottom) = (String::new(), -f64::from(scale.mm_per_mv.max(15)), 10.0_f64);
        for run in &trace.runs {
            for (index, (t_s, value)) in run.samples().filter(|(_, value)| value[0].is_finite()).enumerate() {
                let y = (-value[0] * scale.gain_mm()).clamp(-1000.0, 1000.0);
                (top, bottom) = (top.min(y), bottom.max(y));
                path += &format!("{}{:.2} {y:.2}", if index == 0 { 'M' } else { 'L' }, x(t_s));
            }
        }
        for &t_s in trace.beats_s.iter().filter(|_| !trace.signal.is_wave()) {
            path += &format!("M{:.2} 0v-10", x(t_s));
        }
        let room_mm = |reach_mm: f64| ((reach_mm.min(MOST_REACH_MM) + 4.0) / 5.0).ceil() * 5.0;
        Self { path, width_mm: x(trace.span.end_s), above_mm: room_mm(-top), below_mm: room_mm(bottom) }
    }

    /// The first `width_mm` of `path`. The class `paper` gives it a grid and its true size.
    fn svg(&self, class: &'static str, path: String, width_mm: f64, labels: Vec<AnyView>) -> AnyView {
        let height_mm = self.above_mm + self.below_mm;
        let size = format!("--width: {}px; --height: {}px", width_mm * PX_PER_MM, height_mm * PX_PER_MM);
        view! {
            <svg class=class style=size viewBox=format!("0 {} {width_mm} {height_mm}", -self.above_mm)
                preserveAspectRatio="none" aria-hidden="true"><path d=path></path>{labels}</svg>
        }
        .into_any()
    }
}

fn ink_style(trace: &Trace) -> String {
    format!("--ink: var({})", Ink::of(trace.signal).0)
}

/// A few seconds at the usual scale, to compare with others.
pub(super) fn sample(trace: &Trace) -> AnyView {
    let drawing = Drawing::new(trace, Scale::default());
    let svg = drawing.svg("paper", drawing.path.clone(), drawing.width_mm, Vec::new());
    view! { <div class="strip" role="img" aria-label=trace.caption(Scale::default()) style=ink_style(trace)>{svg}</div> }.into_any()
}

pub(super) fn viewer(trace: Arc<Trace>, look: Look) -> AnyView {
    if trace.signal.is_wave() && trace.runs.is_empty() {
        return ui::muted("There are no samples here: this is a gap, or they were dropped to free space.");
    }
    look.shown.set(Some((trace.signal.is_wave(), trace.calibrated)));
    let (scroller, calipers) = (NodeRef::<Div>::new(), Calipers::new(&trace, look.scale));
    let drawing = Memo::new_with_compare(
        {
            let trace = trace.clone();
            move |_| Arc::new(Drawing::new(&trace, look.scale.get()))
        },
        |_, _| true,
    );
    let (span, calibrated, style) = (trace.span, trace.calibrated, ink_style(&trace));
    let pulse = move || {
        let path = format!("M0 0h2.5v-{0}h5v{0}h2.5", look.scale.read().mm_per_mv);
        let label = view! { <text x="1.5" y="4">"1 mV"</text> }.into_any();
        calibrated.then(|| drawing.read().svg("paper pulse", path, PULSE_WIDTH_MM, vec![label]))
    };
    let wave = move || {
        let (drawing, mm_per_s) = (drawing.get(), f64::from(look.scale.read().mm_per_s));
        let label = |second: u32| {
            let (x, y) = (f64::from(second) * mm_per_s + 0.5, drawing.below_mm - 1.0);
            view! { <text x=x.to_string() y=y.to_string()>{format::elapsed(span.start_s + f64::from(second))}</text> }
                .into_any()
        };
        drawing.svg(
            "paper",
            drawing.path.clone(),
            drawing.width_mm,
            (0..span.duration_s() as u32).step_by(2).map(label).collect(),
        )
    };
    let overview = move || drawing.with(|drawing| drawing.svg("", drawing.path.clone(), drawing.width_mm, Vec::new()));
    let jump = move |event: web_sys::MouseEvent| {
        let share = event.offset_x() / f64::from(event_target::<web_sys::Element>(&event).client_width().max(1));
        if let Some(scroller) = scroller.get_untracked() {
            scroller
                .set_scroll_left(share * f64::from(scroller.scroll_width()) - f64::from(scroller.client_width()) / 2.0);
        }
    };
    view! {
        <div class="strip" style=style>
            {ui::live(pulse)}
            <div class="scroller" node_ref=scroller tabindex="0" role="group" aria-label="Strip">{calipers.over(ui::live(wave))}</div>
            <div class="overview" title="The whole strip. Tap to go there." on:click=jump>{ui::live(overview)}</div>
        </div>
        {calipers.readout()}
        {ui::live(move || ui::muted(trace.caption(look.scale.get())))}
    }
    .into_any()
}
