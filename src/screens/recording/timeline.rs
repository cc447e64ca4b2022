//! The recording's charts over time, which zoom together.

use super::{Opened, trace};
use crate::browser::{call, files};
use crate::charts::{Axis, Figure, Ink, Layer, Surface, zoomable_chart};
use crate::screens::{heart, live};
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::pipeline::{Findings, Series};
use tactus_record::{Origin, Signal, Span};
use tactus_store::describe;
use wasm_bindgen::JsCast;

pub(super) fn card(opened: Opened) -> AnyView {
    let zoom = opened.zoom;
    let channels = Memo::new(move |_| {
        let mut channels = opened.recording.read().channels.clone();
        channels.sort_by_key(|channel| channel.signal);
        channels
    });
    let chosen = RwSignal::new(0);
    let channel = Memo::new(move |_| channels.read().get(chosen.get()).cloned());
    let picker = move || {
        let recording = opened.recording.read_untracked();
        let has_several = recording.devices.len() > 1;
        let name = |channel: &tactus_record::Channel| match recording.device(channel.device).filter(|_| has_several) {
            Some(device) => format!("{}, {}", channel.label, device.name),
            None => channel.label.clone(),
        };
        let options: Vec<_> = channels.read().iter().map(name).enumerate().collect();
        (options.len() > 1).then(|| ui::select("Signal", options, chosen.into()))
    };
    let clean = move || {
        let is_ecg = channel.read().as_ref().is_some_and(|channel| channel.signal == Signal::Ecg);
        is_ecg.then(live::clean_choice)
    };
    let is_flipped = RwSignal::new(false);
    let shown = move || {
        zoom.window.with(|window| {
            format!("Showing {} from {}", format::duration(window.duration_s()), format::elapsed(window.start_s))
        })
    };
    let close_up = move || zoom.scale(super::close_up_s() / zoom.window.get_untracked().duration_s());
    let series = move |label: &'static str, unit, ink, pick: fn(&Findings) -> &Series| {
        let is_measured = Memo::new(move |_| {
            opened.findings.read().as_ref().is_some_and(|found| pick(found).0.iter().any(Result::is_ok))
        });
        ui::live(move || is_measured.get().then(|| series_chart(opened, label, unit, ink, pick)))
    };
    let spo2_label = Memo::new(move |_| {
        live::spo2_label(opened.findings.read().as_ref().is_some_and(|found| found.spo2_uncalibrated))
    });
    view! {
        <section class="card" id="timeline" aria-label="Trace">
            <div class="row fields">{ui::live(picker)}{ui::live(clean)}{ui::toggle("Flip", is_flipped.into())}</div>
            {ui::live(move || channel.get().map(|channel| untrack(|| trace::chart(opened, channel, is_flipped))))}
            <div class="row">
                <button type="button" class="square" aria-label="Zoom in" on:click=move |_| zoom.scale(0.4)>"+"</button>
                <button type="button" class="square" aria-label="Zoom out" on:click=move |_| zoom.scale(2.5)>"−"</button>
                {ui::button("", "Close up", close_up)}
                {ui::button("", "All", move || zoom.show(zoom.whole.get_untracked()))}
                <p class="grow muted" role="status">{shown}</p>
                {ui::button("quiet", "Save as PNG", move || ui::attempt(save_picture(opened)))}
            </div>
            {heart::beat_tools(opened)}
            {series("Heart rate", "bpm", Ink::HEART, |found| &found.heart_bpm)}
            {ui::live(move || series(spo2_label.get(), "%", Ink::OXYGEN, |found| &found.spo2_percent))}
        </section>
    }
    .into_any()
}

/// Zoomed in closer than this, a series shows this much around the trace, since it has one value a second.
const LEAST_SERIES_S: f64 = 60.0;

fn series_chart(
    opened: Opened,
    label: &'static str,
    unit: &'static str,
    ink: Ink,
    pick: fn(&Findings) -> &Series,
) -> AnyView {
    let figure = move || {
        let (window, recording, findings) = (opened.zoom.window.get(), opened.recording.get(), opened.findings.get());
        let readings = findings.as_ref().map_or(&[][..], |found| &pick(found).0);
        let seconds = readings
            .iter()
            .enumerate()
            .take(window.end_s as usize + 1)
            .skip((window.start_s as usize).saturating_sub(2));
        let points: Vec<_> =
            seconds.map(|(index, reading)| [index as f64 + 1.0, reading.map_or(f64::NAN, f64::from)]).collect();
        let around = Span::new(window.start_s - LEAST_SERIES_S / 2.0, window.end_s + LEAST_SERIES_S / 2.0);
        let nearby = findings.iter().flat_map(|found| pick(found).values_in(around)).map(f64::from);
        let y = Axis::fitting(nearby, 10.0, &format!("{label}, {unit}"));
        Figure { x: Axis::timeline(&recording, window), y, layers: vec![Layer::Line(points, ink)] }
    };
    zoomable_chart(Surface::new(), format!("{label} over the recording"), 150, opened.zoom, figure)
}

/// Stacks the card's charts under a caption, so that the picture says what it is wherever it goes.
async fn save_picture(opened: Opened) -> Result<(), String> {
    let recording = opened.recording.get_untracked();
    let demo = if recording.origin == Origin::Demo { "DEMO: simulated data · " } else { "" };
    let caption =
        format!("{demo}{} · {}", recording.name, format::date_time(recording.start, recording.utc_offset_min));
    let draw = || -> Result<web_sys::OffscreenCanvas, wasm_bindgen::JsValue> {
        let found = document().query_selector_all("#timeline canvas")?;
        let charts: Vec<web_sys::HtmlCanvasElement> =
            (0..found.length()).filter_map(|index| found.get(index)?.dyn_into().ok()).collect();
        let margin = 16.0 * window().device_pixel_ratio();
        let width = f64::from(charts.iter().map(|chart| chart.width()).max().unwrap_or(0));
        let height = f64::from(charts.iter().map(|chart| chart.height()).sum::<u32>());
        let picture = web_sys::OffscreenCanvas::new((width + 2.0 * margin) as u32, (height + 4.0 * margin) as u32)?;
        let context: web_sys::OffscreenCanvasRenderingContext2d =
            picture.get_context("2d")?.ok_or("no canvas")?.unchecked_into();
        context.set_fill_style_str(&Ink::CARD.css());
        context.fill_rect(0.0, 0.0, picture.width().into(), picture.height().into());
        context.set_fill_style_str(&Ink::TEXT.css());
        context.set_font(&format!("{}px system-ui, sans-serif", 0.85 * margin));
        context.fill_text_with_max_width(&caption, margin, 1.8 * margin, width)?;
        let mut top = 3.0 * margin;
        for chart in charts {
            context.draw_image_with_html_canvas_element(&chart, margin, top)?;
            top += f64::from(chart.height());
        }
        Ok(picture)
    };
    let picture = draw().map_err(|error| describe(&error))?;
    let blob = call(&picture, "convertToBlob", &[]).await.map_err(|error| describe(&error))?;
    files::download(blob.unchecked_ref(), &format!("{}.png", recording.name))
}
