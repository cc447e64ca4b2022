//! Activity: steps, kind, posture and their alerts.

mod alerts;
mod calibrate;
mod days;
mod now;
mod settings;

use crate::ui;
use leptos::prelude::*;

pub(crate) fn screen(path: &[&str]) -> AnyView {
    match path {
        [] => ui::page("Activity", view! { {now::card()}{days::cards(settings::links())} }),
        ["settings"] => settings::screen(),
        ["alerts"] => alerts::screen(),
        ["walk"] => calibrate::walk_screen(),
        ["posture"] => calibrate::posture_screen(),
        _ => ui::not_found(),
    }
}
