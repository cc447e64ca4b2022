//! Settings that concern the whole app.

use crate::browser::local_storage::stored;
use crate::browser::media_matches;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use tactus_analysis::ecg::{Denoising, Detector};
use tactus_analysis::motion::Body;
use tactus_analysis::pipeline::Settings;
use tactus_formats::handover::Paper;

global!(
    /// Whether to be dark; absent to follow the system.
    pub(crate) fn dark() -> RwSignal<Option<bool>> = stored("dark")
);
global!(pub(crate) fn is_dark() -> Memo<bool> = {
    let system = media_matches("(prefers-color-scheme: dark)");
    Memo::new(move |_| {
        let chosen = dark().get();
        // Set here, not in an effect, so that the colours have changed before any chart reads them.
        if let Some(root) = document().document_element() {
            let _ = root.set_attribute("data-theme", chosen.map_or("system", |dark| if dark { "dark" } else { "light" }));
        }
        chosen.unwrap_or_else(|| system.get())
    })
});
global!(
    /// Whether to use a 12-hour clock; absent to follow the locale.
    pub(crate) fn twelve_hours() -> RwSignal<Option<bool>> = stored("twelve_hours")
);
global!(pub(crate) fn ecg() -> RwSignal<EcgPreferences> = stored("ecg"));
global!(
    /// The owner's.
    pub(crate) fn body() -> RwSignal<Body> = stored("body")
);
global!(
    /// Absent to follow the locale.
    pub(crate) fn imperial() -> RwSignal<Option<bool>> = stored("imperial")
);
global!(
    /// Absent to follow the locale.
    pub(crate) fn paper() -> RwSignal<Option<Paper>> = stored("paper")
);
global!(pub(crate) fn step_goal() -> RwSignal<Option<f32>> = stored("step_goal"));

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct EcgPreferences {
    pub(crate) detector: Detector,
    /// Draw the trace through the wavelet filter. Analysis always uses the raw samples.
    pub(crate) clean: bool,
    /// Absent to suit the levels to each sample rate.
    pub(crate) denoising: Option<Denoising>,
}

impl EcgPreferences {
    pub(crate) fn denoising_at(&self, rate_hz: f64) -> Denoising {
        self.denoising.unwrap_or_else(|| Denoising::for_rate(rate_hz))
    }
}

/// The owner's height and age say nothing about anyone else.
pub(crate) fn analysis_settings(is_owners: bool) -> Settings {
    let body = if is_owners { body().get_untracked() } else { Body::default() };
    Settings { detector: ecg().get_untracked().detector, ecg_channel: None, body }
}
