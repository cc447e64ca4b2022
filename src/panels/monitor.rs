//! A connected person's figures and wave, for the countdown and the ward.

use super::naming::{source_name, spo2_label};
use super::sweep::{View, sweep};
use crate::charts::Ink;
use crate::services::session::Session;
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::check::strip_channel;
use tactus_analysis::pipeline::Measure;

fn figure(session: Session, label: &str, measure: Measure, unit: &str, ink: Ink) -> AnyView {
    let value = session.current(measure).map(|value| format!("{value:.0}"));
    ui::stat(label, value, unit, &source_name(&session.recording.read(), measure.channel), ink)
}

pub(crate) fn heart_rate(session: Session) -> AnyView {
    ui::live(move || figure(session, "Heart rate", session.vitals.get().heart_bpm, "bpm", Ink::HEART))
}

/// Nothing, unless a device measures it.
pub(crate) fn spo2(session: Session) -> AnyView {
    ui::live(move || {
        let label = spo2_label(session.has_uncalibrated_spo2());
        let measure = session.vitals.get().spo2_percent;
        measure.channel.map(|_| figure(session, label, measure, "%", Ink::OXYGEN))
    })
}

/// Nothing, unless a device sends a wave.
pub(crate) fn wave(session: Session) -> AnyView {
    let wave = Memo::new(move |_| {
        let channel = session.source().map(|source| source.channel);
        strip_channel(&session.recording.read(), channel).filter(|channel| channel.signal.is_wave()).cloned()
    });
    ui::live(move || wave.get().map(|channel| untrack(|| sweep(session, channel, RwSignal::new(View::default())))))
}
