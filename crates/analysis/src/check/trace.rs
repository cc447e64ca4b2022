//! Prepares a wave for ECG paper.

use super::observations::source_name;
use crate::Beat;
use crate::dsp::{Biquad, median, quantiles};
use serde::{Deserialize, Serialize};
use std::f64::consts::FRAC_1_SQRT_2;
use tactus_record::report::Trace;
use tactus_record::{Channel, ChannelId, Chunk, Recording, Signal, Span, Timing};

const BASELINE_HZ: f64 = 0.5;
const MONITOR_HZ: f64 = 40.0;
/// A second-order Butterworth section run both ways is 3 dB down this far inside its corner: (√2 − 1)^¼.
const TWO_PASS_CORNER: f64 = 0.802;
/// The high-pass filter has forgotten its start after this long.
const SETTLE_S: f64 = 4.0;
/// Samples further apart than this many periods have a gap between them.
const GAP_PERIODS: f64 = 2.5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Filter {
    None,
    #[default]
    Baseline,
    Monitor,
}

impl Filter {
    /// The nearest that samples at this rate allow.
    fn at_rate(self, rate_hz: f64) -> Self {
        match self {
            _ if !(5.0..=100_000.0).contains(&rate_hz) => Self::None,
            Self::Monitor if rate_hz < 3.0 * MONITOR_HZ => Self::Baseline,
            filter => filter,
        }
    }

    fn text(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Baseline => "0.5 Hz high-pass, zero phase",
            Self::Monitor => "0.5 to 40 Hz, zero phase",
        }
    }

    fn apply(self, values: &mut [f64], rate_hz: f64) {
        if self != Self::None {
            let section = Biquad::high_pass(BASELINE_HZ * TWO_PASS_CORNER / rate_hz, FRAC_1_SQRT_2);
            filter_both_ways(values, section, rate_hz);
        }
        if self == Self::Monitor {
            let warped = (std::f64::consts::PI * MONITOR_HZ / rate_hz).tan() / TWO_PASS_CORNER;
            filter_both_ways(values, Biquad::low_pass(warped.atan() / std::f64::consts::PI, FRAC_1_SQRT_2), rate_hz);
        }
    }
}

/// Each end is mirrored first, so that the filter has settled where the strip starts.
fn filter_both_ways(values: &mut [f64], section: Biquad, rate_hz: f64) {
    let lead_in = ((SETTLE_S * rate_hz) as usize).min(values.len());
    let (head, tail) = (values[..lead_in].iter().rev(), values.iter().rev().take(lead_in));
    let mut padded: Vec<f64> = head.chain(&*values).chain(tail).copied().collect();
    for _ in 0..2 {
        let mut section = section;
        padded.iter_mut().for_each(|value| *value = section.step(*value));
        padded.reverse();
    }
    values.copy_from_slice(&padded[lead_in..][..values.len()]);
}

/// What a recording's strip shows: the wave that gave its beats, or failing that its best source of beats.
pub fn strip_channel(recording: &Recording, beat_channel: Option<ChannelId>) -> Option<&Channel> {
    let judged = beat_channel.and_then(|id| recording.channel(id));
    let first_of = |signals: &[Signal]| signals.iter().find_map(|&signal| recording.first_channel(signal));
    (judged.filter(|channel| channel.signal.is_wave()))
        .or_else(|| first_of(&[Signal::Ecg, Signal::Ppg, Signal::Infrared]))
        .or(judged)
}

/// `chunks` may reach beyond `span`, which helps the filters, and may hold other channels.
pub fn trace(
    recording: &Recording,
    channel: &Channel,
    chunks: &[Chunk],
    beats: &[Beat],
    span: Span,
    filter: Filter,
) -> Trace {
    let own = chunks.iter().filter(|chunk| chunk.channel == channel.id && channel.signal.is_wave());
    let samples = own.flat_map(Chunk::samples).map(|(t_s, raw)| (t_s, channel.value(raw[0])));
    let (times_s, mut values): (Vec<f64>, Vec<f64>) = samples.filter(|(_, value)| value.is_finite()).unzip();
    let steps_s: Vec<f64> = times_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let longest_step_s = GAP_PERIODS * median(&mut steps_s.clone()).unwrap_or(0.0);
    let unbroken_s = || steps_s.iter().filter(|&&step_s| step_s <= longest_step_s);
    let measured_hz = Some(unbroken_s().count() as f64 / unbroken_s().sum::<f64>()).filter(|hz| hz.is_finite());
    let rate_hz = measured_hz.or(channel.rate_hz).unwrap_or(0.0);
    let filter = filter.at_rate(rate_hz);

    let (mut runs, mut first, usual) = (Vec::new(), 0, median(&mut values.clone()).unwrap_or(0.0));
    for run_s in times_s.chunk_by(|before_s, after_s| after_s - before_s <= longest_step_s) {
        let run = &mut values[first..][..run_s.len()];
        first += run.len();
        let level = if filter == Filter::None { usual } else { run.iter().sum::<f64>() / run.len() as f64 };
        run.iter_mut().for_each(|value| *value -= level);
        filter.apply(run, rate_hz);
        let whole = Chunk { channel: channel.id, timing: Timing::Each(run_s.to_vec()), width: 1, raw: run.to_vec() };
        runs.extend(Some(whole.within(span)).filter(|run| !run.is_empty()));
    }
    let calibrated = channel.signal == Signal::Ecg && channel.is_calibrated();
    if !calibrated {
        let [low, high] = quantiles(runs.iter().flat_map(|run: &Chunk| run.raw.iter().copied()), [0.005, 0.995]);
        let height = high - low;
        runs.iter_mut().flat_map(|run| &mut run.raw).filter(|_| height > 1e-9).for_each(|value| *value /= height);
    }
    Trace {
        signal: channel.signal,
        source: source_name(recording, channel),
        calibrated,
        rate_hz,
        filters: filter.text(),
        span,
        runs,
        beats_s: beats.iter().map(|beat| beat.t_s).filter(|&t_s| span.contains(t_s)).collect(),
    }
}
