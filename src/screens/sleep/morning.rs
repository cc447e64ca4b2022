//! One night or nap.

use super::{breathing, report};
use crate::charts::Axis;
use crate::panels::nights::{correct, dateline, figures, hypnogram};
use crate::panels::screen_off;
use crate::services::alarm::rings;
use crate::services::library;
use crate::services::nights::{self, Night, Notes};
use crate::state::load;
use crate::ui::{self, Bar, bars};
use crate::{format, router};
use leptos::prelude::*;
use tactus_analysis::sleep::alarm::{Cause, Ring};
use tactus_analysis::sleep::{EPOCH_S, Period, Sleep, Stage};
use tactus_record::{Origin, Recording, RecordingId, Signal, Span};
use tactus_store::entries::{self, Entry, State};
use tactus_store::findings;

#[derive(Clone)]
struct Contents {
    entry: Entry,
    recording: Recording,
    sleep: Option<Sleep>,
    /// What HRV was measured from.
    beats_from: Option<Signal>,
    notes: Notes,
    /// The same person's nights up to this recording's.
    nights: Vec<Night>,
}

pub(super) fn screen(id: RecordingId, t_s: f64) -> AnyView {
    let contents = load(move || {
        library::track();
        let id = id.clone();
        async move {
            let (entry, found) = (entries::entry(&id).await?, findings::load_brief(&id).await?);
            let (sleep, beat_channel) = found.map_or((None, None), |found| (found.sleep, found.beat_channel));
            let recording = entries::recording(&id).await?;
            let beats_from = beat_channel.and_then(|id| recording.channel(id)).map(|channel| channel.signal);
            let (notes, nights) = (nights::notes(&id).await?, nights::up_to(&entry).await?);
            Ok(Contents { entry, recording, sleep, beats_from, notes, nights })
        }
    });
    let show = move |contents: Contents| {
        let Contents { entry, sleep, notes, .. } = &contents;
        let distance_s = |period: &Period| (period.span.start_s - t_s).max(t_s - period.span.end_s);
        let periods = sleep.iter().flat_map(|sleep| sleep.corrected_periods(&notes.corrections));
        match periods.min_by(|a, b| distance_s(a).total_cmp(&distance_s(b))).zip(sleep.as_ref()) {
            Some((period, sleep)) => night_view(&Night { entry: entry.clone(), period }, sleep, &contents),
            None if entry.state != State::Ready => ui::waiting("Analysing the night…"),
            None => ui::empty("This recording has no sleep in it.", recording_link(entry)),
        }
    };
    ui::sub_page("#/sleep", "Your sleep", ui::loaded(contents, show))
}

fn recording_link(entry: &Entry) -> AnyView {
    ui::link(router::recording_link(&entry.id), "Open the recording")
}

fn ring_of(night: &Night, notes: &Notes) -> Option<Ring> {
    let Night { entry, period } = night;
    let is_own = entry.origin == Origin::Wearable && entry.person.is_none();
    notes.demo_ring.or_else(|| rings::ending(entry.start, period.span).filter(|_| is_own))
}

/// Owns up when the chart beneath disagrees with the stage that the alarm went by.
fn revision(cause: Cause, rang_s: f64, stages: impl Iterator<Item = (f64, Option<Stage>)>) -> Option<&'static str> {
    let last_seen = stages.take_while(|(t_s, _)| t_s + EPOCH_S <= rang_s + 1.0).last();
    let is_early = matches!(cause, Cause::LightSleep | Cause::Waking);
    match last_seen.filter(|(t_s, _)| is_early && rang_s - t_s < 4.0 * EPOCH_S)?.1? {
        Stage::Rem => Some(" Judged with the whole night, that moment looks more like REM."),
        Stage::Deep => Some(" Judged with the whole night, that moment looks more like deep sleep."),
        _ => None,
    }
}

fn night_view(
    night: &Night,
    sleep: &Sleep,
    Contents { recording, beats_from, notes, nights, .. }: &Contents,
) -> AnyView {
    let Night { entry, period } = night;
    let epochs = sleep.epochs(period.span, &notes.corrections);
    let has_heart = epochs.iter().any(|epoch| epoch.heart_bpm.is_some());
    let of_sleep = figures::of_sleep(night, has_heart, *beats_from);
    let recent = nights::recent(nights, night);
    let has_stages = period.asleep_s > 0.0;
    let ring = ring_of(night, notes);
    let why = ring.map(|ring| rings::explain(ring, &|time| format::clock_in(entry, time.since_s(entry.start))));
    let stages = epochs.iter().map(|epoch| (epoch.t_s, epoch.stage));
    let hindsight = ring.and_then(|ring| revision(ring.cause, ring.at.since_s(entry.start), stages));
    let alarm_s = ring.map(|ring| ring.at.since_s(entry.start)).filter(|&t_s| t_s < period.span.end_s + 120.0);
    let time = Axis::timeline(recording, Span::new(period.span.start_s, period.span.end_s + 180.0));
    view! {
        {dateline(night)}
        {figures::caution(period).map(|caution| ui::notice("warning", caution))}
        {(period.doubtful && has_stages).then(|| correct::confirmation(night))}
        {why.map(|why| ui::notice("info", view! { <p><b>"Alarm. "</b>{why}{hindsight}</p> }))}
        {screen_off::pauses_in_night(entry, period.span, ring.map(|ring| ring.at))}
        <div class="card">
            <div class="stats sleep-figures">{figures::stats(&of_sleep)}</div>
            {figures::sum(period).map(ui::paragraph)}
        </div>
        {ui::card("Through the night", hypnogram::charts(&epochs, &time, alarm_s))}
        <div class="columns flow">
            {breathing::cards(night, &recent)}
            {has_stages.then(|| ui::card("Share of each stage", shares(period)))}
            {ui::card("How far to trust this", trust(has_heart, epochs.iter().any(|epoch| epoch.counts.is_some())))}
            {report::card(night, report::page(night, &of_sleep, &epochs, &recent))}
            {correct::card(night, !notes.corrections.is_empty())}
        </div>
        <div class="row">{recording_link(entry)}</div>
    }
    .into_any()
}

fn shares(period: &Period) -> AnyView {
    let minutes = period.minutes();
    let [deep, rem, light, unknown] = minutes.stages;
    let bar = |(stage, part): (Stage, u32)| Bar {
        name: stage.name().into(),
        time_s: 60.0 * f64::from(part),
        text: format!(
            "{:.0}% · {}",
            100.0 * f64::from(part) / f64::from(minutes.asleep + minutes.awake),
            figures::minutes_text(part)
        ),
        ink: hypnogram::ink(stage),
    };
    let parts = [(Stage::Wake, minutes.awake), rem, light, deep, unknown];
    bars("Stages", parts.into_iter().filter(|part| part.1 > 0).map(bar).collect())
}

fn trust(has_heart: bool, has_motion: bool) -> AnyView {
    let particular = match (has_heart, has_motion) {
        (true, true) => {
            "In healthy adults with a watch, time asleep was typically off by a quarter of an hour, and about a third of the stages differed from a sleep laboratory's."
        }
        (true, false) => {
            "With no movement sensor, lying awake is easily taken for sleep, and a restless heart in sleep for waking. Time asleep was typically off by a quarter of an hour in healthy adults, and by half to three quarters of an hour with sleep apnoea."
        }
        (false, _) => {
            "Movement alone cannot tell the depth of sleep, and takes lying still for sleep. Time asleep was typically off by half an hour."
        }
    };
    view! {
        <p>"These are estimates from the body, not from brain waves. "{particular}</p>
        <p class="muted">"The alarm goes by the stage as it seemed at the time, which the morning may revise. Trends over weeks mean more than one night. Tactus is not a medical device and cannot diagnose or rule out a sleep disorder."</p>
    }
    .into_any()
}

#[test]
fn only_an_early_ring_in_a_stage_since_revised_is_owned_up_to() {
    let stages = [(0.0, Some(Stage::Rem)), (30.0, Some(Stage::Light)), (60.0, Some(Stage::Deep))];
    let is_revised = |cause, rang_s| revision(cause, rang_s, stages.into_iter()).is_some();
    assert_eq!(
        [35.0, 65.0, 95.0, 600.0].map(|rang_s| is_revised(Cause::LightSleep, rang_s)),
        [true, false, true, false]
    );
    assert!(!is_revised(Cause::NoGoodMoment, 35.0));
}
