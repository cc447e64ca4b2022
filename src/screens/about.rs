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
        "A browser records and rings only while its page is open and showing. Tactus keeps the screen on for that. \
         It works offline, and Install in Chrome's menu puts it on the home screen.",
    ),
];

pub(super) fn screen() -> AnyView {
    let cards = PARTS.map(|(title, text)| ui::card(title, ui::paragraph(text)));
    let version = concat!("Version ", env!("CARGO_PKG_VERSION"), ". Free software under the MIT licence.");
    ui::page("About", vec![ui::group("columns even", cards.into()), ui::muted(version)])
}
