//! What the user has said of their devices, and their profiles.

use crate::browser::local_storage::stored;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use tactus_devices::{Profile, WEARABLES};
use tactus_record::{Device, WallTime};

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Known {
    /// The name that the device gives itself, or its profile's for a serial port.
    key: String,
    /// The name of its profile, if the user had to choose one.
    pub(super) profile: Option<String>,
    pub(super) device: Option<Device>,
    /// The last receipt that its link was answered for, and when.
    pub(super) receipt: Option<(u32, WallTime)>,
}

global!(
    /// The most recently connected is last.
    fn known() -> RwSignal<Vec<Known>> = stored("wearables")
);
global!(
    /// Each is the text of a profile's file, which carries its own version.
    fn saved() -> RwSignal<Vec<String>> = stored("profiles")
);

pub(super) fn recall(key: &str) -> Known {
    known().read_untracked().iter().find(|known| known.key == key).cloned().unwrap_or_default()
}

pub(super) fn change(key: &str, change: impl FnOnce(&mut Known)) {
    let mut entry = Known { key: key.into(), ..recall(key) };
    change(&mut entry);
    known().update(|known| {
        known.retain(|known| known.key != key);
        known.push(entry);
    });
}

/// The profile of the device that was last connected, if it had to be chosen.
pub(crate) fn last_profile() -> Option<Profile> {
    profile_named(known().read_untracked().last()?.profile.as_ref()?)
}

pub(super) fn last_key() -> Option<String> {
    Some(known().read_untracked().last()?.key.clone())
}

pub(crate) fn saved_profiles() -> Vec<Profile> {
    saved().read().iter().filter_map(|json| Profile::from_json(json).ok()).collect()
}

/// Every wearable as it comes, unless a saved profile has taken its name, and then the other saved profiles.
pub(crate) fn profiles() -> Vec<Profile> {
    let mut profiles: Vec<Profile> = WEARABLES.iter().map(|wearable| Profile::new(wearable)).collect();
    for profile in saved_profiles() {
        match profiles.iter_mut().find(|known| known.name == profile.name) {
            Some(known) => *known = profile,
            None => profiles.push(profile),
        }
    }
    profiles
}

pub(crate) fn profile_named(name: &str) -> Option<Profile> {
    untrack(profiles).into_iter().find(|profile| profile.name == name)
}

/// Saves a new profile, or the one that was called `former_name`. It never replaces any other.
pub(crate) fn save_profile(profile: &Profile, former_name: Option<&str>) -> Result<(), String> {
    profile.check()?;
    if former_name != Some(&profile.name) && profile_named(&profile.name).is_some() {
        return Err(format!("There is already a profile called \"{}\". Choose another name.", profile.name));
    }
    if let Some(former_name) = former_name {
        delete_profile(former_name);
        let is_user = |known: &&mut Known| known.profile.as_deref() == Some(former_name);
        known().write().iter_mut().filter(is_user).for_each(|known| known.profile = Some(profile.name.clone()));
    }
    saved().write().push(profile.to_json());
    Ok(())
}

pub(crate) fn delete_profile(name: &str) {
    saved().write().retain(|json| !Profile::from_json(json).is_ok_and(|profile| profile.name == name));
}
