//! What the user has chosen for the alarm and its sounds.

use super::ambient::Noise;
use super::tones::Tone;
use super::{arm, real_clock};
use crate::browser::local_storage::stored;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use tactus_analysis::sleep::alarm::Plan;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Preferences {
    pub(crate) plan: Plan,
    pub(crate) tone: Tone,
    pub(crate) vibrates: bool,
    pub(crate) noise: Noise,
    pub(crate) noise_min: u32,
}

impl Default for Preferences {
    fn default() -> Self {
        Self { plan: Plan::default(), tone: Tone::default(), vibrates: true, noise: Noise::default(), noise_min: 30 }
    }
}

global!(pub(crate) fn current() -> RwSignal<Preferences> = stored("sleep"));

/// A changed plan takes effect at once, so that the form never shows one time while another is armed.
pub(crate) fn change(edit: &dyn Fn(&mut Preferences)) {
    current().update(edit);
    let plan = current().read_untracked().plan;
    if real_clock().alarm.get_untracked().is_some_and(|alarm| alarm.plan() != plan) {
        arm();
    }
}
