//! From an invitation to the wearer's agreement.

use super::HOME;
use crate::router;
use crate::services::library;
use crate::services::study::{self, JOIN, ask, offered};
use crate::state::load;
use crate::ui::{self, paragraph, row};
use leptos::prelude::*;
use tactus_store::jobs::study::{ReadInvitation, Wear};
use tactus_study::{Invitation, Terms};

/// What goes before a token to make a link to this copy of the app.
pub(super) fn link_prefix() -> String {
    let location = window().location();
    format!("{}{}{JOIN}/", location.origin().unwrap_or_default(), location.pathname().unwrap_or_default())
}

pub(super) fn link_form() -> AnyView {
    let link = RwSignal::new(String::new());
    let open = move || {
        offered().set(link.get_untracked());
        router::go(JOIN);
    };
    let body = vec![
        paragraph("Open your invitation's link, or scan its QR code with the camera. Nothing is sent until you agree."),
        ui::text_field("Or paste the link", "url", link.into()),
        row(vec![ui::submit("Read the invitation")]),
    ];
    ui::card("Take part in a study", ui::form("stack", open, body))
}

pub(super) fn screen() -> AnyView {
    let body = || {
        if let Some(membership) = study::membership().get() {
            let title = membership.invitation.terms.title;
            let text = format!("This browser is already in “{title}”. To join another study, leave that one first.");
            return ui::empty(&text, ui::link(HOME, "See your study"));
        }
        match offered().get() {
            link if link.is_empty() => link_form(),
            link => {
                let invitation = load(move || ask(ReadInvitation(link.clone())));
                let another = ui::live(move || matches!(*invitation.read(), Some(Err(_))).then(link_form));
                vec![ui::loaded(invitation, consent), another].into_any()
            }
        }
    };
    ui::sub_page(HOME, "Join a study", ui::group("page narrow", vec![ui::live(body)]))
}

fn consent(invitation: Invitation) -> AnyView {
    let task = ui::Task::default();
    let agree = move || {
        task.run("Joining", async {
            ask(Wear::Join(offered().get_untracked())).await?;
            router::replace(HOME);
            offered().set(String::new());
            library::changed();
            Ok(())
        });
    };
    let decline = || {
        router::replace(HOME);
        offered().set(String::new());
    };
    let buttons = row(vec![ui::button("primary", "Agree and join", agree), ui::button("", "Do not join", decline)]);
    ui::card(&invitation.terms.title, vec![disclosure(&invitation), task.view(), buttons])
}

/// Exactly what is sent, and where.
pub(super) fn disclosure(invitation: &Invitation) -> AnyView {
    let Terms { contact, server, collects_raw, .. } = &invitation.terms;
    let raw = match collects_raw {
        true => {
            "Every sample from your sensors, such as ECG and movement, with each sensor's model and place on the \
             body. It goes each night or on request."
        }
        false => "Not sent. The coordinator cannot turn this on.",
    };
    let facts = [
        ("Sent to", server.as_str()),
        ("Under the code", &invitation.code.to_string()),
        (
            "Sent each hour",
            "Time recorded and worn, steps, heart rate (mean, lowest and highest) and sensor battery. \
             Also your sensor swaps, your answers to prompts, your clock's offset from UTC, and when you join, \
             receive messages and leave.",
        ),
        ("Raw data", raw),
        (
            "Never sent",
            "Your name, notes, location, quick checks, demo data, imported files, other people's recordings, or \
             anything from before you join.",
        ),
        (
            "Who can read it",
            "Only those who hold the study's key. The server sees your code, your network address, and the dates \
             and sizes of files.",
        ),
        (
            "You will be asked",
            "What you are doing, and to swap sensors, as the coordinator sets. The coordinator can send you messages. \
             Nobody watches live, so never rely on a study to get help.",
        ),
        ("Leaving", "You can leave at any time. To have what was sent deleted, ask the contact."),
        ("Contact", contact),
    ];
    view! { <div class="study-terms">{ui::facts(facts.map(|(name, text)| (name, text.to_owned())).into())}</div> }
        .into_any()
}
