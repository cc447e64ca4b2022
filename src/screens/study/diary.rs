//! The wearer's diary, and the prompts that ask what they are doing.

use super::member::{self, diary, membership, now, settings};
use super::{lines, swap};
use crate::browser::{call, sound};
use crate::state::{spawn, watch};
use crate::ui::{paragraph, row};
use crate::{format, library, ui};
use leptos::prelude::*;
use tactus_record::WallTime;
use tactus_store::{documents, field};
use tactus_study::{Entry, Event};

const QUESTION: &str = "What are you doing right now?";

global!(fn open_prompt() -> Memo<Option<WallTime>> = Memo::new(|_| {
    member::ticks().track();
    let (phone, joined) = membership().read().as_ref().map(|membership| (membership.phone, membership.joined.time))?;
    settings()?.open_prompt(now(), phone, &diary().read()).filter(|&prompted| prompted > joined)
}));

pub(super) fn start() {
    watch(|| open_prompt().get().into_iter().for_each(|_| alert(QUESTION)));
}

/// Each of these is silently refused unless the wearer has allowed it.
pub(super) fn alert(text: &'static str) {
    untrack(|| sound::play(&[(660.0, 0.15), (880.0, 0.25)]));
    spawn(async move {
        let workers = field(&window().navigator(), "serviceWorker");
        if let (true, Ok(registration)) = (document().hidden(), call(&workers, "getRegistration", &[]).await) {
            let _ = call(&registration, "showNotification", &[text.into()]).await;
        }
    });
}

pub(super) fn describe(event: &Event) -> String {
    match event {
        Event::Swap { .. } => "Sensors swapped".into(),
        Event::Label { activity, .. } => format!("Doing: {activity}"),
        Event::Skipped { .. } => "Prompt skipped".into(),
    }
}

/// Stores it for the study, and marks it on the timeline of the wearer's running recording.
pub(super) fn log(event: Event) {
    if let Some(session) = untrack(member::recording).filter(|_| !matches!(event, Event::Skipped { .. })) {
        session.add_note(session.now_s(), describe(&event));
    }
    let entry = Entry { at: now(), event };
    ui::attempt(async move {
        documents::put(&format!("{:015}", entry.at.time.unix_ms), &entry).await?;
        library::changed();
        Ok(())
    });
}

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
        let entries = diary().read();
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
