//! Before a check: connecting a device, and saying who is wearing it.

use super::visit::{self, Phase, phase, wearer};
use super::{board, person};
use crate::browser::sound;
use crate::router::route;
use crate::session::{Session, Wearer};
use crate::{format, ui, wearables};
use leptos::prelude::*;
use tactus_analysis::check::Countdown;

/// A recording younger than this was probably started by connecting the patient's device on the first screen.
const JUST_CONNECTED_S: f64 = 300.0;

pub(super) fn length_choice() -> AnyView {
    let set = |length_s| {
        visit::length_s().set(length_s);
        if matches!(phase().get_untracked(), Phase::Measuring(_)) {
            visit::measure();
        }
    };
    let lengths = Countdown::LENGTHS_S.map(|length_s| (length_s, format!("{length_s} s")));
    ui::choice("Length", lengths, ui::bind(|| visit::length_s().get(), set))
}

pub(super) fn unconnected() -> AnyView {
    let starting = |connect: fn()| {
        move || {
            sound::unlock();
            visit::measure();
            connect();
        }
    };
    let for_patient = |is_patient| visit::begin(if is_patient { visit::new_patient() } else { Wearer::default() });
    let who = ui::bind(|| wearer().read().person.is_some(), for_patient);
    let connecting = || {
        let feeds = visit::devices_of(&wearer().get()).into_iter();
        feeds.map(|feed| ui::muted(format!("{}: {}", feed.name.get(), feed.link.get().text()))).collect_view()
    };
    let parts = vec![
        view! { <h2>"Heart rate, rhythm and a strip to print"</h2> }.into_any(),
        ui::muted("Put the sensor on, and connect it. The countdown starts by itself."),
        ui::live(|| person::known_name(wearer().get().person)),
        ui::group(
            "row fields",
            vec![ui::choice("For", [(true, "A patient"), (false, "Myself")], who), length_choice()],
        ),
        ui::button("primary large", "Connect", starting(wearables::connect)),
        ui::live(connecting),
        wearables::advice(),
        ui::group(
            "row check-actions",
            vec![ui::button("", "Try the demo", starting(wearables::start_demo)), ui::link("#/people", "People")],
        ),
    ];
    ui::group("card check-start", parts)
}

/// A device is connected, and has been recording as the owner's.
pub(super) fn whose(owners: Session) -> AnyView {
    let is_patients = RwSignal::new(owners.elapsed_s.get() < JUST_CONNECTED_S);
    let check_patient = move || {
        if is_patients.get_untracked() {
            owners.discard();
        }
        let next = Some(wearer().get_untracked()).filter(|next| next.person.is_some());
        let next = next.unwrap_or_else(visit::new_patient);
        wearer().set(next.clone());
        owners.feeds.get_untracked().into_iter().for_each(|feed| feed.move_to(next.clone()));
        visit::measure();
    };
    let so_far =
        move || format!("A device has been recording as yours for {}.", format::duration(owners.elapsed_s.get()));
    ui::group(
        "card check-start",
        vec![
            view! { <h2>"Who is wearing it?"</h2><p>{so_far}</p> }.into_any(),
            ui::live(|| person::known_name(wearer().get().person)),
            length_choice(),
            ui::button("primary large", "Check a patient", check_patient),
            ui::toggle("For a patient, drop that recording from my history", is_patients.into()),
            ui::button("", "Check myself", || visit::begin(Wearer::default())),
        ],
    )
}

/// On the owner's screens, says why a connected device is adding nothing to their history.
pub(super) fn reminder() -> AnyView {
    let is_shown = Memo::new(|_| {
        let is_owners_screen = matches!(route().read().section(), "live" | "sleep" | "activity" | "devices");
        let wearer = wearer().get();
        is_owners_screen && wearer.person.is_some() && !board::has(&wearer) && visit::current_session().is_some()
    });
    let take_back = || {
        visit::move_devices(&wearer().get_untracked(), &Wearer::default());
        visit::enter(Phase::Idle);
    };
    let text = "The device is on a patient, so nothing goes into your own history.";
    let notice = move || {
        let actions =
            ui::row(vec![ui::link("#/check", "Back to Check"), ui::button("", "I am wearing it now", take_back)]);
        ui::notice("info", view! { <p>{text}</p>{actions} })
    };
    ui::live(move || is_shown.get().then(notice))
}
