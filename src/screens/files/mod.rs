//! Opening and exporting files.

mod arrival;
mod export;
mod import;
mod question;

pub(crate) use arrival::start;
pub(crate) use export::{panel, save_text};
pub(super) use import::open;

use leptos::prelude::*;

pub(crate) fn overlay() -> AnyView {
    view! { {import::status()}{arrival::drop_target()} }.into_any()
}
