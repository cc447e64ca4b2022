//! Two markers on a wave, moved by touch, mouse or keyboard, and the time between them. They show when asked for.

use crate::state::watch;
use crate::ui;
use leptos::html::Div;
use leptos::prelude::*;
use tactus_record::Span;
use web_sys::{Element, KeyboardEvent, MouseEvent, PointerEvent};

const STEP_S: f64 = 0.004;
/// One small square at 25 mm/s.
const LARGE_STEP_S: f64 = 0.04;
/// A tap further than this from both markers fetches the pair.
const REACH_S: f64 = 1.5;
/// A mouse that moves less than this while pressed has clicked.
const DRAG_S: f64 = 0.04;

/// How time is laid out: in rows of equal length, one beneath another.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Ruling {
    pub(crate) span: Span,
    pub(crate) row_s: f64,
    pub(crate) rows: u32,
}

impl Ruling {
    /// From shares of the width and the height.
    fn time_s(self, across: f64, down: f64) -> f64 {
        let row = (down * f64::from(self.rows)).floor().clamp(0.0, f64::from(self.rows - 1));
        self.span.start_s + (row + across.clamp(0.0, 1.0)) * self.row_s
    }

    /// The share of the width, and the row.
    fn place(self, t_s: f64) -> (f64, f64) {
        let rows = (t_s - self.span.start_s) / self.row_s;
        let row = rows.floor().clamp(0.0, f64::from(self.rows - 1));
        (rows - row, row)
    }
}

#[derive(Clone, Copy)]
enum Drag {
    Marker(usize),
    /// The paper was pressed at this time.
    From(f64),
}

#[derive(Clone, Copy)]
pub(crate) struct Calipers {
    is_shown: RwSignal<bool>,
    at_s: RwSignal<[f64; 2]>,
    ruling: Memo<Ruling>,
    ruler: NodeRef<Div>,
    drag: StoredValue<Option<Drag>>,
}

impl Calipers {
    /// Whenever they are out of view, they go to the first two of `beats_s` that are clear of the edge.
    pub(crate) fn new(ruling: Memo<Ruling>, beats_s: impl Fn() -> Vec<f64> + 'static) -> Self {
        let (is_shown, at_s) = (RwSignal::new(false), RwSignal::new([f64::MIN; 2]));
        watch(move || {
            let Some(span) = is_shown.get().then(|| ruling.get().span) else { return };
            if !at_s.get_untracked().iter().all(|t_s| (span.start_s..=span.end_s).contains(t_s)) {
                let mut clear_s = untrack(&beats_s);
                clear_s.retain(|&t_s| t_s >= span.start_s + 0.3 && t_s < span.end_s);
                let thirds_s = [1.0, 2.0].map(|third| span.start_s + third * span.duration_s().min(3.0) / 3.0);
                at_s.set(clear_s.first_chunk().copied().unwrap_or(thirds_s));
            }
        });
        Self { is_shown, at_s, ruling, ruler: NodeRef::new(), drag: StoredValue::new(None) }
    }

    pub(crate) fn switch(self) -> AnyView {
        ui::switch("Calipers", self.is_shown)
    }

    fn time_of(self, event: &MouseEvent) -> f64 {
        let Some(edges) = self.ruler.get_untracked().map(|ruler| ruler.get_bounding_client_rect()) else { return 0.0 };
        let across = (event.client_x() - edges.left()) / edges.width().max(1.0);
        self.ruling.get_untracked().time_s(across, (event.client_y() - edges.top()) / edges.height().max(1.0))
    }

    fn place(self, marker: usize, t_s: f64) {
        let span = self.ruling.get_untracked().span;
        self.at_s.write()[marker] = t_s.max(span.start_s).min(span.end_s);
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

    /// Lays the markers over a drawing. `inset` is the style that fits them to the part of it that has the wave.
    pub(crate) fn over(self, drawing: AnyView, inset: impl Fn() -> String + Send + Sync + 'static) -> AnyView {
        let press = move |event: PointerEvent| {
            let marker = event_target::<Element>(&event).get_attribute("data-marker");
            let drag =
                marker.map_or_else(|| Drag::From(self.time_of(&event)), |it| Drag::Marker(usize::from(it == "1")));
            self.drag.set_value(Some(drag));
            let _ = self.ruler.get_untracked().map(|ruler| ruler.set_pointer_capture(event.pointer_id()));
        };
        // A finger that moves on the paper scrolls the page; a mouse measures.
        let slide = move |event: PointerEvent| match (self.drag.get_value(), self.time_of(&event)) {
            (Some(Drag::Marker(marker)), t_s) => self.place(marker, t_s),
            (Some(Drag::From(from_s)), t_s) if event.pointer_type() == "mouse" && (t_s - from_s).abs() > DRAG_S => {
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
        let markers = move || vec![self.marker(0, "First caliper"), self.marker(1, "Second caliper")];
        view! {
            <div class="measured">
                {drawing}
                <div class="ruler" node_ref=self.ruler hidden=move || !self.is_shown.get() style=inset on:pointerdown=press
                    on:pointermove=slide on:pointerup=release on:pointercancel=move |_| self.drag.set_value(None)>
                    {ui::live(move || self.is_shown.get().then(markers))}
                </div>
            </div>
        }
        .into_any()
    }

    fn marker(self, marker: usize, label: &'static str) -> AnyView {
        let from_start_s = move || (self.at_s.read()[marker] - self.ruling.get().span.start_s).max(0.0);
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
        };
        let style = move || {
            let ruling = self.ruling.get();
            let ((across, row), height) =
                (ruling.place(ruling.span.start_s + from_start_s()), 100.0 / f64::from(ruling.rows));
            format!("left: {:.3}%; top: {:.3}%; height: {height:.3}%", 100.0 * across, row * height)
        };
        view! {
            <div class="caliper" data-marker=marker.to_string() role="slider" tabindex="0" aria-label=label
                aria-valuemax=move || format!("{:.0}", self.ruling.get().span.duration_s().ceil())
                aria-valuenow=move || format!("{:.3}", from_start_s()) aria-valuetext=move || format!("{:.3} s", from_start_s())
                style=style on:keydown=nudge></div>
        }
        .into_any()
    }

    pub(crate) fn readout(self) -> AnyView {
        let text = move || match self.at_s.with(|[first, second]| ((second - first).abs() * 1000.0).round()) {
            0.0 => "0 ms".into(),
            ms => format!("{ms} ms, as at {:.0} bpm", 60_000.0 / ms),
        };
        let readout = move || {
            view! { <p class="readout"><output aria-label="Between the calipers">{text}</output><small>"Drag, tap or use the arrow keys."</small></p> }
        };
        ui::live(move || self.is_shown.get().then(readout))
    }
}

#[test]
fn a_place_and_its_time_agree_in_every_row() {
    let ruling = Ruling { span: Span::new(10.0, 40.0), row_s: 5.0, rows: 6 };
    assert_eq!([ruling.time_s(0.5, 0.0), ruling.time_s(0.5, 0.4), ruling.time_s(9.0, 9.0)], [12.5, 22.5, 40.0]);
    assert_eq!([12.5, 22.5, 40.0].map(|t_s| ruling.place(t_s)), [(0.5, 0.0), (0.5, 2.0), (1.0, 5.0)]);
}
