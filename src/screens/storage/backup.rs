//! Making and restoring a backup.

use super::last_backup;
use crate::browser::files;
use crate::state::{self, STORED_PREFIX};
use crate::ui::{self, Task};
use crate::{format, jobs, library, session};
use leptos::prelude::*;
use std::collections::BTreeMap;
use tactus_store::jobs::history::{BackUp, Restore};
use tactus_store::zone;
use web_sys::File;

global!(fn saving() -> Task = Task::default());
global!(fn restoring() -> Task = Task::default());

fn is_portable(key: &str) -> bool {
    key.strip_prefix(STORED_PREFIX).is_some_and(|name| !name.starts_with("local."))
}

fn settings() -> BTreeMap<String, String> {
    let Some(storage) = state::local_storage() else { return BTreeMap::new() };
    let keys =
        (0..storage.length().unwrap_or(0)).filter_map(|index| storage.key(index).ok()?).filter(|key| is_portable(key));
    let mut settings = BTreeMap::new();
    settings.extend(keys.filter_map(|key| Some((key.clone(), storage.get_item(&key).ok()??))));
    settings
}

async fn back_up(job: BackUp, unsaved: &[web_sys::Blob], name: &str) -> Result<(), String> {
    let ((), archive) = jobs::run(&job, unsaved, &saving().progress()).await?;
    let extension = if job.passphrase.is_empty() { "zip" } else { "zip.age" };
    archive
        .iter()
        .try_for_each(|archive| files::download(archive, &format!("tactus-{name}-{}.{extension}", format::today())))
}

pub(super) async fn download_unsaved() -> Result<(), String> {
    let (mut unsaved, mut pages) = (Vec::new(), Vec::new());
    for batch in session::unsaved_batches().await {
        let mut bytes = Vec::new();
        batch
            .pages
            .iter()
            .try_for_each(|(key, page)| key.write_page(page, &mut bytes))
            .map_err(|_| "Out of memory.")?;
        pages.push(files::blob(&bytes, "")?);
        unsaved.push(batch.recording);
    }
    back_up(BackUp { passphrase: String::new(), settings: BTreeMap::new(), unsaved }, &pages, "unsaved").await?;
    ui::toast("Downloaded. Restore that file from the Backup screen once there is space.");
    Ok(())
}

pub(super) fn save_card() -> AnyView {
    let [passphrase, repeated] = [(); 2].map(|()| RwSignal::new(String::new()));
    let save = move || {
        let (passphrase, repeated) = (passphrase.get_untracked(), repeated.get_untracked());
        saving().run("Backing up", async move {
            if !passphrase.is_empty() && passphrase != repeated {
                return Err("The two passphrases differ. Type them again.".into());
            }
            let began = zone::now();
            back_up(BackUp { passphrase, settings: settings(), unsaved: Vec::new() }, &[], "backup").await?;
            last_backup().set(Some(began));
            Ok(())
        });
    };
    let last = || match last_backup().get() {
        Some(time) => format!("Last backup: {}.", format::local_date_time(time)),
        None => "No backup has been made from this browser.".to_owned(),
    };
    let is_encrypted = Memo::new(move |_| !passphrase.read().is_empty());
    let repeat = move || {
        view! { {ui::text_field("Passphrase again", "password", repeated.into())}<p class="muted">"Nobody can open the backup without it, and it cannot be recovered."</p> }
    };
    let body = vec![
        ui::paragraph("One zip file with your recordings, notes, people and settings, and a guide to what is inside."),
        ui::live(move || ui::muted(last())),
        ui::text_field("Passphrase (optional)", "password", passphrase.into()),
        ui::live(move || is_encrypted.get().then(repeat)),
        ui::row(vec![ui::submit("Download backup")]),
        saving().view(),
    ];
    ui::card("Back up", ui::form("stack", save, body))
}

pub(super) fn restore_card() -> AnyView {
    let (encrypted, passphrase) = (RwSignal::new_local(None::<File>), RwSignal::new(String::new()));
    let outcome = RwSignal::new(None::<String>);
    let restore = move |file: File, passphrase: String| {
        outcome.set(None);
        restoring().run("Restoring", async move {
            let _tidy = library::TidyWhenDropped;
            let (restored, _) =
                jobs::run(&Restore { passphrase }, &[file.clone().into()], &restoring().progress()).await?;
            encrypted.set(restored.needs_passphrase.then_some(file));
            if !restored.needs_passphrase {
                restored
                    .settings
                    .iter()
                    .filter(|(key, _)| is_portable(key))
                    .for_each(|(key, json)| state::store_if_absent(key, json));
                let others = [("completed", restored.completed), ("already had", restored.unchanged)];
                let others = others.iter().filter(|other| other.1 > 0).map(|(verb, count)| format!(", {verb} {count}"));
                let added = format::plural(restored.added, "recording");
                outcome.set(Some(format!("Added {added}{}.", others.collect::<String>())));
            }
            Ok(())
        });
    };
    let ask = move |file: File| {
        let fields =
            vec![ui::text_field("This backup's passphrase", "password", passphrase.into()), ui::submit("Restore")];
        ui::form("row fields", move || restore(file.clone(), passphrase.get_untracked()), fields)
    };
    let choose = move |files: Vec<File>| {
        encrypted.set(None);
        files.into_iter().for_each(|file| restore(file, String::new()));
    };
    ui::card(
        "Restore a backup",
        view! {
            <p>"It adds what is missing and replaces nothing, so restoring twice does no harm."</p>
            <div class="row">{ui::file_button("Choose a backup", "", false, choose)}</div>
            {ui::live(move || encrypted.get().map(ask))}
            {restoring().view()}
            {ui::live(move || outcome.get().map(|text| ui::notice("info", text)))}
        },
    )
}
