//! PR, QRS, QT and QTc, on the averaged beat whose marks the user can move.

use super::ecg_paper::{MM_PER_S, Patch};
use crate::charts::Ink;
use crate::services::corrections;
use crate::ui;
use leptos::html::Div;
use leptos::prelude::*;
use tactus_analysis::holter::{AveragedBeat, Mark, Waves};
use tactus_record::{Reading, RecordingId};
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent, PointerEvent};

const HEIGHT_MM: f64 = 15.0;
const KEY_MS: f32 = 2.0;
const METHOD: &str = "Usual beats from all through the recording are averaged, and software marks where each wave \
    starts and ends. One lead can hide the start or end of a wave, so these may differ from a 12-lead ECG's. QTc is QT \
    over the cube root of the time between beats (Fridericia). This is not a diagnosis.";

/// `beat` changes as marks are moved, and each move is stored with the recording.
pub(crate) fn card(id: RecordingId, beat: RwSignal<Reading<AveragedBeat>>, is_calibrated: bool) -> AnyView {
    let figures = move || {
        let stat = |(name, reading): (&str, Reading<f32>)| {
            ui::stat(name, reading.map(|ms| format!("{ms:.0}")), "ms", "", Ink::ECG)
        };
        Waves::of(&beat.read()).named().into_iter().map(stat).collect::<Vec<_>>()
    };
    let drawn = Memo::new(move |_| {
        beat.read().as_ref().map(|beat| (beat.points().collect::<Vec<_>>(), beat.beats, beat.rr_ms)).map_err(|it| *it)
    });
    let editor = Editor { id: StoredValue::new(id), beat };
    let body = move || match drawn.get() {
        Ok((points, beats, rr_ms)) => untrack(|| {
            let drawing = editor.drawing(
                &points,
                format!("The average of {beats} beats at {:.0} bpm", 60_000.0 / rr_ms),
                is_calibrated,
            );
            ui::group("intervals", vec![ui::group("stats", vec![ui::live(figures)]), drawing])
        }),
        Err(reason) => ui::paragraph(format!("PR, QRS and QT were not measured. {reason}.")),
    };
    ui::card("Intervals", vec![ui::live(body), ui::method("How these are measured", ui::muted(METHOD))])
}

#[derive(Clone, Copy)]
struct Editor {
    id: StoredValue<RecordingId>,
    beat: RwSignal<Reading<AveragedBeat>>,
}

impl Editor {
    fn read<T: Default>(self, read: impl Fn(&AveragedBeat) -> T) -> T {
        self.beat.read().as_ref().map(read).unwrap_or_default()
    }

    fn change(self, change: impl Fn(&mut AveragedBeat)) {
        self.beat.write().iter_mut().for_each(change);
    }

    fn store(self) {
        if let Ok(beat) = self.beat.get_untracked() {
            corrections::change(self.id.get_value(), move |corrections| corrections.keep_marks(&beat));
        }
    }

    fn drawing(self, points: &[[f32; 2]], title: String, is_calibrated: bool) -> AnyView {
        let length_ms = self.read(AveragedBeat::end_ms) - AveragedBeat::START_MS;
        let values = points.iter().map(|point| f64::from(point[1]));
        let size_mm = [f64::from(length_ms) / 1000.0 * MM_PER_S, HEIGHT_MM];
        let patch = Patch::fitting(values, size_mm, if is_calibrated { 20.0 } else { 1e6 });
        let path = patch
            .path(points.iter().map(|&[ms, value]| [f64::from(ms - AveragedBeat::START_MS) / 1000.0, value.into()]));
        let height = if is_calibrated { format!(" and {} mV", 1.0 / patch.mm_per_unit) } else { String::new() };
        let frame = NodeRef::<Div>::new();
        let reset = move || {
            self.change(AveragedBeat::reset_marks);
            self.store();
        };
        let is_moved = Memo::new(move |_| self.read(AveragedBeat::has_moved_marks));
        let is_doubtful = move || self.read(|beat| !Mark::ALL.into_iter().all(|mark| beat.is_sure(mark)));
        view! {
            <div class="stack">
                <div class="marked" node_ref=frame>
                    {patch.view(title.clone(), path)}
                    {Mark::ALL.into_iter().map(|mark| self.handle(mark, frame, length_ms)).collect::<Vec<_>>()}
                </div>
                {ui::muted(format!("{title}. A small square is 40 ms{height}. Drag a mark, or use the arrow keys."))}
                {ui::live(move || is_doubtful().then(|| ui::muted("A mark with “?” is only a guess, and is not measured from until you move it.")))}
                {ui::live(move || is_moved.get().then(|| ui::row(vec![ui::muted("You have moved marks."), ui::button("", "Reset marks", reset)])))}
            </div>
        }
        .into_any()
    }

    fn handle(self, mark: Mark, frame: NodeRef<Div>, length_ms: f32) -> AnyView {
        let at_ms = move || self.read(|beat| beat.mark_ms(mark));
        // Where the drag began, on the screen and on the beat, and whether it has gone anywhere.
        let grip = StoredValue::new(None::<(f64, f32, bool)>);
        let press = move |event: PointerEvent| {
            let handle: Option<Element> = event.current_target().map(JsCast::unchecked_into);
            let _ = handle.map(|handle| handle.set_pointer_capture(event.pointer_id()));
            grip.set_value(Some((event.client_x(), untrack(at_ms), false)));
        };
        let drag = move |event: PointerEvent| {
            let (Some((from_px, from_ms, _)), Some(frame)) = (grip.get_value(), frame.get_untracked()) else { return };
            let by_ms = (event.client_x() - from_px) as f32 / frame.client_width().max(1) as f32 * length_ms;
            if by_ms != 0.0 {
                grip.set_value(Some((from_px, from_ms, true)));
                self.change(|beat| beat.move_mark(mark, from_ms + by_ms));
            }
        };
        let release = move |_: PointerEvent| {
            if grip.write_value().take().is_some_and(|(.., has_moved)| has_moved) {
                self.store();
            }
        };
        let key = move |event: KeyboardEvent| {
            let steps = match event.key().as_str() {
                "ArrowLeft" | "ArrowDown" => -1.0,
                "ArrowRight" | "ArrowUp" => 1.0,
                "PageDown" => -10.0,
                "PageUp" => 10.0,
                _ => return,
            };
            event.prevent_default();
            self.change(|beat| beat.move_mark(mark, beat.mark_ms(mark) + steps * KEY_MS));
            self.store();
        };
        let is_sure = move || self.read(|beat| beat.is_sure(mark));
        let room_ms = move |end: usize| self.read(|beat| beat.room_ms(mark))[end].to_string();
        view! {
            <div class="wave-mark" class:doubtful=move || !is_sure()
                style=move || format!("left: {:.2}%", 100.0 * (at_ms() - AveragedBeat::START_MS) / length_ms)>
                <div role="slider" tabindex="0" aria-label=mark.name() aria-valuenow=move || at_ms().to_string()
                    aria-valuemin=move || room_ms(0) aria-valuemax=move || room_ms(1)
                    aria-valuetext=move || format!("{} ms from the beat{}", at_ms(), if is_sure() { "" } else { ", a guess" })
                    on:pointerdown=press on:pointermove=drag on:pointerup=release on:pointercancel=release on:keydown=key>
                    {move || format!("{}{}", mark.name(), if is_sure() { "" } else { "?" })}
                </div>
            </div>
        }
        .into_any()
    }
}
