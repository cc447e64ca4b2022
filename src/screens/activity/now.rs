//! What the wearer is doing at this moment.

use super::tracking::{is_owners, with_session};
use super::{HOME, hint};
use crate::charts::{Axis, Figure, Ink, Layer, Ticks, chart, wave};
use crate::session::{self, Session};
use crate::{format, ui, wearables};
use leptos::prelude::*;
use tactus_analysis::motion::Kind;
use tactus_record::{Channel, ChannelId, Reading, Reason, Signal, Span};

const TRACE_S: f64 = 10.0;

pub(super) fn connect_first(text: &str) -> AnyView {
    let link = ui::link("#/live", "Connect a wearable");
    view! { <div class="row"><p class="grow muted">{text.to_owned()}</p>{link}</div> }.into_any()
}

fn motion_channels(session: Session) -> Vec<ChannelId> {
    let is_motion =
        |channel: &&Channel| matches!(channel.signal, Signal::Acceleration | Signal::Steps | Signal::Cadence);
    session.recording.read().channels.iter().filter(is_motion).map(|channel| channel.id).collect()
}

fn has_motion(session: Session) -> bool {
    !motion_channels(session).is_empty()
}

pub(super) fn card() -> AnyView {
    let shown = Memo::new(|_| {
        let session = session::owners().filter(|&session| has_motion(session))?;
        Some((session, session.recording.read().first_channel(Signal::Acceleration).cloned()))
    });
    let body = move || match shown.get() {
        None => connect_first("Live steps, cadence and posture need a wearable that measures motion."),
        Some((session, accelerometer)) => view! {
            {session.is_demo().then(|| demo_row(session))}
            {ui::live(move || figures(session))}
            {accelerometer.map(|channel| trace(session, channel))}
        }
        .into_any(),
    };
    ui::card("Now", ui::live(body))
}

/// The demo's wearer rests for minutes at a time, which shows nothing of this screen.
fn demo_row(session: Session) -> AnyView {
    let is_still = Memo::new(move |_| with_session(session, |tracked| tracked.newest.kind) == Some(Some(Kind::Still)));
    let walk = move || is_still.get().then(|| ui::button("", "Make the demo walk", wearables::make_demo_walk));
    ui::group("row activity-demo", vec![ui::demo_badge(), ui::live(walk)])
}

/// The Live screen's card, if the session has motion.
pub(crate) fn live_card(session: Session) -> AnyView {
    let is_shown = Memo::new(move |_| has_motion(session));
    ui::live(move || {
        let link = is_owners(session).then(|| hint(HOME, "Today's activity"));
        is_shown.get().then(|| ui::card("Activity", view! { {ui::live(move || figures(session))}{link} }))
    })
}

fn figures(session: Session) -> AnyView {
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

fn trace(session: Session, channel: Channel) -> AnyView {
    let figure = move || {
        let end_s = session.elapsed_s.get();
        // A wearable that sends in bursts is always behind; one that has stopped must scroll away.
        let newest_s = session.latest(channel.id).map_or(end_s, |(t_s, _)| t_s).max(end_s - channel.delivery_s - 2.0);
        let chunks = session.samples(channel.id, Span::new(newest_s - TRACE_S, newest_s));
        let [x, y, z] = [0, 1, 2].map(|axis| wave::points(&channel, &chunks, axis));
        let size = |((x, y), z): ((&[f64; 2], &[f64; 2]), &[f64; 2])| [x[0], x[1].hypot(y[1]).hypot(z[1]) / 1000.0];
        let points: Vec<_> = x.iter().zip(&y).zip(&z).map(size).collect();
        Figure {
            x: Axis::new([newest_s - TRACE_S, newest_s], Ticks::Elapsed, ""),
            y: Axis::fitting(points.iter().map(|point| point[1]), 1.0, "Acceleration, g"),
            layers: vec![Layer::Line(points, Ink::MOTION)],
        }
    };
    chart("Acceleration over the last ten seconds", 140, figure)
}
