//! The breathing pacer.

/// Breathing out takes longer than breathing in, as it does at rest.
const IN_SHARE: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pacer {
    pub breaths_per_min: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Breath {
    pub is_in: bool,
    /// Until the breath turns.
    pub left_s: f64,
    /// From 0 when the lungs are empty to 1 when they are full.
    pub fullness: f64,
}

impl Pacer {
    pub const RATES_PER_MIN: [f64; 4] = [5.0, 6.0, 7.0, 10.0];

    /// It starts by breathing in.
    pub fn at(self, elapsed_s: f64) -> Breath {
        let length_s = 60.0 / self.breaths_per_min;
        let (into_s, in_s) = (elapsed_s.rem_euclid(length_s), IN_SHARE * length_s);
        let is_in = into_s < in_s;
        let left_s = if is_in { in_s } else { length_s } - into_s;
        let share = if is_in { into_s / in_s } else { left_s / (length_s - in_s) };
        Breath { is_in, left_s, fullness: (1.0 - (std::f64::consts::PI * share).cos()) / 2.0 }
    }
}

#[test]
fn six_a_minute_is_four_seconds_in_and_six_out_however_seldom_it_is_asked() {
    let at = |elapsed_s| {
        let Breath { is_in, left_s, fullness } = Pacer { breaths_per_min: 6.0 }.at(elapsed_s);
        (is_in, left_s.round(), (100.0 * fullness).round())
    };
    let expected = [(true, 4.0, 0.0), (true, 2.0, 50.0), (false, 6.0, 100.0), (false, 3.0, 50.0)];
    assert_eq!([0.0, 2.0, 4.0, 3607.0].map(at), expected);
}
