//! HRV, beat editing and comparing devices, on the recording page.

mod compare;
mod editing;
mod editor;
mod plots;
mod toolbar;
mod variability;

use super::Opened;
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::Beat;
use tactus_record::{Channel, ChannelId, Span};

pub(crate) use toolbar::beat_tools;

/// The HRV and comparison cards.
pub(super) fn cards(opened: Opened) -> AnyView {
    let has_beats = has_beats(opened);
    let sources = Memo::new(move |_| {
        let findings = opened.findings.get();
        let rates = findings.iter().flat_map(|found| &found.source_rates);
        let shown = rates.filter(|rate| rate.bpm.0.iter().any(Result::is_ok));
        let recording = opened.recording.read();
        one_for_each_sensor(shown.filter_map(|rate| recording.channel(rate.channel)).collect())
    });
    view! {
        {ui::live(move || has_beats.get().then(|| untrack(|| variability::card(opened))))}
        {ui::live(move || Some(sources.get()).filter(|sources| sources.len() > 1).map(|sources| untrack(|| compare::card(opened, sources))))}
    }
    .into_any()
}

/// A device's own rate and intervals come from the same sensor as its wave, and as each other.
fn one_for_each_sensor(mut sources: Vec<&Channel>) -> Vec<ChannelId> {
    sources.sort_by_key(|channel| (channel.device.0, !channel.signal.is_wave(), channel.signal));
    let is_same_sensor = |later: &Channel, kept: &Channel| {
        later.device == kept.device
            && (!later.signal.is_wave() || later.signal.is_electrical() == kept.signal.is_electrical())
    };
    sources.dedup_by(|later, kept| is_same_sensor(later, kept));
    sources.into_iter().map(|channel| channel.id).collect()
}

fn has_beats(opened: Opened) -> Memo<bool> {
    Memo::new(move |_| opened.findings.read().as_ref().is_some_and(|found| found.beat_channel.is_some()))
}

fn beats_in(beats: &[Beat], span: Span) -> &[Beat] {
    let later = &beats[beats.partition_point(|beat| beat.t_s < span.start_s)..];
    &later[..later.partition_point(|beat| beat.t_s <= span.end_s)]
}

/// A control that chooses between the whole recording and what the trace shows, and the stretch that it chooses.
fn stretch(opened: Opened) -> (AnyView, Memo<Span>) {
    let is_visible_only = RwSignal::new(false);
    let span =
        Memo::new(move |_| if is_visible_only.get() { opened.zoom.window.get() } else { opened.zoom.whole.get() });
    (ui::choice("Stretch", [(false, "Whole recording"), (true, "Part on screen")], is_visible_only.into()), span)
}

#[test]
fn a_strap_is_not_compared_with_itself() {
    use tactus_record::DeviceId;
    use tactus_record::Signal::{BeatInterval, Ecg, HeartRate, Ppg};
    let kept = |channels: &[(u16, tactus_record::Signal)]| {
        let channels: Vec<_> =
            (0..).zip(channels).map(|(id, it)| Channel::new(ChannelId(id), DeviceId(it.0), it.1)).collect();
        one_for_each_sensor(channels.iter().collect()).iter().map(|id| id.0).collect::<Vec<_>>()
    };
    assert_eq!(kept(&[(0, HeartRate), (0, BeatInterval), (0, Ecg)]), [2]);
    assert_eq!(kept(&[(0, HeartRate), (0, BeatInterval), (1, HeartRate)]).len(), 2);
    assert_eq!(kept(&[(0, Ecg), (0, Ppg), (0, HeartRate)]), [0, 1]);
}
