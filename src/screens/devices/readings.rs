//! What a link is giving just now, as figures and as small charts.

use crate::browser::clock;
use crate::charts::{self, Axis, Figure, Ink, Layer, Ticks};
use crate::panels::naming::reading_text;
use crate::services::wearables::Running;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_record::{Channel, Reading, Reason, Signal};

/// A reading older than this says how old it is.
const FRESH_S: f64 = 10.0;
const CHART_S: f64 = 5.0;

fn describe(channel: &Channel, rate_hz: Option<f64>, latest: Reading<(f64, Vec<f64>)>) -> String {
    let (t_s, values) = match latest {
        Ok(latest) => latest,
        Err(reason) => return reason.text().into(),
    };
    let figure = match (rate_hz, reading_text(channel.signal, &values)) {
        (Some(rate_hz), _) => format!("{rate_hz:.1} Hz"),
        (None, Ok(text)) => format!("{text} {}", channel.unit),
        (None, Err(reason)) => reason.text().into(),
    };
    let age_s = clock::now().s - t_s;
    if age_s > FRESH_S + channel.delivery_s { format!("{figure}, {} ago", format::duration(age_s)) } else { figure }
}

/// Each wave's measured rate, each other channel's newest reading, and what the device says of itself.
pub(super) fn list(running: Running) -> AnyView {
    ui::live(move || {
        running.read(|link, trails| {
            let row = |(channel, rate_hz): (&'_ Channel, _)| {
                let latest = trails.of(channel.id).map_or(Err(Reason::Settling), |trail| trail.latest(channel));
                (channel.label.clone(), describe(channel, rate_hz, latest))
            };
            let rows: Vec<_> =
                link.channels().filter(|(channel, _)| channel.signal != Signal::Battery).map(row).collect();
            let rows = rows.iter().map(|(label, value)| (label.as_str(), value.clone()));
            ui::facts(rows.chain(link.facts().iter().cloned()).collect())
        })
    })
}

/// The last few seconds of each wave.
pub(super) fn charts(running: Running) -> AnyView {
    let waves = Memo::new(move |_| {
        running.read(|link, _| {
            link.channels().map(|(channel, _)| channel.clone()).filter(|it| it.signal.is_wave()).collect::<Vec<_>>()
        })
    });
    let chart = move |channel: Channel| {
        let title = if channel.is_calibrated() {
            format!("{}, {}", channel.label, channel.unit)
        } else {
            channel.label.clone()
        };
        view! { <h3>{title.clone()}</h3>{charts::chart(title, 130, move || figure(running, &channel))} }
    };
    ui::live(move || waves.get().into_iter().map(chart).collect_view())
}

fn figure(running: Running, channel: &Channel) -> Figure {
    let chunks: Vec<_> =
        running.read(|_, trails| trails.of(channel.id).iter().flat_map(|trail| trail.chunks.clone()).collect());
    let end_s = chunks.last().and_then(|chunk| chunk.span()).map_or(0.0, |span| span.end_s);
    let line = |column: usize| {
        let points =
            charts::wave::points(channel, &chunks, column).into_iter().map(|[t_s, value]| [t_s - end_s, value]);
        points.filter(|point| point[0] >= -CHART_S).collect::<Vec<_>>()
    };
    let lines: Vec<_> = (0..channel.signal.width()).map(line).collect();
    let y = Axis::fitting(lines.iter().flatten().map(|point| point[1]), 0.01, "");
    let ink = Ink::of(channel.signal);
    let layers = lines.into_iter().zip([1.0, 0.65, 0.35]).map(|(line, opacity)| Layer::Line(line, ink.faded(opacity)));
    Figure { x: Axis::new([-CHART_S, 0.0], Ticks::Numbers, "s"), y, layers: layers.collect() }
}
