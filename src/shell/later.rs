//! What the first screen does not need. The build moves all that is reachable only through [`Later`] into a second
//! file, which is fetched as soon as the first screen shows.

use super::routes;
use crate::browser::painted;
use crate::panels::{activity, at_rest, limits, wearer, workout};
use crate::router::Route;
use crate::screens::live::Extras;
use crate::screens::today;
use crate::services::session::Session;
use crate::services::{self, imports, wearables};
use crate::state::{Loading, lasting, spawn};
use crate::ui;
use leptos::prelude::*;
use tactus_ward::Wearer;
use wasm_split_helpers::SplitLoaderError;
use web_sys::File;

#[derive(Clone, Copy)]
struct Later {
    screen: fn(Route) -> AnyView,
    open_files: fn(Vec<File>),
    connect: fn(Wearer),
    use_camera: fn(Wearer),
    start: fn(),
    overlays: fn() -> AnyView,
    worn_by: fn(Wearer) -> AnyView,
    today: fn() -> AnyView,
    workout: fn(Session) -> AnyView,
    live_cards: fn(Session) -> AnyView,
}

global!(fn later() -> RwSignal<Loading<Later>> = RwSignal::new(None));

#[cfg_attr(feature = "split", wasm_split_helpers::wasm_split(later, fallible))]
fn fetch() -> Result<Later, SplitLoaderError> {
    Ok(Later {
        screen: routes::screen,
        open_files: imports::open,
        connect: wearables::connect,
        use_camera: wearables::camera::connect,
        start: services::start_later,
        overlays: routes::overlays,
        worn_by: wearer::worn_by,
        today: today::screen,
        workout: workout::live_card,
        live_cards: |session| {
            vec![activity::now::live_card(session), at_rest::live_card(session), limits::card(session)].into_any()
        },
    })
}

async fn fetched() -> Result<Later, String> {
    let fetched = fetch();
    #[cfg(feature = "split")]
    let fetched = fetched.await;
    fetched
        .map_err(|_| "Part of Tactus could not be loaded, so no alarm will ring. Go online and reload the page.".into())
}

pub(super) fn start() {
    spawn(async {
        painted().await;
        later().set(Some(fetched().await.inspect(|later| lasting(later.start))));
    });
}

pub(super) fn screen(route: Route) -> AnyView {
    ui::live(move || match later().get() {
        None => ui::waiting("Loading…"),
        Some(Ok(later)) => untrack(|| (later.screen)(route.clone())),
        Some(Err(_)) => {
            ui::page("Not loaded", ui::empty("The demo on Live still works.", ui::link("#/", "Go to Live")))
        }
    })
}

fn once_loaded(show: impl Fn(Later) -> AnyView + Send + Sync + 'static) -> AnyView {
    ui::live(move || later().get().and_then(Result::ok).map(|later| untrack(|| show(later))))
}

pub(super) fn overlays() -> AnyView {
    // An installed app has no reload button of its own.
    let reload = || ui::button("", "Reload", || drop(window().location().reload()));
    let failure = move || later().get()?.err().map(|why| ui::notice("error", vec![ui::paragraph(why), reload()]));
    vec![ui::live(failure), once_loaded(|later| (later.overlays)())].into_any()
}

/// Acts within the tap if it can, since a browser opens its chooser only for a few seconds after one.
fn on_tap(action: impl FnOnce(Later) + 'static) {
    match later().get_untracked() {
        Some(Ok(later)) => action(later),
        _ => ui::attempt(async { fetched().await.map(action) }),
    }
}

pub(super) const FOR_LIVE: Extras = Extras {
    open_files: |files| on_tap(|later| (later.open_files)(files)),
    connect: |wearer| on_tap(|later| (later.connect)(wearer)),
    use_camera: |wearer| on_tap(|later| (later.use_camera)(wearer)),
    worn_by: |wearer| once_loaded(move |later| (later.worn_by)(wearer.clone())),
    is_missing: || matches!(*later().read(), Some(Err(_))),
    today: || once_loaded(|later| (later.today)()),
    workout: |session| once_loaded(move |later| (later.workout)(session)),
    cards: |session| once_loaded(move |later| (later.live_cards)(session)),
};
