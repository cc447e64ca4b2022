//! Studies: the wearer's and the coordinator's screens.

mod cards;
mod create;
mod day;
mod diary;
mod grid;
mod invitations;
mod join;
mod key;
mod outbox;
mod participant;
mod run;
mod settings_form;
mod status;
mod swap;

use crate::services::study;
use crate::ui;
use leptos::prelude::*;

const HOME: &str = "#/study";
/// A media type with which the browser leaves a file's ending as it is.
const OPAQUE: &str = "application/octet-stream";

pub(crate) fn overlay() -> AnyView {
    view! { {diary::prompt()}{swap::reminder()}{status::unread_messages()} }.into_any()
}

pub(crate) fn screen(path: &[&str]) -> AnyView {
    match path {
        [] => ui::page("Studies", ui::group("columns flow", vec![ui::live(wearing), run::list()])),
        ["join", ..] => join::screen(),
        ["swap"] => swap::screen(),
        ["new"] => create::screen(),
        ["run", id, rest @ ..] => run::screen(id, rest),
        _ => ui::not_found(),
    }
}

fn wearing() -> AnyView {
    study::membership().get().map_or_else(join::link_form, status::view)
}

/// Each with a line of smaller text beneath it.
fn lines(items: impl Iterator<Item = (String, String)>) -> AnyView {
    let items: Vec<_> = items.map(|(text, detail)| view! { <li><p>{text}</p><small>{detail}</small></li> }).collect();
    view! { <ul class="study-lines">{items}</ul> }.into_any()
}
