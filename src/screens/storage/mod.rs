//! Backup, restore and space, and the warnings that go with them.

mod backup;
mod space;

use crate::state::{load, stored};
use crate::{library, session, ui};
use leptos::prelude::*;
use tactus_record::{Origin, WallTime};
use tactus_store::{entries, zone};

const LINK: &str = "#/storage";
const REMIND_AFTER_S: f64 = 14.0 * 86_400.0;
const SNOOZE_S: f64 = 7.0 * 86_400.0;

global!(fn last_backup() -> RwSignal<Option<WallTime>> = stored("local.last_backup"));
global!(
    /// When there was first something to lose that no backup holds, moved on by "Later".
    fn at_risk_since() -> RwSignal<Option<WallTime>> = stored("local.at_risk_since")
);

pub(crate) fn screen() -> AnyView {
    let cards = vec![backup::save_card(), backup::restore_card(), space::card(), space::drop_card()];
    ui::page("Backup", ui::group("columns even", cards))
}

pub(crate) fn start() {
    load(|| {
        library::track();
        let backed_up = last_backup().get();
        async move {
            let newest = entries::newest(1, &|entry| entry.origin != Origin::Demo).await?;
            let is_at_risk = newest.first().is_some_and(|entry| backed_up.is_none_or(|time| entry.end() > time));
            if is_at_risk != at_risk_since().get_untracked().is_some() {
                at_risk_since().set(is_at_risk.then(zone::now));
            }
            if !newest.is_empty() {
                space::ask_to_persist().await;
            }
            Ok(())
        }
    });
}

pub(crate) fn overlay() -> AnyView {
    let warn = |problem: String| {
        let text = format!(
            "{problem} New data is not being saved, and will be lost if this page closes. Live views and alarms go on."
        );
        let download = ui::button("", "Download unsaved data", || ui::attempt(backup::download_unsaved()));
        ui::notice("error", view! { <p><b>{text}</b></p>{download}{ui::link(LINK, "Free space")} })
    };
    ui::live(move || session::save_problem().get().map(warn))
}

/// For History, where it interrupts nothing.
pub(crate) fn reminder() -> AnyView {
    ui::live(|| {
        at_risk_since().get().filter(|&since| zone::now().since_s(since) > REMIND_AFTER_S).map(|_| {
            let later = || at_risk_since().set(Some(zone::now().plus_s(SNOOZE_S - REMIND_AFTER_S)));
            let text = "Some recordings exist only in this browser. A backup keeps them if it is cleared or lost.";
            ui::notice(
                "info",
                vec![ui::paragraph(text), ui::link(LINK, "Back up"), ui::button("quiet", "Later", later)],
            )
        })
    })
}
