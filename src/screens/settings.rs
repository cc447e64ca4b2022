//! Settings for the whole app. Those of one feature are on its own screen.

use crate::panels::screen_off;
use crate::preferences::{self, ecg};
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::ecg::{Denoising, Detector, Shrink, Threshold};

pub(crate) fn screen() -> AnyView {
    let look = view! {
        {ui::choice("Theme", [(None, "Auto"), (Some(false), "Light"), (Some(true), "Dark")], preferences::dark().into())}
        {ui::choice("Clock", [(None, "Auto"), (Some(true), "12 hours"), (Some(false), "24 hours")], preferences::twelve_hours().into())}
    };
    let detectors = [
        (Detector::Tactus, "Tactus (most accurate)"),
        (Detector::Threshold, "Threshold, as the ECG glasses do"),
        (Detector::Clustering, "Clustering, as the ECG glasses do"),
    ];
    let detector = view! {
        {ui::select("Beat detector", detectors, ui::bind(|| ecg().read().detector, |detector| ecg().write().detector = detector))}
        <p class="muted">"For new recordings. To use it on an earlier one, open that and choose Analyse again."</p>
    };
    let elsewhere = [("#/activity/settings", "Goal, units and body"), ("#/sleep", "Alarm")];
    let elsewhere = ui::row(elsewhere.map(|(link, name)| ui::link(link, name)).into());
    let general =
        ui::group("page", vec![ui::card("Display", look), screen_off::card(), ui::card("On other screens", elsewhere)]);
    let ecg = ui::group("page", vec![ui::card("ECG analysis", detector), denoising()]);
    ui::page("Settings", ui::group("columns", vec![general, ecg]))
}

fn denoising() -> AnyView {
    let current = || ecg().read().denoising.unwrap_or_default();
    let set = |denoising: Denoising| ecg().write().denoising = Some(denoising);
    let is_custom = Memo::new(|_| ecg().read().denoising.is_some());
    let custom = move || {
        let levels = ui::bind(move || current().levels, move |levels| set(Denoising { levels, ..current() }));
        let shrink = ui::bind(move || current().shrink, move |shrink| set(Denoising { shrink, ..current() }));
        let threshold =
            ui::bind(move || current().threshold, move |threshold| set(Denoising { threshold, ..current() }));
        let rules = [(Threshold::Universal, "Universal".into()), (Threshold::Minimax, "Minimax".into())];
        let fixed = [0.01, 0.02, 0.05, 0.1, 0.2].map(|mv| (Threshold::Fixed(mv), format!("Fixed at {mv} mV")));
        view! {
            {ui::select("Wavelet levels", (1..=10u8).map(|levels| (levels, levels.to_string())), levels)}
            {ui::choice("Shrinkage", [(Shrink::Soft, "Soft"), (Shrink::Hard, "Hard")], shrink)}
            {ui::select("Threshold", rules.into_iter().chain(fixed), threshold)}
        }
    };
    let choose = ui::bind(
        move || is_custom.get(),
        |is_custom: bool| ecg().write().denoising = is_custom.then(Denoising::default),
    );
    ui::card(
        "Clean ECG trace",
        view! {
            <p class="muted">"Choosing Clean beside a trace smooths it with a db6 wavelet filter. Only the drawing changes."</p>
            {ui::toggle("Choose the filter's settings myself", choose)}
            {ui::live(move || is_custom.get().then(custom))}
        },
    )
}
