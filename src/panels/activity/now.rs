//! What the wearer is doing at this moment.

use super::{HOME, hint};
use crate::charts::Ink;
use crate::services::activity::{is_owners, with_session};
use crate::services::session::Session;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_record::{Channel, ChannelId, Reading, Reason, Signal};

fn motion_channels(session: Session) -> Vec<ChannelId> {
    let is_motion =
        |channel: &&Channel| matches!(channel.signal, Signal::Acceleration | Signal::Steps | Signal::Cadence);
    session.recording.read().channels.iter().filter(is_motion).map(|channel| channel.id).collect()
}

pub(crate) fn has_motion(session: Session) -> bool {
    !motion_channels(session).is_empty()
}

/// The Live screen's card, if the session has motion.
pub(crate) fn live_card(session: Session) -> AnyView {
    let is_shown = Memo::new(move |_| has_motion(session));
    ui::live(move || {
        let link = is_owners(session).then(|| hint(HOME, "Today's activity"));
        is_shown.get().then(|| ui::card("Activity", view! { {ui::live(move || figures(session))}{link} }))
    })
}

pub(crate) fn figures(session: Session) -> AnyView {
    let Some((now, steps)) = with_session(session, |tracked| (tracked.newest.clone(), tracked.log.steps())) else {
        return ui::muted("Waiting for the first motion data.");
    };
    // There is a sensor, so having none to ask means that its data has stopped.
    let why = match now.cadence_per_min.err() {
        Some(Reason::NoSensor) if now.steps.is_none() => Reason::NoData,
        why => why.unwrap_or(Reason::NoSensor),
    };
    let is_lost = motion_channels(session).into_iter().all(|channel| session.is_lost(channel));
    let current = |text: Reading<String>| if is_lost { Err(Reason::LinkLost) } else { text };
    let doing = current(now.kind.map(|kind| kind.name().into()).ok_or(why));
    let cadence = current(now.cadence_per_min.map(|per_min| format!("{per_min:.0}")).map_err(|_| why));
    let posture = now.posture.map(|posture| posture.name().into());
    // Only the owner can calibrate.
    let has_posture = posture.is_ok() || posture != Err(Reason::NoSensor) && is_owners(session);
    view! {
        <div class="stats activity-now">
            {ui::stat("Doing", doing, "", "", Ink::MOTION)}
            {has_posture.then(|| ui::stat("Posture", current(posture), "", "", Ink::MOTION))}
            {ui::stat("Cadence", cadence, "/min", "", Ink::MOTION)}
            {ui::stat("Steps so far", steps.map(|steps| format::count(steps.into())).ok_or(why), "", "", Ink::MOTION)}
        </div>
    }
    .into_any()
}
