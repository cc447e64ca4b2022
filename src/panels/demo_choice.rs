//! Choosing what the demo shows.

use crate::services::days::Found;
use crate::services::demo_months::shows_demo;
use crate::services::memory;
use crate::state::Loading;
use crate::ui;
use leptos::prelude::*;
use std::sync::Arc;
use tactus_devices::DemoPatient;

/// The demo's badge, and a choice where there are both simulated and real days.
pub(crate) fn days(found: RwSignal<Loading<Arc<Found>>>) -> AnyView {
    let kind = Memo::new(move |_| found.read().as_ref()?.as_ref().ok().map(|found| (found.has_both, found.is_demo)));
    ui::keyed(kind, |kind| {
        let (has_both, is_demo) = kind?;
        let chosen = ui::bind(move || is_demo, |is_demo| shows_demo().set(Some(is_demo)));
        let choice = has_both.then(|| ui::choice("Show", [(false, "My data"), (true, "Demo")], chosen));
        Some(ui::group("row demo-days", choice.into_iter().chain(is_demo.then(ui::demo_badge)).collect()))
    })
}

/// A choice of simulated patients, beside the button that starts one.
pub(crate) fn patient(label: &'static str, start: impl Fn(DemoPatient) + 'static) -> AnyView {
    let chosen = memory::kept::<DemoPatient>("demo patient");
    let choice = ui::select("Simulated patient", DemoPatient::NAMED, chosen.into());
    ui::group("row fields demo-patient", vec![choice, ui::button("", label, move || start(chosen.get_untracked()))])
}
