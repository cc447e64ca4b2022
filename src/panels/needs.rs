//! What each link is waiting for the person to do: accept a pairing, choose a device again, or vouch for a reading.

use super::wearer;
use crate::services::wearables::{self, Running};
use crate::ui;
use leptos::prelude::*;
use tactus_devices::Need;

pub(crate) fn banners() -> AnyView {
    view! { <For each=|| wearables::running().get() key=|running| running.id children=need /> }.into_any()
}

fn need(running: Running) -> AnyView {
    let Some(feed) = running.feed else { return ().into_any() };
    let notice = move |need: Need| {
        let name = feed.name.get_untracked();
        let (text, actions) = match need {
            Need::Chooser => (
                format!(
                    "The browser may have forgotten {name}, and then it cannot reconnect by itself. Pairing it in the system's Bluetooth settings helps for nights."
                ),
                vec![ui::button("", "Find it again", move || wearables::choose_again(running))],
            ),
            Need::Answer(question) => (
                format!("{name}: {question}"),
                vec![
                    ui::button("", "Yes, use it", move || running.answer(true)),
                    ui::button("", "No", move || running.answer(false)),
                ],
            ),
            _ => (
                format!("{name} is waiting. Accept the pairing request, which may be among your notifications."),
                vec![],
            ),
        };
        let patient = ui::keyed(Memo::new(move |_| feed.wearer()), |it| it.is_patient().then(|| wearer::worn_by(it)));
        ui::notice("warning need", vec![ui::paragraph(text), patient, actions.into_any()])
    };
    // A replay has nothing to pair with or to find, but may hold a reading that was never asked about.
    let can_be_met = move |need: &Need| running.port().is_some() || matches!(need, Need::Answer(_));
    ui::keyed(Memo::new(move |_| running.read(|link, _| link.need()).filter(can_be_met)), move |need| need.map(notice))
}
