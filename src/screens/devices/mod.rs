//! The connected wearables, their profiles and the packet inspector.

mod camera;
mod card;
mod editor;
mod guide;
mod inspector;
mod profiles;
mod prompts;
mod readings;
mod trouble;

use crate::panels::{connect, wearer};
use crate::services::wearables::{self, Wish, remembered, running};
use crate::ui;
use leptos::prelude::*;
pub(crate) use prompts::overlay;
use tactus_devices::{Profile, Transport};
use tactus_ward::Wearer;

const HOME: &str = "#/devices";
/// Far more than any profile or packet log holds.
const LARGEST_FILE_BYTES: f64 = 32e6;

pub(crate) fn screen(path: &[&str]) -> AnyView {
    match path {
        ["profiles"] => profiles::screen(),
        ["profiles", name] => editor::screen(name),
        ["which"] => guide::screen(),
        ["packets", id] => inspector::screen(id),
        [] => list(),
        _ => ui::not_found(),
    }
}

fn list() -> AnyView {
    let nothing = || ui::muted("Nothing is connected. Several wearables can share one recording.");
    let cards = view! {
        <Show when=|| !running().read().is_empty() || wearables::camera::feed().read().is_some() fallback=nothing>
            <div class="columns even"><For each=|| running().get() key=|running| running.id children=card::view />{camera::card()}</div>
        </Show>
    };
    let (choice, wearer) = wearer::choice();
    let more =
        vec![add_card(choice, wearer), ui::live(move || twins(wearer)), profiles::card(), inspector::replay_card()];
    ui::page("Devices", vec![cards.into_any(), ui::group("columns even", more)])
}

fn add_card(choice: AnyView, wearer: Memo<Wearer>) -> AnyView {
    let serial_buttons = move || {
        let serial = remembered::profiles().into_iter().filter(|profile| profile.transport() != Transport::Bluetooth);
        serial.map(|profile| connect_button(&format!("Connect {}", profile.name), profile, wearer)).collect_view()
    };
    let list_all = move || wearables::choose(wearer.get_untracked(), Wish { every_device: true, ..Wish::default() });
    let body = vec![
        ui::paragraph("Connect lists every Bluetooth wearable that Tactus knows. Serial ones have their own buttons."),
        choice,
        ui::row(vec![
            ui::button("primary", "Connect", move || wearables::connect(wearer.get_untracked())),
            connect::camera_button(move || wearables::camera::connect(wearer.get_untracked())),
            ui::live(serial_buttons),
        ]),
        connect::advice(),
        ui::row(vec![ui::button("quiet", "Mine is not listed", list_all), connect::guide_link()]),
    ];
    ui::card("Add a wearable", body)
}

fn connect_button(label: &str, profile: Profile, wearer: Memo<Wearer>) -> AnyView {
    ui::button("", label, move || {
        wearables::choose(wearer.get_untracked(), Wish { profile: Some(profile.clone()), ..Wish::default() })
    })
}

fn twins(wearer: Memo<Wearer>) -> AnyView {
    let (profiles, chosen) = (remembered::profiles(), RwSignal::new(0));
    let names: Vec<String> = profiles.iter().map(|profile| profile.name.clone()).collect();
    let gives: Vec<&str> = profiles.iter().map(|profile| profile.wearable().gives).collect();
    let body = view! {
        <p>"Try any wearable without owning it: Tactus can simulate each of them."</p>
        <div class="row fields">
            {ui::select("Simulated wearable", names.into_iter().enumerate(), chosen.into())}
            {ui::button("", "Add to the demo", move || wearables::add_twin(wearer.get_untracked(), &profiles[chosen.get_untracked()]))}
        </div>
        <p class="muted">{move || gives[chosen.get()]}</p>
        {ui::keyed(wearer, wearer::worn_by)}
    };
    ui::card("Try a wearable", body)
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
