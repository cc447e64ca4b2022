//! Small drawings of a wave on ECG paper. They are in millimetres, and grow to the width that they are given.

use leptos::prelude::*;

pub(crate) const MM_PER_S: f64 = 25.0;

/// A piece of paper, and where on it a wave of a known range goes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Patch {
    pub(crate) size_mm: [f64; 2],
    pub(crate) mm_per_unit: f64,
    zero_mm: f64,
}

impl Patch {
    /// `zero_mm` is from the top.
    pub(crate) fn new(size_mm: [f64; 2], mm_per_unit: f64, zero_mm: f64) -> Self {
        Self { size_mm, mm_per_unit, zero_mm }
    }

    /// At `most_mm_per_unit`, halved until the values fit.
    pub(crate) fn fitting(values: impl Iterator<Item = f64>, size_mm: [f64; 2], most_mm_per_unit: f64) -> Self {
        let [low, high] =
            values.filter(|it| it.is_finite()).fold([0.0f64; 2], |[low, high], it| [low.min(it), high.max(it)]);
        let halvings = ((high - low) * most_mm_per_unit / (0.95 * size_mm[1])).log2().ceil().max(0.0);
        let mm_per_unit = most_mm_per_unit / halvings.exp2();
        Self { size_mm, mm_per_unit, zero_mm: (size_mm[1] + (high + low) * mm_per_unit) / 2.0 }
    }

    /// `points` are seconds from the left edge, and values.
    pub(crate) fn path(self, points: impl Iterator<Item = [f64; 2]>) -> String {
        let step = |(at, [t_s, value]): (usize, [f64; 2])| {
            format!(
                "{}{:.2} {:.2}",
                if at == 0 { 'M' } else { 'L' },
                t_s * MM_PER_S,
                self.zero_mm - value * self.mm_per_unit
            )
        };
        points.filter(|point| point[1].is_finite()).enumerate().map(step).collect()
    }

    /// The wave's `path` on its grid. The stylesheet gives every line its width in pixels.
    pub(crate) fn view(self, label: String, path: String) -> AnyView {
        let [width, height] = self.size_mm;
        let grid = |step: usize| {
            let down = (0..=width as usize).step_by(step).map(|x| format!("M{x} 0V{height}"));
            down.chain((0..=height as usize).step_by(step).map(|y| format!("M0 {y}H{width}"))).collect::<String>()
        };
        view! {
            <svg class="patch" viewBox=format!("0 0 {width} {height}") role="img" aria-label=label>
                <path class="fine" d=grid(1)></path><path class="heavy" d=grid(5)></path><path class="wave" d=path></path>
            </svg>
        }
        .into_any()
    }
}
