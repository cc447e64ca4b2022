//! A session's numbers, each with its source or the reason for having none.

use crate::charts::{Axis, Figure, Ink, Layer, chart};
use crate::panels::current::{gathered, rmssd, rounded};
use crate::panels::naming::{reading_text, source_name, spo2_label};
use crate::services::session::Session;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::pipeline::Measure;
use tactus_record::{Channel, Reason, Recording, Signal, Span};

/// A skin temperature older than this is not shown. A spot measurement stays, with its time.
const SKIN_TEMPERATURE_S: f64 = 60.0;

pub(super) fn heart_rate(session: Session) -> AnyView {
    let shown = Memo::new(move |_| {
        let measure = session.vitals.read().heart_bpm;
        (rounded(session, measure), source_name(&session.recording.read(), measure.channel))
    });
    let quality =
        move || {
            let channel = session.vitals.read().heart_bpm.channel;
            let quality =
                session.sources.read().iter().find(|source| Some(source.channel) == channel).map(|source| {
                    source.second.quality.map_err(|reason| advice(reason, source.signal.is_electrical()))
                });
            let quality =
                quality.filter(|_| shown.read().0 != Err(Reason::LinkLost) && session.vitals.read().warning.is_none());
            quality.map(|quality| format!("Signal: {}", quality.err().unwrap_or("good".into())))
        };
    view! {
        <section class="card heart-rate">
            {ui::live(move || shown.with(|(value, source)| ui::stat("Heart rate", value.clone(), "bpm", source, Ink::HEART)))}
            <p class="muted">{quality}</p>
        </section>
    }
    .into_any()
}

fn advice(reason: Reason, is_electrical: bool) -> String {
    let remedy = match reason {
        Reason::WeakSignal if is_electrical => ". If the person is well, moisten or tighten the sensor.",
        Reason::NoContact if is_electrical => ". Moisten or tighten the sensor.",
        Reason::NoContact | Reason::WeakSignal => ". Cover the whole sensor with warm, bare skin.",
        Reason::Noise | Reason::Motion => ". Keep still for a moment.",
        Reason::Clipping => ". Check the contact, or lower the gain.",
        _ => "",
    };
    format!("{}{remedy}", reason.text().to_lowercase())
}

pub(super) fn others(session: Session) -> AnyView {
    let stats = move || {
        let (vitals, recording) = (session.vitals.get(), session.recording.read());
        let source = |measure: Measure| source_name(&recording, measure.channel);
        let mut stats = Vec::new();
        if vitals.breaths_per_min.channel.is_some() {
            stats.push(ui::stat(
                "Breathing",
                gathered(session, vitals.breaths_per_min),
                "/min",
                "Estimated",
                Ink::OXYGEN,
            ));
        }
        stats.extend(rmssd(session));
        if let Some(channel) = vitals.spo2_percent.channel {
            let label = spo2_label(!recording.gives_calibrated_spo2(channel));
            stats.push(ui::stat(
                label,
                rounded(session, vitals.spo2_percent),
                "%",
                &source(vitals.spo2_percent),
                Ink::OXYGEN,
            ));
        }
        stats.extend(recording.channels.iter().filter_map(|channel| spot(session, &recording, channel)));
        (!stats.is_empty()).then(|| view! { <section class="card stats" aria-label="Other figures">{stats}</section> })
    };
    ui::live(stats)
}

/// The newest reading of a channel that needs no analysis.
fn spot(session: Session, recording: &Recording, channel: &Channel) -> Option<AnyView> {
    let lasts_s = match channel.signal {
        Signal::BodyTemperature | Signal::BloodPressure => f64::INFINITY,
        Signal::SkinTemperature => SKIN_TEMPERATURE_S,
        Signal::Speed | Signal::Cadence => 5.0,
        _ => return None,
    };
    let latest = session.latest(channel.id);
    let gap = recording.gaps.iter().rfind(|gap| gap.channel == channel.id);
    let gap = gap
        .filter(|gap| latest.as_ref().is_none_or(|(t_s, _)| gap.span.end_s > *t_s) && gap.reason != Reason::LinkLost);
    let latest = latest.filter(|(t_s, _)| session.now_s() - t_s < lasts_s).ok_or(Reason::NoData);
    let latest = gap.map_or(latest, |gap| Err(gap.reason));
    let latest = if lasts_s.is_finite() && session.is_lost(channel.id) { Err(Reason::LinkLost) } else { latest };
    let taken = latest
        .as_ref()
        .ok()
        .filter(|_| lasts_s.is_infinite())
        .map(|(t_s, _)| format!("At {}", format::clock(recording.start.plus_s(*t_s))));
    let values = latest.map(|(_, raw)| raw.iter().map(|&raw| channel.value(raw)).collect::<Vec<_>>());
    let value = values.and_then(|values| reading_text(channel.signal, &values));
    Some(ui::stat(channel.signal.name(), value, &channel.unit, &taken.unwrap_or_default(), Ink::of(channel.signal)))
}

pub(super) fn trend(session: Session) -> AnyView {
    let figure = move || {
        let (now_s, points) = (session.elapsed_s.get(), session.trend());
        let window = Span::new(points.first().map_or(0.0, |point| point[0].floor()), now_s.max(60.0));
        Figure {
            x: Axis::timeline(&session.recording.read_untracked(), window),
            y: Axis::fitting(points.iter().map(|point| point[1]), 20.0, "bpm"),
            layers: vec![Layer::Line(points, Ink::HEART)],
        }
    };
    ui::card("Heart rate trend", chart("Heart rate over the last half hour", 160, figure))
}
