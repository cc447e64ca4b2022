//! Before a check: connecting a device, and saying who is wearing it.

use crate::browser::sound;
use crate::panels::{connect, demo_choice, person};
use crate::router::route;
use crate::services::session::{self, Session};
use crate::services::{ward, wearables};
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::check::Countdown;
use tactus_ward::{Event, Ward, Wearer};

/// A recording younger than this was probably started by connecting the patient's device on the first screen.
const JUST_CONNECTED_S: f64 = 300.0;

pub(super) fn length_choice() -> AnyView {
    let (chosen_s, set) = (ward::follow(Ward::length_s), |length_s| ward::send(Event::SetLength { length_s }));
    let lengths = Countdown::LENGTHS_S.map(|length_s| (length_s, format!("{length_s} s")));
    ui::choice("Length", lengths, ui::bind(move || chosen_s.get(), set))
}

/// Says who is to be checked, if that is someone with details.
pub(super) fn checked_name() -> AnyView {
    ui::keyed(ward::follow(|ward| ward.checked().person().cloned()), person::known_name)
}

fn start_with(connect: &dyn Fn(Wearer)) {
    sound::unlock();
    ward::send(Event::AwaitDevice);
    connect(ward::checked());
}

pub(super) fn unconnected() -> AnyView {
    let starting = |connect: fn(Wearer)| move || start_with(&connect);
    let (is_patient, holder) =
        (ward::follow(|ward| ward.checked().is_patient()), ward::follow(|ward| ward.holder().clone()));
    let for_patient = |is_patient| ward::begin(if is_patient { ward::new_patient() } else { Wearer::Owner });
    let who = ui::bind(move || is_patient.get(), for_patient);
    let connecting = move || {
        let feeds = session::feeds_of(&holder.get()).into_iter();
        feeds.map(|feed| ui::muted(format!("{}: {}", feed.name.get(), feed.link.get().text()))).collect_view()
    };
    let is_reading = ward::follow(|ward| !ward.checked().is_patient() && ward.length_s() >= ward::READING_S);
    let heading = move || match is_reading.get() {
        true => "Morning reading: sit still, and breathe as usual",
        false => "Heart rate, rhythm and a strip to print",
    };
    let demo = |patient| start_with(&|wearer| wearables::start_demo_patient(wearer, patient));
    let parts = vec![
        view! { <h2>{heading}</h2> }.into_any(),
        ui::muted("Put the sensor on, and connect it. The countdown starts by itself."),
        checked_name(),
        ui::group(
            "row fields",
            vec![ui::choice("For", [(true, "A patient"), (false, "Myself")], who), length_choice()],
        ),
        ui::button("primary large", "Connect", starting(wearables::connect)),
        connect::guide_link(),
        ui::live(connecting),
        connect::advice(),
        ui::group(
            "row check-actions",
            vec![connect::camera_button(starting(wearables::camera::connect)), ui::link("#/people", "People")],
        ),
        demo_choice::patient("Try the demo", demo),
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
        let patient = Some(ward::checked()).filter(Wearer::is_patient).unwrap_or_else(ward::new_patient);
        let devices = owners.feeds.read_untracked().iter().map(|feed| feed.key).collect();
        sound::unlock();
        ward::send(Event::CheckWith { devices, patient });
    };
    let so_far =
        move || format!("A device has been recording as yours for {}.", format::duration(owners.elapsed_s.get()));
    ui::group(
        "card check-start",
        vec![
            view! { <h2>"Who is wearing it?"</h2><p>{so_far}</p> }.into_any(),
            checked_name(),
            length_choice(),
            ui::button("primary large", "Check a patient", check_patient),
            ui::toggle("For a patient, drop that recording from my history", is_patients.into()),
            ui::button("", "Check myself", || ward::begin(Wearer::Owner)),
        ],
    )
}

/// On the owner's screens, says why a connected device is adding nothing to their history.
pub(super) fn reminder() -> AnyView {
    let borrower = ward::follow(|ward| ward.borrower().cloned());
    let is_shown = Memo::new(move |_| {
        let is_owners_screen =
            matches!(route().read().section(), "live" | "today" | "breathe" | "sleep" | "activity" | "devices");
        is_owners_screen && borrower.get().is_some_and(|borrower| session::of(&borrower).is_some())
    });
    let take_back = || ward::send(Event::TakeBack);
    let text = "The device is on a patient, so nothing goes into your own history.";
    let notice = move || {
        let actions =
            ui::row(vec![ui::link("#/check", "Back to Check"), ui::button("", "I am wearing it now", take_back)]);
        ui::notice("info", view! { <p>{text}</p>{actions} })
    };
    ui::live(move || is_shown.get().then(notice))
}
