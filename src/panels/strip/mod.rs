//! A check's whole strip, and the controls for how a strip is drawn and printed.

pub(crate) mod calipers;
mod rows;

use crate::charts::Ink;
use crate::{browser, ui};
use leptos::prelude::*;
use rows::Rows;
use std::sync::Arc;
use tactus_analysis::check::Filter;
use tactus_record::report::{Scale, Trace};

/// Ten seconds at the usual speed, or on a phone five.
const ROW_MM: f64 = 250.0;

/// How a strip is drawn and printed. It lasts for one page, so a flip never carries over to another patient.
#[derive(Clone, Copy)]
pub(crate) struct Look {
    pub(crate) scale: RwSignal<Scale>,
    pub(crate) filter: RwSignal<Filter>,
    pub(crate) print_from_s: RwSignal<f64>,
}

impl Look {
    pub(crate) fn new() -> Self {
        Self { scale: RwSignal::default(), filter: RwSignal::default(), print_from_s: RwSignal::new(0.0) }
    }

    pub(crate) fn flip(self) -> AnyView {
        let Self { scale, .. } = self;
        ui::toggle("Flip", ui::bind(move || scale.read().flipped, move |flipped| scale.write().flipped = flipped))
    }

    /// Speed, and for a wave its gain and filter.
    pub(crate) fn fields(self, is_wave: bool, is_calibrated: bool) -> Vec<AnyView> {
        let Self { scale, filter, .. } = self;
        let speed = ui::bind(move || scale.read().mm_per_s, move |mm_per_s| scale.write().mm_per_s = mm_per_s);
        let gain = ui::bind(move || scale.read().mm_per_mv, move |mm_per_mv| scale.write().mm_per_mv = mm_per_mv);
        let (gain_label, gains) =
            if is_calibrated { ("Gain in mm/mV", ["5", "10", "20"]) } else { ("Height", ["½", "1", "2"]) };
        let filters = [(Filter::Baseline, "Baseline"), (Filter::Monitor, "Baseline and noise"), (Filter::None, "None")];
        let mut fields = vec![ui::choice("Speed in mm/s", [(25, "25"), (50, "50")], speed)];
        if is_wave {
            fields.push(ui::choice(gain_label, [5, 10, 20].into_iter().zip(gains), gain));
            fields.push(ui::select("Filter", filters, filter.into()));
        }
        fields
    }
}

fn on_paper(trace: &Trace, rows: AnyView) -> AnyView {
    let style = format!("--ink: var({})", Ink::of(trace.signal).0);
    view! { <div class="strip" role="group" aria-label="Strip" style=style>{rows}</div> }.into_any()
}

/// A few seconds at the usual scale, to compare with others.
pub(crate) fn sample(trace: &Trace) -> AnyView {
    let scale = Scale::default();
    on_paper(trace, Rows::new(trace, scale, trace.span.duration_s().max(1.0) * f64::from(scale.mm_per_s)).view(trace))
}

/// `trace` changes with the filter, and everything else about it stays.
pub(crate) fn viewer(trace: Memo<Arc<Trace>>, look: Look) -> AnyView {
    let first = trace.get_untracked();
    let is_wave = first.signal.is_wave();
    if is_wave && first.runs.is_empty() {
        return ui::muted("There are no samples here: this is a gap, or they were dropped to free space.");
    }
    let rows = Memo::new(move |_| {
        Rows::new(&trace.read(), look.scale.get(), if browser::is_narrow().get() { ROW_MM / 2.0 } else { ROW_MM })
    });
    let calipers = calipers::Calipers::new(Memo::new(move |_| rows.get().ruling), move || trace.read().beats_s.clone());
    let drawing = ui::live(move || rows.get().view(&trace.read()));
    let mut fields = look.fields(is_wave, first.calibrated);
    fields.extend(is_wave.then(|| look.flip()));
    view! {
        {on_paper(&first, calipers.over(drawing, move || format!("left: {:.3}%", rows.get().margin_percent())))}
        {ui::live(move || ui::muted(trace.read().caption(look.scale.get())))}
        {ui::row(vec![calipers.switch(), calipers.readout()])}
        {ui::method(if is_wave { "Speed, gain and filter" } else { "Speed" }, ui::group("row fields", fields))}
    }
    .into_any()
}
