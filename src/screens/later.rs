//! What the first screen does not need. The build moves all that is reachable only through [`Later`] into a second
//! file, which is fetched as soon as the first screen shows.

use super::{activity, check, files};
use crate::browser::painted;
use crate::router::Route;
use crate::session::Session;
use crate::state::{Loading, lasting, spawn};
use crate::ui;
use leptos::prelude::*;
use wasm_split_helpers::SplitLoaderError;
use web_sys::File;

#[derive(Clone, Copy)]
struct Later {
    screen: fn(Route) -> AnyView,
    open_files: fn(Vec<File>),
    start: fn(),
    overlays: fn() -> AnyView,
    live_cards: fn(Session) -> AnyView,
}

global!(fn later() -> RwSignal<Loading<Later>> = RwSignal::new(None));

#[cfg_attr(feature = "split", wasm_split_helpers::wasm_split(later, fallible))]
fn fetch() -> Result<Later, SplitLoaderError> {
    Ok(Later {
        screen: super::unless_locked,
        open_files: files::open,
        start: super::start_features,
        overlays: super::feature_overlays,
        live_cards: |session| vec![activity::live_card(session), check::limits_card(session)].into_any(),
    })
}

async fn fetched() -> Result<Later, String> {
    let fetched = fetch();
    #[cfg(feature = "split")]
    let fetched = fetched.await;
    fetched
        .map_err(|_| "Part of Tactus could not be loaded, so no alarm will ring. Go online and reload the page.".into())
}

pub(crate) fn start() {
    spawn(async {
        painted().await;
        later().set(Some(fetched().await.inspect(|later| lasting(later.start))));
    });
}

pub(super) fn screen(route: Route) -> AnyView {
    ui::live(move || match later().get() {
        None => ui::waiting("Loading…"),
        Some(Ok(later)) => untrack(|| (later.screen)(route.clone())),
        Some(Err(_)) => ui::page("Not loaded", ui::empty("Live still works.", ui::link("#/", "Go to Live"))),
    })
}

/// For the first screen and History. Any file may be picked, because WFDB's have endings of their own.
pub(super) fn open_button() -> AnyView {
    ui::file_button("Open a file", "", true, |files| {
        ui::attempt(async { fetched().await.map(|later| (later.open_files)(files)) })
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

pub(super) fn live_cards(session: Session) -> AnyView {
    once_loaded(move |later| (later.live_cards)(session))
}
