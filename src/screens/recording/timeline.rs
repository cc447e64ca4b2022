//! The recording's one viewer: a signal at any zoom, with the heart rate and SpO2 beneath it.

use super::{Opened, heart, picture, printing, trace};
use crate::browser::is_narrow;
use crate::charts::{Axis, Figure, Ink, Layer, Surface, Zoom, zoomable_chart};
use crate::panels::naming;
use crate::panels::strip::Look;
use crate::panels::strip::calipers::{Calipers, Ruling};
use crate::panels::sweep::clean_choice;
use crate::state::watch;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::pipeline::{Findings, Series};
use tactus_record::{Channel, Recording, Signal, Span};

/// Beats are the point of these, and from afar they are only a block of ink.
fn is_read_close_up(channel: &Channel) -> bool {
    matches!(channel.signal, Signal::Ecg | Signal::Ppg | Signal::Infrared | Signal::Red)
}

/// What says most about the wearer comes first.
fn ordered(recording: &Recording) -> Vec<Channel> {
    let mut channels = recording.channels.clone();
    let is_aside = |signal| matches!(signal, Signal::SkinTemperature | Signal::Battery | Signal::Other);
    channels.sort_by_key(|it| (!is_read_close_up(it), it.signal != Signal::HeartRate, is_aside(it.signal), it.signal));
    channels
}

/// A heart's wave opens on its first beats, and anything else on the whole.
pub(super) fn first_window(opened: Opened) -> Span {
    let is_wave = ordered(&opened.recording.read_untracked()).first().is_some_and(is_read_close_up);
    if !is_wave || opened.entry.read_untracked().samples_dropped {
        return opened.zoom.whole.get_untracked();
    }
    let first_beat_s = opened.findings.get_untracked().and_then(|found| Some(found.beats.first()?.t_s));
    let start_s = first_beat_s.map_or(0.0, |t_s| (t_s - 1.0).floor().max(0.0));
    Span::new(start_s, start_s + if is_narrow().get_untracked() { 4.0 } else { 10.0 })
}

pub(super) fn card(opened: Opened) -> AnyView {
    let (zoom, look) = (opened.zoom, Look::new());
    let channels = Memo::new(move |_| ordered(&opened.recording.read()));
    let chosen = RwSignal::new(0);
    let channel = Memo::new(move |_| channels.read().get(chosen.get()).cloned());
    let picker = move || {
        let recording = opened.recording.read_untracked();
        let options: Vec<_> =
            channels.read().iter().map(|it| naming::signal_name(&recording, it)).enumerate().collect();
        let choose = move |index: usize| {
            let [was_close, is_close] = [chosen.get_untracked(), index]
                .map(|at| channels.read_untracked().get(at).is_some_and(is_read_close_up));
            if was_close != is_close {
                zoom.show(if is_close { first_window(opened) } else { zoom.whole.get_untracked() });
            }
            chosen.set(index);
        };
        (options.len() > 1).then(|| ui::select("Signal", options, ui::bind(move || chosen.get(), choose)))
    };
    view! {
        <section class="card" id="timeline" aria-label="Trace">
            <div class="row fields">{ui::live(picker)}</div>
            {ui::keyed(channel, move |channel| channel.map(|channel| viewer(opened, channel, look)))}
        </section>
    }
    .into_any()
}

fn viewer(opened: Opened, channel: Channel, look: Look) -> AnyView {
    let (zoom, surface, signal) = (opened.zoom, Surface::new(), channel.signal);
    let is_close = is_read_close_up(&channel) && !opened.entry.read().samples_dropped;
    let ruling = Memo::new(move |_| zoom.window.with(|&span| Ruling { span, row_s: span.duration_s(), rows: 1 }));
    let beats_s = move || opened.findings.get().map(|found| found.beats.iter().map(|beat| beat.t_s).collect());
    let calipers = Calipers::new(ruling, move || beats_s().unwrap_or_default());
    let inset =
        move || surface.margins_px.with(|[left, right]| format!("left: {left}px; right: {right}px; bottom: 22px"));
    let shown = move || {
        zoom.window.with(|window| {
            format!("Showing {} from {}", format::duration(window.duration_s()), format::elapsed(window.start_s))
        })
    };
    let close_up = move || zoom.scale(super::close_up_s() / zoom.window.get_untracked().duration_s());
    let beneath = if is_close { overview(opened) } else { zoom };
    // A device's own readings of a figure are not drawn a second time.
    let series = move |own: Signal, label: &'static str, pick: fn(&Findings) -> &Series| {
        let is_measured = Memo::new(move |_| {
            own != signal
                && opened.findings.read().as_ref().is_some_and(|found| pick(found).0.iter().any(Result::is_ok))
        });
        ui::live(move || is_measured.get().then(|| untrack(|| series_chart(opened, beneath, own, label, pick))))
    };
    let spo2_label = Memo::new(move |_| {
        naming::spo2_label(opened.findings.read().as_ref().is_some_and(|found| found.spo2_uncalibrated))
    });
    let (printed, is_analysed) = (channel.clone(), Memo::new(move |_| opened.findings.read().is_some()));
    let display = vec![
        (signal == Signal::Ecg).then(clean_choice).into_any(),
        signal.is_wave().then(|| look.flip()).into_any(),
        ui::button("", "Save as PNG", move || ui::attempt(picture::save(opened))),
    ];
    let display = vec![
        ui::group("row fields", display),
        ui::keyed(is_analysed, move |_| printing::controls(opened, &printed, look)),
    ];
    view! {
        {calipers.over(trace::chart(opened, surface, channel, Memo::new(move |_| look.scale.read().flipped)), inset)}
        <div class="row zoom">
            <button type="button" class="square" aria-label="Zoom in" on:click=move |_| zoom.scale(0.4)>"+"</button>
            <button type="button" class="square" aria-label="Zoom out" on:click=move |_| zoom.scale(2.5)>"−"</button>
            {ui::button("", "Close up", close_up)}
            {ui::button("", "All", move || zoom.show(zoom.whole.get_untracked()))}
            {is_close.then(|| calipers.switch())}
            <p class="grow muted" role="status">{shown}</p>
        </div>
        {calipers.readout()}
        {series(Signal::HeartRate, "Heart rate", |found| &found.heart_bpm)}
        {ui::keyed(spo2_label, move |label| series(Signal::Spo2, label, |found| &found.spo2_percent))}
        {super::beats::stepper(opened)}
        {heart::beat_tools(opened)}
        {ui::method("Display, save and print", display)}
    }
    .into_any()
}

/// The whole recording, in which a tap takes the trace to that moment.
fn overview(opened: Opened) -> Zoom {
    let overview = Zoom::new(opened.zoom.whole.get());
    watch(move || {
        let whole = opened.zoom.whole.get();
        overview.whole.set(whole);
        overview.show(whole);
    });
    watch(move || {
        if let Some(t_s) = overview.picked_s.get() {
            let half_s = opened.zoom.window.get_untracked().duration_s() / 2.0;
            opened.zoom.show(Span::new(t_s - half_s, t_s + half_s));
        }
    });
    overview
}

/// Zoomed in closer than this, a series shows this much around the trace, since it has one value a second.
const LEAST_SERIES_S: f64 = 60.0;
const MARK_STEPS: f64 = 200.0;

fn series_chart(
    opened: Opened,
    zoom: Zoom,
    signal: Signal,
    label: &'static str,
    pick: fn(&Findings) -> &Series,
) -> AnyView {
    // In steps, so that a long series is not drawn again for every move of the trace.
    let traced = Memo::new(move |_| {
        let (window, traced) = (zoom.window.get(), opened.zoom.window.get());
        let step_s = window.duration_s() / MARK_STEPS;
        let start_s = (traced.start_s / step_s).floor() * step_s;
        let length_s = ((traced.duration_s() / step_s).round().max(2.0)) * step_s;
        (traced.duration_s() < window.duration_s()).then(|| Span::new(start_s, start_s + length_s))
    });
    let figure = move || {
        let (window, recording, findings) = (zoom.window.get(), opened.recording.get(), opened.findings.get());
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
        let hint = if traced.read().is_some() { ". Tap to move the trace" } else { "" };
        let y = Axis::fitting(nearby, 10.0, &format!("{label}, {}{hint}", signal.unit()));
        let mut layers = vec![Layer::Line(points, Ink::of(signal))];
        layers.extend(traced.get().map(|span| Layer::Shade(span, String::new(), Ink::ACCENT.faded(0.35))));
        Figure { x: Axis::timeline(&recording, window), y, layers }
    };
    zoomable_chart(Surface::new(), format!("{label} over the recording"), 130, zoom, figure)
}
