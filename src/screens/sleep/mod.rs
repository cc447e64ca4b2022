//! Sleep: the alarm, night mode and the morning view.

mod breathing;
mod checks;
mod morning;
mod night_mode;
mod report;
mod settings;
mod week;

pub(crate) use night_mode::overlay;

use crate::panels::screen_off;
use crate::services::alarm::rings;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_record::RecordingId;

/// With nothing recorded, this long before the alarm counts as the night.
const NIGHT_S: f64 = 8.0 * 3600.0;

/// `#/sleep`, or `#/sleep/RECORDING/SECOND` for the night nearest to that second of a recording.
pub(crate) fn screen(path: &[&str]) -> AnyView {
    match path {
        [] => home(),
        [id, t_s] => morning::screen(RecordingId((*id).into()), t_s.parse().unwrap_or(0.0)),
        _ => ui::not_found(),
    }
}

/// In the morning it opens on the night, and later on the alarm.
fn home() -> AnyView {
    let nights = week::latest();
    let body = view! {
        {week::this_morning(nights)}
        {ui::live(last_ring)}
        <div class="sleep-home">
            <div class="stack">{settings::alarm_card()}{settings::sound_card()}</div>
            <div class="stack">{week::cards(nights)}{screen_off::card()}</div>
        </div>
    };
    ui::page("Sleep", body)
}

/// Says why this morning's alarm rang when it did, even if nothing was recorded.
fn last_ring() -> Option<AnyView> {
    let ring = rings::latest()?;
    let why = ui::notice("info", view! { <p><b>"Your last alarm. "</b>{rings::explain(ring, &format::clock)}</p> });
    Some(vec![why, screen_off::pauses(ring.deadline.plus_s(-NIGHT_S), ring.at)].into_any())
}
