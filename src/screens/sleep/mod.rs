//! Sleep: the alarm, night mode and the morning view.

mod ambient;
mod bedside;
mod checks;
mod correct;
mod demo;
mod hypnogram;
mod morning;
mod night_mode;
mod nights;
mod rings;
mod settings;
mod tones;
mod week;

pub(crate) use bedside::start;
pub(crate) use morning::panel;
pub(crate) use night_mode::overlay;
pub(crate) use nights::asleep_s_by_date;

use crate::ui;
use leptos::prelude::*;
use tactus_record::RecordingId;

/// `#/sleep`, or `#/sleep/RECORDING/SECOND` for the night nearest to that second of a recording.
pub(crate) fn screen(path: &[&str]) -> AnyView {
    match path {
        [] => ui::page(
            "Sleep",
            view! {
                {ui::live(rings::latest)}
                <div class="sleep-home">
                    <div class="stack">{settings::alarm_card()}{settings::sound_card()}</div>
                    <div class="stack">{week::cards()}</div>
                </div>
            },
        ),
        [id, t_s] => morning::screen(RecordingId((*id).into()), t_s.parse().unwrap_or(0.0)),
        _ => super::not_found(),
    }
}
