//! The live trace with its controls, and a pulse wave's spectrum.

use crate::charts::{Axis, Figure, Ink, Layer, Ticks, chart};
use crate::panels::naming::signal_name;
use crate::panels::sweep::{View, clean_choice, sweep};
use crate::services::session::{RECENT_S, Session};
use crate::{format, ui};
use leptos::prelude::*;
use tactus_record::{Channel, Signal};

pub(super) fn card(session: Session, waves: Vec<Channel>) -> Option<AnyView> {
    let chosen = RwSignal::new(waves.first()?.clone());
    let name = |channel| signal_name(&session.recording.read_untracked(), channel);
    let options: Vec<_> = waves.iter().map(|channel| (channel.clone(), name(channel))).collect();
    Some(
        view! {
            <section class="card trace" aria-label="Trace">
                {(options.len() > 1).then(|| ui::select("Signal", options, chosen.into()))}
                {ui::live(move || { let channel = chosen.get(); untrack(|| trace(session, channel)) })}
            </section>
        }
        .into_any(),
    )
}

fn trace(session: Session, channel: Channel) -> AnyView {
    let view = RwSignal::new(View::default());
    let (is_ecg, id) = (channel.signal == Signal::Ecg, channel.id);
    let is_true_scale = is_ecg && channel.is_calibrated();
    let frozen_s = RwSignal::new(None::<f64>);
    let freeze = move |_| {
        let newest_s = frozen_s.get_untracked().is_none().then(|| session.latest(id).map_or(0.0, |(t_s, _)| t_s));
        frozen_s.set(newest_s);
        view.write().frozen_end_s = newest_s;
    };
    let scroll_back = move |newest_s: f64| {
        let slide = move |event| view.write().frozen_end_s = event_target_value(&event).parse().ok();
        let end_s = move || view.read().frozen_end_s.unwrap_or(newest_s);
        view! {
            <label class="field"><span>{move || format!("Frozen at {}. Scroll back:", format::elapsed(end_s()))}</span>
                <input type="range" step="0.2" min=(newest_s - RECENT_S).max(0.0).to_string() max=newest_s.to_string()
                    prop:value=end_s on:input=slide />
            </label>
        }
    };
    let label = channel.label.clone();
    let scale = move || match (is_ecg, is_true_scale) {
        (true, true) => format!("{label} · 25 mm/s · {} mm/mV", view.read().mm_per_mv),
        (true, false) => format!("{label} · 25 mm/s · height uncalibrated"),
        _ => label.clone(),
    };
    let gain = ui::bind(move || view.read().mm_per_mv, move |gain| view.write().mm_per_mv = gain);
    let flipped = ui::bind(move || view.read().is_flipped, move |is_flipped| view.write().is_flipped = is_flipped);
    let is_pulse = matches!(channel.signal, Signal::Ppg | Signal::Infrared);
    view! {
        {sweep(session, channel, view)}
        <div class="row">
            <p class="grow muted">{scale}</p>
            <button type="button" on:click=freeze>{move || if frozen_s.get().is_some() { "Resume" } else { "Freeze" }}</button>
        </div>
        {ui::live(move || frozen_s.get().map(scroll_back))}
        {ui::method("Display", view! {
            <div class="row fields">
                {is_true_scale.then(|| ui::choice("Gain in mm/mV", [(5.0, "5"), (10.0, "10"), (20.0, "20")], gain))}
                {is_ecg.then(clean_choice)}
                {ui::toggle("Flip", flipped)}
            </div>
            <p class="muted">"Drift slower than 0.3 Hz is removed for display. The recording keeps every sample as it came."</p>
        })}
        {is_pulse.then(|| spectrum(session, id))}
    }
    .into_any()
}

fn spectrum(session: Session, channel: tactus_record::ChannelId) -> AnyView {
    let figure = move || {
        let rate = session
            .sources
            .read()
            .iter()
            .find(|source| source.channel == channel)
            .and_then(|source| source.second.rate_bpm.ok());
        let spectrum = session.spectrum(channel).unwrap_or_default();
        let bpm = |index: usize| f64::from(spectrum.first_bpm + spectrum.step_bpm * index as f32);
        let points = spectrum.power.iter().enumerate().map(|(index, &power)| [bpm(index), power.into()]).collect();
        let mut layers = vec![Layer::Line(points, Ink::PULSE)];
        layers.extend(rate.map(|bpm| Layer::Moment(bpm.into(), format!("{bpm:.0} bpm"), Ink::HEART)));
        let title = if spectrum.power.is_empty() {
            "Spectrum: not enough signal yet".into()
        } else {
            format!("Spectrum of the last {:.0} s", spectrum.window_s)
        };
        Figure {
            x: Axis::new([30.0, 220.0], Ticks::Numbers, "bpm"),
            y: Axis::new([0.0, 1.05], Ticks::Named(vec![]), &title),
            layers,
        }
    };
    chart("Spectrum of the pulse wave", 150, figure)
}
