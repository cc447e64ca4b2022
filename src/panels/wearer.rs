//! Saying who is wearing a device, and choosing who will.

use crate::services::{people, session, ward};
use crate::ui;
use leptos::prelude::*;
use tactus_ward::Wearer;

/// A patient's name or identifier, if either has been given.
fn given_name(wearer: &Wearer) -> Memo<Option<String>> {
    let person = people::details(wearer.person().cloned());
    Memo::new(move |_| person.with(|it| (!it.name.is_empty() || !it.identifier.is_empty()).then(|| it.title().into())))
}

/// For a heading or a list. An unnamed patient is known by their first device.
pub(crate) fn name(wearer: Wearer) -> Memo<String> {
    let given = given_name(&wearer);
    Memo::new(move |_| match (given.get(), &wearer) {
        (Some(name), _) => name,
        (None, Wearer::Owner) => "Myself".into(),
        (None, _) => session::feeds_of(&wearer)
            .first()
            .map_or("New patient".into(), |feed| format!("Patient on {}", feed.name.get())),
    })
}

/// Marks a simulated session after its wearer's name, unless the name does.
pub(crate) fn demo_mark(is_demo: bool, name: &str) -> &'static str {
    if is_demo && !name.contains("(demo)") { " (demo)" } else { "" }
}

/// Goes beside any device. A replay is on nobody.
pub(crate) fn worn_by(wearer: Wearer) -> AnyView {
    let (given, unnamed) = (given_name(&wearer), if wearer.is_patient() { "a patient" } else { "you" });
    let name = move || given.get().unwrap_or_else(|| unnamed.into());
    (!wearer.is_playback()).then(|| view! { <p class="worn-by">"Worn by "<b>{name}</b></p> }).into_any()
}

/// Goes beside a Connect button, which puts its device on the memo's wearer: the owner, unless a patient is chosen.
pub(crate) fn choice() -> (AnyView, Memo<Wearer>) {
    let (patients, picked) = (ward::follow(|ward| ward.patients()), RwSignal::new(Wearer::Owner));
    let chosen =
        Memo::new(move |_| Some(picked.get()).filter(|it| patients.read().contains(it)).unwrap_or(Wearer::Owner));
    let field = ui::keyed(patients, move |patients| {
        if patients.is_empty() {
            return ui::muted("It will be recorded as yours. For a patient, connect from Check or Ward.");
        }
        let named: Vec<_> = [Wearer::Owner].into_iter().chain(patients).map(|it| (it.clone(), name(it))).collect();
        ui::live(move || {
            let options = named.iter().map(|(wearer, name)| (wearer.clone(), name.get()));
            ui::select("Who will wear it", options, ui::bind(move || chosen.get(), move |wearer| picked.set(wearer)))
        })
    });
    (field, chosen)
}
