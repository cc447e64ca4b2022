//! The banners of alerts, which show on every route and in night mode.

use super::wearer;
use crate::browser::sound;
use crate::router::route;
use crate::services::activity::alerts::{is_urgent, raised};
use crate::services::session::{self, Session};
use crate::services::ward;
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::check::Alert;
use tactus_ward::Event;

/// Those that stand for one session, the ones about the person first.
pub(crate) fn of(session: Session) -> Memo<Vec<Alert>> {
    let id = session.id();
    ward::follow(move |ward| ward.standing().filter(|it| it.session == id).flat_map(|it| it.alerts.clone()).collect())
}

pub(crate) fn limits() -> AnyView {
    let ids = ward::follow(|ward| ward.standing().map(|standing| standing.session.clone()).collect::<Vec<_>>());
    let sessions = move || ids.read().iter().filter_map(session::with_id).collect::<Vec<_>>();
    view! { <For each=sessions key=|session| session.id() children=banner /> }.into_any()
}

fn banner(session: Session) -> AnyView {
    let (name, alerts) = (wearer::name(session.wearer()), of(session));
    let say = move |alert: &Alert| {
        let is_doubtful = matches!(alert, Alert::LowSpo2(_)) && session.has_uncalibrated_spo2();
        alert.text() + if is_doubtful { " (uncalibrated: it may be lower still)" } else { "" }
    };
    let text = move || {
        format!(
            "{}: {}.",
            wearer::demo_mark(session.is_demo(), &name.read()),
            alerts.read().iter().map(say).collect::<Vec<_>>().join(". ")
        )
    };
    let is_lost = move || alerts.read().iter().all(|alert| alert.is_lost_signal());
    view! {
        <div class="limit-banner" class:lost=is_lost role="alert">
            <p class="grow"><b>{move || name.get()}</b>{text}</p>
            <Show when=|| !sound::is_running().get()>{ui::button("", "Turn the sound on", sound::unlock)}</Show>
            {ui::button("", "Silence", move || silence(session))}
            <Show when=|| route().read().section() != "board">{ui::link("#/board", "Ward")}</Show>
        </div>
    }
    .into_any()
}

pub(super) fn silence(session: Session) {
    ward::send(Event::Silence(session.id()));
    ui::toast("Silenced for two minutes. A new alert will still sound.");
}

pub(crate) fn movement() -> AnyView {
    ui::live(|| {
        let (alert, text) = raised().get()?;
        let (kind, answer) = if is_urgent(alert) { ("error", "Stop the alert") } else { ("warning", "Dismiss") };
        let notice = ui::notice(kind, vec![ui::paragraph(text), ui::button("", answer, || raised().set(None))]);
        Some(ui::group("activity-alert", vec![notice]))
    })
}
