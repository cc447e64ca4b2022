//! The button for the demo's three simulated months.

use crate::services::demo_months::{add, remove, task};
use crate::services::library;
use crate::state::load;
use crate::ui;
use leptos::prelude::*;
use tactus_store::entries;
use tactus_store::jobs::history::SimulateMonths;

pub(super) fn controls() -> AnyView {
    let is_loaded = load(|| {
        library::track();
        async { Ok(!entries::ids_starting(SimulateMonths::ID_PREFIX, 1).await?.is_empty()) }
    });
    let button = move || match is_loaded.get().filter(|_| !task().is_running())?.ok()? {
        true => Some(ui::button("quiet", "Remove the demo months", || task().run("Removing", remove()))),
        false => Some(ui::button("quiet", "Load three demo months", || task().run("Simulating three months", add()))),
    };
    view! { <div class="row centre">{ui::live(button)}</div>{task().view()} }.into_any()
}
