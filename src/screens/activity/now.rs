//! The card for what the owner is doing at this moment.

use crate::charts::{Axis, Figure, Ink, Layer, Ticks, chart, wave};
use crate::panels::activity::now::{figures, has_motion};
use crate::services::activity::with_session;
use crate::services::session::{self, Session};
use crate::services::wearables;
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::motion::Kind;
use tactus_record::{Channel, Signal, Span};

const TRACE_S: f64 = 10.0;

pub(super) fn connect_first(text: &str) -> AnyView {
    let link = ui::link("#/live", "Connect a wearable");
    view! { <div class="row"><p class="grow muted">{text.to_owned()}</p>{link}</div> }.into_any()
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
