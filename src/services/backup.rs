//! Making and restoring backups, and knowing when one is due.

use super::{library, session};
use crate::browser::local_storage::{self, stored};
use crate::browser::{call, files};
use crate::state::load;
use crate::ui::{self, Task};
use crate::{format, jobs};
use leptos::prelude::*;
use std::collections::BTreeMap;
use tactus_record::{Origin, WallTime};
use tactus_store::jobs::history::{BackUp, Restore, Restored};
use tactus_store::{entries, field, zone};
use wasm_bindgen::JsValue;
use web_sys::File;

const REMIND_AFTER_S: f64 = 14.0 * 86_400.0;
const SNOOZE_S: f64 = 7.0 * 86_400.0;

global!(pub(crate) fn last_backup() -> RwSignal<Option<WallTime>> = stored("local.last_backup"));
global!(
    /// When there was first something to lose that no backup holds, moved on by "Later".
    fn at_risk_since() -> RwSignal<Option<WallTime>> = stored("local.at_risk_since")
);
global!(
    /// A sentence for each thing that the last backup could not read.
    pub(crate) fn left_out() -> RwSignal<Vec<String>> = RwSignal::default()
);
global!(pub(crate) fn saving() -> Task = Task::default());
global!(pub(crate) fn restoring() -> Task = Task::default());

fn is_portable(key: &str) -> bool {
    key.strip_prefix(local_storage::PREFIX).is_some_and(|name| !name.starts_with("local."))
}

fn settings() -> BTreeMap<String, String> {
    let Some(storage) = local_storage::open() else { return BTreeMap::new() };
    let keys =
        (0..storage.length().unwrap_or(0)).filter_map(|index| storage.key(index).ok()?).filter(|key| is_portable(key));
    let mut settings = BTreeMap::new();
    settings.extend(keys.filter_map(|key| Some((key.clone(), storage.get_item(&key).ok()??))));
    settings
}

async fn back_up(job: BackUp, unsaved: &[web_sys::Blob], name: &str) -> Result<(), String> {
    let (unread, archive) = jobs::run(&job, unsaved, &saving().progress()).await?;
    left_out().set(unread);
    let extension = if job.passphrase.is_empty() { "zip" } else { "zip.age" };
    archive
        .iter()
        .try_for_each(|archive| files::download(archive, &format!("tactus-{name}-{}.{extension}", format::today())))
}

pub(crate) async fn download_unsaved() -> Result<(), String> {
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

/// Downloads a backup of everything. An empty passphrase leaves it unencrypted.
pub(crate) async fn download(passphrase: String) -> Result<(), String> {
    let began = zone::now();
    back_up(BackUp { passphrase, settings: settings(), unsaved: Vec::new() }, &[], "backup").await?;
    last_backup().set(Some(began));
    Ok(())
}

pub(crate) async fn restore(file: &File, passphrase: String) -> Result<Restored, String> {
    let _tidy = library::TidyWhenDropped;
    let (restored, _) = jobs::run(&Restore { passphrase }, &[file.clone().into()], &restoring().progress()).await?;
    let portable = restored.settings.iter().filter(|(key, _)| is_portable(key));
    portable.for_each(|(key, json)| local_storage::store_if_absent(key, json));
    Ok(restored)
}

pub(super) fn start() {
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
                ask_to_persist().await;
            }
            Ok(())
        }
    });
}

/// Whether recordings have been without a backup for long enough to say so.
pub(crate) fn is_overdue() -> bool {
    at_risk_since().get().is_some_and(|since| zone::now().since_s(since) > REMIND_AFTER_S)
}

pub(crate) fn put_off() {
    at_risk_since().set(Some(zone::now().plus_s(SNOOZE_S - REMIND_AFTER_S)));
}

/// Calls a method of `navigator.storage`.
pub(crate) async fn ask_storage(method: &str) -> JsValue {
    call(&field(&window().navigator(), "storage"), method, &[]).await.unwrap_or_default()
}

pub(crate) async fn ask_to_persist() -> bool {
    ask_storage("persisted").await.is_truthy() || ask_storage("persist").await.is_truthy()
}
