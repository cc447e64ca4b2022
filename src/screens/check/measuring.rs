//! The Check screen: the countdown and its coaching.

use super::connecting::{checked_name, length_choice, unconnected, whose};
use super::offers;
use crate::panels::{connect, monitor, warnings, wearer};
use crate::router::result_link;
use crate::services::session::{self, Session};
use crate::services::{ward, wearables};
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::check::{CountdownStage, coaching};
use tactus_record::Reason;
use tactus_ward::{Event, Phase, Ward};

pub(super) fn screen() -> AnyView {
    ward::send(Event::CheckOpened { stranger: ward::new_patient() });
    let holder = ward::follow(|ward| ward.holder().clone());
    let session = Memo::new(move |_| session::of(&holder.get()));
    let owners = Memo::new(|_| session::owners());
    let body = ui::live(move || {
        // Each of these is as good as a new screen. Left to keep its place, the focus would land on Disconnect.
        ui::focus::arrive();
        match session.get() {
            Some(session) => untrack(|| connected(session)),
            None => owners.get().map_or_else(|| untrack(unconnected), |owners| untrack(|| whose(owners))),
        }
    });
    ui::page("Check", body)
}

fn connected(session: Session) -> AnyView {
    // The heart rate already names a lone device.
    let devices = move || {
        let names: Vec<_> = session.feeds.read().iter().map(|feed| feed.name.get()).collect();
        (names.len() > 1).then(|| ui::muted(format!("Connected: {}", names.join(", "))))
    };
    // The countdown changes each second, and must not rebuild the buttons under a finger.
    let step = ward::follow(|ward| match ward.phase() {
        Phase::Measuring(_) => Phase::Measuring(CountdownStage::Waiting),
        other => other.clone(),
    });
    let is_changing = Memo::new(move |_| step.get() == Phase::Changing);
    let whose = ui::keyed(is_changing, move |is_changing| match is_changing {
        true => view! { <p class="worn-by">"Still counted as "<b>"the last patient's"</b></p> }.into_any(),
        false => wearer::worn_by(session.wearer()),
    });
    ui::group(
        "card",
        vec![
            ui::row(vec![checked_name(), whose, session.is_demo().then(ui::demo_badge).into_any()]),
            ui::group(
                "check-now",
                vec![ui::keyed(step, move |step| instructions(session, step)), monitor::heart_rate(session)],
            ),
            monitor::wave(session),
            offers::doubtful(),
            ui::live(devices),
            connect::advice(),
            ui::group(
                "row fields",
                vec![
                    length_choice(),
                    ui::button("", "Add a device", || wearables::connect(ward::checked())),
                    ui::button("", "Disconnect", move || {
                        session.stop();
                        ward::begin(ward::new_patient());
                    }),
                ],
            ),
        ],
    )
}

fn instructions(session: Session, step: Phase) -> AnyView {
    let said = |heading: &'static str, text: String, actions: Vec<AnyView>| {
        ui::group("stack", vec![view! { <h2>{heading}</h2> }.into_any(), ui::muted(text), ui::row(actions)])
    };
    let next_patient = || ui::button("primary", "Next patient", || ward::begin(ward::new_patient()));
    match step {
        Phase::Measuring(_) => countdown(session),
        Phase::Idle => said(
            "Ready",
            "Sit still, with the arms resting.".into(),
            vec![ui::button("primary large", "Start", || ward::send(Event::Start))],
        ),
        Phase::Changing => said(
            "Fit the sensor to the next patient",
            "The countdown starts once it has been taken off and put on again. If it is on them already, tap Start."
                .into(),
            vec![ui::button("primary large", "Start", || ward::send(Event::Start))],
        ),
        Phase::Saving => said("Recorded", "Working out the result…".into(), Vec::new()),
        Phase::Unsaved(error) => said(
            "The check could not be saved",
            format!("{error} The check is kept while this page is open and the device is connected."),
            vec![
                ui::button("primary", "Try again", || ward::send(Event::RetrySaving)),
                ui::link("#/storage", "Free space"),
            ],
        ),
        Phase::Done(id) => said(
            "This check is done",
            "The device is still connected.".into(),
            vec![
                next_patient(),
                ui::link(result_link(&id), "See the result"),
                ui::button("", "Check again", || ward::begin(ward::checked())),
            ],
        ),
    }
}

fn countdown(session: Session) -> AnyView {
    let length_s = ward::follow(Ward::length_s);
    let left_s = ward::follow(|ward| match *ward.phase() {
        Phase::Measuring(CountdownStage::Counting { left_s }) => Some(left_s),
        _ => None,
    });
    let trouble = Memo::new(move |_| session.quality().err());
    let warning = warnings::of(session);
    let advice = move || match trouble.get() {
        _ if warning.get().is_some() => "See to the person. The strip is kept, and is saved by itself.".into(),
        Some(reason) => {
            let signal = untrack(|| session.source()).map(|source| source.signal);
            format!("{}. {}", reason.text(), coaching(reason, signal))
        }
        None => "Good signal. Keep still, and do not talk.".into(),
    };
    let heading = move || match (left_s.get(), trouble.get()) {
        (Some(_), _) => "Recording",
        (None, None) => "Starting",
        (None, Some(_)) => "Waiting for a good signal",
    };
    let can_force = Memo::new(move |_| {
        left_s.get().is_none()
            && trouble.get().is_some_and(|reason| !matches!(reason, Reason::Settling | Reason::NoSensor))
    });
    let force = move || can_force.get().then(|| ui::button("", "Record anyway", || ward::send(Event::Force)));
    let done = move || left_s.get().map_or(0.0, |left_s| 1.0 - f64::from(left_s) / f64::from(length_s.get()));
    view! {
        <div class="countdown">
            <div class="dial" role="timer" aria-label="Seconds left" style=move || format!("--done: {:.3}turn", done())>
                <b>{move || left_s.get().map_or("–".into(), |left_s| left_s.to_string())}</b>
            </div>
            <div class="stack">
                <h2>{heading}</h2>
                <p role="status">{advice}</p>
                {ui::row(vec![ui::button("", "Cancel", || ward::send(Event::Cancel)), ui::live(force)])}
            </div>
        </div>
    }
    .into_any()
}
