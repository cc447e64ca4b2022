//! What Tactus is, and what it is not.

use crate::ui;
use leptos::prelude::*;

const PARTS: [(&str, &str); 4] = [
    (
        "Not a medical device",
        "Tactus gives no diagnosis, and no regulator has cleared it. Do not rely on it to find or rule out an illness. \
         If you feel unwell, get medical help, whatever it shows.",
    ),
    (
        "Your data stays here",
        "There is no account and no server. Recordings are kept in this browser, and leave it only when you export, \
         share or back them up, or join a study.",
    ),
    (
        "How far to trust it",
        "The analysis is scored on public recordings, and the manual gives the figures. No wearable has been tried on \
         real hardware yet. When Tactus is unsure, it shows the reason instead of a number.",
    ),
    (
        "Keep the page open",
        "A browser records and rings only while its page is open. Tactus keeps the screen on, and tries to keep running when \
         it is off; Settings has a test of that. It works offline, and Install in Chrome's menu puts it on the home screen.",
    ),
];

const GUIDES: [(&str, &str, &str); 6] = [
    ("/guides/clinician", "Check a patient", "A result, NEWS2 and a PDF in a minute"),
    ("/guides/sleeper", "Wear it overnight", "The smart alarm, and what the morning shows"),
    ("/guides/everyday", "Follow your days", "Morning readings, workouts and trends"),
    ("/guides/researcher", "Run a study", "Invite people, see who is wearing, and get the data"),
    ("/guides/maker", "Connect your own board", "From your firmware's bytes to a live ECG"),
    ("", "The whole manual", "Reference pages, and how accurate each figure is"),
];

pub(crate) fn screen() -> AnyView {
    let cards = PARTS.map(|(title, text)| ui::card(title, ui::paragraph(text)));
    let version = concat!("Version ", env!("CARGO_PKG_VERSION"), ". Free software under the MIT licence.");
    let guide = |(path, name, purpose): (&str, &'static str, &'static str)| {
        view! { <li><a href=format!("#/manual{path}")><span class="grow"><b>{name}</b><small>{purpose}</small></span></a></li> }
    };
    let guides = ui::card("Guides", view! { <ul class="list guides">{Vec::from(GUIDES.map(guide))}</ul> });
    ui::page("About", vec![guides, ui::group("columns even", cards.into()), ui::muted(version)])
}
