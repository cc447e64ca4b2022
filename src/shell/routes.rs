//! Which screen each route shows, and the lock in front of it. All of this is in the second download.

use super::sections;
use crate::panels::alerts;
use crate::router::Route;
use crate::screens::{
    about, activity, breathe, check, devices, history, imports, locked, manual, people, recording, settings, sleep,
    storage, study, today,
};
use crate::services::{library, lock, ward};
use crate::state::load;
use crate::ui;
use leptos::prelude::*;
use tactus_record::RecordingId;
use tactus_ward::Phase;

/// Whose stored data a screen can show.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    /// The owner's, and that of any recording that its route names.
    Named,
    /// It lists, searches, exports or sends anybody's.
    Everyone,
}

fn resolve(section: &str) -> (Reach, fn(&[&str]) -> AnyView) {
    match section {
        "today" => (Reach::Named, |_| today::screen()),
        "breathe" => (Reach::Named, |_| breathe::screen()),
        "check" => (Reach::Named, check::screen),
        "sleep" => (Reach::Named, sleep::screen),
        "history" => (Reach::Everyone, |path| match path {
            [id] if !history::is_view(id) => recording::screen(RecordingId(id.to_string())),
            _ => history::screen(path),
        }),
        "more" => (Reach::Named, |_| sections::more()),
        "activity" => (Reach::Named, activity::screen),
        "devices" => (Reach::Named, devices::screen),
        "people" => (Reach::Everyone, people::screen),
        "board" => (Reach::Named, |_| crate::screens::ward::screen()),
        "study" => (Reach::Everyone, study::screen),
        "storage" => (Reach::Everyone, |_| storage::screen()),
        "settings" => (Reach::Named, |_| settings::screen()),
        "about" => (Reach::Named, |_| about::screen()),
        "manual" => (Reach::Named, manual::screen),
        _ => (Reach::Named, |_| ui::not_found()),
    }
}

pub(super) fn screen(route: Route) -> AnyView {
    let (reach, show) = resolve(route.section());
    let path = route.segments.get(1..).unwrap_or_default().to_vec();
    ui::keyed(is_locked(reach, &path), move |is_locked| match is_locked {
        None => ui::waiting("Loading…"),
        Some(true) => locked::screen(),
        Some(false) => show(&path.iter().map(String::as_str).collect::<Vec<_>>()),
    })
}

/// Any part of a route may name a recording, so each is looked up. Absent until that is done.
fn is_locked(reach: Reach, path: &[String]) -> Memo<Option<bool>> {
    let named: Vec<_> = path.iter().cloned().map(RecordingId).collect();
    let names_nothing = named.is_empty();
    let hidden = load(move || {
        library::track();
        lock::hidden_among(if lock::is_set() { named.clone() } else { Vec::new() })
    });
    let in_progress = ward::follow(|ward| if let Phase::Done(id) = ward.phase() { Some(id.clone()) } else { None });
    Memo::new(move |_| match (lock::is_closed(), reach) {
        (false, _) => Some(false),
        (true, Reach::Everyone) => Some(true),
        (true, Reach::Named) if names_nothing => Some(false),
        (true, Reach::Named) => {
            let is_open = |ids: Vec<_>| ids.into_iter().all(|id| Some(id) == in_progress.get());
            hidden.get().map(|hidden| !hidden.is_ok_and(is_open))
        }
    })
}

/// Banners and dialogs that may appear on any route.
pub(super) fn overlays() -> AnyView {
    let overlays = [
        crate::panels::warnings::banners,
        sleep::overlay,
        alerts::limits,
        check::overlay,
        storage::overlay,
        alerts::movement,
        imports::overlay,
        study::overlay,
        devices::overlay,
    ];
    Vec::from(overlays.map(|overlay| overlay())).into_any()
}
