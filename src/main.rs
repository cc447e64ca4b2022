//! The Tactus web app. docs/architecture.md has the map.

#[macro_use]
mod state;

mod browser;
mod charts;
mod format;
mod jobs;
mod panels;
mod preferences;
mod router;
mod screens;
mod services;
mod shell;
mod ui;

fn main() {
    std::panic::set_hook(Box::new(|panic| browser::report_crash(&panic.to_string())));
    leptos::mount::mount_to_body(shell::app);
    browser::remove_splash();
}
