//! The screens, and the routes that lead to them.

pub(crate) mod activity;
pub(crate) mod check;
pub(crate) mod devices;
pub(crate) mod files;
pub(crate) mod heart;
pub(crate) mod history;
pub(crate) mod live;
pub(crate) mod recording;
pub(crate) mod sleep;
pub(crate) mod storage;
pub(crate) mod study;

mod about;
mod later;
mod naming;
mod settings;

pub(crate) use later::start;

use crate::router::Route;
use crate::ui::{self, Icon};
use leptos::prelude::*;

pub(crate) struct Section {
    pub(crate) path: &'static str,
    pub(crate) name: &'static str,
    pub(crate) icon: Icon,
    /// Whether it has a place in a phone's bottom bar. The others are listed under More, with their `purpose`.
    pub(crate) is_in_bar: bool,
    purpose: &'static str,
}

const fn section(path: &'static str, name: &'static str, icon: Icon, purpose: &'static str) -> Section {
    Section { path, name, icon, is_in_bar: purpose.is_empty(), purpose }
}

pub(crate) const SECTIONS: &[Section] = &[
    section("live", "Live", Icon::LIVE, ""),
    section("check", "Check", Icon::CHECK, ""),
    section("sleep", "Sleep", Icon::SLEEP, ""),
    section("history", "History", Icon::HISTORY, ""),
    section("more", "More", Icon::MORE, ""),
    section("activity", "Activity", Icon::ACTIVITY, "Steps, posture and active minutes"),
    section("devices", "Devices", Icon::DEVICES, "Wearables, and your own hardware"),
    section("people", "People", Icon::PEOPLE, "Patients and their earlier checks"),
    section("board", "Board", Icon::BOARD, "Watch several people at once"),
    section("study", "Studies", Icon::STUDY, "Take part in a study, or run one"),
    section("storage", "Backup", Icon::STORAGE, "Back up, restore and free space"),
    section("settings", "Settings", Icon::SETTINGS, "Theme, clock and ECG analysis"),
    section("about", "About", Icon::ABOUT, "What Tactus is, and what it is not"),
];

pub(crate) fn section_of(route: &Route) -> Option<&'static Section> {
    SECTIONS.iter().find(|section| section.path == route.section())
}

pub(crate) fn screen(route: &Route) -> AnyView {
    match route.section() {
        "live" => live::screen(route.segments.get(1).cloned()),
        _ => later::screen(route.clone()),
    }
}

fn unless_locked(route: Route) -> AnyView {
    let asked = route.clone();
    let is_locked = Memo::new(move |_| check::is_locked(&asked));
    ui::live(move || if is_locked.get() { untrack(check::lock_screen) } else { untrack(|| other_screen(&route)) })
}

fn other_screen(route: &Route) -> AnyView {
    let path: &[&str] = &route.segments.iter().skip(1).map(String::as_str).collect::<Vec<_>>();
    match route.section() {
        "check" => check::screen(path),
        "sleep" => sleep::screen(path),
        "history" => history::screen(path),
        "more" => more(),
        "activity" => activity::screen(path),
        "devices" => devices::screen(path),
        "people" => check::people_screen(path),
        "board" => check::board_screen(path),
        "study" => study::screen(path),
        "storage" => storage::screen(),
        "settings" => settings::screen(),
        "about" => about::screen(),
        _ => not_found(),
    }
}

pub(crate) fn not_found() -> AnyView {
    ui::page("Page not found", ui::empty("There is no page at this address.", ui::link("#/", "Go to Live")))
}

fn more() -> AnyView {
    let links = SECTIONS.iter().filter(|section| !section.is_in_bar).map(|section| {
        view! {
            <li><a href=format!("#/{}", section.path)>
                {ui::icon(section.icon)}<span class="grow"><b>{section.name}</b><small>{section.purpose}</small></span>
            </a></li>
        }
    });
    ui::page("More", view! { <ul class="list card narrow">{links.collect_view()}</ul> })
}

/// Starts what each feature keeps running on every route.
fn start_features() {
    sleep::start();
    check::start();
    activity::start();
    files::start();
    study::start();
    storage::start();
}

/// Banners and dialogs that may appear on any route.
pub(crate) fn overlays() -> Vec<AnyView> {
    vec![later::overlays(), live::overlay(), devices::overlay()]
}

fn feature_overlays() -> AnyView {
    let overlays =
        [sleep::overlay, check::overlay, storage::overlay, activity::overlay, files::overlay, study::overlay];
    Vec::from(overlays.map(|overlay| overlay())).into_any()
}
