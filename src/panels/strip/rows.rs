//! A trace in rows of ECG paper, one beneath another. The drawing is in millimetres, and grows to the width it is given.

use super::calipers::Ruling;
use crate::format;
use crate::panels::ecg_paper::Patch;
use leptos::prelude::*;
use std::fmt::Write;
use tactus_record::Span;
use tactus_record::report::{Scale, Trace};

/// Each row starts with room for the 1 mV pulse.
const PULSE_MM: f64 = 10.0;
const MOST_REACH_MM: f64 = 40.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Rows {
    scale: Scale,
    pub(super) ruling: Ruling,
    margin_mm: f64,
    /// Either side of zero, which lies on a heavy line.
    reach_mm: [f64; 2],
}

impl Rows {
    pub(super) fn new(trace: &Trace, scale: Scale, row_mm: f64) -> Self {
        let heights = trace.runs.iter().flat_map(|run| &run.raw).map(|value| value * scale.gain_mm());
        let least_mm = [f64::from(scale.mm_per_mv.max(10)), 5.0];
        let reach_mm = heights.filter(|mm| mm.is_finite()).fold(least_mm, |[up, down], mm| [up.max(mm), down.max(-mm)]);
        let row_s = row_mm / f64::from(scale.mm_per_s);
        // A late last packet does not earn a row of its own.
        let rows = ((trace.span.duration_s() - 0.1) / row_s).ceil().max(1.0) as u32;
        Self {
            scale,
            ruling: Ruling { span: trace.span, row_s, rows },
            margin_mm: if trace.calibrated { PULSE_MM } else { 0.0 },
            reach_mm: reach_mm.map(|mm| ((mm.min(MOST_REACH_MM) + 2.0) / 5.0).ceil() * 5.0),
        }
    }

    fn width_mm(self) -> f64 {
        self.margin_mm + self.ruling.row_s * f64::from(self.scale.mm_per_s)
    }

    /// The share of the width that comes before the wave.
    pub(super) fn margin_percent(self) -> f64 {
        100.0 * self.margin_mm / self.width_mm()
    }

    pub(super) fn view(self, trace: &Trace) -> AnyView {
        let row = |row: u32| {
            let start_s = self.ruling.span.start_s + f64::from(row) * self.ruling.row_s;
            let [above_mm, below_mm] = self.reach_mm;
            let patch = Patch::new([self.width_mm(), above_mm + below_mm], self.scale.gain_mm(), above_mm);
            let path = self.path(trace, Span::new(start_s, start_s + self.ruling.row_s));
            let time = format::elapsed(start_s);
            view! { <div>{patch.view(format!("The strip from {time}"), path)}<small aria-hidden="true">{time}</small></div> }
        };
        (0..self.ruling.rows).map(row).collect_view().into_any()
    }

    fn path(self, trace: &Trace, span: Span) -> String {
        let (zero_mm, mut path) = (self.reach_mm[0], String::new());
        let x = |t_s: f64| self.margin_mm + (t_s - span.start_s) * f64::from(self.scale.mm_per_s);
        // Writing to a string cannot fail.
        if self.margin_mm > 0.0 {
            let _ = write!(path, "M0 {zero_mm}h2.5v-{0}h5v{0}h1.5", self.scale.mm_per_mv);
        }
        for run in trace.runs.iter().map(|run| run.within(span)) {
            for (index, (t_s, value)) in run.samples().filter(|(_, value)| value[0].is_finite()).enumerate() {
                let y = zero_mm - (value[0] * self.scale.gain_mm()).clamp(-1000.0, 1000.0);
                let _ = write!(path, "{}{:.2} {y:.2}", if index == 0 { 'M' } else { 'L' }, x(t_s));
            }
        }
        for &t_s in trace.beats_s.iter().filter(|&&t_s| !trace.signal.is_wave() && span.contains(t_s)) {
            let _ = write!(path, "M{:.2} {zero_mm}v-10", x(t_s));
        }
        path
    }
}
