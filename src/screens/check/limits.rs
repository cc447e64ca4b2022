//! Live limits: watching them, and their banners and sounds on every route.

use super::{monitor, person};
use crate::browser::{clock, sound};
use crate::router::route;
use crate::session::{self, Session, Wearer};
use crate::state::stored;
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::check::{Alert, Limits, Watch};
use tactus_record::{HostTime, Origin, PersonId};

const SILENCE_S: f64 = 120.0;
/// Quick and high for the person, slow and falling for the equipment, so that they are told apart unseen.
pub(super) const LIMIT_TONE: &[(f32, f64)] = &[(988.0, 0.15), (0.0, 0.06), (988.0, 0.15), (0.0, 0.06), (988.0, 0.15)];
pub(super) const LOST_TONE: &[(f32, f64)] = &[(440.0, 0.4), (330.0, 0.6)];
const LIMIT_EVERY_S: f64 = 3.0;
const LOST_EVERY_S: f64 = 8.0;

struct Watched {
    session: Session,
    watch: Watch,
    /// What was standing when Silence was tapped, and when. A new alert sounds at once.
    silenced: Option<(Vec<Alert>, HostTime)>,
    sounded: Option<HostTime>,
}

global!(fn owners() -> RwSignal<Option<Limits>> = stored("limits"));
global!(
    /// A patient's limits last only as long as the page.
    fn patients() -> RwSignal<Vec<(PersonId, Limits)>> = RwSignal::default()
);
global!(fn watched() -> StoredValue<Vec<Watched>> = StoredValue::default());
global!(fn standing() -> RwSignal<Vec<(Session, Vec<Alert>)>> = RwSignal::default());

/// Absent when the wearer is not watched.
pub(super) fn of(wearer: &Wearer) -> Option<Limits> {
    match &wearer.person {
        None => owners().get(),
        Some(id) => patients().read().iter().find(|(known, _)| known == id).map(|(_, limits)| *limits),
    }
}

pub(super) fn set(wearer: &Wearer, limits: Option<Limits>) {
    let Some(id) = &wearer.person else { return owners().set(limits) };
    patients().update(|patients| {
        patients.retain(|(known, _)| known != id);
        patients.extend(limits.map(|limits| (id.clone(), limits)));
    });
}

pub(super) fn alerts(session: Session) -> Vec<Alert> {
    standing().read().iter().find(|(known, _)| *known == session).map(|(_, alerts)| alerts.clone()).unwrap_or_default()
}

/// Whether two alerts are about the same thing, whatever the limit or reason.
fn is_alike(a: &Alert, b: &Alert) -> bool {
    std::mem::discriminant(a) == std::mem::discriminant(b)
}

pub(super) fn tick() {
    let (mut before, mut now_standing, now) = (std::mem::take(&mut *watched().write_value()), Vec::new(), clock::now());
    for session in session::sessions().get().into_iter().filter(|session| session.origin() != Origin::File) {
        let Some(limits) = of(&session.wearer()) else { continue };
        let known = before.iter().position(|known| known.session == session).map(|place| before.swap_remove(place));
        let mut state = known.unwrap_or(Watched { session, watch: Watch::default(), silenced: None, sounded: None });
        let vitals = session.vitals.get();
        let alerts =
            state.watch.second(limits, session.current(vitals.heart_bpm), session.current(vitals.spo2_percent));
        state.silenced.take_if(|(silenced, since)| {
            silenced.retain(|old| alerts.iter().any(|alert| is_alike(old, alert)));
            now.since_s(*since) > SILENCE_S
        });
        let is_silenced =
            |alert| state.silenced.iter().flat_map(|(silenced, _)| silenced).any(|old| is_alike(old, alert));
        if let Some(alert) = alerts.iter().find(|alert| !is_silenced(alert)) {
            let (tone, every_s) =
                if alert.is_lost_signal() { (LOST_TONE, LOST_EVERY_S) } else { (LIMIT_TONE, LIMIT_EVERY_S) };
            if state.sounded.is_none_or(|last| now.since_s(last) >= every_s) {
                state.sounded = Some(now);
                sound::play(tone);
            }
        }
        now_standing.extend((!alerts.is_empty()).then_some((session, alerts)));
        watched().write_value().push(state);
    }
    if standing().with(|shown| *shown != now_standing) {
        standing().set(now_standing);
    }
}

fn silence(session: Session) {
    let silenced = Some((untrack(|| alerts(session)), clock::now()));
    if let Some(state) = watched().write_value().iter_mut().find(|state| state.session == session) {
        state.silenced = silenced;
    }
    ui::toast("Silenced for two minutes. A new alert will still sound.");
}

/// The wearer's name, or failing that the device's.
pub(super) fn name(session: Session) -> Memo<String> {
    let (is_owner, person) = (session.wearer().person.is_none(), person::details(session.wearer().person));
    Memo::new(move |_| {
        match Some(person.get()).filter(|person| !person.name.is_empty() || !person.identifier.is_empty()) {
            Some(person) => person.title().into(),
            None if is_owner => "Myself".into(),
            None => {
                format!("Patient on {}", session.feeds.read().first().map(|feed| feed.name.get()).unwrap_or_default())
            }
        }
    })
}

pub(crate) fn banners() -> AnyView {
    let banner = |(session, alerts): (Session, Vec<Alert>)| {
        let name = name(session);
        let is_uncalibrated = monitor::has_uncalibrated_spo2(session);
        let say = |alert: &Alert| {
            alert.text() + if is_uncalibrated && matches!(alert, Alert::LowSpo2(_)) { " (uncalibrated)" } else { "" }
        };
        let demo = if session.is_demo() { " (demo)" } else { "" };
        let text = format!("{demo}: {}.", alerts.iter().map(say).collect::<Vec<_>>().join(". "));
        let class =
            if alerts.iter().all(|alert| alert.is_lost_signal()) { "limit-banner lost" } else { "limit-banner" };
        let blocked = || (!sound::is_running().get()).then(|| ui::button("", "Turn the sound on", sound::unlock));
        let board = || (route().read().section() != "board").then(|| ui::link("#/board", "Board"));
        let actions = vec![ui::live(blocked), ui::button("", "Silence", move || silence(session)), ui::live(board)];
        view! { <div class=class role="alert"><p class="grow"><b>{move || name.get()}</b>{text}</p>{actions}</div> }
    };
    ui::live(move || {
        let standing = standing().get();
        untrack(|| standing.into_iter().map(banner).collect_view())
    })
}
