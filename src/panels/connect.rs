//! What goes with a Connect button.

use crate::services::session::{self, Feed};
use crate::services::wearables::advice;
use crate::ui;
use leptos::prelude::*;
use tactus_ward::Wearer;
use web_sys::File;

/// What to do in a browser without Web Bluetooth, and what came of the last try to connect.
pub(crate) fn advice() -> AnyView {
    advice::show_in_view();
    ui::live(|| advice::current().map(|(kind, text)| ui::notice(kind, text)))
}

pub(crate) fn camera_button(connect: impl Fn() + 'static) -> AnyView {
    ui::button("", "Use the camera", connect)
}

pub(crate) fn guide_link() -> AnyView {
    view! { <a class="guide-link" href="#/devices/which">"Which wearables work?"</a> }.into_any()
}

/// Any file may be picked, because WFDB's have endings of their own.
pub(crate) fn open_button(open: fn(Vec<File>)) -> AnyView {
    ui::file_button("Open a file", "", true, open)
}

/// A device and the state of its link.
pub(crate) fn chip(feed: Feed) -> AnyView {
    view! {
        <a class="chip" class:lost=move || feed.link.get().is_lost() href="#/devices">
            <b>{move || feed.name.get()}</b><span>{move || feed.status()}</span>
        </a>
    }
    .into_any()
}

/// The devices that have sent nothing yet, each with who is wearing it.
pub(crate) fn pending(worn_by: fn(Wearer) -> AnyView) -> AnyView {
    let row = move |feed: Feed| ui::group("row centre", vec![chip(feed), worn_by(feed.wearer())]);
    ui::live(move || {
        session::feeds().get().into_iter().filter(|feed| feed.session.read().is_none()).map(row).collect_view()
    })
}
