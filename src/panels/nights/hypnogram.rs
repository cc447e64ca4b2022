//! A night's stages, with breathing, oxygen, heart rate, HRV and movement on the same time axis.

use crate::charts::{self, Axis, Figure, Ink, Layer, Ticks};
use leptos::prelude::*;
use tactus_analysis::sleep::{EPOCH_S, Stage, StagedEpoch};
use tactus_record::Span;

/// RMSSD from 30 s is too jumpy to read, so its line is the mean of five minutes.
const HRV_EPOCHS: usize = 10;

pub(crate) fn ink(stage: Stage) -> Ink {
    match stage {
        Stage::Wake => Ink::WARNING,
        Stage::Rem => Ink::OXYGEN,
        Stage::Light | Stage::Asleep => Ink::SLEEP.faded(0.55),
        Stage::Deep => Ink::SLEEP,
    }
}

/// The stages alone.
pub(super) fn brief(epochs: &[StagedEpoch], x: Axis) -> AnyView {
    let (y, layers) = stages(epochs);
    let figure = Figure { x, y, layers };
    charts::chart("Stages through the night", 150, move || figure.clone())
}

pub(crate) fn charts(epochs: &[StagedEpoch], time: &Axis, alarm_s: Option<f64>) -> AnyView {
    let chart = |title: &'static str, height_px, y: Axis, layers: Vec<Layer>| {
        let figure = Figure { x: time.clone(), y, layers };
        charts::chart(format!("{title} through the night"), height_px, move || figure.clone())
    };
    let line = |title, caption, points: Vec<[f64; 2]>, ink| {
        let y = Axis::fitting(points.iter().map(|point| point[1]), 20.0, caption);
        points
            .iter()
            .any(|point| point[1].is_finite())
            .then(|| chart(title, 130, y, vec![Layer::Line(points.clone(), ink)]))
    };
    let (rows, mut layers) = stages(epochs);
    layers.extend(alarm_s.map(|t_s| Layer::Moment(t_s, "Alarm".into(), Ink::TEXT)));
    let heart = epochs.iter().map(|epoch| [epoch.t_s, epoch.heart_bpm.map_or(f64::NAN, f64::from)]).collect();
    let hrv = epochs.chunks(HRV_EPOCHS).map(|part| {
        let values_ms = || part.iter().filter_map(|epoch| epoch.rmssd_ms).map(f64::from);
        [part[part.len() / 2].t_s, values_ms().sum::<f64>() / values_ms().count() as f64]
    });
    let counts = || epochs.iter().filter_map(|epoch| Some((epoch.t_s, f64::from(epoch.counts?))));
    let movement = counts().map(|it| it.1).reduce(f64::max).map(|most| {
        let bars = counts().filter(|it| it.1 > 0.0).map(|(t_s, counts)| [t_s, t_s + EPOCH_S, 0.0, counts]).collect();
        chart(
            "Movement",
            110,
            Axis::new([0.0, most.max(100.0)], Ticks::Numbers, "Movement, counts"),
            vec![Layer::Boxes(bars, Ink::MOTION)],
        )
    });
    let breathing = epochs.iter().any(|epoch| epoch.disturbed.is_some()).then(|| {
        let unjudged = stretches(epochs, &|epoch| epoch.disturbed.is_none());
        let mut layers: Vec<_> = unjudged.into_iter().map(|span| shade(span, "Not judged")).collect();
        layers.push(row(&stretches(epochs, &|epoch| epoch.disturbed == Some(true)), 0.0, Ink::OXYGEN));
        chart(
            "Disturbed breathing",
            84,
            Axis::new([-0.5, 0.5], Ticks::Named(Vec::new()), "Disturbed breathing"),
            layers,
        )
    });
    let oxygen = epochs.iter().any(|epoch| epoch.lowest_spo2_percent().is_some()).then(|| {
        let point = |epoch: &StagedEpoch| [epoch.t_s, epoch.lowest_spo2_percent().map_or(f64::NAN, f64::from)];
        let points: Vec<_> = epochs.iter().map(point).collect();
        let lowest = points.iter().fold(88.0, |lowest, point| point[1].min(lowest));
        let layers = vec![Layer::Level(90.0, String::new(), Ink::MUTED), Layer::Line(points, Ink::OXYGEN)];
        chart("Oxygen", 130, Axis::new([lowest - 2.0, 100.0], Ticks::Numbers, "Lowest SpO2 of each 30 s, %"), layers)
    });
    view! {
        {chart("Stages", 190, rows, layers)}
        {breathing}
        {oxygen}
        {line("Heart rate", "Heart rate, bpm", heart, Ink::HEART)}
        {line("HRV", "HRV (RMSSD), ms", hrv.collect(), Ink::HRV)}
        {movement}
    }
    .into_any()
}

/// The runs of epochs for which something holds.
pub(crate) fn stretches(epochs: &[StagedEpoch], holds: &dyn Fn(&StagedEpoch) -> bool) -> Vec<Span> {
    let runs = epochs.split(|epoch| !holds(epoch));
    runs.filter_map(|run| Some(Span::new(run.first()?.t_s, run.last()?.t_s + EPOCH_S))).collect()
}

fn row(stretches: &[Span], y: f64, ink: Ink) -> Layer {
    Layer::Boxes(stretches.iter().map(|span| [span.start_s, span.end_s, y - 0.4, y + 0.4]).collect(), ink)
}

fn shade(span: Span, why: &str) -> Layer {
    Layer::Shade(span, why.into(), Ink::MUTED.faded(0.16))
}

fn stages(epochs: &[StagedEpoch]) -> (Axis, Vec<Layer>) {
    let has = |stage| epochs.iter().any(|epoch| epoch.stage == Some(stage));
    let has_depth = has(Stage::Light) || has(Stage::Deep) || has(Stage::Rem);
    let is_shown = |stage: &Stage| match stage {
        Stage::Wake => true,
        Stage::Asleep => has(Stage::Asleep) || !has_depth,
        _ => has_depth,
    };
    let rows: Vec<_> =
        [Stage::Deep, Stage::Light, Stage::Rem, Stage::Asleep, Stage::Wake].into_iter().filter(is_shown).collect();
    let mut layers = Vec::new();
    for (is_irregular, why) in [(false, "No data"), (true, "Irregular rhythm")] {
        let unstaged = stretches(epochs, &|epoch| epoch.stage.is_none() && epoch.is_irregular == is_irregular);
        layers.extend(unstaged.into_iter().map(|span| shade(span, why)));
    }
    let mut names = Vec::new();
    for (&stage, y) in rows.iter().zip((0..).map(f64::from)) {
        layers.push(row(&stretches(epochs, &|epoch| epoch.stage == Some(stage)), y, ink(stage)));
        names.push((y, stage.name().into()));
    }
    (Axis::new([-0.5, rows.len() as f64 - 0.3], Ticks::Named(names), ""), layers)
}
