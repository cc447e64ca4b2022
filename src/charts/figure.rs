//! What a chart shows, in its own units.

use super::{Axis, Ink};
use tactus_record::{Gap, Span};

#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    /// Drawn in order.
    pub(crate) layers: Vec<Layer>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Layer {
    /// A NaN in y breaks the line. Dense points are reduced to each pixel column's first, lowest, highest and last.
    Line(Vec<[f64; 2]>, Ink),
    Dots(Vec<[f64; 2]>, Ink),
    /// Filled rectangles, each `[x0, x1, y0, y1]`.
    Boxes(Vec<[f64; 4]>, Ink),
    /// A stretch of x over the whole height, with a caption if there is room.
    Shade(Span, String, Ink),
    /// A dashed horizontal line with a caption.
    Level(f64, String, Ink),
    /// A vertical line with a caption.
    Moment(f64, String, Ink),
    /// Small pointers along the top.
    Marks(Vec<f64>, Ink),
    /// One letter at each of these places along the top.
    Letters(Vec<f64>, char, Ink),
    /// ECG paper: x in seconds and y in millivolts. It replaces the axes' own grid.
    Paper,
}

impl Layer {
    pub(crate) fn gap(gap: &Gap) -> Self {
        Self::Shade(gap.span, gap.reason.text().into(), Ink::MUTED.faded(0.16))
    }
}
