//! The Check screen: the countdown and its coaching.

use super::connecting::{length_choice, unconnected, whose};
use super::visit::{self, Phase, phase, wearer};
use super::{monitor, person, result_link};
use crate::session::{self, Session};
use crate::{ui, wearables};
use leptos::prelude::*;
use tactus_analysis::check::{Stage, coaching};
use tactus_record::Reason;

pub(super) fn screen() -> AnyView {
    let session = Memo::new(|_| visit::current_session());
    // With nothing connected, the last patient has gone: whoever comes now is someone new.
    if session.get_untracked().is_none() && !matches!(phase().get_untracked(), Phase::Measuring(_) | Phase::Saving) {
        visit::begin(visit::new_patient());
    }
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
    let step = Memo::new(|_| match phase().get() {
        Phase::Measuring(_) => Phase::Measuring(Stage::Waiting),
        other => other,
    });
    let who = person::known_name(session.wearer().person);
    ui::group(
        "card",
        vec![
            ui::row(vec![who, session.is_demo().then(ui::demo_badge).into_any()]),
            ui::group(
                "check-now",
                vec![
                    ui::live(move || {
                        let step = step.get();
                        untrack(|| instructions(session, step))
                    }),
                    monitor::heart_rate(session),
                ],
            ),
            monitor::wave(session),
            ui::live(devices),
            wearables::advice(),
            ui::group(
                "row fields",
                vec![
                    length_choice(),
                    ui::button("", "Add a device", wearables::connect),
                    ui::button("", "Disconnect", move || {
                        session.stop();
                        visit::begin(visit::new_patient());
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
    let next_patient = || ui::button("primary", "Next patient", || visit::begin(visit::new_patient()));
    match step {
        Phase::Measuring(_) => countdown(session),
        Phase::Idle => said(
            "Ready",
            "Sit still, with the arms resting.".into(),
            vec![ui::button("primary large", "Start", visit::measure)],
        ),
        Phase::Changing => said(
            "Fit the sensor to the next patient",
            "The countdown starts once it has been taken off and put on again. If it is on them already, tap Start."
                .into(),
            vec![ui::button("primary large", "Start", visit::measure)],
        ),
        Phase::Saving => said("Recorded", "Working out the result…".into(), Vec::new()),
        Phase::Unsaved(capture, error) => said(
            "The check could not be saved",
            format!("{error} The check is kept while this page is open and the device is connected."),
            vec![
                ui::button("primary", "Try again", move || visit::save(capture.clone())),
                ui::link("#/storage", "Free space"),
            ],
        ),
        Phase::Done(id) => said(
            "This check is done",
            "The device is still connected.".into(),
            vec![
                next_patient(),
                ui::link(result_link(&id), "See the result"),
                ui::button("", "Check again", || visit::begin(wearer().get_untracked())),
            ],
        ),
    }
}

fn countdown(session: Session) -> AnyView {
    let left_s = Memo::new(|_| match phase().get() {
        Phase::Measuring(Stage::Counting { left_s }) => Some(left_s),
        _ => None,
    });
    let trouble = Memo::new(move |_| visit::quality(session).err());
    let advice = move || match trouble.get() {
        Some(reason) => {
            let signal = untrack(|| visit::source(session)).map(|source| source.signal);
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
    let force = move || can_force.get().then(|| ui::button("", "Record anyway", visit::force));
    let done = move || left_s.get().map_or(0.0, |left_s| 1.0 - f64::from(left_s) / f64::from(visit::length_s().get()));
    view! {
        <div class="countdown">
            <div class="dial" role="timer" aria-label="Seconds left" style=move || format!("--done: {:.3}turn", done())>
                <b>{move || left_s.get().map_or("–".into(), |left_s| left_s.to_string())}</b>
            </div>
            <div class="stack">
                <h2>{heading}</h2>
                <p role="status">{advice}</p>
                {ui::row(vec![ui::button("", "Cancel", || visit::enter(Phase::Idle)), ui::live(force)])}
            </div>
        </div>
    }
    .into_any()
}
