//! The connected wearables, their profiles and the packet inspector.

mod card;
mod editor;
mod inspector;
mod profiles;
mod prompts;
mod readings;

use crate::ui;
use crate::wearables::{self, Wish, remembered, running};
use leptos::prelude::*;
pub(crate) use prompts::overlay;
use tactus_devices::{Profile, Transport};

const HOME: &str = "#/devices";
/// Far more than any profile or packet log holds.
const LARGEST_FILE_BYTES: f64 = 32e6;

pub(crate) fn screen(path: &[&str]) -> AnyView {
    match path {
        ["profiles"] => profiles::screen(),
        ["profiles", name] => editor::screen(name),
        ["packets", id] => inspector::screen(id),
        [] => list(),
        _ => super::not_found(),
    }
}

fn list() -> AnyView {
    let cards = || match running().get() {
        none if none.is_empty() => ui::muted("Nothing is connected. Several wearables can share one recording."),
        all => ui::group("columns even", untrack(|| all.into_iter().map(card::view).collect())),
    };
    let more = vec![add_card(), ui::live(twins), profiles::card(), inspector::replay_card()];
    ui::page("Devices", vec![ui::live(cards), ui::group("columns even", more)])
}

fn add_card() -> AnyView {
    let serial_buttons = || {
        let serial = remembered::profiles().into_iter().filter(|profile| profile.transport() != Transport::Bluetooth);
        serial.map(|profile| connect_button(&format!("Connect {}", profile.name), profile)).collect_view()
    };
    let list_all = || wearables::choose(Wish { every_device: true, ..Wish::default() });
    let body = vec![
        ui::paragraph("Connect lists every Bluetooth wearable that Tactus knows. Serial ones have their own buttons."),
        ui::row(vec![ui::button("primary", "Connect", wearables::connect), ui::live(serial_buttons)]),
        wearables::advice(),
        ui::row(vec![ui::button("quiet", "Mine is not listed", list_all)]),
    ];
    ui::card("Add a wearable", body)
}

fn connect_button(label: &str, profile: Profile) -> AnyView {
    ui::button("", label, move || wearables::choose(Wish { profile: Some(profile.clone()), ..Wish::default() }))
}

fn twins() -> AnyView {
    let (profiles, chosen) = (remembered::profiles(), RwSignal::new(0));
    let names: Vec<String> = profiles.iter().map(|profile| profile.name.clone()).collect();
    let gives: Vec<&str> = profiles.iter().map(|profile| profile.wearable().gives).collect();
    let body = view! {
        <p>"Try any wearable without owning it: each has a simulated twin."</p>
        <div class="row fields">
            {ui::select("Twin", names.into_iter().enumerate(), chosen.into())}
            {ui::button("", "Add twin", move || wearables::add_twin(&profiles[chosen.get_untracked()]))}
        </div>
        <p class="muted">{move || gives[chosen.get()]}</p>
    };
    ui::card("Add to the demo", body)
}

/// A button that reads one small text file, in UTF-8 or in the UTF-16 that Windows tools may save.
fn open_button(label: &'static str, accept: &'static str, on_text: fn(&str) -> Result<(), String>) -> AnyView {
    let open = move |file: web_sys::File| async move {
        if file.size() > LARGEST_FILE_BYTES {
            return Err(format!("{} is too large to be a profile or a packet log.", file.name()));
        }
        let text = match &crate::browser::files::bytes(&file).await?[..] {
            [0xFF, 0xFE, rest @ ..] => String::from_utf16_lossy(
                &rest.as_chunks().0.iter().map(|&unit| u16::from_le_bytes(unit)).collect::<Vec<_>>(),
            ),
            bytes => String::from_utf8_lossy(bytes).into_owned(),
        };
        on_text(&text).map_err(|why| format!("{}: {why}", file.name()))
    };
    ui::file_button(label, accept, false, move |files| files.into_iter().for_each(|file| ui::attempt(open(file))))
}
