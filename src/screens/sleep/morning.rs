//! One night or nap.

use super::nights::{self, Night, Notes};
use super::{correct, hypnogram, rings, week};
use crate::charts::{Axis, Ink};
use crate::screens::recording::Opened;
use crate::state::load;
use crate::ui::{Bar, bars};
use crate::{format, library, router, ui};
use leptos::prelude::*;
use tactus_analysis::sleep::alarm::{Cause, Ring};
use tactus_analysis::sleep::{EPOCH_S, Period, Sleep, Stage};
use tactus_record::{Origin, Reason, Recording, RecordingId, Signal, Span};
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
            Ok(Contents { entry, recording, sleep, beats_from, notes: nights::notes(&id).await? })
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

pub(super) fn dateline(night: &Night) -> AnyView {
    ui::row(vec![ui::muted(night.when()), (night.entry.origin == Origin::Demo).then(ui::demo_badge).into_any()])
}

pub(super) fn main_figures(period: &Period) -> Vec<AnyView> {
    let in_bed = format::duration(period.span.duration_s());
    let label = if period.doubtful { "Possibly asleep" } else { "Asleep" };
    let efficiency = period.efficiency().map(|share| format!("{:.0}", 100.0 * share)).ok_or(Reason::NoData);
    vec![
        ui::stat(label, Ok(format::hours(period.asleep_s)), "h", &format!("{in_bed} in bed"), Ink::SLEEP),
        ui::stat("Efficiency", efficiency, "%", "of time in bed", Ink::SLEEP),
    ]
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

fn night_view(night: &Night, sleep: &Sleep, Contents { recording, beats_from, notes, .. }: &Contents) -> AnyView {
    let Night { entry, period } = night;
    let epochs = sleep.epochs(period.span, &notes.corrections);
    let has_heart = epochs.iter().any(|epoch| epoch.heart_bpm.is_some());
    let whole = |value: Option<f32>| {
        value.map(|value| format!("{value:.0}")).ok_or(if has_heart { Reason::TooShort } else { Reason::NoSensor })
    };
    let latency = period.latency_s().map(|latency_s| format!("{:.0}", latency_s / 60.0)).ok_or(Reason::TooShort);
    let onset = period.sleep.map(|sleep| format!("at {}", format::clock_in(entry, sleep.start_s))).unwrap_or_default();
    let mut figures = main_figures(period);
    figures.extend([
        ui::stat("Time to sleep", latency, "min", &onset, Ink::SLEEP),
        ui::stat("Awakenings", Ok(period.awakenings.to_string()), "", "of a minute or more", Ink::SLEEP),
        ui::stat("Resting rate", whole(period.resting_bpm), "bpm", "lowest 10 min asleep", Ink::HEART),
        hrv(period, *beats_from),
    ]);
    let ring = ring_of(night, notes);
    let why = ring.map(|ring| rings::explain(ring, &|time| format::clock_in(entry, time.since_s(entry.start))));
    let stages = epochs.iter().map(|epoch| (epoch.t_s, epoch.stage));
    let hindsight = ring.and_then(|ring| revision(ring.cause, ring.at.since_s(entry.start), stages));
    let alarm_s = ring.map(|ring| ring.at.since_s(entry.start)).filter(|&t_s| t_s < period.span.end_s + 120.0);
    let time = Axis::timeline(recording, Span::new(period.span.start_s, period.span.end_s + 180.0));
    view! {
        {dateline(night)}
        {period.doubtful.then(|| correct::confirmation(night))}
        {why.map(|why| ui::notice("info", view! { <p><b>"Alarm. "</b>{why}{hindsight}</p> }))}
        <div class="card stats sleep-figures">{figures}</div>
        {ui::card("Through the night", hypnogram::charts(&epochs, &time, alarm_s))}
        <div class="columns flow">
            {ui::card("Share of each stage", shares(period))}
            {ui::card("How far to trust this", trust(has_heart, epochs.iter().any(|epoch| epoch.counts.is_some())))}
            {correct::card(night, !notes.corrections.is_empty())}
        </div>
        <div class="row">{recording_link(entry)}</div>
    }
    .into_any()
}

fn hrv(period: &Period, beats_from: Option<Signal>) -> AnyView {
    let why = if beats_from.is_some() { Reason::Unsure } else { Reason::NoSensor };
    let source = match beats_from {
        None => "needs single beats",
        Some(Signal::Ecg) => "median asleep, from ECG",
        Some(Signal::BeatInterval) => "median asleep, from the device's intervals",
        Some(_) => "median asleep, from an optical pulse",
    };
    ui::stat("HRV (RMSSD)", period.rmssd_ms.map(|ms| format!("{ms:.0}")).ok_or(why), "ms", source, Ink::HRV)
}

fn shares(period: &Period) -> AnyView {
    let unknown_s = period.asleep_s - period.light_s - period.deep_s - period.rem_s;
    let parts = [
        (Stage::Wake, period.awake_s),
        (Stage::Rem, period.rem_s),
        (Stage::Light, period.light_s),
        (Stage::Deep, period.deep_s),
        (Stage::Asleep, unknown_s),
    ];
    let bar = |(stage, time_s): (Stage, f64)| Bar {
        name: stage.name().into(),
        time_s,
        text: format!("{:.0}% · {}", 100.0 * time_s / (period.asleep_s + period.awake_s), format::duration(time_s)),
        ink: hypnogram::ink(stage),
    };
    let gaps = format!("{} had no data or was not worn, and is not counted.", format::duration(period.unmeasured_s));
    view! {
        {bars("Stages", parts.into_iter().filter(|part| part.1 > 0.0).map(bar).collect())}
        {(period.unmeasured_s > 0.0).then(|| ui::muted(gaps))}
    }
    .into_any()
}

fn trust(has_heart: bool, has_motion: bool) -> AnyView {
    let particular = match (has_heart, has_motion) {
        (true, true) => {
            "In healthy adults with a watch, time asleep was typically off by a quarter of an hour, and about a third of the stages differed from a sleep laboratory's."
        }
        (true, false) => {
            "With no movement sensor, lying awake is easily taken for sleep, and a restless heart in sleep for waking. Time asleep was typically off by up to half an hour."
        }
        (false, _) => {
            "Movement alone cannot tell the depth of sleep, and takes lying still for sleep. Time asleep was typically off by half an hour."
        }
    };
    view! {
        <p>"These are estimates from the body, not from brain waves. "{particular}</p>
        <p class="muted">"The alarm goes by the stage as it seemed at the time, which the morning may revise. Trends over weeks mean more than one night. Tactus is not a medical device and cannot detect a sleep disorder."</p>
    }
    .into_any()
}

/// The recording page's card, if it was long enough to stage.
pub(crate) fn panel(opened: Opened) -> AnyView {
    let notes = load(move || {
        library::track();
        let id = opened.id();
        async move { nights::notes(&id).await }
    });
    ui::live(move || {
        let (findings, notes, entry) = (opened.findings.get()?, notes.get()?.ok()?, opened.entry.get());
        let periods = findings.sleep.as_ref()?.corrected_periods(&notes.corrections);
        let nights: Vec<_> = periods.into_iter().map(|period| Night { entry: entry.clone(), period }).collect();
        let add = correct::adder(entry, nights.iter().map(|night| night.period.span).collect());
        let undo = (!notes.corrections.is_empty()).then(|| correct::undo_button(opened.id()));
        let found = if nights.is_empty() {
            ui::muted("No sleep was found in this recording.")
        } else {
            week::list(nights.iter())
        };
        Some(view! { <section class="card wide"><h2>"Sleep"</h2>{found}<div class="row">{add}{undo}</div></section> })
    })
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
