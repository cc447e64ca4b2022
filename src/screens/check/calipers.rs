//! Two markers on a strip, moved by touch, mouse or keyboard, and the time between them.

use super::strip::PX_PER_MM;
use leptos::html::Div;
use leptos::prelude::*;
use tactus_record::Span;
use tactus_record::report::{Scale, Trace};
use web_sys::{Element, KeyboardEvent, MouseEvent, PointerEvent};

const STEP_S: f64 = 0.004;
/// One small square at 25 mm/s.
const LARGE_STEP_S: f64 = 0.04;
/// A tap further than this from both markers fetches the pair.
const REACH_S: f64 = 1.5;
/// A mouse that moves less than this while pressed has clicked.
const DRAG_PX: f64 = 4.0;

#[derive(Clone, Copy)]
enum Drag {
    Marker(usize),
    /// A mouse was pressed on the paper at this time.
    From(f64),
}

#[derive(Clone, Copy)]
pub(super) struct Calipers {
    at_s: RwSignal<[f64; 2]>,
    span: Span,
    scale: RwSignal<Scale>,
    paper: NodeRef<Div>,
    drag: StoredValue<Option<Drag>>,
}

impl Calipers {
    /// They start on the first two beats that are clear of the edge.
    pub(super) fn new(trace: &Trace, scale: RwSignal<Scale>) -> Self {
        let span = trace.span;
        let beats_s = &trace.beats_s[trace.beats_s.partition_point(|&t_s| t_s < span.start_s + 0.3)..];
        let at_s = beats_s.first_chunk().copied().unwrap_or([0.5, 1.5].map(|t_s| span.end_s.min(span.start_s + t_s)));
        Self { at_s: RwSignal::new(at_s), span, scale, paper: NodeRef::new(), drag: StoredValue::new(None) }
    }

    fn px_per_s(self) -> f64 {
        f64::from(self.scale.read().mm_per_s) * PX_PER_MM
    }

    fn time_of(self, event: &MouseEvent) -> f64 {
        let left_px = self.paper.get_untracked().map_or(0.0, |paper| paper.get_bounding_client_rect().left());
        self.span.start_s + (event.client_x() - left_px) / untrack(|| self.px_per_s())
    }

    fn place(self, marker: usize, t_s: f64) {
        self.at_s.write()[marker] = t_s.max(self.span.start_s).min(self.span.end_s);
    }

    fn tap(self, t_s: f64) {
        let at_s = self.at_s.get_untracked();
        let nearer = usize::from((at_s[1] - t_s).abs() < (at_s[0] - t_s).abs());
        if (at_s[nearer] - t_s).abs() <= REACH_S {
            return self.place(nearer, t_s);
        }
        self.place(0, t_s);
        self.place(1, t_s + (at_s[1] - at_s[0]).abs());
    }

    fn begin(self, event: &PointerEvent, drag: Drag) {
        self.drag.set_value(Some(drag));
        let _ = self.paper.get_untracked().map(|paper| paper.set_pointer_capture(event.pointer_id()));
    }

    /// Lays the markers over a drawing. A finger that moves on the paper scrolls it; a mouse measures.
    pub(super) fn over(self, drawing: AnyView) -> AnyView {
        let press = move |event: PointerEvent| match event_target::<Element>(&event).get_attribute("data-marker") {
            Some(marker) => self.begin(&event, Drag::Marker(usize::from(marker == "1"))),
            None => self.begin(&event, Drag::From(self.time_of(&event))),
        };
        let slide = move |event: PointerEvent| match (self.drag.get_value(), self.time_of(&event)) {
            (Some(Drag::Marker(marker)), t_s) => self.place(marker, t_s),
            (Some(Drag::From(from_s)), t_s)
                if event.pointer_type() == "mouse" && (t_s - from_s).abs() * untrack(|| self.px_per_s()) > DRAG_PX =>
            {
                self.place(0, from_s);
                self.place(1, t_s);
                self.drag.set_value(Some(Drag::Marker(1)));
            }
            _ => {}
        };
        let release = move |_| {
            if let Some(Drag::From(t_s)) = self.drag.write_value().take() {
                self.tap(t_s);
            }
        };
        view! {
            <div class="measured" node_ref=self.paper on:pointerdown=press on:pointermove=slide on:pointerup=release
                on:pointercancel=move |_| self.drag.set_value(None)>
                {drawing}{self.marker(0, "First caliper")}{self.marker(1, "Second caliper")}
            </div>
        }
        .into_any()
    }

    fn marker(self, marker: usize, label: &'static str) -> AnyView {
        let from_start_s = move || self.at_s.read()[marker] - self.span.start_s;
        let nudge = move |event: KeyboardEvent| {
            let step_s = if event.shift_key() { LARGE_STEP_S } else { STEP_S };
            let by_s = match event.key().as_str() {
                "ArrowRight" | "ArrowUp" => step_s,
                "ArrowLeft" | "ArrowDown" => -step_s,
                "PageUp" => 1.0,
                "PageDown" => -1.0,
                _ => return,
            };
            event.prevent_default();
            self.place(marker, self.at_s.get_untracked()[marker] + by_s);
            self.reveal(marker);
        };
        view! {
            <div class="caliper" data-marker=marker.to_string() role="slider" tabindex="0" aria-label=label
                aria-valuemax=format!("{:.0}", self.span.duration_s()) aria-valuenow=move || format!("{:.3}", from_start_s())
                aria-valuetext=move || format!("{:.3} s", from_start_s())
                style=move || format!("left: {:.1}px", from_start_s() * self.px_per_s()) on:keydown=nudge></div>
        }
        .into_any()
    }

    fn reveal(self, marker: usize) {
        const MARGIN_PX: f64 = 30.0;
        let x_px = untrack(|| (self.at_s.read()[marker] - self.span.start_s) * self.px_per_s());
        if let Some(scroller) = self.paper.get_untracked().and_then(|paper| paper.parent_element()) {
            let least = x_px + MARGIN_PX - f64::from(scroller.client_width());
            scroller.set_scroll_left(scroller.scroll_left().max(least).min(x_px - MARGIN_PX));
        }
    }

    pub(super) fn readout(self) -> AnyView {
        let text = move || match self.at_s.with(|[first, second]| ((second - first).abs() * 1000.0).round()) {
            0.0 => "0 ms".into(),
            ms => format!("{ms} ms · {:.0} bpm", 60_000.0 / ms),
        };
        view! {
            <p class="readout">
                <output aria-label="Calipers">{text}</output>
                <small>"Calipers: drag, tap or use the arrow keys."</small>
            </p>
        }
        .into_any()
    }
}
