//! The guided sensor swap, and its daily reminder.

use super::{HOME, lines};
use crate::router;
use crate::services::study::diary::{REMINDER, is_swap_due, log, swap};
use crate::services::study::{self, membership};
use crate::ui::{self, paragraph, row};
use leptos::prelude::*;
use tactus_store::zone;
use tactus_study::Event;

pub(super) const LINK: &str = "#/study/swap";
const STEPS: [(&str, &str); 3] = [
    ("Take off your sensors and put them on the charger.", "They are charging"),
    ("Put on the charged sensors, in the same places and the same way round.", "They are on"),
    ("Connect the sensors that you now wear, and check that each is listed here.", "Finish the swap"),
];

pub(super) fn reminder() -> AnyView {
    ui::live(|| {
        let is_elsewhere = router::route().read().segments != ["study", "swap"];
        let (text, action) = match swap().get() {
            Some(_) => ("Your sensor swap is not finished.", "Go on"),
            None => is_swap_due().get().then_some((REMINDER, "Start the swap"))?,
        };
        is_elsewhere.then(|| ui::notice("info", vec![paragraph(text), ui::link(LINK, action)]))
    })
}

pub(super) fn screen() -> AnyView {
    let body = || {
        if membership().read().is_none() {
            return ui::empty("Sensor swaps are part of a study.", ui::link(HOME, "Join a study"));
        }
        let step = swap().get().map_or(0, |(_, step)| step);
        let is_last = step + 1 == STEPS.len();
        let end = || {
            router::go(HOME);
            swap().set(None);
        };
        let next = move || {
            let started = swap().get_untracked().map_or_else(zone::now, |(started, _)| started);
            if is_last {
                log(Event::Swap { started });
                end();
            } else {
                swap().set(Some((started, step + 1)));
            }
        };
        let (instruction, action) = STEPS[step];
        let buttons = row(vec![ui::button("primary", action, next), ui::button("", "Not now", end)]);
        let connected = is_last.then(|| ui::live(sensors)).into_any();
        ui::card(&format!("Step {} of {}", step + 1, STEPS.len()), vec![paragraph(instruction), connected, buttons])
    };
    ui::sub_page(HOME, "Swap sensors", ui::group("narrow", vec![ui::live(body)]))
}

pub(super) fn no_sensor_notice() -> AnyView {
    ui::notice("warning", vec![paragraph("No sensor is connected."), ui::link("#/devices", "Connect sensors")])
}

fn sensors() -> AnyView {
    let feeds = study::recording().map(|session| session.feeds.get()).unwrap_or_default();
    if feeds.is_empty() {
        return no_sensor_notice();
    }
    let list = lines(feeds.iter().map(|feed| (feed.name.get(), feed.link.get().text().into())));
    vec![list, row(vec![ui::link("#/devices", "Connect another")])].into_any()
}
