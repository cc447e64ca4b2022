//! The form that creates a study.

use super::HOME;
use super::run::link;
use super::settings_form::SettingsForm;
use crate::services::study::ask;
use crate::{router, ui};
use leptos::prelude::*;
use tactus_store::jobs::study::Manage;
use tactus_study::Settings;

pub(super) fn screen() -> AnyView {
    let [title, contact, server] = [(); 3].map(|()| RwSignal::new(String::new()));
    let (collects_raw, form, task) =
        (RwSignal::new(true), SettingsForm::new(&Settings::default()), ui::Task::default());
    let create = move || {
        let [title, contact, server] = [title, contact, server].map(|text| text.get_untracked());
        let (collects_raw, settings) = (collects_raw.get_untracked(), form.read());
        task.run("Making the key", async move {
            let id = ask(Manage::Create { title, contact, server, collects_raw, settings: settings? }).await?;
            router::replace(&link(&id));
            Ok(())
        });
    };
    let terms = vec![
        ui::muted("Participants agree to these, so they cannot be changed later."),
        ui::text_field("Title", "text", title.into()),
        ui::text_field("Contact for participants", "text", contact.into()),
        ui::text_field("WebDAV folder, starting with https://", "url", server.into()),
        ui::muted(
            "Phones send their encrypted data there. Your institution's IT staff can set one up: the Invitations page has the files that they need.",
        ),
        ui::toggle("Collect raw signals as well as hourly summaries", collects_raw.into()),
    ];
    let settings = vec![ui::muted("These can be changed later."), ui::live(move || form.view(collects_raw.get()))];
    let cards = ui::group("columns even", vec![ui::card("Terms", terms), ui::card("Settings", settings)]);
    let body = vec![cards, task.view(), ui::row(vec![ui::submit("Create the study")])];
    ui::sub_page(HOME, "Create a study", ui::form("page", create, body))
}
