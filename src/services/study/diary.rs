//! The wearer's diary, the prompts that ask what they are doing, and the daily reminder to swap sensors.

use super::{entries, membership, now, settings};
use crate::browser::{call, sound};
use crate::services::library;
use crate::state::{spawn, watch};
use crate::ui;
use leptos::prelude::*;
use tactus_record::WallTime;
use tactus_store::{documents, field};
use tactus_study::{Entry, Event};

pub(crate) const QUESTION: &str = "What are you doing right now?";
pub(crate) const REMINDER: &str = "It is time to swap your sensors.";

global!(pub(crate) fn open_prompt() -> Memo<Option<WallTime>> = Memo::new(|_| {
    super::ticks().track();
    let (phone, joined) = membership().read().as_ref().map(|membership| (membership.phone, membership.joined.time))?;
    settings()?.open_prompt(now(), phone, &entries().read()).filter(|&prompted| prompted > joined)
}));
global!(pub(crate) fn is_swap_due() -> Memo<bool> = Memo::new(|_| {
    super::ticks().track();
    // On the day of joining the sensors are fresh.
    let is_later_day = membership().read().as_ref().is_some_and(|membership| membership.joined.date() < now().date());
    is_later_day && settings().is_some_and(|settings| settings.is_swap_due(now(), &entries().read()))
}));
global!(
    /// When the swap in hand began, and its step. It outlives the screen, since connecting happens on another.
    pub(crate) fn swap() -> RwSignal<Option<(WallTime, usize)>> = RwSignal::new(None)
);

pub(super) fn start() {
    watch(|| is_swap_due().get().then_some(REMINDER).into_iter().for_each(alert));
    watch(|| open_prompt().get().into_iter().for_each(|_| alert(QUESTION)));
}

/// Each of these is silently refused unless the wearer has allowed it.
fn alert(text: &'static str) {
    untrack(|| sound::play(&[(660.0, 0.15), (880.0, 0.25)]));
    spawn(async move {
        let workers = field(&window().navigator(), "serviceWorker");
        if let (true, Ok(registration)) = (document().hidden(), call(&workers, "getRegistration", &[]).await) {
            let _ = call(&registration, "showNotification", &[text.into()]).await;
        }
    });
}

pub(crate) fn describe(event: &Event) -> String {
    match event {
        Event::Swap { .. } => "Sensors swapped".into(),
        Event::Label { activity, .. } => format!("Doing: {activity}"),
        Event::Skipped { .. } => "Prompt skipped".into(),
    }
}

/// Stores it for the study, and marks it on the timeline of the wearer's running recording.
pub(crate) fn log(event: Event) {
    if let Some(session) = untrack(super::recording).filter(|_| !matches!(event, Event::Skipped { .. })) {
        session.add_note(session.now_s(), describe(&event));
    }
    let entry = Entry { at: now(), event };
    ui::attempt(async move {
        documents::put(&format!("{:015}", entry.at.time.unix_ms), &entry).await?;
        library::changed();
        Ok(())
    });
}
