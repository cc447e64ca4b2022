//! Loading and removing the demo's three simulated months.

use super::period::Unit;
use crate::state::load;
use crate::ui::{self, Task};
use crate::{format, jobs, library, router};
use leptos::prelude::*;
use tactus_store::entries;
use tactus_store::jobs::history::SimulateMonths;

global!(fn task() -> Task = Task::default());

async fn add() -> Result<(), String> {
    let _tidy = library::TidyWhenDropped;
    jobs::run(&SimulateMonths {}, &[], &task().progress()).await?;
    super::trends::shows_demo().set(Some(true));
    ui::toast_with("Three simulated months are ready.", "Show", || router::go(&Unit::Month.link(format::today())));
    Ok(())
}

async fn remove() -> Result<(), String> {
    let _tidy = library::TidyWhenDropped;
    let ids = entries::ids_starting(SimulateMonths::ID_PREFIX, u32::MAX).await?;
    for (index, id) in ids.iter().enumerate() {
        entries::erase(id).await?;
        task().progress()(index as f64 / ids.len() as f64);
    }
    Ok(())
}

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
