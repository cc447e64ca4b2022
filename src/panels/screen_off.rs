//! Running with the screen off: the setting, the test, and the times that the page was stopped.

use crate::services::background::{self, Outcome, TRIAL_S, may_freeze};
use crate::{format, ui};
use leptos::prelude::*;
use tactus_record::{Origin, Span, WallTime};
use tactus_store::entries::Entry;

const REMEDY: &str = "Keep the screen on for now. Set the browser's battery use to Unrestricted in the phone's settings, \
    and test again.";

pub(crate) fn card() -> AnyView {
    let keeps_running = ui::bind(|| !may_freeze().get(), |is_on: bool| may_freeze().set(!is_on));
    let test = |is_on_trial| match is_on_trial {
        true => {
            let steps = format!(
                "Unplug the phone and lock it now, for {}. A chime says when the test is over. Then come back here.",
                format::duration(TRIAL_S)
            );
            vec![
                ui::notice("info", ui::paragraph(steps)),
                ui::row(vec![ui::button("", "Cancel the test", background::cancel_trial)]),
            ]
        }
        false => vec![ui::live(outcome), ui::row(vec![ui::button("", "Test this device", background::begin_trial)])],
    };
    let body = vec![
        ui::toggle("Keep running with the screen off", keeps_running),
        ui::muted(
            "While it records or an alarm is set, a hidden Tactus plays a tone too low and quiet to hear, so that the browser \
             does not pause it. Your music plays on, except in night mode, which shows the alarm on the lock screen.",
        ),
        ui::keyed(Memo::new(|_| background::is_on_trial()), test),
    ];
    ui::card("Screen off", body)
}

fn outcome() -> AnyView {
    let (kind, verdict, detail) = match background::outcome().get() {
        None => ("info", "Not tested yet. ", "Phones differ, so keep the screen on until this one has passed. Connect your wearable first.".into()),
        Some(Outcome::Passed) => ("info", "Passed. ", "Tactus kept running and receiving while locked. A whole night can still differ, and the morning will say if it did.".into()),
        Some(Outcome::NoWearable) => ("warning", "Not passed yet. ", "Tactus kept running, but no real wearable was connected. Connect yours, and test again.".into()),
        Some(Outcome::TooShort { locked_s }) => ("warning", "Not finished. ", format!("The screen was off for only {}. Test again.", format::duration(locked_s))),
        Some(Outcome::Stopped { after_s }) => ("warning", "Failed. ", format!("Tactus was paused {} after the screen went off. {REMEDY}", format::duration(after_s))),
        Some(Outcome::Unheard { for_s }) => ("warning", "Failed. ", format!("Tactus kept running, but nothing came from the wearable for {}. {REMEDY}", format::duration(for_s))),
        Some(Outcome::Closed) => ("warning", "Failed. ", format!("Tactus was closed while the screen was off. {REMEDY}")),
        Some(Outcome::StoppedLater) => ("warning", "No longer passed. ", format!("Since its test, this device has paused Tactus. {REMEDY}")),
    };
    ui::notice(kind, view! { <p><b>{verdict}</b>{detail}</p> })
}

/// Nothing, unless the page was stopped in that stretch.
pub(crate) fn pauses(from: WallTime, until: WallTime) -> AnyView {
    let pauses = Memo::new(move |_| background::pauses_between(from, until));
    ui::keyed(pauses, |pauses| {
        let (first, total_s) = (pauses.first()?, pauses.iter().map(|pause| pause.until.since_s(pause.from)).sum());
        let (length, at) = (format::duration(total_s), format::clock(first.from));
        let when = match pauses.len() {
            1 => format!("for {length} from {at}"),
            count => format!("{count} times from {at}, for {length} in all"),
        };
        let text =
            format!("It was closed or paused {when}, and could not record or ring then. Keep the screen on next time.");
        Some(ui::notice("warning", view! { <p><b>"This page was stopped. "</b>{text}</p> }))
    })
}

/// The same for one night of a recording, which may have been cut short by the stop. `rang` is when its alarm did.
pub(crate) fn pauses_in_night(entry: &Entry, night: Span, rang: Option<WallTime>) -> AnyView {
    let is_live_here = entry.origin == Origin::Wearable && entry.person.is_none();
    let (from, until) = (entry.start.plus_s(night.start_s), entry.start.plus_s(night.end_s));
    is_live_here.then(|| pauses(from, rang.map_or(until, |rang| rang.max(until)))).into_any()
}
