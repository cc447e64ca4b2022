//! An axis's range and ticks.

use crate::format;
use tactus_record::{Recording, Span, WallTime};
use tactus_store::zone;

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(crate) range: [f64; 2],
    pub(crate) ticks: Ticks,
    /// The unit, or a short title.
    pub(crate) title: String,
}

#[derive(Clone, Debug)]
pub(crate) enum Ticks {
    Numbers,
    /// Seconds as `1:05`.
    Elapsed,
    /// Seconds from `start`, as the time of day in a zone.
    Clock {
        start: WallTime,
        zone: String,
        utc_offset_min: i32,
    },
    /// Thinned evenly if they do not all fit.
    Named(Vec<(f64, String)>),
}

const TIME_STEPS_S: [f64; 19] = [
    0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0, 7200.0, 10_800.0,
    21_600.0, 43_200.0,
];
const DAY_S: f64 = 86_400.0;

impl Axis {
    pub(crate) fn new(range: [f64; 2], ticks: Ticks, title: &str) -> Self {
        Self { range, ticks, title: title.into() }
    }

    /// Numbers that hold every finite value with a margin, and span at least `least_range`.
    pub(crate) fn fitting(values: impl IntoIterator<Item = f64>, least_range: f64, title: &str) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let [low, high] = finite.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]);
        let [low, high] = if low > high { [0.0, least_range] } else { [low, high] };
        let margin = ((high - low) * 0.08).max((least_range - (high - low)) / 2.0);
        Self::new([low - margin, high + margin], Ticks::Numbers, title)
    }

    /// A recording's timeline: the time of day where it was made, or elapsed time if it has no date.
    pub(crate) fn timeline(recording: &Recording, window: Span) -> Self {
        let Recording { start, utc_offset_min, .. } = *recording;
        let clock = Ticks::Clock { start, zone: recording.zone.clone(), utc_offset_min };
        Self::new([window.start_s, window.end_s], if recording.undated { Ticks::Elapsed } else { clock }, "")
    }

    /// At most about `most` places with their labels.
    pub(super) fn labels(&self, most: f64) -> Vec<(f64, String)> {
        let [low, high] = self.range;
        let least_step = (high - low) / most.max(1.0);
        if !(least_step.is_finite() && least_step > 0.0) {
            return Vec::new();
        }
        let time_step =
            || TIME_STEPS_S.into_iter().find(|&step| step >= least_step).unwrap_or((least_step / DAY_S).ceil() * DAY_S);
        let multiples = |step: f64, shift: f64| {
            let first = ((low + shift) / step - 1e-9).ceil();
            (0..100)
                .map(move |index| (first + f64::from(index)) * step - shift)
                .take_while(move |&at| at <= high + 1e-9)
        };
        match &self.ticks {
            Ticks::Numbers => {
                let decade = 10f64.powf(least_step.log10().floor());
                let step = [1.0, 2.0, 5.0].into_iter().find(|m| m * decade >= least_step).unwrap_or(10.0) * decade;
                let decimals = (-step.log10().floor()).max(0.0) as usize;
                let label = |at: f64| {
                    if at >= 1000.0 && decimals == 0 { format::count(at) } else { format!("{:.decimals$}", at + 0.0) }
                };
                multiples(step, 0.0).map(|at| (at, label(at))).collect()
            }
            Ticks::Elapsed => {
                let step = time_step();
                let tenths =
                    |at: f64| if step < 1.0 { format!(".{}", (at * 10.0).round() as u64 % 10) } else { String::new() };
                multiples(step, 0.0)
                    .filter(|&at| at > -1e-9)
                    .map(|at| (at, format::elapsed(at) + &tenths(at)))
                    .collect()
            }
            Ticks::Clock { start, zone, utc_offset_min } => {
                let (step, offset_min) = (time_step().max(1.0), zone::offsets_in(zone, *utc_offset_min));
                let local_s = start.unix_ms as f64 / 1000.0 + 60.0 * f64::from(offset_min(start.plus_s(low)));
                let style = if step < 60.0 {
                    format::SECONDS
                } else if step < 43_200.0 {
                    format::MINUTES
                } else {
                    format::WEEKDAY_HOUR
                };
                let label = |time| format::styled(time, offset_min(time), style);
                multiples(step, local_s.rem_euclid(step)).map(|at| (at, label(start.plus_s(at)))).collect()
            }
            Ticks::Named(named) => named.clone(),
        }
    }
}
