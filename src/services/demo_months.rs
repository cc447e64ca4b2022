//! Loading and removing the demo's three simulated months.

use super::library;
use crate::ui::{self, Task};
use crate::{jobs, router};
use leptos::prelude::*;
use tactus_store::entries;
use tactus_store::jobs::history::SimulateMonths;

global!(
    /// Simulated and real days never share a chart. Absent to show the real ones, unless the demo is running.
    pub(crate) fn shows_demo() -> RwSignal<Option<bool>> = RwSignal::new(None)
);
global!(pub(crate) fn task() -> Task = Task::default());

pub(crate) async fn add() -> Result<(), String> {
    let _tidy = library::TidyWhenDropped;
    jobs::run(&SimulateMonths {}, &[], &task().progress()).await?;
    shows_demo().set(Some(true));
    ui::toast_with("Three simulated months are ready.", "Show", || router::go("#/history/30-days"));
    Ok(())
}

pub(crate) async fn remove() -> Result<(), String> {
    let _tidy = library::TidyWhenDropped;
    let ids = entries::ids_starting(SimulateMonths::ID_PREFIX, u32::MAX).await?;
    for (index, id) in ids.iter().enumerate() {
        entries::erase(id).await?;
        task().progress()(index as f64 / ids.len() as f64);
    }
    shows_demo().set(None);
    Ok(())
}
