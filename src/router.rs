//! Routes live in the URL's fragment, so deep links and reloads work on any static host and under any path.

use crate::browser::listen;
use leptos::prelude::*;
use tactus_record::{PersonId, RecordingId};
use wasm_bindgen::JsValue;

/// `#/history/abc?t=12` has the segments `history` and `abc`, and one parameter.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Route {
    pub(crate) segments: Vec<String>,
    parameters: Vec<(String, String)>,
}

impl Route {
    fn current() -> Self {
        let fragment = window().location().hash().unwrap_or_default();
        let (path, query) =
            fragment.trim_start_matches('#').split_once('?').unwrap_or((fragment.trim_start_matches('#'), ""));
        let decode = |text: &str| js_sys::decode_uri_component(text).map_or_else(|_| text.into(), String::from);
        let pairs = query.split('&').filter_map(|pair| pair.split_once('='));
        Self {
            segments: path.split('/').filter(|segment| !segment.is_empty()).map(decode).collect(),
            parameters: pairs.map(|(name, value)| (decode(name), decode(value))).collect(),
        }
    }

    /// The first segment; the app opens on `live`.
    pub(crate) fn section(&self) -> &str {
        self.segments.first().map_or("live", String::as_str)
    }

    pub(crate) fn parameter(&self, name: &str) -> Option<String> {
        self.parameters.iter().find(|(known, _)| known == name).map(|(_, value)| value.clone())
    }
}

global!(pub(crate) fn route() -> RwSignal<Route> = {
    listen(&window(), "hashchange", |_| follow()).forget();
    RwSignal::new(Route::current())
});

fn follow() {
    let current = Route::current();
    if route().with_untracked(|shown| *shown != current) {
        route().set(current);
    }
}

/// Goes to a link such as `#/history`.
pub(crate) fn go(link: &str) {
    let _ = window().location().set_hash(link);
    follow();
}

/// Goes there without leaving the current address in the browser's history.
pub(crate) fn replace(link: &str) {
    let _ = window().history().and_then(|history| history.replace_state_with_url(&JsValue::NULL, "", Some(link)));
    follow();
}

/// Makes any text safe as one segment or parameter of a link.
pub(crate) fn escape(text: &str) -> String {
    js_sys::encode_uri_component(text).into()
}

pub(crate) fn recording_link(id: &RecordingId) -> String {
    format!("#/history/{}", escape(&id.0))
}

pub(crate) fn result_link(id: &RecordingId) -> String {
    format!("#/check/{}", escape(&id.0))
}

pub(crate) fn person_link(id: &PersonId) -> String {
    format!("#/people/{}", escape(&id.0))
}
