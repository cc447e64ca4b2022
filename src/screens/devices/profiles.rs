//! The list of profiles.

use super::{HOME, connect_button, open_button};
use crate::panels::{connect, wearer};
use crate::services::wearables::remembered;
use crate::{router, ui};
use leptos::prelude::*;
use tactus_devices::Profile;

pub(super) const LINK: &str = "#/devices/profiles";

fn link(profile: &Profile) -> String {
    format!("{LINK}/{}", router::escape(&profile.name))
}

/// A wearable that is nothing until it is described, as it comes.
pub(super) fn is_template(profile: &Profile) -> bool {
    !profile.channels.is_empty() && profile.name == profile.wearable().name
}

fn import(text: &str) -> Result<(), String> {
    let mut profile = Profile::from_json(text)?;
    let (wanted, mut number) = (profile.name.chars().take(55).collect::<String>(), 1);
    while remembered::profile_named(&profile.name).is_some_and(|known| known != profile) {
        number += 1;
        profile.name = format!("{wanted} {number}");
    }
    remembered::save_profile(&profile, Some(&profile.name))?;
    router::go(&link(&profile));
    Ok(())
}

pub(super) fn card() -> AnyView {
    let about = "A profile tells Tactus how to read a board that you built, or a research prototype. It takes no code.";
    ui::card("Your own board", vec![ui::paragraph(about), ui::row(vec![ui::link(LINK, "Profiles")])])
}

pub(super) fn screen() -> AnyView {
    let (choice, wearer) = wearer::choice();
    let row = move |profile: Profile| {
        view! {
            <li>
                <a class="grow" href=link(&profile)><b>{profile.name.clone()}</b><small>{profile.wearable().gives}</small></a>
                {connect_button("Connect", profile.clone(), wearer)}
            </li>
        }
    };
    let list = move |is_own: bool| {
        let rows = move || {
            let listed =
                |it: &Profile| !it.wearable().fields.is_empty() && !is_template(it) && it.channels.is_empty() != is_own;
            remembered::profiles().into_iter().filter(listed).map(row).collect_view()
        };
        view! { <ul class="list">{ui::live(rows)}</ul> }
    };
    let template = untrack(remembered::profiles).iter().find(|profile| is_template(profile)).map(link);
    let own = view! {
        <p>"Say how your board sends its numbers and what they mean. Tactus then treats it like any other wearable."</p>
        {list(true)}
        <div class="row"><a class="button primary" href=template>"New profile"</a>{open_button("Import", ".json,application/json", import)}</div>
    };
    let prototypes = view! {
        <p>"Some details of these were never published. Open one to change what Tactus assumes."</p>
        {list(false)}
    };
    let body = view! {
        {choice}{connect::advice()}
        <div class="columns">{ui::card("Your own boards", own)}{ui::card("Research prototypes", prototypes)}</div>
    };
    ui::sub_page(HOME, "Profiles", body)
}
