//! The coordinator's forms that write to one participant, or with no code to everyone.

use super::run::Coordinated;
use super::settings_form::SettingsForm;
use crate::jobs;
use crate::ui::{self, Task};
use leptos::prelude::*;
use tactus_store::jobs::study::{Change, Write};
use tactus_study::{Code, Settings};

async fn send(study: String, to: Option<Code>, change: Change, task: Task) -> Result<(), String> {
    jobs::run(&Write { study, to, change: Some(change) }, &[], &task.progress()).await?;
    ui::toast("Sent. It arrives at the next sync.");
    Ok(())
}

fn whom(to: Option<Code>) -> String {
    to.map_or("everyone".into(), |code| code.to_string())
}

pub(super) fn message_card(study: Coordinated, to: Option<Code>, on_sent: impl Fn() + Copy + 'static) -> AnyView {
    let (text, task) = (RwSignal::new(String::new()), Task::default());
    let write = move || {
        let sending = send(study.id(), to, Change::Message(text.get_untracked()), task);
        task.run("Sending", async move {
            sending.await?;
            text.set(String::new());
            on_sent();
            Ok(())
        });
    };
    let request = move || task.run("Sending", send(study.id(), to, Change::RequestRaw, task));
    let mut buttons = vec![ui::submit("Send the message")];
    buttons.extend(study.run().terms.collects_raw.then(|| ui::button("", "Ask for raw data", request)));
    let body = vec![ui::text_field("Message", "text", text.into()), task.view(), ui::row(buttons)];
    ui::card(&format!("Write to {}", whom(to)), ui::form("stack", write, body))
}

pub(super) fn settings_card(study: Coordinated, to: Option<Code>, settings: &Settings) -> AnyView {
    let (form, task) = (SettingsForm::new(settings), Task::default());
    let change = move || {
        let (study, settings) = (study.id(), form.read());
        task.run("Sending", async move { send(study, to, Change::Settings(settings?), task).await });
    };
    let body = vec![
        to.is_none().then(|| ui::muted("These replace any that you gave to one participant.")).into_any(),
        form.view(study.run().terms.collects_raw),
        task.view(),
        ui::row(vec![ui::button("", "Send the settings", change)]),
    ];
    ui::card(&format!("Settings for {}", whom(to)), body)
}
