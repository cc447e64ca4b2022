//! Saving a study's key file, and opening one.

use super::run::{Coordinated, link};
use super::{HOME, OPAQUE};
use crate::browser::files;
use crate::router;
use crate::services::study::ask;
use crate::ui::{self, paragraph, row, save_text};
use leptos::prelude::*;
use tactus_store::jobs::study::Manage;

const KEY_FILE_BYTES: f64 = 65_536.0;

/// `then` gets the id of the study whose key file was picked.
pub(super) fn open_button(
    label: &'static str,
    then: impl Fn(String) -> Result<(), String> + Clone + 'static,
) -> AnyView {
    ui::file_button(label, "", false, move |picked| {
        let then = then.clone();
        ui::attempt(async move {
            let file = picked.first().filter(|file| file.size() < KEY_FILE_BYTES).ok_or("This is not a key file.")?;
            then(ask(Manage::Open(String::from_utf8_lossy(&files::bytes(file).await?).into())).await?)
        });
    })
}

pub(super) fn save_button(study: Coordinated, class: &'static str) -> AnyView {
    ui::button(class, "Save the key file", move || {
        let run = study.run();
        save_text(&run.key_file, OPAQUE, &format!("{}.key", run.terms.title));
    })
}

pub(super) fn screen(study: Coordinated, opened: RwSignal<u32>) -> AnyView {
    let id = study.id();
    let check = open_button("Open the saved file", move |found| {
        if found != id {
            return Err("That is the key of another study.".into());
        }
        opened.update(|count| *count += 1);
        router::replace(&format!("{}/invitations", link(&id)));
        Ok(())
    });
    let body = vec![
        ui::notice("warning", paragraph("Only this key can read the study's data. If it is lost, so is the data.")),
        paragraph("1. Save it somewhere private that is backed up. Tactus's own backups leave it out."),
        row(vec![save_button(study, "primary")]),
        paragraph("2. Open the saved file, to show that it is whole. Then you can invite people."),
        row(vec![check]),
    ];
    ui::sub_page(HOME, &study.run().terms.title, ui::group("narrow", vec![ui::card("Save the study's key", body)]))
}
