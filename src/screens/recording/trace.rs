//! One channel of a stored recording at any zoom: its samples close up, and its overview from afar.

use super::{Opened, beats};
use crate::charts::{Axis, Figure, Ink, Layer, Surface, plot_width_px, wave, zoomable_chart};
use crate::services::library;
use crate::state::{load, watch};
use crate::{preferences, ui};
use leptos::prelude::*;
use std::sync::Arc;
use tactus_record::{Channel, Chunk, Gap, Item, PAGE_S, Reason, Recording, Signal, Span};
use tactus_store::findings;
use tactus_store::samples::Reader;

/// A wave is drawn from its samples up to this length, and from each second's extremes beyond it.
const SAMPLES_S: f64 = 600.0;
/// An ECG is drawn on paper once a second is this wide.
const PAPER_PX_PER_S: f64 = 62.0;
const MOST_BEAT_MARKS: usize = 150;
const AXES: [Ink; 3] = [Ink::MOTION, Ink::OXYGEN, Ink::HRV];

#[derive(Clone, Default)]
struct Samples {
    chunks: Arc<Vec<Chunk>>,
    damaged: Vec<Gap>,
}

async fn read(
    recording: Arc<Recording>,
    channel: tactus_record::ChannelId,
    span: Option<Span>,
) -> Result<Samples, String> {
    let (mut reader, mut chunks, mut damaged) = (Reader::new(&recording, span).only(channel), Vec::new(), Vec::new());
    while let Some(item) = reader.next_item().await?.filter(|_| span.is_some()) {
        match item {
            Item::Samples(chunk) => chunks.push(chunk),
            Item::Gap(gap) if gap.reason == Reason::Damaged => damaged.push(gap),
            _ => {}
        }
    }
    Ok(Samples { chunks: chunks.into(), damaged })
}

pub(super) fn chart(opened: Opened, surface: Surface, channel: Channel, is_flipped: Memo<bool>) -> AnyView {
    let (id, is_wave, zoom) = (channel.id, channel.signal.is_wave(), opened.zoom);
    let is_dropped = opened.entry.read().samples_dropped;
    let is_far = move || is_wave && (is_dropped || zoom.window.read().duration_s() > SAMPLES_S);
    // Whole pages with a margin, so that panning seldom waits for the database.
    let pages = Memo::new(move |_| {
        let window = if is_wave { zoom.window.get() } else { zoom.whole.get() };
        let edges_s =
            [(window.start_s / PAGE_S - 0.2).floor(), (window.end_s / PAGE_S + 0.2).ceil()].map(|page| page * PAGE_S);
        (!is_far()).then_some(Span::new(edges_s[0], edges_s[1]))
    });
    let samples = load(move || read(opened.recording.get(), id, pages.get()));
    let overview = load(move || {
        library::track();
        let recording = opened.id();
        async move { Ok(Arc::new(findings::overview(&recording, id).await?)) }
    });
    watch(move || {
        if samples.read().is_some() && overview.read().is_some() && !opened.is_traced.get_untracked() {
            opened.is_traced.set(true);
        }
    });
    let label = format!("{} over the recording", channel.label);
    let figure = move || {
        let (window, recording) = (zoom.window.get(), opened.recording.get());
        let samples = samples.get().and_then(Result::ok).unwrap_or_default();
        let drawn = Channel { scale: channel.scale * if is_flipped.get() { -1.0 } else { 1.0 }, ..channel.clone() };
        let mut layers = match is_far() {
            true => {
                envelope(&drawn, &overview.get().and_then(Result::ok).unwrap_or_default(), window, surface.width_px())
            }
            false => lines(&drawn, &samples.chunks, window),
        };
        let unit = if channel.is_calibrated() { channel.unit.as_str() } else { "uncalibrated" };
        // "Steps" needs no "steps" after it.
        let unit = if channel.label.to_lowercase().contains(unit) && unit.len() > 3 {
            String::new()
        } else {
            format!(", {unit}")
        };
        let axes = if channel.signal == Signal::Acceleration { " (x green, y blue, z violet)" } else { "" };
        let mut y = Axis::fitting(
            heights(&layers, window),
            channel.scale.abs().min(0.5),
            &format!("{}{unit}{axes}", channel.label),
        );
        if channel.signal == Signal::Ecg
            && channel.is_calibrated()
            && plot_width_px(surface.width_px()) / window.duration_s() >= PAPER_PX_PER_S
            && !is_dropped
        {
            y.range = paper_range(y.range, window, surface.width_px());
            layers.insert(0, Layer::Paper);
        }
        let gaps =
            recording.gaps.iter().chain(&samples.damaged).filter(|gap| gap.channel == id && gap.span.overlaps(window));
        layers.extend(gaps.map(Layer::gap));
        let notes = recording.notes.iter().filter(|note| window.contains(note.t_s));
        let is_crowded = notes.clone().count() > 4;
        let caption = |text: &str| text.chars().take(if is_crowded { 0 } else { 24 }).collect();
        layers.extend(notes.take(100).map(|note| Layer::Moment(note.t_s, caption(&note.text), Ink::MUTED)));
        let found = opened.findings.get().filter(|found| found.beat_channel == Some(id));
        if let Some((found, holter)) = found.as_ref().and_then(|found| Some((found, found.holter.as_ref()?))) {
            let wave = layers
                .iter()
                .find_map(|layer| if let Layer::Line(points, _) = layer { Some(&points[..]) } else { None });
            layers.extend(beats::layers(
                found,
                holter,
                wave.unwrap_or_default(),
                window,
                plot_width_px(surface.width_px()),
            ));
        } else if let Some(found) = found {
            let beats = found.beats.iter().skip(found.beats.partition_point(|beat| beat.t_s < window.start_s));
            let times_s: Vec<_> =
                beats.map(|beat| beat.t_s).take_while(|&t_s| t_s < window.end_s).take(MOST_BEAT_MARKS).collect();
            let has_room = times_s.len() < MOST_BEAT_MARKS.min(surface.width_px() as usize / 10);
            layers.extend(has_room.then_some(Layer::Marks(times_s, Ink::HEART)));
        }
        layers.extend(opened.marks.get());
        layers.extend(zoom.picked_s.get().map(|t_s| Layer::Moment(t_s, String::new(), Ink::ACCENT)));
        Figure { x: Axis::timeline(&recording, window), y, layers }
    };
    let problem = move || {
        samples
            .get()
            .and_then(Result::err)
            .or(overview.get().and_then(Result::err))
            .map(|error| ui::notice("error", error))
    };
    view! {
        {zoomable_chart(surface, label, HEIGHT_PX, zoom, figure)}
        {ui::live(problem)}
        {is_dropped.then(|| ui::muted("The samples are not kept, to save space. Each second's range and the findings remain."))}
    }
    .into_any()
}

const HEIGHT_PX: u32 = 250;

/// The range of millivolts that makes the paper's squares square, at the standard gain or a halving of it that fits.
fn paper_range([low, high]: [f64; 2], window: Span, width_px: f64) -> [f64; 2] {
    let millimetre_px = plot_width_px(width_px) / window.duration_s() / 25.0;
    let standard_mv = f64::from(HEIGHT_PX - 46) / millimetre_px / 10.0;
    let range_mv = standard_mv * ((high - low) / standard_mv).log2().ceil().max(0.0).exp2();
    [(low + high - range_mv) / 2.0, (low + high + range_mv) / 2.0]
}

fn lines(channel: &Channel, chunks: &[Chunk], window: Span) -> Vec<Layer> {
    let margin_s = if channel.signal.is_wave() { 3.0 } else { PAGE_S };
    let near = Span::new(window.start_s - margin_s, window.end_s + margin_s);
    let chunks: Vec<_> = chunks.iter().map(|chunk| chunk.within(near)).collect();
    let ecg = preferences::ecg().get();
    let line = |column| {
        let mut points = wave::points(channel, &chunks, column);
        if let Some(rate_hz) = channel.rate_hz.filter(|_| ecg.clean && channel.signal == Signal::Ecg) {
            wave::clean(&mut points, ecg.denoising_at(rate_hz));
        }
        let is_spot = matches!(channel.signal, Signal::BloodPressure | Signal::BodyTemperature);
        (if is_spot { Layer::Dots } else { Layer::Line })(points, ink(channel, column))
    };
    (0..channel.signal.width()).map(line).collect()
}

fn ink(channel: &Channel, column: usize) -> Ink {
    if channel.signal == Signal::Acceleration { AXES[column] } else { Ink::of(channel.signal) }
}

/// One bar for each pixel column, from the lowest value of its seconds to the highest.
fn envelope(channel: &Channel, overview: &[Chunk], window: Span, width_px: f64) -> Vec<Layer> {
    let (width, column_s) = (channel.signal.width(), (window.duration_s() / width_px.max(1.0)).ceil());
    let layer = |column: usize| {
        let mut bars: Vec<[f64; 4]> = Vec::new();
        for chunk in overview.iter().filter(|chunk| chunk.width == 2 * width) {
            for index in chunk.count_before(window.start_s - 1.0)..chunk.count_before(window.end_s) {
                let (t_s, raw) = (chunk.time_s(index), &chunk.raw[index * chunk.width..]);
                let [a, b] = [raw[column], raw[width + column]].map(|raw| channel.value(raw));
                match bars.last_mut().filter(|bar| t_s < bar[0] + column_s && t_s <= bar[1]) {
                    Some(bar) => *bar = [bar[0], t_s + 1.0, bar[2].min(a).min(b), bar[3].max(a).max(b)],
                    None => bars.push([t_s, t_s + 1.0, a.min(b), a.max(b)]),
                }
            }
        }
        Layer::Boxes(bars, ink(channel, column).faded(if width > 1 { 0.7 } else { 1.0 }))
    };
    (0..width).map(layer).collect()
}

fn heights(layers: &[Layer], window: Span) -> Vec<f64> {
    let mut heights = Vec::new();
    for layer in layers {
        match layer {
            Layer::Line(points, _) | Layer::Dots(points, _) => {
                heights.extend(points.iter().filter(|point| window.contains(point[0])).map(|point| point[1]));
            }
            Layer::Boxes(bars, _) => heights.extend(bars.iter().flat_map(|bar| [bar[2], bar[3]])),
            _ => {}
        }
    }
    heights
}
