//! The recording's charts over time, which zoom together.

use super::{Opened, picture, trace};
use crate::charts::{Axis, Figure, Ink, Layer, Surface, zoomable_chart};
use crate::screens::{heart, live, naming};
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::pipeline::{Findings, Series};
use tactus_record::{Signal, Span};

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
        let options: Vec<_> =
            channels.read().iter().map(|it| naming::signal_name(&recording, it)).enumerate().collect();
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
        naming::spo2_label(opened.findings.read().as_ref().is_some_and(|found| found.spo2_uncalibrated))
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
            </div>
            {heart::beat_tools(opened)}
            {series("Heart rate", "bpm", Ink::HEART, |found| &found.heart_bpm)}
            {ui::live(move || series(spo2_label.get(), "%", Ink::OXYGEN, |found| &found.spo2_percent))}
            <div class="row">{ui::button("", "Save as PNG", move || ui::attempt(picture::save(opened)))}</div>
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
