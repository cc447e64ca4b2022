//! A result's person, and known people who match what is typed.

use crate::panels::{person, picker};
use crate::router::person_link;
use crate::services::lock;
use crate::services::people::{self, Listed};
use crate::ui;
use leptos::prelude::*;
use tactus_record::Recording;
use tactus_record::report::Person;

const MOST_SUGGESTED: usize = 3;

/// While the app is locked it names nobody else.
pub(super) fn card(recording: &Recording, person: RwSignal<Person>, moved: Trigger) -> AnyView {
    let stored = StoredValue::new(recording.clone());
    let Some(own) = recording.person.clone() else {
        let mover = move || (!lock::is_closed()).then(|| ui::row(vec![picker::mover(&stored.read_value(), moved)]));
        return ui::card("Person", vec![ui::muted("This check is in your own history."), ui::live(mover)]);
    };
    let everyone = people::everyone();
    let alike = Memo::new(move |_| {
        let own = stored.read_value().person.clone();
        let is_new = everyone.read().iter().any(|listed| Some(&listed.id) == own.as_ref() && listed.recordings == 1);
        let is_alike = |listed: &Listed| {
            is_new && Some(&listed.id) != own.as_ref() && people::is_same(&person.read(), &listed.person)
        };
        everyone.get().into_iter().filter(is_alike).take(MOST_SUGGESTED).collect::<Vec<_>>()
    });
    let suggest = move |listed: Listed| {
        ui::button("", format!("This is {}", listed.line()), move || {
            picker::move_recording(stored.read_value().id.clone(), Some(listed.id.clone()), moved)
        })
    };
    let earlier = person_link(&own);
    let actions = move || {
        (!lock::is_closed()).then(|| {
            let suggestions = ui::live(move || ui::group("stack pick", alike.get().into_iter().map(suggest).collect()));
            vec![
                suggestions,
                ui::row(vec![ui::link(earlier.clone(), "Earlier checks"), picker::mover(&stored.read_value(), moved)]),
            ]
        })
    };
    ui::card("Person (optional)", vec![person::fields(own, person), ui::live(actions)])
}
