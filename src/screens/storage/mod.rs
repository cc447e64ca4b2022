//! Backup, restore and space, and the warnings that go with them.

mod backup;
mod space;

use crate::services::backup::download_unsaved;
use crate::services::session;
use crate::ui;
use leptos::prelude::*;

const LINK: &str = "#/storage";
pub(crate) fn screen() -> AnyView {
    let cards = vec![backup::save_card(), backup::restore_card(), space::card(), space::drop_card()];
    ui::page("Backup", ui::group("columns even", cards))
}

pub(crate) fn overlay() -> AnyView {
    let warn = |problem: String| {
        let text = format!(
            "{problem} New data is not being saved, and will be lost if this page closes. Live views and alarms go on."
        );
        let download = ui::button("", "Download unsaved data", || ui::attempt(download_unsaved()));
        ui::notice("error", view! { <p><b>{text}</b></p>{download}{ui::link(LINK, "Free space")} })
    };
    ui::live(move || session::save_problem().get().map(warn))
}
