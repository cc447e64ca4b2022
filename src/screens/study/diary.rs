//! The wearer's diary, and the prompts that ask what they are doing.

use super::{lines, swap};
use crate::browser::call;
use crate::format;
use crate::services::study::diary::{QUESTION, describe, log, open_prompt};
use crate::services::study::{entries, settings};
use crate::ui::{self, paragraph, row};
use leptos::prelude::*;
use tactus_store::field;
use tactus_study::Event;

fn answers() -> Vec<AnyView> {
    let answer = |activity: String| {
        ui::button("", activity.clone(), move || {
            log(Event::Label { activity: activity.clone(), prompted: open_prompt().get_untracked() });
        })
    };
    settings().into_iter().flat_map(|settings| settings.activities).map(answer).collect()
}

pub(super) fn prompt() -> AnyView {
    ui::live(|| {
        let prompted = open_prompt().get()?;
        let mut buttons = untrack(answers);
        buttons.push(ui::button("quiet", "Skip", move || log(Event::Skipped { prompted })));
        Some(ui::notice("info", vec![paragraph(QUESTION), row(buttons)]))
    })
}

pub(super) fn card() -> AnyView {
    let today = || {
        let entries = entries().read();
        let todays = entries.iter().rev().take_while(|entry| entry.at.date() == format::today());
        lines(todays.map(|entry| (describe(&entry.event), format::clock(entry.at.time))))
    };
    let allow = || {
        ui::attempt(async {
            let answer = call(&field(&window(), "Notification"), "requestPermission", &[]).await;
            let is_granted = answer.is_ok_and(|answer| answer == "granted");
            is_granted
                .then(|| ui::toast("Prompts will notify you while Tactus is in the background."))
                .ok_or_else(|| "Notifications are blocked. Allow them in the browser's settings for this site.".into())
        });
    };
    let body = vec![
        ui::method("Say what you are doing", ui::live(|| row(answers()))),
        ui::live(today),
        row(vec![ui::link(swap::LINK, "Swap sensors"), ui::button("", "Notify me of prompts", allow)]),
    ];
    ui::card("Today's diary", body)
}
