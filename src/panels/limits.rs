//! Setting a wearer's live limits.

use crate::browser::sound;
use crate::services::session::Session;
use crate::services::ward;
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::check::Limits;
use tactus_ward::{Sound, Wearer};

const NOTE: &str = "An empty limit is not watched. Alerts need this page open and the volume up, and are no \
    substitute for a patient monitor.";

/// Absent when the wearer is not watched.
pub(crate) fn of(wearer: Wearer) -> Memo<Option<Limits>> {
    ward::follow(move |ward| ward.limits_of(&wearer))
}

pub(crate) fn form(wearer: Wearer) -> AnyView {
    let (active, wearer) = (of(wearer.clone()), StoredValue::new(wearer));
    let switch = move |is_on: bool| {
        sound::unlock();
        ward::set_limits(wearer.get_value(), is_on.then(Limits::default));
    };
    let toggle = ui::toggle("Alert on limits and lost signal", ui::bind(move || active.get().is_some(), switch));
    ui::group("stack", vec![toggle, ui::live(move || active.get().map(|limits| fields(wearer.get_value(), limits)))])
}

/// Changes hold only once applied, so that half a number never sounds an alert.
fn fields(wearer: Wearer, limits: Limits) -> AnyView {
    let texts = [limits.low_bpm, limits.high_bpm, limits.low_spo2_percent]
        .map(|limit| RwSignal::new(limit.map(|n| n.to_string()).unwrap_or_default()));
    let problem = RwSignal::new(None);
    let apply = move || {
        // What is not a number must be refused, not taken as no limit.
        let read = |text: RwSignal<String>| Some(text.get_untracked()).filter(|text| !text.trim().is_empty());
        let [low_bpm, high_bpm, low_spo2_percent] =
            texts.map(|text| read(text).map(|text| text.trim().parse().unwrap_or(f32::NAN)));
        let limits = Limits { low_bpm, high_bpm, low_spo2_percent }.validate();
        problem.set(limits.err());
        if let Ok(limits) = limits {
            ward::set_limits(wearer.clone(), Some(limits));
            ui::toast("Limits applied.");
        }
    };
    let labels = ["Lowest rate (bpm)", "Highest rate (bpm)", "Lowest SpO2 (%)"];
    let inputs = labels.into_iter().zip(texts).map(|(label, text)| ui::text_field(label, "text", text.into()));
    let sounds = vec![
        ui::button("", "Hear a limit", || ward::play(Sound::LimitPassed)),
        ui::button("", "Hear a lost signal", || ward::play(Sound::SignalLost)),
        ui::button("", "Hear a warning", || ward::play(Sound::Warning)),
    ];
    let parts = vec![
        ui::group("limit-fields", inputs.collect()),
        ui::live(move || problem.get().map(|problem| ui::notice("error", problem))),
        ui::row([ui::submit("Apply")].into_iter().chain(sounds).collect()),
        ui::muted(NOTE),
    ];
    ui::form("stack", apply, parts)
}

pub(crate) fn summary(limits: Option<Limits>) -> String {
    let Some(limits) = limits else { return "Limits are off, and a warning makes no sound".into() };
    let part = |limit: Option<f32>, side: &str, unit: &str| limit.map(|limit| format!("{side} {limit}{unit}"));
    let parts = [
        part(limits.low_bpm, "under", " bpm"),
        part(limits.high_bpm, "over", " bpm"),
        part(limits.low_spo2_percent, "SpO2 under", "%"),
    ];
    format!("Alerts: {}", parts.into_iter().flatten().chain(["lost signal".into()]).collect::<Vec<_>>().join(", "))
}

/// For the Live screen.
pub(crate) fn card(session: Session) -> AnyView {
    let (wearer, limits) = (session.wearer(), of(session.wearer()));
    let summary = ui::live(move || ui::muted(summary(limits.get())));
    (!wearer.is_playback()).then(|| ui::card("Limits", ui::group("stack", vec![summary, form(wearer)]))).into_any()
}
