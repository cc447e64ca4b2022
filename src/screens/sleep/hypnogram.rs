//! A night's stages, with heart rate, HRV and movement on the same time axis.

use crate::charts::{self, Axis, Figure, Ink, Layer, Ticks};
use leptos::prelude::*;
use tactus_analysis::sleep::{EPOCH_S, Stage, StagedEpoch};
use tactus_record::Span;

/// RMSSD from 30 s is too jumpy to read, so its line is the mean of five minutes.
const HRV_EPOCHS: usize = 10;

pub(super) fn ink(stage: Stage) -> Ink {
    match stage {
        Stage::Wake => Ink::WARNING,
        Stage::Rem => Ink::OXYGEN,
        Stage::Light | Stage::Asleep => Ink::SLEEP.faded(0.55),
        Stage::Deep => Ink::SLEEP,
    }
}

pub(super) fn charts(epochs: &[StagedEpoch], time: &Axis, alarm_s: Option<f64>) -> AnyView {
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
    view! {
        {chart("Stages", 190, rows, layers)}
        {line("Heart rate", "Heart rate, bpm", heart, Ink::HEART)}
        {line("HRV", "HRV (RMSSD), ms", hrv.collect(), Ink::HRV)}
        {movement}
    }
    .into_any()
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
    let runs = |stage: Option<Stage>| {
        let runs = epochs.chunk_by(|last, next| last.stage == next.stage).filter(move |run| run[0].stage == stage);
        runs.map(|run| Span::new(run[0].t_s, run[0].t_s + EPOCH_S * run.len() as f64))
    };
    let mut layers: Vec<_> =
        runs(None).map(|gap| Layer::Shade(gap, "No data".into(), Ink::MUTED.faded(0.16))).collect();
    let mut names = Vec::new();
    for (&stage, row) in rows.iter().zip(0..) {
        let y = f64::from(row);
        layers.push(Layer::Boxes(
            runs(Some(stage)).map(|run| [run.start_s, run.end_s, y - 0.4, y + 0.4]).collect(),
            ink(stage),
        ));
        names.push((y, stage.name().into()));
    }
    (Axis::new([-0.5, rows.len() as f64 - 0.3], Ticks::Named(names), ""), layers)
}
