//! Draws a figure through plotters-canvas, in device pixels.

use super::{Figure, Ink, Layer, Sheet, paper};
use plotters::prelude::{Color, DrawingBackend, RGBAColor, ShapeStyle};
use plotters_canvas::CanvasBackend;

/// In CSS pixels. Charts over the same time share a left margin, so that they line up.
const LEFT_PX: f64 = 44.0;
const RIGHT_PX: f64 = 8.0;
const TEXT_PX: f64 = 12.0;
const X_TICK_PX: f64 = 76.0;
const Y_TICK_PX: f64 = 28.0;

/// The plot's left edge and width in CSS pixels, for turning a pointer's place into x.
#[derive(Clone, Copy, Default)]
pub(super) struct Plot {
    pub(super) left_px: f64,
    pub(super) width_px: f64,
}

/// The width that a chart of `width_px` has for its plot, when its y labels are short.
pub(crate) fn plot_width_px(width_px: f64) -> f64 {
    width_px - LEFT_PX - RIGHT_PX
}

struct Painter<'a> {
    sheet: &'a Sheet,
    backend: CanvasBackend,
    figure: &'a Figure,
    /// Left, right, top and bottom.
    edges: [f64; 4],
}

pub(super) fn paint(sheet: &Sheet, figure: &Figure) -> Plot {
    let Some(backend) = CanvasBackend::with_canvas_object(sheet.canvas.clone()) else { return Plot::default() };
    let (context, ratio) = (&sheet.context, sheet.ratio);
    context.set_font(&format!("{}px system-ui, sans-serif", TEXT_PX * ratio));
    context.set_text_baseline("middle");
    let top = ratio * if figure.y.title.is_empty() { 8.0 } else { 24.0 };
    let bottom = sheet.height - ratio * if figure.x.title.is_empty() { 22.0 } else { 38.0 };
    let mut painter = Painter { sheet, backend, figure, edges: [0.0, sheet.width - RIGHT_PX * ratio, top, bottom] };
    let y_labels = figure.y.labels((bottom - top) / ratio / Y_TICK_PX);
    let widest = y_labels.iter().map(|(_, label)| painter.text_width(label)).fold(0.0, f64::max);
    painter.edges[0] = (widest + 8.0 * ratio).max(LEFT_PX * ratio).round();
    painter.axes(&y_labels);

    let [left, right, ..] = painter.edges;
    context.save();
    context.begin_path();
    context.rect(left, top - 6.0 * ratio, right - left, bottom - top + 6.0 * ratio);
    context.clip();
    figure.layers.iter().for_each(|layer| painter.layer(layer));
    context.restore();
    Plot { left_px: left / ratio, width_px: (right - left) / ratio }
}

impl Painter<'_> {
    fn x(&self, x: f64) -> f64 {
        let ([low, high], [left, right, ..]) = (self.figure.x.range, self.edges);
        (left + (x - low) / (high - low) * (right - left)).clamp(-1e6, 1e6)
    }

    fn y(&self, y: f64) -> f64 {
        let ([low, high], [.., top, bottom]) = (self.figure.y.range, self.edges);
        (bottom - (y - low) / (high - low) * (bottom - top)).clamp(-1e6, 1e6)
    }

    fn px(&self, css_px: f64) -> f64 {
        css_px * self.sheet.ratio
    }

    fn style(&self, ink: Ink, width_px: f64) -> ShapeStyle {
        let [red, green, blue] = ink.rgb();
        RGBAColor(red, green, blue, ink.1).stroke_width(self.px(width_px).round().max(1.0) as u32)
    }

    fn text_width(&self, text: &str) -> f64 {
        self.sheet.context.measure_text(text).map_or(0.0, |metrics| metrics.width())
    }

    /// `anchor` runs from 0 for the text's left end to 1 for its right.
    fn text(&self, text: &str, x: f64, y: f64, anchor: f64, ink: Ink) {
        let width = self.text_width(text);
        self.sheet.context.set_fill_style_str(&ink.css());
        let _ = self.sheet.context.fill_text(text, (x - width * anchor).min(self.sheet.width - width).max(0.0), y);
    }

    /// Text that stays legible over a dense trace.
    fn backed_text(&mut self, text: &str, x: f64, y: f64, anchor: f64) {
        let (width, pad) = (self.text_width(text), self.px(3.0));
        if width > 0.0 {
            let left = x - width * anchor;
            let edges = [left - pad, left + width + pad, y - 3.0 * pad, y + 3.0 * pad];
            self.fill(edges, &self.style(Ink::CARD.faded(0.9), 1.0));
            self.text(text, x, y, anchor, Ink::TEXT);
        }
    }

    // The canvas backend's drawing calls never fail, so their results are dropped here and below.
    fn fill(&mut self, [x0, x1, y0, y1]: [f64; 4], style: &ShapeStyle) {
        let corner = (x0.min(x1).round() as i32, y0.min(y1).round() as i32);
        let far = ((x0.max(x1).round() as i32).max(corner.0 + 1), (y0.max(y1).round() as i32).max(corner.1 + 1));
        let _ = self.backend.draw_rect(corner, far, style, true);
    }

    fn axes(&mut self, y_labels: &[(f64, String)]) {
        let ([left, right, top, bottom], figure) = (self.edges, self.figure);
        let (grid, has_grid) = (self.style(Ink::LINE, 1.0), !figure.layers.contains(&Layer::Paper));
        for (at, label) in y_labels {
            let y = self.y(*at);
            self.text(label, left - self.px(6.0), y, 1.0, Ink::MUTED);
            if has_grid {
                self.fill([left, right, y, y], &grid);
            }
        }
        let x_labels = figure.x.labels((right - left) / self.px(X_TICK_PX));
        let widest = x_labels.iter().map(|(_, label)| self.text_width(label)).fold(0.0, f64::max) + self.px(5.0);
        let spacing = x_labels.windows(2).map(|pair| self.x(pair[1].0) - self.x(pair[0].0)).fold(widest, f64::min);
        for (at, label) in x_labels.iter().step_by((widest / spacing.max(1.0)).ceil().max(1.0) as usize) {
            let x = self.x(*at);
            self.text(label, x, bottom + self.px(13.0), 0.5, Ink::MUTED);
            self.fill([x, x, bottom, bottom + self.px(4.0)], &self.style(Ink::MUTED, 1.0));
        }
        self.fill([left, right, bottom, bottom], &grid);
        self.text(&figure.y.title, 0.0, top - self.px(16.0), 0.0, Ink::MUTED);
        self.text(&figure.x.title, (left + right) / 2.0, bottom + self.px(30.0), 0.5, Ink::MUTED);
    }

    fn layer(&mut self, layer: &Layer) {
        let [left, right, top, bottom] = self.edges;
        match layer {
            Layer::Line(points, ink) => {
                let style = self.style(*ink, 1.5);
                for stretch in points.split(|point| !point[1].is_finite()) {
                    match reduce(stretch.iter().map(|&[x, y]| (self.x(x).round() as i32, self.y(y).round() as i32)))[..]
                    {
                        [] => {}
                        [point] => drop(self.backend.draw_circle(point, style.stroke_width, &style, true)),
                        ref path => drop(self.backend.draw_path(path.iter().copied(), &style)),
                    }
                }
            }
            Layer::Dots(points, ink) => {
                let style = self.style(*ink, if points.len() > 200 { 1.5 } else { 3.0 });
                for &[x, y] in points.iter().filter(|point| point[1].is_finite()) {
                    let centre = (self.x(x).round() as i32, self.y(y).round() as i32);
                    let _ = self.backend.draw_circle(centre, style.stroke_width, &style, true);
                }
            }
            Layer::Boxes(boxes, ink) => {
                let style = self.style(*ink, 1.0);
                for &[x0, x1, y0, y1] in boxes {
                    self.fill([self.x(x0), self.x(x1), self.y(y0), self.y(y1)], &style);
                }
            }
            Layer::Shade(span, caption, ink) => {
                let (x0, x1) = (self.x(span.start_s).max(left), self.x(span.end_s).min(right));
                if x0 <= x1 {
                    self.fill([x0, x1, top, bottom], &self.style(*ink, 1.0));
                }
                if x1 - x0 > self.px(20.0) && x1 - x0 > self.text_width(caption) {
                    self.text(caption, (x0 + x1) / 2.0, bottom - self.px(10.0), 0.5, Ink::TEXT);
                }
            }
            Layer::Level(level, caption, ink) => {
                let (y, style, dash) = (self.y(*level), self.style(*ink, 1.0), self.px(5.0));
                for x in (left as usize..right as usize).step_by(2 * dash as usize + 1) {
                    self.fill([x as f64, x as f64 + dash, y, y + self.px(1.0)], &style);
                }
                self.text(caption, right, (y - self.px(8.0)).max(top), 1.0, Ink::MUTED);
            }
            Layer::Moment(at, caption, ink) => {
                let x = self.x(*at);
                if (left..=right).contains(&x) {
                    self.fill([x, x + self.px(1.0), top, bottom], &self.style(*ink, 1.0));
                    let fits = x + self.px(5.0) + self.text_width(caption) <= right;
                    let (x, anchor) = if fits { (x + self.px(5.0), 0.0) } else { (x - self.px(5.0), 1.0) };
                    self.backed_text(caption, x, top + self.px(16.0), anchor);
                }
            }
            Layer::Marks(places, ink) => {
                let (style, size, top) = (self.style(*ink, 1.0), self.px(4.0) as i32, top as i32);
                for &at in places {
                    let x = self.x(at).round() as i32;
                    let _ = self
                        .backend
                        .fill_polygon([(x - size, top - size), (x + size, top - size), (x, top + size)], &style);
                }
            }
            Layer::Letters(places, letter, ink) => {
                let (context, letter) = (&self.sheet.context, letter.to_string());
                context.save();
                context.set_font(&format!("bold {}px system-ui, sans-serif", self.px(TEXT_PX)));
                context.set_fill_style_str(&ink.css());
                context.set_text_align("center");
                places.iter().for_each(|&at| drop(context.fill_text(&letter, self.x(at), top + self.px(2.0))));
                context.restore();
            }
            Layer::Paper => {
                let [low, high] = self.figure.x.range;
                let per_s = (right - left) / (high - low);
                let origin = [left - low.rem_euclid(0.2) * per_s, self.y(0.0)];
                paper::draw_grid(self.sheet, self.edges, origin, [0.04 * per_s, self.y(0.0) - self.y(0.1)]);
            }
        }
    }
}

/// Keeps each pixel column's first, lowest, highest and last point, so that no peak is lost at any zoom.
fn reduce(points: impl Iterator<Item = (i32, i32)>) -> Vec<(i32, i32)> {
    let points: Vec<_> = points.collect();
    let mut path = Vec::new();
    for column in points.chunk_by(|a, b| a.0 == b.0) {
        let extremes = [column.iter().min(), column.iter().max()].into_iter().filter(|_| column.len() > 2);
        path.extend([column.first()].into_iter().chain(extremes).chain([column.last()]).flatten());
    }
    path.dedup();
    path
}

#[test]
fn a_dense_column_keeps_its_ends_and_peaks() {
    let points = [(0, 5), (0, 6), (0, 90), (0, -3), (0, 4), (0, 7), (1, 8)];
    assert_eq!(reduce(points.into_iter()), [(0, 5), (0, -3), (0, 90), (0, 7), (1, 8)]);
}
