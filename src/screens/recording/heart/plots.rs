//! The tachogram, the Poincaré plot and the spectrum of intervals.

use crate::charts::{Axis, Figure, Ink, Layer, Ticks};
use tactus_analysis::hrv::{self, HF_HZ, Interval, LF_HZ, Spectrum};
use tactus_record::{Recording, Span};

/// More dots than this only cover one another.
const MOST_DOTS: usize = 2500;
const LEAST_RANGE_MS: f64 = 100.0;

/// An even sample of the points, since a day has a hundred thousand.
pub(super) fn dots(points: &[[f64; 2]], ink: Ink) -> Layer {
    let ink = if points.len() > 200 { ink.faded(0.55) } else { ink };
    Layer::Dots(points.iter().step_by(points.len() / MOST_DOTS + 1).copied().collect(), ink)
}

pub(super) fn tachogram(intervals: &[Interval], recording: &Recording, span: Span) -> Figure {
    let (mut line, mut excluded) = (Vec::new(), Vec::new());
    for &Interval { t_s, ms, joined, normal } in intervals {
        if !(joined && normal) {
            line.push([t_s, f64::NAN]);
        }
        (if normal { &mut line } else { &mut excluded }).push([t_s, ms]);
    }
    // A few missed beats must not flatten the rest, so their dots sit at the edge.
    let fitted = if 4 * excluded.len() > intervals.len() { [&line[..], &excluded].concat() } else { line.clone() };
    let y = Axis::fitting(fitted.iter().map(|point| point[1]), LEAST_RANGE_MS, "Tachogram, ms (dots are excluded)");
    let [low, high] = y.range;
    let inset = 0.02 * (high - low);
    excluded.iter_mut().for_each(|point| point[1] = point[1].max(low + inset).min(high - inset));
    Figure {
        x: Axis::timeline(recording, span),
        y,
        layers: vec![Layer::Line(line, Ink::HRV), dots(&excluded, Ink::WARNING)],
    }
}

pub(super) fn poincare(intervals: &[Interval]) -> Figure {
    let pairs: Vec<_> = hrv::adjacent_pairs_ms(intervals).collect();
    let axis = |title| Axis::fitting(pairs.iter().flatten().copied(), LEAST_RANGE_MS, title);
    let (x, y) = (axis("Interval, ms"), axis("Poincaré plot: next interval, ms"));
    let identity = Layer::Line(x.range.map(|ms| [ms, ms]).into(), Ink::LINE);
    Figure { x, y, layers: vec![identity, dots(&pairs, Ink::HRV)] }
}

pub(super) fn spectrum(spectrum: Option<&Spectrum>) -> Figure {
    let point = |spectrum: &Spectrum, bin: usize| [bin as f64 * spectrum.step_hz, spectrum.density_ms2_per_hz[bin]];
    let points: Vec<_> =
        spectrum.iter().flat_map(|one| (0..one.density_ms2_per_hz.len()).map(|bin| point(one, bin))).collect();
    // Slower swings are often far larger, and would flatten the two bands.
    let tallest = points.iter().filter(|point| point[0] >= LF_HZ[0]).map(|point| point[1]).fold(1.0, f64::max);
    let band = |[low, high]: [f64; 2], name: &str, opacity| {
        Layer::Shade(Span::new(low, high), name.into(), Ink::HRV.faded(opacity))
    };
    Figure {
        x: Axis::new([0.0, 0.5], Ticks::Numbers, "Frequency, Hz"),
        y: Axis::new([0.0, 1.15 * tallest], Ticks::Numbers, "Spectrum, ms²/Hz"),
        layers: vec![band(LF_HZ, "LF", 0.2), band(HF_HZ, "HF", 0.08), Layer::Line(points, Ink::HRV)],
    }
}
