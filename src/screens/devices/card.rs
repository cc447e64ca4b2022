//! One connected wearable: its state, its readings and its controls.

use super::{HOME, readings, trouble};
use crate::panels::wearer;
use crate::services::wearables::{self, Running};
use crate::ui;
use leptos::prelude::*;
use tactus_devices::{Control, Link};
use tactus_record::{Signal, Site, Spo2Calibration};

pub(super) fn view(running: Running) -> AnyView {
    let Some(feed) = running.feed else { return ().into_any() };
    let has_red_light =
        Memo::new(move |_| running.read(|link, _| link.channels().any(|(channel, _)| channel.signal == Signal::Red)));
    let was_chosen =
        running.port().is_some() && running.read(|link, _| !link.log().profile().wearable().fields.is_empty());
    let problem = Memo::new(move |_| running.read(|link, _| link.problem().map(str::to_owned)));
    view! {
        <section class="card" aria-label=move || feed.name.get()>
            <header class="row">
                <h2 class="grow">{move || feed.name.get()}</h2>
                {is_simulated(running).then(ui::demo_badge)}
            </header>
            {link_state(running)}
            {ui::live(move || problem.get().map(|problem| ui::notice("warning", problem)))}
            {trouble::account(running)}
            {readings::list(running)}
            {identity(running)}
            {controls(running)}
            {ui::live(move || has_red_light.get().then(|| untrack(|| calibration(running))))}
            <div class="row">
                {ui::button("", "Disconnect", move || running.stop())}
                {trouble::report_button("Save report", running)}
                {ui::link(format!("{HOME}/packets/{}", running.id), "Packets")}
                {was_chosen.then(|| ui::button("quiet", "Wrong kind of device", move || running.forget_kind()))}
            </div>
        </section>
    }
    .into_any()
}

/// A twin, or the replay of one.
pub(super) fn is_simulated(running: Running) -> bool {
    untrack(|| running.read(|link, _| link.log().is_simulated()))
}

pub(super) fn link_state(running: Running) -> AnyView {
    let Some(feed) = running.feed else { return ().into_any() };
    let state = ui::live(move || match wearables::running().read().contains(&running) {
        true => {
            view! { <p class="link-state" class:lost=move || feed.link.get().is_lost()>{move || feed.status()}</p> }
                .into_any()
        }
        false => view! { <p class="link-state lost">"Disconnected"</p> }.into_any(),
    });
    ui::row(vec![state, ui::keyed(Memo::new(move |_| feed.wearer()), wearer::worn_by)])
}

fn identity(running: Running) -> AnyView {
    let typed = RwSignal::new(running.read(|link, _| link.device().name.clone()));
    let rename = move |name: String| {
        if !name.trim().is_empty() {
            running.change_device(&|device| device.name = name.trim().chars().take(60).collect());
        }
        typed.set(name);
    };
    let site = Memo::new(move |_| running.read(|link, _| link.device().site));
    let site = ui::bind(move || site.get(), move |site| running.change_device(&|device| device.site = site));
    view! {
        <div class="device-fields identity">
            {ui::text_field("Name", "text", ui::bind(move || typed.get(), rename))}
            {ui::select("Worn on", Site::ALL.map(|site| (site, site.name())), site)}
        </div>
    }
    .into_any()
}

fn controls(running: Running) -> AnyView {
    let current = Memo::new(move |_| running.read(|link: &Link, _| link.controls()));
    // Inputs are rebuilt only when the set of them changes, so that they keep the focus.
    let blank = Memo::new(move |_| {
        current.get().into_iter().map(|it| Control { selected: it.selected.and(Some(0)), ..it }).collect::<Vec<_>>()
    });
    let input = move |control: Control| {
        let key = control.key;
        let selected = move || current.read().iter().find(|it| it.key == key).and_then(|it| it.selected);
        match &control.options[..] {
            [action] => ui::button("", action, move || running.control(key, 0)),
            _ if control.is_switch() => ui::toggle(
                control.label,
                ui::bind(move || selected() == Some(1), move |on| running.control(key, on.into())),
            ),
            options => {
                let unset = control.selected.is_none().then(|| (usize::MAX, "Not set".into()));
                let bound =
                    ui::bind(move || selected().unwrap_or(usize::MAX), move |option| running.control(key, option));
                ui::select(control.label, options.iter().cloned().enumerate().chain(unset), bound)
            }
        }
    };
    view! { <div class="device-fields">{ui::live(move || blank.get().into_iter().map(input).collect_view())}</div> }
        .into_any()
}

fn calibration(running: Running) -> AnyView {
    let known = running.read(|link, _| link.device().spo2_calibration);
    let (a, b) = (RwSignal::new(known.map(|line| line.a)), RwSignal::new(known.map(|line| line.b)));
    let bound = move |part: RwSignal<Option<f64>>| {
        let set = move |value| {
            part.set(value);
            let line = a.get_untracked().zip(b.get_untracked()).map(|(a, b)| Spo2Calibration { a, b });
            running.change_device(&|device| device.spo2_calibration = line);
        };
        ui::bind(move || part.get(), set)
    };
    view! {
        <div class="device-fields">
            {ui::number_field("SpO2 A", [50.0, 200.0], bound(a))}{ui::number_field("SpO2 B", [-100.0, 100.0], bound(b))}
        </div>
        <p class="muted">"SpO2 = A + B × R, where R is the ratio of the red pulse to the infrared. Until both are given for this sensor, its SpO2 is marked as not calibrated, and can miss a low value."</p>
    }
    .into_any()
}
