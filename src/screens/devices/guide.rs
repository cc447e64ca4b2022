//! "Which wearables work?" The table comes from the drivers' own list.

use super::HOME;
use crate::ui;
use leptos::prelude::*;
use tactus_devices::{Ability, Camera, Support, WEARABLES, Wearable};

const PURPOSES: [(&str, &str); 6] = [
    (
        "Heart rhythm, and a strip to print",
        "A Polar H10 or a Movesense on the chest. For a quick check with the hands, a Wellue ER2.",
    ),
    ("HRV", "Any chest strap. An optical sensor or the camera will do if you keep still."),
    (
        "Sleep and the alarm",
        "One that gives both heart and motion, such as a Polar H10 or Verity Sense. Pair it in the system's Bluetooth settings, so that it can come back by itself if you leave the room.",
    ),
    ("Oxygen", "A Wellue O2Ring for a night. A PC-60FW or a BerryMed clip for a check."),
    ("Exercise and steps", "A chest strap follows the heart best. Steps need a device that gives them, or its motion."),
    (
        "Nothing to wear, or an iPhone",
        "A fingertip on the camera gives pulse and a resting HRV. It gives no ECG and no SpO2.",
    ),
];

const WATCHES: [(&str, &str); 4] = [
    (
        "Apple Watch",
        "It sends nothing to a browser, unless another app rebroadcasts its heart rate as a strap would. In Health, tap your picture and Export All Health Data, then open that file here.",
    ),
    (
        "Fitbit",
        "A Charge 6 can share its heart rate with exercise equipment: switch that on, and try Connect. For any model, download your data from Google Takeout and open it here.",
    ),
    (
        "Garmin",
        "Switch on Broadcast Heart Rate on the watch, and tap Connect; older watches use only ANT+, which a browser cannot hear. Or export an activity's original FIT file and open it here.",
    ),
    ("Oura", "It sends nothing to a browser. Let it write to Apple Health, and open that export here."),
];

pub(super) fn screen() -> AnyView {
    let (boards, sold): (Vec<&Wearable>, Vec<_>) = WEARABLES.iter().partition(|it| !it.fields.is_empty());
    let listed = |it: &Wearable| row(it.name, it.gives, &|ability| it.support(ability));
    let camera = row(Camera::NAME, "Pulse wave, from a fingertip", &Camera::support);
    let rate_only = "A broadcast gives a heart rate and seldom its intervals, so expect no HRV.";
    let advice = vec![
        ui::card("What suits what", list(&PURPOSES)),
        ui::card("If you have a watch or a ring", vec![list(&WATCHES), ui::muted(rate_only)]),
    ];
    let tables = vec![
        ui::card("Each device", table(sold.into_iter().map(listed).chain([camera]).collect())),
        ui::card("Research prototypes and your own board", table(boards.into_iter().map(listed).collect())),
    ];
    let lead = ui::paragraph(
        "Any Bluetooth heart-rate strap should, and so should the devices listed here. None has been tried on hardware: each driver rests on makers' documents or on packets that others captured.",
    );
    let columns = ui::group("columns", vec![ui::group("stack", advice), ui::group("stack", tables)]);
    ui::sub_page(HOME, "Which wearables work?", vec![lead, columns])
}

fn list(entries: &'static [(&str, &str)]) -> AnyView {
    let entry = |&(subject, advice): &(&'static str, &'static str)| view! { <dt>{subject}</dt><dd>{advice}</dd> };
    view! { <dl class="guide">{entries.iter().map(entry).collect_view()}</dl> }.into_any()
}

fn table(rows: Vec<AnyView>) -> AnyView {
    let headings = Ability::ALL.iter().map(|ability| view! { <th scope="col">{ability.name()}</th> }).collect_view();
    view! { <table class="abilities"><thead><tr><th scope="col">"Device"</th>{headings}</tr></thead>{rows}</table> }
        .into_any()
}

fn row(name: &'static str, gives: &'static str, support: &dyn Fn(Ability) -> Support) -> AnyView {
    let cell = |&ability: &Ability| match support(ability) {
        Support::Full => view! { <td class="yes">"Yes"</td> },
        Support::Partial(_) => view! { <td class="part">"Part"</td> },
        _ => view! { <td class="no">"No"</td> },
    };
    let cells = Ability::ALL.iter().map(cell).collect_view();
    let limit = |&ability: &Ability| match support(ability) {
        Support::Partial(limit) => Some(format!(" {}: {limit}.", ability.name())),
        _ => None,
    };
    let limits: Vec<String> = Ability::ALL.iter().filter_map(limit).collect();
    // Where everything is in part, its description has said why.
    let notes = format!("{gives}.{}", if limits.len() < Ability::ALL.len() { limits.concat() } else { String::new() });
    view! { <tbody><tr><th scope="row">{name}</th>{cells}</tr><tr><td colspan="6">{notes}</td></tr></tbody> }.into_any()
}
