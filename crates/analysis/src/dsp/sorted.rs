//! The median of a short window that slides along a series.

/// Up to `N` finite values, kept in order without a branch to mispredict.
pub(crate) struct SortedWindow<const N: usize> {
    /// Rising, and then infinite.
    values: [f64; N],
    count: usize,
}

impl<const N: usize> SortedWindow<N> {
    pub(crate) fn new() -> Self {
        Self { values: [f64::INFINITY; N], count: 0 }
    }

    pub(crate) fn insert(&mut self, value: f64) {
        let old = self.values;
        self.values = std::array::from_fn(|at| {
            let (below, lower) =
                (if at > 0 { old[at - 1] } else { f64::MIN }, if value < old[at] { value } else { old[at] });
            if lower < below { below } else { lower }
        });
        self.count += 1;
    }

    /// `value` is one of those inserted.
    pub(crate) fn remove(&mut self, value: f64) {
        let old = self.values;
        self.values = std::array::from_fn(|at| {
            let above = if at + 1 < N { old[at + 1] } else { f64::INFINITY };
            if old[at] < value { old[at] } else { above }
        });
        self.count -= 1;
    }

    /// As [`super::median`] gives it.
    pub(crate) fn median(&self) -> Option<f64> {
        (self.count > 0).then(|| self.values[self.count / 2])
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_agrees_with_the_plain_median_while_it_fills_slides_and_empties() {
        let mut random = fastrand::Rng::with_seed(1);
        let values: Vec<f64> = (0..300).map(|_| f64::from(random.i8(-9..9))).collect();
        let mut window = super::SortedWindow::<8>::new();
        for end in 1..=values.len() + 8 {
            end.checked_sub(9).into_iter().for_each(|oldest| window.remove(values[oldest]));
            values.get(end - 1).into_iter().for_each(|&newest| window.insert(newest));
            let mut held = values[end.saturating_sub(8)..end.min(values.len())].to_vec();
            assert_eq!(window.median(), crate::dsp::median(&mut held));
        }
    }
}
