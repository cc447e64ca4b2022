//! Two sources of heart rate, worn together.

use super::{plots, stretch};
use crate::charts::{Axis, Figure, Ink, Layer, chart};
use crate::panels::naming::source_name;
use crate::screens::recording::Opened;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::hrv::{self, Agreement};
use tactus_record::{ChannelId, Reason};

const INKS: [Ink; 2] = [Ink::HEART, Ink::OXYGEN];

/// `sources` holds two or more.
pub(super) fn card(opened: Opened, sources: Vec<ChannelId>) -> AnyView {
    let recording = opened.recording.get();
    let device = |id: &ChannelId| recording.channel(*id).map(|channel| channel.device);
    let other = sources.iter().find(|id| device(id) != device(&sources[0])).unwrap_or(&sources[1]);
    let chosen = [sources[0], *other].map(RwSignal::new);
    let picker = |label, side: usize| {
        ui::select(label, sources.iter().map(|&id| (id, source_name(&recording, id))), chosen[side].into())
    };
    let (stretch_choice, span) = stretch(opened);
    let seconds = move || span.with(|span| span.start_s as usize..span.end_s as usize);
    let rates = Memo::new(move |_| {
        let findings = opened.findings.get();
        chosen.map(|id| {
            let rate = findings.iter().flat_map(|found| &found.source_rates).find(|rate| rate.channel == id.get());
            let readings = rate.map_or(&[][..], |rate| &rate.bpm.0);
            seconds().map(|index| readings.get(index).and_then(|reading| reading.ok())).collect::<Vec<_>>()
        })
    });
    let pairs = Memo::new(move |_| {
        let [first, second] = &*rates.read();
        first.iter().zip(second).filter_map(|(&a, &b)| Some([a?, b?].map(f64::from))).collect::<Vec<_>>()
    });
    let agreement = Memo::new(move |_| hrv::agreement(&pairs.read()).ok());

    let overlay = move || {
        let point = |(index, bpm): (usize, &Option<f32>)| [index as f64 + 1.0, bpm.map_or(f64::NAN, f64::from)];
        let lines = rates.read().each_ref().map(|rate| seconds().zip(rate).map(point).collect::<Vec<_>>());
        let y = Axis::fitting(
            lines.iter().flatten().map(|point| point[1]),
            10.0,
            "Heart rate, bpm (A is the line, B the dots)",
        );
        let [first, second] = lines;
        let layers = vec![Layer::Line(first, INKS[0]), plots::dots(&second, INKS[1])];
        Figure { x: Axis::timeline(&opened.recording.read(), span.get()), y, layers }
    };
    let figures = move || match agreement.get() {
        _ if chosen[0].get() == chosen[1].get() => ui::notice("info", "Choose two different sources."),
        Some(agreement) => stats(&agreement),
        None => ui::notice("info", "These two showed a rate together for less than 10 s. Choose a longer stretch."),
    };
    view! {
        <section class="card wide" aria-label="Compare devices">
            <h2>"Compare devices"</h2>
            <div class="row fields heart-sources">{picker("Source A", 0)}{picker("Source B", 1)}{stretch_choice}</div>
            {ui::live(figures)}
            <div class="heart-plots">
                {chart("Both heart rates over time", 240, overlay)}
                {chart("Bland-Altman plot: their difference against their mean", 240, move || bland_altman(&pairs.read(), agreement.get()))}
            </div>
            {ui::method("How they are compared", ui::muted(METHOD))}
        </section>
    }
    .into_any()
}

const METHOD: &str = "Every second in which both showed a rate gives one pair. The limits are the bias plus and minus \
    1.96 standard deviations of the differences. Pearson r is low when the rate hardly moves, however well the two \
    agree. Sources average over different times, so they differ most while the rate is changing.";

fn stats(agreement: &Agreement) -> AnyView {
    let Agreement { pairs, pearson_r, bias, limits: [low, high], mean_absolute_difference } = *agreement;
    let over = format!("Over {} together", format::duration(pairs as f64));
    // Adding zero turns a rounded -0.0 into 0.0.
    let [bias, low, high] = [bias, low, high].map(|bpm| (bpm * 10.0).round() / 10.0 + 0.0);
    let limits = format!("95% limits: {low:+.1} to {high:+.1}");
    view! {
        <div class="stats">
            {ui::stat("Pearson r", pearson_r.map(|r| format!("{r:.3}")).ok_or(Reason::Unsure), "", &over, Ink::HEART)}
            {ui::stat("Bias, B − A", Ok(format!("{bias:+.1}")), "bpm", &limits, Ink::HEART)}
            {ui::stat("Mean difference", Ok(format!("{mean_absolute_difference:.1}")), "bpm", "Ignoring its sign", Ink::HEART)}
        </div>
    }
    .into_any()
}

fn bland_altman(pairs: &[[f64; 2]], agreement: Option<Agreement>) -> Figure {
    let points: Vec<_> = pairs.iter().map(|[first, second]| [(first + second) / 2.0, second - first]).collect();
    let limits = agreement.iter().flat_map(|agreement| agreement.limits);
    let mut layers = vec![plots::dots(&points, Ink::HEART)];
    if let Some(Agreement { bias, limits: [low, high], .. }) = agreement {
        let levels = [(low, "−1.96 SD"), (bias, "Bias"), (high, "+1.96 SD")];
        layers.extend(levels.map(|(level, caption)| Layer::Level(level, caption.into(), Ink::TEXT)));
    }
    Figure {
        x: Axis::fitting(points.iter().map(|point| point[0]), 10.0, "Mean of A and B, bpm"),
        y: Axis::fitting(points.iter().map(|point| point[1]).chain(limits), 2.0, "Bland-Altman: B − A, bpm"),
        layers,
    }
}
