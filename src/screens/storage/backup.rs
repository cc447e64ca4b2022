//! Making and restoring a backup.

use crate::services::backup::{self, last_backup, left_out, restoring, saving};
use crate::{format, ui};
use leptos::prelude::*;
use web_sys::File;

pub(super) fn save_card() -> AnyView {
    let [passphrase, repeated] = [(); 2].map(|()| RwSignal::new(String::new()));
    let save = move || {
        let (passphrase, repeated) = (passphrase.get_untracked(), repeated.get_untracked());
        saving().run("Backing up", async move {
            if !passphrase.is_empty() && passphrase != repeated {
                return Err("The two passphrases differ. Type them again.".into());
            }
            backup::download(passphrase).await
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
        ui::live(|| {
            let faults = Some(left_out().get().join(" ")).filter(|faults| !faults.is_empty())?;
            Some(ui::notice("warning", format!("The backup holds all that could be read. {faults}")))
        }),
    ];
    ui::card("Back up", ui::form("stack", save, body))
}

pub(super) fn restore_card() -> AnyView {
    let (encrypted, passphrase) = (RwSignal::new_local(None::<File>), RwSignal::new(String::new()));
    let outcome = RwSignal::new(None::<String>);
    let restore = move |file: File, passphrase: String| {
        outcome.set(None);
        restoring().run("Restoring", async move {
            let restored = backup::restore(&file, passphrase).await?;
            encrypted.set(restored.needs_passphrase.then_some(file));
            if !restored.needs_passphrase {
                let others = [("completed", restored.completed), ("already had", restored.unchanged)];
                let others = others.iter().filter(|other| other.1 > 0).map(|(verb, count)| format!(", {verb} {count}"));
                let added = format::plural(restored.added, "recording");
                let partial = match restored.partial {
                    0 => String::new(),
                    count => format!(
                        " The backup has only part of {} whose samples were dropped, so the findings here were kept.",
                        format::plural(count, "recording")
                    ),
                };
                outcome.set(Some(format!("Added {added}{}.{partial}", others.collect::<String>())));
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
