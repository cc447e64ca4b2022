//! Minutes over time: bars of one measure, above a lane for each kind of activity.

use crate::charts::{Axis, Figure, Ink, Layer, Surface, Ticks, Zoom, zoomable_chart};
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::motion::{Kind, Minute};
use tactus_record::Span;

/// Minutes in order, each with its start on the chart's axis.
pub(crate) type Placed = Vec<(f64, Minute)>;

type Measure = (&'static str, &'static str, fn(&Minute) -> Option<u32>);

const MEASURES: [Measure; 4] = [
    ("Steps", "Steps a minute", |minute| (minute.counted_s > 0).then_some(minute.steps)),
    ("Counts", "ActiGraph counts a minute", |minute| minute.counts),
    ("ENMO", "Acceleration beyond gravity, mg", |minute| minute.enmo_mg),
    ("Wocket", "Wocket counts a minute", |minute| minute.wocket_counts),
];
const LANES: [(Kind, &str); 5] = [
    (Kind::Running, "Run"),
    (Kind::Cycling, "Cycle"),
    (Kind::Walking, "Walk"),
    (Kind::Other, "Other"),
    (Kind::Still, "Still"),
];
/// As a share of the tallest bar.
const LANE_HEIGHT: f64 = 0.2;
const MOST_BARS: f64 = 100.0;

pub(crate) fn chart(minutes: Memo<Placed>, zoom: Zoom, axis: impl Fn(Span) -> Axis + 'static) -> AnyView {
    let available = Memo::new(move |_| {
        let has_values = |&index: &usize| minutes.read().iter().any(|(_, minute)| MEASURES[index].2(minute).is_some());
        (0..MEASURES.len()).filter(has_values).collect::<Vec<_>>()
    });
    let wanted = RwSignal::new(0);
    let chosen = move || {
        let (available, wanted) = (available.get(), wanted.get());
        if available.contains(&wanted) { wanted } else { available.first().copied().unwrap_or(0) }
    };
    let choice = move || {
        let options: Vec<_> = available.get().into_iter().map(|index| (index, MEASURES[index].0)).collect();
        (options.len() > 1).then(|| ui::choice("Show", options, ui::bind(chosen, move |index| wanted.set(index))))
    };
    let draw = move || figure(&minutes.read(), MEASURES[chosen()], axis(zoom.window.get()));
    view! { {zoomable_chart(Surface::new(), "Timeline of activity", 250, zoom, draw)}{ui::live(choice)} }.into_any()
}

fn figure(minutes: &[(f64, Minute)], (_, title, value): Measure, x: Axis) -> Figure {
    let [from_s, to_s] = x.range;
    let shown: Vec<_> = minutes.iter().filter(|(start_s, _)| (from_s - 60.0..to_s).contains(start_s)).collect();
    let bar_s = ((to_s - from_s) / MOST_BARS / 60.0).ceil().max(1.0) * 60.0;
    let mut bars = Vec::new();
    for group in shown.chunk_by(|a, b| (a.0 / bar_s).floor() == (b.0 / bar_s).floor()) {
        let values: Vec<_> = group.iter().filter_map(|(_, minute)| value(minute)).map(f64::from).collect();
        if let (Some(first), Some(last), false) = (group.first(), group.last(), values.is_empty()) {
            bars.push([first.0, last.0 + 54.0, 0.0, values.iter().sum::<f64>() / values.len() as f64]);
        }
    }
    let tallest = bars.iter().map(|bar| bar[3]).fold(20.0, f64::max);
    let round_to = 2.0 * 10_f64.powf((tallest / 4.0).log10().floor());
    let top = (tallest / round_to).ceil() * round_to;
    bars.iter_mut().for_each(|bar| bar[3] /= top);
    let mut ticks: Vec<_> = [1.0, 0.5, 0.0].map(|share| (share, format::count(share * top))).into();

    let runs = |kind| {
        let runs = shown.chunk_by(|a, b| a.1.kind() == b.1.kind() && b.0 - a.0 < 90.0);
        let runs = runs.filter(move |run| run[0].1.kind() == Some(kind));
        runs.map(|run| Span::new(run[0].0, run[run.len() - 1].0 + 60.0))
    };
    let mut layers: Vec<_> =
        runs(Kind::NotWorn).map(|span| Layer::Shade(span, "Not worn".into(), Ink::MUTED.faded(0.16))).collect();
    layers.push(Layer::Boxes(bars, Ink::MOTION));
    let mut lane = 0.0;
    for (kind, name) in
        LANES.into_iter().filter(|&(kind, _)| minutes.iter().any(|(_, minute)| minute.kind() == Some(kind)))
    {
        lane -= LANE_HEIGHT;
        ticks.push((lane, name.into()));
        let boxes =
            runs(kind).map(|span| [span.start_s, span.end_s, lane - LANE_HEIGHT / 3.0, lane + LANE_HEIGHT / 3.0]);
        layers.push(Layer::Boxes(
            boxes.collect(),
            if kind == Kind::Still { Ink::MUTED.faded(0.5) } else { Ink::MOTION.faded(0.7) },
        ));
    }
    Figure { x, y: Axis::new([lane - LANE_HEIGHT / 2.0, 1.05], Ticks::Named(ticks), title), layers }
}

/// Whether there is anything to draw.
pub(crate) fn has_motion(minutes: &Placed) -> bool {
    minutes.iter().any(|(_, minute)| minute.unworn_s > 0 || MEASURES.iter().any(|measure| measure.2(minute).is_some()))
}
