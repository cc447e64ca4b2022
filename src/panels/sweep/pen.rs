//! Draws a channel across a canvas and round again: only the new samples, and straight on the canvas.

use super::View;
use crate::charts::wave::{self, Baseline};
use crate::charts::{Ink, Sheet};
use crate::services::session::Session;
use tactus_analysis::ecg::Denoising;
use tactus_record::{Channel, Signal, Span};

const MM_PER_S: f64 = 25.0;
/// The blank strip between the head of the trace and the pass before.
pub(super) const GAP_S: f64 = 0.36;
/// An ECG's zero lies this far down, since R waves point up.
pub(super) const BASELINE: f64 = 0.6;
/// Filters settle over this much signal before what is drawn.
const LEAD_IN_S: f64 = 3.0;
/// The wavelet filter also needs samples after the one drawn.
const CLEAN_LAG_S: f64 = 0.7;

/// In device pixels: about a true millimetre on a phone, and larger where there is room.
pub(super) fn millimetre_px(sheet: &Sheet) -> f64 {
    let css_px = if sheet.width / sheet.ratio < 600.0 { 3.6 } else { 5.0 };
    (css_px * sheet.ratio).round()
}

pub(super) struct Pen {
    session: Session,
    channel: Channel,
    sheet: Sheet,
    view: View,
    denoising: Option<Denoising>,
    px_per_s: f64,
    px_per_unit: f64,
    /// The time at the left edge on some pass.
    origin_s: f64,
    drawn_s: f64,
    erased_s: f64,
    baseline: Baseline,
    last: Option<[f64; 2]>,
    marked_s: f64,
    scaled_s: f64,
}

impl Pen {
    pub(super) fn new(
        session: Session,
        channel: Channel,
        sheet: Sheet,
        view: View,
        denoising: Option<Denoising>,
    ) -> Self {
        sheet.context.set_stroke_style_str(&Ink::of(channel.signal).css());
        sheet.context.set_fill_style_str(&Ink::HEART.css());
        sheet.context.set_line_width(1.75 * sheet.ratio);
        sheet.context.set_line_cap("round");
        let speed = if channel.signal == Signal::Ecg { MM_PER_S } else { MM_PER_S / 2.0 };
        Self {
            px_per_s: speed * millimetre_px(&sheet),
            px_per_unit: view.mm_per_mv * millimetre_px(&sheet),
            origin_s: 0.0,
            drawn_s: f64::MIN,
            erased_s: f64::MIN,
            baseline: Baseline::default(),
            last: None,
            marked_s: 0.0,
            scaled_s: 0.0,
            session,
            channel,
            sheet,
            view,
            denoising,
        }
    }

    pub(super) fn width_s(&self) -> f64 {
        self.sheet.width / self.px_per_s
    }

    fn x(&self, t_s: f64) -> f64 {
        ((t_s - self.origin_s) * self.px_per_s).rem_euclid(self.sheet.width)
    }

    fn has_true_scale(&self) -> bool {
        self.channel.signal == Signal::Ecg && self.channel.is_calibrated()
    }

    /// The points in `span`, filtered on from wherever `baseline` has got to.
    fn points(&self, span: Span, baseline: &mut Baseline) -> Vec<[f64; 2]> {
        let margin_s = if self.denoising.is_some() { LEAD_IN_S } else { 0.0 };
        let chunks = self.session.samples(self.channel.id, Span::new(span.start_s - margin_s, span.end_s + margin_s));
        let mut points = wave::points(&self.channel, &chunks, 0);
        if let Some(settings) = self.denoising {
            wave::clean(&mut points, settings);
            points.retain(|point| span.contains(point[0]));
        }
        baseline.remove(&mut points);
        points
    }

    /// The time up to which there are samples to draw.
    pub(super) fn drawable_s(&self) -> Option<f64> {
        Some(self.session.latest(self.channel.id)?.0 - self.denoising.map_or(0.0, |_| CLEAN_LAG_S))
    }

    /// Moves the head of the trace to `head_s`, and draws what has arrived up to `ahead_s` beyond it.
    pub(super) fn advance(&mut self, head_s: f64, ahead_s: f64) {
        let Some(drawable_s) = self.drawable_s() else { return };
        let (blank_s, half_s) = (head_s + GAP_S, self.width_s() / 2.0);
        let is_scale_due = !self.has_true_scale() && head_s > self.scaled_s + 2.0;
        if !(-GAP_S..half_s).contains(&(blank_s - self.erased_s)) || is_scale_due && self.rescale(head_s) {
            self.restart(Span::new(blank_s - self.width_s(), head_s));
        } else {
            self.erase_to(blank_s);
            // What comes too late for this pass is not drawn over the next.
            self.drawn_s = self.drawn_s.max(head_s - half_s);
        }
        self.draw_to(drawable_s.min(head_s + ahead_s));
    }

    /// Fills the canvas from left to right, up to `end_s`.
    pub(super) fn draw_still(&mut self, end_s: f64) {
        self.origin_s = (end_s - self.width_s()).max(0.0);
        let span = Span::new(self.origin_s, self.origin_s + self.width_s());
        self.restart(span);
        self.draw_to(span.end_s);
    }

    fn erase_to(&mut self, end_s: f64) {
        if end_s <= self.erased_s {
            return;
        }
        let [from, to] = [self.erased_s, end_s].map(|t_s| self.x(t_s).floor());
        let wraps = to < from;
        for [from, to] in [[from, if wraps { self.sheet.width } else { to }], [0.0, if wraps { to } else { 0.0 }]] {
            self.sheet.context.clear_rect(from, 0.0, to - from, self.sheet.height);
        }
        self.erased_s = end_s;
    }

    /// Fits an uncalibrated wave to the height, and tells whether the scale changed enough to redraw.
    fn rescale(&mut self, end_s: f64) -> bool {
        self.scaled_s = end_s;
        let points = self.points(Span::new(end_s - 4.0, end_s.max(2.0)), &mut Baseline::default());
        let peak = points.iter().map(|point| point[1].abs()).fold(0.0, f64::max);
        let fitting = 0.36 * self.sheet.height / peak;
        let is_off = fitting.is_finite() && !(0.7..1.15).contains(&(self.px_per_unit / fitting));
        if is_off {
            self.px_per_unit = fitting * 0.9;
        }
        is_off
    }

    /// Clears the canvas, and puts the pen at the start of `span`.
    fn restart(&mut self, span: Span) {
        if !self.has_true_scale() {
            self.rescale(span.end_s);
        }
        self.sheet.context.clear_rect(0.0, 0.0, self.sheet.width, self.sheet.height);
        let mut baseline = Baseline::default();
        self.points(Span::new(span.start_s - LEAD_IN_S, span.start_s), &mut baseline);
        (self.baseline, self.last) = (baseline, None);
        (self.drawn_s, self.marked_s, self.erased_s) = (span.start_s, span.start_s, span.start_s + self.width_s());
    }

    fn draw_to(&mut self, end_s: f64) {
        if end_s > self.drawn_s {
            let mut baseline = self.baseline;
            let points = self.points(Span::new(self.drawn_s, end_s), &mut baseline);
            (self.baseline, self.drawn_s) = (baseline, end_s);
            self.stroke(&points);
        }
        self.mark_beats();
    }

    fn stroke(&mut self, points: &[[f64; 2]]) {
        let (context, height) = (&self.sheet.context, self.sheet.height);
        let px_per_unit = if self.view.is_flipped { -self.px_per_unit } else { self.px_per_unit };
        let zero = height * if self.channel.signal == Signal::Ecg { BASELINE } else { 0.52 };
        let y = |value: f64| (zero - value * px_per_unit).clamp(-height, 2.0 * height);
        let longest_step_s = self.channel.rate_hz.map_or(1.0, |hz| 4.0 / hz);
        if !points.is_empty() {
            context.begin_path();
            self.last.inspect(|&[t_s, value]| context.move_to(self.x(t_s), y(value)));
            for &[t_s, value] in points {
                let is_joined = |[last_s, _]: [f64; 2]| t_s - last_s < longest_step_s && self.x(t_s) >= self.x(last_s);
                match (value.is_finite(), self.last.is_some_and(is_joined)) {
                    (true, true) => context.line_to(self.x(t_s), y(value)),
                    (true, false) => context.move_to(self.x(t_s), y(value)),
                    (false, _) => {}
                }
                self.last = value.is_finite().then_some([t_s, value]);
            }
            context.stroke();
        }
    }

    fn mark_beats(&mut self) {
        let (context, oldest_s) = (&self.sheet.context, self.erased_s - self.width_s());
        for t_s in self.session.beats_s(self.channel.id, Span::new(self.marked_s.max(oldest_s), self.drawn_s)) {
            let (x, size) = (self.x(t_s), 4.5 * self.sheet.ratio);
            context.begin_path();
            [(x - size, size), (x + size, size), (x, 2.6 * size)].into_iter().for_each(|(x, y)| context.line_to(x, y));
            context.fill();
            self.marked_s = t_s + 1e-3;
        }
    }
}
