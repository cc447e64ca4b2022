//! Questions that may come up on any screen.

use super::camera;
use crate::panels::needs;
use crate::services::wearables::{self, Wish, remembered};
use crate::services::{library, session};
use crate::{format, ui};
use leptos::prelude::*;
use tactus_devices::{Profile, Transport};
use tactus_ward::Wearer;

pub(crate) fn overlay() -> AnyView {
    let which = ui::live(|| wearables::unknown_device().get().map(which_kind));
    vec![which, ui::live(offer_to_resume), needs::banners(), camera::coach()].into_any()
}

fn which_kind(name: String) -> AnyView {
    let can_be =
        |profile: &Profile| !profile.wearable().fields.is_empty() && profile.transport() == Transport::Bluetooth;
    let button =
        |profile: Profile| ui::button("", profile.name.clone(), move || wearables::answer_kind(Some(profile.clone())));
    let body = view! {
        <p>"Boards like this all look alike to a browser. Tactus will remember your answer."</p>
        <div class="stack">{untrack(remembered::profiles).into_iter().filter(can_be).map(button).collect_view()}</div>
        <div class="row end">{ui::button("", "Cancel", || wearables::answer_kind(None))}</div>
    };
    ui::dialog(&format!("What is {name}?"), || wearables::answer_kind(None), body)
}

fn offer_to_resume() -> Option<AnyView> {
    let is_recording = session::sessions().read().iter().any(|session| !session.is_demo());
    let entry = library::interrupted().get().filter(|_| !is_recording)?;
    let text = format!(
        "The recording “{}” was cut off at {}. What it holds is saved.",
        entry.name,
        format::clock(entry.end())
    );
    let resume = move || {
        let serial = remembered::last_profile().filter(|profile| profile.transport() != Transport::Bluetooth);
        wearables::choose(Wearer::Owner, Wish { profile: serial, resume: Some(entry.id.clone()), ..Wish::default() });
    };
    let buttons =
        (ui::button("primary", "Resume", resume), ui::button("quiet", "Leave it", || library::interrupted().set(None)));
    Some(ui::notice("info", view! { <p>{text}</p>{buttons} }))
}
